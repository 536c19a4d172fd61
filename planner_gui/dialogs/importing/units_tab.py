"""Every column's unit, the conversions that follow, and the figures that they rest on."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout, QFrame, QScrollArea, QVBoxLayout, QWidget

from planner_gui.common import formats
from planner_gui.dialogs.importing.choice_table import ChoiceTable
from planner_gui.widgets import theme
from planner_gui.widgets.controls import label
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.session import Outcome
from solver_core.files.mapping.units.converting import Measured
from solver_core.files.mapping.units.factors import AS_IT_IS, Conversion

Edit = Callable[[int, ImportMapping], ImportMapping]  # of the part at this position
EXPLANATION = (
    "Lotwise counts capacity and setups in hours, and rates per hour. Figures in other units are "
    "converted once you confirm. Click a unit if the sheet does not say it, or says it wrongly."
)


class _FigureBox(QDoubleSpinBox):
    """Shows 21, not 21.000000."""

    def textFromValue(self, value: float) -> str:
        return formats.exact(value)


class UnitsTab(QWidget):
    """`edited` carries an `Edit` to apply to every part."""

    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[int, Measured]] = []
        self.table = ChoiceTable(
            "Units", ("Sheet", "Figures", "Given in", "Conversion"), 2, self._choices
        )
        self.table.chosen.connect(self._choose)
        self.figures: dict[str, QDoubleSpinBox] = {}
        self._questions = QScrollArea(widgetResizable=True)
        self._questions.setFrameShape(QFrame.Shape.NoFrame)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addWidget(label(EXPLANATION, "muted", wrap=True))
        column.addWidget(self._questions)
        column.addWidget(self.table, 1)

    def show_outcome(self, outcome: Outcome) -> None:
        previews, colours = outcome.previews, theme.colours()
        rows = [(at, one) for at, preview in enumerate(previews) for one in preview.measured]
        self._rows = sorted(rows, key=lambda row: not row[1].conversions)
        texts, shades = [], []
        for at, one in self._rows:
            mapping = previews[at].mapping
            how = "; ".join(dict.fromkeys(map(_described, one.conversions[:5])))
            texts.append((mapping.sheet, one.label, one.unit or AS_IT_IS, how))
            waits = any(own.is_open(mapping.confirmed) for own in one.conversions)
            shades.append(colours.warning_soft if waits else colours.accent_soft)
        self.table.set_rows(texts, shades)
        conversions = (own for _, one in self._rows for own in one.conversions)
        self._show_figures(
            {key: value for own in conversions for key, value in own.figures.items()}
        )

    def confirm_all(self) -> None:
        """The figures are kept as they are shown, also those that were only proposed."""
        rows, figures = self._rows, self._figures()

        def confirmed(position: int, mapping: ImportMapping) -> ImportMapping:
            own = [c for at, one in rows if at == position for c in one.conversions]
            used = {question: figures[question] for one in own for question in one.figures}
            return replace(
                mapping, confirmed=tuple(dict.fromkeys(c.key for c in own)), figures=used
            )

        self.edited.emit(confirmed)

    def _figures(self) -> dict[str, float]:
        for box in self.figures.values():
            box.interpretText()
        return {question: box.value() for question, box in self.figures.items()}

    def _show_figures(self, figures: dict[str, float]) -> None:
        if list(figures) != list(self.figures):
            holder, self.figures = QWidget(), {}
            form = QFormLayout(holder)
            form.setContentsMargins(0, 4, 0, 4)
            form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
            for question, value in figures.items():
                box = self.figures[question] = _FigureBox(decimals=6, maximum=1e9)
                box.setSpecialValueText("Fill in")
                box.setKeyboardTracking(False)
                box.setAccessibleName(question)
                box.setValue(value)
                box.valueChanged.connect(self._take_figures)
                form.addRow(label(question), box)
            self._questions.setWidget(holder)
            self._questions.setFixedHeight(min(holder.sizeHint().height(), 220))
        self._questions.setVisible(bool(figures))

    def _take_figures(self) -> None:
        figures = {question: box.value() for question, box in self.figures.items()}
        self.edited.emit(lambda _, mapping: replace(mapping, figures=figures))

    def _choices(self, row: int) -> list[str]:
        return [AS_IT_IS, *self._rows[row][1].choices]

    def _choose(self, row: int, unit: str) -> None:
        part, measured = self._rows[row]

        def with_unit(position: int, mapping: ImportMapping) -> ImportMapping:
            units = {**mapping.units, measured.label: unit}
            return replace(mapping, units=units) if position == part else mapping

        self.edited.emit(with_unit)


def _described(conversion: Conversion) -> str:
    if not all(conversion.figures.values()):
        return "Fill in the figure above"
    factor, inverse = (
        formats.exact(float(f"{one:.5g}")) for one in (conversion.factor, 1 / conversion.factor)
    )
    step = f"× {factor}" if conversion.factor >= 1 else f"÷ {inverse}"
    if conversion.inverse:
        step = f"{factor} ÷ each figure"
    elif conversion.hourly:
        basis = "÷ Rate" if conversion.result.endswith("unit") else "× Setup time"
        step = basis if conversion.factor == 1 else f"{step} {basis}"
    rounded = ", rounded up," * conversion.rounds_up
    return f"{conversion.unit} {step}{rounded} gives {conversion.result}".removeprefix(
        f"{conversion.unit} " if "'" not in conversion.unit else ""
    )
