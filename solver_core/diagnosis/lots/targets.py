"""Finds the periods in which a product's rules come to "bring stock up to a level"."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant


class Target(NamedTuple):
    """The stock to reach. It counts earlier lots on their way, and what is owed as negative."""

    level: float
    closing: bool  # after the period's demand and receipts. If not, before them


def stock_targets(plant: Plant, product: int, lots: Iterable[Lot]) -> dict[int, Target]:
    """By period with a lot, where the product's `lots` reach one level for any demand in the band.

    They do if the lots so far have made up for all of the demand seen, unit for unit.
    """
    if plant.bill.is_component[product] or plant.may_lose[product]:
        return {}  # more than its own demand moves its stock, or less
    by_period: dict[int, list[Lot]] = {}
    for lot in lots:
        by_period.setdefault(plant.period_index[lot.period], []).append(lot)
    forecast, width = plant.forecast[product], plant.high[product] - plant.low[product]
    shares, total = np.zeros(len(forecast)), plant.initial_stock.item(product)
    targets: dict[int, Target] = {}
    for period, own in sorted(by_period.items()):
        for lot in own:
            if lot.terms:
                return targets
            total += lot.constant
            for label, share in lot.coefficients.items():
                shares[plant.period_index[label]] += share
        for seen in range(period, period + 2 - plant.lag):
            unmatched = shares - (np.arange(len(shares)) < seen)
            if np.abs(unmatched) @ width <= plant.stock_tolerance.item(product):
                level = total + unmatched @ forecast + plant.receipts[product, :seen].sum()
                targets[period] = Target(float(level), closing=seen > period)
                break
    return targets
