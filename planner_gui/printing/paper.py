"""Lays out paragraphs, tables and pictures on PDF pages. It uses no widget and reads no markup.

Qt's own text document would split a table row over two pages, and with it a lot's rule.
"""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from PySide6.QtCore import QBuffer, QLocale, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
)

from planner_gui.widgets.theme import LIGHT

DOTS_PER_INCH = 288
PADDING, GAP, FOOTER = 12, 30, 80  # in those dots
POINTS = 9
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextWordWrap
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.TextFlag.TextWordWrap
Stroke = Callable[[QPainter], None]


class Paper:
    """A PDF document that is filled from top to bottom.

    Gathers what goes on each page first, because every footer gives the number of pages.
    """

    def __init__(self, footer: str, wide: bool = False) -> None:
        self._footer = footer
        self._buffer = QBuffer()
        self._buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        self._writer = writer = QPdfWriter(self._buffer)
        writer.setTitle(footer)
        writer.setCreator("Lotwise")
        writer.setResolution(DOTS_PER_INCH)
        letter = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        writer.setPageSize(QPageSize.PageSizeId.Letter if letter else QPageSize.PageSizeId.A4)
        if wide:
            writer.setPageOrientation(QPageLayout.Orientation.Landscape)
        writer.setPageMargins(QMarginsF(16, 16, 16, 12), QPageLayout.Unit.Millimeter)
        self._width, self._height = writer.width(), writer.height() - FOOTER
        self._pages: list[list[Stroke]] = [[]]
        self._top = 0.0

    def paragraph(
        self, text: str, points: float = POINTS, bold: bool = False, tint: str = ""
    ) -> None:
        row = _Row(self._writer, [text], [self._width], _font(points, bold), tint=tint)
        self._place(row.height, row.paint)

    def table(
        self,
        title: str,
        headers: Sequence[str],
        rows: Sequence[Sequence[str]],
        numbers: Collection[int] = (),
        shares: Sequence[float] = (),
    ) -> None:
        """`numbers` are the columns that align right. The title and headers repeat on each page."""
        shares = shares or [1] * len(rows[0])
        widths = [self._width * share / sum(shares) for share in shares]
        line = partial(_Row, self._writer, widths=widths, numbers=numbers, ruled=True)
        head = [_Row(self._writer, [title], [self._width], _font(POINTS + 2, bold=True))]
        if headers:
            head.append(line(headers, font=_font(POINTS, bold=True), tint=LIGHT.grid))
        self._top += GAP
        for index, cells in enumerate(rows):
            row = line(cells, font=_font(POINTS))
            first = index == 0
            if self._make_room(row.height + first * sum(one.height for one in head)) or first:
                for one in head:
                    self._place(one.height, one.paint)
            self._place(row.height, row.paint)

    def picture(self, image: QImage) -> None:
        size = image.size().scaled(self._width, self._height, Qt.AspectRatioMode.KeepAspectRatio)
        self._top += GAP
        area = QRectF(0, 0, size.width(), size.height())
        self._place(size.height(), lambda painter: painter.drawImage(area, image))

    def pdf(self) -> bytes:
        with QPainter(self._writer) as painter:
            painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
            for number, strokes in enumerate(self._pages, 1):
                if number > 1:
                    self._writer.newPage()
                for stroke in strokes:
                    stroke(painter)
                self._paint_footer(painter, f"Page {number} of {len(self._pages)}")
        return bytes(self._buffer.data().data())

    def _make_room(self, height: float) -> bool:
        """Whether it took a new page."""
        full = self._top + height > self._height and bool(self._pages[-1])
        if full:
            self._pages.append([])
            self._top = 0.0
        return full

    def _place(self, height: float, paint: Stroke) -> None:
        self._make_room(height)
        top = self._top

        def stroke(painter: QPainter) -> None:
            painter.translate(0, top)
            paint(painter)
            painter.resetTransform()

        self._pages[-1].append(stroke)
        self._top += height

    def _paint_footer(self, painter: QPainter, page: str) -> None:
        painter.setFont(_font(POINTS - 1))
        painter.setPen(LIGHT.muted)
        area, bottom = QRectF(0, self._height, self._width, FOOTER), Qt.AlignmentFlag.AlignBottom
        room = self._width * 4 // 5
        words = painter.fontMetrics().elidedText(self._footer, Qt.TextElideMode.ElideRight, room)
        painter.drawText(area, bottom, words)
        painter.drawText(area, bottom | Qt.AlignmentFlag.AlignRight, page)


class _Row:
    """Cells of wrapped text, as high as the highest."""

    def __init__(
        self,
        device: QPdfWriter,
        cells: Sequence[str],
        widths: Sequence[float],
        font: QFont,
        numbers: Collection[int] = (),
        tint: str = "",
        ruled: bool = False,
    ) -> None:
        self._font, self._tint, self._ruled = font, tint, ruled
        self._cells: list[tuple[str, float, float, int]] = []
        metrics, left, self.height = QFontMetricsF(font, device), 0.0, 0.0
        for column, (text, width) in enumerate(zip(cells, widths, strict=True)):
            room, flags = QRectF(0, 0, width - 2 * PADDING, 0), RIGHT if column in numbers else LEFT
            if metrics.boundingRect(room, flags, text).width() > room.width():
                flags |= Qt.TextFlag.TextWrapAnywhere  # a long code has no space to break at
            height = metrics.boundingRect(room, flags, text).height() + 2 * PADDING
            self._cells.append((text, left, width, flags))
            left, self.height = left + width, max(self.height, height)

    def paint(self, painter: QPainter) -> None:
        painter.setFont(self._font)
        for text, left, width, flags in self._cells:
            box = QRectF(left, 0, width, self.height)
            if self._tint:
                painter.fillRect(box, QColor(self._tint))
            if self._ruled:
                painter.setPen(LIGHT.muted)
                painter.drawRect(box)
            painter.setPen("black")
            painter.drawText(box.adjusted(PADDING, PADDING, -PADDING, 0), flags, text)


def _font(points: float, bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSizeF(points)
    font.setBold(bold)
    return font
