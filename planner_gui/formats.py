"""Numbers as the user's locale writes them."""

import math

from PySide6.QtCore import QLocale

MISSING = "–"


def number(value: float | None, decimals: int | None = None) -> str:
    """With thousands grouped, and by default as many of two decimals as are needed."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if decimals is None:
        decimals = len(f"{value:.2f}".rstrip("0").partition(".")[2])
    # Adding 0.0 turns a rounded −0.0 into 0.0.
    return QLocale().toString(round(float(value), decimals) + 0.0, "f", decimals)


def money(value: float | None) -> str:
    """Cents show only where they are more than noise."""
    return number(value, 0 if value is None or abs(value) >= 1000 or value % 1 == 0 else 2)


def percent(value: float | None, decimals: int | None = 1) -> str:
    return MISSING if value is None or math.isnan(value) else f"{number(value * 100, decimals)}%"


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{number(seconds, 1)} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest:02} s"


def exact(value: float) -> str:
    """All of a spreadsheet's 15 digits and no grouping, for editing and the clipboard."""
    return f"{value + 0.0:.15g}".replace(".", QLocale().decimalPoint())


def counted(count: int, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"
