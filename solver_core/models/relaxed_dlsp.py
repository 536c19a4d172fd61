"""The thesis's adaptive DLSP: the first period is a schedule, later ones are fractional rules."""

import numpy as np
from pyscipopt import quicksum

from solver_core.domain.arrays import Ints
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.models.affine import Affine, AffineModel
from solver_core.models.dlsp import schedule_lots
from solver_core.models.goal import Goal
from solver_core.models.mip import Reader, Term
from solver_core.models.pools import Pools
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Timer


class RelaxedDlspModel(AffineModel):
    """A rule reads the last `memory` demands seen. Its lots are the first period's alone."""

    def __init__(
        self, plant: Plant, goal: Goal, subproblem: Subproblem, timer: Timer, memory: int
    ) -> None:
        self.pools, self.memory = Pools(plant, subproblem), memory
        super().__init__(plant, goal, self.pools.subproblem(), timer)

    def lots(self, read: Reader, setups: Ints) -> tuple[Lot, ...]:
        return schedule_lots(self.plant, np.argwhere(self.pools.assign(setups[:, :1])[:, :1]))

    def add_lot(self, route: int, period: int) -> Affine:
        """0 ≤ lot ≤ rate × machines, for every demand."""
        subproblem, rate = self.subproblem, float(self.plant.rate[route])
        if period == 0:
            made = rate * self.add_setup(route, period)
            lot = Affine(made, {}, made, made)
        else:
            seen = period + 1 - self.plant.lag
            lot = self.new_rule(range(max(seen - self.memory, 0), seen))
            self.at_most(rate * int(subproblem.least[route, period]), lot.least)
            self.at_most(lot.most, rate * int(subproblem.most[route, period]))
        self.use_capacity(route, period, lot.most, 0.0)
        self.pay(
            float(self.plant.setup_cost[route, period]) / rate * self._rise(route, period, lot)
        )
        return lot

    def _rise(self, route: int, period: int, lot: Affine) -> Term:
        """The most that the lot can exceed the one before it, and at least 0."""
        running = float(self.plant.rate[route] * self.subproblem.running[route]) * (period == 0)
        before = self.rules.get((route, period - 1)) or Affine(running, {}, running, running)
        rises = (
            float(self.width[read])
            * self.largest_of([lot.slopes.get(read, 0.0) - before.slopes.get(read, 0.0), 0.0])
            for read in np.union1d(list(lot.slopes), list(before.slopes)).astype(int).tolist()
        )
        return self.largest_of([lot.base - before.base + quicksum(rises), 0.0])
