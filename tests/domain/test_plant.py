"""A plant made with `dataclasses.replace` refuses a wrong value, and honours a new one."""

from dataclasses import fields, replace

import numpy as np
import pytest

from solver_core import InputError, Lot, Plan, Plant, audit
from solver_core.domain.plant_fields import arrays_of
from solver_core.domain.proof.rules import Rules
from tests.plants import make_plant

FLOATS = [
    name
    for name, one in arrays_of(Plant).items()
    if one.kind is float and not one.blank and name[0] != "_"
]


@pytest.fixture
def plant():
    return make_plant({"A": [10, 21]}, settings={"Uncertainty": 0.1})


@pytest.mark.parametrize("name", FLOATS)
@pytest.mark.parametrize("writeable", [True, False])
def test_no_array_takes_nan(plant, name, writeable):
    values = np.full(getattr(plant, name).shape, np.nan)
    values.flags.writeable = writeable
    with pytest.raises(InputError, match=rf"{name}\[.*\] is nan"):
        replace(plant, **{name: values})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demand_known": "End"}, "demand_known is 'End'. Use 'start' or 'end'"),
        ({"model": "dlsp"}, "model is 'dlsp'"),
        ({"model": "DLSP"}, "is no shift of a DLSP"),
        ({"whole_units": "no"}, "whole_units is 'no'"),
        ({"rate": [0, 1]}, r"rate\[0\] is 0. Use a number above 0"),
        ({"setup_time": [0, -1]}, r"setup_time\[1\] is -1"),
        ({"min_lot": [np.inf, 0]}, r"min_lot\[0\] is inf"),
        ({"min_stock": [[0, np.inf]]}, r"min_stock\[A, T2\] is inf"),
        ({"max_stock": [[5, 5]], "min_stock": [[0, 6]]}, r"min_stock\[A, T2\] is above max_stock"),
        ({"forecast": [[10, 50]]}, r"forecast\[A, T2\] must satisfy"),
        ({"holding_cost": [["1", "2"]]}, "holding_cost must hold numbers"),
        ({"holding_cost": 1.0}, "holding_cost has the shape"),
        ({"route_machine": [0, 1]}, "is no machine"),
        ({"route_shift": [0, 0.5]}, r"route_shift\[1\] is 0.5"),
        ({"periods": ("T1", "T1")}, "periods has the same name twice"),
        ({"uncertainty": 20}, "uncertainty is 20"),
        ({"lookahead": 0}, "lookahead is 0"),
        ({"frozen_periods": 1.5}, "frozen_periods is 1.5"),
        ({"weights": (0, 0, 0)}, "weights is"),
        ({"cost_so_far": np.nan}, "cost_so_far is nan"),
    ],
)
def test_a_wrong_value_is_named(plant, change, message):
    with pytest.raises(InputError, match=message):
        replace(plant, **change)


def test_a_new_backlog_cost_allows_backlog_until_min_stock_forbids_it(plant):
    late = replace(plant, backlog_cost=np.full((1, 2), 3.0))
    assert not audit(plant, Plan()).holds
    assert audit(late, Plan()).holds
    assert audit(late, Plan()).worst_cost == pytest.approx(3 * (11 + 11 + 23.1))
    assert not audit(replace(late, min_stock=np.zeros((1, 2))).window(0, 1), Plan()).holds


def test_a_new_uncertainty_or_whole_units_moves_the_band(plant):
    assert replace(plant, uncertainty=0.5).high.tolist() == [[15, 31.5]]
    assert replace(plant, whole_units=True).high.tolist() == [[11, 24]]
    assert replace(plant, high=2 * plant.high).window(0, 1).high.tolist() == [[22]]


@pytest.mark.parametrize("lot", [Lot("A", "M", "normal", "T1", np.nan), None])
def test_the_audit_fails_on_nan(plant, lot):
    if lot is None:
        lot = Lot("A", "M", "normal", "T1", 40.0)
        assert audit(plant, Plan((lot,))).holds
        object.__setattr__(plant, "min_stock", np.full((1, 2), np.nan))
    assert not audit(plant, Plan((lot,))).holds


def test_features_are_the_optional_fields_in_use(plant):
    assert plant.features == {"CLSP"}
    more = replace(plant, min_lot=[5, 5], demand_known="end")
    assert more.features == {"CLSP", "min_lot", "demand_known"}


def test_a_new_field_must_say_when_it_is_off():
    """Otherwise no bound or heuristic could tell that it does not know the field."""
    always_read = (
        "products machines periods forecast low high stated_low stated_high initial_stock "
        "holding_cost capacity route_product route_machine route_shift rate unit_cost setup_cost "
        "model uncertainty lookahead frozen_periods weights cost_so_far families units currency"
    )
    plain = Plant.__dataclass_fields__["rate"].metadata["off"]
    names = {one.name for one in fields(Plant) if one.metadata.get("off", plain) is plain}
    assert {name for name in names if name[0] != "_"} == set(always_read.split())


def test_whole_rules_read_real_demand_rounded_half_up_as_a_spreadsheet_does(plant):
    plan = Plan((Lot("A", "M", "normal", "T2", 0.0, {"T2": 1.0}),))
    demand = np.array([[[10, 20.5]], [[10, 21.4]], [[10, 99]]])
    assert Rules(plant, plan).quantities(demand)[:, 0] == pytest.approx([20.5, 21.4, 23.1])
    whole = replace(plant, whole_units=True)
    assert Rules(whole, plan).quantities(demand)[:, 0].tolist() == [21, 21, 24]
