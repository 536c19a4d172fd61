"""A titled chart with a legend, values on hover, and a menu to copy or save it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QVBoxLayout

# isort: split
import pyqtgraph as pg

from planner_gui.charts.legend import Legend, Style
from planner_gui.charts.picture import PictureButton
from planner_gui.charts.plot import Hover, Plot
from planner_gui.common import formats
from planner_gui.widgets.controls import label
from solver_core.domain.arrays import Floats

NEAR = 24  # pixels within which the pointer is on a point


@dataclass(frozen=True)
class _Series:
    """A named mark's values, kept to be listed on hover."""

    name: str
    x: Floats
    ends: tuple[Floats, ...]  # one value at each x, or the two ends of a range


class Chart(QFrame):
    """The widget on which every chart is drawn.

    Call `begin`, then add marks. A mark with a name is in the legend and shows on hover.
    """

    def __init__(self, empty: str = "") -> None:
        super().__init__()
        self.title = label(role="heading")
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.plot, self.legend = Plot(), Legend()
        self.picture = PictureButton(self, self.title)
        self._empty = label(empty, "muted", wrap=True)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._series: list[_Series] = []
        self._x_title = ""
        self._x_labels: Sequence[str] | None = None
        self._formats = [formats.number, formats.number]

        header = QHBoxLayout()
        header.addWidget(self.title, 1)
        header.addWidget(self.picture)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(10, 6, 10, 8)
        layout.setSpacing(2)
        layout.addLayout(header)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self._empty, 1)
        layout.addWidget(self.legend)
        self.setObjectName("card")
        self.clear()

    def clear(self) -> None:
        self.begin("")
        self._show_plot(False)

    def begin(
        self,
        title: str,
        x: str = "",
        y: str = "",
        *,
        x_labels: Sequence[str] | None = None,
        y_labels: Sequence[str] | None = None,
        x_percent: bool = False,
        y_percent: bool = False,
        y_whole: bool = False,
        hover: Hover | None = None,
    ) -> None:
        """Starts afresh. An axis with labels carries them at 0, 1, ..."""
        self.title.setText(title)
        self.setAccessibleName(title)
        self.legend.clear()
        self._series.clear()
        self._x_title, self._x_labels = x, x_labels
        self._formats = [formats.percent if on else formats.number for on in (x_percent, y_percent)]
        self.plot.x_axis.describe(x, x_labels, x_percent)
        self.plot.y_axis.describe(y, y_labels, y_percent, y_whole)
        self.plot.reset(x_labels, y_labels)
        self.plot.hover = hover or (self._values_at if x_labels else self._nearest_point)
        self._show_plot(True)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        name: str = "",
        *,
        dashed: bool = False,
        dots: bool = False,
        steps: bool = False,
        width: float = 2,
    ) -> None:
        """With `steps`, each value holds across its period, or else until the next x."""
        xs, ys = _arrays(x, y)
        dots = dots or (len(xs) == 1 and not steps)
        style = Style(colour, width, dashed, "o" if dots else None)
        self._name(name, style, xs, ys)
        if dots:
            self.points(xs, ys, colour, size=6)
        if steps and self._x_labels:
            xs, ys = np.column_stack([xs - 0.5, xs + 0.5]).ravel(), ys.repeat(2)
        elif steps:
            xs, ys = xs.repeat(2)[1:], ys.repeat(2)[:-1]
        self._curve(xs, ys, style, "finite")

    def band(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, name: str = ""
    ) -> None:
        xs, lows, highs = _arrays(x, low, high)
        style = Style(colour, opacity=0.25)
        self._name(name, style, xs, lows, highs)
        if len(xs) == 1:
            self.boxes(xs - 0.2, xs + 0.2, lows, highs, colour, opacity=style.opacity)
            return
        edges = [pg.PlotCurveItem(xs, ys, connect="finite") for ys in (lows, highs)]
        self.plot.add(lambda palette: pg.FillBetweenItem(*edges, brush=style.brush(palette)))

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        name: str = "",
        *,
        symbol: str = "o",
        size: float = 9,
    ) -> None:
        xs, ys = _arrays(x, y)
        style, real = Style(colour, symbol=symbol), np.isfinite(xs + ys)
        self._name(name, style, xs, ys)
        look: dict[str, Any] = {"symbol": symbol, "size": size, "pen": None, "antialias": True}
        self.plot.add(
            lambda palette: pg.ScatterPlotItem(
                xs[real], ys[real], brush=style.brush(palette), **look
            )
        )

    def bars(
        self,
        x: ArrayLike,
        height: ArrayLike,
        colour: str,
        name: str = "",
        *,
        base: ArrayLike = 0.0,
        width: float = 0.8,
        opacity: float = 1.0,
        hatched: bool = False,
    ) -> None:
        xs, heights, bases = _arrays(x, height, base)
        self._name(name, Style(colour, opacity=opacity, hatched=hatched), xs, heights)
        left, right = xs - width / 2, xs + width / 2
        self.boxes(left, right, bases, bases + heights, colour, opacity=opacity, hatched=hatched)

    def boxes(
        self,
        x0: ArrayLike,
        x1: ArrayLike,
        y0: ArrayLike,
        y1: ArrayLike,
        colour: str,
        name: str = "",
        *,
        opacity: float = 1.0,
        hatched: bool = False,
    ) -> None:
        corners = np.array(_arrays(x0, x1, y0, y1))
        corners = corners[:, np.isfinite(corners).all(axis=0)]
        style = Style(colour, opacity=opacity, hatched=hatched)
        self.legend.add(name, style)
        if corners.size:
            sides = dict(zip(("x0", "x1", "y0", "y1"), corners, strict=True))
            self.plot.add(
                lambda palette: pg.BarGraphItem(
                    **sides, pen=style.pen(palette), brush=style.brush(palette)
                )
            )

    def segments(
        self,
        x0: ArrayLike,
        y0: ArrayLike,
        x1: ArrayLike,
        y1: ArrayLike,
        colour: str,
        name: str = "",
        *,
        width: float = 2,
    ) -> None:
        ends = np.column_stack(_arrays(x0, y0, x1, y1))
        points = ends[np.isfinite(ends).all(axis=1)].reshape(-1, 2)
        style = Style(colour, width)
        self.legend.add(name, style)
        self._curve(points[:, 0], points[:, 1], style, "pairs")

    def level(
        self, colour: str, name: str = "", *, x: float | None = None, y: float | None = None
    ) -> None:
        """A dashed reference line, kept in view."""
        style = Style(colour, 1.5, dashed=True)
        self.legend.add(name, style)
        place, angle = (y, 0) if x is None else (x, 90)
        self.plot.add(lambda palette: pg.InfiniteLine(place, angle, style.pen(palette)))
        self.include(x=x, y=y)

    def include(self, *, x: float | None = None, y: float | None = None) -> None:
        self.plot.include(x, y)

    def hover_text(self, x: float, y: float) -> str:
        return self.plot.hover(x, y)

    def image(self) -> QImage:
        return self.picture.image()

    def save(self, path: Path) -> None:
        self.picture.save(path)

    def _show_plot(self, shown: bool) -> None:
        self._empty.setVisible(not shown)
        self.plot.setVisible(shown)
        self.picture.setVisible(shown)

    def _curve(self, xs: Floats, ys: Floats, style: Style, connect: str) -> None:
        if np.isfinite(xs + ys).any():
            self.plot.add(
                lambda palette: pg.PlotCurveItem(
                    xs, ys, pen=style.pen(palette), connect=connect, antialias=True
                )
            )

    def _name(self, name: str, style: Style, xs: Floats, *ends: Floats) -> None:
        if name and np.isfinite(ends[0]).any():
            self.legend.add(name, style)
            self._series.append(_Series(name, xs, ends))

    def _values_at(self, x: float, y: float) -> str:
        position = round(x)
        if not (self._x_labels and 0 <= position < len(self._x_labels)):
            return ""
        lines = [self._x_labels[position]]
        for one in self._series:
            here = np.flatnonzero((one.x.round() == position) & np.isfinite(one.ends[0]))
            lines += [self._describe(one, index) for index in here[:1]]
        return "\n".join(lines)

    def _nearest_point(self, x: float, y: float) -> str:
        nearest, text = float(NEAR), ""
        for one in self._series:
            distance = self.plot.pixels(one.x - x, np.clip(y, one.ends[0], one.ends[-1]) - y)
            index = np.nan_to_num(distance, nan=np.inf).argmin()
            if distance[index] < nearest:
                nearest = distance[index]
                place = f"{self._x_title}: {self._formats[0](one.x[index])}"
                text = f"{self._describe(one, index)}\n{place}"
        return text

    def _describe(self, one: _Series, index: np.intp) -> str:
        values = dict.fromkeys(self._formats[1](end[index]) for end in one.ends)
        return f"{one.name}: {' to '.join(values)}"


def _arrays(*values: ArrayLike) -> list[Floats]:
    """Vectors of one length, with NaN for whatever cannot be drawn."""
    vectors = np.broadcast_arrays(*(np.atleast_1d(np.array(one, dtype=float)) for one in values))
    return [np.where(np.isfinite(vector), vector, np.nan) for vector in vectors]
