"""The phases of a search for tied products.

Drafts give a first plan. It becomes a solution of the whole plant's model, which one lane improves
piece by piece while the other proves a bound.
"""

import math
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Flags, total_by
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.models.coverage import Elastic
from solver_core.models.solvers.highs import lp_bound
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search import best_effort
from solver_core.search.bounds import lower_bounds
from solver_core.search.candidate import Candidate
from solver_core.search.exact.monolithic import has_two_forms, needs_relaxing, solve_monolithic
from solver_core.search.parts import audited, least_breaches, model_of, solve_model
from solver_core.search.state import SearchState
from solver_core.search.strategy import STALLED
from solver_core.search.supervise import side_by_side
from solver_core.search.tied.conceding import conceded
from solver_core.search.tied.drafting import Drafting
from solver_core.search.tied.neighbourhoods import Neighbourhoods
from solver_core.search.tied.relaxation import Relaxation
from solver_core.search.tied.solution import Solution

# Sizes count the setups to decide, and a tenth of the changes that could lead to them.
TINY, TINY_SECONDS = 150, 1.0
HURRIED_SECONDS, HURRIED_PER_SETUP = 2.0, 0.002  # with less, drafts come before all else
LEAST_FOR_A_SEARCH = 0.25
MENDED_PERIODS = 1, 2, 4
LARGEST_MONOLITHIC = 700
LARGEST_ROUNDED = 4000
LARGEST_MODEL = 150_000  # a larger one would take gigabytes


def supports(plant: Plant) -> bool:
    return plant.ties_products or "suppliers" in plant.features


def _find_any_plan(state: SearchState, timer: Timer) -> None:
    state.prove(math.inf if lower_bounds.lacks_capacity(state.plant) else 0.0)
    TiedSearch(state, timer).make_first_plan(timer)


class TiedSearch:
    def __init__(self, state: SearchState, timer: Timer) -> None:
        self.state, self.timer, plant = state, timer.until(state.settled), state.plant
        self.drafting, self.relaxation = Drafting(state), Relaxation(state)
        changes = len(plant.sequencing.entries[0]) * len(plant.periods) / plant.setup_rule.shifts
        self.size = state.size + changes / 10
        self.may_round = self.size <= LARGEST_ROUNDED and not plant.setup_rule.whole_periods
        self.last_draft: list[Plan] = []  # of those that did not hold, if any
        self.hurried = self.size > TINY and timer.left < min(
            HURRIED_SECONDS, HURRIED_PER_SETUP * self.size
        )
        self.resumed = False  # the last plan's setups still hold
        self.forms = (True, False) if has_two_forms(state) else (False,)  # whether lots are fixed

    def run(self) -> None:
        state, timer = self.state, self.timer
        timer.check()
        short = lower_bounds.lacks_capacity(state.plant)
        state.prove(math.inf if short else state.goal.unavoidable(state.plant))
        if self.hurried:
            self.hurry()
            return
        if state.last_plan is not None and not short:
            self.size_drafts([self.drafting.ordered(state.last_plan)], timer.share(0.25))
        self.resumed = state.holds and state.options.calm
        self.make_first_plan(timer.share(0.5))
        if state.options.calm and not self.resumed:
            self.resumed = self.mend_last_plan(timer.share(0.3))
        state.constructed = state.incumbent is not None
        if self.size <= TINY and not state.impossible:
            self.solve_exactly(timer.share(0.6).within(TINY_SECONDS))
        if not state.holds:
            self.look_for_a_guarantee(timer.share(0.4))
        if not state.holds:
            self.do_the_best(timer)
        if state.holds:
            self.relaxation.prove_from_data()
            self.improve_and_prove(timer)

    def hurry(self) -> None:
        """Drafts first, even past the limit: one step on a model could take all of the time."""
        state, timer = self.state, self.timer
        self.drafting.quickly(timer.extended(4 * timer.left))
        if state.last_plan is not None:
            self.size_drafts([self.drafting.ordered(state.last_plan)], timer)
        best = state.incumbent
        self.size_drafts([best.plan()] if best and best.holds else self.drafting.failed[-1:], timer)
        if not state.holds:
            self.do_the_best(timer)
            return
        self.relaxation.prove_from_data()
        if timer.left > LEAST_FOR_A_SEARCH:
            self.improve_and_prove(timer)

    def mend_last_plan(self, timer: Timer) -> bool:
        """Adds the first periods' setups of a plan that holds. Whether that gives a better one."""
        state, best = self.state, self.state.incumbent
        if state.last_plan is None or best is None or not best.holds:
            return False
        lots, drafts = best.plan().lots, []
        for count in MENDED_PERIODS:
            early = (
                replace(lot, position=None)
                for lot in lots
                if lot.period in state.plant.periods[:count]
            )
            both = {lot.slot: lot for lot in (*early, *state.last_plan.lots)}
            drafts.append(self.drafting.ordered(Plan(tuple(both.values()))))
        self.size_drafts(drafts, timer)
        return state.incumbent is not best

    def make_first_plan(self, timer: Timer) -> None:
        """A draft; else the LP's setups; else more cautious drafts, with the model's help."""
        state, timer = self.state, timer.until(lambda: self.state.holds)
        self.drafting.quickly(self.timer, 1)
        if self.size > LARGEST_ROUNDED / 2:
            self.drafting.quickly(timer)
        if self.may_round and not (state.holds or state.impossible):
            with suppress(Expired):
                self.size_drafts(self._rounded(timer.share(0.5)), timer.share(0.7))
        self.drafting.quickly(timer)
        if not (state.holds or state.impossible):
            self.size_drafts(self.drafting.failed[::-1], timer)
        self.last_draft, self.drafting.failed = self.drafting.failed[-1:], []

    def _rounded(self, timer: Timer) -> list[Plan]:
        self.may_round = False
        return list(map(self.drafting.ordered, self.relaxation.drafts(timer)))

    def _solution(
        self, fixed: Flags | bool, elastic: Elastic | None = None, cuts: bool = False
    ) -> Solution:
        state = self.state
        self.timer.check(0.01 + 2e-5 * self.size)
        model = model_of(state.plant, state.goal, Subproblem.of(state.plant, fixed), elastic)
        if cuts:
            model.tighten()
        return Solution(state, model)

    def size_drafts(
        self, drafts: list[Plan], timer: Timer, forms: Sequence[Flags | bool] = ()
    ) -> None:
        """The model can often mend a draft: it sees all levels at once, and lets lots adapt."""
        with suppress(Expired):
            for fixed in (forms or self.forms) if drafts and self.size <= LARGEST_MODEL else ():
                solution = self._solution(fixed)
                if any(solution.adopt(plan, timer.share(0.5)) for plan in drafts):
                    solution.offer(now=True)

    def solve_exactly(self, timer: Timer) -> None:
        state, ended = self.state, True
        with suppress(Expired):
            for done, fixed in enumerate(self.forms):
                ended &= solve_monolithic(state, timer.share(1 / (len(self.forms) - done)), fixed)
            if has_two_forms(state) and not state.gap_reached():
                self.relaxation.prove(timer)
            if needs_relaxing(state) and self.size <= TINY:
                for fixed in self.forms:
                    ended &= solve_monolithic(state, timer.share(0.6), fixed, for_plans=True)
            state.exhausted |= (
                ended and state.holds and (self.size <= TINY or not needs_relaxing(state))
            )

    def look_for_a_guarantee(self, timer: Timer) -> None:
        """For when no draft holds: a proof that no plan can, or a short search of the model."""
        state, plant, proofs = self.state, self.state.plant, []
        if state.impossible or self.size > LARGEST_MODEL:
            return
        with suppress(Expired):
            for fixed in self.forms:
                subproblem = Subproblem.of(plant, fixed)
                model = model_of(plant, state.goal, subproblem, relaxed=needs_relaxing(state))
                bound = lp_bound(model.program, model.cost.sum(), timer.share(0.5))
                if bound < math.inf and self.size <= 3 * LARGEST_MONOLITHIC and not state.holds:
                    model, how = model_of(plant, state.goal, subproblem), MipSettings(solutions=1)
                    found = solve_model(model, model.cost.sum(), timer.share(0.5), how)
                    state.offer(audited(plant, model, found.variables, self.timer))
                    bound = bound if needs_relaxing(state) else found.bound
                proofs.append(bound == math.inf)
            # Under a budget and a cap on stock, a plan that mixes the two forms might still hold.
            capped = np.isfinite(plant.max_stock).any() or np.isfinite(plant.max_cover).any()
            if all(proofs) and not (has_two_forms(state) and capped):
                state.prove(math.inf)

    def do_the_best(self, timer: Timer) -> None:
        """Shrinks the breaches, widens the share of the band that is covered, and shrinks again."""
        state, plant, timer = self.state, self.state.plant, timer.until(lambda: self.state.holds)
        if state.incumbent is None:
            timer.check()  # making nothing is no answer to a lack of time
        state.offer(Candidate.of(plant, state.goal, plant.pinned))
        if state.incumbent is None:  # the pins fit only with other lots before them, if at all
            whole = Subproblem.of(plant, True)
            state.offer(least_breaches(plant, state.goal, whole, timer.share(0.5), 100, Elastic()))
        if state.incumbent is None:
            timer.check()
            raise InputError(
                "The pinned or frozen lots do not fit their shifts with their changeovers. "
                "Change or release them."
            )
        state.constructed = True
        if state.incumbent.covered is None and self.size > TINY:
            best_effort.cover_share(state, 0.0, timer.share(0.2), _find_any_plan)
        if not state.impossible or state.incumbent.covered is None:
            self._shrink_breaches(timer.share(0.55))
        if state.incumbent.covered is not None:
            best_effort.widen_cover(state, timer.share(0.3), _find_any_plan)
            self._shrink_breaches(timer.share(0.4))
        if self.size > TINY and not state.holds:
            self._lower_the_cost(timer.share(0.8))

    def _lower_the_cost(self, timer: Timer) -> None:
        """The rest of the time is left for remedies."""
        state, goal = self.state, self.state.goal
        assert state.incumbent
        plan = state.incumbent.plan()
        inner = SearchState(conceded(state.plant, plan), goal, state.options, state.clock)
        inner.last_setups, inner.constructed = state.last_setups, True
        inner.offer(Candidate.of(inner.plant, goal, plan.lots))
        inner.on_better = lambda one: state.offer(Candidate.of(state.plant, goal, one.plan().lots))
        if inner.holds:
            TiedSearch(inner, timer).improve_and_prove(timer.until(inner.settled))

    def _shrink_breaches(self, timer: Timer) -> None:
        state, best = self.state, self.state.incumbent
        assert best
        with suppress(Expired):
            if self.size <= TINY:
                best_effort.shrink_breaches(state, timer)
            elif self.size <= LARGEST_MODEL:
                solution = self._solution(best.fixed, Elastic(kept=best.covered))
                solution.adopt(best.plan(), timer.share(0.8), resize=False)
                solution.offer(now=True)
                last = [self.drafting.ordered(state.last_plan)] if state.last_plan else []
                for draft in (*last, *self.last_draft):
                    solution.adopt(draft, timer.share(0.4))
                if self.size <= LARGEST_ROUNDED and not state.plant.setup_rule.whole_periods:
                    draft = self.relaxation.least_breaches(solution.model, timer.share(0.3))
                    solution.adopt(self.drafting.ordered(draft), timer.share(0.4))
                improver, patience = (
                    Neighbourhoods(solution),
                    STALLED // (1 + state.impossible),
                )
                side_by_side([lambda: self._improve(improver, timer, patience)] * state.lanes)

    def improve_and_prove(self, timer: Timer) -> None:
        """One lane drafts and improves. The other proves, rounds the LP, and then improves too."""
        state = self.state
        assert state.incumbent
        if self.size > LARGEST_MODEL:
            with state.long_step():
                self.drafting.thoroughly(timer, has_two_forms(state), alone=True)
            return
        with state.long_step():
            fixed = self._better_forms(state.incumbent.plan(), timer.share(0.2))
            improver = Neighbourhoods(self._solution(fixed, cuts=True))
        adopted = threading.Event()

        def improve() -> None:
            try:
                with state.long_step():
                    if not self.resumed:
                        self.drafting.thoroughly(timer, fixed, alone=False)
                        self.size_drafts(self.drafting.failed[-1:], timer.share(0.2), (fixed,))
                    self._adopt(improver.solution, timer)
            finally:
                adopted.set()
            self._improve(improver, timer)

        def prove_then_improve() -> None:
            self.prove(timer, fixed)
            adopted.wait(timer.left)
            self._adopt(improver.solution, timer)
            if self.size <= LARGEST_MONOLITHIC:
                self.solve_exactly(timer.share(0.5 if self.size <= 2 * TINY else 0.2))
                self._adopt(improver.solution, timer)
            self._improve(improver, timer)

        if state.lanes > 1:
            side_by_side([improve, prove_then_improve])
            return
        self.prove(timer.share(0.4), fixed)
        if self.size <= 2 * TINY:
            self.solve_exactly(timer.share(0.4))
        improve()

    def prove(self, timer: Timer, fixed: Flags | bool) -> None:
        rounds = self.may_round and not self.resumed
        with suppress(Expired), self.state.long_step():
            # An LP that is to be rounded cannot tell how long it will take.
            self.relaxation.prove(timer.share(0.5) if rounds else timer, rounds)
            if rounds:
                self.size_drafts(self._rounded(timer), timer.share(0.6), (fixed,))
            self.relaxation.prove_by_pegging(timer.share(0.25))

    def _adopt(self, solution: Solution, timer: Timer) -> None:
        """Makes the best plan so far the solution, unless it is that already."""
        best = self.state.incumbent
        assert best
        if best is not solution.last_plan:
            plan, solution.last_plan = best.plan(), best
            if not solution.adopt(plan, timer.share(0.5), resize=False):
                solution.adopt(plan, timer.share(0.3), reorder=True)
            solution.offer(now=True)

    def _improve(self, improver: Neighbourhoods, timer: Timer, patience: float = math.inf) -> None:
        """Ends in time to hand over what it has."""
        solution, whole = improver.solution, self.timer
        closing = (self.state.closing_seconds + 0.1) * (not timer.clock.counts_work)
        if solution.values is not None:
            improver.run(
                timer.until(lambda: whole.left < closing + 2 * solution.offer_seconds), patience
            )
            solution.offer(now=True)

    def _better_forms(self, plan: Plan, timer: Timer) -> Flags | bool:
        """Under a budget, each connected group takes fixed lots or rules, as suits these setups."""
        if not has_two_forms(self.state):
            return False
        groups, scores = self.state.plant.bill.groups, []
        for fixed in self.forms:
            solution, score = self._solution(fixed), np.full(len(groups), np.inf)
            if solution.adopt(plan, timer.share(0.5)) and solution.values is not None:
                solution.offer(now=True)
                score = total_by(groups, solution.model.cost.at(solution.values), groups.shape)
            scores.append(score)
        return np.asarray(scores[0] <= scores[1])[groups]
