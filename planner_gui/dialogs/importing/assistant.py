"""The import assistant: confirm what each sheet holds, match the names, convert the units."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from PySide6.QtWidgets import QDialog, QHBoxLayout, QPushButton, QTabWidget, QVBoxLayout

from planner_gui.common import formats
from planner_gui.dialogs.importing.names_tab import NamesTab
from planner_gui.dialogs.importing.sheets_tab import SheetsTab
from planner_gui.dialogs.importing.units_tab import Edit, UnitsTab
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.widgets.controls import button, label
from planner_gui.widgets.panels import Banner
from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.files.mapping.applying.apply import Stage
from solver_core.files.mapping.contents import ACTUALS_CONTENTS, PLANT_CONTENTS
from solver_core.files.mapping.import_mapping import ImportMapping, with_mappings
from solver_core.files.mapping.preview import Sample
from solver_core.files.mapping.session import Choices, ImportSession, Outcome
from solver_core.horizon.project import Project
from solver_core.tables.build import check_tables

Value = TypeVar("Value")
Entry = tuple[int, ImportMapping | None]  # a page, and what is read from it


class _Tried(NamedTuple):
    entries: list[Entry]
    outcome: Outcome
    sample: Sample | InputError
    lacking: list[Problem]  # what would still keep the project from being planned


class ImportAssistant(QDialog):
    """The dialog that maps a file's own sheets, columns, names and units to Lotwise's.

    Once it is accepted, `outcome` has the new tables and aliases, and `mappings` are to be saved.

    Args:
        repeat: Apply the saved mappings, and stay open only if there is something to look at.
        period: Read this period's actuals, and not the project's tables.
        sheet: Propose something for this sheet only.
    """

    def __init__(
        self,
        workspace: Workspace,
        project: Project,
        path: Path,
        repeat: bool = False,
        period: str = "",
        sheet: str = "",
    ) -> None:
        super().__init__(workspace.window)
        self.setWindowTitle(f"Import {path.name}" + (f" for {period}" if period else ""))
        stage = Stage(project.tables, project.closed_periods, project.aliases, period)
        self.outcome, self.mappings = Outcome(stage, [], []), project.mappings
        self._workspace, self._session = workspace, ImportSession(path, stage)
        self._job: Job | None = None
        self._entries: list[Entry] = []
        self._choices: Choices = {}
        self._repeated: list[ImportMapping] = []
        self._repeating, self._only_sheet, self._moving_on = repeat, sheet, False

        self.sheets = SheetsTab(ACTUALS_CONTENTS if period else PLANT_CONTENTS)
        self.form, self.names, self.units = self.sheets.form, NamesTab(), UnitsTab()
        self.tabs, self.notice = QTabWidget(), Banner()
        self.status = label(role="muted", wrap=True)
        self.go = button("&Import", self._go, primary=True)
        self._arrange()

        self.sheets.row_chosen.connect(self._try)
        self.sheets.again_requested.connect(self._read_again)
        self.form.layout_chosen.connect(lambda: self._propose(None))
        self.form.heading_row_chosen.connect(
            lambda: self._propose(self.form.heading_row.value() - 1)
        )
        self.form.edited.connect(self._take_form)
        self.names.decided.connect(self._take_choices)
        self.units.edited.connect(self._take_edit)
        self.tabs.currentChanged.connect(self._show_next_step)
        self.form.setEnabled(False)
        session, saved = self._session, project.mappings
        self._run(lambda: session.open(saved, guess=not repeat), self._opened)

    def _arrange(self) -> None:
        for tab, title in ((self.sheets, "Sheets"), (self.names, "Names"), (self.units, "Units")):
            self.tabs.addTab(tab, title)
        buttons = QHBoxLayout()
        buttons.addWidget(self.status, 1)
        buttons.addWidget(self.go)
        buttons.addWidget(button("Cancel", self.reject))
        outer = QVBoxLayout(self)
        outer.setContentsMargins(16, 10, 16, 14)
        outer.addWidget(self.notice)
        outer.addWidget(self.tabs, 1)
        outer.addLayout(buttons)
        for one in self.findChildren(QPushButton):
            one.setAutoDefault(False)
        self.resize(1280, 680)

    def done(self, code: int) -> None:
        if self._job:
            self._job.cancel()
        super().done(code)

    def _run(self, work: Callable[[], Value], on_done: Callable[[Value], None]) -> None:
        """Only the latest question is answered, and nothing can be imported meanwhile."""
        if self._job:
            self._job.cancel()
        self.status.setText("Reading…")
        runner = self._workspace.runner
        self._job = runner.start("", lambda _: work(), on_done, on_failed=self._failed, tied=False)
        self._show_next_step()

    def _failed(self, error: Exception) -> None:
        self._repeating = False
        self.status.clear()
        self.sheets.show_failure(str(error))
        if not isinstance(error, InputError):
            self._workspace.report_failure("Import", error)

    def _opened(self, found: tuple[list[tuple[int, ImportMapping]], str, bool]) -> None:
        parts, misfit, repeated = found
        pages = self._session.pages
        if self._only_sheet:
            parts = [part for part in parts if pages[part[0]].name == self._only_sheet]
        self._repeated = [mapping for _, mapping in parts if repeated]
        if self._repeating and misfit:
            self._repeating = False
            self.notice.show_message(misfit, "warning")
        for page in range(len(pages)):
            self._entries += [part for part in parts if part[0] == page] or [(page, None)]
        first = next((at for at, (_, mapping) in enumerate(self._entries) if mapping), 0)
        self._moving_on = self._repeating
        self._try(first)

    @property
    def _row(self) -> int:
        return max(self.sheets.sheets.currentRow(), 0)

    def _try(
        self, row: int | None = None, propose: Callable[[], ImportMapping] | None = None
    ) -> None:
        session, entries, choices = self._session, list(self._entries), self._choices
        current = self._row if row is None else row

        def work() -> _Tried:
            if propose:
                entries[current] = (entries[current][0], propose())
            outcome = session.preview([(page, one) for page, one in entries if one], choices)
            lacking = [] if session.stage.period else check_tables(outcome.stage.tables)[1]
            try:
                sample: Sample | InputError = session.sample(*entries[current])
            except InputError as error:
                sample = error
            return _Tried(entries, outcome, sample, errors_in(lacking))

        self.form.lock_details(True)
        self._run(work, lambda tried: self._show(tried, current))

    def _propose(self, heading_row: int | None) -> None:
        session, page, blank = self._session, self._entries[self._row][0], self.form.chosen_layout()
        if blank is None:
            self._entries[self._row] = (page, None)
        self._try(propose=(lambda: session.propose(page, blank, heading_row)) if blank else None)

    def _take_form(self) -> None:
        self._entries[self._row] = (self._entries[self._row][0], self.form.mapping())
        self._try()

    def _read_again(self) -> None:
        self._entries.insert(self._row + 1, (self._entries[self._row][0], None))
        self._try(self._row + 1)

    def _take_choices(self, choices: Choices) -> None:
        self._choices = {**self._choices, **choices}
        self._try()

    def _take_edit(self, edit: Edit) -> None:
        mapped = [(at, page, one) for at, (page, one) in enumerate(self._entries) if one]
        for position, (at, page, mapping) in enumerate(mapped):
            self._entries[at] = (page, edit(position, mapping))
        self._try()

    def _show(self, tried: _Tried, row: int) -> None:
        self._job, self._entries, outcome = None, tried.entries, tried.outcome
        self.outcome = outcome
        if self._repeating and outcome.ready and not any(one.problems for one in outcome.previews):
            self._finish()
            return
        self._repeating = False
        previews, pages = iter(outcome.previews), self._session.pages
        rows = [
            (pages[page].name + " (hidden)" * pages[page].hidden, next(previews) if one else None)
            for page, one in self._entries
        ]
        self.sheets.show_list(rows, row)
        if isinstance(tried.sample, InputError):
            self.sheets.show_failure(str(tried.sample))
        else:
            self.sheets.show_sheet(tried.sample, rows[row][1])
        self.names.show_outcome(outcome)
        self.units.show_outcome(outcome)
        asking = sum(preview.asks_units for preview in outcome.previews)
        waiting = len(outcome.open_matches)
        self.tabs.setTabText(1, f"Names ({waiting:,} to check)" if waiting else "Names")
        self.tabs.setTabText(2, "Units (to confirm)" if asking else "Units")
        self.tabs.setTabVisible(1, bool(outcome.matches))
        self.status.setText(self._summary(tried))
        if self._moving_on:
            self._moving_on = False
            self.tabs.setCurrentWidget(self._tab_that_waits() or self.sheets)
        self._show_next_step()

    def _summary(self, tried: _Tried) -> str:
        previews = tried.outcome.previews
        if not previews:
            return "Say what at least one sheet holds."
        if faulty := [preview.mapping.sheet for preview in previews if preview.faults]:
            return f"Mend the sheet {faulty[0]}, or choose to import nothing from it."
        sheets = formats.counted(len({preview.mapping.sheet for preview in previews}), "sheet")
        if self._session.stage.period:
            return f"{sheets} will be read."
        if tried.lacking:
            return f"{sheets} will be read. To fill in afterwards: {tried.lacking[0]}"
        return f"{sheets} will be read. The project then has all that a plan needs."

    def _tab_that_waits(self) -> NamesTab | UnitsTab | None:
        """The one in front, if it does."""
        tabs: list[NamesTab | UnitsTab] = [self.names] if self.outcome.open_matches else []
        if any(one.asks_units for one in self.outcome.previews):
            tabs.append(self.units)
        return max(tabs, key=lambda tab: tab is self.tabs.currentWidget(), default=None)

    def _show_next_step(self) -> None:
        """One button leads through whatever is left to do."""
        waiting = self._tab_that_waits()
        if waiting is None:
            text = "&Import"
        elif waiting is self.tabs.currentWidget():
            text = "&Accept these names" if waiting is self.names else "&Convert as shown"
        else:
            text = "&Next: names" if waiting is self.names else "&Next: units"
        self.go.setText(text)
        # Leaving a figure for this button starts a job, which must not swallow the click.
        self.go.setEnabled(bool(waiting) or (self._job is None and self.outcome.ready))

    def _go(self) -> None:
        waiting = self._tab_that_waits()
        if waiting is None:
            self._finish()
        elif waiting is not self.tabs.currentWidget():
            self.tabs.setCurrentWidget(waiting)
        else:
            self._moving_on = True
            (self.names.accept_all if waiting is self.names else self.units.confirm_all)()

    def _finish(self) -> None:
        """Saved mappings that were on show give way, also where the planner dropped one."""
        shown = self._repeated
        kept: list[dict[str, Any]] = [
            one for one in self.mappings if not shown or ImportMapping.from_json(one) not in shown
        ]
        self.mappings = with_mappings(kept, [one.mapping for one in self.outcome.previews])
        self.accept()
