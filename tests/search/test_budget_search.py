"""Under a budget, against models written out at every corner of the set."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.generator import generate
from solver_core import Options, solve
from solver_core.search import strategy
from solver_core.tables.build import build_plant
from tests.oracles import best_affine, best_schedule, brute_force
from tests.plants import random_plant

EXACT = Options(gap=0, patience=0, work_limit=60)


def budgeted(seed, **shape):
    return replace(random_plant(seed, **shape), budget=[1, 1.5, 2, 0.5][seed % 4])


def proven(plant, **options):
    result = solve(plant, replace(EXACT, **options))
    if result.status == "best-effort":
        assert result.impossible
        return math.inf
    worst, _, _, holds = brute_force(plant, result.plan)
    assert (holds, result.status) == (True, "optimal")
    assert result.guaranteed_cost == pytest.approx(worst, abs=1e-6)
    return result.objective


@pytest.mark.parametrize("seed", range(12))
def test_fixed_lots_are_optimal(seed):
    plant = budgeted(seed)
    assert proven(plant, method="static") == pytest.approx(best_affine(plant, adaptive=False))


@pytest.mark.parametrize("seed", range(8))
def test_a_schedule_is_the_best_of_all(seed):
    plant = budgeted(seed, model="DLSP", periods=3)
    assert proven(plant) == pytest.approx(best_schedule(plant))


@pytest.mark.parametrize("objective", ["scenarios", "worst-case"])
@pytest.mark.parametrize("seed", range(8))
def test_full_rules_are_optimal(seed, objective):
    plant = budgeted(seed, periods=3)
    best = best_affine(plant, worst_case=objective == "worst-case")
    assert proven(plant, rules="full", objective=objective) == pytest.approx(best, rel=2e-5)


@pytest.mark.parametrize("rules", ["compact", "full"])
@pytest.mark.parametrize("seed", range(3))
def test_pinning_a_rule_of_the_best_plan_costs_nothing(seed, rules):
    plant = budgeted(seed, periods=3)
    best = solve(plant, replace(EXACT, rules=rules))
    rule = next(lot for lot in best.plan.lots if lot.coefficients)
    assert proven(replace(plant, pinned=(rule,)), rules=rules) == pytest.approx(best.objective)


def test_the_two_forms_alone_are_close_to_full_rules(monkeypatch):
    """As on a plant that is too large for any exact model."""
    excess = []
    for seed in range(10):
        plant = replace(budgeted(seed, periods=5), budget=[1, 1.5, 2][seed % 3])
        full = solve(plant, replace(EXACT, rules="full"))
        with monkeypatch.context() as patch:
            patch.setattr(strategy.Search, "solve_exactly", lambda *_: None)
            compact = solve(plant, Options(work_limit=0.6, avoidable_gap=0.001, patience=0))
        assert brute_force(plant, compact.plan)[3]
        excess.append(
            (compact.objective - full.objective) / (full.objective - full.unavoidable_cost)
        )
    assert min(excess) >= -1e-6
    assert np.mean(excess) <= 0.03


@pytest.mark.parametrize("model", ["CLSP", "DLSP"])
def test_a_budget_costs_more_than_none_and_its_bound_is_below_a_larger_budgets_plan(model):
    plant = build_plant(generate(model, products=8, machines=4, periods=14, load=0.6))
    results = [solve(replace(plant, budget=one), Options(work_limit=2)) for one in (0, 1, 3, None)]
    assert all(result.audit.holds and result.avoidable_gap < 0.15 for result in results)
    assert results[0].objective < results[1].lower_bound
    assert all(one.lower_bound < later.objective for one, later in pairwise(results))
