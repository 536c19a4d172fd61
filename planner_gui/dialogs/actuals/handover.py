"""The tabs of the Close period dialog that only some plants have: receipts, and machine setups."""

from collections.abc import Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QScrollArea, QWidget

from planner_gui.common import formats
from planner_gui.tables.entry import EntryColumn, EntryTable
from planner_gui.widgets.controls import label
from solver_core.domain.plant import Plant
from solver_core.horizon import actuals
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.booking import Booking
from solver_core.horizon.factory.order import keeps_setup
from solver_core.reporting.history import receipt_remark

DUE, RECEIVED, STILL_DUE, REMARK = range(1, 5)
COLUMNS = (
    EntryColumn("Product", is_text=True),
    EntryColumn("Due", tip="Open orders, and lots from closed periods, due in this period."),
    EntryColumn("Really received", actuals.RECEIVED),
    EntryColumn("Still due", actuals.STILL_DUE),
    EntryColumn("Remark", is_text=True),
)
NO_PRODUCT = "No product"


class ReceiptsTable(EntryTable):
    """A row for each product that has something on its way. Those due now come first."""

    def __init__(self, plant: Plant, given: Actuals) -> None:
        super().__init__("Receipts", COLUMNS)
        self.entries.filter_columns = 1
        rows = [
            [name, float(due[0]), given.received.get(name), given.still_due.get(name), ""]
            for name, due in zip(plant.products, plant.receipts, strict=True)
            if due.any() or name in given.received or name in given.still_due
        ]
        self.set_rows(sorted(rows, key=lambda row: not row[DUE]))

    def include(self, products: Iterable[str]) -> None:
        """Adds a row for each of these that has none, since nothing of it was due."""
        rows = self.entries.rows
        listed = {row[0] for row in rows}
        if new := [name for name in dict.fromkeys(products) if name not in listed]:
            self.set_rows([*rows, *([name, 0.0, None, None, ""] for name in new)])

    def show_booking(self, booking: Booking) -> None:
        model = self.entries
        for index, row in enumerate(model.rows):
            entry = booking.entries[str(row[0])]
            model.hints[index, RECEIVED] = entry.due
            model.hints[index, STILL_DUE] = max(entry.still_due, 0.0)
            row[REMARK] = receipt_remark(entry, formats.wording)


class SetupsForm(QScrollArea):
    """What each machine was left set up for. It follows the lots until the planner chooses."""

    edited = Signal()

    def __init__(self, plant: Plant, given: Actuals) -> None:
        super().__init__(widgetResizable=True)
        self.setWidget(content := QWidget())
        form = QFormLayout(content)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        form.addRow(label("What is each machine set up for now? The next plan starts from it."))
        self.boxes: dict[str, QComboBox] = {}
        for machine in keeps_setup(plant):
            box = self.boxes[machine] = QComboBox()
            box.setMinimumWidth(260)
            box.setAccessibleName(f"Setup of {machine}")
            box.addItems(["As its lots leave it", NO_PRODUCT])
            for product in plant.sequencing.products[plant.machines.index(machine)]:
                box.addItem(plant.products[product], plant.products[product])
            if machine in given.set_up_for:
                chosen = given.set_up_for[machine]
                box.setCurrentIndex(max(box.findData(chosen), 0) if chosen else 1)
            box.currentIndexChanged.connect(self.edited)
            form.addRow(label(machine), box)

    def chosen(self) -> dict[str, str | None]:
        return {name: box.currentData() for name, box in self.boxes.items() if box.currentIndex()}

    def show_booking(self, booking: Booking) -> None:
        for machine, box in self.boxes.items():
            product = booking.running[machine] or NO_PRODUCT.lower()
            shown = "" if box.currentIndex() else f": {product}"
            box.setItemText(0, f"As its lots leave it{shown}")
