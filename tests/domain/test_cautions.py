"""The holding rate, and the warnings of a plan that would mislead."""

from dataclasses import replace

import pytest

from solver_core.domain.problems import InputError
from solver_core.files.examples import example_tables
from solver_core.horizon.inputs import Inputs
from solver_core.studies.replay.setting import set_up
from solver_core.tables import fields
from solver_core.tables.build import build_plant
from solver_core.tables.cautions import cautions
from tests.plants import make_tables

WEEKS = ("2027-01-04", "2027-01-11", "2027-01-18")


def bikes(periods, wheel=None, **more):
    """A bike costs 60 at the least, and its two wheels 20 each."""
    tables = make_tables(
        {"Bike": [1, 1, 1], "Wheel": [0, 0, 0]},
        {"Wheel": wheel or {}},
        {"M": {"Capacity": 9}, "N": {"Capacity": 9}},
        {
            ("Bike", "M"): {"Unit cost": 70},
            ("Bike", "N"): {"Unit cost": 60},
            ("Wheel", "M"): {"Unit cost": 20},
        },
        {"Holding rate": 0.24},
        components=[("Bike", "Wheel", 2)],
        **more,
    )
    return replace(tables, periods=periods)


@pytest.mark.parametrize(
    ("periods", "years"),
    [
        (("Jan", "Feb", "Mar"), [1 / 12] * 3),
        (("2027-W01", "2027-W02", "2027-W03"), [1 / 52] * 3),
        (WEEKS, [7 / 365] * 3),
        (("2027-01-14", "2027-01-15", "2027-01-18"), [1 / 365, 3 / 365, 1 / 365]),
    ],
)
def test_the_rate_goes_by_the_rolled_up_cost_and_the_calendar(periods, years):
    bike, wheel = build_plant(bikes(periods)).holding_cost
    assert bike == pytest.approx([24 * one for one in years])
    assert wheel == pytest.approx(bike / 5)


def test_typed_holding_costs_overrule_the_rate():
    by_period = [("Holding cost", "Bike", None, [None, 7, None])]
    plant = build_plant(bikes(("Jan", "Feb", "Mar"), {"Holding cost": 0}, by_period=by_period))
    assert plant.holding_cost.ravel() == pytest.approx([2, 7, 2, 0, 0, 0])


def test_periods_of_unknown_length_are_asked_for():
    tables = bikes(("T1", "T2", "T3"))
    with pytest.raises(InputError, match="Set Periods per year"):
        build_plant(tables)
    plant = build_plant(tables.with_setting(fields.PERIODS_PER_YEAR, 6.0))
    assert plant.holding_cost[0] == pytest.approx(4)


def test_the_last_open_period_and_a_replay_keep_the_length():
    tables = bikes(WEEKS).with_rows(fields.HISTORY, [("Bike", one, 1.0, 1.0, None) for one in "ab"])
    assert Inputs(tables, skipped=2).plant.holding_cost[0] == pytest.approx(24 * 7 / 365)
    assert set_up(tables).plant.holding_cost[0] == pytest.approx(24 * 7 / 365)


def missing(tables):
    return [caution.field.label for caution in cautions(tables, build_plant(tables))]


def test_bare_data_is_warned_of():
    bare = make_tables({"A": [1, 2]})
    assert missing(bare) == ["Uncertainty", "Holding rate", "Setup cost"]
    banded = bare.with_setting(fields.UNCERTAINTY, 0.1)
    assert missing(banded) == ["Holding rate", "Setup cost", "Demand known"]
    assert missing(banded.with_setting(fields.BUDGET, 0.0))[0] == "Budget"


def test_only_the_products_whose_stock_is_free_and_unlimited_are_named():
    products = {"A": {"Holding cost": 1}, "B": {"Holding cost": 0}, "C": {"Max stock": 5}}
    tables = make_tables({name: [1, 2] for name in "ABCD"}, products)
    assert cautions(tables, build_plant(tables))[1].effect.startswith("Stock of 'D' costs")


def test_the_first_example_leaves_nothing_unsaid():
    assert missing(example_tables("preserves")) == []


@pytest.mark.parametrize(("cost", "warned"), [(None, True), (1, False)])
def test_overtime_without_a_cost_of_its_own_is_warned_of(cost, warned):
    machines = {"M": {"Capacity": 9, "Overtime capacity": 2}}
    costs = {("A", "M"): {"Unit cost": 1, "Overtime unit cost": cost}}
    tables = make_tables({"A": [1, 1]}, machines=machines, costs=costs)
    found = [one.field for one in cautions(tables, build_plant(tables))]
    assert (fields.OVERTIME_UNIT_COST in found) == warned
