"""Plans the open periods from the plan in force. The window and the simulation both use this."""

from collections.abc import Callable
from dataclasses import replace
from threading import Event

import numpy as np

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit
from solver_core.domain.result import OnPlan, Progress, Result
from solver_core.horizon.active_plan import ActivePlan, fits, fold_first
from solver_core.horizon.factory.overhang import settled
from solver_core.horizon.freezing import freeze, with_choices


def replan(
    plant: Plant,
    options: Options,
    previous: ActivePlan | None = None,
    *,
    stop: Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_plan: OnPlan | None = None,
) -> Result:
    """Plans `plant`, keeping the frozen periods of `previous` and, where it can, its promise."""
    # The solver takes a moment to load, and a project can be opened and shown without it.
    from solver_core.planning import solve

    start, cap = None, None
    notes: tuple[Fact, ...] = ()
    if previous is not None:
        rest = rest_of(previous, plant)
        plant, notes = freeze(plant, rest, previous.plant)
        # Another method's plan is no answer to this one, however well it holds.
        if previous.method == options.method_for(plant):
            # A lot that only made up excess is empty once demand has come in low. Where setups
            # depend on the order, it may still spare the next lot a changeover.
            useful = tuple(
                lot for lot in rest.lots if lot.constant or lot.is_rule or plant.is_sequenced
            )
            start = with_choices(Plan(useful), plant)
            cap = _promise(previous, start, plant.visible())
    result = solve(
        plant,
        options,
        start=start,
        guarantee_cap=cap,
        stop=stop,
        on_progress=on_progress,
        on_plan=on_plan,
    )
    if (seen := plant.visible().periods) != plant.periods:
        notes += (Fact(Kind.LOOKAHEAD_ENDS, period=seen[-1]),)
    if previous is not None and _outgrew_promise(previous, result):
        notes += renewed_budget(plant.visible())
    lots = settled(fold_first(result.plan.lots, plant, _firm(plant)), plant, plant.pinned)
    return replace(result, plan=Plan(lots), facts=result.facts + notes)


def renewed_budget(plant: Plant) -> tuple[Fact, ...]:
    """Why a guarantee can rise on these open periods, if a budget was in force a period ago."""
    in_force = plant.budget is not None and plant.budget < len(plant.periods) + 1
    return (Fact(Kind.BUDGET_RENEWED),) * in_force


def _outgrew_promise(previous: ActivePlan, result: Result) -> bool:
    promised, now = previous.guaranteed_cost, result.guaranteed_cost
    if promised is None or now is None:
        return promised is not None and result.status == "best-effort"
    return previous.plant.periods == result.plant.periods and now > promised * (1 + 1e-9) + 1e-9


def rest_of(previous: ActivePlan, plant: Plant) -> Plan:
    """The lots that the plant can still name, with its first period's firm demand folded in."""
    lots = previous.plan.lots
    if previous.plant.periods[0] == plant.periods[0]:
        lots = settled(fold_first(lots, previous.plant, _firm(plant)), previous.plant, plant.pinned)
    visible = plant.visible()
    return Plan(tuple(lot for lot in lots if fits(lot, visible)))


def _firm(plant: Plant) -> dict[str, float]:
    known = np.flatnonzero(plant.low[:, 0] == plant.high[:, 0])
    return {plant.products[product]: float(plant.low[product, 0]) for product in known}


def _promise(previous: ActivePlan, start: Plan, plant: Plant) -> float | None:
    """The old guarantee, if the old plan still keeps it on this plant."""
    promised = previous.guaranteed_cost
    if promised is None or previous.plant.periods != plant.periods:
        return None
    proof = audit(plant, start)
    kept = plant.cost_so_far + proof.worst_cost <= promised * (1 + 1e-9) + 1e-9
    return promised if proof.holds and kept else None
