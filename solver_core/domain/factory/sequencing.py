"""What each lot's setup takes, from the order of the lots on its machine."""

from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, ranges
from solver_core.domain.factory.changeovers import matrices

if TYPE_CHECKING:
    from solver_core.domain.plant import Plant


class Setups(NamedTuple):
    """Per lot."""

    before: Ints  # the product that its machine is set up for just before; −1 if none is known
    needed: Flags
    cost: Floats
    time: Floats


class Sequencing:
    """A plant's setup rule, with its changeovers looked up by route.

    A supplier has no order of lots, and each pays its own setup. That is unless the data gives it
    an initial product or changeovers of its own.
    """

    def __init__(self, plant: "Plant") -> None:
        self.plant, rule, count = plant, plant.setup_rule, len(plant.machines)
        # Each machine's products, in plant order; and each route's place in its machine's list.
        keys = plant.route_machine * len(plant.products) + plant.route_product
        pairs, pair = np.unique(keys, return_inverse=True)
        machine, product = np.divmod(pairs, max(len(plant.products), 1))
        starts = np.searchsorted(machine, np.arange(count + 1))
        self.products: list[Ints] = np.split(product, starts[1:-1])
        self.place: Ints = pair - starts[plant.route_machine]
        self.initial: Ints = np.full(count, -1)  # per machine, one of its running routes
        if rule.carries_over:
            self.initial[plant.route_machine[plant.running]] = np.flatnonzero(plant.running)

        names = {
            name: tuple(plant.products[one] for one in own)
            for name, own in zip(plant.machines, self.products, strict=True)
            if plant.changeovers
        }
        suppliers = frozenset(plant.machines[one] for one in np.flatnonzero(plant.is_supplier))
        self.matrices = matrices(plant.changeovers, names, plant.families, suppliers)
        own = [self.matrices.get(name) for name in plant.machines]
        self.has_changeovers: Flags = np.array(
            [one is not None and (one.rule >= 0).any() for one in own], dtype=bool
        )
        as_machine = ~plant.is_supplier | (self.initial >= 0)
        # Per machine, whether a setup can depend on the lot before.
        self.remembers: Flags = self.has_changeovers | (as_machine & rule.carries_over)
        self._rules = np.concatenate([[-1], *(one.rule.ravel() for one in own if one)])
        self._width = np.array([len(one.rule) if one else 0 for one in own], dtype=int)
        self._offset = 1 + np.cumsum(self._width**2) - self._width**2
        self._values = np.array([one[3:] for one in plant.changeovers] + [(0.0, 0.0)])

    def change(self, source: Ints, route: Ints, period: Ints) -> tuple[Floats, Floats]:
        """The time and the cost of a setup for `route`, after one of the same machine's routes.

        A `source` of −1 is a machine with no known product.
        """
        plant, machine = self.plant, self.plant.route_machine[route]
        width = self._width[machine]
        at = self._offset[machine] + self.place[source] * width + self.place[route]
        rule = self._rules[np.where((source >= 0) & (width > 0), at, 0)]
        time = np.where(rule >= 0, self._values[rule, 0], plant.setup_time[route])
        return time, np.where(rule >= 0, self._values[rule, 1], plant.setup_cost[route, period])

    @cached_property
    def entries(self) -> tuple[Ints, Ints]:
        """Every change that a machine with changeovers can make: its source and its route."""
        plant = self.plant
        routes = np.flatnonzero(self.has_changeovers[plant.route_machine])
        keys = plant.route_machine[routes] * 2 + plant.route_shift[routes]
        routes, keys = routes[np.argsort(keys, kind="stable")], np.sort(keys)
        target, source = ranges(*(np.searchsorted(keys, keys, side) for side in ("left", "right")))
        return routes[source[source != target]], routes[target[source != target]]

    def extremes(self, pick: np.ufunc) -> tuple[Floats, Floats]:
        """Per route, the least (`np.minimum`) or the most time, and cost, that a setup can take."""
        plant, (source, route) = self.plant, self.entries
        time, cost = plant.setup_time.copy(), pick.reduce(plant.setup_cost, axis=1)
        own_time, own_cost = self.change(source, route, 0 * route)
        pick.at(time, route, own_time)
        pick.at(cost, route, own_cost)
        return time, cost

    def order(self, route: Ints, period: Ints, position: Floats) -> Ints:
        """The lots by machine, and then as they run. Without a position they go last, as listed."""
        plant = self.plant
        return np.lexsort((position, plant.route_shift[route], period, plant.route_machine[route]))

    def setups(self, route: Ints, period: Ints, position: Floats) -> Setups:
        """For lots in these slots, at these places in their shifts."""
        plant, rule, order = self.plant, self.plant.setup_rule, self.order(route, period, position)
        own, when = route[order], period[order]
        machine, shift = plant.route_machine[own], plant.route_shift[own]
        first = np.diff(machine, prepend=-1) != 0
        source = np.where(first, self.initial[machine], np.roll(own, 1))
        waited = when - np.where(first, -1, np.roll(when, 1))
        known = self.remembers[machine] & (source >= 0)
        if rule.whole_periods and not rule.keeps_when_idle:
            known &= waited <= 1
        elif not rule.keeps_when_idle:
            known &= (waited == 0) & (shift == np.roll(shift, 1))
        source = np.where(known, source, -1)[np.argsort(order)]
        before = np.where(source >= 0, plant.route_product[source], -1)
        needed = before != plant.route_product[route]
        time, cost = self.change(source, route, period)
        return Setups(before, needed, cost * needed, time * needed)
