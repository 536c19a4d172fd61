"""The editable tables. They may hold wrong input; every edit makes a new value."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from solver_core.domain.problems import Problem, cell_name
from solver_core.domain.setups import CLSP, SETUP_RULES, SetupRule
from solver_core.tables import fields
from solver_core.tables.fields import Field, Sheet

# Text in a number's column is input that could not be understood: it is kept, and reported.
Cell = str | float | None
Row = tuple[Cell, ...]


@dataclass(frozen=True)
class Tables:
    """Every row holds all of its sheet's fields in declared order, then one cell per period."""

    periods: tuple[str, ...] = ()
    sheets: Mapping[str, tuple[Row, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # An absent sheet and an empty one must compare equal.
        every = {sheet.name: self.sheets.get(sheet.name, ()) for sheet in fields.SHEETS}
        object.__setattr__(self, "sheets", every)

    def rows(self, sheet: Sheet) -> tuple[Row, ...]:
        return self.sheets[sheet.name]

    def headers(self, sheet: Sheet) -> tuple[str, ...]:
        labels = tuple(column.label for column in sheet.fields)
        return labels + self.periods if sheet.period_field else labels

    def with_rows(self, sheet: Sheet, rows: Iterable[Row]) -> "Tables":
        return replace(self, sheets={**self.sheets, sheet.name: tuple(rows)})

    def setting(self, setting: Field) -> Cell:
        """The setting's cell, or its default if that is blank."""
        for name, value in self.rows(fields.SETTINGS):
            if name == setting.label and value is not None:
                return value
        return setting.default

    def with_setting(self, setting: Field, value: Cell) -> "Tables":
        rows = {row[0]: index for index, row in enumerate(self.rows(fields.SETTINGS))}
        changed = list(self.rows(fields.SETTINGS))
        position = rows.get(setting.label, len(changed))
        changed[position : position + 1] = [(setting.label, value)]
        return self.with_rows(fields.SETTINGS, changed)


def setup_rule_of(tables: Tables) -> SetupRule:
    """The Model setting's rule; while that cell is wrong, the default's."""
    rule = SETUP_RULES.get(str(tables.setting(fields.MODEL)), CLSP)
    return rule.with_carry_over() if tables.setting(fields.CARRY_OVER) == "yes" else rule


def field_at(sheet: Sheet, row: Row, column: int) -> Field:
    """The field that governs a cell. In Settings and By period, the row's first cell names it."""
    if sheet is fields.SETTINGS and column == 1:
        return next((one for one in fields.SETTING_FIELDS if one.label == row[0]), fields.VALUE)
    if column < len(sheet.fields) or sheet.period_field is None:
        return sheet.fields[column]
    if sheet is fields.BY_PERIOD and row[0] in fields.BY_PERIOD_FIELDS:
        return fields.BY_PERIOD_FIELDS[row[0]][1]
    return sheet.period_field


def is_blank(row: Row) -> bool:
    return all(cell is None for cell in row)


def is_unlimited(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().casefold() == fields.UNLIMITED


def suppliers_in(tables: Tables) -> set[Cell]:
    """The machines whose Capacity is unlimited."""
    column = fields.MACHINES.column(fields.CAPACITY)
    return {row[0] for row in tables.rows(fields.MACHINES) if is_unlimited(row[column])}


def filled_rows(tables: Tables, sheet: Sheet) -> Iterator[tuple[int, Row]]:
    return ((index, row) for index, row in enumerate(tables.rows(sheet)) if not is_blank(row))


def product_labels(tables: Tables, field: Field) -> dict[str, str]:
    """A text column of Products, by product, where it is filled."""
    column, rows = fields.PRODUCTS.column(field), tables.rows(fields.PRODUCTS)
    return {str(row[0]): str(row[column]) for row in rows if None not in (row[0], row[column])}


def problem_at(sheet: Sheet, row: int, column: int, message: str, warning: bool = False) -> Problem:
    place = f"{sheet.name}!{cell_name(row + 1, column)}"
    return Problem(message, place, sheet.name, row, column, warning)
