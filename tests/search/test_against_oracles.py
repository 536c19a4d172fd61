"""Seeded small plants, against brute force and against a model written out at every corner."""

import gc
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from pyscipopt import Variable

from solver_core.domain.options import Options
from solver_core.models.affine import AffineModel
from solver_core.models.clsp.compact import CompactModel
from solver_core.models.goal import Goal
from solver_core.models.solvers.scip import MipSettings, solve_mip
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.planning import solve
from solver_core.search.candidate import Candidate, Measure
from solver_core.search.exact.full_affine import solve_affine
from solver_core.search.state import SearchState
from tests.oracles import best_affine, best_schedule, brute_force
from tests.plants import random_plant


def exact(plant, **options):
    result = solve(plant, Options(gap=0, patience=0, **options))
    if result.status != "best-effort":
        assert result.lower_bound <= result.objective
    if result.guaranteed_cost is not None:
        worst, _, _, holds = brute_force(plant, result.plan)
        assert holds
        assert result.guaranteed_cost == pytest.approx(worst, abs=1e-6)
        assert (result.audit.largest_lot > 1e-6).all()
    return result


def optimum(model):
    return solve_mip(model.program, model.cost.sum(), Timer(math.inf), MipSettings()).bound


def value(result):
    return math.inf if result.status == "best-effort" else result.objective


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("objective", ["worst-case", "scenarios"])
def test_full_rules_are_optimal_and_compact_rules_are_close(seed, objective):
    plant = random_plant(seed, periods=3)
    best = best_affine(plant, worst_case=objective == "worst-case")
    full = exact(plant, objective=objective, rules="full")
    compact = exact(plant, objective=objective)
    assert value(full) == pytest.approx(best, rel=2e-5)
    assert best * (1 - 1e-6) <= value(compact) <= best * 1.003
    assert compact.status == full.status != "feasible"


@pytest.mark.parametrize("seed", range(20, 32))
def test_static_lots_are_optimal(seed):
    plant = random_plant(seed)
    result = exact(plant, method="static")
    assert value(result) == pytest.approx(best_affine(plant, adaptive=False), rel=1e-6)
    assert not any(lot.coefficients for lot in result.plan.lots)


@pytest.mark.parametrize("seed", range(40, 48))
def test_an_uneven_band_is_weighed_at_its_own_forecast(seed):
    plant = random_plant(seed, periods=3, settings={"Forecast weight": 5})
    place = np.random.default_rng(seed).random(plant.low.shape)
    plant = replace(plant, forecast=plant.low + place * (plant.high - plant.low))
    result, full = exact(plant), exact(plant, rules="full")
    assert value(full) == pytest.approx(best_affine(plant, worst_case=False), rel=1e-6)
    setting = plant, Goal(adaptive=True, worst_case=False), Subproblem.of(plant)
    best = optimum(AffineModel(*setting, shares_only=True))
    assert best * 0.97 <= optimum(CompactModel(*setting)) <= best + 1e-6
    assert value(result) == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize("seed", range(50, 58))
@pytest.mark.parametrize("method", ["adaptive", "static", "forecast"])
def test_whole_units_give_whole_rules(seed, method):
    plant = random_plant(seed, periods=3, settings={"Whole units": "yes"})
    result = exact(plant, method=method)
    numbers = [n for lot in result.plan.lots for n in (lot.constant, *lot.coefficients.values())]
    assert all(number == round(number) for number in numbers)
    assert result.status != "feasible"


@pytest.mark.parametrize("seed", range(14))
def test_a_dlsp_schedule_is_the_best_of_all(seed):
    plant = random_plant(seed, model="DLSP", periods=3)
    if seed % 2:
        first = np.searchsorted(plant.route_product, plant.route_product)
        alike = {name: getattr(plant, name)[first] for name in ("rate", "unit_cost", "setup_cost")}
        plant = replace(plant, **alike)
    assert value(exact(plant)) == pytest.approx(best_schedule(plant))


def test_a_solution_that_fails_its_audit_is_solved_again_under_the_same_rules(monkeypatch):
    plant, made = random_plant(45, periods=3), []
    best, real, calls = value(exact(plant)), Candidate.of, itertools.count()

    def model(*given, **named):
        made.append(AffineModel(*given, **named))
        return made[-1]

    monkeypatch.setattr(Candidate, "of", lambda *given: real(*given) if next(calls) % 2 else None)
    monkeypatch.setattr("solver_core.search.exact.full_affine.AffineModel", model)
    state = SearchState(plant, Goal(adaptive=True, worst_case=False), Options())
    solve_affine(state, Timer(math.inf), shares_only=True)
    assert state.incumbent.total(Measure.OBJECTIVE) == pytest.approx(best)
    assert len(made) > 1
    assert all(one.shares_only for one in made)


def test_a_solved_model_leaves_no_variables_for_the_garbage_collector():
    """The window holds collections back during a search, and a large one would freeze it."""

    def variables():
        return sum(type(one) is Variable for one in gc.get_objects())

    plant = random_plant(0, periods=3)
    gc.disable()
    try:
        before = variables()
        solve(plant, Options(rules="full", threads=1))
        assert variables() == before
    finally:
        gc.enable()
