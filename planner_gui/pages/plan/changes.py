"""What changed since the last plan."""

from PySide6.QtWidgets import QVBoxLayout

from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from planner_gui.tables.changes import ChangesTable
from planner_gui.widgets.controls import label
from solver_core.reporting.bookings import changes_sentence


class ChangesTab(PlanTab):
    """Lists the lots that the last replan added, dropped or resized."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.summary, self.table = label(role="muted"), ChangesTable()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addWidget(self.summary)
        layout.addWidget(self.table)

    def draw(self, plan: PlanCache) -> None:
        planned = self.workspace.document.project.planned
        changes = planned.changes if planned else ()
        setups = sum(change.moves_setup for change in changes)
        self.summary.setText(
            f"{changes_sentence(setups, len(changes) - setups, changes)} Units are at the forecast."
            if changes
            else "No lot differs from an earlier plan. After a replan, what moved is listed here."
        )
        self.table.show_changes(changes)
