"""Draws table cells. Qt's own painter calls into Python seven times for each, which is slow."""

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QHelpEvent, QPainter, QPen
from PySide6.QtWidgets import (
    QAbstractItemView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolTip,
)

from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip
from planner_gui.tables.ordered import LEFT, RIGHT, TIP, Index, OrderedModel
from planner_gui.widgets import theme

CORNER = 8
PADDING = 6
SELECTION_OPACITY = 36  # of 255: a selected cell's own colour still shows
_SELECTED, _CURRENT = QStyle.StateFlag.State_Selected, QStyle.StateFlag.State_HasFocus
_MARKED = _SELECTED | _CURRENT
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
        look = self._model.look(self._model.order[index.row()], index.column())
        area, state, colours = option.rect, option.state, theme.colours()
        if not (look.text or look.background or look.mark or state & _MARKED):
            return
        painter.save()
        if look.background:
            painter.fillRect(area, QColor(look.background))
        if _SELECTED in state and not (look.mark and _CURRENT in state):
            tint = QColor(colours.accent)
            tint.setAlpha(SELECTION_OPACITY)
            painter.fillRect(area, tint)
        if look.text:
            font, metrics = self._font(option, look.bold, look.hint)
            inner = area.adjusted(PADDING, 0, -PADDING, 0)
            painter.setFont(font)
            painter.setPen(QColor(colours.muted if look.hint else look.foreground or colours.text))
            if not look.right and area.height() > 2 * metrics.height() + PADDING:
                painter.drawText(inner, LEFT.value | Qt.TextFlag.TextWordWrap.value, look.text)
            else:
                text = metrics.elidedText(look.text, Qt.TextElideMode.ElideRight, inner.width())
                painter.drawText(inner, _ALIGNED[look.right], text)
        if _CURRENT in state:
            painter.setPen(QPen(QColor(colours.accent), 2))
            painter.drawRect(area.adjusted(1, 1, -1, -1))
        if look.mark:
            # A shape as well as a colour.
            corner = area.topLeft()
            painter.setPen(QColor(look.mark))
            painter.setBrush(QColor(look.mark))
            painter.drawPolygon([corner, corner + QPoint(CORNER, 0), corner + QPoint(0, CORNER)])
        painter.restore()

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

    def _font(
        self, option: QStyleOptionViewItem, bold: bool, italic: bool
    ) -> tuple[QFont, QFontMetrics]:
        if (bold, italic) not in self._fonts:
            font = QFont(option.font)
            font.setBold(bold)
            font.setItalic(italic)
            self._fonts[bold, italic] = font, QFontMetrics(font)
        return self._fonts[bold, italic]
