from datetime import date

import pytest

from solver_core import InputError, Project, export_plan, read_tables, suggest_bands
from solver_core.files.formats.sources import Pasted, open_pages
from solver_core.files.mapping.applying.apply import apply_mapping
from solver_core.files.mapping.proposing.guess import guess_mapping
from solver_core.files.side_tables import import_history, read_partial
from solver_core.tables import fields
from tests.histories import HEADINGS, shop_with_past
from tests.projects import closed, planned, shop_tables
from tests.sheets import PRODUCTS, errors, with_column, write_book

ROWS = [["Käse", "H1", 10, 12, 3], ["00123", "H1", 5, 4, None]]


def pasted(text):
    return Pasted(text.replace("|", "\t").replace(" / ", "\n"), None)


def test_history_is_read_whatever_its_periods(read):
    imported = read(History=[HEADINGS, *ROWS])
    assert not imported.problems
    assert imported.tables.rows(fields.HISTORY) == tuple(map(tuple, ROWS))


def test_dated_periods_are_put_oldest_first_and_problems_keep_their_cell(read):
    rows = [["Käse", "Feb 2024", 1, -2], ["Käse", "Jan 2024", 1, 3], ["1001", "2024-01", 1, 4]]
    imported = read(History=[HEADINGS[:4], *rows])
    periods = [row[1] for row in imported.tables.rows(fields.HISTORY)]
    assert periods == ["Jan 2024", "Jan 2024", "Feb 2024"]
    assert [problem.place for problem in imported.problems] == ["History!D2"]


@pytest.mark.parametrize(
    "sheets",
    [
        {"History": [["Date", "Who", "Change"], [date(2024, 1, 1), "Planning", "New rates"]]},
        {"History": [["Product", "Month", "Plan", "Actual"], ["Käse", "Jan", 5, 4]]},
        {"History": [["Product", "Jan", "Feb"], ["Käse", 5, 4]]},
        {"History": [["Product", "Period", "Forecast (€)", "Actual (€)"], ROWS[0][:4]]},
        {"History 2023": [HEADINGS, *ROWS], "History 2024": [HEADINGS, *ROWS]},
    ],
)
def test_a_history_sheet_of_another_meaning_is_ignored_with_a_warning(read, clean, sheets):
    imported = read(**sheets)
    assert imported.plant and imported.tables == clean
    assert "ignored" in imported.problems[0].message


@pytest.mark.parametrize(
    "column",
    [
        ["Forecast error (%)", 15, 20, 30],
        ["Forecast error (MAPE)", 15, 20, 30],
        ["Forecast error", "15%", "20%", None],
        ["Forecast error", 0.15, 0.2, 0.3],
        ["Forecast error", "high", None, "low"],
        ["Forecast error", -150, 20, -3],
    ],
)
def test_a_forecast_error_of_another_meaning_is_ignored_with_a_warning(read, clean, column):
    imported = read(Products=with_column(PRODUCTS, *column))
    assert imported.plant and imported.tables == clean
    (problem,) = imported.problems
    assert problem.place == "Products!E1" and "ignored, since" in problem.message


@pytest.mark.parametrize(
    ("heading", "error", "warned"),
    [("Forecast error", 15, 1), ("Forecast error", 150, 0), ("Forecast error (kg)", 0.5, 0)],
)
def test_a_forecast_error_that_could_be_a_percentage_is_pointed_out(read, heading, error, warned):
    imported = read(Products=with_column(PRODUCTS, heading, error, None, None))
    assert imported.plant.high[0, 0] == 1250 + error
    assert ["± units" in problem.message for problem in imported.problems] == [True] * warned


def test_one_wrong_forecast_error_is_an_error(read):
    (error,) = errors(read(Products=with_column(PRODUCTS, "Forecast error", 150, -2, 4)))
    assert error.startswith("Products!E3")


def test_an_export_keeps_history_and_bands_that_follow_it(tmp_path):
    project = planned(shop_with_past({"Band coverage": 0.8}))
    export_plan(tmp_path / "plan.xlsx", project)
    imported = read_tables(tmp_path / "plan.xlsx")
    assert imported.tables == project.tables and not imported.problems
    assert (imported.plant.high == project.plant().high).all()
    assert "About the input" not in [page.name for page in open_pages(tmp_path / "plan.xlsx")]


def test_history_is_imported_from_a_list_or_two_sheets(tmp_path):
    sheets = {
        "Forecast": [["Product", "Feb 24", "Jan 24"], ["A", 20, 10]],
        "Actuals": [["Product", date(2024, 1, 1), date(2024, 2, 1)], ["A", 11, None]],
    }
    listed = pasted("Product|Month|Plan|Sales / A|Feb 24|20| / A|Jan 24|10|11")
    for source in (listed, write_book(tmp_path / "a.xlsx", sheets)):
        project, _ = import_history(Project(shop_tables()), source)
        expected = ("A", "Jan 24", 10, 11, None), ("A", "Feb 24", 20, None, None)
        assert project.tables.rows(fields.HISTORY) == expected
    older = pasted(
        "Product|Month|Forecast|Actual / A|2023-12|1|2 / A|2024-02|20|21 / Z|2024-02|1|1"
    )
    project, _ = import_history(project, older)
    assert [one[1::2] for one in project.history[:3]] == [
        ("2023-12", 2), ("Jan 24", 11), ("Feb 24", 21),
    ]  # fmt: skip
    assert "such as 'Z'" in suggest_bands(project).notes[1]
    with pytest.raises(InputError, match="no column Actual"):
        import_history(project, pasted("Product|Period|Forecast / A|1|2"))


@pytest.mark.parametrize("history", [[["Date", "Change"], ["May", "Rates"]], [HEADINGS, *ROWS]])
def test_a_history_sheet_does_not_hide_the_demand_of_a_file_to_merge(tmp_path, history):
    sheets = {"Sheet1": [["Product", "T4"], ["A", 7]], "History": history}
    tables = read_partial(write_book(tmp_path / "a.xlsx", sheets), shop_tables()).tables
    assert tables.rows(fields.DEMAND) == (("A", 7),)
    assert len(tables.rows(fields.HISTORY)) == (2 if history[0] == HEADINGS else 0)


def test_an_import_leaves_closed_periods_as_booked_and_last():
    project = closed(planned(shop_tables()))
    source = pasted("Product|Period|Forecast|Actual / A|H1|5|6 / A|T1|1|1")
    expected = (("A", "H1", 5, 6, None), *project.tables.rows(fields.HISTORY))
    imported, (warning,) = import_history(project, source)
    assert imported.tables.rows(fields.HISTORY) == expected and "T1" in warning.message
    grid = open_pages(source)[0].load(None)
    mapped = apply_mapping(project.tables, guess_mapping(grid, project.tables), grid, ["T1"])
    assert mapped.tables.rows(fields.HISTORY) == expected
