"""Small plants that lose sales, against a model written out at every corner."""

import math
from dataclasses import replace

import numpy as np
import pytest

from solver_core.domain.options import Options
from solver_core.models.affine import AffineModel
from solver_core.models.clsp.compact import CompactModel
from solver_core.models.clsp.cuts import Cuts
from solver_core.models.goal import Goal
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.planning import solve
from solver_core.search.bounds import lower_bounds
from solver_core.search.candidate import Measure
from solver_core.search.heuristics.construct import Negotiation
from solver_core.search.heuristics.drafts import Drafts
from solver_core.search.parts import optimise
from solver_core.search.state import SearchState
from tests.oracles import best_affine, best_by_trial, brute_force
from tests.plants import losing, make_plant, random_plant
from tests.search.test_against_oracles import exact, optimum, value


def short_plant(seed, **kwargs):
    """With little capacity and storage. Some have a budget, or a product that loses nothing."""
    plant = losing(random_plant(seed, **kwargs), seed)
    changes = {
        "initial_stock": plant.initial_stock - 25,
        "max_stock": plant.max_stock / 5,
        "budget": (None, 1, None, 2, None)[seed % 5],
    }
    if plant.model == "CLSP":
        changes["capacity"] = plant.capacity * (0.2, 0.5, 1)[seed % 3]
    else:
        changes["rate"] = plant.rate / 2.5
    if seed % 4 == 1:
        changes["lost_sale_cost"] = np.append(np.inf, plant.lost_sale_cost[1:])
    if seed % 7 == 2:
        changes["min_stock"] = plant.min_stock + np.eye(len(plant.products))[:, -1:]
    return replace(plant, **changes)


def assert_bounds_hold(plant, best, **options):
    goal = Goal.of(plant, Options(**options))
    assert goal.unavoidable(plant) <= best + 1e-6
    assert lower_bounds.hindsight_bound(plant, goal) <= best + 1e-6
    assert best == math.inf or not lower_bounds.lacks_capacity(plant)


@pytest.mark.parametrize("seed", range(20))
def test_fixed_lots_are_optimal(seed):
    plant = short_plant(seed)
    best, result = best_affine(plant, adaptive=False), exact(plant, method="static")
    assert value(result) == pytest.approx(best, rel=1e-6)
    assert result.status != "feasible"
    assert_bounds_hold(plant, best, method="static")


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("objective", ["worst-case", "scenarios"])
def test_full_rules_are_optimal_and_compact_rules_are_close(seed, objective):
    plant = short_plant(seed, periods=3)
    best = best_affine(plant, worst_case=objective == "worst-case")
    full = exact(plant, objective=objective, rules="full")
    assert value(full) == pytest.approx(best, rel=2e-5)
    assert best * (1 - 1e-6) <= value(exact(plant, objective=objective)) <= best * 1.03
    assert_bounds_hold(plant, best, objective=objective)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("networks", [False, True])
def test_no_cut_removes_the_optimum(seed, networks):
    plant = replace(short_plant(seed, periods=6, products=1), budget=None)
    setting = plant, Goal(adaptive=True, worst_case=False), Subproblem.of(plant)
    plain, tight = CompactModel(*setting), CompactModel(*setting)
    Cuts(tight, tight.parts).add(networks)
    assert optimum(tight) == pytest.approx(optimum(plain), rel=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_a_dlsp_schedule_is_the_best_of_all(seed):
    plant = short_plant(seed, model="DLSP", machines=1)
    best = best_by_trial(plant)
    assert value(exact(plant)) == pytest.approx(best)
    assert_bounds_hold(plant, best)


def test_the_adaptive_dlsp_runs_the_dearer_loss_first():
    products = {"A": {"Lost sale cost": 2}, "B": {"Lost sale cost": 5}}
    costs = {(name, "M"): {"Rate": 10} for name in products}
    demand = {"A": [10, 10], "B": [10, 0]}
    plant = make_plant(demand, products, costs=costs, settings={"Model": "DLSP"})
    result = solve(plant, Options(method="adaptive"))
    assert [lot.product for lot in result.plan.lots] == ["B"]
    assert result.objective == pytest.approx(20)


def test_a_budget_does_not_hide_a_dear_loss_from_the_scenarios():
    products = {"A": {"Lost sale cost": 1000, "Holding cost": 1}}
    settings = {"Uncertainty": 0.5, "Budget": 1, "Demand known": "end"}
    result = solve(make_plant({"A": [20] * 6}, products, settings=settings))
    assert not result.audit.most_lost.any()


def test_a_sale_worth_less_than_its_unit_cost_is_not_made():
    plant = make_plant(
        {"A": [10, 10]},
        {"A": {"Lost sale cost": 3, "Initial stock": 4}},
        costs={("A", "M"): {"Unit cost": 5}},
    )
    result = solve(plant)
    assert (result.plan.lots, result.status) == ((), "optimal")
    assert result.guaranteed_cost == result.unavoidable_cost == pytest.approx(16 * 3)


@pytest.mark.parametrize("model", ["CLSP", "DLSP"])
def test_a_draft_gives_a_full_machine_to_the_dearer_loss(model):
    products = {
        name: {"Lost sale cost": cost, "Holding cost": 1, "Max stock": 30}
        for name, cost in (("A", 0.5), ("B", 9))
    }
    costs = {(name, "M"): {"Rate": 10, "Unit cost": 1} for name in products}
    demand, machines = {"A": [10] * 5, "B": [20] * 5}, {"M": {"Capacity": 1}}
    plant = make_plant(demand, products, machines, costs, {"Model": model})
    state = SearchState(plant, Goal.of(plant, Options()), Options())
    drafts = Drafts(state)
    drafts.first_plan(Timer(math.inf))
    negotiation = Negotiation(state, drafts.planner)
    negotiation.take_turns(state.prices, math.inf, Timer(math.inf))
    assert negotiation.candidate().total(Measure.WORST) == pytest.approx(50 * 0.5 + 50 * 9 + 50)


@pytest.mark.parametrize("seed", range(16))
def test_the_compact_model_keeps_the_max_stock_exactly(seed):
    """Its rules pass the audit, and no other shares of the excess do better."""
    plant = replace(short_plant(seed, periods=5, products=1, machines=1), budget=None)
    plant = replace(plant, max_stock=np.full(plant.low.shape, 14.0), initial_stock=np.zeros(1))
    setting = plant, Goal(adaptive=True, worst_case=False), Subproblem.of(plant)
    best = optimum(AffineModel(*setting, shares_only=True))
    found = optimise(*setting, Timer(math.inf), nodes=-1)
    assert (found is None) == (best == math.inf)
    if found:
        assert brute_force(plant, found.plan())[3]
        assert found.total(Measure.SCORE) == pytest.approx(best, rel=1e-6)
