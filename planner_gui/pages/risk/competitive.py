"""The competitive analysis: how much worse than hindsight a planner who sees little can do."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
)

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import BLUE, GREEN, GREY, ORANGE
from planner_gui.common import formats
from planner_gui.common.escaping import tooltip
from planner_gui.pages.risk.results import side_by_side
from planner_gui.pages.risk.tab import StudyTab, fill, fit_height, report_table, reporter, spin_box
from planner_gui.state.worker import Job
from planner_gui.state.workspace import Workspace
from planner_gui.widgets.panels import Card
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.files.layout.cells import parse_cell
from solver_core.horizon.actuals import DEMAND
from solver_core.reporting.studies.study_tables import Table, check_table
from solver_core.reporting.studies.study_verdicts import analysis_verdict
from solver_core.studies.competitive.durable import analyse_durable
from solver_core.studies.competitive.lookahead import LookaheadAnalysis, analyse_lookahead
from solver_core.studies.competitive.one_product import (
    BACKLOG_EXAMPLE,
    MOST_PERIODS,
    ROLLING_EXAMPLE,
    Analysis,
    one_product_plant,
)
from solver_core.studies.competitive.perishable import analyse_perishable

STUDIES = {
    "rolling": "Seeing a few periods ahead",
    "perishable": "No forecast: perishable goods",
    "top-up": "No forecast: topping up stock",
    "fixed": "No forecast: the same lot each period",
}
NUMBERS = {
    "periods": "Periods",
    "capacity": "Capacity",
    "overtime_capacity": "Overtime capacity",
    "unit_cost": "Unit cost",
    "even_cost": "In even periods",
    "overtime_cost": "Overtime cost",
    "setup_cost": "Setup cost",
    "holding_cost": "Holding cost",
    "backlog_cost": "Shortage cost",
}


class CompetitiveTab(StudyTab[Analysis]):
    """Analyses one product, or typed numbers, and checks the thesis's claims on it."""

    needs_data = False

    def __init__(self, workspace: Workspace) -> None:
        promise = (
            "For one product, the competitive analysis looks for the demand that costs a "
            "short-sighted planner most against hindsight."
        )
        super().__init__(workspace, "Analyse", "What is a longer forecast worth?", promise)
        self.kind = QComboBox()
        for key, name in STUDIES.items():
            self.kind.addItem(name, key)
        self.product = QComboBox(minimumContentsLength=16)
        self.product.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.product.addItem("Typed numbers")
        self._products: tuple[str, ...] = ()
        self._offered: dict[str, Any] = {}
        self.add_control("Planner", self.kind, "What the planner knows, and how they plan.")
        self.add_control("Data", self.product, "One of your products, or numbers that you type.")
        self._build_form()
        self.kind.currentIndexChanged.connect(self._offer_example)
        self.product.currentIndexChanged.connect(self._show_rows)
        self._offer_example()

    def build(self) -> None:
        self.curve, self.demand = Chart(), Chart("Choose a claim to see its demand.")
        self.checks = report_table("The thesis's claims, checked")
        self.checks.cell_chosen.connect(self._choose)
        self.details = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.details.setMaximumHeight(6 * self.fontMetrics().lineSpacing())
        self.details.setAccessibleName("Reasons and assumptions")
        self.body.addWidget(side_by_side(self.curve, self.demand, "competitive"), 1)
        self.body.addWidget(self.checks)
        self.body.addWidget(self.details)

    def _build_form(self) -> None:
        self.lookahead = spin_box(0, MOST_PERIODS, 0)
        self.lookahead.setSpecialValueText("Automatic")
        self.lookahead.setToolTip("Automatic: the Lookahead setting, or a third of the periods.")
        self.lot = QDoubleSpinBox(minimum=-1, maximum=1e9, value=-1, decimals=0)
        self.lot.setSpecialValueText("Half capacity")
        self.pattern = QLineEdit(placeholderText="Optional")
        self.pattern.setToolTip(tooltip("A demand for each period: paste a row, or use spaces."))
        self.any_total = QCheckBox("Any total demand")
        self.any_total.setToolTip("Otherwise the search keeps the total of the theorem's pattern.")
        self.numbers = {key: QDoubleSpinBox(maximum=1e9) for key in NUMBERS}
        self.numbers["periods"].setDecimals(0)
        self.numbers["periods"].setRange(1, MOST_PERIODS)
        self._form = QFormLayout()
        self._form.addRow("Lookahead", self.lookahead)
        self._form.addRow("Lot", self.lot)
        for key, name in NUMBERS.items():
            self._form.addRow(name, self.numbers[key])
        self._form.addRow("Demand to try", self.pattern)
        self._form.addRow(self.any_total)
        self._card = card = Card()
        card.body.addLayout(self._form)
        card.body.addStretch()
        for field in (self.lookahead, self.lot, self.pattern, *self.numbers.values()):
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 16))
        self.main.insertWidget(0, card)

    def _example(self) -> dict[str, Any]:
        if self.kind.currentData() == "rolling":
            return ROLLING_EXAMPLE
        odd, even = BACKLOG_EXAMPLE["unit_cost"]
        return BACKLOG_EXAMPLE | {"unit_cost": odd, "even_cost": even}

    def _offer_example(self) -> None:
        """Numbers typed for one study stay for the others that read the same ones."""
        example = self._example()
        if example != self._offered:
            self._offered = example
            for key, value in example.items():
                self.numbers[key].setValue(value)
        self._show_rows()

    def _show_rows(self) -> None:
        kind, typed = self.kind.currentData(), self.product.currentIndex() == 0
        for key, box in self.numbers.items():
            self._form.setRowVisible(box, typed and key in self._offered)
        for control in (self.lookahead, self.pattern, self.any_total):
            self._form.setRowVisible(control, kind == "rolling")
        self._form.setRowVisible(self.lot, kind in ("perishable", "fixed"))
        self._card.setVisible(typed or kind != "top-up")

    def refresh(self) -> None:
        super().refresh()
        plant = self.document.plant
        if plant and plant.products != self._products:
            chosen, self._products = self.product.currentText(), plant.products
            self.product.clear()
            self.product.addItems(["Typed numbers", *plant.products])
            self.product.setCurrentIndex(plant.product_index.get(chosen, 0) + 1)

    def start(self) -> None:
        project, product = None, None
        try:
            if self.product.currentIndex() == 0:
                numbers: dict[str, Any] = {key: self.numbers[key].value() for key in self._offered}
                numbers["periods"] = int(numbers["periods"])
                if "even_cost" in numbers:
                    numbers["unit_cost"] = numbers["unit_cost"], numbers.pop("even_cost")
                plant = one_product_plant(**numbers)
            elif ready := self.workspace.ready_plant():
                plant, project, product = ready, self.document.project, self.product.currentText()
            else:
                return
            analyse = self._analysis()
        except InputError as error:
            self.workspace.refuse("The analysis", error)
            return
        self.launch("The analysis", partial(analyse, plant, product), project)

    def _analysis(self) -> Callable[[Plant, str | None, Job], Analysis]:
        kind, lot = self.kind.currentData(), None if self.lot.value() < 0 else self.lot.value()
        if kind == "perishable":
            return lambda plant, product, _: analyse_perishable(plant, product, lot=lot)
        if kind != "rolling":
            return lambda plant, product, _: analyse_durable(plant, product, strategy=kind, lot=lot)
        lookahead, any_total = self.lookahead.value() or None, self.any_total.isChecked()
        pattern = [self._number(text) for text in self.pattern.text().replace(";", " ").split()]
        return lambda plant, product, job: analyse_lookahead(
            plant,
            product,
            lookahead=lookahead,
            pattern=pattern or None,
            any_total=any_total,
            stop=job.stop,
            on_progress=reporter(job),
        )

    def _number(self, text: str) -> float:
        value = parse_cell(text, DEMAND, self.locale().decimalPoint())
        if not isinstance(value, float):
            raise InputError(f"'{text}' is not a demand. Type numbers with spaces between them.")
        return value

    def message(self, study: Analysis) -> tuple[str, str]:
        return analysis_verdict(study, formats.wording)

    def draw(self, study: Analysis) -> None:
        headers, rows = check_table(study)
        fill(self.checks, Table(headers[:-1], [row[:-1] for row in rows]))
        fit_height(self.checks, len(rows))
        self.curve.setVisible(isinstance(study, LookaheadAnalysis))
        self.demand.clear()
        self._explain(study, "")
        if isinstance(study, LookaheadAnalysis):
            self._draw_lookahead(study)
        self.checks.select(0)

    def _explain(self, study: Analysis, reason: str) -> None:
        assumptions = (
            f"✓ {one.text}" if one.met else f"✗ Not met: {one.text} {one.otherwise}"
            for one in sorted(study.assumptions, key=lambda one: one.met)
        )
        self.details.setPlainText("\n".join([reason, *assumptions]).strip())

    def _choose(self, row: int, _column: int) -> None:
        assert self.study
        check = self.study.checks[row]
        self._explain(self.study, check.explanation)
        if not isinstance(self.study, LookaheadAnalysis):
            labels = [str(period + 1) for period in range(len(check.demand))]
            title = "The demand behind the enumerated value"
            self.demand.begin(title, "Period", "Demand (units)", x_labels=labels)
            self.demand.bars(np.arange(len(labels)), check.demand, BLUE, "Demand", width=0.6)

    def _draw_lookahead(self, study: LookaheadAnalysis) -> None:
        curve, demand = self.curve, self.demand
        title = "What seeing further saves"
        curve.begin(title, "Lookahead (periods)", "Above hindsight", y_percent=True)
        lengths = [point.lookahead for point in study.curve]
        worst, theorem = np.array([(one.worst.ratio, one.theorem.ratio) for one in study.curve]).T
        curve.line(lengths, theorem - 1, ORANGE, "Theorem's pattern", dots=True)
        curve.line(lengths, worst - 1, BLUE, "Worst found", dots=True)
        curve.level(GREY, "Lookahead", x=study.lookahead)
        demand.begin("The demand patterns", "Period", "Demand (units)", x_labels=study.periods)
        x = np.arange(len(study.periods))
        demand.bars(x, study.worst.demand, BLUE, "Worst found", opacity=0.6)
        demand.line(x, study.theorem.demand, ORANGE, "Theorem's pattern", steps=True)
        if study.given:
            demand.line(x, study.given.demand, GREEN, "Yours", steps=True, dashed=True)
