"""The full affine model, for small plants."""

from dataclasses import replace
from functools import partial

from solver_core.domain.arrays import Floats
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.models import affine
from solver_core.models.affine import AffineModel, count_coefficients
from solver_core.models.dlsp.pools import Pools
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.exact.monolithic import LARGEST_WHOLE_LOT, run_to_the_end
from solver_core.search.parts import audited
from solver_core.search.state import SearchState

MOST_COEFFICIENTS = 25_000
UNKNOWN = {
    "components": "Components",
    "lot_multiple": "a Lot multiple",
    "carry_over": "Setup carry-over",
    "changeovers": "Changeovers",
    "suppliers": "a supplier in a DLSP",
}


def refuse_if_unfit(plant: Plant, subproblem: Subproblem) -> None:
    if not affine.supports(plant):
        named = " or ".join(name for feature, name in UNKNOWN.items() if feature in plant.features)
        raise InputError(
            f"The full rules cannot plan with {named}. Use the compact rules (--rules compact)."
        )
    count = count_coefficients(
        plant,
        Pools(plant, subproblem).subproblem() if plant.setup_rule.whole_periods else subproblem,
    )
    if count > MOST_COEFFICIENTS:
        raise InputError(
            f"This plant is too large for the full rules: they would need {count:,} coefficients, "
            f"and the limit is {MOST_COEFFICIENTS:,}. Use the compact rules (--rules compact), "
            "which cost almost the same."
        )


def solve_affine(state: SearchState, timer: Timer, shares_only: bool) -> bool:
    """Whether the model was solved to the end."""
    plant, goal = state.plant, state.goal
    make = partial(AffineModel, plant, goal, shares_only=shares_only)
    model = make(state.subproblem)
    sound = not plant.whole_units or plant.high.sum(axis=1).max() <= LARGEST_WHOLE_LOT

    def offer(found: Floats) -> None:
        state.offer(audited(plant, model, found, timer, make))

    finished = run_to_the_end(state, model, timer, offer, state.prove_score if sound else None)
    if finished and sound and goal.tie_break and state.holds and not state.gap_reached():
        # The tie-break blurs the last digits of the bound.
        plain = AffineModel(
            plant, replace(goal, tie_break=0.0), state.subproblem, None, shares_only
        )
        return run_to_the_end(state, plain, timer, None, state.prove)
    return finished
