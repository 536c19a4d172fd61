"""What the planner reports about a period, and what can be wrong with it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.listing import name_list
from solver_core.domain.plan import Slot
from solver_core.domain.plant import Plant
from solver_core.domain.problems import MOST_SUGGESTIONS, Problem, did_you_mean
from solver_core.horizon.factory.order import has_order, keeps_setup
from solver_core.tables import fields
from solver_core.tables.checks import cell_fault
from solver_core.tables.fields import Field

DEMAND = Field("Demand", "What customers ordered in the period, delivered or not.", unit="units")
CLOSING_STOCK = Field(
    "Closing stock",
    "The counted stock at the period's end, less any demand still owed.",
    unit="units",
    blank="opening stock + what came in − what went out",
)
NEXT_DEMAND = Field(
    "Next demand", "The next period's firm orders.", unit="units", blank="not known yet"
)
FIRM_ORDERS = replace(NEXT_DEMAND, label="Firm orders", help="This period's whole demand.")
MADE = Field("Made", "What the lot really made. 0: it was not run.", unit="units")
POSITION = Field(
    "Position",
    "Where in its shift the lot really ran, from 1.",
    "count",
    minimum=1,
    blank="as planned",
)
RECEIVED = Field(
    "Received",
    "What really came in of open orders, and of lots from earlier periods.",
    unit="units",
    blank="all that was due",
)
STILL_DUE = Field(
    "Still due",
    "What did not come, and is now expected in the next period. 0: it will never come.",
    unit="units",
    blank="all that is missing",
)


@dataclass(frozen=True)
class Actuals:
    """What happened in a period, for `close_period`.

    Args:
        demand: What customers ordered, delivered or not, for every product. A component that
            is not sold may be left out: what lots use is no demand.
        closing_stock: Counted stocks, less any demand still owed, for any of the products.
        next_demand: The next period's firm orders, for any of the products.
        made: What lots really made, by slot, where it differs from the plan. 0: it was not run.
        received: What came in of open orders and earlier lots, by product, where that is not
            what was due. More than was due counts as early, and comes off the next receipts.
        still_due: What of it is now expected in the next period, by product. By default, all
            that is missing. 0 writes that off, or makes a surplus a plain extra.
        positions: Where in its shift a lot ran, from 1, by slot, if not as planned.
        set_up_for: The product that a machine was left set up for, or None, by machine, where
            its last lot does not say.
    """

    demand: Mapping[str, float]
    closing_stock: Mapping[str, float] = field(default_factory=dict)
    next_demand: Mapping[str, float] = field(default_factory=dict)
    made: Mapping[Slot, float] = field(default_factory=dict)
    received: Mapping[str, float] = field(default_factory=dict)
    still_due: Mapping[str, float] = field(default_factory=dict)
    positions: Mapping[Slot, int] = field(default_factory=dict)
    set_up_for: Mapping[str, str | None] = field(default_factory=dict)

    def lots_run(self, planned: Mapping[Slot, float]) -> dict[Slot, float]:
        """The size of each lot that ran. One that was planned empty still sets its machine up."""
        lots = {**planned, **self.made}
        return {slot: size for slot, size in lots.items() if size > 0 or slot not in self.made}

    def receipts(self, plant: Plant) -> Floats:
        """Per product, what came in during the plant's first period."""
        return np.array(list(map(self.received.get, plant.products, plant.receipts[:, 0])), float)


def unsold_components(plant: Plant, periods: int | None = 1) -> list[str]:
    """The components that expect no customer in so many periods, so need no Demand entered."""
    unsold = plant.bill.is_component & ~plant.high[:, :periods].any(axis=1)
    return list(compress(plant.products, unsold))


def actuals_problems(
    actuals: Actuals, plant: Plant, planned: Mapping[Slot, float]
) -> Iterator[Problem]:
    """Every reason why the plant's first period cannot be booked like this."""
    for product in plant.products:
        if product not in actuals.demand:
            yield Problem("Demand is missing. Give it, or 0 if nothing was ordered.", product)
    yield from quantity_problems(DEMAND, actuals.demand, plant)
    yield from quantity_problems(NEXT_DEMAND, actuals.next_demand, plant)
    yield from quantity_problems(STILL_DUE, actuals.still_due, plant)
    yield from _state_problems(actuals.set_up_for, plant)
    wrong = [
        *_lot_problems({**planned, **actuals.made}, actuals.made, plant),
        *quantity_problems(RECEIVED, actuals.received, plant),
    ]
    yield from wrong
    owed = replace(CLOSING_STOCK, minimum=-fields.LARGEST_NUMBER)
    yield from quantity_problems(owed, actuals.closing_stock, plant)
    if not wrong:
        lots = actuals.lots_run(planned)
        yield from _position_problems(actuals.positions, lots, plant)
        yield from _stock_problems(actuals, plant, lots)


def quantity_problems(
    column: Field, quantities: Mapping[str, float], plant: Plant
) -> Iterator[Problem]:
    unknown = 0
    for product, quantity in quantities.items():
        if product not in plant.product_index:
            unknown += 1
            hint = did_you_mean(product, plant.products) if unknown <= MOST_SUGGESTIONS else ""
            yield Problem(f"{column.label} is given for a product not in Products.{hint}", product)
        elif fault := cell_fault(column, quantity):
            yield Problem(fault, product)


def _lot_problems(
    lots: Mapping[Slot, float], made: Mapping[Slot, float], plant: Plant
) -> Iterator[Problem]:
    running: Counter[str] = Counter()
    for slot, quantity in lots.items():
        place = f"{slot.product} on {slot.machine}"
        if fault := cell_fault(MADE, quantity):
            yield Problem(fault, place)
        elif slot.period != plant.periods[0]:
            yield Problem(f"The lot is in {slot.period}, not in {plant.periods[0]}.", place)
        elif quantity > 0 or slot not in made:
            running[slot.machine] += 1
            if slot[:3] not in plant.route_index:
                message = "Costs has no row for this lot. Add the row, or set what was made to 0."
                yield Problem(message, place)
    for machine, count in running.items():
        buys = machine in plant.machines and plant.is_supplier[plant.machines.index(machine)]
        if plant.setup_rule.whole_periods and count > 1 and not buys:
            message = "It can make only one product in a period. Set the others to 0."
            yield Problem(message, machine)


def _position_problems(
    positions: Mapping[Slot, int], lots: Mapping[Slot, float], plant: Plant
) -> Iterator[Problem]:
    taken: dict[tuple[object, ...], str] = {}
    for slot, position in positions.items():
        place = f"{slot.product} on {slot.machine}"
        if fault := cell_fault(POSITION, position):
            yield Problem(fault, place)
        elif slot not in lots:
            yield Problem("A Position is given, but no such lot was run. Clear it.", place)
        elif not has_order(plant, slot.machine):
            yield Problem("The order of lots does not count here. Clear the Position.", place)
        elif (other := taken.setdefault((*slot[1:], position), slot.product)) != slot.product:
            yield Problem(f"{other} has Position {position:g} too. Change one.", place)


def _state_problems(set_up_for: Mapping[str, str | None], plant: Plant) -> Iterator[Problem]:
    for machine, product in set_up_for.items():
        if machine not in plant.machines:
            yield Problem(f"It is not in Machines.{did_you_mean(machine, plant.machines)}", machine)
        elif machine not in keeps_setup(plant):
            message = "It keeps no setup. That takes Setup carry-over, and is not for a supplier."
            yield Problem(message, machine)
        elif product is not None and (product, machine, "normal") not in plant.route_index:
            own = [name for name, on, _ in plant.route_names if on == machine]
            hint = did_you_mean(product, own)
            yield Problem(f"It cannot be set up for '{product}': Costs has no row.{hint}", machine)


def _stock_problems(
    actuals: Actuals, plant: Plant, lots: Mapping[Slot, float]
) -> Iterator[Problem]:
    made = np.zeros(len(plant.products))
    for slot, quantity in lots.items():
        made[plant.product_index[slot.product]] += quantity
    entered = made * (plant.lead_time == 0) + actuals.receipts(plant)
    used = plant.bill.links.used(made[:, None])[:, 0]
    left = plant.initial_stock + entered - used
    yield from _negative_counts(actuals, plant, dict(zip(plant.products, left, strict=True)))
    there = np.maximum(plant.initial_stock, 0.0) + entered
    for index in np.flatnonzero(used > there + 10 * plant.stock_tolerance[:, 0]).tolist():
        if (name := plant.products[index]) not in actuals.closing_stock:
            parents = {one.product for one in plant.components if one.component == name}
            users = list(dict.fromkeys(slot.product for slot in lots if slot.product in parents))
            message = (
                f"The lots of {name_list(users)} use {used[index]:,.10g} of it, but only "
                f"{there[index]:,.10g} were there. Correct the lots, or give its Closing stock."
            )
            yield Problem(message, name)


def _negative_counts(
    actuals: Actuals, plant: Plant, supply: Mapping[str, float]
) -> Iterator[Problem]:
    """A negative stock means demand owed. Where none can be owed, it is a typing error."""
    for product, count in actuals.closing_stock.items():
        demand = actuals.demand.get(product)
        if not (product in plant.product_index and _is_number(count) and _is_number(demand)):
            continue
        backlog_allowed = plant.min_stock[plant.product_index[product], 0] < 0
        if count < 0 and plant.loses_sales[plant.product_index[product]]:
            message = (
                f"Closing stock is {count:g}, but with a Lost sale cost nothing stays owed. "
                "Use 0 or more: what is lost follows from Demand."
            )
            yield Problem(message, product)
        elif count < 0 and not backlog_allowed and supply[product] >= actuals.demand[product]:
            message = (
                f"Closing stock is {count:g}, but stock and lots covered the demand. "
                "Use 0 or more, or correct what was made."
            )
            yield Problem(message, product)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)
