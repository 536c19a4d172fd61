"""Under a table: the selected product's band, or its place in the bill of materials."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QStackedWidget

from planner_gui.pages.data.bill import BillPanel
from planner_gui.state.workspace import Workspace
from planner_gui.tables.sheet_view import SheetView
from solver_core.tables import fields

if TYPE_CHECKING:
    from planner_gui.pages.data.band import BandChart

DEMAND_SHEETS = (fields.DEMAND, fields.DEMAND_LOW, fields.DEMAND_HIGH)
DELAY_MILLISECONDS = 60


class ProductPanel(QStackedWidget):
    """Hidden where it has nothing to show."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self._product: object = None
        self._shows_band = False
        self.chart: BandChart | None = None
        self.bill: BillPanel | None = None
        # Holding an arrow key down should not wait for a chart of every row.
        self.timer = QTimer(self, singleShot=True, interval=DELAY_MILLISECONDS)
        self.timer.timeout.connect(self._draw)

    def follow(self, view: SheetView) -> None:
        model, here, document = view.sheet_model, view.currentIndex(), self._document
        self._shows_band = model.sheet in DEMAND_SHEETS
        if not self._shows_band:
            has_bill = model.sheet is fields.PRODUCTS and model.tables.rows(fields.COMPONENTS)
            self.setVisible(model.sheet is fields.COMPONENTS or bool(has_bill))
        elif not document.checking:
            # The chart needs sound data, and otherwise leaves its room to the problems.
            self.setVisible(bool(document.plant))
        on_component = model.sheet is fields.COMPONENTS and here.column() == 1
        row = model.row(model.order[here.row()]) if here.isValid() else None
        self._product = row and row[on_component]
        self.timer.start()

    def _draw(self) -> None:
        if not self.isVisible():
            return
        if self._shows_band:
            if self.chart is None:
                from planner_gui.pages.data.band import BandChart

                self.addWidget(chart := BandChart())
                self.chart = chart
            self.setCurrentWidget(self.chart)
            self.chart.show_product(self._document, self._product)
        else:
            if self.bill is None:
                self.bill = BillPanel()
                self.bill.chosen.connect(self._go_to)
                self.addWidget(self.bill)
            self.setCurrentWidget(self.bill)
            self.bill.show_product(self._document.project.tables, self._product)

    def _go_to(self, product: str) -> None:
        names = [row[0] for row in self._document.project.tables.rows(fields.PRODUCTS)]
        if product in names:
            self._workspace.show_cell(fields.PRODUCTS.name, names.index(product), 0)
