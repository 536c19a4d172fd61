"""Cards, banners and the notice on an empty page."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QVBoxLayout,
    QWidget,
)

from planner_gui.widgets.controls import label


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
