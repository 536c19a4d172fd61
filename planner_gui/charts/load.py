"""One machine's load against its capacity."""

import numpy as np

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import BLUE, INK, ORANGE, RED
from planner_gui.common.formats import number
from solver_core.domain.plan import SHIFTS
from solver_core.reporting.lots.lists import is_timed
from solver_core.reporting.overview import LotGrid


def draw_load(chart: Chart, grid: LotGrid, machine: int) -> None:
    """Overtime stands on the normal capacity, so that each shift meets its own line."""
    plant, audit = grid.result.plant, grid.result.audit
    capacity = plant.capacity[machine]
    expected, most = audit.forecast_load[machine], audit.highest_load[machine]
    changing = grid.setup_hours()[machine] * is_timed(plant)
    x = np.arange(len(plant.periods))

    def describe(position: float, _: float) -> str:
        period = int(np.clip(round(position), 0, x[-1]))
        lines = [
            f"{name.capitalize()}: {number(expected[shift, period])} of "
            f"{number(capacity[shift, period])} hours, at most {number(most[shift, period])}"
            for shift, name in enumerate(SHIFTS)
            if shift == 0 or capacity[shift, period]
        ]
        if hours := changing[:, period].sum():
            lines.append(f"Of which changeovers: {number(hours)}")
        return "\n".join([plant.periods[period], *lines])

    title = f"Load of {plant.machines[machine]}"
    chart.begin(title, "Period", "Hours", x_labels=plant.periods, hover=describe)
    for shift, name, colour, base in ((0, "Normal", BLUE, 0), (1, "Overtime", ORANGE, capacity[0])):
        extra = most[shift] - expected[shift]
        if most[shift].any():
            chart.bars(x, expected[shift], colour, f"{name} at forecast", base=base)
        if changing[shift].any():
            chart.bars(x, changing[shift], INK, "Of which changeovers", base=base, opacity=0.6)
        if extra.max() > 1e-6:
            top = base + expected[shift]
            chart.bars(x, extra, colour, f"{name} at most", base=top, opacity=0.35)
    chart.line(x, capacity[0], INK, "Usable capacity", steps=True, width=1.5)
    if capacity[1].any():
        total = capacity.sum(axis=0)
        chart.line(x, total, RED, "With overtime", steps=True, dashed=True, width=1.5)
    chart.include(y=0)
