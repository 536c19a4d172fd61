import pytest
from PySide6.QtCore import Qt

from solver_core.tables import fields
from tests.histories import history_rows, with_past
from tests.plants import make_tables, random_tables

TABLES = make_tables(
    {"<b>A": [0, 0, 0], "B": [50, 50, 50]},
    {"B": {"Holding cost": 1, "Max stock": 50}},
    costs={(name, "M"): {"Unit cost": 2} for name in ("<b>A", "B")},
    settings={"Uncertainty": 0.1},
)


@pytest.fixture
def page(workspace, load, settle):
    load(TABLES)
    page = workspace.show_page("Risk")
    settle()
    assert page.compare.replan.isChecked()
    page.compare.replan.setChecked(False)  # so that the methods differ
    return page


@pytest.fixture
def run(page, qtbot, settle):
    def press(tab):
        page.tabs.setCurrentWidget(tab)
        if hasattr(tab, "count"):
            tab.count.setValue(3)
        qtbot.mouseClick(tab.run, Qt.MouseButton.LeftButton)
        settle()
        return tab.banner.message.text()

    return press


def shown(table, row, header):
    model = table.model()
    return model.index(row, list(model.headers).index(header)).data()


def test_one_button_compares_the_methods(page, run, workspace):
    assert page.compare.empty.isVisible()
    message, view = run(page.compare), page.compare.view
    assert "keeps every limit is Adaptive lots" in message and "not a fair comparison" in message
    assert shown(view.summary, 1, "Guaranteed cost") == "390.00"
    assert shown(view.summary, 2, "Result") == "Breaks limits"
    assert not shown(view.summary, 2, "Mean above hindsight")
    marks = {"Hindsight", "Forecast only (fails)", "Guarantee: Fixed lots"}
    for name in ("Histogram", "Cumulative"):
        view.view.setCurrentText(name)
        assert marks <= set(view.distribution.legend.names)
    view.view.setCurrentText("Shortage beside cost")
    assert "Forecast only, limit broken" in view.distribution.legend.names
    assert "Guarantee: 390.00" in view.boxes.hover_text(350, 2)
    assert workspace.simulation is page.compare.study


def test_the_comparison_has_safety_stock_and_says_when_it_is_not_fair(page, run):
    assert "flatters" in run(page.compare)
    page.compare.replan.setChecked(True)
    assert "flatters" not in run(page.compare)
    summary = page.compare.view.summary
    assert (shown(summary, 3, "Method"), shown(summary, 3, "Result")) == ("Safety stock", "Holds")


def test_demand_can_be_drawn_from_past_misses(page, run, load):
    load(with_past(history_rows(50, B=[70, 70]), TABLES))
    page.compare.source.setCurrentText("From past misses")
    assert "misses in 2 periods of History" in run(page.compare)
    assert page.compare.study.scenarios[0].demand[1].tolist() == [70] * 3
    assert shown(page.compare.view.summary, 2, "Fill rate") == "42.8%"


def test_a_row_opens_the_stock_that_breaks_a_limit(page, run):
    run(page.compare)
    view = page.compare.view
    view.tabs.setCurrentIndex(1)
    assert view.stock.title.text() == "Stock of <b>A in scenario low"
    view.scenarios.select(10)
    assert view.stock.title.text() == "Stock of B in scenario high"
    assert "Limit broken: -15" in view.stock.hover_text(2, 0)


def test_an_edit_outdates_the_comparison_but_planning_does_not(page, run, workspace, plan, settle):
    run(page.compare)
    plan()
    assert workspace.simulation and not page.compare.stale
    workspace.show_page("Data")
    workspace.document.edit_tables("Edit", TABLES.with_setting(fields.UNCERTAINTY, 0.2))
    assert workspace.simulation is None
    workspace.show_page("Risk")
    settle()
    assert page.compare.banner.message.text().startswith("Out of date")
    workspace.document.undo_stack.undo()
    assert workspace.simulation is page.compare.study


def test_another_project_clears_the_page(page, run, load, workspace):
    run(page.compare)
    load(random_tables(3, model="DLSP", periods=3))
    assert page.compare.empty.isVisible() and workspace.simulation is None
    page.compare.replan.click()
    page.compare.relaxed.click()
    assert "guarantees nothing" in run(page.compare)
    assert page.compare.study.replanned


def test_stop_keeps_the_finished_scenarios(page, qtbot, workspace, settle):
    page.compare.count.setValue(2000)
    page.compare.run.click()
    (job,) = workspace.runner.shown
    assert not page.compare.run.isEnabled()
    qtbot.waitUntil(lambda: job.text.endswith("scenarios") and job.text[0] != "0", timeout=120_000)
    workspace.actions["stop"].trigger()
    settle()
    assert "Stopped after" in page.compare.banner.message.text()
    assert page.compare.run.isEnabled()


def test_a_result_never_lands_on_newer_data(page, workspace, settle):
    page.compare.run.click()
    workspace.document.edit_tables("Edit", TABLES.with_setting(fields.UNCERTAINTY, 0.2))
    settle()
    assert page.compare.study is None and "Press Compare" in page.compare.empty.text.text()


def test_scenarios_come_from_a_file(page, run, workspace, monkeypatch, tmp_path, messages):
    path = tmp_path / "demand.csv"
    monkeypatch.setattr(workspace, "ask_open_path", lambda *_: path)
    page.compare.source.setCurrentIndex(1)
    path.write_text("Scenario,Product,T1,T2,T3\nmine,<b>A,0,0,0\nmine,B,50,lots,50\n")
    run(page.compare)
    assert "lots" in messages[-1] and page.compare.study is None
    path.write_text(path.read_text().replace("lots", "52"))
    run(page.compare)
    assert shown(page.compare.view.scenarios, 0, "Scenario") == "mine"


def test_the_stress_test_goes_beyond_the_band(page, run, load, messages):
    message = run(page.stress)
    assert "no method keeps every limit" in message and "outside the band" in message
    load(TABLES.with_setting(fields.UNCERTAINTY, 0.0))
    run(page.stress)
    assert "no band to widen" in messages[-1]


def test_the_sweep_shows_where_a_method_ends(page, run):
    page.sweep.widest.setValue(20)
    page.sweep.levels.setValue(2)
    assert "Fixed lots can cover ±16.5%" in run(page.sweep)
    assert shown(page.sweep.table, 3, "Result") == "Impossible"
    assert "Fixed lots: impossible from here" in page.sweep.guarantees.legend.names


def test_competitive_analysis_of_a_product_and_of_typed_numbers(page, run, messages):
    tab = page.competitive
    tab.product.setCurrentText("B")
    assert "does not meet" in run(tab)
    assert "B is studied alone" in tab.details.toPlainText()
    tab.product.setCurrentIndex(0)
    tab.pattern.setText("0 many")
    run(tab)
    assert "'many' is not a demand" in messages[-1]
    tab.pattern.setText("0 " * 8 + "600 " * 8 + "1200 " * 8)
    message = run(tab)
    assert "6.06% more" in message and "1.0542" in message


@pytest.mark.parametrize("kind", [1, 2, 3])
def test_the_bounds_show_each_claims_demand(page, run, kind):
    tab = page.competitive
    tab.product.setCurrentIndex(0)
    tab.kind.setCurrentIndex(kind)
    tab.numbers["periods"].setValue(4)
    assert "enumeration refutes" in run(tab)
    tab.checks.select(4)
    assert shown(tab.checks, 4, "Result") == "Fails"
    assert tab.details.toPlainText().startswith(tab.study.checks[4].explanation)
    assert "Demand" in tab.demand.legend.names
