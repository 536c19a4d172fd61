"""The worst stock cost of fixed lots with backlog, as rows of a program.

Suppose that it is settled which periods end in debt. The cost is then linear in stock, with a
slope of −backlog or +holding in each period, and a period's demand is worst at one end of its
band, by the sign of the slopes from there to the end. The worst case is the dearest such choice:
a longest path backwards through the periods, whose state is that sum of slopes.
"""

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.plant import Plant
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program, power_of_two

# Beyond this many states in a model, some are left out. The result is then a bound from below.
MOST_STATES = 3000
FEWEST_PER_PERIOD = 6


def worst_stock_cost(
    program: Program, plant: Plant, stock: Linear, wanted: Flags, unit: Floats
) -> Linear:
    """Per `wanted` product, at least the worst cost. `stock` is that at the forecast."""
    width = max(MOST_STATES // (int(wanted.sum()) * len(plant.periods)), FEWEST_PER_PERIOD)
    dearest = np.maximum(plant.holding_cost, plant.backlog_cost).max(axis=1)
    money = power_of_two(dearest * unit[:, 0])
    owners: list[int] = [0]  # of each state; the first is the end of the horizon, for all
    arcs = []
    for product in np.flatnonzero(wanted).tolist():
        sums, states = np.zeros(1), np.zeros(1, dtype=int)
        for period in reversed(range(len(plant.periods))):
            cell = product, period
            slope = np.repeat([plant.holding_cost[cell], -plant.backlog_cost[cell]], len(sums))
            reached = np.tile(sums, 2) + slope
            keys = np.round(reached / dearest[product], 9) * (period > 0)
            _, first, target = np.unique(keys, return_index=True, return_inverse=True)
            chosen = np.unique(np.linspace(0, len(first) - 1, width).round().astype(int))
            miss = np.where(reached > 0, plant.low[cell], plant.high[cell]) - plant.forecast[cell]
            to = len(owners) + np.searchsorted(chosen, target)
            rows = [
                to,
                np.tile(states, 2),
                0 * to + product,
                0 * to + period,
                slope,
                -reached * miss,
            ]
            arcs.append(np.array(rows)[:, np.isin(target, chosen)])
            sums, states = reached[first[chosen]], len(owners) + np.arange(len(chosen))
            owners += [product] * len(chosen)
    table = np.hstack(arcs)
    (to, source, product, period), (slope, gain) = table[:4].astype(int), table[4:]
    worth = program.variables(np.arange(len(owners)) > 0, -np.inf, unit=money[owners])
    program.at_least(worth[to], worth[source] + slope * stock[product, period] + gain)
    start = np.zeros(len(plant.products), dtype=int)
    start[product[period == 0]] = to[period == 0]
    return worth[start]
