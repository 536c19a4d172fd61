"""A replay's chart: fill rate against mean stock, with one line for each way of planning."""

from collections.abc import Sequence

import numpy as np

from planner_gui.charts.chart import NEAR, Chart
from planner_gui.charts.colours import GREY, INK, RED, SKY, YELLOW
from planner_gui.charts.risk import METHOD_COLOURS
from planner_gui.common import formats
from planner_gui.common.formats import wording
from solver_core.domain.arrays import Floats
from solver_core.studies.replay.outcomes import Replay, ReplayPoint
from solver_core.studies.simulation.outcomes import SAFETY_STOCK

# A method has its usual colour for the whole band, and this one under a budget.
BUDGET_COLOURS = METHOD_COLOURS | {"adaptive": SKY, "static": YELLOW}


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
        colour = (METHOD_COLOURS if policy.budget is None else BUDGET_COLOURS)[policy.method]
        if policy.is_safety_stock:
            chart.line(
                *_places(points),
                METHOD_COLOURS[SAFETY_STOCK],
                name,
                dots=True,
                width=3,
                dashed=policy.for_lead_time,
            )
        else:
            chart.line(*_places(points), colour, name, dots=True, width=1.5)
    chart.level(RED, "Target", y=target)
    if replay.actual_mean_stock is not None:
        chart.level(GREY, "Really held", x=replay.actual_mean_stock)
    chart.include(x=0)


def _places(points: Sequence[ReplayPoint]) -> tuple[Floats, Floats]:
    return np.array([one.mean_stock for one in points]), np.array([one.fill_rate for one in points])


def _described(point: ReplayPoint) -> str:
    return (
        f"{wording.message(point.policy.name)}\nFill rate: {wording.fill_rate(point.fill_rate)}\n"
        f"Mean stock: {formats.number(point.mean_stock)}\nNet cost: {formats.money(point.net_cost)}"
    )
