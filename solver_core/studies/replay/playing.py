"""Plays one policy through the past: learn the bands, replan, book the period, and again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.result import NoPlanError, Result
from solver_core.domain.uncertainty import band_in_units
from solver_core.horizon.active_plan import ActivePlan
from solver_core.horizon.booking import Booking, advance, book, carry
from solver_core.horizon.changes import changes
from solver_core.horizon.history.learning import learn_bands
from solver_core.horizon.history.past import Past
from solver_core.horizon.replanning import replan
from solver_core.studies.replay.outcomes import ReplayPoint
from solver_core.studies.replay.policies import Policy
from solver_core.studies.replay.setting import Setting

# A replan that finds no plan in its time gets these multiples of it.
TRIES = (1, 5, 25)


@dataclass(frozen=True)
class Trial:
    """All that a worker needs for one policy."""

    setting: Setting
    policy: Policy
    options: Options


def play(trial: Trial, stop: Event) -> ReplayPoint | None:
    """None if it was stopped."""
    setting, policy = trial.setting, trial.policy
    options = replace(trial.options, method=policy.method)
    rest, demand = replace(setting.plant, budget=policy.budget), setting.demand
    in_force: ActivePlan | None = None
    bookings: list[Booking] = []
    moved = best_efforts = unplanned = 0
    for period in range(len(setting.past.periods)):
        plant = _banded(rest.visible(), setting.past.before(period), policy)
        if plant.lag == 0:  # the period's orders are in before its lots are made
            plant = plant.with_known_demand(demand[:, period, None])
        result = _planned(plant, options, in_force, stop)
        if stop.is_set():
            return None
        if result is None:
            unplanned += 1
            plan = in_force or ActivePlan(Plan(), plant, policy.method, None)
        else:
            best_efforts += result.status == "best-effort"
            plan = ActivePlan.of(result)
            moved += sum(one.moves_setup for one in changes(in_force, plan)) if in_force else 0
        bookings.append(book(plant, plan, demand[:, period]))
        in_force = carry(plan, bookings[-1])
        rest = advance(rest, bookings[-1], in_force)

    def by_period(name: str) -> Floats:
        return np.column_stack([booking.column(name) for booking in bookings])

    stock, cost = by_period("closing_stock"), bookings[-1].cost_so_far
    # What is paid for and still on its way counts as stock, and what came for nothing does not.
    gained = stock[:, -1] - setting.plant.initial_stock
    gained += (by_period("sent") - by_period("received")).sum(axis=1)
    return ReplayPoint(
        policy=policy,
        cost=cost,
        net_cost=cost - float(_unit_values(setting.plant) @ gained),
        setups=_setups(setting.plant, bookings),
        setups_moved=moved,
        best_efforts=best_efforts,
        unplanned=unplanned,
        demand=np.where(setting.past.known, demand, 0.0),
        made=by_period("made"),
        stock=stock,
        lost=by_period("lost"),
        is_component=setting.plant.bill.is_component,
    )


def _banded(plant: Plant, earlier: Past, policy: Policy) -> Plant:
    if policy.method == "forecast":
        return plant
    error = learn_bands(earlier, policy.coverage, plant.forecast)
    low, high = band_in_units(plant.forecast, error[:, None])
    return replace(plant, stated_low=low, stated_high=high).with_uncertainty(0.0)


def _planned(
    plant: Plant, options: Options, previous: ActivePlan | None, stop: Event
) -> Result | None:
    for multiple in TRIES:
        work = options.work_limit and multiple * options.work_limit
        patient = replace(options, time_limit=multiple * options.time_limit, work_limit=work)
        try:
            return replan(plant, patient, previous, stop=stop)
        except NoPlanError:
            if stop.is_set():
                break
    return None


def _unit_values(plant: Plant) -> Floats:
    """What a unit of each product costs to make at the least, with its components."""
    cheapest = np.full(len(plant.products), np.inf)
    usable = np.where(plant.lot_limit > 0, plant.unit_cost, np.inf)
    np.minimum.at(cheapest, plant.route_product, usable.min(axis=1))
    return plant.bill.rolled_up(np.nan_to_num(cheapest, posinf=0.0))


def _setups(plant: Plant, bookings: Sequence[Booking]) -> int:
    slots = [
        (plant.route_index[lot[:3]], period, lot.position or 0)
        for period, booking in enumerate(bookings)
        for lot in booking.lots
        if lot.quantity is not None
    ]
    route, period, position = np.array(slots, dtype=int).reshape(-1, 3).T
    return int(plant.sequencing.setups(route, period, position.astype(float)).needed.sum())
