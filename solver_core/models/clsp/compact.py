"""The CLSP on two trajectories: all-low and all-high demand.

A lot makes `base` at low demand and `base + extra` at high demand. `stock` is the stock at high
demand, the lowest there can be; `stock + spread` is the stock at low demand, the highest.
Fixed lots have no extra.
"""

import math

import numpy as np

from solver_core.domain.arrays import Flags, Floats, running_totals, tail_sums, total_by
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Rules
from solver_core.models.clsp.cuts import Cuts, Parts, supports_cuts
from solver_core.models.coverage import Elastic
from solver_core.models.goal import Goal
from solver_core.models.lot_model import LotModel, Stocks
from solver_core.models.shares import Sizes, first_in_first_out
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import power_of_two
from solver_core.models.subproblem import Subproblem
from solver_core.models.worst_case.budget import has_pinned_rule, on_a_box

# All-high demand is taken as the worst only if a unit costs more than holding it this long.
DEAR_PERIODS = 8
LAST_PERIODS = 14  # in which the worst case counts excess that no later lot makes up


class CompactModel(LotModel):
    """With `relaxed`, whole units are ignored, so that the bound holds for all whole rules."""

    def __init__(
        self,
        plant: Plant,
        goal: Goal,
        subproblem: Subproblem,
        elastic: Elastic | None = None,
        relaxed: bool = False,
    ) -> None:
        super().__init__(plant, goal, subproblem, elastic)
        self.pinned_scenarios = Rules(plant, Plan(plant.pinned)).scenarios()
        self.adapts: Flags = ~subproblem.fixed & goal.adaptive
        self.reads_demand: Flags = self.adapts | has_pinned_rule(plant)
        self.plant = plant = on_a_box(plant, self.reads_demand)
        self.whole = plant.whole_units and not relaxed
        if self.whole:
            self.unit = np.ones(self.unit.shape)
        self.width = plant.uncertainty_set.width
        self.pins = self.pinned_scenarios  # the same, but played on the box
        if self.demand.budget is not None:
            self.pins = Rules(plant, Plan(plant.pinned)).scenarios()
        self._add_lots()
        self._balance_stock()
        self._mark_any_setup()
        if self.whole:
            self._make_up_whole_periods()
        self.limit_capacity(self.largest)
        self.limit_stock(self.stocks)
        owed = self.owed(self.stocks.lowest)
        charge, owes = self.debt_charge(self.stocks.lowest, owed)
        self.debts: dict[int, tuple[Linear, Linear]] = {}  # by scenario: its stock, and its debt
        self.cost = self._costs(owed) + charge
        trajectories = self.largest, self.extra, plant.high, self.stocks.lowest, self.spread, owed
        marks = self.any_setup, self.certain, self.undecided
        self.cuts = Cuts(self, Parts(*trajectories, *marks, self.pins.made[2], owes))

    def tighten(self, networks: bool = False) -> None:
        if not supports_cuts(self.plant):
            return
        self.cuts.add(networks)
        if self.owes_ever.any() and self.undecided.any() and self.elastic is None:
            for scenario, (stock, owed) in self.debts.items():
                if stock is not self.stocks.lowest:
                    demand = self.demand.scenarios[scenario]
                    parts = self.cuts.parts._replace(demand=demand, stock=stock, owed=owed)
                    Cuts(self, parts).add_for_stock_and_debt()

    def lots(self, variables: Floats) -> tuple[Lot, ...]:
        made = np.rint(self.setup.at(variables)) > 0
        base, extra = self.base.at(variables)[made], self.extra.at(variables)[made]
        sizes = Sizes(self.route[made], self.period[made], base, extra)
        return (*self.plant.pinned, *first_in_first_out(self.plant, sizes))

    def highest_after_losses(self, stocks: Stocks, wanted: Flags) -> Linear:
        """Demand is high until a stockout, and low from there on.

        Lots make up the newest excess first. So they make up what was lost only as far as the
        spread falls below it, and that much comes on top of the stock at low demand.
        """
        rules = wanted & self.reads_demand
        lost, on_top = self.owed(stocks.lowest, rules), self.owed(stocks.highest, rules)
        self.program.at_least(on_top, lost - self.spread, rules[:, None])
        if self.plant.lag:
            seen = self.spread - self.width
            self.program.at_least(on_top, lost.previous() - seen, rules[:, None])
        return super().highest_after_losses(stocks, wanted & ~rules) + on_top

    def _add_lots(self) -> None:
        """min lot × setup ≤ base, and base + extra ≤ limit × setup."""
        plant, program, route = self.plant, self.program, self.route
        cells, unit = (self.product, self.period), self.unit[self.product, 0]
        least = plant.smallest_lot[route]
        self.add_setups(least + plant.setup_time[route] + plant.setup_cost[self.slots] == 0)
        seen = running_totals(self.width)[self.product, self.period + 1 - plant.lag]
        self.follows: Flags = (seen > 0) & self.adapts[self.product]
        self.base = program.variables(route >= 0, unit=unit, whole=self.whole)
        self.extra = program.variables(self.follows, unit=unit)
        self.largest = self.base + self.extra
        useful = np.maximum(self._useful_output()[cells], least)
        limit = np.minimum(self.subproblem.limit[self.slots], useful)
        program.at_most(self.largest, limit * self.setup)
        program.at_least(self.base, least * self.setup, least > 0)

    def _useful_output(self) -> Floats:
        """Products × periods: a lot size that no best plan needs to exceed."""
        plant = self.plant
        opening = plant.initial_stock[:, None]
        slack = np.maximum(plant.min_stock.max(axis=1, keepdims=True), 0.0) + plant.whole_units
        from_start = plant.high.sum(axis=1, keepdims=True) + slack - opening
        before = np.hstack([opening, np.maximum(plant.min_stock[:, :-1], 0.0)])
        needed = np.minimum(tail_sums(plant.high) + slack, plant.max_stock + plant.high) - before
        needed = np.where(self.owes_ever[:, None], from_start, needed)
        if self.goal.adaptive and (plant.whole_units or plant.min_lot.any()):
            # The extra can come on top of a base that is larger than demand needs.
            needed = needed + np.cumsum(self.width, axis=1) + plant.min_lot.max(initial=0)
        return np.asarray(np.maximum(needed, 0.0))

    def _balance_stock(self) -> None:
        """stock += base + extra − high, and spread += (high − low) − extra.

        The spread stays at least 0, or the last period's width if demand is known at the end:
        no excess is made up before it is seen.
        """
        plant, program = self.plant, self.program
        pinned_low, _, pinned_high = self.pins.made
        change = self.by_cell(self.largest) + (pinned_high - plant.high)
        stock = program.running_sum(change, self.unit, plant.initial_stock)
        widening = self.width - (pinned_high - pinned_low)
        self.spread = program.running_sum(widening - self.by_cell(self.extra), self.unit)
        # A pinned rule may make up more than that.
        program.at_least(self.spread, np.minimum(plant.lag * self.width, np.cumsum(widening, 1)))
        self.forecast_extra, behind = self._forecast_trajectory()
        self.stocks = Stocks(stock, stock + self.spread - behind, stock + self.spread)

    def _forecast_trajectory(self) -> tuple[Linear, Linear]:
        """At the forecast: each lot's extra, and the excess that is not yet made up.

        They are a fixed share of those at high demand if the forecast has the same place in every
        period's band. Otherwise each extra gets a variable between the lowest and highest share.
        """
        plant, program, product = self.plant, self.program, self.product
        above_low, wide = plant.forecast - plant.low, self.width > 0
        place = above_low / np.where(wide, self.width, 1.0)
        least, most = np.where(wide, place, 1.0).min(axis=1), place.max(axis=1)
        uneven = most - least > 1e-9
        if not uneven.any():
            return most[product] * self.extra, most[:, None] * self.spread
        own = uneven[product] & self.follows
        free = program.variables(own, unit=self.unit[product, 0])
        program.at_least(free, least[product] * self.extra, own)
        program.at_most(free, most[product] * self.extra, own)
        arriving = above_low - (self.pins.made[1] - self.pins.made[0])
        behind = program.running_sum(arriving - self.by_cell(free), self.unit)
        # Pinned rules make up shares of their own choosing.
        bound = uneven & self.adapts & (self.pins.made[2] == self.pins.made[0]).all(axis=1)
        program.at_least(behind, np.minimum(plant.lag * above_low, np.cumsum(arriving, 1)))
        program.at_least(behind, least[:, None] * self.spread, bound[:, None])
        program.at_most(behind, most[:, None] * self.spread, bound[:, None])
        share = most * ~uneven
        extra = free + share[product] * self.extra
        return extra, uneven[:, None] * behind + share[:, None] * self.spread

    def _mark_any_setup(self) -> None:
        """`any_setup` is 1 where the product has a lot: any ≤ Σ setups, and setup ≤ most × any."""
        program, cells, shape = self.program, (self.product, self.period), self.width.shape
        setups, most = self.by_cell(self.setup), self.subproblem.most[self.slots]
        self.certain: Flags = (setups.constant > 0) | (self.pins.made[2] > 0)
        self.certain |= total_by(cells, self.subproblem.least[self.slots].astype(float), shape) > 0
        choices = total_by(cells, most.astype(float), shape) * ~self.certain
        self.undecided: Flags = choices > 0
        mark = program.variables(choices > 1, upper=1, whole=True)
        program.at_most(mark, setups, choices > 1)
        program.at_most(self.setup, most * mark[cells], choices[cells] > 1)
        self.any_setup = mark + setups * (choices == 1) + self.certain

    def _make_up_whole_periods(self) -> None:
        """At most one lot a period has an extra, and it takes all excess seen: shares of 0 or 1."""
        program, most = self.program, np.cumsum(self.width, axis=1)
        takes = program.variables(self.follows, upper=1, whole=True)
        program.at_most(takes, self.setup)
        program.at_most(self.extra, most[self.product, self.period] * takes)
        taken = self.by_cell(takes)
        program.at_most(taken, 1)
        program.at_most(
            self.spread, self.plant.lag * self.width + most * (1 - taken), taken.has_variables
        )

    def _scenario(self, scenario: int) -> tuple[Linear, Linear]:
        """The lots and the stocks at the set's low (0), forecast (1) or high (2) demand."""
        plant, sizes = self.plant, (self.base, self.base + self.forecast_extra, self.largest)
        size, stock = sizes[scenario], self.stocks[2 - scenario]
        if self.demand.budget is None or scenario == 1:
            return size, stock
        # A budget's scenario goes the same share of the way to the band's end in every period.
        miss = self.demand.scenarios[scenario] - plant.forecast
        full = (plant.uncertainty_set.scenarios[scenario] - plant.forecast).sum(axis=1)
        share = miss.sum(axis=1) / np.where(full != 0, full, 1.0) * self.reads_demand
        unanswered = np.cumsum(miss, axis=1) * ~self.reads_demand[:, None]
        stock = share[:, None] * stock + (1 - share[:, None]) * self.stocks.forecast - unanswered
        return share[self.product] * size + (1 - share[self.product]) * sizes[1], stock

    def _costs(self, owed: Linear) -> Linear:
        plant, goal, pins = self.plant, self.goal, self.pinned_scenarios

        def making(scenario: int) -> Linear:
            size, stock = self._scenario(scenario)
            drawn = (self.demand.scenarios[scenario] - pins.made[scenario]).sum(axis=1)
            made = stock[:, -1] + drawn - plant.initial_stock
            pinned: Floats = pins.production_cost[scenario].sum(axis=1)
            return self.unit_cost(size, made) + pinned

        def cost_at(scenario: int) -> Linear:
            if scenario not in self.debts:
                stock = self._scenario(scenario)[1]
                self.debts[scenario] = (
                    stock,
                    owed if stock is self.stocks.lowest else self.owed(stock),
                )
            stock, own_debt = self.debts[scenario]
            cost = making(scenario) + self.stock_cost(stock, own_debt)
            if scenario == 2 and not goal.worst_case and own_debt is not owed:
                cost += self.loss_cost(owed - own_debt)  # see `Goal.objective`
            return cost

        weights = goal.weights(plant)
        setups = self.by_product(self.setup * plant.setup_cost[self.slots])
        total_weight = float(weights.sum() + goal.worst_case)
        cost: Linear = total_weight * (setups + pins.setup_cost[0].sum(axis=1))
        if not self.demand.width.any():
            return cost + total_weight * cost_at(2)
        for scenario in np.flatnonzero(weights).tolist():
            cost += weights[scenario] * cost_at(scenario)
        rules = self.reads_demand
        if goal.worst_case and rules.any():
            cost += self._worst_case(cost_at(0), cost_at(2), rules) * rules
        if goal.worst_case and not rules.all():
            cost += making(2) * ~rules + self.fixed_stock_cost(self.stocks, owed, ~rules)
        return cost

    def _worst_case(self, low: Linear, high: Linear, wanted: Flags) -> Linear:
        """The dearer of two demands in the band, which bounds the worst case from below."""
        plant, program = self.plant, self.program
        on_time = wanted & ~self.owes_ever & (self.demand.budget is None)
        # Demand after the last setup is never made up, so it costs most at its low end.
        periods = np.arange(len(plant.periods))
        late = on_time[:, None] & (self.width > 0) & (periods >= len(periods) - LAST_PERIODS)
        later = Linear.of(np.zeros(late.shape))
        for period in periods[-LAST_PERIODS:]:
            later += self.any_setup[:, 0 * periods + period] * (periods + plant.lag <= period)
        never = program.positive_part(1 - later, 1.0, late)
        high += (never * (tail_sums(plant.holding_cost) * self.width)).sum()
        cheapest = np.full(len(wanted), math.inf)
        np.minimum.at(cheapest, plant.route_product, plant.unit_cost.min(axis=1))
        holding = plant.holding_cost.max(axis=1)
        either = wanted & ~(on_time & (cheapest >= DEAR_PERIODS * holding))
        money = power_of_two(
            (holding + plant.backlog_cost.max(axis=1) + plant.loss_price) * self.unit[:, 0]
        )
        return high + program.positive_part(low - high, money, either)
