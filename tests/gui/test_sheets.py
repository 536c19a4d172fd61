"""The Data page's tables, driven by keys and the clipboard."""

import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog, QMenu

from planner_gui.dialogs.holding_rate import HoldingRateDialog
from planner_gui.dialogs.periods import PeriodsDialog
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.tables import fields
from tests.plants import make_tables

Key, CTRL, SHIFT = Qt.Key, Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
DEMAND = {"P10": [1, 2, 3], "P2": [40, 5, 6], "Q": [7, 8, 9]}


def press(key, held=Qt.KeyboardModifier.NoModifier):
    QTest.keyClick(QApplication.focusWidget(), key, held)
    QApplication.processEvents()


def type_text(text):
    for letter in text:
        press({"\t": Key.Key_Tab, "\n": Key.Key_Return}.get(letter, letter))


def paste(text):
    QApplication.clipboard().setText(text)
    press(Key.Key_V, CTRL)


@pytest.fixture
def rows(workspace):
    return lambda sheet=fields.DEMAND: list(workspace.document.project.tables.rows(sheet))


@pytest.fixture
def at(window, workspace, load):
    """Loads three products; calling it puts the cursor in a cell, and gives that cell's table."""
    load(make_tables(DEMAND, settings={"Uncertainty": 0.1}))

    def go(sheet, row=0, column=0):
        workspace.show_cell(sheet, row, column)
        QApplication.processEvents()
        return window.pages.shown_sheet()

    return go


def test_tab_moves_right_and_enter_returns_below_the_first_cell(at, rows):
    at("Demand", 0, 1)
    type_text("11\t12\n21\t22\n")
    assert rows()[:2] == [("P10", 11, 12, 3), ("P2", 21, 22, 6)]


def test_arrows_leave_a_cell_that_was_typed_over_and_escape_keeps_its_value(at, rows):
    at("Demand", 0, 1)
    type_text("5")
    press(Key.Key_Right)
    type_text("99")
    press(Key.Key_Escape)
    press(Key.Key_Right)
    press(Key.Key_F2)
    press(Key.Key_Left)
    press(Key.Key_Home)
    type_text("1\n")
    assert rows()[0] == ("P10", 5, 2, 13)


def test_a_wrong_cell_is_kept_marked_and_listed_and_the_list_leads_to_it(at, rows, window):
    view = at("Demand", 1, 2)
    type_text("lots\n3\n")
    assert (rows()[1][2], rows()[2][2]) == ("lots", 3)
    assert view.model().look(1, 2).mark and not view.model().look(2, 2).mark
    at("Machines")
    listed = window.pages.data_page().problems.list
    assert listed.item(0).text().startswith("Demand, row 2 (P2), T2:")
    middle = listed.visualItemRect(listed.item(0)).center()
    QTest.mouseClick(listed.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    type_text("4\n")
    assert rows()[1][2] == 4
    assert not listed.isVisible()


def test_numbers_follow_the_locale_both_ways(at, rows):
    QLocale.setDefault(QLocale("de_DE"))
    view = at("Demand", 0, 1)
    type_text("1.234\t1,234\n")
    assert rows()[0][1:3] == (1234, 1.234)
    assert [view.model().index(0, column).data() for column in (1, 2)] == ["1.234", "1,234"]
    at("Demand", 0, 1)
    press(Key.Key_Right, SHIFT)
    press(Key.Key_C, CTRL)
    at("Demand", 2, 1)
    press(Key.Key_V, CTRL)
    assert rows()[2][1:3] == (1234, 1.234)


def test_a_paste_grows_the_table_and_is_one_undo_step(at, rows, workspace):
    before = workspace.document.project
    at("Demand", 2, 0)
    paste("Q\t1\t2\t3\t4\r\nR\t5\t\t7\t8\r\n")
    assert rows()[2:] == [("Q", 1, 2, 3, 4), ("R", 5, None, 7, 8)]
    assert workspace.document.project.tables.periods[-1] == "T4"
    press(Key.Key_Z, CTRL)
    assert workspace.document.project is before and not workspace.document.modified
    press(Key.Key_Y, CTRL)
    assert len(rows()) == 4


def test_a_block_with_headers_goes_by_name(at, rows):
    at("Demand", 1, 1)
    paste("Product\tT3\tT4\nQ\t30\t40\nP10\t31\t41\n")
    assert rows() == [("P10", 1, 2, 31, 41), ("P2", 40, 5, 6, None), ("Q", 7, 8, 30, 40)]


@pytest.mark.parametrize("text", ["\t".join("1" * 30), "Product\tColour\nQ\tred", "Min stock\n4"])
def test_a_block_that_does_not_fit_is_refused_whole(at, workspace, messages, text):
    at("Products", 0, 5)
    paste(text)
    assert len(messages) == 1 and not workspace.document.modified


def test_cut_fill_and_clear(at, rows):
    view = at("Demand", 0, 1)
    view.selectColumn(1)
    press(Key.Key_D, CTRL)
    at("Demand", 1, 1)
    press(Key.Key_Right, CTRL | SHIFT)
    press(Key.Key_R, CTRL)
    assert rows() == [("P10", 1, 2, 3), ("P2", 1, 1, 1), ("Q", 1, 8, 9)]
    type_text("6")
    press(Key.Key_Return, CTRL)
    assert rows()[1] == ("P2", 6, 6, 6)
    press(Key.Key_X, CTRL)
    assert QApplication.clipboard().text() == "6\t6\t6\n"
    at("Demand", 2, 2)
    press(Key.Key_Delete)
    assert rows()[1:] == [("P2", None, None, None), ("Q", 1, None, 9)]


def test_one_copied_cell_fills_the_selection(at, rows):
    at("Demand").selectColumn(2)
    paste("50\n")
    assert [row[2] for row in rows()] == [50, 50, 50]


def test_edits_of_a_sorted_and_filtered_table_reach_the_rows_on_show(at, rows, workspace):
    view = at("Demand")
    workspace.actions["sort_up"].trigger()
    press(Key.Key_F, CTRL)
    type_text("p\n")
    assert [view.model().index(row, 0).data() for row in range(2)] == ["P2", "P10"]
    view.go_to(0, 1)
    paste("100\n200\n")
    assert [row[:2] for row in rows()] == [("P10", 200), ("P2", 100), ("Q", 7)]
    view.go_to(0, 0)
    workspace.actions["delete_rows"].trigger()
    assert [row[0] for row in rows()] == ["P10", "Q"]


def test_a_rename_reaches_every_table_and_keeps_the_plan(at, rows, workspace, plan):
    plan()
    at("Products", 1, 0)
    type_text("Bolt\n")
    project = workspace.document.project
    assert rows()[1][:2] == ("Bolt", 40) and rows(fields.COSTS)[1][0] == "Bolt"
    assert not project.stale and "Bolt" in project.result.plant.products


def test_a_rename_onto_an_existing_name_offers_to_merge(at, rows, answers, messages, workspace):
    before = rows()
    for answer, after in (("Cancel", before), ("Merge", [before[0], ("Q", 47, 13, 15)])):
        answers.append(answer)
        at("Products", 1, 0)
        type_text("Q\n")
        assert "Merge 'P2' into it?" in messages[-1] and rows() == after
    assert workspace.document.project.aliases == {"Product": {"P2": "Q"}}
    workspace.actions["undo"].trigger()
    assert rows() == before


def test_pasting_products_in_another_order_renames_nothing(at, rows):
    before = rows()
    at("Products")
    paste("Q\nP10\nP2\n")
    assert rows() == before


def test_a_typed_reference_is_not_completed_to_a_longer_name(at, rows):
    at("Costs", 2, 0)
    type_text("P1\n")
    assert rows(fields.COSTS)[2][0] == "P1"


def test_periods_are_added_renamed_and_deleted(at, rows, workspace, monkeypatch):
    monkeypatch.setattr(PeriodsDialog, "exec", lambda dialog: dialog.count.setValue(2) or 1)
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("Spring", True))
    at("Demand", 0, 1)
    for key in ("rename_period", "add_periods", "delete_periods"):
        workspace.actions[key].trigger()
    assert workspace.document.project.tables.periods == ("Spring", "T2", "T3", "T5")
    assert rows()[0] == ("P10", 1, 2, 3, None)


def test_the_model_setting_hides_the_columns_that_it_ignores(at):
    def shown():
        view = at("Machines")
        headers = view.model().headers
        return [name for column, name in enumerate(headers) if not view.isColumnHidden(column)]

    assert "Capacity" in shown() and "Initial product" not in shown()
    at("Settings").go_to(0, 1)
    type_text("dlsp\n")
    assert shown() == ["Machine", "Initial product"]


def test_a_closed_period_cannot_be_changed(at, rows, workspace, plan):
    plan()
    demand = {name: values[0] for name, values in DEMAND.items()}
    workspace.document.apply("Close", close_period(workspace.document.project, Actuals(demand)))
    at("Demand", 0, 1)
    type_text("9")
    paste("77\t88")
    assert rows()[0] == ("P10", 1, 88, 3)


def test_a_shortcut_takes_what_is_still_being_typed(at, workspace, settle):
    at("Demand", 0, 1)
    type_text("15")
    press(Key.Key_F5)
    settle()
    assert workspace.document.project.result.plant.forecast[0, 0] == 15


def test_the_name_column_stays_in_sight(at, load):
    load(make_tables({"A": [1] * 60}))
    view = at("Demand", 0, 60)
    assert view.overlay.isVisible() and view.overlay.indexAt(view.rect().topLeft()).data() == "A"
    assert view.overlay.isAncestorOf(view.childAt(view.overlay.x() + 5, 5))
    for _ in range(30):
        press(Key.Key_Left)
    assert view.visualRect(view.currentIndex()).left() >= view.columnWidth(0)


def test_a_period_header_offers_its_commands(at, window):
    header = at("Demand").horizontalHeader()
    point = header.rect().topLeft()
    point.setX(header.sectionViewportPosition(2) + 5)
    header.customContextMenuRequested.emit(point)
    menu = window.pages.data_page().findChild(QMenu)
    offered = {action.iconText() for action in menu.actions()}
    menu.close()
    assert {"Sort ascending", "Delete periods"} <= offered


def test_a_blank_project_leads_to_a_first_plan(window, workspace, settle, monkeypatch, answers):
    answers.append("Before I make its lots")
    monkeypatch.setattr(HoldingRateDialog, "exec", lambda dialog: dialog.periods.setValue(52) or 1)
    monkeypatch.setattr(PeriodsDialog, "exec", lambda dialog: dialog.count.setValue(2) or 1)
    workspace.actions["new"].trigger()
    page = window.pages.data_page()
    for step, typed in [
        ("Step 1", "Bolt\n"),
        ("Step 2", "Press\t100\n"),
        ("Step 3", "2\t3\n"),
        ("Step 4", "10\t20\n"),
        ("Step 5", "10%\n"),
        ("Stock costs nothing", ""),
        ("Setups cost nothing", "0\n"),
        ("Do you know", ""),
        ("The data is ready", ""),
    ]:
        settle()
        assert page.guide.message.text().startswith(step)
        assert not page.problems.isVisible()
        page.guide.button.click()
        settle()
        type_text(typed)
    assert window.pages.page_title == "Plan"
    assert workspace.document.project.result.guaranteed_cost == pytest.approx(33 * 3)


def test_half_typed_text_does_not_follow_into_another_project(at, workspace, load):
    at("Demand", 0, 1)
    type_text("15")
    load(make_tables({"Z": [4]}))
    assert not workspace.document.modified


def test_a_plan_that_arrives_does_not_interrupt_typing(at, rows, workspace, settle):
    at("Demand", 0, 1)
    workspace.actions["plan"].trigger()
    QTest.keyClick(QApplication.focusWidget(), "1")
    settle()
    type_text("5\n")
    assert rows()[0][1] == 15 and workspace.document.project.stale
