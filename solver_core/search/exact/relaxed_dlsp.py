"""The adaptive DLSP, which schedules one period and guarantees nothing."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Plan
from solver_core.domain.proof.audit import audit
from solver_core.domain.result import NoPlanError, Result, StoppedBy
from solver_core.models import affine
from solver_core.models.coverage import Elastic
from solver_core.models.dlsp.relaxed import RelaxedDlspModel
from solver_core.models.goal import Goal
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Timer
from solver_core.search.choose import search
from solver_core.search.heuristics import drafts
from solver_core.search.parts import in_order, solve_model
from solver_core.search.state import SearchState

COMPACT_MEMORY = 2
MOST_SLOPES = 5_000_000  # setups × periods; a larger model takes gigabytes to build


class Schedule(NamedTuple):
    """The first period's lots, and the relaxation's estimates for the whole horizon."""

    plan: Plan
    objective: float
    forecast_cost: float
    bound: float | None  # None if a limit can break
    finished: bool
    impossible: bool  # even the relaxation must break one


def solve_relaxed(state: SearchState, timer: Timer, keep: Callable[[Schedule], object]) -> None:
    """Passes on a quick schedule, and then a better one if there is time."""
    static = SearchState(
        state.plant, Goal(adaptive=False, worst_case=True), state.options, state.clock
    )
    if drafts.supports(static):
        drafts.Drafts(static).first_plan(timer)
    if quick := _from_fixed_lots(static, state.goal):
        keep(quick)
    if state.size * len(state.plant.periods) > MOST_SLOPES or not affine.supports(state.plant):
        search(static, timer.share(0.9))
        if better := _from_fixed_lots(static, state.goal):
            keep(better)
        return
    timer.check()
    plant, goal = state.plant, replace(state.goal, tie_break=0.0)
    memory = len(plant.periods) if state.options.rules == "full" else COMPACT_MEMORY
    model = RelaxedDlspModel(plant, goal, state.subproblem, None, memory)
    found, _, bound, finished = solve_model(model, model.cost.sum(), timer, MipSettings())
    if bound == math.inf:
        model = RelaxedDlspModel(plant, goal, state.subproblem, Elastic(), memory)
        found = next(reversed(in_order(model, timer)), None)
    if found is not None:
        objective, at_forecast = (
            float(one.at(found).sum()) for one in (model.cost, model.forecast_cost)
        )
        impossible, plan = bound == math.inf, Plan(model.lots(found))
        proven = None if impossible else max(min(bound, objective), 0.0)
        if finished or not (quick and quick.bound is not None and quick.objective < objective):
            keep(Schedule(plan, objective, at_forecast, proven, finished, impossible))


def _from_fixed_lots(static: SearchState, goal: Goal) -> Schedule | None:
    """The best whole schedule so far. It is a solution of the relaxation too."""
    if static.incumbent is None:
        return None
    plant = static.plant
    whole = static.incumbent.plan()
    proof = audit(plant, whole)
    return Schedule(
        plan=Plan(tuple(lot for lot in whole.lots if lot.period == plant.periods[0])),
        objective=float(goal.objective(plant, proof).sum()),
        forecast_cost=float(proof.scenarios.cost[1].sum()),
        bound=goal.unavoidable(plant) if proof.holds else None,
        finished=False,
        impossible=False,
    )


def relaxed_result(
    state: SearchState, found: list[Schedule], started: float, stopped_by: StoppedBy
) -> Result:
    if not found:
        raise NoPlanError("The search ended before any plan was found. Allow more time.")
    plan, objective, at_forecast, bound, finished, impossible = found[-1]
    first, so_far = state.plant.window(0, 1), state.plant.cost_so_far
    proof = audit(first, plan)
    if proof.faults:
        raise AssertionError(f"The schedule fails its audit: {proof.faults[0]}")
    seconds, breaks = time.monotonic() - started, bound is None
    why = Fact(Kind.BREAKS_LATER if impossible else Kind.UNPROVEN)
    return Result(
        status="best-effort" if breaks else "optimal" if finished else "feasible",
        plan=plan,
        plant=first,
        audit=proof,
        options=state.options,
        objective=objective + so_far,
        lower_bound=None if bound is None else bound + so_far,
        guaranteed_cost=None,
        forecast_cost=at_forecast + so_far,
        seconds=seconds,
        first_plan_seconds=seconds,
        stopped_by="finished" if finished else stopped_by,
        impossible=impossible,
        facts=(Fact(Kind.GUARANTEES_NOTHING), *[why] * breaks),
        unavoidable_cost=min(state.goal.unavoidable(state.plant), objective) + so_far,
    )
