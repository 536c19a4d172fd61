"""Learns each product's band, in units, from how far forecasts missed in the past."""

from statistics import NormalDist

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.problems import InputError
from solver_core.horizon.history.past import Past


def learn_bands(past: Past, coverage: float, forecast: Floats) -> Floats:
    """Per product, the ± in units that a period's demand falls within with this chance.

    `forecast` is products × coming periods. It sizes a product that has no history.
    """
    if not 0 < coverage < 1:
        raise InputError("The coverage must be above 0% and below 100%.")
    prior = 3 * (0.25 * forecast.mean(axis=1)) ** 2
    spread = np.sqrt((np.nansum(past.misses**2, axis=1) + prior) / (past.known.sum(axis=1) + 3))
    return np.asarray(NormalDist().inv_cdf((1 + coverage) / 2) * spread)
