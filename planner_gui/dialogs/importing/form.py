"""The import assistant's questions: what a sheet holds, and in which columns."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from planner_gui.common.escaping import tooltip
from planner_gui.widgets.controls import label
from solver_core.files.mapping.guess import CONTENTS
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.tables import fields

BUCKETS = {"Days": "day", "Weeks (Monday to Sunday)": "week", "Months": "month"}
DECIMALS = {"As the cells show": None, "1,234.5": ".", "1.234,5": ","}
DATE_ORDERS = {"As the cells show": None, "Day/month/year": True, "Month/day/year": False}
MODES = {"Update, and keep the rest": False, "Replace the table": True}
SECOND_NAME_HELP = "For a product that is named by two columns, such as article and size."
LAST_SHEET_ROW = 1_048_576


class ImportForm(QWidget):
    """The controls with which the user describes one sheet.

    `show_mapping` sets the answers without a signal. Only the user's changes are announced.
    """

    sheet_chosen = Signal()
    layout_chosen = Signal()  # the columns must be looked for again
    heading_row_chosen = Signal()
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._shown = ImportMapping(fields.DEMAND.name, "grid")
        self.sheet, self.content = _combo({}), _combo(CONTENTS)
        self.heading_row = QSpinBox(minimum=1, maximum=LAST_SHEET_ROW)
        self.heading_row.setKeyboardTracking(False)
        self.transposed = QCheckBox("Headings run down the side")
        self.pickers: dict[str, QComboBox] = {}
        self.second_name: QComboBox | None = None
        self.across = QListWidget()
        self.across.setFixedHeight(104)
        self.bucket, self.decimal = _combo(BUCKETS), _combo(DECIMALS)
        self.day_first, self.mode = _combo(DATE_ORDERS), _combo(MODES)
        self.mode.setToolTip(
            tooltip(
                "Update changes only what the file lists. Replace also removes the other rows. "
                "Either way, the table keeps its values in columns that the file does not have."
            )
        )
        self.adds_names = QCheckBox("Add new products and machines")

        self._top, self._columns, self._options = forms = (_form(), _form(), _form())
        _add_row(self._top, "&Sheet", self.sheet)
        _add_row(self._top, "It &holds", self.content)
        _add_row(self._top, "Headings in &row", self.heading_row)
        _add_row(self._top, "", self.transposed)
        for text, widget in (
            ("Periods", self.across),
            ("Add &up into", self.bucket),
            ("&Dates", self.day_first),
            ("&Numbers", self.decimal),
            ("&Existing data", self.mode),
            ("", self.adds_names),
        ):
            _add_row(self._options, text, widget)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 10, 0)
        titles = ("1. What is on the sheet?", "2. Which column is which?", "3. How is it read?")
        for title, form in zip(titles, forms, strict=True):
            column.addWidget(label(title, "heading"))
            column.addLayout(form)
            column.addSpacing(8)
        column.addStretch()

        self.sheet.activated.connect(self.sheet_chosen)
        self.content.activated.connect(self.layout_chosen)
        self.transposed.clicked.connect(self.layout_chosen)
        self.heading_row.valueChanged.connect(self.heading_row_chosen)
        for combo in (self.bucket, self.decimal, self.day_first, self.mode):
            combo.activated.connect(self.edited)
        self.adds_names.clicked.connect(self.edited)
        self.across.itemChanged.connect(self.edited)

    def show_mapping(self, mapping: ImportMapping, names: list[str]) -> None:
        """`names` are the sheet's columns."""
        self._shown = mapping
        self.blockSignals(True)
        self.content.setCurrentIndex(list(CONTENTS.values()).index((mapping.table, mapping.form)))
        self.heading_row.setValue(mapping.heading_row + 1)
        self.transposed.setChecked(mapping.transposed)
        self.adds_names.setChecked(mapping.adds_names)
        for combo, options, value in (
            (self.bucket, BUCKETS, mapping.bucket),
            (self.decimal, DECIMALS, mapping.decimal),
            (self.day_first, DATE_ORDERS, mapping.day_first),
            (self.mode, MODES, mapping.replaces),
        ):
            combo.setCurrentIndex(list(options.values()).index(value))
        self._show_columns(mapping, names)
        self._options.setRowVisible(self.across, mapping.shape.period_field is not None)
        self._options.setRowVisible(self.bucket, mapping.form == "orders")
        self._options.setRowVisible(self.day_first, mapping.target.period_field is not None)
        _retitle(self._options, self.across, "Machines" if mapping.form == "matrix" else "Periods")
        _retitle(
            self._top, self.heading_row, f"Headings in {'column' if mapping.transposed else '&row'}"
        )
        self.blockSignals(False)

    def lock_details(self, locked: bool) -> None:
        """While the columns are being looked for, the later steps still show the old ones."""
        for form in (self._columns, self._options):
            for row in range(form.rowCount()):
                item = form.itemAt(row, QFormLayout.ItemRole.FieldRole)
                if item and (widget := item.widget()):
                    widget.setEnabled(not locked)

    def chosen_layout(self) -> ImportMapping:
        """The answers of the first step alone."""
        table, form = CONTENTS[self.content.currentText()]
        return ImportMapping(table, form, transposed=self.transposed.isChecked())

    def mapping(self) -> ImportMapping:
        columns: dict[str, tuple[str, ...]] = {
            field: (picker.currentText(),)
            for field, picker in self.pickers.items()
            if picker.currentIndex() > 0
        }
        if (
            fields.PRODUCT.label in columns
            and self.second_name
            and self.second_name.currentIndex() > 0
        ):
            columns[fields.PRODUCT.label] += (self.second_name.currentText(),)
        used = {name for names in columns.values() for name in names}
        wide = self._shown.shape.period_field is not None
        skipped = tuple(
            item.text()
            for item in map(self.across.item, range(self.across.count()))
            if item.text() not in used and not (wide and item.checkState() == Qt.CheckState.Checked)
        )
        return replace(
            self._shown,
            columns=columns,
            skipped=skipped,
            bucket=BUCKETS[self.bucket.currentText()],
            decimal=DECIMALS[self.decimal.currentText()],
            day_first=DATE_ORDERS[self.day_first.currentText()],
            replaces=MODES[self.mode.currentText()],
            adds_names=self.adds_names.isChecked(),
        )

    def _show_columns(self, mapping: ImportMapping, names: list[str]) -> None:
        labels = [field.label for field in mapping.shape.fields]
        if labels != list(self.pickers):
            self._make_pickers(mapping)
        for field in mapping.shape.fields:
            chosen = mapping.columns.get(field.label, ())
            blank = "Choose a column…" if field in mapping.needed else "Not in this sheet"
            _fill(self.pickers[field.label], blank, names, chosen[:1])
        if self.second_name:
            _fill(
                self.second_name,
                "No second column",
                names,
                mapping.columns.get(fields.PRODUCT.label, ())[1:],
            )
        used = {name for own in mapping.columns.values() for name in own}
        if names != [self.across.item(index).text() for index in range(self.across.count())]:
            self.across.clear()
            for name in names:
                QListWidgetItem(name, self.across)
        for index, name in enumerate(names):
            skipped = name in mapping.skipped and mapping.shape.period_field is not None
            item = self.across.item(index)
            item.setCheckState(Qt.CheckState.Unchecked if skipped else Qt.CheckState.Checked)
            item.setHidden(name in used)

    def _make_pickers(self, mapping: ImportMapping) -> None:
        while self._columns.rowCount():
            self._columns.removeRow(0)
        self.pickers, self.second_name = {}, None
        chain: list[QWidget] = [self.transposed]

        def add(title: str, help_text: str) -> QComboBox:
            picker = _combo({})
            picker.setToolTip(tooltip(help_text))
            picker.activated.connect(self.edited)
            _add_row(self._columns, title, picker)
            chain.append(picker)
            return picker

        for field in mapping.shape.fields:
            self.pickers[field.label] = add(field.label, field.help)
            if field.label == fields.PRODUCT.label:
                self.second_name = add("joined with", SECOND_NAME_HELP)
        for first, second in pairwise(chain):
            self.setTabOrder(first, second)


def _add_row(form: QFormLayout, text: str, widget: QWidget) -> None:
    """The three steps' labels are equally wide, so that their fields line up."""
    title = label(text)
    title.setBuddy(widget)
    title.setFixedWidth(
        title.fontMetrics().horizontalAdvance(fields.OVERTIME_PRODUCTIVITY.label) + 4
    )
    form.addRow(title, widget)


def _combo(options: Mapping[str, object]) -> QComboBox:
    combo = QComboBox()
    combo.addItems(list(options))
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMaxVisibleItems(20)
    return combo


def _fill(combo: QComboBox, blank: str, names: list[str], chosen: tuple[str, ...]) -> None:
    combo.clear()
    combo.addItems([blank, *names])
    combo.setCurrentIndex(names.index(chosen[0]) + 1 if chosen and chosen[0] in names else 0)


def _form() -> QFormLayout:
    form = QFormLayout()
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def _retitle(form: QFormLayout, widget: QWidget, text: str) -> None:
    form.labelForField(widget).setProperty("text", text)
