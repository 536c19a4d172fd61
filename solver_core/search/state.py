"""The best plan and the best bound so far, shared by the threads of one search."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints
from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.models.dlsp.pools import Pools
from solver_core.models.goal import Goal
from solver_core.models.solvers.timer import Clock, WorkClock
from solver_core.models.subproblem import Subproblem
from solver_core.search.candidate import Candidate, Measure

log = logging.getLogger(__name__)

# Adding or dropping a setup of the last plan must save this share of its cost. All moves together
# need save no more than a share of the gap asked for, which so stays within reach.
SHARE_OF_SETUP = 0.1
SHARE_OF_GAP = 0.5
# The search has stalled once the gap has not closed by this share of the operating cost for as
# long as it ran before, and for at least this share of its time and these seconds.
PROGRESS = 0.001
STALL_SHARE = 0.2
STALL_SECONDS = 6.0
FADING = np.float32(0.95)


class SearchState:
    def __init__(
        self, plant: Plant, goal: Goal, options: Options, clock: Clock | None = None
    ) -> None:
        self.plant, self.goal, self.options = plant, goal, options
        self.clock = clock or (WorkClock() if options.work_limit else Clock())
        self.rng = np.random.default_rng(options.seed)
        self.subproblem = Subproblem.of(plant)
        self.started = self.clock.now()
        self.first_plan_at: float | None = None  # by the wall clock
        self.incumbent: Candidate | None = None
        self.bound = 0.0  # on the open periods' objective; inf once no guarantee is possible
        self.cap = math.inf  # on the guaranteed cost
        self.incumbent_within_cap: Candidate | None = None
        self.start: Candidate | None = None  # the plan that this one replaces, if it can be made
        self.last_setups: Flags | None = None  # of that plan
        self.last_plan: Plan | None = None  # its slots and their order, without sizes
        self.constructed = False  # the search has made a whole plan of its own
        self.exhausted = False  # an exact model was solved to the end
        self.prices: Floats = np.zeros(plant.capacity.shape)  # what an hour of each shift is worth
        self.promising = np.zeros(plant.max_lot.shape, dtype=np.float32)  # routes × periods
        self.on_better: Callable[[Candidate], object] = lambda _: None
        self._progress = self.started, math.inf  # the last one's time, and the gap then
        self._long_steps = 0
        self._lock = threading.RLock()

    @cached_property
    def size(self) -> int:
        """How many setups a model of the whole plant decides. A DLSP's counts alike machines."""
        if self.plant.setup_rule.whole_periods:
            return Pools(self.plant, self.subproblem).subproblem().size
        return self.subproblem.size

    @property
    def holds(self) -> bool:
        return self.incumbent is not None and self.incumbent.holds

    @property
    def impossible(self) -> bool:
        return self.bound == math.inf and not self.holds

    @property
    def has_result(self) -> bool:
        """A start that no longer holds is no answer until the search has tried for a better one."""
        best = self.incumbent_within_cap
        return best is not None and (best.holds or self.constructed)

    @property
    def closing_seconds(self) -> float:
        """How long before the time limit a search must end: what tidying and the audit take."""
        seconds = self.options.time_limit
        return min(min(0.1 * seconds, 0.7) + 8e-6 * self.plant.low.size, seconds / 2)

    @property
    def lanes(self) -> int:
        return 1 if self.clock.counts_work else min(self.options.threads, 2)

    def offer(self, candidate: Candidate | None) -> bool:
        """Whether the candidate became the incumbent."""
        if candidate is None:
            return False
        with self._lock:
            within_cap = candidate.total(Measure.WORST) <= self.cap
            if within_cap and self._prefers(candidate, self.incumbent_within_cap):
                self.incumbent_within_cap = candidate
            if not self._prefers(candidate, self.incumbent):
                return False
            if not self.holds and (candidate.holds or self.incumbent is None):
                self.first_plan_at = time.monotonic()
            self.incumbent = candidate
            self._note_progress()
            self.on_better(candidate)
            return True

    def offer_part(self, products: Ints, part: Candidate | None) -> bool:
        with self._lock:
            if self.incumbent is None or part is None:
                return False
            return self.offer(self.incumbent.with_part(products, part))

    def _prefers(self, candidate: Candidate, other: Candidate | None) -> bool:
        if other is None or self.last_setups is None or not self.options.calm:
            return candidate.beats(other)
        most = SHARE_OF_GAP * self._gap_asked(other, other.total(Measure.OBJECTIVE))
        mine, theirs = (
            min(SHARE_OF_SETUP * self.plant.setup_cost[one.setups != self.last_setups].sum(), most)
            for one in (candidate, other)
        )
        return candidate.beats(other, margin=mine - theirs)

    def prove(self, objective_bound: float) -> None:
        with self._lock:
            if objective_bound > self.bound:
                self.bound = objective_bound
                self._note_progress()

    def prove_score(self, score_bound: float) -> None:
        self.prove(self.goal.objective_bound(score_bound))

    def note_promising(self, slots: Flags) -> None:
        """Counts slots that a good draft or a relaxation has used. Older counts fade."""
        self.promising = FADING * self.promising + slots

    def _note_progress(self) -> None:
        if (best := self.incumbent) is None or not best.holds:
            return
        objective = best.total(Measure.OBJECTIVE)
        if self._progress[1] - (objective - self.bound) > PROGRESS * best.total(Measure.OPERATING):
            self._progress = self.clock.now(), objective - self.bound
            seconds = self.clock.now() - self.started
            log.debug("%.2f s: cost %.10g, bound %.10g", seconds, objective, self.bound)

    def _gap_asked(self, best: Candidate, bound: float) -> float:
        """In money. The avoidable gap is taken on the operating cost, which is a little stricter.

        Materials that a plan leaves over count as avoidable, though every plan may have to leave
        them. Dear materials would otherwise let the search stop at a worse plan.
        """
        gap, avoidable = self.options.gap, self.options.avoidable_gap_asked
        return max((gap or 0.0) * bound, (avoidable or 0.0) * best.total(Measure.OPERATING))

    def gap_reached(self, asked: bool = True) -> bool:
        """Whether the gap `asked` for is proven, or else whether the optimum is."""
        best = self.incumbent
        if best is None or not best.holds:
            return False
        objective = best.total(Measure.OBJECTIVE)
        rounding = 1e-7 * best.total(Measure.OPERATING) + 1e-11 * objective
        return objective - self.bound <= max(asked * self._gap_asked(best, self.bound), rounding)

    @contextmanager
    def long_step(self) -> Iterator[None]:
        """Work that shows its result only at its end. The search does not stall meanwhile."""
        with self._lock:
            self._long_steps += 1
        try:
            yield
        finally:
            with self._lock:
                self._long_steps -= 1

    def stalled(self) -> bool:
        """Only a search that was asked for no gap stops for this, and never short of an answer."""
        options, (since, _) = self.options, self._progress
        if options.asks_for_a_gap or self._long_steps or not (self.holds and self.constructed):
            return False
        limit = options.work_limit or options.time_limit
        patience = max(STALL_SECONDS, STALL_SHARE * limit, since - self.started)
        return self.clock.now() - since > patience

    def settled(self) -> bool:
        """Whether there is no more to look for."""
        patient = self.clock.now() - self.started < self.options.patience
        return self.exhausted or self.gap_reached(asked=not patient) or self.stalled()
