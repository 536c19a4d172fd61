"""Restates a component's rules by what is used of it, which is what its planner can see.

A component's `terms` read the demand for the products that it goes into, often hundreds of figures.
Mostly they amount to shares of what its parents' lots draw in a few periods.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Ints
from solver_core.domain.plan import Lot, Term
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rounding import Rounding

NOISE = 1e-9  # of a coefficient
Shares = dict[tuple[str, str], float]  # by the product and the period of a demand


class Recipe(NamedTuple):
    """A lot's size before it is rounded: `constant`, plus shares of three kinds of figure."""

    constant: float
    own: Mapping[str, float]  # of its own product's demand, by period
    terms: tuple[Term, ...] = ()  # of other products' demand
    used: Mapping[str, float] = {}  # of what its parents' lots draw, by period
    unrounded: bool = False  # some of those lots are rounded, and count as their rules give them
    follows_round_up: bool = False  # an earlier lot's round-up is taken off

    @classmethod
    def of(cls, lot: Lot) -> "Recipe":
        """The lot as it is stored."""
        return cls(lot.constant, lot.coefficients, lot.terms)


@dataclass
class _Use:
    """What one period's lots draw of a component, as a rule of demand."""

    constant: float = 0.0
    shares: Shares = field(default_factory=dict)
    rounded: bool = False
    unclaimed: float = 1.0


class Recipes:
    """The recipes of a plan's lots, which have these routes and periods. Found on demand."""

    def __init__(self, plant: Plant, lots: tuple[Lot, ...], route: Ints, period: Ints) -> None:
        self._plant, self._lots, self._period = plant, lots, period
        self._route, self._product = route, plant.route_product[route]
        rounding = Rounding(plant, route, period, np.array([lot.is_rule for lot in lots], bool))
        self._constant = rounding.settled(np.array([lot.constant for lot in lots], float))
        self._loose, self._after_loose = np.zeros((2, len(lots)), dtype=bool)
        self._loose[rounding.lots] = rounding.loose
        self._after_loose[rounding.lots] = np.roll(rounding.loose, 1) & ~rounding.first
        self._restated: dict[int, dict[int, Recipe]] = {}

    def plain(self, index: int) -> Recipe:
        """In terms of demand alone."""
        lot, constant = self._lots[index], self._constant.item(index)
        follows = self._after_loose.item(index)
        return Recipe(constant, lot.coefficients, lot.terms, follows_round_up=follows)

    def by_use(self, index: int) -> Recipe:
        """In terms of use, where that comes to the same for every demand. Else `plain`."""
        if not self._lots[index].terms:
            return self.plain(index)
        product = self._product.item(index)
        if product not in self._restated:
            self._restated[product] = self._restate(product)
        return self._restated[product][index]

    def _restate(self, product: int) -> dict[int, Recipe]:
        uses, own = self._uses(product), np.flatnonzero(self._product == product)
        recipes = {}
        for index in own[np.lexsort((self._route[own], self._period[own]))].tolist():
            recipe, lot = self.plain(index), self._lots[index]
            seen = {period: use for period, use in uses.items() if period <= self._period[index]}
            shares = _split(lot.terms, seen, unclaimed=True) or _split(lot.terms, seen, False)
            for period, share in shares.items():
                uses[period].unclaimed -= share
            if shares:
                recipe = recipe._replace(
                    constant=recipe.constant - sum(uses[t].constant * shares[t] for t in shares),
                    terms=(),
                    used={self._plant.periods[period]: shares[period] for period in shares},
                    unrounded=any(uses[period].rounded for period in shares),
                )
            recipes[index] = recipe
        return recipes

    def _uses(self, product: int) -> dict[int, _Use]:
        """By period, the oldest first."""
        links, uses = self._plant.bill.links, defaultdict[int, _Use](_Use)
        for parent, _, quantity in zip(*links.pick(links.child == product), strict=True):
            for index in np.flatnonzero(self._product == parent).tolist():
                use = uses[self._period.item(index)]
                use.constant += float(quantity * self._constant[index])
                use.rounded |= self._loose.item(index)
                _add(use.shares, _shares(tuple(self._lots[index].reads())), float(quantity))
        return dict(sorted(uses.items()))


def _split(terms: tuple[Term, ...], uses: Mapping[int, _Use], unclaimed: bool) -> dict[int, float]:
    """The shares of `uses` that add up to the terms, oldest first. Empty if none are found.

    Two periods' uses can read the same demand. Taking only what earlier lots left `unclaimed`
    then tells them apart.
    """
    rest, found = _shares(terms), {}
    noise = NOISE * max(map(abs, rest.values()), default=0.0)
    for period, use in uses.items():
        most = use.unclaimed if unclaimed else 1.0
        if most <= NOISE or not use.shares:
            continue
        # Tiny coefficients are mostly rounding, so they do not set the share.
        floor = 1e-4 * max(map(abs, use.shares.values()))
        large = (one for one in use.shares.items() if abs(one[1]) > floor)
        share = min([most, *(rest.get(cell, 0.0) / value for cell, value in large)])
        if share > NOISE:
            share = 1.0 if share > 1 - NOISE else share
            found[period] = share
            _add(rest, use.shares, -share)
    return found if all(abs(value) <= noise for value in rest.values()) else {}


def _shares(terms: tuple[Term, ...]) -> Shares:
    shares: Shares = {}
    for product, period, value in terms:
        shares[product, period] = shares.get((product, period), 0.0) + value
    return {cell: value for cell, value in shares.items() if value}


def _add(total: Shares, shares: Shares, factor: float) -> None:
    for cell, value in shares.items():
        total[cell] = total.get(cell, 0.0) + factor * value
