"""A simulation on show: the summary, the cost distributions, and each scenario's stock."""

import numpy as np
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QSplitter, QTabWidget, QVBoxLayout, QWidget

from planner_gui.charts import risk
from planner_gui.charts.chart import Chart
from planner_gui.common.formats import wording
from planner_gui.pages.risk.tab import fill, fit_height, report_table
from planner_gui.widgets.controls import label, remember_sizes
from solver_core.reporting.studies.study_tables import scenario_table, summary_table
from solver_core.reporting.studies.study_verdicts import method_verdict
from solver_core.studies.simulation.outcomes import Simulation

VIEWS = {
    "Histogram": risk.draw_histogram,
    "Cumulative": risk.draw_cumulative,
    "Shortage beside cost": risk.draw_shortages,
}


def side_by_side(left: QWidget, right: QWidget, key: str, share: int = 50) -> QSplitter:
    splitter = QSplitter(childrenCollapsible=False, handleWidth=8)
    splitter.addWidget(left)
    splitter.addWidget(right)
    remember_sizes(splitter, f"risk-{key}", [100 * share, 100 * (100 - share)])
    return splitter


class SimulationView(QWidget):
    """A table of the methods, over charts of their costs and of single scenarios."""

    def __init__(self) -> None:
        super().__init__()
        self._simulation: Simulation | None = None
        self._row = 0
        self.summary = report_table("The methods over all scenarios")
        self.boxes, self.distribution, self.stock = Chart(), Chart(), Chart()
        self.scenarios = report_table("Scenarios: choose one to see its stock", frozen=2)
        self.scenarios.cell_chosen.connect(self._choose)
        self.view = QComboBox()
        self.view.setAccessibleName("Chart")
        self.view.addItems(list(VIEWS))
        self.view.currentIndexChanged.connect(self._draw_distribution)
        self.product = QComboBox(minimumContentsLength=14)
        self.product.setAccessibleName("Product")
        self.product.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.product.currentIndexChanged.connect(self._draw_stock)
        self._caption = label()

        corner = QWidget()
        row = QHBoxLayout(corner)
        row.setContentsMargins(0, 0, 0, 2)
        for part in (self._caption, self.view, self.product):
            row.addWidget(part)
        self.tabs = QTabWidget()
        self.tabs.addTab(side_by_side(self.boxes, self.distribution, "costs"), "Costs")
        one_by_one = side_by_side(self.scenarios, self.stock, "scenarios", 58)
        self.tabs.addTab(one_by_one, "Scenario by scenario")
        self.tabs.setCornerWidget(corner)
        self.tabs.currentChanged.connect(self._show_choice)
        self._show_choice(0)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.summary)
        layout.addWidget(self.tabs, 1)

    def show_simulation(self, simulation: Simulation) -> None:
        self._simulation = None
        self.product.clear()
        self.product.addItems(simulation.plant.products)
        self._simulation = simulation
        verdicts = [method_verdict(summary, wording) for summary in simulation.summary.values()]
        fill(self.summary, summary_table(simulation), verdicts)
        fit_height(self.summary, len(simulation.methods))
        fill(self.scenarios, scenario_table(simulation))
        risk.draw_cases(self.boxes, simulation)
        self._draw_distribution()
        self.scenarios.select(0)

    def _show_choice(self, tab: int) -> None:
        self._caption.setText("Product" if tab else "Chart")
        self.view.setVisible(not tab)
        self.product.setVisible(bool(tab))

    def _draw_distribution(self) -> None:
        if self._simulation:
            VIEWS[self.view.currentText()](self.distribution, self._simulation)

    def _choose(self, row: int, _column: int) -> None:
        """Opens at a product that breaks a limit, if the one on show does not."""
        if not (simulation := self._simulation):
            return
        self._row = row
        scenario, method = divmod(row, len(simulation.methods))
        run = simulation.scenarios[scenario].runs.get(simulation.methods[method])
        if run and run.violations and not run.violated[self.product.currentIndex()].any():
            self.product.setCurrentIndex(int(np.argmax(run.violated.sum(axis=1))))
        else:
            self._draw_stock()

    def _draw_stock(self) -> None:
        if simulation := self._simulation:
            scenario, method = divmod(self._row, len(simulation.methods))
            shown = simulation.scenarios[scenario], self.product.currentIndex()
            risk.draw_trajectories(self.stock, simulation, *shown, simulation.methods[method])
