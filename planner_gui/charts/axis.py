"""An axis of locale numbers, or of labels that thin out instead of overlapping."""

import html
import math
from collections.abc import Sequence

from PySide6.QtCore import QLocale, QRectF, Qt
from PySide6.QtGui import QFontMetrics

# isort: split
import pyqtgraph as pg

LONGEST_LABEL = 130  # pixels, as is the next
OVERHANG = 26  # the margin at the right, into which the last label may reach


class Axis(pg.AxisItem):  # type: ignore[misc]
    """A chart's axis, which writes its ticks as numbers, percentages or labels."""

    def __init__(self, side: str) -> None:
        self.labels: Sequence[str] | None = None
        self.percent = self.whole = False
        self._room = 1
        super().__init__(side, maxTickLength=4)
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, hideOverlappingLabels=False, tickAlpha=36)

    def describe(
        self, title: str, labels: Sequence[str] | None, percent: bool, whole: bool = False
    ) -> None:
        """With `labels`, the positions 0, 1, ... carry them."""
        metrics = QFontMetrics(self.font())
        self.percent, self.whole = percent, whole
        self.labels = labels and [
            metrics.elidedText(" ".join(label.split()), Qt.TextElideMode.ElideMiddle, LONGEST_LABEL)
            for label in labels
        ]
        self._room = metrics.height()
        if self.labels and self.orientation == "bottom":
            self._room = max(map(metrics.horizontalAdvance, self.labels)) + 12
        self.setLabel(html.escape(title))
        self.picture = None

    def boundingRect(self) -> QRectF:
        """Labels outside this are dropped, and the first and last reach beyond the axis."""
        bounds: QRectF = super().boundingRect()
        if self.orientation == "bottom":
            bounds.setLeft(-self.geometry().left())
            bounds.setRight(self.geometry().width() + OVERHANG)
        return bounds

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        low, high = sorted((low, high))
        if not (high > low and size > 0):
            return []
        if self.labels:
            step: float = math.ceil(self._room * (high - low) / size)
            low, high = max(low, 0), min(high, len(self.labels) - 1)
        else:
            step = self._number_step(low, high, size)
        ticks = range(math.ceil(low / step), math.floor(high / step) + 1)
        return [(step, [tick * step for tick in ticks])]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self.labels:
            return [self.labels[round(value)] for value in values]
        factor, suffix = (100, QLocale().percent()) if self.percent else (1, "")
        decimals = max(0, -math.floor(math.log10(spacing * factor) + 1e-9))
        return [
            QLocale().toString(float(value * factor), "f", decimals) + suffix for value in values
        ]

    def _number_step(self, low: float, high: float, size: float) -> float:
        """The finest of 1, 2 and 5 times a power of ten whose labels have room."""
        metrics = QFontMetrics(self.font())
        room = max(2 * metrics.height(), size / 9)
        if self.orientation == "bottom":
            ends = self.tickStrings([low, high], 1, (high - low) / 20)
            room = max(map(metrics.horizontalAdvance, ends)) + 28
        least = max(room * (high - low) / size, float(self.whole))
        power: float = 10 ** math.floor(math.log10(least))
        return next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= least)
