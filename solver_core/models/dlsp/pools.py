"""Identical machines, treated as one machine that can hold several setups."""

from collections import defaultdict

import numpy as np

from solver_core.domain.arrays import Flags, Ints
from solver_core.domain.plant import Plant
from solver_core.domain.plant_fields import arrays_of
from solver_core.models.subproblem import Subproblem

# What may differ within a pool, since `Pools.subproblem` sums it or takes its largest.
POOLED = ("route_machine", "capacity", "max_lot", "running")


class Pools:
    """Each pool's first machine stands for all of them.

    In a DLSP this is exact. In a CLSP it is a relaxation, since a lot may straddle two machines.
    """

    def __init__(self, plant: Plant, subproblem: Subproblem) -> None:
        self.plant, self.unpooled = plant, subproblem
        order = np.argsort(plant.route_machine, kind="stable")
        ends = np.searchsorted(plant.route_machine[order], np.arange(1, len(plant.machines)))
        routes = np.split(order, ends)
        # Frozen periods leave no choice, so a DLSP's machines may differ in them.
        first_choice = int((subproblem.most > subproblem.least).any(axis=0).argmax())
        alike = defaultdict(list)
        for machine, own in enumerate(routes):
            alike[self._signature(machine, own, first_choice)].append(machine)
        self.machines: list[list[int]] = list(alike.values())
        # Per pool, machines × routes: alike machines list their routes in the same order.
        self.routes: list[Ints] = [
            np.array([routes[one] for one in pool]) for pool in self.machines
        ]

    def _signature(self, machine: int, routes: Ints, first_choice: int) -> tuple[bytes, ...]:
        """Every array over routes or machines, but for those that pooling is known to handle.

        So a new field keeps machines apart until someone shows that it need not.
        """
        plant, subproblem = self.plant, self.unpooled
        picks = {"r": routes, "m": machine}
        data = [
            getattr(plant, name)[picks[declared.axes[0]]]
            for name, declared in arrays_of(Plant).items()
            if declared.axes[0] in picks and name not in POOLED
        ]
        if plant.is_sequenced or ("suppliers" in plant.features and plant.is_supplier[machine]):
            data.append(np.array([machine]))
        if plant.setup_rule.whole_periods:
            data += [ends[routes, first_choice:] for ends in (subproblem.least, subproblem.most)]
        return tuple(values.tobytes() for values in data)

    def gather(self, values: np.ndarray) -> np.ndarray:
        """Sums an array over routes onto each pool's first machine."""
        pooled = np.zeros(values.shape, dtype=np.result_type(values, int))
        for routes in self.routes:
            pooled[routes[0]] = values[routes].sum(axis=0)
        return pooled

    def spread(self, slots: Flags) -> Flags:
        """Copies an array over routes from each pool's first machine to the others."""
        spread = slots.copy()
        for routes in self.routes:
            spread[routes] = slots[routes[0]]
        return spread

    def subproblem(self) -> Subproblem:
        subproblem = self.unpooled
        capacity, limit = np.zeros_like(subproblem.capacity), np.zeros_like(subproblem.limit)
        for machines, routes in zip(self.machines, self.routes, strict=True):
            capacity[machines[0]] = subproblem.capacity[machines].sum(axis=0)
            limit[routes[0]] = subproblem.limit[routes].max(axis=0)
        least, most, running = map(
            self.gather, (subproblem.least, subproblem.most, subproblem.running)
        )
        return Subproblem(capacity, limit, least, most, running, subproblem.fixed)

    def assign(self, counts: Ints, liked: Flags | None = None) -> Ints:
        """Names the machines of a counted DLSP schedule. Each keeps its product while it can.

        Beyond that, a run goes to a `liked` slot, or else to a machine that has none just then.
        """
        subproblem = self.unpooled
        liked = subproblem.least > 0 if liked is None else liked
        setups = subproblem.least.copy()
        for machines, routes in zip(self.machines, self.routes, strict=True):
            if self.plant.is_supplier[machines[0]]:
                setups[routes[0], : counts.shape[1]] = counts[routes[0]]
                continue
            before = subproblem.running[routes] > 0
            for period in range(counts.shape[1]):
                now, allowed = (
                    subproblem.least[routes, period] > 0,
                    subproblem.most[routes, period] > 0,
                )
                stays, again = before & allowed, liked[routes, period] & allowed
                booked = liked[routes, period : period + 2].sum(axis=(1, 2))
                spare = allowed & (booked == 0)[:, None]
                missing = (counts[routes[0], period] - now.sum(axis=0)).tolist()
                busy = now.any(axis=1).tolist()
                for wanted in (stays & again, stays, again, spare, allowed):
                    if not any(missing):
                        break
                    for machine, product in np.argwhere(wanted).tolist():
                        if missing[product] and not busy[machine]:
                            now[machine, product] = busy[machine] = True
                            missing[product] -= 1
                setups[routes, period] = before = now
        return setups
