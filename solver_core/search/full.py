"""The full affine model, for small plants."""

from dataclasses import replace

from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.models.affine import AffineModel, count_coefficients
from solver_core.models.pools import Pools
from solver_core.models.room import Room
from solver_core.models.timer import Timer
from solver_core.search.parts import audited
from solver_core.search.record import Record

MOST_COEFFICIENTS = 25_000


def refuse_if_too_large(plant: Plant, room: Room) -> None:
    count = count_coefficients(plant, Pools(plant, room).room() if plant.model == "DLSP" else room)
    if count > MOST_COEFFICIENTS:
        raise InputError(
            f"This plant is too large for the full rules: they would need {count:,} coefficients, "
            f"and the limit is {MOST_COEFFICIENTS:,}. Use the compact rules (--rules compact), "
            "which cost almost the same."
        )


def solve_affine(record: Record, timer: Timer, shares_only: bool) -> bool:
    """Whether the model was solved to the end."""
    goal = record.goal
    with AffineModel(record.plant, goal, record.room, timer, shares_only) as model:
        if record.best and record.holds:
            model.suggest(record.best.setups)
        run = model.run(
            on_solution=lambda found: record.offer(audited(model, found)),
            on_bound=record.prove_score,
        )
        record.offer(audited(model, run.best))
    record.prove_score(run.bound)
    if run.finished and goal.tie_break and record.holds and not record.within(record.options.gap):
        # The tie-break blurs the last digits of the bound.
        plain = replace(goal, tie_break=0.0)
        with AffineModel(record.plant, plain, record.room, timer, shares_only) as model:
            run = model.run(on_bound=record.prove)
        record.prove(run.bound)
    return run.finished
