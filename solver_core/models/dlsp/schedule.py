"""The DLSP with fixed lots: how many machines of each pool run each product in each period."""

import math

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.models.coverage import Elastic
from solver_core.models.dlsp.pools import Pools
from solver_core.models.goal import Goal
from solver_core.models.lot_model import LotModel, Stocks
from solver_core.models.solvers.linear import Linear
from solver_core.models.subproblem import Subproblem

MOST_STEPS_IN_A_RUN = 1000  # finer steps round nothing away


def schedule_lots(plant: Plant, runs: Ints) -> tuple[Lot, ...]:
    """A lot for each row of route and period."""
    pairs: list[tuple[int, int]] = runs.tolist()
    return tuple(
        Lot(*plant.route_names[route], plant.periods[period], float(plant.rate[route]))
        for route, period in pairs
    )


class DlspModel(LotModel):
    """Its `setup` counts the machines of a pool that run the product."""

    def __init__(
        self, plant: Plant, goal: Goal, subproblem: Subproblem, elastic: Elastic | None = None
    ) -> None:
        self.pools = Pools(plant, subproblem)
        super().__init__(plant, goal, self.pools.subproblem(), elastic)
        self.add_setups()
        made = self.setup * plant.rate[self.route]
        self.limit_capacity(made)
        output = self._total_output(made) + plant.initial_stock[:, None]
        low, high = self.demand.equivalent_band()
        demands = high, plant.forecast, low
        stocks = Stocks(*(output - np.cumsum(demand, axis=1) for demand in demands))
        self.limit_stock(stocks)
        owed = self.owed(stocks.lowest)
        self.cost = (
            self.by_product(self._starts() * plant.setup_cost[self.slots])
            + self.unit_cost(made, output[:, -1] - plant.initial_stock)
            + self.fixed_stock_cost(stocks, owed, np.ones(len(plant.products), dtype=bool))
            + self.debt_charge(stocks.lowest, owed)[0]
        )

    def hint(self, setups: Flags | Ints) -> tuple[Linear, Floats]:
        return super().hint(self.pools.gather(setups))

    def lots(self, variables: Floats) -> tuple[Lot, ...]:
        return schedule_lots(self.plant, np.argwhere(self.pools.assign(self.setups(variables))))

    def _starts(self) -> Linear:
        """starts[t] ≥ runs[t] − runs[t − 1]: a machine that idles loses its setup."""
        runs = self.setup.total_by(self.slots, self.subproblem.most.shape)
        rise = (runs - runs.previous(self.subproblem.running))[self.slots]
        open_ = rise.has_variables
        return self.program.positive_part(rise, 1.0, open_) + np.maximum(rise.constant, 0) * ~open_

    def _total_output(self, made: Linear) -> Linear:
        """The output up to each period, in whole steps of the rates' common divisor.

        Whole steps let the solver round each stock limit to what the machines can reach.
        """
        plant = self.plant
        products = range(len(plant.products))
        step = np.array([[common_step(plant.rate[plant.routes_of(one)])] for one in products])
        size = np.where(step > 0, step, self.unit)
        steps = self.by_cell(made) * (1 / size)
        return self.program.running_sum(steps, 1.0, whole=step > 0) * size


def common_step(rates: Floats) -> float:
    """The largest quantity that divides all rates, or 0 if it is too small to help."""
    if not len(rates):
        return 0.0
    # Nine digits of the largest rate, so that grams and tonnes give the same steps.
    digit = 10.0 ** (math.floor(math.log10(rates.max())) - 8)
    counts = np.rint(rates / digit).astype(int)
    steps = counts // np.gcd.reduce(counts)
    step = float(rates.max() / steps.max())
    exact = np.allclose(steps * step, rates, rtol=1e-13, atol=0)
    return step if exact and steps.max() <= MOST_STEPS_IN_A_RUN else 0.0
