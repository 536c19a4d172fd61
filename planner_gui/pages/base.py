"""What every page has in common: it redraws itself only while it can be seen."""

from typing import TypeVar

from PySide6.QtCore import QEvent, QPoint, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QStackedLayout, QTabWidget, QWidget

from planner_gui.common.errors import contained
from planner_gui.state.workspace import Workspace
from planner_gui.tables.frozen import FrozenTable

Part = TypeVar("Part", bound=QWidget)
LAYOUT_DEPTH = 3  # each pass carries a new size one layout outwards


class Page(QWidget):
    """The base of every page. Implement `refresh`, which redraws it from the document."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.document = workspace.document
        self.runner = workspace.runner
        self.outdated = True
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._catch_up)
        self.document.changed.connect(self.invalidate)
        self.document.checked.connect(self.follow_check)

    def refresh(self) -> None:
        """Redraws the page from the document."""
        raise NotImplementedError

    def follow_check(self) -> None:
        """The document's plant and problems have caught up with its last change."""
        self.invalidate()

    def invalidate(self) -> None:
        """Asks for one `refresh`, however often it is called before then."""
        self.outdated = True
        self._soon.start()

    def finish_typing(self) -> None:
        """Closes the editor of a cell, if the page has one open."""

    def rehearse(self) -> "Page":
        """Does ahead what makes a first showing slow: styles, layouts and fonts."""
        for stack in self.findChildren(QStackedLayout):
            for index in range(stack.count()):
                if part := stack.widget(index):
                    part.grab()
        return self

    def take_focus(self) -> None:
        """Gives the keyboard to the first table in sight, or else to the first control."""
        if table := next(iter(self._in_sight(FrozenTable)), None):
            table.setFocus()
        else:
            self.setFocus()
            self.focusNextChild()

    def turn(self, step: int) -> None:
        """Goes to the next or the previous tab, if the page has tabs."""
        for tabs in self._in_sight(QTabWidget)[:1]:
            offered = list(
                filter(tabs.isTabEnabled, filter(tabs.isTabVisible, range(tabs.count())))
            )
            position = offered.index(tabs.currentIndex()) + step
            tabs.setCurrentIndex(offered[position % len(offered)])
            self.take_focus()

    def start_filtering(self) -> None:
        for box in self._in_sight(QLineEdit):
            if box.isClearButtonEnabled():
                box.setFocus()
                box.selectAll()

    def _in_sight(self, kind: type[Part]) -> list[Part]:
        """The topmost first."""
        parts = [part for part in self.findChildren(kind) if part.isVisible()]
        return sorted(parts, key=lambda part: part.mapTo(self, QPoint()).y())

    @contained
    def _catch_up(self) -> None:
        if self.outdated and self.isVisible():
            self.outdated = False
            self.refresh()
            # Left until after the next paint, a banner that comes or goes would cost a second one.
            for _ in range(LAYOUT_DEPTH):
                QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()
