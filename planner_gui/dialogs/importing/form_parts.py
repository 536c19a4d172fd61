"""The rows and lists that the assistant's form is made of."""

from collections.abc import Mapping, Sequence

from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from planner_gui.widgets.controls import label
from solver_core.tables import fields


def add_row(form: QFormLayout, text: str, widget: QWidget) -> None:
    """All labels are equally wide, so that the fields of the three forms line up."""
    title = label(text)
    title.setBuddy(widget)
    title.setFixedWidth(
        title.fontMetrics().horizontalAdvance(fields.OVERTIME_PRODUCTIVITY.label) + 4
    )
    form.addRow(title, widget)


def combo_of(options: Mapping[str, object]) -> QComboBox:
    combo = QComboBox()
    combo.addItems(list(options))
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMaxVisibleItems(20)
    return combo


def fill(combo: QComboBox, blank: str, names: Sequence[str], chosen: tuple[str, ...]) -> None:
    combo.clear()
    combo.addItems([blank, *names])
    combo.setCurrentIndex(names.index(chosen[0]) + 1 if chosen and chosen[0] in names else 0)


def chosen_in(combo: QComboBox) -> str:
    return combo.currentText() if combo.currentIndex() > 0 else ""


def new_form() -> QFormLayout:
    form = QFormLayout()
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def retitle(form: QFormLayout, widget: QWidget, text: str) -> None:
    form.labelForField(widget).setProperty("text", text)
