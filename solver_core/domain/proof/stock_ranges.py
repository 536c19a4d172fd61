"""The lowest and the highest that each stock can be, for any demand in the uncertainty set."""

import numpy as np

from solver_core.domain.arrays import Floats, delayed
from solver_core.domain.proof.lost_sales import can_run_out, range_after_running_out
from solver_core.domain.proof.rules import Outcome, Rules, lost_so_far
from solver_core.domain.uncertainty import Slopes


class StockRanges:
    """Arrays are products × periods. `usual` is what each lot's rule gives at the forecast.

    `net` and `affine_range` are those of the net stock, before lots are rounded to multiples.
    """

    def __init__(self, rules: Rules, scenarios: Outcome, usual: Floats) -> None:
        self.rules, self.usual, plant = rules, usual, rules.plant
        self.net = scenarios.net_stock[1]
        # The most that rounding can add to a stock, and draw from it.
        self.added = self.drawn = np.zeros(self.net.shape)
        if rules.rounding.loose.any():
            self.net = rules.outcome(plant.forecast[None], usual[None]).net_stock[0]
            steps = rules.by_product(rules.rounding.most_overhang(len(usual))[None])[0]
            overhang = np.cumsum(steps, axis=1)
            self.added = delayed(overhang, plant.lead_time)
            self.drawn = plant.bill.links.used(overhang)
        below, above = plant.uncertainty_set.stock_swing(*rules.stock_terms)
        self.affine_range = self.net - below, self.net + above
        self.lowest_net = self.affine_range[0] - self.drawn
        self.running_out = can_run_out(plant, self.lowest_net)
        self.lowest, self.highest = self._with_losses()

    def _with_losses(self) -> tuple[Floats, Floats]:
        rules, plant = self.rules, self.rules.plant
        lowest, highest = self.lowest_net.copy(), self.affine_range[1].copy()
        for one, short in self.running_out.items():
            if plant.bill.is_component[one] or not rules.stands_alone[one]:
                least, most = 0 * lowest[one], highest[one] + lost_so_far(lowest[one])
            else:
                least, most = range_after_running_out(plant, rules.response(one, self.net), short)
            # An overhang can be sold where the rules alone would have lost the sale.
            lowest[one] = np.maximum(lowest[one], np.maximum(least - self.added[one], 0.0))
            highest[one] = np.maximum(highest[one], most)
        return lowest, highest + self.added

    def left_for_own_demand(self) -> Floats:
        """The least that is left once the period's lots have drawn their components.

        What is owed from earlier periods is served before them, and the period's own demand after.
        """
        plant, (slopes, holder) = self.rules.plant, self.rules.stock_terms
        demand = plant.uncertainty_set
        product, period = np.nonzero(plant.bill.is_component[:, None] & (demand.width > 0))
        if not len(product):
            return np.asarray(self.lowest_net + plant.forecast)
        # Each own demand is put back for its period, and taken out again in the next.
        back = Slopes(period, product, period, np.ones(len(product)))
        again = Slopes(period + 1, product, period, -back.value).pick(
            period + 1 < self.net.shape[1]
        )
        every = Slopes._make(map(np.concatenate, zip(slopes, back, again, strict=True)))
        below, _ = demand.stock_swing(every, np.concatenate([holder, product, again.product]))
        return np.asarray(self.net + plant.forecast - below - self.drawn)
