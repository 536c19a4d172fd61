"""The least bad plan, where none keeps every limit for the whole band.

It covers in layers: every product's forecast first, then as large a share of every half-width as
all can have, then as much of the rest as each can. See `models.coverage`.
"""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from solver_core.domain.arrays import Flags
from solver_core.domain.plan import Plan
from solver_core.domain.proof.audit import audit
from solver_core.models.coverage import Elastic, covered_shares
from solver_core.models.goal import Goal
from solver_core.models.solvers.highs import solve_lp
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.bounds import lower_bounds
from solver_core.search.candidate import Candidate
from solver_core.search.parts import least_breaches, model_of, solve_model
from solver_core.search.state import SearchState

FindPlan = Callable[[SearchState, Timer], object]
FIXED_LOTS = Goal(adaptive=False, worst_case=True)
# Sizes count the setups to decide.
LARGEST_MIP = 1500
LARGEST_LP = 25_000
REFILL_PERIODS = 2  # rounding setups up in all periods would make every product in each


def cover_share(state: SearchState, share: float, timer: Timer, find: FindPlan) -> None:
    """Offers fixed lots that `find` makes for this share of the band. They suit any band."""
    narrow = SearchState(state.plant.narrowed(share), FIXED_LOTS, state.options, state.clock)
    with suppress(Expired):
        find(narrow, timer.until(lambda: narrow.holds or (narrow.impossible and share > 0)))
    if narrow.incumbent:
        state.offer(Candidate.of(state.plant, state.goal, narrow.incumbent.plan().lots))


def widen_cover(state: SearchState, timer: Timer, find: FindPlan) -> None:
    """Bisects for the largest share of the band, in whole percent, that a plan can cover."""
    failed = min(math.floor(100 * reachable_share(state) + 1e-6) + 1, 100)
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
    timer.check()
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
        _round_up(state, subproblem, elastic, timer, forecast_only=elastic.kept is None)
    return False


def refill(state: SearchState, fixed: Flags | bool, timer: Timer) -> None:
    """Shares the hours out in layers, by LPs alone. Only the first open periods' setups change.

    After a miss this is usually all that is wrong: the first open periods cannot refill every
    buffer, and a draft gives their hours to whichever product came first.
    """
    plant, best = state.plant, state.incumbent
    if not best or best.holds or state.size > LARGEST_LP or plant.setup_rule.whole_periods:
        return
    proof = audit(plant, best.plan())
    broken = np.asarray((proof.below_min + proof.above_max).any(axis=0))
    subproblem = Subproblem.of(plant, fixed)
    early = np.logical_or.accumulate(broken[::-1])[::-1]
    early &= np.cumsum(subproblem.most.any(axis=0)) <= REFILL_PERIODS
    _round_up(state, subproblem.keeping(best.setups, early), Elastic(kept=best.covered), timer)


def _round_up(
    state: SearchState,
    subproblem: Subproblem,
    elastic: Elastic,
    timer: Timer,
    forecast_only: bool = False,
) -> None:
    """Takes every setup that the LP uses a fraction of, and sizes their lots."""
    plant, goal = state.plant, state.goal
    with suppress(Expired):
        model = model_of(plant, goal, subproblem, elastic, relaxed=True)
        aim = model.unmet if forecast_only else model.breach
        value, found = solve_lp(
            model.program, with_tie_break(aim, model.cost.sum()), timer.share(0.5)
        )
        if np.isfinite(value):
            used = np.zeros(plant.max_lot.shape, dtype=bool)
            used[model.slots] = model.setup.at(found) > 1e-6
            state.offer(least_breaches(plant, goal, subproblem.keeping(used), timer, 1, elastic))


def reachable_share(state: SearchState) -> float:
    """No plan covers more of the band than this; negative if none covers even the forecast.

    It is what holds in the leading periods in which no lot can be added, such as frozen ones.
    """
    plant = state.plant
    closed = int(np.append(state.subproblem.most.any(axis=0), True).argmax())
    if not (0 < closed < len(plant.periods) and lower_bounds.supports(plant)):
        return 1.0
    leading = plant.window(0, closed)
    proof = audit(leading, Plan(leading.pinned))
    return float(covered_shares(leading, proof).min())


def with_tie_break(aim: Linear, cost: Linear) -> Linear:
    """The aim, and the cost scaled to count for little beside it."""
    if not (cost.value.size and aim.value.size):
        return aim + cost
    return aim + cost * float(0.01 * aim.value.min() / np.abs(cost.value).max())
