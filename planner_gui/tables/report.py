"""A read-only table that sorts, filters and copies."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QResizeEvent

from planner_gui.common import formats as locale_formats
from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip
from planner_gui.tables import ordered
from planner_gui.tables.cell_painter import PADDING
from planner_gui.tables.frozen import MARGINS, NARROWEST_COLUMN, WIDEST_COLUMN, FrozenTable
from planner_gui.tables.ordered import Look, OrderedModel
from solver_core.tables.editable import Cell


@dataclass(frozen=True)
class CellStyle:
    """How one cell of a `ReportTable` differs from a plain one. `text` replaces its value."""

    text: str | None = None  # shown in place of the value, which still sorts and copies
    background: str | None = None
    foreground: str | None = None
    bold: bool = False
    tip: str = ""


Styler = Callable[[int, int], CellStyle | None]
Formats = Mapping[int, Callable[[Any], str]]
_PLAIN = CellStyle()
STRETCHED_LETTERS = 24  # the least for a long text in a last column that takes what is left
TIGHT_MARGINS = 2 * PADDING + 3


class _ReportModel(OrderedModel):
    """The rows of a `ReportTable`, formatted and styled as they come into sight."""

    def __init__(self) -> None:
        super().__init__()
        self.formats: Formats = {}
        self.styler: Styler | None = None
        self.header_tips: Sequence[str] = ()
        self.wraps = False

    @property
    def titles(self) -> Sequence[str]:
        return list(map(_on_two_lines, self.headers)) if self.wraps else self.headers

    def copied(self, row: int, column: int) -> str:
        cell = self.rows[self.order[row]][column]
        if cell is None or isinstance(cell, str):
            return cell or ""
        shown = self._text(cell, column)
        return shown if shown.endswith("%") else locale_formats.exact(round(cell, 9))

    def look(self, row: int, column: int) -> Look:
        cell, style = self.rows[row][column], (self.styler and self.styler(row, column)) or _PLAIN
        text = self._text(cell, column) if style.text is None else style.text
        right = not isinstance(cell, str)
        return Look(text, right, style.background, style.foreground, style.bold, tip=style.tip)

    @contained
    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = ordered.DISPLAY
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.headers):
            return None
        if role == ordered.ALIGNMENT:
            is_text = len(self.rows) == 0 or isinstance(self.rows[0][section], str)
            return ordered.LEFT if is_text else ordered.RIGHT
        if role == ordered.TIP and section < len(self.header_tips):
            return tooltip(self.header_tips[section])
        if role == ordered.DISPLAY:
            arrow = " ▾" if self.descending else " ▴"
            return self.titles[section] + (arrow if section == self.sort_column else "")
        return None

    def _text(self, cell: Cell, column: int) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        return self.formats.get(column, locale_formats.number)(cell)


def _on_two_lines(title: str) -> str:
    spaces = [at for at, letter in enumerate(title) if letter == " " and "\n" not in title]
    middle = min(spaces, key=lambda at: abs(2 * at - len(title)), default=None)
    return title if middle is None else f"{title[:middle]}\n{title[middle + 1 :]}"


class ReportTable(FrozenTable):
    """The table for results: fill it with `set_rows`.

    Rows in signals and arguments count as in `set_rows`, however the table is sorted.
    """

    cell_chosen = Signal(int, int)
    cell_opened = Signal(int, int)

    def __init__(self, frozen: int = 1) -> None:
        self._model = _ReportModel()
        self.sorts, self.least_width = True, NARROWEST_COLUMN
        self._fitted: tuple[int, list[int]] = 0, []  # the width, and the columns then
        super().__init__(self._model, frozen)
        self.measures_longest = True
        self.verticalHeader().hide()
        self.setTabKeyNavigation(False)
        for view in (self, self.overlay):
            view.horizontalHeader().sectionClicked.connect(self._sort)
        self.selectionModel().currentChanged.connect(self._announce_choice)
        self.doubleClicked.connect(self._announce_opening)

    def set_rows(
        self,
        headers: Sequence[str],
        rows: Sequence[Sequence[Cell]],
        formats: Formats | None = None,
        style: Styler | None = None,
        header_tips: Sequence[str] | None = None,
    ) -> None:
        model = self._model
        model.beginResetModel()
        if list(headers) != list(model.headers):
            model.sort_column = -1
        model.headers, model.rows, model.styler = headers, rows, style
        model.formats, model.header_tips = formats or {}, header_tips or ()
        model.order = model.arranged()
        self.may_be_bold = style is not None
        model.endResetModel()
        self._fit_to_view()

    def set_filter(self, text: str) -> None:
        self._model.set_filter(text)

    def select(self, row: int, column: int = 0) -> None:
        if row in self._model.order:
            self.go_to(self._model.order.index(row), column)

    def current_cell(self) -> tuple[int, int] | None:
        index = self.currentIndex()
        return (self._model.order[index.row()], index.column()) if index.isValid() else None

    @contained
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._announce_opening(self.currentIndex())
        else:
            super().keyPressEvent(event)

    @contained
    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.copy_menu().popup(event.globalPos())

    @contained
    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        width, columns = self._fitted
        if width != self.width() and columns == self._column_widths():  # none was dragged
            self._fit_to_view()

    def _column_widths(self) -> list[int]:
        return list(map(self.columnWidth, range(self._model.columnCount() - 1)))

    def _fit_to_view(self) -> None:
        for column, width in enumerate(self._widths_in_view()):
            self.setColumnWidth(column, width)
        self._fitted = self.width(), self._column_widths()

    def _widths_in_view(self) -> list[int]:
        """With narrower margins, and then titles on two lines, if that brings every column in."""
        room = self.width() - self.verticalScrollBar().sizeHint().width() - 2 * self.frameWidth()
        self._wrap_titles(False)
        texts = self._needed_widths()
        usual = [max(width + MARGINS, self.least_width) for width in texts]
        if (
            sum(usual) <= room
            or not self.measures_cells
            or len(usual) * NARROWEST_COLUMN > 2 * room
        ):
            return usual
        for wraps in (False, True):
            self._wrap_titles(wraps)
            texts = self._needed_widths() if wraps else texts
            if (margins := (room - sum(texts)) // len(texts)) >= TIGHT_MARGINS:
                return [width + min(margins, MARGINS) for width in texts]
        self._wrap_titles(False)
        return usual

    def _needed_widths(self) -> list[int]:
        widths = [min(width, WIDEST_COLUMN - MARGINS) for width in self.text_widths()]
        if widths and self.horizontalHeader().stretchLastSection():
            widths[-1] = min(widths[-1], STRETCHED_LETTERS * self.fontMetrics().averageCharWidth())
        return widths

    def _wrap_titles(self, wraps: bool) -> None:
        if self._model.wraps != wraps:
            self._model.wraps = wraps
            self._model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, 0)
            self.updateGeometries()

    def _sort(self, column: int) -> None:
        """Ascending, descending, then as given."""
        model, cell = self._model, self.current_cell()
        if not self.sorts:
            return
        if column != model.sort_column:
            model.sort(column)
        else:
            model.sort(-1 if model.descending else column, Qt.SortOrder.DescendingOrder)
        if cell and cell[0] in model.order:
            self.setAutoScroll(False)
            self.setCurrentIndex(model.index(model.order.index(cell[0]), cell[1]))
            self.setAutoScroll(True)

    def _announce_choice(self, index: QModelIndex) -> None:
        if index.isValid():
            self.cell_chosen.emit(self._model.order[index.row()], index.column())

    def _announce_opening(self, index: QModelIndex) -> None:
        if index.isValid():
            self.cell_opened.emit(self._model.order[index.row()], index.column())
