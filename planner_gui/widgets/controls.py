"""Labels, buttons and splitters. They show all text as plain text."""

from collections.abc import Callable

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QLabel,
    QPushButton,
    QSizePolicy,
    QSplitter,
)

from planner_gui.common import folders
from planner_gui.common.escaping import menu_text, tooltip


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """`role` is "title", "heading", "muted" or "figure"."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    return made


class ElidedLabel(QLabel):
    """One muted line that gives way to its neighbours. Its tooltip has the whole text."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("role", "muted")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.split()))
        self.setToolTip(tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, self.width()
        )
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, shown)


def remember_sizes(splitter: QSplitter, key: str, sizes: list[int]) -> None:
    """Gives a splitter these sizes, or the ones to which the user last dragged it."""
    stored = folders.settings().value(f"splitters/{key}")
    if not (isinstance(stored, QByteArray) and splitter.restoreState(stored)):
        splitter.setSizes(sizes)
    splitter.splitterMoved.connect(
        lambda: folders.settings().setValue(f"splitters/{key}", splitter.saveState())
    )


def button(text: str, slot: Callable[[], object], primary: bool = False) -> QPushButton:
    made = QPushButton(text)
    made.setProperty("primary", primary)
    made.clicked.connect(lambda: slot())
    return made


class _ActionButton(QPushButton):
    """A button that takes its text, tooltip and enabled state from an action."""

    def __init__(self, action: QAction) -> None:
        super().__init__()
        self._action = action
        self.clicked.connect(action.trigger)
        action.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        keys = self._action.shortcut()
        shortcut = keys.toString(keys.SequenceFormat.NativeText)
        self.setText(menu_text(self._action.iconText().removesuffix("…")))  # Qt 6.8 leaves it
        self.setEnabled(self._action.isEnabled())
        self.setToolTip(tooltip(self._action.toolTip() + (f" ({shortcut})" if shortcut else "")))


def action_button(action: QAction, primary: bool = False) -> QPushButton:
    """A button that triggers `action`, and is enabled when it is."""
    made = _ActionButton(action)
    made.setProperty("primary", primary)
    return made
