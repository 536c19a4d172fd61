from dataclasses import replace

from solver_core.domain.facts import Kind
from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.proof.audit import audit
from solver_core.horizon.operations import what_if
from solver_core.horizon.operations.advice import find_remedies
from solver_core.horizon.operations.remedy_edits import with_remedy
from solver_core.horizon.project import Project
from solver_core.reporting.variants import compare
from solver_core.reporting.wording import Wording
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


def test_a_remedy_that_changes_a_column_gives_the_guarantee():
    costs = {("A", "M"): {"Rate": 1, "Min lot": 60}}
    tables = make_tables({"A": [10, 10]}, machines={"M": {"Capacity": 40}}, costs=costs)
    project = Project(tables, Options(patience=0)).replanned()
    remedy = next(one for one in find_remedies(project) if one.kind == Kind.CHANGE_DATA)
    assert compared(project, with_remedy(project, remedy)).result.audit.holds
