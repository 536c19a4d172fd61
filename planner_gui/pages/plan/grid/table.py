"""The planning grid's table: its keys, its menu and the width of its columns."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFont, QFontMetrics, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from planner_gui.common.errors import contained
from planner_gui.common.formats import wording
from planner_gui.pages.plan.grid.model import BREAKS, GridModel
from planner_gui.tables.cell_editor import CellEditor
from planner_gui.tables.cell_painter import PADDING
from planner_gui.tables.frozen import WIDEST_COLUMN, FrozenTable
from solver_core.reporting.views.planning_grid import Line, cell_text

_KEYS = Qt.Key


class GridTable(FrozenTable):
    opened = Signal()  # by Enter or a double click
    typed_elsewhere = Signal()  # a number, in a cell that takes none
    menu_requested = Signal(QMenu)

    def __init__(self) -> None:
        self.grid_model = GridModel()
        super().__init__(self.grid_model, frozen=1)
        self.setAccessibleName("The planning grid")
        self.verticalHeader().hide()
        for view in (self, self.overlay):
            view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.setTabKeyNavigation(False)
        self.cell_editor = CellEditor(self.grid_model, self)
        self.setItemDelegate(self.cell_editor)
        self.setEditTriggers(self.EditTrigger.AnyKeyPressed | self.EditTrigger.EditKeyPressed)
        self.cell_editor.fill_requested.connect(
            lambda text: self.grid_model.setData(self.currentIndex(), text)
        )
        self.doubleClicked.connect(self.opened)

    def fit(self) -> None:
        """Room for the widest cell that there can be: no quantity may be cut short."""
        model, bold = self.grid_model, QFont(self.font())
        bold.setBold(True)
        measure = QFontMetrics(bold).horizontalAdvance
        shown = {line for _, line, _ in model.places if line}

        def width(texts: list[str]) -> int:
            return max(map(measure, texts)) + 2 * PADDING + 3

        cells, totals = model.widest_lots(), ["Total"]
        for line in shown:
            largest, total = model.grid.widest[line]
            lead = f"{BREAKS} " * (line is Line.CLOSING or model.places[0].is_alone)
            for value in (largest, math.copysign(min(abs(largest), 88.8), largest)):
                cells.append(lead + cell_text(line, value, wording))
            totals += [cell_text(line, total, wording), cell_text(line, 88.8, wording)]
        cell, titles = width(cells), sorted({row.title for row in model.places}, key=len)[-5:]
        self.setColumnWidth(
            0, min(width([f"   {title}" for title in (*titles, "Used in products")]), WIDEST_COLUMN)
        )
        period = (
            self.fontMetrics().horizontalAdvance(max(model.headers[1:], key=len)) + 2 * PADDING + 3
        )
        for column in range(1, len(model.headers) - 1):
            self.setColumnWidth(column, max(period, cell))
        self.setColumnWidth(len(model.headers) - 1, width(totals))

    def commitData(self, editor: QWidget) -> None:
        """Opening a cell and leaving it again pins nothing."""
        if isinstance(editor, QLineEdit) and editor.isModified():
            super().commitData(editor)

    def keyboardSearch(self, search: str) -> None:
        """Qt would look for the typed text down the column."""
        if search[:1].isdigit() or search[:1] == "=":
            self.typed_elsewhere.emit()

    @contained
    def keyPressEvent(self, event: QKeyEvent) -> None:
        model, here = self.grid_model, self.currentIndex()
        if event.key() in (_KEYS.Key_Return, _KEYS.Key_Enter):
            self.opened.emit()
        elif event.key() in (_KEYS.Key_Delete, _KEYS.Key_Backspace):
            if model.takes_typing:
                model.setData(here, "")
        else:
            super().keyPressEvent(event)

    @contained
    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = self.copy_menu()
        self.menu_requested.emit(menu)
        menu.popup(event.globalPos())
