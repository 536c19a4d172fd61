"""The Plan page: what do we make, and what can it cost?"""

from PySide6.QtWidgets import QHBoxLayout, QTabWidget

from planner_gui.common.formats import wording
from planner_gui.pages.plan.changes import ChangesTab
from planner_gui.pages.plan.costs import CostsTab
from planner_gui.pages.plan.grid import GridTab
from planner_gui.pages.plan.machines import LoadTab, ScheduleTab
from planner_gui.pages.plan.shortfalls import ShortfallsTab
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.pages.plan.work_list import PurchaseTab, WorkListTab
from planner_gui.pages.result_page import ResultPage
from planner_gui.state.plan_cache import PlanCache, plan_cache
from planner_gui.state.workspace import Workspace
from planner_gui.widgets.panels import FigureCard
from solver_core.domain.result import Result
from solver_core.reporting.headline import headline


class PlanPage(ResultPage):
    """The plan's headline figures, over those of the tabs that suit the plan."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "You get what to make and when, and the most it can cost.")
        self.guaranteed, self.forecast, self.status = (FigureCard("") for _ in range(3))
        self.cards = self.guaranteed, self.forecast, self.status
        row = QHBoxLayout()
        for card in self.cards:
            row.addWidget(card, 1)
        self.shortfalls = ShortfallsTab(workspace)
        self.work_list = WorkListTab(workspace)
        self.purchases = PurchaseTab(workspace)
        self.grid = GridTab(workspace)
        self.load = LoadTab(workspace)
        self.schedule = ScheduleTab(workspace)
        self.costs = CostsTab(workspace)
        self.changes = ChangesTab(workspace)
        self._tabs: dict[PlanTab, str] = {
            self.shortfalls: "Shortfalls and remedies",
            self.grid: "All periods",
            self.work_list: "Work list",
            self.purchases: "Purchase list",
            self.load: "Machine load",
            self.schedule: "Schedule",
            self.costs: "Cost breakdown",
            self.changes: "Changes",
        }
        self.tabs = QTabWidget()
        for tab, title in self._tabs.items():
            self.tabs.addTab(tab, title)
        self.tabs.setCurrentWidget(self.grid)
        self.body.addLayout(row)
        self.body.addWidget(self.tabs, 1)
        self._shown: PlanCache | None = None

    def show_result(self, result: Result) -> None:
        project = self.document.project
        for card, figure in zip(self.cards, headline(result, project.stale, wording), strict=True):
            card.title.setText(figure.title)
            card.set(figure.value, figure.sentence)
        if self._shown is None or self._shown.result is not result:
            self._shown = plan_cache(result)
            self._choose_tabs(result)
        for tab in self._tabs:
            tab.offer(self._shown)

    def _choose_tabs(self, result: Result) -> None:
        for tab in self._tabs:
            tab.offer(None)
        current = self.tabs.currentWidget()
        wanted = [tab for tab in self._tabs if tab.suits(result)]
        for index, tab in enumerate(self._tabs):
            self.tabs.setTabVisible(index, tab in wanted)
        if current not in wanted or self.shortfalls in wanted:
            current = wanted[0]
        self.tabs.setCurrentWidget(current)
