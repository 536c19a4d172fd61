from dataclasses import replace

import pytest

from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Plan
from solver_core.horizon.planned import Planned
from solver_core.horizon.project import Project
from solver_core.reporting.overview import (
    LotGrid,
    MachineRun,
    cost_rows,
    stock_margins,
)
from tests.plants import make_tables


def result_of(tables, *lots):
    """The audited result of lots given as (product, machine, shift, period, quantity)."""
    plan, periods = Plan(tuple(Lot(*lot) for lot in lots)), len(tables.periods)
    return Planned(plan, Project(tables).inputs, periods, Options(), "feasible", 0.0).result


def two_shifts():
    tables = make_tables(
        {"A": [10, 10]},
        products={"A": {"Holding cost": 1, "Backlog cost": 4}},
        machines={"M": {"Capacity": 20, "Overtime capacity": 10}},
        costs={("A", "M"): {"Unit cost": 2, "Setup cost": 7, "Overtime unit cost": 3}},
        settings={"Uncertainty": 0.2},
    )
    return result_of(tables, ("A", "M", "normal", "T1", 15), ("A", "M", "overtime", "T1", 5))


def test_costs_are_split_by_kind_and_add_up_with_closed_periods():
    result = two_shifts()
    result = replace(result, plant=replace(result.plant, cost_so_far=100.0))
    assert cost_rows(result) == [
        ("Production", 45, 45, 45),
        ("Setups", 14, 14, 14),
        ("Holding", 16, 10, 8),
        ("Backlog", 0, 0, 16),
        ("Closed periods", 100, 100, 100),
        ("Total", 175, 169, 183),
    ]


def test_the_grid_sums_both_shifts():
    grid = LotGrid(two_shifts())
    assert grid.made.tolist() == [[20, 0]]
    assert grid.setups.tolist() == [[2, 0]]
    assert grid.overtime_lots.tolist() == [[1, 0]]
    assert (grid.lots_in(0, product=0), grid.lots_in(1)) == ([0, 1], [])


def test_a_run_ends_at_a_changeover_a_pause_or_another_machine():
    tables = make_tables(
        {"A": [0] * 5, "B": [0] * 5},
        machines={"M": {"Initial product": "A"}, "N": {"Initial product": "B"}},
        costs={(product, machine): {"Rate": 10} for product in "AB" for machine in "MN"},
        settings={"Model": "DLSP"},
    )
    schedule = ["AMT1", "AMT2", "BMT3", "BMT5", "BNT1"]
    lots = [(one[0], one[1], "normal", one[2:], 10) for one in reversed(schedule)]
    assert LotGrid(result_of(tables, *lots)).runs() == [
        MachineRun(machine=0, product=0, first=0, last=1, quantity=20, sets_up=False),
        MachineRun(machine=0, product=1, first=2, last=2, quantity=10, sets_up=True),
        MachineRun(machine=0, product=1, first=4, last=4, quantity=10, sets_up=True),
        MachineRun(machine=1, product=1, first=0, last=0, quantity=10, sets_up=False),
    ]


def test_products_rank_by_what_can_break_and_then_by_headroom():
    products = {
        "free": {"Backlog cost": 1},
        "small": {"Initial stock": 4},
        "large": {"Initial stock": 210},
        "once": {"Initial stock": 20},
        "always": {"Initial stock": 10},
        "full": {"Initial stock": 50, "Max stock": 37},
    }
    demand = {"small": [1, 1], "large": [100, 100], "always": [10, 0]}
    result = result_of(
        make_tables(
            {name: demand.get(name, [10, 10]) for name in products},
            products,
            {"M": {"Capacity": 5}},
        )
    )
    found = [(result.plant.products[one.product], *one[1:]) for one in stock_margins(result)]
    assert found == [
        ("full", "max stock", -3, 0, 2.0, 1),
        ("free", None, pytest.approx(float("inf")), 0, -0.5, 0),
        ("large", "min stock", 10, 1, 0.1, 1),
        ("always", "min stock", 0, 0, 0.5, 0),
        ("once", "min stock", 0, 1, 0.5, 1),
        ("small", "min stock", 2, 1, 6.0, 1),
    ]


def test_rounding_error_is_not_a_broken_limit():
    result = result_of(make_tables({"A": [0.1, 0.2]}), ("A", "M", "normal", "T1", 0.3))
    assert stock_margins(result)[0].room == 0


def test_headroom_ends_where_a_component_cannot_come_in_time():
    tables = make_tables(
        {"A": [10, 10, 10], "C": [0, 0, 0]},
        {"C": {"Lead time": 2, "Initial stock": 50}},
        {"M": {"Capacity": 100}, "S": {"Capacity": "unlimited"}},
        {("A", "M"): {}, ("C", "S"): {}},
        components=[("A", "C", 2)],
    )
    lots = [("A", "M", "normal", f"T{at}", 10) for at in (1, 2, 3)]
    margins = stock_margins(result_of(tables, *lots, ("C", "S", "normal", "T1", 10)))
    assert [(one.headroom, one.tightest) for one in margins] == [(0.25, 1), (0.25, 1)]


def test_a_lot_at_its_max_lot_leaves_no_headroom():
    tables = make_tables({"A": [50]}, costs={("A", "M"): {"Max lot": 50}})
    assert stock_margins(result_of(tables, ("A", "M", "normal", "T1", 50)))[0].headroom == 0
