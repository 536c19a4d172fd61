from dataclasses import replace

import numpy as np
import pytest

from solver_core.domain.problems import InputError
from solver_core.tables import fields
from solver_core.tables.build import build_plant, check_tables
from solver_core.tables.editable import Tables
from tests.plants import make_plant, make_tables

TWO = {"M": {"Capacity": 10}, "N": {"Capacity": 20, "Productivity": 0.5}}


def places(tables):
    return {problem.place: problem for problem in check_tables(tables)[1]}


def test_blanks_take_their_defaults():
    plant = make_plant({"A": [5, None]}, costs={("A", "M"): {"Unit cost": 3}})
    assert plant.forecast.tolist() == plant.low.tolist() == plant.high.tolist() == [[5, 0]]
    assert plant.unit_cost.tolist() == [[3, 3], [3, 3]]
    assert plant.lot_limit.tolist() == [[100, 100], [0, 0]]
    assert np.isinf(plant.max_stock).all()


def test_a_plant_is_frozen_and_refuses_a_wrong_what_if():
    plant = make_plant({"A": [5]})
    with pytest.raises(ValueError, match="read-only"):
        plant.high[0, 0] = 1
    with pytest.raises(InputError, match="low ≤ forecast"):
        replace(plant, low=plant.low * 2)


def test_the_band_comes_from_the_cell_then_the_product_then_the_setting():
    plant = make_plant(
        {"A": [100, 100], "B": [100, 100]},
        {"B": {"Uncertainty": 0.5}},
        settings={"Uncertainty": 0.1},
        low={"A": [None, 70]},
    )
    assert plant.low == pytest.approx(np.array([[90, 70], [50, 50]]))
    wider = plant.with_uncertainty(0.2)
    assert wider.low == pytest.approx(np.array([[80, 70], [50, 50]]))
    assert wider.high == pytest.approx(np.array([[120, 120], [150, 150]]))


def test_whole_units_round_the_band_outward():
    plant = make_plant({"A": [200, 2]}, settings={"Uncertainty": 0.1, "Whole units": "yes"})
    assert (plant.low.tolist(), plant.high.tolist()) == ([[180, 1]], [[220, 3]])


def test_a_firm_order_replaces_the_forecast_with_a_warning():
    plant, problems = check_tables(make_tables({"A": [100]}, low={"A": [80]}, high={"A": [80]}))
    assert plant.forecast.tolist() == [[80]]
    assert [(problem.place, problem.warning) for problem in problems] == [("Demand high!B2", True)]


def test_the_more_specific_override_wins_and_overtime_follows_normal():
    rows = [
        ("Unit cost", "A", "N", [9, None]),
        ("Unit cost", None, None, [2, 3]),
        ("Unit cost", None, "N", [5, 6]),
        ("Capacity", None, "N", [None, 8]),
    ]
    plant = make_plant({"A": [1, 1]}, machines=TWO, by_period=rows)
    assert plant.unit_cost.tolist() == [[2, 3], [2, 3], [9, 6], [9, 6]]
    assert plant.capacity[:, 0].tolist() == [[10, 10], [10, 4]]


def test_equally_specific_overrides_must_agree_unless_a_third_settles_it():
    rows = [("Unit cost", "A", None, [1, 1]), ("Unit cost", None, "M", [1, 2])]
    assert list(places(make_tables({"A": [1, 1]}, by_period=rows))) == ["By period!E3"]
    rows.append(("Unit cost", "A", "M", [None, 4]))
    assert make_plant({"A": [1, 1]}, by_period=rows).unit_cost[0].tolist() == [1, 4]


def test_backlog_lifts_the_min_stock():
    plant = make_plant({"A": [1]}, {"A": {"Min stock": 5, "Backlog cost": 2}})
    assert plant.min_stock.tolist() == [[-np.inf]]


def test_every_problem_is_named_at_once():
    tables = make_tables(
        {"Bolt": [1, -2], "Nut": [5, 5], "Pin": [5, 5]},
        {"Bolt": {"Holding cost": "cheap", "Min stock": 9, "Max stock": 3}},
        {"M": {}},
        {("Bolt", "M"): {"Rate": 0}, ("Nut", "M"): {}, ("Pinn", "M"): {}},
        low={"Nut": [7, None]},
    )
    found = places(tables)
    assert set(found) == {
        *("Products!E2", "Products!D2", "Products!A4", "Machines!B2"),
        *("Costs!C2", "Costs!A4", "Demand!C2", "Demand low!B2"),
    }
    assert "Did you mean 'Pin'?" in found["Costs!A4"].message
    with pytest.raises(InputError) as error:
        build_plant(tables)
    assert len(error.value.problems) == len(found)


@pytest.mark.parametrize(
    ("setting", "value", "remedy"),
    [
        ("Uncertainty", 10, "% sign"),
        ("Model", "MRP", "CLSP, DLSP"),
        ("Lookahead", 1.5, "whole number"),
        ("Lookahead", 0, "1 or more"),
    ],
)
def test_a_wrong_setting_gets_its_remedy(setting, value, remedy):
    assert (
        remedy in places(make_tables({"A": [1]}, settings={setting: value}))["Settings!B2"].message
    )


def test_duplicates_and_empty_tables_are_refused():
    tables = make_tables({"A": [1]})
    twice = tables.with_rows(fields.DEMAND, tables.rows(fields.DEMAND) * 2)
    assert list(places(twice)) == ["Demand!A3"]
    assert set(places(Tables())) == {"Products", "Machines", "Costs", "Demand"}


def test_a_dlsp_needs_rates_and_stops_a_machine_at_zero_capacity():
    dlsp = {"Model": "DLSP"}
    assert list(places(make_tables({"A": [1]}, settings=dlsp))) == ["Costs!C2"]
    plant = make_plant(
        {"A": [1, 1]},
        costs={("A", "M"): {"Rate": 5, "Min lot": 50}},
        settings=dlsp,
        by_period=[("Capacity", None, "M", [0, None])],
    )
    assert plant.lot_limit.tolist() == [[0, 5]]


def test_a_dlsp_warns_that_zero_capacity_in_machines_stops_nothing():
    sheets = {"machines": {"M": {"Capacity": 0}}, "costs": {("A", "M"): {"Rate": 5}}}
    tables = make_tables({"A": [1]}, settings={"Model": "DLSP"}, **sheets)
    assert places(tables)["Machines!B2"].warning
    assert "can still run" in places(tables)["Machines!B2"].message
