"""The planning grid, the ranking of machines, and the alerts."""

import numpy as np
import pytest

from solver_core.domain.factory.cover import following, lasting
from solver_core.domain.options import Options
from solver_core.horizon.project import Project
from solver_core.planning import solve
from solver_core.reporting.figures import Figures
from solver_core.reporting.overview import LotGrid
from solver_core.reporting.views.attention import Topic, plan_alerts, with_project_alerts
from solver_core.reporting.views.bottlenecks import load_sentence, machine_loads, product_loads
from solver_core.reporting.views.planning_grid import Line, PlanningGrid
from solver_core.tables.build import build_plant
from solver_core.tables.calendar.reading import period_noun
from tests.domain.test_overview import result_of
from tests.plants import factory_tables, losing_tables, make_tables
from tests.reporting.test_lists import press

FIGURES = Figures()


def table(grid, name):
    block = next(one for one in grid.blocks if one.title == name)
    return {grid.title(block, line): grid.row(block, line) for line in block.lines}


def test_a_bought_component_shows_its_use_receipts_orders_and_arrivals():
    assert table(PlanningGrid(press()), "C (kg)") == {
        "Opening stock": [24, 4, None],
        "Used in products": [20, 20, 40],
        "Receipts": [0, 6, 6],
        "Order": [10, 5, 15],
        "Lots arriving": [0, 10, 10],
        "Closing stock": [4, 0, None],
        "Cover (periods)": [0.2, 0, None],
    }


@pytest.mark.parametrize("seed", range(4))
def test_every_block_balances_in_every_case(seed):
    tables = factory_tables(seed, ["components", "lead times"]) if seed else losing_tables()
    result = solve(build_plant(tables), Options(work_limit=0.05))
    for case in range(3):
        grid = PlanningGrid(result, case)
        for block in grid.blocks:
            rows = {line: grid.values(block, line) for line in block.lines}
            stock = rows[Line.OPENING] + rows.get(Line.ARRIVING, rows[Line.MAKE])
            stock += rows.get(Line.RECEIPTS, 0) + rows.get(Line.LOST, 0)
            stock -= rows.get(Line.DEMAND, 0) + rows.get(Line.USED, 0)
            assert stock == pytest.approx(rows[Line.CLOSING], abs=1e-5)
            assert rows[Line.OPENING][1:] == pytest.approx(rows[Line.CLOSING][:-1])


def test_a_family_adds_up_only_what_shares_a_unit():
    units = {"A": "kg", "B": "pcs", "C": "kg"}
    products = {
        name: {"Family": "F", "Unit": unit, "Initial stock": 30} for name, unit in units.items()
    }
    grid = PlanningGrid(
        result_of(make_tables({"D": [1, 1], "A": [10, 10], "B": [1, 1], "C": [0, 15]}, products))
    )
    assert [one.title for one in grid.blocks] == ["All F (kg)", "A (kg)", "C (kg)", "B (pcs)", "D"]
    totals = table(grid, "All F (kg)")
    assert (totals["Closing stock"], totals["Cover (periods)"]) == ([50, 25, None], [2, 1, None])


def test_cover_counts_the_periods_that_the_stock_lasts():
    need, stock = np.array([[410.0, 420, 450, 430]]), np.array([[410.0, 1290, 840, 410]])
    assert lasting(stock, need, need[:, -1]).round(2).tolist() == [[0.98, 2.95, 1.95, 0.95]]
    gaps = np.array([[5.0, 0, 5, 0]])
    assert lasting(np.array([[5.0, -2, 0, 1]]), gaps, gaps[:, -1]).tolist() == [[2, 0, 0, np.inf]]
    rng = np.random.default_rng(0)
    need, cover = rng.uniform(1, 9, (20, 6)), rng.uniform(0, 9, 20)
    back = lasting(following(need, cover, need[:, -1]), need, need[:, -1])
    assert back == pytest.approx(np.repeat(cover[:, None], 6, axis=1))


@pytest.mark.parametrize(
    ("labels", "noun"),
    [
        (["2027-W01", "2027-W02"], "week"),
        (["2027-01-04", "2027-01-11", "2027-01-18"], "week"),
        (["Jan 2027", "Feb 2027"], "month"),
        (["2027-01-04", "2027-01-18", "2027-02-01"], "period"),
        (["T1", "T2"], "period"),
    ],
)
def test_cover_is_in_weeks_only_if_the_labels_say_so(labels, noun):
    assert period_noun(labels) == noun


def test_machines_rank_by_the_forecast_though_all_can_be_full():
    machines = {name: {"Capacity": 10} for name in ("Calm", "Busy", "Full")}
    machines["Over"] = {"Capacity": 10, "Overtime capacity": 5}
    costs = {(product, name): {} for product in "AB" for name in machines}
    tables = make_tables({"A": [5, 5], "B": [0, 0]}, None, machines, costs, {"Uncertainty": 1})
    lots = [
        ("A", "Calm", "normal", "T1", 0, {"T1": 1}),
        *(("A", "Busy", "normal", period, 8, {period: 0.2}) for period in ("T1", "T2")),
        ("A", "Full", "normal", "T2", 4),
        ("B", "Full", "normal", "T2", 6),
        ("A", "Over", "overtime", "T1", 2),
    ]
    grid = LotGrid(result_of(tables, *lots))
    loads = machine_loads(grid)
    assert [
        load_sentence(grid, load, FIGURES).removeprefix("At the forecast, ") for load in loads
    ] == [
        "Over works 2 hours of overtime in T1.",
        "Full is full in T2.",
        "Busy is never full: 90% at most, in T1.",
        "Calm is never full: 50% at most, in T1.",
    ]
    parts = [
        (at, shares.tolist(), all_) for at, shares, all_ in product_loads(grid, loads[1].machine)
    ]
    assert parts == [(1, [0, 0.6], 0.3), (0, [0, 0.4], 0.2)]


def test_each_product_gets_its_gravest_alert_of_a_topic():
    products = {
        "band": {"Initial stock": 21},
        "floor": {"Initial stock": 25, "Min stock": 5, "Unit": "kg"},
        "lost": {"Initial stock": 15, "Lost sale cost": 1},
        "old": {"Initial stock": 25, "Max cover": 1},
        "fine": {"Initial stock": 22},
    }
    tables = make_tables(dict.fromkeys(products, (10, 10)), products, settings={"Uncertainty": 0.1})
    assert [(one.topic, one.text) for one in plan_alerts(result_of(tables), FIGURES)] == [
        (Topic.SHORT, "lost: 5 of sales lost in T2, even at the forecast."),
        (Topic.SHORT, "band: can be 1 short in T2."),
        (Topic.SHORT, "floor: can fall 2 kg below its minimum in T2."),
        (Topic.OVERSTOCK, "old: can be 7 above its Max cover in T1."),
    ]


def test_firm_orders_outside_the_band_need_attention():
    tables = make_tables({"A": [10, 10], "B": [10, 10]}, settings={"Uncertainty": 0.1})
    project = Project(tables, Options(patience=0)).with_orders({"A": 5, "B": 11}).replanned()
    assert [one.text for one in with_project_alerts([], project, FIGURES)] == [
        "A: firm orders for T1 are 5, below its band of 9 to 11."
    ]


def test_a_large_sum_loses_its_cents_and_a_ceiling_is_never_rounded_down():
    assert FIGURES.priced(9999.994, "EUR") == "9,999.99 EUR"
    assert (FIGURES.priced(12345.2), FIGURES.priced(12345.2, at_most=True)) == ("12,345", "12,346")


def test_stock_for_periods_past_the_lookahead_is_no_surplus():
    tables = make_tables(
        {"A": [10, 0, 100]}, {"A": {"Initial stock": 50}}, settings={"Lookahead": 2}
    )
    result = solve(build_plant(tables))
    assert plan_alerts(result, FIGURES) == []
    assert np.isnan(table(PlanningGrid(result), "A")["Cover (periods)"][:2]).all()
