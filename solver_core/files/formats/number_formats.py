"""What a cell's number format says about its number: a date, a duration, a percentage, a code."""

import re
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import from_excel

from solver_core.files.formats.grid import Percent, Raw, shown

# Excel also builds in formats for East Asian and Thai calendars and clocks.
_BUILT_IN = (
    dict(BUILTIN_FORMATS)
    | dict.fromkeys((*range(27, 37), *range(50, 59), 71, 72, 73, 74, 77, 81), "yyyy-mm-dd")
    | dict.fromkeys((32, 33, 75, 76, 78, 79, 80), "h:mm")
    | dict.fromkeys((67, 68), "0%")
)
# Text in quotes, an escaped character, padding or fill, a bracket, or any one character.
_TOKEN = re.compile(r'"(?P<text>[^"]*)"|\\(?P<escaped>.)|[_*].|\[(?P<bracket>[^]]*)]|(?P<code>.)')
_DAYS_IN_1900 = 367


def style_kinds(format_ids: Iterable[int], custom: Mapping[int, str]) -> list[str]:
    """The `format_kind` of each style, from its format's id and the workbook's own formats."""
    kinds = {number: format_kind(code) for number, code in (_BUILT_IN | dict(custom)).items()}
    return [kinds.get(number, "") for number in format_ids]


def format_kind(code: str) -> str:
    """'date', 'clock', 'elapsed', '%', 'per hundred', the zeros that pad a code, or ''."""
    codes = text = ""
    for token in _TOKEN.finditer(code):
        if token["code"] == ";":  # the other sections are for negative numbers, 0 and text
            break
        if re.fullmatch("h+|m+|s+", token["bracket"] or "", re.IGNORECASE):
            return "elapsed"
        codes += (token["code"] or "").lower()
        text += token["text"] or token["escaped"] or ""
    # Letters beside digits are a unit that its writer did not quote, as in 0.00 USD.
    if not re.search(r"[0#?@]|general|standard", re.sub(r"s[.,]?0+", "s", codes)):
        if re.search("[hs]", codes) and not re.search(r"y|mmm|d[-/. ]*m|m[-/. ]*d", codes):
            return "clock"
        if re.search("[dmy]", codes):
            return "date"
    if "%" in codes:
        return "%"
    if text.strip().startswith("%"):
        return "per hundred"  # the sign is only text beside the number: 15 shows as 15%
    return codes if re.fullmatch("00+", codes) and not text else ""


def formatted(number: float, kind: str, epoch: datetime) -> Raw:
    """What a number stands for in a cell of that `format_kind`."""
    if not kind:
        return number
    if kind == "%":
        return Percent(number)
    if kind == "per hundred":
        return Percent(number / 100)
    if kind.startswith("0"):
        return shown(number).zfill(len(kind)) if number.is_integer() else number
    try:
        # A clock's format may also hide the day of a real date.
        if kind == "elapsed" or (kind == "clock" and number < _DAYS_IN_1900):
            return timedelta(milliseconds=round(number * 86_400_000))
        moment = from_excel(number, epoch)
    except (OverflowError, ValueError):
        return number
    # Under 1 that is a time of day, which a date's format does not show.
    return moment if isinstance(moment, datetime) else datetime.combine(epoch, moment)
