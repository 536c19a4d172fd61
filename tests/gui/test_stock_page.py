import pytest

from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.horizon.project import Project
from solver_core.studies.simulation.simulate import simulate
from tests.gui.results import cells, click_cell, overloaded, shop
from tests.plants import losing_tables, make_tables
from tests.reporting.test_lists import press, press_tables


@pytest.fixture
def page(workspace):
    return workspace.show_page("Stock")


def choose_path(page, name):
    next(action for action in page.paths.choices.actions() if action.data() == name).trigger()


def test_the_chart_has_the_range_the_forecast_the_limits_and_the_lots(page, load, plan, qtbot):
    load(shop(**{"Min stock": 5, "Max stock": 200}), method="static", gap=0)
    plan()
    click_cell(qtbot, page.table, 0, 0)
    assert page.chart.title.text() == "Stock of A"
    assert page.chart.hover_text(1, 0).splitlines() == [
        "T1",
        "Lots: 65",
        "Range over the band: 5 to 25",
        "Min stock: 5",
        "Max stock: 200",
        "At forecast: 15",
    ]
    assert "stays within its limits" in page.verdict.text()


def test_a_far_limit_is_named_and_does_not_flatten_the_chart(page, load, plan):
    load(shop(**{"Max stock": 9000}))
    plan()
    page.show_product("A")
    assert "Max stock 9,000, far above" in page.chart.legend.names
    page.chart.grab()
    assert page.chart.plot.area.viewRange()[1][1] < 200


def test_a_product_that_can_run_out_comes_first_and_is_marked(page, load, plan, qtbot):
    load(overloaded())
    plan()
    assert cells(page.table) == [["A", "-34%", "T2", "13"], ["B", "+350%", "T2", ""]]
    assert (
        page.verdict.text()
        == "A can break a limit from T2: at worst 13 units below Min stock, in T2."
    )
    assert "Limit can break" in page.chart.legend.names
    assert "no guarantee" in page.banner.message.text()
    click_cell(qtbot, page.table, 1, 0)
    assert "Limit can break" not in page.chart.legend.names
    plan()
    assert page.chart.title.text() == "Stock of B"


def test_late_delivery_is_named_where_it_is_allowed(page, load, plan):
    load(make_tables({"A": [130]}, products={"A": {"Backlog cost": 1}}))
    plan()
    assert "Up to 30 units can be late" in page.verdict.text()


def test_chosen_scenarios_are_drawn_until_unchosen(page, load, plan):
    load(shop(), method="static", gap=0)
    plan()
    choose_path(page, "Low demand")
    choose_path(page, "High demand")
    assert "Low demand: 20\nHigh demand: 0" in page.chart.hover_text(1, 0)
    choose_path(page, "Low demand")
    assert "Low demand" not in page.chart.legend.names


def test_the_risk_pages_scenarios_can_be_drawn(page, load, plan, workspace):
    load(shop(), method="static", gap=0)
    plan()
    project = page.document.project
    workspace.show_page("Plan")
    rush = {"R&D rush": 2 * project.plant().forecast}
    workspace.simulation = simulate(
        project.plant(), rush, methods=["static"], options=project.options
    )
    workspace.show_page("Stock")
    choose_path(page, "Risk page: R&D rush")
    assert "Risk page: R&D rush: -40" in page.chart.hover_text(1, 0)


def test_closed_periods_show_what_was_counted(page, load, plan, settle):
    load(shop(), method="static", gap=0)
    plan()
    actuals = Actuals({"A": 52.0, "B": 0.0}, closing_stock={"A": 7.0})
    page.document.apply("Close", close_period(page.document.project, actuals).replanned())
    settle()
    page.show_product("A")
    first, second = (page.chart.hover_text(position, 0).splitlines() for position in (0, 1))
    assert (first[0], second[0]) == ("T1", "T2")
    assert {"Made: 60", "Actual: 7"} <= set(first)
    assert not any(line.startswith("Actual") for line in second)


def test_lost_sales_are_drawn_priced_and_booked(page, workspace, load, plan):
    load(losing_tables(), method="static", gap=0)
    plan()
    assert "Up to 20.4 units can be lost" in page.verdict.text()
    assert "Most lost so far" in page.chart.legend.names
    assert "Min stock" not in page.chart.legend.names
    detail = workspace.show_page("History").detail
    detail.show_period(close_period(workspace.document.project, Actuals({"A": 50})).closed, 0)
    assert cells(detail.products) == [["A", "20", "50", "20", "0", "30", "310.00"]]
    assert cells(detail.costs)[0][-2:] == ["270.00", "310.00"]


def test_a_components_stock_shows_what_is_received_and_used(window, workspace, settle):
    workspace.document.load(Project(press_tables()).accept(press()))
    page = window.pages.show_page("Stock")
    settle()
    page.show_product("C")
    assert {"Lots arriving", "Receipts", "Used in products"} <= set(page.chart.legend.names)
    assert cells(page.flows)[2:] == [
        ["Receipts", "", "6"],
        ["Used in products", "20", "20"],
        ["Stock", "4", "0"],
    ]
