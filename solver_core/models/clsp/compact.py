"""The CLSP on two trajectories: all-low and all-high demand.

A lot makes `base` at low demand and `base + extra` at high demand. `stock` is the stock at high
demand, the lowest there can be; `stock + spread` is the stock at low demand, the highest.
Fixed lots have no extra. A component's demand is its parents' lots, so its excess is their extras.
"""

import math

import numpy as np

from solver_core.domain.arrays import Flags, Floats, in_steps, running_totals, tail_sums
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit
from solver_core.domain.proof.rules import Outcome, Rules
from solver_core.domain.proof.stock_ranges import StockRanges
from solver_core.models.clsp.cuts import Cuts, Parts, supports_cuts
from solver_core.models.coverage import Elastic
from solver_core.models.factory.components import drawn, latest, shifted
from solver_core.models.factory.multiples import can_follow, mark_overhang, overhang_cost
from solver_core.models.factory.useful_output import useful_output
from solver_core.models.goal import Goal
from solver_core.models.lot_model import Hint, LotModel, Stocks
from solver_core.models.shares import Sizes, first_in_first_out
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import power_of_two
from solver_core.models.subproblem import Subproblem
from solver_core.models.worst_case.budget import has_pinned_rule, on_a_box

# All-high demand is taken as the worst only if a unit costs more than holding it this long.
DEAR_PERIODS = 8
LAST_PERIODS = 14  # in which the worst case counts excess that no later lot makes up


def _unrounded(plant: Plant) -> Outcome:
    """What the pinned lots do at low, forecast and high demand, before any overhang."""
    pins, demand = Rules(plant, Plan(plant.pinned)), plant.uncertainty_set.scenarios
    return pins.outcome(demand, pins.unrounded(demand))


class CompactModel(LotModel):
    """With `relaxed`, whole units and multiples are ignored, so the bound holds for all rules."""

    def __init__(
        self,
        plant: Plant,
        goal: Goal,
        subproblem: Subproblem,
        elastic: Elastic | None = None,
        relaxed: bool = False,
    ) -> None:
        super().__init__(plant, goal, subproblem, elastic)
        self.pinned_scenarios = _unrounded(plant)
        self.whole = plant.whole_units and not relaxed
        self.multiple: Floats = plant.lot_multiple * (not relaxed)
        # A bound must allow for whatever rounding does between the ends of the band.
        rounds = relaxed and goal.adaptive
        self.rounded: Flags = plant.bill.exploded(plant.lot_multiple[:, None] * rounds)[:, 0] > 0
        self.adapts: Flags = ~subproblem.fixed & goal.adaptive & (relaxed or can_follow(plant))
        self.reads_demand: Flags = self.adapts | has_pinned_rule(plant)
        self.plant = plant = on_a_box(plant, self.reads_demand)
        if self.whole:
            self.unit = np.ones(self.unit.shape)
        self.width = plant.uncertainty_set.width
        # The same, but played on the box.
        self.pins = self.pinned_scenarios if self.demand.budget is None else _unrounded(plant)
        self._add_lots()
        self._balance_stock()
        self.mark_any_setup(self.pins.arrived[2] > 0)
        if self.whole:
            self._make_up_whole_periods()
        self.limit_capacity(self.largest)
        self.limit_stock(self._with_reserves())
        owed = self.owed(self.stocks.lowest)
        charge, owes = self.debt_charge(self.stocks.lowest, owed)
        self.debts: dict[int, tuple[Linear, Linear]] = {}  # by scenario: its stock, and its debt
        self.cost = self._costs(owed) + charge
        trajectories = self.largest, self.extra, plant.high, self.stocks.lowest, self.waiting, owed
        start_ups = self.sequences.start_ups() if self.sequences and plant.carry_over else None
        self.parts = Parts(*trajectories, self.pins.arrived, owes, start_ups)

    def tighten(self, networks: bool = False) -> None:
        if not supports_cuts(self.plant):
            return
        Cuts(self, self.parts).add(networks)
        if self.sequences:
            self.sequences.tighten()
        if self.owes_ever.any() and self.undecided.any() and self.elastic is None:
            for scenario, (stock, owed) in self.debts.items():
                if stock is not self.stocks.lowest:
                    demand = self.demand.scenarios[scenario]
                    parts = self.parts._replace(demand=demand, stock=stock, owed=owed)
                    Cuts(self, parts, at_high=False).add_for_stock_and_debt()

    def lots(self, variables: Floats) -> tuple[Lot, ...]:
        made = np.rint(self.setup.at(variables)) > 0
        base, extra = self.base.at(variables)[made], self.extra.at(variables)[made]
        step = self.multiple[self.product[made]]
        base, extra = (in_steps(size, step, np.rint) for size in (base, extra))
        sizes = Sizes(self.route[made], self.period[made], base, extra)
        return self.in_order(
            (*self.plant.pinned, *first_in_first_out(self.plant, sizes)), variables
        )

    def decisions_of(self, plan: Plan, proof: Audit) -> tuple[Hint, list[Hint], list[Hint]]:
        sizes, pinned = np.zeros((2, *self.subproblem.most.shape)), self.subproblem.limit == 0
        for lot, *ends in zip(plan.lots, proof.smallest_lot, proof.largest_lot, strict=True):
            sizes[:, *self.plant.locate(lot.slot)] = ends
        base, largest = (sizes * ~pinned)[:, *self.slots]
        counted = self.multiple[self.product] > 0
        whole = [(self.base * (counted | self.whole), base), (self.extra * counted, largest - base)]
        return *super().decisions_of(plan, proof)[:2], whole

    def highest_after_losses(self, stocks: Stocks, wanted: Flags) -> Linear:
        """Demand is high until a stockout, and low from there on.

        Lots make up the newest excess first. So they make up what was lost only as far as the
        spread falls below it, and that much comes on top of the stock at low demand.
        """
        rules = wanted & self.reads_demand
        lost, on_top = self.owed(stocks.lowest, rules), self.owed(stocks.highest, rules)
        self.program.at_least(on_top, lost - self.spread, rules[:, None])
        if (delay := self.plant.lag + self.plant.lead_time).any():
            self.program.at_least(on_top, shifted(lost, delay) - self.waiting, rules[:, None])
        return super().highest_after_losses(stocks, wanted & ~rules) + on_top

    def _add_lots(self) -> None:
        """min lot × setup ≤ base, and base + extra ≤ limit × setup. Both are whole multiples."""
        plant, program, route, product = self.plant, self.program, self.route, self.product
        limit, unit = self.subproblem.limit[self.slots], self.unit[product, 0]
        least = plant.smallest_lot[route] * (limit > 0)
        self.add_setups(least + plant.setup_time[route] + plant.setup_cost[self.slots] == 0)
        self.reaching = plant.bill.exploded(self.width)  # the excess that can come down to each
        seen = running_totals(self.reaching)[product, self.period + 1 - plant.lag]
        self.follows: Flags = (seen > 0) & self.adapts[product] & (limit > 0)
        counted = self.multiple[product] > 0
        step = np.where(counted, self.multiple[product], 1.0)
        self.follows &= seen >= self.multiple[product] * (1 - 1e-9)
        # Whole running totals are far better to branch on, and make a period's only lot whole.
        shared = self.by_start(Linear.of(limit > 0)).constant[product, self.period] > 1
        unit, whole = np.where(counted, 1.0, unit), np.where(counted, shared, self.whole)
        first = len(program.lower)
        self.base = program.variables(limit > 0, unit=unit, whole=whole) * step
        self.extra = program.variables(self.follows, unit=unit, whole=counted & shared) * step
        self.largest = self.base + self.extra
        if counted.any():
            for size in (
                (self.largest, self.base) if (self.follows & counted).any() else (self.base,)
            ):
                program.running_sum(self.by_start(size * (counted / step)), 1.0, whole=True)
        self.counts = slice(first, len(program.lower))
        useful = useful_output(plant, self.owes_ever, self.goal.adaptive, self.pins)
        useful = useful[product, np.minimum(self.arrival, useful.shape[1] - 1)]
        self.limit: Floats = np.minimum(limit, np.maximum(useful, least))
        program.at_most(self.largest, self.limit * self.setup)
        program.at_least(self.base, least * self.setup, least > 0)

    def _unseen(self, own: Floats, used: Linear) -> Linear:
        """The excess that the lots arriving in each period were made too early to see."""
        lead = self.plant.lead_time
        return latest(Linear.of(own), lead + self.plant.lag) + latest(used, lead)

    def _balance_stock(self) -> None:
        """stock += base + extra − high − use, and spread += (high − low) + extra use − extra.

        No excess is made up before it is seen: what is `waiting` stays at least 0.
        """
        plant, program, pins = self.plant, self.program, self.pins
        pinned_low, _, pinned_high = pins.arrived - pins.used
        change = self.by_cell(self.largest) - self.used(self.largest)
        change += pinned_high + plant.receipts - plant.high
        stock = program.running_sum(change, self.unit, plant.initial_stock)
        widening, used = self.width - (pinned_high - pinned_low), self.used(self.extra)
        self.spread = program.running_sum(widening + used - self.by_cell(self.extra), self.unit)
        unseen = self._unseen(self.width, used + (pins.used[2] - pins.used[0]))
        self.waiting = self.spread - unseen
        # A pinned rule may make up more than that.
        program.at_least(self.waiting, np.minimum(np.cumsum(widening, 1) - unseen.constant, 0.0))
        self.forecast_extra, behind = self._forecast_trajectory(stock)
        self.stocks = Stocks(stock, stock + self.spread - behind, stock + self.spread)

    def _forecast_trajectory(self, stock: Linear) -> tuple[Linear, Linear]:
        """At the forecast: each lot's extra, and the excess that is not yet made up.

        They are a fixed share of those at high demand if the forecast has the same place in every
        band that reaches the product. Otherwise each extra gets a variable between the lowest and
        highest share.
        """
        plant, program, product, pins = self.plant, self.program, self.product, self.pins
        above_low, wide = plant.forecast - plant.low, self.width > 0
        place = above_low / np.where(wide, self.width, 1.0)
        least, most = np.where(wide, place, 1.0).min(axis=1), place.max(axis=1)
        for links in plant.bill.downwards():
            np.minimum.at(least, links.child, least[links.parent])
            np.maximum.at(most, links.child, most[links.parent])
        usual = np.where(most - least > 1e-9, -1.0, most)
        rounded = self.rounded & self.reaching.any(axis=1)
        least, most = np.where(rounded, 0.0, least), np.where(rounded, 1.0, most)
        uneven = most - least > 1e-9
        if not uneven.any():
            return most[product] * self.extra, most[:, None] * self.spread
        own, share = uneven[product] & self.follows, most * ~uneven
        free = program.variables(own, unit=self.unit[product, 0])
        program.at_least(free, least[product] * self.extra, own)
        program.at_most(free, most[product] * self.extra, own)
        extra = free + share[product] * self.extra
        used, pinned = self.used(extra) * uneven[:, None], pins.used[1] - pins.used[0]
        arriving = above_low + pinned - (pins.arrived[1] - pins.arrived[0])
        behind = program.running_sum(arriving + used - self.by_cell(free), self.unit)
        # Pinned rules make up shares of their own choosing.
        bound = uneven & ~rounded & self.adapts & (pins.made[2] == pins.made[0]).all(axis=1)
        unseen = self._unseen(above_low, used + pinned)
        least_behind = np.minimum(np.cumsum(arriving, 1) - unseen.constant, 0.0)
        program.at_least(behind - unseen, least_behind, ~rounded[:, None])
        if rounded.any():
            # The running total is only ever rounded up, and by less than a multiple.
            ahead = program.running_sum(self.by_cell(free - usual[product] * self.extra), self.unit)
            even = (rounded & (usual >= 0) & (not plant.pinned))[:, None]
            program.at_least(ahead, 0.0, even)
            program.at_most(ahead, plant.lot_multiple[:, None], even)
            lowest = np.where(self.may_owe, -np.inf, plant.min_stock)
            program.at_least(stock + self.spread - behind, lowest, rounded[:, None])
        program.at_least(behind, least[:, None] * self.spread, bound[:, None])
        program.at_most(behind, most[:, None] * self.spread, bound[:, None])
        return extra, uneven[:, None] * behind + share[:, None] * self.spread

    def _with_reserves(self) -> Stocks:
        """The stocks that the limits apply to: with room for overhangs, and for stray pins.

        A pinned rule is stray if it reads demand for which no pinned parent draws the component.
        """
        plant, (lowest, forecast, highest) = self.plant, self.stocks
        self.overhang = Linear.of(np.zeros(plant.low.shape))
        if self.multiple.any() and self.reads_demand.any():
            self.overhang = mark_overhang(self, self.extra, self.limit)
            highest += shifted(self.overhang, plant.lead_time)
        if not plant.components:
            return Stocks(lowest, forecast, highest)
        lowest -= drawn(plant.bill.links, self.overhang)
        if any(lot.terms for lot in plant.pinned):
            pins, alone = Rules(plant, Plan(plant.pinned)), self.pins
            least, most = StockRanges(pins, pins.scenarios(), alone.quantity[1]).affine_range
            lowest += least - alone.net_stock[2]
            highest += most - alone.net_stock[0]
        own = np.where(
            self.reads_demand[:, None] | (self.demand.budget is not None), plant.low, plant.high
        )
        self.limit_components(lowest + own, self.used(self.base) + self.pins.used[0])
        return Stocks(lowest, forecast, highest)

    def _make_up_whole_periods(self) -> None:
        """At most one lot a period has an extra, and it takes all excess seen: whole shares."""
        program, most = self.program, np.cumsum(self.reaching, axis=1)
        single = self.follows & (self.multiple[self.product] == 0)
        takes = program.variables(single, upper=1, whole=True)
        program.at_most(takes, self.setup)
        program.at_most(self.extra, most[self.product, self.period] * takes, single)
        taken = self.by_cell(takes)
        program.at_most(taken, 1)
        program.at_most(self.waiting, most * (1 - taken), taken.has_variables)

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
            given = pins.arrived[scenario] - pins.used[scenario] + plant.receipts
            made = stock[:, -1] + (self.demand.scenarios[scenario] - given).sum(axis=1)
            made -= plant.initial_stock
            for links in plant.bill.downwards():
                made += drawn(links, made)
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
        if self.sequences:
            setups = self.by_product(self.sequences.cost)
        else:
            setups = self.by_product(self.setup * plant.setup_cost[self.slots])
            setups += pins.setup_cost[0].sum(axis=1)
        total_weight = float(weights.sum() + goal.worst_case)
        cost: Linear = total_weight * setups
        if not self.demand.width.any():
            return cost + total_weight * cost_at(2)
        if self.multiple.any():
            cost += overhang_cost(plant, goal, self.overhang)
        for scenario in np.flatnonzero(weights).tolist():
            cost += weights[scenario] * cost_at(scenario)
        rules = self.reads_demand
        if goal.worst_case and rules.any():
            cost += self._worst_case(cost_at(0), cost_at(2), rules) * rules
        if goal.worst_case and not rules.all():
            cost += making(2) * ~rules + self.fixed_stock_cost(self.stocks, owed, ~rules)
        return cost

    def _worst_case(self, low: Linear, high: Linear, wanted: Flags) -> Linear:
        """The dearer of two demands in the band, which bounds the worst case from below.

        Products that components connect take the same one.
        """
        plant, program = self.plant, self.program
        on_time = wanted & ~self.owes_ever & (self.demand.budget is None)
        # Demand after the last setup is never made up, so it costs most at its low end.
        periods = np.arange(len(plant.periods))
        late = on_time[:, None] & (self.width > 0) & (periods >= len(periods) - LAST_PERIODS)
        later = Linear.of(np.zeros(late.shape))
        seen = periods + (plant.lag + plant.lead_time)[:, None]
        for period in periods[-LAST_PERIODS:]:
            later += self.any_setup[:, 0 * periods + period] * (seen <= period)
        never = program.positive_part(1 - later, 1.0, late)
        high += (never * (tail_sums(plant.holding_cost) * self.width)).sum()
        cheapest = np.full(len(wanted), math.inf)
        np.minimum.at(cheapest, plant.route_product, plant.unit_cost.min(axis=1))
        holding = plant.holding_cost.max(axis=1)
        either = wanted & ~(on_time & (cheapest >= DEAR_PERIODS * holding))
        money = power_of_two(
            (holding + plant.backlog_cost.max(axis=1) + plant.loss_price) * self.unit[:, 0]
        )
        dearer = low - high
        if plant.components:
            group = plant.bill.groups
            dearer = (dearer * wanted).total_by(group, wanted.shape)
            first = np.zeros(len(wanted), dtype=bool)
            first[group[wanted]] = True
            added = program.positive_part(dearer, money, first)
            shares: Floats = wanted / np.bincount(group, wanted).clip(1)[group]
            return high + added[group] * shares
        return high + program.positive_part(dearer, money, either)
