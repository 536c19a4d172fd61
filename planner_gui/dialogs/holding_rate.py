"""Asks what stock costs to hold, as a yearly percentage."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QWidget

from planner_gui.common import formats
from planner_gui.widgets.controls import label
from solver_core.tables import fields
from solver_core.tables.editable import Tables
from solver_core.tables.holding import shares_of_a_year

USUAL_PERCENT = 20
EXPLANATION = (
    "What does it cost to keep goods for a year, as a share of their unit cost with components? "
    "Count interest, space and spoilage. It applies wherever Holding cost is blank."
)


class HoldingRateDialog(QDialog):
    """Takes the Holding rate, and the Periods per year if the labels do not tell them."""

    def __init__(self, parent: QWidget, tables: Tables) -> None:
        super().__init__(parent)
        self.setWindowTitle("Holding rate")
        self.setMinimumWidth(440)
        self._tables, self._shares = tables, shares_of_a_year(tables)
        self.rate = QDoubleSpinBox(decimals=1, minimum=0.1, suffix="% a year")
        self.rate.setMaximum(100 * fields.HOLDING_RATE.maximum)
        self.rate.setValue(USUAL_PERCENT)
        self.periods = QDoubleSpinBox(decimals=0, maximum=100_000)
        self.periods.setSpecialValueText("52 for weeks, 12 for months")
        self.example = label(role="muted", wrap=True)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.go = buttons.button(kinds.Ok)
        self.go.setProperty("primary", True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.setSpacing(10)
        form.addRow(label(EXPLANATION, wrap=True))
        form.addRow("Holding &rate", self.rate)
        form.addRow("&Periods per year", self.periods)
        form.setRowVisible(self.periods, not self._shares)
        form.addRow(self.example)
        form.addRow(buttons)
        for box in (self.rate, self.periods):
            box.valueChanged.connect(self._review)
        self._review()
        self.resize(440, form.totalHeightForWidth(440))

    def tables(self) -> Tables:
        tables = self._tables.with_setting(fields.HOLDING_RATE, round(self.rate.value() / 100, 6))
        if not self._shares and self.periods.value():
            return tables.with_setting(fields.PERIODS_PER_YEAR, self.periods.value())
        return tables

    def _review(self) -> None:
        shares = shares_of_a_year(self.tables())
        self.go.setEnabled(bool(shares))
        text = "The periods' labels do not say how long a period is."
        if shares:
            cost = formats.number(self.rate.value() * shares[0], 2)
            text = f"Goods worth 100 then cost {cost} to hold through {self._tables.periods[0]}."
        self.example.setText(text)
