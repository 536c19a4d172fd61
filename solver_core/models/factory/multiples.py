"""Lot multiples under rules: the overhang that rounding leaves, and what it costs.

See `proof.rounding`. A product has none until its first lot with an extra.
"""

import numpy as np

from solver_core.domain.arrays import Flags, Floats, tail_sums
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


def most_saved_by_rounding(plant: Plant, goal: Goal) -> float:
    """How far a plan of rules can cost less than a model without multiples says of it.

    An overhang saves where it serves late demand, uses up dear components, or is made at a lower
    price. In most plants it only costs. The guaranteed cost never counts such a saving.
    """
    if not (goal.adaptive and plant.lot_multiple.any() and (plant.low < plant.high).any()):
        return 0.0
    dearest = np.zeros(len(plant.products))
    np.maximum.at(dearest, plant.route_product, plant.unit_cost.max(axis=1))
    # Before its arrival an overhang is not held, but has drawn its components.
    arrived = np.arange(len(plant.periods)) >= plant.lead_time[:, None]
    own = np.where(plant.min_net_stock < 0, -plant.backlog_cost, plant.holding_cost) * arrived
    least = np.where(plant.lead_time[:, None] > 0, np.minimum(own, 0.0), own)
    held = np.maximum(plant.bill.links.contained(plant.holding_cost) - least, 0.0).sum(axis=1)
    lots = np.bincount(plant.route_product, minlength=len(dearest)) * len(plant.periods)
    made = lots * (dearest - cheapest_unit_cost(plant))
    lost = (plant.loss_price + tail_sums(plant.holding_cost)[:, 0]) * plant.may_lose
    # At the ends of the band its lots are multiples already. A budget's scenarios lie between.
    weights = goal.weights(plant)
    weight = weights.sum() if "budget" in plant.features else weights[1]
    return float(weight * plant.lot_multiple @ (held + made + lost))
