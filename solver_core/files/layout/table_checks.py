"""Checks one table by itself, for input that is not a whole plant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solver_core.domain.problems import MOST_SUGGESTIONS, Problem, did_you_mean, errors_in
from solver_core.files.layout.columns import Known
from solver_core.files.layout.table import Table
from solver_core.tables.calendar.joining import join
from solver_core.tables.checks import cell_fault
from solver_core.tables.editable import Row, field_at
from solver_core.tables.edits import home_of
from solver_core.tables.fields import BOTH, VALUE


def checked(table: Table, known: Known, key_width: int) -> Table:
    """Adds wrong cells, names that are not `known`, and rows that repeat the leading key."""
    explained = {problem.place for problem in errors_in(table.problems)}
    found = (*_wrong_cells(table, known), *duplicates(table, key_width))
    problems = [*table.problems, *(one for one in found if one.place not in explained)]
    return replace(table, problems=problems)


def _wrong_cells(table: Table, known: Known) -> Iterator[Problem]:
    sheet, unknown = table.sheet, 0
    for index, row in enumerate(table.rows):
        for column, cell in enumerate(row):
            if column <= len(sheet.fields):
                field = field_at(sheet, row, column)
            fault = None
            if cell is None:
                fault = f"{field.label} is blank. Fill it in." if field.required == BOTH else None
            elif field.kind == "name" and field.label in known and cell not in known[field.label]:
                unknown += 1
                names = sorted(known[field.label]) if unknown <= MOST_SUGGESTIONS else ()
                home = home_of(field)
                where = home.name if home else f"{field.label}s"
                fault = f"'{cell}' is not in {where}.{did_you_mean(str(cell), names)} "
                fault += "Correct it, or add it there."
            elif field is not VALUE:
                fault = cell_fault(field, cell)
            if fault:
                yield Problem(fault, table.place(index, column))


def duplicates(table: Table, width: int) -> Iterator[Problem]:
    first: dict[Row, int] = {}
    for index, row in enumerate(table.rows if width else ()):
        if (twin := first.setdefault(row[:width], index)) != index and row[0] is not None:
            names = ", ".join(f"'{name}'" for name in row[:width] if name)
            message = f"{names} is a duplicate of {table.place(twin, 0)}. Keep one row for it."
            yield Problem(message, table.place(index, 0))


def respelled(table: Table, periods: Sequence[str]) -> Table:
    """The table in the order of time, with the periods that are known under their known labels."""
    joined = join(periods, table.periods)
    table = replace(table, periods=tuple(joined.labels))
    if not periods or len(set(joined.labels)) < len(joined.labels):
        return table.in_time_order()
    doubts = (
        Problem(text, table.period_place(at), warning=mild) for at, text, mild in joined.doubts
    )
    position = {label: index for index, label in enumerate(joined.labels)}
    kept = [label for label in joined.horizon if label in position]
    ordered = table.with_periods(kept, [position[one] for one in kept])
    return replace(ordered, problems=[*table.problems, *doubts])
