"""The LP of a tied plant's whole model: its bound, and drafts from its fractional setups."""

import math
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Flags, Floats, total_by
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.models.clsp.compact import CompactModel
from solver_core.models.factory import pegging
from solver_core.models.goal import Goal
from solver_core.models.lot_model import LotModel
from solver_core.models.solvers.highs import lp_bound, solve_lp
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.best_effort import FIXED_LOTS, with_tie_break
from solver_core.search.bounds import lower_bounds
from solver_core.search.exact.monolithic import has_two_forms
from solver_core.search.parts import model_of
from solver_core.search.state import SearchState

THRESHOLDS = 0.3, 0.1, 0.001  # a setup is made if the LP has more of it than this


class Relaxation:
    def __init__(self, state: SearchState) -> None:
        self.state = state
        self._setups: Floats | None = None
        self._solved = False

    def prove_from_data(self) -> None:
        plant = _at_least(self.state.plant) if self.state.plant.changeovers else self.state.plant
        if lower_bounds.supports_tied(plant):
            self.state.prove(lower_bounds.hindsight_bound(plant, self.state.goal))

    def prove(self, timer: Timer, rounded: bool = False) -> None:
        """`rounded` says that its setups will be asked for too."""
        state, plant = self.state, self.state.plant
        if has_two_forms(state):
            self._prove_by_hindsight(timer)
            return
        # These are far smaller, so there is a bound even if the time is too short for the last.
        if plant.carry_over and not (self._solved or plant.setup_rule.whole_periods):
            model = _relaxed(_without_setups(plant), state.goal)
            state.prove_score(lp_bound(model.program, model.cost.sum(), timer))
        if plant.changeovers and not self._solved:
            state.prove_score(_bound(_relaxed(_at_least(plant), state.goal), timer))
        if rounded:
            self._solve(timer)
        elif not self._solved:
            state.prove_score(_bound(_relaxed(plant, state.goal), timer))

    def prove_by_pegging(self, timer: Timer) -> None:
        state = self.state
        if state.plant.components and not has_two_forms(state):
            model = _relaxed(state.plant, state.goal)
            if isinstance(model, CompactModel) and pegging.supports(model):
                pegging.Pegging(model).add()
                state.prove_score(lp_bound(model.program, model.cost.sum(), timer))

    def _prove_by_hindsight(self, timer: Timer) -> None:
        """No rule beats the best plan for each scenario by itself."""
        goal, plant = self.state.goal, self.state.plant
        if (plant.min_net_stock < 0).any() or any(lot.is_rule for lot in plant.pinned):
            return
        weights = np.array([0, 0, 1.0]) if goal.worst_case else goal.weights(plant)
        scenarios = zip(weights.tolist(), plant.uncertainty_set.scenarios, strict=True)
        certain = [(weight, _certain(plant, demand)) for weight, demand in scenarios if weight]
        self.state.prove(sum(weight * _bound(model, timer) for weight, model in certain))

    def _solve(self, timer: Timer) -> None:
        state = self.state
        if self._solved:
            return
        model = model_of(state.plant, state.goal, Subproblem.of(state.plant, True), relaxed=True)
        model.tighten()
        value, variables = solve_lp(model.program, model.cost.sum(), timer, "ipm")
        self._solved = True
        if not has_two_forms(state):
            state.prove_score(value)
        if math.isfinite(value):
            self._setups = total_by(
                model.slots, model.setup.at(variables), state.plant.max_lot.shape
            )

    def drafts(self, timer: Timer) -> list[Plan]:
        """Setups without sizes, the fewest first. The last have every one that the LP uses."""
        self._solve(timer)
        if self._setups is None:
            return []
        counts = {int((self._setups > one).sum()): self._setups > one for one in THRESHOLDS}
        return [_without_sizes(self.state.plant, setups) for setups in counts.values()]

    def least_breaches(self, model: LotModel, timer: Timer) -> Plan:
        """Every setup that the LP of an elastic model uses."""
        aim = model.unmet if model.unmet.column.size else model.breach
        value, variables = solve_lp(
            model.program, with_tie_break(aim, model.cost.sum()), timer, "ipm"
        )
        setups = np.zeros(model.plant.max_lot.shape, dtype=bool)
        setups[model.slots] = math.isfinite(value) and model.setup.at(variables) > 1e-6
        return _without_sizes(self.state.plant, setups)


def _without_sizes(plant: Plant, setups: Flags) -> Plan:
    slots = np.argwhere(setups).tolist()
    lots = (Lot(*plant.route_names[route], plant.periods[period], 0.0) for route, period in slots)
    return Plan(tuple({lot.slot: lot for lot in (*lots, *plant.pinned)}.values()))


def _at_least(plant: Plant) -> Plant:
    """Without changeovers: every setup takes the least that one of its changeovers can."""
    time, cost = plant.sequencing.extremes(np.minimum)
    changed = plant.sequencing.has_changeovers[plant.route_machine, None]
    setup_cost = np.where(changed, cost[:, None], plant.setup_cost)
    return replace(plant, changeovers=(), setup_time=time, setup_cost=setup_cost)


def _without_setups(plant: Plant) -> Plant:
    free = {name: 0 * getattr(plant, name) for name in ("setup_time", "setup_cost", "running")}
    return replace(plant, changeovers=(), carry_over=False, **free)


def _relaxed(plant: Plant, goal: Goal) -> LotModel:
    return model_of(plant, goal, Subproblem.of(plant), relaxed=True)


def _certain(plant: Plant, demand: Floats) -> LotModel:
    known = replace(plant.with_known_demand(demand), max_cover=plant.max_cover + np.inf)
    return _relaxed(known, FIXED_LOTS)


def _bound(model: LotModel, timer: Timer) -> float:
    model.tighten()
    return lp_bound(model.program, model.cost.sum(), timer)
