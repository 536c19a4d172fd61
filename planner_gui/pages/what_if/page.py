"""The What-if page: named variants of the data, and their plans side by side."""

from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import (
    QHBoxLayout,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from planner_gui.charts.chart import Chart
from planner_gui.charts.variants import draw_variants
from planner_gui.common.formats import MISSING, exact, percent, wording
from planner_gui.pages.base import Page
from planner_gui.pages.what_if.actions import VariantActions
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.tables.changes import ChangesTable
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets.controls import button, label, remember_sizes
from planner_gui.widgets.panels import Banner, EmptyState
from planner_gui.widgets.theme import colours
from solver_core.horizon.project import Project
from solver_core.reporting.variants import STATUS, VariantSummary, compare
from solver_core.tables import fields
from solver_core.tables.editable import Cell, Row, setup_rule_of

INTRODUCTION = (
    "A variant is a copy of your data with one thing changed. It gets a plan of its own, and your "
    "data and plan stay as they are. Start with a button above. For any other change, keep the "
    "current data as a variant, then edit the data and plan again."
)
HEADLINES = (STATUS, "Guaranteed cost", "Cost at forecast")


class WhatIfPage(Page):
    """A column of figures for each variant, beside what differs in the selected one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.variants = variants = VariantActions(workspace, self._prefer)
        self.machine_down = button("Machine down…", variants.add_machine_down)
        self.wider_band = button("Wider band…", variants.add_wider_band)
        self.more_overtime = button("More overtime…", variants.add_more_overtime)
        self.demand = button("Demand ±…", variants.add_demand_change)
        self.demand.setToolTip("All demand up or down by a percentage.")
        self.keep = button("Keep the current data…", variants.keep_current)
        self._adders = (
            self.machine_down,
            self.demand,
            self.wider_band,
            self.more_overtime,
            self.keep,
        )
        self.plan_all = button("Plan all", variants.plan_all)
        self.plan_all.setToolTip("Plan the current data and every variant that has no plan yet.")
        self.adopt = button("Adopt", lambda: variants.adopt(self._chosen))
        self.adopt.setToolTip("Make this variant the current data, with its plan.")
        self.rename = button("Rename…", lambda: variants.rename(self._chosen))
        self.delete = button("Delete", lambda: variants.delete(self._chosen))
        self.empty = EmptyState()
        self._columns: list[VariantSummary] = []
        self._compared: Project | None = None
        self._chosen = ""
        self._job: Job | None = None

        row = QHBoxLayout()
        row.addWidget(label("New variant:"))
        for one in self._adders:
            row.addWidget(one)
        row.addStretch()
        row.addWidget(self.plan_all)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.empty)
        self._stack.addWidget(self._build_comparison())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(row)
        layout.addWidget(self._stack, 1)
        self.runner.changed.connect(self._enable)

    def _build_comparison(self) -> QWidget:
        self.table = ReportTable()
        self.table.setAccessibleName("The variants side by side")
        self.table.horizontalHeader().setSectionsClickable(False)
        self.table.overlay.horizontalHeader().setSectionsClickable(False)
        self.table.cell_chosen.connect(lambda _, column: self._choose(max(column - 1, 0)))
        self.heading, self.remark = label(role="heading", wrap=True), Banner()
        self.chart = Chart(empty="Nothing is planned yet.")
        self.data_changes, self.lot_changes = ReportTable(frozen=0), ChangesTable()
        self.data_changes.setAccessibleName("Changed data")
        self.details = QTabWidget()
        self.details.addTab(self.chart, "Costs")
        self.details.addTab(self.data_changes, "Data that differs")
        self.details.addTab(self.lot_changes, "Lots that differ")

        top = QHBoxLayout()
        top.addWidget(self.heading, 1)
        for one in (self.adopt, self.rename, self.delete):
            top.addWidget(one)
        side = QWidget()
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(top)
        column.addWidget(self.remark)
        column.addWidget(self.details, 1)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=10)
        splitter.addWidget(self.table)
        splitter.addWidget(side)
        remember_sizes(splitter, "what-if", [5700, 4300])
        return splitter

    def refresh(self) -> None:
        project = self.document.project
        self._stack.setCurrentIndex(1 if project.variants else 0)
        if self._job:
            self._job.cancel()
        if project is self._compared:
            self._show(project, self._columns)
        elif project.variants:
            self._job = self.runner.start(
                "",
                lambda _: compare(project, wording),
                lambda done: self._show(project, done),
                tied=False,
            )
        self._enable()

    def _prefer(self, name: str) -> None:
        self._chosen = name

    def _show(self, project: Project, columns: list[VariantSummary]) -> None:
        self._compared, self._columns = project, columns
        fullest = sorted(columns, key=lambda column: -len(column.figures))
        titles = list(dict.fromkeys(title for column in fullest for title in column.figures))
        rows = [[title, *(one.figures.get(title, MISSING) for one in columns)] for title in titles]

        def style(row: int, column: int) -> CellStyle:
            result = columns[column - 1].result if column else None
            fails = result is not None and result.guaranteed_cost is None
            colour = colours().danger if fails and titles[row] in HEADLINES else None
            return CellStyle(foreground=colour, bold=titles[row] in HEADLINES)

        names = [column.name for column in columns]
        chosen = names.index(self._chosen) if self._chosen in names else len(names) - 1
        self.table.set_rows(["", *names], rows, style=style)
        self._fit_columns([["", *names], *rows])
        self.table.select(0, chosen + 1)
        draw_variants(self.chart, [(one.name, one.result) for one in columns if one.result])

    def _fit_columns(self, rows: list[list[str]]) -> None:
        """Tighter than the table's own fit, and right for bold: more variants stay in sight."""
        bold = self.font()
        bold.setBold(True)
        metrics = {True: QFontMetrics(bold), False: self.fontMetrics()}
        widths = [map(metrics[row[0] in HEADLINES].horizontalAdvance, row) for row in rows]
        for index, column in enumerate(zip(*widths, strict=True)):
            self.table.setColumnWidth(index, max(column) + 16)

    def _choose(self, index: int) -> None:
        column = self._columns[index]
        self._chosen = column.name
        self.heading.setText(column.name)
        fails = column.result is not None and column.result.guaranteed_cost is None
        self.remark.show_message(column.remark, "danger" if fails else "info")
        headers = ["Table", "Row", "Column", "Current", "Variant"]
        self.data_changes.set_rows(headers, [_as_typed(*one) for one in column.data_changes])
        self.lot_changes.show_changes(column.lot_changes, "Current", "Variant")
        self._enable()

    def _enable(self) -> None:
        project, free = self.document.project, not self.runner.busy
        if self.document.blank:
            self.empty.set("No data yet", "Open a workbook or an example on the Start page.")
        elif free:
            self.empty.set("No variants yet", INTRODUCTION)
        else:
            self.empty.set("Working…", "Stop ends the search early and keeps the best plan so far.")
        for one in self._adders:
            one.setEnabled(free and not self.document.blank and not project.finished)
        self.more_overtime.setVisible(setup_rule_of(project.tables).shifts > 1)
        self.plan_all.setEnabled(free and bool(project.variants) and not project.finished)
        for one in (self.adopt, self.rename, self.delete):
            one.setEnabled(free and self._chosen in project.variants)


def _as_typed(table: str, row: str, column: str, *values: Cell) -> Row:
    is_share = fields.UNCERTAINTY.label == (row if table == fields.SETTINGS.name else column)
    texts = (
        (percent(value, None) if is_share else exact(value)) if isinstance(value, float) else value
        for value in values
    )
    return table, row, column, *texts
