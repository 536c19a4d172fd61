"""The work list: one period's lots, machine by machine."""

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout

from planner_gui.actions.outputs import print_work_list
from planner_gui.common.formats import wording
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets.controls import action_button, button, label
from planner_gui.widgets.theme import colours
from solver_core.reporting.plan_details import lot_kinds, work_list_summary
from solver_core.reporting.wording import COVERED

TIPS = [
    *("",) * 3,
    "The lot, if demand is exactly the forecast.",
    f"The smallest that the lot can be, for any demand {COVERED}.",
    f"The largest that the lot can be, for any demand {COVERED}.",
    "How to size the lot once the demand is known.",
]


class WorkListTab(PlanTab):
    """The lots of the chosen period with their sizes and rules, ready to print."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.period = QComboBox()
        self.period.setAccessibleName("Period")
        self.period.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.period.activated.connect(self._list_lots)
        self.summary = label(role="muted", wrap=True)
        self.orders = action_button(workspace.actions["firm_orders"])
        self.print = button(
            "Print to PDF…", lambda: print_work_list(workspace, self.period.currentIndex())
        )
        self.table = ReportTable(frozen=0)
        self.table.setAccessibleName("Work list")
        row = QHBoxLayout()
        row.addWidget(label("Period"))
        row.addWidget(self.period)
        row.addWidget(self.summary, 1)
        row.addWidget(self.orders)
        row.addWidget(self.print)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(row)
        layout.addWidget(self.table)
        self._listed: PlanCache | None = None

    def draw(self, plan: PlanCache) -> None:
        if plan is not self._listed:
            self._listed = plan
            self.period.clear()
            self.period.addItems(plan.result.plant.periods)
        self._list_lots()

    def _list_lots(self) -> None:
        assert self.shown
        result, period = self.shown.result, self.period.currentIndex()
        items = wording.work_list(result, period)
        kind, kinds = lot_kinds(result, self.shown.grid, period)
        headers = ["Machine", kind, "Product", "Units", "At least", "At most", "Rule"]
        rows = [
            (
                one.lot.machine,
                kinds[one.lot.slot],
                one.lot.product,
                one.quantity,
                one.smallest,
                one.largest,
                one.rule,
            )
            for one in items
        ]
        has_rules = any(item.lot.coefficients for item in items)
        overtime = CellStyle(background=colours().warning_soft)

        def style(row: int, column: int) -> CellStyle | None:
            if column == 1 and items[row].lot.shift == "overtime":
                return overtime
            return CellStyle(bold=True) if column == 3 else None

        formats = dict.fromkeys((3, 4, 5), wording.quantity)
        self.table.horizontalHeader().setStretchLastSection(has_rules)
        self.table.set_rows(headers if has_rules else headers[:4], rows, formats, style, TIPS)
        self.summary.setText(work_list_summary(items, wording))
        self.orders.setVisible(period == 0 and result.plant.demand_known == "start")
