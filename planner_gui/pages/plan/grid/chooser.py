"""Chooses what the planning grid shows: which products, which of their rows, at which demand."""

from collections.abc import Collection, Iterable, Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QWidget

from solver_core.reporting.views.planning_grid import (
    CASES,
    FORECAST,
    GridRow,
    Line,
    PlanningGrid,
)

ALL_PRODUCTS, FAMILIES = "All products", "Family totals"
ROWS = {
    "All rows": None,
    "Make only": Line.MAKE,
    "Demand only": Line.DEMAND,
    "Stock only": Line.CLOSING,
    "Cover only": Line.COVER,
}
CASE_TIP = (
    "Every demand at the forecast, or at one end of its band. With a Budget, that is spent evenly "
    "over the periods."
)


class GridChooser(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.search = QLineEdit(placeholderText="Find a product", clearButtonEnabled=True)
        self.search.setMaximumWidth(180)
        self.search.textChanged.connect(self.changed)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        self.row.addWidget(self.search)
        self.filter = self._add_box("Products to show", [ALL_PRODUCTS])
        self.lines = self._add_box("Rows to show", ROWS)
        self.case = self._add_box("Demand to show", CASES)
        self.case.setToolTip(CASE_TIP)
        self.case.setCurrentIndex(FORECAST)
        self.row.addStretch()
        self._filters: dict[str, Collection[int] | None] = {ALL_PRODUCTS: None}

    def _add_box(self, name: str, choices: Iterable[str]) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(name)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        box.addItems(list(choices))
        box.activated.connect(self.changed)
        self.row.addWidget(box)
        return box

    @property
    def chosen_filter(self) -> str:
        return list(self._filters)[self.filter.currentIndex()]

    def offer(self, filters: Mapping[str, Collection[int]], has_families: bool) -> None:
        """`filters` has the products of each. The chosen one stays chosen, even if it is empty."""
        chosen = self.chosen_filter
        self._filters = {
            ALL_PRODUCTS: None,
            **({FAMILIES: None} if has_families else {}),
            **filters,
        }
        self.filter.clear()
        for name, products in self._filters.items():
            self.filter.addItem(name if products is None else f"{name} ({len(products)})")
        self.choose(chosen if chosen in self._filters else ALL_PRODUCTS)

    def choose(self, name: str) -> None:
        self.filter.setCurrentIndex(list(self._filters).index(name))

    def clear_search(self) -> None:
        self.search.blockSignals(True)
        self.search.clear()
        self.search.blockSignals(False)

    def rows_of(self, grid: PlanningGrid) -> list[GridRow]:
        """A family's totals are left out where only some of its products would be shown."""
        text, products = self.search.text().strip().casefold(), self._filters[self.chosen_filter]
        totals_only = self.chosen_filter == FAMILIES
        blocks = [
            block
            for block in grid.blocks
            if (text in block.name.casefold() or text in block.family.casefold())
            and (products is None or block.product in products)
            and (block.product is None or not totals_only)
        ]
        return grid.rows(blocks, ROWS[self.lines.currentText()])
