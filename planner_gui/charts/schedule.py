"""A plan as a Gantt chart: one row to a machine, and a bar to each run (DLSP) or lot (CLSP)."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPalette, QTransform

# isort: split
import pyqtgraph as pg

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import GREY, INK, SERIES, series
from planner_gui.common.errors import contained
from planner_gui.common.formats import counted, number
from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.plant import Plant
from solver_core.reporting.overview import LotGrid, own_machines

HALF_BAR, HALF_PERIOD = 0.4, 0.47
BARS_IN_A_ROW = 18
SHADES = (0.55, 0.25)  # once the hues run out, they come again paler
Describe = Callable[[int, int, float], str]  # what a machine does in a period, at an x


class _Bar(NamedTuple):
    machine: int
    product: int
    left: float
    right: float


def draw_schedule(chart: Chart, grid: LotGrid, periods: range) -> None:
    """Only the lots of these periods are drawn: all of a large plant's would take seconds."""
    gantt, margin = _Gantt(chart, grid.result.plant), 0.02
    if gantt.plant.setup_rule.whole_periods:
        _draw_runs(gantt, grid)
    else:
        _draw_lots(gantt, grid, np.flatnonzero(~grid.bought & np.isin(grid.period, periods)))
    chart.plot.area.setXRange(periods.start - 0.5 - margin, periods.stop - 0.5 + margin, padding=0)


def periods_that_fit(grid: LotGrid) -> int:
    """How many periods to show at once, so that most bars have room for a name."""
    plant = grid.result.plant
    if plant.setup_rule.whole_periods:
        return len(plant.periods)
    busiest = np.bincount(grid.machine[~grid.bought], minlength=1).max() / len(plant.periods)
    return int(np.clip(BARS_IN_A_ROW // max(busiest, 1.5), 1, len(plant.periods)))


def _draw_runs(gantt: "_Gantt", grid: LotGrid) -> None:
    plant, runs = gantt.plant, grid.runs()

    def describe(machine: int, period: int, _x: float) -> str:
        for run in runs:
            if run.machine == machine and run.first <= period <= run.last:
                return (
                    f"{plant.products[run.product]}\n{number(run.quantity)} units in "
                    f"{counted(run.last - run.first + 1, 'period')} from {plant.periods[run.first]}"
                    f", {'after a setup' if run.sets_up else 'with no setup'}"
                )
        return ""

    gantt.begin(describe)
    bars = [_Bar(*run[:2], run.first - HALF_PERIOD, run.last + HALF_PERIOD) for run in runs]
    gantt.fill(bars)
    starts = [bar for bar, run in zip(bars, runs, strict=True) if run.sets_up]
    gantt.mark(starts, "Setup at the start of a run", width=3)
    gantt.finish(bars)


def _draw_lots(gantt: "_Gantt", grid: LotGrid, lots: Ints) -> None:
    """A period's width is a machine's usable hours in it: the normal shift, then overtime."""
    plant, times = gantt.plant, grid.timetable
    machine, period = grid.machine[lots], grid.period[lots]
    normal, overtime = plant.capacity[machine, :, period].T
    late = plant.route_shift[grid.route[lots]] * normal

    def at(hours: Floats) -> Floats:
        share = (late + hours[lots]) / np.maximum(normal + overtime, 1e-12)
        return np.asarray(period + HALF_PERIOD * (2 * share - 1))

    start, running, end = at(times.start), at(times.start + times.setup), at(times.end)

    def describe(on: int, when: int, x: float) -> str:
        here = (machine == on) & (period == when) & (start - 0.01 <= x) & (x <= end + 0.01)
        if not here.any():
            return ""
        lot = int(lots[np.where(here, np.maximum(start - x, x - end), np.inf).argmin()])
        return _lot_text(grid, lot)

    def bars(left: Floats, right: Floats, chosen: Any = slice(None)) -> list[_Bar]:
        columns = machine, grid.product[lots], left, right
        return list(map(_Bar, *(column[chosen].tolist() for column in columns)))

    gantt.begin(describe)
    extra = np.argwhere((plant.capacity[:, 1] > 0) & ~plant.is_supplier[:, None])
    shares = [
        plant.capacity[one, 0, when] / plant.capacity[one, :, when].sum() for one, when in extra
    ]
    shifts = [
        _Bar(one, 0, when + HALF_PERIOD * (2 * share - 1), when + HALF_PERIOD)
        for (one, when), share in zip(extra.tolist(), shares, strict=True)
    ]
    gantt.boxes(shifts, GREY, "Overtime shift", half=0.48, opacity=0.25)
    gantt.fill(bars(running, end))
    name = "Changeover" if plant.is_sequenced else "Setup"
    gantt.boxes(bars(start, running, running > start), INK, name, opacity=0.75)
    gantt.mark(bars(start, running, grid.sets_up[lots]), name, width=1.5)
    edges = np.arange(len(plant.periods) + 1) - 0.5
    gantt.chart.segments(edges, -0.6, edges, len(gantt.rows) - 0.4, GREY, width=0.5)
    gantt.finish(bars(running, end))


def _lot_text(grid: LotGrid, lot: int) -> str:
    plant, times, own = grid.result.plant, grid.timetable, grid.result.plan.lots[lot]
    family = f" ({plant.families[own.product]})" if own.product in plant.families else ""
    setup = "No setup"
    if grid.sets_up[lot]:
        before = grid.changes.before[lot]
        setup = f"Changeover from {plant.products[before]}" if before >= 0 else "Setup"
        setup += f": {counted(times.setup[lot], 'hour')}"
    return (
        f"{own.product}{family}\n{number(grid.quantity[lot])} units, from hour "
        f"{number(times.start[lot])} to {number(times.end[lot])} of the {own.shift} shift\n{setup}"
    )


class _Gantt:
    """What both models' charts have in common."""

    def __init__(self, chart: Chart, plant: Plant) -> None:
        self.chart, self.plant = chart, plant
        self.machines = own_machines(plant)[::-1]
        self.rows = {machine: row for row, machine in enumerate(self.machines)}

    def begin(self, describe: Describe) -> None:
        plant = self.plant

        def hover(x: float, y: float) -> str:
            row, period = round(y), round(x)
            if not (0 <= row < len(self.machines) and 0 <= period < len(plant.periods)):
                return ""
            machine = self.machines[row]
            idle = "idle" if plant.capacity[machine, :, period].any() else "stopped"
            doing = describe(machine, period, x) or idle
            return f"{plant.machines[machine]} in {plant.periods[period]}: {doing}"

        names = [plant.machines[machine] for machine in self.machines]
        labels: dict[str, Any] = {"x_labels": plant.periods, "y_labels": names}
        self.chart.begin("Schedule", "Period", "Machine", hover=hover, **labels)

    def fill(self, bars: Sequence[_Bar]) -> None:
        """By family. A product without one has a colour of its own."""
        plant, by_group = self.plant, defaultdict(list)
        families = list(dict.fromkeys(plant.families.values()))
        looks = len(SERIES) * len(SHADES)
        # A legend is of no use once two families look the same.
        named = families if len(families) <= looks else []
        for bar in bars:
            family = plant.families.get(plant.products[bar.product])
            group = families.index(family) if family else len(families) + bar.product
            by_group[group % looks, named[group] if group < len(named) else ""].append(bar)
        for (look, name), own in sorted(by_group.items()):
            self.boxes(own, series(look), name, opacity=SHADES[look // len(SERIES)])

    def boxes(
        self, bars: Sequence[_Bar], colour: str, name: str, half: float = HALF_BAR, **look: Any
    ) -> None:
        if bars:
            y, left, right = self._places(bars)
            self.chart.boxes(left, right, y - half, y + half, colour, name, **look)

    def mark(self, bars: Sequence[_Bar], name: str, width: float) -> None:
        """A line at the left end of each bar."""
        if bars:
            y, left, _ = self._places(bars)
            self.chart.segments(left, y - HALF_BAR, left, y + HALF_BAR, INK, name, width=width)

    def finish(self, bars: Sequence[_Bar]) -> None:
        """Hatches the stops, and writes the products' names into their bars."""
        plant = self.plant
        stops = np.argwhere(~plant.capacity.any(axis=1) & ~plant.is_supplier[:, None]).tolist()
        stopped = [_Bar(machine, 0, period - 0.5, period + 0.5) for machine, period in stops]
        self.boxes(stopped, GREY, "Machine stopped", hatched=True)
        names = [
            (
                QRectF(left, self.rows[machine] - HALF_BAR, right - left, 2 * HALF_BAR),
                plant.products[product],
            )
            for machine, product, left, right in bars
        ]
        self.chart.plot.add(lambda palette: _BarNames(names, palette))

    def _places(self, bars: Sequence[_Bar]) -> Floats:
        return np.array([(self.rows[bar.machine], bar.left, bar.right) for bar in bars]).T


class _BarNames(pg.GraphicsObject):  # type: ignore[misc]
    """Writes each name inside its bar, upright if it is narrow, and as far as it fits."""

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
        painter.setPen(self._colour)
        for bar, name in self._names:
            place = to_pixels.mapRect(bar)
            if place.width() >= metrics.averageCharWidth():
                _write_name(painter, place, name)


def _write_name(painter: QPainter, bar: QRectF, name: str) -> None:
    metrics, centred = painter.fontMetrics(), Qt.AlignmentFlag.AlignCenter
    places = {0: bar, -90: QTransform().rotate(90).mapRect(bar)}
    flags = centred | Qt.TextFlag.TextWordWrap
    for angle, place in places.items():
        painter.setWorldTransform(QTransform().rotate(angle))
        if place.adjusted(1, -1, -1, 1).contains(painter.boundingRect(place, flags, name)):
            painter.drawText(place, flags, name)
            return
    angle, place = max(places.items(), key=lambda pair: pair[1].width())
    # Codes differ at their ends, and names of several words anywhere.
    cut = Qt.TextElideMode.ElideMiddle if " " in name else Qt.TextElideMode.ElideLeft
    text = metrics.elidedText(name, cut, int(place.width()) - 2)
    # The end of a short name reads as another name: "…1" for P11.
    if (text == name or len(text) > 2) and place.height() >= metrics.ascent():
        painter.setWorldTransform(QTransform().rotate(angle))
        painter.drawText(place, centred | Qt.TextFlag.TextSingleLine, text)
