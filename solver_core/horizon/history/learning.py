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
    # Nothing forecast and nothing sold, as before a launch or out of season, shows no accuracy.
    active = past.known & (past.forecast + past.actual > 0)
    misses, periods = np.where(active, np.abs(past.misses), 0.0), active.sum(axis=1)
    unforecast = 2 * (active & (past.forecast == 0)).sum(axis=1) > periods
    largest, total = misses.max(axis=1, initial=0.0), misses.sum(axis=1)
    others = np.maximum(periods - 1, 0)

    prior = _borrowed(past, forecast, active, misses)
    # What is mostly sold without a forecast has no size but that of its other sales.
    prior = np.where(unforecast, np.maximum(prior, _ratio(total - largest, others)), prior)
    usual = (total - largest + PRIOR_PERIODS * prior) / (others + PRIOR_PERIODS)
    excess = np.maximum(largest - FREAK * usual, 0.0)
    mean_miss = (total - excess + PRIOR_PERIODS * prior) / (periods + PRIOR_PERIODS)

    # For such a product, a period without a sale is a forecast that came true.
    how_often = _ratio(periods, past.known.sum(axis=1))
    scale = np.where(unforecast, np.sqrt(how_often), SIGMA_PER_MEAN_MISS * forecast.any(axis=1))
    return Spreads(scale * mean_miss, periods.astype(float), excess > 0)


def _borrowed(past: Past, forecast: Floats, active: Flags, misses: Floats) -> Floats:
    """The mean miss to expect of each product, from its size and the plant's typical accuracy."""
    periods = active.sum(axis=1)
    then = np.where(active, past.forecast, 0.0).sum(axis=1)
    level = _ratio(then + forecast.sum(axis=1), periods + (forecast > 0).sum(axis=1))
    # One more in the divisor, so that a single empty period does not decide.
    idle = (active & (past.actual == 0)).sum(axis=1) / (periods + 1)
    lends = (idle < INTERMITTENT) & (then > 0)
    seen = periods[lends].sum()
    typical = np.median(misses.sum(axis=1)[lends] / then[lends]) if seen else 0.0
    share = (seen * typical + USUAL_MISS_WEIGHT * USUAL_MISS) / (seen + USUAL_MISS_WEIGHT)
    # An idle period misses by its whole forecast, and other periods make that up.
    return np.asarray(level * np.maximum(share, 2 * idle))


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0))
