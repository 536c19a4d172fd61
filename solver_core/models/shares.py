"""Turns lots at all-low and all-high demand into rules."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping

from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant

NOISE = 1e-7
SMALLEST_LOT = 1e-5


def _tidy(value: float, scale: float) -> float:
    """Drops the rounding noise of a sum whose terms reach `scale`, far below the audit's notice."""
    return round(value, min(9, 13 - math.ceil(math.log10(scale + 1)))) + 0.0


def make_lot(
    plant: Plant, route: int, period: int, at_low: float, shares: Mapping[int, float]
) -> Lot:
    """The lot that makes `at_low`, plus a share of each period's demand above its low end."""
    low = plant.low[plant.route_product[route]]
    if plant.whole_units:
        at_low, shares = round(at_low), {read: round(share) for read, share in shares.items()}
    shares = {read: round(float(share), 13) for read, share in shares.items() if abs(share) > 1e-12}
    constant = at_low - sum(share * low[read] for read, share in shares.items())
    coefficients = {plant.periods[read]: share for read, share in sorted(shares.items())}
    names = plant.route_names[route]
    scale = abs(at_low) + sum(low[read] for read in shares)
    return Lot(*names, plant.periods[period], _tidy(float(constant), scale), coefficients)


def first_in_first_out(
    plant: Plant, product: int, lots: Iterable[tuple[int, int, float, float]]
) -> Iterator[Lot]:
    """Each (period, route, lot at low demand, extra at high demand) takes the oldest excess.

    The excess of a period is its `high − low`, less the share that pinned lots make up.
    """
    width = (plant.high[product] - plant.low[product]).tolist()
    left = list(width)
    for pin in plant.pinned:
        if pin.product == plant.products[product]:
            for label, share in pin.coefficients.items():
                left[plant.period_index[label]] -= share * width[plant.period_index[label]]
    waiting = deque(period for period, excess in enumerate(left) if excess > NOISE)
    for period, route, at_low, extra in sorted(lots):
        if at_low + extra < SMALLEST_LOT:
            continue
        shares = {}
        while extra > NOISE and waiting and waiting[0] <= period - plant.lag:
            oldest = waiting[0]
            taken = left[oldest] if left[oldest] < extra + NOISE else extra
            shares[oldest] = taken / width[oldest]
            left[oldest] -= taken
            extra -= taken
            if left[oldest] <= NOISE:
                waiting.popleft()
        yield make_lot(plant, route, period, max(at_low, 0.0), shares)
