"""The fill rate: the share of demand that is met in its own period."""

import numpy as np

from solver_core.domain.arrays import Floats


def fill_rate(demand: Floats, closing_stock: Floats, lost: Floats) -> float:
    """Over all cells of three like arrays. What was owed is served first. No demand gives 1."""
    unmet = np.clip((lost - closing_stock.clip(max=0.0)).round(9), 0.0, demand)
    return float(1 - unmet.sum() / demand.sum()) if demand.any() else 1.0
