"""The thesis's adaptive DLSP: the first period is a schedule, later ones are fractional rules."""

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.models.affine import Affine, AffineModel
from solver_core.models.coverage import Elastic
from solver_core.models.dlsp.pools import Pools
from solver_core.models.dlsp.schedule import schedule_lots
from solver_core.models.goal import Goal
from solver_core.models.solvers.linear import Linear
from solver_core.models.subproblem import Subproblem


class RelaxedDlspModel(AffineModel):
    """A rule reads the last `memory` demands seen. Its lots are the first period's alone."""

    def __init__(
        self, plant: Plant, goal: Goal, subproblem: Subproblem, elastic: Elastic | None, memory: int
    ) -> None:
        self.pools, self.memory = Pools(plant, subproblem), memory
        super().__init__(plant, goal, self.pools.subproblem(), elastic)

    def lots(self, variables: Floats) -> tuple[Lot, ...]:
        first = self.pools.assign(self.setups(variables)[:, :1])[:, :1]
        return schedule_lots(self.plant, np.argwhere(first))

    def add_lots(self) -> tuple[Affine, Linear]:
        """rate × the least machines ≤ lot ≤ rate × the most, for every demand."""
        plant, program, rate = self.plant, self.program, self.plant.rate[self.route]
        least, most = self.subproblem.least[self.slots], self.subproblem.most[self.slots]
        first, newest = self.period == 0, self.period[:, None] - plant.lag
        self.setup = program.variables(first, least, most, whole=True)
        periods = np.arange(len(plant.periods))
        rule = self.new_rules(~first, (periods <= newest) & (periods > newest - self.memory))
        run = self.setup * rate
        lot = Affine(rule.base + run, rule.slope, rule.least + run, rule.most + run)
        program.at_least(lot.least, rate * least)
        program.at_most(lot.most, rate * most)
        return lot, self.by_product(self._rise(lot) * (plant.setup_cost[self.slots] / rate))

    def _rise(self, lot: Affine) -> Linear:
        """The most that each lot can exceed the one before it, and at least 0."""
        unit, slots = self.unit[self.product], np.arange(len(self.route))
        follows = (self.period > 0) & (self.subproblem.most[self.route, self.period - 1] > 0)
        before = slots - follows  # slots are in the order of route, then period
        running = (self.plant.rate * self.subproblem.running)[self.route] * (self.period == 0)
        steps = lot.slope - lot.slope[before] * follows[:, None]
        rise = lot.base - lot.base[before] * follows - running
        rise += self.program.positive_part(steps, unit, steps.has_variables).sum()
        return self.program.positive_part(rise, unit[:, 0])
