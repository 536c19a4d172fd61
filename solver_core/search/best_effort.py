"""The least bad plan, where none keeps every limit for the whole band."""

import time
from collections.abc import Callable
from dataclasses import replace

from solver_core.domain.audit import audit
from solver_core.models.timer import Timer
from solver_core.search.candidate import Candidate
from solver_core.search.construct import complete
from solver_core.search.improve import Improver
from solver_core.search.parts import least_breaches
from solver_core.search.record import Record

LARGEST_WHOLE = 3000
POLISH_SECONDS = 3.0


def best_effort(record: Record, timer: Timer, search: Callable[[Record, Timer], None]) -> None:
    """Minimises the breaches, then widens the limits by them and lets `search` lower the cost."""
    plant, goal = record.plant, record.goal
    breaches = timer.within(0.6 * timer.left)
    if record.room.size <= LARGEST_WHOLE:
        record.offer(least_breaches(plant, goal, record.room, breaches, nodes=100))
    if record.best is None or record.room.size > LARGEST_WHOLE:
        complete(record, timer)
        Improver(record).run(breaches, patience=15)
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
