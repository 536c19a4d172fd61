"""How a plan that cannot cover the whole band is judged: layer by layer, from the forecast out.

Stock is affine in demand, so at a share `s` of every half-width it lies `s` of the way from its
value at the forecast to its extreme. Where sales are lost, a shortage is that of the net stock.
"""

from dataclasses import dataclass

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit

LAYERS = (0.0, 0.25, 0.5, 0.75, 1.0)  # shares of every half-width
LAYER_RATIO = 8.0  # a breach counts this much more than one in the next layer out
UNMET_WEIGHT = 3.0  # unmet demand counts this much, on top of the minimum stock that it breaks
# A product starves where more than this share of its forecast so far is unmet. That part counts
# this much on top, so that an overloaded plant spreads its shortage.
STARVED_SHARE, STARVED_WEIGHT = 0.5, 7.0


@dataclass(frozen=True)
class Elastic:
    """Lets a model break stock limits, and count the breaches in these layers."""

    layers: tuple[float, ...] = LAYERS
    kept: float | None = None  # the share of the band for which every limit must still hold

    @property
    def prices(self) -> Floats:
        return LAYER_RATIO ** np.arange(len(self.layers), dtype=float)[::-1]


def hours_per_unit(plant: Plant) -> Floats:
    """Per product, what a unit counts: its hours, so that none starves for being slow to make."""
    fastest = np.zeros(len(plant.products))
    np.maximum.at(fastest, plant.route_product, plant.rate)
    return np.asarray(1 / np.where(fastest > 0, fastest, 1.0))


def breach_weights(plant: Plant) -> Floats:
    """Products × periods: what one unit beyond a limit counts.

    An early breach counts more, since a replan can still mend a later one.
    """
    return np.outer(hours_per_unit(plant), 1 / np.arange(1, len(plant.periods) + 1))


def missing_weights(plant: Plant) -> Floats:
    """Per component, what a unit counts that a lot lacks: more than any demand that it could meet.

    So a best effort leaves demand unmet rather than plan a lot that cannot be made.
    """
    worth = hours_per_unit(plant)
    for links in plant.bill.downwards():
        np.maximum.at(worth, links.child, worth[links.parent] / links.quantity)
    return 2 * (1 + STARVED_WEIGHT) * len(plant.periods) * worth


def bearable_shortage(plant: Plant) -> Floats:
    """Products × periods: the most that can be unmet at the forecast before a product starves."""
    owed = np.maximum(-plant.initial_stock, 0.0)[:, None]
    return np.asarray(STARVED_SHARE * (owed + np.cumsum(plant.forecast, axis=1)))


def unmet_at_forecast(plant: Plant, audit: Audit) -> Floats:
    """Per product, in hours × periods."""
    short = audit.scenarios.shortage[1]
    starved = np.maximum(short - bearable_shortage(plant), 0.0)
    unmet: Floats = (short + STARVED_WEIGHT * starved).sum(axis=1) * hours_per_unit(plant)
    if audit.missing.any():
        unmet += audit.missing.sum(axis=1) * missing_weights(plant)
    return unmet


def layered_breach(plant: Plant, audit: Audit) -> Floats:
    """Per product, the weighted breaches of all layers: 0 exactly if every limit holds."""
    total, forecast = np.zeros(plant.low.shape), audit.scenarios.stock[1]
    broken = (audit.below_min + audit.above_max + audit.missing).any(axis=1)
    if not broken.any():
        return np.zeros(len(plant.products))
    tolerance, net = plant.stock_tolerance, audit.scenarios.net_stock[1]
    for share, price in zip(LAYERS, Elastic().prices, strict=True):
        lowest = net + share * (audit.lowest_net_stock - net)
        highest = forecast + share * (audit.highest_stock - forecast)
        for weight, beyond in (
            (1.0, plant.min_net_stock - lowest),
            (UNMET_WEIGHT, np.minimum(plant.min_net_stock, 0.0) - lowest),
            (1.0, highest - audit.ceiling),
        ):
            total += price * weight * np.where(beyond > tolerance, beyond, 0.0)
    return np.where(broken, np.maximum((total * breach_weights(plant)).sum(axis=1), 1e-300), 0.0)


def covered_shares(plant: Plant, audit: Audit) -> Floats:
    """Per product, the share of its half-widths that keeps every limit; −1 if none does."""
    stock, share = audit.scenarios.stock[1], np.ones(plant.low.shape)
    below = np.where(audit.below_min > 0, plant.min_stock - audit.lowest_net_stock, 0.0)
    for breach, room in (
        (below, audit.scenarios.net_stock[1] - plant.min_stock),
        (audit.above_max, audit.ceiling - stock),
    ):
        broken = breach > 0
        spare = np.maximum(room[broken], 0.0)
        share[broken] = np.minimum(share[broken], spare / (spare + breach[broken]))
    never = audit.scenarios.violated[1] | (audit.missing > 0)
    return np.asarray(np.where(never, -1.0, share).min(axis=1))
