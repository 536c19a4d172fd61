"""Edits Changeovers as a from-to matrix, and chooses which one."""

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import QApplication, QComboBox, QHBoxLayout, QWidget

from planner_gui.common import formats
from planner_gui.pages.data.matrix_model import MatrixModel, Slice
from planner_gui.tables.sheet_view import SheetView
from solver_core.domain.problems import InputError
from solver_core.files.factory.matrix import pasted_matrices
from solver_core.files.layout.cells import parse_cell, pasted_mark, split_pasted
from solver_core.tables import edits, fields
from solver_core.tables.editable import Tables, filled_rows, setup_rule_of
from solver_core.tables.lists.changeover_rows import AMOUNTS, with_amounts

BY_PRODUCT, BY_FAMILY, LIST = "Matrix of products", "Matrix of families", "List"
ALL_MACHINES = "All machines"
_PASTE = "Paste into Changeovers"


class MatrixView(SheetView):
    """A block that is pasted with its names goes where they say, and one without at the cursor."""

    def __init__(self, model: MatrixModel) -> None:
        super().__init__(model)
        self.matrix = model
        self.setAccessibleName("Changeover matrix")
        self.verticalHeader().hide()
        self.go_to(0, min(2, model.columnCount() - 1))

    def selected_rows(self) -> list[int]:
        return []

    def copy(self, with_headers: bool = False) -> None:
        super().copy(with_headers or 0 in self.selected_block()[1])

    def paste(self) -> None:
        block = split_pasted(QApplication.clipboard().text())
        try:
            if block and not self._paste_by_names(block):
                self._paste_by_position(block)
        except InputError as error:
            self.matrix.workspace.refuse("Paste", error)

    def _paste_by_names(self, block: list[list[str]]) -> bool:
        model, (amount, machine, _) = self.matrix, self.matrix.slice
        read = pasted_matrices(block, model.tables, amount, machine, QLocale().decimalPoint())
        if read is None:
            return False
        tables, said = model.tables, []
        for field in AMOUNTS:
            if cells := {one.key: one.value for one in read.entries if one.field is field}:
                tables = with_amounts(tables, field, cells)
                said.append(formats.counted(len(cells), field.label.lower()))
        model.document.edit_tables(_PASTE, tables)
        model.sync()
        remarks = [problem.message for problem in read.problems]
        remarks += [
            f"The times are in {one.unit} and were not converted, so Capacity must be too."
            for one in read.stated
            if one.field is fields.CHANGEOVER_TIME and one.unit != "hours"
        ]
        unseen = any(
            (one.field, one.key[0]) != (amount, machine) or {*one.key[1:]} - {*model.headers}
            for one in read.entries
        )
        text = f"Pasted {' and '.join(said) or 'nothing'}."
        model.workspace.notify(text + " Some are in another matrix: see the list." * unseen)
        if remarks:
            model.workspace.ask("Paste", "\n".join([text, *remarks]), "OK")
        return True

    def _paste_by_position(self, block: list[list[str]]) -> None:
        model, (rows, columns) = self.matrix, self.selected_block()
        top, left = min(rows, default=0), min(columns, default=1)
        height, width = len(block), max(map(len, block))
        if (height, width) == (1, 1):
            self.fill_with(block[0][0])
            return
        if not left:
            names = [model.copied(row, 0) for row in range(top, model.rowCount())]
            left = int([line[0].strip() for line in block] != names[:height])
        if top + height > model.rowCount() or left + width > model.columnCount():
            raise InputError(
                f"The copied block of {height} × {width} cells does not fit from here. Start "
                "further up or left, or copy it together with its products or families."
            )
        texts = {
            (model.order[top + down], left + across): text
            for down, line in enumerate(block)
            for across, text in enumerate(line)
            if left + across
        }
        mark = pasted_mark(texts.values(), QLocale().decimalPoint())
        amount = model.slice.amount
        model.write(_PASTE, {at: parse_cell(text, amount, mark) for at, text in texts.items()})


class MatrixChooser(QWidget):
    """The list or a matrix; and for a matrix, time or cost, and the machine."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.form, self.amount, self.machine = QComboBox(), QComboBox(), QComboBox()
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        names = ("Time or cost", "Machine", "Show as")
        for box, name in zip((self.amount, self.machine, self.form), names, strict=True):
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.currentIndexChanged.connect(self.changed)
            row.addWidget(box)

    @property
    def slice(self) -> Slice | None:
        """None while the list is on show."""
        if self.form.currentText() == LIST:
            return None
        amount = next(one for one in AMOUNTS if one.label == self.amount.currentText())
        machine = self.machine.currentText() if self.machine.currentIndex() else None
        return Slice(amount, machine, self.form.currentText() == BY_FAMILY)

    def follow(self, tables: Tables, fresh: bool = False) -> None:
        """Offers what the tables have. If `fresh`, it starts on the matrix of their first row."""
        families, model = edits.families_in(tables), setup_rule_of(tables).name
        machines = list(dict.fromkeys(edits.names_in(tables, fields.MACHINES)))
        amounts = [one for one in AMOUNTS if model in one.models]
        wanted = [box.currentText() for box in (self.form, self.amount, self.machine)]
        if fresh:
            rows = [row for _, row in filled_rows(tables, fields.CHANGEOVERS)]
            pairs = [row for row in rows if None not in row[1:3]]
            form = BY_FAMILY if not pairs or {*pairs[0][1:3]} & {*families} else BY_PRODUCT
            column = fields.CHANGEOVERS.column
            filled = [one.label for one in amounts if any(row[column(one)] for row in rows)]
            machine = str(pairs[0][0] or "") if pairs else ""
            wanted = [LIST if rows and not pairs else form, next(iter(filled), ""), machine]
        offers = (
            (self.form, [BY_PRODUCT, *[BY_FAMILY] * bool(families), LIST]),
            (self.amount, [one.label for one in amounts]),
            (self.machine, [ALL_MACHINES, *machines]),
        )
        for (box, texts), text in zip(offers, wanted, strict=True):
            box.blockSignals(True)
            if texts != list(map(box.itemText, range(box.count()))):
                box.clear()
                box.addItems(texts)
            box.setCurrentIndex(max(box.findText(text), 0))
            box.blockSignals(False)
        for box in (self.amount, self.machine):
            box.setVisible(self.form.currentText() != LIST)
