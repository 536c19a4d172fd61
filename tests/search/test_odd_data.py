"""Data at the edges of what a workbook can hold."""

import pytest

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.domain.plan import Slot
from solver_core.models.goal import Goal
from solver_core.models.shares import make_lot
from solver_core.models.subproblem import Subproblem
from solver_core.planning import solve
from solver_core.search.heuristics.paths import Paths
from solver_core.search.solve import find_plan
from tests.plants import make_plant


@pytest.mark.parametrize("method", ["adaptive", "static", "forecast"])
def test_a_product_without_a_machine_is_sold_from_stock(method):
    plant = make_plant(
        {"A": [10, 10], "Old": [5, 5]},
        {"Old": {"Initial stock": 20, "Holding cost": 1}},
        costs={("A", "M"): {"Setup cost": 7}},
        settings={"Uncertainty": 0.2},
    )
    result = solve(plant, Options(method=method, gap=0, patience=0))
    assert result.forecast_cost == pytest.approx(7 + 15 + 10)


@pytest.mark.parametrize("scale", [1, 1e3, 1e5])
def test_a_constant_carries_no_rounding_noise(scale):
    plant = make_plant({"A": [18 * scale]}, settings={"Uncertainty": 0.1})
    assert make_lot(plant, 0, 0, 0.4 * scale, {(0, 0): 1 / 3}).constant == -5 * scale


@pytest.mark.parametrize("counterpart", [True, False])
def test_the_counterpart_pays_twice_and_says_so(counterpart):
    plant = make_plant(
        {"A": [10]},
        {"A": {"Holding cost": 1, "Backlog cost": 1, "Initial stock": 10}},
        {"M": {"Capacity": 0}},
        settings={"Uncertainty": 0.2},
    )
    result = solve(plant, Options(method="static", counterpart=counterpart))
    assert (result.lower_bound, result.guaranteed_cost) == pytest.approx((2 + 2 * counterpart, 2))
    assert (Fact(Kind.COUNTED_TWICE) in result.facts) == counterpart


@pytest.mark.parametrize("scale", [1, 1e9])
def test_closed_slots_and_certain_demand_overflow_nothing(scale):
    plant = make_plant(
        {"A": [10 * scale] * 2}, costs={("A", "M"): {"Rate": scale, "Setup cost": 7}}
    ).forbidding([Slot("A", "M", "normal", "T2")])
    planner = Paths(plant, Goal(adaptive=True, worst_case=False), Subproblem.of(plant))
    cost, load = planner.best_of_all(0 * plant.capacity)
    assert (cost, load[0, 0].tolist()) == (7, [20, 0])


@pytest.mark.parametrize("unit", [1, 1000])
def test_an_overloaded_plant_starves_no_product_in_whatever_unit_it_is_counted(unit):
    """Slow gets half of its forecast, though its setups take hours from Fast."""
    costs = {("Fast", "M"): {"Rate": 10}, ("Slow", "M"): {"Rate": unit, "Setup time": 0.5}}
    plant = make_plant({"Fast": [1200] * 4, "Slow": [2 * unit] * 4}, costs=costs)
    made = find_plan(plant, Options(work_limit=2)).audit.scenarios.made[1].sum(axis=1)
    assert made == pytest.approx([3950, 4 * unit])
