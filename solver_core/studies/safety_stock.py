"""The yardstick of the studies: the textbook's safety stock, as fixed lots under a budget."""

import numpy as np

from solver_core.domain.plant import Plant


def safety_budget(plant: Plant) -> float:
    """One full miss; with lead times, the root of the periods that pass before a miss is made up.

    That is z × σ × √L. Fixed lots keep no spare components, so L runs through all levels. A plant
    has one budget, so the products count by their forecast.
    """
    exposed = np.maximum(plant.bill.longest(plant.lead_time) + plant.lag, 1)
    sold = plant.forecast.sum(axis=1)
    return round(float(np.average(np.sqrt(exposed), weights=sold)), 1) if sold.any() else 1.0
