"""The work list, the purchase list and their times."""

from solver_core.cli.plan_report import plan_report
from solver_core.reporting.lots.lists import detail_columns, order_columns, unit_columns
from solver_core.reporting.overview import LotGrid, stock_flows, stock_margins
from solver_core.reporting.views.bottlenecks import machine_loads
from solver_core.reporting.wording import Wording
from tests.domain.test_overview import result_of, two_shifts
from tests.plants import make_tables

WORDING = Wording()


def press_tables():
    """M was left set up for B. A takes two of C, which S delivers a period late."""
    return make_tables(
        {"A": [10, 10], "B": [20, 0], "C": [0, 0]},
        {
            "A": {"Family": "Steel"},
            "B": {"Family": "Brass"},
            "C": {"Lead time": 1, "Initial stock": 24, "Unit": "kg"},
        },
        {
            "S": {"Capacity": "unlimited"},
            "M": {"Capacity": 40, "Overtime capacity": 10, "Initial product": "B"},
        },
        {("A", "M"): {"Rate": 2}, ("B", "M"): {"Rate": 4}, ("C", "S"): {}},
        {"Setup carry-over": "yes"},
        components=[("A", "C", 2)],
        receipts={"C": [None, 6]},
        changeovers=[(None, "B", "A", 3, 30), (None, "A", "B", 1, 10)],
    )


def press():
    return result_of(
        press_tables(),
        ("A", "M", "normal", "T1", 10, {}, (), 2),
        ("B", "M", "normal", "T1", 16, {}, (), 1),
        ("B", "M", "overtime", "T1", 4, {}, (), 1),
        ("A", "M", "normal", "T2", 10, {}, (), 1),
        ("C", "S", "normal", "T1", 10),
        ("C", "S", "normal", "T2", 5),
    )


def test_lots_come_in_running_order_with_their_times():
    assert [
        (one.lot.product, one.step, one.changeover, one.start, one.setup_hours, one.end)
        for one in WORDING.work_list(LotGrid(press()))
    ] == [("B", 1, "Runs on", 0, 0, 4), ("A", 2, "From B", 4, 3, 12), ("B", 1, "From A", 0, 1, 2)]


def test_where_the_order_is_free_components_come_first():
    tables = make_tables({"A": [1], "C": [0]}, components=[("A", "C")])
    result = result_of(tables, ("A", "M", "normal", "T1", 1), ("C", "M", "normal", "T1", 1))
    assert [item.lot.product for item in WORDING.work_list(LotGrid(result))] == ["C", "A"]


def test_suppliers_have_orders_and_no_load():
    result = press()
    orders = WORDING.purchase_list(LotGrid(result))
    assert [(one.lot.period, one.due, one.rule) for one in orders] == [
        ("T1", "T2", "Order 10."),
        ("T2", "1 after T2", "Order 5."),
    ]
    assert [load.machine for load in machine_loads(LotGrid(result))] == [1]


def test_a_simple_plant_has_no_more_columns():
    plant = two_shifts().plant
    assert order_columns(plant) + unit_columns(plant) + detail_columns(plant) == []


def test_flows_explain_the_stock():
    assert {name: list(row) for name, row in stock_flows(press(), 2).items()} == {
        "Lots started": [10, 5],
        "Lots arriving": [0, 10],
        "Receipts": [0, 6],
        "Used in products": [20, 20],
    }


def test_a_components_room_is_measured_against_its_cover():
    tables = make_tables(
        {"A": [5, 5], "C": [0, 0]}, {"C": {"Max cover": 1}}, components=[("A", "C")]
    )
    lots = [("A", "M", "normal", period, 5) for period in tables.periods]
    margin = stock_margins(result_of(tables, *lots, ("C", "M", "normal", "T1", 12)))[0]
    assert margin[:4] == (1, "max cover", -2, 0)


def test_the_terminal_has_both_lists_and_the_json_each_position():
    report = plan_report(press())
    lines = [" ".join(line.split()) for line in report.text.splitlines()]
    assert "M normal 2 A 10 From B 3 5 4 12 Make 10." in lines
    assert "T1 T2 S C 10 kg Order 10." in lines
    assert [lot["position"] for lot in report.data["lots"]] == [2, 1, 1, 1, None, None]
