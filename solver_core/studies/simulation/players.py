"""Plays one method against the scenarios: its first plan throughout, or plan after plan."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from threading import Event
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.closing_debt import debt_charge
from solver_core.domain.proof.rules import Rules
from solver_core.domain.proof.service import fill_rate
from solver_core.domain.result import NoPlanError, Result
from solver_core.horizon.active_plan import ActivePlan
from solver_core.horizon.booking import Booking, advance, book, carry
from solver_core.horizon.replanning import replan
from solver_core.studies.simulation.outcomes import Playthrough


class Played(NamedTuple):
    run: Playthrough
    lots: Plan  # as they were made: fixed quantities


@dataclass(frozen=True)
class KeptPlan:
    """One plan for the whole horizon, with the quantities that its rules give in a scenario."""

    lots: Sequence[Lot]
    quantities: Floats

    def play(self, plant: Plant, demand: Floats, stop: Event) -> Played | None:
        sizes = zip(self.lots, self.quantities.tolist(), strict=True)
        made = (Lot(*lot.slot, size, position=lot.position) for lot, size in sizes)
        return _played(plant, made, demand)


def kept_plans(plant: Plant, first: Result, demand: Floats) -> list[KeptPlan]:
    return [KeptPlan(first.plan.lots, one) for one in Rules(plant, first.plan).quantities(demand)]


def can_lack_components(plant: Plant, first: Result, demand: Floats) -> bool:
    """Whether some scenario leaves a component short. Its lots must then be booked one by one."""
    if not plant.components:
        return False
    short = Rules(plant, first.plan).play(demand).net_stock < -plant.stock_tolerance
    return bool(short[:, plant.bill.is_component].any())


@dataclass(frozen=True)
class Replanner:
    """Closes period after period as a project does. It plans in each, or when its plan runs out.

    A solve is handed only the demand seen so far.
    """

    options: Options
    budget: float | None
    each_period: bool
    decided: dict[int, ActivePlan | None]  # the plans made, by the number of periods seen

    def play(self, plant: Plant, demand: Floats, stop: Event) -> Played | None:
        """None if some period had no plan, or after a stop."""
        bookings = list(replace(self, decided=dict(self.decided)).close(plant, demand, stop))
        if len(bookings) < len(plant.periods):
            return None
        lots = (
            Lot(*lot[:3], booking.period, lot.quantity, position=lot.position)
            for booking in bookings
            for lot in booking.lots
            if lot.quantity is not None
        )
        return _played(plant, lots, demand)

    def close(self, plant: Plant, demand: Floats, stop: Event) -> Iterator[Booking]:
        """Makes every plan that these leading periods of demand decide, and books them."""
        sees_current = self.each_period and plant.lag == 0
        plant, active_plan = replace(plant, budget=self.budget), self.decided[0]
        for period in range(min(len(plant.periods), demand.shape[1] + 1 - sees_current)):
            if sees_current:
                plant = plant.with_known_demand(demand[:, period, None])
            if active_plan is None or self.each_period:
                active_plan = self._plan(period + sees_current, plant, active_plan, stop)
            if active_plan is None or stop.is_set() or period == demand.shape[1]:
                return
            booking = book(plant, active_plan, demand[:, period])
            yield booking
            active_plan = carry(active_plan, booking)
            plant = advance(plant, booking, active_plan)

    def _plan(
        self, seen: int, plant: Plant, previous: ActivePlan | None, stop: Event
    ) -> ActivePlan | None:
        if seen not in self.decided:
            try:
                self.decided[seen] = ActivePlan.of(replan(plant, self.options, previous, stop=stop))
            except NoPlanError:
                self.decided[seen] = None
        return self.decided[seen]


def replanners(
    plant: Plant, first: Result, demand: Floats, options: Options, each_period: bool, stop: Event
) -> list[Replanner]:
    """One per scenario. Searches differ with timing, so those that begin alike share solves."""
    options = replace(options, method=first.options.method)
    # In this order, the scenario that begins most like another is its neighbour.
    order = sorted(range(len(demand)), key=lambda index: demand[index].T.tobytes())
    made: dict[int, Replanner] = {}
    inherited: dict[int, ActivePlan | None] = {0: ActivePlan.of(first)}
    for index, following in zip(order, [*order[1:], None], strict=True):
        made[index] = Replanner(options, first.plant.budget, each_period, inherited)
        if following is not None:
            differs = (demand[index] != demand[following]).any(axis=0)
            shared = int(np.append(differs, True).argmax())
            deque(made[index].close(plant, demand[index, :, :shared], stop), maxlen=0)
            inherited = {seen: plan for seen, plan in inherited.items() if seen <= shared}
    return [made[index] for index in range(len(demand))]


def _played(plant: Plant, made: Iterable[Lot], demand: Floats) -> Played:
    lots = Plan(tuple(made))
    outcome = Rules(plant, lots).play(demand[None])
    charge = float(debt_charge(plant, outcome.stock[0, :, -1]).sum())
    run = Playthrough(
        cost=plant.cost_so_far + float(outcome.cost.sum()) + charge,
        production_cost=float(outcome.production_cost.sum()),
        setup_cost=float(outcome.setup_cost.sum()),
        holding_cost=float(outcome.holding_cost.sum()),
        backlog_cost=float(outcome.backlog_cost.sum()) + charge,
        lost_sale_cost=float(outcome.lost_sale_cost.sum()),
        violations=int(outcome.violated.sum()),
        # What was already owed is not counted again.
        shortage=float(np.minimum(outcome.shortage[0], demand).sum()),
        fill_rate=fill_rate(demand, outcome.stock[0], outcome.lost[0]),
        stock=outcome.stock[0],
        made=outcome.made[0],
        lost=outcome.lost[0],
        violated=outcome.violated[0],
    )
    return Played(run, lots)
