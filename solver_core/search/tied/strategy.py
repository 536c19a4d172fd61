"""The phases of a search for tied products.

Drafts give a first plan. It becomes a solution of the whole plant's model, which one lane improves
piece by piece while the other proves a bound.
"""

import itertools
import math
import threading
from contextlib import suppress
from functools import partial

import numpy as np

from solver_core.domain.arrays import Flags, total_by
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.models.coverage import Elastic
from solver_core.models.factory import pegging
from solver_core.models.solvers.highs import lp_bound
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.models.subproblem import Subproblem
from solver_core.models.worst_case.budget import has_pinned_rule, on_a_box
from solver_core.search import best_effort
from solver_core.search.bounds import lower_bounds
from solver_core.search.candidate import Candidate
from solver_core.search.exact.monolithic import has_two_forms, needs_relaxing, solve_monolithic
from solver_core.search.parts import audited, least_breaches, model_of, solve_model
from solver_core.search.state import SearchState
from solver_core.search.strategy import STALLED, Search, draft_quickly
from solver_core.search.supervise import side_by_side
from solver_core.search.tied.cascade import Cascade
from solver_core.search.tied.levels import Caution, Levels, Planning, cautions, unsequenced
from solver_core.search.tied.neighbourhoods import Neighbourhoods
from solver_core.search.tied.ordering import in_running_order
from solver_core.search.tied.relaxation import Relaxation
from solver_core.search.tied.resequencing import resequenced
from solver_core.search.tied.solution import Solution

# Sizes count the setups to decide, and a tenth of the changes that could lead to them.
TINY, TINY_SECONDS = 150, 1.0
LARGEST_MONOLITHIC = 700
LARGEST_MODEL = 150_000  # a larger one would take gigabytes
LARGEST_ROUNDED = 4000
DRAFT_SECONDS = 0.1  # for the products of a level to bargain
MOST_ROUNDS = 3000
BEAMS = 100, 100, 1000, 8000


def supports(plant: Plant) -> bool:
    return plant.ties_products or "suppliers" in plant.features


def _find_any_plan(state: SearchState, timer: Timer) -> None:
    TiedSearch(state, timer).make_first_plan(timer)


def _search_untied(state: SearchState, timer: Timer) -> None:
    Search(state, timer).run()


class TiedSearch:
    def __init__(self, state: SearchState, timer: Timer) -> None:
        self.state, self.timer, plant = state, timer.until(state.settled), state.plant
        self.levels, self.relaxation = Levels(state), Relaxation(state)
        self.rounded = False  # the LP's setups have been tried
        self.drafts: list[Plan] = []  # those that did not hold as they were
        self.resumed = False  # the last plan's setups still hold
        self.fixed: Flags | bool = False  # see `Subproblem`
        self.caution = next(cautions(plant))
        changes = len(plant.sequencing.entries[0]) * len(plant.periods) / plant.setup_rule.shifts
        self.size = state.size + changes / 10

    def run(self) -> None:
        state, timer = self.state, self.timer
        timer.check()
        short = lower_bounds.lacks_capacity(state.plant)
        state.prove(math.inf if short else state.goal.unavoidable(state.plant))
        if state.last_plan is not None:
            self.drafts.append(
                Plan(tuple(in_running_order(state.plant, state.last_plan.lots, 1.0)))
            )
            self.size_drafts(timer.share(0.25))
        self.resumed = state.holds
        if not state.holds:
            self.make_first_plan(timer.share(0.5))
        state.constructed = state.incumbent is not None
        if self.size <= TINY and not state.impossible:
            self.solve_exactly(timer.share(0.6).within(TINY_SECONDS))
        if not state.holds:
            self.look_for_a_guarantee(timer.share(0.4))
        if not state.holds:
            self.do_the_best(timer)
        if state.holds:
            self.improve_and_prove(timer)

    def make_first_plan(self, timer: Timer) -> None:
        """Ever more cautious drafts until one holds, and then the model's help."""
        state, timer = self.state, timer.until(lambda: self.state.holds)
        for caution in cautions(state.plant):
            self.caution, seconds = caution, DRAFT_SECONDS + 5e-5 * state.size
            self._draft(caution, partial(draft_quickly, seconds=seconds), timer)
            if state.holds or state.impossible:
                return
        if self.can_round:
            with suppress(Expired):
                self.drafts += self._rounded(timer.share(0.5))[::-1]
        self.size_drafts(timer)

    @property
    def can_round(self) -> bool:
        return self.size <= LARGEST_ROUNDED and not self.state.plant.setup_rule.whole_periods

    def _rounded(self, timer: Timer) -> list[Plan]:
        self.rounded, plant = True, self.state.plant
        drafts = self.relaxation.drafts(timer)
        return [Plan(tuple(in_running_order(plant, plan.lots, 1.0))) for plan in drafts]

    def _draft(self, caution: Caution, planning: Planning, timer: Timer) -> None:
        with suppress(Expired):
            self._offer_draft(self.levels.draft(caution, planning, timer))

    def _offer_draft(self, draft: Plan) -> None:
        plan, candidate = self.levels.ordered(draft)
        self.state.offer(candidate)
        self.state.constructed |= candidate is not None
        if not (candidate and candidate.holds):
            self.drafts.append(plan)

    def _forms(self) -> tuple[bool, ...]:
        """Under a budget: whether lots are fixed."""
        return (True, False) if has_two_forms(self.state) else (False,)

    def _solution(
        self, fixed: Flags | bool, elastic: Elastic | None = None, cuts: bool = True
    ) -> Solution:
        state = self.state
        self.timer.check(0.01 + 2e-5 * self.size)
        model = model_of(state.plant, state.goal, Subproblem.of(state.plant, fixed), elastic)
        if cuts and elastic is None:
            model.tighten()
        return Solution(state, model)

    def size_drafts(self, timer: Timer) -> None:
        """The model can often mend a draft: it sees all levels at once, and lets lots adapt."""
        drafts, self.drafts = self.drafts[::-1], []
        with suppress(Expired):
            for fixed in self._forms() if self.size <= LARGEST_MODEL else ():
                solution = self._solution(fixed, cuts=False)
                if any(solution.adopt(plan, timer.share(0.5)) for plan in drafts):
                    solution.offer(now=True)

    def solve_exactly(self, timer: Timer) -> None:
        state, ended = self.state, True
        with suppress(Expired):
            for done, fixed in enumerate(forms := self._forms()):
                ended &= solve_monolithic(state, timer.share(1 / (len(forms) - done)), fixed)
            relaxed = needs_relaxing(state) or len(forms) > 1
            state.exhausted |= ended and state.holds and not relaxed

    def look_for_a_guarantee(self, timer: Timer) -> None:
        """For when no draft holds: a proof that no plan can, or a short search of the model."""
        state, plant, proofs = self.state, self.state.plant, []
        if state.impossible or self.size > LARGEST_MODEL:
            return
        with suppress(Expired):
            for fixed in self._forms():
                subproblem = Subproblem.of(plant, fixed)
                model = model_of(plant, state.goal, subproblem, relaxed=needs_relaxing(state))
                bound = lp_bound(model.program, model.cost.sum(), timer.share(0.5))
                if bound < math.inf and self.size <= 3 * LARGEST_MONOLITHIC and not state.holds:
                    model = model_of(plant, state.goal, subproblem)
                    how = MipSettings(solutions=1)
                    found = solve_model(model, model.cost.sum(), timer.share(0.5), how)
                    state.offer(audited(plant, model, found.variables, self.timer))
                    bound = bound if needs_relaxing(state) else found.bound
                proofs.append(bound == math.inf)
            # Under a budget, a plan that mixes the two forms might still hold.
            if all(proofs) and (len(proofs) == 1 or np.isinf(plant.max_stock).all()):
                state.prove(math.inf)

    def do_the_best(self, timer: Timer) -> None:
        """Shrinks the breaches, widens the share of the band that is covered, and shrinks again."""
        state, timer = self.state, timer.until(lambda: self.state.holds)
        if state.incumbent is None:
            state.offer(Candidate.of(state.plant, state.goal, state.plant.pinned))
        if state.incumbent is None or self.size <= LARGEST_MONOLITHIC:
            subproblem = Subproblem.of(state.plant, True)
            short = timer.share(0.3)
            state.offer(least_breaches(state.plant, state.goal, subproblem, short, 100, Elastic()))
        state.constructed = state.incumbent is not None
        if state.incumbent and state.incumbent.covered is None:
            best_effort.cover_share(state, 0.0, timer.share(0.15), _find_any_plan)
        if not state.impossible or (state.incumbent and state.incumbent.covered is None):
            self._shrink_breaches(timer.share(0.5))
        if state.incumbent and state.incumbent.covered is not None:
            best_effort.widen_cover(state, timer.share(0.4), _find_any_plan)
            self._shrink_breaches(timer)

    def _shrink_breaches(self, timer: Timer) -> None:
        state, best = self.state, self.state.incumbent
        if best is None or self.size > LARGEST_MODEL:
            return
        with suppress(Expired):
            solution = self._solution(best.fixed, Elastic(kept=best.covered))
            if solution.adopt(best.plan(), timer.share(0.5), resize=False):
                patience = STALLED // 2 if state.impossible else 2 * STALLED
                improver = Neighbourhoods(solution)
                side_by_side([lambda: self._improve(improver, timer, patience)] * state.lanes)

    def improve_and_prove(self, timer: Timer) -> None:
        """One lane drafts and improves. The other proves, rounds the LP, and then improves too."""
        state = self.state
        if self.size > LARGEST_MODEL:
            self.draft_thoroughly(timer.share(0.8))
            return
        assert state.incumbent
        with state.long_step():
            self.fixed = self._better_forms(state.incumbent.plan(), timer.share(0.2))
            improver = Neighbourhoods(self._solution(self.fixed))
        adopted = threading.Event()

        def improve() -> None:
            try:
                with state.long_step():
                    self.draft_thoroughly(timer)
                    self._adopt(improver.solution, timer)
            finally:
                adopted.set()
            self._improve(improver, timer)

        def prove(timer: Timer) -> None:
            with suppress(Expired), state.long_step():
                rounds = self.can_round and not (self.rounded or self.resumed)
                rounds &= not pegging.supports(
                    improver.solution.model
                )  # there, `Cascade` is better
                self.relaxation.prove(timer, rounds or self.rounded)
                for plan in self._rounded(timer) if rounds else ():
                    improver.solution.adopt(plan, timer.share(0.15))
            if self.size <= LARGEST_MONOLITHIC:
                self.solve_exactly(timer.share(0.5))

        def prove_then_improve() -> None:
            prove(timer)
            adopted.wait(timer.left)
            self._improve(improver, timer)

        if state.lanes > 1:
            side_by_side([improve, prove_then_improve])
        else:
            prove(timer.share(0.5))
            improve()

    def draft_thoroughly(self, timer: Timer) -> None:
        """A replan that holds keeps its setups instead."""
        state, plant = self.state, self.state.plant
        if state.options.calm and self.resumed:
            return
        with suppress(Expired):
            if plant.setup_rule.whole_periods:
                self._draft(self.caution, _search_untied, timer.share(0.05))
                self._resequence(timer.share(0.3))
            elif plant.components:
                rules = np.full(len(plant.products), state.goal.adaptive) & ~np.asarray(self.fixed)
                plain = on_a_box(
                    unsequenced(plant, self.caution.setup_share), rules | has_pinned_rule(plant)
                )
                # A small plant gains more from the model.
                share = np.interp(self.size, (500, 5000), (0.05, 0.5))
                cascade = Cascade(plain, state.goal, rules, state.rng)
                self._offer_draft(
                    cascade.plan(timer.share(share), int(min(self.size / 2, MOST_ROUNDS)))
                )
            else:
                self._draft(
                    self.caution,
                    _search_untied,
                    timer.share(0.1 + 0.8 * (self.size > LARGEST_MODEL)),
                )

    def _resequence(self, timer: Timer) -> None:
        """Each machine in turn, with ever wider beams."""
        state, plant = self.state, self.state.plant
        for width, machine in itertools.product(BEAMS, range(len(plant.machines))):
            assert state.incumbent
            plan = resequenced(plant, state.incumbent.plan(), machine, width, timer)
            state.offer(Candidate.of(plant, state.goal, plan.lots))

    def _adopt(self, solution: Solution, timer: Timer) -> None:
        """The best plan so far, and the last draft that only the model can make hold."""
        assert self.state.incumbent
        best = self.state.incumbent.plan()
        for plan in (best, *self.drafts[-1:]):
            if not (plan is best and solution.adopt(plan, timer.share(0.5), resize=False)):
                solution.adopt(plan, timer.share(0.2), reorder=plan is best)
        solution.offer(now=True)

    def _improve(self, improver: Neighbourhoods, timer: Timer, patience: float = math.inf) -> None:
        """Ends in time to hand over what it has."""
        solution = improver.solution
        if solution.values is not None:
            closing = (self.state.closing_seconds + 0.1) * (not timer.clock.counts_work)
            improver.run(
                timer.until(lambda: self.timer.left < closing + 2 * solution.offer_seconds),
                patience,
            )
            solution.offer(now=True)

    def _better_forms(self, plan: Plan, timer: Timer) -> Flags | bool:
        """Under a budget, each connected group takes fixed lots or rules, as suits these setups."""
        state, scores = self.state, []
        if not has_two_forms(state):
            return False
        groups = state.plant.bill.groups
        for fixed in self._forms():
            solution, score = self._solution(fixed, cuts=False), np.full(len(groups), np.inf)
            if solution.adopt(plan, timer.share(0.5)) and solution.values is not None:
                solution.offer(now=True)
                score = total_by(groups, solution.model.cost.at(solution.values), groups.shape)
            scores.append(score)
        return np.asarray(scores[0] <= scores[1])[groups]
