"""One product's stock: what it was, what it can become, and the limits that it must keep."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from planner_gui.charts.chart import Chart
from planner_gui.charts.colours import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, YELLOW
from planner_gui.charts.legend import Style
from planner_gui.common.formats import number
from solver_core.diagnosis.limits import set_by_cover
from solver_core.domain.arrays import Floats
from solver_core.domain.result import Result

PATH_COLOURS = (ORANGE, GREEN, YELLOW, SKY)
FAR = 2.5  # a Max stock this many times above all else would flatten the chart


class Actual(NamedTuple):
    """A closed period of one product."""

    period: str
    stock: float
    made: float


def draw_stock(
    chart: Chart,
    result: Result,
    product: int,
    actuals: Sequence[Actual] = (),
    paths: Mapping[str, Floats] | None = None,
) -> None:
    """`paths` holds the stock over the plan's periods under named demand scenarios."""
    plant, audit = result.plant, result.audit
    past = [actual.period for actual in actuals] or ["Start"]
    name = plant.products[product]
    title, unit = f"Stock of {name}", plant.units.get(name, "units")
    chart.begin(title, "End of period", f"Stock ({unit})", x_labels=[*past, *plant.periods])
    # The plan's lines set out from the opening stock, one step before its first period.
    x = np.arange(len(past) - 1, len(past) + len(plant.periods))

    def from_opening(stock: Floats) -> Floats:
        return np.append(plant.initial_stock[product], stock)

    made = [actual.made for actual in actuals]
    what = "Lots started" if plant.lead_time[product] else "Made"
    chart.bars(np.arange(len(made)), made, GREY, what, width=0.5, opacity=0.7)
    entering = _draw_flows(chart, result, product, x[1:].astype(float))
    lowest, highest = audit.lowest_stock[product], audit.highest_stock[product]
    over = "over the band" if plant.uncertainty_set.budget is None else "within the budget"
    chart.band(x, from_opening(lowest), from_opening(highest), BLUE, f"Range {over}")
    if not plant.may_lose[product]:
        chart.line(x[1:], plant.min_stock[product], RED, "Min stock", dashed=True, steps=True)
    ceiling = audit.ceiling[product]
    covered = set_by_cover(plant, audit)[product]
    limit = "Max cover" if covered.all() else "Max stock or cover" if covered.any() else "Max stock"
    drawn = np.concatenate([from_opening(highest), entering, made, *(paths or {}).values()])
    if ceiling.min() <= FAR * drawn.max() or drawn.max() <= 0:
        chart.line(x[1:], ceiling, PURPLE, limit, dashed=True, steps=True)
    elif np.isfinite(ceiling.min()):
        name = f"{limit} far above, at {number(ceiling.min())} or more"
        if (ceiling == ceiling[0]).all() and not covered.any():
            name = f"{limit} {number(ceiling[0])}, far above"
        chart.legend.add(name, Style(PURPLE, 2, dashed=True))
    for index, (name, stock) in enumerate((paths or {}).items()):
        colour = PATH_COLOURS[index % len(PATH_COLOURS)]
        dashed = index // len(PATH_COLOURS) % 2 == 1
        chart.line(x, from_opening(stock), colour, name, width=1.5, dashed=dashed)
    chart.line(x, from_opening(audit.scenarios.stock[1, product]), BLUE, "At forecast", width=2.5)
    if actuals:
        counted = [actual.stock for actual in actuals]
        chart.line(np.arange(len(actuals)), counted, INK, "Actual", dots=True)
    broken = np.where(audit.above_max[product] > 0, highest, np.nan)
    broken = np.where((audit.below_min + audit.missing)[product] > 0, lowest, broken)
    chart.points(x[1:], broken, RED, "Limit can break", symbol="x", size=11)
    if (lost := audit.most_lost[product]).any():
        chart.line(x, -np.append(0.0, lost), RED, "Most lost so far", width=1.5)
    chart.include(y=0)


def _draw_flows(chart: Chart, result: Result, product: int, x: Floats) -> Floats:
    """Bars for what enters the stock and what lots draw, at the forecast. Gives what enters."""
    plant, played = result.plant, result.audit.scenarios
    lots, received, used = (
        played.arrived[1, product],
        plant.receipts[product],
        played.used[1, product],
    )
    width, shift = (0.3, 0.16) if used.any() else (0.5, 0.0)

    def bars(at: Floats, units: Floats, colour: str, name: str, base: Floats | float = 0) -> None:
        units = np.where(units > 0, units, np.nan)
        chart.bars(at, units, colour, name, base=base, width=width, opacity=0.35)

    bars(x - shift, lots, GREY, "Lots arriving" if plant.lead_time[product] else "Lots")
    bars(x - shift, received, GREEN, "Receipts", base=lots)
    bars(x + shift, used, ORANGE, "Used in products")
    return np.asarray(lots + received)
