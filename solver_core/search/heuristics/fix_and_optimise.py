"""Fix and optimise: frees the setups of a few products and periods, and solves them again."""

import math
import time
from collections import deque
from dataclasses import dataclass

import numpy as np

from solver_core.domain.arrays import Ints
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Timer
from solver_core.search.candidate import BREACH, SCORE, Candidate
from solver_core.search.parts import least_breaches, optimise
from solver_core.search.state import SearchState

STEP_SECONDS = 0.3
NODES = 600
FIRST_SIZE = 100
# While steps fail, they get more time and nodes.
STEPS_PER_EFFORT = 10
MOST_EFFORT = 8


@dataclass
class Shape:
    """A kind of neighbourhood, with what it has earned lately."""

    products: int
    size: float  # how many setups it frees
    saved: float = 0.0
    seconds: float = 0.0


class FixAndOptimise:
    """Spends its time on the shapes that have been paying. Threads may share one."""

    def __init__(self, state: SearchState) -> None:
        self.state = state
        self.rng = np.random.default_rng(0)
        counts = sorted({min(count, len(state.plant.products)) for count in (1, 2, 4, 10, 24)})
        self.shapes = [Shape(count, FIRST_SIZE * (3 if count == 1 else 1)) for count in counts]
        self.failures = 0
        self.turns = deque(np.argsort(-state.plant.high.sum(axis=1)).tolist())

    def run(self, timer: Timer, patience: float = math.inf) -> None:
        """Until the timer ends, or `patience` steps in a row have brought nothing."""
        while not timer.expired() and self.state.incumbent and self.failures < patience:
            shape, started = self._pick(), time.monotonic()
            effort = min(1 + self.failures / STEPS_PER_EFFORT, MOST_EFFORT)
            seconds = effort * STEP_SECONDS
            saved = self._step(self.state.incumbent, shape, timer.within(4 * seconds), effort)
            spent = time.monotonic() - started
            self.failures = 0 if saved else self.failures + 1
            shape.size *= 1.1 if spent < seconds else 0.85
            shape.size = min(max(shape.size, 20), self.state.subproblem.size)
            shape.saved, shape.seconds = 0.8 * shape.saved + saved, 0.8 * shape.seconds + spent

    def _step(self, best: Candidate, shape: Shape, timer: Timer, effort: float) -> float:
        """Gives the saving, or its like for a plan that breaks limits."""
        state, goal = self.state, self.state.goal
        products, periods = self._neighbourhood(best, shape)
        part = best.part(products)
        free = np.zeros(part.setups.shape, dtype=bool)
        free[:, periods] = True
        subproblem = Subproblem.of(part.plant).keeping(part.setups, free)
        if part.holds:
            found = optimise(
                part.plant, goal, subproblem, timer, int(effort * NODES), part.total(SCORE)
            )
        else:
            found = least_breaches(part.plant, goal, subproblem, timer, nodes=10)
        if found is None:
            return 0.0
        if not state.offer_part(products, found):
            if state.incumbent is None or state.incumbent is best:
                return 0.0
            # The other thread has moved on: try the new setups in its plan.
            part = state.incumbent.part(products)
            subproblem = Subproblem.of(part.plant).keeping(
                np.where(free, found.setups, part.setups)
            )
            found = optimise(part.plant, goal, subproblem, timer, 1, part.total(SCORE))
            if found is None or not state.offer_part(products, found):
                return 0.0
        measure = SCORE if part.holds else BREACH
        return abs(1 - found.total(measure) / part.total(measure)) * (part.total(SCORE) + 1)

    def _pick(self) -> Shape:
        if untried := [shape for shape in self.shapes if not shape.seconds]:
            return untried[0]
        rates = np.array([shape.saved / shape.seconds for shape in self.shapes])
        odds = (rates / (rates.max() or 1)) ** 2 + 0.08
        return self.shapes[self.rng.choice(len(odds), p=odds / odds.sum())]

    def _neighbourhood(self, best: Candidate, shape: Shape) -> tuple[Ints, slice]:
        """A product and its rivals on one machine, over as many periods as the shape allows."""
        plant, subproblem, rng = self.state.plant, self.state.subproblem, self.rng
        if not best.holds:
            product = rng.choice(np.flatnonzero(best.figures[:, BREACH]))
        elif shape.products == 1:
            product = self.turns[0]
            self.turns.rotate(-1)
        else:
            product = rng.integers(len(plant.products))
        order = rng.random(len(plant.products))
        order[product] = -2
        if own := plant.routes_of(product):
            machine = plant.route_machine[rng.choice(own)]
            order[
                plant.route_product[(plant.route_machine == machine) & best.setups.any(axis=1)]
            ] -= 1
        products = np.sort(np.argsort(order)[: shape.products])
        choices = (subproblem.most > subproblem.least)[np.isin(plant.route_product, products)].sum()
        periods = len(plant.periods)
        length = min(max(round(shape.size / max(choices, 1) * periods), 3), periods)
        first = np.clip(rng.integers(periods) - length // 2, 0, periods - length)
        return products, slice(first, first + length)
