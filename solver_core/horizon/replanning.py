"""Plans the open periods from the plan in force. The window and the simulation both use this."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from threading import Event

import numpy as np

from solver_core.domain.audit import audit
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.result import Progress, Result
from solver_core.horizon.active_plan import ActivePlan, fits, fold_first


def replan(
    plant: Plant,
    options: Options,
    previous: ActivePlan | None = None,
    *,
    stop: Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plans `plant`, keeping the frozen periods of `previous` and, where it can, its promise."""
    # The solver takes a moment to load, and a project can be opened and shown without it.
    from solver_core.planning import solve

    start, cap = None, None
    notes: tuple[Fact, ...] = ()
    if previous is not None:
        rest = rest_of(previous, plant)
        plant, notes = freeze(plant, rest, previous.plant.periods)
        # Another method's plan is no answer to this one, however well it holds.
        if previous.method == options.method_for(plant):
            # A lot that only made up excess is empty once demand has come in low.
            useful = tuple(lot for lot in rest.lots if lot.constant or lot.coefficients)
            start = _with_choices(Plan(useful), plant)
            cap = _promise(previous, start, plant.visible())
    result = solve(
        plant, options, start=start, guarantee_cap=cap, stop=stop, on_progress=on_progress
    )
    if (seen := plant.visible().periods) != plant.periods:
        notes += (Fact(Kind.LOOKAHEAD_ENDS, period=seen[-1]),)
    lots = fold_first(result.plan.lots, plant, _firm(plant))
    return replace(result, plan=Plan(lots), facts=result.facts + notes)


def rest_of(previous: ActivePlan, plant: Plant) -> Plan:
    """The lots that the plant can still name, with its first period's firm demand folded in."""
    lots = previous.plan.lots
    if previous.plant.periods[0] == plant.periods[0]:
        lots = fold_first(lots, previous.plant, _firm(plant))
    visible = plant.visible()
    return Plan(tuple(lot for lot in lots if fits(lot, visible)))


def freeze(plant: Plant, plan: Plan, covered: Iterable[str]) -> tuple[Plant, tuple[Fact, ...]]:
    """Pins the plan's lots in the frozen periods that it covers, and closes every other slot.

    The planner's own pins come first. A machine whose frozen lots no longer fit is set free for
    that period, with a note.
    """
    periods = set(plant.visible().periods[: plant.frozen_periods]).intersection(covered)
    if not periods:
        return plant, ()
    groups: dict[tuple[str, str], list[Lot]] = {
        (machine, period): []
        for period in sorted(periods, key=plant.periods.index)
        for machine in plant.machines
    }
    for lot in _with_choices(plan, plant).lots:
        if lot.period in periods:
            groups[lot.machine, lot.period].append(lot)

    def can_make(lots: Iterable[Lot]) -> bool:
        head = replace(plant.window(0, plant.frozen_periods), pinned=())
        return not audit(head, Plan(tuple(lots))).faults

    released = []
    if not can_make(lot for lots in groups.values() for lot in lots):
        released = [key for key, lots in groups.items() if not can_make(lots)]
    pinned = {lot.slot: lot for lot in plant.pinned}
    closed = np.zeros((len(plant.machines), len(plant.periods)), dtype=bool)
    for (machine, period), lots in groups.items():
        if (machine, period) not in released:
            pinned |= {lot.slot: lot for lot in lots}
            closed[plant.machines.index(machine), plant.period_index[period]] = True
    closed = closed[plant.route_machine]
    for slot in pinned:
        closed[plant.locate(slot)] = False
    notes = tuple(Fact(Kind.THAWED, machine=machine, period=period) for machine, period in released)
    max_lot = np.where(closed, 0.0, plant.max_lot)
    return replace(plant, pinned=tuple(pinned.values()), max_lot=max_lot), notes


def _firm(plant: Plant) -> dict[str, float]:
    known = np.flatnonzero(plant.low[:, 0] == plant.high[:, 0])
    return {plant.products[product]: float(plant.low[product, 0]) for product in known}


def _with_choices(plan: Plan, plant: Plant) -> Plan:
    """The plan with the plant's pins put in and its forbidden lots taken out."""
    lots = {lot.slot: lot for lot in plan.lots if plant.max_lot[plant.locate(lot.slot)] > 0}
    return Plan(tuple((lots | {lot.slot: lot for lot in plant.visible().pinned}).values()))


def _promise(previous: ActivePlan, start: Plan, plant: Plant) -> float | None:
    """The old guarantee, if the old plan still keeps it on this plant."""
    promised = previous.guaranteed_cost
    if promised is None or previous.plant.periods != plant.periods:
        return None
    proof = audit(plant, start)
    kept = plant.cost_so_far + proof.worst_cost <= promised * (1 + 1e-9) + 1e-9
    return promised if proof.holds and kept else None
