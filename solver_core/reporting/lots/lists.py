"""The work list and the purchase list: what a lot is, and which columns a plant calls for."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.reporting.figures import Figures


class WorkItem(NamedTuple):
    """A lot as it is listed. Hours are at the forecast, from the start of its shift."""

    lot: Lot
    quantity: float  # at the forecast
    smallest: float  # over the band, as is `largest`
    largest: float
    rule: str
    number: int  # its index in the plan
    bought: bool  # from a supplier
    due: str  # the period in which it enters stock
    sets_up: bool
    changeover: str
    step: int
    start: float
    setup_hours: float
    run_hours: float
    instruction: str = ""  # the rule of its product and period, where that reads better

    @property
    def end(self) -> float:
        return self.start + self.setup_hours + self.run_hours


class ListColumn(NamedTuple):
    title: str
    tip: str
    value: Callable[[WorkItem], str | float]
    is_number: bool = False

    def text(self, item: WorkItem, figures: Figures) -> str:
        value = self.value(item)
        return value if isinstance(value, str) else figures.quantity(value)


HOURS_NOTE = "Hours are usable hours at the forecast, counted from the start of the shift."
ORDER = ListColumn("No.", "Its place in the shift's running order.", lambda one: one.step, True)
CHANGEOVER = ListColumn(
    "Changeover", "What the machine is set up for before the lot.", lambda one: one.changeover
)
TIMES = (
    ListColumn("Setup h", "The hours of its changeover.", lambda one: one.setup_hours, True),
    ListColumn(
        "Run h", "The hours that it runs, at the forecast.", lambda one: one.run_hours, True
    ),
    ListColumn("Start", f"When its changeover begins. {HOURS_NOTE}", lambda one: one.start, True),
    ListColumn("End", f"When its last unit is made. {HOURS_NOTE}", lambda one: one.end, True),
)
DUE = ListColumn("Due", "The period in which it enters stock.", lambda one: one.due)
MACHINE = ListColumn("Machine", "", lambda one: one.lot.machine)
PRODUCT = ListColumn("Product", "", lambda one: one.lot.product)
RULE = ListColumn(
    "Rule", "How to size the lot once the demand is known.", lambda one: one.instruction or one.rule
)
# What stands before the product in a purchase list.
PURCHASE = (
    ListColumn("Order in", "The period in which it is ordered.", lambda one: one.lot.period),
    DUE,
    ListColumn("Supplier", "", lambda one: one.lot.machine),
)


def is_timed(plant: Plant) -> bool:
    """Whether lots share a shift in an order that matters."""
    return plant.is_sequenced and not plant.setup_rule.whole_periods


def order_columns(plant: Plant) -> list[ListColumn]:
    """What stands before the product in a work list."""
    return [ORDER] * is_timed(plant)


def unit_columns(plant: Plant) -> list[ListColumn]:
    """What stands after a quantity."""
    unit = ListColumn("Unit", "", lambda one: plant.units.get(one.lot.product, ""))
    return [unit] * bool(plant.units)


def detail_columns(plant: Plant) -> list[ListColumn]:
    """What stands before the rule in a work list. A simple plant has none."""
    made = plant.route_product[~plant.is_supplier[plant.route_machine]]
    return [
        *[DUE] * bool(plant.lead_time[made].any()),
        *[CHANGEOVER] * plant.is_sequenced,
        *TIMES * is_timed(plant),
    ]


def due_in(plant: Plant, product: int, period: int) -> str:
    beyond = period + plant.lead_time.item(product) - (len(plant.periods) - 1)
    if beyond > 0:
        return f"{beyond} after {plant.periods[-1]}"
    return plant.periods[beyond - 1]


def changeover_words(plant: Plant, before: int, needed: bool) -> str:
    if not needed:
        return "Runs on"
    return f"From {plant.products[before]}" if before >= 0 else "Set up"


def needs_rules(items: Sequence[WorkItem], plant: Plant) -> bool:
    """Whether the rules of these lots say more than their quantities do."""
    batched = (plant.lot_multiple[plant.product_index[item.lot.product]] for item in items)
    return any(item.lot.is_rule or not item.quantity for item in items) or any(batched)


def how_to_size(items: Sequence[WorkItem], plant: Plant) -> str:
    """What the words of these lots' rules mean, as far as they need explaining."""
    rules = [item.lot for item in items if item.smallest < item.largest]
    notes = []
    if any(" used in " in item.rule for item in items if item.lot.terms):
        notes.append("“Used” is what that period's lots draw of the product, so size those first.")
    if any("without rounding" in item.rule for item in items if item.lot.terms):
        notes.append("“Without rounding” takes them as their rules give them, before any round-up.")
    if any(plant.lot_multiple[plant.product_index[lot.product]] for lot in rules):
        notes.append(
            "“In batches” means: round up to whole batches, and note that round-up for the "
            "product's next lot."
        )
    return " ".join(notes)
