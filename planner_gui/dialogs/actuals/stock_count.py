"""Asks for the stock as it really is, without closing a period."""

from dataclasses import replace

from PySide6.QtWidgets import QLineEdit

from planner_gui.common import formats
from planner_gui.dialogs.frame import FramedDialog
from planner_gui.state.workspace import Workspace
from planner_gui.tables.entry import EntryColumn, EntryTable
from solver_core.tables import fields

BOOKED, COUNTED, DIFFERENCE = 2, 3, 4
COLUMNS = (
    EntryColumn("Product", is_text=True),
    EntryColumn("Unit", is_text=True),
    EntryColumn("Stock in Lotwise"),
    EntryColumn("Real stock", replace(fields.INITIAL_STOCK, label="Stock", blank="no change")),
    EntryColumn("Difference"),
)


class StockCountDialog(FramedDialog):
    """`counts` gives the stocks that were changed."""

    def __init__(self, workspace: Workspace) -> None:
        period = workspace.document.project.current_period
        explanation = (
            f"Give the stock at the start of {period}, before its lots, receipts and demand: those "
            "are booked when you close it. Leave the products that are right blank."
        )
        super().__init__(workspace, "Correct the stock", explanation, "&Correct the stock")
        self.resize(720, 560)
        plant = self.project.inputs.stated_plant
        self.table = EntryTable("Stock", COLUMNS)
        model = self.table.entries
        stocks = dict(zip(plant.products, plant.initial_stock.tolist(), strict=True))
        model.hints = {(row, COUNTED): stock for row, stock in enumerate(stocks.values())}
        self.table.set_rows(
            [[name, plant.units.get(name), stock, None, None] for name, stock in stocks.items()]
        )
        self.table.setColumnHidden(1, not plant.units)
        self.table.paste_requested.connect(lambda: self.paste_cells(self.table))
        model.edited.connect(self._review)
        self.filter = QLineEdit(placeholderText="Find a product", clearButtonEnabled=True)
        self.filter.textChanged.connect(model.set_filter)
        self.tools.addWidget(self.filter)
        self.tools.addStretch()
        self.add_undo(model.undo_stack)
        self.add_tool("&Paste", lambda: self.paste_cells(self.table))
        self.body.addWidget(self.table)
        self._review()
        self.table.setFocus()

    def counts(self) -> dict[str, float]:
        booked, counted = map(self.table.entries.numbers, (BOOKED, COUNTED))
        return {name: stock for name, stock in counted.items() if stock != booked[name]}

    def _review(self) -> None:
        counts, booked = self.counts(), self.table.entries.numbers(BOOKED)
        for row, (name, stock) in zip(self.table.entries.rows, booked.items(), strict=True):
            row[DIFFERENCE] = counts[name] - stock if name in counts else None
        self.tell(self.faults(self.table), "danger")
        self.status.setText(f"{formats.counted(len(counts), 'product')} changed.")

    def accept(self) -> None:
        self.table.cell_editor.finish()
        if marks := self.table.entries.marks:
            self.filter.clear()
            self.table.show_cell(*min(marks))
        else:
            super().accept()
