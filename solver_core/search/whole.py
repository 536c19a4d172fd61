"""The whole problem in one model: the source of bounds for all but large plants."""

from solver_core.models.compact import CompactModel
from solver_core.models.mip import Solution
from solver_core.models.timer import Timer
from solver_core.search.parts import audited, model_of
from solver_core.search.record import Record


def solve_whole(record: Record, timer: Timer) -> bool:
    with model_of(record.plant, record.goal, record.room, timer) as model:
        run = model.run(
            cutoff=record.cutoff,
            on_solution=lambda found: record.offer(audited(model, found)),
            on_bound=record.prove_score,
        )
        record.offer(audited(model, run.best))
    record.prove_score(run.bound)
    return run.finished
