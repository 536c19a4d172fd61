"""An LP that is solved again and again, each time from the last basis.

It runs on HiGHS, which takes arrays and frees the GIL. SCIP's own LP interface does neither.
"""

import logging
import math
from typing import Literal

import numpy as np
from highspy import Highs, HighsBasis, HighsModelStatus, cb

from solver_core.domain.arrays import Floats, Ints
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program, Rows, joined
from solver_core.models.solvers.timer import Expired, Timer, watched

log = logging.getLogger(__name__)
Basis = HighsBasis
Method = Literal["ipm", "simplex"]

OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",  # it would throw the basis away
    "simplex_dual_edge_weight_strategy": 1,  # Devex, which needs no set-up after new rows
    "simplex_iteration_limit": 3000,  # between two looks at the timer
}
PIVOT_SECONDS = 2e-8  # what a pivot is charged to a work clock, per row
INTERIOR_ERROR = 1e-6  # a hundred times the gap at which that method stops
LARGE = 3000  # columns
PRECISE = 1e-9
INTERRUPTS = (
    cb.HighsCallbackType.kCallbackIpmInterrupt,
    cb.HighsCallbackType.kCallbackSimplexInterrupt,
)
DUAL, PRIMAL = 1, 4  # HiGHS's names for the simplex methods


def solve_lp(
    program: Program, objective: Linear, timer: Timer, afresh: Method | None = None
) -> tuple[float, Floats]:
    """The optimum as `Lp.solve` gives it, and its variables. Whole ones count as continuous.

    A large LP is far quicker `afresh`: presolved, and solved by this method. The interior point
    method (`ipm`) suits fractional setups, and the simplex method fixed ones.
    """
    bounds = program.bounds()
    if bounds is None:
        return math.inf, np.zeros(0)
    costs, unit, offset = program.costs(objective)
    lp = Lp(*bounds, costs, joined(program.rows))
    if afresh and len(costs) > LARGE:
        lp.solve_afresh(timer, afresh)
    value = lp.solve(timer)
    if math.isfinite(value) and lp.highs.getInfo().max_primal_infeasibility > PRECISE:
        # The audit allows less than HiGHS does. If that is too much to ask, the rough one stands.
        lp.highs.setOptionValue("primal_feasibility_tolerance", PRECISE)
        lp.solve(timer)
    return value * unit + offset, lp.variables


def lp_bound(program: Program, objective: Linear, timer: Timer) -> float:
    """The optimum alone, which a large LP gives much sooner than its variables."""
    bounds = program.bounds()
    if bounds is None or len(program.lower) <= LARGE:
        return solve_lp(program, objective, timer)[0]
    if _interior_seconds(len(program.lower)) > timer.left:
        raise Expired  # it would give nothing before its end
    costs, unit, offset = program.costs(objective)
    lp = Lp(*bounds, costs, joined(program.rows))
    lp.solve_afresh(timer, "ipm", vertex=False)
    if lp.highs.getModelStatus() != HighsModelStatus.kOptimal:
        return lp.solve(timer) * unit + offset
    value = float(lp.highs.getObjectiveValue())
    return (value - INTERIOR_ERROR * (1 + abs(value))) * unit + offset


def _interior_seconds(columns: int) -> float:
    """About what the interior point method takes on a lot-sizing model with its cuts."""
    return float(2.5e-7 * columns**1.75)


class Lp:
    def __init__(
        self,
        lower: Floats,
        upper: Floats,
        costs: Floats,
        rows: Rows,
        basis: HighsBasis | None = None,
    ) -> None:
        self.highs = Highs()
        for option, value in OPTIONS.items():
            self.highs.setOptionValue(option, value)
        self.highs.addVars(len(lower), lower, upper)
        self.set_costs(costs)
        self.add_rows(rows)
        if basis is not None:
            self.highs.setBasis(basis)
        self.variables: Floats = np.zeros(len(lower))

    def set_costs(self, costs: Floats) -> None:
        """Those of the leading columns."""
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self.highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def add_columns(self, costs: Floats, start: Ints, row: Ints, value: Floats) -> None:
        """Each is 0 or more. Column i has the entries from `start[i]` on."""
        entries = start[:-1].astype(np.int32), row.astype(np.int32), value
        self.highs.addCols(len(costs), costs, 0 * costs, np.inf + 0 * costs, len(row), *entries)

    def add_rows(self, rows: Rows) -> None:
        start, column = rows.start[:-1].astype(np.int32), rows.column.astype(np.int32)
        self.highs.addRows(
            rows.size, rows.lower, rows.upper, len(column), start, column, rows.value
        )

    @property
    def duals(self) -> Floats:
        return np.array(self.highs.getSolution().row_dual)

    @property
    def basis(self) -> HighsBasis:
        return self.highs.getBasis()

    def solve_afresh(self, timer: Timer, method: Method, vertex: bool = True) -> None:
        """With a `vertex`, `solve` then has little left to do."""
        highs = self.highs

        options = {"presolve": "on", "solver": method, "run_crossover": "on" if vertex else "off"}
        columns = highs.getNumCol()
        timer.check(
            min(_interior_seconds(columns) if method == "ipm" else 2e-5 * columns, timer.left / 2)
        )
        highs.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        for option, value in options.items():
            highs.setOptionValue(option, value)
        for callback in (highs.cbIpmInterrupt, highs.cbSimplexInterrupt):
            callback.subscribe(lambda event: event.interrupt())
        # HiGHS would call these thousands of times a second, and wait for the GIL each time.
        for kind in INTERRUPTS:
            highs.stopCallback(kind)
        with watched(timer, lambda: list(map(highs.startCallback, INTERRUPTS))):
            highs.run()
        highs.clearCallbacks()
        for name, usual in (OPTIONS | {"solver": "simplex"}).items():
            highs.setOptionValue(name, usual)

    def solve(self, timer: Timer, primal: bool = False) -> float:
        """The optimum: inf if there is no solution, and −inf after numerical trouble.

        The primal simplex suits new costs or columns, the dual one new rows or bounds.
        """
        highs = self.highs
        highs.setOptionValue("simplex_strategy", PRIMAL if primal else DUAL)
        status = HighsModelStatus.kIterationLimit
        while status == HighsModelStatus.kIterationLimit:
            timer.check()
            highs.run()
            status, pivots = highs.getModelStatus(), highs.getInfo().simplex_iteration_count
            timer.clock.charge(3e-4 + (20 + pivots) * (500 + highs.getNumRow()) * PIVOT_SECONDS)
        if status in (HighsModelStatus.kOptimal, HighsModelStatus.kModelEmpty):
            self.variables = np.array(highs.getSolution().col_value)
            return float(highs.getObjectiveValue())
        if status == HighsModelStatus.kInfeasible:
            return math.inf
        if status == HighsModelStatus.kMemoryLimit:
            raise MemoryError("HiGHS ran out of memory")
        log.warning("HiGHS ended an LP with the status %s, so it is left out", status.name)
        highs.clearSolver()
        return -math.inf
