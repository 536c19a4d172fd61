"""Starting from the last plan, and changing as little of it as will do."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Flags
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit
from solver_core.models.goal import Goal
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.candidate import Candidate, Measure
from solver_core.search.parts import optimise
from solver_core.search.state import SearchState

NEAR_PERIODS = 4
MOST_LOTS_AT_ONCE = 2500


def resume(state: SearchState, start: Plan, guarantee_cap: float | None) -> None:
    """Notes the start's setups, and offers it if its lots can still be made."""
    plant = state.plant
    placed = [
        lot
        for lot in start.lots
        if lot.slot[:3] in plant.route_index and lot.period in plant.period_index
    ]
    state.last_setups = np.zeros(plant.max_lot.shape, dtype=bool)
    for lot in placed:
        state.last_setups[plant.locate(lot.slot)] = True
    readable = plant.period_index if state.goal.adaptive else {}
    state.last_plan = Plan(tuple(Lot(*lot.slot, 0.0, position=lot.position) for lot in placed))
    lots = [
        lot
        for lot in placed
        if all(one.period in readable and one.product in plant.product_index for one in lot.reads())
    ]
    # Lots without their components would pass for a best effort that serves every customer.
    starved = plant.components and audit(plant, Plan(tuple(lots))).missing.any()
    candidate = None if starved else Candidate.of(plant, state.goal, lots)
    if candidate and candidate.holds and guarantee_cap is not None:
        state.cap = max(guarantee_cap - plant.cost_so_far, candidate.total(Measure.WORST))
    state.start = candidate
    state.offer(candidate)


def repair(state: SearchState, timer: Timer, setups: Flags) -> None:
    """Sizes the lots anew on the last plan's setups, adding setups only where that fails."""
    for product in (
        np.flatnonzero(state.incumbent.figures[:, Measure.BREACH]) if state.incumbent else ()
    ):
        if timer.expired():
            return
        assert state.incumbent
        part = state.incumbent.part(np.array([product]))
        found = least_change(part.plant, state.goal, part.setups, timer, part.fixed)
        state.offer_part(np.array([product]), found)
    # Last, so that other products' lots change only if that is cheaper or needed.
    if setups.sum() <= MOST_LOTS_AT_ONCE:
        fixed = state.incumbent.fixed if state.incumbent else False
        state.offer(least_change(state.plant, state.goal, setups, timer, fixed))


def least_change(
    plant: Plant, goal: Goal, setups: Flags, timer: Timer, fixed: Flags | bool
) -> Candidate | None:
    """A plan that holds, on setups as near as possible to these."""
    for subproblem in _widening(Subproblem.of(plant, fixed), setups):
        if timer.expired():
            break
        if (found := optimise(plant, goal, subproblem, timer, nodes=50)) and found.holds:
            return found
    return None


def _widening(subproblem: Subproblem, setups: Flags) -> Iterator[Subproblem]:
    """The same setups; more of them at either end of the horizon; any at either end."""
    kept = subproblem.keeping(setups)
    yield kept
    ends = np.zeros(setups.shape, dtype=bool)
    ends[:, :NEAR_PERIODS] = True
    last_used = np.flatnonzero(setups.any(axis=0)).max(initial=0)
    ends[:, last_used:] = True
    loose = subproblem.keeping(setups, ends)
    yield replace(kept, most=loose.most)
    yield loose
