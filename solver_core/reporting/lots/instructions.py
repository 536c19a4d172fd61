"""A product's rule for a period, worded once for all of its machines."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from solver_core.diagnosis.lots.targets import Target, stock_targets
from solver_core.domain.plan import Lot
from solver_core.reporting.figures import Figures
from solver_core.reporting.lots.restating import Recipe
from solver_core.reporting.lots.rule_words import RuleWords
from solver_core.reporting.overview import LotGrid


class Instructions:
    def __init__(self, grid: LotGrid, figures: Figures) -> None:
        self._grid, self._figures = grid, figures
        self._plant, self._audit = grid.result.plant, grid.result.audit
        self._lots = grid.result.plan.lots

    def of(self, index: int) -> str:
        """For the lot's product and period. Empty where the lot's own rule says it best."""
        grid, lot = self._grid, self._lots[index]
        if not lot.is_rule:
            return ""
        product, period = grid.product.item(index), grid.period.item(index)
        together = grid.lots_in(period, product)
        so_far = np.flatnonzero((grid.product == product) & (grid.period <= period))
        lots = (self._lots[at] for at in so_far)
        target = stock_targets(self._plant, product, lots).get(period)
        if len(together) == 1:
            copies_demand = not lot.constant and list(lot.coefficients.values()) == [1]
            return self._to_reach(target, lot) if target and not copies_demand else ""
        total = self._to_reach(target, lot) if target else self._in_all(together)
        return f"All lots together: {total} {self._shared_out(together)}"

    def _to_reach(self, target: Target, lot: Lot) -> str:
        plant, product = self._plant, self._plant.product_index[lot.product]
        multiple, unit = plant.lot_multiple[product], plant.units.get(lot.product, "")
        # A rounded level could tip the lot into another batch.
        level = self._figures.rough(target.level, unit, whole_from=np.inf if multiple else 1000)
        words = f"Bring stock up to {level}"
        if target.closing:
            words = f"Make enough to end {lot.period} with a stock of {level}"
        if plant.lead_time[product]:
            words += ", counting this lot and earlier ones on their way"
        if not target.closing and plant.receipts[product, plant.period_index[lot.period]]:
            words += ", before this period's receipts"
        if self._audit.lowest_stock[product].min() < -plant.stock_tolerance.item(product):
            words += ", net of what is owed"
        if multiple:
            words += f", rounding up to batches of {self._figures.quantity(multiple)}"
        return f"{words}."

    def _in_all(self, lots: list[int]) -> str:
        # In the order in which a multiple rounds them.
        grid = self._grid
        lots = sorted(lots, key=lambda at: (self._lots[at].shift, grid.machine[at]))
        by_use, plain = (
            _sum([recipe(at) for at in lots])
            for recipe in (grid.recipes.by_use, grid.recipes.plain)
        )
        whole = replace(self._lots[lots[0]], coefficients=plain.own, terms=plain.terms)
        return RuleWords(self._plant, self._figures).sentence(whole, by_use, plain)

    def _shared_out(self, lots: list[int]) -> str:
        """Any split within the ranges keeps the limits. Cheapest first keeps the cost, too."""
        grid, audit, quantity = self._grid, self._audit, self._figures.quantity
        ranges = []
        for at in sorted(
            lots, key=lambda at: self._plant.unit_cost[grid.route[at], grid.period[at]]
        ):
            lot = self._lots[at]
            ends = dict.fromkeys(map(quantity, (audit.smallest_lot[at], audit.largest_lot[at])))
            overtime = " in overtime" * (lot.shift == "overtime")
            ranges.append(f"{lot.machine}{overtime} {' to '.join(ends)}")
        return f"Give each its least, then fill in turn: {'; '.join(ranges)}."


def _sum(recipes: list[Recipe]) -> Recipe:
    return Recipe(
        sum(one.constant for one in recipes),
        _added(one.own for one in recipes),
        tuple(term for one in recipes for term in one.terms),
        _added(one.used for one in recipes),
        any(one.unrounded for one in recipes),
        recipes[0].follows_round_up,
    )


def _added(shares: Iterable[Mapping[str, float]]) -> dict[str, float]:
    total: dict[str, float] = defaultdict(float)
    for one in shares:
        for period, share in one.items():
            total[period] += share
    return {period: share for period, share in total.items() if abs(share) > 1e-12}
