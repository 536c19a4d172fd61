"""Puts periods in the order of time, where their labels say what that is."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from solver_core.files.parsing.periods import Period, Series, interpretations

_CYCLES = {"week": 52, "month": 12, "quarter": 4, "weekday": 7, "time": 24, "day": 366}
# Bare numbers that end in one of these may be months, hours, days or weeks, and start again.
_LAST_OF_A_CYCLE = (12, 13, 23, 24, 28, 29, 30, 31, 52, 53)


@dataclass(frozen=True)
class Order:
    """The labels' indices in the order of time; and a doubt about the label at `doubted`."""

    indices: list[int]
    doubt: str = ""
    doubted: int = 0
    warning: bool = False


def order_periods(labels: Sequence[str]) -> Order:
    """Labels that carry no order stay as written."""
    ways = interpretations(labels)
    orders = [_order(labels, series) for series in ways]
    if len(ways) == 1:
        return orders[0]
    index = next(i for i, (one, other) in enumerate(zip(*ways, strict=True)) if one != other)
    doubt = f"'{labels[index]}' could be day/month or month/day, and no other date settles it. "
    indices = orders[0].indices if orders[0].indices == orders[1].indices else range(len(labels))
    return Order(list(indices), doubt + "Write dates as 2025-04-03.", index)


def family(period: Period | None) -> str | None:
    """Periods of one family can be compared."""
    if period is None:
        return None
    return "calendar" if period.year else period.kind + period.prefix


def _order(labels: Sequence[str], series: Series) -> Order:
    written = list(range(len(labels)))
    periods = [period for period in series if period]
    families = {family(period) for period in series}
    if None in families or len(families) != 1:
        return Order(written)
    dated = families == {"calendar"}
    numbers = [_days(period) if dated else period.number for period in periods]
    first: dict[float, int] = {}
    for index, number in enumerate(numbers):
        if (twin := first.setdefault(number, index)) != index:
            doubt = f"'{labels[index]}' is the same period as '{labels[twin]}'. Keep one of them."
            return Order(written, doubt, index)
    rising = sorted(written, key=numbers.__getitem__)
    if dated or periods[0].prefix == "t" or len(labels) < 2:
        return _noting_gaps(labels, periods, rising)
    if periods[0].kind == "number":
        indices = _order_numbers(numbers, rising)
    else:
        indices = _order_cycle(numbers, rising, _CYCLES[periods[0].kind])
    if indices is not None:
        return Order(indices)
    doubt = (
        f"These labels start again after '{labels[rising[-1]]}', so their order in time is not "
        "clear. Add the year or the date to each, or call them T1, T2 and so on."
    )
    return Order(written, doubt, rising[0])


def _days(period: Period) -> float:
    """When a period with a year starts."""
    year, number = period.year or 1, int(period.number)
    if period.kind == "week":
        return date.fromisocalendar(year, 1, 1).toordinal() + 7 * (number - 1)
    if period.kind == "day":
        return date(year, 1, 1).toordinal() + period.number
    return date(year, number if period.kind == "month" else 3 * number - 2, 1).toordinal()


def _noting_gaps(labels: Sequence[str], periods: list[Period], indices: list[int]) -> Order:
    """A list of demands has no line for a week without any, and the week would vanish."""
    longest = {"week": 7, "month": 31}
    for before, after in pairwise(indices):
        kind = periods[before].kind
        if kind in longest and _days(periods[after]) - _days(periods[before]) > longest[kind]:
            doubt = f"'{labels[after]}' is planned as the period right after '{labels[before]}'. "
            return Order(indices, doubt + "Add the periods between, if they count.", after, True)
    return Order(indices)


def _is_rotation(numbers: list[float]) -> bool:
    """Rising, but for one fall to below the start: 51, 52, 1, 2."""
    falls = sum(after < before for before, after in pairwise(numbers))
    return falls == 1 and numbers[-1] < numbers[0]


def _order_cycle(numbers: list[float], rising: list[int], cycle: float) -> list[int] | None:
    """Weeks or months without a year lie on a circle: where does the horizon start?"""
    written = list(range(len(numbers)))
    ordered = sorted(numbers)
    cycle = max(cycle, ordered[-1])  # a year can have 53 weeks
    gaps = [ordered[0] + cycle - ordered[-1], *(b - a for a, b in pairwise(ordered))]
    start = gaps.index(max(gaps))
    after_gap = rising[start:] + rising[:start]
    if after_gap == written:
        return written
    if max(gaps) > cycle / 2:
        # 1, 2, 51, 52 as written may be meant, or may be a pivot table's sorting.
        return None if rising == written else after_gap
    if rising == written:
        return written
    if _is_rotation(numbers):
        return written if gaps[0] <= max(gaps[1:]) else None
    return rising if gaps[0] > max(gaps[1:]) else None


def _order_numbers(numbers: list[float], rising: list[int]) -> list[int] | None:
    written = list(range(len(numbers)))
    ordered = sorted(numbers)
    steps = [after - before for before, after in pairwise(ordered)]
    may_wrap = ordered[0] <= 1 and ordered[-1] in _LAST_OF_A_CYCLE
    if rising == written:
        return None if may_wrap and ordered[-1] >= 52 and max(steps) > 26 else written
    if max(steps) == min(steps):
        # 7 … 12, 1 … 6 is a financial year, or a table whose columns were moved.
        return None if may_wrap and steps[0] == 1 and _is_rotation(numbers) else rising
    if _is_rotation(numbers):
        start = steps.index(max(steps)) + 1
        return written if may_wrap and rising[start] == 0 else None
    return None if may_wrap and max(steps) > 2 else rising
