"""What every page has in common: it redraws itself only while it can be seen."""

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QWidget

from planner_gui.errors import contained
from planner_gui.workspace import Workspace

LAYOUT_DEPTH = 3  # each pass carries a new size one layout outwards


class Page(QWidget):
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
