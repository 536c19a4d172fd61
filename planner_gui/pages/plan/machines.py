"""What the machines do: load against capacity for a CLSP, a Gantt chart for a DLSP."""

from PySide6.QtWidgets import QFrame, QHBoxLayout, QScrollArea

from planner_gui.charts.chart import Chart
from planner_gui.charts.load import draw_load
from planner_gui.charts.schedule import draw_schedule
from planner_gui.common.formats import number, percent
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import ReportTable
from solver_core.domain.result import Result
from solver_core.reporting.overview import machine_use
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
        return not result.plant.setup_rule.whole_periods

    def draw(self, plan: PlanCache) -> None:
        rows = machine_use(plan.result)
        formats = {1: percent, 2: percent, 3: lambda hours: number(round(hours, 1))}
        self.table.set_rows(list(COLUMNS), rows, formats, header_tips=list(COLUMNS.values()))
        self.table.select(self._machine if self._machine < len(rows) else 0)

    def _draw_machine(self, machine: int, _column: int) -> None:
        assert self.shown
        self._machine = machine
        draw_load(self.chart, self.shown.result, machine)


class ScheduleTab(PlanTab):
    """Which product each machine makes in each period, where lots take whole periods."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.chart = Chart()
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(self.chart)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(area)

    def suits(self, result: Result) -> bool:
        return result.plant.setup_rule.whole_periods

    def draw(self, plan: PlanCache) -> None:
        """Past a size, the chart scrolls: a bar must have room for a short name."""
        plant, line = plan.result.plant, self.fontMetrics().height()
        height = SCHEDULE_FRAME + len(plant.machines) * (line + 6)
        self.chart.setMinimumSize(len(plant.periods) * 2 * line, height)
        draw_schedule(self.chart, plan.result, plan.grid)
