import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication, QDialog

from planner_gui.tables.cell_painter import PADDING
from solver_core.domain.plan import Lot, Slot
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from tests.gui.results import HOSTILE, cells, click_cell, click_tab, lots, overloaded, shop
from tests.plants import make_tables

A_MAKE, B_MAKE = 3, 9  # the rows in the shop's grid


@pytest.fixture
def page(workspace):
    return workspace.show_page("Plan")


@pytest.fixture
def type_in(page, qtbot, settle):
    def type_over(row, column, text):
        click_cell(qtbot, page.grid.table, row, column)
        qtbot.keyClick(page.grid.table, text[0])
        editor = page.grid.table.cell_editor.editor
        qtbot.keyClicks(editor, text[1:])
        qtbot.keyClick(editor, Qt.Key.Key_Return)
        settle()

    return type_over


def choose(box, start):
    box.setCurrentIndex(box.findText(start, Qt.MatchFlag.MatchStartsWith))
    box.activated.emit(box.currentIndex())


def alerts(page):
    listed = page.grid.attention.list
    return [listed.item(row).text() for row in range(listed.count())]


def click_alert(qtbot, page, row):
    listed = page.grid.attention.list
    listed.scrollToItem(listed.item(row))
    place = listed.visualItemRect(listed.item(row)).center()
    qtbot.mouseClick(listed.viewport(), Qt.MouseButton.LeftButton, pos=place)


def test_the_grid_balances_marks_lots_and_gives_each_rule(page, load, plan, qtbot):
    load(shop(HOSTILE, **{"Initial stock": 20, "Min stock": 20}), gap=0)
    plan()
    assert page.tabs.currentWidget() is page.grid
    assert cells(page.grid.table)[:6] == [
        [HOSTILE, "", "", "", ""],
        ["   Opening stock", "20", "20", "20", ""],
        ["   Demand", "50", "110", "40", "200"],
        ["   Make", "• 50", "▲• 110", "• 40", "200"],
        ["   Closing stock", "20", "20", "20", ""],
        ["   Cover (periods)", "0.2", "0.5", "0.5", ""],
    ]
    assert page.grid.attention.heading.text() == "Nothing needs attention"
    click_cell(qtbot, page.grid.table, A_MAKE, 3)
    details = page.grid.details
    assert details.heading.text() == f"{HOSTILE} in T3"
    assert details.heading.textFormat() == Qt.TextFormat.PlainText
    assert "Make the demand of T3.\nAt the forecast: 40 (32 to 48)." in details.text.toPlainText()
    qtbot.keyClick(page.grid.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QApplication.clipboard().text() == "40\n"
    click_cell(qtbot, page.grid.table, B_MAKE, 2)
    assert details.heading.text() == "B in T2"
    assert "Nothing is made." in details.text.toPlainText()


def test_the_switch_plays_low_and_high_demand_and_keeps_the_cell(page, load, plan, qtbot):
    load(shop(), gap=0)
    plan()
    click_cell(qtbot, page.grid.table, A_MAKE, 2)
    choose(page.grid.chooser.case, "High")
    assert lots(page)[0] == ["• 60", "▲• 132", "• 48"]
    choose(page.grid.chooser.case, "Low")
    choose(page.grid.chooser.lines, "Demand only")
    assert cells(page.grid.table) == [["A", "40", "88", "32", "160"], ["B", "–", "–", "8", "8"]]
    assert page.grid.details.heading.text() == "A in T2"


def test_a_search_finds_products_and_families(page, load, plan, qtbot):
    products = {name: {"Family": "Jam", "Unit": "kg"} for name in ("Fig", "Plum")}
    load(make_tables({"Fig": [1, 2], "Salt": [5, 5], "Plum": [10, 20]}, products))
    plan()
    choose(page.grid.chooser.lines, "Demand only")
    qtbot.keyClicks(page.grid.chooser.search, "jam")
    assert [row[0] for row in cells(page.grid.table)] == [
        "All Jam (kg)",
        "   Fig (kg)",
        "   Plum (kg)",
    ]
    click_cell(qtbot, page.grid.table, 2, 2)
    assert page.grid.details.heading.text() == "Plum in T2"
    choose(page.grid.chooser.filter, "Family totals")
    assert cells(page.grid.table) == [["All Jam (kg)", "11", "22", "33"]]
    qtbot.keyClicks(page.grid.chooser.search, "x")
    assert "No product fits" in page.grid.details.text.toPlainText()
    assert not page.grid.pin.isEnabled()


def test_show_stock_goes_to_the_chosen_product(page, load, plan, qtbot):
    load(shop())
    plan()
    qtbot.keyClicks(page.grid.chooser.search, "b")
    qtbot.mouseClick(page.grid.stock, Qt.MouseButton.LeftButton)
    assert page.workspace.window.pages.built["Stock"].chart.title.text() == "Stock of B"


def test_a_shortage_is_listed_marked_and_filtered(page, load, plan, qtbot):
    load(overloaded())
    plan()
    click_tab(qtbot, page.tabs, "Planning grid")
    assert alerts(page) == [
        "A: 10 short in T2, even at the forecast.",
        "B: 8 in stock after T1, more than the whole plan can use.",
    ]
    choose(page.grid.chooser.filter, "Short (1)")
    assert [row[0].strip() for row in cells(page.grid.table)][::4] == ["A", "Closing stock"]
    assert cells(page.grid.table)[4][1:3] == ["5", "! -10"]
    click_alert(qtbot, page, 1)
    assert page.grid.details.heading.text() == "B in T1"
    assert page.grid.chooser.filter.currentText() == "All products"


def test_many_alerts_are_counted_and_lead_to_their_filter(page, load, plan, qtbot):
    stocked = {f"P{at}": {"Initial stock": 50} for at in range(6)}
    load(make_tables(dict.fromkeys([*stocked, "Other"], (1,)), stocked))
    plan()
    assert alerts(page)[3:] == ["Too much stock: show all 6"]
    click_alert(qtbot, page, 3)
    assert len(lots(page)) == 6


def test_a_close_brings_its_misses_and_changes_to_attention(page, load, plan, settle):
    load(shop(), gap=0)
    plan()
    closed = close_period(page.document.project, Actuals({"A": 70, "B": 0}))
    page.document.apply("Close", closed.forbidding(Slot("B", "N", "normal", "T3")).replanned())
    settle()
    page.tabs.setCurrentWidget(page.grid)
    assert "A: 10 still owed at the start of T2." in alerts(page)
    assert "A: demand in T1 was 70, above its band of 40 to 60." in alerts(page)
    assert "B: a new lot of 12 in T2 on N, and 1 more change." in alerts(page)
    choose(page.grid.chooser.filter, "Changed (")
    assert lots(page)[-1] == ["• 12", "×"]


def test_typing_pins_the_quantity_once_its_price_is_accepted(
    page, load, plan, type_in, messages, answers, qtbot, settle
):
    QLocale.setDefault(QLocale("de_DE"))
    load(shop(uncertainty=0), gap=0)
    plan()
    before = page.document.project
    answers.append("Cancel")
    type_in(A_MAKE, 3, "42,5")
    # 2.5 more at 2, each held for 20.
    assert messages[-1].startswith("A in T3: 42,5 on M.\n\nThe cost at forecast rises by 55,00")
    assert page.document.project is before
    type_in(A_MAKE, 3, "=40+2,5")
    assert page.document.project.pins == (Lot("A", "M", "normal", "T3", 42.5),)
    assert page.document.project.options == before.options
    assert not page.document.project.stale
    assert lots(page)[0][2] == "◆• 42,5"
    qtbot.keyClick(page.grid.table, Qt.Key.Key_Delete)
    settle()
    assert (page.document.project.pins, page.document.project.forbidden) == ((), ())
    assert lots(page)[0][2] == "• 40"


@pytest.mark.parametrize(
    ("text", "reason"),
    [("lots", "no quantity"), ("-5", "no quantity"), ("141", "at most 140 can be made")],
)
def test_a_quantity_that_cannot_be_made_is_refused(
    page, load, plan, type_in, messages, text, reason
):
    load(shop())
    plan()
    before = page.document.project
    type_in(A_MAKE, 1, text)
    assert reason in messages[-1]
    assert page.document.project is before


def test_only_lots_can_be_typed_over(page, load, plan, qtbot):
    load(shop())
    plan()
    for row, column in ((A_MAKE - 1, 1), (A_MAKE, 4)):
        click_cell(qtbot, page.grid.table, row, column)
        qtbot.keyClick(page.grid.table, "7")
        assert page.grid.table.cell_editor.editor is None
    assert "into a Make cell" in page.workspace.window.statusBar().currentMessage()


def test_enter_on_a_cell_leads_to_forbidding_its_lot(page, load, plan, qtbot, monkeypatch, settle):
    def forbid(dialog):
        dialog.forbid.click()
        dialog.go.click()
        return dialog.result()

    monkeypatch.setattr(QDialog, "exec", forbid)
    load(shop())
    plan()
    click_cell(qtbot, page.grid.table, B_MAKE, 3)
    qtbot.keyClick(page.grid.table, Qt.Key.Key_Return)
    settle()
    assert page.document.project.forbidden == (Slot("B", "N", "normal", "T3"),)
    assert lots(page)[1][2] == "×"
    assert "× Forbidden on N, normal shift." in page.grid.details.text.toPlainText()


def test_no_quantity_is_cut_short(page, load, plan):
    load(
        make_tables({"A": [120, 88.5, 0.125]}, {"A": {"Holding cost": 9}}, {"M": {"Capacity": 200}})
    )
    plan()
    assert lots(page) == [["• 120", "• 88.5", "• 0.125"]]
    table, bold = page.grid.table, page.grid.table.font()
    bold.setBold(True)
    assert table.columnWidth(1) > QFontMetrics(bold).horizontalAdvance("• 0.125") + 2 * PADDING


def test_an_open_editor_pins_nothing_by_itself(page, load, plan, qtbot, settle, messages):
    load(shop())
    plan()
    table = page.grid.table
    click_cell(qtbot, table, A_MAKE, 3)
    qtbot.keyClick(table, Qt.Key.Key_F2)
    qtbot.keyClick(table.cell_editor.editor, Qt.Key.Key_Return)
    settle()
    qtbot.keyClick(table, "7")
    page.workspace.finish_typing()
    settle()
    assert (messages, table.cell_editor.editor) == ([], None)
    assert "was not pinned" in page.workspace.window.statusBar().currentMessage()


def test_an_alert_finds_a_product_that_is_named_like_a_familys_totals(page, load, plan, qtbot):
    products = {"A": {"Family": "Jam"}, "B": {"Family": "Jam"}, "All Jam": {"Initial stock": 9}}
    load(make_tables(dict.fromkeys(products, (1,)), products))
    plan()
    click_alert(qtbot, page, 0)
    assert page.grid.details.heading.text() == "All Jam in T1"
