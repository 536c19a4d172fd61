"""Chooses the strategies that suit the plant, and runs them in two lanes.

One lane proves a bound; the other improves the plan. Both end when the gap asked for is proven.
"""

import math
import threading
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.models.affine import count_coefficients
from solver_core.models.pools import Pools
from solver_core.models.timer import Expired, Timer
from solver_core.search.best_effort import best_effort
from solver_core.search.bounds.lagrangian import lagrangian_bound
from solver_core.search.bounds.lower_bounds import hindsight_bound, lacks_capacity
from solver_core.search.exact.full_affine import solve_affine
from solver_core.search.exact.monolithic import solve_monolithic
from solver_core.search.heuristics.construct import complete, negotiate, shift_quantities
from solver_core.search.heuristics.fix_and_optimise import FixAndOptimise
from solver_core.search.heuristics.paths import Paths
from solver_core.search.heuristics.runs import Runs
from solver_core.search.heuristics.warm_start import repair
from solver_core.search.parts import optimise
from solver_core.search.state import SearchState
from solver_core.search.subgradient import subgradient_ascent
from solver_core.search.supervise import side_by_side

# Sizes count the setups to decide.
TINY = {"CLSP": 150, "DLSP": 600}  # SCIP usually proves the optimum within TINY_SECONDS
TINY_SECONDS = 0.5
LARGEST_WHOLE = 1500
MOST_EXACT_SHARES = 5000
STALLED = 25  # steps without a saving, after which the bound is worth more work


def search(state: SearchState, timer: Timer) -> None:
    plant, goal = state.plant, state.goal
    state.prove(math.inf if lacks_capacity(plant) else hindsight_bound(plant, goal))
    nothing_to_resize = plant.model == "DLSP" and state.holds
    if state.last_setups is not None and not (state.impossible or nothing_to_resize):
        repair(state, timer.within(timer.left / 3), state.last_setups)
    with suppress(Expired):
        if goal.adaptive and state.options.rules == "full":
            _search_full(state, timer)
        else:
            _search_compact(state, timer)
    if not state.holds and not timer.expired():
        state.gave_up = True
        best_effort(state, timer, _search_compact)


def _search_full(state: SearchState, timer: Timer) -> None:
    """A compact plan is a good start, but its bound does not hold for the full rules."""
    compact = SearchState(state.plant, state.goal, replace(state.options, patience=0))
    compact.on_better = state.offer
    with suppress(Expired):
        _search_compact(compact, timer.within(timer.left / 4))
    solve_affine(state, timer.until(state.settled), shares_only=False)


def _search_compact(state: SearchState, timer: Timer) -> None:
    plant, exhausted = state.plant, threading.Event()
    timer = timer.until(lambda: state.settled() or exhausted.is_set())
    pools, improver = Pools(plant, state.subproblem), FixAndOptimise(state)
    size = (pools.subproblem() if plant.model == "DLSP" else state.subproblem).size

    def prove_whole(timer: Timer) -> None:
        with suppress(Expired):
            if _solve_exactly(state, timer):
                exhausted.set()

    def prove(timer: Timer) -> None:
        if plant.model == "CLSP":
            with suppress(Expired):
                lagrangian_bound(state, pools, prices, timer.within(0.8 * timer.left))
        if size <= LARGEST_WHOLE:
            improver.run(timer, patience=STALLED if state.holds else 0)
            prove_whole(timer)

    def improve(timer: Timer) -> None:
        if not state.holds and size <= LARGEST_WHOLE:
            state.offer(
                optimise(plant, state.goal, state.subproblem, timer.within(timer.left / 4), 10)
            )
        if not state.holds:
            complete(state, timer)
        elif plant.model == "CLSP" and size > LARGEST_WHOLE and state.options.threads > 1:
            # The first round of product LPs needs the GIL, and closes more of the gap.
            timer.within(timer.left / 2).until(lambda: state.priced).wait()
        improver.run(timer)

    def prove_then_improve() -> None:
        prove(timer)
        improver.run(timer)

    if size <= TINY[plant.model]:
        prove_whole(timer.within(TINY_SECONDS))
    timer.check()
    prices = _first_plan(state, timer)
    if state.options.threads > 1:
        side_by_side([prove_then_improve, lambda: improve(timer)])
    else:
        prove(timer.within(timer.left / 2))
        improve(timer)


def _first_plan(state: SearchState, timer: Timer) -> Floats:
    """Offers plans made without the solver, and gives the prices on capacity behind them."""
    plant, subproblem = state.plant, state.subproblem
    free = prices = np.zeros(subproblem.capacity.shape)
    planner = (
        Runs(plant, subproblem) if plant.model == "DLSP" else Paths(plant, state.goal, subproblem)
    )
    if isinstance(planner, Runs) and not planner.usable:
        return free
    negotiate(state, planner, free, timer, rounds=0)
    pricing = timer.within(timer.left / 5)
    for better, value in subgradient_ascent(
        planner.best_of_all, subproblem.capacity, free, 0.01, 2e-5
    ):
        prices = better
        if isinstance(planner, Runs):
            state.prove(value)
        if pricing.expired():
            break
    rounds = 25 if len(plant.products) <= 300 else 10
    with suppress(Expired):
        drafts = negotiate(state, planner, prices, timer.within(timer.left / 2), rounds)
        shift_quantities(state, drafts, timer.within(timer.left / 5))
    return prices


def _solve_exactly(state: SearchState, timer: Timer) -> bool:
    """The whole model, then if need be the exact one. Whether nothing better is left to find."""
    if not solve_monolithic(state, timer):
        return False
    if state.within(state.options.gap) or state.impossible or not state.goal.adaptive:
        return True
    if count_coefficients(state.plant, state.subproblem) > MOST_EXACT_SHARES:
        return not state.plant.whole_units
    return solve_affine(state, timer, shares_only=True)
