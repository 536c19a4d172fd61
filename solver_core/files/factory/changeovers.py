"""Gathers Changeovers from lists and matrices, on one sheet or several."""

import re
from collections.abc import Sequence
from dataclasses import replace

from solver_core.domain.problems import Problem
from solver_core.files.factory.context import Context
from solver_core.files.factory.matrix import CHANGEOVER_WORD, Entry, Matrices
from solver_core.files.formats.grid import Cells, Grid, Page
from solver_core.files.layout.columns import Layout, by_headings
from solver_core.files.layout.table import HEADING, Table, read_table
from solver_core.files.parsing.headings import is_note
from solver_core.files.parsing.unit_words import plain
from solver_core.files.parsing.units import title_scale
from solver_core.tables.fields import CHANGEOVERS, FROM, TO, Field
from solver_core.tables.lists.changeover_rows import AMOUNTS, Key, joined_rows


def may_hold_changeovers(page: Page) -> bool:
    """'Setup times', 'Changeover costs Line 1', 'Rüstzeiten'."""
    return not page.hidden and bool(re.search(CHANGEOVER_WORD, plain(page.name).replace("_", " ")))


def read_changeovers(grid: Grid, context: Context) -> tuple[Layout | None, Table] | None:
    """A list, with its layout; or else the sheet's matrices."""
    layout = by_headings(CHANGEOVERS, _without_notes(grid, context))
    labels = layout.columns.keys() if layout else set()
    ends, amounts = labels & {FROM.label, TO.label}, labels & {one.label for one in AMOUNTS}
    # 'Time' over a column of names is a matrix's corner, and not a list's heading.
    matrices = None if len(ends) == 2 and amounts else Matrices(grid, context)
    if matrices and matrices.found:
        return None, _as_table(grid.name, matrices)
    return (layout, read_table(layout, context.known)) if layout and ends and amounts else None


def _without_notes(grid: Grid, context: Context) -> Grid:
    """No column of a list must be filled, so nothing else tells a footnote from a row."""
    names = {name for own in context.known.values() for name in own}

    def is_footnote(row: int, cells: Cells) -> bool:
        text, *others = cells.values()
        if others or not isinstance(text, str) or text in names or title_scale(text):
            return False
        return is_note(text) or (row > 0 and row - 1 not in grid.rows)

    rows = {row: cells for row, cells in grid.rows.items() if not is_footnote(row, cells)}
    return replace(grid, rows=rows)


def _as_table(name: str, matrices: Matrices) -> Table:
    """A row for each cell: `combined` joins a pair's time and cost."""
    entries = matrices.entries
    rows = [
        (*one.key, *(one.value if one.field is own else None for own in AMOUNTS)) for one in entries
    ]

    def place(row: int, column: int) -> str:
        return name if row == HEADING else entries[row].place

    stated = tuple(matrices.stated)
    return Table(CHANGEOVERS, name, list(rows), (), place, matrices.problems, {}, stated=stated)


def combined(parts: Sequence[tuple[Layout | None, Table]], context: Context) -> Table:
    """One table. Only a list with both columns gives whole rows; the rest give halves of them."""
    if len(parts) == 1 and parts[0][0]:
        return parts[0][1]
    problems = [problem for _, table in parts for problem in table.problems]
    rows, places = [], []
    halves: dict[Field, dict[Key, Entry]] = {field: {} for field in AMOUNTS}
    for layout, table in parts:
        whole = layout and all(one.label in layout.columns for one in AMOUNTS)
        for index, row in enumerate(table.rows):
            if whole:
                rows.append(row)
                places.append([table.place(index, column) for column in range(len(row))])
                continue
            for column, field in enumerate(AMOUNTS, CHANGEOVERS.keys):
                if row[column] is None:
                    continue
                entry = Entry(row[:3], field, row[column], table.place(index, column))
                if (twin := halves[field].setdefault(entry.key, entry)).value != entry.value:
                    message = f"{twin.place} gives another {field.label} for the same changeover. "
                    message += "Keep one, or name each one's machine over its matrix."
                    problems.append(Problem(message, entry.place))
    times, costs = halves.values()
    for key, *own in joined_rows(times, costs, context.families):
        rows.append((*key, *(one.value if one else None for one in own)))
        first = next(filter(None, own)).place
        places.append([first] * len(key) + [one.place if one else first for one in own])
    name = parts[0][1].name

    def place(row: int, column: int) -> str:
        return name if row == HEADING else places[row][column]

    stated = tuple(one for _, table in parts for one in table.stated)
    return Table(CHANGEOVERS, name, rows, (), place, problems, {}, stated=stated)
