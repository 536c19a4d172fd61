"""The History page: what happened?"""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSplitter, QStackedLayout, QVBoxLayout, QWidget

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import BLUE, GREY, ORANGE
from planner_gui.common import formats
from planner_gui.pages.base import Page
from planner_gui.pages.history.period import PeriodDetail
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets.controls import action_button
from planner_gui.widgets.panels import EmptyState, FigureCard
from planner_gui.widgets.theme import colours
from solver_core.horizon.project import ClosedPeriod, Project
from solver_core.reporting.history import history_figures, outlooks, period_row

COLUMNS = {
    "Period": "",
    "Planned": "What the plan expected this period to cost, at the forecast.",
    "Booked": "What the period really cost.",
    "Fill rate": "The share of the period's demand that was met in it.",
    "Outside band": "Products whose demand fell outside the band.",
    "Limits broken": "Products whose stock closed outside its limits.",
    "Setups moved": "Setups that the replan before this period added or dropped.",
}
OFF_BAND, OFF_LIMITS = 4, 5


class HistoryPage(Page):
    """The closed periods, their cost so far, and how the guarantee moved from plan to plan."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        actions = workspace.actions
        self.empty = EmptyState(
            "No period is closed yet",
            "When a planned period has ended, close it with its actual demand. Its cost, "
            "and what the replan changed, are then kept here.",
            action_button(actions["close_period"], primary=True),
            action_button(actions["bands"]),
        )
        self.spent, self.promise = FigureCard(""), FigureCard("")
        self.filled, self.in_band = FigureCard(""), FigureCard("")
        self.periods, self.chart, self.detail = ReportTable(), Chart(), PeriodDetail()
        self.periods.setAccessibleName("Closed periods")
        self.periods.setSelectionBehavior(ReportTable.SelectionBehavior.SelectRows)
        self.periods.horizontalHeader().setStretchLastSection(True)
        self.periods.cell_chosen.connect(self._choose)
        self._closed: Sequence[ClosedPeriod] = ()
        self._chosen = 0

        cards, tools = QHBoxLayout(), QVBoxLayout()
        for card in (self.spent, self.promise, self.filled, self.in_band):
            cards.addWidget(card, 1)
        for key in ("reopen", "bands"):
            tools.addWidget(action_button(actions[key]))
        cards.addLayout(tools)
        top = QSplitter(childrenCollapsible=False, handleWidth=10)
        top.addWidget(self.periods)
        top.addWidget(self.chart)
        top.setSizes([5700, 4300])
        both = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=10)
        both.addWidget(top)
        both.addWidget(self.detail)
        both.setSizes([4800, 5200])
        self.content = QWidget()
        column = QVBoxLayout(self.content)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(cards)
        column.addWidget(both, 1)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self._stack.addWidget(self.content)

    def refresh(self) -> None:
        project = self.document.project
        self._stack.setCurrentWidget(self.content if project.closed else self.empty)
        if not project.closed or self.document.checking:
            return
        if len(project.closed) != len(self._closed):
            self._chosen = len(project.closed) - 1
        self._closed, chosen = project.closed, self._chosen
        rows = list(map(period_row, project.closed))
        theme = colours()
        marked = {
            OFF_BAND: CellStyle(background=theme.warning_soft),
            OFF_LIMITS: CellStyle(background=theme.danger_soft, foreground=theme.danger),
        }
        self.periods.set_rows(
            list(COLUMNS),
            rows,
            dict.fromkeys((1, 2), formats.money) | {3: formats.wording.fill_rate},
            lambda row, column: marked.get(column) if rows[row][column] else None,
            list(COLUMNS.values()),
        )
        self.periods.select(chosen)
        self._show_figures(project)
        self._draw(project)

    def _choose(self, row: int, _column: int) -> None:
        self._chosen = row
        self.detail.show_period(self._closed, row)

    def _show_figures(self, project: Project) -> None:
        cards = self.spent, self.promise, self.filled, self.in_band
        for card, figure in zip(cards, history_figures(project, formats.wording), strict=True):
            card.title.setText(figure.title)
            card.set(figure.value, figure.sentence)

    def _draw(self, project: Project) -> None:
        labels, guaranteed, expected, ends = zip(*outlooks(project), strict=True)
        chart, x = self.chart, range(len(labels))
        chart.begin("The guarantee over time", "Start of period", "Total cost", x_labels=labels)
        chart.line(x, _gaps(guaranteed), ORANGE, "Guaranteed", dots=True)
        chart.line(x, _gaps(expected), BLUE, "At forecast", dots=True)
        grown = [at for at in x[1:] if ends[at] != ends[at - 1]]
        chart.points(
            grown, _gaps([expected[at] for at in grown]), GREY, "Horizon changed", symbol="t1"
        )


def _gaps(values: Sequence[float | None]) -> list[float]:
    return [float("nan") if value is None else value for value in values]
