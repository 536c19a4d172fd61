"""Checks one table by itself, for input that is not a whole plant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solver_core.domain.problems import Problem, did_you_mean, errors_in
from solver_core.files.layout.columns import Known
from solver_core.files.layout.table import Table
from solver_core.files.parsing.period_order import order_periods
from solver_core.files.parsing.periods import interpretations, match_periods
from solver_core.tables.checks import MOST_SUGGESTIONS, cell_fault
from solver_core.tables.editable import Row, field_at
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
                fault = f"'{cell}' is not in {field.label}s.{did_you_mean(str(cell), names)} "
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


def continues(labels: Sequence[str], periods: Sequence[str]) -> bool:
    """Whether the labels can share a horizon with the periods: months do not continue T1 to T9."""
    ours, theirs = (
        {one and (one.kind, one.prefix, one.year is None) for one in interpretations(side)[0]}
        for side in (labels, periods)
    )
    return ours <= theirs or len(theirs) != 1 or any(match_periods(labels, periods))


def with_labels(periods: Sequence[str], labels: Sequence[str]) -> list[str]:
    """The periods in their order, and new labels where they belong in time; or else at the end."""
    every = list(dict.fromkeys([*periods, *labels]))
    ordered = [every[index] for index in order_periods(every).indices]
    return ordered if [one for one in ordered if one in periods] == list(periods) else every


def respelled(table: Table, periods: Sequence[str]) -> Table:
    """The table in the order of time, with the periods that are known under their known labels."""
    written = table.periods
    matches = match_periods(written, periods)
    labels = [match or label for match, label in zip(matches, table.periods, strict=True)]
    new = [label for label in dict.fromkeys(labels) if label not in periods]
    table = replace(table, periods=tuple(labels))
    if not periods or len(set(labels)) < len(labels):
        return table.in_time_order()
    problems = list(table.problems)
    every = with_labels(periods, new)
    if new:
        order = order_periods([*periods, *new])
        if not continues(written, periods):
            message = f"'{new[0]}' does not continue the project's periods, such as "
            message += f"'{periods[-1]}'. Label it like them."
            problems.append(Problem(message, table.period_place(labels.index(new[0]))))
        elif order.doubt and (order.doubted >= len(periods) or not order.warning):
            doubted = [*periods, *new][order.doubted]
            place = table.period_place(labels.index(doubted if doubted in new else new[0]))
            problems.append(Problem(order.doubt, place, warning=order.warning))
    position = {label: index for index, label in enumerate(labels)}
    kept = [label for label in every if label in position]
    return replace(table.with_periods(kept, [position[one] for one in kept]), problems=problems)
