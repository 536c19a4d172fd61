"""Bounds that need no model of the whole plant."""

import math

import numpy as np

from solver_core.domain.plant import Floats, Plant
from solver_core.domain.rules import tail_sums, total_by
from solver_core.models.compact import CompactModel
from solver_core.models.room import Room
from solver_core.models.timer import Timer
from solver_core.search.record import Record


def bound_by_product(record: Record, prices: Floats, timer: Timer) -> None:
    """At any prices, the products solved alone, less the price of all capacity, are a bound."""
    plant = record.plant
    total = -float((prices * record.room.capacity).sum())
    for product in range(len(plant.products)):
        alone = plant.select([product])
        with CompactModel(alone, record.goal, Room.of(alone), timer, relaxed=True) as model:
            model.hurry()
            model.price_capacity(prices)
            total += model.run(nodes=1).bound
        if math.isinf(total):
            break
    record.prove_score(total)


def cheapest_cover(plant: Plant) -> Floats:
    """A bound on every plan's cost at all-low, forecast and all-high demand.

    Each unit is made where and when it is cheapest, with no setups and no capacity.
    """
    unit = np.full(plant.low.shape, np.inf)
    np.minimum.at(unit, plant.route_product, plant.unit_cost)
    carry = tail_sums(plant.holding_cost)
    made_earlier = np.minimum.accumulate(unit + carry, axis=1) - carry
    counted = np.isfinite(unit).all(axis=1) & (plant.min_stock >= 0).all(axis=1)
    bounds = []
    for demand in (plant.low, plant.forecast, plant.high):
        need, floor = plant.requirements(demand)
        cost = need[counted] * made_earlier[counted] + (floor * plant.holding_cost)[counted]
        bounds.append(cost.sum())
    return np.array(bounds)


def lacks_capacity(plant: Plant) -> bool:
    """Whether one machine, or all together, lack the hours for high demand by some period."""
    need = np.cumsum(plant.requirements(plant.high)[0], axis=1)
    fastest = np.zeros(len(plant.products))
    np.maximum.at(fastest, plant.route_product, plant.rate)
    made = fastest > 0
    needed = need[made] / fastest[made, None]
    hours = np.cumsum(plant.capacity.sum(axis=1), axis=1) * (1 + 1e-9) + 1e-6
    can = total_by((plant.route_product, plant.route_machine), plant.rate, (len(made), len(hours))) > 0
    only = (can & (can.sum(axis=1) == 1)[:, None])[made]
    return bool((needed.sum(axis=0) > hours.sum(axis=0)).any() or (only.T @ needed > hours).any())
