"""Puts periods in the order of time, where their labels say what that is."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from solver_core.domain.listing import name_list
from solver_core.tables.calendar.period import CYCLES, Period, Series, family, without_year
from solver_core.tables.calendar.reading import as_periods, swapped_dates
from solver_core.tables.calendar.spans import gaps, spans_of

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
    written = list(range(len(labels)))
    if swapped := swapped_dates(labels):
        return Order(written, swapped_message([labels[at] for at in swapped]), swapped[0])
    ways = as_periods(labels)
    orders = [_order(labels, series) for series in ways]
    agreed = all(order.indices == orders[0].indices for order in orders)
    if len(ways) == 1:
        return orders[0]
    index = next(at for at, found in enumerate(zip(*ways, strict=True)) if len(set(found)) > 1)
    if not all((one := way[index]) and one.kind == "day" and one.year for way in ways):
        return Order(orders[0].indices if agreed else written)
    doubt = f"'{labels[index]}' could be day/month or month/day, and no other date settles it. "
    doubt += "Write dates as 2025-04-03."
    return Order(orders[0].indices if agreed else written, doubt, index)


def swapped_message(labels: Sequence[str]) -> str:
    return (
        f"Day and month look swapped in {name_list(labels)}, as when Excel reads dates in another "
        "country's order. Type the dates again, as 2025-04-03."
    )


def _order(labels: Sequence[str], series: Series) -> Order:
    written = list(range(len(labels)))
    periods = [period for period in series if period]
    families = {family(period) for period in series}
    if None in families or len(families) != 1:
        return Order(written)
    # Counted within their year, weeks need not be ISO's.
    mixed = len({period.kind for period in periods}) > 1
    times = [(0, one.start) if mixed else (one.year or 0, one.number) for one in periods]
    first: dict[tuple[int, float], int] = {}
    for index, time in enumerate(times):
        if (twin := first.setdefault(time, index)) != index:
            doubt = f"'{labels[index]}' is the same period as '{labels[twin]}'. Keep one of them."
            if periods[index].kind != periods[twin].kind:
                doubt = f"'{labels[index]}' and '{labels[twin]}' overlap. Keep one of them."
            return Order(written, doubt, index)
    rising = sorted(written, key=times.__getitem__)
    numbers = [period.number for period in periods]
    indices: list[int] | None = rising
    if periods[0].year:
        if not mixed and (wrong := _in_wrong_year(periods, rising)) is not None:
            doubt = f"'{labels[wrong]}' seems to have the wrong year: it does not follow on from "
            return Order(written, doubt + "the periods beside it. Correct its year.", wrong)
    elif periods[0].kind != "number":
        indices = _order_cycle(numbers, rising, CYCLES[periods[0].kind])
    elif periods[0].prefix != "t" and len(labels) > 1:
        indices = _order_numbers(numbers, rising)
    if indices is not None:
        return _noting_gaps(labels, periods, indices)
    doubt = (
        f"These labels start again after '{labels[rising[-1]]}', so their order in time is not "
        "clear. Add the year or the date to each, or call them T1, T2 and so on."
    )
    return Order(written, doubt, rising[0])


def _in_wrong_year(periods: list[Period], rising: list[int]) -> int | None:
    """21 Dec, 28 Dec, 4 Jan all typed in one year; or week 53 under the year in which it ends."""
    ordered = [periods[index] for index in rising]
    for before, index in pairwise(rising):
        if periods[index].is_odd_week and periods[index].number - periods[before].number > 26:
            return index
    kind = periods[0].kind
    if rising == sorted(rising) or kind not in CYCLES or not _is_broken(ordered):
        return None
    cycle = max(CYCLES[kind], *(one.number for one in periods))
    numbers = [without_year(one).number for one in periods]
    steps = [(after - before) % cycle for before, after in pairwise(numbers)]
    if not all(0 < step <= (35 if kind == "day" else 1) for step in steps):
        return None
    for index, (one, following) in enumerate(pairwise(periods), 1):
        if following.year != (one.year or 0) + (numbers[index] < numbers[index - 1]):
            return index
    return None


def _is_broken(ordered: list[Period]) -> bool:
    """Whether more than a month is missing somewhere."""
    return any(after.start - before.start > 62 for before, after in pairwise(ordered)) and (
        ordered[0].kind == "day" or bool(gaps(ordered))
    )


def _noting_gaps(labels: Sequence[str], periods: list[Period], indices: list[int]) -> Order:
    """A list of demands has no line for a week without any, and the week would vanish."""
    ordered = [periods[index] for index in indices]
    numbers = [period.number for period in ordered]
    if not (found := gaps(ordered)) or (
        family(ordered[0]) == "number" and _are_days_of_months(numbers)
    ):
        return Order(indices)
    at = found[-1]  # new periods come last, and their gap must not hide behind an old one
    before, after = labels[indices[at - 1]], labels[indices[at]]
    doubt = f"'{after}' is planned as the period right after '{before}'. "
    doubt += "Add the periods between, if they count."
    if ordered[0].is_dated and (spans := spans_of(ordered))[at].start < spans[at - 1].end:
        doubt = f"'{after}' starts before '{before}' ends. Check that no demand stands in both."
    return Order(indices, doubt, indices[at], True)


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
    if _are_days_of_months(numbers):
        return written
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


def _are_days_of_months(numbers: list[float]) -> bool:
    """18, 25, 1, 8: the Mondays of months whose names stand elsewhere."""
    steps = [after - before for before, after in pairwise(numbers)]
    return 7 in steps and max(numbers) <= 31 and all(s == 7 or -24 <= s <= -21 for s in steps)
