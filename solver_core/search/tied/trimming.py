"""Makes a draft that lacks components into a plan that can be run."""

from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import in_steps, round_down, total_by
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit
from solver_core.domain.proof.rules import Rules


def within_components(plant: Plant, draft: Plan) -> Plan:
    """Fixed lots, each cut to its share of the components that high demand leaves. Pins stay."""
    rules, proof, links = Rules(plant, draft), audit(plant, draft), plant.bill.links
    pins = {pin.slot for pin in plant.pinned}
    pinned = np.array([lot.slot in pins for lot in draft.lots], dtype=bool)
    size, shape = proof.largest_lot.copy(), plant.initial_stock.shape
    stock, level = plant.initial_stock.copy(), plant.bill.level[rules.product]
    arriving = np.pad(plant.receipts, ((0, 0), (0, plant.lead_time.max())))
    for period in range(len(plant.periods)):
        stock += arriving[:, period]
        for depth in reversed(range(plant.bill.level.max() + 1)):
            lots = np.flatnonzero((rules.period == period) & (level == depth))
            product, route = rules.product[lots], rules.route[lots]
            wanted = links.used(total_by(product, size[lots], shape)[:, None])[:, 0]
            there = np.divide(
                stock.clip(0), wanted, out=np.ones(shape), where=wanted > stock.clip(0) + 1e-9
            )
            share = np.ones(shape)
            np.minimum.at(share, links.parent, there[links.child])
            cut = in_steps(size[lots] * share[product], plant.lot_step[product], round_down)
            size[lots] = np.where(
                pinned[lots], size[lots], cut * (cut >= plant.smallest_lot[route])
            )
            stock -= links.used(total_by(product, size[lots], shape)[:, None])[:, 0]
            made = np.where(pinned[lots], proof.smallest_lot[lots], size[lots])
            np.add.at(arriving, (product, rules.arrival[lots]), made)
            stock += total_by(product, made * (plant.lead_time[product] == 0), shape)
        stock -= plant.high[:, period]
    return Plan(
        tuple(
            lot if stays else replace(lot, constant=quantity, coefficients={}, terms=())
            for lot, stays, quantity in zip(draft.lots, pinned, size.tolist(), strict=True)
            if stays or quantity > 0
        )
    )
