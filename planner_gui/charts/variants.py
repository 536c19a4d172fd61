"""The costs of several plans, one above the other."""

from collections.abc import Sequence

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import BLUE, RED
from planner_gui.common.formats import wording
from solver_core.domain.result import Result


def draw_variants(chart: Chart, plans: Sequence[tuple[str, Result]]) -> None:
    if not plans:
        chart.clear()
        return
    plans = plans[::-1]

    def describe(_: float, y: float) -> str:
        if not 0 <= round(y) < len(plans):
            return ""
        name, result = plans[round(y)]
        costs = wording.forecast_cost(result), wording.guaranteed_cost(result)
        return "\n".join([name, *(f"{cost.title}: {cost.value}" for cost in costs)])

    chart.begin("Cost of each plan", "Cost", y_labels=[name for name, _ in plans], hover=describe)
    for row, (_, result) in reversed(list(enumerate(plans))):
        cost, most, sides = result.forecast_cost, result.guaranteed_cost, (row - 0.3, row + 0.3)
        if most is None:
            chart.boxes(0, cost, *sides, RED, "At forecast, with no guarantee", hatched=True)
        else:
            chart.boxes(0, cost, *sides, BLUE, "At forecast")
            chart.boxes(cost, most, *sides, BLUE, "Up to the guarantee", opacity=0.35)
