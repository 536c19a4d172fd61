"""The phases of a search, and which of them suit the plant.

After a first plan it runs in two lanes: one proves a bound, and the other improves the plan.
"""

import itertools
import math
from contextlib import suppress

from solver_core.models import affine
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.search import best_effort
from solver_core.search.bounds import lagrangian, lower_bounds
from solver_core.search.candidate import Measure
from solver_core.search.exact.full_affine import solve_affine
from solver_core.search.exact.monolithic import has_two_forms, prove_by_relaxation, solve_monolithic
from solver_core.search.heuristics import drafts, runs
from solver_core.search.heuristics.construct import complete
from solver_core.search.heuristics.fix_and_optimise import FixAndOptimise
from solver_core.search.heuristics.warm_start import repair
from solver_core.search.parts import optimise
from solver_core.search.state import SearchState
from solver_core.search.supervise import side_by_side

# Sizes count the setups to decide.
TINY_CLSP, TINY_DLSP = 150, 600  # SCIP usually proves the optimum within TINY_SECONDS
TINY_SECONDS = 0.5
LARGEST_MONOLITHIC = 1500
LAGRANGIAN_SECONDS = 1.5
# A CLSP's search with less time than both of these would spend it on building whole models.
HURRIED_SECONDS, HURRIED_SECONDS_PER_SETUP = 1.0, 0.006
POLISH_SECONDS = 3.0
MOST_EXACT_SHARES = 5000
STALLED = 25  # steps without a saving, after which the bound is worth more work
# Each negotiation's share of the prices, and its rounds. The penalty on overload does the rest.
QUICK = ((0.8, 8),)
THOROUGH = ((0.8, 60), (0.65, 60), (0.9, 60))
NOTICEABLE = 3e-4  # a saving, as a share of the operating cost


def find_any_plan(state: SearchState, timer: Timer) -> None:
    """The quick phases alone, for a caller that wants a plan that holds and no more."""
    quick = Search(state, timer)
    quick.prove_from_data()
    quick.make_first_plan()
    quick.negotiate(timer.share(0.6), QUICK)  # it also shares out the hours if no plan can hold
    if not state.impossible:
        quick.look_for_a_guarantee(timer)


def draft_quickly(state: SearchState, timer: Timer, seconds: float) -> None:
    """Products take turns. If that does not hold, they bargain for some `seconds`."""
    quick = Search(state, timer.until(lambda: state.holds))
    quick.make_first_plan()
    quick.negotiate(quick.timer.share(0.3).within(seconds), QUICK)


class Search:
    def __init__(self, state: SearchState, timer: Timer) -> None:
        self.state, self.timer = state, timer.until(state.settled)
        self.drafts = drafts.Drafts(state) if drafts.supports(state) else None
        self.improver = FixAndOptimise(state)
        self.whole_periods = state.plant.setup_rule.whole_periods
        self.size = state.size
        enough = min(HURRIED_SECONDS, HURRIED_SECONDS_PER_SETUP * self.size)
        self.hurried = bool(self.drafts) and not self.whole_periods and timer.left < enough

    def run(self) -> None:
        state, timer = self.state, self.timer
        timer.check()
        if self.size <= LARGEST_MONOLITHIC:
            self.prove_from_data()
        self.repair_last_plan()
        tiny = self.size <= (TINY_DLSP if self.whole_periods else TINY_CLSP)
        if tiny and not (state.impossible or self.hurried):
            self.solve_exactly(timer.share(0.7).within(TINY_SECONDS))
        self.make_first_plan()
        if self.size > LARGEST_MONOLITHIC:
            self.prove_from_data()
        if not (state.holds or state.impossible) and state.plant.lot_multiple.any():
            with suppress(Expired):  # paths only estimate what rounding does to the stock
                complete(state, timer.share(0.2))
        if not state.holds:
            self.refill()
            self.cover_the_forecast()
        if not state.impossible:
            self.find_prices(timer.share(0.1))
        if not state.holds and not state.impossible:
            self.negotiate(timer.share(0.3), QUICK + THOROUGH[:1])
            self.look_for_a_guarantee(timer.share(0.2))
        if not (state.holds or self.hurried):
            self.cover_in_layers(timer.share(0.6))
        possible = timer.until(lambda: state.impossible)
        if state.lanes > 1:
            side_by_side(
                [lambda: self.prove_then_improve(possible), lambda: self.improve(possible)]
            )
        else:
            self.negotiate(possible.share(0.1), QUICK)
            if not self.hurried:
                self.prove(possible.share(0.5))
            self.improve(possible)
        if state.impossible:
            self.polish_best_effort()

    def prove_from_data(self) -> None:
        plant = self.state.plant
        if lower_bounds.supports(plant):
            short = (
                lower_bounds.lacks_capacity(plant) or best_effort.reachable_share(self.state) < 1
            )
            self.state.prove(
                math.inf if short else lower_bounds.hindsight_bound(plant, self.state.goal)
            )

    def repair_last_plan(self) -> None:
        state = self.state
        nothing_to_resize = self.whole_periods and state.holds
        if state.last_setups is not None and not (state.impossible or nothing_to_resize):
            repair(state, self.timer.share(1 / 3), state.last_setups)

    def make_first_plan(self) -> None:
        self.timer.check()
        if self.drafts:
            self.drafts.first_plan(self.timer)
        if not self.state.constructed:
            complete(self.state, self.timer)

    def refill(self) -> None:
        fixed = self.drafts.subproblem.fixed if self.drafts else False
        best_effort.refill(self.state, fixed, self.timer.share(0.9))

    def cover_the_forecast(self) -> None:
        """A first plan that breaks limits may have starved some products, so this comes at once."""
        state = self.state
        before = state.incumbent
        if before and before.covered is None and best_effort.reachable_share(state) >= 0:
            best_effort.cover_share(state, 0.0, self.timer.share(0.25), find_any_plan)
            if state.incumbent is not before:
                self.refill()

    def find_prices(self, timer: Timer) -> None:
        if self.drafts and self.drafts.planner:
            with self.state.long_step():
                self.drafts.find_prices(timer, is_bound=runs.supports(self.state.plant))

    def negotiate(self, timer: Timer, attempts: tuple[tuple[float, int], ...]) -> None:
        for price_share, rounds in attempts:
            if self.drafts and self.drafts.planner and self.state.incumbent and not timer.expired():
                with self.state.long_step():
                    self.drafts.negotiate(timer, price_share, rounds)

    def look_for_a_guarantee(self, timer: Timer) -> None:
        """For when no draft holds: a short search of the whole model, or a proof that none can."""
        state = self.state
        with suppress(Expired):
            if not state.holds and self.size <= best_effort.LARGEST_LP:
                prove_by_relaxation(state, timer.share(0.5))
        with suppress(Expired):
            if not (state.holds or state.impossible) and self.size <= LARGEST_MONOLITHIC:
                state.offer(
                    optimise(state.plant, state.goal, state.subproblem, timer.share(0.5), 10)
                )
            if not (state.holds or state.impossible):
                complete(state, timer)

    def cover_in_layers(self, timer: Timer) -> None:
        state = self.state
        timer = timer.until(lambda: state.holds)
        if state.incumbent and state.incumbent.covered is None:
            best_effort.shrink_breaches(state, timer.share(0.4))
        best_effort.widen_cover(state, timer.share(0.6), find_any_plan)
        searched = best_effort.shrink_breaches(state, timer)
        state.exhausted |= searched and state.impossible and self.size <= TINY_DLSP

    def polish_best_effort(self) -> None:
        """With no gap to close, it goes on while steps pay, and leaves time for remedies."""
        state = self.state
        spent = state.clock.now() - state.started
        timer = self.timer.share(0.5).within(max(POLISH_SECONDS, 2 * spent))
        side_by_side([lambda: self.improver.run(timer, STALLED // 2)] * state.lanes)

    def prove(self, timer: Timer) -> None:
        """The bound's lane."""
        state = self.state
        with suppress(Expired):
            timer.check()
            if self.whole_periods:
                self.find_prices(timer.share(0.5))
            elif lagrangian.supports(state.plant) and state.incumbent:
                # A small plant leaves most of a long search to the whole model.
                short = timer.within(max(0.15 * timer.left, LAGRANGIAN_SECONDS))
                small = self.size <= LARGEST_MONOLITHIC
                lagrangian.Lagrangian(state, short if small else timer).raise_bound()
        if self.size <= LARGEST_MONOLITHIC:
            self.improver.run(timer.share(0.15), patience=STALLED if state.holds else 0)
            self.solve_exactly(timer)

    def prove_then_improve(self, timer: Timer) -> None:
        self.prove(timer)
        self.improver.run(timer)

    def improve(self, timer: Timer) -> None:
        """The plan's lane: new drafts and fix and optimise in turn, with more time for the one
        that last paid."""
        state, clock, ratio = self.state, timer.clock, 1.0
        self.negotiate(timer.share(0.5), QUICK)
        for attempt in itertools.cycle(THOROUGH):
            if timer.expired() or not state.incumbent:
                return
            before, started = state.incumbent, clock.now()
            self.negotiate(timer.share(0.25), (attempt,))
            drafted, seconds = state.incumbent, max(clock.now() - started, 0.1)
            if drafted.beats(before, margin=NOTICEABLE * before.total(Measure.OPERATING)):
                ratio = 0.2
            self.improver.run(timer.within(ratio * seconds))
            paid = state.incumbent.beats(
                drafted, margin=NOTICEABLE * drafted.total(Measure.OPERATING)
            )
            ratio *= 3 if paid else 1.5

    def solve_exactly(self, timer: Timer) -> None:
        """The whole model, then if need be the one that prices the compact rules exactly."""
        state = self.state
        shares = affine.count_coefficients(state.plant, state.subproblem)
        few_shares = shares <= MOST_EXACT_SHARES and affine.supports(state.plant)
        with suppress(Expired):
            if not solve_monolithic(state, timer):
                return
            if state.gap_reached() or state.impossible or not state.goal.adaptive:
                ended = True
            elif few_shares:
                ended = solve_affine(state, timer, shares_only=True)
            else:
                ended = not (state.plant.lot_step.any() or has_two_forms(state))
            state.exhausted |= ended and state.holds
