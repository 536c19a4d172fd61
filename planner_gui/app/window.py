"""The main window: navigation, the buttons that are always in reach, and the pages."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QMimeData, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QApplication,
    QHBoxLayout,
    QMainWindow,
    QVBoxLayout,
    QWidget,
)

from planner_gui.actions.cautions import CautionBanner
from planner_gui.actions.project_files import ProjectFiles
from planner_gui.app import menus
from planner_gui.app.navigation import PAGES, Navigation, PageStack
from planner_gui.common import folders, formats
from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip
from planner_gui.dialogs import options
from planner_gui.pages.base import Page
from planner_gui.pages.start.page import StartPage
from planner_gui.state.autosave import Autosave
from planner_gui.state.workspace import Workspace
from planner_gui.tables.habits.selection_sum import SelectionSum
from planner_gui.widgets.controls import ElidedLabel, action_button, button, label
from planner_gui.widgets.progress import ProgressStrip
from solver_core.tables import fields
from solver_core.tables.editable import setup_rule_of

USUAL_SIZE = (1366, 820)


class MainWindow(QMainWindow):
    """Puts the parts together. Pages, dialogs and actions see only its `workspace`."""

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.navigation = Navigation()
        self.pages = PageStack(self.navigation, self._build_page)
        self.workspace = Workspace(self, self.pages)
        self.files = ProjectFiles(self.workspace)
        self.autosave = Autosave(self.workspace)
        menus.install(self.workspace, self.files, self.pages)
        self._lay_out()
        document = self.workspace.document
        document.file_changed.connect(self._describe_project)
        document.changed.connect(self._describe_project)
        document.loaded.connect(self.statusBar().clearMessage)
        self._describe_project()
        self.navigation.currentRowChanged.connect(self._describe_page)
        self.pages.show_page("Start")
        self._restore_geometry()

    def begin(self, file: Path | None = None, example: str | None = None) -> None:
        """What follows once the window is up: work lost in a crash comes first."""
        if self.autosave.offer_recovery():
            self.pages.show_page("Data")
        elif file:
            self.files.open(file)
        elif example:
            self.files.open_example(example)

    def shut_down(self) -> None:
        self.workspace.runner.close()
        self.autosave.close()

    @contained
    def closeEvent(self, event: QCloseEvent) -> None:
        event.ignore()  # so that an unexpected error loses no work
        self.pages.finish_typing()
        if not (self._may_stop_writing() and self.files.may_discard()):
            return
        event.accept()
        folders.settings().setValue("geometry", self.saveGeometry())
        # A search may take a moment to notice that it should stop.
        self.setEnabled(False)
        self.shut_down()

    @contained
    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_path(event.mimeData()):
            event.acceptProposedAction()

    @contained
    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_path(event.mimeData()):
            event.acceptProposedAction()
            self.pages.finish_typing()
            # A question asked in here would hold up the program that the file came from.
            QTimer.singleShot(0, self, lambda: self.files.open(path))

    def _may_stop_writing(self) -> bool:
        title = next((job.title for job in self.workspace.runner.shown if job.writes), "")
        question = f"{title} has not finished. If you quit now, the file is not written."
        return not title or self.workspace.ask("Quit", question, "Quit anyway", "Wait") != "Wait"

    def _build_page(self, kind: type[Page]) -> Page:
        return StartPage(self.workspace, self.files) if kind is StartPage else kind(self.workspace)

    def _lay_out(self) -> None:
        content = QVBoxLayout()
        content.setContentsMargins(16, 10, 16, 10)
        content.setSpacing(8)
        content.addLayout(self._header())
        self.caution = CautionBanner(self.workspace)
        content.addWidget(self.caution)
        content.addWidget(self.pages, 1)
        centre = QWidget()
        row = QHBoxLayout(centre)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self.navigation)
        row.addLayout(content, 1)
        self.setCentralWidget(centre)
        self.progress = ProgressStrip(self.workspace.runner)
        self.facts = label(role="muted")
        self.sum = SelectionSum()
        self.statusBar().addPermanentWidget(self.sum)
        self.statusBar().addPermanentWidget(self.progress)
        self.statusBar().addPermanentWidget(self.facts)
        self.statusBar().messageChanged.connect(self._make_room_for)

    def _make_room_for(self, notice: str) -> None:
        bar = self.statusBar()
        room = bar.width() - self.facts.sizeHint().width() - 40
        self.facts.setVisible(bar.fontMetrics().horizontalAdvance(notice) < room)
        bar.setToolTip(tooltip(notice))

    def _header(self) -> QHBoxLayout:
        actions = self.workspace.actions
        self.heading, self.question = label(role="title"), ElidedLabel()
        self.method = button("", actions["options"].trigger)
        self.method.setToolTip(tooltip(f"{actions['options'].toolTip()} (Ctrl+M)"))
        actions["options"].enabledChanged.connect(self.method.setEnabled)
        self.buttons = {
            key: action_button(actions[key], primary=key == "plan")
            for key in ("plan", "close_period", "stop")
        }
        self.buttons["plan"].setMinimumWidth(84)
        header = QHBoxLayout()
        header.setSpacing(8)
        header.addWidget(self.heading)
        header.addSpacing(4)
        header.addWidget(self.question, 1)
        for one in (self.method, *self.buttons.values()):
            header.addWidget(one)
        return header

    def _describe_page(self, row: int) -> None:
        entry = PAGES[row]
        self.heading.setText(entry.title)
        self.question.setText(entry.question)
        self.caution.refresh()
        self.workspace.update_actions()

    def _describe_project(self) -> None:
        document = self.workspace.document
        project, tables = document.project, document.project.tables
        self.setWindowTitle(f"{document.title.replace('[*]', '[*][*]')}[*] – Lotwise")
        self.setWindowModified(document.modified)
        self.method.setText(f"{options.summary(project.options, setup_rule_of(tables))}…")
        facts = [
            formats.counted(len(tables.rows(fields.PRODUCTS)), "product"),
            formats.counted(len(tables.rows(fields.MACHINES)), "machine"),
            formats.counted(len(project.open_periods), "open period"),
        ]
        if project.current_period:
            facts.append(f"now: {project.current_period[:30]}")
        self.facts.setText("" if document.blank else "  ·  ".join(facts))

    def _restore_geometry(self) -> None:
        stored = folders.settings().value("geometry")
        if not (isinstance(stored, QByteArray) and self.restoreGeometry(stored)):
            screen = QApplication.primaryScreen().availableSize()
            self.resize(
                min(USUAL_SIZE[0], screen.width()), min(USUAL_SIZE[1], screen.height() - 40)
            )


def _dropped_path(dropped: QMimeData) -> Path | None:
    """Several CSV files of one folder stand for that folder."""
    paths = [Path(url.toLocalFile()) for url in dropped.urls() if url.isLocalFile()]
    if len(paths) == 1:
        return paths[0]
    places = {(path.parent, path.suffix.lower()) for path in paths}
    return paths[0].parent if paths and places == {(paths[0].parent, ".csv")} else None
