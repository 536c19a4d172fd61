"""The frame of the replanning dialogs: a heading, a banner, a row of tools and one main button."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QUndoStack
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QHBoxLayout, QVBoxLayout

from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip
from planner_gui.common.file_kinds import TABLES
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.tables.entry import EntryTable
from planner_gui.tables.habits.selection_sum import SelectionSum
from planner_gui.widgets.controls import action_button, button, label
from planner_gui.widgets.panels import Banner
from solver_core.domain.problems import InputError
from solver_core.files.formats.sources import Pasted, Source
from solver_core.files.layout.cells import split_pasted

Value = TypeVar("Value")
MOST_LINES = 4


class FramedDialog(QDialog):
    """The base of the dialogs in which the planner reviews or fills in a table.

    Add to `tools` and `body`. Enter presses no button, so that typing cannot end the dialog.
    """

    def __init__(self, workspace: Workspace, title: str, explanation: str, action: str) -> None:
        super().__init__(workspace.window)
        self.workspace, self.project = workspace, workspace.document.project
        self.setWindowTitle(title)
        self.resize(1120, 600)
        self.banner, self.status = Banner(), label(role="muted", wrap=True)
        self.tools, self.body = QHBoxLayout(), QVBoxLayout()
        self._job: Job | None = None
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
        self.go.setProperty("primary", True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        bottom = QHBoxLayout()
        bottom.addWidget(self.status, 1)
        self.sum = SelectionSum()
        bottom.addWidget(self.sum)
        bottom.addWidget(buttons)
        column = QVBoxLayout(self)
        column.setSpacing(8)
        column.addWidget(label(title, "title"))
        column.addWidget(label(explanation, "muted", wrap=True))
        column.addWidget(self.banner)
        column.addLayout(self.tools)
        column.addLayout(self.body, 1)
        column.addLayout(bottom)

    @contained
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)

    def add_tool(self, text: str, slot: Callable[[], object]) -> None:
        self.tools.addWidget(button(text, slot))

    def add_undo(self, stack: QUndoStack) -> None:
        self.undo, self.redo = stack.createUndoAction(self), stack.createRedoAction(self)
        self.undo.setShortcut(QKeySequence("Ctrl+Z"))
        self.redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        for action in (self.undo, self.redo):
            self.addAction(action)
            self.tools.addWidget(action_button(action))

    def faults(self, table: EntryTable) -> list[str]:
        model = table.entries
        return [f"{model.rows[row][0]}: {fault}" for (row, _), fault in sorted(model.marks.items())]

    def tell(self, lines: Sequence[object], kind: str) -> None:
        texts = list(map(str, lines))
        more = [f"… and {len(texts) - MOST_LINES} more."] * (len(texts) > MOST_LINES)
        self.banner.show_message("\n".join(texts[:MOST_LINES] + more), kind)
        self.banner.setToolTip(tooltip("\n".join(texts[:40]) if more else ""))
        self.banner.setVisible(bool(texts))

    def clipboard(self) -> Pasted:
        return Pasted(QApplication.clipboard().text(), QLocale().decimalPoint())

    def paste_cells(self, table: EntryTable) -> None:
        try:
            table.paste(split_pasted(self.clipboard().text))
        except InputError as error:
            self.tell(error.problems, "danger")

    def choose_file(self, title: str, load: Callable[[Source], object]) -> None:
        if path := self.workspace.ask_open_path(title, TABLES):
            load(path)

    def in_background(
        self, title: str, work: Callable[[Job], Value], on_done: Callable[[Value], object]
    ) -> None:
        """One piece of work at a time. Closing the dialog drops it."""

        def failed(error: Exception) -> None:
            if isinstance(error, InputError):
                self.tell(error.problems, "danger")
            else:
                self.workspace.report_failure(title, error)

        def finished() -> None:
            if self._job is job:
                self._job = None

        if self._job:
            self._job.cancel()
        self.tell([f"{title}…"], "info")
        job = self._job = self.workspace.runner.start(
            title, work, on_done, on_failed=failed, on_finished=finished, tied=False
        )

    @property
    def working(self) -> bool:
        return self._job is not None

    def done(self, result: int) -> None:
        if self._job:
            self._job.cancel()
        super().done(result)
