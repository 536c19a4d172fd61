"""With a backlog cost, late is not never."""

from dataclasses import replace

import numpy as np
import pytest

from solver_core import Lot, Options, Project, solve
from solver_core.files.examples import example_tables
from solver_core.tables.build import build_plant
from tests.oracles import brute_force
from tests.plants import make_plant, make_tables, random_plant
from tests.projects import closed

EXACT = Options(gap=0, patience=0, work_limit=20)
LATE = {"A": {"Backlog cost": 2, "Holding cost": 0.5}}


@pytest.mark.parametrize(
    "costs",
    [
        {"Unit cost": 12},
        {"Setup cost": 9000},
        {"Unit cost": 12, "Min lot": 90},
        {"Unit cost": 12, "Overtime unit cost": 40, "Max lot": 30},
    ],
)
@pytest.mark.parametrize(
    ("options", "known"),
    [
        ({"method": "forecast"}, "start"),
        ({"method": "static"}, "start"),
        ({}, "start"),
        ({}, "end"),
        ({"objective": "worst-case"}, "end"),
        ({"rules": "full"}, "end"),
    ],
)
def test_a_machine_with_room_leaves_nothing_owed(costs, options, known):
    machines = {"M": {"Capacity": 200, "Overtime capacity": 200}}
    settings = {"Uncertainty": 0.2, "Demand known": known}
    plant = make_plant({"A": [40, 55, 30, 5]}, LATE, machines, {("A", "M"): costs}, settings)
    result = solve(plant, replace(EXACT, **options))
    closing = result.audit.scenarios.stock[1 if options.get("method") == "forecast" else 2]
    assert closing[0, -1] >= -1e-6
    assert result.status == "optimal"


def test_a_schedule_leaves_nothing_owed():
    costs = {("A", "M"): {"Rate": 50, "Unit cost": 12, "Setup cost": 300}}
    plant = make_plant({"A": [40, 40, 25]}, LATE, costs=costs, settings={"Model": "DLSP"})
    assert len(solve(plant).plan.lots) == 3


def test_what_cannot_be_made_is_owed_and_said_and_costs_only_its_backlog():
    plant = make_plant({"A": [130, 130]}, LATE, costs={("A", "M"): {"Unit cost": 12}})
    result = solve(plant, EXACT)
    assert result.guaranteed_cost == pytest.approx(12 * 200 + 2 * (30 + 60))
    assert result.owed_at_end[0].numbers["forecast"] == pytest.approx(60)
    assert result.unavoidable_cost == pytest.approx(12 * 260)
    assert result.unavoidable_cost < result.objective == pytest.approx(result.lower_bound)


def test_the_end_of_a_lookahead_is_no_way_out():
    costs = {("A", "M"): {"Unit cost": 15}}
    tables = make_tables({"A": [45] * 8}, LATE, None, costs, {"Lookahead": 3})
    project = Project(tables, EXACT).replanned()
    while not project.finished:
        project = closed(project)
    assert project.cost_so_far == pytest.approx(15 * 45 * 8)


def test_fixed_lots_minimise_the_true_worst_case_and_the_counterpart_is_an_option():
    plant, static = build_plant(example_tables("backlog")), replace(EXACT, method="static")
    true, thesis = solve(plant, static), solve(plant, replace(static, counterpart=True))
    assert true.objective == pytest.approx(102_952, abs=0.5) == true.guaranteed_cost
    assert (thesis.objective, thesis.guaranteed_cost) == pytest.approx((119_979, 119_199), abs=0.5)


@pytest.mark.parametrize("seed", range(3))
def test_the_worst_case_of_fixed_lots_is_exact_over_many_periods(seed, monkeypatch):
    plant = random_plant(seed, products=1, periods=9)
    rng = np.random.default_rng(seed)
    plant = replace(
        plant, backlog_cost=rng.uniform(0.2, 2, plant.low.shape), max_stock=np.inf + plant.high
    )
    monkeypatch.setattr("solver_core.domain.proof.worst_cost.MOST_CORNERS", 0)
    result = solve(plant, replace(EXACT, method="static"))
    assert (result.audit.lowest_stock * result.audit.highest_stock < 0).any()
    assert result.guaranteed_cost == pytest.approx(brute_force(plant, result.plan)[0])
    assert result.status == "optimal"


def test_a_model_cannot_shrink_the_charge_by_claiming_a_larger_debt():
    """The last backlog cost is high enough to be taken off the charge, per unit owed."""
    stock = {"A": {"Holding cost": 100, "Backlog cost": 5}}
    plant = make_plant(
        {"A": [100, 10]},
        stock,
        {"M": {"Capacity": 200}},
        {("A", "M"): {"Setup cost": 50}},
        low={"A": [100, 5]},
        high={"A": [100, 15]},
        by_period=[("Capacity", None, "M", [None, 0]), ("Holding cost", "A", None, [0, None])],
    )
    pinned = replace(plant, pinned=(Lot("A", "M", "normal", "T1", 114.0),))
    result = solve(pinned, replace(EXACT, method="static"))
    assert (result.objective, result.lower_bound) == pytest.approx((50 + 900 + 47.5,) * 2)
