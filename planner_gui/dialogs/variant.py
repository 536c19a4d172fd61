"""Asks for a new variant: its name, and what changes in it."""

from collections.abc import Callable
from functools import partial
from itertools import compress

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from planner_gui.common.formats import counted, number
from planner_gui.widgets.controls import label
from solver_core.domain.plant import Plant
from solver_core.horizon.history.following import typed_errors
from solver_core.horizon.operations import what_if
from solver_core.horizon.project import Project
from solver_core.reporting.variants import CURRENT

Maker = Callable[[Project], Project]
LONGEST_NAME = 60


class NameDialog(QDialog):
    """Asks for the name alone. Subclasses add rows to `form`, and suggest a name from them."""

    def __init__(
        self, parent: QWidget, project: Project, title: str, text: str, action: str
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(460)
        self._project = project
        self.name = QLineEdit(maxLength=LONGEST_NAME)
        self.name.textChanged.connect(self._check)
        self.fault = label(role="muted", wrap=True)
        self.form = QFormLayout()
        self.form.addRow("&Name", self.name)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok = buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
        self.ok.setProperty("primary", True)
        self.ok.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.setSpacing(10)
        layout.addWidget(label(text, wrap=True))
        layout.addLayout(self.form)
        layout.addWidget(self.fault)
        layout.addWidget(buttons)
        self._check()

    @property
    def chosen_name(self) -> str:
        return " ".join(self.name.text().split())

    def maker(self) -> Maker:
        """The change, as a function that touches no widget."""
        return lambda project: project

    def suggest(self, name: str) -> None:
        if not self.name.isModified():
            self.name.setText(what_if.unused_name(self._project, name[: LONGEST_NAME - 6]))

    def _check(self) -> None:
        taken = self.chosen_name in (CURRENT, *self._project.variants)
        self.fault.setText("That name is taken. Choose another." if taken else "")
        self.ok.setEnabled(bool(self.chosen_name) and not taken)


class MachineDownDialog(NameDialog):
    """Asks which machine stands still, and in which periods."""

    def __init__(self, parent: QWidget, project: Project, plant: Plant) -> None:
        text = "A copy of the current data in which one machine makes nothing for a while."
        super().__init__(parent, project, "Machine down", text, "Add and plan")
        self._periods = plant.periods
        self.machine, self.first, self.last = QComboBox(), QComboBox(), QComboBox()
        self.machine.addItems(plant.machines)
        rows = {"&Machine": self.machine, "&From": self.first, "&Up to and including": self.last}
        for box in (self.first, self.last):
            box.addItems(plant.periods)
        for row, (title, box) in enumerate(rows.items()):
            self.form.insertRow(row, title, box)
            box.currentIndexChanged.connect(partial(self._follow, box))
        self._follow(self.first)
        self.machine.setFocus()

    def maker(self) -> Maker:
        periods = self._periods[self.first.currentIndex() : self.last.currentIndex() + 1]
        return partial(what_if.machine_down, machine=self.machine.currentText(), periods=periods)

    def _follow(self, changed: QComboBox, *_: object) -> None:
        if self.last.currentIndex() < self.first.currentIndex():
            other = self.last if changed is self.first else self.first
            other.setCurrentIndex(changed.currentIndex())
        span = " to ".join(dict.fromkeys((self.first.currentText(), self.last.currentText())))
        self.suggest(f"{self.machine.currentText()} down {span}")


class WiderBandDialog(NameDialog):
    """Asks by how much every demand band widens."""

    def __init__(self, parent: QWidget, project: Project, plant: Plant) -> None:
        text = (
            "A copy of the current data in which demand is less certain. Bands of single products "
            "and periods widen too; firm orders stay firm."
        )
        in_units = len(typed_errors(project.inputs.tables))
        if in_units:
            text += (
                f" A Forecast error overrules Uncertainty for {counted(in_units, 'product')}."
                " It grows by this share of the mean forecast."
            )
        super().__init__(parent, project, "Wider band", text, "Add and plan")
        self._in_units = bool(in_units)
        self._now = 100 * plant.uncertainty
        self.extra = QDoubleSpinBox(decimals=1, minimum=0.1, maximum=100.0, value=10.0)
        self.extra.setSuffix("% of the forecast, each way")
        self.extra.valueChanged.connect(self._follow)
        self.outcome = label()
        self.form.insertRow(0, "&Widen by", self.extra)
        self.form.insertRow(1, "Uncertainty", self.outcome)
        self._follow()
        self.extra.setFocus()

    def maker(self) -> Maker:
        return partial(what_if.wider_band, extra=self.extra.value() / 100)

    def _follow(self) -> None:
        wider = f"±{number(min(100.0, self._now + self.extra.value()))}%"
        self.outcome.setText(f"from ±{number(self._now)}% to {wider}")
        added = f"+{number(self.extra.value())}%"
        self.suggest(f"Band {added if self._in_units else wider}")


class MoreOvertimeDialog(NameDialog):
    """Asks how many hours of overtime to add, and on which machine."""

    def __init__(self, parent: QWidget, project: Project, plant: Plant) -> None:
        text = (
            "A copy of the current data with more overtime capacity in every period in which the "
            "machine runs. It costs what the Costs table says for overtime."
        )
        super().__init__(parent, project, "More overtime", text, "Add and plan")
        self.machine = QComboBox()
        self.machine.addItems(["All machines", *compress(plant.machines, ~plant.is_supplier)])
        self.hours = QDoubleSpinBox(minimum=0.01, maximum=1e9, suffix=" hours a period")
        usual = plant.capacity[~plant.is_supplier, 0]
        self.hours.setValue(float(f"{usual.sum() / max(usual.size, 1) / 10:.2g}") or 1.0)
        self.form.insertRow(0, "&Machine", self.machine)
        self.form.insertRow(1, "&Add", self.hours)
        self.machine.currentIndexChanged.connect(self._follow)
        self.hours.valueChanged.connect(self._follow)
        self._follow()
        self.machine.setFocus()

    def maker(self) -> Maker:
        machine = self.machine.currentText() if self.machine.currentIndex() else None
        return partial(what_if.more_overtime, hours=self.hours.value(), machine=machine)

    def _follow(self) -> None:
        where = f" on {self.machine.currentText()}" if self.machine.currentIndex() else ""
        self.suggest(f"Overtime +{number(self.hours.value())}{where}")


class DemandDialog(NameDialog):
    """Asks by how much all demand rises or falls."""

    def __init__(self, parent: QWidget, project: Project, plant: Plant) -> None:
        text = (
            "A copy of the current data with more or less demand in every open period. The bands "
            "move with it; firm orders stay as they are."
        )
        super().__init__(parent, project, "Demand up or down", text, "Add and plan")
        self.change = QDoubleSpinBox(decimals=1, minimum=-100.0, maximum=1000.0, value=10.0)
        self.change.setSuffix("% (below 0 for less)")
        self.change.valueChanged.connect(self._follow)
        self.form.insertRow(0, "&Change by", self.change)
        self._follow()
        self.change.setFocus()

    def maker(self) -> Maker:
        return partial(what_if.changed_demand, change=self.change.value() / 100)

    def _follow(self) -> None:
        change = self.change.value()
        self.suggest(f"Demand {'down' if change < 0 else 'up'} {number(abs(change))}%")
