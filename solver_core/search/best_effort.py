"""The least bad plan, where none keeps every limit for the whole band.

It covers in layers: every product's forecast first, then as large a share of every half-width as
all can have, then as much of the rest as each can. See `models.coverage`.
"""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from solver_core.models.coverage import Elastic
from solver_core.models.goal import Goal
from solver_core.models.solvers.highs import solve_lp
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.candidate import Candidate
from solver_core.search.parts import least_breaches, model_of, solve_model
from solver_core.search.state import SearchState

FindPlan = Callable[[SearchState, Timer], object]
FIXED_LOTS = Goal(adaptive=False, worst_case=True)
# Sizes count the setups to decide.
LARGEST_MIP = 1500
LARGEST_LP = 25_000


def cover_share(state: SearchState, share: float, timer: Timer, find: FindPlan) -> None:
    """Offers fixed lots that `find` makes for this share of the band. They suit any band."""
    narrow = SearchState(state.plant.narrowed(share), FIXED_LOTS, state.options, state.clock)
    with suppress(Expired):
        find(narrow, timer.until(lambda: narrow.holds or (narrow.impossible and share > 0)))
    if narrow.incumbent:
        state.offer(Candidate.of(state.plant, state.goal, narrow.incumbent.plan().lots))


def widen_cover(state: SearchState, timer: Timer, find: FindPlan) -> None:
    """Bisects for the largest share of the band, in whole percent, that a plan can cover."""
    failed = 100
    while (best := state.incumbent) and best.covered is not None and not timer.expired():
        target = (round(100 * best.covered) + failed + 1) // 2
        if target >= failed:
            return
        share, attempt = target / 100, timer.share(0.3)
        settled = False
        with suppress(Expired):
            settled = _cover_by_the_model(state, share, attempt.share(0.5))
        if not settled:
            cover_share(state, share, attempt, find)
        failed = failed if _covers(state, share) else target


def _covers(state: SearchState, share: float) -> bool:
    return bool(state.incumbent and (state.incumbent.covered or 0.0) >= share)


def _cover_by_the_model(state: SearchState, share: float, timer: Timer) -> bool:
    """For a small plant, which may then use rules too. Whether the question is settled."""
    plant, goal = state.plant, state.goal
    if state.size > LARGEST_MIP:
        return False
    model = model_of(plant, goal, Subproblem.of(plant, True), Elastic(layers=(), kept=share))
    answer = solve_model(model, Linear.of(0.0), timer, MipSettings(style="plain", nodes=300))
    if answer.variables is not None:
        state.offer(Candidate.of(plant, goal, model.lots(answer.variables)))
    return _covers(state, share) or answer.bound == math.inf


def shrink_breaches(state: SearchState, timer: Timer) -> bool:
    """Solves the whole plant for the least breaches. Whether a model of all of it was searched.

    A large plant takes its setups from the LP in which they may be fractions.
    """
    plant, goal, best = state.plant, state.goal, state.incumbent
    elastic = Elastic(kept=best.covered if best else None)
    subproblem = Subproblem.of(plant, best.fixed if best else True)
    if state.size <= LARGEST_MIP:
        state.offer(least_breaches(plant, goal, subproblem, timer, 100, elastic))
        return not timer.expired()
    if best and state.size <= LARGEST_LP and not plant.setup_rule.whole_periods:
        kept = subproblem.keeping(best.setups)
        state.offer(least_breaches(plant, goal, kept, timer.share(0.3), 1, elastic))
        with suppress(Expired):
            model = model_of(plant, goal, subproblem, elastic, relaxed=True)
            aim = model.breach if elastic.kept is not None else model.unmet
            value, found = solve_lp(
                model.program, aim + _tie_break(model.cost.sum(), aim), timer.share(0.5)
            )
            if np.isfinite(value):
                used = np.zeros(best.setups.shape, dtype=bool)
                used[model.slots] = model.setup.at(found) > 1e-6
                state.offer(
                    least_breaches(plant, goal, subproblem.keeping(used), timer, 1, elastic)
                )
    return False


def _tie_break(cost: Linear, aim: Linear) -> Linear:
    """The cost, scaled to count for little beside the aim."""
    if not (cost.value.size and aim.value.size):
        return cost
    return cost * float(0.01 * aim.value.min() / np.abs(cost.value).max())
