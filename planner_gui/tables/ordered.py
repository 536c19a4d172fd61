"""A table model whose rows can be sorted and filtered without touching the data."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip
from solver_core.tables.editable import Cell

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
DISPLAY = Qt.ItemDataRole.DisplayRole
EDIT = Qt.ItemDataRole.EditRole
TIP = Qt.ItemDataRole.ToolTipRole
ALIGNMENT = Qt.ItemDataRole.TextAlignmentRole
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Look(NamedTuple):
    """How a cell is drawn."""

    text: str
    right: bool = True
    background: str | None = None
    foreground: str | None = None
    bold: bool = False
    hint: bool = False  # the text is what a blank stands for
    mark: str | None = None  # the colour of its corner, as a wrong or a changed cell has
    tip: str = ""


class OrderedModel(QAbstractTableModel):
    """The base of every table model.

    `order` lists the rows on show, by their position in `rows`.

    Qt's proxy model would call into Python for every comparison, which takes seconds.
    """

    spare_rows = 0  # blank ones at the end, to type new rows into

    def __init__(self) -> None:
        super().__init__()
        self.rows: Sequence[Sequence[Cell]] = ()
        self.headers: Sequence[str] = ()
        self.order: list[int] = []
        self.filter_text = ""
        self.filter_columns: int | None = None  # how many leading columns a filter searches
        self.sort_column = -1
        self.descending = False

    @property
    def titles(self) -> Sequence[str]:
        """The headers with their line breaks, as they are shown."""
        return self.headers

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.headers)

    def cell(self, row: int, column: int) -> Cell:
        """A cell's value. `row` is a position in `rows`."""
        return self.rows[row][column] if row < len(self.rows) else None

    def copied(self, row: int, column: int) -> str:
        """A cell's text for the clipboard."""
        raise NotImplementedError

    def choices(self, row: int, column: int) -> list[str]:
        """What an editor offers for a cell."""
        return []

    def look(self, row: int, column: int) -> Look:
        """`row` is a position in `rows`."""
        raise NotImplementedError

    @contained
    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role == EDIT:
            return self.copied(index.row(), index.column())
        if role not in (DISPLAY, TIP):
            return None
        look = self.look(self.order[index.row()], index.column())
        return look.text if role == DISPLAY else tooltip(look.tip)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.sort_column, self.descending = column, order == Qt.SortOrder.DescendingOrder
        self._rearrange()

    def set_filter(self, text: str) -> None:
        if text.strip().casefold() != self.filter_text:
            self.filter_text = text.strip().casefold()
            self._rearrange()

    def arranged(self) -> list[int]:
        order = list(range(len(self.rows)))
        if self.filter_text:
            order = [row for row in order if self._matches(self.rows[row])]
        if not 0 <= self.sort_column < len(self.headers):
            return order
        cells = {row: self.rows[row][self.sort_column] for row in order}
        keys = {row: _sort_key(cell) for row, cell in cells.items() if cell is not None}
        blanks = [row for row in order if row not in keys]
        return sorted(keys, key=keys.__getitem__, reverse=self.descending) + blanks

    def _matches(self, row: Sequence[Cell]) -> bool:
        cells = row[: self.filter_columns] if self.filter_columns else row
        return any(isinstance(cell, str) and self.filter_text in cell.casefold() for cell in cells)

    def _rearrange(self) -> None:
        self.beginResetModel()
        self.order = self.arranged()
        self.endResetModel()


def _sort_key(cell: str | float) -> tuple[int, float, str]:
    """Numbers come before text, and P2 before P10."""
    if not isinstance(cell, str):
        return 0, cell, ""
    return 1, 0.0, re.sub(r"\d+", lambda digits: digits[0].zfill(20), cell.casefold())
