"""Why a plan leaves a product short, or with too much. A shortage is followed down the bill."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from solver_core.diagnosis.limits import set_by_cover, too_narrow
from solver_core.diagnosis.obstacles import Obstacles
from solver_core.diagnosis.room import Room
from solver_core.domain.arrays import Flags, Floats, total_by
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit
from solver_core.domain.proof.rules import Rules


class Causes:
    """Each question names the first cause that would stand even if the later ones were lifted.

    A `period` is that of the stock. `start` is the last in which a lot for it can be made.
    """

    def __init__(self, plant: Plant, plan: Plan, audit: Audit) -> None:
        self.plant, self.audit, self.rules = plant, audit, Rules(plant, plan)
        ends = np.searchsorted(plant.route_product, np.arange(len(plant.products) + 1)).tolist()
        self.routes = [slice(*pair) for pair in pairwise(ends)]
        self.room, self.covered = Room(self.rules, audit), set_by_cover(plant, audit)
        self.tolerance = plant.stock_tolerance[:, 0]
        self.fixed = np.zeros(plant.max_lot.shape, dtype=bool)
        for lot in plant.pinned:
            self.fixed[plant.locate(lot.slot)] = True
        self._could_be_made: set[tuple[int, int]] = set()  # else shared components multiply paths

    @cached_property
    def frozen(self) -> Flags:
        """Routes × periods in which a replan may neither change a lot nor add one."""
        plant = self.plant
        leading = np.arange(len(plant.periods)) < plant.frozen_periods
        held = self.fixed | (plant.max_lot == 0)
        # Freezing holds both shifts of a product on a machine; a pin or a Max lot holds one.
        _, pair = np.unique([plant.route_product, plant.route_machine], axis=1, return_inverse=True)
        loose = total_by(pair.ravel(), 1.0 * ~held, held.shape)[pair.ravel()]
        return np.asarray(leading & (loose == 0))

    @cached_property
    def obstacles(self) -> Obstacles:
        return Obstacles(self.plant, self.frozen)

    @cached_property
    def blocked(self) -> dict[str, Flags]:
        """By cause, routes × periods: the slots with room that the plan may not use."""
        plant, frozen = self.plant, self.frozen
        batch = plant.lot_multiple[plant.route_product, None]
        at_most = self.room.largest + np.maximum(batch - 1e-6, 1e-6) >= plant.max_lot
        slots = {
            "frozen": frozen,
            "pinned": ~frozen & self.fixed,
            "forbidden": ~frozen & (plant.max_lot == 0),
            "max lot": ~frozen & ~self.fixed & (plant.max_lot > 0) & at_most,
            "nothing": ~frozen & ~self.fixed & ~at_most,
        }
        return {cause: flags & (self.room.units > 0) for cause, flags in slots.items()}

    def of_shortage(self, product: int, period: int, units: float) -> Fact:
        plant, own = self.plant, self.routes[product]
        name, start = plant.products[product], period - plant.lead_time.item(product)
        if not plant.rate[own].size:
            return Fact(Kind.NO_MACHINE, name)
        if start < 0:
            return self._too_late(product)
        obstacles, label = self.obstacles.of(own, start), plant.periods[start]
        if not self.obstacles.usable[own, start].any():
            return replace(obstacles[0], parts=tuple(obstacles[1:]))
        if reason := self._too_narrow(product, period):
            return reason
        blocked = {cause: slots[own, : start + 1].any() for cause, slots in self.blocked.items()}
        if blocked["nothing"]:
            return self._not_made(product, start, units)
        if blocked["frozen"]:
            return Fact(Kind.FROZEN_TOO_SMALL, period=self._frozen_until(product, start))
        if blocked["pinned"]:
            return Fact(Kind.PIN_TOO_SMALL, name)
        if blocked["forbidden"]:
            closed = (one for one in obstacles if one.kind == Kind.NO_LOT_ALLOWED)
            return next(closed, Fact(Kind.FORBIDDEN, name, period=label))
        if blocked["max lot"]:
            return Fact(Kind.AT_MAX_LOT, name, period=label)
        full = self._capacity_missing(product, start, units)
        return replace(full, parts=(*full.parts, *obstacles))

    def of_missing(self, component: int, period: int) -> Fact:
        """Names a lot that can lack the component, a pinned one first, and why it is not there."""
        plant, rules, links = self.plant, self.rules, self.plant.bill.links
        parents = links.parent[links.child == component]
        lots = np.flatnonzero(np.isin(rules.product, parents) & (rules.period == period))
        pinned = self.fixed[rules.route[lots], period]
        route = rules.route[lots[np.lexsort((self.audit.largest_lot[lots], pinned))[-1]]]
        kind = Kind.PIN_LACKS_COMPONENT if pinned.any() else Kind.LOT_LACKS_COMPONENT
        if pinned.any() and self.frozen[route, period]:
            kind = Kind.FROZEN_LACKS_COMPONENT
        cause = self.of_shortage(component, period, self.audit.missing[component, period])
        parent, machine, _ = plant.route_names[route]
        return Fact(kind, parent, machine, plant.periods[period], parts=(cause,))

    def _too_late(self, product: int) -> Fact:
        plant, lead = self.plant, self.plant.lead_time.item(product)
        kind = Kind.ARRIVES_LATE if lead < len(plant.periods) else Kind.ARRIVES_AFTER_PLAN
        label = plant.periods[min(lead, len(plant.periods) - 1)]
        return Fact(kind, plant.products[product], period=label, numbers={"lead": lead})

    def _frozen_until(self, product: int, start: int) -> str:
        last = int(np.flatnonzero(self.frozen[self.routes[product], : start + 1].any(axis=0))[-1])
        return self.plant.periods[last]

    def _not_made(self, product: int, start: int, units: float) -> Fact:
        """A machine has room, so something else speaks against making more.

        It is judged in the last period with room, which gives components the most time.
        """
        plant, own = self.plant, self.routes[product]
        open_slots = self.blocked["nothing"][own, : start + 1]
        last = int(np.flatnonzero(open_slots.any(axis=0))[-1])
        least = self.room.least[own, last][open_slots[:, last]].min()
        if lacking := self._lacking(product, last, max(units, least)):
            return lacking
        # Making it any earlier would only meet more limits.
        arrival = last + plant.lead_time.item(product)
        headroom = (self.audit.ceiling[product] - self.audit.highest_stock[product])[arrival:]
        if headroom.min() <= least + self.tolerance[product]:
            cell = product, arrival + int(headroom.argmin())
            numbers = {"most": self.audit.ceiling[cell]}
            if not self.covered[cell]:
                cause = Fact(Kind.MAX_STOCK_IN_THE_WAY, plant.products[product], numbers=numbers)
            else:
                numbers["cover"] = plant.max_cover[product]
                names = plant.products[product], "", plant.periods[cell[1]]
                cause = Fact(Kind.MAX_COVER_IN_THE_WAY, *names, numbers=numbers)
            return replace(cause, parts=self._batch(product))
        # Scraps of room go unused where each step also takes hours for its components.
        scraps = self.room.units[own, : start + 1][open_slots].sum()
        if plant.components and scraps < units:
            return self._capacity_missing(product, start, units - scraps)
        return Fact(Kind.ROOM_UNUSED)

    def _lacking(self, product: int, period: int, units: float) -> Fact | None:
        """A component of which neither stock nor more lots could supply so many more units.

        The one whose stock would run out first is asked first.
        """
        plant, links = self.plant, self.plant.bill.links
        _, children, quantities = links.pick(links.parent == product)
        floor = np.maximum(plant.min_stock[children], 0.0)
        spares = (self.audit.lowest_net_stock[children] - floor)[:, period:].clip(0)
        for link in np.argsort(spares.min(axis=1) / quantities, kind="stable"):
            child, lack = children[link], quantities[link] * units - spares[link]
            if not (short := lack > self.tolerance[child]).any():
                continue
            cell = int(child), period + int(short.argmax())
            if cell in self._could_be_made:
                continue
            cause = self.of_shortage(*cell, lack[short.argmax()])
            if cause.kind != Kind.ROOM_UNUSED:
                name, label = plant.products[child], plant.periods[period]
                return Fact(Kind.COMPONENT_SHORT, name, period=label, parts=(cause,))
            self._could_be_made.add(cell)
        return None

    def _batch(self, product: int) -> tuple[Fact, ...]:
        batch = self.plant.lot_multiple[product]
        fact = Fact(Kind.IN_BATCHES, self.plant.products[product], numbers={"batch": batch})
        return (fact,) if batch else ()

    def _capacity_missing(self, product: int, start: int, units: float) -> Fact:
        """Counted on the fastest of the machines that could take a lot."""
        plant, room, own = self.plant, self.room, self.routes[product]
        routes = own.start + np.flatnonzero(self.obstacles.usable[own, start])
        fastest, so_far = routes[plant.rate[routes].argmax()], slice(start + 1)
        machine, rate = plant.route_machine[fastest], plant.rate[fastest]
        names = plant.products[product], plant.machines[machine], plant.periods[start]
        numbers = {"machines": float(len(set(plant.route_machine[routes].tolist())))}
        if plant.takes_a_period[fastest]:
            numbers["missing"] = np.ceil(units / rate - 1e-9)
            return Fact(Kind.RUNS_MISSING, *names, numbers=numbers)
        if step := self._step_too_large(fastest, so_far, units):
            return Fact(step[0], *names, numbers=step[1])
        hours = units / rate + room.setup[fastest, so_far].min()
        numbers["missing"] = np.ceil(hours * 100 - 1e-6) / 100
        return Fact(
            Kind.HOURS_MISSING, *names, numbers=numbers, parts=self._changing(machine, start)
        )

    def _step_too_large(
        self, route: int, so_far: slice, units: float
    ) -> tuple[Kind, dict[str, float]] | None:
        """What keeps these units out of free hours that would be enough to run them."""
        plant, room = self.plant, self.room
        free, setup = room.free[route, so_far], room.setup[route, so_far]
        run, least = units / plant.rate[route], room.least[route, so_far]
        if (left := free - setup).max() >= run:
            best = int(left.argmax())
            batch = plant.lot_multiple[plant.route_product[route]]
            numbers = {"hours": free[best], "needed": setup[best] + least[best] / plant.rate[route]}
            if batch and least[best] <= batch:
                return Kind.NO_ROOM_FOR_BATCH, numbers | {"batch": batch}
            if plant.min_lot[route]:
                return Kind.NO_ROOM_FOR_MIN_LOT, numbers
        elif plant.is_sequenced and free.max() >= run:
            best = int(np.where(free >= run, left, -np.inf).argmax())
            return Kind.NO_ROOM_FOR_CHANGEOVER, {"hours": free[best], "needed": setup[best]}
        return None

    def _changing(self, machine: int, start: int) -> tuple[Fact, ...]:
        """The hours that a machine's changeovers take so far, if there are any."""
        plant, rules = self.plant, self.rules
        own = (plant.route_machine[rules.route] == machine) & (rules.period <= start)
        hours = rules.changes.time[own].sum() * plant.is_sequenced
        fact = Fact(
            Kind.CHANGEOVERS_TAKE, machine=plant.machines[machine], numbers={"hours": hours}
        )
        return (fact,) if hours else ()

    def _too_narrow(self, product: int, period: int) -> Fact | None:
        fact = too_narrow(
            self.plant, self.audit, (product, period), not len(self.rules.terms.owner)
        )
        return fact and replace(fact, parts=self._cover(product, period))

    def _cover(self, product: int, period: int) -> tuple[Fact, ...]:
        numbers = {"cover": self.plant.max_cover[product]}
        fact = Fact(Kind.SET_BY_MAX_COVER, self.plant.products[product], numbers=numbers)
        return (fact,) if self.covered[product, period] else ()

    def of_excess(self, product: int, period: int) -> Fact:
        cause = self._too_much(product, period)
        return replace(cause, parts=self._cover(product, period))

    @cached_property
    def _least_drawn(self) -> Floats:
        """Products × periods: the least that demand and the plan's lots have taken so far."""
        used = self.plant.bill.links.used(self.rules.by_product(self.audit.smallest_lot[None])[0])
        return np.cumsum(self.plant.uncertainty_set.equivalent_band()[0] + used, axis=1)

    def _too_much(self, product: int, period: int) -> Fact:
        plant, cell, routes = self.plant, (product, period), self.routes[product]
        name, opening = plant.products[product], plant.initial_stock[product]
        received = plant.receipts[product, : period + 1].sum()
        start = period - plant.lead_time.item(product)
        unmade = opening + received - self._least_drawn[cell] - self.audit.ceiling[cell]
        has_lots = start >= 0 and self.room.largest[routes, : start + 1].any()
        if not has_lots or unmade >= self.audit.above_max[cell] - self.tolerance[product]:
            if received:
                numbers = {"stock": opening, "received": received}
                return Fact(
                    Kind.RECEIPTS_TOO_HIGH, name, "", plant.periods[period], numbers=numbers
                )
            return Fact(Kind.OPENING_TOO_HIGH, numbers={"stock": opening})
        if reason := self._too_narrow(product, period):
            return reason
        if (held := self.fixed[routes, : start + 1]).any():
            if (held & self.frozen[routes, : start + 1]).any():
                return Fact(Kind.FROZEN_TOO_LARGE, period=self._frozen_until(product, start))
            return Fact(Kind.PIN_TOO_LARGE, name)
        if plant.takes_a_period[routes].all():
            return Fact(Kind.RUN_TOO_LARGE, numbers={"lot": plant.rate[routes].min()})
        least, batch = plant.min_lot[routes].min(), plant.lot_multiple[product]
        if least > batch:
            return Fact(Kind.MIN_LOT_TOO_LARGE, numbers={"lot": least})
        if batch > self.audit.above_max[cell]:
            return Fact(Kind.BATCH_TOO_LARGE, name, numbers={"batch": batch})
        return Fact(Kind.BUILT_AHEAD)
