"""Lot multiples: a product's running total is rounded up after each lot, which makes the increase.

What the rounded total is ahead of the rules is its *overhang*, from 0 to just under one multiple.
"""

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, round_down, round_up
from solver_core.domain.plant import Plant


class Rounding:
    """The lots of products with a multiple, by period, shift and machine.

    A lot is `loose` from its product's first rule on. The overhang before that is known.
    """

    def __init__(self, plant: Plant, route: Ints, period: Ints, is_rule: Flags) -> None:
        product = plant.route_product[route]
        order = np.lexsort((plant.route_machine[route], plant.route_shift[route], period, product))
        self.lots: Ints = order[plant.lot_multiple[product[order]] > 0]
        own = product[self.lots]
        self.multiple: Floats = plant.lot_multiple[own]
        self._runs = np.split(np.arange(len(own)), np.flatnonzero(np.diff(own)) + 1)
        self.first: Flags = np.diff(own, prepend=-1) != 0
        self.loose: Flags = self._totals(is_rule[self.lots].astype(float)) > 0

    def __bool__(self) -> bool:
        return bool(len(self.lots))

    def _totals(self, values: Floats) -> Floats:
        # Product by product, or rounding error would pass from one to the next.
        return np.concatenate([np.cumsum(values[..., run], axis=-1) for run in self._runs], -1)

    def _overhang(self, sizes: Floats) -> tuple[Floats, Floats]:
        """After each lot: the overhang, and the rounded total in multiples."""
        total = self._totals(sizes[..., self.lots])
        count = round_up(total / self.multiple)
        return count * self.multiple - total, count

    def _before(self, values: Floats) -> Floats:
        return np.where(self.first, 0.0, np.roll(values, 1, axis=-1))

    def rounded(self, sizes: Floats) -> Floats:
        """What is made, from what the rules give. The last axis is the plan's lots."""
        if not self:
            return sizes
        count, made = self._overhang(sizes)[1], sizes.copy()
        made[..., self.lots] = (count - self._before(count)) * self.multiple
        return made

    def settled(self, constant: Floats) -> Floats:
        """Constants that give the same lots, with no overhang before a product's first rule."""
        if not self:
            return constant
        known = self._before(self._overhang(constant)[0] * ~self.loose)
        rounded, settled = self.rounded(constant)[self.lots], constant.copy()
        settled[self.lots] = np.where(self.loose, constant[self.lots] - known, rounded)
        return settled

    def ranges(self, smallest: Floats, largest: Floats) -> tuple[Floats, Floats]:
        """The range of each lot as it is made, from the range of its settled rule."""
        smallest, largest = smallest.copy(), largest.copy()
        least = smallest[self.lots] / self.multiple
        least = np.where(
            self._before(self.loose.astype(float)) > 0, round_down(least), round_up(least)
        )
        smallest[self.lots] = least * self.multiple
        largest[self.lots] = round_up(largest[self.lots] / self.multiple) * self.multiple
        return smallest, largest

    def most_overhang(self, count: int) -> Floats:
        """Per lot of the plan, what it adds to the most that its product can be ahead."""
        most = np.zeros(count)
        most[self.lots] = (self.loose - self._before(self.loose.astype(float))) * self.multiple
        return most

    def most_cost(self, price: Floats) -> Floats:
        """Per lot, the most that the overhang after it can add, if a unit of it costs `price`.

        An overhang is made by one lot in place of the next.
        """
        own, most = price[self.lots], np.zeros(len(price))
        following = np.where(np.roll(self.first, -1), 0.0, np.roll(own, -1))
        most[self.lots] = np.maximum(own - following, 0.0) * self.multiple * self.loose
        return most
