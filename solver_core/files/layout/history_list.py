"""Reads the History sheet. A workbook may have one of its own, so no fault here is an error."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.files.formats.grid import Page
from solver_core.files.layout.columns import Known, find_layout, with_years
from solver_core.files.layout.long_list import first_spellings
from solver_core.files.layout.table import HEADING, Table, read_table
from solver_core.files.layout.table_discovery import choose_pages
from solver_core.tables import fields
from solver_core.tables.calendar.order import order_periods
from solver_core.tables.calendar.reading import interpretations
from solver_core.tables.editable import Row, Tables

_NOT_OURS = (
    "The sheet is ignored. To be read as the plant's history, it needs the columns Product, "
    "Period, Forecast and Actual."
)


def find_history(pages: list[Page], known: Known) -> tuple[Table | None, list[Problem]]:
    """The table, unless there is none or its meaning is in doubt; and warnings."""
    chosen, problems = choose_pages(pages, [fields.HISTORY])
    page = chosen.get(fields.HISTORY.name)
    if page is None or errors_in(problems):
        return None, _ignored(problems)
    try:
        grid = page.load(None)
        layout = find_layout(fields.HISTORY, grid, known)
        if layout is None:
            filled = sum(map(len, grid.rows.values())) > 1
            return None, problems + [Problem(_NOT_OURS, page.name, warning=True)] * filled
        table = read_table(with_years(layout), known)
    except InputError as error:
        return None, _ignored(error.problems)
    # A cell that stayed text is left out by itself. Any other error may be about every figure.
    texts = {
        table.place(index, column)
        for index, row in enumerate(table.rows)
        for column, cell in enumerate(row)
        if isinstance(cell, str)
    }
    if doubts := [one for one in errors_in(table.problems) if one.place not in texts]:
        return None, _ignored(doubts[:1])
    warnings = [one for one in table.problems if one.warning]
    return oldest_first(replace(table, problems=warnings)), problems


def _ignored(problems: Iterable[Problem]) -> list[Problem]:
    return [
        one
        if one.warning
        else Problem(f"History is ignored. {one.message}", one.place, warning=True)
        for one in problems
    ]


def oldest_first(table: Table) -> Table:
    """Gives each period one spelling, and sorts the rows where the labels have a year."""
    spellings = first_spellings(table, 1)
    rows = [(row[0], spellings.get(str(row[1])), *row[2:]) for row in table.rows]
    lines = _time_order(rows)

    def place(row: int, column: int) -> str:
        return table.place(row if row == HEADING else lines[row], column)

    return replace(table, rows=[rows[line] for line in lines], place=place)


def with_history_in_order(tables: Tables) -> Tables:
    """For after an import, whose periods may be older than those that were there."""
    rows = tables.rows(fields.HISTORY)
    return tables.with_rows(fields.HISTORY, (rows[line] for line in _time_order(rows)))


def _time_order(rows: Sequence[Row]) -> list[int]:
    """The rows' indices: as they stand, unless a product's dated periods are out of order."""
    lines = list(range(len(rows)))
    labels = list(dict.fromkeys(row[1] for row in rows if isinstance(row[1], str)))
    order = order_periods(labels)
    dated = all(period and period.year for period in interpretations(labels)[0])
    if not dated or (order.doubt and not order.warning):
        return lines
    rank: dict[object, int] = {labels[index]: at for at, index in enumerate(order.indices)}
    latest: dict[object, int] = {}
    for product, period, *_ in rows:
        if period in rank and rank[period] < latest.get(product, 0):
            return sorted(lines, key=lambda line: rank.get(rows[line][1], len(rank)))
        latest[product] = rank.get(period, 0)
    return lines
