"""A plan's cost at the forecast, period by period."""

import numpy as np

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import series
from solver_core.domain.result import Result
from solver_core.reporting.overview import cost_parts


def draw_costs(chart: Chart, result: Result) -> None:
    periods = result.plant.periods
    chart.begin("Cost at forecast, by period", "Period", "Cost", x_labels=periods)
    base = np.zeros(len(periods))
    for index, (name, costs) in enumerate(cost_parts(result).items()):
        by_period = costs[1].sum(axis=0)
        chart.bars(np.arange(len(periods)), by_period, series(index), name, base=base)
        base = base + by_period
