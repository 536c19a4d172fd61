"""The most that a plan can cost for any demand in the band."""

import numpy as np

from solver_core.domain.arrays import Floats, tail_sums, total_by
from solver_core.domain.plant import Plant
from solver_core.domain.proof.lost_sales import worst_at_corners, worst_over_stockouts
from solver_core.domain.proof.rules import Response, Rules, lost_so_far, stock_cost
from solver_core.domain.proof.stock_ranges import StockRanges
from solver_core.domain.uncertainty import Slopes

MOST_CORNERS = 2**12
Line = tuple[float, float]


def worst_costs(rules: Rules, stocks: StockRanges) -> Floats:
    """Per product: its cost at the forecast, and the most that misses of its demand can add.

    That includes what they add to its components' costs.

    A stock's cost is convex, so it lies under its chord over the stock's range. With the chord in
    its place the cost is affine in demand. The two are the same unless the range spans zero; a
    short horizon with backlog is then enumerated instead, and fixed lots have an exact program.
    Lost sales have a bound of their own.
    """
    plant, demand, net_stock = rules.plant, rules.plant.uncertainty_set, stocks.net
    lowest, highest = stocks.affine_range
    at_lowest, at_highest = stock_cost(plant, lowest), stock_cost(plant, highest)
    chord = np.where(lowest >= 0, plant.holding_cost, -plant.backlog_cost)
    spans_zero = (lowest < 0) & (highest > 0)
    np.divide(at_highest - at_lowest, highest - lowest, out=chord, where=spans_zero)
    carry = tail_sums(chord)
    (when, *read, value), holder = rules.stock_terms
    kept, own = value * carry[holder, when], holder == read[0]
    terms, price = rules.terms, plant.unit_cost[rules.route, rules.period]
    elsewhere = total_by(tuple(read), kept * ~own, carry.shape)
    slope = total_by(terms[1:3], terms.value * price[terms.owner], carry.shape) + elsewhere
    slope += total_by(tuple(read), kept * own, carry.shape) - carry
    product, period = np.indices(slope.shape).reshape(2, -1)
    rise = demand.rise(Slopes(product, product, period, slope.ravel()), len(slope))

    def response(one: int) -> Response:
        alone = rules.response(one, net_stock)
        return alone._replace(cost_slopes=alone.cost_slopes + elsewhere[one])

    per_lot = stocks.usual * price + rules.setup_costs() + _most_for_rounding(rules, stocks)
    making = total_by(rules.product, per_lot, rise.shape)
    keeping = at_lowest + chord * (net_stock - lowest)
    worst: Floats = making + keeping.sum(axis=1) + rise
    convex = (spans_zero & (plant.backlog_cost > 0)).any(axis=1) & rules.stands_alone
    few = demand.corner_count() <= MOST_CORNERS
    for one in np.flatnonzero(convex & few).tolist():
        worst[one] = making[one] + _worst_corner(plant, response(one))
    fixed = np.bincount(terms.product, minlength=len(worst)) == 0
    fixed &= demand.budget is None
    for one in np.flatnonzero(convex & fixed & ~few).tolist():
        worst[one] = making[one] + _worst_for_fixed_lots(plant, net_stock[one], one)
    for one, short in stocks.running_out.items():
        if plant.bill.is_component[one] or not rules.stands_alone[one]:
            # As if one demand caused the dearest net stock and the largest losses.
            lost = lost_so_far(stocks.lowest_net[one])
            worst[one] += plant.holding_cost[one] @ lost + plant.lost_sale_cost[one] * lost[-1]
        elif few[one]:
            worst[one] = making[one] + worst_at_corners(plant, response(one))
        else:
            worst[one] = making[one] + worst_over_stockouts(plant, response(one), short)
    return worst


def _most_for_rounding(rules: Rules, stocks: StockRanges) -> Floats | float:
    """Per lot, the most that an overhang adds: it is made, held, and drawn from the components."""
    plant, rounding = rules.plant, rules.rounding
    if not rounding.loose.any():
        return 0.0
    held = np.pad(tail_sums(plant.holding_cost), ((0, 0), (0, 1)))
    spared = np.where(stocks.lowest_net >= 0, plant.holding_cost, -plant.backlog_cost)
    price = plant.unit_cost[rules.route, rules.period]
    price = price + held[rules.product, np.minimum(rules.arrival, len(plant.periods))]
    price -= plant.bill.links.contained(tail_sums(spared))[rules.product, rules.period]
    return rounding.most_cost(price)


def _worst_for_fixed_lots(plant: Plant, stock: Floats, product: int) -> float:
    """The most that the product's stock costs, by a dynamic program from the last period back.

    The cost from a period on is convex in the shift of stock before it, so it is the highest of
    a few lines, each a slope and a value.
    """
    down, up = (plant.forecast[product] - end[product] for end in (plant.low, plant.high))
    table = [stock, plant.holding_cost[product], -plant.backlog_cost[product], down, up]
    lines = [(0.0, 0.0)]
    for level, *prices, at_low, at_high in np.column_stack(table)[::-1].tolist():
        both = [(slope + one, value + one * level) for slope, value in lines for one in prices]
        lines = []
        for slope, value in sorted(both):
            line = slope, value + slope * (at_low if slope > 0 else at_high)
            while len(lines) > 1 and _is_nowhere_highest(lines[-2], lines[-1], line):
                lines.pop()
            lines.append(line)
    return max(value for _, value in lines)


def _is_nowhere_highest(flatter: Line, line: Line, steeper: Line) -> bool:
    slope, value = flatter
    return (line[1] - value) * (steeper[0] - slope) <= (steeper[1] - value) * (line[0] - slope)


def _worst_corner(plant: Plant, response: Response) -> float:
    """The most that the product's stock costs, with what its lots then cost above the forecast."""
    product = response.product
    misses = plant.uncertainty_set.corners(product) - plant.forecast[product]
    stock = response.net_stock + misses @ response.stock_slopes.T
    keeping = np.maximum(plant.holding_cost[product] * stock, -plant.backlog_cost[product] * stock)
    return float((keeping.sum(axis=1) + misses @ response.cost_slopes).max())
