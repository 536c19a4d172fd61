"""One product's stock under a plan, for given demand."""

from collections.abc import Mapping

from solver_core.domain.arrays import Floats
from solver_core.domain.plan import Plan
from solver_core.domain.proof.rules import Rules
from solver_core.domain.result import Result


def stock_paths(result: Result, product: int, scenarios: Mapping[str, Floats]) -> dict[str, Floats]:
    """The stock at the end of each period, per scenario of demand (products × periods)."""
    if not scenarios:
        return {}
    # A lot's rule reads only its own product's demand, so the others need not be played.
    plant = result.plant.select([product])
    lots = tuple(lot for lot in result.plan.lots if lot.product == plant.products[0])
    rules = Rules(plant, Plan(lots))
    return {
        name: rules.play(demand[None, [product]]).stock[0, 0] for name, demand in scenarios.items()
    }
