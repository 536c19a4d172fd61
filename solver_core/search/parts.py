"""Solves one plant, or a part of one, to an audited candidate."""

import math
from dataclasses import replace

from solver_core.domain.plant import Flags, Floats, Plant
from solver_core.models.compact import CompactModel
from solver_core.models.dlsp import DlspModel
from solver_core.models.goal import Goal
from solver_core.models.mip import Mip, Solution
from solver_core.models.room import Room
from solver_core.models.timer import Timer
from solver_core.search.candidate import Candidate


def model_of(plant: Plant, goal: Goal, room: Room, timer: Timer) -> Mip:
    """The model whose solutions are plans."""
    return (DlspModel if plant.model == "DLSP" else CompactModel)(plant, goal, room, timer)


def audited(model: Mip, solution: Solution | None) -> Candidate | None:
    """The solution as a candidate. If tolerances leaked, its lots are solved again, tightly."""
    if solution is None:
        return None
    plant, goal = model.plant, model.goal
    candidate = Candidate.of(plant, goal, solution.lots)
    if (candidate and (candidate.holds or goal.elastic)) or plant.model == "DLSP":
        return candidate
    with model.within(model.room.keeping(solution.setups)) as again:
        again.tighten()
        settled = again.run(nodes=200).best
    return (settled and Candidate.of(plant, goal, settled.lots)) or candidate


def optimise(
    plant: Plant,
    goal: Goal,
    room: Room,
    timer: Timer,
    *,
    nodes: int,
    gap: float = 0.0,
    cutoff: float = math.inf,
    prices: Floats | None = None,
    start: Flags | None = None,
) -> Candidate | None:
    """A good plan that keeps every limit, from a short search."""
    with model_of(plant, goal, room, timer) as model:
        model.hurry()
        if prices is not None:
            model.price_capacity(prices)
        if start is not None:
            model.suggest(start)
        return audited(model, model.run(nodes=nodes, gap=gap, cutoff=cutoff).best)


def least_breaches(
    plant: Plant, goal: Goal, room: Room, timer: Timer, nodes: int
) -> Candidate | None:
    """Minimises unmet demand, then breaches of stock limits, then cost."""
    best = None
    with model_of(plant, replace(goal, elastic=True), room, timer) as model:
        for run in model.run_in_order(timer, nodes):
            candidate = run.best and Candidate.of(plant, goal, run.best.lots)
            if candidate and candidate.beats(best):
                best = candidate
    return best
