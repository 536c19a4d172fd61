"""Suggests the labels of the periods that follow, spelled as the last one is."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

from solver_core.tables.calendar.names import MONTH_NAMES, WEEKDAY_NAMES, plain
from solver_core.tables.calendar.period import CYCLES, Period, day_period, months_later, weeks_in
from solver_core.tables.calendar.reading import period_readings
from solver_core.tables.calendar.shapes import Reading, tidied, two_parts
from solver_core.tables.calendar.spans import Step, gaps, step_of, with_years

_RECENT = 16  # labels enough to show a step, the days off, and a fiscal year's length
_FULL_MONTHS = {name for line in MONTH_NAMES if len(line[1]) > 4 for name in line}
_PER_YEAR = {"p": 12, "t": 4, "h": 2, "s": 52}


def next_labels(periods: Sequence[str], count: int) -> list[str]:
    """Continues numbers, dates, weeks, months, quarters and fiscal periods. None comes twice."""
    labels = list(periods) or ["Period 0"]
    start, taken = len(labels), set(labels)
    for _ in range(count):
        label = _next_label(labels[-_RECENT:])
        if label is None or label in taken:
            label = labels[-1]
        while label in taken:
            label = _next_number(label)
        labels.append(label)
        taken.add(label)
    return labels[start:]


def _next_number(label: str) -> str:
    found = re.fullmatch(r"(.*?)(\d{1,9})(\D*)", label, re.DOTALL)
    if not found:
        return f"{label} 2"
    return f"{found[1]}{int(found[2]) + 1:0{len(found[2])}}{found[3]}"


def _next_label(labels: Sequence[str], days: int = 1) -> str | None:
    """A date that stands alone goes on by `days`."""
    way = period_readings(labels)[0]
    if (last := way[-1]) is None:
        return None
    if not last.places:
        return _next_in_two_parts(labels)
    run: list[tuple[str, Reading]] = []
    for label, reading in zip(labels[::-1], way[::-1], strict=True):
        period = reading.period if reading else None
        if not (reading and period) or period.kind != last.period.kind:
            break
        if (period.year is None) == (last.period.year is None):
            run.insert(0, (tidied(label), reading))
    with suppress(ValueError, OverflowError):
        return _spelled(_next_period([reading.period for _, reading in run], days), run)
    return None


def _next_in_two_parts(labels: Sequence[str]) -> str | None:
    parts = [found for label in labels if (found := two_parts(label))]
    if not parts or not two_parts(labels[-1]):
        return None
    first, second = (_next_label([one[side] for one in parts], 7) for side in (0, 2))
    return f"{first}{parts[-1][1]}{second}{parts[-1][3]}" if first and second else None


def _next_period(run: list[Period], days: int) -> Period:
    last = run[-1]
    if last.kind == "day":
        dated = run if last.year else min(with_years(run), key=lambda way: len(gaps(way)))
        day, time = _next_day(dated, days)
        return day_period(day, bool(last.year), time)
    if last.kind in ("time", "weekday"):
        return Period(last.kind, _next_in_turn([one.number for one in run], last.kind))
    most = CYCLES.get(last.kind) or _PER_YEAR[last.prefix]
    if last.kind == "week" and last.year:
        most = weeks_in(last.year)
    elif last.kind == "number":
        ended = [one.number for one in run if one.year != last.year]
        most = int(max(ended, default=most if last.number <= most + 1 else 52))
    if last.number < most:
        return Period(last.kind, last.number + 1, last.year)
    return Period(last.kind, 1, last.year and last.year + 1)


def _next_in_turn(numbers: list[float], kind: str) -> float:
    """The next weekday, or the time one step later."""
    if kind == "weekday":
        return numbers[-1] % 7 + 1
    return (2 * numbers[-1] - numbers[-2] if len(numbers) > 1 else numbers[-1] + 1) % 24


def _next_day(run: list[Period], days: int) -> tuple[date, float]:
    """The day, and the part of it that has passed."""
    last = run[-1]
    step = step_of(run) or step_of(run[-3:]) or step_of(run[-2:]) or Step(days)
    if step.months:
        day = months_later(last.day, step.months)
        if all((one.day + timedelta(1)).day == 1 for one in run[-3:]):
            day = months_later(day.replace(day=1), 1) - timedelta(1)
        return day, last.number % 1
    start = last.start + step.days
    times = sorted({round(one.number % 1, 6) for one in run})
    if step.days < 1 and run[0].day != last.day and len(times) < len(run):
        later = [time for time in times if time > round(last.number % 1, 6)]
        start = int(last.start) + (later[0] if later else 1 + times[0])
    worked = {one.day.weekday() for one in run}
    passed = {(run[0].day + timedelta(n)).weekday() for n in range((last.day - run[0].day).days)}
    # A whole week from Monday to Friday has no weekend either.
    off = (passed | ({5, 6} if worked == set(range(5)) else set())) - worked
    while step.days <= 1 and date.fromordinal(int(start + 1e-4)).weekday() in off:
        start += 1
    minutes = round(start * 1440)
    return date.fromordinal(minutes // 1440), minutes % 1440 / 1440


def _spelled(period: Period, run: list[tuple[str, Reading]]) -> str:
    """The last label, with each of its parts replaced."""
    label, last = run[-1]
    day, number = period.day, int(period.number)
    minutes = round(60 * period.number if period.kind == "time" else period.number % 1 * 1440)
    values = dict.fromkeys(("month", "name", "week", "quarter", "count", "weekday"), number)
    values |= {"year": period.year or 0, "until": (period.year or 0) + 1}
    values |= {"hour": minutes // 60, "minute": minutes % 60}
    if period.kind == "day":
        values |= {"month": day.month, "name": day.month, "day": day.day}
        values["serial"] = (day - date(1899, 12, 30)).days
        values["weekday"] = day.isoweekday()
        if minutes and "hour" not in last.places:
            label += f" {minutes // 60:02}:{minutes % 60:02}"
    numerals = [
        text[slice(*place)]
        for text, reading in run
        for part, place in reading.places.items()
        if part in ("month", "day", "week", "count", "hour")
    ]
    padded = not any(len(numeral) == 1 for numeral in numerals)
    if not any(numeral[0] == "0" for numeral in numerals) and re.search(r"[^\W\d] |月", label):
        padded = False  # 'KW 52' and 'Jan 25' go on without zeros, '2026-W52' with them
    for part, (start, end) in sorted(last.places.items(), key=lambda one: one[1], reverse=True):
        old = label[start:end]
        if part in ("name", "weekday"):
            used = [text[slice(*one.places[part])] for text, one in run if part in one.places]
            new = _name(MONTH_NAMES if part == "name" else WEEKDAY_NAMES, values[part], used)
            if part == "name" and any(re.search(r"[^\W\d]\.( |$)", text) for text, _ in run):
                end += label[end : end + 1] == "."
                new += "." * (new.lower() not in _FULL_MONTHS)  # 'févr.', but 'mars'
        elif part == "suffix":
            new = _suffix(day.day) if old.lower() in ("st", "nd", "rd", "th") else ""
        elif part == "half":
            new = ("AM", "PM")[minutes >= 720]
        elif part in ("year", "until"):
            new = str(values[part])[-len(old) :]
        elif part == "word":
            new = old
        else:
            value = values[part]
            value = (value - 1) % 12 + 1 if part == "hour" and "half" in last.places else value
            new = f"{value:0{len(old) if padded or part == 'minute' else 1}}"
        label = label[:start] + new + label[end:]
    return label


def _name(lines: Sequence[list[str]], number: int, used: list[str]) -> str:
    """In the language, length and letter case of the names that were `used`."""

    def fit(line: list[str]) -> tuple[bool, int, int]:
        names = set(map(plain, line))
        exact = sum(name.lower() in line for name in used)
        return plain(used[-1]) in names, sum(plain(name) in names for name in used), exact

    name = max(lines, key=fit)[number - 1]
    return name.upper() if used[-1].isupper() else name if used[-1].islower() else name.title()


def _suffix(day: int) -> str:
    return "th" if day in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(day % 10, "th")
