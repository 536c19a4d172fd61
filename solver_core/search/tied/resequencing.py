"""Puts the runs of a DLSP machine in a better order, by a beam search from the last period back.

Each run is a job. It may move between the periods that its stock limits and its components allow,
and pays for being early. Which machine makes how much stays as it is.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, ahead, tail_sums
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit_rules
from solver_core.domain.proof.rules import Rules
from solver_core.models.solvers.timer import Timer

STATE_SECONDS = 2.5e-7  # what trying one product after one state takes


class _Jobs(NamedTuple):
    """The machine's products × periods."""

    least: Ints  # how many runs it must have had by the end of the period
    most: Ints
    price: Floats  # of a run in that period
    allowed: Flags


def resequenced(plant: Plant, plan: Plan, machine: int, width: int, timer: Timer) -> Plan:
    """The plan with the best order that a beam of so many states finds. It is not audited."""
    rules, routes = Rules(plant, plan), np.flatnonzero(plant.route_machine == machine)
    own = np.flatnonzero(plant.route_machine[rules.route] == machine)
    if len(own) < 2 or plant.is_supplier[machine]:
        return plan
    jobs, runs = _jobs(plant, plan, rules, routes), rules.setups()[routes]
    usual = (rules.setup_costs()[own].sum() + (jobs.price * runs).sum() - _latest_cost(jobs)) / len(
        own
    )
    order = _beam(plant, routes, jobs, usual, width, timer)
    if order is None:
        return plan
    model = {rules.route[lot]: plan.lots[lot] for lot in own.tolist()}
    moved = (
        replace(model[routes[place]], period=period)
        for period, place in zip(plant.periods, order, strict=True)
        if place < len(routes)
    )
    return Plan((*(lot for lot in plan.lots if lot.machine != plant.machines[machine]), *moved))


def _jobs(plant: Plant, plan: Plan, rules: Rules, routes: Ints) -> _Jobs:
    proof, links = audit_rules(rules, plan), plant.bill.links
    product, rate, runs = (
        plant.route_product[routes],
        plant.rate[routes, None],
        rules.setups()[routes],
    )
    spare = (proof.lowest_net_stock - plant.min_stock.clip(0)).clip(0) + plant.stock_tolerance / 2
    room = ahead((proof.ceiling - proof.highest_stock).clip(0), plant.lead_time)
    np.minimum.at(room, links.parent, spare[links.child] / links.quantity[:, None])
    # Where a product is late, no run may get later, and its debt is not priced.
    made = np.cumsum(runs, axis=1)
    least: Floats = made - np.floor(ahead(spare, plant.lead_time)[product] / rate)
    least[:, -1] = made[:, -1]
    most = np.minimum(made + np.floor(room[product].clip(max=1e18) / rate), made[:, -1:])
    held = tail_sums(plant.holding_cost)
    held = ahead(held, plant.lead_time, 0.0) - links.contained(held)
    allowed = plant.lot_limit[routes] > 0
    for pin in plant.pinned:
        route, period = plant.locate(pin.slot)
        if route in routes:
            allowed[:, period] = routes == route
    price = (plant.unit_cost[routes] + held[product]) * rate
    return _Jobs(
        np.maximum.accumulate(least.clip(0), axis=1).astype(int), most.astype(int), price, allowed
    )


def _latest_cost(jobs: _Jobs) -> float:
    return float((np.diff(jobs.least, prepend=0) * jobs.price).sum())


def _beam(
    plant: Plant, routes: Ints, jobs: _Jobs, usual: float, width: int, timer: Timer
) -> list[int] | None:
    """Per period, a place in `routes`, or the one past them for idling.

    A state is the runs still to place, and the next product that the machine makes. States are
    ranked by their cost, plus `usual` for each run to place, beyond its price at the latest.
    """
    count, periods = jobs.least.shape
    source, target = np.meshgrid(np.append(routes, -1), routes, indexing="ij")
    pinned = {
        plant.period_index[pin.period]
        for pin in plant.pinned
        if plant.locate(pin.slot)[0] in routes
    }
    open_so_far, rows = np.cumsum(jobs.allowed.any(axis=0)), np.arange(count)
    # [product, k]: the period by which its k-th run is due.
    due = np.array([np.searchsorted(own, np.arange(jobs.least.max() + 1)) for own in jobs.least])
    keys = np.random.default_rng(0).integers(1, 2**56, count + 1)
    left, following = jobs.least[None, :, -1].astype(np.int16), np.array([count])
    cost, key, steps = np.zeros(1), np.zeros(1, dtype=np.int64), []

    def changes(period: int) -> Floats:
        """From × to. The last of each is no product."""
        own = plant.sequencing.change(source, target, 0 * target + min(period, periods - 1))[1]
        return np.pad(own * (source != target), ((0, 0), (0, 1)))

    for period in reversed(range(periods)):
        timer.check(STATE_SECONDS * left.size)
        before = (jobs.least[:, period - 1], jobs.most[:, period - 1]) if period else (0, 0)
        # Here `least` says how early a run is, so only that product's own limit can stop it.
        too_many = (left > before[1]).sum(axis=1, keepdims=True)
        runs = (left > before[0]) & jobs.allowed[:, period] & (too_many == (left == before[1] + 1))
        runs &= left <= before[1] + 1
        idles = (too_many == 0) & (
            left.sum(axis=1, keepdims=True) < open_so_far[period] + ~jobs.allowed[:, period].any()
        )
        state, place = np.nonzero(np.hstack([runs, idles & (period not in pinned)]))
        if not len(state):
            return None
        goes_on = (place == count) & plant.carry_over
        change = changes(period + 1)
        new_cost = cost[state] + np.append(jobs.price[:, period], 0.0)[place]
        new_cost += change[place, following[state]] * ~goes_on
        new_following = np.where(goes_on, following[state], place)
        new_key = key[state] + keys[place] * (place < count)
        # What the runs to place cost if each is made when it is due, or next if that has passed.
        soonest = jobs.price[rows[:, None], np.minimum(due, max(period - 1, 0))] + usual
        soonest[:, 0] = 0.0
        rest = np.cumsum(soonest, axis=1)[rows, left].sum(axis=1)[state]
        placed = np.minimum(place, count - 1)
        rest -= soonest[placed, left[state, placed]] * (place < count)
        order = np.argsort(new_cost + rest)[: 4 * width]
        first = np.unique((new_key + new_following)[order], return_index=True)[1]
        kept = order[np.sort(first)[:width]]
        state, place = state[kept], place[kept]
        left = left[state] - (place[:, None] == rows)
        cost, key, following = new_cost[kept], new_key[kept], new_following[kept]
        steps.append((state, place))
    initial = plant.sequencing.initial[plant.route_machine[routes[0]]]
    start = int(plant.sequencing.place[initial]) if initial >= 0 else count
    at, found = int((cost + changes(0)[start, following]).argmin()), []
    for state, place in reversed(steps):
        found.append(int(place[at]))
        at = state[at]
    return found
