import pytest
from PySide6.QtCore import QPointF, Qt

from solver_core.studies.replay import policies
from solver_core.studies.replay.policies import FORECAST_ONLY, Policy
from solver_core.tables import fields
from tests.gui.test_risk import shown
from tests.histories import replay_tables
from tests.projects import shop_tables

FEW = [Policy("static", 0.2, 1.0), Policy("adaptive", 0.9999, None), FORECAST_ONLY]


@pytest.fixture
def tab(workspace, load, settle, monkeypatch):
    monkeypatch.setattr(policies, "usual_policies", lambda plant: FEW)
    load(replay_tables())
    page = workspace.show_page("Risk")
    page.tabs.setCurrentWidget(page.replay)
    settle()
    return page.replay


@pytest.fixture
def played(tab, settle):
    tab.run.click()
    settle()
    return tab


def test_the_replay_opens_at_the_settings_that_meet_the_target(played):
    played.target.setValue(100)
    assert played.heading.text() == "Adaptive lots, whole band, 99.99%"
    message = played.banner.message.text()
    assert "cheapest settings that met 100%" in message and "too short to tell" in message
    assert {"Safety stock", "Forecast only", "Target", "Really held"} <= set(
        played.chart.legend.names
    )
    assert shown(played.points, 1, "Fill rate") == "100%"
    played.target.setValue(50)
    cheapest = min(played.study.points, key=lambda point: point.net_cost)
    assert played.heading.text() == cheapest.label != "Adaptive lots, whole band, 99.99%"


def test_a_click_on_a_point_opens_its_periods_and_products(played, qtbot):
    played.target.setValue(100)
    point, plot = played.study.points[0], played.chart.plot
    qtbot.wait(20)
    place = plot.area.vb.mapViewToScene(QPointF(point.mean_stock, point.fill_rate))
    qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=plot.mapFromScene(place))
    assert played.heading.text() == "Safety stock, 20%"
    assert "Safety stock, 20%" in played.chart.hover_text(point.mean_stock, point.fill_rate)
    assert (shown(played.periods, 0, "Demand"), shown(played.products, 1, "Demand")) == ("34", "84")


def test_plan_like_this_adopts_the_settings_and_keeps_the_replay(played, workspace, settle):
    played.points.select(0)
    played.adopt.click()
    settle()
    project = workspace.document.project
    settings = map(project.tables.setting, (fields.BUDGET, fields.BAND_COVERAGE))
    assert (project.options.method, *settings) == ("static", 1, 0.2)
    assert (project.stale, project.result.plant.budget) == (False, 1)
    assert not played.stale
    workspace.document.edit_tables("Edit", project.tables.with_setting(fields.LOOKAHEAD, 2.0))
    assert played.stale
    workspace.document.undo_stack.setIndex(0)
    assert workspace.document.project.tables == replay_tables()


def test_without_history_it_says_what_to_fill_in(tab, load, settle, workspace, monkeypatch):
    refusals = []
    monkeypatch.setattr(workspace, "refuse", lambda title, reason: refusals.append(str(reason)))
    load(shop_tables())
    tab.run.click()
    settle()
    assert "Fill in the History sheet" in refusals[0]
