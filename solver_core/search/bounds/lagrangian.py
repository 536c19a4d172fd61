"""A bound for a CLSP of any size, from the LPs of its products alone.

At any prices on capacity, the products' least costs with their hours paid for, less the price of
all capacity, bound the whole problem.
"""

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.models.compact import CompactModel
from solver_core.models.linear import PricedRelaxation
from solver_core.models.pools import Pools
from solver_core.models.timer import Timer
from solver_core.search.state import SearchState
from solver_core.search.subgradient import subgradient_ascent

MOST_KEPT_SETUPS = 60_000  # LPs beyond this are built anew in each round, to save memory
# Paths cannot keep overtime for high demand alone, so they overprice the normal hours.
PRICE_SHARE = 0.7


class _Products:
    def __init__(self, state: SearchState, pools: Pools, timer: Timer) -> None:
        self.state, self.subproblem, self.timer = state, pools.subproblem(), timer
        self.kept: dict[int, PricedRelaxation] = {}
        self.most_kept = (
            MOST_KEPT_SETUPS * len(state.plant.products) // max(self.subproblem.size, 1)
        )

    def best_of_all(self, prices: Floats) -> tuple[float, Floats]:
        total, load = 0.0, np.zeros(prices.shape)
        for product in range(len(self.state.plant.products)):
            self.timer.check()
            cost, hours = self._relaxation(product).solve(prices, self.timer)
            if np.isinf(cost):
                return cost, load
            total, load = total + cost, load + hours
        return total, load

    def _relaxation(self, product: int) -> PricedRelaxation:
        if product in self.kept:
            return self.kept[product]
        plant, goal = self.state.plant, self.state.goal
        alone, subproblem = (
            plant.select([product]),
            self.subproblem.of_routes(plant.routes_of(product)),
        )
        with CompactModel(alone, goal, subproblem, self.timer, relaxed=True) as model:
            relaxation = PricedRelaxation(model)
        if product < self.most_kept:
            self.kept[product] = relaxation
        return relaxation


def lagrangian_bound(state: SearchState, pools: Pools, prices: Floats, timer: Timer) -> None:
    """Starts from the prices of the shortest paths, and improves them while that pays."""
    products, start = _Products(state, pools, timer), np.zeros(prices.shape)
    for machines in pools.machines:
        start[machines[0]] = PRICE_SHARE * prices[machines].mean(axis=0)
    for _, value in subgradient_ascent(
        products.best_of_all, products.subproblem.capacity, start, 7e-4, 3e-5
    ):
        state.prove_score(value)
        state.priced = True
