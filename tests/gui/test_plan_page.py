import threading
import time

import pytest
from PySide6.QtCore import QLocale, Qt

from planner_gui.common.threads import StopEvent
from planner_gui.state import preview
from planner_gui.tables.cell_painter import PADDING
from planner_gui.tables.report import ReportTable
from planner_gui.widgets.theme import colours
from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Slot
from solver_core.horizon.project import Project
from solver_core.search import choose, solve
from solver_core.tables import fields
from tests.gui.results import cells, click_cell, click_tab, line, lots, overloaded, shop
from tests.plants import make_tables
from tests.reporting.test_lists import press, press_tables


@pytest.fixture
def page(workspace):
    return workspace.show_page("Plan")


def tab_titles(page):
    return [page.tabs.tabText(at) for at in range(page.tabs.count()) if page.tabs.isTabVisible(at)]


def test_the_empty_page_says_what_is_missing(page, load, settle, qtbot):
    assert page.empty.title.text() == "No data yet"
    load(shop().with_setting(fields.UNCERTAINTY, "much"))
    assert page.empty.title.text() == "The data is not ready"
    load(shop())
    assert page.empty.title.text() == "No plan yet"
    qtbot.mouseClick(page.plan_button, Qt.MouseButton.LeftButton)
    settle()
    assert not page.empty.isVisible()
    assert page.guaranteed.isVisible()


def test_both_costs_are_shown_and_explained(page, load, plan):
    load(shop(uncertainty=0), gap=0)
    plan()
    # A: 190 × 2 + 10 × 3 + 4 setups of 10. B: 10 × 1 + 5.
    assert page.forecast.value.text() == page.guaranteed.value.text() == "465.00"
    assert "No demand inside the band costs more" in page.guaranteed.explanation.text()
    assert "exactly the forecast" in page.forecast.explanation.text()
    assert not page.banner.isVisible()
    assert tab_titles(page) == [
        "Planning grid",
        "Work list",
        "Machine load",
        "Schedule",
        "Cost breakdown",
        "Changes",
    ]


def test_a_lookahead_limits_the_guarantee_to_the_periods_in_sight(page, load, plan):
    load(shop().with_setting(fields.LOOKAHEAD, 2.0))
    plan()
    assert page.guaranteed.title.text() == "Guaranteed cost up to T2"
    assert page.grid.table.model().headers == ["Product", "T1", "T2", "Total"]


def test_the_work_list_follows_the_chosen_period(page, load, plan, qtbot):
    load(shop(), gap=0)
    plan()
    tab = click_tab(qtbot, page.tabs, "Work list")
    assert cells(tab.table) == [["M", "Normal", "A", "50", "40", "60", "Make the demand of T1."]]
    assert tab.orders.isVisible()
    qtbot.keyClick(tab.period, Qt.Key.Key_Down)
    assert [row[1] for row in cells(tab.table)] == ["Normal", "Overtime"]
    assert not tab.orders.isVisible()


def test_the_breakdown_adds_up_in_the_users_locale(page, load, plan, qtbot):
    QLocale.setDefault(QLocale("de_DE"))
    load(shop(uncertainty=0), gap=0)
    plan()
    tab = click_tab(qtbot, page.tabs, "Cost breakdown")
    by_kind = {row[0]: row[2] for row in cells(tab.kinds)}
    assert by_kind == {
        "Production": "420,00",
        "Setups": "45,00",
        "Holding": "0,00",
        "Total": "465,00",
    }
    assert [row[-1] for row in cells(tab.products)] == ["450,00", "15,00"]
    assert tab.chart.hover_text(1, 0) == "T2\nProduction: 230\nSetups: 20\nHolding: 0"


def test_a_dlsp_gets_a_gantt_chart_with_setups_only_at_changeovers(page, load, plan, qtbot):
    load(line())
    plan()
    assert lots(page) == [["10", "10", "–", "–"], ["–", "–", "• 30", "–"]]
    assert "Machine load" not in tab_titles(page)
    work = click_tab(qtbot, page.tabs, "Work list")
    assert cells(work.table) == [["M", "Runs on", "A", "10"]]
    chart = click_tab(qtbot, page.tabs, "Schedule").chart
    assert chart.hover_text(1, 0) == "M in T2: A\n20 units in 2 periods from T1, with no setup"
    assert chart.hover_text(2, 0).endswith("after a setup")
    assert chart.hover_text(3, 0) == "M in T4: stopped"
    assert chart.legend.names == ["Setup at the start of a run", "Machine stopped"]


def test_a_plan_with_no_lots_is_shown_on_every_tab(page, load, plan, qtbot):
    load(make_tables({"A": [0]}))
    plan()
    for title in tab_titles(page):
        click_tab(qtbot, page.tabs, title).grab()
    assert page.work_list.summary.text() == "Nothing is made in this period."
    assert lots(page) == [["–"]]


def test_an_edit_withdraws_the_guarantee_until_it_is_undone(page, load, plan, settle):
    load(shop())
    plan()
    guarantee = page.guaranteed.value.text()
    page.document.edit_tables("Edit", shop(uncertainty=0.25))
    settle()
    assert "out of date" in page.banner.message.text()
    assert page.guaranteed.value.text() == page.status.value.text() == "Out of date"
    page.document.undo_stack.undo()
    settle()
    assert not page.banner.isVisible()
    assert page.guaranteed.value.text() == guarantee


def test_a_best_effort_plan_says_how_long_it_is_safe_why_and_what_would_do(page, load, plan):
    load(overloaded())
    plan()
    assert page.banner.property("kind") == "danger"
    assert "up to and including T1" in page.banner.message.text()
    assert page.guaranteed.value.text() == "None"
    assert "leaves demand unmet" in page.forecast.explanation.text()
    assert page.tabs.currentWidget() is page.shortfalls
    assert cells(page.shortfalls.table)[0][:4] == ["T2", "A", "Demand not met", "13"]
    assert "13 hours are missing" in page.shortfalls.reason.text()
    assert "overtime" in page.shortfalls.remedies.toPlainText()
    load(shop())
    plan()
    assert page.tabs.currentWidget() is page.grid
    assert "Shortfalls and remedies" not in tab_titles(page)


def test_remedies_for_earlier_data_are_withdrawn(page, load, plan, settle):
    load(overloaded())
    plan()
    page.document.edit_tables("Edit", overloaded().with_setting(fields.UNCERTAINTY, 0.2))
    settle()
    assert "overtime" not in page.shortfalls.remedies.toPlainText()
    page.document.undo_stack.undo()
    settle()
    assert "overtime" in page.shortfalls.remedies.toPlainText()


@pytest.mark.parametrize(("tables", "method"), [(shop(), "forecast"), (line(), "adaptive")])
def test_a_method_without_a_guarantee_says_so_with_its_notes(page, load, plan, tables, method):
    load(tables, method=method)
    plan()
    assert page.banner.message.text().count("guarantees nothing") == 1
    assert page.guaranteed.value.text() == "None"
    assert all(note in page.banner.message.text() for note in page.document.project.result.notes)


def test_pins_and_forbidden_lots_are_marked_and_their_effect_is_listed(page, load, plan, qtbot):
    load(shop(uncertainty=0), gap=0)
    plan()
    project = page.document.project.pinning(Lot("A", "M", "normal", "T3", 45.0))
    page.document.apply("Pin", project.forbidding(Slot("B", "N", "normal", "T3")))
    plan()
    assert [row[1:] for row in lots(page)] == [["▲• 110", "◆• 45"], ["• 10", "×"]]
    changes = cells(click_tab(qtbot, page.tabs, "Changes").table)
    assert [tuple(row[:3]) for row in changes] == [
        ("T2", "B", "added"),
        ("T3", "B", "dropped"),
        ("T3", "A", "larger"),
    ]


def test_a_factory_has_times_purchases_and_a_gantt_chart(page, workspace, settle, qtbot):
    project = Project(press_tables(), Options(patience=0))
    workspace.document.load(project.accept(press()))
    settle()
    work = click_tab(qtbot, page.tabs, "Work list")
    assert cells(work.table)[1] == [
        "M",
        "Normal",
        "2",
        "A",
        "10",
        "",
        "From B",
        "3",
        "5",
        "4",
        "12",
    ]
    assert "The Purchase list has 1 order" in work.summary.text()
    orders = click_tab(qtbot, page.tabs, "Purchase list")
    assert cells(orders.table)[0] == ["T1", "T2", "S", "C", "10", "kg"]
    load = click_tab(qtbot, page.tabs, "Machine load")
    assert [row[0] for row in cells(load.table)] == ["▸ M"]
    assert "Of which changeovers: 4" in load.chart.hover_text(0, 0)
    chart = click_tab(qtbot, page.tabs, "Schedule").chart
    assert chart.legend.names == ["Overtime shift", "Steel", "Brass", "Changeover"]
    # Hour 9 of the period's 50.
    assert chart.hover_text(-0.3, 0).splitlines() == [
        "M in T1: A (Steel)",
        "10 units, from hour 4 to 12 of the normal shift",
        "Changeover from B: 3 hours",
    ]
    assert chart.hover_text(0.1, 0) == "M in T1: idle"


def test_the_work_list_says_why_a_lot_is_there(workspace, load, settle, qtbot):
    costs = {("A", "M"): {"Rate": 1000, "Min lot": 30000}}
    load(make_tables({"A": [100, 100]}, machines={"M": {"Capacity": 40}}, costs=costs))
    workspace.document.apply("Plan", workspace.document.project.replanned())
    page = workspace.show_page("Plan")
    settle()
    tab = click_tab(qtbot, page.tabs, "Work list")
    assert "The Min lot of 30,000 adds" in tab.legend.text()
    tab.table.select(0)
    assert "200 for the demand of T1 and T2" in tab.rule.text()


def test_the_heat_map_ranks_machines_and_opens_into_their_products(page, load, plan, qtbot):
    load(shop(uncertainty=0), gap=0)
    plan()
    tab = click_tab(qtbot, page.tabs, "Machine load")
    assert cells(tab.table) == [
        ["▸ M", "67%", "50%", "▲ 110%", "40%"],
        ["▸ N", "17%", "0%", "0%", "50%"],
    ]
    assert "M is full in T2; it works 10 hours of overtime in T2" in tab.verdict.text()
    assert "Overtime: 10 of 40 hours" in tab.chart.hover_text(1, 0)
    tints = [tab.table.model().look(1, column).background for column in (2, 4)]
    assert tints[0] == colours().surface != tints[1]
    click_cell(qtbot, tab.table, 1, 0)
    assert cells(tab.table)[2] == ["      B", "17%", "–", "–", "50%"]
    assert tab.chart.title.text() == "Load of N"
    assert tab.chart.legend.names == ["Normal at forecast", "Usable capacity"]
    qtbot.keyClick(tab.table, Qt.Key.Key_Return)
    assert len(cells(tab.table)) == 2


@pytest.fixture
def slow_search(monkeypatch):
    """A search that goes on after its best plan, until Stop."""

    def search(state, timer):
        choose.search(state, timer)
        while not timer.expired():
            time.sleep(0.01)

    monkeypatch.setattr(solve, "search", search)
    monkeypatch.setattr(preview, "FIRST_SECONDS", 0)


def test_the_best_plan_so_far_is_on_show_but_is_not_the_projects(
    workspace, load, settle, qtbot, slow_search
):
    load(shop(uncertainty=0), gap=0)
    workspace.actions["plan"].trigger()
    page = workspace.window.pages.page("Plan")
    qtbot.waitUntil(lambda: page.status.value.text() == "Searching…", timeout=30_000)
    assert page.isVisible()
    assert page.guaranteed.title.text() == "Guaranteed cost, so far"
    qtbot.waitUntil(lambda: lots(page)[1:] == [["–", "–", "• 10"]])
    assert workspace.document.project.result is None
    assert not (page.grid.pin.isEnabled() or page.grid.print.isEnabled())
    assert not page.tabs.isTabEnabled(page.tabs.indexOf(page.work_list))
    workspace.actions["stop"].trigger()
    settle()
    assert (page.status.value.text(), page.guaranteed.value.text()) == ("Guaranteed plan", "465.00")
    assert page.grid.pin.isEnabled()
    assert page.tabs.isTabEnabled(page.tabs.indexOf(page.work_list))


def test_a_preview_goes_with_its_search_and_gives_the_tab_back(
    page, load, settle, qtbot, slow_search
):
    load(shop())
    page.workspace.actions["plan"].trigger()
    qtbot.waitUntil(lambda: page.workspace.preview.plan is not None, timeout=30_000)
    page.workspace.actions["stop"].trigger()
    settle()
    click_tab(qtbot, page.tabs, "Changes")
    page.workspace.actions["plan"].trigger()
    qtbot.waitUntil(lambda: page.tabs.currentWidget() is page.grid, timeout=30_000)
    page.document.edit_tables("Edit", shop(uncertainty=0.25))
    settle()
    assert page.status.value.text() == "Out of date"
    assert page.tabs.currentWidget() is page.changes


def test_a_paused_search_waits_until_stop_and_the_window_does_not():
    stop, seen = StopEvent(), []
    stop.pause(3600)
    search = threading.Thread(target=lambda: seen.append(stop.is_set()), daemon=True)
    search.start()
    search.join(0.05)
    assert not stop.is_set()
    stop.set()
    search.join()
    assert seen == [True]


def test_a_narrow_table_brings_its_last_column_in_and_cuts_no_number(qtbot):
    table = ReportTable()
    qtbot.addWidget(table)
    rows = [("P", 950.0, 950.0, 950.0, 12_950.0 if at == 77 else 950.0) for at in range(400)]
    table.set_rows(["Product", "Opening stock", "Closing stock", "Lost sales", "Sum"], rows)
    table.resize(sum(table.text_widths()) + 80, 300)
    table.show()
    qtbot.waitUntil(lambda: not table.horizontalScrollBar().maximum())
    assert table.columnWidth(4) > table.fontMetrics().horizontalAdvance("12,950") + 2 * PADDING
