"""Turns a best effort into an ordinary problem, so that its cost gets the whole search."""

from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import tail_sums
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit


def conceded(plant: Plant, plan: Plan) -> Plant:
    """A plant for which the plan holds, and any other that holds is no worse for the real one.

    A product keeps its lots up to its last breach. What it is short by arrives as a receipt, and
    once the shortage has been made good, its min stock rises by as much.
    """
    proof = audit(plant, plan)
    kept = tail_sums(proof.below_min + proof.above_max) > 0
    pins = {
        lot.slot: replace(lot, position=None)
        for lot in plan.lots
        if kept[plant.product_index[lot.product], plant.period_index[lot.period]]
    }
    lent = np.maximum.accumulate(proof.below_min, axis=1)
    uncapped = proof.above_max.any(axis=1) & plant.bill.is_component
    return replace(
        plant,
        receipts=plant.receipts + np.diff(lent, prepend=0.0),
        min_stock=plant.min_stock + (lent - proof.below_min),
        max_stock=np.maximum(np.maximum(plant.max_stock, proof.highest_stock), plant.min_stock)
        + lent,
        max_cover=np.where(uncapped, np.inf, plant.max_cover),
        pinned=tuple((pins | {pin.slot: pin for pin in plant.pinned}).values()),
    )
