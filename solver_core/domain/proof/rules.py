"""A plan's rules as arrays, and what they do under given demand."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, total_by
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.uncertainty import Slopes


def stock_cost(plant: Plant, stock: Floats) -> Floats:
    return np.maximum(plant.holding_cost * stock, -plant.backlog_cost * stock)


def lost_so_far(net_stock: Floats) -> Floats:
    """Along the last axis, the units lost, from what the stock would be if they were owed."""
    return np.maximum.accumulate(np.maximum(-net_stock, 0.0), axis=-1)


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
    lost: Floats  # demand lost in the period
    lost_sale_cost: Floats

    @property
    def cost(self) -> Floats:
        making = self.production_cost + self.setup_cost
        return making + self.holding_cost + self.backlog_cost + self.lost_sale_cost

    @property
    def net_stock(self) -> Floats:
        """What the stock would be if lost demand stayed owed. It is affine in demand."""
        return self.stock - np.cumsum(self.lost, axis=-1)


class Response(NamedTuple):
    """How one product's plan answers a miss. The last axis of a slope is the demand's period."""

    product: int
    net_stock: Floats  # at the forecast
    stock_slopes: Floats  # of each period's net stock
    cost_slopes: Floats  # of the production cost
    has_lot: Flags


class Rules:
    """Arrays over a plan's lots, and their `terms`: each coefficient as a slope of its lot."""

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
        lot, read = table[:, :2].T.astype(int)
        self.terms = Slopes(lot, self.product[lot], read, table[:, 2])

    def setups(self) -> Flags:
        """Routes × periods: where there is a lot."""
        setups = np.zeros(self.plant.max_lot.shape, dtype=bool)
        setups[self.route, self.period] = True
        return setups

    def setup_costs(self) -> Floats:
        """Per lot."""
        plant, slots = self.plant, (self.route, self.period)
        paid = plant.setup_rule.needs_setup(self.setups(), plant.running)
        return np.where(paid[slots], plant.setup_cost[slots], 0.0)

    def quantities(self, demand: Floats) -> Floats:
        """Scenarios × lots, for real demand: inside the band or not."""
        return self._sizes(self.plant.uncertainty_set.read(demand))

    def _sizes(self, seen: Floats) -> Floats:
        terms = self.terms
        added = seen[:, terms.product, terms.period] * terms.value
        totals = [total_by(terms.owner, one, self.constant.shape) for one in added]
        return self.constant + np.array(totals).reshape(len(seen), len(self.constant))

    def by_product(self, values: Floats) -> Floats:
        """Scenarios × lots, summed to scenarios × products × periods."""
        shape = self.plant.low.shape
        totals = [total_by((self.product, self.period), one, shape) for one in values]
        return np.array(totals).reshape(len(values), *shape)

    def hours(self, quantity: Floats) -> Floats:
        """Per lot, the capacity that it takes at this size."""
        return quantity / self.plant.rate[self.route] + self.plant.setup_time[self.route]

    def load(self, quantity: Floats) -> Floats:
        """Machines × shifts × periods: the capacity that lots of these sizes take."""
        plant, route = self.plant, self.route
        where = plant.route_machine[route], plant.route_shift[route], self.period
        return total_by(where, self.hours(quantity), plant.capacity.shape)

    def response(self, product: int, net_stock: Floats) -> Response:
        """`net_stock` is that of all products at the forecast."""
        periods = len(self.plant.periods)
        lots, _, read, value = self.terms.pick(self.terms.product == product)
        made = total_by((self.period[lots], read), value, (periods, periods))
        unit_cost = self.plant.unit_cost[self.route[lots], self.period[lots]]
        return Response(
            product,
            net_stock[product],
            stock_slopes=np.cumsum(made - np.eye(periods), axis=0),
            cost_slopes=total_by(read, value * unit_cost, (periods,)),
            has_lot=np.bincount(self.period[self.product == product], minlength=periods) > 0,
        )

    def play(self, demand: Floats) -> Outcome:
        """Plays scenarios × products × periods of demand, inside the band or not."""
        return self._outcome(demand, self.quantities(demand))

    def scenarios(self) -> Outcome:
        """Plays all-low, forecast and all-high demand. A forecast is a mean, so is not rounded."""
        return self.play_exactly(self.plant.uncertainty_set.scenarios)

    def play_exactly(self, demand: Floats) -> Outcome:
        """Plays demand inside the band, which the rules read as it is."""
        return self._outcome(demand, self._sizes(demand))

    def _outcome(self, demand: Floats, quantity: Floats) -> Outcome:
        plant = self.plant
        made = self.by_product(quantity)
        stock = plant.initial_stock[:, None] + np.cumsum(made - demand, axis=2)
        lost = np.zeros(stock.shape)
        if plant.loses_sales.any():
            so_far = lost_so_far(stock) * plant.loses_sales[:, None]
            stock, lost = stock + so_far, np.diff(so_far, prepend=0.0)
        tolerance = plant.stock_tolerance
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
            lost=lost,
            lost_sale_cost=plant.loss_price[:, None] * lost,
        )
