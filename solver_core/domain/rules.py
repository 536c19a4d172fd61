"""A plan's rules as arrays, and what they do under given demand."""

from dataclasses import dataclass

import numpy as np

from solver_core.domain.plan import Plan
from solver_core.domain.plant import Flags, Floats, Ints, Plant
from solver_core.domain.problems import InputError


def total_by(index: Ints | tuple[Ints, ...], values: Floats, shape: tuple[int, ...]) -> Floats:
    """Sums `values` into an array of `shape`, at `index`."""
    totals = np.zeros(shape)
    np.add.at(totals, index, values)
    return totals


def tail_sums(values: Floats) -> Floats:
    """Along the last axis, the sum from each position to the end."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def stock_cost(plant: Plant, stock: Floats) -> Floats:
    return np.maximum(plant.holding_cost * stock, -plant.backlog_cost * stock)


def stock_tolerance(plant: Plant) -> Floats:
    """Per product, the rounding error that a stock may carry without breaking a limit."""
    moved: Floats = np.abs(plant.initial_stock) + plant.high.sum(axis=1)
    return (1e-6 + 1e-11 * moved)[:, None]


@dataclass(frozen=True)
class Outcome:
    """A plan played against demand scenarios. The first axis is the scenario."""

    quantity: Floats  # scenarios × lots
    made: Floats  # scenarios × products × periods, as are the rest
    stock: Floats
    production_cost: Floats
    setup_cost: Floats
    holding_cost: Floats
    backlog_cost: Floats
    violated: Flags  # the stock is outside its limits
    shortage: Floats  # demand owed where backlog is not allowed

    @property
    def cost(self) -> Floats:
        return self.production_cost + self.setup_cost + self.holding_cost + self.backlog_cost


class Rules:
    """Arrays over a plan's lots, and over their terms (one per coefficient)."""

    def __init__(self, plant: Plant, plan: Plan) -> None:
        self.plant = plant
        places = np.array([plant.locate(lot.slot) for lot in plan.lots], dtype=int).reshape(-1, 2)
        self.route: Ints = places[:, 0]
        self.period: Ints = places[:, 1]
        self.product: Ints = plant.route_product[self.route]
        self.constant: Floats = np.array([lot.constant for lot in plan.lots], dtype=float)
        # A generator lets the window run meanwhile; converting a long list would not.
        terms = (
            number
            for index, lot in enumerate(plan.lots)
            for period, value in lot.coefficients.items()
            for number in (index, plant.period_index[period], value)
        )
        try:
            table = np.fromiter(terms, float).reshape(-1, 3)
        except KeyError as error:
            raise InputError(f"A rule reads period {error}, which is not open.") from None
        self.term_lot: Ints = table[:, 0].astype(int)
        self.term_period: Ints = table[:, 1].astype(int)
        self.term_product: Ints = self.product[self.term_lot]
        self.term_value: Floats = table[:, 2]

    def setups(self) -> Flags:
        """Routes × periods: where there is a lot."""
        setups = np.zeros(self.plant.max_lot.shape, dtype=bool)
        setups[self.route, self.period] = True
        return setups

    def setup_costs(self) -> Floats:
        """Per lot. A DLSP machine that goes on with the same product pays nothing."""
        costs = self.plant.setup_cost[self.route, self.period]
        if self.plant.model == "CLSP":
            return costs
        before = np.column_stack([self.plant.running, self.setups()])
        return np.where(before[self.route, self.period], 0.0, costs)

    def quantities(self, demand: Floats) -> Floats:
        """Scenarios × lots. Rules read demand clipped to the band."""
        seen = np.clip(demand, self.plant.low, self.plant.high)
        terms = seen[:, self.term_product, self.term_period] * self.term_value
        added = total_by(self.term_lot, terms.T, (len(self.route), len(demand)))
        return self.constant + added.T

    def by_product(self, values: Floats) -> Floats:
        """Scenarios × lots, summed to scenarios × products × periods."""
        shape = (*self.plant.low.shape, len(values))
        return total_by((self.product, self.period), values.T, shape).transpose(2, 0, 1)

    def hours(self, quantity: Floats) -> Floats:
        """Per lot, the capacity that it takes at this size."""
        return quantity / self.plant.rate[self.route] + self.plant.setup_time[self.route]

    def load(self, quantity: Floats) -> Floats:
        """Machines × shifts × periods: the capacity that lots of these sizes take."""
        plant, route = self.plant, self.route
        where = plant.route_machine[route], plant.route_shift[route], self.period
        return total_by(where, self.hours(quantity), plant.capacity.shape)

    def play(self, demand: Floats) -> Outcome:
        """Plays scenarios × products × periods of demand, inside the band or not."""
        plant = self.plant
        quantity = self.quantities(demand)
        made = self.by_product(quantity)
        stock = plant.initial_stock[:, None] + np.cumsum(made - demand, axis=2)
        tolerance = stock_tolerance(plant)
        owed = np.maximum(-stock, 0.0)
        return Outcome(
            quantity=quantity,
            made=made,
            stock=stock,
            production_cost=self.by_product(quantity * plant.unit_cost[self.route, self.period]),
            setup_cost=np.broadcast_to(self.by_product(self.setup_costs()[None]), stock.shape),
            holding_cost=plant.holding_cost * np.maximum(stock, 0.0),
            backlog_cost=plant.backlog_cost * owed,
            violated=(stock < plant.min_stock - tolerance) | (stock > plant.max_stock + tolerance),
            shortage=np.where(np.isfinite(plant.min_stock) & (owed > tolerance), owed, 0.0),
        )
