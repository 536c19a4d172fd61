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
from solver_core.tables.editable import Cell

COLUMNS = {
    "Period": "",
    "Planned": "What the plan expected this period to cost, at the forecast.",
    "Booked": "What the period really cost.",
    "Outside band": "Products whose demand fell outside the band.",
    "Limits broken": "Products whose stock closed outside its limits.",
    "Setups moved": "Setups that the replan before this period added or dropped.",
}
OFF_BAND, OFF_LIMITS = 3, 4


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
        self.spent, self.promise = FigureCard("Cost so far"), FigureCard("Guaranteed total")
        self.in_band = FigureCard("Demand inside the band")
        self.periods, self.chart, self.detail = ReportTable(), Chart(), PeriodDetail()
        self.periods.setAccessibleName("Closed periods")
        self.periods.setSelectionBehavior(ReportTable.SelectionBehavior.SelectRows)
        self.periods.horizontalHeader().setStretchLastSection(True)
        self.periods.cell_chosen.connect(self._choose)
        self._closed: Sequence[ClosedPeriod] = ()
        self._chosen = 0

        cards, tools = QHBoxLayout(), QVBoxLayout()
        for card in (self.spent, self.promise, self.in_band):
            cards.addWidget(card, 1)
        for key in ("reopen", "bands"):
            tools.addWidget(action_button(actions[key]))
        cards.addLayout(tools)
        top = QSplitter(childrenCollapsible=False, handleWidth=10)
        top.addWidget(self.periods)
        top.addWidget(self.chart)
        top.setSizes([5000, 5000])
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
        rows = list(map(_row, project.closed))
        theme = colours()
        marked = {
            OFF_BAND: CellStyle(background=theme.warning_soft),
            OFF_LIMITS: CellStyle(background=theme.danger_soft, foreground=theme.danger),
        }
        self.periods.set_rows(
            list(COLUMNS),
            rows,
            dict.fromkeys((1, 2), formats.money),
            lambda row, column: marked.get(column) if rows[row][column] else None,
            list(COLUMNS.values()),
        )
        self.periods.select(chosen)
        self._show_figures(project, sum(int(row[OFF_BAND] or 0) for row in rows))
        self._draw(project)

    def _choose(self, row: int, _column: int) -> None:
        self._chosen = row
        self.detail.show_period(self._closed, row)

    def _show_figures(self, project: Project, off_band: int) -> None:
        closed, money = project.closed, formats.money
        planned = money(sum(one.planned_cost for one in closed))
        periods = formats.counted(len(closed), "closed period")
        self.spent.set(money(project.cost_so_far), f"{periods}, planned at {planned}.")
        count = sum(len(one.booking.entries) for one in closed)
        missed = (
            f"Outside in {formats.number(off_band)} of {formats.number(count)} product-periods."
        )
        self.in_band.set(formats.percent(1 - off_band / count, 0), missed)
        first, result = closed[0], None if project.stale else project.result
        then = f"None was given in {first.period}."
        if first.guaranteed_cost is not None:
            until = f"up to {first.planned_until}"
            then = f"In {first.period} it was {money(first.guaranteed_cost)}, {until}."
        if project.finished:
            self.promise.set("All closed", then)
        elif result is None:
            self.promise.set("Plan again", then)
        else:
            self.promise.set(formats.wording.guaranteed_cost(result).value, then)

    def _draw(self, project: Project) -> None:
        """Each point is the start of a period, with the plan that was then in force."""
        closed, result = project.closed, None if project.stale else project.result
        labels = [*project.closed_periods, project.current_period or "End"]
        guaranteed = [one.guaranteed_cost for one in closed]
        expected: list[float | None] = [one.forecast_cost for one in closed]
        final = project.cost_so_far if project.finished else None
        guaranteed.append(result.guaranteed_cost if result else final)
        expected.append(result.forecast_cost if result else final)
        ends = [one.planned_until for one in closed]
        ends.append(result.plant.periods[-1] if result else ends[-1])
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


def _row(closed: ClosedPeriod) -> tuple[Cell, ...]:
    entries = closed.booking.entries.values()
    return (
        closed.period,
        closed.planned_cost,
        closed.booking.cost,
        sum(not entry.in_band for entry in entries),
        sum(entry.breach != 0 for entry in entries),
        closed.setups_moved,
    )
