"""Prices on capacity: what an hour of each machine, shift and period is worth."""

import numpy as np

from solver_core.domain.plant import Floats
from solver_core.models.timer import Timer
from solver_core.search.paths import Paths
from solver_core.search.runs import Runs

ROUNDS = 200


def capacity_prices(paths: Paths | Runs, capacity: Floats, timer: Timer) -> tuple[Floats, float]:
    """Maximises the Lagrangian by averaged subgradients. Gives the prices and its value."""
    best = np.zeros(capacity.shape)
    best_value, load = paths.best_of_all(best)
    overload, ambition, failures = load - capacity, 0.01, 0
    for _ in range(ROUNDS):
        direction = np.where(best > 0, overload, np.maximum(overload, 0.0))
        if timer.expired() or not direction.any() or ambition < 2e-5 or best_value == np.inf:
            break
        prices = np.maximum(best + ambition * best_value / (direction**2).sum() * direction, 0.0)
        cost, load = paths.best_of_all(prices)
        value = cost - float((prices * capacity).sum())
        overload = 0.75 * overload + 0.25 * (load - capacity)
        if value > best_value:
            best, best_value, ambition, failures = prices, value, min(ambition * 1.2, 0.02), 0
        elif (failures := failures + 1) % 2 == 0:
            ambition *= 0.6
    return best, best_value
