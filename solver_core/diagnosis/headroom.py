"""How far each product's demand could run above the forecast before its supply gives out.

It is an estimate for ranking, and no guarantee: each product is taken to get all free hours and
spare components, and setups and minimum lots are left out.
"""

import numpy as np

from solver_core.domain.arrays import Floats, Ints, delayed, total_by
from solver_core.domain.result import Result

UNLIMITED = 1e40  # a supplier's output. Infinity would turn into NaN where it is delayed


def headroom(result: Result) -> tuple[Floats, Ints]:
    """Per product, that share of its demand and use, and the period in which it is least."""
    plant, played = result.plant, result.audit.scenarios
    spare = played.net_stock[1] - plant.min_stock.clip(0)
    hours = (plant.capacity - result.audit.forecast_load).clip(0)
    free = hours[plant.route_machine, plant.route_shift] * plant.rate[:, None]
    growth = plant.lot_limit.copy()
    for lot, size in zip(result.plan.lots, played.quantity[1].tolist(), strict=True):
        growth[plant.locate(lot.slot)] -= size
    for pin in plant.pinned:
        growth[plant.locate(pin.slot)] = 0.0
    by_route = np.minimum(free, growth).clip(0, UNLIMITED)
    more = total_by(plant.route_product, by_route, spare.shape).cumsum(axis=1)
    for links in reversed(list(plant.bill.downwards())):
        supply = (spare + delayed(more, plant.lead_time)).clip(0)
        np.minimum.at(more, links.parent, supply[links.child] / links.quantity[:, None].clip(1e-30))
    supply = spare + delayed(more, plant.lead_time)
    need = (plant.forecast + played.used[1]).cumsum(axis=1)
    needed = need > plant.stock_tolerance
    supply[np.abs(supply) <= plant.stock_tolerance] = 0.0
    shares = np.divide(
        supply, need, out=np.full(need.shape, np.inf), where=needed & (supply < UNLIMITED**0.5)
    )
    return shares.min(axis=1), shares.argmin(axis=1)
