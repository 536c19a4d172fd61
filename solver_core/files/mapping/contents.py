"""What a sheet can hold, in the planner's words, and the columns that each content has."""

from dataclasses import replace
from typing import NamedTuple

from solver_core.files.layout.columns import as_list
from solver_core.files.side_tables import ACTUALS
from solver_core.tables import fields
from solver_core.tables.fields import BOTH, Field, Sheet

# fmt: off
DUE_DATE = Field(
    "Due date", "The day by which the order line must be delivered.", "name", required=BOTH,
    synonyms=("date", "due", "delivery date", "ship date", "requested date", "required date",
              "datum", "liefertermin", "lieferdatum", "termin", "fällig", "fälligkeit"))
QUANTITY = Field(
    "Quantity", "The units that the order line asks for.", unit="units", required=BOTH,
    synonyms=("qty", "order quantity", "order qty", "open quantity", "open qty", "demand",
              "menge", "auftragsmenge", "bestellmenge", "offene menge", "anzahl"))
# fmt: on
TARGETS = {**fields.SHEET_BY_NAME, ACTUALS.name: ACTUALS}


class Content(NamedTuple):
    """A table of Lotwise's, and the form in which a sheet gives it.

    Attributes:
        form: `rows` (one per record), `grid` (periods across), `orders` (lines to add up by date),
            `matrix` (names down and across), or `per product` or `per machine` (rows of Costs
            that hold for every machine, or for every product).
        value: The one column that a grid, a list or a matrix fills in a table without periods.
            A matrix without it has rates.
    """

    table: str
    form: str
    value: str = ""

    @property
    def value_field(self) -> Field | None:
        """What the figures of a grid, a list of periods or a matrix are."""
        target = TARGETS[self.table]
        label = self.value or (fields.RATE.label if self.form == "matrix" else "")
        return next((one for one in target.fields if one.label == label), target.period_field)

    @property
    def wide(self) -> Sheet | None:
        """The content with its periods across, if it has any."""
        target, value = TARGETS[self.table], self.value_field
        if self.form == "matrix" or value is None:
            return None
        if target.period_field:
            return target
        return Sheet(value.label, "", target.fields[:1], replace(value, required=()))

    @property
    def axes(self) -> tuple[Field, ...]:
        """The names that run down a matrix, and those that run across."""
        target = TARGETS[self.table]
        return target.fields[target.key_width - 2 : target.key_width]

    @property
    def shape(self) -> Sheet:
        """The table as the file has it."""
        target, wide = TARGETS[self.table], self.wide
        if self.form == "orders":
            return Sheet("Orders", "", (fields.PRODUCT, DUE_DATE, QUANTITY))
        if self.form == "matrix" and (value := self.value_field):
            down = replace(self.axes[0], required=BOTH)
            return Sheet("Matrix", "", (down,), replace(value, positive=False, required=()))
        if self.form.startswith("per "):
            other = fields.MACHINE if self.form == "per product" else fields.PRODUCT
            return replace(target, fields=tuple(one for one in target.fields if one is not other))
        if wide:
            return as_list(wide) if self.form == "rows" else wide
        if target is ACTUALS:  # a count of stock may come without the demand
            demand = replace(target.fields[1], required=())
            return replace(target, fields=(target.fields[0], demand, *target.fields[2:]))
        return target

    @property
    def can_add_up(self) -> bool:
        """Whether two rows of one product may be those of two customers, or two warehouses."""
        counts = self.table in ("Products", "Actuals") and not self.wide
        return counts or (self.form == "grid" and self.shape.fields == (fields.PRODUCT,))

    @property
    def key_width(self) -> int:
        """How many leading cells tell the rows apart, once periods run across."""
        alone = self.wide or self.form != "rows"
        return (
            1 if alone and not TARGETS[self.table].period_field else TARGETS[self.table].key_width
        )


_GRID, _LIST = "one column per period", "one row per product and period"
# Of two that fit a sheet equally well, the earlier is proposed.
_PLANT = {
    "Demand: order lines with due dates": Content("Demand", "orders"),
    f"Demand: {_GRID}": Content("Demand", "grid"),
    f"Demand: {_LIST}": Content("Demand", "rows"),
    "Products: stock and its costs": Content("Products", "rows"),
    f"Stock: {_GRID}": Content("Products", "grid", "Initial stock"),
    f"Stock: {_LIST}": Content("Products", "rows", "Initial stock"),
    "Machines: capacities": Content("Machines", "rows"),
    f"Capacity: {_GRID}": Content("Machines", "grid", "Capacity"),
    f"Overtime: {_GRID}": Content("Machines", "grid", "Overtime capacity"),
    "Costs: one row per product and machine": Content("Costs", "rows"),
    "Costs: per product, for all its machines": Content("Costs", "per product"),
    "Costs: per machine, for all its products": Content("Costs", "per machine"),
    "Costs: rates, one column per machine": Content("Costs", "matrix"),
    "Costs: unit costs, one column per machine": Content("Costs", "matrix", "Unit cost"),
    "Costs: setup costs, one column per machine": Content("Costs", "matrix", "Setup cost"),
    "Costs: setup times, one column per machine": Content("Costs", "matrix", "Setup time"),
    "Changeovers: one row per change": Content("Changeovers", "rows"),
    "Changeovers: times, from down and to across": Content("Changeovers", "matrix", "Time"),
    "Changeovers: costs, from down and to across": Content("Changeovers", "matrix", "Cost"),
    "Components: the bill of materials": Content("Components", "rows"),
    "Receipts: order lines with due dates": Content("Receipts", "orders"),
    "History: past forecasts and actuals": Content("History", "rows"),
    f"Past sales: {_GRID}": Content("History", "grid", "Actual"),
    f"Past sales: {_LIST}": Content("History", "rows", "Actual"),
    "Past sales: lines with dates": Content("History", "orders", "Actual"),
    f"Past forecasts: {_GRID}": Content("History", "grid", "Forecast"),
    f"Past opening stock: {_GRID}": Content("History", "grid", "Opening stock"),
    "Demand low: order lines with due dates": Content("Demand low", "orders"),
    "By period: values that change": Content("By period", "grid"),
}


def _other_sheets() -> dict[str, Content]:
    """Every sheet can be imported as it is, and one with periods also as a list."""
    contents = {}
    for sheet in fields.SHEETS:
        if sheet.period_field:
            contents[f"{sheet.name}: {_GRID}"] = Content(sheet.name, "grid")
            listed = _LIST if len(sheet.fields) == 1 else "one row per value"
            contents[f"{sheet.name}: {listed}"] = Content(sheet.name, "rows")
        else:
            contents[sheet.name] = Content(sheet.name, "rows")
    return {title: one for title, one in contents.items() if one not in _PLANT.values()}


PLANT_CONTENTS = _PLANT | _other_sheets()
# What Close period and Firm orders can take.
ACTUALS_CONTENTS = {
    "Demand and stock: one row per product": Content("Actuals", "rows"),
    f"Sales or orders: {_GRID}": Content("Actuals", "grid", "Demand"),
    f"Sales or orders: {_LIST}": Content("Actuals", "rows", "Demand"),
    "Sales or orders: lines with dates": Content("Actuals", "orders", "Demand"),
    f"Counted stock: {_GRID}": Content("Actuals", "grid", "Closing stock"),
}
CONTENTS = PLANT_CONTENTS | ACTUALS_CONTENTS
TITLES = {content: title for title, content in CONTENTS.items()}
