"""A model's LP relaxation, solved again and again at new prices on capacity."""

import math

import numpy as np
from pyscipopt import LP, SCIP_LPPARAM, quicksum

from solver_core.domain.plant import Floats
from solver_core.models.mip import Mip, Term
from solver_core.models.timer import Timer

STEEPEST_EDGE = 4
# The LP interface holds the GIL, so a long solve would freeze the window.
PIVOTS_AT_ONCE = 150


class PricedRelaxation:
    """Each solve starts from the last one's basis, which SCIP itself would throw away."""

    def __init__(self, model: Mip) -> None:
        scip, self.shape = model.scip, model.room.capacity.shape
        self.contradicted = model.contradicted
        variables = scip.getVars()
        self._column = {variable.name: index for index, variable in enumerate(variables)}
        self.lp = LP()
        self.lp.setIntParam(SCIP_LPPARAM.PRICING, STEEPEST_EDGE)
        self.lp.setIntParam(SCIP_LPPARAM.LPITLIM, PIVOTS_AT_ONCE)
        infinity = self.lp.infinity()

        def limits(values: list[float]) -> list[float]:
            return [math.copysign(infinity, one) if abs(one) >= 1e20 else one for one in values]

        self.cost = np.array([variable.getObj() for variable in variables])
        self.fixed_cost = float(scip.getObjoffset())
        self.lp.addCols(
            [[] for _ in variables],
            self.cost.tolist(),
            limits([variable.getLbOriginal() for variable in variables]),
            limits([variable.getUbOriginal() for variable in variables]),
        )
        rows = scip.getConss()
        self.lp.addRows(
            [[(self._column[n], k) for n, k in scip.getValsLinear(row).items()] for row in rows],
            limits([scip.getLhs(row) for row in rows]),
            limits([scip.getRhs(row) for row in rows]),
        )
        # Hours as (shift, column, coefficient); the column after the last is the constant 1.
        entries = [
            (np.ravel_multi_index(shift, self.shape), self._column_of(term), value)
            for shift, hours in model.hours.items()
            for term, value in quicksum(hours).terms.items()
        ]
        table = np.array(entries, dtype=float).reshape(-1, 3)
        self._shift, self._user = table[:, :2].T.astype(int)
        self._hours = table[:, 2]
        del self._column

    def _column_of(self, term: Term) -> int:
        return self._column[term[0].name] if len(term) else len(self._column)

    def solve(self, prices: Floats, timer: Timer) -> tuple[float, Floats]:
        """The least cost with the hours paid for, and the hours used. −inf if the LP failed."""
        rent = np.bincount(
            self._user, prices.ravel()[self._shift] * self._hours, len(self.cost) + 1
        )
        for column in np.unique(self._user[self._user < len(self.cost)]).tolist():
            self.lp.chgObj(column, self.cost[column] + rent[column])
        dual = not self.lp.isPrimalFeasible()
        value = self.lp.solve(dual)
        while not self.lp.isOptimal() and self.lp.getNIterations() >= PIVOTS_AT_ONCE:
            timer.check()
            value = self.lp.solve(dual)
        if self.contradicted or not self.lp.isOptimal():
            infeasible = self.contradicted or self.lp.getDualRay() is not None
            return math.inf if infeasible else -math.inf, np.zeros(self.shape)
        values = np.append(self.lp.getPrimal(), 1.0)
        load = np.bincount(self._shift, values[self._user] * self._hours, prices.size)
        return value + self.fixed_cost + rent[-1], load.astype(float).reshape(self.shape)
