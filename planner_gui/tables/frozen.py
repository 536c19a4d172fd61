"""A table view whose leading columns stay in sight, and whose cells copy to Excel."""

import csv
import io
import math
from functools import reduce
from typing import cast

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSize, Qt
from PySide6.QtGui import QFontMetrics, QKeyEvent, QKeySequence, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QMenu, QTableView

from planner_gui.common.errors import contained
from planner_gui.tables.cell_painter import CellPainter
from planner_gui.tables.ordered import Index, OrderedModel
from solver_core.tables.editable import Cell

MEASURED_CELLS = 300
NARROWEST_COLUMN, WIDEST_COLUMN, MARGINS = 56, 420, 26
# With Ctrl, each key leads to the first (−1) or last (1) row and column.
EDGES: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Up: (-1, 0),
    Qt.Key.Key_Down: (1, 0),
    Qt.Key.Key_Left: (0, -1),
    Qt.Key.Key_Right: (0, 1),
    Qt.Key.Key_Home: (-1, -1),
    Qt.Key.Key_End: (1, 1),
}


class _Header(QHeaderView):
    """A table's column titles or row numbers, which are quick to measure."""

    def __init__(self, orientation: Qt.Orientation, model: OrderedModel) -> None:
        super().__init__(orientation)
        self._model = model
        self.setSectionsClickable(True)

    def sizeHint(self) -> QSize:
        """From a few telling sections. Qt would ask the model about two hundred."""
        if self.orientation() == Qt.Orientation.Vertical:
            return QSize(
                self.fontMetrics().horizontalAdvance(f"{len(self._model.rows):02}") + 18, 0
            )
        lines = [header.count("\n") for header in self._model.titles]
        telling = {1, 2, 3, lines.index(max(lines)) if lines else 0}
        sections = (at for at in telling if at < self.count())
        return reduce(QSize.expandedTo, map(self.sectionSizeFromContents, sections), QSize(0, 0))


class FrozenTable(QTableView):
    """The base of every table: its leading columns stay in sight, like Excel's frozen panes.

    A second view of the leading columns lies over this one while it is scrolled sideways.
    """

    def __init__(self, model: OrderedModel, frozen: int) -> None:
        super().__init__()
        self.ordered = model
        self.frozen = frozen
        self.measures_cells = True  # else `fit_columns` goes by the headers and the names
        self.may_be_bold = False
        self.measures_longest = False  # in every column, which a sample of rows may miss
        self.overlay = QTableView(self)
        self.overlay.setObjectName("frozen")
        self.overlay.hide()
        model.setParent(self)
        for view in (self, self.overlay):
            _set_up(view, model)
            view.horizontalHeader().sectionResized.connect(self._resize_both)
        self.overlay.raise_()
        self.overlay.setSelectionModel(self.selectionModel())
        self.overlay.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.overlay.setAutoScroll(False)
        self.overlay.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.overlay.verticalHeader().hide()
        self.overlay.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.overlay.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.overlay.horizontalScrollBar().valueChanged.connect(self._hold_overlay)
        self.overlay.doubleClicked.connect(self.doubleClicked)
        self.overlay.verticalScrollBar().valueChanged.connect(self._follow_overlay)
        self.verticalScrollBar().valueChanged.connect(self.overlay.verticalScrollBar().setValue)
        self.horizontalScrollBar().valueChanged.connect(self._place_overlay)

    def selected_block(self) -> tuple[list[int], list[int]]:
        """The rows and the visible columns that the selection touches."""
        rows: set[int] = set()
        columns: set[int] = set()
        selection = self.selectionModel().selection()
        for part in map(selection.at, range(selection.count())):
            rows.update(range(part.top(), part.bottom() + 1))
            columns.update(range(part.left(), part.right() + 1))
        return sorted(rows), [one for one in sorted(columns) if not self.isColumnHidden(one)]

    @property
    def last_row(self) -> int:
        return max(0, len(self.ordered.order) - 1 - self.ordered.spare_rows)

    def shown_columns(self) -> list[int]:
        return [at for at in range(self.ordered.columnCount()) if not self.isColumnHidden(at)]

    def select_block(self, rows: list[int], columns: list[int]) -> None:
        first, last = (self.ordered.index(end(rows), end(columns)) for end in (min, max))
        how = QItemSelectionModel.SelectionFlag.ClearAndSelect
        self.selectionModel().select(QItemSelection(first, last), how)

    def copy(self, with_headers: bool = False) -> None:
        rows, columns = self.selected_block()
        model, text = self.ordered, io.StringIO()
        writer = csv.writer(text, dialect="excel-tab", lineterminator="\n")
        if with_headers:
            writer.writerow(model.headers[column] for column in columns)
        writer.writerows([model.copied(row, column) for column in columns] for row in rows)
        if rows:
            QApplication.clipboard().setText(text.getvalue())

    def copy_menu(self) -> QMenu:
        """A context menu, which deletes itself once it closes."""
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("&Copy", self.copy).setEnabled(self.selectionModel().hasSelection())
        menu.addAction("Copy the &whole table", self._copy_all)
        return menu

    def _copy_all(self) -> None:
        self.selectAll()
        self.copy(with_headers=True)

    def go_to(self, row: int, column: int) -> None:
        index = self.ordered.index(row, column)
        how = QItemSelectionModel.SelectionFlag.ClearAndSelect
        if self.selectionBehavior() == QAbstractItemView.SelectionBehavior.SelectRows:
            how |= QItemSelectionModel.SelectionFlag.Rows
        self.selectionModel().setCurrentIndex(index, how)
        self.scrollTo(index)

    def fit_columns(self, least: int = NARROWEST_COLUMN) -> None:
        for column, width in enumerate(self.text_widths()):
            self.setColumnWidth(column, min(max(width + MARGINS, least), WIDEST_COLUMN))

    def text_widths(self) -> list[int]:
        """Measures a spread of rows: Qt's own fitting is too slow for hundreds of columns."""
        model, metrics, widths = self.ordered, self.fontMetrics(), []
        font = self.font()
        font.setBold(self.may_be_bold)
        bold = QFontMetrics(font)
        measured_rows = max(4, MEASURED_CELLS // max(1, len(model.headers)))
        sample = model.order[:: max(1, len(model.order) // measured_rows)] + model.order[-1:]
        sample = sample if self.measures_cells else []
        for column in range(model.columnCount()):
            header = str(model.headerData(column, Qt.Orientation.Horizontal)).split("\n")
            texts = [model.look(row, column).text for row in sample]
            if self.measures_longest and sample:
                lengths = [_length(row[column]) for row in model.rows]
                texts.append(model.look(lengths.index(max(lengths)), column).text)
            elif column < self.frozen and len(model.rows):
                texts.append(max((str(row[column] or "") for row in model.rows), key=len))
            cells = max(map(bold.horizontalAdvance, set(texts)), default=0)
            widths.append(max(cells, *map(metrics.horizontalAdvance, header)))
        return widths

    @contained
    def keyPressEvent(self, event: QKeyEvent) -> None:
        held, before = event.modifiers(), self.currentIndex()
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.key() in EDGES and held & Qt.KeyboardModifier.ControlModifier:
            self._jump_to_edge(*EDGES[event.key()], bool(held & Qt.KeyboardModifier.ShiftModifier))
        else:
            super().keyPressEvent(event)
            # With Ctrl, Qt moves the cursor alone, and Delete would clear cells out of sight.
            here = self.currentIndex()
            if here != before and here.isValid() and not self.selectionModel().isSelected(here):
                self.go_to(here.row(), here.column())

    def _jump_to_edge(self, down: int, across: int, selecting: bool) -> None:
        here, shown = self.currentIndex(), self.shown_columns()
        if not (shown and self.ordered.order):
            return
        row = {-1: 0, 0: max(here.row(), 0), 1: self.last_row}[down]
        column = {-1: shown[0], 0: max(here.column(), 0), 1: shown[-1]}[across]
        rows, columns = self.selected_block()
        self.go_to(row, column)
        if across < 0:
            self.horizontalScrollBar().setValue(0)
        if selecting:
            self.select_block([*rows, row], [*columns, column])

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        self.executeDelayedItemsLayout()
        cast(CellPainter, self.itemDelegate()).paint_view(self, event.rect())

    @contained
    def scrollTo(
        self,
        index: Index,
        hint: QAbstractItemView.ScrollHint = QAbstractItemView.ScrollHint.EnsureVisible,
    ) -> None:
        bar = self.horizontalScrollBar()
        before = bar.value()
        super().scrollTo(index, hint)
        covered = self._frozen_width() - self.columnViewportPosition(index.column())
        if index.column() < self.frozen and self._frozen_width():
            bar.setValue(before)
        elif covered > 0:
            bar.setValue(bar.value() - covered)

    @contained
    def updateGeometries(self) -> None:
        super().updateGeometries()
        self._place_overlay()

    def _frozen_width(self) -> int:
        """0 where frozen columns would leave no room for the rest."""
        width = sum(self.columnWidth(column) for column in range(self.frozen))
        return width if width < 0.7 * self.viewport().width() else 0

    def _place_overlay(self) -> None:
        width, area = self._frozen_width(), self.viewport().geometry()
        top = self.frameWidth()
        self.overlay.horizontalHeader().setFixedHeight(max(0, area.top() - top))
        self.overlay.setGeometry(area.left(), top, width + 1, area.bottom() + 1 - top)
        self.overlay.setVisible(width > 0 and self.horizontalScrollBar().value() > 0)
        self.overlay.verticalScrollBar().setValue(self.verticalScrollBar().value())

    def _hold_overlay(self) -> None:
        self.overlay.horizontalScrollBar().setValue(0)

    def _follow_overlay(self, value: int) -> None:
        if self.overlay.underMouse():
            self.verticalScrollBar().setValue(value)

    def _resize_both(self, column: int, _old: int, width: int) -> None:
        if column < self.frozen:
            self.setColumnWidth(column, width)
            self.overlay.setColumnWidth(column, width)
            self._place_overlay()


def _length(cell: Cell) -> float:
    """It grows with the room that the cell takes among those of its kind."""
    if isinstance(cell, str):
        return len(cell)
    return max(cell, -10 * cell) if cell and math.isfinite(cell) else 0.0


def _set_up(view: QTableView, model: OrderedModel) -> None:
    view.setHorizontalHeader(_Header(Qt.Orientation.Horizontal, model))
    view.setVerticalHeader(_Header(Qt.Orientation.Vertical, model))
    view.setModel(model)
    view.setItemDelegate(CellPainter(model, view))
    view.setWordWrap(False)
    view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 11)
