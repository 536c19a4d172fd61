"""A tab of the Plan page. Only the one in sight is drawn, which keeps a large plan quick."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from planner_gui.common.errors import contained
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from solver_core.domain.result import Result

PREVIEW_MILLISECONDS = 30


class PlanTab(QWidget):
    """The base of the Plan page's tabs. Implement `draw`, and `suits` if not every plan fits."""

    shows_previews = False  # of the best plan so far

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.shown: PlanCache | None = None
        self._offered: PlanCache | None = None

    def suits(self, result: Result) -> bool:
        """Whether the tab has anything to say about this plan."""
        return True

    def draw(self, plan: PlanCache) -> None:
        raise NotImplementedError

    def offer(self, plan: PlanCache | None) -> None:
        self._offered = plan
        if plan and plan.is_preview:
            QTimer.singleShot(PREVIEW_MILLISECONDS, self, self._catch_up_unseen)
        else:
            self._catch_up()

    def _catch_up_unseen(self) -> None:
        """Filling and painting are steps of their own, so that the window answers in between."""
        self.setUpdatesEnabled(False)
        self._catch_up()
        QTimer.singleShot(0, self, lambda: self.setUpdatesEnabled(True))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    @contained
    def _catch_up(self) -> None:
        if self._offered and self.isVisible():
            self.shown, self._offered = self._offered, None
            self.draw(self.shown)
