"""Reads checked tables as arrays, with defaults and the By period overrides applied."""

from collections import defaultdict

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints
from solver_core.domain.problems import Problem
from solver_core.tables import fields
from solver_core.tables.editable import (
    Cell,
    Row,
    Tables,
    filled_rows,
    is_unlimited,
    problem_at,
    setup_rule_of,
)
from solver_core.tables.fields import Field, Sheet


class Values:
    """A blank without a default reads as NaN. Faults found on the way gather in `problems`."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.setup_rule = setup_rule_of(tables)
        self.model = self.setup_rule.name
        self.problems: list[Problem] = []
        self.rows = {sheet.name: list(filled_rows(tables, sheet)) for sheet in fields.PLANT_SHEETS}
        self.products = tuple(str(row[0]) for _, row in self.rows[fields.PRODUCTS.name])
        self.machines = tuple(str(row[0]) for _, row in self.rows[fields.MACHINES.name])
        self._product: dict[Cell, int] = {name: i for i, name in enumerate(self.products)}
        self._machine: dict[Cell, int] = {name: i for i, name in enumerate(self.machines)}
        pairs = [row for _, row in self.rows[fields.COSTS.name]]
        # The product and machine of each row; −1 where the sheet has no such column.
        self.keys: dict[str, tuple[Ints, Ints]] = {
            fields.PRODUCTS.name: (np.arange(len(self.products)), np.full(len(self.products), -1)),
            fields.MACHINES.name: (np.full(len(self.machines), -1), np.arange(len(self.machines))),
            fields.COSTS.name: (
                np.array([self._product[row[0]] for row in pairs]),
                np.array([self._machine[row[1]] for row in pairs]),
            ),
        }
        self._overrides: dict[Cell, list[tuple[int, Row]]] = defaultdict(list)
        for index, row in self.rows[fields.BY_PERIOD.name]:
            if self._is_read(index, row):
                self._overrides[row[0]].append((index, row))

    def row_of(self, sheet: Sheet, name: str) -> int:
        return next(index for index, row in self.rows[sheet.name] if row[0] == name)

    def column(self, sheet: Sheet, field: Field) -> Floats:
        position, read = sheet.column(field), self.model in field.models
        cells = [row[position] for _, row in self.rows[sheet.name]]
        if field.unlimited or not read:
            cells = [_number(field, cell, read) for cell in cells]
        return np.array([field.default if cell is None else cell for cell in cells], dtype=float)

    def grid(self, sheet: Sheet) -> Floats:
        """A products × periods sheet, in the order of Products."""
        grid = np.full((len(self.products), len(self.tables.periods)), np.nan)
        for _, row in self.rows[sheet.name]:
            grid[self._product[row[0]]] = np.array(row[1:], dtype=float)
        return grid

    def by_period(self, sheet: Sheet, field: Field, usual: Floats | None = None) -> Floats:
        """A column as rows × periods. Equally specific overrides must not disagree.

        `usual` stands in for its blank cells.
        """
        values = np.repeat(self.column(sheet, field)[:, None], len(self.tables.periods), axis=1)
        if usual is not None:
            blank = [row[sheet.column(field)] is None for _, row in self.rows[sheet.name]]
            values[blank] = usual[blank]
        set_by = np.full(values.shape, -1)
        for index, row in sorted(self._overrides[field.label], key=lambda one: _blanks(one[1])):
            targets = np.flatnonzero(self._targets(sheet, index, row))
            cells = np.array([_number(field, cell) for cell in row[3:]], dtype=float)
            filled = ~np.isnan(cells)
            clash = filled & (set_by[targets] == _blanks(row)) & (values[targets] != cells)
            if clash.any():
                message = (
                    f"Another row, just as specific, gives a different {field.label} here. "
                    "Clear one, or add a row that names both product and machine."
                )
                column = 3 + int(clash.any(axis=0).argmax())
                self.problems.append(problem_at(fields.BY_PERIOD, index, column, message))
            free = filled & (set_by[targets] < 0)
            values[targets] = np.where(free, cells, values[targets])
            set_by[targets] = np.where(free, _blanks(row), set_by[targets])
        return values

    def _targets(self, sheet: Sheet, index: int, row: Row) -> Flags:
        products, machines = self.keys[sheet.name]
        targets = np.ones(len(products), dtype=bool)
        if row[1] is not None:
            targets &= products == self._product[row[1]]
        if row[2] is not None:
            targets &= machines == self._machine[row[2]]
        if not targets.any():
            column = 1 if row[1] is not None and sheet is not fields.PRODUCTS else 2
            message = f"{row[0]} does not depend on this name. Clear the cell."
            if sheet is fields.COSTS:
                message = "Costs has no row that this one applies to. Add it, or delete this row."
            self.problems.append(problem_at(fields.BY_PERIOD, index, column, message))
        return targets

    def _is_read(self, index: int, row: Row) -> bool:
        _, field = fields.BY_PERIOD_FIELDS[str(row[0])]
        if self.model not in field.models and any(row[3:]):
            message = f"A {self.model} ignores {field.label}."
            if field is fields.CAPACITY:
                message = "A DLSP reads only a Capacity of 0, which stops the machine."
            self.problems.append(problem_at(fields.BY_PERIOD, index, 0, message, warning=True))
        return self.model in field.models or field is fields.CAPACITY


def _number(field: Field, cell: Cell, read: bool = True) -> Cell:
    return np.inf if field.unlimited and is_unlimited(cell) else cell if read else None


def _blanks(row: Row) -> int:
    return row[1:3].count(None)
