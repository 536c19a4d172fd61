"""An empty machine is never called full, and the remedy fits the cause."""

import pytest

from solver_core.domain.facts import Kind
from solver_core.domain.plan import Lot, Slot
from solver_core.horizon.operations.advice import find_remedies
from solver_core.horizon.project import Project
from solver_core.planning import solve
from solver_core.tables.build import build_plant, check_tables
from tests.plants import make_tables
from tests.projects import FAST, planned


def oven(demand=(30, 30), machine=None, cost=None, settings=None, product=None, **sheets):
    machines = {"Oven": {"Capacity": 24} | (machine or {})}
    costs = {("Tile", "Oven"): {"Rate": 5} | (cost or {})}
    return make_tables(
        {"Tile": demand}, {"Tile": product or {}}, machines, costs, settings, **sheets
    )


SLOW = {"cost": {"Rate": 1 / 32}, "settings": {"Whole units": "yes"}, "demand": (0, 1)}
STOPPED = {"settings": {"Model": "DLSP"}, "by_period": [("Capacity", None, "Oven", [0, 0])]}


@pytest.mark.parametrize(
    ("tables", "reason", "remedy"),
    [
        (
            oven(cost={"Min lot": 150, "Setup time": 2}),
            "Min lot of Tile, 150 units, takes 32 hours on Oven, setup included, but a period "
            "has only 24.",
            "Lower the Min lot of Tile on Oven to 110.",
        ),
        (
            oven(cost={"Setup time": 30}),
            "The setup of Tile takes 30 hours on Oven, and a period has only 24.",
            "Shorten the Setup time of Tile on Oven to 18 hours.",
        ),
        (oven(**SLOW), "One whole unit of Tile takes 32 hours", "Set Whole units to no"),
        (
            oven(machine={"Productivity": 0}),
            "Oven has a Productivity of 0",
            "Clear the Productivity of 0 on Oven.",
        ),
        (
            oven(by_period=[("Productivity", None, "Oven", [0, None])]),
            "Oven has a Productivity of 0",
            "Clear the Productivity of 0 on Oven.",
        ),
        (oven(machine={"Capacity": 0}), "Oven has a Capacity of 0", "Raise the Capacity of Oven"),
        (oven(cost={"Max lot": 0}), "Max lot of Tile on Oven is 0", "Clear the Max lot of Tile"),
        (
            oven(cost={"Min lot": 20}, by_period=[("Max lot", "Tile", None, [10, 10])]),
            "is 10, below the smallest lot of 20",
            "Clear the Max lot of Tile on Oven.",
        ),
        (oven(cost={"Max lot": 5}), "at their Max lot", "Clear the Max lot of Tile on Oven."),
        (oven((5, 5), **STOPPED), "Oven is stopped up to T1", "Capacity of 0 that stops Oven."),
    ],
)
def test_the_reason_is_the_true_one_and_its_remedy_comes_first(tables, reason, remedy):
    project = planned(tables)
    assert reason in project.result.shortfalls[0].reason
    assert "is full" not in project.result.shortfalls[0].reason
    assert remedy in str(find_remedies(project)[0])


def test_the_hours_offered_for_a_slow_unit_are_enough():
    offered = map(str, find_remedies(planned(oven(**SLOW))))
    assert "Raise the Capacity of Oven to 32 usable hours in every period." in offered
    assert planned(oven(**SLOW, machine={"Capacity": 32})).result.guaranteed_cost is not None


def test_a_plant_without_its_tables_names_both_readings_of_a_zero():
    result = solve(build_plant(oven(machine={"Productivity": 0})), FAST)
    assert "its Capacity or Productivity is 0" in result.shortfalls[0].reason


def test_forbidden_lots_are_not_taken_for_a_max_lot_of_zero():
    project = Project(oven([30]), FAST).forbidding(Slot("Tile", "Oven", "normal", "T1")).replanned()
    assert project.result.shortfalls[0].cause.kind == Kind.NO_LOT_ALLOWED
    assert find_remedies(project)[0].kind == Kind.REMOVE_PINS


def test_a_machine_that_takes_no_lot_is_not_counted_among_the_full_ones():
    machines = {"Kiln": {"Capacity": 10}, "Oven": {"Capacity": 10}}
    costs = {("Tile", "Kiln"): {}, ("Tile", "Oven"): {"Rate": 5, "Min lot": 60}}
    (shortfall,) = planned(make_tables({"Tile": [14]}, None, machines, costs)).result.shortfalls
    assert shortfall.reason.startswith("Kiln is full up to T1: 4 hours are missing. The Min lot")


def test_free_hours_too_few_for_the_min_lot_are_named():
    costs = {("A", "M"): {"Min lot": 80}, ("B", "M"): {}}
    project = Project(make_tables({"A": [5], "B": [40]}, costs=costs), FAST)
    project = project.pinning(Lot("B", "M", "normal", "T1", 40.0)).replanned()
    assert project.result.shortfalls[0].reason == (
        "Up to T1, M has at most 60 hours free in a period, and the Min lot of A takes 80."
    )
    assert "Lower the Min lot of A on M to 60." in map(str, find_remedies(project))


LATE = [("Backlog cost", None, None, [None, 2])]


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        (oven(cost={"Max lot": 0}), "Costs!", "For no limit, clear the cell."),
        (oven(machine={"Productivity": 0}), "Machines!", "For 100%, clear the cell."),
        (oven(product={"Min stock": 9, "Backlog cost": 0}), "Products!C2", "because it has a"),
        (oven(product={"Min stock": 9}, by_period=LATE), "Products!C2", "in the periods in which"),
    ],
)
def test_a_cell_that_does_not_do_what_it_seems_to_gets_a_warning(tables, place, words):
    plant, (problem,) = check_tables(tables)
    assert plant and problem.warning and problem.place.startswith(place)
    assert words in problem.message


def test_cells_that_mean_what_they_say_get_no_warning():
    assert not check_tables(oven(product={"Min stock": 0, "Backlog cost": 1}))[1]
    assert not check_tables(oven(cost={"Max lot": 0}, settings={"Model": "DLSP"}))[1]
    assert not check_tables(oven(by_period=[("Max lot", "Tile", None, [None, 0])]))[1]
