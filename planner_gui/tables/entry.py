"""A table of named rows, some of whose columns take numbers: typed, pasted or imported."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QLocale, QRect, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QUndoCommand, QUndoStack
from PySide6.QtWidgets import QAbstractItemView

from planner_gui.common import formats
from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip
from planner_gui.tables import ordered
from planner_gui.tables.cell_editor import CellEditor
from planner_gui.tables.cell_painter import PADDING
from planner_gui.tables.frozen import FrozenTable
from planner_gui.tables.habits.fill_handle import Cells, FillHandle
from planner_gui.tables.ordered import Index, Look, OrderedModel
from planner_gui.tables.sheet_model import cell_text, explain
from planner_gui.tables.typed import parse_typed
from planner_gui.widgets import theme
from solver_core.domain.listing import name_list
from solver_core.domain.problems import InputError
from solver_core.files.layout.cells import parse_cell, pasted_mark
from solver_core.tables.checks import cell_fault
from solver_core.tables.editable import Cell
from solver_core.tables.fields import Field

Place = tuple[int, int]
NARROWEST_ENTRY = 110


@dataclass(frozen=True)
class EntryColumn:
    """A column of an `EntryTable`.

    A column with a field takes entries. The others show what `format` makes of a number.
    """

    header: str
    field: Field | None = None
    tip: str = ""
    format: Callable[[float], str] = formats.number
    is_text: bool = False


class _Write(QUndoCommand):
    """One undo step: an entry, a paste or an import."""

    def __init__(self, model: "EntryModel", cells: Mapping[Place, Cell]) -> None:
        super().__init__()
        self._model, self._after = model, cells
        self._before = {(row, column): model.rows[row][column] for row, column in cells}

    def undo(self) -> None:
        self._model.put(self._before)

    def redo(self) -> None:
        self._model.put(self._after)


class EntryModel(OrderedModel):
    """The rows of an `EntryTable`, with a mark on each entry that is wrong."""

    edited = Signal()

    def __init__(self, columns: Sequence[EntryColumn]) -> None:
        super().__init__()
        self.columns, self.headers = columns, [column.header for column in columns]
        self.rows: list[list[Cell]] = []
        self.hints: dict[Place, Cell] = {}  # what a blank entry stands for
        self.marks: dict[Place, str] = {}
        self.entry_columns = [at for at, column in enumerate(columns) if column.field]
        self.undo_stack = QUndoStack(self)

    def set_rows(self, rows: Sequence[Sequence[Cell]]) -> None:
        self.beginResetModel()
        self.rows, self.marks = [list(row) for row in rows], {}
        self.order = self.arranged()
        self.endResetModel()
        self._mark([(row, column) for row in range(len(rows)) for column in self.entry_columns])

    def field(self, column: int) -> Field:
        field = self.columns[column].field
        assert field
        return field

    def write(self, cells: Mapping[Place, Cell]) -> None:
        """Changes the cells as one undo step."""
        if any(self.rows[row][column] != cell for (row, column), cell in cells.items()):
            self.undo_stack.push(_Write(self, cells))
        else:
            self.put(cells)

    def put(self, cells: Mapping[Place, Cell]) -> None:
        for (row, column), cell in cells.items():
            self.rows[row][column] = cell
        self._mark(list(cells))
        self.edited.emit()
        self.redraw()

    def _mark(self, places: Sequence[Place]) -> None:
        for row, column in places:
            cell, field = self.rows[row][column], self.field(column)
            self.marks.pop((row, column), None)
            if fault := cell is not None and cell_fault(field, cell):
                self.marks[row, column] = fault
            elif cell is None and field.required:
                self.marks[row, column] = f"{field.label} is missing. Give it, even if it is 0."

    def redraw(self) -> None:
        last = self.index(len(self.order) - 1, len(self.columns) - 1)
        self.dataChanged.emit(self.index(0, 0), last)

    def numbers(self, column: int) -> dict[str, float]:
        """A column's numbers, by the name that starts each row."""
        return {str(row[0]): one for row in self.rows if isinstance(one := row[column], float)}

    def copied(self, row: int, column: int) -> str:
        cell, field = self.rows[self.order[row]][column], self.columns[column].field
        return cell_text(cell, field) if field else self._text(cell, column)

    def _text(self, cell: Cell, column: int) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        return self.columns[column].format(cell)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() in self.entry_columns else flags

    @contained
    def setData(self, index: Index, value: Any, role: int = ordered.EDIT) -> bool:
        if value != self.copied(index.row(), index.column()):
            cell = parse_typed(value, self.field(index.column()))
            self.write({(self.order[index.row()], index.column()): cell})
        return True

    def look(self, row: int, column: int) -> Look:
        cell, field, colours = self.rows[row][column], self.columns[column].field, theme.colours()
        right = not self.columns[column].is_text
        if field is None:
            return Look(self._text(cell, column), right)
        fault, hint = self.marks.get((row, column), ""), self.hints.get((row, column))
        return Look(
            self._text(hint, column) if cell is None else cell_text(cell, field, grouped=True),
            background=colours.danger_soft if fault else colours.accent_soft,
            hint=cell is None,
            mark=colours.danger if fault else None,
            tip=fault,
        )

    @contained
    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = ordered.DISPLAY
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        if role == ordered.ALIGNMENT:
            return ordered.LEFT if column.is_text else ordered.RIGHT
        if role == ordered.TIP:
            return tooltip(column.tip or (explain(column.field) if column.field else ""))
        return column.header if role == ordered.DISPLAY else None


class EntryTable(FrozenTable):
    """The table in which a dialog takes numbers. Its rows are in `entries`."""

    paste_requested = Signal()

    def __init__(self, name: str, columns: Sequence[EntryColumn]) -> None:
        self.entries = EntryModel(columns)
        super().__init__(self.entries, 1)
        self.setAccessibleName(name)
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)
        self.cell_editor = CellEditor(self.entries, self)
        self.cell_editor.left_with.connect(self.keyPressEvent)
        self.cell_editor.fill_requested.connect(self._fill)
        self.setItemDelegate(self.cell_editor)
        triggers = QAbstractItemView.EditTrigger
        self.setEditTriggers(
            triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed
        )
        self.fill_handle = FillHandle(self, self._write_entries)
        self._wrapping = QTimer(self, singleShot=True, interval=0)
        self._wrapping.timeout.connect(self._wrap_remarks)
        for signal in (
            self.entries.dataChanged,
            self.entries.modelReset,
            self.horizontalHeader().sectionResized,
            self.horizontalHeader().geometriesChanged,
        ):
            signal.connect(lambda *_: self._wrapping.start())

    def _write_entries(self, cells: Cells) -> None:
        model = self.entries
        model.write({at: cell for at, cell in cells.items() if at[1] in model.entry_columns})

    def _wrap_remarks(self) -> None:
        """The last column's remark is often a warning, so its row grows until all of it shows."""
        model, metrics, last = self.entries, self.fontMetrics(), len(self.entries.columns) - 1
        if not model.columns[last].is_text:
            return
        remarks = [str(model.rows[row][last] or "") for row in model.order]
        left = self.viewport().width() - self.horizontalHeader().sectionPosition(last)
        self.setColumnWidth(last, max(left, NARROWEST_ENTRY if any(remarks) else 0))
        # A little narrower than the painter's, whose line may measure a pixel more.
        room = QRect(0, 0, self.columnWidth(last) - 3 * PADDING, 0)
        usual = self.verticalHeader().defaultSectionSize()
        for row, remark in enumerate(remarks):
            needed = (
                metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, remark) if remark else room
            )
            height = usual + max(0, needed.height() - metrics.height())
            if height != self.rowHeight(row):
                self.setRowHeight(row, height)
                self.overlay.setRowHeight(row, height)

    def set_rows(self, rows: Sequence[Sequence[Cell]]) -> None:
        self.entries.set_rows(rows)
        self.fit_columns(80)
        for column in self.entries.entry_columns:
            self.setColumnWidth(column, max(self.columnWidth(column), NARROWEST_ENTRY))
        self.go_to(0, self.entries.entry_columns[0])

    def show_cell(self, row: int, column: int) -> None:
        if row in self.entries.order:
            self.go_to(self.entries.order.index(row), column)
            self.setFocus()

    @contained
    def keyPressEvent(self, event: QKeyEvent) -> None:
        here, keys = self.currentIndex(), Qt.Key
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste_requested.emit()
        elif event.key() in (keys.Key_Return, keys.Key_Enter):
            # Enter moves down, as in a spreadsheet. It must never press the dialog's button.
            self.go_to(min(here.row() + 1, self.entries.rowCount() - 1), here.column())
        elif event.key() in (keys.Key_Delete, keys.Key_Backspace):
            self._fill("")
        else:
            super().keyPressEvent(event)

    def _fill(self, text: str) -> None:
        model, (rows, columns) = self.entries, self.selected_block()
        model.write(
            {
                (model.order[row], column): parse_typed(text, model.field(column))
                for row in rows
                for column in set(columns).intersection(model.entry_columns)
            }
        )

    def paste(self, block: Sequence[Sequence[str]]) -> None:
        """By name if its rows start with names; else from the current cell. All of it or none."""
        model, here = self.entries, self.currentIndex()
        columns = [at for at in model.entry_columns if at >= here.column()]
        names = [str(row[0]) for row in model.rows]
        lines = [line for line in block if any(line)]
        if any(len(line) > 1 and line[0].strip() in names for line in lines):
            given = [line[0].strip() for line in lines]
            if wrong := [one for one in given if names.count(one) != 1 or given.count(one) > 1]:
                listed = name_list([f"'{name}'" for name in dict.fromkeys(wrong)])
                raise InputError(f"Nothing was pasted. Unknown or repeated: {listed}.")
            rows, block = list(map(names.index, given)), [line[1:] for line in lines]
        else:
            rows = model.order[max(here.row(), 0) :]
        if len(block) > len(rows) or max(map(len, block), default=0) > len(columns):
            raise InputError(
                "Nothing was pasted: the copied cells do not fit from here. Start higher up or "
                "further left, or copy them together with their names and headings."
            )
        decimal = pasted_mark([text for line in block for text in line], QLocale().decimalPoint())
        model.write(
            {
                (row, column): parse_cell(text, model.field(column), decimal)
                for row, line in zip(rows, block, strict=False)
                for column, text in zip(columns, line, strict=False)
            }
        )
