"""The whole problem in one model."""

from solver_core.models.compact import CompactModel
from solver_core.models.mip import Solution
from solver_core.models.timer import Timer
from solver_core.search.parts import audited, model_of, optimise
from solver_core.search.record import Record


def solve_whole(record: Record, timer: Timer) -> bool:
    """Whether the model was solved to the end."""
    plant, goal, room = record.plant, record.goal, record.room
    # The compact model has fewer whole rules than there are, so only its relaxation gives a bound.
    relaxed = plant.whole_units and goal.adaptive and bool((plant.low < plant.high).any())

    def offer(found: Solution | None) -> None:
        if found and relaxed:
            record.offer(optimise(plant, goal, room.keeping(found.setups), timer, nodes=100))
        elif found:
            record.offer(audited(model, found))

    model = (
        CompactModel(plant, goal, room, timer, relaxed=True)
        if relaxed
        else model_of(plant, goal, room, timer)
    )
    with model:
        if record.best and record.holds:
            model.suggest(record.best.setups)
        run = model.run(on_solution=offer, on_bound=record.prove_score)
        offer(run.best)
    record.prove_score(run.bound)
    return run.finished
