"""What more each route could make in each period, beside a plan's lots."""

from functools import cached_property

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, total_by
from solver_core.domain.proof.audit import Audit
from solver_core.domain.proof.rules import Rules


class Room:
    """Arrays are routes × periods, in the period in which a lot is made."""

    def __init__(self, rules: Rules, audit: Audit) -> None:
        self.plant, self.rules, self.audit = rules.plant, rules, audit
        self.new: Flags = ~rules.setups()

    @cached_property
    def largest(self) -> Floats:
        """The most that each planned lot makes."""
        slots = self.rules.route, self.rules.period
        return total_by(slots, self.audit.largest_lot, self.new.shape)

    @cached_property
    def free(self) -> Floats:
        """The hours that the plan leaves on the route's machine and shift."""
        plant = self.plant
        free = plant.capacity - self.audit.highest_load
        return np.asarray(free[plant.route_machine, plant.route_shift])

    @cached_property
    def least(self) -> Floats:
        """The smallest step: a new lot, or what a planned one can grow by."""
        plant = self.plant
        step = np.maximum(plant.lot_step[plant.route_product], 1e-4)
        return np.maximum(self.new * plant.smallest_lot[:, None], step[:, None])

    @cached_property
    def units(self) -> Floats:
        """What the free hours could make; 0 if that is less than `least`."""
        units = (self.free - self.setup) * self.plant.rate[:, None]
        return np.where(units >= self.least - 1e-9, units, 0.0)

    @cached_property
    def setup(self) -> Floats:
        """The hours of setups that making more adds. For a planned lot, none."""
        plant = self.plant
        hours = np.repeat(plant.setup_time[:, None], len(plant.periods), axis=1)
        if plant.is_sequenced and not plant.setup_rule.whole_periods:
            order = plant.sequencing.order(self.rules.route, self.rules.period, self.rules.position)
            machines = plant.route_machine[self.rules.route[order]]
            for machine in np.flatnonzero(plant.sequencing.remembers).tolist():
                self._insert(machine, order[machines == machine], hours)
        return np.asarray(hours * self.new)

    def _insert(self, machine: int, lots: Ints, hours: Floats) -> None:
        """Fills in the changeovers of a new lot at the best place in each shift's running order.

        It also changes the setup of the lot after it, which counts even if it is in a later shift.
        """
        plant, route = self.plant, self.rules.route[lots]
        planned = 2 * self.rules.period[lots] + plant.route_shift[route]
        states = np.concatenate([[plant.sequencing.initial[machine]], route, [-1]])
        for shift in range(2):
            own = np.flatnonzero((plant.route_machine == machine) & (plant.route_shift == shift))
            for period in range(len(plant.periods)):
                first, last = np.searchsorted(planned, np.arange(2) + 2 * period + shift)
                around = states[first : last + 2].copy()
                if not plant.setup_rule.keeps_when_idle:
                    around[[0, -1]] = -1
                before, after = around[:-1, None], around[1:, None]
                added = self._time(before, own) + self._time(own, after) - self._time(before, after)
                hours[own, period] = added.min(axis=0).clip(0)

    def _time(self, source: Ints, target: Ints) -> Floats:
        """Of the change between two routes of a machine. −1 is no route."""
        source, target = np.broadcast_arrays(source, target)
        product, known = self.plant.route_product, target >= 0
        time = np.zeros(target.shape)
        time[known] = self.plant.sequencing.change(source[known], target[known], 0 * target[known])[
            0
        ]
        return np.asarray(time * ((source < 0) | (product[source] != product[target])))
