"""Gives a table that has been read the project's names in place of its own."""

from dataclasses import replace

from solver_core.domain.listing import name_list
from solver_core.domain.problems import Problem
from solver_core.files.layout.columns import Known
from solver_core.files.layout.table import HEADING, Table
from solver_core.tables import fields
from solver_core.tables.aliases import LEFT_OUT, Aliases, combined, in_force, label_of
from solver_core.tables.editable import Row
from solver_core.tables.edits import home_of
from solver_core.tables.fields import Sheet


def name_columns(sheet: Sheet) -> dict[int, str]:
    """The columns that name a product or a machine, each with "Product" or "Machine"."""
    homes = {column: home_of(field) for column, field in enumerate(sheet.fields)}
    return {column: label_of(home) for column, home in homes.items() if home}


def any_name(known: Known, aliases: Aliases) -> dict[str, set[str]]:
    """Every name by which a row can be recognised."""
    return {label: {*names, *aliases.get(label, ())} for label, names in known.items()}


def aliased(
    table: Table, known: Known, aliases: Aliases, key_width: int, adds_up: bool = False
) -> Table:
    """Rows that an alias gives the same key are `combined`. If it `adds_up`, any such rows are."""
    own = in_force(aliases, known)
    columns = {at: own[label] for at, label in name_columns(table.sheet).items() if own.get(label)}
    if not (columns or adds_up):
        return table
    rows: dict[int, Row] = {}
    first: dict[Row, int] = {}
    written: set[Row] = set()
    problems = list(table.problems)
    for line, old in enumerate(table.rows):
        row = tuple(
            columns[at].get(cell, cell) if at in columns and isinstance(cell, str) else cell
            for at, cell in enumerate(old)
        )
        if any(row[at] == LEFT_OUT for at in columns):
            if table.sheet is fields.DEMAND and any(row[1:]):
                message = (
                    f"'{old[0]}' has demand, but is left out, as chosen in the import assistant."
                )
                problems.append(Problem(message, table.place(line, 0), warning=True))
            continue
        twin = first.setdefault(row[:key_width], line) if key_width else line
        # A row that is written twice stays, to be reported as a duplicate.
        if twin == line or (old[:key_width] in written and not adds_up):
            rows[line] = row
        else:
            ours, theirs = (row, rows[twin]) if row == old else (rows[twin], row)
            rows[twin], clashes = combined(table.sheet, ours, theirs)
            if clashes:
                kept = table.place(line if row == old else twin, 0)
                message = f"This row and {table.place(twin, 0)} are both '{row[0]}', but differ in "
                message += f"{name_list([one.label for one in clashes])}. {kept} counts."
                problems.append(Problem(message, table.place(line, 0), warning=True))
        written.add(old[:key_width])
    lines = list(rows)

    def place(row: int, column: int) -> str:
        return table.place(row if row == HEADING else lines[row], column)

    return replace(table, rows=list(rows.values()), place=place, problems=problems)
