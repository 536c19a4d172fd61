"""Turns a list with one row per product and period into a table with periods across."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from solver_core.domain.problems import Problem
from solver_core.files.formats import limits
from solver_core.files.layout.periods.order_lines import ORDER_LINES
from solver_core.files.layout.table import HEADING, Table
from solver_core.tables import fields
from solver_core.tables.calendar.reading import as_periods, interpretations, restored
from solver_core.tables.calendar.spans import in_turn, is_steady
from solver_core.tables.editable import Row
from solver_core.tables.fields import Sheet

_MAY_BE_ORDERS = (fields.DEMAND, fields.DEMAND_LOW, fields.RECEIPTS)
_ADD_UP = ", or add up order lines with the import assistant."


def pivoted(table: Table, sheet: Sheet, value: str) -> Table:
    """A long list as a table of `sheet`, with the field labelled `value` under the periods."""
    width = len(sheet.fields)
    at = [one.label for one in table.sheet.fields].index(value)
    problems = list(table.problems)
    spellings = first_spellings(table, width)
    labels = list(dict.fromkeys(spellings.values()))
    position = {label: index for index, label in enumerate(labels)}
    lines: dict[Row, dict[int, int]] = defaultdict(dict)
    heading_lines: dict[int, int] = {}
    repeats: list[Problem] = []
    for line, row in enumerate(table.rows):
        if row[width] is None:
            problems.append(Problem("Period is blank. Fill it in.", table.place(line, width)))
            continue
        period = position[spellings[str(row[width])]]
        heading_lines.setdefault(period, line)
        if (twin := lines[row[:width]].setdefault(period, line)) != line and row[0] is not None:
            names = " ".join(f"'{name}'" for name in row[:width] if name)
            message = f"{names} in '{row[width]}' is a duplicate of {table.place(twin, 0)}. "
            message += "Keep one row" + (_ADD_UP if sheet in _MAY_BE_ORDERS else ".")
            repeats.append(Problem(message, table.place(line, 0)))
    if _are_orders(labels, repeats):
        repeats = [Problem(ORDER_LINES, table.place(HEADING, width), sheet.name)]
    problems += repeats
    limits.check_periods(len(lines), len(labels), table.name)
    found = list(lines.values())
    rows = [
        (*key, *(table.rows[own[i]][at] if i in own else None for i in range(len(labels))))
        for key, own in lines.items()
    ]
    if sheet is fields.DEMAND and None in interpretations(labels)[0]:
        problems += _contrary_order(table, found, width)

    def place(row: int, column: int) -> str:
        if row == HEADING:
            line = heading_lines[column - width] if column >= width else HEADING
            return table.place(line, min(column, width))
        if column - width in found[row]:
            return table.place(found[row][column - width], at)
        return table.place(min(found[row].values()), column if column < width else 0)

    periods = tuple(restored(labels))
    wide = Table(sheet, table.name, rows, periods, place, problems, {}, listed=True)
    return replace(wide, stated=table.stated, measures=table.measures)


def _are_orders(labels: list[str], repeats: list[Problem]) -> bool:
    """A product comes twice on one date, and that is no single slip in a regular list."""
    days = [one for one in as_periods(labels)[0] if one and one.kind == "day"] if repeats else []
    return bool(days) and (len(repeats) > 1 or not is_steady(in_turn(days)))


def first_spellings(table: Table, column: int) -> dict[str, str]:
    """Each period label of a list, and the first spelling of that period."""
    labels = list(dict.fromkeys(str(row[column]) for row in table.rows if row[column] is not None))
    first: dict[object, str] = {}
    ways = zip(*interpretations(labels), strict=True)
    return {
        label: first.setdefault(periods if periods[0] else label.casefold(), label)
        for label, periods in zip(labels, ways, strict=True)
    }


def _contrary_order(table: Table, found: list[dict[int, int]], column: int) -> list[Problem]:
    """Labels that carry no order take the list's, which every product must then share."""
    for lines in found:
        for before, after in pairwise(lines):
            if after < before:
                message = "The products list their periods in different orders, and the labels do "
                message += "not say which is right. Sort the list by period, or use dates."
                return [Problem(message, table.place(lines[after], column))]
    return []
