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


def lasting(stock: Floats, need: Floats, beyond: Floats) -> Floats:
    """Products × periods: for how many periods each closing stock meets the `need` that follows.

    This is the inverse of `following`. Stock that nothing needs lasts for ever.
    """
    left, cover, periods = stock.clip(0), np.zeros(stock.shape), stock.shape[1]
    noise = 1e-9 * left
    for step in range(1, periods):
        ahead, rest = need[:, step:], left[:, :-step]
        if not rest.any():
            break
        cover[:, :-step] += np.divide(rest, ahead, out=1.0 * (rest > 0), where=ahead > rest)
        rest[:] = np.where(rest - ahead > noise[:, :-step], rest - ahead, 0.0)
    rate = beyond[:, None]
    return np.asarray(
        cover + np.divide(left, rate, out=np.where(left, np.inf, 0.0), where=rate > 0)
    )
