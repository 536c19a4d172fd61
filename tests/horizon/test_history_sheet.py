from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from solver_core import Actuals, InputError, Project, close_period, load_project, reopen_period
from solver_core.domain.facts import Kind
from solver_core.horizon.history.past import past_of
from solver_core.horizon.operations.merging import merge_tables
from solver_core.horizon.operations.renaming import renamed
from solver_core.horizon.operations.what_if import adopt, wider_band
from solver_core.reporting.history import history_figures, period_row
from solver_core.reporting.wording import Wording
from solver_core.tables import fields
from solver_core.tables.editable import Tables
from tests.histories import history_rows, shop_with_past, with_past
from tests.plants import make_tables
from tests.projects import closed, planned, shop_tables


def sheet(project):
    return project.tables.rows(fields.HISTORY)


def test_the_past_keeps_its_order_though_the_first_product_has_gaps():
    past = past_of(with_past(history_rows(A=[None, 2, None, 4], B=[5, 6, 7, 8])))
    assert past.periods == ("H1", "H2", "H3", "H4")
    np.testing.assert_equal(past.actual, [[np.nan, 2, np.nan, 4], [5, 6, 7, 8]])
    assert [str(fact) for fact in past.facts] == [
        "History has 2 gaps without a forecast or an actual, first for A in H1. "
        "A gap does not count as 0."
    ]
    assert past.before(1).actual.shape == (2, 1)


def test_contrary_orders_are_pointed_out():
    past = past_of(with_past(history_rows(A=[1, 2]) + history_rows(B=[1, 2])[::-1]))
    assert (past.periods, past.facts[0].kind) == (("H1", "H2"), Kind.HISTORY_ORDER_UNCLEAR)


@pytest.mark.parametrize(
    ("row", "place", "words", "actual"),
    [
        (("Z", "H1", 1.0, 1.0, None), "A3", "not in Products, such as 'Z'", [7, 8]),
        (("A", None, 1.0, 1.0, None), "B3", "without a product or a period", [7, 8]),
        (("A", "H3", 1.0, -4.0, None), "D4", "1 figure below 0, first for A in H3", [7, 8, np.nan]),
        (("A", "H3", 1.0, "n/a", None), "D4", "1 cell with no clear number", [7, 8, np.nan]),
        (("A", "H2", 1.0, 9.0, None), "A3", "1 duplicate, first for A in H2", [7, 9]),
    ],
)
def test_a_flaw_is_left_out_and_named_but_does_not_stop_planning(row, place, words, actual):
    rows = history_rows(A=[7, 8])
    rows.insert(1 if row[0] == "Z" or row[1] is None else 2, row)
    plant, (problem,) = Project(with_past(rows)).check()
    assert plant and problem.warning and problem.place == f"History!{place}"
    past = past_of(with_past(rows))
    assert words in problem.message and str(past.facts[0]) == problem.message
    np.testing.assert_equal(past.actual[0], actual)


def test_a_closed_period_joins_with_its_forecast_and_leaves_when_reopened():
    before = planned(shop_tables())
    first = closed(before, {"A": 22}, next_demand={"A": 33})
    assert sheet(first) == (("A", "T1", 20, 22, 5), ("B", "T1", 10, 10, 0))
    assert first.result.guaranteed_cost <= before.result.guaranteed_cost + 1e-6
    assert sheet(closed(first, {"A": 33}))[2][:4] == ("A", "T2", 30, 33)
    reopened = reopen_period(first)
    assert reopened.tables == before.tables and not reopened.stale


def test_a_label_that_comes_round_again_loses_nothing():
    project = planned(with_past([("A", "T1", 9.0, 8.0, None), ("A", "T9", 7.0, 6.0, None)]))
    later = closed(project)
    assert past_of(later.tables).periods == ("T9", "T1")
    assert "add the year" in later.check()[1][0].message
    assert sheet(reopen_period(later)) == sheet(project)


def test_editing_history_leaves_the_plan_in_force():
    project = planned(shop_with_past())
    emptied = project.edited(project.tables.with_rows(fields.HISTORY, ()))
    assert not sheet(emptied) and not emptied.stale


def test_renames_follow():
    project = closed(planned(with_past([("A", "T3", 1.0, 2.0, None), ("A", "H", 1.0, 2.0, None)])))
    project = renamed(renamed(project, "product", {"A": "C"}), "period", {"T1": "X", "T3": "Y"})
    assert [row[:2] for row in sheet(project)] == [("C", "T3"), ("C", "H"), ("C", "X"), ("B", "X")]
    with pytest.raises(InputError, match="another period in History"):
        renamed(project, "period", {"X": "H"})


def test_an_older_what_if_does_not_take_history_back():
    project = planned(shop_with_past())
    project = closed(project.with_variant("wide", wider_band(project, 0.1)))
    assert sheet(adopt(project, "wide")) == sheet(project)


def test_a_merge_revises_history_but_not_what_was_booked():
    project = closed(planned(with_past([("A", "H1", 1.0, 2.0, 3.0)])))
    given = [("A", "H1", 1.0, 5.0, None), ("A", "H2", 1.0, 6.0, None), ("A", "T1", 0.0, 0.0, None)]
    merge = merge_tables(project, Tables().with_rows(fields.HISTORY, given))
    assert sheet(merge.project) == (("A", "H1", 1, 5, 3), given[1], *sheet(project)[1:])
    assert len(merge.revisions) == 2


def test_history_stays_an_argument_and_an_attribute_of_a_project():
    given = (("A", "H1", 10.0, 12.0),)
    project = closed(Project(shop_tables(), history=given).replanned())
    assert project.history == given and project.history[0].actual == 12
    assert project.with_tables(shop_tables(capacity=90)).history == given
    assert Project(shop_tables(), history=project.history).history == given
    assert [row[1] for row in sheet(replace(project, history=()))] == ["T1", "T1"]


def test_a_version_1_project_gets_its_history_and_closed_periods_as_the_sheet():
    project, _ = load_project(Path(__file__).parents[1] / "released/4b2995e/every-part.lotwise")
    assert project.history and sheet(project)[0][:4] == project.history[0]
    periods = past_of(project.tables).periods
    assert periods[-len(project.closed) :] == project.closed_periods
    assert past_of(reopen_period(project).tables).periods == periods[:-1]


def test_the_fill_rate_counts_a_late_unit_once():
    project = planned(make_tables({"A": [70, 10]}, {"A": {"Holding cost": 1}}))
    for demand in (100, 20):
        project = close_period(project, Actuals({"A": demand}))
    assert [period_row(one)[3] for one in project.closed] == pytest.approx([0.7, 0])
    assert history_figures(project, Wording())[2].value == "58.3%"
