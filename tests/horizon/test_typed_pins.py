"""A quantity that is typed for a product and period."""

import pytest

from solver_core.domain.options import Options
from solver_core.domain.problems import InputError
from solver_core.horizon.operations.pins import making
from solver_core.horizon.operations.what_if import more_overtime
from solver_core.horizon.project import Project
from tests.plants import make_tables


def project(product=None, model="CLSP", **cells):
    machines = {"Dear": {"Capacity": 50}, "Cheap": {"Capacity": 100, "Overtime capacity": 20}}
    costs = {("A", "Dear"): {"Unit cost": 2, **cells}, ("A", "Cheap"): {"Unit cost": 1, **cells}}
    if model == "DLSP":
        machines, costs["A", "Dear"]["Rate"] = {name: {} for name in machines}, 30
    tables = make_tables({"A": [0, 40]}, {"A": product or {}}, machines, costs, {"Model": model})
    return Project(tables, Options(patience=0)).replanned()


@pytest.mark.parametrize(
    ("plant", "typed", "lots"),
    [
        ({}, 0, {}),
        ({}, 7, {"Cheap normal": 7}),
        ({"Min lot": 15}, 105, {"Cheap normal": 90, "Cheap overtime": 15}),
        ({}, 170, {"Cheap normal": 100, "Cheap overtime": 20, "Dear normal": 50}),
        ({"product": {"Lot multiple": 30}}, 125, {"Cheap normal": 90, "Dear normal": 30}),
        ({"product": {"Lot multiple": 30}}, 2, {"Cheap normal": 30}),
        ({"model": "DLSP", "Rate": 40}, 30, {"Dear normal": 30}),
        ({"model": "DLSP", "Rate": 40}, 70, {"Cheap normal": 40, "Dear normal": 30}),
    ],
)
def test_the_next_plan_makes_just_that_much(plant, typed, lots):
    planned = making(project(**plant), "A", "T2", typed).replanned()
    made = [lot for lot in planned.result.plan.lots if lot.period == "T2"]
    assert {f"{lot.machine} {lot.shift}": lot.constant for lot in made} == lots


@pytest.mark.parametrize(
    ("plant", "typed", "reason"),
    [
        ({}, 171, "at most 170"),
        ({"Min lot": 15}, 5, "smallest lot is 15"),
        ({"model": "DLSP", "Rate": 40}, 50, "no lots that fit"),
    ],
)
def test_what_no_lots_come_to_is_refused(plant, typed, reason):
    with pytest.raises(InputError, match=f"A in T2: .*{reason}"):
        making(project(**plant), "A", "T2", typed)


def test_it_goes_where_other_pins_leave_room():
    machines = {"M": {"Capacity": 100, "Overtime capacity": 60}}
    both = Project(make_tables({"A": [80], "B": [50]}, machines=machines))
    pins = making(making(both, "A", "T1", 80), "B", "T1", 50).pins
    assert [(lot.shift, lot.constant) for lot in pins[1:]] == [("normal", 20), ("overtime", 30)]


def test_a_zero_holds_for_shifts_that_get_hours_later():
    more = more_overtime(making(project(), "A", "T2", 0), 50).replanned()
    assert {lot.period for lot in more.result.plan.lots} == {"T1"}
