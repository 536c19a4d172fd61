"""A model's LP relaxation, solved again and again at new prices on capacity."""

import math

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM, quicksum

from solver_core.domain.arrays import Floats
from solver_core.models.mip import Mip, Term
from solver_core.models.timer import Timer

STEEPEST_EDGE = 4
# The LP interface holds the GIL, so a long solve would freeze the window.
PIVOTS_AT_ONCE = 150


class PricedRelaxation:
    """Each solve starts from the last one's basis, which SCIP itself would throw away."""

    def __init__(self, model: Mip) -> None:
        self.contradicted, self.shape = model.contradicted, model.subproblem.capacity.shape
        variables = model.scip.getVars()
        columns = {next(iter(variable.terms)): index for index, variable in enumerate(variables)}
        one = len(columns)  # the column after the last stands for the constant 1

        def entries(expression: Term) -> dict[int, float]:
            return {columns.get(term, one): k for term, k in expression.terms.items() if k}

        costs = entries(quicksum(model.costs))
        self.cost, self.objective = np.zeros((2, one + 1))
        self.cost[list(costs)] = list(costs.values())
        hours = [
            (np.ravel_multi_index(shift, self.shape), *entry)
            for shift, used in model.hours.items()
            for entry in entries(quicksum(used)).items()
        ]
        table = np.array(hours, dtype=float).reshape(-1, 3)
        (self.shift, self.user), self.hours = table[:, :2].T.astype(int), table[:, 2]

        self.lp = LP()
        self.lp.setIntParam(SCIP_LPPARAM.PRICING, STEEPEST_EDGE)
        self.lp.setIntParam(SCIP_LPPARAM.LPITLIM, PIVOTS_AT_ONCE)
        infinity = self.lp.infinity()
        bounds = np.array([(each.getLbOriginal(), each.getUbOriginal()) for each in variables])
        bounds = np.where(np.abs(bounds) < 1e20, bounds, np.sign(bounds) * infinity)
        self.lp.addCols([[] for _ in variables], None, *bounds.reshape(-1, 2).T.tolist())
        rows = [entries(row.expression) for row in model.rows]
        upper = [-row.pop(one, 0.0) for row in rows]
        lower = [
            end if row.equal else -infinity for row, end in zip(model.rows, upper, strict=True)
        ]
        self.lp.addRows([list(row.items()) for row in rows], lower, upper)

    def solve(self, prices: Floats, timer: Timer) -> tuple[float, Floats]:
        """The least cost with the hours paid for, and the hours used. −inf if the LP failed."""
        rent = np.bincount(self.user, prices.ravel()[self.shift] * self.hours, len(self.cost))
        objective = self.cost + rent
        for column in np.flatnonzero((objective != self.objective)[:-1]).tolist():
            self.lp.chgObj(column, objective[column])
        self.objective, dual = objective, not self.lp.isPrimalFeasible()
        while not self.contradicted:
            timer.check()
            try:
                self.lp.solve(dual)
            except Exception:  # PySCIPOpt's word for numerical trouble
                return -math.inf, np.zeros(self.shape)
            if self.lp.isOptimal():
                values = np.append(self.lp.getPrimal(), 1.0)
                load = np.bincount(self.shift, values[self.user] * self.hours, prices.size)
                return float(objective @ values), load.astype(float).reshape(self.shape)
            if self.lp.getNIterations() < PIVOTS_AT_ONCE:
                break
        infeasible = self.contradicted or self.lp.getDualRay() is not None
        return math.inf if infeasible else -math.inf, np.zeros(self.shape)
