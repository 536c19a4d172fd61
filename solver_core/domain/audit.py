"""Proves a plan's limits and cost over the whole band, in closed form and without the solver.

Every lot and stock is affine in demand, so its range is `value at the centre ± Σ |slope| ×
half-width`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver_core.domain.plan import SHIFTS, Plan
from solver_core.domain.plant import Floats, Plant
from solver_core.domain.rules import (
    Outcome,
    Rules,
    stock_cost,
    stock_tolerance,
    tail_sums,
    total_by,
)

TOLERANCE = 1e-6
MOST_PERIODS_TO_ENUMERATE = 12


@dataclass(frozen=True)
class Audit:
    """What a plan can do over the band. `faults` are lots that cannot be made as planned."""

    faults: tuple[str, ...]
    lowest_stock: Floats  # products × periods, as are the next four
    highest_stock: Floats
    unmet: Floats  # the most demand owed where backlog is not allowed
    below_min: Floats  # the most by which stock falls under its minimum, `unmet` included
    above_max: Floats
    smallest_lot: Floats  # per lot
    largest_lot: Floats
    highest_load: Floats  # machines × shifts × periods
    forecast_load: Floats
    worst_costs: Floats  # per product, for the open periods
    scenarios: Outcome  # at all-low, forecast and all-high demand

    @property
    def safe_periods(self) -> int:
        """How many leading periods keep every stock limit."""
        broken = (self.below_min + self.above_max).any(axis=0)
        return int(broken.argmax()) if broken.any() else broken.size

    @property
    def holds(self) -> bool:
        return not (self.faults or self.below_min.any() or self.above_max.any())

    @property
    def worst_cost(self) -> float:
        """No demand in the band costs more in the open periods. Exact without backlog."""
        return float(self.worst_costs.sum())


def audit(plant: Plant, plan: Plan) -> Audit:
    rules = Rules(plant, plan)
    half_width = (plant.high - plant.low) / 2
    centre = rules.play((plant.low + half_width)[None])
    scenarios = rules.play(np.stack([plant.low, plant.forecast, plant.high]))

    term_width = half_width[rules.term_product, rules.term_period]
    lot_radius = total_by(rules.term_lot, np.abs(rules.term_value) * term_width, rules.route.shape)
    smallest, largest = centre.quantity[0] - lot_radius, centre.quantity[0] + lot_radius
    stock_radius = _stock_radius(rules, half_width)
    lowest, highest = centre.stock[0] - stock_radius, centre.stock[0] + stock_radius
    # Lots on one machine belong to different products, so they can all peak together.
    load = rules.load(largest)

    def beyond_tolerance(excess: Floats) -> Floats:
        return np.where(excess > stock_tolerance(plant), excess, 0.0)

    return Audit(
        faults=(*_lot_faults(rules, plan, smallest, largest), *_plan_faults(plant, plan, load)),
        lowest_stock=lowest,
        highest_stock=highest,
        unmet=beyond_tolerance(np.minimum(plant.min_stock, 0.0) - lowest),
        below_min=beyond_tolerance(plant.min_stock - lowest),
        above_max=beyond_tolerance(highest - plant.max_stock),
        smallest_lot=smallest,
        largest_lot=largest,
        highest_load=load,
        forecast_load=rules.load(scenarios.quantity[1]),
        worst_costs=_worst_costs(rules, centre, half_width, lowest, highest),
        scenarios=scenarios,
    )


def _stock_radius(rules: Rules, half_width: Floats) -> Floats:
    """A stock's slope on a demand starts at −1, and each lot that reads it adds its coefficient."""
    made_in = rules.period[rules.term_lot]
    order = np.lexsort((made_in, rules.term_period, rules.term_product))
    product, period = rules.term_product[order], rules.term_period[order]
    value = rules.term_value[order]
    demand = product * half_width.shape[1] + period
    rank = np.arange(len(demand)) - np.searchsorted(demand, demand)
    slope = value - 1
    # One running sum over all terms would carry rounding error from product to product.
    for step in range(1, rank.max(initial=0) + 1):
        later = np.flatnonzero(rank == step)
        slope[later] = slope[later - 1] + value[later]
    change = (np.abs(slope) - np.abs(slope - value)) * half_width[product, period]
    steps = half_width + total_by((product, made_in[order]), change, half_width.shape)
    return np.maximum(np.cumsum(steps, axis=1), 0.0)


def _worst_costs(
    rules: Rules, centre: Outcome, half_width: Floats, lowest: Floats, highest: Floats
) -> Floats:
    """A stock's cost is convex, so it lies under its chord over the stock's range.

    With the chord in its place the cost is affine in demand. The two are the same unless the
    range spans zero; a short horizon with backlog is then enumerated instead.
    """
    plant = rules.plant
    at_lowest, at_highest = stock_cost(plant, lowest), stock_cost(plant, highest)
    chord = np.where(lowest >= 0, plant.holding_cost, -plant.backlog_cost)
    spans_zero = (lowest < 0) & (highest > 0)
    np.divide(at_highest - at_lowest, highest - lowest, out=chord, where=spans_zero)
    carry = tail_sums(chord)
    unit = plant.unit_cost[rules.route, rules.period] + carry[rules.product, rules.period]
    made_up = rules.term_value * unit[rules.term_lot]
    slope = total_by((rules.term_product, rules.term_period), made_up, carry.shape) - carry
    at_centre = centre.production_cost[0] + centre.setup_cost[0] + (at_lowest + at_highest) / 2
    worst: Floats = (at_centre + np.abs(slope) * half_width).sum(axis=1)
    few = (half_width > 0).sum(axis=1) <= MOST_PERIODS_TO_ENUMERATE
    for product in np.flatnonzero(few & (spans_zero & (plant.backlog_cost > 0)).any(axis=1)):
        worst[product] = _worst_corner(rules, centre, half_width[product], int(product))
    return worst


def _worst_corner(rules: Rules, centre: Outcome, half_width: Floats, product: int) -> float:
    """A convex cost is highest at a corner of the band."""
    plant, periods = rules.plant, len(half_width)
    terms = rules.term_product == product
    lots, read, value = rules.term_lot[terms], rules.term_period[terms], rules.term_value[terms]
    made = total_by((read, rules.period[lots]), value, (periods, periods))
    spent = total_by(
        read, value * plant.unit_cost[rules.route[lots], rules.period[lots]], (periods,)
    )
    uncertain = np.flatnonzero(half_width)
    signs = (np.arange(2 ** len(uncertain))[:, None] >> np.arange(len(uncertain)) & 1) * 2 - 1
    moves = signs * half_width[uncertain]
    stock = centre.stock[0, product] + moves @ np.cumsum(made - np.eye(periods), axis=1)[uncertain]
    keeping = np.maximum(plant.holding_cost[product] * stock, -plant.backlog_cost[product] * stock)
    making = (centre.production_cost[0, product] + centre.setup_cost[0, product]).sum()
    return float(making + (keeping.sum(axis=1) + moves @ spent[uncertain]).max())


def _lot_faults(rules: Rules, plan: Plan, smallest: Floats, largest: Floats) -> Iterator[str]:
    plant, route, period = rules.plant, rules.route, rules.period

    def any_term(flags: np.ndarray) -> np.ndarray:
        return np.isin(np.arange(len(route)), rules.term_lot[flags])

    slack = TOLERANCE + 1e-11 * np.abs(largest)
    slots = route * len(plant.periods) + period
    checks = {
        "is not a number": ~np.isfinite(largest),
        "is planned twice": np.bincount(slots)[slots] > 1,
        "can fall below its minimum": smallest < plant.min_lot[route] - slack,
        "can exceed its maximum": largest > plant.max_lot[route, period] + slack,
        "reads demand that is not yet known": any_term(
            rules.term_period > period[rules.term_lot] - plant.lag
        ),
    }
    if plant.whole_units:
        checks["is not in whole units"] = (rules.constant % 1 != 0) | any_term(
            rules.term_value % 1 != 0
        )
    if plant.model == "DLSP":
        checks["is not one whole period's output"] = (
            np.maximum(largest - plant.rate[route], plant.rate[route] - smallest) > slack
        )
    for fault, flags in checks.items():
        for index in np.flatnonzero(flags):
            lot = plan.lots[index]
            yield f"The lot of {lot.product} on {lot.machine} in {lot.period} {fault}."


def _plan_faults(plant: Plant, plan: Plan, load: Floats) -> Iterator[str]:
    for machine, shift, period in np.argwhere(load > plant.capacity * (1 + 1e-11) + TOLERANCE):
        yield (
            f"{plant.machines[machine]} can exceed its {SHIFTS[shift]} capacity "
            f"in {plant.periods[period]}."
        )
    lots = {lot.slot: lot for lot in plan.lots} if plant.pinned else {}
    for pin in plant.pinned:
        if lots.get(pin.slot) != pin:
            yield f"The pinned lot of {pin.product} on {pin.machine} in {pin.period} is not kept."
