"""What pages, dialogs and menu actions share: the document, the runner and message boxes."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from PySide6.QtCore import QDir, QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QFileDialog,
    QMainWindow,
    QMenu,
    QMessageBox,
    QPushButton,
    QWidget,
)

from planner_gui.common import folders
from planner_gui.common.errors import ErrorReporter
from planner_gui.state.document import Document
from planner_gui.state.preview import Preview
from planner_gui.state.worker import Runner
from solver_core.domain.facts import Fact
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError

if TYPE_CHECKING:
    from solver_core.studies.simulation.outcomes import Simulation

MOST_LINES_SHOWN = 8
NOTICE_MILLISECONDS = 12_000


class Navigator(Protocol):
    """How the layers under the pages lead the user to one. `app.navigation.PageStack` does it."""

    @property
    def page_title(self) -> str:
        """The title of the page in sight."""

    @property
    def is_typing(self) -> bool:
        """Whether a cell in sight is being edited."""

    def finish_typing(self) -> None:
        """Takes in what has been typed into a cell, and closes its editor."""

    def show_page(self, title: str) -> QWidget:
        """Turns to the page with this title, and returns it."""

    def show_cell(self, sheet: str, row: int | None, column: int | None) -> None:
        """Turns to a sheet of the Data page, and to a cell if a row is given."""

    def show_first_problem(self) -> None:
        """Turns to the first cell that is wrong."""

    def show_stock(self, product: str) -> None:
        """Turns to this product on the Stock page."""

    def try_remedy(self, remedy: Fact) -> None:
        """Turns to the What-if page, and plans this remedy as a variant."""


class Workspace(QObject):
    """What a page, dialog or action gets in place of the main window.

    It holds the open document, the runner for background work and the menus' actions, and it
    asks the user questions. `window` is there to be the parent of dialogs.
    """

    def __init__(self, window: QMainWindow, navigator: Navigator) -> None:
        super().__init__(window)
        self.window, self.navigator = window, navigator
        self.error_reporter = ErrorReporter(window)
        self.runner = Runner(self)
        self.document = Document(self.runner, self)
        self.preview = Preview(self.runner, self)
        self.menus: dict[str, QMenu] = {}
        self.actions: dict[str, QAction] = {}
        self.simulation: Simulation | None = None  # the Risk page's last comparison
        self._conditions: dict[QAction, Callable[[], object]] = {}
        for signal in (self.document.changed, self.document.checked, self.runner.changed):
            signal.connect(self.update_actions)
        self.preview.changed.connect(self.update_actions)
        self.runner.failed.connect(self.report_failure)
        self.runner.outdated.connect(
            lambda title: self.notify(f"{title} was stopped, because the project changed.")
        )

    def add_action(
        self,
        key: str,
        menu: str,
        text: str,
        slot: Callable[[], object],
        shortcut: str | QKeySequence.StandardKey = "",
        enabled: Callable[[], object] = lambda: True,
    ) -> QAction:
        """`enabled` is asked again whenever the document or the runner changes."""
        action = QAction(text, self.window)
        action.setShortcut(QKeySequence(shortcut))
        action.setEnabled(bool(enabled()))
        action.triggered.connect(self.finish_typing)
        action.triggered.connect(lambda: slot())
        self.menus[menu].addAction(action)
        self.actions[key] = action
        self._conditions[action] = enabled
        return action

    def update_actions(self) -> None:
        for action, enabled in self._conditions.items():
            action.setEnabled(bool(enabled()))

    def finish_typing(self) -> None:
        """A shortcut leaves a cell's editor open, and what was typed must not be left behind."""
        self.navigator.finish_typing()

    def show_page(self, title: str) -> QWidget:
        return self.navigator.show_page(title)

    def show_cell(self, sheet: str, row: int | None = None, column: int | None = None) -> None:
        self.navigator.show_cell(sheet, row, column)

    def ready_plant(self) -> Plant | None:
        """The open periods; or None, with the reasons on show."""
        self.document.finish_check()
        if self.document.plant is None:
            self.navigator.show_first_problem()
            self.notify("The data is not ready to plan. The list under the table says why.")
        return self.document.plant

    def notify(self, text: str) -> None:
        self.window.statusBar().showMessage(text, max(NOTICE_MILLISECONDS, 100 * len(text)))

    def report_failure(self, title: str, error: Exception) -> None:
        if isinstance(error, InputError | NoPlanError | OSError):
            self.refuse(title or "Lotwise", error)
        else:
            self.error_reporter.report(error)

    def refuse(self, title: str, reason: Exception | str) -> None:
        self.ask(title, str(reason), "OK", icon=QMessageBox.Icon.Warning)

    def confirm(self, title: str, text: str, yes_label: str) -> bool:
        return self.ask(title, text, yes_label, "Cancel") == yes_label

    def ask(
        self, title: str, text: str, *choices: str, icon: QMessageBox.Icon | None = None
    ) -> str:
        """Enter takes the first choice, and Escape the last."""
        box = QMessageBox(icon or QMessageBox.Icon.Question, title, "", parent=self.window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        lines = text.splitlines()
        if len(lines) > MOST_LINES_SHOWN + 1:
            box.setDetailedText(text)
            more = f"… and {len(lines) - MOST_LINES_SHOWN} more lines, under Show Details."
            lines = [*lines[:MOST_LINES_SHOWN], more]
        box.setText("\n".join(lines))
        buttons = [QPushButton(one) for one in choices]
        buttons[0].setProperty("primary", True)
        for made in buttons:
            box.addButton(made, QMessageBox.ButtonRole.ActionRole)
        box.setDefaultButton(buttons[0])
        box.setEscapeButton(buttons[-1])
        box.exec()
        clicked = box.clickedButton()
        box.deleteLater()
        return next(
            (one for one, made in zip(choices, buttons, strict=True) if made is clicked),
            choices[-1],
        )

    def run_dialog(self, dialog: QDialog) -> bool:
        """Whether it was accepted. The dialog can be read until the event loop runs again."""
        accepted = dialog.exec() == QDialog.DialogCode.Accepted
        dialog.deleteLater()
        return accepted

    def ask_open_path(self, title: str, name_filter: str) -> Path | None:
        chosen, _ = QFileDialog.getOpenFileName(self.window, title, _folder(), name_filter)
        return _remembered(Path(chosen)) if chosen else None

    def ask_open_folder(self, title: str) -> Path | None:
        chosen = QFileDialog.getExistingDirectory(self.window, title, _folder())
        return _remembered(Path(chosen)) if chosen else None

    def ask_save_path(self, title: str, name: str, name_filter: str) -> Path | None:
        """A path typed without one of the filter's endings gets that of `name`."""
        start = str(Path(_folder()) / re.sub(r'[\\/:*?"<>|\s]+', " ", name))
        chosen, _ = QFileDialog.getSaveFileName(self.window, title, start, name_filter)
        if not chosen:
            return None
        path = Path(chosen)
        endings = name_filter.lower().replace(")", " ").replace("(", " ").split()
        if f"*{path.suffix.lower()}" not in endings:
            path = path.with_name(path.name + Path(name).suffix)
            question = f"{path.name} already exists. Do you want to replace it?"
            if path.exists() and not self.confirm(title, question, "Replace"):
                return None
        return _remembered(path)


def workspace_of(widget: QWidget) -> Workspace:
    """For a widget of the main window that is made without one, such as a chart."""
    workspace = widget.window().findChild(Workspace)
    assert workspace is not None
    return workspace


def _folder() -> str:
    return str(folders.settings().value("folder", QDir.homePath()))


def _remembered(path: Path) -> Path:
    folders.settings().setValue("folder", str(path.parent))
    return path
