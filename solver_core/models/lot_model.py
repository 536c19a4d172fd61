"""What every model shares: setups, capacity, stock limits, and what stock and debt cost."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, total_by
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit, audit
from solver_core.domain.proof.closing_debt import debt_prices
from solver_core.domain.proof.lost_sales import MOST_RANGE_CELLS
from solver_core.models.coverage import (
    STARVED_WEIGHT,
    UNMET_WEIGHT,
    Elastic,
    bearable_shortage,
    breach_weights,
    hours_per_unit,
    missing_weights,
)
from solver_core.models.factory.components import drawn, keep_available, stock_ceiling
from solver_core.models.factory.sequences import Sequences
from solver_core.models.goal import Goal
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program, power_of_two
from solver_core.models.subproblem import Subproblem
from solver_core.models.worst_case.backlog import worst_stock_cost
from solver_core.models.worst_case.budget import telling_corners, unreachable_holding
from solver_core.models.worst_case.lost_sales import tie_to_losses, worst_loss_cost

Hint = tuple[Linear, Floats]


class Stocks(NamedTuple):
    """Products × periods. Where sales are lost these are net stocks, as if they stayed owed."""

    lowest: Linear
    forecast: Linear
    highest: Linear


class LotModel:
    """A program with one possible lot for each open slot of `subproblem`.

    `route`, `period`, `product` and `shift` list those slots, and `arrival` is when each enters
    stock. A subclass adds the lots' sizes, calls
    `limit_capacity` and `limit_stock`, and sets `cost`.
    """

    setup: Linear  # per slot
    hours: Linear  # per slot, at its largest lot
    cost: Linear  # per product

    def __init__(
        self, plant: Plant, goal: Goal, subproblem: Subproblem, elastic: Elastic | None
    ) -> None:
        self.plant, self.goal, self.subproblem, self.elastic = plant, goal, subproblem, elastic
        self.demand = plant.uncertainty_set
        self.program = Program()
        self.route, self.period = np.nonzero(subproblem.most)
        self.slots: tuple[Ints, Ints] = self.route, self.period
        self.product: Ints = plant.route_product[self.route]
        self.arrival: Ints = self.period + plant.lead_time[self.product]
        shift = plant.route_machine[self.route], plant.route_shift[self.route], self.period
        self.shift: Ints = np.ravel_multi_index(shift, plant.capacity.shape)
        size = np.maximum(plant.gross_high, np.abs(plant.initial_stock)[:, None] / 64).mean(axis=1)
        # Each product counts in a unit that makes a period's demand about 64.
        self.unit: Floats = power_of_two(size / 64)[:, None]
        self.may_owe: Flags = (plant.min_net_stock < 0) | (elastic is not None)
        self.owes_ever: Flags = np.asarray(self.may_owe.any(axis=1))  # per product
        self.loses: Flags = plant.loses_sales & self.owes_ever  # what it owes is lost
        self.unmet = self.breach = Linear.of(0.0)  # see `coverage`; both are 0 unless elastic
        self.lacking = Linear.of(0.0)  # the part of `unmet` that is missing components
        self.ceiling = Linear.of(plant.max_stock)
        self.sequences: Sequences | None = None
        self.counts = slice(0)  # the variables that size lots, some of which may be whole

    def lots(self, variables: Floats) -> tuple[Lot, ...]:
        """A solution's lots, the pinned ones included."""
        raise NotImplementedError

    def tighten(self) -> None:
        """Adds the model's cuts, which pay wherever setups are to be chosen."""

    def setups(self, variables: Floats) -> Ints:
        """Routes × periods."""
        setups = np.zeros(self.subproblem.most.shape, dtype=int)
        setups[self.slots] = np.rint(self.setup.at(variables))
        return setups

    def hint(self, setups: Flags | Ints) -> tuple[Linear, Floats]:
        """A plan's setups, for the solver to start from."""
        return self.setup, setups[self.slots].astype(float)

    def by_cell(self, per_slot: Linear) -> Linear:
        """Summed to products × the periods in which the lots arrive."""
        if not self.plant.lead_time.any():
            return self.by_start(per_slot)
        last = len(self.plant.periods) - 1
        cells = self.product, np.minimum(self.arrival, last)
        return (per_slot * (self.arrival <= last)).total_by(cells, self.plant.low.shape)

    def by_start(self, per_slot: Linear) -> Linear:
        """Summed to products × the lots' own periods."""
        return per_slot.total_by((self.product, self.period), self.plant.low.shape)

    def used(self, per_slot: Linear) -> Linear:
        """Products × periods: what lots of these sizes draw of each component."""
        if not self.plant.components:
            return Linear.of(np.zeros(self.plant.low.shape))
        return drawn(self.plant.bill.links, self.by_start(per_slot))

    def decisions_of(self, plan: Plan, proof: Audit) -> tuple[Hint, list[Hint], list[Hint]]:
        """A plan as values of single variables: its setups, their order, and whole lots' sizes."""
        setups = np.zeros(self.subproblem.most.shape, dtype=int)
        for lot in plan.lots:
            setups[self.plant.locate(lot.slot)] = 1
        return self.hint(setups), [self.sequences.hint(plan)] if self.sequences else [], []

    def in_order(self, lots: Iterable[Lot], variables: Floats) -> tuple[Lot, ...]:
        """The lots with their positions, and with the empty ones that only set a machine up."""
        plant = self.plant
        if not self.sequences or plant.setup_rule.whole_periods:
            return tuple(lots)
        rank, sets_up = self.sequences.positions(variables)
        machine = plant.route_machine[self.route]
        ordered = plant.sequencing.remembers[machine] & (self.setup.at(variables) > 0.5)
        found, placed, last = {lot.slot: lot for lot in lots}, 0, -1
        for slot in np.lexsort((rank, self.shift))[
            ordered[np.lexsort((rank, self.shift))]
        ].tolist():
            names: tuple[str, str, str] = plant.route_names[int(self.route[slot])]
            empty = Lot(*names, plant.periods[int(self.period[slot])], 0.0)
            if empty.slot in found or sets_up[slot]:
                placed, last = placed + 1 if self.shift[slot] == last else 1, self.shift[slot]
                found[empty.slot] = replace(found.get(empty.slot, empty), position=placed)
        return tuple(found.values())

    def by_product(self, per_slot: Linear) -> Linear:
        return per_slot.total_by(self.product, (len(self.plant.products),))

    def add_setups(self, certain: Flags | bool = False) -> None:
        """Whole numbers between the subproblem's least and most; the most where `certain`."""
        least, most = self.subproblem.least[self.slots], self.subproblem.most[self.slots]
        least = np.where(certain & (not self.plant.is_sequenced), most, least)
        self.setup = self.program.variables(most > 0, least, most, whole=True)
        if self.plant.is_sequenced:
            self.sequences = Sequences(self.program, self.plant, self.setup, self.slots)

    def mark_any_setup(self, pinned: Flags) -> None:
        """`any_setup` is 1 where a lot arrives: any ≤ Σ setups, and setup ≤ most × any."""
        program, shape = self.program, self.plant.low.shape
        setups, most = self.by_cell(self.setup), self.subproblem.most[self.slots]
        least = self.by_cell(Linear.of(self.subproblem.least[self.slots])).constant
        self.certain: Flags = (setups.constant > 0) | pinned | (least > 0)
        choices = self.by_cell(Linear.of(most)).constant * ~self.certain
        self.undecided: Flags = choices > 0
        mark = program.variables(choices > 1, upper=1, whole=True)
        program.at_most(mark, setups, choices > 1)
        cells = self.product, np.minimum(self.arrival, shape[1] - 1)
        program.at_most(
            self.setup, most * mark[cells], (choices[cells] > 1) & (self.arrival < shape[1])
        )
        self.any_setup = mark + setups * (choices == 1) + self.certain

    @cached_property
    def pinned_audit(self) -> Audit:
        return audit(self.plant, Plan(self.plant.pinned))

    def limit_components(self, left: Linear, least_used: Linear) -> None:
        """Call it before `limit_stock`. `left` is each stock before its own demand of the period.

        Even an elastic model lacks no component, but for what its pinned lots alone would.
        """
        plant, program = self.plant, self.program
        self.ceiling = stock_ceiling(program, plant, least_used, self.unit)
        if not (self.owes_ever & plant.bill.is_component).any():
            return
        pins = self.pinned_audit
        most = np.maximum.accumulate(pins.missing, axis=1) * (self.elastic is not None)
        lacking = program.variables(most > 0, upper=most, unit=self.unit)
        self.lacking = (lacking.sum() * missing_weights(plant)).sum()
        keep_available(
            program, plant, left + lacking, self.setup, self.slots, pins.scenarios.used[2]
        )

    def limit_capacity(self, largest: Linear) -> None:
        """Σ (largest lot / rate + setup time × setup) ≤ capacity, in each shift and period."""
        plant, route = self.plant, self.route
        setups = self.sequences.time if self.sequences else self.setup * plant.setup_time[route]
        self.hours = largest * (1 / plant.rate[route]) + setups
        load = self.hours.total_by(self.shift, plant.capacity.shape)
        self.program.at_most(load, self.subproblem.capacity)

    def limit_stock(self, stocks: Stocks) -> None:
        """min stock ≤ lowest and highest ≤ max stock. An elastic model counts the breaches."""
        plant, program, elastic = self.plant, self.program, self.elastic
        usual, peak = stocks.forecast, stocks.highest
        if (capped := self.loses & np.isfinite(plant.max_stock).any(axis=1)).any():
            usual += self.owed(usual, capped & (elastic is not None))
            peak = self.highest_after_losses(stocks, capped)

        def at(share: float) -> tuple[Linear, Linear]:
            lowest = (1 - share) * stocks.forecast + share * stocks.lowest
            return lowest, (1 - share) * usual + share * peak

        kept = elastic.kept if elastic else 1.0
        if kept is not None:
            lowest, highest = at(kept)
            # A stock that no decision touches may be off by as much as the audit allows.
            program.at_least(
                lowest, plant.min_net_stock - plant.stock_tolerance * ~lowest.has_variables
            )
            above = highest - self.ceiling
            program.at_most(above, plant.stock_tolerance * ~above.has_variables)
        if elastic is None:
            return

        def beyond(excess: Linear, where: Flags | bool = True) -> Linear:
            return program.positive_part(excess, self.unit, np.isfinite(excess.constant) & where)

        empty, reserve = np.minimum(plant.min_net_stock, 0.0), plant.min_stock > 0
        # A component that nobody buys never runs out: see `limit_components`.
        sold = (~plant.bill.is_component | plant.high.any(axis=1) | (plant.initial_stock < 0))[
            :, None
        ]
        if kept is None:
            short = beyond(empty - stocks.forecast, sold & ~self.loses[:, None])
            starved = beyond(short - bearable_shortage(plant), short.has_variables)
            self.unmet = ((short + STARVED_WEIGHT * starved).sum() * hours_per_unit(plant)).sum()
            self.unmet += self.lacking
        for share, price in zip(elastic.layers, elastic.prices, strict=True):
            if kept is None or share > kept:
                lowest, highest = at(share)
                breach = beyond(plant.min_net_stock - lowest, reserve)
                breach += beyond(highest - self.ceiling)
                breach += beyond(empty - lowest, sold) * (UNMET_WEIGHT + ~reserve)
                self.breach += (breach * (price * breach_weights(plant))).sum().sum()

    def highest_after_losses(self, stocks: Stocks, wanted: Flags) -> Linear:
        """At least the highest stock, for `wanted` products with fixed lots; else the net one.

        After a stockout the stock is all that came in since, less the least demand since.
        """
        if self.demand.budget is None or not wanted.any():
            return stocks.highest + self.owed(stocks.highest, wanted)
        products, periods = np.flatnonzero(wanted)[:, None], np.arange(len(self.plant.periods))
        empty, later = np.triu_indices(len(periods), 1)
        # A very long horizon looks back less far. Bounds still hold, and plans are audited.
        near = later - empty <= MOST_RANGE_CELLS // len(periods) ** 2
        empty, later = empty[near], later[near]
        since = -((periods > empty[:, None]) & (periods <= later[:, None])).astype(float)
        spared = np.array([self.demand.rise_of(one, since) for one in products.ravel().tolist()])
        gain = stocks.forecast[products, later] - stocks.forecast[products, empty] + spared
        return self.at_least_gains(stocks.highest, wanted, gain, later)

    def at_least_gains(self, highest: Linear, wanted: Flags, gain: Linear, later: Ints) -> Linear:
        """`highest`, raised to 0 and to each `gain` of a `wanted` product in its `later` period."""
        peak = highest + self.program.positive_part(-highest, self.unit, wanted[:, None])
        self.program.at_least(peak[np.flatnonzero(wanted)[:, None], later], gain)
        return peak

    def owed(self, stock: Linear, where: Flags | bool = True) -> Linear:
        """At least max(−stock, 0), for the products `where`. It is 0 where nothing may be owed.

        What is lost is never delivered, so that debt never falls.
        """
        wanted = self.may_owe & np.reshape(where, (-1, 1))
        owed = self.program.positive_part(-stock, self.unit, wanted)
        if self.loses.any():
            self.program.at_least(owed, owed.previous(), wanted & self.loses[:, None])
        return owed

    def stock_cost(
        self, stock: Linear, owed: Linear | None = None, where: Flags | bool = True
    ) -> Linear:
        """Per product `where`: holding × (stock + owed) + backlog × owed, and what is lost."""
        holding, owed = self.plant.holding_cost, owed or self.owed(stock, where)
        keeping = holding * stock + (holding + self.plant.backlog_cost) * owed
        return keeping.sum() + self.loss_cost(owed)

    def loss_cost(self, owed: Linear) -> Linear:
        """Per product. A lost sale is paid for once, so on what is owed at the end."""
        return owed[:, -1] * self.plant.loss_price

    def fixed_stock_cost(self, stocks: Stocks, owed: Linear, wanted: Flags) -> Linear:
        """For the `wanted` products, the most that stock costs if lots do not follow demand.

        Without backlog that is the cost of the highest stock. `owed` is that of the lowest.
        """
        plant, demand = self.plant, self.demand
        convex = (plant.backlog_cost > 0).any(axis=1) & (plant.high > plant.low).any(axis=1)
        convex &= wanted & (not self.goal.counterpart)
        losing = self.loses & wanted & demand.width.any(axis=1) & (not self.goal.counterpart)
        plain = wanted & ~convex & ~losing
        held = stocks.highest + self.owed(stocks.highest, plain)
        cost = (plant.holding_cost * held + plant.backlog_cost * owed).sum() * plain
        cost += self.loss_cost(owed) * plain
        if losing.any():
            worst = worst_loss_cost(self.program, plant, demand, stocks.forecast, losing, self.unit)
            cost += worst
            if demand.budget is None:
                tie_to_losses(self.program, plant, worst, stocks.lowest, owed, losing, self.unit)
        if demand.budget is not None and not self.goal.counterpart:
            cost -= unreachable_holding(plant, demand) * plain
        if convex.any() and demand.budget is None:
            cost += worst_stock_cost(self.program, plant, stocks.forecast, convex, self.unit)
        elif convex.any():
            misses = np.cumsum(telling_corners(demand, convex) - plant.forecast, axis=-1)
            costs = [self.stock_cost(stocks.forecast - miss, where=convex) for miss in misses]
            cost += self.program.largest_of(costs, convex)
        return cost

    def unit_cost(self, sizes: Linear, made: Linear) -> Linear:
        """Per product, the unit costs of lots of these `sizes`, which sum to `made`.

        The cheapest price is paid on `made`, which is mostly a constant. So dear materials stay
        out of the numbers that the solver compares.
        """
        price = self.plant.unit_cost[self.slots]
        cheapest = np.full(len(self.plant.products), price.max(initial=0.0))
        np.minimum.at(cheapest, self.product, price)
        return self.by_product(sizes * (price - cheapest[self.product])) + made * cheapest

    def debt_charge(self, stock: Linear, owed: Linear) -> tuple[Linear, Linear]:
        """Per product: the charge on what is owed at the end, and a mark that is 1 if any is."""
        plant, program = self.plant, self.program
        fixed, per_unit = debt_prices(plant, self.goal.high_weight(plant))
        most = plant.high.sum(axis=1) - plant.initial_stock
        marked = (most > plant.stock_tolerance[:, 0]) & (fixed > 0)
        owes = program.variables(marked, upper=1, whole=True)
        program.at_most(owed[:, -1], owes * most, marked)
        # Where a larger debt is charged less, `owed` must be no more than the true one.
        program.at_most(
            owed[:, -1] + stock[:, -1], (1 - owes) * self._most_left_over(), marked & (per_unit < 0)
        )
        money = power_of_two(np.maximum(np.abs(per_unit) * self.unit[:, 0], fixed / 64))
        charge = fixed * owes + per_unit * owed[:, -1]
        return program.positive_part(charge, money, marked | (per_unit > 0)), owes + ~marked

    def _most_left_over(self) -> Floats:
        """Per product, a closing stock that no best plan exceeds: all that can be forced on it."""
        plant = self.plant
        most = np.abs(plant.initial_stock) + (2 * plant.gross_high + plant.receipts).sum(axis=1)
        least = plant.smallest_lot + plant.lot_multiple[plant.route_product]
        np.add.at(most, plant.route_product, len(plant.periods) * least)
        for lot in plant.pinned:
            product = plant.product_index[lot.product]
            shares = sum(abs(term.coefficient) for term in lot.reads())
            read = plant.high if lot.terms else plant.high[product]
            most[product] += abs(lot.constant) + shares * read.max()
        # A lot may also be made just to use up its components.
        for links in reversed(list(plant.bill.downwards())):
            most += total_by(links.parent, most[links.child] / links.quantity, most.shape)
        return np.asarray(most)
