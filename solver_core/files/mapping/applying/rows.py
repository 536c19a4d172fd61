"""Sets cells of a table by the key of their row."""

from collections.abc import Collection, Iterable, Mapping

from solver_core.tables import edits
from solver_core.tables.editable import Cell, Row, Tables, filled_rows
from solver_core.tables.fields import HOMES, Sheet

NewCells = Mapping[Row, Mapping[int, Cell]]  # by row key and column


def updated(tables: Tables, sheet: Sheet, cells: NewCells, removed: Collection[Row] = ()) -> Tables:
    """A key that the table lacks gets a row at its end."""
    width = sheet.key_width
    gone = [index for index, row in enumerate(tables.rows(sheet)) if row[:width] in removed]
    tables = edits.delete_rows(tables, sheet, gone)
    present = {row[:width] for _, row in filled_rows(tables, sheet)}
    rest = edits.blank_row(tables, sheet)[width:]
    rows = [*tables.rows(sheet), *(key + rest for key in cells if key not in present)]
    return tables.with_rows(
        sheet,
        (
            tuple(changes.get(column, cell) for column, cell in enumerate(row))
            if (changes := cells.get(row[:width]))
            else row
            for row in rows
        ),
    )


def keys_not_in(tables: Tables, sheet: Sheet, cells: NewCells) -> set[Row]:
    return {row[: sheet.key_width] for row in tables.rows(sheet)} - set(cells)


def with_names(tables: Tables, label: str, names: Iterable[str]) -> Tables:
    """Adds products or machines, in the order given."""
    return updated(tables, HOMES[label], {(name,): {} for name in names})
