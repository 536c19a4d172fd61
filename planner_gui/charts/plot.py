"""The plotting area: marks drawn in the palette's colours, and their values on hover."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPalette
from PySide6.QtWidgets import QToolTip

# isort: split
import pyqtgraph as pg

from planner_gui.charts.axis import OVERHANG, Axis
from planner_gui.charts.colours import INK, resolve
from planner_gui.common.errors import contained
from planner_gui.common.escaping import tooltip

Hover = Callable[[float, float], str]
Maker = Callable[[QPalette], Any]


class Plot(pg.GraphicsView):  # type: ignore[misc]
    """Keeps the recipe of each mark, so that it can be drawn again in another theme."""

    clicked = Signal(float, float)  # where, in data units

    def __init__(self) -> None:
        self._makers: list[Maker] = []
        self.area: Any = None
        super().__init__()
        self.hover: Hover = lambda x, y: ""
        self.x_axis, self.y_axis = Axis("bottom"), Axis("left")
        axes = {"bottom": self.x_axis, "left": self.y_axis}
        self.area = pg.PlotItem(axisItems=axes, enableMenu=False)
        self.area.hideButtons()
        self.area.setMouseEnabled(False, False)
        self.area.layout.setContentsMargins(1, 8, OVERHANG, 4)
        self.y_axis.setZValue(-1000)  # grid lines lie under the data
        self.setCentralItem(self.area)
        self.setAntialiasing(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumHeight(120)
        self._follow_palette()

    def add(self, maker: Maker) -> None:
        self._makers.append(maker)
        self.area.addItem(maker(self.palette()))

    def include(self, x: float | None, y: float | None) -> None:
        self.add(lambda _: _Anchor(x, y))

    def reset(self, x_labels: Sequence[str] | None, y_labels: Sequence[str] | None) -> None:
        self._makers.clear()
        self.area.clear()
        self.area.enableAutoRange()
        self.y_axis.setGrid(False if y_labels else 70)
        if x_labels:
            self.area.setXRange(-0.6, len(x_labels) - 0.4, padding=0)
        if y_labels:
            self.area.setYRange(-0.6, len(y_labels) - 0.4, padding=0)

    def pixels(self, x: ArrayLike, y: ArrayLike) -> Any:
        """The length on screen of a step in data units."""
        width, height = self.area.vb.viewPixelSize()
        return np.hypot(np.divide(x, width), np.divide(y, height))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.area is not None:
            self._follow_palette()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._show_values(event.position(), event.globalPosition())

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            point = self.area.vb.mapSceneToView(self.mapToScene(event.position().toPoint()))
            self.clicked.emit(point.x(), point.y())

    def viewportEvent(self, event: QEvent) -> bool:
        # The scene would answer a resting pointer with its own, empty, tooltip.
        return isinstance(event, QHelpEvent) or bool(super().viewportEvent(event))

    @contained
    def _show_values(self, position: QPointF, on_screen: QPointF) -> None:
        place, text = self.mapToScene(position.toPoint()), ""
        if self.area.vb.sceneBoundingRect().contains(place):
            point = self.area.vb.mapSceneToView(place)
            text = self.hover(point.x(), point.y())
        QToolTip.showText(on_screen.toPoint(), text and tooltip(text), self)

    @contained
    def _follow_palette(self) -> None:
        ink = partial(resolve, INK, self.palette())
        self.setBackground(self.palette().base().color())
        for axis in (self.x_axis, self.y_axis):
            axis.setPen(ink(0.3))
            axis.setTickPen(ink())
            axis.setTextPen(self.palette().text().color())
        self.area.clear()
        for maker in self._makers:
            self.area.addItem(maker(self.palette()))


class _Anchor(pg.ScatterPlotItem):  # type: ignore[misc]
    """Draws nothing, and keeps a value in view along one axis or both."""

    def __init__(self, x: float | None, y: float | None) -> None:
        self._place = x, y
        super().__init__()

    def dataBounds(self, ax: int, *_: Any, **__: Any) -> tuple[float | None, float | None]:
        return self._place[ax], self._place[ax]
