"""Choices that cost the same to the models, but not to the planner."""

from collections import Counter
from dataclasses import replace
from itertools import compress

import numpy as np

from solver_core.domain.arrays import total_by
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.proof.audit import fits_capacity
from solver_core.domain.proof.rules import Rules
from solver_core.models.dlsp.pools import Pools
from solver_core.models.dlsp.schedule import schedule_lots
from solver_core.search.candidate import Candidate
from solver_core.search.state import SearchState
from solver_core.search.tidying.staying import on_fewer_machines


def break_ties(state: SearchState, best: Candidate) -> Candidate:
    plant = state.plant
    if plant.is_sequenced:
        best = _without_idle_setups(state, best)
    elif not plant.setup_rule.whole_periods:
        best = _without_needless_overtime(state, best)
    elif plant.takes_a_period.all():
        best = _on_the_same_machines(state, best)
    return on_fewer_machines(state, best)


def _without_idle_setups(state: SearchState, best: Candidate) -> Candidate:
    """Drops each empty lot that saves no time or money later, and closes the gaps in the order."""
    plant, lots = state.plant, best.plan().lots
    empty = [at for at, lot in enumerate(lots) if not (lot.constant or lot.is_rule)]
    pinned = {lot.slot for lot in plant.pinned}
    if not (empty := [at for at in empty if lots[at].slot not in pinned]):
        return best
    rules, kept = Rules(plant, Plan(lots)), np.ones(len(lots), dtype=bool)
    running = best.hours[rules.route, rules.period] - rules.changes.time
    machine, cost = plant.route_machine[rules.route], rules.changes.cost.sum()
    for at in empty:
        kept[at] = False
        route, period = rules.route[kept], rules.period[kept]
        setups = plant.sequencing.setups(route, period, rules.position[kept])
        shifts = machine[kept], plant.route_shift[route], period
        load = total_by(shifts, running[kept] + setups.time, plant.capacity.shape)
        kept[at] = setups.cost.sum() > cost + 1e-9 or not fits_capacity(plant, load, 0.5).all()
        cost = cost if kept[at] else setups.cost.sum()
    places: Counter[tuple[str, ...]] = Counter()
    left = []
    for lot in sorted(compress(lots, kept), key=lambda lot: lot.position or 0):
        places[lot.slot[1:]] += 1
        left.append(replace(lot, position=lot.position and places[lot.slot[1:]]))
    tidied = Candidate.of(plant, state.goal, left)
    return tidied if tidied and not best.beats(tidied) else best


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
