import pytest

from solver_core.domain.options import Options
from solver_core.domain.problems import InputError
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.horizon.operations import what_if
from solver_core.horizon.project import Project
from solver_core.tables import fields
from tests.plants import make_tables

MACHINES = {"M": {"Capacity": 100, "Overtime capacity": 20}, "N": {"Capacity": 50}}


def project_of(demand=None, **parts):
    tables = make_tables(demand or {"A": [10, 10, 10]}, **{"machines": MACHINES} | parts)
    return Project(tables, Options(patience=0))


def costly(**settings):
    costs = {("A", "M"): {"Unit cost": 1, "Setup cost": 1}, ("A", "N"): {"Unit cost": 5}}
    return project_of(products={"A": {"Holding cost": 9}}, costs=costs, settings=settings)


def closed(project):
    return close_period(project, Actuals({"A": 10.0})).replanned()


def test_a_machine_down_loses_both_shifts_whatever_was_set_by_period():
    rows = [("Capacity", None, "M", [90, 80, None]), ("Capacity", None, None, [None, 70, 60])]
    plant = what_if.machine_down(project_of(by_period=rows), "M", ["T2"]).plant()
    assert plant.capacity.tolist() == [[[90, 0, 60], [20, 0, 20]], [[50, 70, 60], [0, 0, 0]]]


def test_a_dlsp_machine_stops_and_has_no_overtime():
    costs = {("A", machine): {"Rate": 10} for machine in MACHINES}
    project = project_of(costs=costs, settings={"Model": "DLSP"})
    plant, problems = what_if.machine_down(project, "N", ["T1", "T3"]).check()
    assert (plant.capacity[:, 0].tolist(), problems) == ([[1, 1, 1], [0, 1, 0]], [])
    with pytest.raises(InputError, match="no overtime"):
        what_if.more_overtime(project, 1)


def test_an_unknown_machine_or_period_is_refused():
    for machine, period in (("X", "T1"), ("M", "T9")):
        with pytest.raises(InputError, match="Choose one of the machines"):
            what_if.machine_down(project_of(), machine, [period])


def test_overtime_adds_to_each_periods_own_and_leaves_a_stopped_machine_stopped():
    rows = [("Overtime capacity", None, None, [3, None, None]), ("Capacity", None, "N", [50, 0, 9])]
    project = project_of(by_period=rows)
    everywhere, one = what_if.more_overtime(project, 5), what_if.more_overtime(project, 5, "N")
    assert everywhere.plant().capacity[:, 1].tolist() == [[8, 25, 25], [8, 0, 5]]
    assert one.plant().capacity[:, 1].tolist() == [[3, 20, 20], [8, 0, 5]]


def test_every_kind_of_band_widens_but_a_firm_order():
    project = project_of(
        {"set": [100, 100], "own": [100, 100], "typed": [100, 100], "wide": [100, 100]},
        products={"own": {"Uncertainty": 0.3}, "wide": {"Uncertainty": 0.95}},
        settings={"Uncertainty": 0.1},
        low={"typed": [100, 5]},
        high={"typed": [100, None]},
    )
    plant = what_if.wider_band(project, 0.1).plant()
    assert plant.low.round(9).tolist() == [[80, 80], [60, 60], [100, 0], [0, 0]]
    assert plant.high.round(9).tolist() == [[120, 120], [140, 140], [100, 120], [200, 200]]


def test_changes_land_on_the_right_periods_after_one_is_closed():
    project = closed(project_of(high={"A": [None, None, 12]}).replanned())
    assert what_if.wider_band(project, 0.5).plant().high.tolist() == [[15, 17]]
    assert what_if.machine_down(project, "N", ["T3"]).plant().capacity[1, 0].tolist() == [50, 0]


def test_adopting_brings_the_variants_plan_and_keeps_the_old_data():
    project = costly().replanned()
    project = project.with_variant("down", what_if.machine_down(project, "M", ["T2"]))
    project = what_if.plan_variant(project, "down")
    assert project.result.forecast_cost == pytest.approx(33)
    adopted = what_if.adopt(project, "down")
    assert not adopted.stale
    assert adopted.result.forecast_cost == pytest.approx(72)
    back = what_if.adopt(adopted, "Before down")
    assert (back.tables, back.stale) == (project.tables, False)
    assert list(back.variants) == ["down", "Before down"]


def test_a_variants_old_plan_never_replaces_the_plan_in_force():
    project = costly().replanned()
    project = project.with_variant("down", what_if.machine_down(project, "M", ["T2"]))
    project = closed(what_if.plan_variant(project, "down"))
    adopted = what_if.adopt(project, "down")
    assert adopted.planned is project.planned
    assert adopted.stale


def test_differences_ignore_order_and_name_the_cell():
    before = make_tables({"A": [1, 2], "B": [3, 4]})
    after = make_tables({"B": [3, 5], "A": [1, 2]}).with_setting(fields.UNCERTAINTY, 0.2)
    assert list(what_if.differences(before, after)) == [
        ("Settings", "Uncertainty", "Value", None, 0.2),
        ("Demand", "B", "T2", 4, 5),
    ]
