"""Turns lots at all-low and all-high demand into rules."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.plan import Lot, Term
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
        np.minimum(plant.stock_tolerance[:, 0] / 50, 1e-9 * plant.gross_high.sum(axis=1)) + 1e-15
    )


def _tidy(value: float, scale: float) -> float:
    """Drops the rounding noise of a sum whose terms reach `scale`, far below the audit's notice."""
    return round(value, 13 - math.ceil(math.log10(scale))) + 0.0 if scale else 0.0


Shares = dict[tuple[int, int], float]  # by the product and the period of a demand


def make_lot(plant: Plant, route: int, period: int, at_low: float, shares: Shares) -> Lot:
    """The lot that makes `at_low`, plus a share of each demand above its low end."""
    own = plant.route_product[route]
    if plant.whole_units and not plant.lot_multiple[own]:
        at_low, shares = round(at_low), {read: round(share) for read, share in shares.items()}
    constant, scale, coefficients, terms = at_low, abs(at_low), {}, []
    for (product, read), share in sorted(shares.items()):
        if abs(share) > 1e-12:
            rounded = float(share if share == 1 else _tidy(share, max(abs(share), 1.0)))
            low = plant.low.item(product, read)
            constant, scale = constant - rounded * low, scale + low * max(abs(share), 1.0)
            if product == own:
                coefficients[plant.periods[read]] = rounded
            else:
                terms.append(Term(plant.products[product], plant.periods[read], rounded))
    constant = _tidy(float(constant), scale)
    return Lot(
        *plant.route_names[route], plant.periods[period], constant, coefficients, tuple(terms)
    )


class _Excess:
    """What one period's demand, or its use as a component, can lie above its low end."""

    __slots__ = ("left", "seen_in", "shares", "width")

    def __init__(self, seen_in: int, shares: Shares, width: float) -> None:
        self.seen_in, self.shares, self.width, self.left = seen_in, shares, width, width


class _Queues:
    """Each product's excess, as its parents' lots become known."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.widths = plant, plant.uncertainty_set.width
        self.children = defaultdict(list)
        for parent, child, quantity in zip(
            *(one.tolist() for one in plant.bill.links), strict=True
        ):
            self.children[parent].append((child, quantity))
        self.used: dict[int, dict[int, Shares]] = defaultdict(lambda: defaultdict(dict))
        self.claimed: dict[int, Shares] = defaultdict(dict)  # by pinned lots
        products, periods = plant.product_index, plant.period_index
        for pin in plant.pinned:
            shares = {(products[name], periods[label]): one for name, label, one in pin.reads()}
            _add(self.claimed[products[pin.product]], shares, 1.0)
            self.draw(products[pin.product], periods[pin.period], shares)

    def draw(self, product: int, period: int, shares: Shares) -> None:
        for child, quantity in self.children.get(product, ()):
            _add(self.used[child][period], shares, quantity)

    def of(self, product: int, tiny: float) -> deque[_Excess]:
        """The oldest first, without what pinned lots make up."""
        lag, claimed = self.plant.lag, self.claimed.get(product, {})
        own = [
            _Excess(period + lag, {(product, period): share}, share * width)
            for period, width in enumerate(self.widths[product].tolist())
            if (share := 1.0 - claimed.pop((product, period), 0.0)) * width > tiny
        ]
        for period, shares in sorted(self.used.pop(product, {}).items()):
            for read in claimed.keys() & shares.keys():
                taken = min(claimed[read], shares[read])
                claimed[read], shares[read] = claimed[read] - taken, shares[read] - taken
            width = sum(share * self.widths.item(read) for read, share in shares.items())
            own += [_Excess(period, shares, width)] * (width > tiny)
        return deque(sorted(own, key=lambda excess: excess.seen_in))


def _add(total: Shares, shares: Shares, factor: float) -> None:
    for read, share in shares.items():
        total[read] = total.get(read, 0.0) + factor * share


def first_in_first_out(plant: Plant, sizes: Sizes) -> Iterator[Lot]:
    """Each lot's extra makes up the oldest excess that it can see. Empty lots are left out.

    Level by level, that carries each unit of excess down with the demand that caused it. A product
    that may lose sales takes the newest first, since old excess may be lost already.
    """
    queues, small = _Queues(plant), noise(plant).tolist()
    products = plant.route_product[sizes.route]
    order = np.lexsort((sizes.route, sizes.period, products, plant.bill.level[products]))
    rows = zip(*(column[order].tolist() for column in (products, *sizes)), strict=True)
    for product, lots in groupby(rows, lambda row: row[0]):
        tiny, waiting = small[product], queues.of(product, small[product])
        seen: deque[_Excess] = deque()
        newest_first = plant.may_lose[product] and not plant.whole_units
        see = seen.appendleft if newest_first else seen.append
        for _, route, period, base, extra in lots:
            if base + extra <= tiny:
                continue
            shares: Shares = {}
            while waiting and waiting[0].seen_in <= period:
                see(waiting.popleft())
            while extra > tiny and seen:
                excess = seen[0]
                taken = excess.left if excess.left < extra + tiny else extra
                _add(shares, excess.shares, taken / excess.width)
                excess.left -= taken
                extra -= taken
                if excess.left <= tiny:
                    seen.popleft()
            queues.draw(product, period, shares)
            yield make_lot(plant, route, period, max(base, 0.0), shares)
