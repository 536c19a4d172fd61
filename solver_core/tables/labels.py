"""Suggests the labels of the periods that follow."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta

_DAY_FORMATS = ("%Y-%m-%d", "%d.%m.%Y")
_MONTH = re.compile(r"(\d{4})([-/.])(0[1-9]|1[0-2])")
_WEEK = re.compile(r"(\d{4})(\W*K?W\s*)(\d\d)", re.IGNORECASE)
_QUARTER = re.compile(r"(\d{4})(\W*Q)([1-4])", re.IGNORECASE)
_NAMED_MONTH = re.compile(r"([A-Za-z]+)(\W*)(\d{4}|\d\d)?")
_MONTHS = "January February March April May June July August September October November December"


def next_labels(periods: Sequence[str], count: int) -> list[str]:
    """Continues numbers, dates, weeks, months and quarters. No label is given twice."""
    labels = list(periods) or ["Period 0"]
    start = len(labels)
    for _ in range(count):
        guesses = (rule(labels) for rule in _RULES)
        label = next((guess for guess in guesses if guess), labels[-1])
        while label in labels:
            label = _next_number(label)
        labels.append(label)
    return labels[start:]


def _next_number(label: str) -> str:
    found = re.fullmatch(r"(.*?)(\d{1,9})(\D*)", label, re.DOTALL)
    if not found:
        return f"{label} 2"
    return f"{found[1]}{int(found[2]) + 1:0{len(found[2])}}{found[3]}"


def _next_day(labels: Sequence[str]) -> str | None:
    for pattern in _DAY_FORMATS:
        days = [day for label in labels[-2:] if (day := _day(label, pattern))]
        if not _day(labels[-1], pattern):
            continue
        with suppress(ValueError, OverflowError):
            step = max(days[-1] - days[0], timedelta(1))
            following = days[-1] + step
            if 28 <= step.days <= 31 and days[0].day == days[-1].day:
                year, month = divmod(days[-1].year * 12 + days[-1].month, 12)
                following = days[-1].replace(year=year, month=month + 1)
            return following.strftime(pattern)
    return None


def _day(label: str, pattern: str) -> datetime | None:
    try:
        return datetime.strptime(label, pattern)
    except ValueError:
        return None


def _next_in_year(labels: Sequence[str]) -> str | None:
    for pattern, parts in ((_MONTH, 12), (_QUARTER, 4), (_WEEK, None)):
        if found := pattern.fullmatch(labels[-1]):
            year, part = int(found[1]), int(found[3])
            # 28 December always lies in a year's last week.
            last = parts or date(max(year, 1), 12, 28).isocalendar().week
            year, part = (year, part + 1) if part < last else (year + 1, 1)
            return f"{year}{found[2]}{part:0{len(found[3])}}"
    return None


def _next_named_month(labels: Sequence[str]) -> str | None:
    found = _NAMED_MONTH.fullmatch(labels[-1])
    if not found:
        return None
    full = _MONTHS.split()
    short = [name[:3] for name in full]
    after_april = len(labels) > 1 and labels[-2].startswith("April")
    for names in (full, short) if after_april else (short, full):
        if found[1] in names:
            years, month = divmod(names.index(found[1]) + 1, 12)
            year = f"{int(found[3]) + years:0{len(found[3])}}" if found[3] else ""
            return f"{names[month]}{found[2]}{year}"
    return None


_RULES: tuple[Callable[[Sequence[str]], str | None], ...] = (
    _next_day,
    _next_in_year,
    _next_named_month,
)
