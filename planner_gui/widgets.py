"""Small widgets that every page shares. They show all text as plain text."""

import html
from collections.abc import Callable

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from planner_gui import folders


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


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML. This one is, and holds `text` literally."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    """Keeps an ampersand in a menu, tab or button from becoming a shortcut."""
    return text.replace("&", "&&")


def button(text: str, slot: Callable[[], object], primary: bool = False) -> QPushButton:
    made = QPushButton(text)
    made.setProperty("primary", primary)
    made.clicked.connect(lambda: slot())
    return made


class _ActionButton(QPushButton):
    def __init__(self, action: QAction) -> None:
        super().__init__()
        self._action = action
        self.clicked.connect(action.trigger)
        action.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        keys = self._action.shortcut()
        shortcut = keys.toString(keys.SequenceFormat.NativeText)
        self.setText(menu_text(self._action.iconText()))
        self.setEnabled(self._action.isEnabled())
        self.setToolTip(tooltip(self._action.toolTip() + (f" ({shortcut})" if shortcut else "")))


def action_button(action: QAction, primary: bool = False) -> QPushButton:
    """A button that triggers `action`, and is enabled when it is."""
    made = _ActionButton(action)
    made.setProperty("primary", primary)
    return made


class Card(QFrame):
    """A panel with an optional heading. Add to `body`."""

    def __init__(self, title: str = "") -> None:
        super().__init__()
        self.setObjectName("card")
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(14, 10, 14, 12)
        self.body.setSpacing(6)
        if title:
            self.body.addWidget(label(title, "heading"))


class FigureCard(Card):
    """One large figure, and a sentence that explains it."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = label(title, "muted")
        self.value = label(role="figure")
        self.value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.explanation = label(role="muted", wrap=True)
        self.body.setSpacing(2)
        for part in (self.title, self.value, self.explanation):
            self.body.addWidget(part)
        self.body.addStretch()

    def set(self, value: str, explanation: str = "") -> None:
        self.value.setText(value)
        self.explanation.setText(explanation)


class Banner(QFrame):
    """A coloured strip with a message, hidden until it has one."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.message = label(wrap=True)
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(12, 7, 8, 7)
        self._row.addWidget(self.message, 1)
        self.hide()

    def add_button(self, added: QWidget) -> None:
        self._row.addWidget(added)

    def show_message(self, text: str, kind: str = "info") -> None:
        """`kind` is "info", "good", "warning" or "danger"."""
        self.message.setText(text)
        if self.property("kind") != kind:
            self.setProperty("kind", kind)
            self.style().unpolish(self)
            self.style().polish(self)
        self.show()


class EmptyState(QWidget):
    """Says why a page has nothing to show, and offers the next step."""

    def __init__(self, title: str = "", text: str = "", *buttons: QWidget) -> None:
        super().__init__()
        self.title = label(title, "title", wrap=True)
        self.text = label(text, "muted", wrap=True)
        row = QHBoxLayout()
        row.addStretch()
        for one in buttons:
            row.addWidget(one)
        row.addStretch()
        column = QVBoxLayout()
        column.setSpacing(12)
        column.addStretch(2)
        for part in (self.title, self.text):
            part.setAlignment(Qt.AlignmentFlag.AlignCenter)
            column.addWidget(part)
        column.addLayout(row)
        column.addStretch(3)
        outer = QHBoxLayout(self)
        outer.addStretch(1)
        outer.addLayout(column, 2)
        outer.addStretch(1)

    def set(self, title: str, text: str) -> None:
        self.title.setText(title)
        self.text.setText(text)
