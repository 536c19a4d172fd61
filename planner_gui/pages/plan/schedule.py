"""What the machines do, as a Gantt chart."""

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
from planner_gui.charts.schedule import draw_schedule, periods_that_fit
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from planner_gui.widgets.controls import label
from solver_core.domain.result import Result
from solver_core.reporting.overview import own_machines

SCHEDULE_FRAME = 110  # pixels for the title, the axis and the legend


class ScheduleTab(PlanTab):
    """Which product each machine makes when. Where lots share a period, a few periods at a time."""

    shows_previews = True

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
        self._view.setVisible(not whole)
        if self._drawn and self._drawn.is_preview and periods == self.count.maximum():
            self._drawn = plan  # the view stays as the search goes on
        elif plan is not self._drawn:
            self._drawn = None  # so that the new values draw nothing yet
            self.count.setMaximum(periods)
            self.count.setValue(periods_that_fit(plan.grid))
            self.first.setValue(0)
            self._drawn = plan
        self._move_view()

    def _move_view(self) -> None:
        count = self.count.value()
        self.first.setMaximum(self.count.maximum() - count)
        self.first.setPageStep(count)
        if self._drawn:
            first = self.first.value()
            draw_schedule(self.chart, self._drawn.grid, range(first, first + count))
