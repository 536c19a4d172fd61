"""The export of plants with components, batches, suppliers and changeovers."""

import numpy as np
import openpyxl
import pytest

from solver_core.cli.plan_report import plan_report
from solver_core.domain.plan import Term
from solver_core.domain.proof.rules import Rules
from solver_core.files.export.live_cells import LONGEST_FORMULA
from solver_core.files.export.workbooks import export_plan, write_plan_workbook
from solver_core.files.read import read_tables
from solver_core.planning import solve
from solver_core.tables.build import build_plant
from tests.domain.test_overview import result_of
from tests.files.test_export import (
    LIBREOFFICE,
    QUICK,
    assert_sorting_is_safe,
    exported,
    recalculated,
    rows_of,
)
from tests.plants import make_tables
from tests.reporting.test_lists import press, press_tables

needs_libreoffice = pytest.mark.skipif(not LIBREOFFICE, reason="needs LibreOffice to calculate")


def test_the_lists_stock_and_load_of_a_factory(tmp_path):
    workbook = exported(tmp_path, press(), press_tables())
    titles = "No.", "Product", "Changeover", "Setup h", "Run h", "Start", "End"
    assert [rows_of(workbook, "Work list")[1][one] for one in titles] == [
        2,
        "A",
        "From B",
        3,
        5,
        4,
        12,
    ]
    order = rows_of(workbook, "Purchase list")[0]
    assert [order[one] for one in ("Order in", "Due", "Supplier", "At forecast")] == [
        "T1",
        "T2",
        "S",
        10,
    ]
    stock = {row["Stock"]: row["T2"] for row in rows_of(workbook, "Stock") if row["Product"] == "C"}
    flows = "Lots arriving", "Receipts", "Used in products"
    assert [stock[f"{name}, at forecast"] for name in flows] == [10, 6, 20]
    load = rows_of(workbook, "Machine load")
    assert {row["Machine"] for row in load} == {"M"}
    assert [row["T1"] for row in load if row["Line"] == "Of which changeovers"] == [3, 1]
    read = read_tables(tmp_path / "plan.xlsx")
    assert read.tables == press_tables()
    assert all(problem.warning for problem in read.problems)


def test_a_limit_that_varies_has_a_row(tmp_path):
    tables = make_tables({"A": [10, 20, 30]}, {"A": {"Max cover": 1}})
    rows = rows_of(exported(tmp_path, result_of(tables), tables), "Stock")
    assert [row["Limit"] for row in rows] == [None, None, 0, None]
    assert [rows[3][one] for one in ("Stock", *tables.periods)] == ["Upper limit", 20, 30, 30]


THREE_LEVELS = make_tables(
    {"A": [20, 30, 10, 25, 20], "B": [5, 10, 15, 10, 9], "C": [0, 4, 0, 6, 0], "D": [0] * 5},
    {
        "A": {"Lot multiple": 6, "Holding cost": 3},
        "B": {"Holding cost": 3, "Lost sale cost": 500},
        "C": {"Holding cost": 1, "Lead time": 1, "Initial stock": 150, "Lot multiple": 2.5},
        "D": {"Holding cost": 0.5},
    },
    {"M": {"Capacity": 500}, "S": {"Capacity": "unlimited"}},
    {("A", "M"): {}, ("B", "M"): {}, ("C", "M"): {"Setup cost": 9}, ("D", "S"): {"Setup cost": 9}},
    {"Uncertainty": 0.3},
    components=[("A", "C", 2), ("B", "C", 1, 0.05), ("C", "D", 0.5), ("B", "D", 3)],
    receipts={"D": [None, 12, None, None, None]},
)


@needs_libreoffice
def test_typed_demand_gives_rounded_lots_of_every_level_and_their_stock(tmp_path):
    result = solve(build_plant(THREE_LEVELS), QUICK)
    plant = result.plant
    assert any(lot["terms"] for lot in plan_report(result).data["lots"])
    write_plan_workbook(tmp_path / "plan.xlsx", result, THREE_LEVELS)
    assert_sorting_is_safe(openpyxl.load_workbook(tmp_path / "plan.xlsx"))
    demand = np.random.default_rng(1).uniform(plant.low, plant.high).round(2)
    demand[0, :2], demand[1, 2] = plant.high[0, :2], 90  # at the band's end, and sales lost
    demand[:, 3:] = plant.forecast[:, 3:]
    workbook = recalculated(tmp_path, demand[:, :3].tolist())
    played = Rules(plant, result.plan).play(demand[None])
    rows = rows_of(workbook, "Live lots")
    live = {
        tuple(row[key] for key in ("Product", "Machine", "Shift", "Period")): row for row in rows
    }
    lots = result.plan.lots
    assert [live[lot.slot]["Lot"] for lot in lots] == pytest.approx(played.quantity[0], abs=1e-6)
    for lot in lots:
        if any(term.period in ("T4", "T5") for term in lot.reads()):
            assert live[lot.slot]["State"] == "Estimate"
        elif lot.period in ("T1", "T2", "T3"):
            assert live[lot.slot]["State"] == "Final"
    stock = [[row[period] for period in plant.periods] for row in rows_of(workbook, "Live stock")]
    assert np.allclose(stock, played.stock[0])
    assert played.lost.any()


@needs_libreoffice
def test_a_rule_of_any_length_stays_within_excels_limit(tmp_path):
    tables = make_tables(
        {"A": [10] * 300, "C": [0] * 300}, settings={"Uncertainty": 0.5}, components=[("A", "C")]
    )
    terms = tuple(Term("A", period, 1 / (at + 2)) for at, period in enumerate(tables.periods))
    result = result_of(tables, ("C", "M", "normal", "T300", 1, {}, terms))
    write_plan_workbook(tmp_path / "plan.xlsx", result, tables)
    cells = (
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "plan.xlsx")
        for row in sheet
        for cell in row
    )
    assert max(len(cell.value) for cell in cells if cell.data_type == "f") <= LONGEST_FORMULA
    (row,) = rows_of(recalculated(tmp_path, [[14]]), "Live lots")
    assert row["Lot"] == pytest.approx(1 + 4 / 2 + sum(10 * term.coefficient for term in terms))
    assert row["State"] == "Estimate"


def test_the_planning_grid_has_named_rows_of_plain_numbers(tmp_path):
    export_plan(tmp_path / "plan.xlsx", press())
    rows = list(
        openpyxl.load_workbook(tmp_path / "plan.xlsx", read_only=True)["Planning grid"].values
    )
    assert rows[3] == ("Family", "Product", "Unit", "Row", "Total", "T1", "T2")
    assert ("Brass", "B", None, "Make", 20, 20, 0) in rows
    assert rows[-3:] == [
        (None, "C", "kg", "Lots arriving", 10, 0, 10),
        (None, "C", "kg", "Closing stock", None, 4, 0),
        (None, "C", "kg", "Cover (periods)", None, 0.2, 0),
    ]
