"""A page that shows the plan, under its warnings; or says how to get one."""

from PySide6.QtWidgets import QStackedLayout, QVBoxLayout, QWidget

from planner_gui.common.formats import wording
from planner_gui.pages.base import Page
from planner_gui.state.workspace import Workspace
from planner_gui.widgets.controls import action_button, button
from planner_gui.widgets.panels import Banner, EmptyState
from solver_core.domain.result import Result
from solver_core.reporting.headline import caution


class ResultPage(Page):
    """The base of the pages that need a plan. Implement `show_result`.

    Add widgets to `body`. `promise` tells a newcomer what the page will show.
    """

    def __init__(self, workspace: Workspace, promise: str) -> None:
        super().__init__(workspace)
        self._promise = promise
        self.plan_button = action_button(workspace.actions["plan"], primary=True)
        self._start = button("Go to Start", lambda: workspace.show_page("Start"))
        self._data = button("Go to Data", lambda: workspace.show_page("Data"))
        self.empty = EmptyState("", "", self.plan_button, self._start, self._data)
        self.banner = Banner()
        self._plan_again = action_button(workspace.actions["plan"])
        self.banner.add_button(self._plan_again)
        self._content = QWidget()
        self.body = QVBoxLayout(self._content)
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.setSpacing(8)
        self.body.addWidget(self.banner)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.empty)
        self._stack.addWidget(self._content)
        self.runner.changed.connect(self._explain_absence)

    def show_result(self, result: Result) -> None:
        raise NotImplementedError

    def follow_check(self) -> None:
        """The plan on show does not depend on the check."""
        self._explain_absence()

    def refresh(self) -> None:
        project = self.document.project
        result = project.result
        if result is None:
            self._stack.setCurrentWidget(self.empty)
            self._explain_absence()
            return
        self.show_body(*caution(result, project.stale, wording))
        self._plan_again.setVisible(project.stale)
        self.show_result(result)

    def show_body(self, warning: str, kind: str) -> None:
        self._stack.setCurrentWidget(self._content)
        self.banner.show_message(warning, kind)
        self.banner.setVisible(bool(warning))

    def _explain_absence(self) -> None:
        project = self.document.project
        step = self._data
        if self.runner.busy:
            title, text = "Working…", "Stop ends the search early and keeps the best plan so far."
            step = self.plan_button
        elif project.finished:
            title = "Every period is closed"
            text = "Add periods to Demand to go on. The History page shows what happened."
        elif self.document.blank:
            title, text = "No data yet", "Open a workbook or an example, or type in your plant."
            step = self._start
        elif not all(problem.warning for problem in self.document.problems):
            title, text = "The data is not ready", "The Data page lists what to correct."
        else:
            title, text, step = "No plan yet", f"Press Plan. {self._promise}", self.plan_button
        self.empty.set(title, text)
        for one in (self.plan_button, self._start, self._data):
            one.setVisible(one is step and not self.runner.busy)
