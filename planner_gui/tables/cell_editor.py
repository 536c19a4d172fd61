"""Edits a cell with a spreadsheet's keys."""

from typing import cast

from PySide6.QtCore import QAbstractItemModel, QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QComboBox,
    QCompleter,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from planner_gui.common.errors import contained
from planner_gui.tables import ordered
from planner_gui.tables.cell_painter import CellPainter
from planner_gui.tables.ordered import Index, OrderedModel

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


def typed_text(editor: QWidget) -> str:
    return editor.currentText() if isinstance(editor, QComboBox) else cast(QLineEdit, editor).text()


class _Completion(QObject):
    """As in Excel, proposes the rest of the only choice that starts with what has been typed."""

    def __init__(self, line: QLineEdit, choices: list[str]) -> None:
        super().__init__(line)
        self._choices, self._typed = choices, ""
        line.textEdited.connect(self._propose)

    def _propose(self, text: str) -> None:
        line, start = cast(QLineEdit, self.parent()), text.casefold()
        deleting, self._typed = self._typed.startswith(start), start
        fitting = {one for one in self._choices if one.casefold().startswith(start)}
        if len(fitting) != 1 or deleting or line.cursorPosition() < len(text):
            return
        name = fitting.pop()
        # Only within a word: P1 and Ale may be new names, beside P10 and Ale light.
        if len(name) == len(text) or name[len(text) - 1 : len(text) + 1].isalpha():
            line.setText(name)
            line.setSelection(len(text), len(name) - len(text))


class CellEditor(CellPainter):
    """The delegate that opens an editor on a cell, and writes what was typed to the model."""

    left_with = Signal(object)  # the key that ended an edit, for the table to move by
    fill_requested = Signal(str)

    def __init__(self, model: OrderedModel, parent: QObject) -> None:
        super().__init__(model, parent)
        self.editor: QWidget | None = None
        self.typed_over = False  # as in Excel, the arrow keys then move on, and not the cursor

    def finish(self) -> None:
        if editor := self.editor:
            self.commitData.emit(editor)
            self.cancel()

    def cancel(self) -> None:
        if editor := self.editor:
            self.closeEditor.emit(editor, QStyledItemDelegate.EndEditHint.NoHint)

    @contained
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if choices := self._model.choices(self._model.order[index.row()], index.column()):
            box = QComboBox(parent, editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
            # Qt's completion would turn a typed P1 into P10.
            box.setCompleter(cast(QCompleter, None))
            box.addItems(choices)
            _Completion(cast(QLineEdit, box.lineEdit()), choices)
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

    @contained
    def setEditorData(self, editor: QWidget, index: Index) -> None:
        """Once only: a check that ends in the background must not wipe what is being typed."""
        if editor.property("fresh"):
            editor.setProperty("fresh", False)
            line = editor.lineEdit() if isinstance(editor, QComboBox) else editor
            assert isinstance(line, QLineEdit)
            line.setText(index.data(ordered.EDIT))
            line.selectAll()

    @contained
    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        model.setData(index, typed_text(editor))

    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: Index
    ) -> None:
        editor.setGeometry(option.rect)

    @contained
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
            self.cancel()
            self.fill_requested.emit(text)
        else:
            self.finish()
            self.left_with.emit(event)
        return True
