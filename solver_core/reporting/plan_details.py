"""A plan's single lots and stocks in the planner's words."""

import math
from collections.abc import Sequence

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.listing import name_list
from solver_core.domain.plant import Plant
from solver_core.domain.result import Result
from solver_core.reporting.lots.lists import ListColumn, WorkItem, is_timed
from solver_core.reporting.overview import LotGrid, Margin, cost_parts
from solver_core.reporting.wording import Wording

NOTHING_MADE = "Nothing is made in this period."
HOW_TO_SIZE = (
    "Units are at the forecast, with the least and the most in brackets. Size each lot by its "
    "rule. For demand outside the band, use the band's nearer end."
)
NOTHING_ORDERED = "Nothing is ordered."
AMPLE = 10.0  # times the forecast
LIMIT_NAMES = {"min stock": "Min stock", "max stock": "Max stock", "max cover": "Max cover"}


def lot_kinds(plant: Plant) -> list[ListColumn]:
    """What follows the machine in a work list.

    That is the lot's shift; or, where lots take whole periods, whether the machine changes over.
    """
    if not plant.setup_rule.whole_periods:
        return [ListColumn("Shift", "", lambda one: one.lot.shift.capitalize())]
    setup = ListColumn("Setup", "", lambda one: "Set up" if one.sets_up else "Runs on")
    return [setup] * (not plant.is_sequenced)  # else the changeover says more


def list_summary(items: Sequence[WorkItem], wording: Wording, empty: str = NOTHING_MADE) -> str:
    """How many lots a list has, and how many of them follow demand."""
    summary = f"{wording.counted(len(items), 'lot')}." if items else empty
    if ruled := sum(item.smallest < item.largest for item in items):
        which = "each" if ruled == len(items) else f"{ruled} of them"
        summary += f" Demand decides the size of {which}. Units are shown at the forecast."
    return summary


def lot_description(grid: LotGrid, index: int, wording: Wording) -> str:
    """Where the plan's lot of this index is made, its rule, its range, and why it is there."""
    plant, (item,) = grid.result.plant, wording.instructed(grid, [index])
    place, before = [item.lot.machine], grid.changes.before[index]
    if not item.bought:
        place += [f"{item.lot.shift} shift"] * (plant.setup_rule.shifts > 1)
        place += [f"lot no. {item.step}"] * is_timed(plant)
        if plant.is_sequenced and item.sets_up and before >= 0:
            place.append(f"with a changeover from {plant.products[before]}")
        else:
            place.append("with a setup" if item.sets_up else "runs on without a setup")
    lines = [", ".join(place), item.instruction or item.rule]
    if item.smallest < item.largest:
        lines.append(f"At the forecast: {wording.amount(item)}.")
    if item.due != item.lot.period:
        lines.append(f"Due: {item.due}.")
    return "\n".join([*lines, *wording.why(grid, index)])


def bill_sentences(plant: Plant, product: int, wording: Wording) -> list[str]:
    """What a unit of the product takes, and what the product goes into."""
    name = plant.products[product]
    takes = [
        f"{wording.trimmed(one.quantity, 6)} × {one.component}"
        for one in plant.components
        if one.product == name
    ]
    goes_into = [one.product for one in plant.components if one.component == name]
    lists = {"A unit takes": takes, "It goes into": goes_into}
    return [f"{verb} {name_list(names)}." for verb, names in lists.items() if names]


def product_costs(result: Result) -> tuple[list[str], list[tuple[str | float, ...]]]:
    """Headers, and a row for each product with its costs by kind at the forecast."""
    parts = cost_parts(result) | {"Total": result.audit.scenarios.cost}
    columns = [costs[1].sum(axis=1).tolist() for costs in parts.values()]
    return ["At forecast", *parts], list(zip(result.plant.products, *columns, strict=True))


def limit_breaks(result: Result) -> Flags:
    """Products × periods: where some demand in the band takes the stock outside its limits."""
    return np.asarray(np.any(_breaches(result), axis=0))


def _breaches(result: Result) -> tuple[Floats, ...]:
    return result.audit.below_min, result.audit.above_max, result.audit.missing


def closing_stock_sentence(result: Result, product: int, period: int, wording: Wording) -> str:
    """The range of a product's stock at the end of a period."""
    stocks = result.audit.lowest_stock, result.audit.highest_stock
    ends = dict.fromkeys(wording.short(stock[product, period]) for stock in stocks)
    warning = (
        " That can break a limit." if any(one[product, period] for one in _breaches(result)) else ""
    )
    if lost := result.audit.most_lost[product, period]:
        warning += f" Lost by then: up to {wording.quantity(lost)}."
    return f"Stock at the end: {' to '.join(ends)}.{warning}"


def headroom_text(share: float, wording: Wording) -> str:
    if share >= AMPLE:
        return "Ample"
    whole = math.floor(100 * share + 1e-6)
    return f"{'+' * (whole > 0)}{wording.quantity(whole)}%"


def margin_sentence(result: Result, margin: Margin, wording: Wording) -> str:
    """How near a product's stock comes to its limits, or from when it can break one."""
    plant = result.plant
    lowest = result.audit.lowest_stock[margin.product].min()
    name, period = plant.products[margin.product], plant.periods[margin.period]
    limit, units = LIMIT_NAMES.get(margin.limit or ""), wording.quantity(abs(margin.room))
    units += " unit" if units == "1" else " units"
    if margin.room < 0:
        first = plant.periods[limit_breaks(result)[margin.product].nonzero()[0][0]]
        side = "below" if margin.limit == "min stock" else "above"
        breach = f"{side} {limit}" if limit else "short of what lots use"
        return f"{name} can break a limit from {first}: at worst {units} {breach}, in {period}."
    if margin.limit is None:
        text = f"{name} has no stock limit."
    elif margin.room == 0:
        text = f"{name} can reach its {limit}, first in {period}, but stays within its limits."
    else:
        text = f"{name} stays at least {units} from its limits, nearest in {period}."
    if math.isinf(plant.min_stock[margin.product].min()) and round(lowest, 2) < 0:
        text += f" Up to {wording.quantity(-lowest)} units can be late, at the Backlog cost."
    if lost := result.audit.most_lost[margin.product, -1]:
        text += f" Up to {wording.quantity(lost)} units can be lost, at the Lost sale cost."
    elif plant.may_lose[margin.product]:
        text += " It loses no sale."
    return text
