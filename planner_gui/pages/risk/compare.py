"""Plays the methods against demand scenarios: inside the band, or beyond it."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox

from planner_gui.common.file_kinds import TABLES
from planner_gui.common.formats import wording
from planner_gui.pages.risk.results import SimulationView
from planner_gui.pages.risk.tab import StudyTab, reporter, spin_box
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from solver_core.domain.arrays import Floats
from solver_core.domain.options import METHODS
from solver_core.domain.plant import Plant
from solver_core.reporting.studies.study_verdicts import simulation_verdict
from solver_core.reporting.wording import METHOD_NAMES
from solver_core.studies.simulation.outcomes import Simulation
from solver_core.studies.simulation.past_misses import draw_past_scenarios, with_history_facts
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.tables.editable import setup_rule_of

REPLANNING_TIP = (
    "Planning again in every period is what Close period and replan does. It takes much longer "
    "to simulate."
)
REPLANNED_SCENARIOS = 6  # each takes a solve for every period and method
FROM_BAND, FROM_FILE, FROM_HISTORY = "From the band", "From a file…", "From past misses"
Scenarios = Callable[[Plant], dict[str, Floats]]


class _SimulationTab(StudyTab[Simulation]):
    """What Compare and Stress share: the controls, the simulation and its view."""

    plays_safety_stock = False

    def __init__(self, workspace: Workspace, action: str, title: str, promise: str) -> None:
        super().__init__(workspace, action, title, promise)
        self.count, self.seed = spin_box(3, 2000, 20), spin_box(0, 9999, 0)
        self.replan = QCheckBox("Replan each period")
        self.relaxed = QCheckBox(f"Also {METHOD_NAMES['adaptive']}")
        self.replan.toggled.connect(self.refresh)

    def build(self) -> None:
        self.view = SimulationView()
        self.body.addWidget(self.view)

    def add_shared_controls(self) -> None:
        self.add_control("Scenarios", self.count, "Low, forecast and high, then random demand.")
        self.add_control("Sample no.", self.seed, "Another number draws other random demand.")
        self.add_control("", self.replan, REPLANNING_TIP)
        self.add_control("", self.relaxed, "On a DLSP this method guarantees nothing, and is slow.")

    def drawn(self, stress: float = 1.0) -> Scenarios:
        count, seed = self.count.value(), self.seed.value()
        return lambda plant: draw_scenarios(plant, count, seed, stress)

    def simulate(
        self, title: str, plant: Plant, scenarios: Scenarios, from_history: bool = False
    ) -> None:
        project, replan = self.document.project, self.replan.isChecked()
        methods = METHODS if replan and self.relaxed.isChecked() else None
        earlier = self.study.scenarios if self.study and not self.stale else ()

        def work(job: Job) -> Simulation | None:
            # The solver is loaded here, so that opening the page need not wait for it.
            from solver_core.studies.simulation.simulate import simulate, with_safety_stock

            result = None if project.stale else project.result
            simulation = simulate(
                plant,
                scenarios(plant),
                methods=with_safety_stock(plant, methods) if self.plays_safety_stock else methods,
                options=project.options,
                replan=replan,
                plans={result.options.method_for(plant): result} if result else None,
                earlier=earlier,
                processes=True,
                stop=job.stop,
                on_progress=reporter(job),
            )
            if from_history:
                simulation = with_history_facts(simulation, project)
            return simulation if simulation.scenarios else None

        self.launch(title, work, project)

    def refresh(self) -> None:
        super().refresh()
        whole_periods = setup_rule_of(self.document.project.tables).whole_periods
        self.relaxed.setVisible(whole_periods and self.replan.isChecked())

    def draw(self, study: Simulation) -> None:
        self.view.show_simulation(study)

    def message(self, study: Simulation) -> tuple[str, str]:
        return simulation_verdict(study, wording)


class CompareTab(_SimulationTab):
    """Compares the methods on demand drawn from the band, or read from a file."""

    plays_safety_stock = True

    def __init__(self, workspace: Workspace) -> None:
        promise = (
            "Every method, and textbook safety stock, is played against the same demand "
            "scenarios, and against hindsight: the best plan had demand been known."
        )
        super().__init__(workspace, "Compare", "Compare the methods", promise)
        self.source = QComboBox()
        self.source.addItems([FROM_BAND, FROM_FILE, FROM_HISTORY])
        self.source.currentIndexChanged.connect(self.refresh)
        tip = (
            "A file has the columns Scenario and Product, then one for each period. "
            "Past misses come from the History sheet, and keep their runs."
        )
        self.add_control("Demand", self.source, tip)
        self.add_shared_controls()
        self.replan.setChecked(True)  # as a planner would, so that fixed lots get a fair chance
        self.count.setValue(REPLANNED_SCENARIOS)
        self.document.changed.connect(self._share)

    def start(self) -> None:
        if not (plant := self.workspace.ready_plant()):
            return
        if self.source.currentText() == FROM_BAND:
            self.simulate("Comparing methods", plant, self.drawn())
            return
        if self.source.currentText() == FROM_HISTORY:
            drawing = self.document.project, self.count.value(), self.seed.value()
            self.simulate("Comparing methods", plant, lambda _: draw_past_scenarios(*drawing), True)
            return
        if not (path := self.workspace.ask_open_path("Demand scenarios", TABLES)):
            return

        def read(plant: Plant) -> dict[str, Floats]:
            from solver_core.files.side_tables import read_scenarios
            from solver_core.horizon.actuals import unsold_components

            table = read_scenarios(
                path, plant.products, plant.periods, unsold_components(plant, None)
            )
            return dict(zip(table.names, table.demand, strict=True))

        self.simulate("Comparing methods", plant, read)

    def refresh(self) -> None:
        super().refresh()
        for control in (self.count, self.seed):
            control.setEnabled(self.source.currentText() != FROM_FILE)
        self._share()

    def _share(self) -> None:
        """The export and the Stock page get the comparison only while it fits the data."""
        self.workspace.simulation = None if self.stale else self.study


class StressTab(_SimulationTab):
    """Compares the methods on demand drawn from a wider band than they planned for."""

    def __init__(self, workspace: Workspace) -> None:
        promise = "The plans are made for your band, then played against demand from a wider one."
        super().__init__(workspace, "Test", "What if demand leaves the band?", promise)
        self.stress = QDoubleSpinBox(
            minimum=1.1, maximum=10, value=2, singleStep=0.5, decimals=1, suffix=" × as wide"
        )
        self.add_control("Band", self.stress, "2 turns a band of ±10% into ±20%.")
        self.add_shared_controls()

    def start(self) -> None:
        if not (plant := self.workspace.ready_plant()):
            return
        if (plant.low == plant.high).all():
            advice = "Demand has no band to widen. Set an Uncertainty on the Data page."
            self.workspace.refuse("Stress test", advice)
            return
        self.simulate("The stress test", plant, self.drawn(self.stress.value()))
