"""Each strategy alone: its bound never passes the optimum, and its plans hold."""

import math
import time
from dataclasses import replace

import numpy as np
import pytest

from solver_core.domain.options import Options
from solver_core.models.goal import Goal
from solver_core.models.pools import Pools
from solver_core.models.subproblem import Subproblem
from solver_core.models.timer import Timer
from solver_core.planning import solve
from solver_core.search.bounds.lagrangian import lagrangian_bound
from solver_core.search.bounds.lower_bounds import hindsight_bound, lacks_capacity
from solver_core.search.candidate import OBJECTIVE
from solver_core.search.heuristics.construct import complete, negotiate
from solver_core.search.heuristics.fix_and_optimise import FixAndOptimise
from solver_core.search.heuristics.paths import Paths
from solver_core.search.heuristics.runs import Runs
from solver_core.search.state import SearchState
from solver_core.search.subgradient import subgradient_ascent
from tests.oracles import brute_force
from tests.plants import make_plant, random_plant

EXACT = Options(gap=0, patience=0)
SCENARIOS, STATIC = Goal(adaptive=True, worst_case=False), Goal(adaptive=False, worst_case=True)


@pytest.fixture
def timer():
    return Timer(time.monotonic() + 60)


def priced(planner, capacity):
    return list(subgradient_ascent(planner.best_of_all, capacity, 0 * capacity, 0.01, 1e-4))[-1]


def optimum(plant, **options):
    result = solve(plant, replace(EXACT, **options))
    return math.inf if result.status == "best-effort" else result.objective


@pytest.mark.parametrize("seed", range(10))
def test_bounds_by_product_hold_at_any_prices(seed, timer):
    plant = random_plant(seed, products=3)
    best = optimum(plant)
    assert hindsight_bound(plant, SCENARIOS) <= best + 1e-6
    assert best == math.inf or not lacks_capacity(plant)
    for scale in (0, 1):
        state = SearchState(plant, SCENARIOS, EXACT)
        lagrangian_bound(
            state,
            Pools(plant, state.subproblem),
            scale * np.random.default_rng(seed).random(plant.capacity.shape),
            timer,
        )
        assert state.bound <= best + 1e-6
        assert scale or state.bound > 0.3 * best or best == math.inf


@pytest.mark.parametrize("seed", range(20))
def test_the_dlsp_program_bounds_the_optimum(seed, timer):
    plant = random_plant(seed, model="DLSP", machines=3, periods=6)
    best, subproblem = optimum(plant), Subproblem.of(plant)
    _, bound = priced(Runs(plant, subproblem), subproblem.capacity)
    assert bound <= best + 1e-6
    assert bound >= 0.8 * best or best == math.inf


@pytest.mark.parametrize("seed", range(8))
def test_pooled_machines_bound_the_optimum(seed, timer):
    plant = random_plant(seed, products=3)
    twin = np.arange(len(plant.rate)) - 2 * plant.route_machine
    names = "rate", "setup_time", "min_lot", "unit_cost", "setup_cost"
    plant = replace(plant, **{name: getattr(plant, name)[twin] for name in names})
    state = SearchState(plant, SCENARIOS, EXACT)
    pools = Pools(plant, state.subproblem)
    assert pools.machines == [[0, 1]]
    lagrangian_bound(state, pools, np.zeros(plant.capacity.shape), timer)
    best = optimum(plant)
    assert 0.6 * best <= state.bound <= best + 1e-6


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("goal", [SCENARIOS, STATIC])
def test_construction_and_improvement_reach_a_good_plan(seed, goal, timer):
    plant = random_plant(seed, products=3, periods=6)
    best = optimum(plant, method="adaptive" if goal.adaptive else "static")
    state = SearchState(plant, goal, EXACT)
    paths = Paths(plant, goal, state.subproblem)
    negotiate(state, paths, priced(paths, plant.capacity)[0], timer, rounds=5)
    complete(state, timer)
    FixAndOptimise(state).run(timer, patience=6)
    assert brute_force(plant, state.incumbent.plan())[3] == state.holds == (best < math.inf)
    assert not state.holds or best - 1e-6 <= state.incumbent.total(OBJECTIVE) <= 1.03 * best


def test_counted_machines_are_named_without_extra_changeovers():
    machines = {"M": {"Initial product": "B"}, "N": {}, "O": {"Initial product": "A"}}
    costs = {(product, machine): {"Rate": 1} for product in "AB" for machine in machines}
    plant = make_plant({"A": [0] * 3, "B": [0] * 3}, None, machines, costs, {"Model": "DLSP"})
    counts = np.zeros((6, 3), dtype=int)
    counts[0], counts[3] = [2, 1, 0], [1, 2, 3]
    named = Pools(plant, Subproblem.of(plant)).assign(counts)
    assert named.reshape(2, 3, 3).sum(axis=1).tolist() == [[2, 1, 0], [1, 2, 3]]
    assert (np.diff(named, prepend=plant.running[:, None] * 1) > 0).sum() == 3
