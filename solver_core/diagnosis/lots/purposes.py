"""Why a lot is there: what becomes of its units if demand is the forecast.

Opening stock and receipts are used first, and then the lots as they arrive. So each lot is one
stretch of its product's running total, and each need is another. A part is where they overlap.
"""

from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.result import Result


class Purpose(NamedTuple):
    """A lot's `parts`, which add up to it, and what else is true of it. Periods are indices."""

    covers: dict[int, float]  # by period, demand and use up to the product's next arrival
    min_stock: float
    protection: float  # still in stock then, unless demand is higher
    forced: float  # beyond those needs, because the lot cannot be smaller
    forced_by: str  # "pin", "run", "min lot" or "multiple"
    ahead: dict[int, float]  # by period, needs from the next arrival on
    spare: float  # that no period of the plan needs
    left_over: float  # of all its parts, what is still there at the end
    no_room: tuple[int, ...]  # where its machine's normal hours cannot take what is made early
    saves_setup: tuple[int, ...]  # where making it later would take another setup
    feeds: tuple[int, ...]  # the products whose lots draw it

    @property
    def parts(self) -> tuple[float, ...]:
        kept = self.min_stock, self.protection, self.forced
        return *self.covers.values(), *kept, *self.ahead.values(), self.spare


class Purposes:
    """Of a result's lots, which have these routes and periods. Found on demand, by product."""

    def __init__(self, result: Result, route: Ints, period: Ints) -> None:
        self._result, self._plant = result, result.plant
        self._route, self._period = route, period
        self._product = result.plant.route_product[route]
        self._quantity = result.audit.scenarios.quantity[1]
        self._planned = set(zip(route.tolist(), period.tolist(), strict=True))
        self._pinned = {lot.slot for lot in result.plant.pinned}
        self._found: dict[int, Purpose] = {}

    def of(self, lot: int) -> Purpose:
        if lot not in self._found:
            self._explain(self._product.item(lot))
        return self._found[lot]

    def _explain(self, product: int) -> None:
        plant, played = self._plant, self._result.audit.scenarios
        periods, noise = len(plant.periods), plant.stock_tolerance.item(product)
        # Among a period's lots, one that cannot shrink is the one that overshoots.
        lots = sorted(
            np.flatnonzero(self._product == product).tolist(),
            key=lambda lot: (self._period[lot], bool(self._held_by(lot))),
        )
        arrivals = self._period[lots] + plant.lead_time[product]
        taken = plant.forecast[product] - played.lost[1, product] + played.used[1, product]
        net = np.cumsum(taken - plant.receipts[product]) - plant.initial_stock[product]
        floor = plant.min_stock[product].clip(0)
        layers = net, net + floor, net + floor + self._swing(product, lots, arrivals)
        needed, kept, safe = (np.maximum.accumulate(one.clip(0)) for one in layers)
        end = 0.0
        for lot, arrival in zip(lots, arrivals.tolist(), strict=True):
            start, end = end, end + self._quantity.item(lot)
            if arrival >= periods:
                self._found[lot] = Purpose({}, 0, 0, 0, "", {}, end - start, 0, (), (), ())
                continue
            last = int(arrivals[arrivals > arrival].min(initial=periods)) - 1
            marks = np.array([needed[last], kept[last], safe[last], end]).clip(start, end)
            min_stock, protection, rest = (_beyond(one, noise) for one in np.diff(marks).tolist())
            forced, forced_by = self._forced(lot, rest, noise)
            covers = _overlaps(needed[: last + 1], start, end, noise)
            ahead = _overlaps(safe, marks.item(2), end - forced, noise)
            self._found[lot] = Purpose(
                covers,
                min_stock,
                protection,
                forced,
                forced_by,
                ahead,
                _beyond(rest - forced - sum(ahead.values()), noise),
                _beyond(end - max(start, needed.item(-1)), noise),
                *self._why_early(lot, covers | ahead),
                self._feeds(product, list(_overlaps(needed, start, end, noise)), arrival),
            )

    def _swing(self, product: int, lots: list[int], arrivals: Ints) -> Floats:
        """Per period, how far other demand can take the stock below the forecast's."""
        plant, audit = self._plant, self._result.audit
        swing = audit.scenarios.stock[1, product] - audit.lowest_stock[product]
        if plant.lot_multiple[product]:
            # The audit does not count on a rule's round-up, but that is no protection.
            overhang, loose, at = 0.0, False, np.zeros(len(swing))
            for index, arrival in zip(lots, arrivals.tolist(), strict=True):
                lot = self._result.plan.lots[index]
                overhang += self._quantity.item(index) - lot.constant
                for name, period, share in lot.reads():
                    cell = plant.product_index[name], plant.period_index[period]
                    overhang -= share * plant.forecast.item(cell)
                loose |= lot.is_rule
                at[arrival:] = overhang * loose
            swing = swing - at
        return np.asarray(swing.clip(0))

    def _held_by(self, lot: int) -> str:
        """What keeps the lot from being any smaller, if anything."""
        plant, route = self._plant, self._route.item(lot)
        if self._result.plan.lots[lot].slot in self._pinned:
            return "pin"
        if plant.takes_a_period[route]:
            return "run"
        at_least = self._quantity[lot] <= plant.smallest_lot[route] * (1 + 1e-9) + 1e-6
        return "min lot" if at_least and plant.min_lot[route] else ""

    def _forced(self, lot: int, rest: float, noise: float) -> tuple[float, str]:
        if rest and (holder := self._held_by(lot)):
            return rest, holder
        multiple = self._plant.lot_multiple.item(self._product[lot])
        odd = _beyond((rest + noise) % multiple - noise, noise) if multiple else 0.0
        return odd, "multiple" if odd else ""

    def _why_early(
        self, lot: int, needs: dict[int, float]
    ) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The later periods without room for what they need, and those that would take a setup."""
        plant, own = self._plant, self._result.plan.lots[lot]
        route = plant.route_index.get((own.product, own.machine, "normal"), self._route.item(lot))
        machine, lead = plant.route_machine[route], plant.lead_time.item(self._product[lot])
        free = plant.capacity[machine, 0] - self._result.audit.highest_load[machine, 0]
        full, setups = [], []
        for due, units in needs.items():
            if (period := due - lead) <= self._period[lot]:
                continue
            new = (route, period) not in self._planned
            size = max(units, new * plant.smallest_lot[route])
            if free[period] + 1e-6 < size / plant.rate[route] + new * plant.least_setup_time[route]:
                full.append(period)
            if new and self._always_sets_up(route, period):
                setups.append(period)
        return tuple(full), tuple(setups)

    def _always_sets_up(self, route: int, period: int) -> bool:
        plant = self._plant
        if plant.is_sequenced or plant.takes_a_period[route]:
            return False  # the machine might run on
        return bool(plant.setup_cost[route, period] or plant.setup_time[route])

    def _feeds(self, product: int, periods: list[int], arrival: int) -> tuple[int, ...]:
        links, made = self._plant.bill.links, self._result.audit.scenarios.made[1]
        parents, when = links.parent[links.child == product], [t for t in periods if t >= arrival]
        return tuple(one for one in parents.tolist() if (made[one, when] > 1e-6).any())


def _beyond(units: float, noise: float) -> float:
    return units if units > noise else 0.0


def _overlaps(totals: Floats, start: float, end: float, noise: float) -> dict[int, float]:
    """By period, how much of a running total's rise lies between `start` and `end`."""
    rises = np.diff(totals.clip(start, max(start, end)), prepend=start)
    return {period: rises.item(period) for period in np.flatnonzero(rises > noise).tolist()}
