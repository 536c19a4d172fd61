"""A DLSP plan as a Gantt chart: one row to a machine, one bar to a run."""

from typing import Any

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPalette, QTransform

# isort: split
import pyqtgraph as pg

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import GREY, INK, SERIES, series
from planner_gui.common.errors import contained
from planner_gui.common.formats import counted, number
from solver_core.domain.result import Result
from solver_core.reporting.overview import LotGrid, MachineRun

HALF_BAR = 0.4
SHADES = (0.55, 0.25)  # once the hues run out, they come again paler


def draw_schedule(chart: Chart, result: Result, grid: LotGrid) -> None:
    plant, runs = result.plant, grid.runs()
    top = len(plant.machines) - 1

    def describe(x: float, y: float) -> str:
        machine, period = top - round(y), round(x)
        if not (0 <= machine <= top and 0 <= period < len(plant.periods)):
            return ""
        place = f"{plant.machines[machine]} in {plant.periods[period]}"
        for run in runs:
            if run.machine == machine and run.first <= period <= run.last:
                return (
                    f"{place}: {plant.products[run.product]}\n{number(run.quantity)} units in "
                    f"{counted(run.last - run.first + 1, 'period')} from {plant.periods[run.first]}"
                    f", {'after a setup' if run.sets_up else 'with no setup'}"
                )
        return f"{place}: {'idle' if plant.capacity[machine, 0, period] else 'stopped'}"

    labels: dict[str, Any] = {"x_labels": plant.periods, "y_labels": plant.machines[::-1]}
    chart.begin("Schedule", "Period", "Machine", hover=describe, **labels)
    bars = [_bar(run, top) for run in runs]
    looks = [(series(run.product), SHADES[run.product // len(SERIES) % 2]) for run in runs]
    for look in dict.fromkeys(looks):
        own = [bar for bar, its in zip(bars, looks, strict=True) if its == look]
        left, low, right, high = np.array([bar.getCoords() for bar in own]).T
        chart.boxes(left, right, low, high, look[0], opacity=look[1])
    starts = [bar.getCoords() for bar, run in zip(bars, runs, strict=True) if run.sets_up]
    if starts:
        left, low, _, high = np.array(starts).T
        chart.segments(left, low, left, high, INK, "Setup at the start of a run", width=3)
    machine, period = np.nonzero(plant.capacity[:, 0] == 0)
    if len(machine):
        sides = period - 0.5, period + 0.5, top - machine - HALF_BAR, top - machine + HALF_BAR
        chart.boxes(*sides, GREY, "Machine stopped", hatched=True)
    names = [(bar, plant.products[run.product]) for bar, run in zip(bars, runs, strict=True)]
    chart.plot.add(lambda palette: _BarNames(names, palette))


def _bar(run: MachineRun, top: int) -> QRectF:
    width = run.last - run.first + 0.94
    return QRectF(run.first - 0.47, top - run.machine - HALF_BAR, width, 2 * HALF_BAR)


class _BarNames(pg.GraphicsObject):  # type: ignore[misc]
    """Writes each name inside its bar, as far as it fits."""

    def __init__(self, names: list[tuple[QRectF, str]], palette: QPalette) -> None:
        super().__init__()
        self._names, self._colour = names, palette.text().color()
        self._bounds = QRectF()
        for bar, _ in names:
            self._bounds |= bar

    def boundingRect(self) -> QRectF:
        return self._bounds

    @contained
    def paint(self, painter: QPainter, *_: object) -> None:
        to_pixels, metrics = painter.worldTransform(), painter.fontMetrics()
        painter.setWorldTransform(QTransform())
        painter.setPen(self._colour)
        for bar, name in self._names:
            place = to_pixels.mapRect(bar)
            text = metrics.elidedText(name, Qt.TextElideMode.ElideLeft, int(place.width()) - 3)
            if text.strip("…") and place.height() >= metrics.ascent():
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine
                painter.drawText(place, flags, text)
