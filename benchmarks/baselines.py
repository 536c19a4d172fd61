"""The textbook models, written to a file and solved by SCIP and by HiGHS as they come."""

import math
import time
from pathlib import Path

import highspy
import numpy as np
from pyscipopt import Model, quicksum

from solver_core import Options, Plant
from solver_core.models.affine import AffineModel
from solver_core.models.goal import Goal
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Timer


def write_textbook(plant: Plant, options: Options, path: Path) -> None:
    """For a CLSP, the full affine model, which without a band is the plain lot-sizing model."""
    if plant.model == "DLSP":
        _static_dlsp(plant).writeProblem(str(path), verbose=False)
        return
    goal = Goal(adaptive=True, worst_case=options.objective == "worst-case")
    with AffineModel(plant, goal, Subproblem.of(plant), Timer(math.inf)) as model:
        model.load()
        model.scip.writeProblem(str(path), verbose=False)


def _static_dlsp(plant: Plant) -> Model:
    model, periods = Model(), range(len(plant.periods))
    runs = model.addMatrixVar(plant.max_lot.shape, vtype="B", ub=(plant.lot_limit > 0) * 1.0)
    cost = []
    for route, period in np.ndindex(runs.shape):
        start = model.addVar(obj=plant.setup_cost[route, period])
        before = runs[route, period - 1] if period else int(plant.running[route])
        model.addCons(start >= runs[route, period] - before)
        cost.append(plant.unit_cost[route, period] * plant.rate[route] * runs[route, period])
    for machine in range(len(plant.machines)):
        for period in periods:
            model.addCons(quicksum(runs[plant.route_machine == machine, period]) <= 1)
    for product in range(len(plant.products)):
        stock = plant.initial_stock[product]
        spread = np.cumsum(plant.high[product] - plant.low[product])
        for period in periods:
            made = quicksum(plant.rate[r] * runs[r, period] for r in plant.routes_of(product))
            before, stock = stock, model.addVar(lb=max(plant.min_stock[product, period], -1e20))
            model.addCons(stock == before + made - plant.high[product, period])
            model.addCons(stock + spread[period] <= min(plant.max_stock[product, period], 1e20))
            held = model.addVar(obj=plant.holding_cost[product, period])
            owed = model.addVar(obj=plant.backlog_cost[product, period])
            model.addCons(held >= stock + spread[period])
            model.addCons(owed >= -stock)
    model.setObjective(quicksum(cost), clear=False)
    return model


def on_scip(path: Path, options: Options) -> tuple[float, float, float]:
    """The best objective, the bound and the seconds."""
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/time": options.time_limit, "limits/gap": options.gap})
    started = time.perf_counter()
    model.optimize()
    best = model.getPrimalbound() if model.getNSols() else math.inf
    return best, model.getDualbound(), time.perf_counter() - started


def on_highs(path: Path, options: Options) -> tuple[float, float, float]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.setOptionValue("time_limit", options.time_limit)
    highs.setOptionValue("mip_rel_gap", options.gap)
    started = time.perf_counter()
    highs.run()
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    best = info.objective_function_value if found else math.inf
    return best, info.mip_dual_bound, time.perf_counter() - started
