"""Asks what happened in the current period. It starts from what the plan expected."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QTabWidget, QVBoxLayout, QWidget

from planner_gui.common import formats
from planner_gui.dialogs.orders import ENTRY, DemandDialog, leading_cells
from planner_gui.state.workspace import Workspace
from planner_gui.tables.entry import EntryColumn, EntryTable
from planner_gui.widgets.controls import button, label
from solver_core.domain.plan import Slot
from solver_core.domain.problems import InputError
from solver_core.files.side_tables import ActualsTable
from solver_core.horizon import actuals
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.booking import Booking, planned_lots
from solver_core.horizon.closing import booking_for, plan_in_force
from solver_core.reporting.bookings import count_doubts
from solver_core.reporting.history import booking_remark
from solver_core.tables import fields

DEMAND, COUNT, NEXT, OPENING, MADE, REMARK = range(ENTRY, ENTRY + 6)
PLANNED_LOT, MADE_LOT = 3, 4
LOT_COLUMNS = (
    EntryColumn("Product", is_text=True),
    EntryColumn("Machine", is_text=True),
    EntryColumn("Shift", is_text=True),
    EntryColumn("Planned", tip="What the lot's rule gives for the demand on the first tab."),
    EntryColumn("Really made", replace(actuals.MADE, blank="as planned")),
    EntryColumn("", is_text=True),
)
STALE = "The data has changed since the plan was made. Its lots are booked as they were issued."


class ClosePeriodDialog(DemandDialog):
    """Takes actual demand, counted stock and the lots made, and previews the booking."""

    def __init__(self, workspace: Workspace) -> None:
        project = workspace.document.project
        period, *later = project.open_periods
        words = (
            f"Close {period}",
            "Type, paste or import the actual demand. The other shaded cells are optional: a "
            "counted stock, and the next period's firm orders.",
            f"&Close {period} and replan" if later else f"&Close {period}",
        )
        next_demand = actuals.NEXT_DEMAND if later else None
        columns = [
            EntryColumn("Actual demand", replace(actuals.DEMAND, required=fields.BOTH)),
            EntryColumn(
                "Closing stock", replace(actuals.CLOSING_STOCK, minimum=-fields.LARGEST_NUMBER)
            ),
            EntryColumn(f"Orders for {later[0]}" if later else "", next_demand),
            EntryColumn("Opening stock"),
            EntryColumn("Made", tip="All of the product's lots. Correct them on the second tab."),
        ]
        super().__init__(workspace, words, columns)
        self._active_plan = plan_in_force(project).active_plan
        self._expected = self._expected_demand()
        self._problems: list[str] = []
        self.lots = EntryTable("Lots made", LOT_COLUMNS)
        self.lots.entries.undo_stack = self.table.entries.undo_stack
        self.lots.paste_requested.connect(self.paste)
        self.lots.entries.edited.connect(self.note_edit)
        self.filter.textChanged.connect(self.lots.entries.set_filter)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.table, "&Demand and stock")
        self.tabs.addTab(self._lots_tab(), "&Lots made")
        self.body.addWidget(self.tabs)
        self._fill(project.draft or Actuals(self._expected))
        self.table.setColumnHidden(NEXT, not later)
        for tab, table in enumerate((self.table, self.lots)):
            table.entries.edited.connect(self._review)
            table.entries.edited.connect(partial(self._show_change, tab, table))
        self._review()
        self.table.setFocus()

    def _show_change(self, tab: int, table: EntryTable) -> None:
        """What is undone or imported must not change out of sight. What was typed has been seen."""
        if table.cell_editor.editor is None:
            self.tabs.setCurrentIndex(tab)

    def _expected_demand(self) -> dict[str, float]:
        plant, firm = self.plant, self.project.inputs.firm
        forecast = plant.forecast[:, 0].round(0 if plant.whole_units else 9).tolist()
        return {
            one: firm.get(one, usual) for one, usual in zip(plant.products, forecast, strict=True)
        }

    def _lots_tab(self) -> QWidget:
        self.new_product, self.new_route = QComboBox(), QComboBox()
        self.new_product.setAccessibleName("Product of the added lot")
        self.new_route.setAccessibleName("Machine and shift of the added lot")
        self.new_route.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.new_product.currentIndexChanged.connect(self._offer_routes)
        self.new_product.addItems(self.plant.products)
        row = QHBoxLayout()
        row.addWidget(label("A lot that was not in the plan:"))
        for widget in (self.new_product, self.new_route, button("&Add", self.add_lot)):
            row.addWidget(widget)
        row.addStretch()
        tab = QWidget()
        column = QVBoxLayout(tab)
        column.setContentsMargins(0, 0, 0, 6)
        column.addWidget(self.lots)
        column.addLayout(row)
        return tab

    def _offer_routes(self, product: int) -> None:
        self.new_route.clear()
        for route in self.plant.routes_of(product):
            _, machine, shift = self.plant.route_names[route]
            self.new_route.addItem(f"{machine}, {shift} shift", route)

    def add_lot(self) -> None:
        if self.new_route.count():
            names, rows = (
                self.plant.route_names[self.new_route.currentData()],
                self.lots.entries.rows,
            )
            known = [tuple(row[:3]) for row in rows]
            self.filter.clear()
            if names not in known:
                self.lots.set_rows([*rows, [*names, None, None, ""]])
            self.lots.show_cell([*known, names].index(names), MADE_LOT)

    def _fill(self, given: Actuals) -> None:
        plant = self.plant
        self.table.set_rows(
            [
                [
                    *leading_cells(plant, index),
                    given.demand.get(product, self._expected[product]),
                    given.closing_stock.get(product),
                    given.next_demand.get(product),
                    float(plant.initial_stock[index]),
                    None,
                    "",
                ]
                for index, product in enumerate(plant.products)
            ]
        )
        self.table.entries.hints = {(row, NEXT): "not known" for row in range(len(plant.products))}
        slots = dict.fromkeys([*planned_lots(self._active_plan, {}), *given.made])
        self.lots.set_rows([[*slot[:3], None, given.made.get(slot), ""] for slot in slots])

    def take(self, table: ActualsTable) -> None:
        """A product that the table lacks is left blank, so that it is not booked at a guess."""
        columns = {DEMAND: table.demand, COUNT: table.closing_stock, NEXT: table.next_demand}
        self.table.entries.write(
            {
                (row, column): values.get(product)
                for column, values in columns.items()
                if values and column in self.table.entries.entry_columns
                for row, product in enumerate(self.plant.products)
            }
        )

    def paste(self) -> None:
        if self.tabs.currentIndex():
            self.paste_cells(self.lots)
        else:
            super().paste()

    def _slots(self) -> list[Slot]:
        period = self.plant.periods[0]
        return [
            Slot(str(one[0]), str(one[1]), str(one[2]), period) for one in self.lots.entries.rows
        ]

    def actuals(self) -> Actuals:
        lots = zip(self._slots(), self.lots.entries.rows, strict=True)
        made = {slot: one for slot, row in lots if isinstance(one := row[MADE_LOT], float)}
        numbers = self.table.entries.numbers
        return Actuals(numbers(DEMAND), numbers(COUNT), numbers(NEXT), made)

    def _review(self) -> None:
        """Shows what would be booked, or why nothing can be."""
        self._problems = self.faults(self.table) + self.faults(self.lots)
        self.status.clear()
        doubts = []
        if not self._problems:
            try:
                doubts = count_doubts(self._preview(self.actuals()), formats.wording)
            except InputError as error:
                self._problems = list(map(str, error.problems))
        if self._problems:
            self.tell(self._problems, "danger")
        else:
            self.tell(doubts + [STALE] * self.project.stale, "warning")
        self.table.entries.redraw()
        self.lots.entries.redraw()

    def _preview(self, given: Actuals) -> Booking:
        planned, lots = planned_lots(self._active_plan, given.demand), self.lots.entries
        for row, slot in enumerate(self._slots()):
            lots.rows[row][PLANNED_LOT] = lots.hints[row, MADE_LOT] = planned.get(slot)
        booking, model = booking_for(self.project, given), self.table.entries
        for row, entry in enumerate(booking.entries.values()):
            model.hints[row, COUNT] = entry.calculated_stock
            model.rows[row][MADE:] = entry.made, booking_remark(entry, formats.wording)
        text = f"{booking.period} will be booked at {formats.money(booking.cost)}."
        if untouched := sum(given.demand[name] == one for name, one in self._expected.items()):
            products = formats.counted(len(self._expected), "product")
            text += f" Demand is still as prefilled for {formats.number(untouched)} of {products}."
        self.status.setText(text)
        return booking

    def accept(self) -> None:
        for table in (self.table, self.lots):
            table.cell_editor.finish()
        if not (self._problems or self.working):
            super().accept()
            return
        self.filter.clear()
        self._review()
        for index, table in reversed(list(enumerate((self.table, self.lots)))):
            if table.entries.marks:
                self.tabs.setCurrentIndex(index)
                table.show_cell(*min(table.entries.marks))
