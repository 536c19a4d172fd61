"""Inequalities that every CLSP plan keeps, and that make the LP of its model nearly tight.

They are the (l,S) inequalities of lot sizing, on the trajectory of high demand. They are mirrored
on the excess, which waits for a setup just as stock must last until one. Only those over short
windows of periods are listed: they are few, and do nearly all the work.

A component's are on its echelon stock: its output so far, against all that its parents' needs call
for. Its own stock would say little, since its parents' lots can move.
"""

from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, delayed, ranges, running_totals
from solver_core.domain.factory.netting import net_requirements
from solver_core.domain.support import FACTORY, SINGLE_STAGE, TIES, knowing
from solver_core.models.clsp.networks import tie_extras_to_excess, tie_lots_to_need
from solver_core.models.factory.components import drawn, shifted
from solver_core.models.lot_model import LotModel
from solver_core.models.solvers.linear import Linear

supports_cuts = knowing("CLSP", *SINGLE_STAGE, *FACTORY, *TIES, "lost_sale_cost")

LONGEST_WINDOW = 14
LONGEST_ROUNDED_WINDOW = 4


class Parts(NamedTuple):
    """The compact model's quantities that the cuts speak of."""

    largest: Linear  # per slot, as is `extra`
    extra: Linear
    demand: Floats  # products × periods, as are the next three
    stock: Linear  # at that demand, as is `owed`
    waiting: Linear
    owed: Linear
    pinned: Floats  # what pinned lots deliver at low, forecast and high demand
    owes_at_end: Linear  # per product
    start_ups: tuple[Linear, Linear] | None = None  # where setups carry over: see `Sequences`


class Windows(NamedTuple):
    """Runs of periods `first..last`, each of one product."""

    product: Ints
    first: Ints
    last: Ints

    def cells(self) -> tuple[Ints, tuple[Ints, Ints]]:
        """Every period of every window: its window's number, and its product and period."""
        window, period = ranges(self.first, self.last + 1)
        return window, (self.product[window], period)

    def total(self, running: Floats) -> Floats:
        return running[self.product, self.last + 1] - running[self.product, self.first]


class Cuts:
    """`need` is the latest output that the demand allows, and `surplus` the output ahead of it.

    `seen` is the excess that a period's lots are the first to see, and `waiting` what has been
    seen but not made up.
    """

    def __init__(self, model: LotModel, parts: Parts, at_high: bool = True) -> None:
        """Only the cuts `at_high` demand speak of components."""
        plant, width = model.plant, model.plant.uncertainty_set.width
        self.model, self.parts, is_part = model, parts, plant.bill.is_component
        owes = (
            plant.bill.exploded(model.owes_ever[:, None].astype(float)) > 0
        )  # itself, or through a parent
        self.may_owe: Flags = np.broadcast_to(owes & (at_high | ~is_part[:, None]), width.shape)
        self.loses = model.loses & ~is_part
        self.may_wait: Flags = self.may_owe & ~self.loses[:, None]
        on_time = np.where(owes, -plant.awaited, plant.min_stock)
        # A pinned rule's overhang is not in the trajectories.
        whole = ~owes[:, 0] & (parts.pinned[2] == parts.pinned[0]).all()
        self.need = net_requirements(plant, parts.demand, on_time, rounding=whole)
        self.needed = running_totals(self.need)
        self.seen = delayed(plant.bill.exploded(width), plant.lag + plant.lead_time)
        self.seen_so_far = running_totals(self.seen)
        self.owed, self.waiting = parts.owed, parts.waiting
        drawn_so_far = (
            np.cumsum(parts.demand - plant.receipts, axis=1) - plant.initial_stock[:, None]
        )
        ahead = parts.stock - (self.needed[:, 1:] - drawn_so_far)
        if plant.components and at_high and model.undecided.any():
            ahead = self._with_echelons(ahead)
        self.surplus = ahead + self.owed

    def _with_echelons(self, ahead: Linear) -> Linear:
        """Puts in each component's output against its need, and its parents' debts and excess."""
        model, parts, plant = self.model, self.parts, self.model.plant
        is_part, (_, periods) = plant.bill.is_component[:, None], plant.low.shape
        due = np.minimum(np.arange(periods) + plant.lead_time[:, None], periods - 1)
        for links in plant.bill.downwards():
            self.owed += drawn(links, self.owed[np.arange(len(due))[:, None], due])
        waiting = self.seen - (parts.pinned[2] - parts.pinned[0]) - model.by_cell(parts.extra)
        self.waiting = self.waiting * ~is_part + model.program.running_sum(
            waiting * is_part, model.unit
        )
        output = model.by_cell(parts.largest) + (parts.pinned[2] - self.need)
        return ahead * ~is_part + model.program.running_sum(output * is_part, model.unit)

    def add(self, networks: bool = False) -> None:
        """The cuts over short windows, or in their place the tighter and larger `networks`."""
        model, parts = self.model, self.parts
        if not model.undecided.any():
            return
        self.lots_come_whole()
        reach = min(int(self.reach().max()) + 2, self.need.shape[1])
        if networks and model.goal.adaptive:
            tie_extras_to_excess(model, parts.extra, self.seen, reach)
        elif model.goal.adaptive:
            self._excess_waits_for_a_setup()
        if networks:
            plant = model.plant
            open_need, _ = plant.requirements(plant.high - parts.pinned[2], plant.min_net_stock)
            tie_lots_to_need(model, parts.largest, open_need, reach)
        if not networks or self.may_owe.any():
            self.add_for_stock_and_debt(model.undecided)

    def add_for_stock_and_debt(self, starts: Flags | bool = False) -> None:
        """For products that may owe, and in windows that begin at `starts`.

        These hold at any demand. Below the highest they matter only where debt is a choice.
        """
        model, parts = self.model, self.parts
        # The share of a period's need that is made late. It is 0 where the period has a lot.
        late = model.program.variables(self.may_owe & ~model.certain & (self.need > 0), upper=1)
        model.program.at_most(late + model.any_setup, 1, self.may_owe & (self.need > 0))
        self._stock_lasts_until_a_setup(late, starts | self.may_owe)
        if self.loses.any():
            lost = parts.owed - parts.owed.previous()
            model.program.at_most(late * self.need, lost, self.loses[:, None] & late.has_variables)
        if self.may_wait.any():
            self._debt_waits_for_a_setup(late)

    def reach(self) -> Ints:
        """Per product, the most periods that a lot is likely to cover: from its economic cycle."""
        plant = self.model.plant
        carrying = (plant.holding_cost * plant.gross_high).mean(axis=1)
        setup, costs = np.zeros(len(carrying)), plant.setup_cost.mean(axis=1)
        if plant.changeovers:
            costs = plant.sequencing.extremes(np.maximum)[1]
        np.maximum.at(setup, plant.route_product, costs)
        if plant.components:
            # Holding a product in place of its components costs only the difference.
            added = plant.holding_cost - plant.bill.links.contained(plant.holding_cost)
            carrying = np.maximum((added * plant.gross_high).mean(axis=1), carrying / 4)
        cycle = np.sqrt(np.divide(2 * setup, carrying, out=0 * setup + 9, where=carrying > 0))
        return np.asarray(np.minimum(np.ceil(1.2 * cycle) + 1, LONGEST_WINDOW), dtype=int)

    def _windows(self, starts: Flags, ends: Flags) -> Windows:
        """Within reach, and without a certain lot: a shorter window would say as much."""
        product, first = np.nonzero(starts & ~self.model.certain)
        stop = np.minimum(first + self.reach()[product], starts.shape[1])
        owner, last = ranges(first, stop)
        every = Windows(product[owner], first[owner], last)
        kept = ends[every.product, last] & (
            every.total(running_totals(self.model.certain.astype(float))) == 0
        )
        return Windows._make(column[kept] for column in every)

    def _stock_lasts_until_a_setup(self, late: Linear, starts: Flags) -> None:
        """surplus[first − 1] ≥ Σ_u need[u] × (1 − late[u] − any[first] − … − any[u]).

        Where setups carry over, being ready in the first period and start-ups after it take the
        place of `any`.
        """
        windows = self._windows(starts, self.need > 0)
        window, cells = windows.cells()
        to_come = self.needed[cells[0], windows.last[window] + 1] - self.needed[cells]
        marks = self.model.any_setup[cells]
        if self.parts.start_ups:
            lead = self.model.plant.lead_time
            ready, started = (shifted(one, lead)[cells] for one in self.parts.start_ups)
            first = (cells[1] == windows.first[window]) | (cells[1] == lead[cells[0]])
            marks = ready * first + started * ~first
        covered = marks * to_come + late[cells] * self.need[cells]
        before = self.surplus.previous()[windows.product, windows.first]
        total = before + covered.total_by(window, before.shape)
        self.model.program.at_least(total, windows.total(self.needed))

    def _debt_waits_for_a_setup(self, late: Linear) -> None:
        """owed[last] ≥ Σ_u need[u] × (late[u] − any[u + 1] − … − any[last]).

        And what is late with no setup after it is owed at the end, which takes that mark as a lot
        takes its setup.
        """
        program, marks, periods = self.model.program, self.model.any_setup, self.need.shape[1]
        windows = self._windows(self.may_wait & (self.need > 0), self.may_wait)
        window, cells = windows.cells()
        behind = self.needed[cells] - self.needed[cells[0], windows.first[window]]
        unserved = late[cells] * self.need[cells] - marks[cells] * behind
        owed = self.owed[windows.product, windows.last]
        program.at_least(owed, unserved.total_by(window, owed.shape))

        sold = self.may_wait & ~self.model.plant.bill.is_component[:, None]
        product, period = np.nonzero(sold & (np.arange(periods) >= periods - LONGEST_WINDOW))
        window, cells = Windows(product, period + 1, 0 * period + periods - 1).cells()
        later = marks[cells].total_by(window, product.shape) + self.parts.owes_at_end[product]
        program.at_most(late[product, period], later)
        owed, to_come = (
            self.owed,
            self.needed[product, periods] - self.needed[product, period],
        )
        most = owed.previous()[product, period] + self.parts.owes_at_end[product] * to_come
        program.at_most(owed[product, -1], most, self.model.plant.min_stock[product, -1] < 0)

    def _excess_waits_for_a_setup(self) -> None:
        """waiting[last] ≥ Σ_u seen[u] × (1 − any[u] − … − any[last])."""
        windows = self._windows(self.seen > 0, self.model.undecided)
        window, (product, period) = windows.cells()
        so_far = Windows(product, windows.first[window], period).total(self.seen_so_far)
        made_up = self.model.any_setup[product, period] * so_far
        waiting = self.waiting[windows.product, windows.last]
        total = waiting + made_up.total_by(window, waiting.shape)
        self.model.program.at_least(total, windows.total(self.seen_so_far))

    def lots_come_whole(self) -> None:
        """A need of 2.3 full lots takes three setups, or 0.3 of a lot in stock for each one fewer.

        This is mixed-integer rounding of `surplus[first − 1] + Σ limit × setup ≥ need`.
        """
        model, periods = self.model, self.need.shape[1]
        limit, full = model.subproblem.limit[model.slots], np.zeros(len(self.need))
        np.maximum.at(full, model.product, limit)
        product, first = np.nonzero(self.model.undecided & (full < np.inf)[:, None])
        owner, last = ranges(first, np.minimum(first + LONGEST_ROUNDED_WINDOW, periods))
        windows = Windows(product[owner], first[owner], last)
        need = windows.total(self.needed) - windows.total(running_totals(self.parts.pinned[2]))
        several = need > full[windows.product] * (1 + 1e-6)
        if not several.any():
            return
        (product, first, last), need = (column[several] for column in windows), need[several]
        count = np.ceil(need / full[product] - 1e-9)
        rest = np.minimum(need - (count - 1) * full[product], full[product])
        keys = model.product * periods + np.minimum(model.arrival, periods - 1)
        order = np.argsort(keys)
        start, stop = (
            np.searchsorted(keys[order], product * periods + t) for t in (first, last + 1)
        )
        window, at = ranges(start, stop)
        worth = model.setup[order[at]] * np.minimum(limit[order[at]], rest[window])
        slack = self.surplus.previous()[product, first] + self.owed[product, last]
        slack -= self.owed.previous()[product, first] * self.loses[product]
        model.program.at_least(slack + worth.total_by(window, rest.shape), rest * count)
