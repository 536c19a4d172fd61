"""Suggests each product's band from its history, for the planner to take or change."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox

from planner_gui.common.formats import wording
from planner_gui.dialogs.frame import FramedDialog
from planner_gui.state.workspace import Workspace
from planner_gui.tables.entry import EntryColumn, EntryTable
from planner_gui.widgets.controls import label
from solver_core.domain.problems import Problem
from solver_core.files.formats.sources import Source
from solver_core.files.side_tables import import_history
from solver_core.horizon.history.following import followed_coverage, typed_errors
from solver_core.horizon.history.learning import USUAL_COVERAGE
from solver_core.horizon.operations.bands import suggest_bands, with_bands
from solver_core.horizon.project import Project
from solver_core.reporting.bands import COLUMNS, band_formats, band_row, use_sentence
from solver_core.tables import fields
from solver_core.tables.editable import Cell

CHOSEN = list(COLUMNS).index("Remark")


def _columns() -> list[EntryColumn]:
    formats = band_formats(wording)
    columns = [
        EntryColumn(header, tip=tip, format=formats[header])
        if header in formats
        else EntryColumn(header, is_text=True)
        for header, tip in COLUMNS.items()
    ]
    columns.insert(CHOSEN, EntryColumn("Band to use", replace(fields.FORECAST_ERROR, blank="")))
    return columns


class BandsDialog(FramedDialog):
    """A row for each product, with its suggested band. `chosen` gives the changed project."""

    def __init__(self, workspace: Workspace) -> None:
        explanation = (
            "How far did past forecasts miss, in units? This reads the History sheet, which closed "
            "periods join. For earlier ones, import a list of Product, Period, Forecast and Actual."
        )
        super().__init__(workspace, "Bands from history", explanation, "&Use these bands")
        followed, allowed = followed_coverage(self.project.tables), fields.BAND_COVERAGE
        self.coverage = QDoubleSpinBox(decimals=2, suffix="%")
        self.coverage.setKeyboardTracking(False)
        self.coverage.setRange(100 * allowed.minimum, 100 * allowed.maximum)
        self.coverage.setValue(100 * (followed or USUAL_COVERAGE))
        self.coverage.setAccessibleName("Coverage")
        self.follow = QCheckBox("&Learn them again for every plan")
        self.follow.setChecked(followed is not None)
        # Bands that were typed to overrule the learnt ones stay, while those are followed.
        self._exceptions: dict[str, Cell] = typed_errors(self.project.tables) if followed else {}
        for widget in (label("Demand should fall inside the band in"), self.coverage):
            self.tools.addWidget(widget)
        self.tools.addWidget(label("of periods"))
        self.tools.addSpacing(16)
        self.tools.addWidget(self.follow, 1)
        self.add_tool("&Paste history", lambda: self.load(self.clipboard()))
        self.add_tool("&Import history…", lambda: self.choose_file("Import history", self.load))
        self.table = EntryTable("Suggested bands", _columns())
        self.table.entries.edited.connect(self._count)
        self.table.paste_requested.connect(lambda: self.paste_cells(self.table))
        self.body.addWidget(self.table)
        self.coverage.valueChanged.connect(lambda _: self._suggest())
        self.follow.toggled.connect(lambda _: self._suggest())
        self._suggest()

    def load(self, source: Source) -> None:
        project = self.project

        def loaded(imported: tuple[Project, tuple[Problem, ...]]) -> None:
            self.project, warnings = imported
            self._suggest(warnings)

        self.in_background("Reading", lambda _: import_history(project, source), loaded)

    @property
    def _coverage(self) -> float:
        return round(self.coverage.value() / 100, 3)

    def _suggest(self, warnings: tuple[Problem, ...] = ()) -> None:
        suggestion, follows = suggest_bands(self.project, self._coverage), self.follow.isChecked()
        chosen = self._exceptions if follows else suggestion.bands
        rows = [list(band_row(one, wording)) for one in suggestion.products]
        for row in rows:
            row.insert(CHOSEN, chosen.get(str(row[0])))
        hint = "as learnt" if follows else "as typed"
        self.table.entries.hints = {(row, CHOSEN): hint for row in range(len(rows))}
        self.table.set_rows(rows)
        self.tell([*warnings, *map(wording.message, suggestion.facts)], "warning")
        self._count()

    def _count(self) -> None:
        model = self.table.entries
        effect = use_sentence(len(model.numbers(CHOSEN)), self.follow.isChecked(), wording)
        self.status.setText(next(iter(model.marks.values()), effect))
        self.go.setEnabled(not model.marks)

    def chosen(self) -> Project:
        follow = self._coverage if self.follow.isChecked() else None
        return with_bands(self.project, self.table.entries.numbers(CHOSEN), follow=follow)

    def accept(self) -> None:
        self.table.cell_editor.finish()
        if not (self.table.entries.marks or self.working):
            super().accept()
