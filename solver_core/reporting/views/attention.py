"""What needs a planner's attention in a plan, with one alert for each product and topic."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from solver_core.diagnosis.limits import set_by_cover
from solver_core.domain.arrays import Floats
from solver_core.domain.result import Result
from solver_core.horizon.changes import Change
from solver_core.horizon.project import Project
from solver_core.reporting.figures import Figures
from solver_core.reporting.overview import ends_early

NEXT_PERIODS = 2  # after the frozen ones: there the shop floor has begun to prepare
LARGE_CHANGE = 0.1  # as a share of the lot


class Topic(Enum):
    """In the order of their weight."""

    SHORT = "Short"
    OUTSIDE_BAND = "Outside the band"
    OVERSTOCK = "Too much stock"
    CHANGED_SOON = "Changed soon"


class Alert(NamedTuple):
    """`product` and `period` are the cell of the grid to look at."""

    topic: Topic
    product: int
    period: int
    text: str


def plan_alerts(result: Result, figures: Figures) -> list[Alert]:
    """Those that follow from the plan alone. By topic, and in each the nearest first."""
    return sorted([*_shortages(result, figures), *_overstock(result, figures)], key=_urgency)


def with_project_alerts(alerts: list[Alert], project: Project, figures: Figures) -> list[Alert]:
    """`plan_alerts` of the project's plan, and those about how it came to be."""
    if project.planned is None:
        return alerts
    result, chosen = project.planned.result, {(lot.product, lot.period) for lot in project.pins}
    changes = [one for one in project.planned.changes if (one.product, one.period) not in chosen]
    more = [*_outside_band(result, project, figures), *_changed_soon(result, changes, figures)]
    return sorted(alerts + more, key=_urgency)


def _urgency(alert: Alert) -> tuple[int, int]:
    return list(Topic).index(alert.topic), alert.period


def _amount(result: Result, product: int, units: float, figures: Figures) -> str:
    plant = result.plant
    return f"{figures.short(units)} {plant.units.get(plant.products[product], '')}".rstrip()


def _first_cells(
    result: Result, topic: Topic, figures: Figures, amounts: dict[str, Floats]
) -> Iterator[Alert]:
    """Each product gets the first of these sentences whose amount is above 0 in some period."""
    plant, told = result.plant, set[int]()
    for words, amount in amounts.items():
        applies = amount > plant.stock_tolerance
        for product in np.flatnonzero(applies.any(axis=1)).tolist():
            if product not in told:
                told.add(product)
                period = int(applies[product].argmax())
                units = _amount(result, product, amount[product, period], figures)
                text = words.format(units=units, period=plant.periods[period])
                yield Alert(topic, product, period, f"{plant.products[product]}: {text}")


def _shortages(result: Result, figures: Figures) -> Iterator[Alert]:
    audit, played = result.audit, result.audit.scenarios
    amounts = {
        "{units} short in {period}, even at the forecast.": -played.stock[1],
        "{units} of sales lost in {period}, even at the forecast.": played.lost[1],
        "{units} still owed at the start of {period}.": -result.plant.initial_stock[:, None],
        "the lots of {period} can lack {units} of it.": audit.missing,
        "can be {units} short in {period}.": -audit.lowest_stock,
        "can lose {units} of sales by {period}.": audit.most_lost,
        "can fall {units} below its minimum in {period}.": audit.below_min,
    }
    return _first_cells(result, Topic.SHORT, figures, amounts)


def _overstock(result: Result, figures: Figures) -> Iterator[Alert]:
    plant, audit = result.plant, result.audit
    stock = audit.scenarios.stock[1]
    most_needed = (plant.high + audit.scenarios.used[2]).sum(axis=1, keepdims=True)
    is_surplus = stock - plant.min_stock.clip(0) > most_needed + plant.stock_tolerance
    is_surplus &= not ends_early(result)
    amounts = {
        "can be {units} above its Max cover in {period}.": audit.above_max
        * set_by_cover(plant, audit),
        "can be {units} above its Max stock in {period}.": audit.above_max,
        "{units} in stock after {period}, more than the whole plan can use.": stock * is_surplus,
    }
    return _first_cells(result, Topic.OVERSTOCK, figures, amounts)


def _outside_band(result: Result, project: Project, figures: Figures) -> list[Alert]:
    """Firm orders, and the demand of the period that was closed last."""
    assert project.planned
    plant, inputs = result.plant, project.planned.inputs
    seen: dict[str, tuple[str, float, float, float]] = {}
    if project.closed:
        last = project.closed[-1].booking
        for name, one in last.entries.items():
            if not one.in_band:
                seen[name] = f"demand in {last.period} was", one.demand, one.low, one.high
    for name, units in inputs.firm.items():
        if (product := plant.product_index.get(name)) is not None:
            low, high = (
                end[product, 0] for end in (inputs.stated_plant.low, inputs.stated_plant.high)
            )
            if not low - 1e-9 <= units <= high + 1e-9:
                seen[name] = f"firm orders for {plant.periods[0]} are", units, low, high
    found = []
    for name, (words, units, low, high) in seen.items():
        if (product := plant.product_index.get(name)) is not None:
            band = " to ".join(dict.fromkeys(map(figures.quantity, (low, high))))
            side = "above" if units > high else "below"
            text = f"{name}: {words} {figures.quantity(units)}, {side} its band of {band}."
            found.append(Alert(Topic.OUTSIDE_BAND, product, 0, text))
    return found


def _changed_soon(result: Result, changes: Sequence[Change], figures: Figures) -> Iterator[Alert]:
    plant = result.plant
    soon = plant.periods[: plant.frozen_periods + NEXT_PERIODS]
    by_product: dict[str, list[Change]] = defaultdict(list)
    for one in changes:
        if one.period in soon and one.product in plant.product_index and _is_large(one):
            by_product[one.product].append(one)
    for name, (first, *others) in by_product.items():
        product = plant.product_index[name]
        before, after = (_amount(result, product, one or 0, figures) for one in first[4:6])
        what = {
            "added": f"a new lot of {after}",
            "dropped": f"the lot of {before} is dropped",
            "reordered": "its lot runs in another order",
        }.get(first.kind, f"{after} in place of {before}")
        more = f", and {figures.counted(len(others), 'more change')}" * bool(others)
        text = f"{name}: {what} in {first.period} on {first.machine}{more}."
        yield Alert(Topic.CHANGED_SOON, product, plant.period_index[first.period], text)


def _is_large(change: Change) -> bool:
    before, after = change.before or 0.0, change.after or 0.0
    return change.moves_setup or abs(after - before) > LARGE_CHANGE * max(before, after)
