"""Anneals the setups of a multi-level plant, without the solver.

A move plans a few parents anew in a window of periods, at guessed prices for their components.
The change then cascades down the bill, each component taking its own shortest path, and is kept
or dropped on what it really costs. Many moves on separate parts of the bill are made at once.

Capacity is a penalty, a product has one lot a period, and nothing is planned late. So the result
is a draft: the audit or the model has the last word.
"""

from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, delayed, ranges, total_by
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Rules
from solver_core.models.factory.multiples import can_follow
from solver_core.models.goal import Goal, cheapest_unit_cost
from solver_core.models.shares import Sizes, first_in_first_out
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.heuristics.arcs import Needs, make_arcs, needs_of, shortest_paths
from solver_core.search.tied.moves import Moves, Supply, pick_moves, supply_prices

LONGEST_ARC = 12
FIRST_HEAT = 0.25  # as a share of a setup's cost
NOISE = 0.3
PENALTIES = 1.0, 60.0  # the first and the last on an hour beyond capacity, in setups per shift
# Late in the cooling, any overload counts this share of a shift on top. Else a few minutes would be
# worth their penalty, and spoil the draft.
LEAST_OVERLOAD, LATE = 0.02, 0.6


class Lots(NamedTuple):
    """Products × the lots' own periods."""

    size: Floats
    extra: Floats
    route: Ints

    def mixed(self, other: "Lots", products: Flags) -> "Lots":
        pairs = zip(self, other, strict=True)
        return Lots._make(np.where(products[:, None], new, old) for old, new in pairs)


class Cascade:
    def __init__(self, plant: Plant, goal: Goal, rules: Flags, rng: np.random.Generator) -> None:
        """`plant` has no budget and no order of lots. The products with `rules` follow demand."""
        self.plant, self.rng, self.subproblem = plant, rng, Subproblem.of(plant)
        self.adapts = (rules & can_follow(plant) & (plant.lot_multiple == 0)).astype(float)
        self.low_weight = float(goal.weights(plant) @ [1, 0.5, 0])
        pins = Rules(plant, Plan(plant.pinned)).scenarios()
        given = pins.arrived - pins.used
        self.demand, self.width = (
            plant.high - given[2],
            plant.high - plant.low - given[2] + given[0],
        )
        self.routes: Ints = np.flatnonzero(self.subproblem.most.any(axis=1))
        product = plant.route_product[self.routes]
        self.first_route = np.searchsorted(product, np.arange(len(plant.products) + 1))
        self.is_made: Flags = np.diff(self.first_route) > 0
        count = np.diff(self.first_route).clip(1)
        self.setup = (
            total_by(product, plant.setup_cost[self.routes].mean(axis=1), count.shape) / count
        )
        self.unit_cost = plant.bill.rolled_up(cheapest_unit_cost(plant))
        self.min_lot = np.full(len(count), np.inf)
        np.minimum.at(self.min_lot, product, plant.smallest_lot[self.routes])
        self.min_lot[~self.is_made] = 0.0
        self.scale = float(self.setup.mean()) or 1.0
        # A unit beyond a limit costs more than any lot that could save it.
        self.fine = 50 * (self.scale + self.setup) / np.maximum(plant.gross_high.mean(axis=1), 1e-9)
        self.fine += 10 * (self.unit_cost + plant.holding_cost.max(axis=1))
        finite = self.subproblem.capacity[np.isfinite(self.subproblem.capacity)]
        self.shift = finite[finite > 0].mean() if finite.any() else 1.0
        self.per_hour, self.least_overload = self.scale * 10 / self.shift, 0.0
        self.lots = Lots(0 * self.demand, 0 * self.demand, np.zeros(self.demand.shape, dtype=int))
        self.load = np.zeros(plant.capacity.shape)

    def plan(self, timer: Timer, rounds: int) -> Plan:
        """Cools down over so many rounds, or over the time if that is shorter."""
        plant, seconds = self.plant, timer.left
        self.lots = self._cascaded(Moves.everything(plant), None, PENALTIES[0] * self.per_hour)
        self.load, costs = self._load(self.lots), self.costs(self.lots)
        for done in range(rounds):
            timer.clock.charge(0.003 + 1e-6 * self.demand.size)
            if (way := max(done / rounds, 1 - timer.left / (seconds or 1))) >= 1 or timer.stopped():
                break
            penalty = self.per_hour * PENALTIES[0] * (PENALTIES[1] / PENALTIES[0]) ** way
            self.least_overload = self.shift * np.interp(way, (LATE, 1), (0, LEAST_OVERLOAD))
            moves = pick_moves(plant, self.lots.size > 0, self.rng)
            supply = supply_prices(plant, moves, self.setup, self.rng)
            tried = self._cascaded(moves, supply, penalty)
            new_costs = self.costs(tried)
            heat = FIRST_HEAT * max(1 - way / 0.9, 0.0) * self.setup[moves.seeds]
            kept = self._accepted(moves, tried, new_costs - costs, heat, penalty)
            self.lots, costs = self.lots.mixed(tried, kept), np.where(kept, new_costs, costs)
            self.load = self._load(self.lots)
        size, extra, route = self.lots
        cells = np.nonzero((size > 0) & (self.subproblem.most[route, np.arange(size.shape[1])] > 0))
        largest = np.maximum(size[cells], plant.smallest_lot[route[cells]])
        sizes = Sizes(route[cells], cells[1], largest - extra[cells], extra[cells])
        return Plan((*plant.pinned, *first_in_first_out(plant, sizes)))

    def _demands(self, lots: Lots) -> tuple[Floats, Floats]:
        """Each product's high demand and its excess, with what its parents' lots use."""
        used, extra = self.plant.bill.links.used(np.stack([lots.size, lots.extra]))
        return self.demand + used, extra

    def _cascaded(self, moves: Moves, supply: Supply | None, penalty: float) -> Lots:
        plant, lots = self.plant, Lots._make(one.copy() for one in self.lots)
        for level in range(plant.bill.level.max() + 1):
            products = np.flatnonzero((moves.of >= 0) & (plant.bill.level == level) & self.is_made)
            if not len(products):
                continue
            demand, used = self._demands(lots)
            by_product = self.adapts, self.unit_cost, self.min_lot
            needs = needs_of(plant, demand, self.width + used, *by_product).of(products)
            lots.size[products], lots.route[products] = self._paths(
                products, needs, moves, supply, penalty
            )
            seen = np.cumsum(delayed(self.width, 0 * plant.lead_time + plant.lag) + used, axis=1)
            lots.extra[products] = self._extras(products, lots.size[products], seen[products])
        return lots

    def _extras(self, products: Ints, size: Floats, seen: Floats) -> Floats:
        """Each lot makes up the excess `seen` so far, as far as its size allows."""
        room = np.maximum(size - self.min_lot[products, None], 0.0) * self.adapts[products, None]
        if not self.plant.whole_units:
            behind = np.maximum.accumulate((np.cumsum(room, axis=1) - seen).clip(0), axis=1)
            return np.asarray(np.diff(np.cumsum(room, axis=1) - behind, prepend=0.0).clip(0))
        extra, made_up = np.zeros(size.shape), np.zeros(len(size))
        for period in range(size.shape[1]):  # a whole rule takes all of it, or none
            waiting = seen[:, period] - made_up
            extra[:, period] = waiting * (waiting <= room[:, period])
            made_up += extra[:, period]
        return extra

    def _paths(
        self, products: Ints, needs: Needs, moves: Moves, supply: Supply | None, penalty: float
    ) -> tuple[Floats, Ints]:
        """The products' best lots, and their routes."""
        plant, periods = self.plant, self.demand.shape[1]
        endless = needs._replace(max_stock=needs.max_stock + np.inf)
        quantity, _, keeping = make_arcs(
            endless, min(LONGEST_ARC, periods), plant.lag, self.low_weight
        )
        owner, at = ranges(self.first_route[products], self.first_route[products + 1])
        routes, starts = self.routes[at], np.searchsorted(owner, np.arange(len(products)))
        making = self._making(routes, quantity[owner], penalty)
        cost = np.minimum.reduceat(making, starts)
        cost += (
            np.maximum(needs.min_lot[:, None, None] - quantity, 0.0)
            * needs.unit_cost[:, None, None]
        )
        above = quantity - (needs.max_stock - needs.least_stock + needs.need)[:, :, None]
        cost += np.maximum(above, 0.0) * self.fine[products, None, None]
        if supply:
            cost += supply.cost_of(plant.bill.links, products, quantity)
            noise = NOISE * self.rng.standard_normal(needs.need.shape) * self.setup[products, None]
            held = np.where(self.lots.size[products] > 0, -1.0, 1.0) * 20 * self.scale
            cost += np.where(moves.window[products], noise * moves.leads[products, None], held)[
                :, :, None
            ]
        _, (row, period, span) = shortest_paths(np.where(quantity > 0, cost, 0.0) + keeping)
        rivals = np.minimum(
            starts[row, None] + np.arange(np.diff(self.first_route)[products].max()),
            np.append(starts[1:], len(routes))[row, None] - 1,
        )
        size, route = np.zeros(needs.need.shape), np.zeros(needs.need.shape, dtype=int)
        size[row, period] = quantity[row, period, span]
        route[row, period] = routes[
            starts[row] + making[rivals, period[:, None], span[:, None]].argmin(axis=1)
        ]
        return size, route

    def _making(self, routes: Ints, quantity: Floats, penalty: float) -> Floats:
        """Routes × periods × spans: each arc's setup, units, and hours beyond those free."""
        plant, product = self.plant, self.plant.route_product[routes]
        shifts = plant.route_machine[routes], plant.route_shift[routes]
        own = self._hours(self.lots)[product] * (self.lots.route[product] == routes[:, None])
        free = np.maximum(self.subproblem.capacity[shifts] - self.load[shifts] + own, 0.0)
        hours = quantity / plant.rate[routes, None, None] + plant.setup_time[routes, None, None]
        cost = plant.setup_cost[routes, :, None] + plant.unit_cost[routes, :, None] * quantity
        cost += penalty * self._overload(hours - free[:, :, None])
        too_large = np.maximum(quantity - self.subproblem.limit[routes, :, None], 0.0)
        return np.asarray(cost + too_large * self.fine[product, None, None])

    def _overload(self, over: Floats) -> Floats:
        """What these hours beyond capacity count."""
        return np.where(over > 1e-9, over + self.least_overload, 0.0)

    def _hours(self, lots: Lots) -> Floats:
        plant = self.plant
        return (lots.size / plant.rate[lots.route] + plant.setup_time[lots.route]) * (lots.size > 0)

    def _shifts(self, lots: Lots) -> Ints:
        plant, period = self.plant, np.arange(lots.size.shape[1])
        return (plant.route_machine[lots.route] * 2 + plant.route_shift[lots.route]) * len(
            period
        ) + period

    def _load(self, lots: Lots) -> Floats:
        hours = np.bincount(self._shifts(lots).ravel(), self._hours(lots).ravel(), self.load.size)
        return np.asarray(hours, dtype=float).reshape(self.load.shape)

    def costs(self, lots: Lots) -> Floats:
        """Per product, with a fine on what lies beyond a limit."""
        plant, (demand, used), lead = self.plant, self._demands(lots), self.plant.lead_time
        slots = lots.route, np.arange(demand.shape[1])
        change = delayed(lots.size, lead) + plant.receipts - demand
        stock = plant.initial_stock[:, None] + np.cumsum(change, axis=1)
        spread = np.cumsum(self.width + used - delayed(lots.extra, lead), axis=1)
        beyond = np.maximum(plant.min_stock.clip(0) - stock, 0.0)
        beyond += np.maximum(stock + spread - plant.max_stock, 0.0)
        beyond += np.maximum(lots.size - self.subproblem.limit[slots], 0.0)
        cost = plant.holding_cost * (stock + self.low_weight * spread) + self.fine[:, None] * beyond
        cost += plant.unit_cost[slots] * (lots.size - self.low_weight * lots.extra)
        short = np.maximum(self.min_lot[:, None] - lots.size, 0.0) * self.unit_cost[:, None]
        return np.asarray((cost + (plant.setup_cost[slots] + short) * (lots.size > 0)).sum(axis=1))

    def _accepted(
        self, moves: Moves, tried: Lots, change: Floats, heat: Floats, penalty: float
    ) -> Flags:
        """The products of the moves that are kept."""
        count, own = len(moves.seeds), moves.of >= 0
        keys = [
            moves.of[own, None] * self.load.size + self._shifts(one)[own]
            for one in (tried, self.lots)
        ]
        found, at = np.unique(np.stack(keys).ravel(), return_inverse=True)
        hours = np.bincount(
            at, np.stack([self._hours(tried)[own], -self._hours(self.lots)[own]]).ravel()
        )
        move, shift = np.divmod(found, self.load.size)
        over = (self.load - self.subproblem.capacity).ravel()[shift]
        added = self._overload(over + hours) - self._overload(over)
        total = np.bincount(moves.of[own], change[own], count) + penalty * np.bincount(
            move, added, count
        )
        kept = total < heat * self.rng.exponential(size=count) + 1e-9 * self.scale
        # Each move saw the same free hours, so where they overload a shift together, one has them.
        takes = kept[move] & (hours > 0)
        together = np.bincount(shift, hours * takes, self.load.size)[shift]
        first = np.full(self.load.size, count)
        np.minimum.at(first, shift[takes], move[takes])
        kept[move[takes & (over + together > 0) & (move > first[shift])]] = False
        return np.asarray(own & kept[moves.of])
