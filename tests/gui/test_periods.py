from dataclasses import replace
from datetime import date

import pytest

from planner_gui.dialogs.importing.assistant import ImportAssistant
from planner_gui.dialogs.periods import PeriodsDialog
from planner_gui.tables.habits.pasting import paste
from solver_core.domain.problems import InputError
from solver_core.tables import fields
from tests.plants import make_tables
from tests.sheets import plant_sheets, write_book

MONDAYS = ("2027-01-25", "2027-02-01", "2027-02-08")


@pytest.fixture
def pasted(window, workspace, load):
    load(replace(make_tables({"A": [1, 2, 3]}), periods=MONDAYS))
    workspace.show_cell("Demand", 0, 0)

    def paste_block(text):
        model = window.pages.shown_sheet().sheet_model
        paste(model, text.replace("|", "\t").replace(" / ", "\n"), [0], [0])
        return model.tables.periods, model.tables.rows(fields.DEMAND)[0][1:]

    return paste_block


def test_dates_as_excel_shows_them_go_to_their_weeks(pasted):
    assert pasted("Product|1/25/2027|2/1/2027|2/8/2027|Total / A|4|5|6|15") == (MONDAYS, (4, 5, 6))


def test_the_corner_need_not_say_product(pasted):
    assert pasted("|2/1/2027|2/8/2027 / A|5|6") == (MONDAYS, (1, 5, 6))


def test_new_periods_go_where_they_belong(pasted):
    periods, values = pasted("Product|2027-02-15|2027-01-18 / A|9|8")
    assert (periods, values) == (("2027-01-18", *MONDAYS, "2027-02-15"), (8, 1, 2, 3, 9))


@pytest.mark.parametrize("headers", ["2027-01-31|2027-02-07", "Price|2027-02-01", "Price|Stock"])
def test_what_is_no_new_period_is_not_pasted(pasted, workspace, headers):
    with pytest.raises(InputError, match="Nothing was pasted"):
        pasted(f"Product|{headers} / A|4|5")
    assert not workspace.document.modified


@pytest.mark.parametrize(
    ("first", "remark"),
    [
        ("Apr 2025", "'04/2025' is taken"),
        ("02/2025", "lies before '04/2025'"),
        ("07/2025", "is planned as the period right after '04/2025'"),
    ],
)
def test_add_periods_goes_on_and_says_what_does_not(window, first, remark):
    months = ("03/2025", "04/2025")
    dialog = PeriodsDialog(window, months, months)
    assert dialog.preview.text() == "Adds 05/2025."
    dialog.first.setText(first)
    assert remark in dialog.preview.text()


def test_a_workbook_with_order_lines_is_offered_to_the_assistant(
    window, workspace, settle, answers, monkeypatch, tmp_path
):
    def confirm(assistant):
        settle()
        assistant.go.click()
        return assistant.result()

    monkeypatch.setattr(ImportAssistant, "exec", confirm)
    orders = [["Item", "Due date", "Quantity"]]
    orders += [["Käse", date(2027, 1, day), day] for day in (4, 6, 13)]
    stop = [["Field", "2027-W02"], ["Capacity", 0]]
    answers.append("Open the assistant")
    window.files.open(write_book(tmp_path / "a.xlsx", plant_sheets(Demand=orders, By_period=stop)))
    settle()
    tables = workspace.document.project.tables
    assert (tables.periods, tables.rows(fields.DEMAND)) == (
        ("2027-W01", "2027-W02"),
        (("Käse", 10, 13),),
    )
    assert tables.rows(fields.BY_PERIOD) == (("Capacity", None, None, None, 0),)
