"""Draws table cells. Qt's own painter calls into Python seven times for each, which is slow."""

from PySide6.QtCore import QObject, QPoint, QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QHelpEvent, QPainter, QPen
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QToolTip,
)

from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip
from planner_gui.common.threads import undisturbed
from planner_gui.tables.ordered import LEFT, RIGHT, TIP, Index, Look, OrderedModel
from planner_gui.widgets import theme

CORNER = 8
PADDING = 6
SELECTION_OPACITY = 36  # of 255: a selected cell's own colour still shows
_SELECTED, _CURRENT = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_HasFocus
_ALIGNED = {
    right: side.value | Qt.TextFlag.TextSingleLine.value
    for right, side in ((False, LEFT), (True, RIGHT))
}


class CellPainter(QStyledItemDelegate):
    """The delegate that draws a cell from its model's `Look`."""

    def __init__(self, model: OrderedModel, parent: QObject) -> None:
        super().__init__(parent)
        self._model = model
        self._fonts: dict[tuple[bool, bool], tuple[QFont, QFontMetrics]] = {}

    @contained
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        look, state = self._model.look(self._model.order[index.row()], index.column()), option.state
        painter.save()
        self._draw(painter, option.rect, look, option.font, _SELECTED in state, _CURRENT in state)
        painter.restore()

    def paint_view(self, view: QTableView, region: QRect) -> None:
        """Draws the view's cells and grid lines in one go.

        Through Qt, each cell would queue for the GIL behind a search, and a screenful take 0.2 s.
        """
        model, font, here = self._model, view.font(), view.currentIndex()
        current = (here.row(), here.column()) if view.hasFocus() else None
        selection = view.selectionModel().selection()
        blocks = [
            (range(part.top(), part.bottom() + 1), range(part.left(), part.right() + 1))
            for part in map(selection.at, range(selection.count()))
        ]
        rows = _sections(view.verticalHeader(), region.top(), region.bottom())
        columns = _sections(view.horizontalHeader(), region.left(), region.right())
        if not (rows and columns):
            return
        with QPainter(view.viewport()) as painter, undisturbed():
            for row, top, height in rows:
                chosen = [across for down, across in blocks if row in down]
                for column, left, width in columns:
                    look, area = (
                        model.look(model.order[row], column),
                        QRect(left, top, width - 1, height - 1),
                    )
                    selected = any(column in across for across in chosen)
                    self._draw(painter, area, look, font, selected, (row, column) == current)
            right, bottom = (last[1] + last[2] - 1 for last in (columns[-1], rows[-1]))
            painter.setPen(QColor(theme.colours().grid))
            for _, top, height in rows:
                painter.drawLine(columns[0][1], top + height - 1, right, top + height - 1)
            for _, left, width in columns:
                painter.drawLine(left + width - 1, rows[0][1], left + width - 1, bottom)

    def _draw(
        self,
        painter: QPainter,
        area: QRect,
        look: Look,
        usual: QFont,
        selected: bool,
        current: bool,
    ) -> None:
        colours = theme.colours()
        if look.background:
            painter.fillRect(area, QColor(look.background))
        if selected and not (look.mark and current):
            tint = QColor(colours.accent)
            tint.setAlpha(SELECTION_OPACITY)
            painter.fillRect(area, tint)
        if look.text:
            font, metrics = self._font(usual, look.bold, look.hint)
            inner = area.adjusted(PADDING, 0, -PADDING, 0)
            painter.setFont(font)
            painter.setPen(QColor(colours.muted if look.hint else look.foreground or colours.text))
            if not look.right and area.height() > 2 * metrics.height() + PADDING:
                painter.drawText(inner, LEFT.value | Qt.TextFlag.TextWordWrap.value, look.text)
            else:
                text = metrics.elidedText(look.text, Qt.TextElideMode.ElideRight, inner.width())
                painter.drawText(inner, _ALIGNED[look.right], text)
        if current:
            painter.setPen(QPen(QColor(colours.accent), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(area.adjusted(1, 1, -1, -1))
        if look.mark:
            # A shape as well as a colour.
            corner = area.topLeft()
            painter.setPen(QColor(look.mark))
            painter.setBrush(QColor(look.mark))
            painter.drawPolygon([corner, corner + QPoint(CORNER, 0), corner + QPoint(0, CORNER)])

    @contained
    def helpEvent(
        self, event: QHelpEvent, view: QAbstractItemView, option: QStyleOptionViewItem, index: Index
    ) -> bool:
        """A cell that is cut short, and has no tooltip of its own, shows its whole text."""
        if index.isValid() and not index.data(TIP):
            text = index.data()
            if option.fontMetrics.horizontalAdvance(text) > option.rect.width() - 2 * PADDING:
                QToolTip.showText(event.globalPos(), tooltip(text), view)
                return True
        return super().helpEvent(event, view, option, index)

    def _font(self, usual: QFont, bold: bool, italic: bool) -> tuple[QFont, QFontMetrics]:
        if (bold, italic) not in self._fonts:
            font = QFont(usual)
            font.setBold(bold)
            font.setItalic(italic)
            self._fonts[bold, italic] = font, QFontMetrics(font)
        return self._fonts[bold, italic]


def _sections(header: QHeaderView, start: int, end: int) -> list[tuple[int, int, int]]:
    """The number, position and size of each row or column that shows between two pixels."""
    first, last = header.logicalIndexAt(max(start, 0)), header.logicalIndexAt(end)
    numbers = range(first, header.count() if last < 0 else last + 1) if first >= 0 else ()
    found = ((at, header.sectionViewportPosition(at), header.sectionSize(at)) for at in numbers)
    return [section for section in found if section[2]]
