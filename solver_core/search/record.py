"""The best plan and the best bound so far, shared by the threads of one search."""

import math
import threading
import time

from solver_core.domain.options import Options
from solver_core.domain.plant import Ints, Plant
from solver_core.models.goal import Goal
from solver_core.models.room import Room
from solver_core.search.candidate import OBJECTIVE, SCORE, WORST, Candidate

NO_GAP = 1e-7


class Record:
    def __init__(self, plant: Plant, goal: Goal, options: Options) -> None:
        self.plant, self.goal, self.options = plant, goal, options
        self.room = Room.of(plant)
        self.started = time.monotonic()
        self.first_plan_at: float | None = None
        self.best: Candidate | None = None
        self.bound = 0.0  # on the open periods' objective; inf once no guarantee is possible
        self.cap = math.inf
        self.best_within_cap: Candidate | None = None
        self.calm: Candidate | None = None  # the best plan on the last plan's setups
        self.gave_up = False  # on a guarantee, and turned to a best effort
        self._lock = threading.RLock()

    @property
    def holds(self) -> bool:
        return self.best is not None and self.best.holds

    @property
    def impossible(self) -> bool:
        return self.bound == math.inf and not self.holds

    @property
    def cutoff(self) -> float:
        """The score that a better plan must beat."""
        return self.best.total(SCORE) if self.best and self.best.holds else math.inf

    def offer(self, candidate: Candidate | None) -> bool:
        """Whether the candidate became the best."""
        if candidate is None:
            return False
        with self._lock:
            if candidate.total(WORST) <= self.cap and candidate.beats(self.best_within_cap):
                self.best_within_cap = candidate
            if not candidate.beats(self.best):
                return False
            if not self.holds and (candidate.holds or self.best is None):
                self.first_plan_at = time.monotonic()
            self.best = candidate
            return True

    def offer_part(self, products: Ints, part: Candidate | None) -> bool:
        with self._lock:
            return bool(self.best and part) and self.offer(self.best.with_part(products, part))  # type: ignore

    def prove(self, objective_bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, objective_bound)

    def prove_score(self, score_bound: float) -> None:
        self.prove(self.goal.objective_bound(score_bound))

    def within(self, gap: float) -> bool:
        best = self.best
        if best is None or not best.holds:
            return False
        return best.total(OBJECTIVE) <= self.bound * (1 + max(gap, NO_GAP)) + 1e-9

    def satisfied(self) -> bool:
        patient = time.monotonic() - self.started < self.options.patience
        return self.within(
            min(self.goal.tie_break, self.options.gap) if patient else self.options.gap
        )
