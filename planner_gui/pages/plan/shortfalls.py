"""Why a best-effort plan has no guarantee, and what would give it one."""

from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QPlainTextEdit, QVBoxLayout

from planner_gui.common.formats import wording
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import ReportTable
from planner_gui.widgets.controls import button, label
from planner_gui.widgets.panels import Card
from solver_core.domain.facts import Fact
from solver_core.domain.result import Result
from solver_core.horizon.operations.advice import find_remedies
from solver_core.horizon.operations.remedy_edits import can_try
from solver_core.reporting.headline import remedy_paragraphs

HEADERS = ["Period", "Product", "What can happen", "Units", "Why"]
BREACHES = {
    "demand": "Demand not met",
    "min stock": "Under Min stock",
    "max stock": "Over Max stock",
    "component": "Lots lack it",
}


class ShortfallsTab(PlanTab):
    """Lists where a stock limit can break and why, and looks for remedies meanwhile."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = ReportTable(frozen=0)
        self.table.setAccessibleName("Shortfalls")
        self.table.setSelectionBehavior(ReportTable.SelectionBehavior.SelectRows)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.cell_chosen.connect(self._explain)
        self.table.cell_opened.connect(self._show_stock)
        self.reason = label(wrap=True)
        self.remedies = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.remedies.setAccessibleName("Remedies")
        self.remedies.setFrameShape(QFrame.Shape.NoFrame)
        self.remedies.document().setDocumentMargin(0)
        self.search = button("Search longer", lambda: self._look_for_remedies(longer=True))
        self.choice = QComboBox(minimumContentsLength=12)
        self.choice.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.choice.setAccessibleName("The remedy to try")
        self.try_it = button("Try as a what-if", self._try_remedy)
        self._offer(())
        self._job: Job | None = None
        self._advised: Result | None = None
        workspace.document.changed.connect(self._give_way)
        workspace.runner.changed.connect(self._give_way)

        card = Card("What would restore the guarantee")
        card.body.addWidget(self.remedies)
        card.body.addWidget(self.choice)
        card.body.addWidget(self.try_it)
        card.body.addWidget(self.search)
        left = QVBoxLayout()
        left.addWidget(self.table, 1)
        left.addWidget(self.reason)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(left, 2)
        layout.addWidget(card, 1)

    def suits(self, result: Result) -> bool:
        return result.status == "best-effort"

    def draw(self, plan: PlanCache) -> None:
        rows = [
            (one.period, one.product, BREACHES[one.limit], one.quantity, wording.message(one.cause))
            for one in plan.result.shortfalls
        ]
        self.reason.clear()
        self.table.set_rows(HEADERS, rows, {3: wording.quantity})
        self.table.select(0)
        if self.workspace.document.project.stale:
            self.remedies.setPlainText("Plan again to see whether a remedy is still needed.")
            self._offer(())
            self.search.hide()
            self._advised = None
        elif self._advised is not plan.result:
            self._look_for_remedies()

    def _look_for_remedies(self, longer: bool = False) -> None:
        project = self.workspace.document.project
        seconds = max(10.0, project.options.time_limit / 3) * (6 if longer else 1)
        self._advised = project.result
        self.remedies.setPlainText("Trying remedies…")
        self._offer(())
        self.search.hide()
        # Not tied, so that Plan and Close period stay in reach meanwhile.
        self._job = self.workspace.runner.start(
            "Trying remedies",
            lambda job: find_remedies(project, job.stop, seconds),
            self._list_remedies,
            tied=False,
        )

    def _give_way(self) -> None:
        """Other data makes the search pointless, and another solve needs the processor."""
        project, busy = self.workspace.document.project, self.workspace.runner.busy
        if self._job and (busy or project.stale or project.result is not self._advised):
            self._job.cancel()
            self._job = self._advised = None
            self.remedies.setPlainText("The search for remedies was interrupted.")
            self.search.show()

    def _list_remedies(self, remedies: tuple[Fact, ...]) -> None:
        self._job = None
        self.remedies.setPlainText("\n\n".join(remedy_paragraphs(remedies, wording)))
        self._offer(remedies)
        self.search.show()

    def _offer(self, remedies: tuple[Fact, ...]) -> None:
        self._triable = list(filter(can_try, remedies))
        self.choice.clear()
        self.choice.addItems(list(map(wording.message, self._triable)))
        self.choice.view().setMinimumWidth(min(self.choice.view().sizeHintForColumn(0), 700) + 20)
        self.choice.setVisible(bool(self._triable) and len(remedies) > 1)
        self.try_it.setVisible(bool(self._triable))

    def _try_remedy(self) -> None:
        if not self.workspace.runner.busy:
            self.workspace.navigator.try_remedy(self._triable[self.choice.currentIndex()])

    def _explain(self, row: int, _column: int) -> None:
        assert self.shown
        self.reason.setText(wording.shortfall(self.shown.result.shortfalls[row]))

    def _show_stock(self, row: int, _column: int) -> None:
        assert self.shown
        self.workspace.navigator.show_stock(self.shown.result.shortfalls[row].product)
