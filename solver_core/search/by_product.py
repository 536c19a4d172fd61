"""A bound for a CLSP of any size, from the LPs of its products alone.

At any prices on capacity, the products' least costs with their hours paid for, less the price of
all capacity, bound the whole problem.
"""

import numpy as np

from solver_core.domain.plant import Floats
from solver_core.models.compact import CompactModel
from solver_core.models.linear import PricedRelaxation
from solver_core.models.pools import Pools
from solver_core.models.timer import Timer
from solver_core.search.prices import raise_prices
from solver_core.search.record import Record

MOST_KEPT_SETUPS = 60_000  # LPs beyond this are built anew in each round, to save memory
# Paths cannot keep overtime for high demand alone, so they overprice the normal hours.
PRICE_SHARE = 0.7


class _Products:
    def __init__(self, record: Record, pools: Pools, timer: Timer) -> None:
        self.record, self.room, self.timer = record, pools.room(), timer
        self.kept: dict[int, PricedRelaxation] = {}
        self.most_kept = MOST_KEPT_SETUPS * len(record.plant.products) // max(self.room.size, 1)

    def best_of_all(self, prices: Floats) -> tuple[float, Floats]:
        total, load = 0.0, np.zeros(prices.shape)
        for product in range(len(self.record.plant.products)):
            self.timer.check()
            cost, hours = self._relaxation(product).solve(prices, self.timer)
            if np.isinf(cost):
                return cost, load
            total, load = total + cost, load + hours
        return total, load

    def _relaxation(self, product: int) -> PricedRelaxation:
        if product in self.kept:
            return self.kept[product]
        plant, goal = self.record.plant, self.record.goal
        alone, room = plant.select([product]), self.room.of_routes(plant.routes_of(product))
        with CompactModel(alone, goal, room, self.timer, relaxed=True) as model:
            relaxation = PricedRelaxation(model)
        if product < self.most_kept:
            self.kept[product] = relaxation
        return relaxation


def bound_by_product(record: Record, pools: Pools, prices: Floats, timer: Timer) -> None:
    """Starts from the prices of the shortest paths, and improves them while that pays."""
    products, start = _Products(record, pools, timer), np.zeros(prices.shape)
    for machines in pools.machines:
        start[machines[0]] = PRICE_SHARE * prices[machines].mean(axis=0)
    for _, value in raise_prices(products.best_of_all, products.room.capacity, start, 7e-4, 3e-5):
        record.prove_score(value)
        record.priced = True
