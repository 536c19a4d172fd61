"""What an Excel user does without thinking."""

import pytest
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from planner_gui.dialogs.actuals.close_period import DEMAND, REMARK, ClosePeriodDialog
from planner_gui.dialogs.actuals.stock_count import StockCountDialog
from planner_gui.pages.start.page import WAYS_IN, Choice
from planner_gui.tables.cell_painter import PADDING
from planner_gui.tables.typed import parse_typed
from solver_core.domain.options import Options
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.tables import fields
from tests.gui.test_sheets import CTRL, SHIFT, Key, at, paste, press, rows, type_text
from tests.projects import shop_tables

__all__ = ["at", "rows"]
LEFT = Qt.MouseButton.LeftButton


@pytest.mark.parametrize(
    ("locale", "text", "value"),
    [
        ("en_US", "=280*1.1", 308),
        ("en_US", "= 1,200 / (2+2) - -1", 301),
        ("en_US", "=200*(1+10%)", 220),
        ("en_US", "=007+1", 8),
        ("de_DE", "=280*1,1", 308),
        ("de_DE", "=1.200×2", 2400),
        ("de_DE", "=1,200*2", 2.4),
    ],
)
def test_sums_are_worked_out_in_the_locale(locale, text, value):
    QLocale.setDefault(QLocale(locale))
    assert parse_typed(text, fields.INITIAL_STOCK) == value


@pytest.mark.parametrize(
    "text", ["=", "=1/0", "=2**3", "=7//2", "=A1+1", "=abs(1)", "=2(3)", "=(1"]
)
def test_anything_else_stays_text(text):
    assert parse_typed(text, fields.INITIAL_STOCK) == text


def test_a_sum_is_typed_into_a_cell_and_a_wrong_one_is_marked(at, rows, workspace):
    at("Demand", 0, 1)
    type_text("=280*1.1\t=1/0\n")
    assert rows()[0][1:3] == (308, "=1/0")
    assert "cannot be worked out" in workspace.document.problems[0].message


def test_a_typed_30_is_30_percent_and_a_pasted_one_is_questioned(at, rows, window):
    column = fields.PRODUCTS.column(fields.PRODUCT_UNCERTAINTY)
    at("Products", 0, column)
    type_text("30\n0.5%\n0.5\n")
    assert [row[column] for row in rows(fields.PRODUCTS)] == [0.3, 0.005, 0.5]
    assert window.statusBar().currentMessage().startswith("0.5 was read as 50%")
    view = at("Products", 0, column)
    paste("30")
    assert view.model().look(0, column).mark


def test_the_selection_is_added_up(at, window, qtbot):
    def shows(text):
        qtbot.waitUntil(lambda: " ".join(window.sum.text().split()) == text)

    at("Demand", 0, 1)
    press(Key.Key_Down, SHIFT)
    shows("Sum: 41 Average: 20.5 Count: 2")
    press(Key.Key_A, CTRL)
    shows("Sum: 81 Average: 9 Count: 9")
    press(Key.Key_Delete)
    shows("")


def drag(view, row, column):
    handle = view.fill_handle
    target = view.visualRect(view.model().index(row, column)).center()
    target = view.viewport().mapToGlobal(target)
    QTest.mousePress(handle, LEFT, pos=QPoint(4, 4))
    QTest.mouseMove(handle, handle.mapFromGlobal(target))
    QTest.mouseRelease(handle, LEFT, pos=handle.mapFromGlobal(target))


def test_the_fill_handle_copies_and_goes_on_in_even_steps(at, rows):
    view = at("Demand", 1, 1)
    drag(view, 1, 3)
    assert rows()[1] == ("P2", 40, 40, 40)
    assert view.selected_block() == ([1], [1, 2, 3])
    view.select_block([1, 2], [2, 3])
    drag(view, 0, 3)
    assert rows()[0] == ("P10", 1, 72, 71)
    view.select_block([0, 1], [1])
    drag(view, 3, 1)
    assert [row[1] for row in rows()] == [1, 40, 79]


def test_a_double_click_on_the_handle_fills_the_rows_in_sight(at, rows):
    view = at("Demand", 0, 2)
    view.model().set_filter("P")
    QTest.mouseDClick(view.fill_handle, LEFT)
    assert [row[2] for row in rows()] == [2, 2, 8]


@pytest.mark.parametrize(("key", "cleared"), [(Key.Key_End, (2, 3)), (Key.Key_Home, (0, 0))])
def test_delete_clears_the_cell_that_a_jump_led_to(at, rows, key, cleared):
    at("Demand", 1, 2)
    press(key, CTRL)
    press(Key.Key_Delete)
    blank = [(r, c) for r, row in enumerate(rows()) for c, cell in enumerate(row) if cell is None]
    assert blank == [cleared]


def test_f8_visits_every_problem_while_they_are_mended(at, rows):
    view = at("Demand", 0, 1)
    type_text("a\nb\nc\n")
    visited = []
    for typed in ("1\n", "", "3\n", ""):
        press(Key.Key_F8)
        visited.append(view.currentIndex().row())
        type_text(typed)
    assert visited == [0, 1, 2, 1]


@pytest.fixture
def closing(workspace, load, plan, qtbot):
    load(shop_tables())
    plan()
    dialog = ClosePeriodDialog(workspace)
    with qtbot.waitActive(dialog):
        dialog.show()
        dialog.activateWindow()
    yield dialog
    dialog.done(0)
    dialog.deleteLater()


def test_a_dialog_has_the_same_habits(closing, qtbot):
    table = closing.table
    type_text("=3*7\n")
    press(Key.Key_Up, CTRL)
    assert table.selected_block() == ([0], [DEMAND])
    drag(table, 1, DEMAND)
    assert closing.actuals().demand == {"A": 21, "B": 21}
    qtbot.waitUntil(lambda: closing.sum.text().startswith("Sum: 42"))


def test_a_shortage_warning_is_shown_whole(closing):
    table = closing.table
    closing.resize(1000, 500)
    type_text("5000000000\n")
    QApplication.processEvents()
    QApplication.processEvents()
    remark = table.entries.rows[0][REMARK]
    cell = table.visualRect(table.model().index(0, REMARK)).adjusted(PADDING, 0, -PADDING, 0)
    assert table.fontMetrics().horizontalAdvance(remark) > cell.width()
    assert cell.contains(table.fontMetrics().boundingRect(cell, Qt.TextFlag.TextWordWrap, remark))
    assert closing.banner.message.text().startswith("Stock falls short of demand: A by 4,999")
    assert cell.right() <= table.viewport().width()


def test_stock_is_corrected_in_a_project_under_way(workspace, load, plan, settle, monkeypatch):
    def enter(dialog):
        dialog.table.paste([["B", "77"]])
        dialog.go.click()
        return dialog.result()

    document = workspace.document
    load(shop_tables())
    plan()
    document.apply("Close", close_period(document.project, Actuals({"A": 20, "B": 10})))
    plan()
    before = document.project
    monkeypatch.setattr(StockCountDialog, "exec", enter)
    workspace.actions["stock"].trigger()
    settle()
    assert document.plant.initial_stock[1] == 77 and document.project.stale
    assert document.project.closed == before.closed
    workspace.actions["undo"].trigger()
    assert document.project is before and not before.stale


def test_a_plan_made_without_answers_says_so_until_they_are_given(window, at, plan, answers):
    plan()
    banner, document = window.caution, window.workspace.document
    for warning in ("Stock costs nothing", "Setups cost nothing"):
        assert banner.isVisible() and banner.message.text().startswith(warning)
        banner.waive.click()
    answers.append("Only afterwards")
    banner.mend.click()
    assert document.plant.demand_known == "end" and document.project.stale
    assert not banner.isVisible()


def test_the_first_example_opens_ready_and_gets_a_guarantee(window, workspace, settle, plan):
    window.pages.page("Start").findChildren(Choice)[len(WAYS_IN)].click()
    settle()
    document = workspace.document
    assert document.title == "Jam and sauce factory" and not document.problems
    assert window.pages.data_page().guide.message.text() == "The data is ready to plan."
    document.apply("Hurry", document.project.with_options(Options(work_limit=0.3, patience=0)))
    plan()
    assert document.project.result.guaranteed_cost and not window.caution.isVisible()
