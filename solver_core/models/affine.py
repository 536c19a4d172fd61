"""The full affine model: every lot has its own coefficient on every demand seen so far.

Demand is `low + excess`, with the excess between 0 and `width = high − low`. Each coefficient
is split as `up − down`, so a rule ranges from `base − Σ down × width` to `base + Σ up × width`.
"""

import math
from dataclasses import dataclass

import numpy as np
from pyscipopt import quicksum

from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.models.goal import Goal
from solver_core.models.mip import Mip, Reader, Term
from solver_core.models.shares import SMALLEST_LOT, make_lot
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Timer


@dataclass
class Affine:
    """A quantity that is `base + Σ slope × excess`, with its range over the band."""

    base: Term
    slopes: dict[int, Term]
    least: Term
    most: Term

    def at(self, excess: Floats) -> Term:
        return self.base + quicksum(
            float(excess[read]) * slope for read, slope in self.slopes.items() if excess[read]
        )


def count_coefficients(plant: Plant, subproblem: Subproblem) -> int:
    uncertain = np.cumsum(plant.high > plant.low, axis=1)
    return int((uncertain[plant.route_product] * (subproblem.most > 0)).sum())


class AffineModel(Mip):
    """With `shares_only` it keeps to the compact rules, but prices their worst case exactly."""

    def __init__(
        self,
        plant: Plant,
        goal: Goal,
        subproblem: Subproblem,
        timer: Timer,
        shares_only: bool = False,
    ) -> None:
        super().__init__(plant, goal, subproblem, timer)
        self.shares_only = shares_only
        self.at_forecast: list[Term] = []
        self.rules: dict[tuple[int, int], Affine] = {}
        for product in range(len(plant.products)):
            self.width = plant.high[product] - plant.low[product]
            lots = self._pinned_lots(product)
            for route in plant.routes_of(product):
                timer.check()
                for period in np.flatnonzero(subproblem.most[route]).tolist():
                    self.rules[route, period] = lots[route, period] = self.add_lot(route, period)
            self._add_costs(product, lots, self._balance_stock(product, lots))
        self.limit_capacity()
        self.minimise(self.costs)

    def within(self, subproblem: Subproblem) -> Mip:
        return AffineModel(self.plant, self.goal, subproblem, self.timer, self.shares_only)

    def lots(self, read: Reader, setups: Ints) -> tuple[Lot, ...]:
        lots = list(self.plant.pinned)
        for (route, period), rule in self.rules.items():
            if setups[route, period] and read(rule.most) >= SMALLEST_LOT:
                shares = {seen: read(slope) for seen, slope in rule.slopes.items()}
                lots.append(make_lot(self.plant, route, period, read(rule.base), shares))
        return tuple(lots)

    def add_lot(self, route: int, period: int) -> Affine:
        """min lot × setup ≤ lot ≤ limit × setup, for every demand."""
        plant = self.plant
        setup = self.add_setup(route, period)
        seen = range(period + 1 - plant.lag)
        lot = self.new_rule(seen, plant.whole_units)
        self.at_most(float(plant.min_lot[route]) * setup, lot.least)
        self.at_most(lot.most, float(self.subproblem.limit[route, period]) * setup)
        self.use_capacity(route, period, lot.most, setup)
        self.pay(float(plant.setup_cost[route, period]) * setup)
        return lot

    def new_rule(self, seen: range, whole: bool = False) -> Affine:
        reads = [read for read in seen if self.width[read]]
        up = {read: self.variable(whole=whole) for read in reads}
        down = {read: 0.0 if self.shares_only else self.variable(whole=whole) for read in reads}
        return self._affine(self.variable(whole=whole), up, down)

    def pay(self, cost: Term) -> None:
        """Adds a cost that is the same for every demand."""
        self.costs.append((1 + self.goal.tie_break) * cost)
        self.at_forecast.append(cost)

    def _affine(self, base: Term, up: dict[int, Term], down: dict[int, Term]) -> Affine:
        def reach(slopes: dict[int, Term]) -> Term:
            return quicksum(float(self.width[read]) * slope for read, slope in slopes.items())

        slopes = {read: up[read] - down[read] for read in up}
        return Affine(base, slopes, base - reach(down), base + reach(up))

    def _pinned_lots(self, product: int) -> dict[tuple[int, int], Affine]:
        plant, lots = self.plant, {}
        for pin in plant.pinned:
            if pin.product == plant.products[product] and plant.model == "CLSP":
                slot = plant.locate(pin.slot)
                slopes = {plant.period_index[at]: share for at, share in pin.coefficients.items()}
                base = pin.constant + sum(plant.low[product, at] * k for at, k in slopes.items())
                lots[slot] = Affine(float(base), slopes, None, None)
                self.pay(float(plant.setup_cost[slot]))
        return lots

    def _balance_stock(self, product: int, lots: dict[tuple[int, int], Affine]) -> list[Affine]:
        """A stock's slope on a demand starts at −1, and each lot that reads it adds its own."""
        plant = self.plant
        stocks = []
        base: Term = float(plant.initial_stock[product])
        up: dict[int, Term] = {}
        down: dict[int, Term] = {}
        for period in range(len(plant.periods)):
            made = [lots[r, period] for r in plant.routes_of(product) if (r, period) in lots]
            output = quicksum(lot.base for lot in made) - float(plant.low[product, period])
            base = self.defined(base + output, -math.inf)
            if self.width[period]:
                up[period], down[period] = 0.0, 1.0
            for read in up:
                if added := [lot.slopes[read] for lot in made if read in lot.slopes]:
                    slope = up[read] - down[read] + quicksum(added)
                    up[read] = 0.0 if self.shares_only else self.variable()
                    down[read] = self.defined(up[read] - slope, 0.0)
            stocks.append(self._affine(base, up, down))
            self.limit_stock(product, period, stocks[-1].least, stocks[-1].most)
        return stocks

    def _add_costs(
        self, product: int, lots: dict[tuple[int, int], Affine], stocks: list[Affine]
    ) -> None:
        plant = self.plant
        making = [(float(plant.unit_cost[slot]), lot) for slot, lot in lots.items()]

        def cost_at(excess: Floats) -> Term:
            levels = (stock.at(excess) for stock in stocks)
            keeping = (self.stock_cost(product, t, one) for t, one in enumerate(levels))
            return quicksum(price * lot.at(excess) for price, lot in making) + quicksum(keeping)

        scenarios = self.width * 0, plant.forecast[product] - plant.low[product], self.width
        costs = [cost_at(excess) for excess in scenarios]
        weights = self.goal.weights(plant).tolist()
        self.costs += [weight * cost for weight, cost in zip(weights, costs, strict=True)]
        self.at_forecast.append(costs[1])
        if not self.goal.worst_case:
            return
        if self.goal.elastic or plant.min_stock[product].min() < 0:
            self.costs.append(self.largest_of([cost_at(one) for one in _swings(self.width)]))
            return
        # Production and holding slopes are summed before the worst case is taken.
        priced = making + list(zip(plant.holding_cost[product].tolist(), stocks, strict=True))
        self.costs.append(costs[0])
        for read in np.flatnonzero(self.width).tolist():
            slope = quicksum(
                price * one.slopes[read] for price, one in priced if read in one.slopes
            )
            self.costs.append(float(self.width[read]) * self.largest_of([slope, 0.0]))


def _swings(width: Floats) -> Floats:
    """With backlog the cost is convex: these corners bound its worst case from below.

    They are all corners of a short band; of a longer one, those that change end at most once.
    """
    uncertain = np.flatnonzero(width)
    count = len(uncertain)
    if count <= 6:
        ends = np.arange(2**count)[:, None] >> np.arange(count) & 1
    else:
        ends = np.vstack([np.tri(count, dtype=int), 1 - np.tri(count, dtype=int)])
    corners = np.zeros((len(ends), len(width)))
    corners[:, uncertain] = ends
    return corners * width
