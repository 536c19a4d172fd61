"""Prices on capacity: what an hour of each machine, shift and period is worth."""

from collections.abc import Callable, Iterator

import numpy as np

from solver_core.domain.arrays import Floats

ROUNDS = 200


def subgradient_ascent(
    best_of_all: Callable[[Floats], tuple[float, Floats]],
    capacity: Floats,
    prices: Floats,
    step_target: float,
    least_target: float,
) -> Iterator[tuple[Floats, float]]:
    """Maximises a Lagrangian by averaged subgradients. Yields the best prices and value each round.

    `best_of_all` gives the products' cost and load at given prices. A step aims to add the share
    `ambition` to the value, and that share shrinks while steps fail.
    """
    cost, load = best_of_all(prices)
    best, best_value = prices, cost - float((prices * capacity).sum())
    overload, most_target, failures = load - capacity, 2 * step_target, 0
    for _ in range(ROUNDS):
        yield best, best_value
        direction = np.where(best > 0, overload, np.maximum(overload, 0.0))
        length = float((direction**2).sum())
        if length < 1e-12 or step_target < least_target or not np.isfinite(best_value):
            return
        prices = np.maximum(best + step_target * abs(best_value) / length * direction, 0.0)
        cost, load = best_of_all(prices)
        value = cost - float((prices * capacity).sum())
        overload = 0.75 * overload + 0.25 * (load - capacity)
        if value > best_value:
            best, best_value, failures = prices, value, 0
            step_target = min(step_target * 1.2, most_target)
        elif (failures := failures + 1) % 2 == 0:
            step_target *= 0.6
