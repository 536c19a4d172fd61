"""Lot sizing by shortest paths, product by product and without the solver.

`arcs` gives each possible lot and the cost of its stock. Here each is put on the cheapest machine
at given prices on capacity, or split over several. Real plans can do more than a chain of such
lots, so a path is a good plan but not a bound. A lost sale is a lot that needs no machine.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import (
    Floats,
    Ints,
    in_steps,
    ranges,
    round_down,
    running_totals,
    total_by,
)
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Rules, lost_so_far
from solver_core.domain.support import FACTORY, SINGLE_STAGE, knowing
from solver_core.models.goal import Goal, cheapest_unit_cost
from solver_core.models.shares import Sizes, first_in_first_out
from solver_core.models.subproblem import Subproblem
from solver_core.models.worst_case.budget import has_pinned_rule, on_a_box
from solver_core.search.heuristics.arcs import (
    Arcs,
    Needs,
    make_arcs,
    needs_of,
    shortest_path,
    shortest_paths,
)
from solver_core.search.heuristics.planner import Choice

supports = knowing("CLSP", *SINGLE_STAGE, *FACTORY, "budget", "lost_sale_cost")

LONGEST_ARC = 26
OVERTIME_EXTRA = 2.0  # times the excess of its own periods
MOST_ARCS = 8_000_000  # in a larger plant the arcs are shorter
AT_ONCE = 300_000  # cells of one array operation, which then stays in the cache


class _Offers(NamedTuple):
    """What one product's routes ask and allow: routes × periods × 1, or routes × 1 × 1."""

    fixed: Floats  # the setup, with its hours at their price
    per_unit: Floats  # beyond the cheapest unit cost, with its hours at their price
    refund: Floats  # per unit of extra, which is not made at low demand
    least: Floats
    limit: Floats
    room: Floats  # the units that fit the hours still free; negative if not even the setup does
    hours: Floats  # per unit

    def most(self, penalty: float) -> Floats:
        """The largest lot. At a finite penalty it may take hours that are not free."""
        return self.limit if penalty < np.inf else np.minimum(self.limit, self.room)

    def with_loss(self, per_unit: float) -> "_Offers":
        """With a last route that stands for losing the sales."""
        loss = 0.0, per_unit, 0.0, 0.0, np.inf, np.inf, 0.0
        pairs = zip(self, loss, strict=True)
        return _Offers._make(np.append(own, np.full_like(own[:1], one), 0) for own, one in pairs)


class Paths:
    def __init__(self, plant: Plant, goal: Goal, subproblem: Subproblem) -> None:
        adapts = ~subproblem.fixed & goal.adaptive
        self.plant = plant = on_a_box(plant, adapts | has_pinned_rule(plant))
        self.subproblem = subproblem
        self.low_weight = float(goal.weights(plant) @ [1, 0.5, 0])
        self.routes: Ints = np.flatnonzero(subproblem.most.any(axis=1))
        self.first_route = np.searchsorted(
            plant.route_product[self.routes], np.arange(len(plant.products) + 1)
        )
        self.needs = self._needs(adapts)
        # An overtime lot does best to make up the excess that other lots leave for it.
        need, width = self.needs.need.sum(axis=1), self.needs.width.sum(axis=1)
        self.overtime_extra = np.clip(need / np.where(width > 0, width, 1.0), 1.0, OVERTIME_EXTRA)
        self.loss = plant.loss_price - self.needs.unit_cost  # per unit, as in `_Offers`
        self.length = self._length()
        step = max(AT_ONCE // (len(plant.periods) * self.length), 1)
        blocks = [
            self._arcs(self.needs.of(slice(start, start + step)))
            for start in range(0, len(plant.products), step)
        ]
        self.arcs = Arcs._make(map(np.concatenate, zip(*blocks, strict=True)))
        self.seconds_each = 2e-4 + 2e-8 * self.arcs.cost[0].size * len(self.routes) / len(adapts)

    def _needs(self, adapts: np.ndarray) -> Needs:
        plant = self.plant
        pinned_low, _, pinned_high = Rules(plant, Plan(plant.pinned)).scenarios().arrived
        min_lot = np.full(len(adapts), np.inf)
        np.minimum.at(min_lot, plant.route_product[self.routes], plant.smallest_lot[self.routes])
        width = np.maximum(plant.high - plant.low - (pinned_high - pinned_low), 0.0)
        by_product = 1.0 * adapts, cheapest_unit_cost(plant), np.nan_to_num(min_lot, posinf=0.0)
        return needs_of(plant, plant.high - pinned_high, width, *by_product)

    def _length(self) -> int:
        """The most periods that one lot covers: a few economic cycles of the slowest product."""
        plant, needs = self.plant, self.needs
        setup = np.zeros(len(needs.need))
        np.maximum.at(setup, plant.route_product, plant.setup_cost.max(axis=1))
        mean = needs.need.mean(axis=1)
        carrying = needs.holding_cost.mean(axis=1) * mean
        with np.errstate(divide="ignore", invalid="ignore"):
            cycle = np.fmax(np.sqrt(2 * setup / carrying), needs.min_lot / mean)
        cycle = np.where(carrying > 0, cycle, np.inf)[mean > 0].max(initial=0)
        affordable = MOST_ARCS // max(needs.need.size, len(self.routes) * len(plant.periods) // 8)
        return int(min(2 * cycle + 4, LONGEST_ARC, len(plant.periods), max(affordable, 3)))

    def _arcs(self, needs: Needs) -> Arcs:
        """The last lot may exceed the need, to reach the min lot. Others leave room for excess."""
        quantity, extra, cost = make_arcs(needs, self.length, self.plant.lag, self.low_weight)
        if needs.min_lot.any():
            least, total = needs.min_lot[:, None, None], np.cumsum(needs.need, axis=1)
            last = quantity + (total - needs.need)[:, :, None] >= total[:, -1:, None] * (1 - 1e-12)
            surplus = np.maximum(least - quantity, 0.0) * (last & (quantity > 0))
            quantity, cost = quantity + surplus, cost + surplus * needs.unit_cost[:, None, None]
            extra = np.minimum(extra, np.maximum(quantity - least, 0.0))
        return Arcs(quantity, extra, cost)

    def _offers(self, routes: Ints, prices: Floats, free: Floats) -> _Offers:
        plant = self.plant
        shifts = plant.route_machine[routes], plant.route_shift[routes]
        rate, setup_time = plant.rate[routes, None], plant.setup_time[routes, None]
        dearer = plant.unit_cost[routes] - self.needs.unit_cost[plant.route_product[routes], None]
        offers = (
            plant.setup_cost[routes] + prices[shifts] * setup_time,
            dearer + prices[shifts] / rate,
            dearer
            * self.low_weight
            * np.where(shifts[1], self.overtime_extra[plant.route_product[routes]], 1.0)[:, None],
            plant.smallest_lot[routes, None] * (1 - 1e-12),
            self.subproblem.limit[routes],
            (np.maximum(free[shifts], 0.0) - setup_time) * rate,
            1 / rate,
        )
        return _Offers._make(values[:, :, None] for values in offers)

    def best_of_all(self, prices: Floats) -> tuple[float, Floats]:
        """The cost and the load when each product takes its best path at these prices.

        A lot too large for its machine pays a setup for each time that it fills it.
        """
        plant, total, load = self.plant, 0.0, np.zeros(prices.shape)
        made = np.flatnonzero(np.diff(self.first_route))
        cells = self.arcs.cost[0].size * np.cumsum(np.diff(self.first_route)[made])
        for products in np.split(made, np.flatnonzero(np.diff(cells // AT_ONCE)) + 1):
            owner, at = ranges(self.first_route[products], self.first_route[products + 1])
            if not len(owner):
                continue
            routes, starts = self.routes[at], np.searchsorted(owner, np.arange(len(products)))
            offers, own = self._offers(routes, prices, prices), products[owner]
            quantity = self.arcs.quantity[own]
            setups = np.ceil(quantity / np.where(offers.limit > 0, offers.limit, np.inf) - 1e-9)
            cost = offers.fixed * setups + offers.per_unit * quantity
            cost -= offers.refund * self.arcs.extra[own]
            cost[((offers.limit == 0) | (quantity < offers.least)) & (quantity > 0)] = np.inf
            cheapest = np.minimum.reduceat(cost, starts)
            lost = self.loss[products, None, None] * self.arcs.quantity[products]
            loses = plant.may_lose[products, None, None] & (lost < cheapest)
            value, path = shortest_paths(np.where(loses, lost, cheapest) + self.arcs.cost[products])
            row, period, span = (column[~loses[path]] for column in path)
            stops = np.append(starts[1:], len(routes))
            rivals = np.minimum(
                starts[row, None] + np.arange((stops - starts).max()), stops[row, None] - 1
            )
            arc = (
                starts[row] + cost[rivals, period[:, None], span[:, None]].argmin(axis=1),
                period,
                span,
            )
            route = routes[arc[0]]
            hours = quantity[arc] / plant.rate[route] + setups[arc] * plant.setup_time[route]
            load += total_by(
                (plant.route_machine[route], plant.route_shift[route], period), hours, load.shape
            )
            total += value
        return total, load

    def best_of(self, product: int, prices: Floats, free: Floats, penalty: float) -> Choice | None:
        """The product's best lots, paying `penalty` for each hour beyond those `free`.

        There is always an answer if a machine has room for it, but that may break stock limits.
        """
        routes = self.routes[self.first_route[product] : self.first_route[product + 1]]
        if not len(routes):
            return None
        offers = self._offers(routes, prices, free)
        if penalty == np.inf and (offers.room <= 0).all():  # usual in an overloaded plant
            return None
        arcs = Arcs._make(values[product] for values in self.arcs)
        ways = offers.with_loss(self.loss[product]) if self.plant.may_lose[product] else offers
        choice = self._best_path(routes, ways, arcs, penalty)
        return choice or self._whatever_fits(product, routes, offers, penalty)

    def _best_path(
        self, routes: Ints, offers: _Offers, arcs: Arcs, penalty: float
    ) -> Choice | None:
        quantity = arcs.quantity
        alone = offers.fixed + offers.per_unit * quantity - offers.refund * arcs.extra
        if penalty < np.inf:
            alone += np.maximum(quantity - offers.room, 0.0) * (penalty * offers.hours)
        most = offers.most(penalty)
        alone[(quantity > most * (1 + 1e-13)) | (quantity < offers.least)] = np.inf
        cost = alone.min(axis=0)
        # Splitting is slow, so it is tried only where a period's need may not fit one machine.
        split = None
        if len(most) > 1 and (quantity[:, 0] > 0.7 * most[: len(routes)].max(axis=0)[:, 0]).any():
            split = _Split(offers, most, arcs, penalty, self._step(routes))
            cost = np.minimum(cost, split.cost)
        path = shortest_path(np.where(quantity > 0, cost, 0.0) + arcs.cost)
        if path is None:
            return None
        period, span = np.array(path).T
        period, span = (column[quantity[period, span] > 0] for column in (period, span))
        lots: tuple[np.ndarray, ...] = (
            alone[:, period, span].argmin(axis=0),
            period,
            quantity[period, span],
        )
        if split:
            several = split.cost[period, span] < alone[lots[0], period, span]
            shares = split.lots(period[several], span[several])
            lots = tuple(
                np.append(one[~several], more) for one, more in zip(lots, shares, strict=True)
            )
        route, period, size = (column[lots[0] < len(routes)] for column in lots)
        return Choice(routes[route], period, size)

    def _step(self, routes: Ints) -> float:
        return float(self.plant.lot_step[self.plant.route_product[routes[0]]])

    def _whatever_fits(self, product: int, routes: Ints, offers: _Offers, penalty: float) -> Choice:
        """Moves the need to where there is room: earlier if it can, else later, else never."""
        needs = self.needs.of(slice(product, product + 1))
        room = offers.most(penalty)[:, :, 0]
        room = np.where(
            room >= offers.least[:, :, 0], in_steps(room, self._step(routes), round_down), 0.0
        )
        total, least = np.cumsum(needs.need[0]), float(needs.min_lot[0])
        fits = np.minimum(room.sum(axis=0), total[-1] + least)
        reach = np.cumsum(fits)
        early = np.maximum.accumulate((total - reach)[::-1])[::-1] + reach
        output, made = np.zeros(len(total)), 0.0
        for period, wanted in enumerate(early.tolist()):
            if wanted > made + 1e-12 * total[-1]:
                output[period] = min(max(wanted - made, least), fits[period])
                made += output[period]
        stock = needs.least_stock + np.cumsum(output) - total
        for most in (needs.max_stock, np.inf + 0 * stock):
            moved = needs._replace(need=output[None], least_stock=stock, max_stock=most)
            arcs = Arcs._make(values[0] for values in self._arcs(moved))
            if choice := self._best_path(routes, offers, arcs, penalty):
                return choice
        # Min lots that differ between machines can still block every path.
        when = np.flatnonzero(output)
        route = room[:, when].argmax(axis=0)
        size = np.clip(output[when], self.plant.smallest_lot[routes[route]], room[route, when])
        return Choice(routes[route], when, size)

    def lots(self, choices: Mapping[int, Choice]) -> Iterator[Lot]:
        """Each lot makes up as much of the excess seen as its size allows, the dearest first."""
        plant = self.plant
        if not choices:
            return iter(())
        route, period, size = map(np.concatenate, zip(*choices.values(), strict=True))
        product = plant.route_product[route]
        order = np.lexsort((-plant.unit_cost[route, period], period, product))
        route, period, size, product = (column[order] for column in (route, period, size, product))
        seen = running_totals(self.needs.width * self.needs.adapts[:, None])
        visible = seen[product, period + 1 - plant.lag].tolist()
        flexible = np.maximum(size - plant.smallest_lot[route], 0.0).tolist()
        # Excess that was lost needs no making up.
        output = total_by((product, period), size, plant.low.shape)
        lost = lost_so_far(np.cumsum(output - self.needs.need, axis=1))
        lost = np.pad(lost * (plant.may_lose[:, None] & (not plant.whole_units)), ((0, 0), (1, 0)))
        extras, made_up, last, gone = [], 0.0, -1, 0.0
        for own, when, most, room in zip(
            product.tolist(), period.tolist(), visible, flexible, strict=True
        ):
            made_up, gone, last = (made_up, gone, own) if own == last else (0.0, 0.0, own)
            if lost[own, when] > gone:
                made_up, gone = (
                    min(made_up + lost[own, when] - gone, seen[own, when]),
                    lost[own, when],
                )
            reach = min(made_up + room, most)
            if multiple := plant.lot_multiple[own]:
                reach = made_up + multiple * math.floor((reach - made_up) / multiple + 1e-9)
            elif (
                plant.whole_units and reach < most
            ):  # a whole rule takes all of a period's, or none
                reach = seen[own][seen[own] <= reach].max()
            extras.append(max(reach - made_up, 0.0))
            made_up += extras[-1]
        return first_in_first_out(plant, Sizes(route, period, size - extras, np.array(extras)))


class _Split:
    """Each arc's lot over several routes: the cheapest are filled, and one more takes the rest."""

    def __init__(
        self, offers: _Offers, room: Floats, arcs: Arcs, penalty: float, step: float
    ) -> None:
        quantity = arcs.quantity

        def price(size: Floats) -> Floats:
            cost = offers.fixed + offers.per_unit * size
            if penalty < np.inf:
                cost += np.maximum(size - offers.room, 0.0) * (penalty * offers.hours)
            return cost

        room = np.minimum(in_steps(room, step, round_down), quantity.max() + offers.least)
        room = np.where(room >= np.maximum(offers.least, 1e-300), room, 0.0)
        full = np.where(room > 0, price(room), 0.0)
        per_unit = np.divide(full, room, out=np.full(room.shape, np.inf), where=room > 0)
        self.order = np.argsort(per_unit[:, :, 0], axis=0)
        rank, periods = np.argsort(self.order, axis=0)[:, :, None], np.arange(len(quantity))
        self.room = room[self.order, periods]
        filled, paid = (
            np.cumsum(one, axis=0) - one for one in (self.room, full[self.order, periods])
        )
        # How many routes are full, what they leave, and what each other route asks for that.
        self.count = np.maximum((filled < quantity * (1 - 1e-12)).sum(axis=0) - 1, 0)
        self.rest = quantity - filled[self.count, periods[:, None], 0]
        last = price(self.rest[None]) - offers.refund * np.minimum(arcs.extra, self.rest)
        last[
            (rank < self.count) | (self.rest > room * (1 + 1e-12)) | (self.rest < offers.least)
        ] = np.inf
        self.last = last.argmin(axis=0)
        self.cost: Floats = paid[self.count, periods[:, None], 0] + last.min(axis=0)

    def lots(self, period: Ints, span: Ints) -> tuple[Ints, Ints, Floats]:
        """The route, period and size of every part of these arcs."""
        arc, rank = ranges(0 * period, self.count[period, span])
        return (
            np.append(self.order[rank, period[arc]], self.last[period, span]),
            np.append(period[arc], period),
            np.append(self.room[rank, period[arc], 0], self.rest[period, span]),
        )
