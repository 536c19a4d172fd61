"""Suggests each product's band from its history, for the planner to take or change."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QSpinBox

from planner_gui.common import formats
from planner_gui.dialogs.frame import FramedDialog
from planner_gui.state.workspace import Workspace
from planner_gui.tables.entry import EntryColumn, EntryTable
from planner_gui.widgets.controls import label
from solver_core.files.formats.sources import Source
from solver_core.files.side_tables import HistoryTable, read_history
from solver_core.horizon.operations.bands import (
    observed,
    periods_needed,
    suggest_bands,
    with_bands,
    with_history,
)
from solver_core.horizon.project import Project
from solver_core.tables import edits, fields

USUAL_COVERAGE = 90
_share = partial(formats.percent, decimals=0)


def _width(value: float) -> str:
    return f"±{formats.percent(value, None)}"


def _bias(value: float) -> str:
    return "+" * (value >= 0.0005) + formats.percent(value)


COLUMNS = (
    EntryColumn("Product", is_text=True),
    EntryColumn("Periods", tip="Past periods with a forecast or a sale."),
    EntryColumn(
        "Bias", tip="Demand against forecast, in all. Above 0, forecasts ran low.", format=_bias
    ),
    EntryColumn("Band now", format=_width),
    EntryColumn("Held", tip="How often demand fell inside the band as it is now.", format=_share),
    EntryColumn("Suggested", format=_width),
    EntryColumn(
        "Would hold", tip="How often demand fell inside the suggested band.", format=_share
    ),
    EntryColumn(
        "Band to use", replace(fields.PRODUCT_UNCERTAINTY, blank="the band stays as it is")
    ),
    EntryColumn("Warning", is_text=True),
)
CHOSEN = 7


class BandsDialog(FramedDialog):
    """A row for each product, with its suggested band. `chosen` gives the changed project."""

    def __init__(self, workspace: Workspace) -> None:
        explanation = (
            "How far did past forecasts miss? Closed periods count by themselves. For earlier "
            "ones, import a list of Product, Period, Forecast and Actual."
        )
        super().__init__(workspace, "Bands from history", explanation, "&Use these bands")
        self.coverage = QSpinBox(minimum=50, maximum=99, suffix="%")
        self.coverage.setKeyboardTracking(False)
        self.coverage.setValue(USUAL_COVERAGE)
        self.coverage.setAccessibleName("Coverage")
        self.coverage.valueChanged.connect(self._suggest)
        for widget in (label("Demand should fall inside the band in"), self.coverage):
            self.tools.addWidget(widget)
        self.tools.addWidget(label("of periods"), 1)
        self.add_tool("&Paste history", lambda: self.load(self.clipboard()))
        self.add_tool("&Import history…", lambda: self.choose_file("Import history", self.load))
        self.table = EntryTable("Suggested bands", COLUMNS)
        self.table.entries.edited.connect(self._count)
        self.table.paste_requested.connect(lambda: self.paste_cells(self.table))
        self.body.addWidget(self.table)
        self._suggest()

    def load(self, source: Source) -> None:
        products = edits.names_in(self.project.tables, fields.PRODUCTS)

        def loaded(table: HistoryTable) -> None:
            past = observed(products, table.periods, table.forecast, table.actual)
            self.project = with_history(self.project, past)
            self._suggest()
            if table.warnings:
                self.tell(table.warnings, "warning")

        self.in_background("Reading", lambda _: read_history(source, products), loaded)

    def _suggest(self) -> None:
        coverage = self.coverage.value() / 100
        advice = suggest_bands(self.project, coverage)
        self.table.entries.hints = {(row, CHOSEN): "as now" for row in range(len(advice))}
        self.table.set_rows(
            [
                (
                    *(one.product, one.periods, one.bias, one.current, one.held),
                    *(one.suggested, one.would_hold, one.suggested if one.trusted else None),
                    " ".join(one.warnings),
                )
                for one in advice
            ]
        )
        short = sum(one.too_short for one in advice)
        warning = (
            f"The history is too short for {formats.counted(short, 'product')}: this coverage "
            f"needs {periods_needed(coverage)} periods. Their bands stay unless you type one."
        )
        self.tell([warning] * bool(short), "warning")
        self._count()

    def _count(self) -> None:
        model = self.table.entries
        chosen = (
            f"Sets the Uncertainty of {formats.counted(len(model.numbers(CHOSEN)), 'product')}."
        )
        self.status.setText(next(iter(model.marks.values()), chosen))
        self.go.setEnabled(not model.marks)

    def chosen(self) -> Project:
        return with_bands(self.project, self.table.entries.numbers(CHOSEN))

    def accept(self) -> None:
        self.table.cell_editor.finish()
        if not (self.table.entries.marks or self.working):
            super().accept()
