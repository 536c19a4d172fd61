"""What the planner reports about a period, and what can be wrong with it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from solver_core.domain.plan import Slot
from solver_core.domain.plant import Plant
from solver_core.domain.problems import Problem, did_you_mean
from solver_core.tables import fields
from solver_core.tables.checks import MOST_SUGGESTIONS, cell_fault
from solver_core.tables.fields import Field

DEMAND = Field("Demand", "What customers ordered in the period, delivered or not.", unit="units")
CLOSING_STOCK = Field(
    "Closing stock",
    "The counted stock at the period's end, less any demand still owed.",
    unit="units",
    blank="opening stock + made − demand",
)
NEXT_DEMAND = Field(
    "Next demand", "The next period's firm orders.", unit="units", blank="not known yet"
)
FIRM_ORDERS = replace(NEXT_DEMAND, label="Firm orders", help="This period's whole demand.")
MADE = Field("Made", "What the lot really made. 0: it was not run.", unit="units")


@dataclass(frozen=True)
class Actuals:
    """What happened in a period, for `close_period`.

    Args:
        demand: What customers ordered, delivered or not, for every product.
        closing_stock: Counted stocks, less any demand still owed, for any of the products.
        next_demand: The next period's firm orders, for any of the products.
        made: What lots really made, by slot, where it differs from the plan. 0: it was not run.
    """

    demand: Mapping[str, float]
    closing_stock: Mapping[str, float] = field(default_factory=dict)
    next_demand: Mapping[str, float] = field(default_factory=dict)
    made: Mapping[Slot, float] = field(default_factory=dict)


def actuals_problems(
    actuals: Actuals, plant: Plant, planned: Mapping[Slot, float]
) -> Iterator[Problem]:
    """Every reason why the plant's first period cannot be booked like this."""
    for product in plant.products:
        if product not in actuals.demand:
            yield Problem("Demand is missing. Give it, or 0 if nothing was ordered.", product)
    yield from quantity_problems(DEMAND, actuals.demand, plant)
    yield from quantity_problems(NEXT_DEMAND, actuals.next_demand, plant)
    lots = {**planned, **actuals.made}
    wrong_lots = list(_lot_problems(lots, actuals.made, plant))
    yield from wrong_lots
    owed = replace(CLOSING_STOCK, minimum=-fields.LARGEST_NUMBER)
    yield from quantity_problems(owed, actuals.closing_stock, plant)
    if not wrong_lots:
        yield from _negative_counts(actuals, plant, lots)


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
        if plant.setup_rule.whole_periods and count > 1:
            message = "It can make only one product in a period. Set the others to 0."
            yield Problem(message, machine)


def _negative_counts(
    actuals: Actuals, plant: Plant, lots: Mapping[Slot, float]
) -> Iterator[Problem]:
    """A negative stock means demand owed. Where none can be owed, it is a typing error."""
    supply = dict(zip(plant.products, plant.initial_stock.tolist(), strict=True))
    for slot, quantity in lots.items():
        supply[slot.product] = supply.get(slot.product, 0.0) + quantity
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
