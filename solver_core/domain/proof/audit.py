"""Proves a plan's limits and cost over the uncertainty set, in closed form and without the solver.

Every lot and stock is affine in demand, so the uncertainty set gives its range from its slopes.
Where sales are lost, that holds for the net stock: see `lost_sales`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.plan import SHIFTS, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.lost_sales import can_run_out, range_after_running_out
from solver_core.domain.proof.rules import Outcome, Rules, lost_so_far
from solver_core.domain.proof.worst_cost import worst_costs

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Audit:
    """What a plan can do within the band and the budget. `holds`: it keeps every limit.

    Attributes:
        faults: A sentence for each lot that cannot be made as planned.
        lowest_stock, highest_stock: At each period's end. Products × periods, as are the next
            three.
        unmet: The most demand owed where backlog is not allowed.
        below_min: The most by which stock falls under its minimum, `unmet` included.
        above_max: The most by which stock exceeds its maximum.
        smallest_lot, largest_lot: Each lot's range.
        highest_load, forecast_load: The capacity used, as machines × shifts × periods.
        worst_costs: The most that each product can cost in the open periods.
        scenarios: Lots, stocks and costs at the set's low, forecast and high demand.
        most_lost: The most demand that can be lost up to each period, as products × periods.
        lowest_net_stock: What `lowest_stock` would be if lost demand stayed owed.
    """

    faults: tuple[str, ...]
    lowest_stock: Floats
    highest_stock: Floats
    unmet: Floats
    below_min: Floats
    above_max: Floats
    smallest_lot: Floats
    largest_lot: Floats
    highest_load: Floats
    forecast_load: Floats
    worst_costs: Floats
    scenarios: Outcome
    most_lost: Floats
    lowest_net_stock: Floats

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
        """No such demand costs more in the open periods. Exact if stock never runs out."""
        return float(self.worst_costs.sum())


def audit(plant: Plant, plan: Plan) -> Audit:
    """Proves what a plan can do for every demand in the band, within the plant's budget.

    Args:
        plant: the problem, which need not be the one that the plan was made for.
        plan: its lots must name routes and periods of the plant, or `InputError` is raised.
    """
    return audit_rules(Rules(plant, plan), plan)


def audit_rules(rules: Rules, plan: Plan) -> Audit:
    """`audit`, for a caller that has the plan's arrays already."""
    plant, demand = rules.plant, rules.plant.uncertainty_set
    scenarios, terms, count = rules.scenarios(), rules.terms, len(plan.lots)
    smallest = scenarios.quantity[1] - demand.rise(terms._replace(value=-terms.value), count)
    largest = scenarios.quantity[1] + demand.rise(terms, count)
    below, above = demand.stock_swing(terms._replace(owner=rules.period[terms.owner]))
    net_stock = scenarios.net_stock[1]
    net_range = net_stock - below, net_stock + above
    lowest, highest = _stock_range(rules, net_stock, *net_range)
    # Lots on one machine belong to different products, so they can all peak together.
    load = rules.load(largest)
    tolerance = plant.stock_tolerance

    def beyond_tolerance(excess: Floats) -> Floats:
        """What is not a number counts as an endless breach."""
        return np.where(excess <= tolerance, 0.0, np.where(np.isnan(excess), np.inf, excess))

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
        worst_costs=worst_costs(rules, scenarios, *net_range),
        scenarios=scenarios,
        most_lost=beyond_tolerance(lost_so_far(net_range[0]) * plant.loses_sales[:, None]),
        lowest_net_stock=net_range[0],
    )


def _stock_range(
    rules: Rules, net_stock: Floats, lowest_net: Floats, highest_net: Floats
) -> tuple[Floats, Floats]:
    lowest, highest = lowest_net.copy(), highest_net.copy()
    for one, short in can_run_out(rules.plant, lowest_net).items():
        least, most = range_after_running_out(rules.plant, rules.response(one, net_stock), short)
        lowest[one], highest[one] = np.maximum(lowest[one], least), np.maximum(highest[one], most)
    return lowest, highest


def _lot_faults(rules: Rules, plan: Plan, smallest: Floats, largest: Floats) -> Iterator[str]:
    plant, route, period, terms = rules.plant, rules.route, rules.period, rules.terms

    def any_term(flags: Flags) -> Flags:
        return np.isin(np.arange(len(route)), terms.owner[flags])

    slack = TOLERANCE + 1e-11 * np.abs(largest)
    slots = route * len(plant.periods) + period
    checks = {
        "is not a number": ~np.isfinite(largest),
        "is planned twice": np.bincount(slots)[slots] > 1,
        "can fall below its minimum": smallest < plant.min_lot[route] - slack,
        "can exceed its maximum": largest > plant.max_lot[route, period] + slack,
        "reads demand that is not yet known": any_term(
            terms.period > period[terms.owner] - plant.lag
        ),
    }
    if plant.whole_units:
        checks["is not in whole units"] = (rules.constant % 1 != 0) | any_term(terms.value % 1 != 0)
    if plant.setup_rule.whole_periods:
        checks["is not one whole period's output"] = (
            np.maximum(largest - plant.rate[route], plant.rate[route] - smallest) > slack
        )
    for fault, flags in checks.items():
        for index in np.flatnonzero(flags):
            lot = plan.lots[index]
            yield f"The lot of {lot.product} on {lot.machine} in {lot.period} {fault}."


def fits_capacity(plant: Plant, load: Floats, leeway: float = 1.0) -> Flags:
    """Machines × shifts × periods, allowing for rounding: this share of the usual amount."""
    return np.asarray(load <= plant.capacity * (1 + leeway * 1e-11) + leeway * TOLERANCE)


def _plan_faults(plant: Plant, plan: Plan, load: Floats) -> Iterator[str]:
    for machine, shift, period in np.argwhere(~fits_capacity(plant, load)):
        yield (
            f"{plant.machines[machine]} can exceed its {SHIFTS[shift]} capacity "
            f"in {plant.periods[period]}."
        )
    lots = {lot.slot: lot for lot in plan.lots} if plant.pinned else {}
    for pin in plant.pinned:
        if lots.get(pin.slot) != pin:
            yield f"The pinned lot of {pin.product} on {pin.machine} in {pin.period} is not kept."
