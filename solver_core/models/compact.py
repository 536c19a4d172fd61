"""The CLSP on two trajectories: all-low and all-high demand.

A lot makes `base` at low demand and `base + extra` at high demand. `stock` is the stock at high
demand, the lowest there can be; `stock + spread` is the stock at low demand, the highest.
Static lots have no extra.
"""

import math
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np
from pyscipopt import Expr, quicksum

from solver_core.domain.arrays import Ints, tail_sums
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.rules import Rules
from solver_core.models.goal import Goal
from solver_core.models.mip import Mip, Reader, Term
from solver_core.models.shares import first_in_first_out
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Timer

# All-high demand is taken as the worst only if a unit costs more than holding it this long.
DEAR_PERIODS = 8


@dataclass
class _Lot:
    route: int
    period: int
    setup: Term
    base: Term
    extra: Term


@dataclass
class _Product:
    index: int
    width: list[float]
    lots: list[list[_Lot]]  # by period
    stock: list[Term] = field(default_factory=list)
    spread: list[Term] = field(default_factory=list)
    owed: list[Term] = field(default_factory=list)  # at high demand
    any_setup: list[Term] = field(default_factory=list)


class CompactModel(Mip):
    """With `relaxed`, whole units are ignored, so that the bound holds for all whole rules."""

    def __init__(
        self, plant: Plant, goal: Goal, subproblem: Subproblem, timer: Timer, relaxed: bool = False
    ) -> None:
        super().__init__(plant, goal, subproblem, timer)
        self.whole = plant.whole_units and not relaxed
        demands = np.stack([plant.low, plant.forecast, plant.high])
        self.pins = Rules(plant, Plan(plant.pinned)).play(demands)
        on_time = np.where(np.isinf(plant.min_stock), 0.0, plant.min_stock)
        self.requirements = replace(plant, min_stock=on_time).requirements(plant.high)
        self.products = [self._add_product(index) for index in range(len(plant.products))]
        self.limit_capacity()
        self.minimise(self.costs)

    def lots(self, read: Reader, setups: Ints) -> tuple[Lot, ...]:
        lots = list(self.plant.pinned)
        for product in self.products:
            sizes = [
                (lot.period, lot.route, read(lot.base), read(lot.extra))
                for period in product.lots
                for lot in period
                if setups[lot.route, lot.period]
            ]
            lots += first_in_first_out(self.plant, product.index, sizes)
        return tuple(lots)

    def _add_product(self, index: int) -> _Product:
        self.timer.check()
        plant = self.plant
        width = (plant.high[index] - plant.low[index]).tolist()
        product = _Product(index, width, [[] for _ in plant.periods])
        self._add_lots(product)
        self._balance_stock(product)
        self._mark_any_setup(product)
        if self.whole:
            self._make_up_whole_periods(product)
        if not self.goal.elastic:
            self._cover_demand_until_a_setup(product)
            self._keep_excess_until_a_setup(product)
        self._add_costs(product)
        return product

    def _add_lots(self, product: _Product) -> None:
        """min lot × setup ≤ base, and base + extra ≤ limit × setup."""
        plant, subproblem = self.plant, self.subproblem
        seen = np.concatenate([np.zeros(plant.lag), np.cumsum(product.width)])
        useful = self._useful_output(product.index)
        for route in plant.routes_of(product.index):
            least = float(plant.min_lot[route])
            free_setup = not (least or plant.setup_time[route])
            for period in np.flatnonzero(subproblem.most[route]).tolist():
                limit = min(
                    float(subproblem.limit[route, period]), max(useful[period], math.ceil(least))
                )
                if free_setup and not plant.setup_cost[route, period]:
                    setup = self.setups[route, period] = int(subproblem.most[route, period])
                else:
                    setup = self.add_setup(route, period)
                base = self.variable(whole=self.whole)
                extra = self.variable() if self.goal.adaptive and seen[period] else 0.0
                self.at_most(base + extra, limit * setup)
                if least:
                    self.at_most(least * setup, base)
                self.use_capacity(route, period, base + extra, setup)
                product.lots[period].append(_Lot(route, period, setup, base, extra))

    def _useful_output(self, index: int) -> list[float]:
        """Per period, a lot size that no best plan needs to exceed."""
        plant = self.plant
        high, least = plant.high[index], plant.min_stock[index]
        slack = max(least.max(), 0.0) + self.whole
        from_start = high.sum() + slack - plant.initial_stock[index]
        if self.goal.elastic or least.min() < 0:
            needed = np.full(len(high), from_start)
        else:
            before = np.concatenate([plant.initial_stock[index : index + 1], least[:-1]])
            fits = plant.max_stock[index] + high - before
            needed = np.minimum(tail_sums(high) + slack - before, fits)
        if self.goal.adaptive and (self.whole or plant.min_lot.any()):
            # The extra can come on top of a base that is larger than demand needs.
            needed = needed + np.cumsum(high - plant.low[index]) + plant.min_lot.max(initial=0)
        result: list[float] = np.maximum(needed, 0.0).tolist()
        return result

    def _balance_stock(self, product: _Product) -> None:
        """stock += base + extra − high, and spread += (high − low) − extra.

        The spread stays at least 0, or the last period's width if demand is known at the end:
        no excess is made up before it is seen.
        """
        plant, index = self.plant, product.index
        pinned_low, _, pinned_high = self.pins.made[:, index].tolist()
        stock: Term = float(plant.initial_stock[index])
        spread: Term = 0.0
        for period, lots in enumerate(product.lots):
            width = product.width[period]
            stock = stock + (pinned_high[period] - float(plant.high[index, period]))
            if lots:
                made = quicksum(lot.base + lot.extra for lot in lots)
                stock = self.defined(stock + made, -math.inf)
            spread = spread + width - (pinned_high[period] - pinned_low[period])
            if extras := [lot.extra for lot in lots if isinstance(lot.extra, Expr)]:
                spread = self.defined(spread - quicksum(extras), plant.lag * width)
            elif isinstance(spread, Expr) and pinned_high[period] != pinned_low[period]:
                self.at_most(plant.lag * width, spread)
            self.limit_stock(index, period, stock, stock + spread)
            product.stock.append(stock)
            product.spread.append(spread)
            product.owed.append(self.owed(index, period, stock))

    def _mark_any_setup(self, product: _Product) -> None:
        """any ≤ 1 and any ≤ Σ setups."""
        for period, lots in enumerate(product.lots):
            setups = [lot.setup for lot in lots]
            certain = any(not isinstance(setup, Expr) for setup in setups)
            if certain or self.pins.made[2, product.index, period] > 0:
                mark: Term = 1
            elif len(setups) > 1 or (setups and setups[0].vtype() != "BINARY"):
                mark = self.variable(0, 1, whole=True)
                self.at_most(mark, quicksum(setups))
                for lot in lots:
                    self.at_most(lot.setup, int(self.subproblem.most[lot.route, period]) * mark)
            else:
                mark = setups[0] if setups else 0
            product.any_setup.append(mark)

    def _make_up_whole_periods(self, product: _Product) -> None:
        """At most one lot a period has an extra, and it takes all excess seen: shares of 0 or 1."""
        most = 0.0
        for period, lots in enumerate(product.lots):
            most += product.width[period]
            takes = []
            for lot in lots:
                if isinstance(lot.extra, Expr):
                    takes.append(self.variable(0, 1, whole=True))
                    self.at_most(takes[-1], lot.setup)
                    self.at_most(lot.extra, most * takes[-1])
            if takes:
                unseen = self.plant.lag * product.width[period]
                self.at_most(quicksum(takes), 1)
                self.at_most(product.spread[period], unseen + most * (1 - quicksum(takes)))

    def _reach(self, product: _Product) -> int:
        """Periods that one lot is likely to cover at most: from the economic order interval."""
        plant, index = self.plant, product.index
        carrying = float((plant.holding_cost[index] * plant.high[index]).mean())
        setups = plant.setup_cost[plant.routes_of(index)]
        interval = math.sqrt(2 * setups.mean() / carrying) if carrying and setups.size else 3.0
        return min(math.ceil(1.2 * interval) + 1, 14)

    def _cover_demand_until_a_setup(self, product: _Product) -> None:
        """(l,S): stock[t−1] − floor ≥ Σ_{u=t..l} need[u] × (1 − any[t] − … − any[u]).

        And for one lot: base + extra ≤ need[t..l] × setup + stock[l] − floor.
        With backlog, what is owed in these periods counts as covered.
        """
        index = product.index
        if not any(isinstance(lot.setup, Expr) for lots in product.lots for lot in lots):
            return
        need, floor = (values[index].tolist() for values in self.requirements)
        owed = [0.0, *product.owed]
        surplus = [0.0] + [stock + owed[t + 1] - floor[t] for t, stock in enumerate(product.stock)]
        total = np.concatenate([[0.0], np.cumsum(need)]).tolist()
        marks, reach = product.any_setup, self._reach(product)
        for first in range(len(need)):
            for last in range(first, min(first + reach, len(need))):
                if not need[last]:
                    continue
                covered = total[last + 1] - total[first]
                if isinstance(marks[first], Expr):
                    later = quicksum(
                        (total[last + 1] - total[t]) * marks[t] for t in range(first, last + 1)
                    )
                    late = quicksum(product.owed[first : last + 1])
                    self.at_most(covered, surplus[first] + later + late)
                for lot in product.lots[first]:
                    if (
                        isinstance(lot.setup, Expr)
                        and covered < self.subproblem.limit[lot.route, first]
                    ):
                        made = lot.base + lot.extra - owed[first]
                        self.at_most(made, covered * lot.setup + surplus[last + 1], cut=True)

    def _keep_excess_until_a_setup(self, product: _Product) -> None:
        """The mirror: spread[l] ≥ Σ_{u=t..l} width[u] × (1 − any[u + lag] − … − any[l])."""
        marks, lag, reach = product.any_setup, self.plant.lag, self._reach(product)
        for last, spread in enumerate(product.spread):
            if not (isinstance(spread, Expr) and isinstance(marks[last], Expr)):
                continue
            for first in range(max(last - reach + 1, 0), last + 1 - lag):
                if product.width[first]:
                    seen = list(accumulate(product.width[first : last + 1]))
                    made_up = quicksum(
                        seen[t - lag - first] * marks[t] for t in range(first + lag, last + 1)
                    )
                    self.at_most(seen[-1], spread + made_up)

    def _add_costs(self, product: _Product) -> None:
        plant, index = self.plant, product.index
        lots = [lot for period in product.lots for lot in period]
        prices = [float(plant.unit_cost[lot.route, lot.period]) for lot in lots]
        pinned = self.pins.production_cost[:, index].sum(axis=1).tolist()

        def cost_at(scenario: int, extras: list[Term], stocks: list[Term]) -> Term:
            """What the scenario adds to the cost of the setups and base lots."""
            making = quicksum(price * extra for price, extra in zip(prices, extras, strict=True))
            owed = product.owed if stocks is product.stock else [None] * len(stocks)
            keeping = quicksum(
                self.stock_cost(index, t, one, owed[t]) for t, one in enumerate(stocks)
            )
            return making + keeping + pinned[scenario]

        weights = self.goal.weights(plant).tolist()
        total_weight = sum(weights) + self.goal.worst_case
        common = quicksum(
            float(plant.setup_cost[lot.route, lot.period]) * lot.setup + price * lot.base
            for price, lot in zip(prices, lots, strict=True)
        )
        self.costs.append(total_weight * (common + float(self.pins.setup_cost[0, index].sum())))
        highest = [one + two for one, two in zip(product.stock, product.spread, strict=True)]
        if not (self.goal.adaptive and any(product.width)):
            ranges = enumerate(zip(highest, product.owed, strict=True))
            keeping = quicksum(self.stock_cost(index, t, *ends) for t, ends in ranges)
            self.costs.append(total_weight * (keeping + pinned[2]))
            return
        high = cost_at(2, [lot.extra for lot in lots], product.stock)
        low = cost_at(0, [0.0] * len(lots), highest)
        forecast = cost_at(1, *self._forecast_trajectory(product, lots))
        self.costs.append(weights[0] * low + weights[1] * forecast + weights[2] * high)
        if self.goal.worst_case:
            self.costs.append(self.largest_of(self._worst_candidates(product, low, high)))

    def _forecast_trajectory(
        self, product: _Product, lots: list[_Lot]
    ) -> tuple[list[Term], list[Term]]:
        """The lots' extras and the stocks at the forecast.

        They are a fixed mix of the two trajectories if the forecast has the same place in every
        period's band. Otherwise each extra gets a variable between the lowest and highest mix.
        """
        plant, index = self.plant, product.index
        above_low, width = plant.forecast[index] - plant.low[index], np.array(product.width)
        place = above_low[width > 0] / width[width > 0]
        least, most = float(place.min()), float(place.max())
        if most - least < 1e-9:
            pairs = zip(product.stock, product.spread, strict=True)
            return [most * lot.extra for lot in lots], [a + (1 - most) * b for a, b in pairs]
        extras: list[Term] = []
        stocks: list[Term] = []
        behind: Term = 0.0  # excess up to the forecast that is not yet made up
        for period, in_period in enumerate(product.lots):
            pinned_low, pinned, _ = self.pins.made[:, index, period].tolist()
            behind = behind + float(above_low[period]) - (pinned - pinned_low)
            for lot in in_period:
                extras.append(self.variable() if isinstance(lot.extra, Expr) else 0.0)
                self.at_most(least * lot.extra, extras[-1])
                self.at_most(extras[-1], most * lot.extra)
                behind = behind - extras[-1]
            if isinstance(behind, Expr):
                behind = self.defined(behind, plant.lag * float(above_low[period]))
                self.at_most(least * product.spread[period], behind)
                self.at_most(behind, most * product.spread[period])
            stocks.append(product.stock[period] + product.spread[period] - behind)
        return extras, stocks

    def _worst_candidates(self, product: _Product, low: Term, high: Term) -> list[Term]:
        """Costs at demands in the band. Each bounds the worst case from below."""
        plant, index = self.plant, product.index
        if self.goal.elastic or plant.min_stock[index].min() < 0:
            return [low, high]
        # Demand after the last setup is never made up, so it costs most at its low end.
        carry = tail_sums(plant.holding_cost[index]) * product.width
        periods = len(carry)
        for first in range(max(periods - self._reach(product), 0), periods):
            never = self.variable()
            self.at_most(1, never + quicksum(product.any_setup[first + plant.lag :]))
            high = high + float(carry[first]) * never
        cheapest = plant.unit_cost[plant.routes_of(index)].min(initial=math.inf)
        return [high] if cheapest >= DEAR_PERIODS * plant.holding_cost[index].max() else [low, high]
