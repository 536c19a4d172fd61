"""Closes a project's current period, and reopens the last closed one."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Lot, Plan, Slot
from solver_core.domain.problems import InputError
from solver_core.horizon.actuals import DEMAND, Actuals, actuals_problems, unsold_components
from solver_core.horizon.booking import Booking, book, carry, overhangs, planned_lots
from solver_core.horizon.changes import Change, changes
from solver_core.horizon.history.sheet import with_booking, without_booking
from solver_core.horizon.planned import Planned
from solver_core.horizon.project import ClosedPeriod, Project, Variant
from solver_core.tables import fields
from solver_core.tables.checks import cell_fault

# What a project keeps of its past is bounded, so that its file stays small for years.
PLANS_KEPT = 3
CHANGES_KEPT = 200


def plan_in_force(project: Project) -> Planned:
    """The plan that says what the current period makes, even if the data has changed since."""
    period = project.plant().periods[0]
    if project.planned is None or project.planned.period != period:
        raise InputError(f"There is no plan for {period} yet. Plan first, then close the period.")
    return project.planned


def booking_for(project: Project, actuals: Actuals) -> Booking:
    """What closing would book. Wrong actuals raise an `InputError` that names them all."""
    active_plan, plant = plan_in_force(project).active_plan, project.inputs.stated_plant
    actuals = replace(
        actuals, demand=dict.fromkeys(unsold_components(plant), 0.0) | dict(actuals.demand)
    )
    readable = {name: one for name, one in actuals.demand.items() if not cell_fault(DEMAND, one)}
    if problems := list(actuals_problems(actuals, plant, planned_lots(active_plan, readable))):
        raise InputError(problems)
    demand = np.array([actuals.demand[product] for product in plant.products], dtype=float)
    return book(plant, active_plan, demand, actuals)


def close_period(project: Project, actuals: Actuals) -> Project:
    """Books the current period without solving: the rest of the old plan stays in force.

    Args:
        project: A project with a plan for its current period.
        actuals: The period's demand, and any counts and corrections.

    Returns:
        The project in its next period. Call `replanned` on it.

    Raises:
        InputError: There is no such plan, or the actuals are incomplete or wrong.
    """
    booking, planned = booking_for(project, actuals), plan_in_force(project)
    changed = _changed_since_last_close(project, planned)
    ahead = _pinned_overhangs(project, planned, booking)
    setups_moved = sum(change.moves_setup for change in changed)
    closed = ClosedPeriod(
        booking=booking,
        guaranteed_cost=planned.result.guaranteed_cost,
        forecast_cost=planned.result.forecast_cost,
        planned_cost=float(planned.result.audit.scenarios.cost[1, :, 0].sum()),
        planned_until=planned.plant.periods[-1],
        setups_moved=setups_moved,
        lots_resized=len(changed) - setups_moved,
        changes=changed[:CHANGES_KEPT],
        planned=planned,
        pins=tuple(pin for pin in project.pins if pin.slot in ahead),
    )
    past = [*project.closed, closed]
    if len(past) > PLANS_KEPT:
        past[-PLANS_KEPT - 1] = replace(past[-PLANS_KEPT - 1], planned=None)
    orders = dict(project.orders)
    if actuals.next_demand and len(project.open_periods) > 1:
        firm = {product: float(quantity) for product, quantity in actuals.next_demand.items()}
        orders[project.open_periods[1]] = firm
    return replace(
        project.edited(with_booking(project.tables, booking)),
        closed=tuple(past),
        planned=planned.after(booking),
        orders=orders,
        pins=tuple(
            replace(pin, constant=pin.constant - ahead.get(pin.slot, 0.0)) for pin in project.pins
        ),
        draft=None,
        counts={},
        variants=_without_plans(project.variants),
    )


def _pinned_overhangs(project: Project, planned: Planned, booking: Booking) -> dict[Slot, float]:
    """A pinned rule takes up an overhang as it does in the plan, or the two would part."""
    kept = {pin.slot for pin in project.inputs.pins if pin in planned.inputs.pins}
    ahead = overhangs(planned.active_plan, booking) if kept else {}
    return {
        pin.slot: ahead[pin.slot]
        for pin in project.pins
        if pin.is_rule and pin.slot in kept & ahead.keys()
    }


def _changed_since_last_close(project: Project, planned: Planned) -> tuple[Change, ...]:
    last = project.closed[-1] if project.closed else None
    before = carry(last.planned.active_plan, last.booking) if last and last.planned else None
    return changes(before, planned.active_plan) if before else ()


def _without_plans(variants: Mapping[str, Variant]) -> dict[str, Variant]:
    return {name: replace(variant, planned=None) for name, variant in variants.items()}


def reopen_period(project: Project) -> Project:
    """Takes back the last booking. What had been entered stays as the project's `draft`.

    Args:
        project: A project with a closed period.

    Returns:
        The project with that period open again.
    """
    if not project.closed:
        raise InputError("No period is closed.")
    last = project.closed[-1]
    if last.period not in project.tables.periods:
        raise InputError(
            f"{last.period} is no longer in the tables. Add its column back to Demand, before the "
            "open periods, to reopen it."
        )
    orders = dict(project.orders)
    next_demand = orders.pop(project.current_period or "", {})
    reopened = replace(
        project.edited(without_booking(project.tables, last.booking)),
        closed=project.closed[:-1],
        planned=last.planned,
        orders=orders,
        pins=tuple(_before_overhang(pin, last) for pin in project.pins),
        counts=_counts_before(project),
        draft=_as_entered(last.booking, next_demand),
        variants=_without_plans(project.variants),
    )
    return reopened if last.planned else replace(reopened, planned=_as_booked(reopened, last))


def _counts_before(project: Project) -> dict[str, float]:
    """The corrections that the last closed period opened with."""
    if len(project.closed) < 2:
        return {}
    before, last = (one.booking.entries for one in project.closed[-2:])
    column = fields.PRODUCTS.column(fields.INITIAL_STOCK)
    usual = {row[0]: row[column] or 0.0 for row in project.tables.rows(fields.PRODUCTS)}
    usual |= {name: entry.closing_stock for name, entry in before.items()}
    return {k: one.opening_stock for k, one in last.items() if one.opening_stock != usual.get(k)}


def _before_overhang(pin: Lot, closed: ClosedPeriod) -> Lot:
    """A pin that the planner has changed since stays as it is."""
    return next((old for old in closed.pins if replace(old, constant=pin.constant) == pin), pin)


def _as_entered(booking: Booking, next_demand: Mapping[str, float]) -> Actuals:
    entries = booking.entries
    lots = {Slot(*lot[:3], booking.period): lot for lot in booking.lots}
    return Actuals(
        demand={product: entry.demand for product, entry in entries.items()},
        closing_stock={name: one.closing_stock for name, one in entries.items() if one.counted},
        next_demand=next_demand,
        made={
            slot: lot.quantity or 0.0 for slot, lot in lots.items() if lot.quantity != lot.planned
        },
        received={name: one.received for name, one in entries.items() if one.received != one.due},
        still_due={
            name: one.still_due
            for name, one in entries.items()
            if one.still_due >= 0 and abs(one.due - one.received - one.still_due) > 1e-6
        },
        positions={
            slot: lot.position
            for slot, lot in lots.items()
            if lot.position and lot.position != lot.planned_position
        },
        set_up_for=booking.set_up_for,
    )


def _as_booked(project: Project, closed: ClosedPeriod) -> Planned | None:
    """A plan of just that period's lots, so that it can be closed again as it was."""
    inputs = replace(project.inputs, pins=(), forbidden=())
    plant, _ = inputs.checked
    if plant is None:
        return None
    lots = tuple(
        Lot(*lot[:3], closed.period, lot.planned, position=lot.planned_position)
        for lot in closed.booking.lots
        if lot.planned is not None and lot[:3] in plant.route_index
    )
    cost = closed.booking.cost_so_far
    return Planned(
        Plan(lots),
        inputs,
        1,
        project.options,
        "feasible",
        cost,
        facts=(Fact(Kind.REOPENED),),
        carried=True,
    )
