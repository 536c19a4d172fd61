"""The time that each period spans, and where a run of periods is not even."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise, zip_longest
from typing import NamedTuple

from solver_core.tables.calendar.period import CYCLES, Period, family, in_year, months_later

# A half of February is 13 days beside 16, which is still even. Five weeks beside four are not.
_EVEN = 1.24
_NOMINAL_DAYS = {"week": 7, "month": 30, "quarter": 91}
_MONTHS_IN = {"month": 1, "quarter": 3}
_EVERY_KIND_OF_YEAR = range(2020, 2032)
_SECOND = 1e-5


class Span(NamedTuple):
    """From `start` to just before `end`, in ordinal days."""

    start: float
    end: float

    @property
    def days(self) -> float:
        return self.end - self.start


class Step(NamedTuple):
    """From one date to the next: so many days, or so many months."""

    days: float = 0
    months: int = 0


def step_of(periods: Sequence[Period]) -> Step | None:
    """The step that rising dates keep, though some may be missing. None if they keep none."""
    days = [one.day for one in periods]
    steps = [round(b.start - a.start, 5) for a, b in pairwise(periods)]
    if not steps:
        return Step(7) if periods and periods[0].edge else None
    if min(steps) <= 0:
        return None
    months = [12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(days)]
    in_weeks = all(step % 7 == 0 for step in steps)
    same_day = len({day.day for day in days}) == 1 or all(map(_ends_month, days))
    # The first or last working day of each month.
    near_edge = all(day.day <= 4 for day in days) or all(_ends_month(day, 4) for day in days)
    if min(months) >= 1 and (same_day or (near_edge and len(days) > 2 and not in_weeks)):
        if _grows(months):
            return None
        return Step(months=min(months) if min(months) in (3, 12) or _constant(months) else 1)
    least = min(steps)
    if len(steps) == 1 and least not in (14, 28):
        return Step(7 if in_weeks else 1 if 1 < least <= 4 else least)
    if least < 1:  # shifts pause overnight
        times = Counter(round(one.number % 1, 5) for one in periods)
        repeating = min(times.values()) > 1 or (len(times) < len(periods) and max(steps) < 1)
        return Step(least) if repeating or max(steps) - least < 2 * _SECOND else None
    if any(step % least for step in steps) or _grows(steps):
        return None
    return Step(least) if 2 * sum(step <= max(least, 3) for step in steps) >= len(steps) else None


def _ends_month(day: date, within: int = 1) -> bool:
    return (day + timedelta(within)).month != day.month


def _constant(steps: Sequence[float]) -> bool:
    return len(steps) > 1 and len(set(steps)) == 1


def _grows(steps: Sequence[float]) -> bool:
    """Short periods and then long ones, as opposed to a few that are missing."""
    return len(steps) > 2 and min(steps[-2:]) > min(steps) and max(steps[-2:]) > 2


def spans_of(periods: Sequence[Period]) -> list[Span]:
    """For dated periods in the order of time."""
    step = step_of([one for one in periods if one.kind == "day"])
    spans: list[Span] = []
    for period, following in zip_longest(periods, periods[1:]):
        if period.kind != "day" or step:
            spans.append(own_span(period, step or Step()))
        else:
            days = following.start - period.start if following else spans[-1].days if spans else 1
            spans.append(Span(period.start, period.start + days))
    return spans


def own_span(period: Period, step: Step) -> Span:
    """A date starts its period, unless it says that it ends it, or it closes a month."""
    start, months = period.start, _MONTHS_IN.get(period.kind, step.months)
    if period.kind == "week":
        return Span(start, start + 7)
    if not months:
        start += 1 - step.days if period.edge == "end" else 0
        return Span(start, start + step.days)
    first = date.fromordinal(int(start))
    if first.day <= 4 or _ends_month(first, 4):
        first = months_later(first.replace(day=1), 0 if first.day <= 4 else 1 - months)
    return Span(first.toordinal(), months_later(first, months).toordinal())


def gaps(periods: Sequence[Period]) -> list[int]:
    """The periods, of one family and in order, that do not start where the one before ends."""
    first = periods[0]
    if first.is_dated and not any(one.is_odd_week for one in periods):
        return _gaps_in_time(periods)
    if first.kind == "day":
        return min(map(_gaps_in_time, with_years(periods)), key=len, default=[])
    if first.kind in ("weekday", "time"):
        return []
    steps = {at: b.number - a.number for at, (a, b) in enumerate(pairwise(periods), 1)}
    usual = min((step for step in steps.values() if step > 0), default=1)
    usual = usual if first.kind == "number" and not first.year else 1
    last = 12 if first.year and first.prefix == "p" else CYCLES.get(first.kind, 0)
    # 2701 follows 2652 or 2612, where the year stands in front.
    new_years = {at for at in steps if periods[at].number > 1000 and periods[at].number % 100 == 1}
    steps = {at: step for at, step in steps.items() if not (at in new_years and 40 < step < 90)}
    return [
        at
        for at, step in steps.items()
        if step > usual or (step <= 0 and (periods[at].number > 1 or periods[at - 1].number < last))
    ]


def _gaps_in_time(periods: Sequence[Period]) -> list[int]:
    spans = spans_of(periods)
    worked = {int(span.start) % 7 for span in spans}
    # Ordinal days are Sundays at 0 and Saturdays at 6. Any other day off must show as a habit.
    off = (set(range(7)) if spans[-1].end - spans[0].start > 8 else {0, 6}) - worked
    found = []
    for at, (before, after) in enumerate(pairwise(spans), 1):
        skipped = range(int(before.start) + 1, int(after.start))
        rests = before.days <= 1 and all(day % 7 in off for day in skipped)
        if abs(after.start - before.end) > 2 * _SECOND and not rests:
            found.append(at)
    return found


def with_years(periods: Sequence[Period]) -> list[list[Period]]:
    """Periods without a year, in order, in each kind of year in which they could start."""
    ways = []
    for first in _EVERY_KIND_OF_YEAR:
        year, way = first, []
        with suppress(ValueError):
            for before, period in zip([periods[0], *periods], periods, strict=False):
                year += period.number < before.number
                way.append(in_year(period, year))
            ways.append(way)
    return ways


def lengths(periods: Sequence[Period]) -> list[float] | None:
    """In days, for periods in order; None if the labels do not say."""
    if all(one.kind in _NOMINAL_DAYS for one in periods):
        return [_NOMINAL_DAYS[one.kind] for one in periods]
    if {family(one) for one in periods} == {"day"}:
        return min(filter(None, map(lengths, with_years(periods))), key=_spread, default=None)
    if all(one.is_dated for one in periods):
        days = [span.days for span in spans_of(periods)]
        return days if min(days) > 0 else None
    return None


def year_shares(periods: Sequence[Period]) -> list[float] | None:
    """How long stock waits in each period, in years. A Friday lasts until the Monday after it."""
    if all(one.kind in (*_NOMINAL_DAYS, "weekday") for one in periods):
        return [1 / (365 if one.kind == "weekday" else CYCLES[one.kind]) for one in periods]
    if (len(periods) == 1 and not periods[0].edge) or not (days := lengths(periods)):
        return None
    if all(one.is_dated for one in periods):
        starts = [span.start for span in spans_of(periods)]
        days = [*(after - before for before, after in pairwise(starts)), days[-1]]
    return [one / 365 for one in days] if min(days) > 0 else None


def _spread(days: Sequence[float]) -> float:
    return max(days) / min(days)


def is_even(days: Sequence[float]) -> bool:
    return not days or _spread(days) < _EVEN


def is_steady(periods: Sequence[Period]) -> bool:
    """Whether these follow each other without a gap, by a step that plants plan in."""
    if len(periods) < 2 or len({family(one) for one in periods}) > 1:
        return False
    if periods[0].kind != "day":
        return not gaps(periods) and len(set(periods)) == len(periods)
    for way in [list(periods)] if periods[0].year else with_years(periods):
        step = step_of(way) if all(one.kind == "day" for one in way) else None
        usual = step and (step.months in (1, 3, 12) or step.days in (1, 7, 14, 28))
        if usual and not _gaps_in_time(way):
            return True
    return False


def in_turn(periods: Sequence[Period]) -> list[Period]:
    """Sorted, each once. Without a year, they start after their widest gap."""
    rising = sorted(set(periods), key=lambda one: (one.year or 0, one.number))
    if len(rising) < 2 or rising[0].year or rising[0].kind not in CYCLES:
        return rising
    numbers = [rising[-1].number - CYCLES[rising[0].kind], *(one.number for one in rising)]
    steps = [after - before for before, after in pairwise(numbers)]
    start = steps.index(max(steps))
    return rising[start:] + rising[:start]
