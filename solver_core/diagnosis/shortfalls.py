"""Says where a plan can break a stock limit, and why, in the planner's terms. It never solves."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from solver_core.diagnosis.obstacles import Obstacles
from solver_core.domain.arrays import Flags, Floats, total_by
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit
from solver_core.domain.proof.rules import Rules
from solver_core.domain.result import Result, Shortfall


def shortfalls(plant: Plant, plan: Plan, audit: Audit) -> tuple[Shortfall, ...]:
    """Every stock limit that some demand in the band breaks, the earliest period first."""
    causes = _Causes(plant, plan, audit)
    found = []
    for period, product in np.argwhere((audit.below_min + audit.above_max).T).tolist():
        names = plant.products[product], plant.periods[period]
        if audit.below_min[product, period]:
            unmet = float(audit.unmet[product, period])
            units = unmet or float(audit.below_min[product, period])
            reason = causes.of_shortage(product, period, float(audit.below_min[product, period]))
            found.append(Shortfall(*names, units, reason, "demand" if unmet else "min stock"))
        if excess := float(audit.above_max[product, period]):
            found.append(Shortfall(*names, excess, causes.of_excess(product, period), "max stock"))
    return tuple(found)


def owed_at_end(result: Result) -> tuple[Fact, ...]:
    """For each product that may be late and can end in debt: the units, and why. Most first."""
    plant, audit, last = result.plant, result.audit, len(result.plant.periods) - 1
    owed = -np.stack([audit.scenarios.stock[1, :, last], audit.lowest_stock[:, last]])
    may_be_late = np.isinf(plant.min_stock[:, last])
    usual, most = np.where(may_be_late & (owed > plant.stock_tolerance[:, 0]), owed, 0.0)
    if not most.any():
        return ()
    causes, facts = _Causes(plant, result.plan, audit), []
    settled_ahead = plant.lag or result.options.method != "adaptive"
    for product in np.lexsort((-most, -usual))[: np.count_nonzero(most)].tolist():
        cause = causes.of_shortage(product, last, most[product])
        if cause.kind == Kind.ROOM_UNUSED:
            unforeseen = settled_ahead and not usual[product]
            cause = Fact(Kind.NOT_COVERED_AHEAD if unforeseen else Kind.OWING_COSTS_LESS)
        names = plant.products[product], "", plant.periods[last]
        numbers = {"forecast": usual[product], "high": most[product]}
        facts.append(Fact(Kind.OWED_AT_END, *names, numbers=numbers, parts=(cause,)))
    return tuple(facts)


def lost_sales(result: Result) -> tuple[Fact, ...]:
    """For each product that can lose sales: the units, from when, and why. Most first."""
    plant, audit = result.plant, result.audit
    most, usual = audit.most_lost[:, -1], audit.scenarios.lost[1].sum(axis=1)
    usual = np.where(usual > plant.stock_tolerance[:, 0], usual, 0.0)
    if not most.any():
        return ()
    causes, facts = _Causes(plant, result.plan, audit), []
    for product in np.lexsort((-most, -usual))[: np.count_nonzero(most)].tolist():
        steps = np.diff(audit.most_lost[product], prepend=0.0)
        worst = int(steps.argmax())
        cause = causes.of_shortage(product, worst, steps[worst])
        if result.options.method == "forecast" and not usual[product]:
            cause = Fact(Kind.FORECAST_ALONE)
        elif cause.kind == Kind.ROOM_UNUSED and plant.may_lose[product]:
            cause = Fact(Kind.LOSING_COSTS_LESS)
        names = plant.products[product], "", plant.periods[steps.nonzero()[0][0]]
        numbers = {"forecast": usual[product], "high": most[product]}
        facts.append(Fact(Kind.SALES_LOST, *names, numbers=numbers, parts=(cause,)))
    return tuple(facts)


class _Causes:
    """Each question names the first cause that would stand even if the later ones were lifted."""

    def __init__(self, plant: Plant, plan: Plan, audit: Audit) -> None:
        self.plant, self.audit, self.rules = plant, audit, Rules(plant, plan)
        ends = np.searchsorted(plant.route_product, np.arange(len(plant.products) + 1)).tolist()
        self.routes = [slice(*pair) for pair in pairwise(ends)]
        self.headroom = (plant.max_stock - audit.highest_stock).min(axis=1)
        self.tolerance = plant.stock_tolerance[:, 0]
        self.fixed = np.zeros(plant.max_lot.shape, dtype=bool)
        for lot in plant.pinned:
            self.fixed[plant.locate(lot.slot)] = True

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
    def largest(self) -> Floats:
        """Routes × periods: the most that each planned lot makes."""
        slots = self.rules.route, self.rules.period
        return total_by(slots, self.audit.largest_lot, self.fixed.shape)

    @cached_property
    def free(self) -> Floats:
        """Routes × periods: the hours that the plan leaves on the route's machine and shift."""
        plant = self.plant
        free = plant.capacity - self.audit.highest_load
        return np.asarray(free[plant.route_machine, plant.route_shift])

    @cached_property
    def room(self) -> Floats:
        """Routes × periods: the units more that the machine's free capacity could make."""
        plant = self.plant
        new = ~self.rules.setups()
        units = (self.free - new * plant.setup_time[:, None]) * plant.rate[:, None]
        useful = np.maximum(new * plant.smallest_lot[:, None], 1.0 if plant.whole_units else 1e-4)
        return np.where(units >= useful - 1e-9, units, 0.0)

    @cached_property
    def blocked(self) -> dict[str, Floats]:
        """By cause, products × periods: the slots so far with room that the plan may not use."""
        plant, has_room = self.plant, self.room > 0
        at_most = self.largest >= plant.max_lot - 1e-6
        frozen = self.frozen
        slots = {
            "frozen": frozen,
            "pinned": ~frozen & self.fixed,
            "forbidden": ~frozen & (plant.max_lot == 0),
            "max lot": ~frozen & ~self.fixed & (plant.max_lot > 0) & at_most,
            "nothing": ~frozen & ~self.fixed & ~at_most,
        }
        products, shape = plant.route_product, plant.low.shape
        return {
            cause: total_by(products, 1.0 * (flags & has_room), shape).cumsum(axis=1)
            for cause, flags in slots.items()
        }

    def of_shortage(self, product: int, period: int, units: float) -> Fact:
        plant = self.plant
        name, label = plant.products[product], plant.periods[period]
        if not plant.rate[self.routes[product]].size:
            return Fact(Kind.NO_MACHINE, name)
        obstacles = self.obstacles.of(self.routes[product], period)
        if not self.obstacles.usable[self.routes[product], period].any():
            return replace(obstacles[0], parts=tuple(obstacles[1:]))
        if reason := self._too_narrow(product, period):
            return reason
        blocked = {cause: slots[product, period] for cause, slots in self.blocked.items()}
        if blocked["nothing"]:
            return self._not_made(product, period)
        if blocked["frozen"]:
            return Fact(Kind.FROZEN_TOO_SMALL, period=self._frozen_until(product, period))
        if blocked["pinned"]:
            return Fact(Kind.PIN_TOO_SMALL, name)
        if blocked["forbidden"]:
            closed = (one for one in obstacles if one.kind == Kind.NO_LOT_ALLOWED)
            return next(closed, Fact(Kind.FORBIDDEN, name, period=label))
        if blocked["max lot"]:
            return Fact(Kind.AT_MAX_LOT, name, period=label)
        return replace(self._capacity_missing(product, period, units), parts=tuple(obstacles))

    def _frozen_until(self, product: int, period: int) -> str:
        last = int(np.flatnonzero(self.frozen[self.routes[product], : period + 1].any(axis=0))[-1])
        return self.plant.periods[last]

    def _not_made(self, product: int, period: int) -> Fact:
        """A machine has room, so something else speaks against making more."""
        plant = self.plant
        least = self.obstacles.least[self.routes[product]].min()
        if self.headroom[product] <= least + self.tolerance[product]:
            most = float(plant.max_stock[product, period])
            return Fact(Kind.MAX_STOCK_IN_THE_WAY, numbers={"most": most})
        return Fact(Kind.ROOM_UNUSED)

    def _capacity_missing(self, product: int, period: int, units: float) -> Fact:
        """Counted on the fastest of the machines that could take a lot."""
        plant, own = self.plant, self.routes[product]
        routes = own.start + np.flatnonzero(self.obstacles.usable[own, period])
        fastest = routes[plant.rate[routes].argmax()]
        machine = plant.machines[plant.route_machine[fastest]]
        names: tuple[str, str, str] = plant.products[product], machine, plant.periods[period]
        rate, setup = plant.rate[fastest], plant.setup_time[fastest]
        if plant.setup_rule.whole_periods:
            kind, missing = Kind.RUNS_MISSING, np.ceil(units / rate - 1e-9)
        else:
            free = self.free[fastest, : period + 1].max()
            least = setup + plant.smallest_lot[fastest] / rate
            if plant.min_lot[fastest] and setup + units / rate <= free < least:
                numbers = {"hours": free, "needed": least}
                return Fact(Kind.NO_ROOM_FOR_MIN_LOT, *names, numbers=numbers)
            hours = units / rate + (0 if self.largest[own, : period + 1].any() else setup)
            kind, missing = Kind.HOURS_MISSING, np.ceil(hours * 100 - 1e-6) / 100
        machines = len(set(plant.route_machine[routes].tolist()))
        return Fact(kind, *names, numbers={"missing": missing, "machines": machines})

    def _too_narrow(self, product: int, period: int) -> Fact | None:
        plant, audit, cell = self.plant, self.audit, (product, period)
        allowed = plant.max_stock[cell] - plant.min_stock[cell]
        spread = audit.highest_stock[cell] - audit.lowest_stock[cell]
        if spread <= allowed + self.tolerance[product]:
            return None
        one_miss = 1.0 if plant.budget is None else min(plant.budget, 1.0)
        unseen = plant.lag * one_miss * (plant.high[cell] - plant.low[cell])
        if unseen > allowed:
            return Fact(Kind.DEMAND_SEEN_LATE, numbers={"spread": unseen, "allowed": allowed})
        if len(self.rules.terms.owner):
            return None
        return Fact(Kind.FIXED_LOTS_VARY, numbers={"spread": spread, "allowed": allowed})

    @cached_property
    def _least_demand(self) -> Floats:
        return self.plant.uncertainty_set.equivalent_band()[0]

    def of_excess(self, product: int, period: int) -> Fact:
        plant, cell = self.plant, (product, period)
        left = plant.initial_stock[product] - self._least_demand[product, : period + 1].sum()
        if left - plant.max_stock[cell] >= self.audit.above_max[cell] - self.tolerance[product]:
            return Fact(Kind.OPENING_TOO_HIGH, numbers={"stock": plant.initial_stock[product]})
        if reason := self._too_narrow(product, period):
            return reason
        routes = self.routes[product]
        if (held := self.fixed[routes, : period + 1]).any():
            if (held & self.frozen[routes, : period + 1]).any():
                return Fact(Kind.FROZEN_TOO_LARGE, period=self._frozen_until(product, period))
            return Fact(Kind.PIN_TOO_LARGE, plant.products[product])
        if plant.setup_rule.whole_periods:
            return Fact(Kind.RUN_TOO_LARGE, numbers={"lot": plant.rate[routes].min()})
        if least := plant.min_lot[routes].min():
            return Fact(Kind.MIN_LOT_TOO_LARGE, numbers={"lot": least})
        return Fact(Kind.BUILT_AHEAD)
