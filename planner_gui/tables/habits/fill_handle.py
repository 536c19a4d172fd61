"""The square at the selection's corner, which is dragged to fill the cells beside it."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QRubberBand, QWidget

from planner_gui.common.errors import contained
from planner_gui.tables.frozen import FrozenTable
from planner_gui.widgets import theme
from solver_core.tables.editable import Cell

SIZE = 9
Cells = dict[tuple[int, int], Cell]


def continued(cells: Sequence[Cell], position: int) -> Cell:
    """The cell at a position before or after these: even steps go on, and all else repeats."""
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    steps = [after - before for before, after in pairwise(numbers)]
    if steps and len(numbers) == len(cells) and all(math.isclose(one, steps[0]) for one in steps):
        return round(numbers[0] + position * steps[0], 10) + 0.0
    return cells[position % len(cells)]


class FillHandle(QWidget):
    """Calls `write` with the new cells, by their place in the model's rows.

    A double click fills down to the last row.
    """

    def __init__(self, table: FrozenTable, write: Callable[[Cells], object]) -> None:
        super().__init__(table.viewport())
        self._table, self._write = table, write
        self._outline = QRubberBand(QRubberBand.Shape.Rectangle, table.viewport())
        self._outline.hide()
        self.setFixedSize(SIZE, SIZE)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setToolTip("Drag to fill. Double-click to fill down.")
        for signal in (
            table.selectionModel().selectionChanged,
            table.horizontalHeader().sectionResized,
            table.verticalHeader().sectionResized,
            table.horizontalScrollBar().valueChanged,
            table.verticalScrollBar().valueChanged,
            table.ordered.modelReset,
        ):
            signal.connect(self._place)
        self.hide()

    def _place(self) -> None:
        table = self._table
        selection = table.selectionModel().selection()
        rows, columns = table.selected_block() if selection.count() == 1 else ([], [])
        if rows and columns:
            corner = table.visualRect(table.ordered.index(rows[-1], columns[-1])).bottomRight()
            self.move(corner - QPoint(SIZE - 4, SIZE - 4))
        self.setVisible(bool(rows and columns))

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), self._table.palette().base())
        painter.fillRect(self.rect().adjusted(1, 1, -1, -1), QColor(theme.colours().accent))
        painter.end()

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._table.setFocus()  # which takes in what is being typed

    @contained
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        table, (rows, columns) = self._table, self._reach(event)
        if rows and columns:
            table.scrollTo(table.ordered.index(*self._cell_under(event)))
            first, last = (table.ordered.index(rows[end], columns[end]) for end in (0, -1))
            self._outline.setGeometry(table.visualRect(first).united(table.visualRect(last)))
            self._outline.show()

    @contained
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._outline.isVisible():
            self._outline.hide()
            self._fill(*self._reach(event))

    @contained
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        rows, columns = self._table.selected_block()
        self._fill(list(range(rows[0], max(rows[-1], self._table.last_row) + 1)), columns)

    def _cell_under(self, event: QMouseEvent) -> tuple[int, int]:
        """The handle overhangs its cell, so the pointer counts as a little further in."""
        table = self._table
        point = table.viewport().mapFromGlobal(event.globalPosition().toPoint()) - QPoint(4, 4)
        row, column = table.rowAt(point.y()), table.columnAt(point.x())
        if row < 0:
            row = 0 if point.y() < 0 else table.last_row
        if column < 0:
            column = 0 if point.x() < 0 else table.shown_columns()[-1]
        return min(row, table.last_row), column

    def _reach(self, event: QMouseEvent) -> tuple[list[int], list[int]]:
        """The selection, stretched in the one direction in which the pointer is furthest out."""
        table, (row, column) = self._table, self._cell_under(event)
        rows, columns = table.selected_block()
        if not (rows and columns):
            return rows, columns
        down = list(range(min(rows[0], row), max(rows[-1], row) + 1))
        left, right = min(columns[0], column), max(columns[-1], column)
        across = [at for at in table.shown_columns() if left <= at <= right]
        if len(down) - len(rows) >= len(across) - len(columns):
            return down, columns
        return rows, across

    def _fill(self, rows: list[int], columns: list[int]) -> None:
        table, model = self._table, self._table.ordered
        from_rows, from_columns = table.selected_block()
        if (rows, columns) == (from_rows, from_columns):
            return
        if rows != from_rows:
            lines = [[(model.order[row], column) for row in rows] for column in columns]
            start, count = rows.index(from_rows[0]), len(from_rows)
        else:
            lines = [[(model.order[row], column) for column in columns] for row in rows]
            start, count = columns.index(from_columns[0]), len(from_columns)
        cells: Cells = {}
        for line in lines:
            given = [model.cell(*place) for place in line[start : start + count]]
            for position, place in enumerate(line, -start):
                if not 0 <= position < count:
                    cells[place] = continued(given, position)
        self._write(cells)
        table.select_block(rows, columns)
