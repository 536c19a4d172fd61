"""Chooses the strategies that suit the plant, and runs them in two lanes.

One lane proves a bound; the other improves the plan. Both end when the gap asked for is proven.
"""

import math
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver_core.domain.plant import Floats
from solver_core.models.affine import count_coefficients
from solver_core.models.pools import Pools
from solver_core.models.timer import Expired, Timer
from solver_core.search.best_effort import best_effort
from solver_core.search.by_product import bound_by_product, cheapest_cover, lacks_capacity
from solver_core.search.calm import mend
from solver_core.search.construct import complete, negotiate
from solver_core.search.full import solve_affine
from solver_core.search.improve import Improver
from solver_core.search.paths import Paths
from solver_core.search.pooled import solve_relaxation
from solver_core.search.prices import capacity_prices
from solver_core.search.record import Record
from solver_core.search.runs import Runs
from solver_core.search.supervise import side_by_side
from solver_core.search.whole import solve_whole

# Sizes count the setups to decide, after pooling.
TINY = 150  # SCIP usually proves the optimum at once
TINY_DLSP = 600
LARGEST_WHOLE = 1500
MOST_EXACT_SHARES = 5000


def search(record: Record, timer: Timer) -> None:
    plant, goal = record.plant, record.goal
    if lacks_capacity(plant):
        record.prove(math.inf)
    cover = cheapest_cover(plant)
    record.prove(float(cover.max() if goal.worst_case else goal.weights(plant) @ cover))
    if record.last_setups is not None and not record.impossible:
        mend(record, timer.within(timer.left / 3), record.last_setups)
    with suppress(Expired):
        if goal.adaptive and record.options.rules == "full":
            _search_full(record, timer)
        else:
            search_compact(record, timer)
    if not record.holds and not timer.expired():
        record.gave_up = True
        best_effort(record, timer, search_compact)


def _search_full(record: Record, timer: Timer) -> None:
    """A compact plan is a good start, but its bound does not hold for the full rules."""
    compact = Record(record.plant, record.goal, replace(record.options, patience=0))
    with suppress(Expired):
        search_compact(compact, timer.within(timer.left / 4))
    record.offer(compact.best)
    solve_affine(record, timer.until(record.settled), shares_only=False)


def search_compact(record: Record, timer: Timer) -> None:
    exhausted = threading.Event()
    timer = timer.until(lambda: record.settled() or exhausted.is_set())
    pools = Pools(record.plant, record.room)
    size = pools.room().size
    improver = Improver(record)

    def prove_whole(timer: Timer) -> None:
        if _solve_exactly(record, pools, timer):
            exhausted.set()

    if size <= (TINY_DLSP if record.plant.model == "DLSP" else TINY):
        with suppress(Expired):
            prove_whole(timer.within(0.5))
    timer.check()
    prices = _first_plan(record, timer)

    def prove(timer: Timer) -> None:
        if record.plant.model == "DLSP" or size <= LARGEST_WHOLE or len(record.plant.products) < 5:
            prove_whole(timer)
        else:
            for share in eval(os.environ.get('SHARES','(1,)')):
                bound_by_product(record, share * prices, timer)
                if os.environ.get('DBG'): print(share,record.bound)
        improver.run(timer)

    def improve(timer: Timer) -> None:
        if not record.holds:
            complete(record, timer)
        improver.run(timer)

    if record.options.threads > 1:
        side_by_side([lambda: prove(timer), lambda: improve(timer)])
    else:
        with suppress(Expired):
            prove(timer.within(timer.left / 2))
        improve(timer)


def _first_plan(record: Record, timer: Timer) -> Floats:
    """Offers plans made without the solver, and gives the prices on capacity that steered them."""
    plant, room = record.plant, record.room
    prices = np.zeros(room.capacity.shape)
    planner = Runs(plant, room) if plant.model == "DLSP" else Paths(plant, record.goal, room)
    if isinstance(planner, Runs) and not planner.usable:
        return prices
    negotiate(record, planner, prices, timer, rounds=0)
    prices, value = capacity_prices(planner, room.capacity, timer.within(timer.left / 5))
    if isinstance(planner, Runs):
        record.prove(value)
    with suppress(Expired):
        negotiate(record, planner, prices, timer.within(timer.left / 2), rounds=10)
    return prices


def _solve_exactly(record: Record, pools: Pools, timer: Timer) -> bool:
    """From the smallest model to the most exact. Whether nothing better is left to find."""
    plant = record.plant
    if plant.model == "CLSP" and (pools.any or plant.whole_units):
        solve_relaxation(record, pools, timer)
    if not solve_whole(record, timer):
        return False
    if plant.model == "DLSP" or record.within(record.options.gap) or record.impossible:
        return True
    if not record.goal.adaptive or count_coefficients(plant, record.room) > MOST_EXACT_SHARES:
        return True
    return solve_affine(record, timer, shares_only=True)
