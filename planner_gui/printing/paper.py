"""Lays out paragraphs, tables and pictures on PDF pages. It uses no widget and reads no markup.

Qt's own text document would split a table row over two pages, and with it a lot's rule.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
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
PADDING, LEADING, GAP, FOOTER = 12, 6, 30, 80  # in those dots
POINTS, TABLE_POINTS = 9, 8
KEPT_TOGETHER = 9  # rows under a heading: all of a product's in the planning grid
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
        writer.setPageMargins(QMarginsF(16, 16, 16, 12), QPageLayout.Unit.Millimeter)
        self._pages: list[tuple[bool, list[Stroke]]] = []  # whether each is wide, and its parts
        self.new_page(wide)

    def new_page(self, wide: bool) -> None:
        self._turn(wide)
        self._pages.append((wide, []))
        self._top = 0.0

    def _turn(self, wide: bool) -> None:
        sides = QPageLayout.Orientation
        self._writer.setPageOrientation(sides.Landscape if wide else sides.Portrait)
        area = self._writer.pageLayout().paintRectPixels(DOTS_PER_INCH)
        self.width, self._height = area.width(), area.height() - FOOTER

    def width_of(self, texts: Iterable[str], bold: bool = True) -> float:
        """Of a table's column that holds each of these on one line."""
        metrics = QFontMetricsF(_font(TABLE_POINTS, bold), self._writer)
        lines = {line for text in set(texts) for line in text.splitlines()}
        return max(map(metrics.horizontalAdvance, lines), default=0) + 2 * PADDING + 2

    def paragraph(
        self, text: str, points: float = POINTS, bold: bool = False, tint: str = ""
    ) -> None:
        row = _Row(self._writer, [text], [self.width], _font(points, bold), tint=tint)
        self._place(row.height, row.paint)

    def table(
        self,
        title: str,
        headers: Sequence[str],
        rows: Sequence[Sequence[str]],
        numbers: Collection[int] = (),
        headings: Collection[int] = (),
        bold: Collection[int] = (),
    ) -> None:
        """`numbers` are the columns that align right. The title and headers repeat on each page.

        `headings` are rows of one cell, which stay on a page with the first rows under them.
        """
        body = [cells for index, cells in enumerate(rows) if index not in headings]
        widths = self._widths(headers, body, bool(bold))
        line = partial(_Row, self._writer, widths=widths, numbers=numbers, ruled=True)
        plain, strong = _font(TABLE_POINTS), _font(TABLE_POINTS, bold=True)
        head = [_Row(self._writer, [title], [self.width], _font(POINTS + 2, bold=True))]
        if headers:
            head.append(line(headers, font=strong, tint=LIGHT.border))
        groups: list[tuple[list[_Row], list[_Row]]] = [([], [])]  # a heading, if any, and its rows
        for index, cells in enumerate(rows):
            if index in headings:
                heading = line(cells, widths=[self.width], numbers=(), font=strong, tint=LIGHT.grid)
                groups.append(([heading], []))
            else:
                groups[-1][1].append(line(cells, font=strong if index in bold else plain))
        self._top += GAP
        due = head  # what must stand above the next row
        for above, lines in groups:
            due = due + above
            for row in lines:
                together = lines[:KEPT_TOGETHER] if above and row is lines[0] else [row]
                if self._make_room(sum(one.height for one in (*due, *together))):
                    due = head + above
                for one in (*due, row):
                    self._place(one.height, one.paint)
                due = []

    def _widths(
        self, headers: Sequence[str], rows: Sequence[Sequence[str]], bold: bool
    ) -> list[float]:
        """Each column as wide as its texts. If the page is too narrow, the widest ones wrap."""
        wanted = [self.width_of(column, bold) for column in zip(*rows, strict=True)]
        for column, header in enumerate(headers):
            # A column without texts is for handwriting.
            is_blank = not any(row[column] for row in rows)
            wanted[column] = max(wanted[column], self.width_of([header + "0000" * is_blank]))
        left, most = float(self.width), math.inf
        for count, width in zip(range(len(wanted), 0, -1), sorted(wanted), strict=True):
            if width * count > left:
                most = left / count
                break
            left -= width
        widths = [min(width, most) for width in wanted]
        return [width * self.width / sum(widths) for width in widths]

    def picture(self, image: QImage) -> None:
        size = image.size().scaled(self.width, self._height, Qt.AspectRatioMode.KeepAspectRatio)
        self._top += GAP
        area = QRectF(0, 0, size.width(), size.height())
        self._place(size.height(), lambda painter: painter.drawImage(area, image))

    def pdf(self) -> bytes:
        self._turn(self._pages[0][0])
        with QPainter(self._writer) as painter:
            painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
            for number, (wide, strokes) in enumerate(self._pages, 1):
                if number > 1:
                    self._turn(wide)
                    self._writer.newPage()
                for stroke in strokes:
                    stroke(painter)
                self._paint_footer(painter, f"Page {number} of {len(self._pages)}")
        return bytes(self._buffer.data().data())

    def _make_room(self, height: float) -> bool:
        """Whether it took a new page."""
        wide, strokes = self._pages[-1]
        if full := self._top + height > self._height and bool(strokes):
            self.new_page(wide)
        return full

    def _place(self, height: float, paint: Stroke) -> None:
        self._make_room(height)
        top = self._top

        def stroke(painter: QPainter) -> None:
            painter.translate(0, top)
            paint(painter)
            painter.resetTransform()

        self._pages[-1][1].append(stroke)
        self._top += height

    def _paint_footer(self, painter: QPainter, page: str) -> None:
        painter.setFont(_font(POINTS - 1))
        painter.setPen(LIGHT.muted)
        area, bottom = QRectF(0, self._height, self.width, FOOTER), Qt.AlignmentFlag.AlignBottom
        room = self.width * 4 // 5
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
            height = metrics.height() + 2 * LEADING
            if "\n" in text or metrics.horizontalAdvance(text) > room.width():
                if metrics.boundingRect(room, flags, text).width() > room.width():
                    flags |= Qt.TextFlag.TextWrapAnywhere  # a long code has no space to break at
                height = metrics.boundingRect(room, flags, text).height() + 2 * LEADING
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
            painter.drawText(box.adjusted(PADDING, LEADING, -PADDING, 0), flags, text)


def _font(points: float, bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSizeF(points)
    font.setBold(bold)
    return font
