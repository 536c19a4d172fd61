"""The whole problem in one model."""

from solver_core.models.compact import CompactModel
from solver_core.models.mip import Solution
from solver_core.models.timer import Timer
from solver_core.search.parts import audited, model_of, optimise
from solver_core.search.state import SearchState


def solve_monolithic(state: SearchState, timer: Timer) -> bool:
    """Whether the model was solved to the end."""
    plant, goal, subproblem = state.plant, state.goal, state.subproblem
    # The compact model has fewer whole rules than there are, so only its relaxation gives a bound.
    relaxed = plant.whole_units and goal.adaptive and bool((plant.low < plant.high).any())

    def offer(found: Solution | None) -> None:
        if found and relaxed:
            state.offer(optimise(plant, goal, subproblem.keeping(found.setups), timer, nodes=100))
        elif found:
            state.offer(audited(model, found))

    model = (
        CompactModel(plant, goal, subproblem, timer, relaxed=True)
        if relaxed
        else model_of(plant, goal, subproblem, timer)
    )
    with model:
        if state.incumbent and state.holds:
            model.suggest(state.incumbent.setups)
        run = model.run(on_solution=offer, on_bound=state.prove_score)
        offer(run.best)
    state.prove_score(run.bound)
    return run.finished
