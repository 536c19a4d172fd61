"""Lot sizing by shortest paths, for many products at once and without the solver.

An arc is one lot that covers the high demand of the next few periods and makes up the excess
seen so far. Real plans can do more, so a path is a good plan but not a bound.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solver_core.domain.arrays import Floats, Ints, tail_sums, total_by
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.rules import Rules
from solver_core.models.goal import Goal
from solver_core.models.shares import first_in_first_out
from solver_core.models.subproblem import Subproblem

LONGEST_ARC = 26
BLOCKED = 1e18


def _ahead(values: Floats, length: int) -> Floats:
    """[product, t, l] is values[product, t + l], and 0 past the end."""
    return sliding_window_view(np.pad(values, ((0, 0), (0, length - 1))), length, axis=1)


class Paths:
    """Arc arrays are routes × first period × (periods covered − 1)."""

    def __init__(self, plant: Plant, goal: Goal, subproblem: Subproblem) -> None:
        self.plant, self.goal = plant, goal
        demands = np.stack([plant.low, plant.forecast, plant.high])
        pinned_low, _, pinned_high = Rules(plant, Plan(plant.pinned)).play(demands).made
        self.width = plant.high - plant.low - (pinned_high - pinned_low)
        drawn = np.cumsum(plant.high - pinned_high, axis=1) - plant.initial_stock[:, None]
        total = np.maximum.accumulate(np.maximum(drawn + np.maximum(plant.min_stock, 0), 0), axis=1)
        if plant.whole_units:
            total = np.ceil(total.round(9))
        quantity, keeping, excess = self._arcs(np.diff(total, prepend=0.0), total - drawn)

        product, at = plant.route_product, np.s_[:, :, None]
        self.quantity = quantity[product]
        # A lot must leave room above its minimum to make up excess. The last may exceed the need.
        periods, length = quantity.shape[1:]
        last = np.add.outer(np.arange(periods), np.arange(length)) == periods - 1
        least = (np.ceil(plant.min_lot) if plant.whole_units else plant.min_lot)[:, None, None]
        np.maximum(self.quantity, least, out=self.quantity, where=last & (self.quantity > 0))
        large_enough = last | (self.quantity >= least + goal.adaptive * excess[product])
        self.hours = self.quantity / plant.rate[:, None, None] + plant.setup_time[:, None, None]
        at_low = float(goal.weights(plant) @ [1, 0.5, 0]) * goal.adaptive
        making = plant.unit_cost[at] * (self.quantity - at_low * excess[product])
        fits = (self.quantity <= subproblem.limit[at]) & large_enough
        self.cost = np.where(fits, plant.setup_cost[at] + making + keeping[product], BLOCKED)
        empty = self.quantity == 0
        self.cost[empty], self.hours[empty] = keeping[product][empty], 0.0
        usable = (self.cost < BLOCKED) & ~empty
        self.cost_per_hour = float(self.cost[usable].sum() / (self.hours[usable].sum() or 1))
        self.first_route = np.searchsorted(product, np.arange(len(plant.products) + 1))

    def _arcs(self, need: Floats, floor: Floats) -> tuple[Floats, Floats, Floats]:
        """Per product and arc: the lot, the cost of its stock, and the excess of its periods."""
        plant, periods = self.plant, len(self.plant.periods)
        length = min(periods, LONGEST_ARC)
        quantity = np.cumsum(_ahead(need, length), axis=2)
        widths = _ahead(self.width, length)
        excess = np.cumsum(widths, axis=2)
        spread = excess - (1 - plant.lag) * widths[:, :, :1]
        if not self.goal.adaptive:
            spread = _ahead(np.cumsum(self.width, axis=1), length)
        holding = _ahead(plant.holding_cost, length)
        at_low = float(self.goal.weights(plant) @ [1, 0.5, 0])
        keeping = quantity * np.cumsum(holding, axis=2)
        keeping += np.cumsum(holding * (_ahead(floor, length) + at_low * spread - quantity), axis=2)
        keeping += at_low * self._never_made_up(need, length)
        headroom = _ahead(plant.max_stock - floor, length) - spread + quantity
        fits = quantity <= np.minimum.accumulate(headroom, axis=2) + 1e-9
        fits &= np.add.outer(np.arange(periods), np.arange(length)) < periods
        used = max(int(fits.any(axis=(0, 1)).sum()), 1)
        keeping = np.where(fits, keeping, BLOCKED)
        return (
            quantity[:, :, :used],
            keeping[:, :, :used],
            np.minimum(excess, quantity)[:, :, :used],
        )

    def _never_made_up(self, need: Floats, length: int) -> Floats:
        """Per arc, the cost of its excess beyond what all later lots together can make up."""
        plant, periods = self.plant, need.shape[1]
        if not self.goal.adaptive:
            return np.zeros(1)
        first = np.arange(periods)[:, None]
        following = np.minimum(first + 1 + np.arange(length), periods)
        seen = np.pad(np.cumsum(self.width, axis=1), ((0, 0), (1, 0)))
        until = np.where(following < periods, following + 1 - plant.lag, periods)
        excess = seen[:, until] - seen[:, first + 1 - plant.lag]
        later_need = np.pad(tail_sums(need), ((0, 0), (0, 1)))[:, following]
        price = np.full(len(need), BLOCKED)
        np.minimum.at(price, plant.route_product, plant.unit_cost.mean(axis=1))
        unmade: Floats = np.maximum(excess - later_need, 0.0) * price[:, None, None]
        return unmade

    def best_of_all(self, prices: Floats) -> tuple[float, Floats]:
        """The cost and the load when each product takes its best path at these prices."""
        plant = self.plant
        rent = prices[plant.route_machine, plant.route_shift][:, :, None]
        cost = self.cost + rent * self.hours
        starts = np.unique(self.first_route[:-1][np.diff(self.first_route) > 0])
        cheapest = np.minimum.reduceat(cost, starts)
        count, periods, length = cheapest.shape
        rest, step = np.zeros((count, periods + length)), np.zeros((count, periods), dtype=int)
        for period in reversed(range(periods)):
            options = cheapest[:, period] + rest[:, period + 1 : period + 1 + length]
            step[:, period], rest[:, period] = options.argmin(axis=1), options.min(axis=1)
        reachable = rest[:, 0] < BLOCKED
        on_path = np.zeros((count, periods + length + 1), dtype=bool)
        on_path[:, 0] = reachable
        for period in range(periods):
            on_path[np.arange(count), period + 1 + step[:, period]] |= on_path[:, period]
        row, first = np.nonzero(on_path[:, :periods])
        span = step[row, first]
        ends = np.append(starts[1:], len(cost))
        routes = np.minimum(
            starts[row, None] + np.arange((ends - starts).max()), ends[row, None] - 1
        )
        route = starts[row] + cost[routes, first[:, None], span[:, None]].argmin(axis=1)
        where = plant.route_machine[route], plant.route_shift[route], first
        load = total_by(where, self.hours[route, first, span], prices.shape)
        return float(rest[reachable, 0].sum()), load

    def best_of(self, product: int, prices: Floats, left: Floats, penalty: float) -> Ints | None:
        """The product's best arcs as (route, period, span), paying for hours beyond those left."""
        plant = self.plant
        own = slice(*self.first_route[product : product + 2])
        if own.start == own.stop:
            return None
        shifts = plant.route_machine[own], plant.route_shift[own]
        hours = self.hours[own]
        beyond = np.maximum(hours - np.maximum(left[shifts], 0.0)[:, :, None] - 1e-9, 0.0)
        cost = self.cost[own] + prices[shifts][:, :, None] * hours + penalty * beyond
        cheapest = cost.min(axis=0).tolist()
        periods, length = cost.shape[1:]
        rest, step = [0.0] * (periods + length), [0] * periods
        for period in reversed(range(periods)):
            options = list(map(float.__add__, cheapest[period], rest[period + 1 :]))
            rest[period] = min(options)
            step[period] = options.index(rest[period])
        if rest[0] >= BLOCKED:
            return None
        starts = [0]
        while (following := starts[-1] + step[starts[-1]] + 1) < periods:
            starts.append(following)
        spans = [step[period] for period in starts]
        arcs = np.array([own.start + cost[:, starts, spans].argmin(axis=0), starts, spans])
        return arcs[:, self.quantity[tuple(arcs)] > 0]

    def add_load(self, load: Floats, arcs: Ints, sign: int = 1) -> None:
        route, period, _ = arcs
        where = self.plant.route_machine[route], self.plant.route_shift[route], period
        load[where] += sign * self.hours[tuple(arcs)]

    def lots(self, product: int, arcs: Ints) -> Iterator[Lot]:
        """Each lot makes up as much of the excess seen as its size allows."""
        plant = self.plant
        seen = np.concatenate([np.zeros(1 + plant.lag), np.cumsum(self.width[product])])
        made_up, sizes = 0.0, []
        for route, period, span in arcs.T.tolist():
            quantity = float(self.quantity[route, period, span])
            reach = min(made_up + quantity - plant.min_lot[route], seen[period + 1])
            if plant.whole_units:
                reach = seen[seen <= reach].max()
            extra = max(float(reach) - made_up, 0.0) * self.goal.adaptive
            made_up += extra
            sizes.append((period, route, quantity - extra, extra))
        return first_in_first_out(plant, product, sizes)
