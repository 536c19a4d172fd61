"""The plain models, built as sparse arrays and solved by SCIP and by HiGHS as they come.

A CLSP is the two-trajectory model with the `scenarios` objective, on an even band. A DLSP is the
textbook model with fixed lots and no backlog. Neither has any cut, start or pooling of ours.
With components, multiples or changeovers, it is the search's own model without its cuts: a path
through each shift's lots, with ranks against loops.
"""

import math
import time
from pathlib import Path

import highspy
import numpy as np
from pyscipopt import Model

from solver_core import Options, Plant
from solver_core.domain.arrays import tail_sums
from solver_core.domain.proof.closing_debt import debt_prices
from solver_core.domain.support import FACTORY, TIES
from solver_core.models.goal import Goal
from solver_core.models.solvers.highs import Lp
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program, joined
from solver_core.models.subproblem import Subproblem
from solver_core.search.parts import model_of


def write_plain_model(plant: Plant, options: Options, path: Path) -> None:
    program = Program()
    if plant.features.isdisjoint((*FACTORY, *TIES)):
        objective = (_dlsp if plant.setup_rule.whole_periods else _clsp)(program, plant)
    else:
        model = model_of(plant, Goal.of(plant, options), Subproblem.of(plant, True))
        program, objective = model.program, model.cost.sum()
    costs, unit, offset = program.costs(objective)
    highs = Lp(*program.bounds(), costs * unit, joined(program.rows)).highs
    whole = np.flatnonzero(program.whole).astype(np.int32)
    highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    highs.changeObjectiveOffset(offset)
    highs.writeModel(str(path))


def _by_product(plant: Plant, lots: Linear) -> Linear:
    route, period = np.indices(lots.shape).reshape(2, -1)
    return lots.total_by((plant.route_product[route], period), plant.low.shape)


def _limit_capacity(program: Program, plant: Plant, hours: Linear) -> None:
    route, period = np.indices(hours.shape).reshape(2, -1)
    shifts = plant.route_machine[route], plant.route_shift[route], period
    program.at_most(hours.total_by(shifts, plant.capacity.shape), plant.capacity)


def _clsp(program: Program, plant: Plant) -> Linear:
    open_, width, product = plant.lot_limit > 0, plant.high - plant.low, plant.route_product
    may_owe = plant.min_stock < 0
    setup = program.variables(open_, upper=1, whole=True)
    base, extra = program.variables(open_), program.variables(open_ & width.any())
    to_come = np.where(may_owe, plant.high.sum(axis=1, keepdims=True), tail_sums(plant.high))
    useful = to_come + np.maximum(plant.min_stock, 0) - np.minimum(plant.initial_stock, 0)[:, None]
    limit = np.minimum(plant.lot_limit, np.maximum(useful[product], plant.min_lot[:, None]))
    program.at_most(base + extra, limit * setup)
    program.at_least(base, plant.min_lot[:, None] * setup)
    hours = (base + extra) * (1 / plant.rate[:, None]) + setup * plant.setup_time[:, None]
    _limit_capacity(program, plant, hours)
    change = _by_product(plant, base + extra) - plant.high
    stock = program.running_sum(change, 1.0, plant.initial_stock)
    spread = program.running_sum(width - _by_product(plant, extra), 1.0)
    program.at_least(stock, plant.min_stock)
    program.at_most(stock + spread, plant.max_stock)
    program.at_least(spread, plant.lag * width)

    cost = (setup * plant.setup_cost).sum().sum()
    weights = np.array(plant.weights) / sum(plant.weights)
    for weight, place in zip(weights, (0.0, 0.5, 1.0), strict=True):
        level = stock + (1 - place) * spread
        owed = program.positive_part(-level, 1.0, may_owe)
        keeping = plant.holding_cost * (level + owed) + plant.backlog_cost * owed
        cost += weight * (
            ((base + place * extra) * plant.unit_cost).sum().sum() + keeping.sum().sum()
        )
    fixed, per_unit = debt_prices(plant, weights[2])
    owes = program.variables(may_owe[:, -1], upper=1, whole=True)
    program.at_most(owed[:, -1], owes * plant.high.sum(axis=1))
    charge = program.positive_part(fixed * owes + per_unit * owed[:, -1], 1.0, may_owe[:, -1])
    return cost + charge.sum()


def _dlsp(program: Program, plant: Plant) -> Linear:
    runs = program.variables(plant.lot_limit > 0, upper=1, whole=True)
    starts = program.positive_part(runs - runs.previous(plant.running), 1.0)
    _limit_capacity(program, plant, runs)
    made = runs * plant.rate[:, None]
    stock = program.running_sum(_by_product(plant, made) - plant.high, 1.0, plant.initial_stock)
    highest = stock + np.cumsum(plant.high - plant.low, axis=1)
    program.at_least(stock, plant.min_stock)
    program.at_most(highest, plant.max_stock)
    making = made * plant.unit_cost + starts * plant.setup_cost
    return making.sum().sum() + (highest * plant.holding_cost).sum().sum()


def on_scip(path: Path, seconds: float) -> tuple[float, float, float]:
    """The best objective, the bound and the seconds."""
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/time", seconds)
    started = time.perf_counter()
    model.optimize()
    best = model.getPrimalbound() if model.getNSols() else math.inf
    return best, model.getDualbound(), time.perf_counter() - started


def on_highs(path: Path, seconds: float) -> tuple[float, float, float]:
    highs = highspy.Highs()
    options = {"output_flag": False, "time_limit": float(seconds), "mip_rel_gap": 0.0, "threads": 1}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.readModel(str(path))
    started = time.perf_counter()
    highs.run()
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    best = info.objective_function_value if found else math.inf
    return best, info.mip_dual_bound, time.perf_counter() - started
