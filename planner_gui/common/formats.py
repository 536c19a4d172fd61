"""Numbers as the user's locale writes them."""

import math

from PySide6.QtCore import QLocale

from solver_core.reporting.wording import Wording

MISSING = "–"
wording = Wording(lambda value, decimals: QLocale().toString(float(value), "f", decimals))
counted = wording.counted


def number(value: float | None, decimals: int | None = None) -> str:
    """With thousands grouped, and by default only as many decimals as are worth reading."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if decimals is None:
        return wording.quantity(value)
    # Adding 0.0 turns a rounded −0.0 into 0.0.
    return wording.number(round(float(value), decimals) + 0.0, decimals)


def money(value: float | None) -> str:
    return wording.money(value) if value is not None and math.isfinite(value) else number(value)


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
