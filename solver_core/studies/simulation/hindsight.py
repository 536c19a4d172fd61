"""The yardstick: the cheapest plan for a demand that is known from the start."""

from dataclasses import replace
from threading import Event

from solver_core.domain.arrays import Floats
from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.result import NoPlanError
from solver_core.search.solve import find_plan


def hindsight_plant(plant: Plant, demand: Floats) -> Plant:
    """Free of the band, the lookahead and pins, so that no plan compared can beat its bound."""
    return replace(
        plant.with_known_demand(demand),
        demand_known="start",
        lookahead=None,
        pinned=(),
        # Rules pass fractional demand on to their lots.
        whole_units=plant.whole_units and not (demand % 1).any(),
    )


def hindsight(
    plant: Plant, demand: Floats, options: Options, start: Plan | None, stop: Event
) -> tuple[float | None, float | None]:
    """The cost and its bound; None where no plan was found that keeps every limit."""
    options = replace(options, method="static", rules="compact", calm=False)
    try:
        result = find_plan(hindsight_plant(plant, demand), options, start=start, stop=stop)
    except NoPlanError:
        return None, None
    # The objective includes the charge on a closing debt, as a played plan's cost does.
    return None if result.guaranteed_cost is None else result.objective, result.lower_bound
