"""Fix and optimise: frees the setups of a few products and periods, and solves them again."""

import os
import time
from collections import deque
from dataclasses import dataclass

import numpy as np

from solver_core.domain.plant import Ints
from solver_core.models.room import Room
from solver_core.models.timer import Timer
from solver_core.search.candidate import BREACH, SCORE, Candidate
from solver_core.search.parts import least_breaches, optimise
from solver_core.search.record import Record

STEP_SECONDS = float(os.environ.get('STEP',0.25))
NODES = int(os.environ.get('NODES',300))
SIZE = int(os.environ.get('SIZE',100))


@dataclass
class Shape:
    """A kind of neighbourhood, with what it has earned lately."""

    products: int
    size: float  # how many setups it frees
    saved: float = 0.0
    seconds: float = 0.0
    n:int=0
    ts:float=0
    tg:float=0


class Improver:
    """Spends its time on the shapes that have been paying. Threads may share one."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.rng = np.random.default_rng(int(os.environ.get('SEED',0)))
        count = len(record.plant.products)
        sizes = {min(products, count) for products in (1, 2, 4, 10, 24)}
        self.shapes = [Shape(products, SIZE * (3 if products == 1 else 1)) for products in sorted(sizes)]
        self.turns = deque(np.argsort(-record.plant.high.sum(axis=1)).tolist())

    def run(self, timer: Timer, patience: int | None = None) -> None:
        """Until the timer ends, or `patience` steps in a row have brought nothing."""
        failures = 0
        while not timer.expired() and self.record.best and failures != patience:
            before = self.record.best
            self._step(before, timer)
            failures = failures + 1 if self.record.best is before else 0
        if os.environ.get('DBG'): print([(s.products,round(s.size),s.n,round(s.ts,1),round(s.tg)) for s in self.shapes])

    def _step(self, best: Candidate, timer: Timer) -> None:
        shape, started = self._pick(), time.monotonic()
        products, periods = self._neighbourhood(best, shape)
        part = best.part(products)
        free = np.zeros(part.setups.shape, dtype=bool)
        free[:, periods] = True
        room = Room.of(part.plant).keeping(part.setups, free)
        goal, timer = self.record.goal, timer.within(4 * STEP_SECONDS)
        if part.holds:
            found = optimise(part.plant, goal, room, timer, NODES, part.total(SCORE))
        else:
            found = least_breaches(part.plant, goal, room, timer, nodes=10)
        saved = 0.0
        if found and self.record.offer_part(products, found):
            measure = SCORE if part.holds else BREACH
            saved = abs(1 - found.total(measure) / part.total(measure)) * part.total(SCORE)
        seconds = time.monotonic() - started
        shape.size *= 1.1 if seconds < STEP_SECONDS else 0.85
        shape.size = min(max(shape.size, 20), self.record.room.size)
        shape.saved, shape.seconds = 0.8 * shape.saved + saved, 0.8 * shape.seconds + seconds
        shape.n+=1; shape.ts+=seconds; shape.tg+=saved

    def _pick(self) -> Shape:
        if untried := [shape for shape in self.shapes if not shape.seconds]:
            return untried[0]
        rates = np.array([shape.saved / shape.seconds for shape in self.shapes])
        odds = (rates / (rates.max() or 1)) ** 2 + 0.08
        return self.shapes[self.rng.choice(len(odds), p=odds / odds.sum())]

    def _neighbourhood(self, best: Candidate, shape: Shape) -> tuple[Ints, slice]:
        """A product and its rivals on one machine, over as many periods as the shape allows."""
        plant, room, rng = self.record.plant, self.record.room, self.rng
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
            order[plant.route_product[(plant.route_machine == machine) & best.setups.any(axis=1)]] -= 1
        products = np.sort(np.argsort(order)[: shape.products])
        choices = (room.most > room.least)[np.isin(plant.route_product, products)].sum()
        periods = len(plant.periods)
        length = min(max(round(shape.size / max(choices, 1) * periods), 3), periods)
        first = np.clip(rng.integers(periods) - length // 2, 0, periods - length)
        return products, slice(first, first + length)
