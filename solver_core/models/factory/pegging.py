"""The tightest cuts for a multi-level plant in which nothing may be late. They are for its bound.

Echelon cuts let stock that has gone into one parent count towards another's need. Here each unit
of a component is pegged to one path up the bill, and each path has cuts of its own. All of them
share one variable for "no setup from this period to that".
"""

import numpy as np

from solver_core.domain.arrays import Floats, Ints, ahead, ranges
from solver_core.models.clsp.compact import CompactModel
from solver_core.models.clsp.cuts import Cuts
from solver_core.models.lot_model import LotModel
from solver_core.models.solvers.linear import Linear

LONGEST_WINDOW = 8
MOST_PATHS = 3  # per product, in all


def supports(model: LotModel) -> bool:
    plant = model.plant
    ruled = any(lot.is_rule for lot in plant.pinned)
    unknown = plant.setup_rule.carries_over or model.owes_ever.any() or ruled
    return bool(plant.components) and not unknown


class Pegging:
    def __init__(self, model: CompactModel) -> None:
        self.model, self.cuts = model, Cuts(model, model.parts)
        count, self.periods = model.plant.low.shape
        product, first, span = np.indices((count, self.periods, LONGEST_WINDOW))
        self.first, self.span, last = first[0], span[0], first + span
        wanted = (last < self.periods) & (span < self.cuts.reach()[:, None, None])
        self.idle = model.program.variables(wanted)
        setup = model.any_setup[product, np.minimum(last, self.periods - 1)]
        model.program.at_least(self.idle, self.idle.previous(1.0) - setup, wanted)

    def add(self) -> None:
        model, cuts, plant = self.model, self.cuts, self.model.plant
        cuts.lots_come_whole()
        product, rows = np.arange(len(plant.products)), np.arange(self.periods)
        self._stock_lasts(product, cuts.surplus, cuts.need, rows >= 0)
        self._excess_waits(product, cuts.waiting, cuts.seen)

        product = np.flatnonzero(~plant.bill.is_component)
        surplus, need = cuts.surplus[product], cuts.need[product]
        waiting, seen = cuts.waiting[product], cuts.seen[product]
        links, paths = plant.bill.links.pick(np.argsort(plant.bill.links.parent)), 0
        pegged_stock = pegged_excess = Linear.of(np.zeros(plant.low.shape))
        while True:
            path, link = ranges(*(np.searchsorted(links.parent, product + one) for one in (0, 1)))
            if not len(path) or (paths := paths + len(path)) > MOST_PATHS * len(plant.products):
                break
            each, lead = links.quantity[link, None], plant.lead_time[product[path]]
            product, path = links.child[link], path[:, None]
            stock, excess = self._share(product, True), self._share(product, model.goal.adaptive)
            surplus = stock + surplus[path, np.minimum(rows + lead[:, None], rows[-1])] * each
            need = np.diff(ahead(np.cumsum(need[path[:, 0]], axis=1), lead), prepend=0.0) * each
            source = rows + (lead - plant.lead_time[product])[:, None]
            cells = path, source.clip(0, rows[-1])
            waiting = excess + waiting[cells] * (each * (source >= 0))
            seen = seen[cells] * each * (cells[1] == source)
            self._stock_lasts(product, surplus, need, rows > 0)
            self._excess_waits(product, waiting, seen)
            cells = np.repeat(product, self.periods), np.tile(rows, len(product))
            pegged_stock += stock.total_by(cells, plant.low.shape)
            pegged_excess += excess.total_by(cells, plant.low.shape)
        there = model.stocks.lowest + plant.awaited
        model.program.at_most(pegged_stock, there, pegged_stock.has_variables)
        model.program.at_most(pegged_excess, model.waiting, pegged_excess.has_variables)

    def _share(self, product: Ints, wanted: bool) -> Linear:
        cells = np.full((len(product), self.periods), wanted)
        return self.model.program.variables(cells, unit=self.model.unit[product])

    def _stock_lasts(self, product: Ints, surplus: Linear, need: Floats, rows: np.ndarray) -> None:
        """surplus[first − 1] ≥ Σ_u need[u] × (no setup from first to u)."""
        later = np.pad(need, ((0, 0), (0, LONGEST_WINDOW)))[:, self.first + self.span]
        self.model.program.at_least(surplus.previous(), (self.idle[product] * later).sum(), rows)

    def _excess_waits(self, product: Ints, waiting: Linear, seen: Floats) -> None:
        """waiting[last] ≥ Σ_u seen[u] × (no setup from u to last)."""
        if self.model.goal.adaptive:
            source = self.first - self.span
            idle = self.idle[product[:, None, None], source.clip(0), self.span]
            earlier = seen[:, source.clip(0)] * (source >= 0)
            self.model.program.at_least(waiting, (idle * earlier).sum())
