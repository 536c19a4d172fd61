"""Lot multiples under rules: the overhang that rounding leaves, and what it costs.

See `proof.rounding`. A product has none until its first lot with an extra.
"""

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.plant import Plant
from solver_core.models.goal import Goal, cheapest_unit_cost
from solver_core.models.lot_model import LotModel
from solver_core.models.solvers.linear import Linear

USUAL_OVERHANG = 0.25  # of a multiple, at the forecast: on an even band it is none or a half


def can_follow(plant: Plant) -> Flags:
    """Per product, whether its lots can follow demand and still be whole units, if they must.

    A rule is whole if its shares are. A multiple rounds its own lots, but hands on fractions.
    """
    whole = np.ones(len(plant.products), dtype=bool)
    if plant.whole_units:
        links = plant.bill.links
        whole[links.child[(links.quantity % 1 != 0) | (plant.lot_multiple[links.parent] > 0)]] = (
            False
        )
    return whole | (plant.lot_multiple > 0)


def mark_overhang(model: LotModel, extra: Linear, limit: Floats) -> Linear:
    """Products × periods: one multiple from the first lot that reads demand on, and 0 before."""
    plant, program, cells = model.plant, model.program, (model.product, model.period)
    ruled = np.zeros(plant.low.shape, dtype=bool)
    for pin in plant.pinned:
        ruled[plant.product_index[pin.product], plant.period_index[pin.period] :] |= pin.is_rule
    may = np.logical_or.accumulate(model.by_start(extra).has_variables, axis=1) | ruled
    may &= plant.lot_multiple[:, None] > 0
    loose = program.variables(may, ruled, 1, whole=True)
    program.at_least(loose, loose.previous())
    most = np.cumsum(plant.bill.exploded(plant.high - plant.low), axis=1)[cells]
    program.at_most(extra, np.minimum(limit, most) * loose[cells], may[cells])
    return loose * plant.lot_multiple[:, None]


def _prices(plant: Plant) -> Floats:
    """Products × periods: what a unit of overhang adds by being held, and at the end by being made.

    Its components are held that much less.
    """
    price = plant.holding_cost - plant.bill.links.contained(plant.holding_cost)
    price[:, -1] += cheapest_unit_cost(plant)
    return price


def overhang_cost(plant: Plant, goal: Goal, overhang: Linear) -> Linear:
    """Per product, an estimate. The audit gives the true cost."""
    share = goal.worst_case + USUAL_OVERHANG * goal.weights(plant)[1]
    prices: Floats = share * np.maximum(_prices(plant), 0.0)
    return (overhang * prices).sum()
