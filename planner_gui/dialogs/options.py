"""How to plan: the method and objective in the planner's words, and the search's limits."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLayout,
    QRadioButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from planner_gui.widgets.controls import label
from planner_gui.widgets.panels import Card
from solver_core.domain.options import Options
from solver_core.domain.setups import SetupRule
from solver_core.reporting.wording import METHOD_HELP, METHOD_NAMES, OBJECTIVE_NAMES

OBJECTIVE_HELP = {
    "scenarios": "The cheapest on average over low, forecast and high demand. Still guaranteed.",
    "worst-case": "The lowest ceiling on cost, even if a usual period then costs a little more.",
}
ONE_PERIOD_HELP = "Plans this period only, without a guarantee. Replan in every period."
STOPS = {
    "": "When little is left to save (recommended)",
    "avoidable_gap": "Within a share of the cost that a plan can change",
    "gap": "Within a share of the total cost",
}
RULES = {"compact": "Compact (fast)", "full": "Full affine rules, AARC (small plants only)"}


def summary(options: Options, setups: SetupRule) -> str:
    method = options.method or setups.usual_method
    objective = f", {OBJECTIVE_NAMES[options.objective].lower()}" if method == "adaptive" else ""
    return METHOD_NAMES[method] + objective


class OptionsDialog(QDialog):
    """The How to plan dialog. `options` gives what was chosen."""

    def __init__(self, parent: QWidget, options: Options, setups: SetupRule) -> None:
        super().__init__(parent)
        self.setWindowTitle("How to plan")
        self._given, self._usual = options, setups.usual_method
        names = {**METHOD_NAMES, self._usual: f"{METHOD_NAMES[self._usual]} (recommended)"}
        helps = METHOD_HELP | ({"adaptive": ONE_PERIOD_HELP} if setups.whole_periods else {})
        method_card, objective_card = Card("Method"), Card("What adaptive lots aim for")
        self.methods = _choices(method_card, names, helps)
        self.objectives = _choices(objective_card, OBJECTIVE_NAMES, OBJECTIVE_HELP)
        advanced = self._advanced(options)
        self.show_advanced = QCheckBox("Show &advanced settings")
        self.show_advanced.toggled.connect(advanced.setVisible)
        for part in (objective_card, self.rules):
            part.setEnabled(False)
            self.methods["adaptive"].toggled.connect(part.setEnabled)
        self.methods[options.method or self._usual].setChecked(True)
        self.objectives[options.objective].setChecked(True)

        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.button(standard.Ok).setProperty("primary", True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        for widget in (method_card, objective_card, self.show_advanced, advanced, buttons):
            column.addWidget(widget)
        advanced.hide()

    def options(self) -> Options:
        method: Any = _chosen(self.methods)
        # The usual method stays unnamed, so that it follows a change of model.
        unnamed = method == self._usual and self._given.method != method
        stop_at, gap = self.stop_at.currentData(), round(self.gap.value() / 100, 9)
        return replace(
            self._given,
            method=None if unnamed else method,
            objective=_chosen(self.objectives),
            rules=self.rules.currentData(),
            time_limit=self.time_limit.value(),
            gap=gap if stop_at == "gap" else None,
            avoidable_gap=gap if stop_at == "avoidable_gap" else None,
            threads=self.threads.value(),
        )

    def _advanced(self, options: Options) -> Card:
        self.time_limit = QDoubleSpinBox(suffix=" s", decimals=1, minimum=0.1, maximum=86_400)
        self.time_limit.setValue(options.time_limit)
        self.gap = QDoubleSpinBox(suffix=" %", decimals=3, singleStep=0.1, maximum=100)
        asked = options.avoidable_gap_asked if options.gap is None else options.gap
        self.gap.setValue(100 * (asked or 0.0))
        self.stop_at = QComboBox()
        for key, name in STOPS.items():
            self.stop_at.addItem(name, key)
        chosen = "gap" if options.gap is not None else "avoidable_gap" * options.asks_for_a_gap
        self.stop_at.setCurrentIndex(self.stop_at.findData(chosen))
        self.gap.setEnabled(bool(chosen))
        self.stop_at.currentIndexChanged.connect(lambda index: self.gap.setEnabled(index > 0))
        self.threads = QSpinBox(minimum=1, maximum=64)
        self.threads.setValue(options.threads)
        self.rules = QComboBox()
        for key, name in RULES.items():
            self.rules.addItem(name, key)
        self.rules.setCurrentIndex(self.rules.findData(options.rules))
        form = QFormLayout()
        form.addRow("&Search for at most", self.time_limit)
        form.addRow("Stop s&ooner", self.stop_at)
        form.addRow("That share (the &gap)", self.gap)
        form.addRow("&Processor cores to use", self.threads)
        form.addRow("Decision &rules", self.rules)
        card = Card()
        card.body.addLayout(form)
        return card


def _choices(card: Card, names: dict[str, str], helps: dict[str, str]) -> dict[str, QRadioButton]:
    buttons = {key: QRadioButton(name) for key, name in names.items()}
    card.body.setSpacing(2)
    for key, choice in buttons.items():
        explanation = label(helps[key], "muted")
        explanation.setIndent(22)
        choice.setAccessibleDescription(helps[key])
        card.body.addSpacing(4)
        card.body.addWidget(choice)
        card.body.addWidget(explanation)
    return buttons


def _chosen(buttons: dict[str, QRadioButton]) -> Any:
    return next(key for key, choice in buttons.items() if choice.isChecked())
