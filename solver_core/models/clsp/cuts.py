"""Inequalities that every CLSP plan keeps, and that make the LP of its model nearly tight.

They are the (l,S) inequalities of lot sizing, on the trajectory of high demand. They are mirrored
on the excess, which waits for a setup just as stock must last until one. Only those over short
windows of periods are listed: they are few, and do nearly all the work.
"""

from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, ranges, running_totals
from solver_core.domain.support import SINGLE_STAGE, knowing
from solver_core.models.clsp.networks import tie_extras_to_excess, tie_lots_to_need
from solver_core.models.lot_model import LotModel
from solver_core.models.solvers.linear import Linear

supports_cuts = knowing("CLSP", *SINGLE_STAGE, "lost_sale_cost")

LONGEST_WINDOW = 14
LONGEST_ROUNDED_WINDOW = 4


class Parts(NamedTuple):
    """The compact model's quantities that the cuts speak of."""

    largest: Linear  # per slot, as is `extra`
    extra: Linear
    demand: Floats  # products × periods, as are the next seven
    stock: Linear  # at that demand, as is `owed`
    spread: Linear
    owed: Linear
    any_setup: Linear
    certain: Flags  # there is a lot, whatever is decided
    undecided: Flags
    pinned: Floats  # what pinned lots make
    owes_at_end: Linear  # per product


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

    def __init__(self, model: LotModel, parts: Parts) -> None:
        plant, width = model.plant, model.plant.uncertainty_set.width
        self.model, self.parts = model, parts
        self.may_owe: Flags = np.broadcast_to(model.owes_ever[:, None], width.shape)
        self.may_wait: Flags = self.may_owe & ~model.loses[:, None]
        on_time = np.where(self.may_owe, 0.0, plant.min_stock)
        self.need, least_stock = plant.requirements(parts.demand, on_time)
        self.needed = running_totals(self.need)
        self.surplus = parts.stock + parts.owed - least_stock
        self.seen = np.pad(width, ((0, 0), (plant.lag, 0)))[:, : width.shape[1]]
        self.seen_so_far = running_totals(self.seen)
        self.waiting = parts.spread - plant.lag * width

    def add(self, networks: bool = False) -> None:
        """The cuts over short windows, or in their place the tighter and larger `networks`."""
        model, parts = self.model, self.parts
        if not parts.undecided.any():
            return
        self._lots_come_whole()
        reach = min(int(self._reach().max()) + 2, self.need.shape[1])
        if networks and model.goal.adaptive:
            tie_extras_to_excess(model, parts.extra, self.seen, reach)
        elif model.goal.adaptive:
            self._excess_waits_for_a_setup()
        if networks:
            plant = model.plant
            open_need, _ = plant.requirements(plant.high - parts.pinned, plant.min_net_stock)
            tie_lots_to_need(model, parts.largest, open_need, reach)
        if not networks or self.may_owe.any():
            self.add_for_stock_and_debt(parts.undecided)

    def add_for_stock_and_debt(self, starts: Flags | bool = False) -> None:
        """For products that may owe, and in windows that begin at `starts`.

        These hold at any demand. Below the highest they matter only where debt is a choice.
        """
        model, parts = self.model, self.parts
        # The share of a period's need that is made late. It is 0 where the period has a lot.
        late = model.program.variables(self.may_owe & ~parts.certain & (self.need > 0), upper=1)
        model.program.at_most(late + parts.any_setup, 1, self.may_owe & (self.need > 0))
        self._stock_lasts_until_a_setup(late, starts | self.may_owe)
        if model.loses.any():
            lost = parts.owed - parts.owed.previous()
            model.program.at_most(late * self.need, lost, model.loses[:, None] & late.has_variables)
        if self.may_wait.any():
            self._debt_waits_for_a_setup(late)

    def _reach(self) -> Ints:
        """Per product, the most periods that a lot is likely to cover: from its economic cycle."""
        plant = self.model.plant
        carrying = (plant.holding_cost * plant.high).mean(axis=1)
        setup = np.zeros(len(carrying))
        np.maximum.at(setup, plant.route_product, plant.setup_cost.mean(axis=1))
        cycle = np.sqrt(np.divide(2 * setup, carrying, out=0 * setup + 9, where=carrying > 0))
        return np.asarray(np.minimum(np.ceil(1.2 * cycle) + 1, LONGEST_WINDOW), dtype=int)

    def _windows(self, starts: Flags, ends: Flags) -> Windows:
        """Within reach, and without a certain lot: a shorter window would say as much."""
        product, first = np.nonzero(starts & ~self.parts.certain)
        stop = np.minimum(first + self._reach()[product], starts.shape[1])
        owner, last = ranges(first, stop)
        every = Windows(product[owner], first[owner], last)
        kept = ends[every.product, last] & (
            every.total(running_totals(self.parts.certain.astype(float))) == 0
        )
        return Windows._make(column[kept] for column in every)

    def _stock_lasts_until_a_setup(self, late: Linear, starts: Flags) -> None:
        """surplus[first − 1] ≥ Σ_u need[u] × (1 − late[u] − any[first] − … − any[u])."""
        windows = self._windows(starts, self.need > 0)
        window, cells = windows.cells()
        to_come = self.needed[cells[0], windows.last[window] + 1] - self.needed[cells]
        covered = self.parts.any_setup[cells] * to_come + late[cells] * self.need[cells]
        before = self.surplus.previous()[windows.product, windows.first]
        total = before + covered.total_by(window, before.shape)
        self.model.program.at_least(total, windows.total(self.needed))

    def _debt_waits_for_a_setup(self, late: Linear) -> None:
        """owed[last] ≥ Σ_u need[u] × (late[u] − any[u + 1] − … − any[last]).

        And what is late with no setup after it is owed at the end, which takes that mark as a lot
        takes its setup.
        """
        program, marks, periods = self.model.program, self.parts.any_setup, self.need.shape[1]
        windows = self._windows(self.may_wait & (self.need > 0), self.may_wait)
        window, cells = windows.cells()
        behind = self.needed[cells] - self.needed[cells[0], windows.first[window]]
        unserved = late[cells] * self.need[cells] - marks[cells] * behind
        owed = self.parts.owed[windows.product, windows.last]
        program.at_least(owed, unserved.total_by(window, owed.shape))

        product, period = np.nonzero(
            self.may_wait & (np.arange(periods) >= periods - LONGEST_WINDOW)
        )
        window, cells = Windows(product, period + 1, 0 * period + periods - 1).cells()
        later = marks[cells].total_by(window, product.shape) + self.parts.owes_at_end[product]
        program.at_most(late[product, period], later)
        owed, to_come = (
            self.parts.owed,
            self.needed[product, periods] - self.needed[product, period],
        )
        most = owed.previous()[product, period] + self.parts.owes_at_end[product] * to_come
        program.at_most(owed[product, -1], most, self.model.plant.min_stock[product, -1] < 0)

    def _excess_waits_for_a_setup(self) -> None:
        """waiting[last] ≥ Σ_u seen[u] × (1 − any[u] − … − any[last])."""
        windows = self._windows(self.seen > 0, self.parts.undecided)
        window, (product, period) = windows.cells()
        so_far = Windows(product, windows.first[window], period).total(self.seen_so_far)
        made_up = self.parts.any_setup[product, period] * so_far
        waiting = self.waiting[windows.product, windows.last]
        total = waiting + made_up.total_by(window, waiting.shape)
        self.model.program.at_least(total, windows.total(self.seen_so_far))

    def _lots_come_whole(self) -> None:
        """A need of 2.3 full lots takes three setups, or 0.3 of a lot in stock for each one fewer.

        This is mixed-integer rounding of `surplus[first − 1] + Σ limit × setup ≥ need`.
        """
        model, periods = self.model, self.need.shape[1]
        limit, full = model.subproblem.limit[model.slots], np.zeros(len(self.need))
        np.maximum.at(full, model.product, limit)
        product, first = np.nonzero(self.parts.undecided & (full < np.inf)[:, None])
        owner, last = ranges(first, np.minimum(first + LONGEST_ROUNDED_WINDOW, periods))
        windows = Windows(product[owner], first[owner], last)
        need = windows.total(self.needed) - windows.total(running_totals(self.parts.pinned))
        several = need > full[windows.product] * (1 + 1e-6)
        if not several.any():
            return
        (product, first, last), need = (column[several] for column in windows), need[several]
        count = np.ceil(need / full[product] - 1e-9)
        rest = np.minimum(need - (count - 1) * full[product], full[product])
        keys = model.product * periods + model.period
        order = np.argsort(keys)
        start, stop = (
            np.searchsorted(keys[order], product * periods + t) for t in (first, last + 1)
        )
        window, at = ranges(start, stop)
        worth = model.setup[order[at]] * np.minimum(limit[order[at]], rest[window])
        slack = self.surplus.previous()[product, first] + self.parts.owed[product, last]
        slack -= self.parts.owed.previous()[product, first] * model.loses[product]
        model.program.at_least(slack + worth.total_by(window, rest.shape), rest * count)
