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
        rest, in_force = advance(rest, bookings[-1]), carry(plan, bookings[-1])

    def by_period(name: str) -> Floats:
        return np.column_stack([booking.column(name) for booking in bookings])

    stock, cost = by_period("closing_stock"), bookings[-1].cost_so_far
    return ReplayPoint(
        policy=policy,
        cost=cost,
        net_cost=cost - _value_gained(setting.plant, stock[:, -1]),
        setups=_setups(setting.plant, bookings),
        setups_moved=moved,
        best_efforts=best_efforts,
        unplanned=unplanned,
        demand=np.where(setting.past.known, demand, 0.0),
        made=by_period("made"),
        stock=stock,
        lost=by_period("lost"),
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


def _value_gained(plant: Plant, closing_stock: Floats) -> float:
    """What the rise in stock would cost to make, at each product's cheapest unit cost."""
    cheapest = np.full(len(plant.products), np.inf)
    usable = np.where(plant.lot_limit > 0, plant.unit_cost, np.inf)
    np.minimum.at(cheapest, plant.route_product, usable.min(axis=1))
    return float(np.nan_to_num(cheapest, posinf=0.0) @ (closing_stock - plant.initial_stock))


def _setups(plant: Plant, bookings: Sequence[Booking]) -> int:
    slots = [
        (plant.route_index[lot[:3]], period)
        for period, booking in enumerate(bookings)
        for lot in booking.lots
    ]
    route, period = np.array(slots, dtype=int).reshape(-1, 2).T
    return int(plant.sequencing.setups(route, period, np.zeros(len(route))).needed.sum())
