"""The whole problem in one model."""

from solver_core.models.timer import Timer
from solver_core.search.parts import audited, model_of
from solver_core.search.record import Record


def solve_whole(record: Record, timer: Timer) -> bool:
    """Whether the model was solved to the end."""
    plant = record.plant
    # Whole rules are searched among fewer than there are, so that model's bound proves nothing.
    restricted = plant.model == "CLSP" and plant.whole_units and record.goal.adaptive
    restricted &= bool((plant.low < plant.high).any())
    prove = (lambda _: None) if restricted else record.prove_score
    with model_of(plant, record.goal, record.room, timer) as model:
        if record.best and record.holds:
            model.suggest(record.best.setups)
        run = model.run(on_solution=lambda found: record.offer(audited(model, found)), on_bound=prove)
        record.offer(audited(model, run.best))
    prove(run.bound)
    return run.finished
