"""The import assistant: preview a sheet, confirm what it holds, see the result, apply it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QFrame,
    QHBoxLayout,
    QListWidget,
    QScrollArea,
    QVBoxLayout,
)

from planner_gui.common import formats
from planner_gui.dialogs.importing.form import ImportForm
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets import theme
from planner_gui.widgets.controls import button, label
from planner_gui.widgets.panels import Banner
from solver_core.domain.problems import InputError, cell_name
from solver_core.files.mapping.import_mapping import ImportMapping, with_mapping
from solver_core.files.mapping.preview import ImportSession, Preview
from solver_core.tables.checks import cell_fault
from solver_core.tables.editable import Tables, field_at
from solver_core.tables.fields import VALUE

Value = TypeVar("Value")
MOST_PROBLEMS_SHOWN = 200


class ImportAssistant(QDialog):
    """The dialog that maps a file's own sheets and columns to Lotwise's tables.

    Once accepted, `tables` and `mappings` are the project's new ones.

    With `repeat`, the saved mappings are applied, and it only stays open if there is a problem.
    """

    def __init__(
        self,
        workspace: Workspace,
        tables: Tables,
        mappings: tuple[dict[str, Any], ...],
        path: Path,
        repeat: bool = False,
        closed: tuple[str, ...] = (),
    ) -> None:
        super().__init__(workspace.window)
        self.setWindowTitle(f"Import {path.name}")
        self.tables, self.mappings = tables, mappings
        self._workspace = workspace
        self._session = ImportSession(path, closed)
        self._job: Job | None = None
        self._preview: Preview | None = None
        self._waiting: list[tuple[int, ImportMapping]] = []  # saved mappings still to repeat
        self._repeating = repeat
        self.first_sheet = ""  # the one to start on, if not the file's first
        self._done: list[str] = []

        self.form = ImportForm()
        self.source, self.outcome = ReportTable(), ReportTable()
        self.outcome_title = label("Result", "heading")
        self.notice, self.banner = Banner(), Banner()
        self.problems = QListWidget()
        self.problems.setWordWrap(True)
        self.problems.setFixedHeight(92)
        self.problems.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.problems.hide()
        self.progress = label(role="muted", wrap=True)
        self.another = button("Keep, and map &another sheet", self._keep_and_continue)
        self.confirm = button("&Import", self._finish, primary=True)
        self.only_kept = button("Import only what is &kept", self._accept_kept)
        self.only_kept.hide()
        self._arrange()

        self.form.sheet_chosen.connect(self._show_sheet)
        self.form.layout_chosen.connect(lambda: self._propose(None))
        self.form.heading_row_chosen.connect(
            lambda: self._propose(self.form.heading_row.value() - 1)
        )
        self.form.edited.connect(lambda: self._try(self.form.mapping()))
        self.form.setEnabled(False)
        session = self._session
        self._run(lambda: session.open(mappings), self._opened)

    def _arrange(self) -> None:
        questions = QScrollArea(widgetResizable=True)
        questions.setWidget(self.form)
        questions.setFrameShape(QFrame.Shape.NoFrame)
        questions.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        questions.setFixedWidth(self.fontMetrics().averageCharWidth() * 78)
        views = QVBoxLayout()
        views.addWidget(label("The sheet", "heading"))
        views.addWidget(self.source, 1)
        views.addWidget(self.outcome_title)
        views.addWidget(self.outcome, 1)
        views.addWidget(self.banner)
        views.addWidget(self.problems)
        middle = QHBoxLayout()
        middle.addWidget(questions)
        middle.addLayout(views, 1)
        buttons = QHBoxLayout()
        buttons.addWidget(self.progress, 1)
        for one in (self.only_kept, self.another, self.confirm, button("Cancel", self.reject)):
            one.setAutoDefault(False)
            buttons.addWidget(one)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(16, 14, 16, 14)
        outer.addWidget(self.notice)
        outer.addLayout(middle, 1)
        outer.addLayout(buttons)
        self.resize(1240, 660)

    def done(self, code: int) -> None:
        if self._job:
            self._job.cancel()
        super().done(code)

    def _run(self, work: Callable[[], Value], on_done: Callable[[Value], None]) -> None:
        """Only the latest question is answered, and nothing can be imported meanwhile."""
        if self._job:
            self._job.cancel()
        self._preview = None
        self._allow_import(False)
        self.banner.show_message("Reading…")
        runner = self._workspace.runner
        self._job = runner.start("", lambda _: work(), on_done, on_failed=self._failed, tied=False)

    def _failed(self, error: Exception) -> None:
        self._repeating = False
        self.form.setEnabled(self.form.sheet.count() > 0)
        self.banner.show_message(str(error), "danger")
        for table in (self.source, self.outcome):
            table.set_rows([], [])
        if not isinstance(error, InputError):
            self._workspace.report_failure("Import", error)

    def _opened(self, misfit: str) -> None:
        self.form.sheet.addItems(self._session.titles)
        self.form.sheet.setCurrentText(self.first_sheet)
        self._waiting = list(self._session.saved)
        if self._repeating and misfit:
            self._repeating = False
            self.notice.show_message(misfit, "warning")
        self._next()

    def _next(self) -> None:
        if self._waiting:
            page, mapping = self._waiting.pop(0)
            self.form.sheet.setCurrentIndex(page)
            self._try(mapping)
        else:
            self._show_sheet()

    def _show_sheet(self) -> None:
        session, page, tables = self._session, self.form.sheet.currentIndex(), self.tables
        self.form.setEnabled(False)
        self._run(lambda: session.guess(page, tables), self._show)

    def _propose(self, heading_row: int | None) -> None:
        session, page, tables = self._session, self.form.sheet.currentIndex(), self.tables
        layout = self.form.chosen_layout()
        self.form.lock_details(True)
        self._run(lambda: session.propose(page, tables, layout, heading_row), self._show)

    def _try(self, mapping: ImportMapping) -> None:
        session, page, tables = self._session, self.form.sheet.currentIndex(), self.tables
        self._run(lambda: session.preview(page, tables, mapping), self._show)

    def _show(self, preview: Preview) -> None:
        self._preview = preview
        if self._repeating and not preview.problems:
            self._finish()
            return
        self.form.setEnabled(True)
        self.form.lock_details(False)
        self.form.show_mapping(preview.mapping, list(preview.columns.values()))
        self._show_source(preview)
        self._show_outcome(preview)
        self._show_problems(preview)

    def _show_source(self, preview: Preview) -> None:
        colours, mapping = theme.colours(), preview.mapping
        meanings = {name: field for field, names in mapping.columns.items() for name in names}
        columns, lines = list(preview.columns), list(preview.sample)
        wrong = {problem.place: problem for problem in preview.problems}

        def style(row: int, position: int) -> CellStyle | None:
            if position == 0:
                return CellStyle(foreground=colours.muted)
            line, column = lines[row], columns[position - 1]
            if problem := wrong.get(preview.grid.place(line, column)):
                colour = colours.warning_soft if problem.warning else colours.danger_soft
                return CellStyle(background=colour, tip=problem.message)
            if line < mapping.heading_row or preview.columns[column] in mapping.skipped:
                return CellStyle(foreground=colours.muted)
            heading = line == mapping.heading_row
            return CellStyle(background=colours.accent_soft, bold=True) if heading else None

        def title(index: int, is_row: bool) -> str:
            return str(index + 1) if is_row != mapping.transposed else cell_name(0, index)[:-1]

        headers = [
            title(column, False) + (f" → {meanings[name]}" if name in meanings else "")
            for column, name in preview.columns.items()
        ]
        rows = [(title(line, True), *cells) for line, cells in preview.sample.items()]
        self.source.set_rows(["", *headers], rows, style=style)

    def _show_outcome(self, preview: Preview) -> None:
        sheet, colours = preview.mapping.target, theme.colours()
        self.outcome_title.setText(f"{sheet.name} after the import")
        if preview.tables is None:
            self.outcome.set_rows([], [])
            return
        headers, rows = preview.tables.headers(sheet), preview.tables.rows(sheet)

        def style(row: int, column: int) -> CellStyle | None:
            if column not in preview.changes.cells.get(row, ()):
                return None
            cell, field = rows[row][column], field_at(sheet, rows[row], column)
            wrong = cell is not None and field is not VALUE and cell_fault(field, cell)
            return CellStyle(background=colours.danger_soft if wrong else colours.good_soft)

        exact = dict.fromkeys(range(len(headers)), formats.exact)
        self.outcome.set_rows(headers, rows, exact, style)

    def _show_problems(self, preview: Preview) -> None:
        errors = [problem for problem in preview.problems if not problem.warning]
        listed = sorted(preview.problems, key=lambda problem: problem.warning)
        self.problems.clear()
        self.problems.addItems([str(problem) for problem in listed[:MOST_PROBLEMS_SHOWN]])
        self.problems.setVisible(preview.tables is not None and bool(listed))
        if preview.tables is None:
            self.banner.show_message("\n".join(map(str, errors)), "warning")
        elif errors:
            count = formats.counted(len(errors), "problem")
            self.banner.show_message(f"{count} to mend first, here or in the file:", "danger")
        else:
            self.banner.show_message(preview.changes.summary, "warning" if listed else "good")
        self._allow_import(not errors)

    def _allow_import(self, allowed: bool) -> None:
        self.confirm.setEnabled(allowed)
        self.another.setEnabled(allowed)

    def _keep(self) -> None:
        if self._preview and self._preview.tables:
            self.tables = self._preview.tables
            self.mappings = with_mapping(self.mappings, self._preview.mapping)
            self._done.append(f"{self._preview.mapping.table}: {self._preview.changes.summary}")
            self.progress.setText("Kept so far. " + " ".join(self._done))

    def _keep_and_continue(self) -> None:
        self._keep()
        self.only_kept.show()
        sheets = self.form.sheet
        sheets.setCurrentIndex(min(sheets.currentIndex() + 1, sheets.count() - 1))
        self._next()

    def _finish(self) -> None:
        self._keep()
        if self._waiting:
            self._next()
        else:
            self._accept_kept()

    def _accept_kept(self) -> None:
        self._workspace.notify("Imported. " + " ".join(self._done))
        self.accept()
