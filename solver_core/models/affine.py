"""The full affine model: every lot has its own coefficient on every demand seen so far.

Demand is `low + width × x`, with x from 0 to 1. A quantity is `base + Σ (up − down) × x`, where
`up` and `down` are at least 0, so it ranges from `base − Σ down` to `base + Σ up`.
"""

from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, total_by
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Rules
from solver_core.domain.support import SINGLE_STAGE, knowing
from solver_core.models.coverage import Elastic
from solver_core.models.goal import Goal
from solver_core.models.lot_model import LotModel, Stocks
from solver_core.models.shares import make_lot, noise
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import power_of_two
from solver_core.models.subproblem import Subproblem
from solver_core.models.worst_case.budget import telling_corners

supports = knowing(
    "CLSP", "DLSP", *SINGLE_STAGE, "budget", "lost_sale_cost", "lead_time", "receipts", "max_cover"
)


class Affine(NamedTuple):
    """`slope` has one more axis than the others, for the period whose demand is read."""

    base: Linear
    slope: Linear
    least: Linear
    most: Linear

    def at(self, x: Floats) -> Linear:
        return self.base + (self.slope * x).sum()


def count_coefficients(plant: Plant, subproblem: Subproblem) -> int:
    uncertain = np.cumsum(plant.high > plant.low, axis=1)
    return int((uncertain[plant.route_product] * (subproblem.most > 0)).sum())


class AffineModel(LotModel):
    """With `shares_only` it keeps to the compact rules, but prices their worst case exactly."""

    def __init__(
        self,
        plant: Plant,
        goal: Goal,
        subproblem: Subproblem,
        elastic: Elastic | None = None,
        shares_only: bool = False,
    ) -> None:
        super().__init__(plant, goal, subproblem, elastic)
        self.shares_only, self.width = shares_only, plant.uncertainty_set.width
        if plant.whole_units:
            self.unit = np.ones(self.unit.shape)
        self.at_forecast = self._place(plant.forecast)
        self.pins = Rules(plant, Plan(() if plant.setup_rule.whole_periods else plant.pinned))
        self.lot, setup_cost = self.add_lots()
        self.limit_capacity(self.lot.most)
        self._balance_stock()
        self._add_costs(setup_cost + self.pins.scenarios().setup_cost[0].sum(axis=1))

    def lots(self, variables: Floats) -> tuple[Lot, ...]:
        plant, lots = self.plant, list(self.plant.pinned)
        base, slope, _, most = (part.at(variables) for part in self.lot)
        made = (np.rint(self.setup.at(variables)) > 0) & (most > noise(plant)[self.product])
        for lot in np.flatnonzero(made).tolist():
            product, slot = self.product[lot], (self.route[lot], self.period[lot])
            reads = np.flatnonzero(slope[lot]).tolist()
            shares = {(product, at): slope[lot, at] / self.width[product, at] for at in reads}
            lots.append(make_lot(plant, *slot, base[lot], shares))
        return tuple(lots)

    def add_lots(self) -> tuple[Affine, Linear]:
        """The lots, and each product's setup cost.

        min lot × setup ≤ lot ≤ limit × setup, for every demand.
        """
        plant = self.plant
        self.add_setups()
        seen = np.arange(len(plant.periods)) <= self.period[:, None] - plant.lag
        lot = self.new_rules(self.route >= 0, seen, plant.whole_units)
        useful = 2 * (plant.high.sum(axis=1) + np.abs(plant.initial_stock))
        useful += np.maximum(plant.min_stock.max(axis=1), 0.0) + plant.smallest_lot.max(initial=0)
        limit = self.subproblem.limit[self.slots]
        limit = np.where(limit < np.inf, limit, useful[self.product])
        self.program.at_least(lot.least, plant.smallest_lot[self.route] * self.setup)
        self.program.at_most(lot.most, limit * self.setup)
        return lot, self.by_product(self.setup * plant.setup_cost[self.slots])

    def new_rules(self, wanted: Flags, reads: Flags, whole: bool = False) -> Affine:
        """A rule for each `wanted` slot, on the periods that it `reads`."""
        program, unit, width = self.program, self.unit[self.product], self.width[self.product]
        reads = reads & wanted[:, None] & (width > 0)
        # A whole rule has whole coefficients, so its slope is a multiple of the width.
        step = width if whole else 1.0
        up = program.variables(reads, unit=unit, whole=whole) * step
        down = program.variables(reads & (not self.shares_only), unit=unit, whole=whole) * step
        # Under a budget, all-low demand cannot occur, so the base may be negative.
        least = 0.0 if self.demand.budget is None else -np.inf
        base = program.variables(wanted, least, unit=unit[:, 0], whole=whole)
        if self.demand.budget is not None:
            return self._budgeted(base, up - down, self.at_forecast[self.product], unit)
        return Affine(base, up - down, base - down.sum(), base + up.sum())

    def _budgeted(self, base: Linear, slope: Linear, x: Floats, unit: Floats) -> Affine:
        """Its range under the budget, around its value at the forecast `x`."""
        middle = base + (slope * x).sum()
        fall, rise = (self._budgeted_rise(sign * slope, x, unit) for sign in (-1, 1))
        return Affine(base, slope, middle - fall, middle + rise)

    def _budgeted_rise(self, slope: Linear, x: Floats, unit: Floats) -> Linear:
        """budget × level + Σ max(gain − level, 0) is least at the sum of the largest gains.

        This is the dual of Bertsimas and Sim. A demand's gain is that at its better end.
        """
        program, used = self.program, slope.has_variables | (slope.constant != 0)
        level = program.variables(used.any(axis=-1), unit=unit[..., 0])
        above = program.variables(used, unit=unit)
        levels = level[tuple(np.indices(slope.shape)[:-1])]
        for move in (1 - x, -x):
            program.at_least(above + levels, slope * move, used)
        return level * (self.demand.budget or 0.0) + above.sum()

    def _balance_stock(self) -> None:
        """A stock's slope on a demand starts at −width, and each lot that reads it adds its own."""
        plant, program, pins = self.plant, self.program, self.pins
        count, periods = self.width.shape
        # Not the low scenario, which under a budget lies above the band's low end.
        pinned_base = pins.play_exactly(plant.low[None]).arrived[0]
        change = self.by_cell(self.lot.base) + (pinned_base + plant.receipts - plant.low)
        base = program.running_sum(change, self.unit, plant.initial_stock)

        # Products × the period read × the stock's period.
        shape, (terms, _) = (count, periods, periods), pins.stock_terms
        slot, read = np.indices(self.lot.slope.shape).reshape(2, -1)
        steps = self.lot.slope.total_by((self.product[slot], read, self.arrival[slot]), shape)
        pinned = total_by((terms.product, terms.period, terms.owner), terms.value, shape)
        steps += (pinned - np.eye(periods)) * self.width[:, :, None]
        unit = self.unit[:, :, None]
        slope = program.running_sum(steps, unit)
        if self.shares_only:
            program.at_most(slope, 0.0, steps.has_variables)
        product, period, read = np.indices(shape)
        by_period = slope[product, read, period]
        if self.demand.budget is not None:
            self.stock = self._budgeted(base, by_period, self.at_forecast[:, None], unit)
        else:
            # Between two lots a slope stays as it is, and so does its positive part.
            renewed = slope.has_variables & (steps.has_variables | (pinned != 0))
            latest = np.maximum.accumulate(renewed * np.arange(periods), axis=2)
            up = program.positive_part(slope, unit, renewed & (not self.shares_only))
            up = up[product, read, latest[product, read, period]]
            up += np.maximum(by_period.constant, 0.0) * ~by_period.has_variables
            self.stock = Affine(base, by_period, base + (by_period - up).sum(), base + up.sum())
        forecast = self.stock.at(self.at_forecast[:, None])
        self.limit_stock(Stocks(self.stock.least, forecast, self.stock.most))

    def highest_after_losses(self, stocks: Stocks, wanted: Flags) -> Linear:
        """After a stockout, the stock is what the net stock has gained since."""
        products, stock = np.flatnonzero(wanted), self.stock
        empty, later = np.triu_indices(len(self.plant.periods), 1)
        base, slope = (
            one[products[:, None], later] - one[products[:, None], empty] for one in stock[:2]
        )
        unit = self.unit[products, None]
        if self.demand.budget is None:
            read = slope.has_variables | (slope.constant > 0)
            gain = base + self.program.positive_part(slope, unit, read).sum()
        else:
            x = self.at_forecast[products, None]
            gain = base + (slope * x).sum() + self._budgeted_rise(slope, x, unit)
        return self.at_least_gains(stocks.highest, wanted, gain, later)

    def _cost_at(self, x: Floats, most_owed: Linear | None = None) -> Linear:
        """Per product, without setups, at the demand that `x` gives.

        With `most_owed`, that stands in for this demand's own lost sales.
        """
        plant, pins = self.plant, self.pins
        pinned = pins.play_exactly((plant.low + x * self.width)[None])
        stock = self.stock.at(x[:, None])
        given = pinned.arrived[0] + plant.receipts
        drawn = (plant.low + x * self.width - given).sum(axis=1) - plant.initial_stock
        making: Linear = self.unit_cost(self.lot.at(x[self.product]), stock[:, -1] + drawn)
        owed = self.owed(stock)
        if most_owed:
            making += self.loss_cost(most_owed - owed)
        making += np.asarray(pinned.production_cost[0].sum(axis=1))
        return making + self.stock_cost(stock, owed)

    def _add_costs(self, setups: Linear) -> None:
        plant, goal = self.plant, self.goal
        weights = goal.weights(plant)
        low, forecast, high = map(self._place, self.demand.scenarios)
        owed = self.owed(self.stock.least)
        costs = [self._cost_at(low), self._cost_at(forecast)]
        costs.append(self._cost_at(high, None if goal.worst_case else owed))  # see `Goal.objective`
        self.forecast_cost = setups + costs[1]
        self.cost = (weights.sum() + goal.worst_case) * setups
        self.cost += self.debt_charge(self.stock.least, owed)[0]
        for weight, cost in zip(weights, costs, strict=True):
            self.cost += weight * cost
        if not goal.worst_case:
            return
        convex = self.owes_ever
        self.cost += (costs[1] + self._rise_in_cost(~convex)) * ~convex
        if convex.any():
            corners = self._place(telling_corners(self.demand, convex))
            swings = [self._cost_at(x) - costs[2] for x in corners]
            self.cost += costs[2] * convex + self.program.largest_of(swings, convex)

    def _rise_in_cost(self, wanted: Flags) -> Linear:
        """The most that a miss can add. Production and holding slopes are summed first."""
        plant, pins, terms = self.plant, self.pins, self.pins.terms
        slot, read = np.indices(self.lot.slope.shape).reshape(2, -1)
        making = self.lot.slope * plant.unit_cost[self.slots][:, None]
        slope = making.total_by((self.product[slot], read), self.width.shape)
        product, _, read = np.indices(self.stock.slope.shape).reshape(3, -1)
        holding = self.stock.slope * plant.holding_cost[:, :, None]
        slope += holding.total_by((product, read), self.width.shape)
        price = plant.unit_cost[pins.route, pins.period][terms.owner]
        slope += total_by(terms[1:3], price * terms.value, self.width.shape) * self.width
        dearest = plant.holding_cost.max(axis=1)
        np.maximum.at(dearest, plant.route_product, plant.unit_cost.max(axis=1))
        money = power_of_two(dearest[:, None] * self.unit)
        slope *= wanted[:, None]
        if self.demand.budget is not None:
            return self._budgeted_rise(slope, self.at_forecast, money)
        rise = self.program.positive_part(slope, money, wanted[:, None] & (self.width > 0))
        return (rise - slope * self.at_forecast).sum()

    def _place(self, demand: Floats) -> Floats:
        """Demand as the `x` of this model."""
        return (demand - self.plant.low) / np.where(self.width > 0, self.width, 1.0)
