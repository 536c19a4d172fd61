"""The search's entry: from a plant to an audited plan."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event

from solver_core.domain.audit import audit
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError, Progress, Result, Status, StoppedBy, relative_gap
from solver_core.models.goal import TIE_BREAK, Goal
from solver_core.models.timer import Timer
from solver_core.search.candidate import OBJECTIVE, Candidate
from solver_core.search.exact.full_affine import refuse_if_too_large
from solver_core.search.exact.relaxed_dlsp import solve_relaxed
from solver_core.search.heuristics.ties import break_ties
from solver_core.search.heuristics.warm_start import resume
from solver_core.search.state import NO_GAP, SearchState
from solver_core.search.strategy import search
from solver_core.search.supervise import supervise


def find_plan(
    plant: Plant,
    options: Options | None = None,
    *,
    start: Plan | None = None,
    guarantee_cap: float | None = None,
    stop: Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plans the periods that the planner can see, and audits the plan. It explains nothing.

    A `start` that holds is never made worse, and its setups move only for a real saving. It then
    gives way to no plan whose guarantee is above `guarantee_cap`. Setting `stop` ends
    the search with the best plan so far, or with NoPlanError.
    """
    state = _new_state(plant, options or Options())
    plant = plant.visible()
    stopped = stop.is_set if stop else lambda: False
    timer = Timer(state.started + _search_seconds(plant, state.options), stopped)

    def report() -> None:
        if on_progress:
            best, so_far = state.incumbent_within_cap, plant.cost_so_far
            objective = best.total(OBJECTIVE) + so_far if best and best.holds else None
            bound = state.bound + so_far if 0 < state.bound < math.inf else None
            on_progress(Progress(time.monotonic() - state.started, objective, bound))

    if state.goal.adaptive and plant.model == "DLSP":
        return solve_relaxed(state, timer, report)
    if start is not None:
        resume(state, start, guarantee_cap)
    supervise(lambda timer: search(state, timer), timer, report)
    stopped_by: StoppedBy
    stopped_by = "stop" if stopped() else "time limit" if timer.left == 0 else "finished"
    best = state.incumbent_within_cap
    if best is None or not (best.holds or state.impossible or state.gave_up):
        raise NoPlanError(
            "Stopped before any plan was found."
            if stopped()
            else "No plan was found within the time limit. Allow more time."
        )
    report()
    return _result(plant, state, break_ties(state, best), stopped_by)


def _search_seconds(plant: Plant, options: Options) -> float:
    """The time limit, less what the last audit will take."""
    reserve = 0.03 * min(options.time_limit, 10) + 2e-5 * plant.low.size
    return max(options.time_limit - reserve, options.time_limit / 2)


def _checked_bound(bound: float, objective: float) -> float | None:
    """A bound clearly above an audited plan's cost is a numerical failure, and proves nothing."""
    return min(bound, objective) if bound <= objective * (1 + 1e-6) + 1e-5 else None


def can_guarantee(plant: Plant, options: Options, stop: Event | None = None) -> bool | None:
    """Whether some plan keeps every limit for the whole band; None if the time was too short."""
    state = _new_state(plant, options)
    timer = Timer(state.started + options.time_limit, stop.is_set if stop else lambda: False)
    if state.goal.adaptive and plant.model == "DLSP":
        return not solve_relaxed(state, timer, lambda: None).impossible
    timer = timer.until(lambda: state.holds or state.impossible)
    supervise(lambda timer: search(state, timer), timer, lambda: None)
    return True if state.holds else False if state.impossible else None


def _new_state(plant: Plant, options: Options) -> SearchState:
    plant, options = plant.visible(), replace(options, method=options.method_for(plant))
    adaptive = options.method == "adaptive"
    worst_case = not adaptive or options.objective == "worst-case"
    goal = Goal(adaptive, worst_case, tie_break=TIE_BREAK if adaptive and worst_case else 0.0)
    if options.method == "forecast":
        plant = plant.with_known_demand(plant.forecast)
    if plant.pinned and (faults := audit(plant, Plan(plant.pinned)).faults):
        raise InputError(" ".join([*faults[:5], "Change or release the pinned or frozen lots."]))
    state = SearchState(plant, goal, options)
    if adaptive and options.rules == "full":
        refuse_if_too_large(plant, state.subproblem)
    return state


def _result(plant: Plant, state: SearchState, best: Candidate, stopped_by: StoppedBy) -> Result:
    plan, so_far, options = best.plan(), plant.cost_so_far, state.options
    proof = audit(plant, plan)
    promised = audit(state.plant, plan) if options.method == "forecast" else proof
    if promised.faults:
        raise AssertionError(f"The search kept a plan that fails its audit: {promised.faults[0]}")
    objective = float(state.goal.objective(state.plant, promised).sum()) + so_far
    bound = _checked_bound(state.bound + so_far, objective) if promised.holds else None
    gap = relative_gap(objective, bound)
    status: Status
    status = "optimal" if gap is not None and gap <= max(options.gap, NO_GAP) else "feasible"
    guaranteed = proof.holds and (options.method != "forecast" or (plant.low == plant.high).all())
    facts = () if promised.holds or state.impossible else (Fact(Kind.UNPROVEN),)
    if guaranteed and objective > (proof.worst_cost + so_far) * (1 + 1e-6) + 1e-6:
        facts = (Fact(Kind.COUNTED_TWICE),)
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
        seconds=time.monotonic() - state.started,
        first_plan_seconds=(state.first_plan_at or state.started) - state.started,
        stopped_by=stopped_by,
        impossible=state.impossible,
        facts=facts,
    )
