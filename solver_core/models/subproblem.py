"""The part of a plant that one model may decide."""

from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit
from solver_core.domain.proof.rules import Rules


@dataclass(frozen=True)
class Subproblem:
    """Which setups are open, and on what capacity.

    Pinned CLSP lots stand outside it: their slots are closed, and their capacity is gone. Where
    the order of lots matters, their setups stay in it, as certain slots with a limit of 0.
    """

    capacity: Floats  # machines × shifts × periods
    limit: Floats  # routes × periods: the largest lot per setup
    least: Ints  # routes × periods: setups that must be made
    most: Ints  # setups that may be made; above 1 where a route stands for a pool of machines
    running: Ints  # per route: DLSP machines that ran it before the first period
    fixed: Flags  # per product: its lots do not follow demand, even if the goal lets them

    @staticmethod
    def of(plant: Plant, fixed: Flags | bool = False) -> "Subproblem":
        """All that is open. `fixed` counts only under a budget: see `worst_case.budget`."""
        capacity, limit = plant.capacity, plant.lot_limit
        least = np.zeros(limit.shape, dtype=int)
        if plant.pinned:
            pins = Rules(plant, Plan(plant.pinned))
            pinned = pins.setups()
            if plant.setup_rule.whole_periods or plant.is_sequenced:
                least = pinned.astype(int)
            if not plant.setup_rule.whole_periods:
                largest = audit(plant, Plan(plant.pinned)).largest_lot
                setups = pins.load(0 * largest) * plant.is_sequenced
                capacity = np.maximum(capacity - (pins.load(largest) - setups), 0.0)
                limit = np.where(pinned, 0.0, replace(plant, capacity=capacity).lot_limit)
        if plant.lead_time.any():  # a lot that arrives after the end serves nothing
            arrival = np.arange(limit.shape[1]) + plant.lead_time[plant.route_product, None]
            limit = np.where((arrival < limit.shape[1]) | (least > 0), limit, 0.0)
        most = (limit > 0).astype(int)
        if plant.is_sequenced:
            most = np.maximum(most, least)
        fixed = np.full(len(plant.products), "budget" in plant.features) & fixed
        return Subproblem(capacity, limit, least, most, plant.running.astype(int), fixed)

    @property
    def size(self) -> int:
        """How many setups are still to decide."""
        return int((self.most > self.least).sum())

    def select(self, products: Ints, routes: Ints) -> "Subproblem":
        setups = self.least[routes], self.most[routes], self.running[routes]
        return Subproblem(self.capacity, self.limit[routes], *setups, self.fixed[products])

    def keeping(self, setups: Flags | Ints, free: Flags | bool = False) -> "Subproblem":
        """Fixes the setups as given, except where `free`."""
        fixed = np.clip(setups, self.least, self.most)
        least, most = np.where(free, self.least, fixed), np.where(free, self.most, fixed)
        return replace(self, least=least, most=most)
