"""Turns lots at all-low and all-high demand into rules."""

import math
from collections import deque
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant


class Sizes(NamedTuple):
    """Per lot: its slot, what it makes at low demand, and what it adds at high demand."""

    route: Ints
    period: Ints
    base: Floats
    extra: Floats


def noise(plant: Plant) -> Floats:
    """Per product, a quantity so small that it can only be a solver's rounding."""
    return np.asarray(
        np.minimum(plant.stock_tolerance[:, 0] / 50, 1e-9 * plant.high.sum(axis=1)) + 1e-15
    )


def _tidy(value: float, scale: float) -> float:
    """Drops the rounding noise of a sum whose terms reach `scale`, far below the audit's notice."""
    return round(value, 13 - math.ceil(math.log10(scale))) + 0.0 if scale else 0.0


def make_lot(
    plant: Plant,
    route: int,
    period: int,
    at_low: float,
    shares: Mapping[int, float],
    low: list[float],
) -> Lot:
    """The lot that makes `at_low`, plus a share of each period's demand above its `low` end."""
    if plant.whole_units:
        at_low, shares = round(at_low), {read: round(share) for read, share in shares.items()}
    constant, scale, coefficients = at_low, abs(at_low), {}
    for read, share in shares.items():
        if abs(share) > 1e-12:
            coefficients[plant.periods[read]] = share = float(
                share if share == 1 else round(share, 13)
            )
            constant, scale = constant - share * low[read], scale + low[read]
    return Lot(
        *plant.route_names[route],
        plant.periods[period],
        _tidy(float(constant), scale),
        coefficients,
    )


def first_in_first_out(plant: Plant, sizes: Sizes) -> Iterator[Lot]:
    """Each lot's extra makes up the oldest excess that it can see. Empty lots are left out.

    The excess of a period is its `high − low`, less the share that pinned lots make up. A product
    that may lose sales takes the newest first, since old excess may be lost already.
    """
    widths = plant.uncertainty_set.width
    unclaimed, small = widths.copy(), noise(plant).tolist()
    for pin in plant.pinned:
        for label, share in pin.coefficients.items():
            cell = plant.product_index[pin.product], plant.period_index[label]
            unclaimed[cell] -= share * widths[cell]
    products = plant.route_product[sizes.route]
    order = np.lexsort((sizes.route, sizes.period, products))
    rows = zip(*(column[order].tolist() for column in (products, *sizes)), strict=True)
    for product, lots in groupby(rows, lambda row: row[0]):
        width, left, tiny = widths[product].tolist(), unclaimed[product].tolist(), small[product]
        low = plant.low[product].tolist()
        waiting = deque(period for period, excess in enumerate(left) if excess > tiny)
        seen: deque[int] = deque()
        newest_first = plant.may_lose[product] and not plant.whole_units
        see = seen.appendleft if newest_first else seen.append
        for _, route, period, base, extra in lots:
            if base + extra <= tiny:
                continue
            shares = {}
            while waiting and waiting[0] <= period - plant.lag:
                see(waiting.popleft())
            while extra > tiny and seen:
                read = seen[0]
                taken = left[read] if left[read] < extra + tiny else extra
                shares[read] = taken / width[read]
                left[read] -= taken
                extra -= taken
                if left[read] <= tiny:
                    seen.popleft()
            yield make_lot(plant, route, period, max(base, 0.0), dict(sorted(shares.items())), low)
