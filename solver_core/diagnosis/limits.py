"""A product's stock limits: which of them counts, and whether any plan can stay between them."""

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.factory.cover import covering
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit


def cover_limit(plant: Plant) -> Floats:
    """Products × periods: what Max cover allows, but for components, where the plan decides."""
    return covering(plant.low, np.where(plant.bill.is_component, np.inf, plant.max_cover))


def set_by_cover(plant: Plant, audit: Audit) -> Flags:
    """Products × periods: where the ceiling is the Max cover, and not the Max stock."""
    limit = cover_limit(plant)
    own = np.isfinite(limit) & (plant.max_stock >= limit - plant.stock_tolerance)
    return np.asarray(own | (audit.ceiling < plant.max_stock))


def too_narrow(plant: Plant, audit: Audit, cell: tuple[int, int], fixed: bool) -> Fact | None:
    """Why a product's stock in a period cannot stay between its limits, wherever it is aimed.

    `fixed`: no lot of the plan follows demand.
    """
    (product, period), tolerance = cell, plant.stock_tolerance[cell[0], 0]
    name, allowed = plant.products[product], audit.ceiling[cell] - plant.min_stock[cell]
    spread = audit.highest_stock[cell] - audit.lowest_stock[cell]
    if spread <= allowed + tolerance:
        return None

    def fact(kind: Kind, **numbers: float) -> Fact:
        return Fact(kind, name, numbers={"allowed": allowed, **numbers})

    if allowed < -tolerance:
        return fact(Kind.LIMITS_CROSS, least=plant.min_stock[cell], most=audit.ceiling[cell])
    lead = plant.lead_time[product]
    widths = plant.uncertainty_set.width[
        product, max(period + 1 - lead - plant.lag, 0) : period + 1
    ]
    unseen = widths.sum() if plant.budget is None else min(plant.budget, 1) * widths.max(initial=0)
    if unseen > allowed:
        kind = Kind.SIZED_AHEAD if lead else Kind.DEMAND_SEEN_LATE
        return fact(kind, spread=unseen, **({"lead": lead} if lead else {}))
    if fixed:
        return fact(Kind.FIXED_LOTS_VARY, spread=spread)
    if plant.lot_multiple[product] > allowed:
        return fact(Kind.BATCH_TOO_WIDE, batch=plant.lot_multiple[product])
    return None
