"""A project's closed periods summed up: their cost, their demand, and how the guarantee moved."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver_core.domain.proof.service import fill_rate
from solver_core.horizon.booking import Entry
from solver_core.horizon.project import ClosedPeriod, Project
from solver_core.reporting.wording import Statement, Wording
from solver_core.tables import fields
from solver_core.tables.editable import Row


def history_figures(project: Project, wording: Wording) -> tuple[Statement, ...]:
    """The cost so far, the guaranteed total, the fill rate and the share of demand in the band.

    The project must have a closed period.
    """
    closed = project.closed
    planned = wording.priced(sum(one.planned_cost for one in closed), project.currency)
    periods = wording.counted(len(closed), "closed period")
    spent = Statement(
        "Cost so far",
        wording.priced(project.cost_so_far, project.currency),
        f"{periods}, planned at {planned}.",
    )
    components = {row[1] for row in project.tables.rows(fields.COMPONENTS)}
    inside = [
        entry.in_band
        for one in closed
        for name, entry in one.booking.entries.items()
        if entry.high or entry.demand or name not in components  # those would only flatter
    ]
    count, outside = len(inside), inside.count(False)
    in_band = Statement(
        "Demand inside the band",
        wording.percent(round(100 * (1 - outside / max(count, 1))) / 100),
        f"Outside in {wording.quantity(outside)} of {wording.quantity(count)} product-periods.",
    )
    share = wording.fill_rate(_fill_rate(closed))
    filled = Statement("Fill rate", share, "Of demand, met in its own period.")
    return spent, _guaranteed_total(project, wording), filled, in_band


def _fill_rate(closed: Sequence[ClosedPeriod]) -> float:
    demand, stock, lost = (
        np.concatenate([one.booking.column(name) for one in closed])
        for name in ("demand", "closing_stock", "lost")
    )
    return fill_rate(demand, stock, lost)


def _guaranteed_total(project: Project, wording: Wording) -> Statement:
    first, result = project.closed[0], None if project.stale else project.result
    then = f"None was given in {first.period}."
    if first.guaranteed_cost is not None:
        until = f"up to {first.planned_until}"
        cost = wording.priced(first.guaranteed_cost, project.currency, at_most=True)
        then = f"In {first.period} it was {cost}, {until}."
    if project.finished:
        now = "All closed"
    else:
        now = wording.guaranteed_cost(result).value if result else "Plan again"
    return Statement("Guaranteed total", now, then)


class Outlook(NamedTuple):
    """The total cost as it looked at the start of a period, with the plan then in force."""

    period: str
    guaranteed: float | None
    expected: float | None  # at the forecast
    planned_until: str


def outlooks(project: Project) -> list[Outlook]:
    """One for each closed period, of which there must be one, and a last for now."""
    past = [
        Outlook(one.period, one.guaranteed_cost, one.forecast_cost, one.planned_until)
        for one in project.closed
    ]
    now = project.current_period or "End"
    if result := None if project.stale else project.result:
        costs = result.guaranteed_cost, result.forecast_cost
        return [*past, Outlook(now, *costs, result.plant.periods[-1])]
    final = project.cost_so_far if project.finished else None
    return [*past, Outlook(now, final, final, past[-1].planned_until)]


def period_row(closed: ClosedPeriod) -> Row:
    """Period, planned and booked cost, fill rate, products off band and limits, setups moved."""
    entries = closed.booking.entries.values()
    return (
        closed.period,
        closed.planned_cost,
        closed.booking.cost,
        _fill_rate([closed]),
        sum(not entry.in_band for entry in entries),
        sum(entry.breach != 0 for entry in entries),
        closed.setups_moved,
    )


def band_remark(demand: float, low: float, high: float) -> str:
    """On which side of its band a demand lies; nothing if it is inside."""
    if demand > high + 1e-9:
        return "Above the band"
    return "Below the band" if demand < low - 1e-9 else ""


def booking_remark(entry: Entry, wording: Wording) -> str:
    """What was out of the ordinary for one product in a closed period, if anything."""
    stock = ""
    if entry.closing_stock < -1e-6:
        stock = f"{wording.quantity(-entry.closing_stock)} still owed"
    elif entry.lost > 1e-6:
        stock = f"{wording.quantity(entry.lost)} lost"
    elif entry.breach:
        stock = "Stock above its maximum" if entry.breach > 0 else "Stock below its minimum"
    count = f"Count far from {wording.quantity(entry.calculated_stock)}" * entry.count_is_far_off
    band = band_remark(entry.demand, entry.low, entry.high)
    return ". ".join(filter(None, (count, band, stock)))


def receipt_remark(entry: Entry, wording: Wording) -> str:
    """How what came in differed from what was due, if at all."""
    lost = entry.due - entry.received - entry.still_due
    parts = (
        (entry.still_due, "late"),
        (-entry.still_due, "early"),
        (lost, "written off"),
        (-lost, "extra"),
    )
    return ", ".join(f"{wording.quantity(units)} {how}" for units, how in parts if units > 1e-6)
