"""The lots that a product could make, as arcs between periods.

An arc starts in period `t`, where its lot is made, and covers the high demand of `span + 1`
periods. Arrays here are products × `t` × `span`. A chain of arcs from the first period to past the
last is a plan in which each lot runs out just as the next one is made.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solver_core.domain.arrays import (
    Floats,
    Ints,
    ahead,
    in_steps,
    round_up,
    running_totals,
    tail_sums,
)
from solver_core.domain.factory.netting import as_started
from solver_core.domain.plant import Plant


class Needs(NamedTuple):
    """What the arcs of some products are made from. Products × periods, but for the last three."""

    need: Floats  # the latest output that high demand allows
    least_stock: Floats  # the stock at high demand, with just that output
    max_stock: Floats
    width: Floats  # the excess: high less low demand
    holding_cost: Floats
    adapts: Floats  # 1 where lots make up the excess seen, and 0 where it stays in stock
    unit_cost: Floats  # the cheapest
    min_lot: Floats  # the smallest

    def of(self, products: slice | Ints) -> "Needs":
        return Needs._make(values[products] for values in self)


def needs_of(
    plant: Plant, demand: Floats, width: Floats, adapts: Floats, unit_cost: Floats, min_lot: Floats
) -> Needs:
    """For this high demand and its excess. Each period stands for that in which its lots arrive."""
    need, stock = plant.requirements(demand, np.maximum(plant.min_stock, 0))
    if plant.lot_step.any():
        total = in_steps(np.cumsum(need, axis=1), plant.lot_step[:, None], round_up)
        whole = np.diff(total, prepend=0.0)
        need, stock = whole, stock + np.cumsum(whole - need, axis=1)
    # A rule leaves up to one multiple of excess waiting, and its overhang takes another.
    most = plant.max_stock - (2 * plant.lot_multiple * adapts * width.any(axis=1))[:, None]
    holding, lead = plant.holding_cost, plant.lead_time
    if lead.any():
        unseen = ahead(np.cumsum(width, axis=1), lead) - np.cumsum(width, axis=1)
        need, stock, holding = as_started(plant, need), ahead(stock, lead), ahead(holding, lead, 0)
        most = ahead(most, lead, np.inf) - unseen
    return Needs(need, stock, most, width, holding, adapts, unit_cost, min_lot)


class Arcs(NamedTuple):
    quantity: Floats  # the lot at high demand; 0 for an arc over periods that need nothing
    extra: Floats  # the part of it that low demand does not call for
    cost: Floats  # of stock and of left-over excess; infinite for an arc that breaks a limit


def make_arcs(needs: Needs, length: int, lag: int, low_weight: float) -> Arcs:
    """`low_weight` is how much low demand counts in the cost, and high demand counts the rest."""
    periods = needs.need.shape[1]

    def along(values: Floats) -> Floats:
        """[product, t, span] is the value in period `t + span`, and 0 past the end."""
        return sliding_window_view(np.pad(values, ((0, 0), (0, length - 1))), length, axis=1)

    # The lot is the need so far along the arc. Read along `span`, it is also what has been used.
    quantity = np.cumsum(along(needs.need), axis=2)
    excess = np.cumsum(along(needs.width), axis=2)
    # Stock at low demand lies this far above stock at high demand. A lot makes up all excess that
    # it sees, which without a lag includes its own period's. An arc without a lot makes up none.
    adapts = needs.adapts[:, None, None] * (quantity > 0)
    since_lot = excess - (1 - lag) * excess[:, :, :1]
    nothing_yet = (running_totals(needs.need)[:, :-1] == 0)[:, :, None] & (quantity == 0)
    never_made_up = (needs.adapts[:, None, None] == 0) | nothing_yet
    spread = np.where(never_made_up, along(np.cumsum(needs.width, axis=1)), since_lot)

    # In period `t + j` of an arc, the stock at high demand is `least + lot − quantity[j]`.
    holding = along(needs.holding_cost)
    besides_lot = along(needs.least_stock) - quantity
    cost = quantity * np.cumsum(holding, axis=2)
    cost += np.cumsum(holding * (besides_lot + low_weight * spread), axis=2)
    cost += low_weight * adapts * _left_over(needs, length, lag) * needs.unit_cost[:, None, None]

    largest_lot = np.minimum.accumulate(along(needs.max_stock) - besides_lot - spread, axis=2)
    allowed = quantity <= largest_lot + 1e-12 * quantity.max(initial=0)
    allowed &= np.add.outer(np.arange(periods), np.arange(length)) < periods
    allowed &= (quantity > 0) | _may_stand_alone(needs.need, length)[:, :, None]
    return Arcs(quantity, adapts * np.minimum(excess, quantity), np.where(allowed, cost, np.inf))


def _left_over(needs: Needs, length: int, lag: int) -> Floats:
    """The excess that an arc hands on, beyond what all later lots together could make up."""
    periods = needs.need.shape[1]
    first = np.arange(periods)[:, None]
    following = np.minimum(first + 1 + np.arange(length), periods)
    seen = running_totals(needs.width)
    until = np.where(following < periods, following + 1 - lag, periods)
    later_need = np.pad(tail_sums(needs.need), ((0, 0), (0, 1)))[:, following]
    return np.asarray(np.maximum(seen[:, until] - seen[:, first + 1 - lag] - later_need, 0.0))


def _may_stand_alone(need: Floats, length: int) -> np.ndarray:
    """Where an arc without a lot may start: only where no lot's arc could cover the period.

    Elsewhere it would hide the excess that is still in stock from the lot before.
    """
    needed = running_totals(need)
    earliest = np.maximum(np.arange(need.shape[1]) + 1 - length, 0)
    return np.asarray(needed[:, :-1] == needed[:, earliest])


def shortest_path(cost: Floats) -> list[tuple[int, int]] | None:
    """The cheapest chain through one product's `t` × `span` costs, as its arcs; None if none."""
    periods, length = cost.shape
    rows, rest, step = cost.tolist(), [0.0] * (periods + length), [0] * periods
    for period in reversed(range(periods)):
        options = list(map(float.__add__, rows[period], rest[period + 1 : period + 1 + length]))
        rest[period] = least = min(options)
        step[period] = options.index(least)
    if rest[0] == np.inf:
        return None
    arcs, period = [], 0
    while period < periods:
        arcs.append((period, step[period]))
        period += step[period] + 1
    return arcs


def shortest_paths(cost: Floats) -> tuple[float, tuple[np.ndarray, ...]]:
    """The same for many products: the total of those that have a chain, and all its arcs."""
    count, periods, length = cost.shape
    rest, step = np.zeros((count, periods + length)), np.zeros((count, periods), dtype=int)
    for period in reversed(range(periods)):
        options = cost[:, period] + rest[:, period + 1 : period + 1 + length]
        step[:, period], rest[:, period] = options.argmin(axis=1), options.min(axis=1)
    on_path = np.zeros((count, periods + length + 1), dtype=bool)
    on_path[:, 0] = rest[:, 0] < np.inf
    for period in range(periods):
        on_path[np.arange(count), period + 1 + step[:, period]] |= on_path[:, period]
    product, first = np.nonzero(on_path[:, :periods])
    return float(rest[on_path[:, 0], 0].sum()), (product, first, step[product, first])
