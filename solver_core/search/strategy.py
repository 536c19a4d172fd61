"""Chooses the strategies that suit the plant, and runs them in two lanes.

One lane proves a bound; the other improves the plan. Both end when the gap asked for is proven.
"""

import math
import threading
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver_core.domain.plant import Floats
from solver_core.models.affine import count_coefficients
from solver_core.models.pools import Pools
from solver_core.models.timer import Expired, Timer
from solver_core.search.best_effort import best_effort
from solver_core.search.by_product import bound_by_product
from solver_core.search.calm import mend
from solver_core.search.construct import complete, negotiate, shift_quantities
from solver_core.search.floors import hindsight_floor, lacks_capacity
from solver_core.search.full import solve_affine
from solver_core.search.improve import Improver
from solver_core.search.parts import optimise
from solver_core.search.paths import Paths
from solver_core.search.prices import raise_prices
from solver_core.search.record import Record
from solver_core.search.runs import Runs
from solver_core.search.supervise import side_by_side
from solver_core.search.whole import solve_whole

# Sizes count the setups to decide.
TINY = {"CLSP": 150, "DLSP": 600}  # SCIP usually proves the optimum within TINY_SECONDS
TINY_SECONDS = 0.5
LARGEST_WHOLE = 1500
MOST_EXACT_SHARES = 5000
STALLED = 25  # steps without a saving, after which the bound is worth more work


def search(record: Record, timer: Timer) -> None:
    plant, goal = record.plant, record.goal
    record.prove(math.inf if lacks_capacity(plant) else hindsight_floor(plant, goal))
    nothing_to_resize = plant.model == "DLSP" and record.holds
    if record.last_setups is not None and not (record.impossible or nothing_to_resize):
        mend(record, timer.within(timer.left / 3), record.last_setups)
    with suppress(Expired):
        if goal.adaptive and record.options.rules == "full":
            _search_full(record, timer)
        else:
            _search_compact(record, timer)
    if not record.holds and not timer.expired():
        record.gave_up = True
        best_effort(record, timer, _search_compact)


def _search_full(record: Record, timer: Timer) -> None:
    """A compact plan is a good start, but its bound does not hold for the full rules."""
    compact = Record(record.plant, record.goal, replace(record.options, patience=0))
    compact.on_better = record.offer
    with suppress(Expired):
        _search_compact(compact, timer.within(timer.left / 4))
    solve_affine(record, timer.until(record.settled), shares_only=False)


def _search_compact(record: Record, timer: Timer) -> None:
    plant, exhausted = record.plant, threading.Event()
    timer = timer.until(lambda: record.settled() or exhausted.is_set())
    pools, improver = Pools(plant, record.room), Improver(record)
    size = (pools.room() if plant.model == "DLSP" else record.room).size

    def prove_whole(timer: Timer) -> None:
        with suppress(Expired):
            if _solve_exactly(record, timer):
                exhausted.set()

    def prove(timer: Timer) -> None:
        if plant.model == "CLSP":
            with suppress(Expired):
                bound_by_product(record, pools, prices, timer.within(0.8 * timer.left))
        if size <= LARGEST_WHOLE:
            improver.run(timer, patience=STALLED if record.holds else 0)
            prove_whole(timer)

    def improve(timer: Timer) -> None:
        if not record.holds and size <= LARGEST_WHOLE:
            record.offer(
                optimise(plant, record.goal, record.room, timer.within(timer.left / 4), 10)
            )
        if not record.holds:
            complete(record, timer)
        elif plant.model == "CLSP" and size > LARGEST_WHOLE and record.options.threads > 1:
            # The first round of product LPs needs the GIL, and closes more of the gap.
            timer.within(timer.left / 2).until(lambda: record.priced).wait()
        improver.run(timer)

    def prove_then_improve() -> None:
        prove(timer)
        improver.run(timer)

    if size <= TINY[plant.model]:
        prove_whole(timer.within(TINY_SECONDS))
    timer.check()
    prices = _first_plan(record, timer)
    if record.options.threads > 1:
        side_by_side([prove_then_improve, lambda: improve(timer)])
    else:
        prove(timer.within(timer.left / 2))
        improve(timer)


def _first_plan(record: Record, timer: Timer) -> Floats:
    """Offers plans made without the solver, and gives the prices on capacity behind them."""
    plant, room = record.plant, record.room
    free = prices = np.zeros(room.capacity.shape)
    planner = Runs(plant, room) if plant.model == "DLSP" else Paths(plant, record.goal, room)
    if isinstance(planner, Runs) and not planner.usable:
        return free
    negotiate(record, planner, free, timer, rounds=0)
    pricing = timer.within(timer.left / 5)
    for better, value in raise_prices(planner.best_of_all, room.capacity, free, 0.01, 2e-5):
        prices = better
        if isinstance(planner, Runs):
            record.prove(value)
        if pricing.expired():
            break
    rounds = 25 if len(plant.products) <= 300 else 10
    with suppress(Expired):
        drafts = negotiate(record, planner, prices, timer.within(timer.left / 2), rounds)
        shift_quantities(record, drafts, timer.within(timer.left / 5))
    return prices


def _solve_exactly(record: Record, timer: Timer) -> bool:
    """The whole model, then if need be the exact one. Whether nothing better is left to find."""
    if not solve_whole(record, timer):
        return False
    if record.within(record.options.gap) or record.impossible or not record.goal.adaptive:
        return True
    if count_coefficients(record.plant, record.room) > MOST_EXACT_SHARES:
        return not record.plant.whole_units
    return solve_affine(record, timer, shares_only=True)
