"""How good learnt bands are, replayed as textbook safety stock without machines:

python -m benchmarks.bands [WORKBOOK ...]

Each period orders up to the forecast plus a band learnt from the periods before it. The rival is
each product's root mean square miss, with a quarter of its mean forecast worth three periods.
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.common import Goals, table
from benchmarks.histories import KINDS, with_history
from solver_core import read_tables
from solver_core.domain.proof.service import fill_rate
from solver_core.horizon.history.learning import learn_bands
from solver_core.horizon.history.past import past_of

SEEDS = range(11, 21)  # the constants were chosen on seeds 0 to 9
FILL_RATE, LOOKAHEAD = 0.99, 6
COVERAGES = (0.8, 0.9, 0.95)


def rival(past, _coverage, forecast):
    prior = 3 * (0.25 * np.hstack([past.forecast, forecast]).mean(axis=1)) ** 2
    return np.sqrt(((past.misses**2).sum(axis=1) + prior) / (len(past.periods) + 3))


def bands_over_time(past, learn, coverage):
    steps = range(len(past.periods))
    ahead = (past.forecast[:, at : at + LOOKAHEAD] for at in steps)
    return np.array([learn(past.before(at), coverage, one) for at, one in enumerate(ahead)]).T


def stock_needed(past, learn):
    """The mean stock at which the fill rate is reached, over all multiples of the 95% bands."""
    bands, multiples = bands_over_time(past, learn, 0.95), np.linspace(0, 20, 401)
    stock = np.tile(np.nan_to_num(past.opening_stock[:, 0]), (len(multiples), 1))
    closing = []
    for forecast, actual, band in zip(past.forecast.T, past.actual.T, bands.T, strict=True):
        stock = np.maximum(stock, forecast + multiples[:, None] * band) - actual
        closing.append(stock)
    paths = np.moveaxis(closing, 0, -1)
    filled = [fill_rate(past.actual, path, 0 * path) for path in paths]
    return np.interp(FILL_RATE, filled, np.maximum(paths, 0).sum(axis=1).mean(axis=1))


def row(name, pasts):
    stock = np.array([[stock_needed(past, one) for one in (learn_bands, rival)] for past in pasts])
    held = [
        np.mean([np.abs(past.misses) <= bands_over_time(past, learn_bands, one) for past in pasts])
        for one in COVERAGES
    ]
    ratio = np.exp(np.log(stock[:, 0] / stock[:, 1]).mean())
    return ratio, [name, f"{stock[:, 0].mean():,.0f}", f"{ratio:.2f}", *map("{:.0%}".format, held)]


def main(workbooks):
    cases = {Path(path).stem: [past_of(read_tables(path).tables)] for path in workbooks}
    for kind in KINDS:
        cases[kind] = [past_of(with_history(kind, products=20, seed=seed)) for seed in SEEDS]
    ratios, rows = zip(*(row(*case) for case in cases.items()), strict=True)
    headers = ["misses", "stock for 99%", "over the rival's"]
    print(table([*headers, *(f"inside a {one:.0%} band" for one in COVERAGES)], rows))
    goals = Goals()
    goals.report(f"\nMean ratio: {np.mean(ratios):.2f}", np.mean(ratios) < 1, "below 1")
    return goals.exit_code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
