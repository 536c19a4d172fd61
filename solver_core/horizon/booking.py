"""Books one period, and carries stock, machine state and cost into the next."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.plan import Lot, Plan, Slot
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Rules
from solver_core.horizon.active_plan import ActivePlan, fold_first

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
    counted: bool  # the closing stock is a count, not opening + made − demand
    breach: float  # units above the maximum stock (+) or below the minimum (−)
    production_cost: float
    setup_cost: float
    holding_cost: float
    backlog_cost: float
    lost: float = 0.0  # demand that the opening stock and the lots did not meet, and is not owed
    lost_sale_cost: float = 0.0

    @property
    def calculated_stock(self) -> float:
        """What the closing stock is if it is not counted."""
        return self.opening_stock + self.made - self.demand + self.lost

    @property
    def count_is_far_off(self) -> bool:
        """Whether the count is further from the calculated stock than scrap or miscounts go."""
        scale = max(abs(self.calculated_stock), self.made, self.demand)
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


@dataclass(frozen=True)
class Opening:
    """What closed periods hand to the first open one. Names that it lacks keep the tables' own."""

    stock: Mapping[str, float] = field(default_factory=dict)
    running: Mapping[str, str | None] = field(default_factory=dict)  # DLSP: machine → product
    cost_so_far: float = 0.0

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
        )


@dataclass(frozen=True)
class Booking:
    """What happened in a period, and what it cost. No later edit changes it."""

    period: str
    entries: Mapping[str, Entry]  # by product, in plant order
    lots: tuple[Made, ...]
    running: Mapping[str, str | None]
    cost_so_far: float  # this period included

    @property
    def cost(self) -> float:
        return sum(entry.cost for entry in self.entries.values())

    @property
    def handed_on(self) -> Opening:
        stock = {product: entry.closing_stock for product, entry in self.entries.items()}
        return Opening(stock, self.running, self.cost_so_far)

    def column(self, name: str) -> Floats:
        """One of `Entry`'s values, for every product."""
        return np.array([getattr(entry, name) for entry in self.entries.values()], dtype=float)


def planned_lots(active_plan: ActivePlan, demand: Mapping[str, float]) -> dict[Slot, float]:
    """What the first period's rules make of its demand. A product left out sells its forecast."""
    plant = active_plan.plant
    first = (lot for lot in active_plan.plan.lots if lot.period == plant.periods[0])
    forecast = dict(zip(plant.products, plant.forecast[:, 0].tolist(), strict=True))
    plain = fold_first(first, plant, forecast | dict(demand))
    return {lot.slot: max(lot.constant, 0.0) for lot in plain}


def book(
    plant: Plant,
    active_plan: ActivePlan,
    demand: Floats,
    made: Mapping[Slot, float] | None = None,
    counted: Mapping[str, float] | None = None,
) -> Booking:
    """Books the plant's first period, with one demand per product.

    `made` corrects or adds lots; a correction to 0 also saves the setup. `counted` replaces
    closing stocks, and leaves what was lost as it is.
    """
    made, counted = made or {}, counted or {}
    period = plant.window(0, 1)
    planned = planned_lots(active_plan, dict(zip(plant.products, demand.tolist(), strict=True)))
    quantities = {
        slot: quantity
        for slot, quantity in (planned | dict(made)).items()
        if quantity > 0 or slot not in made
    }
    lots = tuple(Lot(*slot, quantity) for slot, quantity in quantities.items())
    outcome = Rules(period, Plan(lots)).play(demand[None, :, None])
    stock = np.array(list(map(counted.get, plant.products, outcome.stock[0, :, 0])))
    breach = stock - np.clip(stock, period.min_stock[:, 0], period.max_stock[:, 0])
    columns = (
        period.forecast[:, 0],
        period.low[:, 0],
        period.high[:, 0],
        demand.astype(float),
        plant.initial_stock,
        outcome.made[0, :, 0],
        stock,
        np.array([product in counted for product in plant.products]),
        np.where(np.abs(breach) > plant.stock_tolerance[:, 0], breach, 0.0),
        outcome.production_cost[0, :, 0],
        outcome.setup_cost[0, :, 0],
        period.holding_cost[:, 0] * np.maximum(stock, 0.0),
        period.backlog_cost[:, 0] * np.maximum(-stock, 0.0),
        outcome.lost[0, :, 0],
        outcome.lost_sale_cost[0, :, 0],
    )
    entries = dict(zip(plant.products, map(Entry, *(c.tolist() for c in columns)), strict=True))
    return Booking(
        period=plant.periods[0],
        entries=entries,
        lots=tuple(
            Made(*slot[:3], planned.get(slot), quantities.get(slot))
            for slot in planned | quantities
        ),
        running=_running(plant, lots),
        cost_so_far=plant.cost_so_far + sum(entry.cost for entry in entries.values()),
    )


def _running(plant: Plant, lots: Iterable[Lot]) -> dict[str, str | None]:
    if not plant.setup_rule.carries_over:
        return {}
    return dict.fromkeys(plant.machines) | {lot.machine: lot.product for lot in lots}


def advance(plant: Plant, booking: Booking) -> Plant:
    """The periods after the booked one; none at the end of the horizon."""
    rest = plant.window(1, None)
    pinned = fold_first(rest.pinned, plant, _demand(booking))
    return booking.handed_on.applied_to(replace(rest, pinned=pinned))


def carry(active_plan: ActivePlan, booking: Booking) -> ActivePlan | None:
    """The rest of the plan, with the booked demand folded in; None if it covers nothing more."""
    if len(active_plan.plant.periods) == 1:
        return None
    # A product that has left the data sold nothing.
    demand = dict.fromkeys(active_plan.plant.products, 0.0) | _demand(booking)
    lots = fold_first(active_plan.plan.lots, active_plan.plant, demand)
    rest = Plan(tuple(lot for lot in lots if lot.period != booking.period))
    return replace(active_plan, plan=rest, plant=advance(active_plan.plant, booking))


def _demand(booking: Booking) -> dict[str, float]:
    return {product: entry.demand for product, entry in booking.entries.items()}
