"""A plan's rules as arrays, and what they do under given demand."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, delayed, ranges, total_by
from solver_core.domain.factory.cover import Values, following
from solver_core.domain.factory.sequencing import Setups
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.proof.rounding import Rounding
from solver_core.domain.uncertainty import Slopes


def stock_cost(plant: Plant, stock: Floats) -> Floats:
    return np.maximum(plant.holding_cost * stock, -plant.backlog_cost * stock)


def lost_so_far(net_stock: Floats) -> Floats:
    """Along the last axis, the units lost, from what the stock would be if they were owed."""
    return np.maximum.accumulate(np.maximum(-net_stock, 0.0), axis=-1)


def component_cover(plant: Plant, used: Values) -> Values:
    """Products × periods: the most stock that a component's Max cover allows, if so much is `used`.

    Past the end, its parents are made just in time for their last period's lowest demand.
    """
    limited = plant.bill.is_component & np.isfinite(plant.max_cover)
    beyond = plant.bill.exploded(plant.low)[:, -1]
    lasting: Values = following(used + plant.low, np.where(limited, plant.max_cover, 0.0), beyond)
    return lasting + np.where(limited, 0.0, np.inf)[:, None]  # type: ignore[no-any-return]


def stock_ceiling(plant: Plant, used: Floats) -> Floats:
    """The Max stock, and the components' Max cover if so much is `used`."""
    if not (plant.components and np.isfinite(plant.max_cover).any()):
        return plant.max_stock
    return np.minimum(plant.max_stock, component_cover(plant, used))


@dataclass(frozen=True)
class Outcome:
    """A plan played against demand scenarios. The first axis is the scenario."""

    quantity: Floats  # scenarios × lots
    made: Floats  # scenarios × products × periods, as are the rest; in the period of each lot
    stock: Floats
    production_cost: Floats
    setup_cost: Floats
    holding_cost: Floats
    backlog_cost: Floats
    violated: Flags  # the stock is outside its limits
    shortage: Floats  # demand owed where backlog is not allowed
    lost: Floats  # demand lost in the period
    lost_sale_cost: Floats
    arrived: Floats  # what was made, once its lead time has passed. Receipts come on top
    used: Floats  # as a component, by the lots of that period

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
    has_lot: Flags  # or a receipt: something enters stock


class Rules:
    """Arrays over a plan's lots, and their `terms`: each demand read, as a slope of its lot."""

    def __init__(self, plant: Plant, plan: Plan) -> None:
        self.plant = plant
        places = np.array([plant.locate(lot.slot) for lot in plan.lots], dtype=int).reshape(-1, 2)
        self.route: Ints = places[:, 0]
        self.period: Ints = places[:, 1]
        self.product: Ints = plant.route_product[self.route]
        self.arrival: Ints = self.period + plant.lead_time[self.product]  # may be past the end
        self.position: Floats = np.array([lot.position or np.inf for lot in plan.lots], dtype=float)
        self.terms = _terms(plant, plan, self.product)
        is_rule = np.bincount(self.terms.owner, minlength=len(places)) > 0
        self.rounding = Rounding(plant, self.route, self.period, is_rule)
        self.constant = self.rounding.settled(np.array([lot.constant for lot in plan.lots], float))

    def setups(self) -> Flags:
        """Routes × periods: where there is a lot."""
        setups = np.zeros(self.plant.max_lot.shape, dtype=bool)
        setups[self.route, self.period] = True
        return setups

    @cached_property
    def changes(self) -> Setups:
        """Per lot: whether it needs a setup, after which product, and what that takes."""
        plant, route = self.plant, self.route
        if plant.is_sequenced or plant.setup_rule.carries_over:
            return plant.sequencing.setups(route, self.period, self.position)
        cost, time = plant.setup_cost[route, self.period], plant.setup_time[route]
        return Setups(np.full(len(route), -1), route >= 0, cost, time)

    def setup_costs(self) -> Floats:
        """Per lot."""
        return self.changes.cost

    def quantities(self, demand: Floats) -> Floats:
        """Scenarios × lots, for real demand: inside the band or not."""
        return self.rounding.rounded(self.unrounded(self.plant.uncertainty_set.read(demand)))

    def unrounded(self, seen: Floats) -> Floats:
        """Scenarios × lots: what the rules give for demand as they read it. It is affine."""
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
        return quantity / self.plant.rate[self.route] + self.changes.time

    def load(self, quantity: Floats) -> Floats:
        """Machines × shifts × periods: the capacity that lots of these sizes take."""
        plant, route = self.plant, self.route
        where = plant.route_machine[route], plant.route_shift[route], self.period
        return total_by(where, self.hours(quantity), plant.capacity.shape)

    @cached_property
    def stock_terms(self) -> tuple[Slopes, Ints]:
        """What the terms add to stocks, owned by the period in which they do; and to whose stock.

        A lot adds to its own product when it arrives, and draws its components at once.
        """
        plant, terms, lot = self.plant, self.terms, self.terms.owner
        due = self.arrival[lot] < len(plant.periods)
        made, holder = terms._replace(owner=self.arrival[lot]).pick(due), self.product[lot][due]
        if not plant.components:
            return made, holder
        links = plant.bill.links.pick(np.argsort(plant.bill.links.parent))
        ends = (np.searchsorted(links.parent, self.product[lot] + step) for step in (0, 1))
        term, link = ranges(*ends)
        drawn = terms._replace(owner=self.period[lot]).pick(term)
        drawn = drawn._replace(value=-links.quantity[link] * drawn.value)
        both = Slopes._make(map(np.concatenate, zip(made, drawn, strict=True)))
        return both, np.concatenate([holder, links.child[link]])

    @cached_property
    def stands_alone(self) -> Flags:
        """Per product, whether its stock follows no demand but its own."""
        slopes, holder = self.stock_terms
        return ~np.isin(np.arange(len(self.plant.low)), holder[holder != slopes.product])

    def response(self, product: int, net_stock: Floats) -> Response:
        """For a product that `stands_alone`. `net_stock` is that of all at the forecast."""
        plant, periods, (slopes, holder) = self.plant, len(self.plant.periods), self.stock_terms
        when, _, read, value = slopes.pick(holder == product)
        made = total_by((when, read), value, (periods, periods))
        lots, _, read, value = self.terms.pick(self.terms.product == product)
        unit_cost = plant.unit_cost[self.route[lots], self.period[lots]]
        arrivals = np.bincount(self.arrival[self.product == product], minlength=periods)[:periods]
        return Response(
            product,
            net_stock[product],
            stock_slopes=np.cumsum(made - np.eye(periods), axis=0),
            cost_slopes=total_by(read, value * unit_cost, (periods,)),
            has_lot=arrivals + plant.receipts[product] > 0,
        )

    def play(self, demand: Floats) -> Outcome:
        """Plays scenarios × products × periods of demand, inside the band or not."""
        return self.outcome(demand, self.quantities(demand))

    def scenarios(self) -> Outcome:
        """Plays all-low, forecast and all-high demand. A forecast is a mean, so is not rounded."""
        return self.play_exactly(self.plant.uncertainty_set.scenarios)

    def play_exactly(self, demand: Floats) -> Outcome:
        """Plays demand inside the band, which the rules read as it is."""
        return self.outcome(demand, self.rounding.rounded(self.unrounded(demand)))

    def outcome(self, demand: Floats, quantity: Floats) -> Outcome:
        """What comes of making just these quantities, as scenarios × lots."""
        plant = self.plant
        made = self.by_product(quantity)
        arrived = delayed(made, plant.lead_time)
        used = plant.bill.links.used(made) if plant.components else np.zeros(made.shape)
        change = arrived + plant.receipts - used - demand
        stock = plant.initial_stock[:, None] + np.cumsum(change, axis=2)
        lost = np.zeros(stock.shape)
        if plant.loses_sales.any():
            so_far = lost_so_far(stock) * plant.loses_sales[:, None]
            stock, lost = stock + so_far, np.diff(so_far, prepend=0.0)
        tolerance = plant.stock_tolerance
        owed = np.maximum(-stock, 0.0)
        ceiling = np.array([stock_ceiling(plant, one) for one in used]).reshape(stock.shape)
        return Outcome(
            quantity=quantity,
            made=made,
            stock=stock,
            production_cost=self.by_product(quantity * plant.unit_cost[self.route, self.period]),
            setup_cost=np.broadcast_to(self.by_product(self.setup_costs()[None]), stock.shape),
            holding_cost=plant.holding_cost * np.maximum(stock, 0.0),
            backlog_cost=plant.backlog_cost * owed,
            violated=(stock < plant.min_stock - tolerance) | (stock > ceiling + tolerance),
            shortage=np.where(np.isfinite(plant.min_stock) & (owed > tolerance), owed, 0.0),
            lost=lost,
            lost_sale_cost=plant.loss_price[:, None] * lost,
            arrived=arrived,
            used=used,
        )


def _terms(plant: Plant, plan: Plan, product: Ints) -> Slopes:
    periods, products = plant.period_index, plant.product_index
    # A generator lets the window run meanwhile; converting a long list would not.
    own = (
        number
        for index, lot in enumerate(plan.lots)
        for period, value in lot.coefficients.items()
        for number in (index, periods[period], value)
    )
    others = (
        number
        for index, lot in enumerate(plan.lots)
        for name, period, value in lot.terms
        for number in (index, products[name], periods[period], value)
    )
    try:
        table = np.fromiter(own, float).reshape(-1, 3)
        more = np.fromiter(others, float).reshape(-1, 4)
    except KeyError as error:
        if any(error.args[0] == term.product for lot in plan.lots for term in lot.terms):
            raise InputError(f"A rule reads the product {error}, which the data lacks.") from None
        raise InputError(f"A rule reads period {error}, which is not open.") from None
    lot, read = table[:, :2].T.astype(int)
    terms = Slopes(lot, product[lot], read, table[:, 2])
    if not len(more):
        return terms
    # A demand that one lot reads twice becomes one slope.
    cells = np.hstack([np.stack(terms[:3]), more[:, :3].T.astype(int)])
    shape = len(product), *plant.low.shape
    keys, term = np.unique(np.ravel_multi_index(tuple(cells), shape), return_inverse=True)
    value = total_by(term, np.append(terms.value, more[:, 3]), keys.shape)
    return Slopes._make((*np.unravel_index(keys, shape), value))
