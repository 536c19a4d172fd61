"""Which of a product's upper limits is the one that counts."""

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.factory.cover import covering
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit


def cover_limit(plant: Plant) -> Floats:
    """Products × periods: what Max cover allows. A component's depends on the plan, so is left out."""
    return covering(plant.low, np.where(plant.bill.is_component, np.inf, plant.max_cover))


def set_by_cover(plant: Plant, audit: Audit) -> Flags:
    """Products × periods: where the ceiling is the Max cover, and not the Max stock."""
    limit = cover_limit(plant)
    own = np.isfinite(limit) & (plant.max_stock >= limit - plant.stock_tolerance)
    return np.asarray(own | (audit.ceiling < plant.max_stock))
