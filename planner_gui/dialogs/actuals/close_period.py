"""Asks what happened in the current period. It starts from what the plan expected."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QTabWidget, QVBoxLayout, QWidget

from planner_gui.common import formats
from planner_gui.dialogs.actuals.handover import RECEIVED, STILL_DUE, ReceiptsTable, SetupsForm
from planner_gui.dialogs.actuals.orders import ENTRY, DemandDialog, leading_cells
from planner_gui.state.workspace import Workspace
from planner_gui.tables.entry import EntryColumn, EntryTable
from planner_gui.widgets.controls import button, label
from solver_core.domain.listing import name_list
from solver_core.domain.plan import Slot
from solver_core.domain.problems import InputError
from solver_core.files.side_tables import ActualsTable
from solver_core.horizon import actuals
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.booking import Booking, planned_lots
from solver_core.horizon.closing import booking_for, plan_in_force
from solver_core.horizon.factory.order import has_order
from solver_core.reporting.bookings import count_doubts
from solver_core.reporting.history import booking_remark
from solver_core.tables import fields

DEMAND, COUNT, NEXT, OPENING, MADE, CAME_IN, USED, REMARK = range(ENTRY, ENTRY + 8)
PLANNED_LOT, MADE_LOT, POSITION = 3, 4, 5
LOT_COLUMNS = (
    EntryColumn("Product", is_text=True),
    EntryColumn("Machine", is_text=True),
    EntryColumn("Shift", is_text=True),
    EntryColumn("Planned", tip="What the lot's rule gives for the demand on the first tab."),
    EntryColumn("Really made", replace(actuals.MADE, blank="as planned")),
    EntryColumn("Position", actuals.POSITION),
    EntryColumn("", is_text=True),
)
STALE = "The data has changed since the plan was made. Its lots are booked as they were issued."


def _shortages(booking: Booking) -> list[str]:
    """For the banner: a product's own remark may be scrolled out of sight."""
    missing = {name: max(-one.closing_stock, one.lost) for name, one in booking.entries.items()}
    short = [f"{name} by {formats.number(one)}" for name, one in missing.items() if one > 1e-6]
    return [f"Stock falls short of demand: {name_list(short)}."] if short else []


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
        buys = workspace.document.project.inputs.plant.is_supplier.any()
        next_demand = actuals.NEXT_DEMAND if later else None
        columns = [
            EntryColumn("Actual demand", replace(actuals.DEMAND, required=fields.BOTH)),
            EntryColumn(
                "Closing stock", replace(actuals.CLOSING_STOCK, minimum=-fields.LARGEST_NUMBER)
            ),
            EntryColumn(f"Orders for {later[0]}" if later else "", next_demand),
            EntryColumn("Opening stock"),
            EntryColumn(
                "Made or ordered" if buys else "Made",
                tip="All of the product's lots. With a Lead time, they enter stock later, "
                "as Received. Correct them on the second tab.",
            ),
            EntryColumn("Received", tip="Open orders, and lots whose lead time has passed."),
            EntryColumn("Used", tip="As a component, by this period's lots."),
        ]
        super().__init__(workspace, words, columns)
        self._active_plan = plan_in_force(project).active_plan
        self._expected = self._expected_demand()
        self._problems: list[str] = []
        plant, given = self.plant, project.draft or Actuals(self._expected)
        self.lots = EntryTable("Lots made", LOT_COLUMNS)
        self.receipts, self.setups = ReceiptsTable(plant, given), SetupsForm(plant, given)
        self._tables = (self.table, self.lots, self.receipts)  # in the order of their tabs
        for table in self._tables[1:]:
            table.entries.undo_stack = self.table.entries.undo_stack
            table.paste_requested.connect(self.paste)
            table.entries.edited.connect(self.note_edit)
            self.filter.textChanged.connect(table.entries.set_filter)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.table, "&Demand and stock")
        self.tabs.addTab(self._lots_tab(), "&Lots made")
        self.tabs.setTabVisible(
            self.tabs.addTab(self.receipts, "R&eceipts"), bool(self.receipts.entries.rows)
        )
        self.tabs.setTabVisible(
            self.tabs.addTab(self.setups, "Se&tups left"), bool(self.setups.boxes)
        )
        self.body.addWidget(self.tabs)
        self._fill(given)
        if plant.components or self.receipts.entries.rows:
            self.resize(self.width() + 160, self.height())  # for Received and Used
        self.table.setColumnHidden(NEXT, not later)
        self.table.setColumnHidden(CAME_IN, not self.receipts.entries.rows)
        self.table.setColumnHidden(USED, not plant.components)
        self.lots.setColumnHidden(
            POSITION, not any(has_order(plant, one) for one in plant.machines)
        )
        for tab, table in enumerate(self._tables):
            table.entries.edited.connect(self._review)
            table.entries.edited.connect(partial(self._show_change, tab, table))
        self.setups.edited.connect(self.note_edit)
        self.setups.edited.connect(self._review)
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
                self.lots.set_rows([*rows, [*names, None, None, None, ""]])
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
                    *(None, None, None, ""),
                ]
                for index, product in enumerate(plant.products)
            ]
        )
        self.table.entries.hints = {(row, NEXT): "not known" for row in range(len(plant.products))}
        lots = [lot for lot in self._active_plan.plan.lots if lot.period == plant.periods[0]]
        if any(lot.position for lot in lots):
            lots.sort(key=lambda lot: (lot.machine, lot.shift, lot.position or 0))
        places = {slot: float(place) for slot, place in given.positions.items()}
        slots = dict.fromkeys([*(lot.slot for lot in lots), *given.made])
        self.lots.set_rows(
            [[*one[:3], None, given.made.get(one), places.get(one), ""] for one in slots]
        )

    def take(self, table: ActualsTable) -> None:
        """A product that the table lacks is left blank, so that it is not booked at a guess."""
        stack = self.table.entries.undo_stack
        stack.beginMacro("")  # one import is one step to undo
        self._take_receipts(table.for_plant(self.plant))
        demand = (
            table.demand
            and dict.fromkeys(actuals.unsold_components(self.plant), 0.0) | table.demand
        )
        columns = {DEMAND: demand, COUNT: table.closing_stock, NEXT: table.next_demand}
        self.table.entries.write(
            {
                (row, column): values.get(product)
                for column, values in columns.items()
                if values and column in self.table.entries.entry_columns
                for row, product in enumerate(self.plant.products)
            }
        )
        stack.endMacro()

    def _take_receipts(self, table: ActualsTable) -> None:
        columns = {RECEIVED: table.received, STILL_DUE: table.still_due}
        if given := [name for values in columns.values() for name in values]:
            self.receipts.include(given)
            self.tabs.setTabVisible(self.tabs.indexOf(self.receipts), True)
            self.receipts.entries.write(
                {
                    (index, column): values.get(str(row[0]))
                    for column, values in columns.items()
                    if values
                    for index, row in enumerate(self.receipts.entries.rows)
                }
            )

    def paste(self) -> None:
        tab = self.tabs.currentIndex()
        if tab == 0:
            super().paste()
        elif tab < len(self._tables):
            self.paste_cells(self._tables[tab])

    def _slots(self) -> list[Slot]:
        period = self.plant.periods[0]
        return [
            Slot(str(one[0]), str(one[1]), str(one[2]), period) for one in self.lots.entries.rows
        ]

    def actuals(self) -> Actuals:
        lots = list(zip(self._slots(), self.lots.entries.rows, strict=True))
        numbers, receipts = self.table.entries.numbers, self.receipts.entries.numbers
        return Actuals(
            demand=numbers(DEMAND),
            closing_stock=numbers(COUNT),
            next_demand=numbers(NEXT),
            made={slot: one for slot, row in lots if isinstance(one := row[MADE_LOT], float)},
            received=receipts(RECEIVED),
            still_due=receipts(STILL_DUE),
            positions={
                slot: int(one) for slot, row in lots if isinstance(one := row[POSITION], float)
            },
            set_up_for=self.setups.chosen(),
        )

    def _review(self) -> None:
        """Shows what would be booked, or why nothing can be."""
        self._problems = [fault for table in self._tables for fault in self.faults(table)]
        self.status.clear()
        doubts = []
        if not self._problems:
            try:
                booking = self._preview(self.actuals())
                doubts = count_doubts(booking, formats.wording) + _shortages(booking)
            except InputError as error:
                self._problems = list(map(str, error.problems))
        if self._problems:
            self.tell(self._problems, "danger")
        else:
            self.tell(doubts + [STALE] * self.project.stale, "warning")
        for table in self._tables:
            table.entries.redraw()

    def _preview(self, given: Actuals) -> Booking:
        planned, lots = planned_lots(self._active_plan, given.demand), self.lots.entries
        for row, slot in enumerate(self._slots()):
            lots.rows[row][PLANNED_LOT] = lots.hints[row, MADE_LOT] = planned.get(slot)
        booking, model = booking_for(self.project, given), self.table.entries
        for row, entry in enumerate(booking.entries.values()):
            model.hints[row, COUNT] = entry.calculated_stock
            remark = booking_remark(entry, formats.wording)
            model.rows[row][MADE:] = entry.made, entry.received, entry.used, remark
        positions = {lot[:3]: lot.position for lot in booking.lots}
        for row, slot in enumerate(self._slots()):
            lots.hints[row, POSITION] = positions.get(slot[:3])
        self.receipts.show_booking(booking)
        self.setups.show_booking(booking)
        cost = formats.wording.priced(booking.cost, self.plant.currency)
        text = f"{booking.period} will be booked at {cost}."
        sold = self._expected.keys() - actuals.unsold_components(self.plant)
        if untouched := sum(given.demand[name] == self._expected[name] for name in sold):
            products = formats.counted(len(sold), "product")
            text += f" Demand is still as prefilled for {formats.number(untouched)} of {products}."
        self.status.setText(text)
        return booking

    def accept(self) -> None:
        for table in self._tables:
            table.cell_editor.finish()
        if not (self._problems or self.working):
            super().accept()
            return
        self.filter.clear()
        self._review()
        for index, table in reversed(list(enumerate(self._tables))):
            if table.entries.marks:
                self.tabs.setCurrentIndex(index)
                table.show_cell(*min(table.entries.marks))
