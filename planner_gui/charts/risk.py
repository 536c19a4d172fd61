"""A simulation's charts. A method that fails is hatched or dashed, and named as failing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED
from planner_gui.common import formats
from solver_core.domain.arrays import Floats
from solver_core.reporting.wording import PLAYER_NAMES
from solver_core.studies.simulation.outcomes import SAFETY_STOCK, Scenario, Simulation

METHOD_COLOURS = {"adaptive": BLUE, "static": GREEN, "forecast": ORANGE, SAFETY_STOCK: PURPLE}
BINS = 40


class _Costs(NamedTuple):
    """The cost in every scenario of one method, or of hindsight, and how to draw it."""

    name: str
    colour: str
    costs: Floats
    fails: bool
    guarantee: float | None

    @property
    def label(self) -> str:
        return f"{self.name} (fails)" if self.fails else self.name


def _costs(simulation: Simulation) -> Iterator[_Costs]:
    scenarios = simulation.scenarios
    if best := [one.hindsight for one in scenarios if one.hindsight is not None]:
        yield _Costs("Hindsight", GREY, np.array(best), False, None)
    for method, summary in simulation.summary.items():
        if costs := [one.runs[method].cost for one in scenarios if method in one.runs]:
            look = PLAYER_NAMES[method], METHOD_COLOURS[method]
            yield _Costs(*look, np.array(costs), summary.status != "holds", summary.guaranteed_cost)


def _mark_guarantees(chart: Chart, series: list[_Costs]) -> None:
    for one in series:
        if one.guarantee is not None:
            chart.level(one.colour, f"Guarantee: {one.name}", x=one.guarantee)


def draw_cases(chart: Chart, simulation: Simulation) -> None:
    """Per method, a bar from its typical cost to that of a bad case."""
    series = list(_costs(simulation))[::-1]
    cases = [np.percentile(one.costs, [0, 50, 90, 100]) for one in series]

    def hover(_x: float, y: float) -> str:
        if not 0 <= (row := round(y)) < len(series):
            return ""
        best, typical, bad, worst = map(formats.money, cases[row])
        return (
            f"{series[row].label}\nTypical case: {typical} (half cost less)\n"
            f"Bad case: {bad} (about 1 in 10 costs more)\n"
            f"Best and worst played: {best} and {worst}\n"
            f"Guarantee: {formats.money(series[row].guarantee)}"
        )

    labels = [one.label for one in series]
    chart.begin("From a typical case to a bad one", "Total cost", y_labels=labels, hover=hover)
    rows, (_, typical, bad, _) = np.arange(len(series)), np.reshape(cases, (-1, 4)).T
    for row, one in enumerate(series):
        chart.boxes(typical[row], bad[row], row - 0.15, row + 0.15, one.colour, hatched=one.fails)
    chart.points(typical, rows, INK, "Typical", symbol="o", size=8)
    chart.points(bad, rows, RED, "Bad (1 in 10)", symbol="s", size=8)
    guarantees = np.array([one.guarantee for one in series], dtype=float)
    within = "inside the band" if simulation.plant.budget is None else "within the budget"
    name = f"Guaranteed cost, {within}"
    chart.points(guarantees, np.arange(len(series)), INK, name, symbol="d", size=12)


def draw_histogram(chart: Chart, simulation: Simulation) -> None:
    series = list(_costs(simulation))
    edges = np.histogram_bin_edges([cost for one in series for cost in one.costs], BINS)
    counts = [np.histogram(one.costs, edges)[0] for one in series]

    def hover(x: float, _y: float) -> str:
        if not 0 <= (at := int(np.searchsorted(edges, x)) - 1) < BINS:
            return ""
        lines = (f"{one.label}: {count[at]}" for one, count in zip(series, counts, strict=True))
        return "\n".join([" to ".join(map(formats.money, edges[at : at + 2])), *lines])

    chart.begin(
        "How often each cost occurs", "Total cost", "Scenarios (stacked)", y_whole=True, hover=hover
    )
    # Stacked: good methods lie so near hindsight that they would hide it.
    below = np.zeros(BINS)
    for one, count in zip(series, counts, strict=True):
        right, top = edges[1:], np.where(count > 0, below + count, np.nan)
        if one.guarantee is not None and one.costs.max() <= one.guarantee + 1e-6:
            right = np.minimum(right, one.guarantee)  # a bin must not seem to exceed it
        chart.boxes(edges[:-1], right, below, top, one.colour, one.label, hatched=one.fails)
        below = below + count
    _mark_guarantees(chart, series)


def draw_cumulative(chart: Chart, simulation: Simulation) -> None:
    series = list(_costs(simulation))
    chart.begin("Scenarios that cost no more", "Total cost", "Share of scenarios", y_percent=True)
    for one in series:
        costs, shares = np.sort(one.costs), np.linspace(0, 1, len(one.costs) + 1)
        steps = np.append(costs[0], costs)
        chart.line(steps, shares, one.colour, one.label, steps=True, dashed=one.fails)
    _mark_guarantees(chart, series)


def draw_shortages(chart: Chart, simulation: Simulation) -> None:
    chart.begin("Shortage beside cost, per scenario", "Total cost", "Demand not met (units)")
    for method in simulation.methods:
        runs = [one.runs[method] for one in simulation.scenarios if method in one.runs]
        for broken, symbol, suffix in ((False, "o", ""), (True, "x", ", limit broken")):
            points = [(run.cost, run.shortage) for run in runs if bool(run.violations) == broken]
            if points:
                costs, shortages = np.array(points).T
                name = PLAYER_NAMES[method] + suffix
                chart.points(costs, shortages, METHOD_COLOURS[method], name, symbol=symbol)
    chart.include(y=0)
    chart.include(y=1)


def draw_trajectories(
    chart: Chart, simulation: Simulation, scenario: Scenario, product: int, chosen: str
) -> None:
    """Every method's stock of one product; the chosen one's stands out."""
    plant = simulation.plant
    title = f"Stock of {plant.products[product]} in scenario {scenario.name}"
    chart.begin(title, "End of period", "Stock (units)", x_labels=plant.periods)
    x = np.arange(len(plant.periods))
    chart.bars(x, scenario.demand[product], GREY, "Demand", width=0.5, opacity=0.35)
    for name, limit, colour in (("Min", plant.min_stock, RED), ("Max", plant.max_stock, PURPLE)):
        chart.line(x, limit[product], colour, f"{name} stock", dashed=True, steps=True)
    for method, run in scenario.runs.items():
        look = METHOD_COLOURS[method], PLAYER_NAMES[method]
        chart.line(x, run.stock[product], *look, width=3 if method == chosen else 1.2)
    if shown := scenario.runs.get(chosen):
        broken = np.where(shown.violated[product], shown.stock[product], np.nan)
        chart.points(x, broken, RED, "Limit broken", symbol="x", size=11)
    chart.include(y=0)
