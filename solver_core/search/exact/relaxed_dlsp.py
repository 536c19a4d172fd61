"""The adaptive DLSP, which schedules one period and guarantees nothing."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from solver_core.domain.audit import audit
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Plan
from solver_core.domain.result import NoPlanError, Result, StoppedBy
from solver_core.models.coverage import Elastic
from solver_core.models.dlsp.relaxed import RelaxedDlspModel
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Timer
from solver_core.search.parts import in_order, solve_model
from solver_core.search.state import SearchState

COMPACT_MEMORY = 2


class Schedule(NamedTuple):
    """The first period's lots, and the relaxation's estimates for the whole horizon."""

    plan: Plan
    objective: float
    forecast_cost: float
    bound: float | None  # None if even the relaxation breaks a limit
    finished: bool


def solve_relaxed(state: SearchState, timer: Timer, keep: Callable[[Schedule], object]) -> None:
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
        proven = None if bound == math.inf else max(min(bound, objective), 0.0)
        keep(Schedule(Plan(model.lots(found)), objective, at_forecast, proven, finished))


def relaxed_result(
    state: SearchState, found: list[Schedule], started: float, stopped_by: StoppedBy
) -> Result:
    if not found:
        raise NoPlanError("The search ended before any plan was found. Allow more time.")
    plan, objective, at_forecast, bound, finished = found[0]
    first, so_far = state.plant.window(0, 1), state.plant.cost_so_far
    proof = audit(first, plan)
    if proof.faults:
        raise AssertionError(f"The schedule fails its audit: {proof.faults[0]}")
    seconds, breaks = time.monotonic() - started, bound is None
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
        impossible=breaks,
        facts=(Fact(Kind.GUARANTEES_NOTHING), *[Fact(Kind.BREAKS_LATER)] * breaks),
        unavoidable_cost=min(state.goal.unavoidable(state.plant), objective) + so_far,
    )
