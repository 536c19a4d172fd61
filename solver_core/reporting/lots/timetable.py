"""When each lot runs within its shift, if demand is the forecast."""

from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.factory.sequencing import Setups
from solver_core.domain.plant import Plant


class Timetable(NamedTuple):
    """Per lot. Hours are usable ones, and count from the start of the lot's shift."""

    order: Ints  # the lots by machine, and then as they run
    step: Ints  # its place in its shift, from 1
    start: Floats  # of its setup
    setup: Floats
    run: Floats

    @property
    def end(self) -> Floats:
        return self.start + self.setup + self.run


def timetable(
    plant: Plant, route: Ints, period: Ints, position: Floats, setups: Setups, quantity: Floats
) -> Timetable:
    """Where the order changes no setup, components run before what is made from them."""
    machine, product = plant.route_machine[route], plant.route_product[route]
    free = product - len(plant.products) * plant.bill.level[product]
    place = np.where(plant.sequencing.remembers[machine], position, free)
    order = plant.sequencing.order(route, period, place)
    shift = np.column_stack([machine, period, plant.route_shift[route]])[order]
    opens = np.diff(shift, axis=0, prepend=-1).any(axis=1)
    first = np.maximum.accumulate(np.where(opens, np.arange(len(order)), 0))
    run = quantity / plant.rate[route]
    # A supplier's lots take no time, and may be so large as to blur the sum.
    hours = ((setups.time + run) * ~plant.is_supplier[machine])[order]
    before, back = np.cumsum(hours) - hours, np.argsort(order)
    step, start = np.arange(len(order)) - first + 1, (before - before[first]).round(9)
    return Timetable(order, step[back], start[back], setups.time, run)
