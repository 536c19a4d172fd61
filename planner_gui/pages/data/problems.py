"""The list of what is wrong with the data."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from planner_gui.common import formats
from planner_gui.common.escaping import tooltip
from planner_gui.widgets import theme
from planner_gui.widgets.controls import label
from planner_gui.widgets.icons import icon
from planner_gui.widgets.panels import Card
from solver_core.domain.problems import Problem
from solver_core.tables import fields
from solver_core.tables.editable import Tables

MOST_LISTED = 200


def problem_icon(warning: bool) -> QIcon:
    colours = theme.colours()
    return icon("warning", colours.warning) if warning else icon("error", colours.danger)


class ProblemList(Card):
    """Lists the errors and warnings in the data. Choosing one leads to its cell."""

    chosen = Signal(object)  # the Problem to show
    opened = Signal(object)  # the Problem to correct

    def __init__(self) -> None:
        super().__init__()
        self.listed: list[Problem] = []
        self.heading = label(role="link")
        self.list = QListWidget()
        self.list.setUniformItemSizes(True)
        self.list.setIconSize(QSize(16, 16))
        self.list.setObjectName("problems")
        self.list.setAccessibleName("Problems in the data")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setMinimumHeight(30)
        self.list.currentRowChanged.connect(self._choose)
        self.list.clicked.connect(self._open)
        self.list.activated.connect(self._open)
        self.body.setContentsMargins(12, 8, 8, 6)
        self.body.addWidget(self.heading)
        self.body.addWidget(self.list)

    def show_problems(self, problems: Sequence[Problem], tables: Tables) -> None:
        self.listed = list(problems[:MOST_LISTED])
        warnings = sum(problem.warning for problem in problems)
        errors = len(problems) - warnings
        parts = [f"{formats.counted(errors, 'problem')} to correct before planning"] * bool(errors)
        parts += [f"{formats.counted(warnings, 'warning')} to look at"] * bool(warnings)
        cut = f". The first {MOST_LISTED} are listed" if len(problems) > MOST_LISTED else ""
        self.heading.setText(", ".join(parts) + cut)
        self.list.blockSignals(True)
        self.list.clear()
        for problem in self.listed:
            where = _place(problem, tables)
            text = f"{where}: {problem.message}" if where else problem.message
            item = QListWidgetItem(problem_icon(problem.warning), " ".join(text.split()), self.list)
            item.setToolTip(tooltip(text))
        self.list.blockSignals(False)
        self.setVisible(bool(problems))

    def point_at(self, problem: Problem) -> None:
        if problem in self.listed:
            self.list.setCurrentRow(self.listed.index(problem))

    def _choose(self, row: int) -> None:
        if row >= 0 and self.list.hasFocus():
            self.chosen.emit(self.listed[row])

    def _open(self) -> None:
        if self.list.currentRow() >= 0:
            self.opened.emit(self.listed[self.list.currentRow()])


def _place(problem: Problem, tables: Tables) -> str:
    """In the table's own words: its rows are numbered, but its columns have no letters."""
    sheet = fields.SHEET_BY_NAME.get(problem.sheet or "")
    if sheet is None or problem.row is None or problem.column is None:
        return problem.place
    rows, headers = tables.rows(sheet), tables.headers(sheet)
    if problem.row >= len(rows) or problem.column >= len(headers):
        return sheet.name
    name = rows[problem.row][0]
    if sheet is fields.SETTINGS:
        return sheet.name
    named = f" ({name})" if name and problem.column else ""
    return f"{sheet.name}, row {problem.row + 1}{named}, {headers[problem.column]}"
