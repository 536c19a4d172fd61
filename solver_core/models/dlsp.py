"""The DLSP with fixed lots: how many machines of each pool run each product in each period."""

import math

import numpy as np
from pyscipopt import Expr, quicksum

from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.models.goal import Goal
from solver_core.models.mip import Mip, Reader, Term
from solver_core.models.pools import Pools
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Timer


def schedule_lots(plant: Plant, runs: Ints) -> tuple[Lot, ...]:
    """A lot for each row of route and period."""
    pairs: list[tuple[int, int]] = runs.tolist()
    return tuple(
        Lot(*plant.route_names[route], plant.periods[period], float(plant.rate[route]))
        for route, period in pairs
    )


class DlspModel(Mip):
    def __init__(self, plant: Plant, goal: Goal, subproblem: Subproblem, timer: Timer) -> None:
        self.pools = Pools(plant, subproblem)
        super().__init__(plant, goal, self.pools.subproblem(), timer)
        self.starts: dict[tuple[int, int], Term] = {}
        for product in range(len(plant.products)):
            timer.check()
            self._add_runs(product)
            self._add_costs(product, self._add_output(product))
        self.limit_capacity()
        self.minimise(self.costs)

    def suggest(self, setups: np.ndarray) -> None:
        super().suggest(self.pools.gather(setups))

    def lots(self, read: Reader, setups: Ints) -> tuple[Lot, ...]:
        return schedule_lots(self.plant, np.argwhere(self.pools.assign(setups)))

    def _add_runs(self, product: int) -> None:
        """starts[t] ≥ runs[t] − runs[t−1]: a machine that idles loses its setup."""
        plant = self.plant
        for route in plant.routes_of(product):
            rate = float(plant.rate[route])
            for period in np.flatnonzero(self.subproblem.most[route]).tolist():
                runs = self.add_setup(route, period)
                first = int(self.subproblem.running[route]) if period == 0 else 0
                before = self.setups.get((route, period - 1), first)
                if isinstance(runs, Expr) or isinstance(before, Expr):
                    starts = self.variable()
                    self.at_most(runs - before, starts)
                else:
                    starts = max(runs - before, 0)
                self.starts[route, period] = starts
                self.use_capacity(route, period, rate * runs, runs)
                self.costs.append(float(plant.unit_cost[route, period]) * rate * runs)
                self.costs.append(float(plant.setup_cost[route, period]) * starts)

    def _add_output(self, product: int) -> list[Term]:
        """The total output up to each period, in whole steps of the rates' common divisor.

        Whole steps let SCIP round each stock limit to what the machines can reach.
        """
        plant = self.plant
        routes = plant.routes_of(product)
        step = common_step(plant.rate[routes])
        totals: list[Term] = []
        steps: Term = 0
        for period in range(len(plant.periods)):
            added = quicksum(
                round(float(plant.rate[route]) / (step or 1), 9) * self.setups[route, period]
                for route in routes
                if (route, period) in self.setups
            )
            before, steps = steps, self.variable(whole=step > 0)
            self.equal(steps, before + added)
            totals.append((step or 1) * steps)
        return totals

    def _add_costs(self, product: int, output: list[Term]) -> None:
        plant = self.plant
        demands = plant.low[product], plant.high[product]
        at_low, at_high = (plant.initial_stock[product] - np.cumsum(one) for one in demands)
        for period, made in enumerate(output):
            lowest, highest = made + float(at_high[period]), made + float(at_low[period])
            self.limit_stock(product, period, lowest, highest)
            owed = self.owed(product, period, lowest)
            self.costs.append(self.stock_cost(product, period, highest, owed))


def common_step(rates: Floats) -> float:
    """The largest quantity that divides all rates, or 0 if it is too small to help."""
    if len(set(rates.tolist())) == 1:
        return float(rates[0])
    if not len(rates) or (rates % 1).any():
        return 0.0
    return float(math.gcd(*map(int, rates)))
