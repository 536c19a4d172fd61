"""A sheet that is typed in, pasted into and filled like a spreadsheet."""

from collections.abc import Iterator

from PySide6.QtCore import QEvent, QModelIndex, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QComboBox

from planner_gui.common.errors import contained
from planner_gui.tables.cell_editor import CellEditor
from planner_gui.tables.frozen import EDGES, FrozenTable
from planner_gui.tables.habits import pasting
from planner_gui.tables.habits.fill_handle import FillHandle
from planner_gui.tables.ordered import Index
from planner_gui.tables.sheet_model import SheetModel
from solver_core.domain.problems import InputError
from solver_core.tables import fields

_TRIGGERS = QAbstractItemView.EditTrigger
_KEYS = Qt.Key
NARROWEST_COLUMN = 72
NARROWEST_NAME_COLUMN = 130


class SheetView(FrozenTable):
    """The table on the Data page, with a spreadsheet's commands for cells."""

    def __init__(self, model: SheetModel) -> None:
        super().__init__(model, model.frozen_columns)
        self.sheet_model = model
        self.setAccessibleName(model.sheet.name)
        self.cell_editor = CellEditor(model, self)
        self.setItemDelegate(self.cell_editor)
        self.cell_editor.left_with.connect(self.keyPressEvent)
        self.cell_editor.fill_requested.connect(self.fill_with)
        self.setEditTriggers(
            _TRIGGERS.DoubleClicked | _TRIGGERS.EditKeyPressed | _TRIGGERS.AnyKeyPressed
        )
        self.overlay.doubleClicked.connect(self._edit_frozen)
        self.fill_handle = FillHandle(self, lambda cells: model.write("Fill", cells))
        self._row_start: int | None = None  # the column at which a run of Tabs began
        self._place = (0, 0)
        self._fitted: object = None
        self.pressed.connect(self._end_tab_run)
        model.modelAboutToBeReset.connect(self._note_place)
        model.modelReset.connect(self._return_to_place)
        self.refresh()
        self.go_to(0, int(model.sheet is fields.SETTINGS))

    def refresh(self) -> None:
        model = self.sheet_model
        model.sync()
        self._fit()

    def _fit(self) -> None:
        model = self.sheet_model
        # Widths that the user has dragged last until the table changes its shape.
        hidden = [not model.is_used(column) for column in range(len(model.sheet.fields))]
        for column, is_hidden in enumerate(hidden):
            self.setColumnHidden(column, is_hidden)
        shape = (model.headers, model.setup_rule, len(model.rows).bit_length(), hidden)
        if shape != self._fitted:
            self._fitted = shape
            self.fit_columns(NARROWEST_COLUMN)
            for column in range(self.frozen):
                self.setColumnWidth(column, max(self.columnWidth(column), NARROWEST_NAME_COLUMN))

    def show_cell(self, row: int, column: int) -> None:
        model = self.sheet_model
        if not model.is_used(column):
            model.revealed.add(column)
            self._fit()
        if row in model.order and column < len(model.headers):
            self._end_tab_run()
            self.go_to(model.order.index(row), column)

    def start_typing(self) -> None:
        self.edit(self.currentIndex(), _TRIGGERS.AllEditTriggers, None)

    def selected_rows(self) -> list[int]:
        """The sheet's own rows, without the spare one."""
        model = self.sheet_model
        rows = (model.order[row] for row in self.selected_block()[0])
        return [row for row in rows if row < len(model.rows)]

    def _selected_cells(self) -> Iterator[tuple[int, int]]:
        model, selection = self.sheet_model, self.selectionModel().selection()
        for part in map(selection.at, range(selection.count())):
            columns = list(filter(model.is_used, range(part.left(), part.right() + 1)))
            for row in model.order[part.top() : part.bottom() + 1]:
                if row < len(model.rows) or part.height() == 1:
                    yield from ((row, column) for column in columns)

    def clear_cells(self) -> None:
        self.sheet_model.write("Clear cells", dict.fromkeys(self._selected_cells()))

    def cut(self) -> None:
        self.copy()
        self.sheet_model.write("Cut", dict.fromkeys(self._selected_cells()))

    def paste(self) -> None:
        model = self.sheet_model
        rows, columns = self._without_spare_row()
        try:
            pasting.paste(model, QApplication.clipboard().text(), rows or [0], columns or [0])
        except InputError as error:
            model.workspace.refuse("Paste", error)
        self._fit()

    def fill_with(self, text: str) -> None:
        model = self.sheet_model
        model.write("Fill", {cell: model.parse(text, *cell) for cell in self._selected_cells()})

    def fill_down(self) -> None:
        """From the selection's first row; or, if it has only one, from the row above."""
        model = self.sheet_model
        rows, _ = self._without_spare_row()
        if rows and (first := rows[0] - (len(rows) == 1)) >= 0:
            source = model.row(model.order[first])
            model.write("Fill down", {cell: source[cell[1]] for cell in self._selected_cells()})

    def fill_right(self) -> None:
        model = self.sheet_model
        _, columns = self.selected_block()
        if len(columns) == 1:
            columns = list(filter(model.is_used, range(columns[0])))[-1:]
        if columns:
            cells = {cell: model.row(cell[0])[columns[0]] for cell in self._selected_cells()}
            model.write("Fill right", cells)

    def _without_spare_row(self) -> tuple[list[int], list[int]]:
        """Selecting a whole column takes in the spare row, which should not become a real one."""
        rows, columns = self.selected_block()
        if len(rows) > 1 and self.sheet_model.order[rows[-1]] == len(self.sheet_model.rows):
            rows.pop()
        return rows, columns

    def edit(  # type: ignore[override]
        self, index: Index, trigger: QAbstractItemView.EditTrigger, event: QEvent | None
    ) -> bool:
        if trigger & self.editTriggers() and not self.cell_editor.editor:
            self.cell_editor.typed_over = trigger == _TRIGGERS.AnyKeyPressed
            if index.column() < self.frozen:
                self.horizontalScrollBar().setValue(0)
        return super().edit(index, trigger, event)  # type: ignore[arg-type]

    @contained
    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, held, here = event.key(), event.modifiers(), self.currentIndex()
        if key in (_KEYS.Key_Return, _KEYS.Key_Enter):
            column = here.column() if self._row_start is None else self._row_start
            row = here.row() + (-1 if held & Qt.KeyboardModifier.ShiftModifier else 1)
            self._end_tab_run()
            self.go_to(min(max(row, 0), self.sheet_model.rowCount() - 1), max(column, 0))
        elif key == _KEYS.Key_Down and held & Qt.KeyboardModifier.AltModifier:
            self.start_typing()
            if isinstance(self.cell_editor.editor, QComboBox):
                self.cell_editor.editor.showPopup()
        elif key == _KEYS.Key_Escape:
            event.ignore()
        elif key == _KEYS.Key_Backspace:
            self.clear_cells()
        else:
            if key == _KEYS.Key_Tab and self._row_start is None:
                self._row_start = here.column()
            elif key in EDGES or key in (_KEYS.Key_PageUp, _KEYS.Key_PageDown):
                self._end_tab_run()
            super().keyPressEvent(event)

    def _end_tab_run(self) -> None:
        self._row_start = None

    def _edit_frozen(self, index: QModelIndex) -> None:
        self.edit(index, _TRIGGERS.DoubleClicked, None)

    def _note_place(self) -> None:
        here = self.currentIndex()
        self._place = max(here.row(), 0), max(here.column(), 0)

    def _return_to_place(self) -> None:
        model, (row, column) = self.sheet_model, self._place
        self._fit()
        self.go_to(min(row, model.rowCount() - 1), min(column, model.columnCount() - 1))
