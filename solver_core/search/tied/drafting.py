"""Plans for tied products that need no model, and the drafts that only a model can make hold."""

import itertools
from contextlib import suppress
from functools import partial

import numpy as np

from solver_core.domain.arrays import Flags
from solver_core.domain.plan import Plan
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.models.worst_case.budget import has_pinned_rule, on_a_box
from solver_core.search.candidate import Candidate, Measure
from solver_core.search.state import SearchState
from solver_core.search.strategy import Search, draft_quickly
from solver_core.search.tied.cascade import Cascade
from solver_core.search.tied.levels import Levels, Planning, cautions, unsequenced
from solver_core.search.tied.ordering import in_running_order
from solver_core.search.tied.resequencing import resequenced
from solver_core.search.tied.trimming import within_components

BARGAINING_SECONDS = 0.1  # for each level of a quick draft, and a little more in a large plant
MOST_ROUNDS = 3000
BEAMS = 100, 100, 1000, 8000
HURRIES = 0.3, 10.0  # see `in_running_order`


class Drafting:
    def __init__(self, state: SearchState) -> None:
        self.state, self.levels = state, Levels(state)
        self.cautions = list(cautions(state.plant))  # those not yet tried
        self.caution = self.cautions[0]  # the last one tried
        self.failed: list[Plan] = []  # drafts that did not hold as they were

    def quickly(self, timer: Timer, count: int | None = None) -> None:
        """So many ever more cautious drafts, until one holds."""
        state = self.state
        planning = partial(draft_quickly, seconds=BARGAINING_SECONDS + 5e-5 * state.size)
        for _ in self.cautions[:count]:
            if state.holds or (state.impossible and state.constructed):
                return
            self.caution = self.cautions.pop(0)
            self._by_levels(planning, timer)

    def thoroughly(self, timer: Timer, fixed: Flags | bool, alone: bool) -> None:
        """It takes a share of the time, and most of it if no model follows and it works `alone`."""
        state, plant = self.state, self.state.plant
        levels = int(plant.bill.level.max()) + 1
        with suppress(Expired):
            if plant.setup_rule.whole_periods:
                self._by_levels(
                    partial(_search_untied, share=1 / levels),
                    timer.share(0.4 if alone else 0.05 * levels),
                )
                self._resequence(timer.share(0.9 if alone else 0.3))
            elif plant.components:
                rules = np.full(len(plant.products), state.goal.adaptive) & ~np.asarray(fixed)
                plain = unsequenced(plant, self.caution.setup_share)
                plain = on_a_box(plain, rules | has_pinned_rule(plant))
                # A small plant gains more from the model.
                share = 0.8 if alone else np.interp(state.size, (500, 5000), (0.05, 0.5))
                rounds = min(state.size // 2, MOST_ROUNDS)
                self._offer(
                    Cascade(plain, state.goal, rules, state.rng).plan(timer.share(share), rounds)
                )
            else:
                self._by_levels(_search_untied, timer.share(0.8 if alone else 0.1))

    def ordered(self, plan: Plan, hurry: float = 1.0) -> Plan:
        return Plan(tuple(in_running_order(self.state.plant, plan.lots, hurry)))

    def _by_levels(self, planning: Planning, timer: Timer) -> None:
        with suppress(Expired):
            self._offer(self.levels.draft(self.caution, planning, timer))

    def _offer(self, draft: Plan) -> None:
        state = self.state
        for hurry in HURRIES[: 1 + bool(state.plant.changeovers)]:
            plan = self.ordered(draft, hurry)
            if candidate := Candidate.of(state.plant, state.goal, plan.lots):
                break
        state.offer(candidate)
        state.constructed |= candidate is not None
        if not (candidate and candidate.holds):
            self.failed.append(plan)
        if candidate and candidate.total(Measure.MISSING):
            trimmed = self.ordered(within_components(state.plant, candidate.plan()))
            state.offer(Candidate.of(state.plant, state.goal, trimmed.lots))

    def _resequence(self, timer: Timer) -> None:
        """Each machine in turn, with ever wider beams."""
        state, plant = self.state, self.state.plant
        for width, machine in itertools.product(BEAMS, range(len(plant.machines))):
            assert state.incumbent
            plan = resequenced(plant, state.incumbent.plan(), machine, width, timer)
            state.offer(Candidate.of(plant, state.goal, plan.lots))


def _search_untied(state: SearchState, timer: Timer, share: float = 1.0) -> None:
    Search(state, timer.share(share)).run()
