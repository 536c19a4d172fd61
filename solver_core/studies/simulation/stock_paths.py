"""One product's stock under a plan, for given demand."""

from collections.abc import Mapping

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.plan import Plan
from solver_core.domain.proof.rules import Rules
from solver_core.domain.result import Result


def stock_paths(result: Result, product: int, scenarios: Mapping[str, Floats]) -> dict[str, Floats]:
    """The stock at the end of each period, per scenario of demand (products × periods)."""
    if not scenarios:
        return {}
    # Only products that components connect can move one another's stock.
    groups = result.plant.bill.groups
    group = np.flatnonzero(groups == groups[product])
    plant = result.plant.select(group)
    lots = tuple(lot for lot in result.plan.lots if lot.product in plant.product_index)
    rules, own = Rules(plant, Plan(lots)), np.searchsorted(group, product)
    return {
        name: rules.play(demand[None, group]).stock[0, own] for name, demand in scenarios.items()
    }
