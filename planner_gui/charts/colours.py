"""Okabe and Ito's colour-blind safe hues, at a lightness that reads on light and dark alike."""

from PySide6.QtGui import QColor, QPalette

BLUE = "#2b83c6"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
YELLOW = "#c9bb1f"
GREY = "#8b9199"
INK = "ink"  # the palette's text colour

SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, YELLOW, GREY)


def series(index: int) -> str:
    """The colour of the index-th of several like things."""
    return SERIES[index % len(SERIES)]


def resolve(colour: str, palette: QPalette, opacity: float = 1.0) -> QColor:
    resolved = QColor(palette.text().color() if colour == INK else colour)
    resolved.setAlphaF(opacity)
    return resolved
