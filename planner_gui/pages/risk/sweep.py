"""What a wider band costs each method, and the widest that each can cover."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QCheckBox

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import GREY
from planner_gui.charts.risk import METHOD_COLOURS
from planner_gui.common.formats import wording
from planner_gui.pages.risk.compare import REPLANNING_TIP
from planner_gui.pages.risk.results import side_by_side
from planner_gui.pages.risk.tab import StudyTab, fill, fit_height, report_table, reporter, spin_box
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from solver_core.reporting.studies.study_tables import sweep_table
from solver_core.reporting.studies.study_verdicts import sweep_verdict
from solver_core.reporting.wording import METHOD_NAMES

if TYPE_CHECKING:
    from solver_core.studies.simulation.sweep import Sweep

MOST_ROWS_IN_VIEW = 6


class SweepTab(StudyTab["Sweep"]):
    """Plans for a series of ever wider bands, and charts the cost against the width."""

    def __init__(self, workspace: Workspace) -> None:
        promise = (
            "Each method is planned for ever wider bands, to show what its guarantee costs and "
            "where it runs out."
        )
        super().__init__(workspace, "Sweep", "What does more uncertainty cost?", promise)
        self.widest, self.levels = spin_box(1, 100, 50), spin_box(2, 20, 5)
        self.widest.setPrefix("±")
        self.widest.setSuffix("%")
        self.count = spin_box(3, 500, 10)
        self.replan = QCheckBox("Replan each period")
        self.add_control("Up to", self.widest, "The widest band to plan for.")
        self.add_control("Steps", self.levels, "How many bands to plan for, evenly spaced.")
        self.add_control("Scenarios", self.count, "Played in each band, against hindsight.")
        self.add_control("", self.replan, REPLANNING_TIP)

    def build(self) -> None:
        self.guarantees, self.prices = Chart(), Chart()
        self.table = report_table("Costs by uncertainty and method", frozen=2)
        self.body.addWidget(side_by_side(self.guarantees, self.prices, "sweep"), 1)
        self.body.addWidget(self.table)

    def start(self) -> None:
        if not (plant := self.workspace.ready_plant()):
            return
        project, steps = self.document.project, self.levels.value()
        levels = [round(self.widest.value() * (step + 1) / steps / 100, 4) for step in range(steps)]
        count, replan = self.count.value(), self.replan.isChecked()

        def work(job: Job) -> "Sweep | None":
            # The solver is loaded here, so that opening the page need not wait for it.
            from solver_core.studies.simulation.sweep import sweep

            swept = sweep(
                plant,
                levels,
                options=project.options,
                scenarios=count,
                replan=replan,
                processes=True,
                stop=job.stop,
                on_progress=reporter(job),
            )
            return swept if swept.points else None

        self.launch("The sweep", work, project)

    def message(self, study: "Sweep") -> tuple[str, str]:
        return sweep_verdict(study, wording)

    def draw(self, study: "Sweep") -> None:
        fill(self.table, sweep_table(study))
        fit_height(self.table, min(len(study.points), MOST_ROWS_IN_VIEW))
        axis, guarantees, prices = "Uncertainty (±)", self.guarantees, self.prices
        guarantees.begin("Guaranteed cost", axis, "Total cost", x_percent=True)
        prices.begin("The price of safety", axis, "Above hindsight", x_percent=True, y_percent=True)
        for method in study.methods:
            points = [point for point in study.points if point.method == method]
            levels, colour = [point.uncertainty for point in points], METHOD_COLOURS[method]
            name = METHOD_NAMES[method]
            costs = np.array([point.guaranteed_cost for point in points], dtype=float)
            guarantees.line(levels, costs, colour, name, dots=True)
            gaps = [one.summary.fair_gaps if one.summary else (None, None) for one in points]
            means, largest = np.array(gaps, dtype=float).T
            prices.line(levels, means, colour, f"{name}, mean", dots=True)
            prices.line(levels, largest, colour, f"{name}, most", dashed=True, width=1.5)
            limit = study.limits.get(method)
            if limit and limit.impossible is not None and limit.impossible <= levels[-1]:
                guarantees.level(colour, f"{name}: impossible from here", x=limit.impossible)
        yardsticks = np.array([point.mean_hindsight for point in points], dtype=float)
        guarantees.line(levels, yardsticks, GREY, "Mean hindsight", dots=True)
        prices.include(y=0)
