"""Turns one typed, pasted or imported cell into a table's cell. What is unclear stays text."""

import csv
import io
import math
import re
from datetime import timedelta

from solver_core.files.formats.csv_text import is_markdown_rule
from solver_core.files.formats.grid import Merged, Raw, Unreadable, error_cell, shown
from solver_core.files.parsing.headings import Vocabulary, field_vocabulary, fold
from solver_core.files.parsing.numerals import is_dash, pasted_mark, readings, tidy
from solver_core.tables import fields
from solver_core.tables.editable import Cell
from solver_core.tables.fields import Field

__all__ = ["parse_cell", "pasted_mark", "read_cell", "split_pasted"]

_ERROR = re.compile(r"#(?:N/A|NV|DIV/0!|NAME\?|[A-Z_]{3,12}!)|Err:5\d\d")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,5})[:h]([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_NO_LIMIT = ("nolimit", "unlimited", "none", "inf", "infinity", "unbegrenzt")
_ANSWERS = Vocabulary(
    {
        "yes": ("y", "true", "1", "ja", "wahr"),
        "no": ("n", "false", "0", "nein", "falsch"),
        "start": ("beginning", "begin", "anfang", "beginn"),
        "end": ("ende",),
        **dict.fromkeys(fields.MODEL.choices, ()),
    }
)
# In these a 0 forbids something or makes it free, which is the opposite of "does not apply".
_DASH_IS_UNCLEAR = (
    fields.MAX_STOCK,
    fields.MAX_LOT,
    fields.MAX_COVER,
    fields.BACKLOG_COST,
    fields.LOST_SALE_COST,
    fields.OVERTIME_UNIT_COST,
)


def parse_cell(text: str, field: Field, decimal: str | None = None) -> Cell:
    """`decimal` is the decimal mark, if it is known. It only decides texts such as 1,234."""
    return read_cell(text, field, decimal)[0]


def split_pasted(text: str) -> list[list[str]]:
    """The rows of a clipboard's tab-separated text."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:  # a lone quotation mark, as in 12" pipe, is part of a name
        rows = [line.split("\t") for line in text.splitlines()]
    return [row or [""] for row in rows if not is_markdown_rule(row)]


def read_cell(raw: Raw | None, field: Field, decimal: str | None) -> tuple[Cell, str]:
    """The cell; and if it had to stay text, why."""
    # A Capacity of 'none' is the opposite of no limit.
    if field.unlimited and is_no_limit(shown(raw)) and fold(shown(raw)) != "none":
        return fields.UNLIMITED, ""
    if isinstance(raw, float) and field.kind not in ("name", "choice"):
        return (float(raw), "") if math.isfinite(raw) else (shown(raw), "")
    text = tidy(shown(raw))
    if not text:
        return None, ""
    if _ERROR.fullmatch(text):
        return text, error_cell(text).reason
    if isinstance(raw, Unreadable) and not (isinstance(raw, Merged) and field.kind == "name"):
        return text, raw.reason
    if field.kind == "name":
        blank = field in fields.LABELS and (is_dash(text) or text.casefold() == field.blank)
        return None if blank else text, ""
    if field.kind == "choice":
        return _choice(text, field), ""
    if field.unit == "hours" and (hours := hours_in(raw)) is not None:
        return hours, ""
    if not isinstance(raw, str):
        return text, f"{field.label} holds the date or time {text}. Type it as a plain number."
    return _number(text, field, decimal)


def is_no_limit(text: str) -> bool:
    return text == "∞" or (fold(text) in _NO_LIMIT and not text.startswith("-"))


def hours_in(raw: object) -> float | None:
    """The hours of a duration, or of a text such as 37:30 or 1h30."""
    if isinstance(raw, str) and (found := _HOURS_AND_MINUTES.fullmatch(tidy(raw))):
        raw = timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3] or 0))
    return raw / timedelta(hours=1) if isinstance(raw, timedelta) else None


def _choice(text: str, field: Field) -> str:
    if field is fields.SETTING:
        vocabulary = field_vocabulary(fields.SETTING_FIELDS)
    elif field is fields.FIELD:
        vocabulary = field_vocabulary(tuple(one for _, one in fields.BY_PERIOD_FIELDS.values()))
    else:
        vocabulary = _ANSWERS
    found = vocabulary.find(text)
    if found and found[0] in field.choices:
        return found[0]
    return next((choice for choice in field.choices if fold(choice) == fold(text)), text)


def _number(text: str, field: Field, decimal: str | None) -> tuple[Cell, str]:
    if text.isascii() and text.isdigit() and len(text) < 16:
        return float(text), ""
    if field in _DASH_IS_UNCLEAR and is_dash(text):
        return text, f"A dash could mean 0 or '{field.blank}'. Type 0, or clear the cell."
    found = readings(text)
    if len(set(found.values())) == 1:
        return next(iter(found.values())), ""
    return found.get(decimal or "", text), ""
