"""Among plans of equal cost, keeps each product on the machines that it is mostly on.

Lots move to another machine, or two machines trade lots, if that costs nothing and fits. Each such
move must raise the sum of the squares of how many lots each product has on each machine.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Ints, total_by
from solver_core.domain.plan import Lot
from solver_core.domain.proof.audit import fits_capacity
from solver_core.search.candidate import Candidate
from solver_core.search.state import SearchState

MOST_TRIES = 20_000
Trade = tuple[list[int], list[int]]  # the lots that leave a machine, and those that come to it


def on_fewer_machines(state: SearchState, best: Candidate) -> Candidate:
    """The lots of the last plan, and pinned ones, stay where they are."""
    plant = state.plant
    used = best.setups.any(axis=1) & (plant.route_shift == 0)
    prices = np.column_stack([plant.route_product, plant.unit_cost.mean(axis=1)])[used]
    if len(np.unique(prices, axis=0)) == len(prices):
        return best  # no product is on two machines at the same price
    lots = _Trading(state, best).lots()
    moved = None if lots is None else Candidate.of(plant, state.goal, lots)
    return moved if moved and not best.beats(moved) else best


class _Trading:
    def __init__(self, state: SearchState, best: Candidate) -> None:
        self.plant = plant = state.plant
        self.listed = [lot for own in best.lots for lot in own]
        self.route, self.period = np.array([plant.locate(lot.slot) for lot in self.listed]).T
        self.position = np.array([lot.position or np.inf for lot in self.listed])
        setups = plant.sequencing.setups(self.route, self.period, self.position)
        self.largest = (best.hours[self.route, self.period] - setups.time) * plant.rate[self.route]
        self.product = plant.route_product[self.route].tolist()
        pinned = {lot.slot for lot in plant.pinned}
        self.stays = np.array([lot.slot in pinned for lot in self.listed])
        if state.last_setups is not None and state.options.calm:
            self.stays |= state.last_setups[self.route, self.period]
        self.on: dict[int, set[int]] = defaultdict(set)  # by machine
        self.count: dict[int, Counter[int]] = defaultdict(Counter)  # by product and machine
        for lot, machine in enumerate(plant.route_machine[self.route].tolist()):
            self.on[machine].add(lot)
            self.count[self.product[lot]][machine] += 1
        for route in np.flatnonzero(plant.running & (plant.route_shift == 0)):
            self.count[plant.route_product[route]][plant.route_machine[route]] += 1
        self.tries = 0

    def lots(self) -> list[Lot] | None:
        """None if nothing has moved."""
        plant, first, moved = self.plant, self.route.copy(), True
        while moved and self.tries < MOST_TRIES:
            moved = False
            for lot in np.flatnonzero(~self.stays).tolist():
                moved |= self.tries < MOST_TRIES and self._move(lot)
        if (first == self.route).all():
            return None
        machines = plant.route_machine[self.route].tolist()
        pairs = zip(self.listed, machines, strict=True)
        return [replace(lot, machine=plant.machines[machine]) for lot, machine in pairs]

    def _move(self, lot: int) -> bool:
        source, count = (
            int(self.plant.route_machine[self.route[lot]]),
            self.count[self.product[lot]],
        )
        return any(
            self._trade(trade, source, target)
            for target, there in count.most_common()
            if there >= count[source] and target != source and self._route_on(lot, target) >= 0
            for trade in self._trades(lot, source, target)
        )

    def _route_on(self, lot: int, machine: int) -> int:
        """The lot's route on that machine, if it has one at the same unit cost; else −1."""
        plant, (product, _, shift, _) = self.plant, self.listed[lot].slot
        route, period = (
            plant.route_index.get((product, plant.machines[machine], shift), -1),
            self.period[lot],
        )
        same = plant.unit_cost[route, period] == plant.unit_cost[self.route[lot], period]
        return route if same else -1

    def _trades(self, lot: int, source: int, target: int) -> Iterator[Trade]:
        """Where setups carry over, whole periods are traded, up to the end of the lot's run."""
        plant, first = self.plant, int(self.period[lot])

        def between(last: float) -> Trade:
            mine, theirs = (
                [one for one in self.on[machine] if first <= self.period[one] <= last]
                for machine in (source, target)
            )
            return mine, theirs

        if not plant.sequencing.remembers[[source, target]].any():
            yield [lot], []
            yield (whole := between(first))
            yield from (([lot], [other]) for other in whole[1] if len(whole[0] + whole[1]) > 2)
            return
        own = {
            self.period[one] for one in self.on[source] if self.product[one] == self.product[lot]
        }
        yield between(
            next(period for period in range(first, len(plant.periods)) if period + 1 not in own)
        )
        yield between(np.inf)

    def _trade(self, trade: Trade, source: int, target: int) -> bool:
        self.tries += 1
        moving = [(lot, source, target) for lot in trade[0]] + [
            (lot, target, source) for lot in trade[1]
        ]
        change: Counter[tuple[int, int]] = Counter()
        for lot, old, new in moving:
            change[self.product[lot], old] -= 1
            change[self.product[lot], new] += 1
        gain = sum(
            step * (2 * self.count[one][machine] + step) for (one, machine), step in change.items()
        )
        lots = trade[0] + trade[1]
        if gain <= 0 or self.stays[lots].any():
            return False
        route = self.route.copy()
        route[lots] = [self._route_on(lot, new) for lot, _, new in moving]
        self.tries += 10
        if (route[lots] < 0).any() or not self._as_good(route, lots, source, target):
            return False
        self.route = route
        for (product, machine), step in change.items():
            self.count[product][machine] += step
        for lot, old, new in moving:
            self.on[old].remove(lot)
            self.on[new].add(lot)
        return True

    def _as_good(self, route: Ints, lots: list[int], source: int, target: int) -> bool:
        """Whether the two machines can make their lots on these routes, for no more."""
        plant, own = self.plant, np.array([*self.on[source], *self.on[target]])
        new, period = route[own], self.period[own]
        if (
            len(np.unique(new * len(plant.periods) + period)) < len(own)
            or (plant.smallest_lot[route[lots]] > plant.smallest_lot[self.route[lots]]).any()
            or (self.largest[lots] > plant.lot_limit[route[lots], self.period[lots]] + 1e-9).any()
            or (
                plant.takes_a_period[route[lots]] & (plant.rate[route[lots]] > self.largest[lots])
            ).any()
        ):
            return False
        before, after = (
            plant.sequencing.setups(one, period, self.position[own])
            for one in (self.route[own], new)
        )
        shifts = plant.route_machine[new], plant.route_shift[new], period
        load = total_by(
            shifts, self.largest[own] / plant.rate[new] + after.time, plant.capacity.shape
        )
        return bool(
            after.cost.sum() <= before.cost.sum() + 1e-9 and fits_capacity(plant, load, 0.5).all()
        )
