"""New, open, import and save. Files are read and written off the GUI thread."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QEventLoop, QObject, Signal
from PySide6.QtWidgets import QApplication

from planner_gui.common import folders, formats
from planner_gui.common.file_kinds import ANYTHING, PROJECTS, TABLES
from planner_gui.state.plan_cache import prepared
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from solver_core.domain.listing import name_list
from solver_core.domain.problems import Problem, errors_in
from solver_core.files.examples import EXAMPLES, example_tables
from solver_core.files.layout.periods.order_lines import ORDER_LINES
from solver_core.files.parsing.units import UnitProblem
from solver_core.files.project.project_file import (
    SUFFIX,
    ChangedOnDisk,
    WouldLoseHistory,
    load_project,
    save_project,
    stamp_to_replace,
)
from solver_core.files.read import read_tables
from solver_core.horizon.operations.open_orders import without_transit
from solver_core.horizon.project import Project
from solver_core.tables.editable import Tables
from solver_core.tables.fields import DEMAND, SETTINGS, SHEETS

MOST_RECENT_FILES = 10


@dataclass(frozen=True)
class _Opened:
    """What a worker has read from a file, for the GUI thread to load into the document."""

    project: Project
    stamp: str | None = None  # project files only
    remarks: tuple[Problem, ...] = ()


class ProjectFiles(QObject):
    """Opens and saves the document, asks before work is lost, and lists the recent files."""

    recent_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self._saving = False

    def may_discard(self) -> bool:
        """Whether the project may be closed, after asking about unsaved work."""
        self._wait_for_save()
        if not self._document.modified:
            return True
        question = f"Do you want to save the changes to '{self._document.title}'?"
        answer = self._workspace.ask("Unsaved work", question, "Save", "Don't save", "Cancel")
        if answer == "Save":
            self.save()
            self._wait_for_save()
            return not self._document.modified
        return answer == "Don't save"

    def new(self) -> None:
        if self.may_discard():
            self._document.load(Project())
            self._workspace.show_page("Data").setFocus()

    def choose_file(self) -> None:
        if path := self._workspace.ask_open_path("Open", ANYTHING):
            self.open(path)

    def choose_folder(self) -> None:
        if path := self._workspace.ask_open_folder("Open a folder of CSV files"):
            self.open(path)

    def open(self, path: Path) -> None:
        if self.may_discard():
            path = path.absolute()

            def work(job: Job) -> _Opened | None:
                opened = _read(path)
                return None if job.stop.is_set() else opened

            title = f"Opening {path.name}"
            self._workspace.runner.start(title, work, lambda opened: self._take(opened, path))

    def open_example(self, name: str) -> None:
        def show(project: Project) -> None:
            self._document.load(project, title=EXAMPLES[name].title)
            self._workspace.show_page("Data").setFocus()

        if self.may_discard():
            self._workspace.runner.start(
                "Opening the example",
                lambda _: Project(example_tables(name), EXAMPLES[name].options),
                show,
            )

    def import_file(self, repeat: bool = False) -> None:
        if path := self._workspace.ask_open_path("Import", TABLES):
            self._assist(path, self._document.project, repeat)

    def save(self) -> None:
        self._wait_for_save()
        if self._document.path is None:
            self.save_as()
        else:
            self._write(self._document.path)

    def save_as(self) -> None:
        self._wait_for_save()
        name = self._document.title + SUFFIX
        if path := self._workspace.ask_save_path("Save the project", name, PROJECTS):
            self._write(path)

    def recent(self) -> list[Path]:
        stored = folders.settings().value("recent", [], list)
        return [Path(name) for name in stored] if isinstance(stored, list) else []

    def forget_recent(self) -> None:
        folders.settings().remove("recent")
        self.recent_changed.emit()

    def _remember(self, path: Path) -> None:
        paths = list(dict.fromkeys([path, *self.recent()]))[:MOST_RECENT_FILES]
        folders.settings().setValue("recent", list(map(str, paths)))
        self.recent_changed.emit()

    def _take(self, opened: _Opened | None, path: Path) -> None:
        if opened is None:
            self._workspace.notify(f"{path.name} was not opened.")
            return
        project, stamp = opened.project, opened.stamp
        if stamp is None and self._offer_assistant(path, opened):
            return
        self._document.load(project, path if stamp else None, path.stem, stamp, opened.remarks)
        self._remember(path)
        self._workspace.show_page("Plan" if project.planned else "Data").setFocus()
        self._workspace.notify(f"Opened {path}")
        if orders := [remark for remark in opened.remarks if remark.message == ORDER_LINES]:
            question = f"{orders[0].place} holds the due dates of order lines. The import "
            question += "assistant adds the orders up into days, weeks or months."
            if self._workspace.confirm("Order lines", question, "Open the assistant"):
                sheet = orders[0].place.rpartition("!")[0]
                self._assist(path, self._document.project, repeat=False, sheet=sheet)
                return
        unread = list(map(str, errors := errors_in(opened.remarks)))
        if not all(isinstance(one, UnitProblem) for one in errors):  # those have been shown
            heading = f"{path.name} is open, with {formats.counted(len(unread), 'problem')}:"
            self._workspace.refuse("Not everything could be read", "\n".join([heading, *unread]))

    def _offer_assistant(self, path: Path, opened: _Opened) -> bool:
        """For a workbook in another layout or in other units. False: open it as it was read."""
        tables, errors = opened.project.tables, errors_in(opened.remarks)
        assist, anyway = "Open the assistant", "Open it as it is"
        lacking = [sheet.name for sheet in SHEETS if sheet.required and not tables.rows(sheet)]
        if any(one.message == ORDER_LINES for one in errors):
            lacking = [name for name in lacking if name != DEMAND.name]
        if not any(tables.sheets.values()):
            title, found = "Another layout", "has no filled table in the Lotwise layout"
        elif any(one.sheet in lacking for one in errors):
            title, found = "Another layout", f"has no {name_list(lacking)} in the Lotwise layout"
        elif units := [str(one) for one in errors if isinstance(one, UnitProblem)]:
            question = f"Some figures of {path.name} would be misread as they stand. The import "
            question += "assistant can convert times, amounts and scales.\n\n" + "\n".join(units)
            answer = self._workspace.ask("Other units", question, assist, anyway, "Cancel")
            if answer == assist:
                settings = Tables().with_rows(SETTINGS, tables.rows(SETTINGS))
                self._assist(path, Project(settings), repeat=False, new=True)
            return answer != anyway
        else:
            return False
        question = f"{path.name} {found}. The import assistant proposes what each sheet holds."
        choices = [assist, *[anyway] * any(tables.sheets.values()), "Cancel"]
        if (answer := self._workspace.ask(title, question, *choices)) == assist:
            self._assist(path, Project(), repeat=False, new=True)
        return answer != anyway

    def _assist(
        self, path: Path, base: Project, repeat: bool, sheet: str = "", new: bool = False
    ) -> None:
        """Imports as one undo step. A `new` project takes the place of the open one."""
        from planner_gui.dialogs.importing.assistant import ImportAssistant

        dialog = ImportAssistant(self._workspace, base, path, repeat, sheet=sheet)
        if self._workspace.run_dialog(dialog):
            if new:
                self._document.load(Project(), title=path.stem)
            stage = dialog.outcome.stage
            tables, notes = without_transit(self._document.project, stage.tables)
            imported = replace(
                self._document.project,
                tables=tables,
                mappings=dialog.mappings,
                aliases=stage.aliases,
            )
            self._document.apply(f"Import {path.name}", imported)
            self._workspace.show_page("Data").setFocus()
            self._workspace.notify(
                " ".join([f"Imported {path.name}.", *notes, "Undo takes it back."])
            )

    def _write(self, path: Path, overwrite: bool = False) -> None:
        project, own_stamp = self._document.project, self._document.stamp
        is_own = path == self._document.path

        def work(_: Job) -> str:
            if overwrite:
                return save_project(path, project)
            stamp = own_stamp if is_own else stamp_to_replace(path, project)
            return save_project(path, project, stamp)

        def saved(new_stamp: str) -> None:
            self._saving = False
            self._document.mark_saved(project, path, new_stamp)
            self._remember(path)
            self._workspace.notify(f"Saved {path}")

        self._saving = True
        self._workspace.runner.start(
            f"Saving {path.name}",
            work,
            saved,
            on_failed=lambda error: self._not_saved(path, error),
            tied=False,
        )

    def _not_saved(self, path: Path, error: Exception) -> None:
        self._saving = False
        if isinstance(error, WouldLoseHistory):
            title, question = "The file holds another project", str(error)
        elif isinstance(error, ChangedOnDisk):
            title = "The file has changed"
            question = (
                f"{path.name} was changed by someone else since you opened it. If you overwrite "
                "it, their changes are lost."
            )
        else:
            self._workspace.report_failure("The project was not saved", error)
            return
        elsewhere = "Save under another name…"
        answer = self._workspace.ask(title, question, elsewhere, "Overwrite", "Cancel")
        if answer == elsewhere:
            self.save_as()
        elif answer == "Overwrite":
            self._write(path, overwrite=True)

    def _wait_for_save(self) -> None:
        """The window keeps painting meanwhile, but takes no input."""
        flags = QEventLoop.ProcessEventsFlag
        while self._saving:
            QApplication.processEvents(flags.ExcludeUserInputEvents | flags.WaitForMoreEvents)


def _read(path: Path) -> _Opened:
    if path.suffix.lower() == SUFFIX:
        project, stamp = load_project(path)
        project.check()  # kept, and slow on the GUI thread
        return _Opened(prepared(project), stamp)
    imported = read_tables(path)
    project = Project(imported.tables)
    return _Opened(project, remarks=_only_in_file(imported.problems, project.check()[1]))


def _only_in_file(read: Sequence[Problem], checked: Sequence[Problem]) -> tuple[Problem, ...]:
    """What the Data page will not say by itself. A cell that it marks needs no second alarm."""
    said = {one.message for one in checked}
    errors = [one for one in checked if one.row is not None and not one.warning]
    marked = {(one.sheet, one.row, one.column) for one in errors}
    return tuple(
        replace(one, warning=True) if (one.sheet, one.row, one.column) in marked else one
        for one in read
        if one.message not in said
    )
