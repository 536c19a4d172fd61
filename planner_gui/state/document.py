"""The open project. Every change is one undo command, and a clean undo stack means saved."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from planner_gui.common.escaping import menu_text
from planner_gui.state.worker import Job, Runner
from solver_core.domain.plant import Plant
from solver_core.domain.problems import Problem
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.editable import Tables

UNDO_STEPS = 200
SECONDS_LEFT_TO_PAINTING = 0.1  # the edit is drawn first: both need the GIL
# Up to here a check takes a few milliseconds, and pages need not show that it is under way.
MOST_CELLS_CHECKED_AT_ONCE = 5000


class _Change(QUndoCommand):
    """One undo step: the project before and after.

    Projects share all that they have in common, so keeping both costs little.
    """

    def __init__(self, text: str, document: "Document", after: Project) -> None:
        super().__init__(menu_text(text))
        self._become, self._before, self._after = document._become, document.project, after

    def undo(self) -> None:
        self._become(self._before)

    def redo(self) -> None:
        self._become(self._after)


class Document(QObject):
    """Holds the project that is open, and the file it came from.

    A project is immutable: `apply` puts another in its place, as one undo step. After each change
    the data is checked, on a worker if it is large, which sets `plant` and `problems`.
    """

    changed = Signal()
    loaded = Signal()  # another project was opened; `changed` has been emitted
    checked = Signal()  # `plant` and `problems` have caught up
    file_changed = Signal()  # the title, the path or `modified`

    def __init__(self, runner: Runner, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._runner = runner
        self._check: Job | None = None
        self.project = Project()
        self.plant: Plant | None = None
        self.problems: list[Problem] = []
        self.remarks: Sequence[Problem] = ()  # from reading the file; no check brings them back
        self.waived: set[fields.Field] = set()  # whose cautions the planner chose to ignore
        self.checking = False
        self.title = "Untitled"
        self.path: Path | None = None
        self.stamp: str | None = None  # of the file at `path`, when it was read or written
        self.undo_stack = QUndoStack(self, undoLimit=UNDO_STEPS)
        self.undo_stack.cleanChanged.connect(self.file_changed)
        self._start_check()

    @property
    def modified(self) -> bool:
        return not self.undo_stack.isClean()

    @property
    def blank(self) -> bool:
        return not any(map(self.project.tables.rows, (fields.PRODUCTS, fields.DEMAND)))

    def apply(self, text: str, project: Project) -> None:
        if project is not self.project:
            self.undo_stack.push(_Change(text, self, project))

    def edit_tables(self, text: str, tables: Tables) -> None:
        if tables != self.project.tables:
            self.apply(text, self.project.edited(tables))

    def load(
        self,
        project: Project,
        path: Path | None = None,
        title: str = "",
        stamp: str | None = None,
        remarks: Sequence[Problem] = (),
    ) -> None:
        self.path, self.stamp, self.remarks = path, stamp, remarks
        self.title = title or (path.stem if path else "Untitled")
        self.problems, self.waived = [], set()
        self.undo_stack.clear()
        self._become(project)
        self.loaded.emit()
        self.file_changed.emit()

    def mark_saved(self, saved: Project, path: Path, stamp: str) -> None:
        """Edits made while the file was being written are still unsaved."""
        self.path, self.stamp, self.title = path, stamp, path.stem
        if saved is self.project:
            self.undo_stack.setClean()
        else:
            self.undo_stack.resetClean()
        self.file_changed.emit()

    def finish_check(self) -> None:
        while self._check and not self._check.dropped:
            self._runner.finish(self._check)

    def _become(self, project: Project) -> None:
        self.project, self.plant, self.checking = project, None, True
        self._runner.drop_stale()
        if self._check is None:
            self._start_check()
        self.changed.emit()

    def _start_check(self) -> None:
        project = self.project
        cells = sum(len(rows) * len(rows[0]) for rows in project.tables.sheets.values() if rows)
        if cells <= MOST_CELLS_CHECKED_AT_ONCE:
            try:
                self._take_check(project, _check(project))
            except Exception as error:
                self._fail_check(project, error)
            return

        def work(job: Job) -> tuple[Plant | None, list[Problem]]:
            job.stop.wait(SECONDS_LEFT_TO_PAINTING)
            return _check(project)

        self._check = self._runner.start(
            "",
            work,
            lambda outcome: self._take_check(project, outcome),
            on_failed=lambda error: self._fail_check(project, error),
            tied=False,
        )

    def _take_check(self, project: Project, outcome: tuple[Plant | None, list[Problem]]) -> None:
        self._check = None
        if project is not self.project:
            self._start_check()
            return
        self.plant, problems = outcome
        self.problems = sorted(problems, key=lambda problem: problem.warning)
        self.checking = False
        self.checked.emit()

    def _fail_check(self, project: Project, error: Exception) -> None:
        problem = Problem("The data could not be checked. Undo the last change.")
        self._take_check(project, (None, [problem]))
        self._runner.failed.emit("Checking the data", error)


def _check(project: Project) -> tuple[Plant | None, list[Problem]]:
    # The project keeps both, and the pages would otherwise work them out on the GUI thread.
    _ = project.result, project.stale
    return project.check()
