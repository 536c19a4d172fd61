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
from solver_core.horizon.factory.order import with_pins
from solver_core.horizon.factory.overhang import is_multiple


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
    return Plan(tuple(with_pins(lots, plant.visible().pinned).values()))


def _has_other_multiple(lot: Lot, plant: Plant, earlier: Plant) -> bool:
    """Whether a new Lot multiple, or none, would make the lot another size."""
    now, then = (
        one.lot_multiple[one.product_index[lot.product]] if lot.product in one.product_index else 0
        for one in (plant, earlier)
    )
    return bool(now != then and (lot.is_rule or not is_multiple(lot, plant)))


class _Thaw:
    """Which frozen lots are `kept`, and which routes × periods are `opened` for the rest."""

    def __init__(self, plant: Plant, earlier: Plant, lots: list[Lot], pins: tuple[Lot, ...]):
        self.plant, self.earlier, self.lots = plant, earlier, lots
        self.kept = np.ones(len(lots), dtype=bool)
        self.opened = np.zeros(plant.max_lot.shape, dtype=bool)
        self.facts: list[Fact] = []
        now = audit(plant, Plan(tuple(lots)))
        odd = np.array([_has_other_multiple(lot, plant, earlier) for lot in lots], dtype=bool)
        if not (now.faults or now.missing.any() or odd.any()):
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
        for index in np.flatnonzero(odd & self.movable).tolist():
            self._free(index)
        self._free_wrong_sizes()
        # A lot that is gone may have fed another, or spared it a changeover.
        before = None
        while before != (before := self.kept.sum()):
            self._free_overloads()
            self._free_starved()

    def _free_wrong_sizes(self) -> None:
        wrong, wrong_before = self._out_of_range(self.sizes), self._out_of_range(self.old_sizes)
        for index in np.flatnonzero(wrong & self.kept & self.movable).tolist():
            self._free(index, None if wrong_before[index] else self._demand_change(index))
        for index in self._faulty(np.flatnonzero(self.kept & self.movable)):
            self._free(index)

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
                    self._free(index, self._demand_change(index))
                continue
            self.kept &= ~here
            self.opened[plant.route_machine == machine, period] = True
            fact = Fact(Kind.THAWED, machine=plant.machines[machine], period=plant.periods[period])
            self.facts += [fact] * (fact not in self.facts)

    def _free_starved(self) -> None:
        """For each component, frees enough of the first lots that can find too little of it."""
        plant, rules, links = self.plant, self.rules, self.plant.bill.links
        if not plant.components:
            return
        missing = audit(plant, self._plan(np.flatnonzero(self.kept))).missing
        for component in np.flatnonzero(missing.any(axis=1)).tolist():
            own = links.pick(links.child == component)
            each = np.bincount(own.parent, own.quantity, len(plant.products))[rules.product]
            drawing = self.kept & self.movable & (each > 0) & (missing[component, rules.period] > 0)
            period = rules.period[drawing].min(initial=len(plant.periods) - 1)
            first, lacking = (
                np.flatnonzero(drawing & (rules.period == period)),
                missing[component, period],
            )
            draws = each * self.sizes[1]
            for index in first[np.argsort(-draws[first], kind="stable")].tolist():
                if lacking > 0:
                    self._free(index, Fact(Kind.FROZEN_LOT_STARVED, plant.products[component]))
                    lacking -= draws[index]

    def _free(self, index: int, why: Fact | None = None) -> None:
        plant, lot, route = self.plant, self.lots[index], self.rules.route[index]
        product, machine = plant.route_product[route], plant.route_machine[route]
        both_shifts = (plant.route_product == product) & (plant.route_machine == machine)
        self.kept[index] = False
        self.opened[both_shifts, self.rules.period[index]] = True
        why = why or Fact(Kind.LOT_DATA_CHANGED, lot.product)
        self.facts.append(Fact(Kind.LOT_THAWED, lot.product, lot.machine, lot.period, parts=(why,)))

    def _demand_change(self, index: int) -> Fact:
        """Names the product whose forecast has moved the lot's rule most."""
        lot = self.lots[index]
        moved = {term.product: 0.0 for term in lot.reads()} or {lot.product: 0.0}
        for product, period, _ in lot.reads():
            for plant, sign in ((self.plant, 1), (self.earlier, -1)):
                cell = plant.product_index[product], plant.period_index[period]
                moved[product] += sign * plant.forecast[cell]
        product = max(moved, key=lambda name: abs(moved[name]))
        if abs(moved[product]) <= TOLERANCE:
            return Fact(Kind.BAND_CHANGED, product)
        return Fact(Kind.FORECAST_FELL if moved[product] < 0 else Kind.FORECAST_ROSE, product)

    def _plan(self, indices: Ints) -> Plan:
        return Plan(tuple(self.lots[index] for index in indices))
