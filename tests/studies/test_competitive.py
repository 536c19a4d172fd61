import math
from itertools import product

import numpy as np
import pytest

from solver_core.domain.options import Options
from solver_core.domain.problems import InputError
from solver_core.planning import solve
from solver_core.studies.competitive import durable
from solver_core.studies.competitive.lookahead import analyse_lookahead
from solver_core.studies.competitive.one_product import (
    BACKLOG_EXAMPLE,
    ROLLING_EXAMPLE,
    one_product_plant,
)
from solver_core.studies.competitive.patterns import theorem_pattern
from solver_core.studies.competitive.perishable import Costs, analyse_perishable, worst_ratio
from solver_core.studies.competitive.rolling import Line
from tests.plants import make_plant

EXACT = Options(method="forecast", gap=0, patience=0, work_limit=20)


def line_plant(**changes):
    return one_product_plant(**ROLLING_EXAMPLE | changes)


def backlog_plant(**changes):
    return one_product_plant(**BACKLOG_EXAMPLE | changes)


def by_claim(analysis, words):
    (check,) = (check for check in analysis.checks if words in check.claim)
    return check


@pytest.mark.parametrize(
    ("periods", "lookahead", "expected"),
    [(8, 4, "00111122"), (8, 3, "00011222"), (4, 1, "0022"), (3, 3, "111"), (3, 9, "111")],
)
def test_theorem_pattern_for_even_and_odd_remainders(periods, lookahead, expected):
    levels = np.repeat([[0.0], [1.0], [2.0]], periods, axis=1)
    assert theorem_pattern(levels, lookahead).tolist() == [float(level) for level in expected]


def test_the_search_beats_the_theorems_pattern():
    worse = [0] * 8 + [600] * 7 + [1200] * 8 + [600]
    analysis = analyse_lookahead(line_plant(), lookahead=8, pattern=worse)
    assert analysis.theorem.ratio == pytest.approx(1.0542, abs=5e-5)
    assert analysis.given.ratio == pytest.approx(1.0606, abs=5e-5)
    assert analysis.worst.ratio >= analysis.given.ratio - 1e-12
    assert sum(analysis.worst.demand) == pytest.approx(24 * 600)
    assert min(analysis.worst.demand) >= 0 and max(analysis.worst.demand) <= 1200 + 1e-9
    assert analysis.checks[0].verdict == "fails"
    assert all(assumption.met for assumption in analysis.assumptions)
    ratios = [point.worst.ratio for point in analysis.curve]
    assert ratios == sorted(ratios, reverse=True) and ratios[-1] == 1


def test_any_total_is_at_least_as_bad_as_every_pattern_of_three_levels():
    plant = line_plant(periods=5)
    every = np.array(list(product([0, 600, 1200], repeat=5)), dtype=float)
    found = analyse_lookahead(plant, lookahead=2, any_total=True).worst.ratio
    assert found >= Line(plant).ratio(every, 2).max() > 1


@pytest.mark.parametrize("seed", range(4))
def test_hindsight_of_the_line_is_the_solvers(seed):
    rng = np.random.default_rng(seed)
    unit, holding = rng.uniform(80, 160, 6), rng.uniform(0, 30, 6)
    plant = line_plant(periods=6, unit_cost=unit, overtime_cost=unit + 40, holding_cost=holding)
    demand = rng.uniform(0, 1200, (1, 6))
    expected = solve(plant.with_known_demand(demand), EXACT).objective
    assert Line(plant).hindsight(demand)[0] == pytest.approx(expected)


def test_a_planner_who_runs_short_is_said_to():
    plant = line_plant(periods=3, overtime_capacity=0)
    given = analyse_lookahead(plant, lookahead=1, pattern=[0, 0, 1500]).given
    assert math.isinf(given.online) and math.isfinite(given.hindsight)


def test_unmet_assumptions_are_named():
    plant = line_plant(periods=6, overtime_capacity=840, holding_cost=20, setup_cost=5)
    unmet = " ".join(one.text for one in analyse_lookahead(plant).assumptions if not one.met)
    assert all(words in unmet for words in ("Setups", "tion 7", "tion 8", "tion 9"))


def test_one_product_is_chosen_from_a_larger_plant():
    plant = make_plant({"A": [10, 20, 30], "B": [5, 5, 5]}, settings={"Uncertainty": 0.5})
    with pytest.raises(InputError, match="one product at a time"):
        analyse_lookahead(plant)
    analysis = analyse_lookahead(plant, "A", lookahead=1)
    assert analysis.theorem.demand == (5, 20, 45)
    assert not analysis.assumptions[0].met


@pytest.mark.parametrize(
    "changes", [{"periods": 0}, {"capacity": -1}, {"unit_cost": math.nan}, {"uncertainty": 2}]
)
def test_wrong_numbers_are_refused(changes):
    with pytest.raises(InputError):
        line_plant(**changes)


@pytest.mark.parametrize("seed", range(10))
def test_perishable_ratio_is_the_largest_on_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    c, h, s, k = (rng.uniform(*ends, 2) for ends in [(1, 5), (1, 3), (6, 12), (1, 9)])
    capacity, lots = np.array([10.0, 14.0]), rng.uniform(0, 10, 2) * (rng.random(2) > 0.3)
    demand = np.array(list(product(np.linspace(0, 20, 401), repeat=2)))
    online = c * lots + k * (lots > 0) + np.maximum(h * (lots - demand), s * (demand - lots))
    producing = k + c * np.minimum(demand, capacity) + s * np.maximum(demand - capacity, 0)
    allowed = (producing <= s * demand).any(axis=1)
    best = np.minimum(producing, s * demand)
    largest = (online.sum(axis=1)[allowed] / best.sum(axis=1)[allowed]).max()
    ratio, _ = worst_ratio(Costs(c, h, s, k, capacity), lots)
    assert largest - 1e-9 <= ratio <= largest * 1.1


def test_the_perishable_bound_holds_for_one_period_but_not_for_many():
    numbers = {"unit_cost": 5, "backlog_cost": 20, "setup_cost": 30}
    one = analyse_perishable(backlog_plant(periods=1, **numbers), lot=60)
    many = analyse_perishable(backlog_plant(**numbers), lot=60)
    # Hindsight breaks even at 2 units, which cost it 40; the strategy pays 300 + 30 + 58.
    assert by_claim(one, "horizon's").formula == pytest.approx(13)
    assert by_claim(one, "horizon's").enumerated == pytest.approx(388 / 40)
    assert by_claim(one, "horizon's").verdict == "holds"
    assert by_claim(one, "equals").verdict == "fails"
    assert by_claim(many, "horizon's").enumerated == pytest.approx((388 + 11 * 390) / 40)
    assert by_claim(many, "horizon's").verdict == "fails"


def test_perishable_goods_that_never_pay_have_no_bounds():
    analysis = analyse_perishable(backlog_plant(backlog_cost=1))
    assert not analysis.checks and not analysis.assumptions[-1].met


def test_durable_hindsight_is_the_solvers(monkeypatch):
    """The thesis's model puts no charge on what is owed at the end."""
    for module in ("domain.proof.closing_debt", "models.lot_model"):
        monkeypatch.setattr(f"solver_core.{module}.debt_prices", lambda *_: np.zeros((2, 1)))
    monkeypatch.setattr("solver_core.search.bounds.lower_bounds.supports", lambda _: False)
    plant = backlog_plant(periods=5, setup_cost=200, backlog_cost=4)
    costs = Costs(*np.array([[5, 10, 5, 10, 5], *[[one] * 5 for one in (1, 4, 200, 120)]], float))
    demand = 60.0 * np.random.default_rng(0).integers(0, 4, (5, 5))
    expected = [solve(plant.with_known_demand(one[None]), EXACT).objective for one in demand]
    assert durable.hindsight(costs, demand, 60) == pytest.approx(expected)


@pytest.mark.parametrize(("strategy", "idle_cost"), [("top-up", 2041), ("fixed", 10_092)])
def test_neither_strategy_of_the_thesis_meets_the_condition(strategy, idle_cost):
    analysis = durable.analyse_durable(backlog_plant(), strategy=strategy)
    condition = by_claim(analysis, "≤ 0")
    assert condition.verdict == "not established" and condition.formula > 0
    # One unit in the first period costs hindsight 6.
    assert condition.enumerated >= (idle_cost - 12) / 6
    assert by_claim(analysis, "at most c'L").verdict == "fails"
    assert all(assumption.met for assumption in analysis.assumptions)


def test_making_nothing_meets_the_condition_and_its_bounds():
    plant = backlog_plant(periods=4, backlog_cost=6)
    analysis = durable.analyse_durable(plant, strategy="fixed", lot=0)
    assert [check.verdict for check in analysis.checks[:3]] == ["holds"] * 3


def test_bounds_need_a_backlog_cost():
    with pytest.raises(InputError, match="no Backlog cost"):
        analyse_perishable(line_plant())
