import json
from dataclasses import replace

import pytest

from solver_core import planning
from solver_core.cli.main import main
from solver_core.domain.plan import Lot
from solver_core.domain.result import NoPlanError
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.project.project_file import load_project, save_project
from solver_core.horizon.project import Project
from tests.projects import bike_tables, following, paint_tables, planned, shop_tables


@pytest.fixture
def path(tmp_path):
    save_project(tmp_path / "shop.lotwise", planned(shop_tables()))
    return tmp_path / "shop.lotwise"


@pytest.fixture
def replan(path, capsys):
    """Each keyword is a flag, and the text of the CSV file that it names."""

    def run(*flags, as_json=True, **tables):
        arguments = ["replan", str(path), *flags, *["--json"] * as_json]
        for flag, text in tables.items():
            table = path.with_name(f"{flag}.csv")
            table.write_text(text, encoding="utf-8")
            arguments += [f"--{flag}", str(table)]
        code = main(arguments)
        out, err = capsys.readouterr()
        return code, json.loads(out) if as_json else out, err

    return run


USUAL = "Product,Demand\nA,24\nB,11\n"


def test_a_plant_is_taken_to_the_end_of_its_horizon(replan, path):
    promised, booked = load_project(path)[0].result.guaranteed_cost, 0
    tables = [USUAL, USUAL, "Product,Demand\nB,16\nA,16\n", USUAL]
    reports = [replan(actuals=table) for table in tables]
    for period, (code, data, _) in enumerate(reports, 1):
        booked += data["closed"]["cost"]
        assert (code, data["closed"]["period"]) == (0, f"T{period}")
        assert data["cost_so_far"] == pytest.approx(booked)
        assert data["guaranteed_cost"] <= promised + 1e-6
        assert all(lot["period"] > f"T{period}" for lot in data["lots"])
        assert data.keys() == reports[0][1].keys()
        promised = data["guaranteed_cost"]
    assert promised == pytest.approx(booked)
    code, _, err = replan(actuals=USUAL)
    assert (code, "Every period is closed" in err) == (2, True)


def test_counts_and_next_orders_are_taken_in(replan):
    _, data, _ = replan(actuals="Product,Demand,Closing stock,Next demand\nA,20,0,33\nB,10,,9\n")
    assert data["opening_stock"]["A"] == 0
    first = [lot for lot in data["lots"] if lot["period"] == "T2"]
    assert first
    assert not any(lot["coefficients"] for lot in first)


def test_a_shock_gives_a_best_effort_plan_that_is_saved(replan, path):
    code, data, _ = replan(actuals="Product,Demand\nA,250\nB,10\n")
    assert (code, data["status"], data["guaranteed_cost"]) == (3, "best-effort", None)
    assert "hours are missing" in data["shortfalls"][0]["reason"]
    assert "overtime" in data["remedies"][0]
    assert load_project(path)[0].current_period == "T2"


@pytest.mark.parametrize(
    ("table", "named"),
    [
        ("Product,Demand\nA,20\n", "B: Demand is missing"),
        ("Product,Demand\nA,20\nB,10\nZed,1\n", "Zed"),
        ("Product,Demand\nA,lots\nB,10\n", "lots"),
        ("Product,Demand\nA,20\nB,-4\n", "-4"),
        ("Product,Demand,Closing stock\nA,20,-5\nB,10,\n", "-5"),
        ("Product,Demand\nA,20\nA,21\nB,10\n", "duplicate"),
    ],
)
def test_wrong_actuals_are_named_and_nothing_is_booked(replan, path, table, named):
    before = path.read_bytes()
    code, _, err = replan(actuals=table)
    assert (code, named in err) == (2, True)
    assert path.read_bytes() == before


@pytest.mark.parametrize(("error", "code"), [(NoPlanError("Stopped."), 4), (MemoryError(), 1)])
def test_a_failed_solve_leaves_the_project_as_it_was(replan, path, monkeypatch, error, code):
    def fail(*_, **__):
        raise error

    before = path.read_bytes()
    monkeypatch.setattr(planning, "solve", fail)
    assert replan(actuals=USUAL)[0] == code
    assert path.read_bytes() == before


def test_a_save_by_someone_else_meanwhile_is_kept(replan, path, monkeypatch):
    real = planning.solve

    def slow(*args, **kwargs):
        save_project(path, Project())
        return real(*args, **kwargs)

    monkeypatch.setattr(planning, "solve", slow)
    code, _, err = replan(actuals=USUAL)
    assert (code, "changed by someone else" in err) == (2, True)
    assert load_project(path)[0] == Project()


def test_a_hurried_replan_has_a_plan_and_does_not_hurry_the_next(replan, path):
    code, data, _ = replan("--time-limit", "0.001", actuals=USUAL)
    assert (code, data["guaranteed_cost"] is None) == (0, False)
    assert load_project(path)[0].options.time_limit == 30


def test_the_same_period_is_not_booked_twice_when_it_is_named(replan):
    assert replan("--period", "T1", actuals=USUAL)[0] == 0
    code, _, err = replan("--period", "T1", actuals=USUAL)
    assert (code, "is T2, not T1" in err) == (2, True)


def test_reopening_corrects_the_last_period(replan, path):
    replan(actuals=USUAL)
    replan("--reopen", actuals="Product,Demand\nA,19\nB,11\n")
    (closed,) = load_project(path)[0].closed
    assert closed.booking.entries["A"].demand == 19


def test_new_periods_and_orders_come_in_with_the_actuals(replan, path):
    merge = "Product,T1,T4,T5\nA,99,31,25\nB,99,,12\n"
    code, data, err = replan(actuals=USUAL, merge=merge, orders="Product,Demand\nA,28\n")
    assert (code, data["periods"]) == (0, ["T2", "T3", "T4", "T5"])
    assert "closed or earlier: T1" in err
    assert load_project(path)[0].plant().forecast[0].tolist() == [28, 20, 31, 25]


def test_people_are_told_what_was_booked_and_what_changed(replan, path):
    workbook = path.with_name("plan.xlsx")
    _, text, _ = replan("-o", str(workbook), as_json=False, actuals="Product,Demand\nA,60\nB,10\n")
    for part in ("Closed T1 at a cost of", "outside the band for A", "Since the last plan"):
        assert part in text
    assert workbook.exists()


def test_wrong_usage_says_what_to_do(replan, path, capsys):
    assert "--actuals" in replan()[2]
    assert main(["replan", str(path.with_suffix(".xlsx")), "--reopen"]) == 2
    assert "--save" in capsys.readouterr().err


def test_actuals_that_name_another_period_are_not_booked(replan, path):
    code, out, err = replan(actuals="Product,Period,Demand\nA,T3,24\nB,T3,11\n", as_json=False)
    assert code != 0 and "The table is for T3, not for T1" in out + err
    assert not load_project(path)[0].closed
    assert replan("--period", "Period 1", actuals=USUAL)[1]["closed"]["period"] == "T1"


def test_a_late_receipt_and_the_smaller_lot_are_booked(replan, path):
    lots = Lot("Bike", "M", "normal", "T1", 10), Lot("Wheel", "S", "normal", "T1", 30)
    save_project(path, following(bike_tables(), *lots))
    actuals = "Product,Demand,Received\nBike,9,\nWheel,,4\n"
    code, _, err = replan(actuals=actuals, as_json=False)
    assert (code, "but only 14 were there" in err) == (2, True)
    _, data, _ = replan(actuals=actuals, lots="Product,Machine,Made\nBike,M,7\n")
    wheel = data["closed"]["products"]["Wheel"]
    assert [wheel[key] for key in ("used", "due", "received", "still_due")] == [14, 20, 4, 16]
    assert data["opening_stock"] == {"Bike": 2, "Wheel": 0}
    on_the_way = {(one["periods"], one["quantity"]) for one in data["closed"]["in_transit"]}
    assert on_the_way == {(1, 16), (2, 30)}


def test_received_is_not_read_for_a_plant_that_receives_nothing(replan):
    _, data, err = replan(actuals="Product,Demand,Received\nA,24,99\nB,11,99\n")
    assert data["closed"]["products"]["A"]["received"] == 0
    assert "Received and Still due are not read" in err


def test_the_order_and_a_machine_s_setup_are_corrected(replan, path):
    names = enumerate(("White", "Red", "Black"), 1)
    lots = (Lot(name, "M", "normal", "T1", 10, position=at) for at, name in names)
    save_project(path, following(paint_tables(), *lots))
    actuals = "Product,Demand\nWhite,10\nRed,10\nBlack,10\n"
    for flags, lots, fault in (
        (["--set-up", "M"], "Product,Machine,Position\nRed,M,3\n", "MACHINE=PRODUCT"),
        ([], "Product,Machine,Made\nRed,M,\n", "neither Made nor Position"),
        ([], "Product,Machine,Made\nRed,N,1\n", "'N' is not in Machines"),
        ([], "Product,Machine,Shift,Made\nRed,M,,1\nRed,M,normal,2\n", "duplicate"),
    ):
        code, _, err = replan(*flags, actuals=actuals, lots=lots, as_json=False)
        assert (code, fault in err) == (2, True)
    lots = "Product,Machine,Position\nRed,M,3\n"
    closed = replan("--set-up", "M=White", actuals=actuals, lots=lots)[1]["closed"]
    assert (closed["setup_cost"], closed["set_up_for"]) == (110, {"M": "White"})


def test_an_imported_list_of_open_orders_counts_no_lot_twice(replan, path):
    columns = {"Product": ("Item",)}
    mapping = ImportMapping("Receipts", "grid", "import.csv", columns=columns).to_json()
    project = following(bike_tables(), Lot("Wheel", "S", "normal", "T1", 30))
    save_project(path, replace(project, mappings=(mapping,)))
    listed = {"import": "Item,T2,T3,T4\nWheel,20,30,5\n"}
    _, _, err = replan(actuals="Product,Demand\nBike,4\n", **listed)
    assert "Taken off Receipts" in err
    assert load_project(path)[0].plant().receipts[1].tolist() == [20, 30, 5]
