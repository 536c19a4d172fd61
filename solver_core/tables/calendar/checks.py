"""Warns when periods of different lengths are given the same capacity."""

from collections.abc import Iterator

from solver_core.domain.problems import Problem
from solver_core.tables import fields
from solver_core.tables.calendar.reading import as_periods
from solver_core.tables.calendar.spans import is_even, lengths
from solver_core.tables.editable import Tables, setup_rule_of


def uneven_periods(tables: Tables) -> Iterator[Problem]:
    ways = as_periods(tables.periods)
    periods = [one for one in ways[0] if one]
    if len(ways) > 1 or len(periods) < max(2, len(tables.periods)):
        return
    if not (days := lengths(periods)):
        return
    first = len(fields.BY_PERIOD.fields)
    capacities = [row for row in tables.rows(fields.BY_PERIOD) if row[0] == fields.CAPACITY.label]
    alike = [at for at in range(len(days)) if all(row[first + at] is None for row in capacities)]
    if is_even([days[at] for at in alike]):
        return
    short, long = (pick(alike, key=days.__getitem__) for pick in (min, max))
    message = (
        f"The periods differ in length: '{tables.periods[short]}' spans {_length(days[short])} "
        f"and '{tables.periods[long]}' {_length(days[long])}. "
    )
    if setup_rule_of(tables).whole_periods:
        message += "A machine makes the same in each, so use periods of one length."
    else:
        message += "Both get the same Capacity and Holding cost: set their own in By period."
    if all(one.kind == "day" for one in periods):
        message += " If these are due dates, add up the order lines with the import assistant."
    yield Problem(message, fields.DEMAND.name, fields.DEMAND.name, warning=True)


def _length(days: float) -> str:
    count, unit = (round(24 * days), "hour") if days < 1 else (round(days), "day")
    return f"{count} {unit}{'s' * (count != 1)}"
