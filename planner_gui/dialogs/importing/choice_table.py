"""A small table for the assistant's lists, with at most one column to choose in."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QAbstractItemModel, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip
from planner_gui.tables.ordered import Index

WIDEST_COLUMN = 340
ARROW = "  ▾"


class ChoiceTable(QTableWidget):
    """`choices(row)` lists what can be chosen in the `column`. A choice comes as `chosen`."""

    chosen = Signal(int, str)

    def __init__(
        self,
        name: str,
        headers: Sequence[str],
        column: int = -1,
        choices: Callable[[int], Sequence[str]] = lambda row: (),
    ) -> None:
        super().__init__(0, len(headers))
        self.column_to_choose, self.choices = column, choices
        self.setAccessibleName(name)
        self.setHorizontalHeaderLabels(list(headers))
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setItemDelegate(_Chooser(self))
        self.cellClicked.connect(self._open_choices)

    def set_rows(self, rows: Sequence[Sequence[str]], shades: Sequence[str | None]) -> None:
        """A row's shade is for the cell to choose in; or, without one, for its last."""
        self.setRowCount(len(rows))
        shaded = self.column_to_choose % self.columnCount()
        for row, (texts, shade) in enumerate(zip(rows, shades, strict=True)):
            for column, text in enumerate(texts):
                item, chooses = QTableWidgetItem(text), column == self.column_to_choose
                item.setData(Qt.ItemDataRole.UserRole, text)
                item.setToolTip(tooltip(text))
                if chooses:
                    item.setText(text + ARROW)
                else:
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                if shade and column == shaded:
                    item.setBackground(QColor(shade))
                self.setItem(row, column, item)
        for column in range(self.columnCount() - 1):
            least = 220 if column == self.column_to_choose else 90
            self.setColumnWidth(
                column, min(max(self.sizeHintForColumn(column) + 16, least), WIDEST_COLUMN)
            )

    def texts(self, row: int) -> list[str]:
        items = (self.item(row, column) for column in range(self.columnCount()))
        return [item.data(Qt.ItemDataRole.UserRole) for item in items if item]

    def _open_choices(self, row: int, column: int) -> None:
        if column == self.column_to_choose:
            index = self.model().index(row, column)
            self.edit(index)
            if isinstance(box := self.indexWidget(index), QComboBox):
                box.showPopup()


class _Chooser(QStyledItemDelegate):
    def __init__(self, table: ChoiceTable) -> None:
        super().__init__(table)
        self._table = table

    @contained
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        box = QComboBox(parent)
        box.setMaxVisibleItems(20)
        own = index.data(Qt.ItemDataRole.UserRole)
        box.addItems(list(dict.fromkeys([own, *self._table.choices(index.row())])))
        box.activated.connect(self._finish)
        return box

    def _finish(self) -> None:
        if isinstance(box := self.sender(), QComboBox):
            self.commitData.emit(box)
            self.closeEditor.emit(box, QStyledItemDelegate.EndEditHint.NoHint)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """The present choice is the first already."""

    @contained
    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox) and editor.currentIndex() > 0:
            self._table.chosen.emit(index.row(), editor.currentText())
