"""What a period's lots can make of the components that are really there."""

from collections.abc import Mapping

import numpy as np

from solver_core.domain.arrays import round_down
from solver_core.domain.plan import Slot
from solver_core.domain.plant import Plant


def cut_to_components(plant: Plant, lots: Mapping[Slot, float]) -> dict[Slot, float]:
    """The lots of the plant's first period that must shrink, at their new sizes.

    Components are made first. Where one is short, the lots that are listed first get it.
    """
    if not plant.components:
        return {}
    index, links, cut = plant.product_index, plant.bill.links, {}
    there = np.maximum(plant.initial_stock, 0.0) + plant.receipts[:, 0]
    slack = 10 * plant.stock_tolerance[:, 0]
    for slot in sorted(lots, key=lambda slot: -plant.bill.level[index[slot.product]]):
        product, size = index[slot.product], lots[slot]
        _, child, each = links.pick(links.parent == product)
        if (size * each > (there + slack)[child]).any():
            most, step = (there[child] / each).min(), plant.lot_step[product]
            size = float(round_down(most / step) * step if step else most)
            size = cut[slot] = size if size >= plant.smallest_lot[plant.locate(slot)[0]] else 0.0
        there[child] = np.maximum(there[child] - size * each, 0.0)
        there[product] += size * (plant.lead_time[product] == 0)
    return cut
