"""Why a route cannot make a single lot, even with its machine empty."""

import numpy as np

from solver_core.domain.arrays import Flags
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plant import Plant


class Obstacles:
    """`frozen` marks the routes × periods that a replan has closed: that is no obstacle here."""

    def __init__(self, plant: Plant, frozen: Flags) -> None:
        self.plant = plant
        self.hours = plant.capacity[plant.route_machine, plant.route_shift]
        self.max_lot = np.where(frozen, np.inf, plant.max_lot)
        self.least = np.maximum(plant.smallest_lot, float(plant.whole_units))
        fitting = (self.hours - plant.least_setup_time[:, None]) * plant.rate[:, None]
        most = np.minimum(self.max_lot, fitting)
        fits = (most > 0) & (most >= self.least[:, None] * (1 - 1e-12) - 1e-9)
        self.usable: Flags = np.logical_or.accumulate(fits, axis=1)  # in this period or before

    def of(self, routes: slice, period: int) -> list[Fact]:
        """What keeps these routes idle up to the period. Overtime counts only as a last resort."""
        plant, found = self.plant, []
        for route in routes.start + np.flatnonzero(~self.usable[routes, period]):
            normal = plant.capacity[plant.route_machine[route], 0, : period + 1].any()
            if not plant.route_shift[route] or (self.hours[route].any() and not normal):
                found.append(self._of_route(route, period))
        return found

    def _of_route(self, route: int, period: int) -> Fact:
        plant, (product, machine, _) = self.plant, self.plant.route_names[route]

        def fact(kind: Kind, **numbers: float) -> Fact:
            return Fact(kind, product, machine, plant.periods[period], numbers=numbers)

        hours, max_lot = self.hours[route, : period + 1], self.max_lot[route, : period + 1]
        if not hours.any():
            return fact(Kind.MACHINE_STOPPED if plant.setup_rule.whole_periods else Kind.NO_HOURS)
        allowed = (hours > 0) & (max_lot > 0)
        if not allowed.any():
            return fact(Kind.NO_LOT_ALLOWED)
        most, setup, rate = hours[allowed].max(), plant.least_setup_time[route], plant.rate[route]
        if setup >= most:
            return fact(Kind.SETUP_TOO_LONG, needed=setup, hours=most)
        if plant.whole_units and setup + 1 / rate > most:
            return fact(Kind.UNIT_TOO_LONG, needed=setup + 1 / rate, hours=most)
        least = self.least[route]
        if setup + least / rate > most:
            batch = least <= plant.lot_multiple[plant.route_product[route]]
            kind = Kind.BATCH_TOO_LONG if batch else Kind.MIN_LOT_TOO_LONG
            return fact(kind, lot=least, needed=setup + least / rate, hours=most)
        longest = np.flatnonzero(allowed & (hours == most))[0]
        return fact(Kind.MAX_LOT_TOO_SMALL, most=max_lot[longest], lot=least)
