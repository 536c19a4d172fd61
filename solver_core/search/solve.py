"""The search's entry: from a plant to an audited plan."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Event

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.proof.audit import audit
from solver_core.domain.result import NoPlanError, OnPlan, Progress, Result, StoppedBy
from solver_core.models.goal import Goal, promised_plant, unavoidable_cost
from solver_core.models.solvers.timer import Timer
from solver_core.search.candidate import Candidate, Measure
from solver_core.search.choose import search
from solver_core.search.exact.full_affine import refuse_if_unfit
from solver_core.search.exact.monolithic import has_two_forms
from solver_core.search.exact.relaxed_dlsp import Schedule, relaxed_result, solve_relaxed
from solver_core.search.heuristics.warm_start import resume
from solver_core.search.state import SearchState
from solver_core.search.supervise import supervise
from solver_core.search.tidying.order_up_to import with_stock_levels
from solver_core.search.tidying.pruning import without_needless_lots
from solver_core.search.tidying.ties import break_ties

log = logging.getLogger(__name__)

NO_GAP = 1e-7
TIDY_SECONDS = 1.0  # for dropping needless lots, even after Stop or the time limit


class _Limits:
    """The reasons for a search to end before it is settled."""

    def __init__(self, state: SearchState, started: float, stop: Event | None) -> None:
        self.state, self.stop = state, stop or Event()
        seconds = state.options.time_limit
        # A search without any plan goes on into the closing time.
        self.last_moment = started + seconds
        self.deadline = self.last_moment - state.closing_seconds

    def reached(self) -> bool:
        end = self.deadline if self.state.has_result else self.last_moment
        return self.stop.is_set() or time.monotonic() >= end

    @property
    def timer(self) -> Timer:
        """The phases share out the time up to the deadline."""
        state, work = self.state, self.state.options.work_limit
        return Timer(state.started + work if work else self.last_moment, self.reached, state.clock)

    def tidying(self) -> Timer:
        """For the work on the plan after the search."""
        soonest = time.monotonic() + TIDY_SECONDS
        return Timer(math.inf, lambda: time.monotonic() >= soonest and self.reached())

    @property
    def stopped_by(self) -> StoppedBy:
        if self.stop.is_set():
            return "stop"
        if self.reached():
            return "time limit"
        return "work limit" if self.timer.left == 0 else "finished"


def find_plan(
    plant: Plant,
    options: Options | None = None,
    *,
    start: Plan | None = None,
    guarantee_cap: float | None = None,
    stop: Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_plan: OnPlan | None = None,
) -> Result:
    """Plans the periods that the planner can see, and audits the plan. It explains nothing.

    A `start` that holds is never made worse, and its setups move only for a real saving. It then
    gives way to no plan whose guarantee is above `guarantee_cap`. Setting `stop` ends
    the search with the best plan so far, or with NoPlanError.
    """
    started, state = time.monotonic(), _new_state(plant, options or Options())
    plant, limits = plant.visible(), _Limits(state, started, stop)
    unavoidable = unavoidable_cost(plant, state.options)

    told: Candidate | None = None

    def report() -> None:
        nonlocal told
        best, so_far = state.incumbent_within_cap, plant.cost_so_far
        if on_plan and best and best is not told and state.has_result:
            on_plan(partial(_result, plant, state, told := best, None, unavoidable))
        if on_progress:
            objective = best.total(Measure.OBJECTIVE) + so_far if best and best.holds else None
            bound = state.bound + so_far if 0 < state.bound < math.inf else None
            on_progress(Progress(time.monotonic() - started, objective, bound, unavoidable))

    if state.goal.adaptive and plant.setup_rule.whole_periods:
        found: list[Schedule] = []
        supervise(
            lambda timer: solve_relaxed(state, timer, found.append),
            limits.timer,
            report,
            limits.reached,
        )
        return relaxed_result(state, found, started, limits.stopped_by)
    if start is not None:
        resume(state, start, guarantee_cap)
    supervise(lambda timer: search(state, timer), limits.timer, report, limits.reached)
    stopped_by, best = limits.stopped_by, state.incumbent_within_cap
    if best is None or not state.has_result:
        raise NoPlanError(
            "Stopped before any plan was found."
            if stopped_by == "stop"
            else "No plan was found within the time limit. Allow more time."
        )
    report()
    bound = _checked_bound(state, best)
    tidying = limits.tidying()
    if not plant.ties_products:
        best = without_needless_lots(best, state.goal, state.cap, tidying)
    best = with_stock_levels(break_ties(state, best), state.goal, tidying)
    result = _result(plant, state, best, bound, unavoidable)
    log.info(
        "%s plan, objective %g, bound %s, ended: %s",
        result.status,
        result.objective,
        result.lower_bound,
        stopped_by,
    )
    first_plan = (state.first_plan_at or started) - started
    seconds = time.monotonic() - started
    return replace(result, seconds=seconds, first_plan_seconds=first_plan, stopped_by=stopped_by)


def can_guarantee(plant: Plant, options: Options, stop: Event | None = None) -> bool | None:
    """Whether some plan keeps every limit for the whole band; None if the time was too short."""
    started, state = time.monotonic(), _new_state(plant, options)
    if state.goal.adaptive and plant.setup_rule.whole_periods:
        found = find_plan(plant, options, stop=stop)
        return True if found.status != "best-effort" else False if found.impossible else None
    limits = _Limits(state, started, stop)
    timer = limits.timer.until(lambda: state.holds or state.impossible)
    supervise(lambda timer: search(state, timer), timer, lambda: None, limits.reached)
    return True if state.holds else False if state.impossible else None


def _new_state(plant: Plant, options: Options) -> SearchState:
    plant, options = plant.visible(), replace(options, method=options.method_for(plant))
    plant = promised_plant(plant, options)
    if plant.pinned and (faults := audit(_at_its_quickest(plant), Plan(plant.pinned)).faults):
        raise InputError(" ".join([*faults[:5], "Change or release the pinned or frozen lots."]))
    state = SearchState(plant, Goal.of(plant, options), options)
    if state.goal.adaptive and options.rules == "full":
        refuse_if_unfit(plant, state.subproblem)
    return state


def _at_its_quickest(plant: Plant) -> Plant:
    """For judging pins alone: the lots that are added may shorten their setups."""
    if not plant.is_sequenced:
        return plant
    quickest = plant.least_setup_time * (not plant.setup_rule.whole_periods)
    return replace(plant, setup_time=quickest, changeovers=(), carry_over=False)


def _checked_bound(state: SearchState, best: Candidate) -> float | None:
    """A bound clearly above an audited plan's cost is a numerical failure, and proves nothing.

    That is unless the plan is of a richer kind than the bound speaks of: a start that was made
    elsewhere, or rules that lean on a budget.
    """
    if not best.holds:
        return None
    objective = best.total(Measure.OBJECTIVE)
    rounding = 1e-5 * best.total(Measure.OPERATING) + 1e-9 * objective + 1e-12
    if state.bound <= objective + rounding:
        return state.bound
    if state.goal.adaptive and (state.start is not None or has_two_forms(state)):
        log.info("The plan costs %r, less than any of the compact kind: %r", objective, state.bound)
        return objective if state.bound < math.inf else None
    log.error(
        "The bound %r is above an audited cost of %r, so it is dropped", state.bound, objective
    )
    return None


def _result(
    plant: Plant, state: SearchState, best: Candidate, bound: float | None, unavoidable: float
) -> Result:
    plan, so_far, options = best.plan(), plant.cost_so_far, state.options
    proof = audit(plant, plan)
    promised = audit(state.plant, plan) if options.method == "forecast" else proof
    if promised.faults:
        raise AssertionError(f"The search kept a plan that fails its audit: {promised.faults[0]}")
    objective = float(state.goal.objective(state.plant, promised).sum()) + so_far
    guaranteed = proof.holds and (options.method != "forecast" or (plant.low == plant.high).all())
    facts = () if promised.holds or state.impossible else (Fact(Kind.UNPROVEN),)
    if (
        guaranteed
        and state.goal.counterpart
        and objective > (proof.worst_cost + so_far) * (1 + 1e-6)
    ):
        facts = (Fact(Kind.COUNTED_TWICE),)
    result = Result(
        status="feasible" if promised.holds else "best-effort",
        plan=plan,
        plant=plant,
        audit=proof,
        options=options,
        objective=objective,
        lower_bound=None if bound is None else min(max(bound + so_far, unavoidable), objective),
        guaranteed_cost=proof.worst_cost + so_far if guaranteed else None,
        forecast_cost=float(proof.scenarios.cost[1].sum()) + so_far,
        seconds=0.0,
        first_plan_seconds=0.0,
        stopped_by="finished",
        impossible=state.impossible,
        facts=facts,
        unavoidable_cost=min(unavoidable, objective),
    )
    return replace(result, status="optimal") if _gap_is_proven(result) else result


def _gap_is_proven(result: Result) -> bool:
    if result.lower_bound is None:
        return False
    gap, avoidable = result.options.gap, result.options.avoidable_gap_asked
    pairs = (result.gap, gap), (result.avoidable_gap, avoidable)
    return any(
        has is not None and asked is not None and has <= max(asked, NO_GAP) for has, asked in pairs
    )
