"""Books one period, and carries stock, lots in transit, machine state and cost into the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.plan import Lot, Plan, Slot
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit
from solver_core.domain.proof.rules import Rules
from solver_core.horizon.active_plan import ActivePlan, fold_first
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.factory import transit
from solver_core.horizon.factory.order import as_run, left_set_up
from solver_core.horizon.factory.overhang import settled
from solver_core.horizon.factory.supply import cut_to_components
from solver_core.horizon.factory.transit import Delivery

COST_PARTS = ("production_cost", "setup_cost", "holding_cost", "backlog_cost", "lost_sale_cost")
USUAL_COUNT_ERROR = 0.1  # as a share of the stock, or of what went in or out of it


class Entry(NamedTuple):
    """One product in a closed period."""

    forecast: float
    low: float
    high: float
    demand: float
    opening_stock: float
    made: float
    closing_stock: float  # negative while demand is owed
    counted: bool  # the closing stock is a count, not the calculated one
    breach: float  # units above the maximum stock (+) or below the minimum (−)
    production_cost: float
    setup_cost: float
    holding_cost: float
    backlog_cost: float
    lost: float = 0.0  # demand that the opening stock and the lots did not meet, and is not owed
    lost_sale_cost: float = 0.0
    used: float = 0.0  # as a component, by the period's lots
    sent: float = 0.0  # of what was made, the part that has a lead time to wait
    due: float = 0.0  # open orders, and what earlier periods left on its way
    received: float = 0.0  # of those
    still_due: float = 0.0  # put off to the next period; negative for what came early

    @property
    def calculated_stock(self) -> float:
        """What the closing stock is if it is not counted."""
        entered = self.made - self.sent + self.received
        return self.opening_stock + entered - self.used - self.demand + self.lost

    @property
    def count_is_far_off(self) -> bool:
        """Whether the count is further from the calculated stock than scrap or miscounts go."""
        scale = max(abs(self.calculated_stock), self.made, self.demand, self.used, self.received)
        return abs(self.closing_stock - self.calculated_stock) > USUAL_COUNT_ERROR * scale + 1e-6

    @property
    def in_band(self) -> bool:
        return self.low - 1e-9 <= self.demand <= self.high + 1e-9

    @property
    def cost(self) -> float:
        return float(sum(getattr(self, part) for part in COST_PARTS))


class Made(NamedTuple):
    """One lot of a closed period."""

    product: str
    machine: str
    shift: str
    planned: float | None  # what its rule gave for the demand; None for a lot not in the plan
    quantity: float | None  # None if the lot was left out, so that no setup was paid
    planned_position: int | None = None  # in its shift, where the order matters
    position: int | None = None


@dataclass(frozen=True)
class Opening:
    """What closed periods hand to the first open one. Names that it lacks keep the tables' own."""

    stock: Mapping[str, float] = field(default_factory=dict)
    running: Mapping[str, str | None] = field(default_factory=dict)  # machine → product
    cost_so_far: float = 0.0
    in_transit: tuple[Delivery, ...] = ()  # on top of the plant's receipts

    def applied_to(self, plant: Plant) -> Plant:
        stock = map(self.stock.get, plant.products, plant.initial_stock)
        running = [
            self.running[machine] == product if machine in self.running else before
            for (product, machine, _), before in zip(plant.route_names, plant.running, strict=True)
        ]
        return replace(
            plant,
            initial_stock=np.array(list(stock)),
            running=np.array(running, dtype=bool) & plant.setup_rule.carries_over,
            cost_so_far=self.cost_so_far,
            # An order that came early may have been taken out of Receipts as well.
            receipts=np.maximum(plant.receipts + transit.due(self.in_transit, plant), 0.0),
        )

    def after(self, *bookings: "Booking") -> "Opening":
        """What is handed on once these periods are closed too."""
        if not bookings:
            return self
        in_transit = self.in_transit
        for booking in bookings:
            in_transit = transit.a_period_later(in_transit) + booking.deliveries
        stock = {product: entry.closing_stock for product, entry in booking.entries.items()}
        return Opening(stock, booking.running, booking.cost_so_far, in_transit)


@dataclass(frozen=True)
class Booking:
    """What happened in a period, and what it cost. No later edit changes it."""

    period: str
    entries: Mapping[str, Entry]  # by product, in plant order
    lots: tuple[Made, ...]
    running: Mapping[str, str | None]
    cost_so_far: float  # this period included
    deliveries: tuple[Delivery, ...] = ()  # those that this period left on their way
    set_up_for: Mapping[str, str | None] = field(default_factory=dict)  # corrections in `running`

    @property
    def cost(self) -> float:
        return sum(entry.cost for entry in self.entries.values())

    def column(self, name: str) -> Floats:
        """One of `Entry`'s values, for every product."""
        return np.array([getattr(entry, name) for entry in self.entries.values()], dtype=float)


def planned_lots(active_plan: ActivePlan, demand: Mapping[str, float]) -> dict[Slot, float]:
    """What the first period's rules make of its demand. A product left out sells its forecast."""
    plant = active_plan.plant
    first = (lot for lot in active_plan.plan.lots if lot.period == plant.periods[0])
    forecast = dict(zip(plant.products, plant.forecast[:, 0].tolist(), strict=True))
    plain = settled(fold_first(first, plant, forecast | dict(demand)), plant)
    return {lot.slot: max(lot.constant, 0.0) for lot in plain}


def book(
    plant: Plant, active_plan: ActivePlan, demand: Floats, actuals: Actuals | None = None
) -> Booking:
    """Books the plant's first period, with one demand per product.

    `actuals` gives the corrections. A lot that is corrected to 0 also saves its setup. A count
    leaves what was lost as it is. Without actuals, as in a study, a lot makes no more than its
    components allow.
    """
    planned = planned_lots(active_plan, dict(zip(plant.products, demand.tolist(), strict=True)))
    actuals = actuals or Actuals({}, made=cut_to_components(plant, planned))
    quantities = actuals.lots_run(planned)
    places = {lot.slot: lot.position for lot in active_plan.plan.lots if lot.position}
    positions = as_run(plant, quantities, places, actuals.positions)
    lots = tuple(
        Lot(*slot, size, position=positions.get(slot)) for slot, size in quantities.items()
    )
    period = plant.window(0, 1)
    if actuals.received:
        period = replace(period, receipts=actuals.receipts(plant)[:, None])
    rules = Rules(period, Plan(lots))
    # Not `play`, which would round what was really made to the lot multiples.
    outcome = rules.outcome(demand[None, :, None], np.array([[*quantities.values()]], dtype=float))

    counted, received = actuals.closing_stock, period.receipts[:, 0]
    stock = np.array(list(map(counted.get, plant.products, outcome.stock[0, :, 0])))
    breach = stock - np.clip(stock, period.min_stock[:, 0], _ceiling(plant, active_plan))
    usual = transit.usually_still_due(plant, received)
    columns = {
        "forecast": period.forecast[:, 0],
        "low": period.low[:, 0],
        "high": period.high[:, 0],
        "demand": demand.astype(float),
        "opening_stock": plant.initial_stock,
        "closing_stock": stock,
        "counted": np.array([product in counted for product in plant.products]),
        "breach": np.where(np.abs(breach) > plant.stock_tolerance[:, 0], breach, 0.0),
        "holding_cost": period.holding_cost[:, 0] * np.maximum(stock, 0.0),
        "backlog_cost": period.backlog_cost[:, 0] * np.maximum(-stock, 0.0),
        "sent": (outcome.made - outcome.arrived)[0, :, 0],
        "due": plant.receipts[:, 0],
        "received": received,
        "still_due": np.array(list(map(actuals.still_due.get, plant.products, usual)), float),
    }
    played = ("made", "production_cost", "setup_cost", "lost", "lost_sale_cost", "used")
    columns |= {name: getattr(outcome, name)[0, :, 0] for name in played}
    rows = map(Entry, *(columns[name].tolist() for name in Entry._fields))
    entries = dict(zip(plant.products, rows, strict=True))
    told = planned, quantities, as_run(plant, planned, places, {}), positions
    return Booking(
        period=plant.periods[0],
        entries=entries,
        lots=tuple(
            Made._make((*slot[:3], *(one.get(slot) for one in told)))
            for slot in planned | quantities
        ),
        running=left_set_up(rules) | dict(actuals.set_up_for),
        cost_so_far=plant.cost_so_far + sum(entry.cost for entry in entries.values()),
        deliveries=tuple(transit.left_on_the_way(plant, columns["sent"], columns["still_due"])),
        set_up_for=dict(actuals.set_up_for),
    )


def _ceiling(plant: Plant, active_plan: ActivePlan) -> Floats:
    """Per product. A component's Max cover goes by what the plan's later lots use."""
    most, own = plant.max_stock[:, 0], active_plan.plant
    covered = plant.bill.is_component & np.isfinite(plant.max_cover)
    if not covered.any() or own.products != plant.products:
        return most
    return np.minimum(most, np.where(covered, audit(own, active_plan.plan).ceiling[:, 0], np.inf))


def advance(plant: Plant, booking: Booking, carried: ActivePlan | None = None) -> Plant:
    """The periods after the booked one; none at the end of the horizon.

    Pins follow the `carried` plan, in which they may have taken up an overhang.
    """
    rest = plant.window(1, None)
    pinned = fold_first(rest.pinned, plant, _demand(booking))
    if carried and plant.lot_multiple.any():
        constants = {lot.slot: lot.constant for lot in carried.plant.pinned}
        pinned = tuple(
            replace(one, constant=constants.get(one.slot, one.constant)) for one in pinned
        )
    # The plant's receipts hold what earlier periods left in transit already.
    return Opening().after(booking).applied_to(replace(rest, pinned=pinned))


def carry(active_plan: ActivePlan, booking: Booking) -> ActivePlan | None:
    """The rest of the plan, with the booked demand folded in; None if it covers nothing more."""
    if len(active_plan.plant.periods) == 1:
        return None
    plant = advance(active_plan.plant, booking)
    folded = _folded(active_plan, booking)
    lots = {lot.slot: lot for lot in settled(folded, active_plan.plant)}
    if plant.pinned and plant.lot_multiple.any():
        moved = {lot.slot: lots[lot.slot].constant for lot in folded if lot != lots[lot.slot]}
        pins = (replace(one, constant=moved.get(one.slot, one.constant)) for one in plant.pinned)
        plant = replace(plant, pinned=tuple(pins))
    rest = Plan(tuple(lot for lot in lots.values() if lot.period != booking.period))
    return replace(active_plan, plan=rest, plant=plant)


def overhangs(active_plan: ActivePlan, booking: Booking) -> dict[Slot, float]:
    """What `carry` takes off the constants of later lots, for what rounding has made ahead."""
    folded = _folded(active_plan, booking)
    return {
        before.slot: before.constant - after.constant
        for before, after in zip(folded, settled(folded, active_plan.plant), strict=True)
        if before != after and before.period != booking.period
    }


def _folded(active_plan: ActivePlan, booking: Booking) -> tuple[Lot, ...]:
    # A product that has left the data sold nothing.
    demand = dict.fromkeys(active_plan.plant.products, 0.0) | _demand(booking)
    return fold_first(active_plan.plan.lots, active_plan.plant, demand)


def _demand(booking: Booking) -> dict[str, float]:
    return {product: entry.demand for product, entry in booking.entries.items()}
