"""Understands period labels, and finds the same period under another spelling."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from solver_core.files.parsing.headings import fold
from solver_core.files.parsing.numerals import tidy

_MONTHS = (
    "jan january januar jän jänner|feb february februar|mar march mär märz mrz maerz|apr april"
    "|may mai|jun june juni|jul july juli|aug august|sep sept september|oct october okt oktober"
    "|nov november|dec december dez dezember"
)
_WEEKDAYS = (
    "mon monday mo montag|tue tues tuesday di dienstag|wed wednesday mi mittwoch"
    "|thu thur thurs thursday do donnerstag|fri friday fr freitag|sat saturday sa samstag"
    "|sun sunday so sonntag"
)
_MONTH, _WEEKDAY = (
    {name: number for number, names in enumerate(text.split("|"), 1) for name in names.split()}
    for text in (_MONTHS, _WEEKDAYS)
)
_NAMES = {"month": "|".join(_MONTH), "weekday": "|".join(_WEEKDAY)}
_PARTS = {
    "Y": r"(?P<year>(?:19|20|21)\d\d)",
    "y": r"'?(?P<year>(?:19|20|21)?\d\d)",
    "m": r"(?P<month>\d\d?)",
    "M": rf"(?P<month>{_NAMES['month']})\.?",
    "d": r"(?P<day>\d\d?)(?:st|nd|rd|th)?",
    "w": r"(?:kw|cw|wk|w|week|woche|kalenderwoche)[ .-]*(?P<week>\d\d?)",
    "q": r"q ?(?P<quarter>[1-4])",
    "_": r"[ ./,_-]*",
    "-": r"[ ./,_-]+",
    "t": r"(?:[ t,]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d(?:\.\d+)?)? ?(?P<half>[ap]m)?z?)?",
}
# Each shape is spelled in the letters of _PARTS, and belongs to one style or to all ("").
_SHAPES = (
    *(("", shape) for shape in ("Y-m-dt", "d.m.yt", "d_M_yt", "M_d-yt", "Y_M_dt", "d.m.", "d_M")),
    *(("", shape) for shape in ("Y-m", "m-Y", "M_Y", "Y_M", "M", "Y_w", "w-y", "w", "Y_q", "q-y")),
    ("", "q"),
    ("day first", "d-m-yt"),
    ("month first", "m-d-yt"),
    ("year", "M_y"),
    ("day", "M_d"),
)
_PATTERNS = [
    (style, re.compile("".join(_PARTS.get(letter, re.escape(letter)) for letter in shape)))
    for style, shape in _SHAPES
]
_LEADING_WEEKDAY = re.compile(rf"(?:{_NAMES['weekday']})\b[., ]+(?=\S)")
_BARE_WEEKS = (
    re.compile(r"(?P<week>[0-9]{1,2})[ ./](?P<year>20[0-9]{2})"),
    re.compile(r"(?P<year>20[2-4][0-9])(?P<week>[0-9]{2})"),
)
STAMP = "lotwise:"
_LEAP_YEAR = 2000
_SERIALS = range(40_179, 54_789)  # Excel's numbers for the days of 2010 to 2049
_PLAIN_PREFIXES = ("", "t", "p", "period", "periode")


@dataclass(frozen=True)
class Period:
    """`number` counts within the year if there is one: the month, the week, the day of the year.

    Kinds: day, week, month, quarter, weekday, time (in hours), and number (after `prefix`).
    """

    kind: str
    number: float
    year: int | None = None
    prefix: str = ""

    @property
    def day(self) -> date:
        return date.fromordinal(date(self.year or _LEAP_YEAR, 1, 1).toordinal() + int(self.number))


Series = list[Period | None]


@lru_cache(maxsize=8192)
def _label_readings(label: str) -> dict[str, Period]:
    text = " ".join(tidy(label).casefold().replace("–", "-").split())
    if len(text) > 40:
        return {}
    if text.rstrip(".") in _WEEKDAY:
        return {"": Period("weekday", _WEEKDAY[text.rstrip(".")])}
    if clock := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::00)?", text):
        return {"": Period("time", int(clock[1]) + int(clock[2]) / 60)}
    if past := re.fullmatch(r"t ?- ?(\d{1,9})", text):
        return {"": Period("number", -int(past[1]), prefix="t")}
    dated = text[weekday.end() :] if (weekday := _LEADING_WEEKDAY.match(text)) else text
    if compact := re.fullmatch(r"(20\d\d)(0[1-9]|1[0-2])([0-3]\d)", dated):
        dated = "-".join(compact.groups())
    elif dated.isascii() and dated.isdigit() and int(dated) in _SERIALS:
        dated = date.fromordinal(date(1899, 12, 30).toordinal() + int(dated)).isoformat()
    found = {}
    for style, pattern in _PATTERNS:
        if (match := pattern.fullmatch(dated)) and (period := _calendar_period(match.groupdict())):
            if not style:
                return {"": period}
            found[style] = period
    if not found and (numbered := re.fullmatch(r"([^\d+-]*?(?:\w[-+])?)(\d{1,9})(\D*)", text)):
        return {"": Period("number", int(numbered[2]), prefix=fold(numbered[1] + numbered[3]))}
    return found


def _calendar_period(parts: dict[str, str | None]) -> Period | None:
    half = parts.pop("half", None)
    numbers = {name: _MONTH.get(text) or int(text) for name, text in parts.items() if text}
    year = numbers.get("year")
    if year is not None and year < 100:
        year += 2000
    if "day" not in numbers:
        kind = next(kind for kind in ("week", "month", "quarter") if kind in numbers)
        fits = 1 <= numbers[kind] <= (53 if kind == "week" else 12)
        return Period(kind, numbers[kind], year) if fits else None
    hour = numbers.get("hour", 0)
    hour = hour % 12 + 12 * (half == "pm") if half else hour
    new_year = datetime(year or _LEAP_YEAR, 1, 1)
    try:
        moment = new_year.replace(
            month=numbers["month"], day=numbers["day"], hour=hour, minute=numbers.get("minute", 0)
        )
    except ValueError:
        return None
    return Period("day", (moment - new_year).total_seconds() / 86400, year)


def interpretations(labels: Sequence[str], day_first: bool | None = None) -> list[Series]:
    """The labels as periods: two ways if none of them settles whether 03/04/2025 is in March."""
    found = [_label_readings(label) for label in _with_weeks_named(labels)]
    slashed = [one for one in found if "day first" in one or "month first" in one]
    styles = ["day first", "month first"]
    if day_first is not None:
        styles = [styles[not day_first]]
    styles = [style for style in styles if all(style in one for one in slashed)] or styles
    named = _style_after_month_name(found)
    ways = [[one.get("") or one.get(style) or one.get(named) for one in found] for style in styles]
    return ways[:1] if ways[0] == ways[-1] else ways


def _with_weeks_named(labels: Sequence[str]) -> Sequence[str]:
    """Beside 50/2024 or 202450, which can only be weeks, 01/2025 and 202501 are weeks too."""
    for pattern in _BARE_WEEKS:
        found = [pattern.fullmatch(label) for label in labels]
        weeks = [int(one["week"]) for one in found if one]
        if weeks and min(weeks) >= 1 and 12 < max(weeks) <= 53:
            return [
                one.expand(r"\g<year>-W\g<week>") if one else label
                for one, label in zip(found, labels, strict=True)
            ]
    return labels


def _style_after_month_name(found: list[dict[str, Period]]) -> str:
    """In 'Jan 24' the 24 is a year, unless the labels then fail to be a run of months."""
    named = [one for one in found if "year" in one or "day" in one]
    if not all("day" in one for one in named):
        return "year"
    if not all("year" in one for one in named):
        return "day"
    months = sorted({12 * (one["year"].year or 0) + one["year"].number for one in named})
    return "day" if months and months[-1] - months[0] > 6 * (len(months) - 1) else "year"


def _aliases(series: Series) -> list[set[Period]]:
    """Each period, and what else it can be called: the first of each month stands for the month."""
    days = [one.day for one in series if one and one.kind == "day" and one.year]
    monthly = any(all((day + timedelta(shift)).day == 1 for day in days) for shift in (0, 1))
    weekly = len({day.weekday() for day in days}) == 1
    aliases = []
    for period in series:
        names = {period} if period else set()
        if period and period.kind == "day" and period.year:
            year, week, _ = period.day.isocalendar()
            names |= {Period("month", period.day.month, period.year)} if monthly else set()
            names |= {Period("week", week, year)} if weekly else set()
        if period and period.kind == "number" and period.prefix in _PLAIN_PREFIXES:
            names.add(Period("number", period.number))
        aliases.append(names)
    return aliases


def _vaguer(names: set[Period]) -> set[Period]:
    """The same periods without their year, or as bare numbers."""
    yearless = {Period(one.kind, one.number) for one in names if one.kind != "day"}
    for one in names:
        if one.kind == "day":
            day = one.day.replace(year=_LEAP_YEAR).timetuple().tm_yday - 1
            yearless.add(Period("day", day + one.number % 1))
    return yearless | {Period("number", one.number) for one in names if one.kind != "day"}


def _match(ours: Series, theirs: Series) -> list[int | None]:
    exact: dict[Period | None, set[int]] = defaultdict(set)
    alias: dict[Period | None, set[int]] = defaultdict(set)
    vague: dict[Period | None, set[int]] = defaultdict(set)
    for index, (period, names) in enumerate(zip(theirs, _aliases(theirs), strict=True)):
        for home, keys in (
            (exact, {period} if period else ()),
            (alias, names),
            (vague, _vaguer(names)),
        ):
            for key in keys:
                home[key].add(index)
    matches = []
    for period, names in zip(ours, _aliases(ours), strict=True):
        # One side may leave out the year or the word; two that differ in it are not the same.
        found = exact[period] or alias[period].union(*(exact[name] for name in names))
        # T5 is Period 5, and in two runs of months 31 January is 1 January.
        kinds = ("number", "month") if min(len(ours), len(theirs)) > 1 else ("number",)
        found = found or set().union(*(alias[name] for name in names if name.kind in kinds))
        found = found or vague[period].union(*(exact[name] for name in _vaguer(names)))
        matches.append(next(iter(found)) if len(found) == 1 else None)
    return matches


def match_periods(labels: Sequence[str], periods: Sequence[str]) -> list[str | None]:
    """For each label, the one of `periods` that it means; None if there is none or no telling."""
    by_text = {" ".join(period.casefold().split()): period for period in periods}
    by_text |= {period: period for period in periods}
    same = [
        by_text.get(label) or by_text.get(" ".join(label.casefold().split())) for label in labels
    ]
    if None not in same:
        return same
    ways = [
        _match(ours, theirs)
        for ours in interpretations(labels)
        for theirs in interpretations(periods)
    ]
    if grain(periods) == "month":
        # 01/03/2025 can only be one of the months if it is the first of March.
        ways = [way for way in ways if None not in way] or ways
    agreed = [found[0] if len(set(found)) == 1 else None for found in zip(*ways, strict=True)]
    return [
        text or (None if index is None else periods[index])
        for text, index in zip(same, agreed, strict=True)
    ]


def find_period(text: str, periods: Sequence[str]) -> str | None:
    return match_periods([tidy(text)], periods)[0]


def grain(periods: Sequence[str]) -> str | None:
    """'day', 'week' or 'month', if the labels say how long the periods are."""
    kinds = [{name.kind for name in names} for names in _aliases(interpretations(periods)[0])]
    shared = set.intersection(*kinds) if kinds else set()
    return next((kind for kind in ("month", "week", "day") if kind in shared), None)


def dated(labels: Sequence[str], day_first: bool) -> tuple[str, ...]:
    """The labels, with those such as 03/04/2025 written as ISO dates."""
    return tuple(
        period.day.isoformat()
        if period and "" not in _label_readings(label) and period.kind == "day" and period.year
        else label
        for label, period in zip(labels, interpretations(labels, day_first)[0], strict=True)
    )


def periods_stamp(periods: Sequence[str]) -> str:
    """An export stores this in its document keywords.

    While the headings still match it they are the periods, whatever they say and in that order.
    """
    return STAMP + hashlib.sha256(json.dumps(list(periods)).encode()).hexdigest()[:16]
