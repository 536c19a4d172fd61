"""Reads labels together, since one of them often settles what the others mean."""

import re
from collections.abc import Sequence
from itertools import takewhile

from solver_core.tables.calendar.names import MONTHS, WEEKDAYS, plain
from solver_core.tables.calendar.period import Period, Series, day_period
from solver_core.tables.calendar.shapes import Reading, readings, serial_date, tidied
from solver_core.tables.calendar.spans import gaps, in_turn, is_steady, step_of, year_shares

Readings = list[Reading | None]
_Found = Sequence[dict[str, Reading]]
_ORDERS = ("day first", "month first")
_PAIRS = ("day/month", "month/day", "month/year", "year/month", "week/year")
_CAPTIONED = (
    re.compile(r"(?P<caption>[^\W\d_]+)[ _:.-]+(?P<label>.+)"),
    re.compile(r"(?P<label>.+?)[ _:(-]+(?P<caption>[^\W\d_]+)\)?"),
)
_DAYS_IN = {"day": (1, 1), "week": (7, 7), "month": (28, 31), "quarter": (90, 92)}
_YEAR_AND_DECIMALS = re.compile(r"20\d\d[.,]\d\d?")


def interpretations(labels: Sequence[str], day_first: bool | None = None) -> list[Series]:
    """The labels as periods: two ways if none of them settles whether 03/04/2025 is in March."""
    return [_series(way) for way in _ways(labels, day_first)]


def as_periods(labels: Sequence[str]) -> list[Series]:
    """The same for the labels of a horizon, which even steps settle too: 1/4/2027, 1/11/2027."""
    return [_series(way) for way in period_readings(labels)]


def years_long(labels: Sequence[str]) -> list[float] | None:
    """How long each period is, in years. None if the labels do not say, or may mean two things."""
    ways = [[one for one in way if one] for way in as_periods(labels)]
    found = [year_shares(way) if len(way) == len(labels) > 0 else None for way in ways]
    return found[0] if found and all(one == found[0] for one in found) else None


def period_noun(labels: Sequence[str]) -> str:
    """Such as "week", if that is what every label spans. Else "period"."""
    days = [365 * share for share in years_long(labels) or ()]
    fitting = (
        noun
        for noun, (least, most) in _DAYS_IN.items()
        if days and least - 0.1 <= min(days) and max(days) <= most + 0.1
    )
    return next(fitting, "period")


def period_readings(labels: Sequence[str]) -> list[Readings]:
    ways = _ways(labels, None)
    if len(ways) == 1:
        return ways
    return [way for way in ways if is_steady(in_turn(_known(way)))] or ways


def _series(way: Readings) -> Series:
    return [one.period if one else None for one in way]


def _known(way: Readings) -> list[Period]:
    return [one.period for one in way if one]


def _ways(labels: Sequence[str], day_first: bool | None) -> list[Readings]:
    found = _without_caption(labels) or [readings(label) for label in with_zeros(labels)]
    settled = ("", _style_of_names(found), _style_of_counts(found), _month_or_weekday(found))
    ways: list[Readings] = []
    for order in _orders(found, day_first):
        for pair in _pair_styles(found, order):
            styles = (*settled, order, pair)
            way = [next((one[style] for style in styles if style in one), None) for one in found]
            if _series(way) not in map(_series, ways):
                ways.append(way)
    return ways


def _without_caption(labels: Sequence[str]) -> _Found:
    """The readings of 'Forecast Jan', 'Forecast Feb' without the word that they share."""
    if len(labels) < 2 or _names_time(readings(labels[0])):
        return []
    texts = [tidied(label) for label in labels]
    for pattern in _CAPTIONED:
        matches = list(takewhile(bool, map(pattern.fullmatch, texts)))
        captions = {plain(match["caption"]) for match in matches if match}
        if len(matches) < len(texts) or len(captions) > 1 or captions & {*MONTHS, *WEEKDAYS}:
            continue
        found = [_shifted(readings(one["label"]), one.start("label")) for one in matches if one]
        if all(map(_names_time, found)):
            return found
    return []


def _names_time(found: dict[str, Reading]) -> bool:
    return any(one.period.is_calendar for style, one in found.items() if style not in _PAIRS)


def _shifted(found: dict[str, Reading], by: int) -> dict[str, Reading]:
    return {
        style: Reading(one.period, {part: (a + by, b + by) for part, (a, b) in one.places.items()})
        for style, one in found.items()
    }


def _having(found: _Found, *styles: str) -> list[dict[str, Reading]]:
    return [one for one in found if not one.keys().isdisjoint(styles)]


def _fitting(found: _Found, *styles: str) -> dict[str, list[Period]]:
    """The periods under each of these styles that fits every label that any of them fits."""
    some = _having(found, *styles)
    fits = (style for style in styles if some and all(style in one for one in some))
    return {style: [one[style].period for one in some] for style in fits}


def _orders(found: _Found, day_first: bool | None) -> list[str]:
    """27-01-04 starts with its year if the dates then lie closer together, or nearer to today."""

    def spread(periods: list[Period]) -> tuple[float, bool]:
        starts = [one.start for one in periods]
        return max(starts) - min(starts), not all(2015 <= one.day.year < 2050 for one in periods)

    if not _having(found, *_ORDERS, "year first"):
        return [""]
    fits = _fitting(found, *_ORDERS, "year first")
    if fits and min(fits, key=lambda style: spread(fits[style])) == "year first":
        return ["year first"]
    orders = list(_ORDERS) if day_first is None else [_ORDERS[not day_first]]
    return [order for order in orders if order in fits] or orders


def _pair_styles(found: _Found, order: str) -> list[str]:
    """Two small numbers, as in 1/4, are a date only if the labels then make a calendar."""
    fits = _fitting(found, *_PAIRS)
    if all(len(periods) == 1 for periods in fits.values()):
        return [style for style in fits if style != "week/year" or len(fits) == 1] or [""]
    if order in _ORDERS:
        fits.pop(_PAIRS[order == "day first"], None)
    if max((one.number for one in fits.get("week/year", ())), default=0) <= 12:
        fits.pop("week/year", None)
    for test in (is_steady, lambda periods: is_steady(in_turn(periods)), _has_few_gaps):
        if styles := [style for style, periods in fits.items() if test(periods)]:
            return styles
    return [""]


def _has_few_gaps(periods: list[Period]) -> bool:
    ordered = in_turn(periods)
    return len(ordered) > 3 and 4 * len(gaps(ordered)) <= len(ordered) and is_steady(ordered[:2])


def _style_of_names(found: _Found) -> str:
    """In 'Jan 24' the 24 is a year, unless the labels then fail to be a run of months."""
    fits = _fitting(found, "month and year", "month and day")
    if len(fits) < 2:
        return next(iter(fits), "month and year")
    months = sorted({12 * (one.year or 0) + one.number for one in fits["month and year"]})
    named = _having(found, "month and day")
    if any(one["month and day"].places.get("day", (1,))[0] == 0 for one in named):
        # 26-Nov, 26-Dec, 27-Jan
        by_year = is_steady(in_turn(fits["month and year"])) and months[0] // 12 < months[-1] // 12
        return "month and year" if by_year else "month and day"
    return "month and day" if months[-1] - months[0] > 6 * (len(months) - 1) else "month and year"


def _style_of_counts(found: _Found) -> str:
    """Beside 50/2024 or 202450, which can only be weeks, 01/2025 and 202501 are weeks too."""
    fits = _fitting(found, "bare month", "bare week", "bare count")
    if "bare month" in fits or not fits:
        return "bare month"
    counts = fits.get("bare count", [])
    if len(counts) > 1 and all(one.year == 1999 + one.number for one in counts):
        return ""  # the fiscal years 2026/27 and 2027/28
    last = max((one.number for one in counts), default=99)
    thirteen_a_year = last == 13 and len({one.year for one in counts}) > 1
    return "bare count" if last <= 12 or thirteen_a_year or "bare week" not in fits else "bare week"


def _month_or_weekday(found: _Found) -> str:
    """'Mar' is a Tuesday between 'Lun' and 'Mer'."""
    kinds = {one[""].period.kind for one in found if "" in one}
    return "weekday" if "weekday" in kinds else "month"


def with_zeros(labels: Sequence[str]) -> Sequence[str]:
    """As a number, 2026.10 has lost its last digit. 2026.09 or 2026.11 beside it shows that."""
    alike = sorted(label for label in labels if _YEAR_AND_DECIMALS.fullmatch(label))
    short = [label for label in alike if len(label) == 6]
    if not short or len(short) == len(alike):
        return labels
    padded = any(label[5] == "0" for label in alike)
    written = sorted((label[:4], int(label[5:])) for label in alike)
    mended = sorted((label[:4], int(label[5:].ljust(2, "0"))) for label in alike)
    if not padded and _breaks(written) <= _breaks(mended):
        return labels
    return [f"{label}0" if label in short else label for label in labels]


def _breaks(counts: list[tuple[str, int]]) -> int:
    return sum((year, count + 1) not in counts for year, count in counts)


def restored(labels: Sequence[str]) -> list[str]:
    """The labels as they were before a spreadsheet took them for numbers."""
    days = {label: serial_date(label) for label in labels if label.isdigit()}
    lost = days if all(days.values()) else {}
    return [str(lost.get(label, label)) for label in with_zeros(labels)]


def dated(labels: Sequence[str], day_first: bool) -> tuple[str, ...]:
    """The labels, with those such as 03/04/2025 written as ISO dates."""
    return tuple(
        period.day.isoformat() if period and _having([readings(label)], *_ORDERS) else label
        for label, period in zip(labels, interpretations(labels, day_first)[0], strict=True)
    )


def swapped_dates(labels: Sequence[str]) -> list[int]:
    """The dates whose day and month a spreadsheet seems to have swapped.

    Set to the other order, it makes a wrong date of 04/01/2027, and leaves 18/01/2027 as text.
    """
    series = interpretations(labels)[0]
    dates = {at: one for at, one in enumerate(series) if one and one.kind == "day" and one.year}
    cells = [at for at in dates if re.match(r"\d{4}-|\d{5}$", labels[at])]
    texts = [one for at, one in dates.items() if at not in cells]
    turned = dict(dates)
    try:
        for at in cells:
            day, time = dates[at].day, dates[at].number % 1
            turned[at] = day_period(day.replace(month=day.day, day=day.month), True, time)
    except ValueError:
        return []
    changed = [at for at in cells if turned[at] != dates[at]]
    before, after = in_turn(list(dates.values())), in_turn(list(turned.values()))
    if not changed or is_steady(before):
        return []
    if texts:
        closer = after[-1].start - after[0].start < before[-1].start - before[0].start
        return changed if closer and all(one.day.day > 12 for one in texts) else []
    if step_of(before) and not gaps(before):
        return []  # 1, 4, 7 and 10 January may be meant
    step = step_of(after)
    return changed if len(after) > 3 and is_steady(after) and step and step.days != 1 else []
