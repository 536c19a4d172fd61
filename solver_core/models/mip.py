"""What all models share: a SCIP instance, its setup variables, and a solve that can be stopped."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_STAGE, Expr, Model, quicksum

from solver_core.domain.arrays import Flags, Ints
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.models.goal import Goal, breach_weight
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Timer

Term = Any  # a number, a SCIP variable or a linear expression
Reader = Callable[[Term], float]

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
    "constraints/linear/sepafreq": 0,  # adds the model's own cuts
    "separating/maxroundsroot": -1,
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
INTERRUPTIBLE = (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING)


class Row(NamedTuple):
    """`expression ≤ 0`, or `= 0`."""

    expression: Term
    equal: bool = False
    cut: bool = False


@dataclass(frozen=True)
class Solution:
    setups: Ints  # routes × periods
    lots: tuple[Lot, ...]  # in a relaxed model, not a plan that can be made
    value: float


@dataclass(frozen=True)
class MipResult:
    best: Solution | None
    bound: float  # inf if the model has no solution
    finished: bool  # the gap was reached, or there is no solution


class Mip:
    """A model of `plant` within `room`. Use it in a `with` block, which frees SCIP's memory."""

    def __init__(self, plant: Plant, goal: Goal, subproblem: Subproblem, timer: Timer) -> None:
        self.plant, self.goal, self.subproblem, self.timer = plant, goal, subproblem, timer
        self.scip = Model()
        self.scip.hideOutput()
        self.scip.setParams(SETTINGS)
        self.setups: dict[tuple[int, int], Term] = {}
        self.rows: list[Row] = []  # not yet given to SCIP, which is the slow part of building
        self.hours: dict[tuple[int, int, int], list[Term]] = {}
        self.costs: list[Term] = []
        self.unmet: list[Term] = []
        self.breaches: list[Term] = []
        self.contradicted = False
        self._errors: list[Exception] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.scip.free()

    def lots(self, read: Reader, setups: Ints) -> tuple[Lot, ...]:
        raise NotImplementedError

    def within(self, subproblem: Subproblem) -> "Mip":
        """The same kind of model in another room."""
        return type(self)(self.plant, self.goal, subproblem, self.timer)

    def variable(self, lower: float = 0.0, upper: float = math.inf, whole: bool = False) -> Term:
        if lower > upper:
            self.contradicted |= lower > upper + 1e-9
            upper = lower
        kind = "C" if not whole else "B" if (lower, upper) == (0, 1) else "I"
        return self.scip.addVar(
            vtype=kind,
            lb=None if lower == -math.inf else lower,
            ub=None if upper == math.inf else upper,
        )

    def defined(self, value: Term, lower: float) -> Term:
        variable = self.variable(lower)
        self.equal(variable, value)
        return variable

    def equal(self, left: Term, right: Term) -> None:
        self.rows.append(Row(left - right, equal=True))

    def at_most(self, left: Term, right: Term, cut: bool = False) -> None:
        """A `cut` is implied by the other rules, and only tightens the LP."""
        if isinstance(left, Expr) or isinstance(right, Expr):
            self.rows.append(Row(left - right, cut=cut))
        else:
            self.contradicted |= left > right + 1e-7

    def add_setup(self, route: int, period: int) -> Term:
        least, most = (
            int(self.subproblem.least[route, period]),
            int(self.subproblem.most[route, period]),
        )
        setup = most if least == most else self.variable(least, most, whole=True)
        self.setups[route, period] = setup
        return setup

    def use_capacity(self, route: int, period: int, lot: Term, setup: Term) -> None:
        """A lot takes `quantity / rate + setup time` of its shift."""
        plant = self.plant
        shift = int(plant.route_machine[route]), int(plant.route_shift[route]), period
        hours = lot * (1 / float(plant.rate[route])) + setup * float(plant.setup_time[route])
        self.hours.setdefault(shift, []).append(hours)

    def limit_capacity(self) -> None:
        """Σ hours ≤ usable capacity, for each machine, shift and period."""
        for shift, hours in self.hours.items():
            self.at_most(quicksum(hours), float(self.subproblem.capacity[shift]))

    def limit_stock(self, product: int, period: int, lowest: Term, highest: Term) -> None:
        """min ≤ lowest stock and highest stock ≤ max; an elastic goal counts the breaches."""
        least = float(self.plant.min_stock[product, period])
        most = float(self.plant.max_stock[product, period])
        weight = breach_weight(period)
        if least > -math.inf:
            below = self._slack(self.breaches, weight)
            self.at_most(least, lowest + below)
            if self.goal.elastic:
                self.at_most(min(least, 0.0), lowest + self._slack(self.unmet, 1.0))
        if most < math.inf:
            self.at_most(highest - self._slack(self.breaches, weight), most)

    def _slack(self, total: list[Term], weight: float) -> Term:
        if not self.goal.elastic:
            return 0.0
        slack = self.variable()
        total.append(weight * slack)
        return slack

    def owed(self, product: int, period: int, stock: Term) -> Term:
        """At least max(−stock, 0); the number 0 where stock cannot be negative."""
        if self.plant.min_stock[product, period] >= 0 and not self.goal.elastic:
            return 0.0
        return self.largest_of([-stock, 0.0])

    def stock_cost(self, product: int, period: int, stock: Term, owed: Term = None) -> Term:
        """holding × max(stock, 0) + backlog × owed, which by default is this stock's own."""
        plant = self.plant
        holding = float(plant.holding_cost[product, period])
        owed = self.owed(product, period, stock) if owed is None else owed
        held = self.largest_of([stock, 0.0]) if isinstance(owed, Expr) else stock
        return holding * held + float(plant.backlog_cost[product, period]) * owed

    def largest_of(self, terms: list[Term]) -> Term:
        if len(terms) == 1:
            return terms[0]
        numbers = [term for term in terms if not isinstance(term, Expr)]
        largest = self.variable(max(numbers, default=-math.inf))
        for term in terms:
            if isinstance(term, Expr):
                self.at_most(term, largest)
        return largest

    def minimise(self, terms: Iterable[Term]) -> None:
        self.scip.setObjective(quicksum(terms))

    def suggest(self, setups: Flags | Ints) -> None:
        """Gives SCIP setups to complete into a first solution."""
        start = self.scip.createPartialSol()
        for slot, setup in self.setups.items():
            if isinstance(setup, Expr):
                self.scip.setSolVal(start, setup, float(setups[slot]))
        self.scip.addSol(start)

    def tighten(self) -> None:
        self.scip.setParam("numerics/feastol", 1e-9)

    def use_fast_settings(self) -> None:
        """Plain branch and bound. The LPs are tight, so in a short solve nothing else pays."""
        self.scip.setPresolve(SCIP_PARAMSETTING.FAST)
        self.scip.setHeuristics(SCIP_PARAMSETTING.OFF)
        self.scip.setSeparating(SCIP_PARAMSETTING.OFF)
        self.scip.setParams(SETTINGS | PLAIN_SEARCH)

    def load(self) -> None:
        while self.rows and not self.timer.expired():
            batch, self.rows = self.rows[:5000], self.rows[5000:]
            for expression, equal, cut in batch:
                flags = dict.fromkeys(("initial", "check", "enforce", "propagate"), not cut)
                row = expression == 0 if equal else expression <= 0
                self.scip.addCons(row, removable=cut, **flags)

    def run(
        self,
        timer: Timer | None = None,
        *,
        gap: float = 0.0,
        nodes: int = -1,
        cutoff: float = math.inf,
        on_solution: Callable[[Solution], object] | None = None,
        on_bound: Callable[[float], object] | None = None,
    ) -> MipResult:
        """Searches for solutions below `cutoff`, to within the absolute `gap`."""
        if self.contradicted:
            return MipResult(None, math.inf, finished=True)
        timer, scip = timer or self.timer, self.scip
        self.load()
        if self.rows or timer.expired():
            return MipResult(None, -math.inf, finished=False)
        scip.setParams({"limits/time": timer.left, "limits/absgap": gap, "limits/nodes": nodes})
        if cutoff < math.inf:
            scip.setObjlimit(cutoff)
        if on_solution:
            self._listen(SCIP_EVENTTYPE.BESTSOLFOUND, lambda: on_solution(self._best()))
        if on_bound:
            # Not DUALBOUNDIMPROVED: between nodes it can announce a bound that does not hold.
            self._listen(SCIP_EVENTTYPE.LPEVENT, lambda: on_bound(self._bound()))
        if not self._optimise(timer):
            return MipResult(None, -math.inf, finished=False)
        status = scip.getStatus()
        if status in ("infeasible", "inforunbd"):
            return MipResult(None, cutoff, finished=True)
        best = self._best() if scip.getNSols() else None
        if best and best.value > cutoff:
            best = None
        return MipResult(best, min(self._bound(), cutoff), status in ("optimal", "gaplimit"))

    def run_in_order(self, timer: Timer, nodes: int = -1) -> Iterator[MipResult]:
        """Minimises unmet demand, then breaches, then cost, each held while the next is."""
        for done, terms in enumerate((self.unmet, self.breaches, self.costs)):
            self.minimise(terms)
            if terms is self.costs:
                self.use_fast_settings()
            run = self.run(timer.within(timer.left / (3 - done)), nodes=nodes)
            yield run
            if run.best is None or terms is self.costs:
                return
            self.scip.freeTransform()
            self.at_most(quicksum(terms), run.best.value)

    def best_value(self, terms: Iterable[Term]) -> float:
        return float(self.scip.getSolVal(self.scip.getBestSol(), quicksum(terms)))

    def _optimise(self, timer: Timer) -> bool:
        """False if SCIP gave up in numerical trouble, which must not end the whole search."""
        done, solved = threading.Event(), False

        def watch() -> None:
            # SCIP loses an interrupt that comes before the solve starts, so it is repeated.
            while not done.wait(0.02):
                if (timer.expired() or self._errors) and self.scip.getStage() in INTERRUPTIBLE:
                    with suppress(Exception):  # the stage has just changed
                        self.scip.interruptSolve()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        with suppress(Exception):
            self.scip.optimizeNogil()
            solved = True
        done.set()
        watcher.join()
        if self._errors:
            raise self._errors[0]
        return solved

    def _listen(self, event: int, callback: Callable[[], object]) -> None:
        def handle(*_: object) -> None:
            try:
                callback()
            except Exception as error:  # SCIP would turn it into an "unspecified error"
                self._errors.append(error)

        self.scip.attachEventHandlerCallback(handle, [event], name=str(event))

    def _bound(self) -> float:
        bound = float(self.scip.getDualbound())
        return math.copysign(math.inf, bound) if self.scip.isInfinity(abs(bound)) else bound

    def _best(self) -> Solution:
        best = self.scip.getBestSol()

        def read(term: Term) -> float:
            return float(self.scip.getSolVal(best, term) if isinstance(term, Expr) else term)

        setups = np.zeros(self.subproblem.most.shape, dtype=int)
        for slot, setup in self.setups.items():
            setups[slot] = round(read(setup))
        return Solution(setups, self.lots(read, setups), float(self.scip.getSolObjVal(best)))
