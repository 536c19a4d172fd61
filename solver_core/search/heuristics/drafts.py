"""Plans without a search: products negotiate for capacity, and an LP then sizes their lots."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.plant import Plant
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.search.candidate import Candidate, Measure
from solver_core.search.heuristics import dispatch, paths, runs
from solver_core.search.heuristics.construct import LOT_SECONDS, Negotiation
from solver_core.search.heuristics.planner import Planner
from solver_core.search.parts import optimise
from solver_core.search.state import SHARE_OF_SETUP, SearchState
from solver_core.search.subgradient import subgradient_ascent

FORESIGHTS = (1, 0, 2, 4, 8, 16, 64)
LAST_STEP = 2e-4  # of the prices, as a share of the operating cost
# The next two are in operating costs per hour used.
PENALTIES = np.geomspace(0.6, 50, 11)  # on an hour beyond capacity
NOISE = 0.04
RUN_SHARE = 0.25  # a DLSP's conflict takes a whole run, where a CLSP's takes a part of a lot
MOST_LOTS_TO_SIZE = 40_000
MOST_LOSING_LOTS_TO_SIZE = 500  # of products that may lose sales, whose LP is far slower
MOST_BATCHES_TO_SIZE = 150  # lots with a multiple, which take a MIP


def supports(state: SearchState) -> bool:
    return paths.supports(state.plant) or dispatch.supports(state.plant)


def _favouring_last_setups(state: SearchState) -> Plant:
    """The plant with a fee on new setups, or each draft would pick anew among alike machines."""
    plant = state.plant
    if state.last_setups is None or not state.options.calm:
        return plant
    fee = np.where(state.last_setups, -SHARE_OF_SETUP, SHARE_OF_SETUP)
    return replace(plant, setup_cost=plant.setup_cost * (1 + fee))


class Drafts:
    def __init__(self, state: SearchState) -> None:
        self.state, self.subproblem = state, state.subproblem
        self.planner: Planner | None = None

    def first_plan(self, timer: Timer) -> None:
        """As quickly as possible. It may break stock limits."""
        state = self.state
        if dispatch.supports(state.plant):
            self.planner = runs.Runs(state.plant, state.goal, self.subproblem, timer)
            for foresight in FORESIGHTS:
                lots = dispatch.dispatch(state.plant, self.subproblem, foresight, timer)
                self._offer(Candidate.of(state.plant, state.goal, lots))
                if state.holds:
                    break
            with suppress(Expired):
                self._take_turns(timer.share(0.2))
        elif state.goal.adaptive and "budget" in state.plant.features:
            self._choose_forms(timer)
        else:
            self._first_come_first_served(False, timer)

    def _first_come_first_served(self, fixed: Flags | bool, timer: Timer) -> Candidate | None:
        state = self.state
        self.subproblem = replace(state.subproblem, fixed=np.full(len(state.plant.products), fixed))
        self.planner = paths.Paths(_favouring_last_setups(state), state.goal, self.subproblem)
        return self._take_turns(timer)

    def _take_turns(self, timer: Timer) -> Candidate | None:
        assert self.planner
        negotiation = Negotiation(self.state, self.planner)
        negotiation.take_turns(self.state.prices, np.inf, timer)
        return self._offer(negotiation.candidate())

    def _choose_forms(self, timer: Timer) -> None:
        """Under a budget, each product takes fixed lots or rules, whichever served it better."""
        fixed, ruled = (self._first_come_first_served(form, timer) for form in (True, False))
        if fixed and ruled:
            more = ruled.figures - fixed.figures
            breach, cost = more[:, Measure.BREACH], more[:, Measure.SCORE]
            self._first_come_first_served(np.where(breach != 0, breach > 0, cost >= 0), timer)

    def _offer(self, candidate: Candidate | None) -> Candidate | None:
        self.state.offer(candidate)
        self.state.constructed |= candidate is not None
        return candidate

    @property
    def _operating_cost(self) -> float:
        return self.state.incumbent.total(Measure.OPERATING) if self.state.incumbent else 0.0

    def find_prices(self, timer: Timer, is_bound: bool) -> None:
        """Raises the price of overloaded shifts until the products' best lots nearly fit."""
        state, planner, scale = self.state, self.planner, self._operating_cost
        assert planner

        def best_of_all(prices: Floats) -> tuple[float, Floats]:
            timer.check(planner.seconds_each * len(state.plant.products) / 4)
            return planner.best_of_all(prices)

        # A path's cost leaves out the materials.
        best = state.incumbent
        steps = (
            best.total(Measure.OBJECTIVE) if best and is_bound else scale,
            (LAST_STEP / 5 if is_bound else LAST_STEP) * scale,
        )
        with suppress(Expired):
            for prices, value in subgradient_ascent(
                best_of_all, self.subproblem.capacity, state.prices, *steps
            ):
                state.prices = prices
                if is_bound:
                    state.prove(value)

    def negotiate(self, timer: Timer, price_share: float, rounds: int) -> None:
        """Anneals a draft for at most so many `rounds`, then raises the penalty until it fits.

        A draft that overloads a little often fits once part of a lot is made earlier, and is then
        cheaper than one whose lots fit whole.
        """
        state, best = self.state, self.state.incumbent
        assert self.planner
        assert best
        negotiation, prices = Negotiation(state, self.planner), price_share * state.prices
        cost = max(self._operating_cost, 1e-9 * best.total(Measure.SCORE), 1e-100)
        per_hour = cost / (best.load.sum() or 1)
        if state.plant.setup_rule.whole_periods:
            per_hour *= RUN_SHARE
        with suppress(Expired):
            annealing = timer.share(0.5)
            seconds = annealing.left
            for done in range(rounds):
                if (way := max(done / rounds, 1 - annealing.left / (seconds or 1))) >= 1:
                    break
                penalty = per_hour * PENALTIES[0] * (0.05 + 0.95 * way)
                negotiation.take_turns(prices, penalty, timer, NOISE * per_hour * (1 - way))
            bargaining = timer.share(0.6)
            for penalty in PENALTIES:
                negotiation.take_turns(prices, penalty * per_hour, timer)
                # Where sales may be lost every draft holds, so only the last is worth sizing.
                if not state.plant.may_lose.any() and self._size(negotiation.setups(), timer):
                    return
                if not negotiation.overload.any() or bargaining.expired():
                    break
            for share in self._last_rounds(negotiation):
                negotiation.take_turns(share * prices, np.inf, timer)
                self._offer(negotiation.candidate())
            self._size(negotiation.setups(), timer)

    def _last_rounds(self, negotiation: Negotiation) -> tuple[float, ...]:
        """The shares of the prices in the rounds that allow no overload.

        No LP follows in a DLSP, so its products end by taking whatever has been left free.
        """
        if self.state.plant.setup_rule.whole_periods:
            return 1.0, 0.5, 0.0
        return (1.0, 0.5) if negotiation.overload.any() else (1.0,)

    def _size(self, setups: Flags, timer: Timer) -> bool:
        """Sizes a draft's lots by an LP. Whether it then holds."""
        state, plant = self.state, self.state.plant
        state.note_promising(setups)
        losing = setups[plant.may_lose[plant.route_product]].sum()
        too_many = setups.sum() > MOST_LOTS_TO_SIZE or losing > MOST_LOSING_LOTS_TO_SIZE
        too_many |= setups[plant.lot_multiple[plant.route_product] > 0].sum() > MOST_BATCHES_TO_SIZE
        if plant.setup_rule.whole_periods or too_many:
            return False
        state.clock.charge(LOT_SECONDS * setups.sum())
        found = optimise(state.plant, state.goal, self.subproblem.keeping(setups), timer, nodes=20)
        return bool(self._offer(found) and found and found.holds)
