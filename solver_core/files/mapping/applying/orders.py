"""Adds up order lines into days, weeks or months."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from solver_core.domain.problems import Problem
from solver_core.files.formats import limits
from solver_core.files.layout.table import HEADING, Table
from solver_core.tables.calendar.matching import match_periods
from solver_core.tables.calendar.order import swapped_message
from solver_core.tables.calendar.reading import interpretations, swapped_dates
from solver_core.tables.editable import Cell
from solver_core.tables.fields import Sheet

_LABELS = {"day": "%Y-%m-%d", "week": "%G-W%V", "month": "%Y-%m"}


def summed(
    lines: Table, sheet: Sheet, bucket: str, day_first: bool | None, periods: Sequence[str]
) -> Table:
    """Lines of product, due date and quantity as a table of `sheet`. Weeks are ISO weeks."""
    problems = list(lines.problems)
    days = _due_days(lines, day_first, problems)
    quantities: dict[Cell, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    first_line: dict[Cell, int] = {}
    for line, (product, due, quantity) in enumerate(lines.rows):
        if product is not None and due in days and isinstance(quantity, float) and quantity >= 0:
            first_line.setdefault(product, line)
            quantities[product][days[due].strftime(_LABELS[bucket])].append(quantity)
    labels: list[str] = []
    if days:
        first, last = min(days.values()), max(days.values())
        span = (first + timedelta(step) for step in range((last - first).days + 1))
        labels = list(dict.fromkeys(day.strftime(_LABELS[bucket]) for day in span))
        what = f"{bucket}s between the due dates {first} and {last}"
        limits.check_limit(len(labels), limits.PERIODS, what, lines.name)
    labels = _without_days_off(
        labels, {label for own in quantities.values() for label in own}, periods
    )
    limits.check_size(len(quantities), len(labels), lines.name)
    rows = [
        (product, *(math.fsum(own.get(label, ())) for label in labels))
        for product, own in quantities.items()
    ]

    def place(row: int, column: int) -> str:
        return lines.place(HEADING if row == HEADING else first_line[rows[row][0]], min(column, 1))

    return Table(sheet, lines.name, list(rows), tuple(labels), place, problems, {})


def _due_days(lines: Table, day_first: bool | None, problems: list[Problem]) -> dict[Cell, date]:
    first_line: dict[str, int] = {}
    for line, row in enumerate(lines.rows):
        if row[1] is not None:
            first_line.setdefault(str(row[1]), line)
    explained = {problem.place for problem in problems}
    texts = list(first_line)
    if swapped := [texts[at] for at in swapped_dates(texts)]:
        problems.append(Problem(swapped_message(swapped), lines.place(first_line[swapped[0]], 1)))
    days: dict[Cell, date] = {}
    ways = zip(*interpretations(texts, day_first), strict=True)
    for (text, line), (period, *others) in zip(first_line.items(), ways, strict=True):
        if any(other != period for other in others):
            message = f"'{text}' could be day/month or month/day, and the column does not settle "
            message += "it. Choose the order of dates in the import assistant."
        elif period is None or period.kind != "day" or period.year is None:
            message = f"'{text}' is not a date with a year. Write it as 2025-04-03."
        else:
            days[text] = period.day
            continue
        if lines.place(line, 1) not in explained:
            problems.append(Problem(message, lines.place(line, 1)))
    return days


def _without_days_off(labels: list[str], ordered: set[str], periods: Sequence[str]) -> list[str]:
    """A period without orders stays, unless the project's horizon passes over it."""
    matched = [index for index, one in enumerate(match_periods(labels, periods)) if one]
    inside = set(range(matched[0], matched[-1])) - set(matched) if matched else set()
    return [label for index, label in enumerate(labels) if index not in inside or label in ordered]
