"""What a budget means for scenarios, remedies, sentences and the promise."""

from dataclasses import replace

import numpy as np
import pytest

from solver_core.diagnosis.findings import diagnosed
from solver_core.diagnosis.remedies import remedies
from solver_core.domain.facts import Kind
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.proof.audit import audit
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.planning import solve
from solver_core.reporting.wording import Wording
from solver_core.studies.simulation import players
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.studies.simulation.simulate import simulate
from tests.plants import make_plant, make_tables, random_plant
from tests.projects import FAST, closed, planned, shop_tables

STATIC = replace(FAST, method="static")


def kinds(result):
    return {fact.kind for fact in result.facts}


@pytest.mark.parametrize("whole", ["no", "yes"])
@pytest.mark.parametrize("budget", [0, 0.5, 1, 2.5])
def test_drawn_scenarios_lie_in_the_set_and_use_it_up(budget, whole):
    plant = random_plant(3, periods=8, settings={"Budget": budget, "Whole units": whole})
    demand = np.array(list(draw_scenarios(plant, 40).values()))
    assert ((plant.low <= demand) & (demand <= plant.high)).all()
    assert not plant.uncertainty_set.overspent(demand).any()
    assert plant.uncertainty_set.spent(demand[3:]).sum(axis=2).max() == pytest.approx(budget)
    assert whole == "no" or not (demand % 1).any()
    assert np.array_equal(list(draw_scenarios(plant, 9).values()), demand[:9])


def test_stress_makes_the_misses_larger_and_not_more():
    plant = make_plant({"A": [100] * 6}, settings={"Uncertainty": 0.1, "Budget": 2})
    demand = np.array(list(draw_scenarios(plant, 30, stress=3).values()))
    assert np.abs(demand - 100).sum(axis=2).max() == pytest.approx(60)


def test_a_simulation_holds_within_the_budget_and_names_what_lies_beyond():
    plant = planned(shop_tables({"Budget": 1})).plant()
    inside = simulate(plant, draw_scenarios(plant, 8), methods=["static"], options=FAST)
    summary = inside.summary["static"]
    assert summary.status == "holds"
    assert summary.max_cost <= summary.guaranteed_cost + 1e-6
    assert kinds(inside) == {Kind.BUDGET}
    beyond = simulate(plant, {"high": plant.high}, methods=["static"], options=FAST)
    assert Kind.OVER_BUDGET in kinds(beyond)


def cramped(budget=None):
    """Each full miss takes 20 units of room, and there are 45."""
    settings = {"Uncertainty": 0.5, "Budget": budget}
    return make_plant({"A": [20] * 5}, {"A": {"Max stock": 45}}, settings=settings)


def with_buffer(plant, buffer):
    """A best-effort result with lots that follow the forecast, on top of a buffer."""
    lots = (Lot("A", "M", "normal", at, 20 + buffer * (at == "T1")) for at in plant.periods)
    plan = Plan(tuple(lots))
    return diagnosed(replace(solve(plant, STATIC), plan=plan, audit=audit(plant, plan)))


@pytest.mark.parametrize("budget", [None, 3])
def test_a_budget_of_two_is_a_remedy(budget):
    found = remedies(with_buffer(cramped(budget), 20))
    (remedy,) = (one for one in found if one.kind == Kind.SET_BUDGET)
    assert str(remedy).startswith("Set a Budget of 2: the plan then survives 2 full misses of")


def test_the_covered_share_is_of_the_budgeted_set():
    result = with_buffer(cramped(3), 15)
    assert result.covered_share == pytest.approx(0.5)
    cover = Wording().cover(result)
    assert "holds up to ±25%" in cover and "covers 3 full misses" in cover
    assert "whole band" not in cover


def test_the_guarantee_does_not_rise_while_nothing_is_spent():
    project = planned(shop_tables({"Budget": 1}), STATIC)
    while len(project.open_periods) > 1:
        promised, project = project.result.guaranteed_cost, closed(project)
        assert project.result.guaranteed_cost <= promised + 1e-6
        assert Kind.BUDGET_RENEWED not in kinds(project.result)


def test_after_a_miss_the_guarantee_can_rise_and_says_why():
    """Lots that follow demand cost the forecast's 600, and 20 for each full miss."""
    settings, costs = {"Uncertainty": 0.1, "Budget": 1}, {("A", "M"): {"Unit cost": 2}}
    machines = {"M": {"Capacity": 200}}
    tables = make_tables({"A": [100] * 3}, {"A": {"Holding cost": 9}}, machines, costs, settings)
    project = planned(tables)
    after = closed(project, {"A": 110})
    assert project.result.guaranteed_cost == pytest.approx(620)
    assert after.result.guaranteed_cost == pytest.approx(640)
    assert Kind.BUDGET_RENEWED in kinds(after.result)
    assert Kind.BUDGET_RENEWED in kinds(close_period(project, Actuals({"A": 110})).result)


def test_a_replanned_simulation_claims_no_guarantee_under_a_budget():
    plant = planned(shop_tables({"Budget": 1})).plant()
    played = simulate(
        plant, draw_scenarios(plant, 1), methods=["static"], options=FAST, replan=True
    )
    assert played.summary["static"].guaranteed_cost is None
    assert Kind.BUDGET_RENEWED in kinds(played)


def test_safety_stock_replans_with_a_budget_of_one(monkeypatch):
    seen, real = [], players.replan

    def spy(plant, options, previous, stop):
        seen.append((plant.budget, options.method))
        return real(plant, options, previous, stop=stop)

    monkeypatch.setattr(players, "replan", spy)
    plant = planned(shop_tables()).plant()
    simulate(plant, draw_scenarios(plant, 1), methods=["safety-stock"], options=FAST, replan=True)
    assert set(seen) == {(1, "static")}
