"""Proves a plan's limits and cost over the uncertainty set, in closed form and without the solver.

Every lot and stock is affine in demand, so the uncertainty set gives its range from its slopes.
Where sales are lost, that holds for the net stock: see `lost_sales`. Lot multiples add an
overhang, for which a whole multiple is reserved: see `rounding`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.plan import SHIFTS, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Outcome, Rules, lost_so_far, stock_ceiling
from solver_core.domain.proof.stock_ranges import StockRanges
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
        missing: The most that a component can be short of what the period's lots draw.
        ceiling: The Max stock, lowered to what a component's Max cover allows with these lots.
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
    missing: Floats
    ceiling: Floats

    @property
    def safe_periods(self) -> int:
        """How many leading periods keep every stock limit."""
        broken = (self.below_min + self.above_max + self.missing).any(axis=0)
        return int(broken.argmax()) if broken.any() else broken.size

    @property
    def holds(self) -> bool:
        return not self.faults and self.safe_periods == self.missing.shape[1]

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
    usual = rules.unrounded(plant.forecast[None])[0]
    fall, rise = (demand.rise(terms._replace(value=way * terms.value), count) for way in (-1, 1))
    smallest, largest = rules.rounding.ranges(usual - fall, usual + rise)
    stocks = StockRanges(rules, scenarios, usual)
    lowest, highest, lowest_net = stocks.lowest, stocks.highest, stocks.lowest_net
    # Lots that follow different products, or the same one the same way, can all peak together.
    load = rules.load(largest)
    tolerance, ceiling, missing = plant.stock_tolerance, plant.max_stock, np.zeros(lowest.shape)
    if plant.components:
        least_used, most_used = plant.bill.links.used(
            rules.by_product(np.stack([smallest, largest]))
        )
        ceiling = stock_ceiling(plant, least_used)
        missing = np.minimum(-stocks.left_for_own_demand(), most_used)
    # A product that must keep a stock may not lose sales in the other periods either.
    keeps = (plant.loses_sales & ~plant.may_lose)[:, None] & (plant.min_stock <= 0)

    def beyond_tolerance(excess: Floats) -> Floats:
        """What is not a number counts as an endless breach."""
        return np.where(excess <= tolerance, 0.0, np.where(np.isnan(excess), np.inf, excess))

    return Audit(
        faults=(*_lot_faults(rules, plan, smallest, largest), *_plan_faults(rules, plan, load)),
        lowest_stock=lowest,
        highest_stock=highest,
        unmet=beyond_tolerance(np.minimum(plant.min_stock, 0.0) - lowest),
        below_min=beyond_tolerance(plant.min_stock - np.where(keeps, lowest_net, lowest)),
        above_max=beyond_tolerance(highest - ceiling),
        smallest_lot=smallest,
        largest_lot=largest,
        highest_load=load,
        forecast_load=rules.load(scenarios.quantity[1]),
        worst_costs=worst_costs(rules, stocks),
        scenarios=scenarios,
        most_lost=beyond_tolerance(lost_so_far(lowest_net) * plant.loses_sales[:, None]),
        lowest_net_stock=lowest_net,
        missing=beyond_tolerance(missing),
        ceiling=ceiling,
    )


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
        fractions = (rules.constant % 1 != 0) | any_term(terms.value % 1 != 0)
        checks["is not in whole units"] = fractions & (plant.lot_multiple[rules.product] == 0)
    if plant.setup_rule.whole_periods:
        checks["is not one whole period's output"] = plant.takes_a_period[route] & (
            np.maximum(largest - plant.rate[route], plant.rate[route] - smallest) > slack
        )
    if np.isfinite(rules.position).any():
        shift = plant.route_machine[route], plant.route_shift[route], period
        places = np.column_stack([*shift, rules.position])
        _, place, count = np.unique(places, axis=0, return_inverse=True, return_counts=True)
        checks["shares its position with another"] = (count[place] > 1) & (rules.position < np.inf)
    for fault, flags in checks.items():
        for index in np.flatnonzero(flags):
            lot = plan.lots[index]
            yield f"The lot of {lot.product} on {lot.machine} in {lot.period} {fault}."


def fits_capacity(plant: Plant, load: Floats, leeway: float = 1.0) -> Flags:
    """Machines × shifts × periods, allowing for rounding: this share of the usual amount."""
    return np.asarray(load <= plant.capacity * (1 + leeway * 1e-11) + leeway * TOLERANCE)


def _plan_faults(rules: Rules, plan: Plan, load: Floats) -> Iterator[str]:
    plant = rules.plant
    for machine, shift, period in np.argwhere(~fits_capacity(plant, load)):
        yield (
            f"{plant.machines[machine]} can exceed its {SHIFTS[shift]} capacity "
            f"in {plant.periods[period]}."
        )
    lots = {lot.slot: lot for lot in plan.lots} if plant.pinned else {}
    latest: dict[tuple[str, ...], float] = {}  # by shift, the position of the last pin so far
    for pin in sorted(plant.pinned, key=lambda pin: pin.position or 0):
        lot = lots.get(pin.slot)
        kept = lot is not None and (lot == pin or replace(lot, position=pin.position) == pin)
        if lot and pin.position and lot.position:
            # Pins keep their order among themselves, and other lots may come between them.
            kept &= lot.position > latest.get(pin.slot[1:], 0)
            latest[pin.slot[1:]] = lot.position
        if not kept:
            yield f"The pinned lot of {pin.product} on {pin.machine} in {pin.period} is not kept."
