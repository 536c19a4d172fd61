"""Learns each product's band, in units, from how far forecasts missed in the past.

docs/developer/mathematics.md gives the reasons, and benchmarks/bands.py measures the outcome.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.problems import InputError
from solver_core.horizon.history.past import Past

USUAL_COVERAGE = 0.9
PRIOR_PERIODS = 3  # what the other products' misses are worth, in periods of a product's own
USUAL_MISS = 0.2  # the mean miss over the mean forecast, until the plant has shown its own
USUAL_MISS_WEIGHT = 10  # in product-periods
FREAK = 5  # the largest miss counts as at most this many times the mean of the others
INTERMITTENT = 0.2  # the share of periods without demand from which a product lends nothing
SIGMA_PER_MEAN_MISS = math.sqrt(math.pi / 2)  # of a normal distribution


class Spreads(NamedTuple):
    """For each product."""

    sigma: Floats  # the standard deviation of a period's miss, in units
    periods: Floats  # of its own that counted
    freak: Flags  # its largest miss was cut down


def learn_bands(past: Past, coverage: float, forecast: Floats) -> Floats:
    """Per product, the ± in units that a period's demand falls within with about this chance.

    `forecast` is products × coming periods. It sizes a product that has little or no history.
    """
    if not 0 < coverage < 1:
        raise InputError("The coverage must be above 0% and below 100%.")
    sigma, periods, _ = spreads(past, forecast)
    z = NormalDist().inv_cdf((1 + coverage) / 2)
    # Student's t, to first order: a spread that is itself an estimate needs a wider band.
    return np.asarray(sigma * (z + (z**3 + z) / (4 * (periods + PRIOR_PERIODS))))


def spreads(past: Past, forecast: Floats) -> Spreads:
    """Each product's mean absolute miss, drawn towards what the other products suggest."""
    misses, periods = np.where(past.active, np.abs(past.misses), 0.0), past.active.sum(axis=1)
    total, largest = misses.sum(axis=1), misses.max(axis=1, initial=0.0)
    others = np.maximum(periods - 1, 0)

    def without_freak(prior: Floats) -> Floats:
        usual = (total - largest + PRIOR_PERIODS * prior) / (others + PRIOR_PERIODS)
        return np.asarray(total - np.maximum(largest - FREAK * usual, 0.0))

    then = np.where(past.active, past.forecast, 0.0).sum(axis=1)
    level = _ratio(then + forecast.sum(axis=1), periods + (forecast > 0).sum(axis=1))
    # One more in the divisor, so that a single period without demand does not decide.
    idle = (past.active & (past.actual == 0)).sum(axis=1) / (periods + 1)
    lends = (idle < INTERMITTENT) & (then > 0)
    share = _plant_share(
        _ratio(without_freak(USUAL_MISS * level), then)[lends], periods[lends].sum()
    )
    # An idle period misses by its whole forecast, and other periods make that up.
    prior = level * np.maximum(share, 2 * idle)
    # What is mostly sold without a forecast has no size but that of its other sales.
    unforecast = 2 * (past.active & (past.forecast == 0)).sum(axis=1) > periods
    prior = np.where(unforecast, np.maximum(prior, _ratio(total - largest, others)), prior)

    counted = without_freak(prior)
    mean_miss = (counted + PRIOR_PERIODS * prior) / (periods + PRIOR_PERIODS)
    # For such a product, a period without a sale is a forecast that came true.
    how_often = _ratio(periods, past.known.sum(axis=1))
    scale = np.where(unforecast, np.sqrt(how_often), SIGMA_PER_MEAN_MISS * forecast.any(axis=1))
    return Spreads(scale * mean_miss, periods.astype(float), counted < total)


def _plant_share(shares: Floats, seen: int) -> float:
    """The typical product's mean miss over its mean forecast, from `seen` product-periods."""
    typical = float(np.median(shares)) if seen else 0.0
    return (seen * typical + USUAL_MISS_WEIGHT * USUAL_MISS) / (seen + USUAL_MISS_WEIGHT)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0))
