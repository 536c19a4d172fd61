"""The studies on plants with components, lead times and changeovers."""

from dataclasses import replace

import numpy as np
import pytest

from solver_core.domain.facts import Kind
from solver_core.domain.plan import Lot, Term
from solver_core.domain.problems import InputError
from solver_core.files.examples import example_tables
from solver_core.horizon.history.following import learnt_facts
from solver_core.horizon.operations.bands import suggest_bands
from solver_core.horizon.operations.what_if import differences, more_overtime
from solver_core.horizon.project import Project
from solver_core.studies.competitive.one_product import single_out
from solver_core.studies.replay.policies import usual_policies
from solver_core.studies.replay.replay import replay
from solver_core.studies.replay.setting import set_up
from solver_core.studies.safety_stock import safety_budget
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.studies.simulation.simulate import simulate
from solver_core.studies.simulation.stock_paths import stock_paths
from solver_core.studies.simulation.sweep import sweep
from solver_core.tables import fields
from solver_core.tables.build import build_plant
from tests import factory_oracle
from tests.plants import STAGES, factory_plant, make_plant
from tests.projects import FAST, bike_tables, following, paint_tables

QUICK = replace(FAST, gap=0.05, work_limit=0.1)
CHASING = [Lot("Bike", "M", "normal", f"T{at}", 0, {f"T{at}": 1}) for at in (1, 2, 3, 4)]


def with_history(tables, actuals=(10, 12, 8, 11, 9, 10)):
    rows = [("Bike", f"H{at}", 10.0, float(one), None) for at, one in enumerate(actuals, 1)]
    return tables.with_rows(fields.HISTORY, rows)


def test_a_component_s_path_follows_its_parent_s_demand():
    order = Lot("Wheel", "S", "normal", "T1", 20, terms=(Term("Bike", "T1", 2),))
    result = following(bike_tables(), *CHASING, order).result
    paths = stock_paths(result, 1, {"high": result.plant.high})
    assert paths["high"].tolist() == [6, 2, 22, -2]


@pytest.mark.parametrize("replan", [False, True])
@pytest.mark.parametrize("using", [STAGES, ("changeovers", "carry-over")], ids=["stages", "order"])
def test_guaranteed_plans_hold_and_hindsight_bounds_them(using, replan):
    plant = factory_plant(3, using)
    scenarios = draw_scenarios(plant, 3)
    study = simulate(plant, scenarios, methods=["adaptive", "static"], options=QUICK, replan=replan)
    for method, summary in study.summary.items():
        assert (summary.status, summary.guaranteed_cost is None) == ("holds", False)
        for scenario in study.scenarios:
            assert scenario.hindsight_bound <= scenario.runs[method].cost + 1e-6


def test_a_kept_plan_is_played_in_its_order():
    lots = [
        Lot(name, "M", "normal", "T1", 20, position=at)
        for name, at in (("Black", 3), ("Red", 2), ("White", 1))
    ]
    result = following(paint_tables(), *lots).result
    plant = result.plant
    study = simulate(
        plant,
        {"usual": plant.forecast},
        methods=["static"],
        options=QUICK,
        plans={"static": result},
    )
    run = study.scenarios[0].runs["static"]
    assert run.setup_cost == 20
    assert run.cost == factory_oracle.play(plant, result.plan, plant.forecast).cost


def test_a_lot_makes_no_more_than_its_components_allow():
    result = following(bike_tables(), *CHASING).result
    plant, plans = result.plant, {"adaptive": result}
    study = simulate(plant, {"high": plant.high}, methods=["adaptive"], options=QUICK, plans=plans)
    run = study.scenarios[0].runs["adaptive"]
    assert run.made[0].tolist() == [12, 12, 1, 0]
    assert run.stock[1].min() == 0
    assert run.fill_rate == pytest.approx((4 + 25) / 48)


def test_a_sweep_finds_the_band_that_the_open_orders_cover():
    # Four bikes in stock and wheels for 25 must last two periods.
    study = sweep(build_plant(bike_tables()), [0.2], methods=["static"], options=QUICK, scenarios=3)
    assert study.points[0].summary.status == "holds"
    assert study.limits["static"].covered == pytest.approx(0.45)


def test_a_replay_keeps_components_without_history_and_starts_with_orders_on_their_way():
    setting = set_up(with_history(bike_tables()))
    assert setting.plant.products == ("Bike", "Wheel")
    assert setting.plant.receipts[1, :3].tolist() == [2 * (10 - 4) - 10, 20, 0]
    kinds = {fact.kind for fact in setting.facts}
    assert {Kind.REPLAY_COMPONENTS, Kind.REPLAY_PIPELINE} <= kinds
    assert not kinds & {Kind.REPLAY_GAPS, Kind.REPLAY_PRODUCTS_LEFT_OUT, Kind.HISTORY_ABSENT}


def test_a_replay_s_covers_go_by_the_forecasts_of_then():
    plant = set_up(with_history(bike_tables(bike={"Min cover": 0.5, "Max cover": 3}))).plant
    assert (set(plant.min_stock[0]), set(plant.max_stock[0])) == ({5}, {30})


def test_a_replay_of_exact_forecasts_fills_all_demand_and_nets_what_is_left():
    played = replay(with_history(bike_tables(), [10] * 6), methods=["forecast"])
    (point,) = played.points
    assert (point.fill_rate, played.observations) == (1, 6)
    assert point.stock.min() >= -1e-9
    assert point.component_stock == pytest.approx(point.stock[1].mean())
    # 60 bikes were sold, each for 5 and two wheels at 2, whatever was in stock or on its way.
    keeping = 3 * point.stock[0].sum() + point.stock[1].sum() + 7 * np.count_nonzero(point.made[1])
    assert point.net_cost == pytest.approx(60 * 9 + keeping)


def test_safety_stock_grows_with_the_root_of_all_lead_times():
    plant = build_plant(bike_tables({"Demand known": "end"}, {"Lead time": 1}))
    assert safety_budget(plant) == 2
    lines = {(str(one.line), one.budget) for one in usual_policies(plant) if one.is_safety_stock}
    assert lines == {("Safety stock", 1), ("Safety stock for the lead time", 2)}
    assert safety_budget(replace(plant, lead_time=0 * plant.lead_time)) == 1


def test_a_component_that_is_not_sold_learns_no_band():
    tables = with_history(bike_tables({"Band coverage": 0.9}))
    suggestion = suggest_bands(Project(tables))
    assert (list(suggestion.bands), suggestion.notes) == (["Bike"], ())
    assert learnt_facts(tables)[0].numbers["count"] == 1
    assert not Project(tables).plant().high[1].any()


@pytest.mark.parametrize(
    ("plant", "product", "named"),
    [
        (build_plant(bike_tables()), "Bike", "Components"),
        (build_plant(bike_tables()), "Wheel", "Lead time, Receipts and unlimited Capacity"),
        (build_plant(paint_tables()), "Red", "Setup carry-over and Changeovers"),
        (make_plant({"A": [5]}, {"A": {"Lot multiple": 2}}), "A", "Lot multiple"),
    ],
)
def test_the_competitive_analysis_names_what_it_cannot_read(plant, product, named):
    with pytest.raises(InputError, match=named):
        single_out(plant, product)


def test_a_supplier_gets_no_overtime():
    project = Project(bike_tables())
    assert more_overtime(project, 5).plant().capacity[:, 1, 0].tolist() == [5, 0]
    with pytest.raises(InputError, match="'S' has unlimited Capacity"):
        more_overtime(project, 5, "S")


def test_a_what_if_lists_a_component_and_a_changeover_without_values():
    before = bike_tables(components=[])
    after = bike_tables(
        components=[("Bike", "Wheel")], changeovers=[(None, None, "Bike", None, None)]
    )
    rows = {one[:2] for one in differences(before, after)}
    assert rows == {("Components", "Bike, Wheel"), ("Changeovers", "any, any, Bike")}


def test_a_hurried_replan_goes_on_making_once_a_shortage_cannot_be_avoided():
    tables = example_tables("preserves").with_setting(fields.LOOKAHEAD, 6.0)
    history = tables.rows(fields.HISTORY)
    weeks = sorted({row[1] for row in history})[:14]
    tables = tables.with_rows(fields.HISTORY, (row for row in history if row[1] in weeks))
    (point,) = replay(tables, methods=["static"], coverages=[0.95], budgets=[1]).points
    assert point.best_efforts
    assert point.fill_rate > 0.99
    assert point.made.any(axis=0).all()
