"""The charge on demand that is still owed when the horizon ends.

A backlog cost prices lateness alone. Without a charge, what is never made would escape its unit
cost and its setup, and late would become never.
"""

import numpy as np

from solver_core.domain.arrays import Floats, tail_sums, total_by
from solver_core.domain.plant import Plant


def debt_prices(plant: Plant, high_weight: float = 1.0) -> tuple[Floats, Floats]:
    """Per product, a `fixed` price and one `per_unit`: a debt is charged their sum, if above 0.

    That is the dearest lot that could have made the debt, with its holding and its
    components, so making always wins. A planner who has set the last period's backlog cost
    to over twice as much has priced the debt already, and half of it is then taken off.
    `high_weight` is how much the cost at high demand counts in the objective.
    """
    product, last = plant.route_product, plant.holding_cost[:, -1]
    unit = (plant.unit_cost + tail_sums(plant.holding_cost)[product]).max(axis=1)
    fixed, per_unit = np.zeros((2, len(plant.products)))
    setup, least = plant.setup_cost.max(axis=1), plant.smallest_lot
    if plant.is_sequenced:
        # A lot between two others takes a changeover to it, and one back.
        dearest = np.zeros(len(plant.machines))
        setup = plant.sequencing.extremes(np.maximum)[1]
        np.maximum.at(dearest, plant.route_machine, setup)
        setup = setup + dearest[plant.route_machine]
    np.maximum.at(per_unit, product, unit)
    least = np.maximum(least, plant.lot_multiple[product])
    if plant.components:
        # Components are made just in time, so they are not held.
        price, started = np.zeros((2, len(per_unit)))
        np.maximum.at(price, product, plant.unit_cost.max(axis=1))
        drawn = plant.bill.rolled_up(price) - price
        np.maximum.at(started, product, setup + least * (price + drawn)[product])
        for links in reversed(list(plant.bill.downwards())):
            np.add.at(started, links.parent, started[links.child])
        below = total_by(plant.bill.links.parent, started[plant.bill.links.child], price.shape)
        setup, unit, per_unit = setup + below[product], unit + drawn[product], per_unit + drawn
    np.maximum.at(fixed, product, setup + least * unit)
    # A unit that high demand takes in the last period is not held then. Certain demand is all high.
    weight = np.where((plant.low < plant.high).any(axis=1), high_weight, 1.0)
    net = per_unit - weight * (last + plant.backlog_cost[:, -1] / 2)
    may_owe = plant.min_stock[:, -1] < 0
    return fixed * may_owe, np.where(net < 0, net, per_unit) * may_owe


def debt_charge(plant: Plant, closing_stock: Floats, high_weight: float = 1.0) -> Floats:
    """Per product, the charge for ending the last period with this stock."""
    owes = closing_stock < -plant.stock_tolerance[:, 0]
    if not owes.any():
        return np.zeros(owes.shape)
    fixed, per_unit = debt_prices(plant, high_weight)
    return np.where(owes, np.maximum(fixed - per_unit * closing_stock, 0.0), 0.0)
