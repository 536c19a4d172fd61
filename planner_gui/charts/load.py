"""One machine's load against its capacity."""

import numpy as np

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import BLUE, INK, ORANGE, RED
from planner_gui.common.formats import number
from solver_core.domain.plan import SHIFTS
from solver_core.domain.result import Result


def draw_load(chart: Chart, result: Result, machine: int) -> None:
    """Overtime stands on the normal capacity, so that each shift meets its own line."""
    plant, audit = result.plant, result.audit
    capacity = plant.capacity[machine]
    expected, most = audit.forecast_load[machine], audit.highest_load[machine]
    x = np.arange(len(plant.periods))

    def describe(position: float, _: float) -> str:
        period = int(np.clip(round(position), 0, x[-1]))
        lines = [
            f"{name.capitalize()}: {number(expected[shift, period])} of "
            f"{number(capacity[shift, period])} hours, at most {number(most[shift, period])}"
            for shift, name in enumerate(SHIFTS)
            if shift == 0 or capacity[shift, period]
        ]
        return "\n".join([plant.periods[period], *lines])

    title = f"Load of {plant.machines[machine]}"
    chart.begin(title, "Period", "Capacity used (hours)", x_labels=plant.periods, hover=describe)
    for shift, name, colour, base in ((0, "Normal", BLUE, 0), (1, "Overtime", ORANGE, capacity[0])):
        extra = most[shift] - expected[shift]
        if most[shift].any():
            chart.bars(x, expected[shift], colour, f"{name} at forecast", base=base)
        if extra.max() > 1e-6:
            top = base + expected[shift]
            chart.bars(x, extra, colour, f"{name} at most", base=top, opacity=0.35)
    chart.line(x, capacity[0], INK, "Usable capacity", steps=True, width=1.5)
    if capacity[1].any():
        total = capacity.sum(axis=0)
        chart.line(x, total, RED, "With overtime", steps=True, dashed=True, width=1.5)
    chart.include(y=0)
