"""Whole plans, made product by product."""

import math
from contextlib import suppress

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.models.coverage import Elastic
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.candidate import Candidate, Measure
from solver_core.search.heuristics.planner import Choice, Planner
from solver_core.search.parts import least_breaches, model_of, optimise, solve_model
from solver_core.search.state import SearchState

PRODUCT_SECONDS = 1.0
LOT_SECONDS = 2e-5  # what making and auditing a lot is charged to a work clock


class Negotiation:
    """Products take turns to choose their best lots, given the hours that the others have taken."""

    def __init__(self, state: SearchState, planner: Planner) -> None:
        self.state, self.planner = state, planner
        self.capacity = state.subproblem.capacity
        self.load = np.zeros(self.capacity.shape)
        self.choices: dict[int, Choice] = {}

    @property
    def overload(self) -> Floats:
        return np.asarray(np.maximum(self.load - self.capacity * (1 + 1e-12), 0.0))

    def take_turns(self, prices: Floats, penalty: float, timer: Timer, noise: float = 0.0) -> None:
        """One round, in which an hour beyond capacity costs `penalty`.

        Each product sees the prices blurred by `noise`, which shakes it out of a poor habit.
        """
        rng = self.state.rng
        for product in rng.permutation(len(self.state.plant.products)).tolist():
            timer.check(self.planner.seconds_each)
            self._book(self.choices.pop(product, None), -1)
            seen = prices + noise * rng.standard_normal(prices.shape) if noise else prices
            choice = self.planner.best_of(product, seen, self.capacity - self.load, penalty)
            if choice is not None:
                self.choices[product] = choice
                self._book(choice, 1)

    def _book(self, choice: Choice | None, sign: int) -> None:
        if choice is not None:
            plant, route = self.state.plant, choice.route
            shifts = plant.route_machine[route], plant.route_shift[route], choice.period
            self.load[shifts] += sign * (choice.size / plant.rate[route] + plant.setup_time[route])

    def setups(self) -> Flags:
        setups = np.zeros(self.state.plant.max_lot.shape, dtype=bool)
        for choice in self.choices.values():
            setups[choice.route, choice.period] = True
        return setups

    def candidate(self) -> Candidate | None:
        """None while a machine is overloaded."""
        plant = self.state.plant
        lots = [*plant.pinned, *self.planner.lots(self.choices)]
        self.state.clock.charge(LOT_SECONDS * len(lots))
        return Candidate.of(plant, self.state.goal, lots)


def complete(state: SearchState, timer: Timer) -> None:
    """Solves each product that breaks a limit on the capacity left, largest first.

    It needs nothing but the model, so it gives a first plan for every kind of plant.
    """
    plant, goal = state.plant, state.goal
    state.offer(Candidate.of(plant, goal, plant.pinned))
    for index in np.argsort(-plant.high.sum(axis=1)):
        timer.check()
        assert state.incumbent
        if state.incumbent.figures[index, Measure.BREACH]:
            product, short = np.array([index]), timer.within(PRODUCT_SECONDS)
            alone = state.incumbent.part(product).plant
            subproblem = Subproblem.of(alone)
            found = optimise(alone, goal, subproblem, short, nodes=100)
            if found is None and _fails_alone(state, product, timer.within(PRODUCT_SECONDS)):
                state.prove(math.inf)
            short = timer.within(PRODUCT_SECONDS)
            state.offer_part(
                product, found or least_breaches(alone, goal, subproblem, short, 1, Elastic())
            )
    state.constructed = True


def _fails_alone(state: SearchState, product: np.ndarray, timer: Timer) -> bool:
    """Whether it is proven that the product breaks a limit even with the plant to itself."""
    if state.impossible:
        return False
    alone = state.plant.select(product)
    forms = [False, True] if state.goal.adaptive and "budget" in alone.features else [False]
    with suppress(Expired):
        for fixed in forms:
            subproblem = Subproblem.of(alone, fixed)
            model = model_of(alone, state.goal, subproblem, relaxed=True)
            if solve_model(model, Linear.of(0.0), timer, MipSettings(nodes=500)).bound < math.inf:
                return False
        return True
    return False
