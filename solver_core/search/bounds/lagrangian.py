"""A bound for a CLSP of any size, from its products alone.

At any prices on capacity, the products' least costs with their hours paid for, less the price of
all capacity, bound the whole problem. Column generation finds good prices. Each product starts as
a quick LP, and is promoted to a tighter and slower model where that raises the bound.
"""

import logging
import math
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.support import FACTORY, SINGLE_STAGE, knowing
from solver_core.models.clsp.compact import CompactModel
from solver_core.models.dlsp.pools import Pools
from solver_core.models.master import Column, Master
from solver_core.models.solvers.highs import Basis, Lp
from solver_core.models.solvers.program import joined
from solver_core.models.solvers.scip import MipSettings, solve_mip
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.candidate import Measure
from solver_core.search.exact.monolithic import has_two_forms
from solver_core.search.state import SearchState

log = logging.getLogger(__name__)
supports = knowing("CLSP", *SINGLE_STAGE, *FACTORY, "budget", "lost_sale_cost")

MOST_SETUPS = 600_000  # the LPs of a larger plant would take more than a gigabyte
MOST_SINGLE_PRODUCTS = 150  # beyond this, a few share one LP, which is quicker to build
NODES = 100
FIRST_BOX = 0.04  # how far a price may move in a round, as a share of itself and the usual one
# These are shares of the operating cost: of the promoted products, and of the plant.
WORTH_PROMOTING = 2e-3
CLOSE_ENOUGH = 6e-4


class Level(IntEnum):
    CUTS = 0  # the LP with `clsp.cuts`
    NETWORKS = 1  # the LP with `clsp.networks`
    MIP = 2


class Answer(NamedTuple):
    value: float  # a bound on the least cost with the hours paid for; −inf if the LP failed
    columns: list[Column]
    slots: tuple[Ints, Ints]  # the plant's routes and periods that it uses
    whole: bool  # its setups are whole, so no tighter model can add anything


class _Relaxation:
    """Some products by themselves, with hours that are paid for instead of limited."""

    def __init__(
        self, state: SearchState, pooled: Subproblem, products: Ints, fixed: bool, level: Level
    ) -> None:
        self.products, self.routes = products, state.plant.routes_of_all(products)
        plant, own = state.plant.select(products, self.routes), pooled.select(products, self.routes)
        own = replace(own, capacity=np.full(own.capacity.shape, np.inf), fixed=own.fixed | fixed)
        self.model, self.level = CompactModel(plant, state.goal, own, relaxed=True), level
        self.model.tighten(networks=level >= Level.NETWORKS)
        self.model.program.rows = [joined(self.model.program.rows)]
        self.basis: Basis | None = None
        state.clock.charge(0.005 + 2e-5 * len(self.model.route))

    def solve(self, prices: Floats, timer: Timer) -> Answer:
        model, program = self.model, self.model.program
        objective = model.cost.sum() + (model.hours * prices.ravel()[model.shift]).sum()
        value, variables = math.inf, None
        if self.level == Level.MIP:
            how = MipSettings(style="plain", nodes=NODES)
            variables, _, value, _ = solve_mip(program, objective, timer, how)
            timer.check()
        elif bounds := program.bounds():
            costs, unit, offset = program.costs(objective)
            lp = Lp(*bounds, costs, program.rows[0], self.basis)
            value = lp.solve(timer) * unit + offset
            variables, self.basis = (
                (lp.variables, lp.basis) if math.isfinite(value) else (None, None)
            )
        if variables is None:
            return Answer(
                value if value == math.inf else -math.inf, [], (self.routes[:0],) * 2, True
            )
        costs, hours, setups = (
            part.at(variables) for part in (model.cost, model.hours, model.setup)
        )
        used = [np.flatnonzero((hours > 0) & (model.product == one)) for one in range(len(costs))]
        columns = [
            Column(product, cost, model.shift[own], hours[own])
            for product, cost, own in zip(self.products.tolist(), costs, used, strict=True)
        ]
        slots = self.routes[model.route[setups > 1e-3]], model.period[setups > 1e-3]
        marks = variables[program.whole]
        return Answer(value, columns, slots, bool((np.abs(marks - marks.round()) < 1e-4).all()))


class _Group:
    """Under a budget a product takes the cheaper of two forms, and has a relaxation for each."""

    def __init__(
        self, state: SearchState, pooled: Subproblem, products: Ints, level: Level
    ) -> None:
        forms = (False, True) if has_two_forms(state) else (False,)
        self.forms = [_Relaxation(state, pooled, products, fixed, level) for fixed in forms]
        self.columns: list[Column] = []

    def solve(self, prices: Floats, timer: Timer) -> Answer:
        answer = min((form.solve(prices, timer) for form in self.forms), key=lambda one: one.value)
        self.columns += answer.columns
        return answer


class Lagrangian:
    def __init__(self, state: SearchState, timer: Timer) -> None:
        assert state.incumbent
        self.state, self.timer = state, timer
        self.pools = Pools(state.plant, state.subproblem)
        self.pooled = self.pools.subproblem()
        count = len(state.plant.products)
        single = has_two_forms(state) or count <= MOST_SINGLE_PRODUCTS
        self.members = np.array_split(np.arange(count), count if single else count // 4)
        self.groups: list[_Group] = []
        self.operating = state.incumbent.figures[:, Measure.OPERATING]
        self.per_hour = self.operating.sum() / (state.incumbent.load.sum() or 1.0)
        self.prices = np.zeros(state.prices.shape)  # the best so far
        for machines in self.pools.machines:
            self.prices[machines[0]] = state.prices[machines].mean(axis=0)
        self.prices[np.isinf(self.pooled.capacity)] = 0.0
        self.answers: list[Answer] = []  # each group's, at those prices

    def raise_bound(self) -> None:
        two_forms = has_two_forms(self.state)
        if (self.pooled.most > 0).sum() * (1 + two_forms) > MOST_SETUPS:
            return
        if two_forms and self.state.plant.lot_multiple.any():
            return  # the model does not know what rounding does in a budget's scenarios
        with self.state.long_step():
            self.answers = self._evaluate(self.prices)
        self._ascend(self.timer.share(0.3))
        for level in (Level.NETWORKS, Level.MIP):
            if math.isfinite(self._value(self.prices, self.answers)) and self._promote(level):
                self._ascend(self.timer.share(0.5))

    def _value(self, prices: Floats, answers: list[Answer]) -> float:
        values = [answer.value for answer in answers]
        if math.inf in values:
            return math.inf
        return sum(values) - float(prices[prices > 0] @ self.pooled.capacity[prices > 0])

    def _evaluate(self, prices: Floats) -> list[Answer]:
        """Solves every product at these prices, and proves the bound that this gives."""
        answers, used = [], np.zeros(self.pooled.most.shape, dtype=bool)
        for index, products in enumerate(self.members):
            self.timer.check()
            if index == len(self.groups):
                self.groups.append(_Group(self.state, self.pooled, products, Level.CUTS))
            answers.append(self.groups[index].solve(prices, self.timer))
            used[answers[-1].slots] = True
        self.state.note_promising(self.pools.spread(used))
        self.state.prove_score(self._value(prices, answers))
        return answers

    def _promote(self, level: Level) -> bool:
        """Tries each group that is not whole at this level, the dearest first. Whether any rose."""
        costs, rose = [self.operating[products].sum() for products in self.members], False
        for index in np.argsort(costs)[::-1].tolist():
            if self.answers[index].whole:
                continue
            self.timer.check()
            tighter = _Group(self.state, self.pooled, self.members[index], level)
            answer = tighter.solve(self.prices, self.timer)
            gain = answer.value - self.answers[index].value
            if gain > 0:
                self.answers[index] = answer
                self.state.prove_score(self._value(self.prices, self.answers))
            if gain > WORTH_PROMOTING * costs[index]:
                self.groups[index], rose = tighter, True
        return rose

    def _ascend(self, rounds: Timer) -> None:
        """Improves the prices until they promise little more. No round begins after `rounds`."""
        best, scale = self._value(self.prices, self.answers), float(self.operating.sum())
        master, box = Master(self.pooled.capacity, len(self.operating), scale), FIRST_BOX
        known = [0] * len(self.groups)
        while math.isfinite(best) and box > FIRST_BOX / 50 and not rounds.expired():
            pairs = zip(self.groups, known, strict=True)
            master.add([column for group, count in pairs for column in group.columns[count:]])
            known = [len(group.columns) for group in self.groups]
            reach = box * (self.prices + 0.3 * self.per_hour)
            lowest, highest = np.maximum(self.prices - reach, 0.0), self.prices + reach
            promised, prices = master.solve(lowest, highest, self.timer)
            if promised - best <= CLOSE_ENOUGH * scale * min(box / FIRST_BOX, 1.0):
                return
            answers = self._evaluate(prices)
            gain = self._value(prices, answers) - best
            log.debug(
                "Prices within %.3f promised %g more, and gave %g", box, promised - best, gain
            )
            kept = gain / (promised - best)
            box *= 1.6 if kept > 0.4 else 1.0 if kept > -0.3 else 0.6
            if gain > 0:
                best, self.prices, self.answers = best + gain, prices, answers
