"""Where the money goes: by kind of cost, by product and by period."""

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout

from planner_gui.charts.chart import Chart
from planner_gui.charts.costs import draw_costs
from planner_gui.common.formats import wording
from planner_gui.pages.plan.tab import PlanTab
from planner_gui.state.plan_cache import PlanCache
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import CellStyle, ReportTable
from solver_core.reporting.overview import COST_HEADERS, cost_rows
from solver_core.reporting.plan_details import product_costs

TIPS = [
    "",
    "With every demand at the low end of the band, or with a Budget spent evenly on that side.",
    "With every demand at the forecast.",
    "With every demand at the high end of the band, or with a Budget spent evenly on that side. "
    "The guaranteed cost can be higher, because the dearest demand may be high in some periods "
    "and low in others.",
]


class CostsTab(PlanTab):
    """Tables of the cost by kind and by product, beside a chart of it by period."""

    shows_previews = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.kinds, self.products, self.chart = ReportTable(), ReportTable(), Chart()
        self.kinds.setAccessibleName("Cost by kind")
        self.products.setAccessibleName("Cost at forecast, by product")
        self.kinds.horizontalHeader().setSectionsClickable(False)
        tables = QVBoxLayout()
        for table in (self.kinds, self.products):
            tables.addWidget(table)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(tables, 5)
        layout.addWidget(self.chart, 6)

    def draw(self, plan: PlanCache) -> None:
        result, money = plan.result, dict.fromkeys(range(1, 7), wording.money)
        rows = cost_rows(result)

        def style(row: int, _column: int) -> CellStyle:
            return CellStyle(bold=row == len(rows) - 1)

        self.kinds.set_rows(COST_HEADERS, rows, money, style, TIPS)
        header = self.kinds.horizontalHeader().sizeHint().height()
        self.kinds.setFixedHeight(header + self.kinds.verticalHeader().length() + 14)
        self.products.set_rows(*product_costs(result), money)
        draw_costs(self.chart, result)
