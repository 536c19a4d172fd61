"""How the models take a budget of misses.

Each product takes one of two forms. Fixed lots need only a buffer for the largest misses so far,
which is a narrower box. Compact rules keep the whole band, and so keep any budget too.
"""

from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Flags, Floats, tail_sums
from solver_core.domain.plant import Plant
from solver_core.domain.uncertainty import Slopes, UncertaintySet

MOST_CORNERS = 128
MOST_SWITCHES = 12


def has_pinned_rule(plant: Plant) -> Flags:
    """Per product, whether one of its pinned lots reads demand, or any reads its demand."""
    reads = np.zeros(len(plant.products), dtype=bool)
    names = {name for lot in plant.pinned for one in lot.reads() for name in (lot.product, one[0])}
    reads[[plant.product_index[name] for name in names]] = True
    return reads


def on_a_box(plant: Plant, whole_band: Flags) -> Plant:
    """The plant without its budget. Products not kept on the `whole_band` get the narrower box."""
    if plant.uncertainty_set.budget is None:
        return plant
    low, high = plant.uncertainty_set.equivalent_band()
    low = np.where(whole_band[:, None], plant.low, low)
    return replace(
        plant, low=low, high=np.where(whole_band[:, None], plant.high, high), budget=None
    )


def unreachable_holding(plant: Plant, demand: UncertaintySet) -> Floats:
    """Per product, by how much the holding of the highest stocks exceeds the true worst case.

    Under a budget, no one demand need take every period's stock to its highest.
    """
    carry = tail_sums(plant.holding_cost)
    product, period = np.indices(carry.shape).reshape(2, -1)
    worst = demand.rise(Slopes(product, product, period, -carry.ravel()), len(carry))
    return np.asarray((carry * (demand.forecast - demand.equivalent_band()[0])).sum(axis=1) - worst)


def telling_corners(demand: UncertaintySet, wanted: Flags) -> Floats:
    """Corners × products × periods, at which a convex cost of the `wanted` products is highest.

    They are all corners of a small set. Of a larger one they are a few, which bound the worst
    case from below: those that go from one end of the band to the other once.
    """
    counts = demand.corner_count()
    each = {
        product: demand.corners(product)
        if counts[product] <= MOST_CORNERS
        else _swings(demand, product)
        for product in np.flatnonzero(wanted).tolist()
    }
    corners = np.tile(demand.forecast, (max(map(len, each.values())), 1, 1))
    for product, own in each.items():
        corners[: len(own), product] = own
    return corners


def _swings(demand: UncertaintySet, product: int) -> Floats:
    forecast, uncertain = demand.forecast[product], demand.width[product] > 0
    rank, count = np.cumsum(uncertain) - 1, int(uncertain.sum())
    switch = np.unique(np.linspace(0, count - 1, MOST_SWITCHES).astype(int))[:, None]
    if demand.budget is None:
        way = np.where(rank >= switch, 1.0, -1.0)
    else:  # it is spent from the switch on
        way = np.clip(demand.budget - (rank - switch), 0.0, 1.0) * (rank >= switch)
    way = np.vstack([way, -way])
    ends = np.where(way > 0, demand.high[product], demand.low[product])
    return np.asarray(forecast + np.abs(way) * (ends - forecast))
