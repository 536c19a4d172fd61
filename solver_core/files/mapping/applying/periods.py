"""Uses a grid with periods across for a table that has none: stock, history, a machine's hours."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from solver_core.domain.listing import name_list
from solver_core.domain.problems import Problem
from solver_core.files.layout.history_list import with_history_in_order
from solver_core.files.layout.table import Table
from solver_core.files.mapping.applying.rows import updated
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.horizon.history.sheet import with_imported
from solver_core.tables import fields
from solver_core.tables.calendar.following import next_labels
from solver_core.tables.calendar.joining import continues
from solver_core.tables.calendar.matching import holders, match_periods
from solver_core.tables.calendar.order import order_periods
from solver_core.tables.editable import Cell, Row, Tables
from solver_core.tables.fields import BY_PERIOD, HISTORY, Field, Sheet


def filled_periods(table: Table) -> list[str]:
    """Without the last ones if they have no number but 0: those have not happened yet."""
    count = len(table.periods)
    while count and not any(isinstance(row[count], float) and row[count] for row in table.rows):
        count -= 1
    return list(table.periods[:count])


def _has_figures(table: Table, label: str | None) -> bool:
    return label in filled_periods(table) and any(
        row[1 + table.periods.index(str(label))] is not None for row in table.rows
    )


def _own_label(table: Table, period: str, periods: Sequence[str]) -> str | None:
    """The table's label for one of the project's periods."""
    matches = match_periods(table.periods, periods)
    return table.periods[matches.index(period)] if period in matches else None


def _label_before(table: Table, period: str, periods: Sequence[str]) -> str | None:
    """The table's label for the period just before one of the project's."""
    if own := _own_label(table, period, periods):
        return table.periods[at - 1] if (at := table.periods.index(own)) else None
    following = match_periods([*table.periods, *next_labels(table.periods, 1)], periods)[-1]
    return table.periods[-1] if table.periods and following == period else None


def stock_period(
    table: Table, mapping: ImportMapping, periods: Sequence[str]
) -> tuple[str | None, list[Problem]]:
    """The column that has the stock with which the first of the periods opens."""
    if mapping.period in table.periods:
        return mapping.period, []
    filled = filled_periods(table)
    if periods:
        label = (_own_label if mapping.opening else _label_before)(table, periods[0], periods)
        if _has_figures(table, label):
            return label, []
    if len(filled) == 1 or (filled and (not periods or _all_earlier(filled, periods[0]))):
        message = f"The stock is read from '{filled[-1]}', the latest. Check that the plan starts "
        return filled[-1], [Problem(message + "with it.", table.name, warning=True)]
    when = f"at the start of {periods[0]}" if periods else "to start with"
    message = f"No column has the stock {when}. Choose its period in the assistant."
    return None, [Problem(message, table.name)]


def _all_earlier(labels: Sequence[str], period: str) -> bool:
    order = order_periods([period, *labels])
    return continues(labels, [period]) and order.indices[-1] == 0


def actuals_period(
    table: Table, mapping: ImportMapping, period: str, periods: Sequence[str]
) -> tuple[str | None, list[Problem]]:
    """The column for the period that is being closed. Its closing stock opens the next one."""
    if mapping.period in table.periods:
        return mapping.period, []
    label = _own_label(table, period, periods)
    if mapping.opening and mapping.value != fields.DEMAND.name:
        ahead = [*periods, *next_labels(periods, 1)]
        label = _own_label(table, ahead[ahead.index(period) + 1], ahead)
    if _has_figures(table, label):
        return label, []
    message = f"There are no figures for {period}, only for {name_list(filled_periods(table))}."
    return None, [
        Problem(message if filled_periods(table) else "There are no figures.", table.name)
    ]


def problems_of(table: Table, label: str | None, target: Sheet) -> list[Problem]:
    """A wrong cell is no matter in a column that is not read, and only a flaw in History."""
    if not table.problems:
        return []
    read = filled_periods(table) if target is HISTORY else [label] if label else table.periods
    is_read = {
        table.place(row, 1 + at): period in read
        for at, period in enumerate(table.periods)
        for row, cells in enumerate(table.rows)
        if cells[1 + at] is not None
    }
    return [
        replace(one, warning=True) if target is HISTORY and one.place in is_read else one
        for one in table.problems
        if is_read.get(one.place, True)
    ]


def column_of(table: Table, label: str) -> dict[Cell, Cell]:
    return {row[0]: row[1 + table.periods.index(label)] for row in table.rows}


def split_at(table: Table, start: str) -> tuple[Table, Table]:
    """The periods before `start`, and the rest. Without that period, all are the rest."""
    own = match_periods([start], table.periods)[0] if start else None
    cut, count = table.periods.index(own) if own else 0, len(table.periods)
    return (
        table.with_periods(table.periods[:cut], range(cut)),
        table.with_periods(table.periods[cut:], range(cut, count)),
    )


def with_past(tables: Tables, table: Table, value: Field, closed: Collection[str]) -> Tables:
    """Fills one column of History. Sales find their forecast in Demand, if History has none."""
    rows = {row[:2]: row for row in tables.rows(HISTORY)}
    there = list(dict.fromkeys(str(key[1]) for key in rows))
    labels = filled_periods(table)
    planned = match_periods(labels, tables.periods)
    forecasts = {row[0]: row[1:] for row in tables.rows(fields.DEMAND)}
    column, forecast = HISTORY.column(value), HISTORY.column(fields.PAST_FORECAST)
    new: list[Row] = []
    for at, (label, known) in enumerate(zip(labels, match_periods(labels, there), strict=True)):
        period = planned[at] if planned[at] in closed else known or planned[at] or label
        for product, *cells in table.rows:
            if cells[at] is None:
                continue
            blank = (product, period, *[None] * (len(HISTORY.fields) - 2))
            row = list(rows.get((product, period), blank))
            row[column] = cells[at]
            if row[forecast] is None and (own := planned[at]) and product in forecasts:
                row[forecast] = forecasts[product][tables.periods.index(own)]
            new.append(tuple(row))
    return with_history_in_order(with_imported(tables, new, closed))


def with_hours(tables: Tables, table: Table, value: Field) -> tuple[Tables, list[Problem]]:
    """Each machine's usual figure goes to Machines, and the periods that differ to By period."""
    matches = match_periods(table.periods, tables.periods)
    sources = {period: 1 + at for at, period in enumerate(matches) if period}
    if not sources:
        inside = any(holders(table.periods, tables.periods))
        why = "They are of another length." if inside else "Import the demand too."
        message = f"None of these periods is one of the project's. {why}"
        return tables, [Problem(message, table.name)]
    base: dict[Row, dict[int, Cell]] = {}
    changes: dict[Row, dict[int, Cell]] = {}
    first, listed = len(BY_PERIOD.fields), {row[:3] for row in tables.rows(BY_PERIOD)}
    for row in table.rows:
        own = {period: row[at] for period, at in sources.items() if row[at] is not None}
        for usual, _ in Counter(own.values()).most_common(1):
            base[row[:1]] = {fields.MACHINES.column(value): usual}
            key = (value.label, None, row[0])
            if key in listed or len(set(own.values())) > 1:
                changes[key] = {first + tables.periods.index(p): one for p, one in own.items()}
    absent = [
        period
        for period in tables.periods
        if period not in sources or any(row[sources[period]] is None for row in table.rows)
    ]
    message = f"A machine without a figure in {name_list(absent)} gets its most usual one there."
    tables = updated(updated(tables, fields.MACHINES, base), BY_PERIOD, changes)
    return tables, [Problem(message, table.name, warning=True)] if absent else []


def in_order(table: Table) -> Table:
    """In the order of time. Of a grid that gives no periods to the plan, a gap is no matter."""
    ordered = table.in_time_order()
    kept = [one for one in ordered.problems if one in table.problems or not one.warning]
    return replace(ordered, problems=kept)
