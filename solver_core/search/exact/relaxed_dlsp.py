"""The adaptive DLSP, which schedules one period and guarantees nothing."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from solver_core.domain.audit import audit
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Plan
from solver_core.domain.result import NoPlanError, Result
from solver_core.models.mip import MipResult
from solver_core.models.relaxed_dlsp import RelaxedDlspModel
from solver_core.models.timer import Timer
from solver_core.search.state import SearchState
from solver_core.search.supervise import supervise

COMPACT_MEMORY = 2


def solve_relaxed(state: SearchState, timer: Timer, report: Callable[[], None]) -> Result:
    plant, options = state.plant, state.options
    memory = len(plant.periods) if options.rules == "full" else COMPACT_MEMORY
    found: list[tuple[MipResult, float, bool]] = []

    def work(timer: Timer) -> None:
        for elastic in (False, True):
            goal = replace(state.goal, elastic=elastic, tie_break=0.0)
            with RelaxedDlspModel(plant, goal, state.subproblem, timer, memory) as model:
                run = list(model.run_in_order(timer))[-1] if elastic else model.run()
                if run.best:
                    found.append((run, model.best_value(model.at_forecast), elastic))
            if run.bound < math.inf:
                return

    supervise(work, timer, report)
    if not found:
        raise NoPlanError("The search ended before any plan was found. Allow more time.")
    run, at_forecast, elastic = found[0]
    assert run.best
    first, plan = plant.window(0, 1), Plan(run.best.lots)
    proof = audit(first, plan)
    if proof.faults:
        raise AssertionError(f"The schedule fails its audit: {proof.faults[0]}")
    seconds = time.monotonic() - state.started
    return Result(
        status="best-effort" if elastic else "optimal" if run.finished else "feasible",
        plan=plan,
        plant=first,
        audit=proof,
        options=options,
        objective=run.best.value + plant.cost_so_far,
        lower_bound=None if elastic else max(min(run.bound, run.best.value), 0) + plant.cost_so_far,
        guaranteed_cost=None,
        forecast_cost=at_forecast + plant.cost_so_far,
        seconds=seconds,
        first_plan_seconds=seconds,
        stopped_by="finished" if run.finished else "time limit" if timer.left == 0 else "stop",
        impossible=elastic,
        facts=(Fact(Kind.GUARANTEES_NOTHING),) + (Fact(Kind.BREAKS_LATER),) * elastic,
    )
