"""Chooses the demand scenarios whose stock paths are drawn."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton

from planner_gui.common.escaping import menu_text
from solver_core.domain.arrays import Floats
from solver_core.domain.result import Result
from solver_core.studies.simulation.outcomes import Simulation
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.studies.simulation.stock_paths import stock_paths

SAMPLES = 6  # low, forecast, high and three at random
MOST_FROM_RISK = 30
NAMES = {"low": "Low demand", "high": "High demand"}


class ScenarioChooser(QPushButton):
    """Offers scenarios from the band, and those of the Risk page's last comparison."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__("Scenarios")
        self.setToolTip("Draw this plan's stock under chosen demand scenarios.")
        self.choices = QMenu(self)
        self.choices.triggered.connect(self.changed)
        self.setMenu(self.choices)
        self.simulation: Simulation | None = None
        self._result: Result | None = None
        self._demand: dict[str, Floats] = {}

    def offer(self, result: Result, simulation: Simulation | None) -> None:
        if result is self._result and simulation is self.simulation:
            return
        self._result, self.simulation = result, simulation
        plant, chosen = result.plant, self._chosen()
        self._demand = {
            NAMES.get(name, name.capitalize()): demand
            for name, demand in draw_scenarios(plant, SAMPLES).items()
            if name != "forecast"
        }
        count = len(plant.periods)
        if (
            simulation
            and simulation.plant.products == plant.products
            and simulation.plant.periods[:count] == plant.periods
        ):
            for scenario in simulation.scenarios[:MOST_FROM_RISK]:
                self._demand[f"Risk page: {scenario.name}"] = scenario.demand[:, :count]
        self.choices.clear()
        for name in self._demand:
            action = self.choices.addAction(menu_text(name))
            action.setData(name)
            action.setCheckable(True)
            action.setChecked(name in chosen)

    def stocks(self, product: int) -> dict[str, Floats]:
        """The product's stock under each chosen scenario, with the plan on show."""
        chosen = {name: self._demand[name] for name in self._chosen()}
        return stock_paths(self._result, product, chosen) if self._result else {}

    def _chosen(self) -> list[str]:
        return [action.data() for action in self.choices.actions() if action.isChecked()]
