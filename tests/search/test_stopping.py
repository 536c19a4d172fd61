"""When a search stops, and that it has some plan long before."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generator import generate, generate_lines
from solver_core import Options, solve
from solver_core.search import state
from solver_core.tables.build import build_plant
from tests.plants import make_plant


@pytest.fixture(scope="module")
def lines():
    return build_plant(generate_lines(products=8, machines=10, periods=6))


def test_the_unavoidable_cost_is_the_least_quantity_at_the_cheapest_price():
    machines = {"M": {"Capacity": 15}, "Dear": {"Capacity": 99}, "Stopped": {"Capacity": 0}}
    prices = {"M": 3, "Dear": 5, "Stopped": 1}
    costs = {("A", name): {"Unit cost": price} for name, price in prices.items()}
    stock = {"A": {"Initial stock": 8, "Min stock": 2}}
    plant = make_plant({"A": [30, 20]}, stock, machines, costs, {"Uncertainty": 0.1})
    plant = replace(plant, cost_so_far=100.0)
    for method, demand in {"adaptive": 50, "static": 55, "forecast": 50}.items():
        result = solve(plant, Options(method=method))
        assert result.unavoidable_cost == pytest.approx(100 + 3 * (demand - 6))
        assert result.objective > result.unavoidable_cost + 20


def test_a_gap_on_the_total_stops_long_before_the_avoidable_one(lines):
    plant = replace(lines, unit_cost=lines.unit_cost + 500).with_uncertainty(0)
    total = solve(plant, Options(gap=0.005, patience=0, work_limit=5))
    usual = solve(plant, Options(avoidable_gap=0.05, patience=0, work_limit=5))
    assert (total.status, usual.status) == ("optimal", "optimal")
    assert usual.avoidable_gap <= 0.05 < total.avoidable_gap
    saving = usual.objective - usual.lower_bound
    assert usual.avoidable_gap == pytest.approx(saving / (usual.objective - usual.unavoidable_cost))


def test_only_the_default_search_stops_when_it_has_stalled(monkeypatch):
    monkeypatch.setattr(state, "STALL_SECONDS", 0.3)
    monkeypatch.setattr(state, "STALL_SHARE", 0.0)
    monkeypatch.setattr(state, "PROGRESS", 0.05)
    plant = build_plant(generate(products=12, machines=3, periods=20, load=1.0))
    usual, asked = (solve(plant, Options(avoidable_gap=gap, work_limit=2)) for gap in (None, 0.01))
    assert (usual.status, usual.stopped_by) == ("feasible", "finished")
    assert (asked.status, asked.stopped_by) == ("feasible", "work limit")


@pytest.mark.parametrize("seed", range(3))
def test_a_large_schedule_with_odd_rates_has_a_plan_at_once(seed):
    plant = build_plant(generate("DLSP", 30, 12, load=0.6, seed=seed, odd_rates=True))
    assert solve(plant, Options(work_limit=0.2)).audit.holds


def test_a_product_that_fills_several_lines_is_split_over_them_at_once(lines):
    assert lines.high[0].min() > 2 * lines.lot_limit[lines.routes_of(0)].max()
    assert solve(lines, Options(work_limit=0.05)).audit.holds


def test_a_band_too_wide_is_covered_from_the_forecast_out(lines):
    result = solve(lines.with_uncertainty(0.9), Options(work_limit=4))
    assert (result.status, result.impossible) == ("best-effort", True)
    assert not result.audit.scenarios.shortage[1].any()
    covered = 0.9 * result.covered_share
    assert solve(lines.with_uncertainty(covered + 0.05), Options(work_limit=2)).impossible


def test_a_slow_product_is_not_starved_for_the_band_of_a_quick_one():
    costs = {("Quick", "M"): {"Rate": 100}, ("Slow", "M"): {"Rate": 1}}
    demand = {"Quick": [4000] * 3, "Slow": [40] * 3}
    plant = make_plant(demand, costs=costs, settings={"Uncertainty": 0.5})
    result = solve(plant, Options(work_limit=5))
    assert result.covered_share == pytest.approx(0.5)
    assert result.audit.scenarios.made[1] == pytest.approx(np.outer([5000, 50], np.ones(3)))
