"""Units that closed periods have left on their way: lots with a lead time, and late receipts.

They are never written into the Receipts sheet. They are due after a number of periods, as a lead
time is, and not under a label. So they outlast the horizon's end, and any edit of the tables.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.plant import Plant


class Delivery(NamedTuple):
    product: str
    wait: int  # 0: it is due in the first open period
    quantity: float  # negative for what has come early, and so is no longer due then


def a_period_later(deliveries: Iterable[Delivery]) -> tuple[Delivery, ...]:
    return tuple(one._replace(wait=one.wait - 1) for one in deliveries if one.wait)


def due(deliveries: Iterable[Delivery], plant: Plant) -> Floats:
    """Products × periods."""
    total = np.zeros(plant.receipts.shape)
    for product, wait, quantity in deliveries:
        if product in plant.product_index and wait < len(plant.periods):
            total[plant.product_index[product], wait] += quantity
    return total


def left_on_the_way(plant: Plant, sent: Floats, still_due: Floats) -> Iterator[Delivery]:
    """What the plant's first period adds for the later ones. Both arrays are per product.

    What is `still_due` comes in the next period. Where it is negative, so much came early.
    """
    for product in np.flatnonzero(sent).tolist():
        wait = int(plant.lead_time[product]) - 1
        yield Delivery(plant.products[product], wait, float(sent[product]))
    for product in np.flatnonzero(still_due).tolist():
        name, late = plant.products[product], float(still_due[product])
        if late > 0:
            yield Delivery(name, 0, late)
            continue
        early = np.diff(np.minimum(np.cumsum(plant.receipts[product, 1:]), -late), prepend=0.0)
        yield from (Delivery(name, wait, -one) for wait, one in enumerate(early.tolist()) if one)


def usually_still_due(plant: Plant, received: Floats) -> Floats:
    """Per product, what was due and did not come; or, negative, what came of later receipts."""
    rest = np.maximum(plant.receipts[:, 0] - received, -plant.receipts[:, 1:].sum(axis=1))
    return np.where(np.abs(rest) > plant.stock_tolerance[:, 0], rest, 0.0)
