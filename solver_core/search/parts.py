"""Solves one plant, or a part of one, to an audited candidate."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.plant import Plant
from solver_core.models.clsp.compact import CompactModel
from solver_core.models.coverage import Elastic
from solver_core.models.dlsp.schedule import DlspModel
from solver_core.models.goal import Goal
from solver_core.models.lot_model import LotModel
from solver_core.models.solvers.highs import solve_lp
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program
from solver_core.models.solvers.restriction import Matrix
from solver_core.models.solvers.scip import MipResult, MipSettings, solve_mip
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.candidate import Candidate, Measure

CLOSE_ENOUGH = 1e-4  # of a part's operating cost
BUILD_SECONDS = 0.008  # what building and auditing a model is charged to a work clock


def model_of(
    plant: Plant,
    goal: Goal,
    subproblem: Subproblem,
    elastic: Elastic | None = None,
    relaxed: bool = False,
) -> LotModel:
    """The model whose solutions are plans, unless whole units are `relaxed`."""
    if plant.setup_rule.whole_periods:
        return DlspModel(plant, goal, subproblem, elastic)
    return CompactModel(plant, goal, subproblem, elastic, relaxed)


def solve_model(model: LotModel, objective: Linear, timer: Timer, how: MipSettings) -> MipResult:
    timer.check(BUILD_SECONDS + 1e-5 * len(model.route))
    return solve_program(model.program, objective, timer, how)


def solve_program(program: Program, objective: Linear, timer: Timer, how: MipSettings) -> MipResult:
    """As an LP if nothing in it is whole, which is several times quicker."""
    if program.whole.any():
        return solve_mip(program, objective, timer, how)
    value, variables = solve_lp(
        program, objective, timer, "simplex" if how.style == "thorough" else None
    )
    found = math.isfinite(value) and value <= how.cutoff
    return MipResult(variables if found else None, value, min(value, how.cutoff), value > -math.inf)


def polished(program: Program, objective: Linear, variables: Floats, timer: Timer) -> Floats | None:
    """The same whole values, with the rest solved again to the audit's precision."""
    part = Matrix(program).restricted(variables.round(), ~program.whole)
    costs = np.bincount(objective.column, objective.value, len(variables)).astype(float)
    value, found = solve_lp(part.program, part.objective(costs), timer)
    return part.whole(found) if math.isfinite(value) else None


def audited(
    plant: Plant,
    model: LotModel,
    variables: Floats | None,
    timer: Timer,
    remake: Callable[[Subproblem], LotModel] | None = None,
) -> Candidate | None:
    """A solution as a candidate. If tolerances leaked, its lots are solved again, tightly.

    `remake` gives the model for that, if it is not the usual one.
    """
    if variables is None:
        return None
    goal = model.goal
    candidate = Candidate.of(plant, goal, model.lots(variables))
    if (candidate and candidate.holds) or plant.takes_a_period.all():
        return candidate
    if plant.ties_products or plant.lot_multiple.any() or plant.setup_rule.whole_periods:
        return _polished_candidate(plant, model, variables, timer) or candidate
    remake = remake or partial(model_of, plant, goal)
    again, precise = remake(model.subproblem.keeping(model.setups(variables))), None
    with suppress(Expired):
        how = MipSettings(style="precise", nodes=200)
        precise = solve_model(again, again.cost.sum(), timer, how).variables
    return (precise is not None and Candidate.of(plant, goal, again.lots(precise))) or candidate


def _polished_candidate(
    plant: Plant, model: LotModel, variables: Floats, timer: Timer
) -> Candidate | None:
    with suppress(Expired):
        found = polished(model.program, model.cost.sum(), variables, timer.extended())
        return None if found is None else Candidate.of(plant, model.goal, model.lots(found))
    return None


def optimise(
    plant: Plant,
    goal: Goal,
    subproblem: Subproblem,
    timer: Timer,
    nodes: int,
    to_beat: Candidate | None = None,
) -> Candidate | None:
    """A plan that keeps every limit and is cheaper than `to_beat`, from a short search."""
    how = MipSettings(style="plain", nodes=nodes)
    if to_beat:
        gap = CLOSE_ENOUGH * to_beat.total(Measure.OPERATING)
        how = replace(how, gap=gap, cutoff=to_beat.total(Measure.SCORE) - gap / 100)
    with suppress(Expired):
        timer.check()
        # Whole lots are far quicker to size once the setups are known.
        rounds_later = plant.whole_units and subproblem.size > 0
        rounds_later &= not (plant.setup_rule.whole_periods or plant.lot_multiple.any())
        model = model_of(plant, goal, subproblem, relaxed=rounds_later)
        model.tighten()
        found = solve_model(model, model.cost.sum(), timer, how).variables
        if found is not None and rounds_later:
            kept = subproblem.keeping(model.setups(found))
            return optimise(plant, goal, kept, timer, max(nodes, 100), to_beat)
        return audited(plant, model, found, timer)
    return None


def least_breaches(
    plant: Plant,
    goal: Goal,
    subproblem: Subproblem,
    timer: Timer,
    nodes: int,
    elastic: Elastic,
) -> Candidate | None:
    """Minimises demand unmet at the forecast, then the breaches in layers, then the cost."""
    best = None
    with suppress(Expired):
        timer.check()
        model = model_of(plant, goal, subproblem, elastic)
        for found in in_order(model, timer, nodes):
            candidate = Candidate.of(plant, goal, model.lots(found))
            if candidate and candidate.beats(best):
                best = candidate
    return best


def in_order(model: LotModel, timer: Timer, nodes: int = -1) -> list[Floats]:
    """The solutions for an elastic model's three aims, each held while the next is minimised."""
    aims = [aim for aim in (model.unmet, model.breach) if aim.column.size] + [model.cost.sum()]
    solutions: list[Floats] = []
    with suppress(Expired):
        for done, aim in enumerate(aims):
            last = aim is aims[-1]
            hint = (model.setup, model.setup.at(solutions[-1]).round()) if solutions else None
            how = MipSettings(style="plain" if last else "thorough", nodes=nodes, hint=hint)
            found = solve_model(model, aim, timer.share(1 / (len(aims) - done)), how).variables
            if found is None:
                break
            if model.plant.ties_products and model.program.whole.any():
                exact = polished(model.program, aim, found, timer.extended())
                found = found if exact is None else exact
            solutions.append(found)
            if not last:
                model.program.hold(aim, found)
    return solutions


def cheaper_best_effort(
    part: Candidate, goal: Goal, subproblem: Subproblem, timer: Timer, nodes: int, elastic: Elastic
) -> Candidate | None:
    """A cheaper plan that breaks its limits by no more than `part` does."""
    with suppress(Expired):
        timer.check()
        model = model_of(part.plant, goal, subproblem, elastic)
        model.program.at_most(model.unmet, part.total(Measure.UNMET) * (1 + 1e-13))
        model.program.at_most(model.breach, part.total(Measure.BREACH) * (1 + 1e-13))
        model.tighten()
        gap = CLOSE_ENOUGH * part.total(Measure.OPERATING)
        how = MipSettings(
            style="plain", nodes=nodes, gap=gap, cutoff=part.total(Measure.SCORE) - gap
        )
        found = solve_model(model, model.cost.sum(), timer, how).variables
        return None if found is None else Candidate.of(part.plant, goal, model.lots(found))
    return None
