"""A legend in rows under the plot, where it covers no data."""

from collections.abc import Iterator
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QGuiApplication,
    QPainter,
    QPaintEvent,
    QPalette,
    QPen,
    QResizeEvent,
    QTransform,
)
from PySide6.QtWidgets import QWidget

# isort: split
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols

from planner_gui.charts.colours import resolve
from planner_gui.common.errors import contained

SAMPLE = 22  # pixels, as are the next two
GAP = 16
LONGEST_NAME = 240


@dataclass(frozen=True)
class Style:
    """How a series looks: an area if `width` is 0 and there is no symbol, else a line or marks."""

    colour: str
    width: float = 0.0
    dashed: bool = False
    symbol: str | None = None
    opacity: float = 1.0
    hatched: bool = False

    def pen(self, palette: QPalette) -> QPen:
        if not self.width:
            return QPen(Qt.PenStyle.NoPen)
        # A cosmetic pen's width is in the screen's own pixels.
        width = self.width * QGuiApplication.primaryScreen().devicePixelRatio()
        pen = QPen(resolve(self.colour, palette), width)
        pen.setStyle(Qt.PenStyle.DashLine if self.dashed else Qt.PenStyle.SolidLine)
        pen.setCosmetic(True)
        return pen

    def brush(self, palette: QPalette) -> QBrush:
        pattern = Qt.BrushStyle.Dense4Pattern if self.hatched else Qt.BrushStyle.SolidPattern
        return QBrush(resolve(self.colour, palette, self.opacity), pattern)


class Legend(QWidget):
    """Lists a chart's named series, each beside a sample of its look."""

    def __init__(self) -> None:
        super().__init__()
        self._styles: dict[str, Style] = {}

    @property
    def names(self) -> list[str]:
        return list(self._styles)

    def add(self, name: str, style: Style) -> None:
        if name:
            self._styles.setdefault(name, style)
            self._fit()

    def clear(self) -> None:
        self._styles.clear()
        self._fit()

    @contained
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for text, style, place in self._places():
                self._paint_sample(painter, style, QPointF(place.left(), place.center().y() + 1))
                painter.setPen(self.palette().text().color())
                area = place.adjusted(SAMPLE + 5, 0, GAP, 0)
                painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, text)

    def _paint_sample(self, painter: QPainter, style: Style, left: QPointF) -> None:
        brush = style.brush(self.palette())
        if style.width:
            painter.setPen(style.pen(self.palette()))
            painter.drawLine(left, left + QPointF(SAMPLE, 0))
        if style.symbol:
            move = QTransform().translate(left.x() + SAMPLE / 2, left.y()).scale(8, 8)
            painter.fillPath(move.map(Symbols[style.symbol]), brush)
        elif not style.width:
            painter.fillRect(QRectF(left.x() + 4, left.y() - 5, SAMPLE - 6, 10), brush)

    def _places(self) -> Iterator[tuple[str, Style, QRect]]:
        metrics, left, top = self.fontMetrics(), 0, 0
        for name, style in self._styles.items():
            one_line = " ".join(name.split())
            text = metrics.elidedText(one_line, Qt.TextElideMode.ElideMiddle, LONGEST_NAME)
            width = SAMPLE + 5 + metrics.horizontalAdvance(text)
            if left and left + width > self.width():
                left, top = 0, top + metrics.height() + 3
            yield text, style, QRect(left, top, width, metrics.height() + 3)
            left += width + GAP

    @contained
    def _fit(self) -> None:
        self.setFixedHeight(max((place.bottom() + 1 for *_, place in self._places()), default=0))
        self.update()
