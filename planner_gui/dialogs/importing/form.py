"""The import assistant's questions about one sheet: what it holds, and in which columns."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from planner_gui.common.escaping import tooltip
from planner_gui.dialogs.importing.form_parts import (
    add_row,
    chosen_in,
    combo_of,
    fill,
    new_form,
    retitle,
)
from planner_gui.widgets.controls import label
from solver_core.files.mapping.contents import Content
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.preview import Preview, Sample
from solver_core.tables import fields

NOTHING = "Nothing to import"
BUCKETS = {"Days": "day", "Weeks (Monday to Sunday)": "week", "Months": "month"}
DECIMALS = {"As the cells show": None, "1,234.5": ".", "1.234,5": ","}
DATE_ORDERS = {"As the cells show": None, "Day/month/year": True, "Month/day/year": False}
MODES = {"Update, and keep the rest": False, "Replace the table": True}
STOCK_TIMES = {"At the end of its period": False, "At the start of its period": True}
SECOND_NAME_HELP = "For a product that is named by two columns, such as article and size."
MODE_HELP = (
    "Update changes only what the file lists. Replace also removes the other rows. "
    "Either way, the table keeps its values in columns that the file does not have."
)
LAST_SHEET_ROW = 1_048_576


class ImportForm(QWidget):
    """The controls with which the user describes one sheet.

    `show_preview` sets the answers without a signal. Only the user's changes are announced.
    """

    layout_chosen = Signal()  # the columns must be looked for again
    heading_row_chosen = Signal()
    edited = Signal()

    def __init__(self, contents: Mapping[str, Content]) -> None:
        super().__init__()
        self._contents: dict[str, Content | None] = {NOTHING: None, **contents}
        self._shown = ImportMapping(fields.DEMAND.name, "grid")
        self.content = combo_of(self._contents)
        self.heading_row = QSpinBox(minimum=1, maximum=LAST_SHEET_ROW)
        self.heading_row.setKeyboardTracking(False)
        self.transposed = QCheckBox("Headings run down the side")
        self.pickers: dict[str, QComboBox] = {}
        self.second_name: QComboBox | None = None
        self.across = QListWidget()
        self.across.setFixedHeight(104)
        self.start, self.period, self.opening = combo_of({}), combo_of({}), combo_of(STOCK_TIMES)
        self.start.setToolTip(tooltip("The forecast for earlier periods goes to History."))
        self.bucket, self.decimal = combo_of(BUCKETS), combo_of(DECIMALS)
        self.day_first, self.mode = combo_of(DATE_ORDERS), combo_of(MODES)
        self.mode.setToolTip(tooltip(MODE_HELP))
        self.adds_names = QCheckBox("Add new products and machines")
        self.only, self.adds_up = combo_of({}), QCheckBox("Add up rows of the same product")
        self._kinds: list[tuple[str, ...]] = [()]
        self._top, self._columns, self._options = new_form(), new_form(), new_form()
        self._details = QWidget()
        self._arrange()

        self.content.activated.connect(self.layout_chosen)
        self.transposed.clicked.connect(self.layout_chosen)
        self.heading_row.valueChanged.connect(self.heading_row_chosen)
        for combo in self._details.findChildren(QComboBox):
            combo.activated.connect(self.edited)
        for box in (self.adds_names, self.adds_up):
            box.clicked.connect(self.edited)
        self.across.itemChanged.connect(self.edited)

    def _arrange(self) -> None:
        add_row(self._top, "It &holds", self.content)
        add_row(self._top, "Headings in &row", self.heading_row)
        add_row(self._top, "", self.transposed)
        for text, widget in (
            ("Ro&ws", self.only),
            ("", self.adds_up),
            ("&Plan from", self.start),
            ("Each stoc&k is", self.opening),
            ("Read the peri&od", self.period),
            ("Periods", self.across),
            ("Add &up into", self.bucket),
            ("&Dates", self.day_first),
            ("Nu&mbers", self.decimal),
            ("&Existing data", self.mode),
            ("", self.adds_names),
        ):
            add_row(self._options, text, widget)
        details = QVBoxLayout(self._details)
        details.setContentsMargins(0, 0, 0, 0)
        titles = ("Which column is which?", "How is it read?")
        for title, form in zip(titles, (self._columns, self._options), strict=True):
            details.addSpacing(4)
            details.addWidget(label(title, "heading"))
            details.addLayout(form)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 10, 0)
        column.addLayout(self._top)
        column.addWidget(self._details)
        column.addStretch()

    def show_preview(self, preview: Preview | None, sample: Sample) -> None:
        """Without a preview, the sheet is not imported."""
        self.blockSignals(True)
        content = preview.mapping.content if preview else None
        self.content.setCurrentIndex(list(self._contents.values()).index(content))
        self._details.setVisible(preview is not None)
        self.lock_details(False)
        for widget in (self.heading_row, self.transposed):
            self._top.setRowVisible(widget, preview is not None)
        if preview:
            self._shown = preview.mapping
            self._show_options(preview)
            self._show_kinds(preview.mapping, sample)
            self._show_columns(preview.mapping, list(sample.columns.values()))
        else:
            self.transposed.setChecked(False)
        self.blockSignals(False)

    def _show_options(self, preview: Preview) -> None:
        mapping = preview.mapping
        self.heading_row.setValue(mapping.heading_row + 1)
        self.transposed.setChecked(mapping.transposed)
        self.adds_names.setChecked(mapping.adds_names)
        self.adds_up.setChecked(mapping.adds_up)
        for combo, options, value in (
            (self.bucket, BUCKETS, mapping.bucket),
            (self.decimal, DECIMALS, mapping.decimal),
            (self.day_first, DATE_ORDERS, mapping.day_first),
            (self.mode, MODES, mapping.replaces),
            (self.opening, STOCK_TIMES, mapping.opening),
        ):
            combo.setCurrentIndex(list(options.values()).index(value))
        fill(self.start, "The first period", preview.periods, (mapping.start,))
        found = preview.period and not mapping.period
        usual = f"The one that fits: {preview.period}" if found else "The one that fits"
        fill(self.period, usual, preview.periods, (mapping.period,))
        periodic, whole = mapping.content.wide is not None, not mapping.value
        one_period = periodic and mapping.table in (fields.PRODUCTS.name, "Actuals")
        for widget, shown in (
            (
                self.adds_up,
                mapping.adds_up or (bool(preview.faults) and mapping.content.can_add_up),
            ),
            (self.start, mapping.target is fields.DEMAND),
            (self.opening, one_period and mapping.value.endswith("stock")),
            (self.period, one_period),
            (self.across, mapping.shape.period_field is not None),
            (self.bucket, mapping.form == "orders"),
            (self.day_first, periodic),
            (self.mode, whole and mapping.table != "Actuals" and "per " not in mapping.form),
            (self.adds_names, mapping.table not in (fields.HISTORY.name, "Actuals")),
        ):
            self._options.setRowVisible(widget, shown)
        retitle(self._options, self.across, "Periods" if periodic else "Columns")
        where = "column" if mapping.transposed else "&row"
        retitle(self._top, self.heading_row, f"Headings in {where}")

    def _show_kinds(self, mapping: ImportMapping, sample: Sample) -> None:
        used = {name for own in mapping.columns.values() for name in own}
        kinds = [one for one in sample.kinds(mapping.heading_row) if one[0] not in used]
        self._kinds = list(dict.fromkeys([(), *kinds, mapping.only]))
        self.only.clear()
        self.only.addItems(
            ["Only where {} is {}".format(*one) if one else "All" for one in self._kinds]
        )
        self.only.setCurrentIndex(self._kinds.index(mapping.only))
        self._options.setRowVisible(self.only, len(self._kinds) > 1)

    def lock_details(self, locked: bool) -> None:
        """While the columns are being looked for, the details still show the old ones."""
        self._details.setEnabled(not locked)

    def chosen_layout(self) -> ImportMapping | None:
        """The content alone, if there is one."""
        content, transposed = (
            self._contents[self.content.currentText()],
            self.transposed.isChecked(),
        )
        if content is None:
            return None
        return ImportMapping(
            content.table, content.form, value=content.value, transposed=transposed
        )

    def mapping(self) -> ImportMapping:
        columns: dict[str, tuple[str, ...]] = {
            field: (chosen_in(picker),)
            for field, picker in self.pickers.items()
            if chosen_in(picker)
        }
        if fields.PRODUCT.label in columns and self.second_name and chosen_in(self.second_name):
            columns[fields.PRODUCT.label] += (chosen_in(self.second_name),)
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
            only=self._kinds[self.only.currentIndex()],
            adds_up=self.adds_up.isChecked(),
            start=chosen_in(self.start),
            period=chosen_in(self.period),
            opening=STOCK_TIMES[self.opening.currentText()],
            bucket=BUCKETS[self.bucket.currentText()],
            decimal=DECIMALS[self.decimal.currentText()],
            day_first=DATE_ORDERS[self.day_first.currentText()],
            replaces=MODES[self.mode.currentText()],
            adds_names=self.adds_names.isChecked(),
        )

    def _show_columns(self, mapping: ImportMapping, names: list[str]) -> None:
        if [field.label for field in mapping.shape.fields] != list(self.pickers):
            self._make_pickers(mapping)
        for field in mapping.shape.fields:
            blank = "Choose a column…" if field in mapping.needed else "Not in this sheet"
            fill(self.pickers[field.label], blank, names, mapping.columns.get(field.label, ()))
        if self.second_name:
            second = mapping.columns.get(fields.PRODUCT.label, ())[1:]
            fill(self.second_name, "No second column", names, second)
        used = {name for own in mapping.columns.values() for name in own}
        if names != [self.across.item(index).text() for index in range(self.across.count())]:
            self.across.clear()
            for name in names:
                QListWidgetItem(name, self.across)
        for index, name in enumerate(names):
            # A column that no longer names the product is no period either.
            skipped = name in (*mapping.skipped, *used) and mapping.shape.period_field is not None
            item = self.across.item(index)
            item.setCheckState(Qt.CheckState.Unchecked if skipped else Qt.CheckState.Checked)
            item.setHidden(name in used)

    def _make_pickers(self, mapping: ImportMapping) -> None:
        while self._columns.rowCount():
            self._columns.removeRow(0)
        self.pickers, self.second_name = {}, None
        chain: list[QWidget] = [self.transposed]

        def add(title: str, help_text: str) -> QComboBox:
            picker = combo_of({})
            picker.setToolTip(tooltip(help_text))
            picker.activated.connect(self.edited)
            add_row(self._columns, title, picker)
            chain.append(picker)
            return picker

        for field in mapping.shape.fields:
            self.pickers[field.label] = add(field.label, field.help)
            if field.label == fields.PRODUCT.label:
                self.second_name = add("joined with", SECOND_NAME_HELP)
        for first, second in pairwise(chain):
            self.setTabOrder(first, second)
