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
from solver_core.search.construct import complete, negotiate
from solver_core.search.improve import Improver
from solver_core.search.parts import least_breaches
from solver_core.search.paths import Paths
from solver_core.search.record import Record

LARGEST_WHOLE = 1000
POLISH_SECONDS = 3.0


def best_effort(record: Record, timer: Timer, search: Callable[[Record, Timer], None]) -> None:
    """Minimises the breaches, then widens the limits by them and lets `search` lower the cost."""
    plant, goal = record.plant, record.goal
    breaches = timer.within(0.6 * timer.left)
    if plant.model == "CLSP":
        _ignore_max_stock(record, breaches.within(breaches.left / 3))
    small = Pools(plant, record.room).room().size <= LARGEST_WHOLE
    if small:
        record.offer(least_breaches(plant, goal, record.room, breaches, nodes=100))
    if record.best is None or not small:
        complete(record, timer)
        Improver(record).run(breaches, patience=6)
    assert record.best
    proof = audit(plant, record.best.plan())
    widened = replace(
        plant,
        min_stock=plant.min_stock - proof.below_min,
        max_stock=plant.max_stock + proof.above_max,
    )
    cheaper = Record(widened, goal, replace(record.options, patience=0))
    cheaper.last_setups = record.last_setups
    cheaper.offer(Candidate.of(widened, goal, record.best.plan().lots))
    spent = time.monotonic() - record.started
    cheaper.on_better = lambda found: record.offer(Candidate.of(plant, goal, found.plan().lots))
    search(cheaper, timer.within(min(timer.left / 2, max(POLISH_SECONDS, spent))))


def _ignore_max_stock(record: Record, timer: Timer) -> None:
    """Meeting demand comes first, so paths that may overfill the stores are a good start."""
    plant, goal = record.plant, record.goal
    unlimited = replace(plant, max_stock=np.full(plant.max_stock.shape, np.inf))
    with suppress(Expired):
        negotiate(record, Paths(unlimited, goal, record.room), 0 * plant.capacity, timer, rounds=8)
