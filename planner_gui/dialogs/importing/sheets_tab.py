"""The file's sheets, and for the chosen one its questions, its cells and its result."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QFrame,
    QHBoxLayout,
    QListWidget,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from planner_gui.common import formats
from planner_gui.common.escaping import tooltip
from planner_gui.dialogs.importing.choice_table import ChoiceTable
from planner_gui.dialogs.importing.form import NOTHING, ImportForm
from planner_gui.tables.report import CellStyle, ReportTable
from planner_gui.widgets import theme
from planner_gui.widgets.controls import button, label
from planner_gui.widgets.panels import Banner
from solver_core.domain.problems import cell_name
from solver_core.files.mapping.contents import TITLES, Content
from solver_core.files.mapping.preview import Preview, Sample
from solver_core.tables.checks import cell_fault
from solver_core.tables.editable import field_at
from solver_core.tables.fields import VALUE

MOST_PROBLEMS_SHOWN = 200
MOST_SHEETS_IN_SIGHT = 8


class SheetsTab(QWidget):
    """A row of `sheets` is one thing that is read from a sheet, or a sheet that is not read."""

    row_chosen = Signal()
    again_requested = Signal()

    def __init__(self, contents: Mapping[str, Content]) -> None:
        super().__init__()
        self.sheets = ChoiceTable("Sheets", ("Sheet", "It holds", "State"))
        self.sheets.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.sheets.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.sheets.currentCellChanged.connect(self._announce_row)
        self.form = ImportForm(contents)
        self.again = button("Read &something else from this sheet too", self.again_requested.emit)
        self.again.setToolTip(tooltip("For a sheet with a product's stock and its costs, say."))
        self.source, self.outcome = ReportTable(), ReportTable()
        self.source_title, self.outcome_title = label(role="heading"), label(role="heading")
        self.banner = Banner()
        self.problems = QListWidget()
        self.problems.setWordWrap(True)
        self.problems.setFixedHeight(76)
        self.problems.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.problems.hide()
        self._arrange()

    def _arrange(self) -> None:
        questions = QScrollArea(widgetResizable=True)
        questions.setWidget(self.form)
        questions.setFrameShape(QFrame.Shape.NoFrame)
        questions.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        left = QWidget()
        left.setFixedWidth(self.fontMetrics().averageCharWidth() * 84)
        column = QVBoxLayout(left)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.sheets)
        column.addWidget(questions, 1)
        top = QHBoxLayout()
        top.addWidget(self.source_title, 1)
        top.addWidget(self.again)
        views = QVBoxLayout()
        views.addLayout(top)
        views.addWidget(self.source, 1)
        views.addWidget(self.outcome_title)
        views.addWidget(self.outcome, 1)
        views.addWidget(self.banner)
        views.addWidget(self.problems)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 4, 0, 0)
        row.addWidget(left)
        row.addLayout(views, 1)

    def _announce_row(self, row: int, _: int, before: int) -> None:
        if row != before:
            self.row_chosen.emit()

    def show_list(self, rows: Sequence[tuple[str, Preview | None]], current: int) -> None:
        states = [_state(preview) for _, preview in rows]
        texts = [
            (title, TITLES[preview.mapping.content] if preview else NOTHING, state)
            for (title, preview), (state, _) in zip(rows, states, strict=True)
        ]
        table = self.sheets
        table.blockSignals(True)
        table.set_rows(texts, [shade for _, shade in states])
        table.setCurrentCell(current, 0)
        table.blockSignals(False)
        letter = self.fontMetrics().averageCharWidth()
        table.setColumnWidth(0, 22 * letter)
        table.setColumnWidth(1, 44 * letter)
        lines = min(len(rows), MOST_SHEETS_IN_SIGHT) * table.verticalHeader().defaultSectionSize()
        table.setFixedHeight(lines + table.horizontalHeader().sizeHint().height() + 2)

    def show_sheet(self, sample: Sample, preview: Preview | None) -> None:
        self.form.setEnabled(True)
        self.form.show_preview(preview, sample)
        self.source_title.setText(f"The sheet {sample.grid.name}")
        self.again.setEnabled(preview is not None)
        self._show_source(sample, preview)
        self._show_outcome(preview)
        self._show_problems(preview)

    def show_failure(self, message: str) -> None:
        self.banner.show_message(message, "danger")
        self.problems.hide()
        for table in (self.source, self.outcome):
            table.set_rows([], [])

    def _show_source(self, sample: Sample, preview: Preview | None) -> None:
        colours, mapping = theme.colours(), preview.mapping if preview else None
        used = mapping.columns.items() if mapping else ()
        meanings = {name: field for field, names in used for name in names}
        columns, lines = list(sample.columns), list(sample.rows)
        wrong = {problem.place: problem for problem in preview.problems} if preview else {}

        def style(row: int, position: int) -> CellStyle | None:
            if position == 0 or mapping is None:
                return CellStyle(foreground=colours.muted)
            line, column = lines[row], columns[position - 1]
            if problem := wrong.get(sample.grid.place(line, column)):
                mild = problem.warning or problem not in (preview.faults if preview else ())
                colour = colours.warning_soft if mild else colours.danger_soft
                return CellStyle(background=colour, tip=problem.message)
            if line < mapping.heading_row or sample.columns[column] in mapping.skipped:
                return CellStyle(foreground=colours.muted)
            heading = line == mapping.heading_row
            return CellStyle(background=colours.accent_soft, bold=True) if heading else None

        def title(index: int, is_row: bool) -> str:
            return str(index + 1) if is_row != sample.grid.flipped else cell_name(0, index)[:-1]

        headers = [
            title(column, False) + (f" → {meanings[name]}" if name in meanings else "")
            for column, name in sample.columns.items()
        ]
        rows = [(title(line, True), *cells) for line, cells in sample.rows.items()]
        self.source.set_rows(["", *headers], rows, style=style)
        for at in range(1, len(headers) + 1):  # the heading row is bold
            self.source.setColumnWidth(at, round(1.12 * self.source.columnWidth(at)))

    def _show_outcome(self, preview: Preview | None) -> None:
        self.outcome_title.setText(f"{preview.mapping.table} after this sheet" if preview else "")
        self.outcome.setVisible(preview is not None)
        if preview is None or preview.changes is None:
            self.outcome.set_rows([], [])
            return
        sheet, changes, colours = preview.mapping.target, preview.changes, theme.colours()
        rows, headers = changes.rows, changes.headers

        def style(row: int, column: int) -> CellStyle | None:
            if column not in changes.cells.get(row, ()):
                return None
            cell, field = rows[row][column], field_at(sheet, rows[row], column)
            wrong = cell is not None and field is not VALUE and cell_fault(field, cell)
            return CellStyle(background=colours.danger_soft if wrong else colours.good_soft)

        def figure(value: float) -> str:
            return formats.exact(float(f"{value:.7g}"))

        self.outcome.set_rows(headers, rows, dict.fromkeys(range(len(headers)), figure), style)
        for column in range(len(headers)):
            unused = column < len(sheet.fields) and all(row[column] is None for row in rows)
            self.outcome.setColumnHidden(column, unused and column > 0)

    def _show_problems(self, preview: Preview | None) -> None:
        listed = sorted(preview.problems, key=lambda problem: problem.warning) if preview else []
        self.problems.clear()
        self.problems.addItems([str(problem) for problem in listed[:MOST_PROBLEMS_SHOWN]])
        self.problems.setVisible(bool(preview and preview.changes and listed))
        if preview is None:
            self.banner.show_message("This sheet is not imported. To import it, say what it holds.")
        elif preview.changes is None:
            self.banner.show_message("\n".join(map(str, listed)), "warning")
        elif preview.faults:
            count = formats.counted(len(preview.faults), "problem")
            self.banner.show_message(f"{count} to mend first, here or in the file:", "danger")
        else:
            self.banner.show_message(preview.changes.summary, "warning" if listed else "good")


def _state(preview: Preview | None) -> tuple[str, str | None]:
    colours = theme.colours()
    if preview is None:
        return "", None
    if preview.faults:
        return formats.counted(len(preview.faults), "problem"), colours.danger_soft
    if preview.asks_units:
        return "Confirm units", colours.warning_soft
    if preview.problems:
        return formats.counted(len(preview.problems), "remark"), colours.warning_soft
    return "Ready", colours.good_soft
