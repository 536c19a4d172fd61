"""A replay's chart: fill rate against mean stock, with one line for each way of planning."""

from collections.abc import Sequence

import numpy as np

from planner_gui.charts.chart import NEAR, Chart
from planner_gui.charts.colours import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, YELLOW
from planner_gui.common import formats
from planner_gui.common.formats import wording
from solver_core.domain.arrays import Floats
from solver_core.studies.replay.outcomes import Replay, ReplayPoint

SAFETY_STOCK_COLOUR = PURPLE
# By method: the whole band has the method's usual colour, and a budget the other.
COLOURS = {"adaptive": (BLUE, SKY), "static": (GREEN, YELLOW), "forecast": (ORANGE, ORANGE)}


def nearest_point(chart: Chart, replay: Replay, x: float, y: float) -> int | None:
    """The index of the point under the pointer, if there is one."""
    stock, fill_rate = _places(replay.points)
    distance = chart.plot.pixels(stock - x, fill_rate - y)
    return int(distance.argmin()) if distance.min() < NEAR else None


def draw_frontier(chart: Chart, replay: Replay, target: float, chosen: ReplayPoint) -> None:
    def hover(x: float, y: float) -> str:
        index = nearest_point(chart, replay, x, y)
        return "" if index is None else _described(replay.points[index])

    axes = "Mean stock (units)", "Fill rate"
    chart.begin("Fill rate against stock", *axes, y_percent=True, hover=hover)
    chart.points(*_places((chosen,)), INK, symbol="o", size=14)
    lines: dict[str, list[ReplayPoint]] = {}
    for point in replay.points:
        lines.setdefault(wording.message(point.policy.line), []).append(point)
    for name, points in lines.items():
        policy = points[0].policy
        colour = COLOURS[policy.method][policy.budget is not None]
        if policy.is_safety_stock:
            chart.line(*_places(points), SAFETY_STOCK_COLOUR, name, dots=True, width=3)
        else:
            chart.line(*_places(points), colour, name, dots=True, width=1.5)
    chart.level(RED, "Target", y=target)
    if replay.actual_mean_stock is not None:
        chart.level(GREY, "Really held", x=replay.actual_mean_stock)
    chart.include(x=0)


def _places(points: Sequence[ReplayPoint]) -> Floats:
    return np.array([(point.mean_stock, point.fill_rate) for point in points]).T


def _described(point: ReplayPoint) -> str:
    return (
        f"{wording.message(point.policy.name)}\nFill rate: {wording.percent(point.fill_rate)}\n"
        f"Mean stock: {formats.number(point.mean_stock)}\nNet cost: {formats.money(point.net_cost)}"
    )
