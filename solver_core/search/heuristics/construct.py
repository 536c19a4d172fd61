"""A first plan, made product by product."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Expired, Timer
from solver_core.search.candidate import BREACH, Candidate
from solver_core.search.heuristics.paths import BLOCKED, Paths
from solver_core.search.heuristics.runs import Runs
from solver_core.search.heuristics.warm_start import least_change
from solver_core.search.parts import least_breaches, model_of, optimise
from solver_core.search.state import SearchState

FORBIDDEN = BLOCKED * 1e12
PRODUCT_SECONDS = 1.0
MOST_LOTS_TO_SHIFT = 800


def negotiate(
    state: SearchState, paths: Paths | Runs, prices: Floats, timer: Timer, rounds: int
) -> list[Flags]:
    """Each product in turn takes its best path, paying ever more for hours beyond capacity.

    Offers the plan that this ends in, and gives the setups of the overloaded drafts before it.
    """
    plant, capacity = state.plant, state.subproblem.capacity
    rng = np.random.default_rng(rounds)
    load = np.zeros(capacity.shape)
    chosen: dict[int, Ints] = {}

    def take_turns(prices: Floats, penalty: float) -> None:
        for product in rng.permutation(len(plant.products)).tolist():
            timer.check()
            if product in chosen:
                paths.add_load(load, chosen.pop(product), -1)
            if (arcs := paths.best_of(product, prices, capacity - load, penalty)) is not None:
                chosen[product] = arcs
                paths.add_load(load, arcs)

    drafts = []
    bargaining = timer.within(timer.left / 2)
    for share in np.geomspace(0.02, 10, rounds):
        take_turns(prices, share * paths.cost_per_hour)
        drafts.append(np.zeros(plant.max_lot.shape, dtype=bool))
        for arcs in chosen.values():
            drafts[-1][arcs[0], arcs[1]] = True
        if (load <= capacity).all() or bargaining.expired():
            break
    for share in (1.0, 0.5, 0.0) if rounds else (1.0,):
        take_turns(share * prices, FORBIDDEN)
    lots = [lot for product, arcs in chosen.items() for lot in paths.lots(product, arcs)]
    state.offer(Candidate.of(plant, state.goal, [*plant.pinned, *lots]))
    return drafts


def shift_quantities(state: SearchState, drafts: list[Flags], timer: Timer) -> None:
    """A draft that overloads a little often fits once part of a lot is made earlier."""
    plant, goal = state.plant, state.goal
    if plant.model == "DLSP" or not drafts or drafts[0].sum() > MOST_LOTS_TO_SHIFT:
        return
    for setups in drafts[::4]:
        found = optimise(plant, goal, state.subproblem.keeping(setups), timer, nodes=1)
        if found and found.holds:
            state.offer(found)
            return
    if not state.holds:
        state.offer(least_change(plant, goal, drafts[len(drafts) // 2], timer))


def complete(state: SearchState, timer: Timer) -> None:
    """Solves each product that still breaks a limit on the capacity left, largest first."""
    plant, goal = state.plant, state.goal
    state.offer(Candidate.of(plant, goal, plant.pinned))
    for index in np.argsort(-plant.high.sum(axis=1)):
        timer.check()
        assert state.incumbent
        if state.incumbent.figures[index, BREACH]:
            product = np.array([index])
            alone = state.incumbent.part(product).plant
            subproblem = Subproblem.of(alone)
            found = optimise(alone, goal, subproblem, timer.within(PRODUCT_SECONDS), nodes=100)
            if found is None and _fails_alone(state, product, timer.within(PRODUCT_SECONDS)):
                state.prove(math.inf)
            found = found or least_breaches(
                alone, goal, subproblem, timer.within(PRODUCT_SECONDS), 1
            )
            state.offer_part(product, found)
    state.gave_up = True


def _fails_alone(state: SearchState, product: Ints, timer: Timer) -> bool:
    """Whether it is proven that the product breaks a limit even with the plant to itself."""
    if not state.impossible:
        alone = replace(state.plant.select(product), whole_units=False)
        with suppress(Expired), model_of(alone, state.goal, Subproblem.of(alone), timer) as model:
            model.minimise([])
            return model.run(nodes=500).bound == math.inf
    return False
