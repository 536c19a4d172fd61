"""Material requirements planning: the latest output of every product, level by level."""

import numpy as np

from solver_core.domain.arrays import Flags, Floats, ahead, in_steps, round_up
from solver_core.domain.plant import Plant


def as_started(plant: Plant, output: Floats) -> Floats:
    """Products × periods: output that enters stock, moved to the period in which it is made.

    What would have to start before the first period starts in it.
    """
    return np.diff(ahead(np.cumsum(output, axis=1), plant.lead_time), prepend=0.0)


def net_requirements(
    plant: Plant,
    demand: Floats,
    least: Floats,
    passing: Flags | bool = True,
    rounding: Flags | bool = False,
) -> Floats:
    """Products × periods: the latest output that keeps the `least` stock, as it enters stock.

    Only the `passing` products draw their components. The `rounding` ones need whole multiples.
    """
    multiple = (plant.lot_multiple * rounding)[:, None]

    def netted(gross: Floats) -> Floats:
        need = plant.requirements(gross, least)[0]
        if not multiple.any():
            return need
        total = np.cumsum(need, axis=1) - 0.1 * plant.stock_tolerance
        whole = np.diff(in_steps(total.clip(0), multiple, round_up), prepend=0.0)
        return np.where(multiple > 0, whole, need)

    need = netted(demand)
    for links in plant.bill.downwards():
        demand = demand + links.used(as_started(plant, need) * np.reshape(passing, (-1, 1)))
        need = netted(demand)
    return need
