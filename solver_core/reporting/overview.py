"""A result summed up for the eye: its costs by kind, its lots by cell, its nearness to limits."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver_core.diagnosis.headroom import headroom
from solver_core.diagnosis.limits import set_by_cover
from solver_core.diagnosis.lots.purposes import Purposes
from solver_core.domain.arrays import Flags, Floats, total_by
from solver_core.domain.plant import Plant
from solver_core.domain.result import Result
from solver_core.reporting.lots.restating import Recipes
from solver_core.reporting.lots.timetable import Timetable, timetable

COST_HEADERS = ("Cost", "Low demand", "Forecast", "High demand")


def cost_parts(result: Result) -> dict[str, Floats]:
    """Per kind of cost: (all-low, forecast, all-high) × products × open periods."""
    played = result.audit.scenarios
    parts = {
        "Production": played.production_cost,
        "Setups": played.setup_cost,
        "Holding": played.holding_cost,
    }
    if np.isinf(result.plant.min_stock).any():
        parts["Backlog"] = played.backlog_cost
    if result.plant.loses_sales.any():
        parts["Lost sales"] = played.lost_sale_cost
    return parts


def cost_rows(result: Result) -> list[tuple[str, float, float, float]]:
    """The whole horizon's cost by kind, under `COST_HEADERS`. The last row is the total."""
    totals = {name: costs.sum(axis=(1, 2)) for name, costs in cost_parts(result).items()}
    if result.cost_so_far:
        totals["Closed periods"] = np.full(3, result.cost_so_far)
    totals["Total"] = np.sum(list(totals.values()), axis=0)
    return [(name, low, forecast, high) for name, (low, forecast, high) in totals.items()]


class MachineRun(NamedTuple):
    """A DLSP machine making one product without a break."""

    machine: int
    product: int
    first: int
    last: int
    quantity: float
    sets_up: bool


class LotGrid:
    """A plan's lots, summed to products × periods, at the forecast."""

    def __init__(self, result: Result) -> None:
        plant, lots = result.plant, result.plan.lots
        # `Rules` has these too, but reads every coefficient, which is too slow for a click.
        routes, periods = plant.route_index, plant.period_index
        route = np.array([routes[lot.product, lot.machine, lot.shift] for lot in lots], dtype=int)
        self.period = np.array([periods[lot.period] for lot in lots], dtype=int)
        self.product, self.machine = plant.route_product[route], plant.route_machine[route]
        self.quantity: Floats = result.audit.scenarios.quantity[1]
        self._position = np.array([lot.position or np.inf for lot in lots], dtype=float)
        self.changes = plant.sequencing.setups(route, self.period, self._position)
        self.result, self.route, self.sets_up = result, route, self.changes.needed
        self.bought: Flags = plant.is_supplier[self.machine]

        def by_cell(values: np.ndarray) -> Floats:
            return total_by((self.product, self.period), 1.0 * values, plant.forecast.shape)

        self.made = by_cell(self.quantity)
        self.lots = by_cell(np.ones(len(lots)))
        self.setups = by_cell(self.sets_up)
        self.overtime_lots = by_cell(plant.route_shift[route])

    @cached_property
    def timetable(self) -> Timetable:
        slots = self.route, self.period, self._position
        return timetable(self.result.plant, *slots, self.changes, self.quantity)

    @cached_property
    def recipes(self) -> Recipes:
        return Recipes(self.result.plant, self.result.plan.lots, self.route, self.period)

    @cached_property
    def purposes(self) -> Purposes:
        return Purposes(self.result, self.route, self.period)

    def setup_hours(self) -> Floats:
        """Machines × shifts × periods: the capacity that setups and changeovers take."""
        plant = self.result.plant
        where = self.machine, plant.route_shift[self.route], self.period
        return total_by(where, self.changes.time, plant.capacity.shape)

    def listed(self, chosen: Flags) -> list[int]:
        """The chosen lots' indices by period and machine, and then as they run."""
        order = self.timetable.order[chosen[self.timetable.order]]
        return list(order[np.argsort(self.period[order], kind="stable")].tolist())

    def lots_in(self, period: int, product: int | None = None) -> list[int]:
        """Indices into the plan's lots."""
        here = self.period == period
        if product is not None:
            here &= self.product == product
        return [int(index) for index in np.flatnonzero(here)]

    def runs(self) -> list[MachineRun]:
        """Those of the plant's own machines."""
        runs: list[MachineRun] = []
        for lot in self.timetable.order[~self.bought[self.timetable.order]].tolist():
            names = self.machine.item(lot), self.product.item(lot)
            period, quantity = self.period.item(lot), self.quantity.item(lot)
            goes_on = runs and runs[-1][:2] == names and runs[-1].last == period - 1
            if goes_on and not self.sets_up[lot]:
                runs[-1] = runs[-1]._replace(last=period, quantity=runs[-1].quantity + quantity)
            else:
                runs.append(MachineRun(*names, period, period, quantity, self.sets_up.item(lot)))
        return runs


def own_machines(plant: Plant) -> list[int]:
    """All but the suppliers, which have no load and no schedule."""
    return list(np.flatnonzero(~plant.is_supplier).tolist())


def ends_early(result: Result) -> bool:
    """Whether the plan may stop before the data does: at a Lookahead, or after one DLSP period."""
    plant = result.plant
    return bool(plant.lookahead) or (
        plant.setup_rule.whole_periods and result.options.method_for(plant) == "adaptive"
    )


def has_flows(plant: Plant) -> bool:
    """Whether any stock moves by more than its own lots and demand, in their own periods."""
    return bool(plant.components or plant.lead_time.any() or plant.receipts.any())


def stock_flows(result: Result, product: int) -> dict[str, Floats]:
    """What moves a product's stock at the forecast, by period. Rows that cannot apply are left out.

    Lots count when they arrive, so "Lots started" is for information.
    """
    plant, played = result.plant, result.audit.scenarios
    flows = {
        "Lots started": (played.made[1], plant.lead_time[product]),
        "Lots arriving": (played.arrived[1], True),
        "Receipts": (plant.receipts, plant.receipts[product].any()),
        "Used in products": (played.used[1], plant.bill.is_component[product]),
        "Demand": (plant.forecast, plant.high[product].any()),
    }
    return {name: values[product] for name, (values, applies) in flows.items() if applies}


class Margin(NamedTuple):
    """How near a product's stock can come to a limit, for any demand in the band."""

    product: int
    limit: str | None  # "min stock", "max stock", "max cover" or "component"; None if it has none
    room: float  # units to spare; negative where the limit can break
    period: int  # the first in which there is so little room
    headroom: float  # for more demand than the forecast, as a share of it: see `headroom`
    tightest: int  # the period in which that is least


def stock_margins(result: Result) -> list[Margin]:
    """First those that can break a limit or lose sales, for their size; then by least headroom.

    The room cannot rank the others: a cheap plan takes most products right to a limit.
    """
    plant, audit = result.plant, result.audit
    tolerance = plant.stock_tolerance
    below, above = audit.lowest_stock - plant.min_stock, audit.ceiling - audit.highest_stock
    below[plant.may_lose] = np.inf  # running out breaks no limit
    below = np.where(audit.missing > 0, np.minimum(below, -audit.missing), below)
    room = np.minimum(below, above)
    room[np.abs(room) <= tolerance] = 0.0
    least = room.min(axis=1)
    first = (room <= least[:, None] + tolerance).argmax(axis=1)
    spare, tightest = headroom(result)
    demand = plant.gross_high.mean(axis=1)
    lost = audit.most_lost[:, -1]
    scale = np.where(demand > 0, demand, 1.0)
    order = np.lexsort((tightest, spare, -lost / scale, least.clip(max=0) / scale))

    covered = set_by_cover(plant, audit)

    def margin(product: int) -> Margin:
        cell = product, int(first[product])
        nearer = "min stock" if below[cell] <= above[cell] else "max stock"
        if nearer == "min stock" and audit.missing[cell] > audit.below_min[cell]:
            nearer = "component"
        elif nearer == "max stock" and covered[cell]:
            nearer = "max cover"
        limit = nearer if np.isfinite(least[product]) else None
        return Margin(
            product,
            limit,
            least.item(product),
            cell[1],
            spare.item(product),
            tightest.item(product),
        )

    return [margin(product) for product in order.tolist()]
