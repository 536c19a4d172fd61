from dataclasses import replace

import numpy as np
import pytest

from solver_core.domain.plan import Lot, Plan
from solver_core.domain.problems import InputError
from solver_core.domain.proof.audit import audit
from tests.domain.test_audit import audited_against_every_corner, random_plan
from tests.oracles import brute_force, corners, named_scenarios, walk
from tests.plants import make_plant, random_plant

BUDGETS = (0, 0.4, 1, 1.5, 2, 2.75, 4)


def lopsided_plant(seed):
    """Half-widths differ by side, and some are 0."""
    plant, rng = random_plant(seed, periods=5), np.random.default_rng(seed)
    down, up = rng.random((2, *plant.low.shape)) * (rng.random((2, *plant.low.shape)) > 0.2)
    low, high = plant.forecast * (1 - down), plant.forecast + 12 * up
    return replace(plant, low=low, high=high, budget=BUDGETS[seed % len(BUDGETS)])


@pytest.mark.parametrize("seed", range(56))
def test_the_audit_agrees_with_every_corner(seed):
    plant = lopsided_plant(seed)
    if seed % 3 == 0:
        plant = replace(plant, backlog_cost=np.full(plant.low.shape, 4.0))
    plan = random_plan(plant, seed)
    proof = audited_against_every_corner(plant, plan)

    for product in range(len(plant.products)):
        played = [walk(plant, plan, product, one)[2] for one in corners(plant, product)]
        for index, lot in enumerate(plan.lots):
            if lot.product == plant.products[product]:
                sizes = [one[plant.locate(lot.slot)] for one in played]
                assert proof.smallest_lot[index] == pytest.approx(min(sizes))
                assert proof.largest_lot[index] == pytest.approx(max(sizes))


@pytest.mark.parametrize("seed", range(14))
def test_the_cost_without_backlog_is_exact(seed):
    plant = lopsided_plant(seed)
    plant = replace(plant, initial_stock=plant.initial_stock + 1000)
    plan = random_plan(plant, seed)
    assert audit(plant, plan).worst_cost == pytest.approx(brute_force(plant, plan)[0])


@pytest.mark.parametrize("seed", range(14))
def test_scenarios_corners_and_the_equivalent_band(seed):
    plant = lopsided_plant(seed)
    demand = plant.uncertainty_set
    low, high = demand.equivalent_band()
    assert not demand.overspent(demand.scenarios).any()
    for product in range(len(plant.products)):
        assert demand.scenarios[:, product] == pytest.approx(
            np.array(named_scenarios(plant, product))
        )
        drawn = np.cumsum(corners(plant, product), axis=1)
        assert np.cumsum(low[product]) == pytest.approx(drawn.min(axis=0))
        assert np.cumsum(high[product]) == pytest.approx(drawn.max(axis=0))
        own = demand.corners(product)
        assert len(own) == demand.corner_count()[product]
        assert not demand.overspent(own[:, None])[:, product].any()


def test_too_many_corners_give_an_upper_bound():
    plant = make_plant(
        {"A": [10] * 14},
        {"A": {"Holding cost": 1, "Backlog cost": 1.5}},
        settings={"Uncertainty": 0.5, "Budget": 4},
    )
    sizes = [7] * 6 + [13] * 8
    lots = (Lot("A", "M", "normal", *one) for one in zip(plant.periods, sizes, strict=True))
    stock = np.cumsum(sizes - plant.uncertainty_set.corners(0), axis=1)
    worst = np.maximum(stock, -1.5 * stock).sum(axis=1).max()
    assert worst <= audit(plant, Plan(tuple(lots))).worst_cost <= 1.5 * worst


def test_a_budget_of_one_needs_the_largest_half_width_in_stock():
    plant = make_plant({"A": [10, 30, 20]}, settings={"Uncertainty": 0.5, "Budget": 1})
    plan = Plan((Lot("A", "M", "normal", "T1", 75.0),))
    assert audit(plant, plan).lowest_stock.tolist() == [[60, 20, 0]]
    assert not audit(replace(plant, budget=1.1), plan).holds


def test_a_budget_for_every_uncertain_period_is_the_whole_band():
    plant = make_plant({"A": [10, 0, 20]}, settings={"Uncertainty": 0.5, "Budget": 2})
    assert (plant.budget, plant.uncertainty_set.budget) == (2, None)
    assert "budget" not in plant.features
    assert "budget" in replace(plant, budget=0).features


@pytest.mark.parametrize("budget", [-1, float("nan"), float("inf"), "2"])
def test_a_wrong_budget_is_refused(budget):
    with pytest.raises(InputError, match="budget is"):
        replace(make_plant({"A": [10]}), budget=budget)
