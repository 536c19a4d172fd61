"""Holds a plan's frozen periods fixed for a replan, and frees only what can no longer be made."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import TOLERANCE, audit
from solver_core.domain.proof.rules import Rules


def freeze(plant: Plant, plan: Plan, earlier: Plant) -> tuple[Plant, tuple[Fact, ...]]:
    """Pins the plan's lots in the frozen periods, and closes every other slot in them.

    `earlier` is the plant that the plan was made for. The planner's own pins and forbidden lots
    come first. A fact names each lot that is set free, and why.
    """
    leading = plant.visible().periods[: plant.frozen_periods]
    periods = set(leading).intersection(earlier.periods)
    if not periods:
        return plant, ()
    lots = [lot for lot in with_choices(plan, plant).lots if lot.period in periods]
    thaw = _Thaw(replace(plant.window(0, len(leading)), pinned=()), earlier, lots, plant.pinned)

    closed = np.zeros(plant.max_lot.shape, dtype=bool)
    closed[:, : len(leading)] = [period in periods for period in leading] & ~thaw.opened
    kept = (lot for lot, keeps in zip(lots, thaw.kept, strict=True) if keeps)
    pinned = {lot.slot: lot for lot in (*plant.pinned, *kept)}
    for slot in pinned:
        closed[plant.locate(slot)] = False
    max_lot = np.where(closed, 0.0, plant.max_lot)
    return replace(plant, pinned=tuple(pinned.values()), max_lot=max_lot), tuple(thaw.facts)


def with_choices(plan: Plan, plant: Plant) -> Plan:
    """The plan with the plant's pins put in and its forbidden lots taken out."""
    lots = {lot.slot: lot for lot in plan.lots if plant.max_lot[plant.locate(lot.slot)] > 0}
    return Plan(tuple((lots | {lot.slot: lot for lot in plant.visible().pinned}).values()))


class _Thaw:
    """Which frozen lots are `kept`, and which routes × periods are `opened` for the rest."""

    def __init__(self, plant: Plant, earlier: Plant, lots: list[Lot], pins: tuple[Lot, ...]):
        self.plant, self.earlier, self.lots = plant, earlier, lots
        self.kept = np.ones(len(lots), dtype=bool)
        self.opened = np.zeros(plant.max_lot.shape, dtype=bool)
        self.facts: list[Fact] = []
        now = audit(plant, Plan(tuple(lots)))
        if not now.faults:
            return
        self.rules = Rules(plant, Plan(tuple(lots)))
        self.room = plant.capacity * (1 + 1e-11) + TOLERANCE
        pinned = {lot.slot for lot in pins}
        self.movable = np.array([lot.slot not in pinned for lot in lots])
        # Each lot's smallest and largest size, over today's band and over the one it was made for.
        self.sizes = np.stack([now.smallest_lot, now.largest_lot])
        self.old_sizes = self.sizes.copy()
        then = audit(earlier, self._plan(np.flatnonzero(self.movable)))
        self.old_sizes[:, self.movable] = then.smallest_lot, then.largest_lot
        self._free_wrong_sizes()
        self._free_overloads()

    def _free_wrong_sizes(self) -> None:
        wrong, wrong_before = self._out_of_range(self.sizes), self._out_of_range(self.old_sizes)
        for index in np.flatnonzero(wrong & self.movable).tolist():
            self._free(index, for_demand=not wrong_before[index])
        for index in self._faulty(np.flatnonzero(self.kept & self.movable)):
            self._free(index, for_demand=False)

    def _out_of_range(self, sizes: Floats) -> Flags:
        plant, route = self.plant, self.rules.route
        too_large = sizes[1] > plant.max_lot[route, self.rules.period] + TOLERANCE
        return np.asarray((sizes[0] < plant.min_lot[route] - TOLERANCE) | too_large)

    def _faulty(self, among: Ints) -> Iterator[int]:
        """The lots that the audit refuses in themselves, found by halving."""
        proof = audit(self.plant, self._plan(among))
        if len(proof.faults) == np.count_nonzero(proof.highest_load > self.room):
            return
        if len(among) == 1:
            yield int(among[0])
            return
        for half in np.array_split(among, 2):
            yield from self._faulty(half)

    def _free_overloads(self) -> None:
        """Where only a rule has outgrown its machine, the other lots on it stay."""
        plant, rules, kept = self.plant, self.rules, np.flatnonzero(self.kept)
        load, old_load = (
            Rules(plant, self._plan(kept)).load(sizes[1, kept])
            for sizes in (self.sizes, self.old_sizes)
        )
        places = np.column_stack(
            [plant.route_machine[rules.route], plant.route_shift[rules.route], rules.period]
        )
        for machine, shift, period in np.argwhere(load > self.room):
            here = self.kept & self.movable & (places == (machine, shift, period)).all(axis=1)
            if old_load[machine, shift, period] <= self.room[machine, shift, period]:
                grown = here & (self.sizes[1] > self.old_sizes[1] + 1e-9)
                for index in np.flatnonzero(grown).tolist():
                    self._free(index, for_demand=True)
                continue
            self.kept &= ~here
            self.opened[plant.route_machine == machine, period] = True
            fact = Fact(Kind.THAWED, machine=plant.machines[machine], period=plant.periods[period])
            self.facts += [fact] * (fact not in self.facts)

    def _free(self, index: int, for_demand: bool) -> None:
        plant, lot, route = self.plant, self.lots[index], self.rules.route[index]
        product, machine = plant.route_product[route], plant.route_machine[route]
        both_shifts = (plant.route_product == product) & (plant.route_machine == machine)
        self.kept[index] = False
        self.opened[both_shifts, self.rules.period[index]] = True
        why = Fact(self._demand_change(lot) if for_demand else Kind.LOT_DATA_CHANGED, lot.product)
        self.facts.append(Fact(Kind.LOT_THAWED, lot.product, lot.machine, lot.period, parts=(why,)))

    def _demand_change(self, lot: Lot) -> Kind:
        now, then = (
            sum(
                plant.forecast[plant.product_index[lot.product], plant.period_index[period]]
                for period in lot.coefficients
            )
            for plant in (self.plant, self.earlier)
        )
        if abs(now - then) <= TOLERANCE:
            return Kind.BAND_CHANGED
        return Kind.FORECAST_FELL if now < then else Kind.FORECAST_ROSE

    def _plan(self, indices: Ints) -> Plan:
        return Plan(tuple(self.lots[index] for index in indices))
