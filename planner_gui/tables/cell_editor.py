"""Draws a sheet's cells, and edits them with a spreadsheet's keys."""

from collections.abc import Sized
from typing import Any, Protocol, cast

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPen
from PySide6.QtWidgets import (
    QComboBox,
    QCompleter,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from planner_gui import theme
from planner_gui.tables import ordered
from planner_gui.tables.ordered import Index
from planner_gui.tables.sheet_model import MARK

CORNER = 8
_KEYS = Qt.Key
_ALWAYS_LEAVE = (
    _KEYS.Key_Return,
    _KEYS.Key_Enter,
    _KEYS.Key_Up,
    _KEYS.Key_Down,
    _KEYS.Key_Tab,
    _KEYS.Key_Backtab,
)
_LEAVE_IF_TYPED_OVER = (_KEYS.Key_Left, _KEYS.Key_Right)


class Editable(Protocol):
    """What the editor needs of a table model."""

    order: list[int]

    @property
    def marks(self) -> Sized: ...

    def choices(self, row: int, column: int) -> list[str]: ...

    def data(self, index: Index, role: int) -> Any: ...


def typed_text(editor: QWidget) -> str:
    return editor.currentText() if isinstance(editor, QComboBox) else cast(QLineEdit, editor).text()


class CellEditor(QStyledItemDelegate):
    left_with = Signal(object)  # the key that ended an edit, for the table to move by
    fill_requested = Signal(str)

    def __init__(self, model: Editable, parent: QObject) -> None:
        super().__init__(parent)
        self._model = model
        self.editor: QWidget | None = None
        self.typed_over = False  # as in Excel, the arrow keys then move on, and not the cursor

    def finish(self) -> None:
        if editor := self.editor:
            self.commitData.emit(editor)
            self._close()

    def _close(self) -> None:
        if editor := self.editor:
            self.closeEditor.emit(editor, QStyledItemDelegate.EndEditHint.NoHint)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        current = option.state & QStyle.StateFlag.State_HasFocus
        if current:
            option.state &= ~QStyle.StateFlag.State_HasFocus
        super().paint(painter, option, index)
        # A shape as well as a colour, and one that a selection does not hide.
        colour = self._model.marks and self._model.data(index, MARK)
        if colour or current:
            painter.save()
            if current:
                painter.setPen(QPen(QColor(theme.colours().accent), 2))
                painter.drawRect(option.rect.adjusted(1, 1, -1, -1))
            if colour:
                corner = option.rect.topLeft()
                painter.setPen(colour)
                painter.setBrush(colour)
                painter.drawPolygon(
                    [corner, corner + QPoint(CORNER, 0), corner + QPoint(0, CORNER)]
                )
            painter.restore()

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if choices := self._model.choices(self._model.order[index.row()], index.column()):
            box = QComboBox(parent, editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
            # Completion would turn a typed P1 into P10.
            box.setCompleter(cast(QCompleter, None))
            box.addItems(choices)
            box.activated.connect(self.finish)
            self.editor = box
        else:
            self.editor = QLineEdit(parent)
        self.editor.setProperty("fresh", True)
        return self.editor

    def destroyEditor(self, editor: QWidget, index: Index) -> None:
        if editor is self.editor:
            self.editor = None
        super().destroyEditor(editor, index)

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Once only: a check that ends in the background must not wipe what is being typed."""
        if editor.property("fresh"):
            editor.setProperty("fresh", False)
            line = editor.lineEdit() if isinstance(editor, QComboBox) else editor
            assert isinstance(line, QLineEdit)
            line.setText(index.data(ordered.EDIT))
            line.selectAll()

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, typed_text(editor))

    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: Index
    ) -> None:
        editor.setGeometry(option.rect)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        editor = self.editor
        if not (editor and isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return super().eventFilter(watched, event)
        key, held = event.key(), event.modifiers()
        leaves = key in _ALWAYS_LEAVE or (self.typed_over and key in _LEAVE_IF_TYPED_OVER)
        if not leaves or held & Qt.KeyboardModifier.AltModifier:
            return super().eventFilter(watched, event)
        if (
            key in (_KEYS.Key_Return, _KEYS.Key_Enter)
            and held & Qt.KeyboardModifier.ControlModifier
        ):
            text = typed_text(editor)
            self._close()
            self.fill_requested.emit(text)
        else:
            self.finish()
            self.left_with.emit(event)
        return True
