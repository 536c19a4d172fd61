"""Every way in which one label can be read. Its neighbours decide between them: see `reading`."""

import re
import unicodedata
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, lru_cache

from solver_core.tables.calendar.names import MONTHS, WEEKDAYS, plain
from solver_core.tables.calendar.period import LEAP_YEAR, Period, day_period

_WEEK = "kw|cw|wk|ww|w|week|woche|kalenderwoche|sem|semana|semaine|sett|settimana|vecka|uke|uge"
_COUNTED = "p|fp|per|period|periode|periodo|t|h|s"
_PARTS = {
    "Y": r"(?P<year>(?:19|20|21)\d\d)",
    "y": r"'?(?P<year>(?:19|20|21)?\d\d)",
    "z": r"(?P<year>[1-4]\d)",  # two digits, where only a near year tells them from a day
    "F": r"(?:fy|gj|wj) ?'?(?P<year>(?:20)?\d\d)(?:[/-](?P<until>(?:20)?\d\d)(?!\d))?",
    "m": r"(?P<month>\d\d?)",
    "n": r"(?P<month>\d\d)",
    "M": r"(?P<name>[a-z]{3,11})\.?",
    "d": r"(?P<day>\d\d?)(?P<suffix>st|nd|rd|th|er|o|°)?",
    "e": r"(?P<day>\d\d)",
    "w": rf"(?:{_WEEK})[ .#-]*(?P<week>\d\d?)",
    "v": rf"(?P<week>\d\d?)[.a]? ?(?:{_WEEK})",
    "k": r"(?P<week>\d\d?)",
    "o": r"(?:m|month|monat|mes|mois|mese) ?(?P<month>\d\d?)",
    "q": r"(?:q|qtr|quarter|quartal|trim|trimestre)\.? ?(?P<quarter>[1-4])",
    "r": r"(?P<quarter>[1-4])(?:[.o°]|er|e)? ?(?:q|t|quartal|trim|trimestre)",
    "p": rf"(?P<word>{_COUNTED})\.? ?(?P<count>\d\d?)",
    "c": r"(?P<count>\d\d)",
    "C": r"(?P<count>0\d\d)",
    "_": r"(?: del? |[ ./,_-]*)",
    "-": r"(?: del? |[ ./,_'-]+)",
    "/": r"[/-]",
    "t": r"(?:[ t,]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d(?:\.\d+)?)? ?(?P<half>[ap]m)?"
    r"(?:z|\+\d\d:\d\d)?)?",
}
# Shapes are spelled in the letters of _PARTS. Those of the style "" can mean nothing else.
_SHAPES = {
    "": "Y-m-dt Yne Y年m月d日 Y年m月 m月 d_M_yt M_d-yt Y_M_dt d.m. M_Y Y_M Y_o o-Y "
    "Y_w zw w-y v_y w v Y_q zq q_y r_y q Y_p p-Y C-Y Y-C YC F_p p-F F_w w-F F_q q_F d.m.Yt",
    "day first": "d-m-yt",
    "month first": "m/d/yt m-d-Yt",
    "year first": "z-n-e",
    "month": "M",
    "month and year": "M_y z-M",
    "month and day": "M_d d_M",
    "bare month": "Y-m m-Y",
    "bare week": "Y-k k-Y Yk",
    "bare count": "Y-c c-Y Yc",
    "day/month": "d/m e.n",
    "month/day": "m/d",
    "month/year": "m/z n.z",
    "year/month": "z/n",
    "week/year": "k/z",
}
_EDGES = {
    "start": r"w/?c|w/b|wk? ?comm(?:encing)?|week (?:commencing|beginning|starting|of)|wk of"
    r"|woche (?:ab|vom)|semaine du|semana del?|settimana del",
    "end": r"w/e|we(?=\.? \d+[ /-])|wk? end(?:ing)?|week end(?:ing|ed)?|woche bis",
}
_LEAD = re.compile(
    rf"(?:(?P<start>{_EDGES['start']})|(?P<end>{_EDGES['end']}))[.: ]*"
    r"|(?P<weekday>[a-z]+(?:-feira)?)[., ]+"
)
_TWO_PARTS = re.compile(r" ?\(| (?:-|to|bis|au?|al|/|\|) |-| ")
_NUMBERED = re.compile(r"([^\d+-]*?(?:\w[-+])?)(\d{1,9})(\D*)")
_SERIALS = range(40_179, 54_789)  # Excel's numbers for the days of 2010 to 2049
_LONGEST = 48


@dataclass(frozen=True)
class Reading:
    """A period, and where its year, month and so on stand in the `tidied` label."""

    period: Period
    places: dict[str, tuple[int, int]]


def tidied(label: str) -> str:
    if label.isascii():
        return " ".join(label.split())
    visible = (letter for letter in label if unicodedata.category(letter) != "Cf")
    return " ".join(unicodedata.normalize("NFC", "".join(visible)).split())


def serial_date(label: str) -> date | None:
    """The day of a date that has lost its format in Excel."""
    if len(label) == 5 and label.isascii() and label.isdigit() and int(label) in _SERIALS:
        return date(1899, 12, 30) + timedelta(int(label))
    return None


@lru_cache(maxsize=8192)
def readings(label: str) -> dict[str, Reading]:
    """By style. None at all for a label such as 'Peak'."""
    text = plain(tidied(label)) if len(label) <= 2 * _LONGEST else ""
    if not text or len(text) > _LONGEST:
        return {}
    if day := serial_date(text):
        return {"": Reading(day_period(day), {"serial": (0, 5)})}
    if clock := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::00)?", text):
        period = Period("time", int(clock[1]) + int(clock[2]) / 60)
        return {"": Reading(period, {"hour": clock.span(1), "minute": clock.span(2)})}
    if past := re.fullmatch(r"t ?- ?(\d{1,9})", text):
        return {"": Reading(Period("number", -int(past[1]), prefix="t"), {})}
    found = _calendar_readings(text)
    if (name := text.rstrip(".")) in WEEKDAYS:
        weekday = Reading(Period("weekday", WEEKDAYS[name]), {"weekday": (0, len(name))})
        return found | {"weekday": weekday} if found else {"": weekday}
    if found := found or _two_part_readings(label):
        return found
    if numbered := _NUMBERED.fullmatch(text):
        prefix = "".join(re.findall(r"[^\W_]+", numbered[1] + numbered[3]))
        return {"": Reading(Period("number", int(numbered[2]), prefix=prefix), {})}
    return {}


@cache
def _patterns() -> list[tuple[str, re.Pattern[str]]]:
    return [
        (style, re.compile("".join(_PARTS.get(letter, re.escape(letter)) for letter in shape)))
        for style, shapes in _SHAPES.items()
        for shape in shapes.split()
    ]


def _calendar_readings(text: str) -> dict[str, Reading]:
    """A date may follow its weekday, or words such as 'week ending'."""
    found = _matching_shapes(text, 0)
    lead = None if found else _LEAD.match(text)
    if not lead or (lead["weekday"] and lead["weekday"] not in WEEKDAYS):
        return found
    places = {"weekday": lead.span("weekday")} if lead["weekday"] else {}
    edge = "" if places else str(lead.lastgroup)
    return {
        style: Reading(replace(one.period, edge=edge), one.places | places)
        for style, one in _matching_shapes(text, lead.end()).items()
        if one.period.kind == "day"
    }


def _matching_shapes(text: str, start: int) -> dict[str, Reading]:
    found: dict[str, Reading] = {}
    for style, pattern in _patterns():
        if (match := pattern.fullmatch(text, start)) and (period := _period(match.groupdict())):
            places = {name: match.span(name) for name, part in match.groupdict().items() if part}
            if not style:
                return {"": Reading(period, places)}
            found.setdefault(style, Reading(period, places))
    return found


def _period(parts: dict[str, str | None]) -> Period | None:
    numbers = {name: int(text) for name, text in parts.items() if text and text.isdigit()}
    if name := parts.get("name"):
        numbers["month"] = MONTHS.get(name, 0)
    year = numbers.get("year")
    if year is not None and year < 100:
        year += 2000
    if "count" in numbers:
        word = parts.get("word") or "p"
        return Period("number", numbers["count"], year, word if len(word) == 1 else "p")
    if "week" in numbers:
        return Period("week", numbers["week"], year) if numbers["week"] <= 54 else None
    if "day" not in numbers:
        kind = "month" if "month" in numbers else "quarter"
        return Period(kind, numbers[kind], year) if 1 <= numbers[kind] <= 12 else None
    hour, minute = numbers.get("hour", 0), numbers.get("minute", 0)
    hour = hour % 12 + 12 * (parts["half"] == "pm") if parts.get("half") else hour
    try:
        day = date(year or LEAP_YEAR, numbers["month"], numbers["day"])
    except ValueError:
        return None
    time = (60 * hour + minute) / 1440
    return day_period(day, year is not None, time) if hour < 24 and minute < 60 else None


def two_parts(label: str) -> tuple[str, str, str, str] | None:
    """'W1 (4 Jan)' and '4 Jan - 10 Jan' as first part, joint, second part and ending."""
    text = tidied(label)
    joints = sorted(_TWO_PARTS.finditer(plain(text)), key=lambda joint: joint[0] == " ")
    for joint in joints:
        first, second = text[: joint.start()], text[joint.end() :].removesuffix(")")
        ours, theirs = (_calendar_readings(plain(part)) for part in (first, second))
        # '1-2' alone could be anything, so a hyphen only joins what has other marks.
        if ours and theirs and not (joint[0] == "-" and "-" in first + second):
            ending = text[joint.end() + len(second) :]
            return first, text[joint.start() : joint.end()], second, ending
    return None


def _two_part_readings(label: str) -> dict[str, Reading]:
    """The first part counts, unless only the second has a year."""
    if not (parts := two_parts(label)):
        return {}
    first, second = (_calendar_readings(plain(part)) for part in parts[::2])
    dates = {style: one.period for style, one in second.items() if one.period.is_dated}
    kinds = {one.period.kind for one in first.values()}
    if "day" not in kinds and all(one.period.kind != "day" for one in second.values()):
        return {}  # 'W1 Jan' is no week of the year
    if any(style in first and first[style].period.year for style in ("", *dates)) or not dates:
        if "" in first and first[""].period.kind in ("month", "quarter"):
            return {}  # 'Jan 2027 W1' is only a part of that month
        periods = {style: one.period for style, one in first.items() if style != "month"}
    elif "day" in kinds:
        periods = {style: replace(one, edge="end") for style, one in dates.items()}
    elif "week" in kinds:
        periods = {style: one for style, one in dates.items() if one.kind == "day"}
    else:
        return {}
    return {style: Reading(one, {}) for style, one in periods.items()}
