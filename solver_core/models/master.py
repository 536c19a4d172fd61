"""The master LP of column generation: mixes each product's known solutions to fit the capacity.

Its duals are the next prices to try. They are kept in a box around the best prices so far, since
with few columns they would swing wildly (the boxstep method).
"""

import math
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.models.solvers.highs import Lp
from solver_core.models.solvers.program import Rows, power_of_two
from solver_core.models.solvers.timer import Timer


class Column(NamedTuple):
    """One solution of one product."""

    product: int
    cost: float
    shifts: np.ndarray  # positions in the flattened capacity
    hours: Floats


class Master:
    """Rows are the shifts' capacity, then one per product, whose columns must sum to 1."""

    def __init__(self, capacity: Floats, products: int, money: float) -> None:
        self.limited = np.flatnonzero(np.isfinite(capacity) & (capacity > 0))
        self.shape, self.hours = capacity.shape, capacity.ravel()[self.limited]
        self.money, count = float(power_of_two(money / products / 64)), len(self.limited)
        self.row_of = np.full(capacity.size, -1)
        self.row_of[self.limited] = np.arange(count)
        self.base_costs = np.full(products, math.nan)  # taken off, to keep the numbers small
        # Each shift can buy hours at the top of its price's box, and sell them at the bottom.
        both = np.arange(2 * count).reshape(2, count).T.ravel()
        start = np.minimum(2 * np.arange(count + products + 1), 2 * count)
        ones = np.ones(count + products)
        rows = Rows(ones, ones, start, both, np.tile([-1.0, 1.0], count))
        self.lp = Lp(np.zeros(2 * count), np.full(2 * count, np.inf), np.zeros(2 * count), rows)

    def add(self, columns: list[Column]) -> None:
        costs, rows, values = [], [], []
        for product, cost, shifts, hours in columns:
            if math.isnan(self.base_costs[product]):
                self.base_costs[product] = cost
            row = self.row_of[shifts]
            costs.append((cost - self.base_costs[product]) / self.money)
            rows.append(np.append(row[row >= 0], len(self.limited) + product))
            values.append(np.append(hours[row >= 0] / self.hours[row[row >= 0]], 1.0))
        start = np.cumsum([0, *map(len, rows)])
        self.lp.add_columns(np.array(costs), start, np.concatenate(rows), np.concatenate(values))

    def solve(self, lowest: Floats, highest: Floats, timer: Timer) -> tuple[float, Floats]:
        """The most that a bound could be with prices in this box, and the prices for that."""
        scale = self.hours / self.money
        ends = highest.ravel()[self.limited] * scale, -lowest.ravel()[self.limited] * scale
        self.lp.set_costs(np.concatenate(ends))
        value, prices = self.lp.solve(timer, primal=True), np.zeros(self.shape)
        if math.isfinite(value):
            prices.ravel()[self.limited] = np.maximum(-self.lp.duals[: len(scale)] / scale, 0.0)
        return value * self.money + float(self.base_costs.sum()), prices
