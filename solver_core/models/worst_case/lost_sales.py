"""Lost sales as rows of a program, for lots that do not follow demand.

In a model, lost sales are a backlog that never falls and is priced once, at the end. That needs
no more than `LotModel.owed`. What takes more is the worst case over all demand, which is here.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Flags, Floats, tail_sums
from solver_core.domain.plant import Plant
from solver_core.domain.uncertainty import UncertaintySet
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program, power_of_two

# Beyond this many arcs in a model, some are left out. The result is then a bound from below.
MOST_ARCS = 6000
SHORTEST_REACH = 4
MOST_SHARES = 3  # into which a budget is cut, to be shared out among the stockouts


def worst_loss_cost(
    program: Program,
    plant: Plant,
    demand: UncertaintySet,
    net_stock: Linear,
    wanted: Flags,
    unit: Floats,
) -> Linear:
    """Per `wanted` product, the worst cost of stock and lost sales, from the forecast's net stock.

    Between two stockouts the cost is linear in that stretch's own demand. So the worst case is a
    longest path through the stockouts, whose state is the last of them and the budget spent.
    """
    periods, products = len(plant.periods), np.flatnonzero(wanted)
    room = MOST_ARCS // (len(products) * periods)
    shares = math.ceil(min(demand.budget or 0, MOST_SHARES if room > 3 * periods else 1))
    steps = list(itertools.combinations_with_replacement(range(shares + 1), 2))
    # Node 0 is the start, node t a stockout in period t − 1, and the last node the end.
    source, to = np.triu_indices(periods + 2, 1)
    kept = (to - source <= max(room // len(steps), SHORTEST_REACH)) | (source == 0) | (to > periods)
    source, to = source[kept], to[kept]

    carry = np.pad(tail_sums(plant.holding_cost[products]), ((0, 0), (0, 1)))
    price = plant.loss_price[products, None] * (np.arange(periods + 1) < periods)
    price = (price + carry)[:, to - 1]  # a lost unit also lifts every later stock
    within = (np.arange(periods) >= source[:, None]) & (np.arange(periods) < to[:, None])
    slopes = (price[:, :, None] - carry[:, None, :-1]) * within
    sets = [demand]
    if shares:
        sets = [replace(demand, budget=b) for b in np.linspace(0, demand.budget or 0, shares + 1)]
    gains = [np.array(list(map(one.rise_of, products.tolist(), slopes))) for one in sets]

    def net_at(node: np.ndarray) -> Linear:
        return net_stock[products[:, None], np.clip(node - 1, 0, periods - 1)] * (node > 0)

    lost = price * (net_at(source) - net_at(to))
    money = power_of_two(price.max(axis=1, keepdims=True) * unit[products])
    nodes = np.broadcast_to(np.arange(periods + 2) > 0, (len(products), periods + 2))
    worth = [program.variables(nodes, -np.inf, unit=money) for _ in sets]
    for before, after in steps:
        program.at_least(
            worth[after][:, to], worth[before][:, source] + lost + gains[after - before]
        )
    held = (plant.holding_cost * net_stock).sum() * wanted
    return held + worth[-1][:, -1].total_by(products, wanted.shape)


def tie_to_losses(
    program: Program,
    plant: Plant,
    worst: Linear,
    lowest: Linear,
    lost: Linear,
    wanted: Flags,
    unit: Floats,
) -> None:
    """`worst` is at least the cost of demand that is high up to some period, and then low.

    That adds nothing to whole setups. But the cuts speak of what is `lost` at high demand, and
    would say nothing if it were free.
    """
    holding, products = plant.holding_cost, np.indices(lost.shape)[0]
    later = tail_sums(holding) - holding
    spared = tail_sums(holding)[:, 1:] * (plant.high - plant.low)[:, 1:]
    money = power_of_two(holding.max(axis=1, keepdims=True) * unit)
    cost = program.running_sum(lost * (holding * wanted[:, None]), money)
    cost += lost * (later + plant.loss_price[:, None]) + np.pad(tail_sums(spared), ((0, 0), (0, 1)))
    program.at_least((worst - (holding * lowest).sum())[products], cost, wanted[:, None])
