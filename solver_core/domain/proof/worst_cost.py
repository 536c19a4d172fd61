"""The most that a plan can cost for any demand in the band."""

import numpy as np

from solver_core.domain.arrays import Floats, tail_sums, total_by
from solver_core.domain.plant import Plant
from solver_core.domain.proof.lost_sales import can_run_out, worst_at_corners, worst_over_stockouts
from solver_core.domain.proof.rules import Outcome, Response, Rules, stock_cost
from solver_core.domain.uncertainty import Slopes

MOST_CORNERS = 2**12
Line = tuple[float, float]


def worst_costs(rules: Rules, scenarios: Outcome, lowest: Floats, highest: Floats) -> Floats:
    """Per product. `lowest` and `highest` are the range of each net stock.

    A stock's cost is convex, so it lies under its chord over that range. With the chord in its
    place the cost is affine in demand. The two are the same unless the range spans zero; a short
    horizon with backlog is then enumerated instead, and fixed lots have an exact program. Lost
    sales have a bound of their own.
    """
    plant, terms, net_stock = rules.plant, rules.terms, scenarios.net_stock[1]
    at_lowest, at_highest = stock_cost(plant, lowest), stock_cost(plant, highest)
    chord = np.where(lowest >= 0, plant.holding_cost, -plant.backlog_cost)
    spans_zero = (lowest < 0) & (highest > 0)
    np.divide(at_highest - at_lowest, highest - lowest, out=chord, where=spans_zero)
    carry = tail_sums(chord)
    unit = plant.unit_cost[rules.route, rules.period] + carry[rules.product, rules.period]
    made_up = terms.value * unit[terms.owner]
    slope = total_by((terms.product, terms.period), made_up, carry.shape) - carry
    product, period = np.indices(slope.shape).reshape(2, -1)
    rise = plant.uncertainty_set.rise(Slopes(product, product, period, slope.ravel()), len(slope))

    making = (scenarios.production_cost[1] + scenarios.setup_cost[1]).sum(axis=1)
    keeping = at_lowest + chord * (net_stock - lowest)
    worst: Floats = making + keeping.sum(axis=1) + rise
    convex = (spans_zero & (plant.backlog_cost > 0)).any(axis=1)
    few = plant.uncertainty_set.corner_count() <= MOST_CORNERS
    for one in np.flatnonzero(convex & few).tolist():
        worst[one] = making[one] + _worst_corner(plant, rules.response(one, net_stock))
    fixed = np.bincount(terms.product, minlength=len(worst)) == 0
    fixed &= plant.uncertainty_set.budget is None
    for one in np.flatnonzero(convex & fixed & ~few).tolist():
        worst[one] = making[one] + _worst_for_fixed_lots(plant, net_stock[one], one)
    for one, short in can_run_out(plant, lowest).items():
        response = rules.response(one, net_stock)
        worst[one] = making[one] + (
            worst_at_corners(plant, response)
            if few[one]
            else worst_over_stockouts(plant, response, short)
        )
    return worst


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
