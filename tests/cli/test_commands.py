"""`check`, `plan` and `example`."""

import csv
import json
import signal
from pathlib import Path

import numpy as np
import pytest

from solver_core.cli.commands import plan as plan_command
from solver_core.cli.main import main
from solver_core.cli.solving import Watch
from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.proof.audit import audit
from solver_core.files.examples import EXAMPLES, example_tables
from solver_core.files.export.workbooks import export_tables
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.project.project_file import load_project, save_project
from solver_core.files.read import read_tables
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.build import build_plant
from tests.plants import make_tables, random_tables
from tests.reporting.test_lists import press_tables

TABLES = make_tables(
    {"A": [10, 20, 30]},
    {"A": {"Initial stock": 4, "Max stock": 15, "Holding cost": 1}},
    costs={("A", "M"): {"Unit cost": 2, "Setup cost": 5}},
    settings={"Uncertainty": 0.1},
)


@pytest.fixture(autouse=True)
def in_a_folder_with_a_plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export_tables("plant.xlsx", TABLES)


@pytest.fixture
def lotwise(capsys):
    """Runs a command, and gives its JSON or its text."""

    def run(line, exit_code=0):
        assert main(line.split()) == exit_code
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in line else out

    return run


def write_shuffled_csv(folder, tables, seed):
    """Rows and columns in another order, and the defaults typed out."""
    rng = np.random.default_rng(seed)
    folder.mkdir()
    for sheet in fields.SHEETS:
        rows = [list(row) for row in tables.rows(sheet)]
        rng.shuffle(rows)
        for row in rows:
            for column, field in enumerate(sheet.fields):
                if row[column] is None and not field.blank:
                    row[column] = field.default
        order = rng.permutation(len(tables.headers(sheet)))
        with (folder / f"{sheet.name}.csv").open("w", newline="", encoding="utf-8") as file:
            lines = [tables.headers(sheet), *rows]
            csv.writer(file).writerows([line[column] for column in order] for line in lines)


@pytest.mark.parametrize("flag", ["", "--json"])
@pytest.mark.parametrize("seed", range(3))
def test_check_prints_the_same_for_the_same_data(lotwise, seed, flag):
    tables = random_tables(seed, products=4)
    export_tables("one.xlsx", tables)
    save_project("two.lotwise", Project(tables))
    write_shuffled_csv(Path("three"), tables, seed)
    expected = lotwise(f"check one.xlsx {flag}")
    assert lotwise(f"check two.lotwise {flag}") == expected
    assert lotwise(f"check three {flag}") == expected


def test_check_shows_a_change_to_any_number(lotwise):
    tables = random_tables(0)
    outputs, changes = set(), 0
    for sheet in fields.SHEETS:
        first, *others = tables.rows(sheet) or [()]
        for column in (index for index, cell in enumerate(first) if isinstance(cell, float)):
            row = (*first[:column], first[column] + 1e-8, *first[column + 1 :])
            save_project("p.lotwise", Project(tables.with_rows(sheet, [row, *others])))
            outputs.add(lotwise("check p.lotwise"))
            changes += 1
    assert len(outputs) == changes > 10


@pytest.mark.parametrize("command", ["check", "plan"])
def test_every_problem_is_named_at_its_cell(lotwise, command):
    export_tables("bad.xlsx", make_tables({"A": [1, -5]}, {"A": {"Min stock": "lots"}}))
    problems = lotwise(f"{command} bad.xlsx --json", 2)["problems"]
    assert {problem["place"] for problem in problems} == {"Products!C2", "Demand!C2"}


def test_the_json_plan_holds_by_itself(lotwise):
    data = lotwise("plan plant.xlsx --uncertainty 20% --json")
    plant = build_plant(TABLES).with_uncertainty(0.2)
    proof = audit(plant, Plan(tuple(Lot(**lot) for lot in data["lots"])))
    assert proof.holds
    assert data["guaranteed_cost"] == pytest.approx(proof.worst_cost)
    assert data["forecast_cost"] == pytest.approx(2 * 56 + 3 * 5)
    assert data["gap"] == pytest.approx(data["objective"] / data["lower_bound"] - 1, abs=1e-6)
    assert (data["status"], data["opening_stock"], data["shortfalls"]) == ("optimal", {"A": 4}, [])
    page = (Path(__file__).parents[2] / "docs" / "planner" / "command-line.md").read_text("utf-8")
    assert [key for key in data if f"`{key}`" not in page] == []


def test_the_forecast_method_guarantees_nothing(lotwise):
    assert lotwise("plan plant.xlsx --method forecast --json")["guaranteed_cost"] is None
    assert "Guaranteed cost: None" in lotwise("plan plant.xlsx --method forecast")


def test_a_best_effort_plan_has_reasons_and_remedies(lotwise):
    text = " ".join(lotwise("plan plant.xlsx --method static --uncertainty 0.2", 3).split())
    for part in ("Work list for T1", "up to and including T2", "A in T3", "Max stock", "adaptive"):
        assert part in text
    assert "not the ±20% asked for" in text
    data = lotwise("plan plant.xlsx --method static --uncertainty 0.2 --json", 3)
    assert (data["status"], data["guaranteed_cost"]) == ("best-effort", None)
    assert data["lots"] and data["shortfalls"][0]["reason"] and data["remedies"]


def test_the_export_and_the_project_hold_what_was_planned(lotwise):
    line = "plan plant.xlsx --uncertainty 0.05 --method static --time-limit 9 --json"
    data = lotwise(f"{line} -o plan.xlsx --save plan.lotwise")
    project, _ = load_project("plan.lotwise")
    assert project.tables == read_tables("plan.xlsx").tables
    assert project.tables == TABLES.with_setting(fields.UNCERTAINTY, 0.05)
    assert project.result.guaranteed_cost == pytest.approx(data["guaranteed_cost"])
    assert (project.options, project.stale) == (Options(method="static"), False)


@pytest.mark.parametrize(
    "flags", ["-o plant.xlsx", "-o no/plan.xlsx", "-o plan.txt", "--save plant.xlsx"]
)
def test_a_wrong_target_is_refused_before_the_solve(lotwise, flags):
    before = Path("plant.xlsx").read_bytes()
    assert "lots" not in lotwise(f"plan plant.xlsx {flags} --json", 2)
    assert Path("plant.xlsx").read_bytes() == before


def test_a_target_opened_during_the_solve_does_not_cost_the_plan(lotwise, monkeypatch):
    monkeypatch.setattr(plan_command, "check_writable", lambda _: None)
    Path("plan.xlsx").write_text("old")
    Path("~$plan.xlsx").touch()
    data = lotwise("plan plant.xlsx -o plan.xlsx --save plan.lotwise --json", 2)
    assert data["lots"] and "open in Excel" in data["problems"][0]["message"]
    assert Path("plan.xlsx").read_text() == "old"
    assert load_project("plan.lotwise")[0].result


def test_ctrl_c_keeps_the_best_plan(lotwise, monkeypatch):
    def interrupt(watch, progress):
        if progress.objective and not watch.stop.is_set():
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Watch, "on_progress", interrupt)
    export_tables("factory.xlsx", example_tables("factory-clsp"))
    data = lotwise("plan factory.xlsx --gap 0 --time-limit 300 --save plan.lotwise --json")
    assert (data["status"], data["stopped_by"]) == ("feasible", "stop")
    assert load_project("plan.lotwise")[0].result.audit.holds


def test_a_saved_import_is_applied(lotwise):
    columns = {"Product": ("Code",), "Initial stock": ("Counted",)}
    mapping = ImportMapping("Products", "rows", "count 1.csv", columns=columns)
    save_project("plant.lotwise", Project(TABLES, mappings=(mapping.to_json(),)))
    Path("count2.csv").write_text("Counted,Code\n9,A\n")
    assert lotwise("plan plant.lotwise --import count2.csv --json")["opening_stock"] == {"A": 9}
    Path("count3.csv").write_text("Counted,Code\nmany,A\n")
    (problem,) = lotwise("check plant.lotwise --import count3.csv --json", 2)["problems"]
    assert problem["place"].endswith("A2")


def test_example_lists_writes_and_does_not_overwrite(lotwise):
    assert list(lotwise("example --json")["examples"]) == [*EXAMPLES, "template"]
    lotwise("example backlog")
    assert read_tables("backlog.xlsx").tables == example_tables("backlog")
    lotwise("example template -o plant.xlsx", 2)
    assert read_tables("plant.xlsx").tables == TABLES
    lotwise("example template -o plant.xlsx --force")
    assert not read_tables("plant.xlsx").tables.rows(fields.PRODUCTS)


def test_the_stopping_flags_reach_the_search_and_are_not_kept(lotwise):
    flags = "--avoidable-gap 5% --work-limit 9 --seed 4 --counterpart"
    data = lotwise(f"plan plant.xlsx {flags} --save plan.lotwise --json")
    rest = data["objective"] - data["unavoidable_cost"]
    assert data["avoidable_gap"] * rest == pytest.approx(
        data["objective"] - data["lower_bound"], abs=1e-6
    )
    project, _ = load_project("plan.lotwise")
    used = project.result.options
    assert (used.gap, used.avoidable_gap, used.work_limit, used.seed) == (None, 0.05, 9, 4)
    assert project.options == Options(counterpart=True)


def test_check_shows_receipts_as_typed_and_sums_up_the_plant(lotwise):
    export_tables("press.xlsx", press_tables())
    assert lotwise("check press.xlsx --json")["tables"]["Receipts"]["rows"] == [["C", 0, 6]]
    text = lotwise("check press.xlsx")
    assert "A CLSP with 3 products on 2 levels, 1 machine, 1 supplier and 2 open periods." in text
    assert "Lead time" in text
    assert "Lead time" not in lotwise("check plant.xlsx")


@pytest.mark.parametrize("command", ["check", "plan"])
def test_data_whose_plan_would_mislead_is_warned_of(command, capsys):
    export_tables("bare.xlsx", make_tables({"A": [10, 20, 30]}))
    assert main([command, "bare.xlsx"]) == 0
    warnings = " ".join(capsys.readouterr().err.split())
    assert "No band is set" in warnings and "all 3 periods at once" in warnings
