"""The Data page's advanced sheets and columns, the bill's trees and the changeover matrix."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from planner_gui.pages.data import matrix
from planner_gui.tables.habits import hidden_columns
from solver_core.tables import fields
from tests.gui.test_sheets import CTRL, Key, paste, press, type_text
from tests.plants import make_tables

DEMAND = {"Ale": [1, 2], "Bock": [3, 4], "Cap": [0, 0]}
FAMILIES = {"Ale": {"Family": "Pale"}, "Bock": {"Family": "Dark"}, "Cap": {"Family": "Dark"}}
MACHINES = {"M": {"Capacity": 99}, "N": {"Capacity": 99}}


@pytest.fixture
def page(window, workspace, load):
    load(make_tables(DEMAND))
    workspace.show_cell("Products")
    return window.pages.data_page()


@pytest.fixture
def rows(workspace):
    return lambda sheet=fields.CHANGEOVERS: list(workspace.document.project.tables.rows(sheet))


def tabs(page):
    return [page.tabs.tabText(at) for at in range(page.tabs.count()) if page.tabs.isTabVisible(at)]


def headers(page):
    view = page.view
    return [one for at, one in enumerate(view.sheet_model.headers) if not view.isColumnHidden(at)]


def choose(page, start):
    next(one for one in page.more.menu().actions() if one.text().startswith(start)).trigger()
    QApplication.processEvents()


def go(page, row, column):
    page.view.setFocus()
    page.view.go_to(row, column)
    QApplication.processEvents()


def test_a_simple_plant_shows_nothing_advanced_until_it_is_asked_for(page, load, rows):
    assert not {"Components", "Receipts", "Changeovers"} & set(tabs(page))
    assert headers(page)[-1] == "Lost sale cost"
    choose(page, "Max cover")
    type_text("4\n")
    assert (headers(page)[-2:], rows(fields.PRODUCTS)[0][-3]) == (
        ["Lost sale cost", "Max cover"],
        4,
    )
    choose(page, "Receipts")
    assert page.view.sheet_model.sheet is fields.RECEIPTS
    page.turn(1)
    assert page.view.sheet_model.sheet is fields.HISTORY
    load(make_tables(DEMAND))
    assert ("Receipts" in tabs(page), "Max cover" in headers(page)) == (False, False)


def test_what_is_filled_shows_by_itself(page, load):
    load(make_tables(DEMAND, FAMILIES, components=[("Ale", "Cap")]))
    assert ("Components" in tabs(page), "Receipts" in tabs(page)) == (True, False)
    assert headers(page)[-2:] == ["Lost sale cost", "Family"]


def test_a_dlsp_takes_a_supplier_and_leads_to_a_problem_in_a_hidden_column(page, load, rows):
    costs = {(name, "M"): {"Rate": 9} for name in DEMAND}
    changeovers = [(None, "Ale", "Bock", 2, 5)]
    load(make_tables(DEMAND, costs=costs, settings={"Model": "DLSP"}, changeovers=changeovers))
    page.show_next_problem()
    assert headers(page)[page.view.currentIndex().column()] == "Time"
    page.show_sheet("Machines")
    assert "Capacity" not in headers(page)
    choose(page, "Suppliers")
    type_text("Unlimited\n")
    assert rows(fields.MACHINES)[0][1] == "unlimited"


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (hidden_columns.SHOW, (9, 2, None, None, None, "Pale")),
        (hidden_columns.SKIP, (9, None, None, None, None, "2")),
        (hidden_columns.CANCEL, (None, None, None, None, None, "Pale")),
    ],
)
def test_a_paste_that_reaches_hidden_columns_asks(
    page, load, rows, answers, messages, answer, expected
):
    load(make_tables(DEMAND, FAMILIES))
    go(page, 0, fields.PRODUCTS.column(fields.LOST_SALE_COST))
    answers.append(answer)
    paste("9\t2")
    assert rows(fields.PRODUCTS)[0][8:14] == expected
    assert messages == ["The copied block reaches the hidden column Lead time."]
    assert ("Lead time" in headers(page)) == (answer == hidden_columns.SHOW)


def test_a_paste_with_headers_shows_the_column_that_it_fills(page, window, rows, messages):
    go(page, 0, 0)
    paste("Product\tLot multiple\nBock\t24")
    assert (headers(page)[-1], rows(fields.PRODUCTS)[1][10]) == ("Lot multiple", 24)
    assert "also filled the column Lot multiple" in window.statusBar().currentMessage()
    paste("Product\tShelf life\nBock\t90")
    assert "'Shelf life' is unknown" in messages[-1]


def test_names_are_completed_and_the_trees_follow_the_cursor(page, load, rows, qtbot):
    units = {"Cap": {"Unit": "kg"}}
    load(make_tables(DEMAND, units, components=[("Bock", "Cap", 2, 0.1)]))
    page.show_cell("Components", 1, 0)
    type_text("a\tb\t3\n")
    assert rows(fields.COMPONENTS)[1] == ("Ale", "Bock", 3, None)

    def branch(row, column, downwards):
        go(page, row, column)
        qtbot.waitUntil(lambda: not page.panel.timer.isActive())
        item = (
            page.panel.bill.made_from if downwards else page.panel.bill.used_in
        ).tree.topLevelItem(0)
        return [one.text(at) for one in (item, item.child(0)) for at in (0, 1)]

    assert branch(1, 0, downwards=True) == ["Bock", "3", "Cap", "6.6 kg"]
    assert branch(0, 1, downwards=False) == ["Bock", "2.2 kg", "Ale", "6.6 kg"]
    load(make_tables(DEMAND, components=[("Ale", "Bock", "x"), ("Bock", "Ale")]))
    assert branch(0, 0, downwards=True) == ["Bock", "?", "Ale", "a loop"]


def test_changeovers_follow_a_renamed_family(page, load, rows):
    load(make_tables(DEMAND, FAMILIES, changeovers=[(None, "Pale", "Dark", 1, 1)]))
    go(page, 0, fields.PRODUCTS.column(fields.FAMILY))
    type_text("Light\n")
    assert rows() == [(None, "Light", "Dark", 1, 1)]


@pytest.fixture
def grid(page, load):
    """The matrix of products' times, under a row for two families."""
    load(make_tables(DEMAND, FAMILIES, MACHINES, changeovers=[(None, "Pale", "Dark", 1, 50)]))
    page.show_cell("Changeovers")
    assert page.view.sheet_model.headers[1:] == ("Pale", "Dark")
    page.chooser.form.setCurrentText(matrix.BY_PRODUCT)
    return page


def test_a_typed_time_keeps_the_cost_that_was_in_force_and_can_be_undone(grid, rows, workspace):
    look = grid.view.sheet_model.look(0, 2)
    assert (look.text, look.hint) == ("1", True)
    grid.chooser.machine.setCurrentText("N")
    go(grid, 0, 2)
    type_text("1:30\n")
    assert rows()[1:] == [("N", "Ale", "Bock", 1.5, 50)]
    workspace.document.undo_stack.undo()
    QApplication.processEvents()
    assert (rows()[1:], grid.view.sheet_model.look(0, 2).text) == ([], "1")


def test_a_cost_for_all_machines_reaches_a_machines_own_time(grid, rows):
    grid.chooser.machine.setCurrentText("N")
    go(grid, 1, 1)
    type_text("4\n")
    grid.chooser.machine.setCurrentText(matrix.ALL_MACHINES)
    grid.chooser.amount.setCurrentText("Cost")
    go(grid, 1, 1)
    type_text("70\n")
    assert rows()[1:] == [("N", "Bock", "Ale", 4, 70), (None, "Bock", "Ale", None, 70)]
    go(grid, 1, 1)
    press(Key.Key_Delete)
    assert rows()[1:] == [("N", "Bock", "Ale", 4, None)]


def test_a_matrix_is_pasted_by_its_names_in_one_step(grid, rows, workspace):
    go(grid, 2, 1)
    paste("\tCap\tBock\nBock\t2\t-\nCap\t0\t3")
    assert rows()[1:] == [(None, "Bock", "Cap", 2, None), (None, "Cap", "Bock", 3, None)]
    paste("Cost N\tCap\tBock\nBock\t20\t\nCap\t\t30")
    assert rows()[3:] == [("N", "Bock", "Cap", 2, 20), ("N", "Cap", "Bock", 3, 30)]
    workspace.document.undo_stack.undo()
    assert len(rows()) == 3


def test_figures_are_pasted_at_the_cursor_and_a_copied_matrix_comes_back(grid, rows, messages):
    go(grid, 1, 2)
    paste("0\t5\n6\t0")
    pasted = [(None, "Bock", "Cap", 5, None), (None, "Cap", "Bock", 6, None)]
    assert rows()[1:] == pasted
    paste("1\t2\t3\n4\t5\t6")
    assert "does not fit" in messages[-1]
    press(Key.Key_A, CTRL)
    grid.view.copy()
    press(Key.Key_Delete)
    assert rows()[1:] == []
    press(Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    assert rows()[1:] == pasted


def test_a_list_is_pasted_without_a_machine_and_its_problem_shows_in_both_forms(grid, rows, settle):
    grid.chooser.form.setCurrentText(matrix.LIST)
    go(grid, 0, 0)
    paste("From\tTo\tTime\nBock\tAle\tlong")
    settle()
    assert rows()[1:] == [(None, "Bock", "Ale", "long", None)]
    grid.chooser.form.setCurrentText(matrix.BY_PRODUCT)
    assert "must be a number" in grid.view.sheet_model.look(1, 1).tip
    grid.show_first_problem()
    here = grid.view.currentIndex()
    assert (grid.chooser.form.currentText(), here.row(), here.column()) == (matrix.LIST, 1, 3)
