"""The Start page: how do I begin?"""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from planner_gui.actions.project_files import ProjectFiles
from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip
from planner_gui.pages.base import Page
from planner_gui.state.workspace import Workspace
from planner_gui.widgets.controls import label
from planner_gui.widgets.panels import Card
from solver_core.files.examples import EXAMPLES

PITCH = "Lotwise plans what to make, where and when, while demand is only known as a range."
WAYS_IN = (
    ("open", "Open a project or workbook…", "Or drop the file anywhere on this window."),
    ("import", "Import from Excel…", "For your own layout: say which column holds what."),
    ("new", "Start a blank project", "Type or paste your data, one step at a time."),
    ("template", "Save an Excel template…", "Fill it in with Excel, then open it here."),
)
STEPS = {
    "1  Describe": "Your products, machines and costs, and how far demand may miss its forecast.",
    "2  Plan": "Get this period's work list, and the most that the demand planned for can cost.",
    "3  Replan": "When a period ends, enter what was really sold. One click plans the rest.",
}
MOST_RECENT_SHOWN = 5


class Choice(QPushButton):
    """A button with a title and a line of explanation."""

    def __init__(
        self, title: str, text: str, slot: Callable[[], object], wrap: bool = True
    ) -> None:
        super().__init__()
        self.setObjectName("choice")
        self.setAccessibleName(title)
        self.setAccessibleDescription(text)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.clicked.connect(lambda: slot())
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(10, 7, 10, 7)
        self._column.setSpacing(1)
        self._column.addWidget(label(title, "link"))
        self._column.addWidget(label(text, "muted", wrap))

    def sizeHint(self) -> QSize:
        return self._column.sizeHint()

    @contained
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


def _steps() -> QHBoxLayout:
    row = QHBoxLayout()
    row.setSpacing(12)
    for title, text in STEPS.items():
        card = Card(title)
        card.body.addWidget(label(text, "muted", wrap=True))
        row.addWidget(card, 1)
    return row


class StartPage(Page):
    """The ways to begin: the user's own data, an example or a recent file."""

    def __init__(self, workspace: Workspace, files: ProjectFiles) -> None:
        super().__init__(workspace)
        self._files = files
        self._files.recent_changed.connect(self.invalidate)
        own, examples, recent = Card("Your data"), Card("Try an example"), Card("Recent files")
        for key, title, text in WAYS_IN:
            own.body.addWidget(Choice(title, text, workspace.actions[key].trigger))
        for name, example in EXAMPLES.items():
            opener = partial(self._files.open_example, name)
            examples.body.addWidget(Choice(example.title, example.description, opener))
        self._recent = QVBoxLayout()
        self._nothing_recent = label("Files that you open or save will be listed here.", "muted")
        recent.body.addLayout(self._recent)
        recent.body.addWidget(self._nothing_recent)
        for card in (own, examples, recent):
            card.body.setSpacing(2)
            card.body.addStretch()

        left = QVBoxLayout()
        left.addWidget(own)
        left.addWidget(recent)
        cards = QHBoxLayout()
        cards.setSpacing(12)
        cards.addLayout(left, 1)
        cards.addWidget(examples, 1)
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(0, 4, 0, 0)
        column.setSpacing(12)
        column.addWidget(label(PITCH, "lead", wrap=True))
        column.addLayout(_steps())
        column.addLayout(cards)
        column.addStretch(1)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidget(content)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.addWidget(scroller)

    def refresh(self) -> None:
        while (item := self._recent.takeAt(0)) and (old := item.widget()):
            old.hide()
            old.deleteLater()
        paths = self._files.recent()[:MOST_RECENT_SHOWN]
        self._nothing_recent.setVisible(not paths)
        for path in paths:
            choice = Choice(path.name, str(path.parent), partial(self._files.open, path), False)
            choice.setToolTip(tooltip(str(path)))
            self._recent.addWidget(choice)
