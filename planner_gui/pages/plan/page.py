"""The Plan page: what do we make, and what can it cost?"""

from PySide6.QtWidgets import QHBoxLayout, QTabWidget, QWidget

from planner_gui.common.formats import wording
from planner_gui.pages.plan.changes import ChangesTab
from planner_gui.pages.plan.costs import CostsTab
from planner_gui.pages.plan.grid.tab import GridTab
from planner_gui.pages.plan.load import LoadTab
from planner_gui.pages.plan.schedule import ScheduleTab
from planner_gui.pages.plan.shortfalls import ShortfallsTab
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.pages.plan.work_list import PurchaseTab, WorkListTab
from planner_gui.pages.result_page import ResultPage
from planner_gui.state.plan_cache import PlanCache, plan_cache
from planner_gui.state.workspace import Workspace
from planner_gui.widgets.panels import FigureCard
from solver_core.domain.result import Result
from solver_core.reporting.headline import headline, preview_headline
from solver_core.reporting.wording import Statement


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
            self.grid: "Planning grid",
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
        self._left: QWidget | None = None  # the tab that was in sight before a preview
        workspace.preview.changed.connect(self.invalidate)

    def finish_typing(self) -> None:
        self.grid.drop_typing()

    def refresh(self) -> None:
        if plan := self.workspace.preview.plan:
            self.show_body("", "info")
            self._show(plan, preview_headline(plan.result, wording))
        else:
            super().refresh()

    def show_result(self, result: Result) -> None:
        self._show(plan_cache(result), headline(result, self.document.project.stale, wording))

    def _show(self, plan: PlanCache, figures: list[Statement]) -> None:
        for card, figure in zip(self.cards, figures, strict=True):
            card.title.setText(figure.title)
            card.set(figure.value, figure.sentence)
        if self._shown is None or self._shown.result is not plan.result:
            self._shown = plan
            self._choose_tabs(plan)
        for tab in self._tabs:
            tab.offer(self._shown if tab.shows_previews or not plan.is_preview else None)

    def _choose_tabs(self, plan: PlanCache) -> None:
        """A tab that a preview cannot fill is dimmed, and is turned back to afterwards."""
        for tab in self._tabs:
            tab.offer(None)
        current = self._left or self.tabs.currentWidget()
        wanted = [tab for tab in self._tabs if tab.suits(plan.result)]
        if plan.is_preview and self.shortfalls in wanted:
            wanted.remove(self.shortfalls)
        usable = [tab for tab in wanted if tab.shows_previews or not plan.is_preview]
        if plan.is_preview and self.tabs.currentWidget() in usable:
            current = self.tabs.currentWidget()
        elif plan.is_preview:
            self._left = current
        self._left = self._left if plan.is_preview else None
        for index, tab in enumerate(self._tabs):
            self.tabs.setTabVisible(index, tab in wanted)
            self.tabs.setTabEnabled(index, tab in usable)
        if current not in usable or self.shortfalls in usable:
            current = usable[0]
        self.tabs.setCurrentWidget(current)
