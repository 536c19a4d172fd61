"""Prices on capacity: what an hour of each machine, shift and period is worth."""

from collections.abc import Callable, Iterator

import numpy as np

from solver_core.domain.arrays import Floats

MOST_ROUNDS = 300
FIRST_STEP = 0.25
MEMORY = 0.75  # how much of the last direction a new one keeps, which damps the zigzag


def subgradient_ascent(
    best_of_all: Callable[[Floats], tuple[float, Floats]],
    capacity: Floats,
    prices: Floats,
    ceiling: float,
    least_target: float,
) -> Iterator[tuple[Floats, float]]:
    """Maximises a Lagrangian by averaged subgradients. Yields the best prices and value each round.

    `best_of_all` gives the products' cost and load at given prices. The first step aims a part
    of the way to `ceiling`, the cost of a known plan. The aim shrinks while steps fail, down to
    `least_target`.
    """
    limited = np.isfinite(capacity)
    capacity = np.where(limited, capacity, 0.0)

    def evaluate(prices: Floats) -> tuple[float, Floats]:
        cost, load = best_of_all(prices)
        return cost - float((prices * capacity).sum()), (load - capacity) * limited

    best, (best_value, overload) = prices, evaluate(prices)
    step_target = max(FIRST_STEP * (ceiling - best_value), 10 * least_target)
    most_target, failures = 2 * step_target, 0
    for _ in range(MOST_ROUNDS):
        yield best, best_value
        direction = np.where(best > 0, overload, np.maximum(overload, 0.0))
        length = float((direction**2).sum())
        if length == 0 or step_target <= least_target or not np.isfinite(best_value):
            return
        prices = np.maximum(best + step_target / length * direction, 0.0)
        value, newest = evaluate(prices)
        overload = MEMORY * overload + (1 - MEMORY) * newest
        if value > best_value:
            best, best_value, failures = prices, value, 0
            step_target = min(step_target * 1.2, most_target)
        elif (failures := failures + 1) % 2 == 0:
            step_target *= 0.6
