"""What the machines do: their load against capacity, and a Gantt chart."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QScrollBar,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from planner_gui.charts.chart import Chart
from planner_gui.charts.load import draw_load
from planner_gui.charts.schedule import draw_schedule, periods_that_fit, show_periods
from planner_gui.common.formats import number, percent
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import ReportTable
from planner_gui.widgets.controls import label
from solver_core.domain.result import Result
from solver_core.reporting.overview import machine_use, own_machines
from solver_core.reporting.wording import COVERED

COLUMNS = {
    "Machine": "",
    "Load": "The share of the normal shift's capacity that is used at the forecast.",
    "Peak": f"The fullest that the normal shift can get in any period, for any demand {COVERED}.",
    "Overtime": "Hours of overtime in all periods, at the forecast.",
}
SCHEDULE_FRAME = 110  # pixels for the title, the axis and the legend


class LoadTab(PlanTab):
    """Lists how full each machine is, and charts the selected one period by period."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table, self.chart = ReportTable(), Chart()
        self.table.setAccessibleName("Machines")
        self.table.setSelectionBehavior(ReportTable.SelectionBehavior.SelectRows)
        self.table.cell_chosen.connect(self._draw_machine)
        self._machine = 0
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.chart, 3)

    def suits(self, result: Result) -> bool:
        return not (result.plant.setup_rule.whole_periods or result.plant.is_supplier.all())

    def draw(self, plan: PlanCache) -> None:
        rows = machine_use(plan.result)
        formats = {1: percent, 2: percent, 3: lambda hours: number(round(hours, 1))}
        self.table.set_rows(list(COLUMNS), rows, formats, header_tips=list(COLUMNS.values()))
        self.table.select(self._machine if self._machine < len(rows) else 0)

    def _draw_machine(self, row: int, _column: int) -> None:
        assert self.shown
        self._machine = row
        draw_load(self.chart, self.shown.grid, own_machines(self.shown.result.plant)[row])


class ScheduleTab(PlanTab):
    """Which product each machine makes when. Where lots share a period, a few periods at a time."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.chart = Chart()
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(self.chart)
        self.count = QSpinBox(minimum=1)
        self.count.setAccessibleName("Periods in view")
        self.first = QScrollBar(Qt.Orientation.Horizontal)
        self.first.setAccessibleName("First period in view")
        self.first.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.count.valueChanged.connect(self._move_view)
        self.first.valueChanged.connect(self._move_view)
        self._view = QWidget()
        row = QHBoxLayout(self._view)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(label("Periods in view"))
        row.addWidget(self.count)
        row.addWidget(self.first, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(area, 1)
        layout.addWidget(self._view)
        self._drawn: PlanCache | None = None

    def suits(self, result: Result) -> bool:
        return not result.plant.is_supplier.all()

    def draw(self, plan: PlanCache) -> None:
        """Past a size, the chart scrolls: a bar must have room for a short name."""
        plant, line = plan.result.plant, self.fontMetrics().height()
        whole, periods = plant.setup_rule.whole_periods, len(plant.periods)
        height = SCHEDULE_FRAME + len(own_machines(plant)) * (line + 6)
        self.chart.setMinimumSize(periods * 2 * line * whole, height)
        draw_schedule(self.chart, plan.grid)
        self._view.setVisible(not whole)
        if plan is not self._drawn:
            self._drawn = plan
            self.count.setMaximum(periods)
            self.count.setValue(periods_that_fit(plan.grid))
            self.first.setValue(0)
        self._move_view()

    def _move_view(self) -> None:
        count = self.count.value()
        self.first.setMaximum(self.count.maximum() - count)
        self.first.setPageStep(count)
        show_periods(self.chart, self.first.value(), count)
