"""Choices that cost the same to the models, but not to the planner."""

from dataclasses import replace

import numpy as np

from solver_core.domain.plan import Lot
from solver_core.models.dlsp.pools import Pools
from solver_core.models.dlsp.schedule import schedule_lots
from solver_core.search.candidate import Candidate
from solver_core.search.state import SearchState


def break_ties(state: SearchState, best: Candidate) -> Candidate:
    if state.plant.is_sequenced or "suppliers" in state.plant.features:
        return best
    tidy = (
        _on_the_same_machines
        if state.plant.setup_rule.whole_periods
        else _without_needless_overtime
    )
    return tidy(state, best)


def _on_the_same_machines(state: SearchState, best: Candidate) -> Candidate:
    """Among identical machines, each run goes where the last plan had it."""
    plant, last = state.plant, state.last_setups
    if last is None:
        return best
    pools = Pools(plant, state.subproblem)
    setups = pools.assign(pools.gather(best.setups), last)
    if (setups != last).sum() >= (best.setups != last).sum():
        return best
    named = Candidate.of(plant, state.goal, schedule_lots(plant, np.argwhere(setups)))
    return named if named and not best.beats(named) else best


def _without_needless_overtime(state: SearchState, best: Candidate) -> Candidate:
    """Moves each overtime lot that fits into its machine's normal shift at no extra cost."""
    plant, load = state.plant, best.load.copy()

    def moved(lot: Lot) -> Lot:
        if lot.shift == "normal" or lot in plant.pinned:
            return lot
        normal = replace(lot, shift="normal")
        old, new = plant.locate(lot.slot), plant.locate(normal.slot)
        shift, hours = (plant.route_machine[new[0]], 0, new[1]), best.hours[old]
        largest = (hours - plant.setup_time[old[0]]) * plant.rate[old[0]]
        if (
            best.setups[new]
            or (state.last_setups is not None and state.last_setups[old])
            or plant.unit_cost[new] != plant.unit_cost[old]
            or plant.setup_cost[new] > plant.setup_cost[old]
            or largest > plant.max_lot[new]
            or load[shift] + hours > plant.capacity[shift]
        ):
            return lot
        load[shift] += hours
        return normal

    before = [lot for part in best.lots for lot in part]
    after = [moved(lot) for lot in before]
    tidied = None if after == before else Candidate.of(plant, state.goal, after)
    return tidied if tidied and not best.beats(tidied) else best
