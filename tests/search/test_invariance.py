"""How good a plan is depends neither on the units nor on the price of materials."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.generator import generate
from solver_core import Options, Plan, audit, solve
from solver_core.models.goal import Goal
from solver_core.tables.build import build_plant
from tests.plants import random_plant

EXACT = Options(gap=0, patience=0, work_limit=60)
QUANTITIES = (
    *("forecast", "low", "high", "stated_low", "stated_high", "initial_stock"),
    *("min_stock", "max_stock", "rate", "min_lot", "max_lot"),
)
PRICES = ("holding_cost", "backlog_cost", "unit_cost")
KINDS = [
    ("CLSP", "adaptive", "compact"),
    ("CLSP", "adaptive", "full"),
    ("CLSP", "static", "compact"),
    ("DLSP", "static", "compact"),
]


def restated(plant, quantity, money):
    """The same plant, with `quantity` new units to each old one, and likewise for `money`."""
    changes = {name: getattr(plant, name) * quantity for name in QUANTITIES}
    changes |= {name: getattr(plant, name) * money / quantity for name in PRICES}
    return replace(plant, setup_cost=plant.setup_cost * money, **changes)


def dearer(plant, constant):
    return replace(plant, unit_cost=plant.unit_cost + constant)


def operating_cost(result):
    """At the forecast: setups and stock."""
    played = result.audit.scenarios
    return (played.setup_cost[1] + played.holding_cost[1]).sum()


@pytest.fixture(scope="module")
def middling():
    return build_plant(generate(products=12, machines=3, periods=16, seed=4))


@pytest.mark.parametrize(("model", "method", "rules"), KINDS)
@pytest.mark.parametrize("seed", range(5))
def test_other_units_give_the_same_optimum(seed, model, method, rules):
    plant = random_plant(seed, model=model, periods=3)
    options = replace(EXACT, method=method, rules=rules)
    plain = solve(plant, options)
    for quantity, money in [(1e3, 100), (1e8, 1), (1e10, 1e6), (1e-3, 1e-3)]:
        result = solve(restated(plant, quantity, money), options)
        assert (result.status, result.impossible) == (plain.status, plain.impossible)
        assert result.covered_share == pytest.approx(plain.covered_share, abs=0.011)
        if plain.audit.holds:
            assert result.objective == pytest.approx(money * plain.objective, rel=1e-6)
            assert result.unavoidable_cost == pytest.approx(money * plain.unavoidable_cost)


@pytest.mark.parametrize(("quantity", "money"), [(1e9, 100), (1e-2, 1e-3)])
def test_other_units_give_as_good_a_plan_and_bound_from_a_short_search(middling, quantity, money):
    options = Options(work_limit=1.5)
    plain, other = solve(middling, options), solve(restated(middling, quantity, money), options)
    avoidable = plain.objective - plain.unavoidable_cost
    assert other.objective / money == pytest.approx(plain.objective, abs=0.02 * avoidable)
    assert other.lower_bound / money == pytest.approx(plain.lower_bound, abs=0.02 * avoidable)
    assert other.lower_bound / money <= plain.objective


@pytest.mark.parametrize("method", ["static", "forecast"])
def test_dear_materials_change_neither_the_plan_nor_the_gap(middling, method):
    options = Options(method=method, work_limit=2)
    plant = replace(middling, max_stock=np.inf + middling.max_stock)
    cheap, dear = solve(plant, options), solve(dearer(plant, 5000), options)
    avoidable = [result.objective - result.unavoidable_cost for result in (cheap, dear)]
    assert avoidable[1] == pytest.approx(avoidable[0], rel=0.01)
    assert dear.avoidable_gap == pytest.approx(cheap.avoidable_gap, abs=0.015)


def test_materials_that_every_plan_leaves_over_do_not_end_the_search_early(middling):
    """Demand that is known late leaves a buffer of materials, which dwarfs setups and stock."""
    plant, options = replace(middling, demand_known="end"), Options(work_limit=2, patience=0)
    dear, dearest = (solve(dearer(plant, constant), options) for constant in (200, 20_000))
    assert dearest.avoidable_gap < 0.01
    assert operating_cost(dearest) <= 1.02 * operating_cost(dear)


@pytest.mark.parametrize(("model", "method", "rules"), KINDS[::2] + KINDS[3:])
@pytest.mark.parametrize("seed", range(4))
def test_no_lot_can_be_dropped_for_less(seed, model, method, rules):
    """Even from a wasteful start, with no time to search."""
    plant = random_plant(seed, model=model, products=3, machines=3, periods=6)
    plant = replace(plant, max_stock=np.inf + plant.max_stock)
    options = Options(method=method, work_limit=1e-9)
    start = solve(
        replace(plant, initial_stock=0 * plant.initial_stock),
        replace(EXACT, method=method, gap=0.2),
    )
    plant = replace(plant, initial_stock=plant.initial_stock + 60)
    result, goal = solve(plant, options, start=start.plan), Goal.of(plant, options)
    assert len(result.plan.lots) < len(start.plan.lots)
    for lot in result.plan.lots:
        proof = audit(plant, Plan(tuple(one for one in result.plan.lots if one is not lot)))
        assert not proof.holds or goal.objective(plant, proof).sum() >= result.objective - 1e-9


@pytest.mark.parametrize("model", ["CLSP", "DLSP"])
def test_a_seed_and_a_work_limit_repeat_the_plan(model):
    plant = build_plant(generate(model, products=10, machines=4, periods=16, load=0.7, seed=2))
    first, again = (solve(plant, Options(work_limit=1, seed=3, gap=0)) for _ in range(2))
    assert (first.stopped_by, first.audit.holds) == ("work limit", True)
    assert (first.plan, first.lower_bound) == (again.plan, again.lower_bound)
