"""Lot multiples across periods: what rounding has made ahead comes off the product's next lot."""

import math
from collections.abc import Iterable
from dataclasses import replace

from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Rules


def settled(lots: Iterable[Lot], plant: Plant, held: Iterable[Lot] = ()) -> tuple[Lot, ...]:
    """The same plan, with each lot whose size is known at that size. Such lots can be dropped.

    A product is left as it is if one of the `held` lots would change.
    """
    lots = tuple(lots)
    if not plant.lot_multiple.any():
        return lots
    constants = Rules(plant, Plan(lots)).constant.tolist()
    changed = {
        lot.slot: replace(lot, constant=constant)
        for lot, constant in zip(lots, constants, strict=True)
        if not math.isclose(constant, lot.constant, rel_tol=1e-13)
    }
    left = {lot.product for lot in held if lot.slot in changed}
    return tuple(lot if lot.product in left else changed.get(lot.slot, lot) for lot in lots)


def is_multiple(lot: Lot, plant: Plant) -> bool:
    """Whether a fixed lot is made at just its own size."""
    multiple = plant.lot_multiple[plant.product_index[lot.product]]
    return not multiple or round(lot.constant / multiple, 9) % 1 == 0
