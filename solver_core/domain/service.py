"""The fill rate: the share of demand that is met in its own period."""

import numpy as np

from solver_core.domain.arrays import Floats


def fill_rate(demand: Floats, closing_stock: Floats) -> float:
    """Over all cells of two like arrays. What was owed is served first. No demand gives 1."""
    late = np.clip(-closing_stock.round(9), 0.0, demand)
    return float(1 - late.sum() / demand.sum()) if demand.any() else 1.0
