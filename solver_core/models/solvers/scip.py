"""Branch and bound on SCIP, in a solve that can be stopped."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_STAGE, Model
from pyscipopt.scip import Expr, ExprCons, Term

from solver_core.domain.arrays import Floats
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program, joined
from solver_core.models.solvers.timer import Timer, watched

log = logging.getLogger(__name__)

# Lot-sizing LPs are large for their few integers, so the costly generic plugins do not pay.
SETTINGS: dict[str, Any] = {
    "misc/catchctrlc": False,
    "misc/usesymmetry": 0,
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "constraints/components/maxprerounds": 0,
    "heuristics/mpec/freq": -1,
    "heuristics/completesol/maxunknownrate": 1.0,
    "separating/maxroundsroot": 8,
}
PLAIN_SEARCH: dict[str, Any] = {
    "branching/pscost/priority": 10**6,
    "conflict/enable": False,
    "constraints/linear/propfreq": -1,
    "constraints/varbound/propfreq": -1,
    "propagating/vbounds/freq": -1,
    "propagating/pseudoobj/freq": -1,
    "heuristics/pscostdiving/freq": 5,
    "heuristics/pscostdiving/freqofs": 0,
    "heuristics/rounding/freq": 5,
}
# For a long solve that already has a good solution, and must raise the bound.
PROVING: dict[str, Any] = PLAIN_SEARCH | {
    "branching/pscost/priority": 0,
    "branching/relpscost/maxreliable": 2,
    "branching/relpscost/inititer": 40,
    **{f"separating/{name}/freq": 0 for name in ("gomory", "aggregation", "cmir", "flowcover")},
    "heuristics/pscostdiving/freq": 20,
    "heuristics/rounding/freq": -1,
}
INTERRUPTIBLE = (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING)
# What loading a row, and a pivot on a row, are charged to a work clock.
ROW_SECONDS = 4e-5
PIVOT_SECONDS = 1.5e-7


class MipResult(NamedTuple):
    variables: Floats | None  # of the best solution
    value: float
    bound: float  # inf if the program has no solution
    finished: bool  # the gap was reached, or there is no solution below the cutoff


NOT_RUN = MipResult(None, math.inf, -math.inf, finished=False)


@dataclass(frozen=True, kw_only=True)
class MipSettings:
    """`plain` is bare branch and bound, for short solves, and `proving` adds a few cuts to that.

    `precise` has a tighter tolerance.
    """

    style: Literal["thorough", "plain", "proving", "precise"] = "thorough"
    nodes: int = -1
    solutions: int = -1  # it stops once it has so many
    gap: float = 0.0  # absolute
    cutoff: float = math.inf  # only solutions below it count
    hint: tuple[Linear, Floats] | None = None  # values for some variables, to start from
    on_solution: Callable[[Floats], object] | None = None
    on_bound: Callable[[float], object] | None = None


def solve_mip(program: Program, objective: Linear, timer: Timer, how: MipSettings) -> MipResult:
    """Minimises `objective`. Numerical trouble is logged, and gives no solution and no bound."""
    bounds = program.bounds()
    if bounds is None:
        return MipResult(None, math.inf, math.inf, finished=True)
    solver = _Solver(program, objective, timer)
    try:
        solver.load(*bounds)
        return NOT_RUN if timer.expired() else solver.run(how)
    finally:
        solver.free()


class _Solver:
    def __init__(self, program: Program, objective: Linear, timer: Timer) -> None:
        self.program, self.timer = program, timer
        self.costs, self.unit, self.offset = program.costs(objective)
        self.scip = Model()
        self.scip.hideOutput()
        self.variables: list[Any] = []
        self.errors: list[Exception] = []
        self.pivots = 0

    def load(self, lower: Floats, upper: Floats) -> None:
        kinds = np.where(self.program.whole, np.where((lower >= 0) & (upper <= 1), "B", "I"), "C")
        ends = (np.clip(end, -1e20, 1e20).tolist() for end in (lower, upper))
        for kind, least, most, cost in zip(kinds.tolist(), *ends, self.costs.tolist(), strict=True):
            self.variables.append(self.scip.addVar("", kind, least, most, cost))
        terms = list(map(Term, self.variables))
        rows = joined(self.program.rows)
        start, column, value = rows.start.tolist(), rows.column.tolist(), rows.value.tolist()
        for row, (least, most) in enumerate(
            zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)
        ):
            if row % 2000 == 0 and self.timer.expired():
                return
            entries = range(start[row], start[row + 1])
            expression = Expr({terms[column[at]]: value[at] for at in entries})
            self.scip.addCons(ExprCons(expression, least if least > -math.inf else None, most))
        self.timer.clock.charge(0.003 + ROW_SECONDS * rows.size)

    def run(self, how: MipSettings) -> MipResult:
        scip = self.scip
        self._configure(how)
        if not self._optimise():
            return NOT_RUN
        self._charge()
        status = scip.getStatus()
        if status in ("infeasible", "inforunbd"):  # no cost here is unbounded
            return MipResult(None, math.inf, how.cutoff, finished=True)
        value = (
            self._in_money(scip.getSolObjVal(scip.getBestSol())) if scip.getNSols() else math.inf
        )
        found = value < math.inf and value <= how.cutoff
        bound, finished = min(self._bound(), how.cutoff), status in ("optimal", "gaplimit")
        return MipResult(self._best() if found else None, value, bound, finished)

    def free(self) -> None:
        """A variable refers to itself through its terms, and would wait for a full collection."""
        self.scip.free()
        for variable in self.variables:
            variable.terms.clear()

    def _configure(self, how: MipSettings) -> None:
        scip = self.scip
        lean = {"plain": PLAIN_SEARCH, "proving": PROVING}.get(how.style, {})
        if lean:
            scip.setPresolve(SCIP_PARAMSETTING.FAST)
            scip.setHeuristics(SCIP_PARAMSETTING.OFF)
            scip.setSeparating(SCIP_PARAMSETTING.OFF)
        scip.setParams(SETTINGS | lean)
        scip.setParams({"limits/absgap": how.gap / self.unit, "limits/nodes": how.nodes})
        scip.setParam("limits/solutions", how.solutions)
        if how.style == "precise":
            scip.setParam("numerics/feastol", 1e-9)
        if self.timer.clock.counts_work:
            self._listen(SCIP_EVENTTYPE.NODESOLVED | SCIP_EVENTTYPE.LPEVENT, self._count_work)
        else:
            scip.setParam("limits/time", min(self.timer.left, 1e9))
        if how.cutoff < math.inf:
            scip.setObjlimit((how.cutoff - self.offset) / self.unit)
        if how.hint:
            hinted, values = how.hint
            start = scip.createPartialSol()
            for column, value in zip(
                hinted.column, values[hinted.cell] / hinted.value, strict=True
            ):
                scip.setSolVal(start, self.variables[column], value)
            scip.addSol(start)
        if on_solution := how.on_solution:
            self._listen(SCIP_EVENTTYPE.BESTSOLFOUND, lambda: on_solution(self._best()))
        if on_bound := how.on_bound:
            # Not DUALBOUNDIMPROVED: between nodes it can announce a bound that does not hold.
            self._listen(SCIP_EVENTTYPE.LPEVENT, lambda: on_bound(min(self._bound(), how.cutoff)))

    def _charge(self) -> None:
        if self.scip.getStage() >= SCIP_STAGE.SOLVING:
            pivots = self.scip.getNLPIterations() + self.scip.getNStrongbranchLPIterations()
            rows = 200 + self.scip.getNConss()
            self.timer.clock.charge(2e-4 + (pivots - self.pivots) * rows * PIVOT_SECONDS)
            self.pivots = pivots

    def _count_work(self) -> None:
        self._charge()
        if self.timer.expired():
            self._interrupt()

    def _interrupt(self) -> None:
        if self.scip.getStage() in INTERRUPTIBLE:
            try:
                self.scip.interruptSolve()
            except Exception:  # the stage has just changed
                log.debug("SCIP could not be interrupted just now", exc_info=True)

    def _optimise(self) -> bool:
        """False if SCIP gave up in numerical trouble, which must not end the whole search."""
        try:
            with watched(self.timer.until(lambda: bool(self.errors)), self._interrupt):
                self.scip.optimizeNogil()
        except MemoryError:
            log.exception("SCIP ran out of memory")
            raise
        except Exception:  # PySCIPOpt has no narrower word for it
            log.warning("SCIP failed on a part of the search, which is left out", exc_info=True)
            return False
        if self.errors:
            raise self.errors[0]
        return True

    def _listen(self, event: int, callback: Callable[[], object]) -> None:
        def handle(*_: object) -> None:
            try:
                callback()
            except Exception as error:  # SCIP would turn it into an "unspecified error"
                self.errors.append(error)

        self.scip.attachEventHandlerCallback(handle, [event], name=str(event))

    def _in_money(self, value: float) -> float:
        if self.scip.isInfinity(abs(value)):
            return math.copysign(math.inf, value)
        return value * self.unit + self.offset

    def _bound(self) -> float:
        return self._in_money(self.scip.getDualbound())

    def _best(self) -> Floats:
        best, read = self.scip.getBestSol(), self.scip.getSolVal
        return np.array([read(best, variable) for variable in self.variables], dtype=float)
