"""The least bad plan, where none keeps every limit for the whole band."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver_core.domain.audit import audit
from solver_core.models.pools import Pools
from solver_core.models.timer import Expired, Timer
from solver_core.search.candidate import Candidate
from solver_core.search.heuristics.construct import complete, negotiate
from solver_core.search.heuristics.fix_and_optimise import FixAndOptimise
from solver_core.search.heuristics.paths import Paths
from solver_core.search.parts import least_breaches
from solver_core.search.state import SearchState

LARGEST_WHOLE = 1000
POLISH_SECONDS = 3.0


def best_effort(
    state: SearchState, timer: Timer, search: Callable[[SearchState, Timer], None]
) -> None:
    """Minimises the breaches, then widens the limits by them and lets `search` lower the cost."""
    plant, goal = state.plant, state.goal
    breaches = timer.within(0.6 * timer.left)
    if plant.model == "CLSP":
        _ignore_max_stock(state, breaches.within(breaches.left / 3))
    small = Pools(plant, state.subproblem).subproblem().size <= LARGEST_WHOLE
    if small:
        state.offer(least_breaches(plant, goal, state.subproblem, breaches, nodes=100))
    if state.incumbent is None or not small:
        complete(state, timer)
        FixAndOptimise(state).run(breaches, patience=6)
    assert state.incumbent
    proof = audit(plant, state.incumbent.plan())
    widened = replace(
        plant,
        min_stock=plant.min_stock - proof.below_min,
        max_stock=plant.max_stock + proof.above_max,
    )
    cheaper = SearchState(widened, goal, replace(state.options, patience=0))
    cheaper.last_setups = state.last_setups
    cheaper.offer(Candidate.of(widened, goal, state.incumbent.plan().lots))
    spent = time.monotonic() - state.started
    cheaper.on_better = lambda found: state.offer(Candidate.of(plant, goal, found.plan().lots))
    search(cheaper, timer.within(min(timer.left / 2, max(POLISH_SECONDS, spent))))


def _ignore_max_stock(state: SearchState, timer: Timer) -> None:
    """Meeting demand comes first, so paths that may overfill the stores are a good start."""
    plant, goal = state.plant, state.goal
    unlimited = replace(plant, max_stock=np.full(plant.max_stock.shape, np.inf))
    with suppress(Expired):
        negotiate(
            state, Paths(unlimited, goal, state.subproblem), 0 * plant.capacity, timer, rounds=8
        )
