"""The most that a plan can cost for any demand in the band."""

import numpy as np

from solver_core.domain.arrays import Floats, tail_sums, total_by
from solver_core.domain.rules import Outcome, Rules, stock_cost
from solver_core.domain.uncertainty import Slopes

MOST_CORNERS = 2**12


def worst_costs(rules: Rules, scenarios: Outcome, lowest: Floats, highest: Floats) -> Floats:
    """Per product. `lowest` and `highest` are the range of each stock.

    A stock's cost is convex, so it lies under its chord over that range. With the chord in its
    place the cost is affine in demand. The two are the same unless the range spans zero; a short
    horizon with backlog is then enumerated instead.
    """
    plant, terms = rules.plant, rules.terms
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
    keeping = at_lowest + chord * (scenarios.stock[1] - lowest)
    worst: Floats = making + keeping.sum(axis=1) + rise
    convex = (spans_zero & (plant.backlog_cost > 0)).any(axis=1)
    few = plant.uncertainty_set.corner_count() <= MOST_CORNERS
    for one in np.flatnonzero(convex & few).tolist():
        worst[one] = making[one] + _worst_corner(rules, scenarios.stock[1, one], one)
    return worst


def _worst_corner(rules: Rules, stock: Floats, product: int) -> float:
    """The most that the product's stock costs, with what its lots then cost above the forecast."""
    plant, periods = rules.plant, len(stock)
    lots, _, read, value = rules.terms.pick(rules.terms.product == product)
    made = total_by((read, rules.period[lots]), value, (periods, periods))
    unit_cost = plant.unit_cost[rules.route[lots], rules.period[lots]]
    spent = total_by(read, value * unit_cost, (periods,))
    misses = plant.uncertainty_set.corners(product) - plant.forecast[product]
    stock = stock + misses @ np.cumsum(made - np.eye(periods), axis=1)
    keeping = np.maximum(plant.holding_cost[product] * stock, -plant.backlog_cost[product] * stock)
    return float((keeping.sum(axis=1) + misses @ spent).max())
