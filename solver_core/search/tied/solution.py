"""A solution of the whole plant's model, of which any few variables can be solved again."""

import math
import threading
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.plan import Plan
from solver_core.domain.proof.audit import audit
from solver_core.models.lot_model import LotModel
from solver_core.models.solvers.diving import dive
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.restriction import Matrix, Restricted
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.search.candidate import Candidate
from solver_core.search.heuristics.warm_start import NEAR_PERIODS
from solver_core.search.parts import polished, solve_program
from solver_core.search.state import SHARE_OF_SETUP, SearchState

CLOSE_ENOUGH = 1e-5  # of what the free variables cost
MOST_COUNTS = 80  # of batches, that a search tries to improve on after a dive
OFFER_SHARE = 0.08  # of the time goes to turning solutions into audited plans


class Solution:
    """Threads may share one. Its `aims` are cost vectors, each held while the next is lowered."""

    def __init__(self, state: SearchState, model: LotModel) -> None:
        self.state, self.model, self.matrix = state, model, Matrix(model.program)
        aims = [aim for aim in (model.unmet, model.breach) if aim.column.size]
        aims.append(model.cost.sum() + self._fee_for_moving())
        count = len(model.program.lower)
        self.aims = [np.bincount(aim.column, aim.value, count).astype(float) for aim in aims]
        self.values: Floats | None = None
        self.last_plan: Candidate | None = None  # the last that it has taken or given
        self.offer_seconds = 0.0
        self._offered: Floats | None = None
        self._offered_at = -math.inf
        self._lock = threading.Lock()

    def _fee_for_moving(self) -> Linear:
        """A replan moves a setup only for a real saving, and the nearer it is, the larger."""
        state, model = self.state, self.model
        if (
            state.last_setups is None
            or not state.options.calm
            or state.plant.setup_rule.whole_periods
        ):
            return Linear.of(0.0)
        share = np.interp(range(len(state.plant.periods)), (0, NEAR_PERIODS), (1, SHARE_OF_SETUP))
        fee = np.where(state.last_setups, -share, share) * state.plant.setup_cost
        return (model.setup * fee[model.slots]).sum()

    def adopt(self, plan: Plan, timer: Timer, resize: bool = True, reorder: bool = False) -> bool:
        """Solves the model for a plan's setups, and keeps that if it is better. Whether it has one.

        The plan's order is kept unless it may `reorder`, and its whole lots unless it may `resize`.
        """
        model = self.model
        setups, arcs, sizes = model.decisions_of(plan, audit(self.state.plant, plan))
        values, free = np.zeros(len(self.aims[0])), np.ones(len(self.aims[0]), dtype=bool)
        for own, given in (setups, *arcs * (not reorder), *sizes * (not resize)):
            values[own.column], free[own.column] = given[own.cell] / own.value, False
        values = np.where(model.program.whole, values.round(), values)
        if not self.matrix.holds_where_fixed(values, free):
            return False
        found = self._solve(self.matrix.restricted(values, free), None, timer, nodes=30)
        if found is not None:
            self.take(found)
        return found is not None

    def take(self, values: Floats) -> None:
        """Keeps a whole solution if it is better."""
        with self._lock:
            if self.values is None or self._saving(values - self.values, self.values) is not None:
                self.values = values

    def improve(self, free: Flags, timer: Timer, nodes: int) -> float:
        """Solves the `free` variables again, and gives the money saved.

        A smaller breach counts as the same share of what those variables cost.
        """
        before = self.values
        assert before is not None
        found = self._solve(self.matrix.restricted(before, free), before, timer, nodes)
        if found is None:
            return 0.0
        with self._lock:
            assert self.values is not None
            values = np.where(free, found, self.values)
            # The other thread may have moved on.
            if self.values is not before and not self.matrix.holds(values, np.flatnonzero(free)):
                return 0.0
            saved = self._saving(values - self.values, self.values * free)
            if saved is not None:
                self.values = values
        return saved or 0.0

    def _saving(self, change: Floats, part: Floats) -> float | None:
        """None if the change is not for the better."""
        for aim in self.aims:
            gain, size = -float(aim @ change), float(np.abs(aim * part).sum())
            if abs(gain) > 1e-9 * size + 1e-12:
                money = float(np.abs(self.aims[-1] * part).sum()) or 1.0
                return (
                    None
                    if gain < 0
                    else gain
                    if aim is self.aims[-1]
                    else money * gain / (size or gain)
                )
        return None

    def _solve(
        self, part: Restricted, start: Floats | None, timer: Timer, nodes: int
    ) -> Floats | None:
        """Lowers each aim in turn. With a `start`, only a better solution counts."""
        best, program = None if start is None else start[part.columns], part.program
        moved = False
        with suppress(Expired):
            for done, aim in enumerate(self.aims):
                objective, how = part.objective(aim), MipSettings(style="plain", nodes=nodes)
                size = 0.0 if best is None else float(np.abs(aim[part.columns] * best).sum())
                last = aim is self.aims[-1]
                if best is not None:
                    gap = size * (CLOSE_ENOUGH if last else 1e-6)
                    how = replace(how, gap=gap, cutoff=float(objective.at(best)) - gap / 100)
                else:
                    how = replace(how, style="thorough")
                if best is None or last or size > 1e-12:
                    share = timer.share(1 if best is None else 1 / min(len(self.aims) - done, 2))
                    found = self._search(part, objective, share, how)
                    if found is not None and program.whole.any():
                        found = polished(program, objective, found, timer.extended())
                    best, moved = (best, moved) if found is None else (found, True)
                if best is None:
                    return None
                if not last:
                    program.hold(objective, best)
        return part.whole(best) if moved and best is not None else None

    def _search(
        self, part: Restricted, objective: Linear, timer: Timer, how: MipSettings
    ) -> Floats | None:
        """With whole lots, first the setups and then the sizes: together they are too slow."""
        program, sizes = part.program, self.model.counts
        counts = program.whole & (part.columns >= (sizes.start or 0)) & (part.columns < sizes.stop)
        if not counts.any():
            return solve_program(program, objective, timer, how).variables
        decided = not np.isin(self.model.setup.column, part.columns).any()
        if (
            decided
            and (found := dive(program, objective, timer.share(0.7), how.cutoff)) is not None
        ):
            return found
        relaxed = copy(program)
        relaxed.whole = program.whole & ~counts
        setups = solve_program(relaxed, objective, timer.share(0.5), how).variables
        if setups is None:
            return None
        rest = Matrix(program).restricted(setups.round(), ~relaxed.whole)
        costs = np.bincount(objective.column, objective.value, len(setups)).astype(float)
        sizing, cutoff = rest.objective(costs), how.cutoff - float(costs @ rest.held)
        found = dive(rest.program, sizing, timer, cutoff)
        if found is None or rest.program.whole.sum() <= MOST_COUNTS:
            cutoff = cutoff if found is None else float(sizing.at(found)) - how.gap
            how = replace(how, cutoff=cutoff, style="thorough", nodes=how.nodes // 4)
            better = solve_program(rest.program, sizing, timer, how).variables
            found = found if better is None else better
        return None if found is None else rest.whole(found)

    def offer(self, now: bool = False) -> None:
        """Hands the solution to the search, unless that would take too much of the time."""
        clock, values = self.state.clock, self.values
        due = now or (clock.now() - self._offered_at) * OFFER_SHARE >= self.offer_seconds
        if values is None or values is self._offered or not due:
            return
        started, self._offered = clock.now(), values
        self._offered_at = math.inf  # the other thread need not do the same meanwhile
        lots = self.model.lots(values)
        clock.charge(0.002 + 6e-5 * len(lots))
        if self.state.offer(plan := Candidate.of(self.state.plant, self.state.goal, lots)):
            self.last_plan = plan
        self._offered_at = clock.now()
        self.offer_seconds = self._offered_at - started
