from dataclasses import replace

import pytest

from solver_core.domain.facts import Kind
from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.proof.audit import audit
from solver_core.horizon.operations import what_if
from solver_core.horizon.operations.advice import find_remedies
from solver_core.horizon.operations.remedy_edits import can_try, with_remedy
from solver_core.horizon.project import Project
from solver_core.reporting.variants import compare
from solver_core.reporting.wording import Wording
from solver_core.tables import fields
from solver_core.tables.edits import set_cells
from tests.plants import make_tables


def unfinished(lower_bound):
    """Its plan holds 10 units for a period, at a cost of 10 that a longer search would save."""
    tables = make_tables(
        {"A": [10, 10]},
        products={"A": {"Holding cost": 1}},
        machines={"M": {"Capacity": 100}},
        costs={("A", "M"): {"Rate": 1, "Unit cost": 1}},
        settings={"Uncertainty": 0},
    )
    project = Project(tables, Options(patience=0))
    best, plan = project.solve(), Plan((Lot("A", "M", "normal", "T1", 20),))
    changes = {"objective": 30.0, "lower_bound": lower_bound, "status": "feasible"}
    return project.accept(replace(best, plan=plan, audit=audit(best.plant, plan), **changes))


def compared(project, variant):
    planned = what_if.plan_variant(project.with_variant("V", variant), "V")
    return compare(planned, Wording())[1]


def test_a_change_that_causes_nothing_leaves_the_plan_alone():
    project = unfinished(lower_bound=20.0)
    column = compared(project, what_if.more_overtime(project, 5))
    assert (column.lot_changes, column.figures["   against current"]) == ((), "the same")


def test_a_difference_inside_the_gap_is_too_small_to_tell():
    project = unfinished(lower_bound=20.0)
    column = compared(project, what_if.changed_demand(project, 0.1))
    assert column.figures["   against current"] == "too small to tell"


def ten(*demand, product=None, machine=None, route=None, **more):
    """A plant whose machine has ten hours."""
    products, machines = {"A": product or {}}, {"M": {"Capacity": 10, **(machine or {})}}
    return make_tables({"A": demand}, products, machines, {("A", "M"): route or {}}, **more)


TWO_PRODUCTS = make_tables(
    {"A": [4], "B": [4]},
    machines={"M": {"Capacity": 10, "Initial product": "A"}},
    settings={"Setup carry-over": "yes"},
    changeovers=[(None, "A", "B", 3, 0), (None, "B", "A", 3, 0)],
)
STOPPED = make_tables(
    {"A": [1, 1]},
    machines={"M": {}},
    costs={("A", "M"): {"Rate": 1}},
    settings={"Model": "DLSP"},
    by_period=[("Capacity", None, "M", [0, None])],
)


@pytest.mark.parametrize(
    ("tables", "kind"),
    [
        (ten(5, 5, route={"Min lot": 60}), Kind.NEW_MIN_LOT),
        (ten(5, 5, product={"Lead time": 1}, receipts={"A": [2, None]}), Kind.MORE_RECEIPTS),
        (
            ten(9, 9, product={"Forecast error": 2}, machine={"Productivity": 0.95}),
            Kind.NARROW_BANDS,
        ),
        (
            ten(
                1,
                1,
                route={"Rate": 0.09},
                product={"Initial stock": 1},
                settings={"Whole units": "yes"},
            ),
            Kind.SPLIT_UNITS,
        ),
        (ten(5, 5, machine={"Productivity": 0.5}, route={"Setup time": 6}), Kind.NEW_HOURS),
        (ten(0, 15, by_period=[("Max stock", "A", None, [2, 3])]), Kind.NEW_MAX_STOCKS),
        (ten(8, 8, by_period=[("Min stock", "A", None, [1, 9])]), Kind.NEW_MIN_STOCKS),
        (TWO_PRODUCTS, Kind.SHORTEN_CHANGEOVERS),
        (STOPPED, Kind.NO_STOPS),
        (set_cells(STOPPED, fields.MACHINES, {(0, 1): "unlimited"}), Kind.NO_STOPS),
    ],
)
def test_every_remedy_that_is_tried_gives_the_guarantee(tables, kind):
    project = Project(tables, Options(patience=0)).replanned()
    remedies = find_remedies(project)
    assert kind in {fact.kind for one in remedies for fact in (one, *one.parts)}
    for remedy in filter(can_try, remedies):
        assert compared(project, with_remedy(project, remedy)).result.audit.holds, remedy
