"""Lot sizes that no best plan needs to exceed: the "big M" of a model's setups."""

import numpy as np

from solver_core.domain.arrays import Flags, Floats, ahead, tail_sums, total_by
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Outcome
from solver_core.models.goal import cheapest_unit_cost


def useful_output(plant: Plant, owes: Flags, adaptive: bool, pins: Outcome) -> Floats:
    """Products × the periods in which lots arrive. `owes` marks the products that may owe."""
    opening, is_part = plant.initial_stock[:, None], plant.bill.is_component[:, None]
    slack = np.maximum(plant.min_stock.max(axis=1), 0.0) + plant.lot_step
    before = np.hstack([opening, np.maximum(plant.min_stock[:, :-1], 0.0)])
    from_start = plant.high.sum(axis=1, keepdims=True) - np.where(
        is_part, opening.clip(max=0), opening
    )
    # All that is still to come. A parent's lots add to it below.
    rest = np.where(owes[:, None], from_start, tail_sums(plant.high) - before) + slack[:, None]
    on_top = np.zeros(rest.shape)
    if adaptive and (plant.lot_step.any() or plant.min_lot.any()):
        # The extra can come on top of a base that is larger than demand needs.
        on_top += np.cumsum(plant.bill.exploded(plant.high - plant.low), axis=1)
        on_top += plant.min_lot.max(initial=0) + plant.lot_multiple[:, None]
    if plant.components:
        overshoot = 2 * plant.lot_step
        np.maximum.at(
            overshoot,
            plant.route_product,
            plant.smallest_lot + 2 * plant.lot_step[plant.route_product],
        )
        on_top += _to_use_up_components(plant, overshoot, pins)[:, None]
        rest += tail_sums(pins.used[2])
        for links in plant.bill.downwards():
            most = np.maximum(rest, 0.0) + on_top + overshoot[:, None]
            rest = rest + links.used(ahead(most, plant.lead_time, 0.0))
    fitting = np.where(owes[:, None] | is_part, np.inf, plant.max_stock + plant.high - before)
    return np.asarray(np.maximum(np.minimum(rest, fitting), 0.0) + on_top)


def _to_use_up_components(plant: Plant, overshoot: Floats, pins: Outcome) -> Floats:
    """Per product, what may be made only because its components are dearer to keep, or capped."""
    bill, keeping = plant.bill, tail_sums(plant.holding_cost)
    unasked = np.maximum(plant.initial_stock, 0.0) + (plant.receipts + pins.made[2]).sum(axis=1)
    # Fixed lots leave the whole spread of their parents' lots in stock.
    unasked += overshoot + bill.exploded(plant.high - plant.low).sum(axis=1)
    unasked += np.maximum(plant.min_stock.max(axis=1), 0.0)
    capped = np.isfinite(plant.max_stock).any(axis=1) | np.isfinite(plant.max_cover)
    saving = np.where(capped[:, None], np.inf, keeping)  # of being rid of a unit
    own = cheapest_unit_cost(plant)[:, None] + ahead(keeping, plant.lead_time, 0.0)
    more = np.zeros(len(unasked))
    for level in reversed(range(bill.level.max())):
        links = bill.links.pick(bill.level[bill.links.parent] == level)
        freed = links.contained(saving)
        pays = np.asarray((freed > own).any(axis=1))[links.parent]
        spare = (unasked + more)[links.child] / links.quantity
        more += total_by(links.parent, spare * pays, more.shape)
        saving = np.maximum(saving, freed)
    return more
