"""Each strategy alone: its bound never passes the optimum, and its plans hold."""

import math
from dataclasses import replace

import numpy as np
import pytest

from solver_core.domain.options import Options
from solver_core.domain.plant import Plant
from solver_core.models.dlsp.pools import POOLED, Pools
from solver_core.models.goal import Goal
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.planning import solve
from solver_core.search import strategy
from solver_core.search.bounds import lagrangian, lower_bounds
from solver_core.search.candidate import Candidate, Measure
from solver_core.search.heuristics import dispatch, paths, runs
from solver_core.search.state import SearchState
from solver_core.search.strategy import Search
from solver_core.search.subgradient import subgradient_ascent
from tests.oracles import brute_force
from tests.plants import make_plant, random_plant

EXACT = Options(gap=0, patience=0, work_limit=60)


def feasible_plants(count, **shape):
    """So that no seed passes by having nothing to check."""
    plants = (random_plant(seed, **shape) for seed in range(100))
    results = (solve(plant, EXACT) for plant in plants)
    found = (result for result in results if result.status == "optimal")
    return [next(found) for _ in range(count)]


def begun(plant, **options):
    """A search that has its first plan, and no bound."""
    options = replace(EXACT, **options)
    state = SearchState(plant, Goal.of(plant, options), options)
    search = Search(state, Timer(60, clock=state.clock))
    search.make_first_plan()
    return search


@pytest.mark.parametrize("objective", ["scenarios", "worst-case"])
def test_bounds_by_product_hold_at_any_prices(objective):
    for seed, found in enumerate(feasible_plants(8, products=3)):
        plant = found.plant
        best = solve(plant, replace(EXACT, objective=objective)).objective
        assert not lower_bounds.lacks_capacity(plant)
        for scale in (0, 3):
            search = begun(plant, objective=objective)
            assert 0 < lower_bounds.hindsight_bound(plant, search.state.goal) <= best + 1e-6
            search.state.prices = scale * np.random.default_rng(seed).random(plant.capacity.shape)
            lagrangian.Lagrangian(search.state, Timer(math.inf)).raise_bound()
            assert 0.85 * best <= search.state.bound <= best + 1e-6


@pytest.mark.parametrize("level", lagrangian.Level)
def test_each_level_of_a_product_is_a_relaxation_of_it(level):
    """Ten periods are more than a network's reach, so its far lane is used too."""
    for found in feasible_plants(6, products=1, periods=10):
        state = begun(found.plant).state
        group = lagrangian._Group(state, state.subproblem, np.array([0]), level)
        value = group.solve(state.prices, Timer(math.inf)).value
        assert 0.85 * found.objective <= value <= found.objective + 1e-6


@pytest.mark.parametrize("odd_rates", [False, True])
def test_the_dlsp_program_bounds_the_optimum_and_its_schedules_hold(odd_rates):
    for found in feasible_plants(12, model="DLSP", machines=3, periods=6):
        plant = found.plant
        if odd_rates:  # they have no common step
            plant = replace(plant, rate=plant.rate + np.sqrt(np.arange(len(plant.rate)) + 2))
        best, subproblem, goal = solve(plant, EXACT), Subproblem.of(plant), Goal.of(plant, EXACT)
        planner, free = runs.Runs(plant, goal, subproblem, Timer(math.inf)), 0 * plant.capacity
        steps = best.objective, 1e-3 * best.objective
        *_, (_, bound) = subgradient_ascent(planner.best_of_all, plant.capacity, free, *steps)
        assert 0.8 * best.objective <= bound <= best.objective + 1e-6
        alone = planner.lots({0: planner.best_of(0, free, plant.capacity, np.inf)})
        assert not Candidate.of(plant, goal, alone).figures[0, Measure.BREACH]


def alike(plant):
    twin = np.arange(len(plant.rate)) - 2 * plant.route_machine
    names = "rate", "setup_time", "min_lot", "unit_cost", "setup_cost"
    return replace(plant, **{name: getattr(plant, name)[twin] for name in names})


def test_pooled_machines_bound_the_optimum():
    for found in feasible_plants(6, products=3):
        plant = alike(found.plant)
        search, best = begun(plant), solve(plant, EXACT)
        assert Pools(plant, search.state.subproblem).machines == [[0, 1]]
        lagrangian.Lagrangian(search.state, Timer(math.inf)).raise_bound()
        assert 0.8 * best.objective <= search.state.bound <= best.objective + 1e-6


@pytest.mark.parametrize("name", ["rate", "setup_time", "min_lot", "unit_cost", "setup_cost"])
def test_machines_that_differ_in_any_array_are_not_pooled(name):
    plant = alike(random_plant(0))
    values = getattr(plant, name).copy()
    values[-1] += 1
    plant = replace(plant, **{name: values})
    assert name not in POOLED
    assert Pools(plant, Subproblem.of(plant)).machines == [[0], [1]]


@pytest.mark.parametrize("method", ["adaptive", "static"])
def test_construction_and_improvement_reach_a_good_plan(method):
    checked = 0
    for seed in range(8):
        plant = random_plant(seed, products=3, periods=6)
        best = solve(plant, replace(EXACT, method=method))
        search = begun(plant, method=method)
        search.find_prices(search.timer)
        search.negotiate(search.timer, strategy.QUICK)
        search.improver.run(search.timer, patience=10)
        state = search.state
        assert brute_force(plant, state.incumbent.plan())[3] == state.holds == best.audit.holds
        if state.holds:
            found = state.incumbent.total(Measure.OBJECTIVE)
            assert best.objective - 1e-6 <= found <= 1.03 * best.objective
            checked += 1
    assert checked >= 5


@pytest.mark.parametrize("model", ["CLSP", "DLSP"])
def test_a_feature_that_no_shortcut_knows_is_planned_by_the_model_alone(model, monkeypatch):
    plant = feasible_plants(1, model=model, products=3, periods=5)[0].plant
    best = solve(plant, EXACT).objective
    monkeypatch.setattr(Plant, "features", property(lambda one: frozenset({one.model, "new"})))
    monkeypatch.setattr(strategy, "TINY_SECONDS", 0)
    for module, name in [
        (paths, "Paths"),
        (runs, "Runs"),
        (dispatch, "dispatch"),
        (lagrangian, "Lagrangian"),
        (lower_bounds, "hindsight_bound"),
    ]:
        assert not module.supports(plant)
        monkeypatch.setattr(module, name, None)
    assert solve(replace(plant), EXACT).objective == pytest.approx(best)


def test_counted_machines_are_named_without_extra_changeovers():
    machines = {"M": {"Initial product": "B"}, "N": {}, "O": {"Initial product": "A"}}
    costs = {(product, machine): {"Rate": 1} for product in "AB" for machine in machines}
    plant = make_plant({"A": [0] * 3, "B": [0] * 3}, None, machines, costs, {"Model": "DLSP"})
    counts = np.zeros((6, 3), dtype=int)
    counts[0], counts[3] = [2, 1, 0], [1, 2, 3]
    named = Pools(plant, Subproblem.of(plant)).assign(counts)
    assert named.reshape(2, 3, 3).sum(axis=1).tolist() == [[2, 1, 0], [1, 2, 3]]
    assert (np.diff(named, prepend=plant.running[:, None] * 1) > 0).sum() == 3
