"""New periods, revised forecasts and actuals meet a project's own calendar."""

from dataclasses import replace

import pytest

from solver_core.domain.problems import InputError, errors_in
from solver_core.files.formats.sources import Pasted
from solver_core.files.side_tables import read_actuals, read_partial
from solver_core.horizon.operations.merging import merge_tables
from solver_core.horizon.project import Project
from solver_core.tables.calendar.joining import join
from tests.plants import make_tables
from tests.projects import closed, planned

MONDAYS = ("2027-01-25", "2027-02-01", "2027-02-08")
WEEKS = ("2027-W04", "2027-W05", "2027-W06")


def pasted(text):
    return Pasted(text.replace("|", "\t").replace(" / ", "\n"), None)


def tables_over(periods):
    return replace(make_tables({"A": [5] * len(periods)}), periods=periods)


@pytest.mark.parametrize("periods", [MONDAYS, WEEKS])
@pytest.mark.parametrize(
    "labels",
    [
        "1/25/2027|2/1/2027|2/8/2027",
        "25/01/27|01/02/27|08/02/27",
        "27-01-25|27-02-01|27-02-08",
        "25 janv. 2027|1er févr. 2027|8 févr. 2027",
        "w/e 31/01/2027|w/e 07/02/2027|w/e 14/02/2027",
        "Week of Jan 24, 2027|Week of Jan 31, 2027|Week of Feb 7, 2027",
        "Semana 4|Semana 5|Semana 6",
    ],
)
def test_the_same_weeks_under_other_labels(periods, labels):
    joined = join(periods, labels.split("|"))
    assert (joined.labels, joined.horizon, joined.doubts) == (list(periods), list(periods), [])


@pytest.mark.parametrize("labels", ["2/1/2027", "1/2/2027", "1/25|2/1"])
def test_the_projects_weeks_settle_day_and_month(labels):
    assert join(MONDAYS, labels.split("|")).labels[-1] == "2027-02-01"


@pytest.mark.parametrize(
    ("periods", "labels", "doubt", "warning"),
    [
        (
            MONDAYS,
            "2027-01-31|2027-02-07|2027-02-14",
            "falls inside the period '2027-01-25'",
            False,
        ),
        (MONDAYS, "2027-02-14|2027-02-21", "falls inside the period '2027-02-08'", False),
        (MONDAYS, "2027-02-08|2027-02-10", "falls inside the period '2027-02-08'", False),
        (("Jan 2027", "Feb 2027"), "Feb 2027|2027-W06", "falls inside the period 'Feb", False),
        (MONDAYS, "Price", "does not continue", False),
        (MONDAYS, "2027-02-22", "is planned as the period right after '2027-02-08'", True),
        (MONDAYS, "2027-01-18", "lies before the project's first period", True),
        (("2027-01-24", "2027-01-31"), "2027-W04", "is read as '2027-01-31'", True),
        (WEEKS, "2027-02-03", "is one day", True),
    ],
)
def test_labels_that_do_not_fit_are_named(periods, labels, doubt, warning):
    (found,) = join(periods, labels.split("|")).doubts
    assert doubt in found.message and found.warning == warning


@pytest.mark.parametrize(
    ("periods", "labels"),
    [
        (("2025-W52", "2025-W53"), "2026-W01|2026-W02"),
        (("202711", "202712"), "202713|202714"),
        (("1/4/2027", "1/11/2027"), "1/18/2027"),
        (("FY26 P11", "FY26 P12"), "FY27 P01"),
        (("Nov 2026", "Dec 2026"), "janv. 2027"),
    ],
)
def test_labels_that_go_on_are_added_without_a_word(periods, labels):
    joined = join(periods, labels.split("|"))
    assert (joined.horizon, joined.doubts) == ([*periods, *labels.split("|")], [])


def test_week_ending_dates_do_not_double_the_demand():
    incoming = read_partial(pasted("Product|2027-01-31|2027-02-07 / A|1|2"), tables_over(MONDAYS))
    assert "falls inside" in errors_in(incoming.problems)[0].message


def test_a_past_period_never_goes_to_the_end():
    project = Project(tables_over(WEEKS))
    incoming = read_partial(pasted("Product|2027-W03|2027-W07 / A|1|2"), project.tables)
    assert "lies before the project's first period" in incoming.problems[0].message
    merged = merge_tables(project, incoming.tables).project
    assert merged.plant().forecast.tolist() == [[1, 5, 5, 5, 2]]
    merge = merge_tables(closed(planned(project.tables), {"A": 5}), incoming.tables)
    assert merge.project.tables.periods == (*WEEKS, "2027-W07")
    assert merge.notes == ("Left out, as closed or earlier: 2027-W03.",)


def actuals(text, periods=WEEKS):
    return read_actuals(pasted(text), ["A"], period=periods[0], periods=periods)


@pytest.mark.parametrize("label", ["2027-W04", "KW 4", "4", "2027-01-25", "29.01.2027"])
def test_actuals_may_say_their_period(label):
    table = actuals(f"Product|Period|Demand / A|{label}|7")
    assert (table.demand, table.warnings) == ({"A": 7}, ())


@pytest.mark.parametrize(
    "label", ["2027-W06", "2027-W03", "2026-W04", "KW 5", "KW 3", "03.02.2027"]
)
def test_actuals_of_another_period_are_refused(label):
    with pytest.raises(InputError, match=f"B1: The table is for {label}, not for 2027-W04"):
        actuals(f"Product|Week|Demand / A|{label}|7")


def test_of_a_running_list_only_the_periods_own_rows_are_read():
    table = actuals("Product|Period|Demand / A|2027-W03|6 / A|2027-W04|7")
    assert table.demand == {"A": 7}
    assert table.warnings[0].message.endswith("Left out: 2027-W03.")


def test_a_title_or_a_column_that_cannot_be_compared_only_warns():
    (title,) = actuals("Sales week 5 / Product|Demand / A|7").warnings
    assert title.message == "This says 2027-W05, but the figures are read for 2027-W04."
    (column,) = actuals("Product|Date|Demand / A|2027-02-03|7", ("T1", "T2")).warnings
    assert column.message.startswith("The column 'Date' is ignored")
