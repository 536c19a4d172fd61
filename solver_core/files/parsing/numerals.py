"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

_SPACES = dict.fromkeys(map(ord, "\t\u00a0\u2007\u2009\u202f\u3000"), " ")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_TIDY = _SPACES | _INVISIBLE
_SIGNS = str.maketrans("−–—‒‑－’`´，．％＋٫٬", "------''',.%+.'")
_CODES = "EUR|USD|GBP|CHF|JPY|CNY|INR|ILS|NIS|CAD|AUD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN"
_CURRENCY = rf"(?:(?:US|R|C|A)?\$|[€£¥₪₹₩₽₺￥]|{_CODES}|euros?|S?Fr\.?|kr\.?|zł|Kč)"
_AMOUNT = re.compile(
    rf"(?P<before>[-+±]|\+/?-)? ?(?:{_CURRENCY} ?)?(?P<after>[-+])? ?"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<power>e[-+]?[0-9]{1,3})?"
    rf"(?:(?<=[.,])--?)?(?P<last>-)? ?(?:(?P<percent>%)|{_CURRENCY})?",
    re.IGNORECASE,
)
_DASH = re.compile(rf"(?:{_CURRENCY} *)?--? *{_CURRENCY}?", re.IGNORECASE)
_BRACKETED = re.compile(rf"(?:{_CURRENCY} ?)?\((.+)\)(?: ?{_CURRENCY})?", re.IGNORECASE)
_LONGEST = 60


def _digits_pattern(decimal: str, group: str) -> re.Pattern[str]:
    western = rf"[1-9]\d{{0,2}}(?P<group>[{group}' ])\d{{3}}(?:(?P=group)\d{{3}})*"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if group == "," else ""
    return re.compile(rf"(?=.*\d)(?P<whole>\d*|{western}{indian})(?:[{decimal}](?P<part>\d*))?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


def tidy(text: str) -> str:
    """Without invisible characters or outer spaces, and with accents composed."""
    if text.isascii() and "\t" not in text:
        return text.strip()
    # Files may spell a character as its two UTF-16 halves. Half of one cannot be written out.
    text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
    return unicodedata.normalize("NFC", text.translate(_TIDY)).strip()


def is_dash(text: str) -> bool:
    return _DASH.fullmatch(tidy(text).translate(_SIGNS)) is not None


def readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that fits it: none, one, or both."""
    text = " ".join(tidy(text).translate(_SIGNS).split()).removeprefix("'")
    if len(text) > _LONGEST:
        return {}
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(char, char)) for char in text)
    if _DASH.fullmatch(text):
        return {".": 0.0, ",": 0.0}
    bracketed = _BRACKETED.fullmatch(text)
    amount = _AMOUNT.fullmatch(f"-{bracketed[1]}" if bracketed else text)
    if amount is None:
        return {}
    signs = [sign for sign in amount.group("before", "after", "last") if sign]
    if len(signs) > 1:
        return {}
    # The exponent carries the percent sign, as 1.1 / 100 is not the float nearest to 0.011.
    power = int((amount["power"] or "e0")[1:]) - (2 if amount["percent"] else 0)
    found = {}
    for mark, pattern in _DIGITS.items():
        if digits := pattern.fullmatch(amount["digits"]):
            whole = re.sub(r"\D", "", digits["whole"])
            value = float(f"0{whole}.{digits['part'] or 0}e{power}")
            if math.isfinite(value):
                found[mark] = -value if signs == ["-"] and value else value
    return found


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some text can only be read with."""
    marks: set[str] = set()
    for text in set(texts):
        if ("." in text or "," in text) and len(found := readings(text)) == 1:
            marks.update(found)
    return marks


def pasted_mark(texts: Iterable[str], decimal: str | None) -> str | None:
    """The decimal mark that the texts settle, if they do.

    Failing that, the expected `decimal` reads 1.234 as it stands. It never makes 1,234 a thousand.
    """
    distinct = set(texts)
    if marks := marks_shown(distinct):
        return marks.pop() if len(marks) == 1 else None
    other = "," if decimal == "." else "."
    return None if any(other in text and readings(text) for text in distinct) else decimal
