from dataclasses import replace

import numpy as np
import pytest

from solver_core.domain.plan import Lot, Plan
from solver_core.domain.problems import InputError
from solver_core.domain.proof import lost_sales, worst_cost
from solver_core.domain.proof.audit import audit
from solver_core.domain.proof.rules import Rules
from solver_core.domain.proof.service import fill_rate
from solver_core.tables.build import check_tables
from tests.domain.test_audit import random_plan
from tests.domain.test_budget import BUDGETS, lopsided_plant
from tests.oracles import brute_force, corners, walk
from tests.plants import losing, make_plant, make_tables


def plant_and_plan(seed):
    """Half of the plans have fixed lots, and a third of the plants have a budget."""
    plant = losing(lopsided_plant(seed), seed)
    budget = None if seed % 3 else BUDGETS[seed % len(BUDGETS)]
    plant = replace(plant, budget=budget, initial_stock=plant.initial_stock - 30)
    plan = random_plan(plant, seed)
    if seed % 2:
        plan = Plan(tuple(replace(lot, coefficients={}) for lot in plan.lots))
    return plant, plan


@pytest.mark.parametrize("seed", range(84))
def test_the_audit_agrees_with_every_corner(seed):
    plant, plan = plant_and_plan(seed)
    proof = audit(plant, plan)
    worst, lowest, highest, holds = brute_force(plant, plan)
    assert proof.worst_cost == pytest.approx(worst)
    if not proof.faults:  # a lot under 0 is no lot
        assert proof.holds == holds
    assert proof.highest_stock == pytest.approx(highest)
    assert (proof.lowest_stock >= 0).all() and (proof.lowest_stock <= lowest + 1e-9).all()
    if seed % 2 and plant.budget is None:
        assert proof.lowest_stock == pytest.approx(lowest)

    for product in range(len(plant.products)):
        totals = []
        for demand in corners(plant, product):
            _, stocks, sizes = walk(plant, plan, product, demand)
            supplied = plant.initial_stock[product] + sum(sizes.values())
            totals.append(stocks[-1] - supplied + sum(demand))
        assert proof.most_lost[product, -1] == pytest.approx(max(totals), abs=1e-9)


@pytest.mark.parametrize("seed", range(84))
def test_the_bound_for_long_horizons_is_valid_and_near(seed, monkeypatch):
    plant, plan = plant_and_plan(seed)
    monkeypatch.setattr(worst_cost, "MOST_CORNERS", 0)
    bound, worst = audit(plant, plan).worst_cost, brute_force(plant, plan)[0]
    assert worst - 1e-7 <= bound <= 1.05 * worst
    if seed % 2 and plant.budget is None:
        assert bound == pytest.approx(worst)


def test_what_is_lost_is_not_served_later():
    plant = make_plant({"A": [10, 10, 10]}, {"A": {"Lost sale cost": 7, "Holding cost": 1}})
    plan = Plan((Lot("A", "M", "normal", "T1", 4.0), Lot("A", "M", "normal", "T2", 25.0)))
    played = Rules(plant, plan).play(plant.forecast[None])
    assert (played.stock.tolist(), played.lost.tolist()) == ([[[0, 15, 5]]], [[[6, 0, 0]]])
    assert played.cost.sum() == 6 * 7 + 15 + 5
    assert not played.violated.any() and not played.shortage.any()
    assert fill_rate(plant.forecast, played.stock[0], played.lost[0]) == 0.8


def test_a_rule_that_makes_up_a_lost_sale_can_break_the_max_stock():
    products = {"A": {"Lost sale cost": 7, "Max stock": 15}}
    plant = make_plant({"A": [10, 0]}, products, low={"A": [0, 0]}, high={"A": [20, 0]})
    proof = audit(plant, Plan((Lot("A", "M", "normal", "T2", 0.0, {"T1": 1.0}),)))
    assert proof.above_max.tolist() == [[0, 5]]


def test_a_min_stock_stays_a_limit():
    plant = make_plant({"A": [10]}, {"A": {"Lost sale cost": 7, "Min stock": 3}})
    proof = audit(plant, Plan())
    assert (proof.below_min.item(), proof.unmet.item(), proof.most_lost.item()) == (3, 0, 10)


def test_replace_turns_lost_sales_on_and_off():
    plain = make_plant({"A": [10], "B": [10]})
    plant = replace(plain, lost_sale_cost=np.array([3, np.inf]))
    assert plant.features - plain.features == {"lost_sale_cost"}
    assert audit(plant, Plan()).unmet.tolist() == [[0], [10]]
    assert plant.select([1]).features == plain.features
    assert audit(replace(plant, lost_sale_cost=None), Plan()).unmet.tolist() == [[10], [10]]


@pytest.mark.parametrize(
    ("name", "values", "fault"),
    [
        ("backlog_cost", [[0, 2]], "cannot go with a backlog_cost"),
        ("min_stock", [[0, -5]], "cannot go with"),
        ("lost_sale_cost", [-1], "is -1"),
        ("lost_sale_cost", [np.nan], "is nan"),
    ],
)
def test_replace_refuses_what_cannot_go_with_lost_sales(name, values, fault):
    plant = make_plant({"A": [10, 10]}, {"A": {"Lost sale cost": 7}})
    with pytest.raises(InputError, match=rf"lost_sale_cost\[A\].*{fault}"):
        replace(plant, **{name: np.array(values)})


@pytest.mark.parametrize(
    ("cells", "by_period", "place", "words", "warning"),
    [
        ({"Backlog cost": 0}, [], "I2", "either lost or late", False),
        ({}, [("Backlog cost", None, None, [2])], "I2", "Backlog cost in By period", False),
        ({"Lost sale cost": 4}, [], "I2", "'A' is never made", True),
        ({"Lost sale cost": 0}, [], "I2", "'A' is never made", True),
        ({"Min stock": 2}, [], "C2", "only beyond the band", True),
        ({"Initial stock": -2}, [], "B2", "What T1 does not deliver of it is lost", True),
    ],
)
def test_the_tables_say_what_the_cost_does(cells, by_period, place, words, warning):
    products, costs = {"A": {"Lost sale cost": 9} | cells}, {("A", "M"): {"Unit cost": 4}}
    tables = make_tables({"A": [10]}, products, costs=costs, by_period=by_period)
    plant, (problem,) = check_tables(tables)
    assert (problem.place, problem.warning) == (f"Products!{place}", warning)
    assert words in problem.message
    assert (plant is not None) == warning


def test_a_product_that_no_machine_makes_may_lose_all_its_sales():
    products = {"B": {"Lost sale cost": 2}}
    plant, (problem,) = check_tables(
        make_tables({"A": [0], "B": [10]}, products, costs={("A", "M"): {}})
    )
    assert problem.warning
    assert audit(plant, Plan()).worst_cost == 20


@pytest.mark.parametrize("seed", range(42))
def test_the_looser_bounds_for_very_long_horizons_are_valid(seed, monkeypatch):
    plant, plan = plant_and_plan(seed)
    monkeypatch.setattr(worst_cost, "MOST_CORNERS", 0)
    monkeypatch.setattr(lost_sales, "MOST_COST_CELLS", 0)
    monkeypatch.setattr(lost_sales, "MOST_RANGE_CELLS", 5 * (seed % 4))
    proof, (worst, lowest, highest, _) = audit(plant, plan), brute_force(plant, plan)
    assert worst - 1e-7 <= proof.worst_cost <= 1.5 * worst
    assert (proof.lowest_stock <= lowest + 1e-9).all()
    assert (highest - 1e-9 <= proof.highest_stock).all()
    assert (proof.highest_stock <= highest + proof.most_lost + 1e-5).all()
