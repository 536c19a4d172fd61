import shutil
import subprocess
import threading
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from openpyxl.formula.translate import Translator

from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.problems import InputError
from solver_core.domain.proof.audit import audit
from solver_core.domain.proof.rules import Rules
from solver_core.files.export.workbooks import write_plan_workbook
from solver_core.files.read import read_tables
from solver_core.planning import solve
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.studies.simulation.simulate import simulate
from solver_core.tables import fields
from solver_core.tables.build import build_plant
from tests.plants import make_tables, random_tables

QUICK = Options(patience=0, gap=0.05, work_limit=20)
LIBREOFFICE = shutil.which("soffice")
TABLES = make_tables(
    {"=1+1": [10, 20, 30, 10], "@B": [5, 0, 15, 25]},
    {"=1+1": {"Holding cost": 1, "Min stock": 2, "Max stock": 90}, "@B": {"Holding cost": 2}},
    {"-M": {"Capacity": 100}},
    {("=1+1", "-M"): {"Setup cost": 15, "Unit cost": 1}, ("@B", "-M"): {"Unit cost": 3, "Rate": 2}},
    {"Uncertainty": 0.2},
)


def rows_of(workbook, name):
    """A result sheet's rows, by heading."""
    header, *rows = workbook[name].iter_rows(min_row=4, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


def exported(path, result, tables=TABLES, **options):
    write_plan_workbook(path / "plan.xlsx", result, tables, **options)
    return openpyxl.load_workbook(path / "plan.xlsx", data_only=True)


def with_lots(result, *lots):
    return replace(result, plan=Plan(lots), audit=audit(result.plant, Plan(lots)))


@pytest.fixture(scope="module")
def result():
    return solve(build_plant(TABLES), QUICK)


def test_the_sheets_agree_with_the_result_and_each_other(tmp_path, result):
    workbook = exported(tmp_path, result)
    summary = {row["Figure"]: row["Value"] for row in rows_of(workbook, "Summary")}
    assert summary["Guaranteed cost"] == result.guaranteed_cost
    costs = rows_of(workbook, "Scenario costs")
    assert costs[1]["Total cost"] == pytest.approx(summary["Cost at forecast"])

    periods = TABLES.periods
    plan = rows_of(workbook, "Plan")
    made = np.array([[row[period] or 0 for period in periods] for row in plan])
    stock = [row for row in rows_of(workbook, "Stock") if row["Stock"] == "At forecast"]
    balance = np.cumsum(made - result.plant.forecast, axis=1)
    assert np.allclose([[row[period] for period in periods] for row in stock], balance)
    load = rows_of(workbook, "Machine load")[2]
    assert np.allclose([load[period] for period in periods], made[0] + made[1] / 2)

    rules = rows_of(workbook, "Rules")
    assert sum(row["At forecast"] for row in rules) == pytest.approx(made.sum())
    assert [row["At forecast"] for row in rows_of(workbook, "Work list")] == list(made[:, 0])
    assert [row["Lot"] for row in rows_of(workbook, "Live lots")] == [
        row["At forecast"] for row in rules
    ]


def test_sorting_by_a_filter_keeps_rows_and_formulas_whole(tmp_path):
    tables = TABLES.with_setting(fields.BUDGET, 1.5)
    rule = Lot("@B", "-M", "normal", "T3", 2, {"T1": 1, "T2": 0.5})
    result = with_lots(solve(build_plant(tables), QUICK), rule)
    write_plan_workbook(tmp_path / "plan.xlsx", result, tables)
    assert_sorting_is_safe(openpyxl.load_workbook(tmp_path / "plan.xlsx"))


def assert_sorting_is_safe(workbook):
    sortable = [sheet for sheet in workbook if sheet.auto_filter.ref]
    assert {"Plan", "Stock", "Machine load", "Live lots"} <= {sheet.title for sheet in sortable}
    for sheet in sortable:
        assert sheet.auto_filter.ref == sheet.dimensions.replace("A1", "A4")
    live = [cell for sheet in workbook for row in sheet for cell in row if cell.data_type == "f"]
    moving = [cell for cell in live if cell.parent in sortable]
    assert moving
    for cell in moving:  # a sort moves a formula as copying it would
        moved = Translator(cell.value, cell.coordinate).translate_formula(row_delta=3)
        assert moved == cell.value
    for sheet in sortable:
        assert not [cell for cell in live if f"{sheet.title}!" in cell.value.replace("'", "")]


def test_names_that_look_like_formulas_stay_text(tmp_path, result):
    write_plan_workbook(tmp_path / "plan.xlsx", result, TABLES)
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    named = [cell for cell in cells if cell.value in ("=1+1", "@B", "-M")]
    assert {"Work list", "Live lots", "Products"} <= {cell.parent.title for cell in named}
    assert all(cell.data_type == "s" and cell.quotePrefix for cell in named)


@pytest.mark.parametrize("model", ["CLSP", "DLSP"])
@pytest.mark.parametrize("seed", range(3))
def test_an_exported_plan_reads_back_as_its_input(tmp_path, model, seed):
    tables = random_tables(seed, model)
    write_plan_workbook(tmp_path / "plan.xlsx", solve(build_plant(tables), QUICK), tables)
    imported = read_tables(tmp_path / "plan.xlsx")
    assert (imported.tables, imported.problems) == (tables, ())


def test_a_best_effort_plan_shows_its_shortfalls(tmp_path):
    tables = make_tables({"A": [100, 150]})
    workbook = exported(tmp_path, solve(build_plant(tables), QUICK), tables)
    assert [row["Value"] for row in rows_of(workbook, "Summary")[:2]] == ["No guarantee", "None"]
    (shortfall,) = rows_of(workbook, "Shortfalls")
    assert (shortfall["Period"], shortfall["By at most"]) == ("T2", 50)
    assert [cell.font.b for cell in workbook["Stock"][7][-2:]] == [False, True]


def test_a_plan_without_lots(tmp_path):
    tables = make_tables({"A": [0]})
    workbook = exported(tmp_path, solve(build_plant(tables), QUICK), tables)
    assert workbook["Work list"]["A2"].value == "There is nothing to make in T1."


def test_formulas_can_be_left_out(tmp_path, result):
    write_plan_workbook(tmp_path / "plan.xlsx", result, TABLES, formulas=False)
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert not [
        cell for sheet in workbook for row in sheet for cell in row if cell.data_type == "f"
    ]


def test_a_simulation_is_included(tmp_path, result):
    scenarios = draw_scenarios(result.plant, 3)
    simulation = simulate(result.plant, scenarios, methods=["adaptive"], options=QUICK)
    played = rows_of(exported(tmp_path, result, simulation=simulation), "Scenarios played")
    assert [row["Cost"] for row in played] == [
        scenario.runs["adaptive"].cost for scenario in simulation.scenarios
    ]
    assert read_tables(tmp_path / "plan.xlsx").problems == ()


def test_a_rule_too_long_for_excel_gives_no_number(tmp_path):
    tables = make_tables({"A": [1] * 300}, settings={"Uncertainty": 0.1})
    shares = {period: 1 / (index + 2) for index, period in enumerate(tables.periods)}
    result = solve(build_plant(tables), replace(QUICK, method="static"))
    result = with_lots(result, Lot("A", "M", "normal", "T300", 0, shares))
    (row,) = rows_of(exported(tmp_path, result, tables), "Live lots")
    assert (row["Lot"], row["State"]) == (None, "Too long for Excel: follow the rule")


def test_a_stopped_export_leaves_the_old_file(tmp_path, result):
    path, stop = tmp_path / "plan.xlsx", threading.Event()
    assert write_plan_workbook(path, result, TABLES, formulas=False, stop=stop)
    old = path.read_bytes()
    stop.set()
    assert not write_plan_workbook(path, result, TABLES, stop=stop)
    assert path.read_bytes() == old


def test_another_ending_is_refused(tmp_path, result):
    with pytest.raises(InputError, match=r"ends in \.xlsx"):
        write_plan_workbook(tmp_path / "plan.csv", result, TABLES)


def recalculated(tmp_path, typed):
    """The exported plan, once this demand is typed into it."""
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for row, values in enumerate(typed, 5):
        for column, value in enumerate(values, 3):
            cell = workbook["Actual demand"].cell(row, column)
            assert not cell.protection.locked
            cell.value = value
    workbook.save(tmp_path / "typed.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [LIBREOFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", "out"]
    subprocess.run([*command, "typed.xlsx"], cwd=tmp_path, check=True, timeout=300)
    return openpyxl.load_workbook(tmp_path / "out" / "typed.xlsx", data_only=True)


@pytest.mark.skipif(not LIBREOFFICE, reason="needs LibreOffice to calculate")
def test_the_export_states_the_budget_and_sees_it_overspent(tmp_path):
    tables = TABLES.with_setting(fields.BUDGET, 1.5)
    workbook = exported(tmp_path, solve(build_plant(tables), QUICK), tables)
    summary = {row["Figure"]: row for row in rows_of(workbook, "Summary")}
    assert summary["Budget"]["Value"] == 1.5
    assert "within 1.5 full misses" in summary["Guaranteed cost"]["Meaning"]
    assert "within 1.5 full misses" in workbook["Stock"]["A2"].value
    # 1.6 and 1.5 full misses.
    workbook = recalculated(tmp_path, [[8, 22.4, None, 10], [6, 0, 13.5, None]])
    checks = [row["Check"] or "" for row in rows_of(workbook, "Actual demand")]
    assert checks == ["Over the budget: replan", ""]
    read = read_tables(tmp_path / "out" / "typed.xlsx")
    assert (read.tables, list(read.problems)) == (tables, [])


@pytest.mark.skipif(not LIBREOFFICE, reason="needs LibreOffice to calculate")
def test_typing_actual_demand_gives_the_lots(tmp_path, result):
    result = with_lots(
        result,
        Lot("=1+1", "-M", "normal", "T1", 7),
        Lot("@B", "-M", "normal", "T1", 1e-5, {"T1": 1}),
        Lot("=1+1", "-M", "normal", "T3", -4.5, {"T1": 1, "T2": 1, "T3": 1 / 3}),
        Lot("=1+1", "-M", "normal", "T4", 30, {"T3": -0.5, "T1": -0.5, "T4": 1}),
        Lot("@B", "-M", "normal", "T4", 0, {"T2": 1, "T3": 1, "T4": 1}),
    )
    write_plan_workbook(tmp_path / "plan.xlsx", result, TABLES)
    # The first product leaves its band at both ends, and the second has a period still to come.
    typed = [[0, 21.5, 99, 11], [4, 0, 17, None]]
    workbook = recalculated(tmp_path, typed)
    demand = np.array([[[0, 21.5, 99, 11], [4, 0, 17, 25]]])
    expected = Rules(result.plant, result.plan).quantities(demand)[0]
    lots = rows_of(workbook, "Live lots")
    assert [row["Lot"] for row in lots] == pytest.approx(expected, abs=1e-9)
    assert [row["State"] for row in lots] == ["Final"] * 4 + ["Estimate"]
    checks = [row["Check"] or "" for row in rows_of(workbook, "Actual demand")]
    assert checks == ["Outside the band: replan", ""]
    assert read_tables(tmp_path / "out" / "typed.xlsx").tables == TABLES
