"""The Stock page: will we run out or overflow?"""

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QSplitter, QVBoxLayout, QWidget

from planner_gui.charts.chart import Chart
from planner_gui.charts.stock import Actual, draw_stock
from planner_gui.common.formats import wording
from planner_gui.pages.result_page import ResultPage
from planner_gui.pages.stock.scenario_chooser import ScenarioChooser
from planner_gui.state.plan_cache import plan_cache
from planner_gui.state.workspace import Workspace
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets.controls import label, remember_sizes
from planner_gui.widgets.theme import colours
from solver_core.domain.result import Result
from solver_core.reporting.overview import Margin, has_flows, stock_flows
from solver_core.reporting.plan_details import AMPLE, headroom_text, margin_sentence
from solver_core.reporting.wording import COVERED

COLUMNS = {
    "Product": "Those that can break a limit stand first, and then those with the least headroom.",
    "Headroom": "About how far this product's demand alone could run above the forecast, before "
    "its stock, its components and the machines' free hours give out in the planned periods. "
    "It is no guarantee.",
    "Least in": "The period in which the headroom is that small.",
    "Breaks by": f"The most units by which a stock limit can break, for any demand {COVERED}.",
}
MOST_ACTUALS = 52  # a project can roll on for years


class StockPage(ResultPage):
    """Lists the products by what binds most, and charts the selected one's stock."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "You then see how low and how high each stock can go.")
        self.table = ReportTable()
        self.table.setAccessibleName("Products, the tightest first")
        self.table.setSelectionBehavior(ReportTable.SelectionBehavior.SelectRows)
        self.table.ordered.filter_columns = 1
        self.table.cell_chosen.connect(self._choose)
        self.filter = QLineEdit(placeholderText="Find a product", clearButtonEnabled=True)
        self.filter.textChanged.connect(self.table.set_filter)
        self.verdict = label(wrap=True)
        self.paths = ScenarioChooser()
        self.paths.changed.connect(self._draw_chart)
        self.chart = Chart()
        self.flows = ReportTable()
        self.flows.setAccessibleName("What moves the stock, at the forecast")
        self.flows.horizontalHeader().setSectionsClickable(False)
        self._result: Result | None = None
        self._margins: list[Margin] = []
        self._row = 0
        self._product = ""
        self.document.loaded.connect(self._start_afresh)

        overview, detail = QWidget(), QWidget()
        left, right, top = QVBoxLayout(overview), QVBoxLayout(detail), QHBoxLayout()
        for part in (label("Tightest first", "heading"), self.filter, self.table):
            left.addWidget(part)
        top.addWidget(self.verdict, 1)
        top.addWidget(self.paths)
        right.addLayout(top)
        right.addWidget(self.chart, 1)
        right.addWidget(self.flows)
        splitter = QSplitter(childrenCollapsible=False, handleWidth=10)
        for side, layout in ((overview, left), (detail, right)):
            layout.setContentsMargins(0, 0, 0, 0)
            splitter.addWidget(side)
        remember_sizes(splitter, "stock", [3200, 6800])
        self.body.addWidget(splitter, 1)

    def show_product(self, product: str) -> None:
        self._product = product
        self.filter.clear()
        self.refresh()

    def show_result(self, result: Result) -> None:
        self._result, self._margins = result, plan_cache(result).margins
        plant, margins = result.plant, self._margins
        self.paths.offer(result, self.workspace.simulation)
        rows = list(map(partial(_row, result), margins))
        broken = CellStyle(background=colours().danger_soft, foreground=colours().danger)
        headers = list(COLUMNS)[: None if margins[0].room < 0 else -1]
        self.table.set_rows(
            headers,
            rows,
            {1: partial(headroom_text, wording=wording), 3: wording.quantity},
            lambda row, _: broken if margins[row].room < 0 else None,
            list(COLUMNS.values()),
        )
        names = [plant.products[margin.product] for margin in margins]
        row = names.index(self._product) if self._product in names else 0
        self.table.select(row)
        if self.table.current_cell() is None:
            self._choose(row, 0)

    def showEvent(self, event: QShowEvent) -> None:
        # The Risk page may have new scenarios, which are no change to the document.
        self.outdated |= self.paths.simulation is not self.workspace.simulation
        super().showEvent(event)

    def _start_afresh(self) -> None:
        self._product = ""
        self.filter.clear()

    def _choose(self, row: int, _column: int) -> None:
        assert self._result
        self._row = row
        self._product = self._result.plant.products[self._margins[row].product]
        self._draw_chart()

    def _draw_chart(self) -> None:
        assert self._result
        margin = self._margins[self._row]
        actuals = [
            Actual(closed.period, entry.closing_stock, entry.made)
            for closed in self.document.project.closed[-MOST_ACTUALS:]
            if (entry := closed.booking.entries.get(self._product))
            and closed.period not in self._result.plant.period_index
        ]
        paths = self.paths.stocks(margin.product)
        draw_stock(self.chart, self._result, margin.product, actuals, paths)
        self.verdict.setText(margin_sentence(self._result, margin, wording))
        self.flows.setVisible(has_flows(self._result.plant))
        if has_flows(self._result.plant):
            self._list_flows(self._result, margin.product)

    def _list_flows(self, result: Result, product: int) -> None:
        flows = stock_flows(result, product) | {"Stock": result.audit.scenarios.stock[1, product]}
        rows = [
            [
                name,
                *(value or (0 if name == "Stock" else None) for value in values.round(6).tolist()),
            ]
            for name, values in flows.items()
        ]
        table = self.flows
        table.set_rows(
            ["At forecast", *result.plant.periods],
            rows,
            dict.fromkeys(range(len(rows[0])), wording.short),
            style=lambda row, _: CellStyle(bold=row == len(rows) - 1),
        )
        frame = table.horizontalHeader().sizeHint() + table.horizontalScrollBar().sizeHint()
        table.setFixedHeight(frame.height() + table.verticalHeader().length() + 4)


def _row(result: Result, margin: Margin) -> tuple[str | float | None, ...]:
    plant, breach = result.plant, -margin.room if margin.room < 0 else None
    period = plant.periods[margin.tightest] if margin.headroom < AMPLE else None
    return plant.products[margin.product], min(margin.headroom, AMPLE), period, breach
