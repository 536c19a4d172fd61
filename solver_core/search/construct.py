"""A first plan, made product by product."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solver_core.domain.plant import Flags, Floats, Ints
from solver_core.models.room import Room
from solver_core.models.timer import Expired, Timer
from solver_core.search.calm import least_change
from solver_core.search.candidate import BREACH, Candidate
from solver_core.search.parts import least_breaches, model_of, optimise
from solver_core.search.paths import BLOCKED, Paths
from solver_core.search.record import Record
from solver_core.search.runs import Runs

FORBIDDEN = BLOCKED * 1e12
PRODUCT_SECONDS = 1.0
MOST_LOTS_TO_SHIFT = 800


def negotiate(
    record: Record, paths: Paths | Runs, prices: Floats, timer: Timer, rounds: int
) -> list[Flags]:
    """Each product in turn takes its best path, paying ever more for hours beyond capacity.

    Offers the plan that this ends in, and gives the setups of the overloaded drafts before it.
    """
    plant, capacity = record.plant, record.room.capacity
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
    record.offer(Candidate.of(plant, record.goal, [*plant.pinned, *lots]))
    return drafts


def shift_quantities(record: Record, drafts: list[Flags], timer: Timer) -> None:
    """A draft that overloads a little often fits once part of a lot is made earlier."""
    plant, goal = record.plant, record.goal
    if plant.model == "DLSP" or not drafts or drafts[0].sum() > MOST_LOTS_TO_SHIFT:
        return
    for setups in drafts[::4]:
        found = optimise(plant, goal, record.room.keeping(setups), timer, nodes=1)
        if found and found.holds:
            record.offer(found)
            return
    if not record.holds:
        record.offer(least_change(plant, goal, drafts[len(drafts) // 2], timer))


def complete(record: Record, timer: Timer) -> None:
    """Solves each product that still breaks a limit on the capacity left, largest first."""
    plant, goal = record.plant, record.goal
    record.offer(Candidate.of(plant, goal, plant.pinned))
    for index in np.argsort(-plant.high.sum(axis=1)):
        timer.check()
        assert record.best
        if record.best.figures[index, BREACH]:
            product = np.array([index])
            alone = record.best.part(product).plant
            room = Room.of(alone)
            found = optimise(alone, goal, room, timer.within(PRODUCT_SECONDS), nodes=100)
            if found is None and _fails_alone(record, product, timer.within(PRODUCT_SECONDS)):
                record.prove(math.inf)
            found = found or least_breaches(alone, goal, room, timer.within(PRODUCT_SECONDS), 1)
            record.offer_part(product, found)
    record.gave_up = True


def _fails_alone(record: Record, product: Ints, timer: Timer) -> bool:
    """Whether it is proven that the product breaks a limit even with the plant to itself."""
    if not record.impossible:
        alone = replace(record.plant.select(product), whole_units=False)
        with suppress(Expired), model_of(alone, record.goal, Room.of(alone), timer) as model:
            model.minimise([])
            return model.run(nodes=500).bound == math.inf
    return False
