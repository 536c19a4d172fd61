"""Stock limits that are stated in periods of demand: Min cover and Max cover."""

import math
from typing import Any, TypeVar

import numpy as np

from solver_core.domain.arrays import Floats

Values = TypeVar("Values", bound=Any)  # an array, or a model's linear expressions


def following(values: Values, cover: Floats, beyond: Floats) -> Values:
    """Products × periods: the sum of `values` over the next `cover` periods of each product.

    A fraction takes that share of its period. Each period past the end counts as `beyond`.
    """
    periods = np.arange(values.shape[1])
    past_the_end = np.maximum(cover[:, None] - periods[::-1], 0.0)
    total: Values = values * 0.0 + past_the_end * beyond[:, None]
    for step in range(1, min(math.ceil(cover.max(initial=0)), len(periods) - 1) + 1):
        share = np.clip(cover - (step - 1), 0.0, 1.0)[:, None] * (periods + step < len(periods))
        total = total + values[:, np.minimum(periods + step, periods[-1])] * share
    return total


def covering(demand: Floats, cover: Floats) -> Floats:
    """The stock that lasts `cover` periods, if the last one repeats. No limit stays no limit."""
    limited = np.isfinite(cover)
    stock = following(demand, np.where(limited, cover, 0.0), demand[:, -1])
    return np.where(limited[:, None], stock, np.inf)
