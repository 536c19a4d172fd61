"""The loop of fix and optimise: it tries kinds of neighbourhood, and sizes them to its pace."""

import logging
import math
from dataclasses import dataclass

import numpy as np

from solver_core.models.solvers.timer import Timer
from solver_core.search.state import SearchState

log = logging.getLogger(__name__)

STEP_SECONDS = 0.15
NODES = 400
FIRST_SIZE = 60
# While steps fail, they get more time and nodes.
STEPS_PER_EFFORT = 20
MOST_EFFORT = 8


@dataclass
class Shape:
    """A kind of neighbourhood, with what it has earned lately."""

    products: int
    narrow: bool  # what that means is up to the improver
    size: float = FIRST_SIZE  # how many setups it frees
    saved: float = 0.0
    seconds: float = 0.0


class Improver:
    """Spends its time on the shapes that have been paying. Threads may share one."""

    def __init__(self, state: SearchState, shapes: list[Shape]) -> None:
        self.state, self.rng, self.shapes = state, state.rng, shapes
        self.failures = 0

    def step(self, shape: Shape, timer: Timer, effort: float) -> float:
        """Solves one neighbourhood, and gives the money saved."""
        raise NotImplementedError

    def run(self, timer: Timer, patience: float = math.inf) -> None:
        """Until the timer ends, or `patience` steps in a row have brought nothing."""
        clock, most = timer.clock, self.state.subproblem.size
        while not timer.expired() and self.state.incumbent and self.failures < patience:
            shape, started = self._pick(), clock.now()
            effort = min(1 + self.failures / STEPS_PER_EFFORT, MOST_EFFORT)
            seconds = effort * STEP_SECONDS
            clock.charge(0.002)
            saved = self.step(shape, timer.within(4 * seconds + 0.2), effort)
            spent = clock.now() - started
            self.failures = 0 if saved else self.failures + 1
            growth = 1.15 if spent < seconds else 0.8 if spent < 4 * seconds else 0.6
            shape.size = min(max(shape.size * growth, 15), most + 1)
            shape.saved, shape.seconds = 0.85 * shape.saved + saved, 0.85 * shape.seconds + spent
            log.debug("%s in %.2f s: %g saved", shape, spent, saved)

    def _pick(self) -> Shape:
        if untried := [shape for shape in self.shapes if not shape.seconds]:
            return untried[self.rng.integers(len(untried))]
        rates = np.array([shape.saved / (shape.seconds or 1) for shape in self.shapes])
        odds = (rates / (rates.max() or 1)) ** 2 + 0.06
        return self.shapes[self.rng.choice(len(odds), p=odds / odds.sum())]
