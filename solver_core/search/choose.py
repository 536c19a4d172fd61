"""Which search suits a plant and its rules."""

from contextlib import suppress
from dataclasses import replace

from solver_core.models.solvers.timer import Expired, Timer
from solver_core.search.exact.full_affine import solve_affine
from solver_core.search.state import SearchState
from solver_core.search.strategy import Search
from solver_core.search.tied import strategy as tied


def search(state: SearchState, timer: Timer) -> None:
    """Runs until the state is settled or the timer ends."""
    with suppress(Expired):
        if state.goal.adaptive and state.options.rules == "full":
            _search_full_rules(state, timer)
        elif tied.supports(state.plant):
            tied.TiedSearch(state, timer).run()
        else:
            Search(state, timer).run()


def _search_full_rules(state: SearchState, timer: Timer) -> None:
    """A compact plan is a good start, but its bound does not hold for the full rules."""
    Search(state, timer).prove_from_data()
    compact = SearchState(state.plant, state.goal, replace(state.options, patience=0), state.clock)
    compact.on_better, compact.last_setups = state.offer, state.last_setups
    compact.offer(state.incumbent)
    with suppress(Expired):
        Search(compact, timer.share(1 if state.impossible else 0.25)).run()
    state.constructed = compact.constructed
    if not state.impossible:
        solve_affine(state, timer.until(state.settled), shares_only=False)
