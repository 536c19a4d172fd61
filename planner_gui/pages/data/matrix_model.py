"""The rows of Changeovers as a from-to matrix."""

from typing import Any, NamedTuple

from PySide6.QtCore import Qt

from planner_gui.common.errors import contained
from planner_gui.state.workspace import Workspace
from planner_gui.tables import ordered
from planner_gui.tables.ordered import Look
from planner_gui.tables.sheet_model import Cells, SheetModel, cell_text, marked
from planner_gui.widgets import theme
from solver_core.domain.problems import Problem
from solver_core.tables import fields
from solver_core.tables.editable import Cell, Row, Tables, setup_rule_of, suppliers_in
from solver_core.tables.fields import CHANGEOVERS, Field
from solver_core.tables.lists.changeover_rows import (
    Key,
    families_of,
    in_force,
    row_numbers,
    with_amounts,
)

CORNER = "From \\ To"


class Slice(NamedTuple):
    """Which matrix is on show."""

    amount: Field = fields.CHANGEOVER_TIME
    machine: str | None = None
    by_family: bool = False


class MatrixModel(SheetModel):
    """A row for what the machine made last, and a column for what it makes next.

    `rows` hold only the names: a thousand products would have a million cells.
    """

    spare_rows = 0

    def __init__(self, workspace: Workspace) -> None:
        self.slice = Slice()
        self._drawn: object = None
        super().__init__(workspace, CHANGEOVERS)
        self.filter_columns = self.frozen_columns = 1

    def show_slice(self, chosen: Slice) -> None:
        self.slice = chosen
        self.sync()

    def sync(self) -> None:
        tables, problems = self.tables, self.document.problems
        if self._drawn == (self.slice, tables, problems):
            return
        self._drawn = self.slice, tables, problems
        self.setup_rule = setup_rule_of(tables)
        self._listed = tables.rows(CHANGEOVERS)
        self._numbers, self._families = row_numbers(tables), families_of(tables)
        self._problems: dict[int | None, Problem] = {
            one.row: one for one in reversed(problems) if one.sheet == CHANGEOVERS.name
        }
        costs = tables.rows(fields.COSTS)
        self._routes = {row[0]: row for row in costs if row[1] == self.slice.machine}
        names = self._names(tables)
        if (CORNER, *names) != self.headers:
            self.beginResetModel()
            self.rows, self.headers = tuple((name,) for name in names), (CORNER, *names)
            self.order = self.arranged()
            self.endResetModel()
        elif self.order:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.order) - 1, len(names)))

    def _names(self, tables: Tables) -> list[str]:
        """What the machine can make. For all machines: whatever is not only bought."""
        if self.slice.machine:
            made = [name for name in self._families if name in self._routes]
        else:
            selling, costs = suppliers_in(tables), tables.rows(fields.COSTS)
            bought = {row[0] for row in costs} - {row[0] for row in costs if row[1] not in selling}
            made = [name for name in self._families if name not in bought]
        groups = (self._families[name] or name if self.slice.by_family else name for name in made)
        return list(dict.fromkeys(map(str, groups)))

    def key(self, row: int, column: int) -> Key:
        return self.slice.machine, self.headers[row + 1], self.headers[column]

    def _amount(self, number: int | None) -> Cell:
        column = CHANGEOVERS.column(self.slice.amount)
        return None if number is None else self._listed[number][column]

    def row(self, row: int) -> Row:
        keys = (self.key(row, column) for column in range(1, len(self.headers)))
        return (*self.rows[row], *(self._amount(self._numbers.get(key)) for key in keys))

    def cell(self, row: int, column: int) -> Cell:
        if not column:
            return self.headers[row + 1]
        return self._amount(self._numbers.get(self.key(row, column)))

    def copied(self, row: int, column: int) -> str:
        if not column:
            return self.headers[self.order[row] + 1]
        number = self._numbers.get(self.key(self.order[row], column))
        return cell_text(self._amount(number), self.slice.amount)

    def field(self, row: int, column: int) -> Field:
        return self.slice.amount if column else fields.FROM

    def is_used(self, column: int) -> bool:
        return True

    def is_locked(self, row: int, column: int) -> bool:
        return not column or (column == row + 1 and self.headers[column] in self._families)

    def choices(self, row: int, column: int) -> list[str]:
        return []

    def write(self, text: str, cells: Cells, tables: Tables | None = None) -> None:
        amounts = {self.key(*at): cell for at, cell in cells.items() if not self.is_locked(*at)}
        self.document.edit_tables(text, with_amounts(self.tables, self.slice.amount, amounts))
        self.sync()

    def look(self, row: int, column: int) -> Look:
        if not column:
            return Look(self.headers[row + 1], right=False, bold=True)
        if self.is_locked(row, column):
            return Look("", background=theme.colours().window)
        key, amount = self.key(row, column), self.slice.amount
        own, number = self._numbers.get(key), in_force(self._numbers, key, self._families)
        cell = self._usual(key) if number is None else self._amount(number) or 0.0
        look = Look(cell_text(cell, amount, grouped=True), hint=self._amount(own) is None)
        return look if own is None else marked(look, self._problems.get(own))

    def _usual(self, key: Key) -> Cell:
        """The setup in Costs, where that is one figure."""
        field = (
            fields.SETUP_COST if self.slice.amount is fields.CHANGEOVER_COST else fields.SETUP_TIME
        )
        route = self._routes.get(key[2])
        return route[fields.COSTS.column(field)] if route else None

    def advice(self, row: int, column: int) -> str:
        if not column:
            return "A row is what the machine made last, and a column what it makes next."
        if self.is_locked(row, column):
            return "Going on with the same product is no changeover."
        key = self.key(row, column)
        own, number = self._numbers.get(key), in_force(self._numbers, key, self._families)
        if own is not None and own in self._problems:
            return self._problems[own].message
        change = f"From {key[1]} to {key[2]}, on {key[0] or 'every machine'}."
        if own is not None:
            return f"{change} {self.slice.amount.help}"
        if number is None:
            return (
                f"{change} Blank, so the setup in Costs applies, unless a finer matrix says more."
            )
        return f"{change} Blank, so row {number + 1} of the list applies."

    @contained
    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = ordered.DISPLAY
    ) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.headers):
            return None
        if role == ordered.ALIGNMENT:
            return ordered.RIGHT if section else ordered.LEFT
        return self.headers[section] if role == ordered.DISPLAY else None
