"""What every page has in common: it redraws itself only while it can be seen."""

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from planner_gui.errors import contained
from planner_gui.workspace import Workspace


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
        self.document.checked.connect(self.invalidate)

    def refresh(self) -> None:
        """Redraws the page from the document."""
        raise NotImplementedError

    def invalidate(self) -> None:
        """Asks for one `refresh`, however often it is called before then."""
        self.outdated = True
        self._soon.start()

    @contained
    def _catch_up(self) -> None:
        if self.outdated and self.isVisible():
            self.outdated = False
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self.invalidate()
