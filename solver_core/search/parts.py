"""Solves one plant, or a part of one, to an audited candidate."""

import math
from contextlib import suppress
from dataclasses import replace

from solver_core.domain.plant import Plant
from solver_core.models.compact import CompactModel
from solver_core.models.dlsp import DlspModel
from solver_core.models.goal import Goal
from solver_core.models.mip import Mip, Solution
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Expired, Timer
from solver_core.search.candidate import Candidate

CLOSE_ENOUGH = 2e-5


def model_of(plant: Plant, goal: Goal, subproblem: Subproblem, timer: Timer) -> Mip:
    """The model whose solutions are plans."""
    return (DlspModel if plant.model == "DLSP" else CompactModel)(plant, goal, subproblem, timer)


def audited(model: Mip, solution: Solution | None) -> Candidate | None:
    """The solution as a candidate. If tolerances leaked, its lots are solved again, tightly."""
    if solution is None:
        return None
    plant, goal = model.plant, model.goal
    candidate = Candidate.of(plant, goal, solution.lots)
    if (candidate and candidate.holds) or plant.model == "DLSP":
        return candidate
    settled = None
    with suppress(Expired), model.within(model.subproblem.keeping(solution.setups)) as again:
        again.tighten()
        settled = again.run(nodes=200).best
    return (settled and Candidate.of(plant, goal, settled.lots)) or candidate


def optimise(
    plant: Plant,
    goal: Goal,
    subproblem: Subproblem,
    timer: Timer,
    nodes: int,
    cutoff: float = math.inf,
) -> Candidate | None:
    """A plan that keeps every limit and scores below `cutoff`, from a short search."""
    gap = CLOSE_ENOUGH * cutoff if cutoff < math.inf else 0.0
    with suppress(Expired), model_of(plant, goal, subproblem, timer) as model:
        model.use_fast_settings()
        return audited(model, model.run(nodes=nodes, gap=gap, cutoff=cutoff * (1 - 1e-7)).best)
    return None


def least_breaches(
    plant: Plant, goal: Goal, subproblem: Subproblem, timer: Timer, nodes: int
) -> Candidate | None:
    """Minimises unmet demand, then breaches of stock limits, then cost."""
    best = None
    with (
        suppress(Expired),
        model_of(plant, replace(goal, elastic=True), subproblem, timer) as model,
    ):
        for run in model.run_in_order(timer, nodes):
            candidate = run.best and Candidate.of(plant, goal, run.best.lots)
            if candidate and candidate.beats(best):
                best = candidate
    return best
