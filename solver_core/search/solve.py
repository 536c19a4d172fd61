"""The one way from a plant to a result."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event

from solver_core.domain.audit import audit
from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError, Progress, Result, relative_gap
from solver_core.models.goal import TIE_BREAK, Goal
from solver_core.models.timer import Timer
from solver_core.search.calm import resume
from solver_core.search.candidate import OBJECTIVE, Candidate
from solver_core.search.full import refuse_if_too_large
from solver_core.search.record import NO_GAP, Record
from solver_core.search.relaxed import solve_relaxed
from solver_core.search.shortfalls import shortfalls
from solver_core.search.strategy import search
from solver_core.search.supervise import supervise
from solver_core.search.ties import break_ties

UNPROVEN = (
    "The search ended before it found a plan that holds for the whole band. "
    "One may still exist: allow more time."
)
COUNTED_TWICE = (
    "Fixed lots are compared as if each period paid both its most holding and its most backlog. "
    "The gap refers to that sum, so another plan may have a lower guaranteed cost."
)


def solve(
    plant: Plant,
    options: Options | None = None,
    *,
    start: Plan | None = None,
    guarantee_cap: float | None = None,
    stop: Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plans the periods that the planner can see, and audits the plan.

    A `start` that holds is never made worse, and its setups move only for a real saving. It then
    gives way to no plan whose guarantee is above `guarantee_cap`. Setting `stop` ends
    the search with the best plan so far, or with NoPlanError.
    """
    record = _record(plant, options or Options())
    plant = plant.visible()
    stopped = stop.is_set if stop else lambda: False
    timer = Timer(record.started + _search_seconds(plant, record.options), stopped)

    def report() -> None:
        if on_progress:
            best, so_far = record.best_within_cap, plant.cost_so_far
            objective = best.total(OBJECTIVE) + so_far if best and best.holds else None
            bound = record.bound + so_far if 0 < record.bound < math.inf else None
            on_progress(Progress(time.monotonic() - record.started, objective, bound))

    if record.goal.adaptive and plant.model == "DLSP":
        return solve_relaxed(record, timer, report)
    if start is not None:
        resume(record, start, guarantee_cap)
    supervise(lambda timer: search(record, timer), timer, report)
    stopped_by = "stop" if stopped() else "time limit" if timer.left == 0 else "finished"
    best = record.best_within_cap
    if best is None or not (best.holds or record.impossible or record.gave_up):
        raise NoPlanError(
            "Stopped before any plan was found."
            if stopped()
            else "No plan was found within the time limit. Allow more time."
        )
    report()
    return _result(plant, record, break_ties(record, best), stopped_by)


def _search_seconds(plant: Plant, options: Options) -> float:
    """The time limit, less what the last audit will take."""
    reserve = 0.03 * min(options.time_limit, 10) + 2e-5 * plant.low.size
    return max(options.time_limit - reserve, options.time_limit / 2)


def _checked_bound(bound: float, objective: float) -> float | None:
    """A bound clearly above an audited plan's cost is a numerical failure, and proves nothing."""
    return min(bound, objective) if bound <= objective * (1 + 1e-6) + 1e-5 else None


def can_guarantee(plant: Plant, options: Options, stop: Event | None = None) -> bool | None:
    """Whether some plan keeps every limit for the whole band; None if the time was too short."""
    record = _record(plant, options)
    timer = Timer(record.started + options.time_limit, stop.is_set if stop else lambda: False)
    if record.goal.adaptive and plant.model == "DLSP":
        return not solve_relaxed(record, timer, lambda: None).impossible
    timer = timer.until(lambda: record.holds or record.impossible)
    supervise(lambda timer: search(record, timer), timer, lambda: None)
    return True if record.holds else False if record.impossible else None


def _record(plant: Plant, options: Options) -> Record:
    plant, options = plant.visible(), replace(options, method=options.method_for(plant))
    adaptive = options.method == "adaptive"
    worst_case = not adaptive or options.objective == "worst-case"
    goal = Goal(adaptive, worst_case, tie_break=TIE_BREAK if adaptive and worst_case else 0.0)
    if options.method == "forecast":
        plant = plant.with_known_demand(plant.forecast)
    if plant.pinned and (faults := audit(plant, Plan(plant.pinned)).faults):
        raise InputError(" ".join([*faults[:5], "Change or release the pinned or frozen lots."]))
    record = Record(plant, goal, options)
    if adaptive and options.rules == "full":
        refuse_if_too_large(plant, record.room)
    return record


def _result(plant: Plant, record: Record, best: Candidate, stopped_by: str) -> Result:
    plan, so_far, options = best.plan(), plant.cost_so_far, record.options
    proof = audit(plant, plan)
    promised = audit(record.plant, plan) if options.method == "forecast" else proof
    if promised.faults:
        raise AssertionError(f"The search kept a plan that fails its audit: {promised.faults[0]}")
    objective = float(record.goal.objective(record.plant, promised).sum()) + so_far
    bound = _checked_bound(record.bound + so_far, objective) if promised.holds else None
    gap = relative_gap(objective, bound)
    status = "optimal" if gap is not None and gap <= max(options.gap, NO_GAP) else "feasible"
    guaranteed = proof.holds and (options.method != "forecast" or (plant.low == plant.high).all())
    notes = () if promised.holds or record.impossible else (UNPROVEN,)
    if guaranteed and objective > (proof.worst_cost + so_far) * (1 + 1e-6) + 1e-6:
        notes = (COUNTED_TWICE,)
    return Result(
        status=status if promised.holds else "best-effort",
        plan=plan,
        plant=plant,
        audit=proof,
        options=options,
        objective=objective,
        lower_bound=bound,
        guaranteed_cost=proof.worst_cost + so_far if guaranteed else None,
        forecast_cost=float(proof.scenarios.cost[1].sum()) + so_far,
        seconds=time.monotonic() - record.started,
        first_plan_seconds=(record.first_plan_at or record.started) - record.started,
        stopped_by=stopped_by,
        shortfalls=() if promised.holds else shortfalls(record.plant, plan, promised),
        impossible=record.impossible,
        notes=notes,
    )
