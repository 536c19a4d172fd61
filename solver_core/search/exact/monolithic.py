"""The whole problem in one model."""

import math
from collections.abc import Callable
from dataclasses import replace

from solver_core.domain.arrays import Floats
from solver_core.models.clsp.compact import CompactModel
from solver_core.models.lot_model import LotModel
from solver_core.models.solvers.highs import solve_lp
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.candidate import Measure
from solver_core.search.parts import audited, model_of, optimise, solve_model
from solver_core.search.state import SearchState

LARGEST_WHOLE_LOT = 1e6  # whole variables cannot be scaled, so larger ones give no sound bound


def needs_relaxing(state: SearchState) -> bool:
    """Whether only the model without whole units and multiples gives a bound.

    The compact model has fewer whole rules than there are.
    """
    plant = state.plant
    uncertain = state.goal.adaptive and (plant.low < plant.high).any()
    stepped = plant.lot_step > 0
    large = (plant.gross_high.sum(axis=1) > LARGEST_WHOLE_LOT * plant.lot_step)[stepped].any()
    return bool(stepped.any() and not plant.setup_rule.whole_periods and (uncertain or large))


def has_two_forms(state: SearchState) -> bool:
    """Whether a product may take fixed lots or rules, of which one model holds only one."""
    return state.goal.adaptive and "budget" in state.plant.features


def solve_monolithic(
    state: SearchState, timer: Timer, fixed: bool | None = None, for_plans: bool = False
) -> bool:
    """Whether the model was solved to the end. Lots are `fixed`, or else as in the best plan.

    `for_plans`, nothing is relaxed, even if the model then gives no bound.
    """
    timer.check()
    plant, goal, relaxed = state.plant, state.goal, needs_relaxing(state) and not for_plans
    usual = state.incumbent.fixed if state.incumbent else True
    subproblem = Subproblem.of(plant, usual if fixed is None else fixed)
    model = model_of(plant, goal, subproblem, relaxed=relaxed)
    model.tighten()

    def offer(found: Floats) -> None:
        if relaxed:
            state.offer(optimise(plant, goal, subproblem.keeping(model.setups(found)), timer, 100))
        else:
            state.offer(audited(plant, model, found, timer))

    prove = None if has_two_forms(state) or for_plans else state.prove_score
    return run_to_the_end(state, model, timer, offer, prove)


def run_to_the_end(
    state: SearchState,
    model: LotModel,
    timer: Timer,
    offer: Callable[[Floats], object] | None,
    prove: Callable[[float], object] | None,
) -> bool:
    """Passes on each solution and bound as it comes. Whether the search of the model ended."""
    how, best = MipSettings(on_solution=offer, on_bound=prove), state.incumbent
    if best and best.holds and isinstance(model, CompactModel):
        how = replace(how, style="proving", cutoff=best.total(Measure.SCORE) * (1 + 1e-10))
    elif best and best.holds:
        how = replace(how, hint=model.hint(best.setups))
    result = solve_model(model, model.cost.sum(), timer, how)
    if offer and result.variables is not None:
        offer(result.variables)
    if prove:
        prove(result.bound)
    return result.finished


def prove_by_relaxation(state: SearchState, timer: Timer) -> None:
    """No plan holds if none does with fractional setups."""
    timer.check()
    if not has_two_forms(state):
        model = model_of(state.plant, state.goal, state.subproblem, relaxed=True)
        if solve_lp(model.program, Linear.of(0.0), timer)[0] == math.inf:
            state.prove(math.inf)
