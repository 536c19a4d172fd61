"""Says where a plan can break a stock limit, and why, in the planner's terms. It never solves."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from solver_core.domain.arrays import Flags, Floats, total_by
from solver_core.domain.audit import Audit
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.result import Shortfall
from solver_core.domain.rules import Rules, stock_tolerance


def shortfalls(plant: Plant, plan: Plan, audit: Audit) -> tuple[Shortfall, ...]:
    """Every stock limit that some demand in the band breaks, the earliest period first."""
    causes = _Causes(plant, plan, audit)
    found = []
    for period, product in np.argwhere((audit.below_min + audit.above_max).T).tolist():
        names = plant.products[product], plant.periods[period]
        if audit.below_min[product, period]:
            unmet = float(audit.unmet[product, period])
            units = unmet or float(audit.below_min[product, period])
            reason = causes.of_shortage(product, period)
            found.append(Shortfall(*names, units, reason, "demand" if unmet else "min stock"))
        if excess := float(audit.above_max[product, period]):
            found.append(Shortfall(*names, excess, causes.of_excess(product, period), "max stock"))
    return tuple(found)


class _Causes:
    """Each question names the first cause that would stand even if the later ones were lifted."""

    def __init__(self, plant: Plant, plan: Plan, audit: Audit) -> None:
        self.plant, self.audit, self.rules = plant, audit, Rules(plant, plan)
        ends = np.searchsorted(plant.route_product, np.arange(len(plant.products) + 1)).tolist()
        self.routes = [slice(*pair) for pair in pairwise(ends)]
        self.headroom = (plant.max_stock - audit.highest_stock).min(axis=1)
        self.tolerance = stock_tolerance(plant)[:, 0]
        self.fixed = np.zeros(plant.max_lot.shape, dtype=bool)
        for lot in plant.pinned:
            self.fixed[plant.locate(lot.slot)] = True

    @cached_property
    def frozen(self) -> Flags:
        """Periods that a replan has frozen: no lot in them can be changed or added."""
        plant = self.plant
        leading = np.arange(len(plant.periods)) < plant.frozen_periods
        return np.asarray(leading & (self.fixed | (plant.max_lot == 0)).all(axis=0))

    @cached_property
    def largest(self) -> Floats:
        """Routes × periods: the most that each planned lot makes."""
        slots = self.rules.route, self.rules.period
        return total_by(slots, self.audit.largest_lot, self.fixed.shape)

    @cached_property
    def room(self) -> Floats:
        """Routes × periods: the units more that the machine's free capacity could make."""
        plant = self.plant
        free = (plant.capacity - self.audit.highest_load)[plant.route_machine, plant.route_shift]
        new = ~self.rules.setups()
        units = (free - new * plant.setup_time[:, None]) * plant.rate[:, None]
        least = plant.rate if plant.model == "DLSP" else plant.min_lot
        useful = np.maximum(new * least[:, None], 1.0 if plant.whole_units else 1e-4)
        return np.where(units >= useful - 1e-9, units, 0.0)

    @cached_property
    def blocked(self) -> dict[str, Floats]:
        """By cause, products × periods: the slots so far with room that the plan may not use."""
        plant, has_room = self.plant, self.room > 0
        at_most = self.largest >= plant.max_lot - 1e-6
        frozen = np.broadcast_to(self.frozen, has_room.shape)
        slots = {
            "frozen": frozen,
            "pinned": ~frozen & self.fixed,
            "forbidden": ~frozen & (plant.max_lot == 0),
            "max lot": ~frozen & ~self.fixed & (plant.max_lot > 0) & at_most,
            "nothing": ~frozen & ~self.fixed & ~at_most,
        }
        return {
            cause: total_by(plant.route_product, 1.0 * (flags & has_room), plant.low.shape).cumsum(
                1
            )
            for cause, flags in slots.items()
        }

    def of_shortage(self, product: int, period: int) -> Fact:
        plant = self.plant
        name, label = plant.products[product], plant.periods[period]
        if not plant.rate[self.routes[product]].size:
            return Fact(Kind.NO_MACHINE, name)
        if reason := self._too_narrow(product, period):
            return reason
        blocked = {cause: slots[product, period] for cause, slots in self.blocked.items()}
        if blocked["nothing"]:
            return self._not_made(product, period)
        if blocked["frozen"]:
            return Fact(Kind.FROZEN_TOO_SMALL, period=self._frozen_until(period))
        if blocked["pinned"]:
            return Fact(Kind.PIN_TOO_SMALL, name)
        if blocked["forbidden"]:
            return Fact(Kind.FORBIDDEN, name, period=label)
        if blocked["max lot"]:
            return Fact(Kind.AT_MAX_LOT, name, period=label)
        return self._capacity_missing(product, period)

    def _frozen_until(self, period: int) -> str:
        last = int(np.flatnonzero(self.frozen[: period + 1])[-1])
        return self.plant.periods[last]

    def _not_made(self, product: int, period: int) -> Fact:
        """A machine has room, so something else speaks against making more."""
        plant = self.plant
        step = plant.rate if plant.model == "DLSP" else plant.min_lot
        least = max(step[self.routes[product]].min(), float(plant.whole_units))
        if self.headroom[product] <= least + self.tolerance[product]:
            most = float(plant.max_stock[product, period])
            return Fact(Kind.MAX_STOCK_IN_THE_WAY, numbers={"most": most})
        return Fact(Kind.ROOM_UNUSED)

    def _capacity_missing(self, product: int, period: int) -> Fact:
        plant = self.plant
        routes = self.routes[product]
        fastest = routes.start + int(plant.rate[routes].argmax())
        machines = set(plant.route_machine[routes].tolist())
        needed = self.audit.below_min[product, period] / plant.rate[fastest]
        if plant.model == "DLSP":
            kind, missing = Kind.RUNS_MISSING, np.ceil(needed - 1e-9)
        else:
            own = self.largest[routes, : period + 1].any()
            hours = needed + (0 if own else plant.setup_time[fastest])
            kind, missing = Kind.HOURS_MISSING, np.ceil(hours * 100 - 1e-6) / 100
        best = plant.machines[plant.route_machine[fastest]]
        numbers = {"missing": missing, "machines": len(machines)}
        return Fact(kind, plant.products[product], best, plant.periods[period], numbers=numbers)

    def _too_narrow(self, product: int, period: int) -> Fact | None:
        plant, audit, cell = self.plant, self.audit, (product, period)
        allowed = plant.max_stock[cell] - plant.min_stock[cell]
        spread = audit.highest_stock[cell] - audit.lowest_stock[cell]
        if spread <= allowed + self.tolerance[product]:
            return None
        unseen = plant.lag * (plant.high[cell] - plant.low[cell])
        if unseen > allowed:
            return Fact(Kind.DEMAND_SEEN_LATE, numbers={"spread": unseen, "allowed": allowed})
        if len(self.rules.terms.owner):
            return None
        return Fact(Kind.FIXED_LOTS_VARY, numbers={"spread": spread, "allowed": allowed})

    def of_excess(self, product: int, period: int) -> Fact:
        plant, cell = self.plant, (product, period)
        left = plant.initial_stock[product] - plant.low[product, : period + 1].sum()
        if left - plant.max_stock[cell] >= self.audit.above_max[cell] - self.tolerance[product]:
            return Fact(Kind.OPENING_TOO_HIGH, numbers={"stock": plant.initial_stock[product]})
        if reason := self._too_narrow(product, period):
            return reason
        routes = self.routes[product]
        if (held := self.fixed[routes, : period + 1].any(axis=0)).any():
            if (held & self.frozen[: period + 1]).any():
                return Fact(Kind.FROZEN_TOO_LARGE, period=self._frozen_until(period))
            return Fact(Kind.PIN_TOO_LARGE, plant.products[product])
        if plant.model == "DLSP":
            return Fact(Kind.RUN_TOO_LARGE, numbers={"lot": plant.rate[routes].min()})
        if least := plant.min_lot[routes].min():
            return Fact(Kind.MIN_LOT_TOO_LARGE, numbers={"lot": least})
        return Fact(Kind.BUILT_AHEAD)
