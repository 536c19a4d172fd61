"""The full affine model, for small plants."""

from dataclasses import replace

from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.models.affine import AffineModel, count_coefficients
from solver_core.models.pools import Pools
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Timer
from solver_core.search.parts import audited
from solver_core.search.state import SearchState

MOST_COEFFICIENTS = 25_000


def refuse_if_too_large(plant: Plant, subproblem: Subproblem) -> None:
    count = count_coefficients(
        plant, Pools(plant, subproblem).subproblem() if plant.model == "DLSP" else subproblem
    )
    if count > MOST_COEFFICIENTS:
        raise InputError(
            f"This plant is too large for the full rules: they would need {count:,} coefficients, "
            f"and the limit is {MOST_COEFFICIENTS:,}. Use the compact rules (--rules compact), "
            "which cost almost the same."
        )


def solve_affine(state: SearchState, timer: Timer, shares_only: bool) -> bool:
    """Whether the model was solved to the end."""
    goal = state.goal
    with AffineModel(state.plant, goal, state.subproblem, timer, shares_only) as model:
        if state.incumbent and state.holds:
            model.suggest(state.incumbent.setups)
        run = model.run(
            on_solution=lambda found: state.offer(audited(model, found)),
            on_bound=state.prove_score,
        )
        state.offer(audited(model, run.best))
    state.prove_score(run.bound)
    if run.finished and goal.tie_break and state.holds and not state.within(state.options.gap):
        # The tie-break blurs the last digits of the bound.
        plain = replace(goal, tie_break=0.0)
        with AffineModel(state.plant, plain, state.subproblem, timer, shares_only) as model:
            run = model.run(on_bound=state.prove)
        state.prove(run.bound)
    return run.finished
