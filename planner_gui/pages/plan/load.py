"""The machines' load as a heat map, which opens into each machine's products."""

import math
from functools import cache

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from planner_gui.charts.chart import Chart
from planner_gui.charts.load import draw_load
from planner_gui.common.formats import number, percent, wording
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets.controls import label, remember_sizes
from planner_gui.widgets.theme import blend, colours
from solver_core.domain.result import Result
from solver_core.reporting.views.bottlenecks import MachineLoad, load_sentence, product_loads
from solver_core.reporting.views.planning_grid import NOTHING
from solver_core.tables.editable import Cell

COLUMNS = {
    "Machine": "Those that bind most stand first: by shortfalls, overtime and full periods.",
    "Overall": "The share of the normal shift that the whole plan uses, at the forecast.",
}
LEGEND = (
    "The share of the normal shift that is used at the forecast. Bold: full. ▲ With overtime. "
    "Click a machine's name for its products."
)
CLOSED, OPEN = "▸", "▾"
DEEPEST = 0.45  # of the accent colour: the text must stay readable on it


class LoadTab(PlanTab):
    """Machines × periods, over a chart of the selected machine's hours."""

    shows_previews = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table, self.chart = ReportTable(), Chart()
        self.table.setAccessibleName("Load, by machine and period")
        self.table.sorts = self.table.measures_cells = False
        self.table.cell_chosen.connect(self._choose)
        self.table.cell_opened.connect(self._open)
        for view in (self.table, self.table.overlay):
            view.clicked.connect(self._open_by_name)
        self.verdict = label(wrap=True)
        self._rows: list[tuple[MachineLoad, int | None]] = []  # with a product, or for all
        self._opened: set[str] = set()
        self._machine = ""
        workspace.document.loaded.connect(self._start_afresh)

        top, bottom = QWidget(), QWidget()
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        legend = label(LEGEND, "muted", wrap=True)
        for half, parts in ((top, (legend, self.table)), (bottom, (self.verdict, self.chart))):
            column = QVBoxLayout(half)
            column.setContentsMargins(0, 0, 0, 0)
            column.addWidget(parts[0])
            column.addWidget(parts[1], 1)
            splitter.addWidget(half)
        remember_sizes(splitter, "load", [5500, 4500])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(splitter)

    def suits(self, result: Result) -> bool:
        return not (result.plant.setup_rule.whole_periods or result.plant.is_supplier.all())

    def _start_afresh(self) -> None:
        self._opened, self._machine = set(), ""

    def draw(self, plan: PlanCache) -> None:
        plant, table = plan.result.plant, self.table
        self._rows, cells = [], list[list[Cell]]()
        for load in plan.loads:
            name = plant.machines[load.machine]
            is_open = name in self._opened
            self._rows.append((load, None))
            cells.append(
                [f"{OPEN if is_open else CLOSED} {name}", load.overall, *load.shares.tolist()]
            )
            for product, shares, overall in (
                product_loads(plan.grid, load.machine) if is_open else ()
            ):
                self._rows.append((load, product))
                cells.append([f"      {plant.products[product]}", overall, *shares.tolist()])
        self._cells, scrolled = cells, table.verticalScrollBar().value()
        headers = [*COLUMNS, *plant.periods]
        formats = dict.fromkeys(range(len(headers)), lambda share: percent(share, 0))
        table.least_width = table.fontMetrics().horizontalAdvance("▲ 888%") + 22
        table.set_rows(headers, cells, formats, cache(self._style), list(COLUMNS.values()))
        names = [plant.machines[load.machine] for load, _ in self._rows]
        table.select(names.index(self._machine) if self._machine in names else 0)
        table.verticalScrollBar().setValue(scrolled)

    def _style(self, row: int, column: int) -> CellStyle | None:
        assert self.shown
        (load, product), share, scheme = self._rows[row], self._cells[row][column], colours()
        if not isinstance(share, float):
            return CellStyle(bold=product is None)
        if math.isnan(share) or (product is not None and not share):
            return CellStyle(NOTHING if product is not None else "Stop", foreground=scheme.muted)
        if product is not None:
            return CellStyle("<1%" if share < 0.005 else None)
        # Squared, so that the nearly full stand out from the half full.
        tint = blend(scheme.surface, scheme.accent, DEEPEST * min(share, 1) ** 2)
        if (period := column - len(COLUMNS)) < 0:
            return CellStyle(background=tint)
        overtime = bool(load.overtime[period])
        return CellStyle(
            f"{'▲ ' * overtime}{percent(share, 0)}",
            blend(scheme.surface, scheme.series[1], DEEPEST) if overtime else tint,
            bold=bool(load.full[period]),
            tip=self._hours(load.machine, period),
        )

    def _hours(self, machine: int, period: int) -> str:
        assert self.shown
        plant, audit = self.shown.result.plant, self.shown.result.audit
        usual, most, normal = (
            number(round(hours, 1))
            for hours in (
                audit.forecast_load[machine, :, period].sum(),
                audit.highest_load[machine, :, period].sum(),
                plant.capacity[machine, 0, period],
            )
        )
        return f"{usual} hours at the forecast, and {most} at most. The normal shift has {normal}."

    def _choose(self, row: int, _column: int) -> None:
        assert self.shown
        load, grid = self._rows[row][0], self.shown.grid
        self._machine = grid.result.plant.machines[load.machine]
        self.verdict.setText(load_sentence(grid, load, wording))
        draw_load(self.chart, grid, load.machine)

    def _open_by_name(self, index: QModelIndex) -> None:
        if index.column() == 0:
            self._open(index.row())

    def _open(self, row: int, _column: int = 0) -> None:
        assert self.shown
        load, product = self._rows[row]
        if product is None:
            self._opened ^= {self.shown.result.plant.machines[load.machine]}
            self.draw(self.shown)
