"""What a plan can do to a product whose unmet demand is lost.

The *net stock* is what the stock would be if that demand stayed owed, and is affine in demand. The
units lost so far are the deepest that it has been below 0, and the stock is the two together. So
both are convex in demand, and so is the cost.
"""

import numpy as np

from solver_core.domain.arrays import Floats, Ints, ranges, tail_sums
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Response, lost_so_far

LEVELS, ZOOMS = 9, 4  # the search for the price of a budget
# Both bounds here grow with the cube of the horizon. Past this many array cells for one product,
# they give way to looser ones.
MOST_RANGE_CELLS = 2_000_000
MOST_COST_CELLS = 10_000_000


def can_run_out(plant: Plant, lowest_net: Floats) -> dict[int, Ints]:
    """The products that can lose a sale, each with the periods in which it can."""
    short = plant.loses_sales[:, None] & (lowest_net < -1e-3 * plant.stock_tolerance)
    return {one: np.flatnonzero(short[one]) for one in np.flatnonzero(short.any(axis=1)).tolist()}


def range_after_running_out(plant: Plant, response: Response, short: Ints) -> tuple[Floats, Floats]:
    """Per period, the stock's range if it was last empty in one of the `short` periods.

    The stock is the largest gain in net stock since any earlier period. The most that this can be
    is exact, but on a very long horizon. The least is a bound, since one demand need not make all
    of those gains least.
    """
    demand, product, net = plant.uncertainty_set, response.product, response.net_stock
    # Without a lot in the next period, that one is at least as short.
    empty = short[np.append(response.has_lot[1:], False)[short]]
    reach = MOST_RANGE_CELLS // (len(empty) * len(net) or 1)
    stockout, period = ranges(empty + 1, np.minimum(empty + 1 + reach, len(net)))
    gain = net[period] - net[empty[stockout]]
    slopes = response.stock_slopes[period] - response.stock_slopes[empty[stockout]]
    least, most = np.zeros((2, len(net)))
    np.maximum.at(least, period, gain - demand.rise_of(product, -slopes))
    np.maximum.at(most, period, gain + demand.rise_of(product, slopes))
    if (far := reach + 1) < len(net):
        # Further from a stockout, all that can be lost comes on top of the highest net stock.
        highest = net + demand.rise_of(product, response.stock_slopes)
        most[far:] = np.maximum(most[far:], highest[far:] + _most_lost(plant, response)[:-far])
    return least, most


def _most_lost(plant: Plant, response: Response) -> Floats:
    fall = plant.uncertainty_set.rise_of(response.product, -response.stock_slopes)
    return lost_so_far(response.net_stock - fall)


def worst_at_corners(plant: Plant, response: Response) -> float:
    """The most that stock and lost sales cost, with what the lots cost above the forecast."""
    product = response.product
    misses = plant.uncertainty_set.corners(product) - plant.forecast[product]
    net = response.net_stock + misses @ response.stock_slopes.T
    lost = lost_so_far(net)
    costs = (net + lost) @ plant.holding_cost[product] + plant.lost_sale_cost[product] * lost[:, -1]
    return float((costs + misses @ response.cost_slopes).max())


def worst_over_stockouts(plant: Plant, response: Response, short: Ints) -> float:
    """At least `worst_at_corners`, in polynomial time. Exact for fixed lots on the whole band,
    but on a very long horizon.

    A budget is priced instead of kept (Lagrangian relaxation). Any price gives a bound.
    """
    budget = plant.uncertainty_set.budget
    paths = 1 if budget is None else LEVELS * ZOOMS
    if paths * len(short) ** 2 * len(plant.periods) > MOST_COST_CELLS:
        return _worst_of_each(plant, response)
    if budget is None:
        return float(_dearest_stockouts(plant, response, short, np.zeros(1))[0])
    product = response.product
    dearest = plant.lost_sale_cost[product] + plant.holding_cost[product].sum()
    dearest += np.abs(response.cost_slopes).max()
    least, most, best = 0.0, dearest * plant.uncertainty_set.width[product].max(), np.inf
    for _ in range(ZOOMS):
        prices = np.linspace(least, most, LEVELS)
        bounds = budget * prices + _dearest_stockouts(plant, response, short, prices)
        at, best = int(bounds.argmin()), min(best, bounds.min())
        least, most = prices[max(at - 1, 0)], prices[min(at + 1, LEVELS - 1)]
    return float(best)


def _worst_of_each(plant: Plant, response: Response) -> float:
    """The worst cost of the net stock, plus that of the losses: as if one demand caused both."""
    product, lost = response.product, _most_lost(plant, response)
    holding = plant.holding_cost[product]
    slopes = response.cost_slopes + holding @ response.stock_slopes
    keeping = holding @ (response.net_stock + lost) + plant.uncertainty_set.rise_of(product, slopes)
    return float(keeping + plant.lost_sale_cost[product] * lost[-1])


def _dearest_stockouts(plant: Plant, response: Response, short: Ints, prices: Floats) -> Floats:
    """Per price of a full miss, a longest path through the periods in which stock runs out.

    Once those periods are chosen, the cost is a sum of one term for each demand. A state is the
    last of them, and holds that cost if no more is lost: a `worth`, and `terms` at each demand's
    low end, forecast and high end. Paths that meet in a state are merged into one that is dearer
    than each. That gives nothing away for a demand that no later lot reads.
    """
    product, holding = response.product, plant.holding_cost[response.product]
    ends = np.stack([plant.low[product], plant.forecast[product], plant.high[product]])
    misses = ends - plant.forecast[product]
    loss_price = tail_sums(holding) + plant.lost_sale_cost[product]  # a lost unit also lifts stock
    # The net stock when each state was entered. In the first, nothing is lost.
    net = np.append(0.0, response.net_stock[short])
    slopes = np.vstack([0 * holding, response.stock_slopes[short]])

    worth = np.zeros((len(net), len(prices)))
    terms = np.zeros((*worth.shape, *misses.shape))
    worth[0] = holding @ response.net_stock
    terms[0] = (response.cost_slopes + holding @ response.stock_slopes) * misses
    terms[0, :, ::2] -= prices[:, None, None]
    for state, period in enumerate(short.tolist(), 1):
        price = loss_price[period]
        still_read = (slopes[state + 1 :] != slopes[state]).any(axis=0)
        worth[state], terms[state] = _merged(
            worth[:state] + price * (net[:state, None] - net[state]),
            terms[:state] + price * (slopes[:state] - slopes[state])[:, None, None] * misses,
            still_read,
        )
    return np.asarray((worth + terms.max(axis=2).sum(axis=2)).max(axis=0))


def _merged(worth: Floats, terms: Floats, still_read: np.ndarray) -> tuple[Floats, Floats]:
    """The dearest path, with its terms raised just enough to cover every other path's."""
    peak = terms.max(axis=2, keepdims=True)
    worth, terms = worth + peak.sum(axis=(2, 3)), (terms - peak) * still_read
    dearest = worth.argmax(axis=0), np.arange(worth.shape[1])
    above = np.maximum(terms - terms[dearest], 0.0)
    total, lead = above.max(axis=2).sum(axis=2), worth[dearest] - worth
    uncovered = np.divide(total - lead, total, out=np.zeros_like(total), where=total > lead)
    return worth[dearest], terms[dearest] + (above * uncovered[..., None, None]).max(axis=0)
