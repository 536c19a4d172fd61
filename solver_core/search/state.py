"""The best plan and the best bound so far, shared by the threads of one search."""

import math
import threading
import time
from collections.abc import Callable

from solver_core.domain.arrays import Flags, Ints
from solver_core.domain.options import Options
from solver_core.domain.plant import Plant
from solver_core.models.goal import Goal
from solver_core.models.subproblem import Subproblem
from solver_core.search.candidate import OBJECTIVE, SCORE, WORST, Candidate

NO_GAP = 1e-7
# Adding or dropping a setup of the last plan must save this share of its cost. All moves together
# need save no more than a share of the gap asked for, which so stays within reach.
SHARE_OF_SETUP = 0.1
SHARE_OF_GAP = 0.5


class SearchState:
    def __init__(self, plant: Plant, goal: Goal, options: Options) -> None:
        self.plant, self.goal, self.options = plant, goal, options
        self.subproblem = Subproblem.of(plant)
        self.started = time.monotonic()
        self.first_plan_at: float | None = None
        self.incumbent: Candidate | None = None
        self.bound = 0.0  # on the open periods' objective; inf once no guarantee is possible
        self.cap = math.inf
        self.incumbent_within_cap: Candidate | None = None
        self.last_setups: Flags | None = None  # of the plan that this one replaces
        self.priced = False  # the products' LPs have given their first bound
        self.gave_up = False  # on a guarantee, and turned to a best effort
        self.on_better: Callable[[Candidate], object] = lambda _: None
        self._lock = threading.RLock()

    @property
    def holds(self) -> bool:
        return self.incumbent is not None and self.incumbent.holds

    @property
    def impossible(self) -> bool:
        return self.bound == math.inf and not self.holds

    def offer(self, candidate: Candidate | None) -> bool:
        """Whether the candidate became the best."""
        if candidate is None:
            return False
        with self._lock:
            if candidate.total(WORST) <= self.cap and self._prefers(
                candidate, self.incumbent_within_cap
            ):
                self.incumbent_within_cap = candidate
            if not self._prefers(candidate, self.incumbent):
                return False
            if not self.holds and (candidate.holds or self.incumbent is None):
                self.first_plan_at = time.monotonic()
            self.incumbent = candidate
            self.on_better(candidate)
            return True

    def _prefers(self, candidate: Candidate, other: Candidate | None) -> bool:
        if other is None or self.last_setups is None or not self.options.calm:
            return candidate.beats(other)
        most = SHARE_OF_GAP * self.options.gap * other.total(SCORE)
        mine, theirs = (
            min(SHARE_OF_SETUP * self.plant.setup_cost[one.setups != self.last_setups].sum(), most)
            for one in (candidate, other)
        )
        return candidate.beats(other, margin=mine - theirs)

    def offer_part(self, products: Ints, part: Candidate | None) -> bool:
        with self._lock:
            if self.incumbent is None or part is None:
                return False
            return self.offer(self.incumbent.with_part(products, part))

    def prove(self, objective_bound: float) -> None:
        with self._lock:
            self.bound = max(self.bound, objective_bound)

    def prove_score(self, score_bound: float) -> None:
        self.prove(self.goal.objective_bound(score_bound))

    def within(self, gap: float) -> bool:
        best = self.incumbent
        if best is None or not best.holds:
            return False
        return best.total(OBJECTIVE) <= self.bound * (1 + max(gap, NO_GAP)) + 1e-9

    def settled(self) -> bool:
        """Whether there is no more to look for: the gap is proven, or that no plan can hold."""
        gap = self.options.gap
        if time.monotonic() - self.started < self.options.patience:
            gap = 0.0
        return self.impossible or self.within(gap)
