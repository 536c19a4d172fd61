"""Describes what a release offers, through its public API and its commands alone.

To pin a new release, put its projects and an export in a folder named after its commit, and run
`python -m tests.released.surface FOLDER` on that commit.
"""

import contextlib
import inspect
import io
import json
import re
import shlex
import sys
import tempfile
from pathlib import Path

import openpyxl

import solver_core
from solver_core.cli.main import main

COMMANDS = ("check", "plan", "replan", "simulate", "sweep", "competitive", "example")
CALLED = (
    *("Actuals", "Lot", "Options", "Plan", "Project", "Slot", "audit", "solve"),
    *("read_plant", "read_tables", "load_project", "save_project", "close_period"),
    *("reopen_period", "draw_scenarios", "simulate", "sweep", "one_product_plant"),
    *("analyse_lookahead", "analyse_perishable", "analyse_durable", "Plant.with_uncertainty"),
    *("Project.replanned", "Project.with_orders", "Project.pinning", "Project.forbidding"),
    "Project.releasing",
)
SCRIPT = (
    "example rolling -o plant.xlsx",
    "example ben-tal",
    "example",
    "check plant.xlsx",
    "check missing.xlsx",
    "plan plant.xlsx --save plant.lotwise -o plan.xlsx --gap 0",
    "plan ben-tal.xlsx --method static --time-limit 3",
    "replan plant.lotwise --actuals actuals.csv --period T1",
    "simulate plant.xlsx --methods static,forecast --scenarios 3 --seed 1 --gap 5%",
    "sweep ben-tal.xlsx --levels 5% --methods static --scenarios 3 --no-limits",
    "competitive --periods 6 --lookahead 2",
    "competitive --study perishable --lot 60 --setup-cost 30 --backlog-cost 20",
    "competitive --study durable --strategy top-up",
)


def printed(arguments):
    """A command's exit code and standard output."""
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
        try:
            code = main(arguments)
        except SystemExit as stop:
            code = stop.code
    return code, output.getvalue()


def parameters(name):
    """Each parameter's name, whether it may be given by position, and whether it is required."""
    target = solver_core
    for part in name.split("."):
        target = getattr(target, part)
    return [
        [one.name, one.kind != one.KEYWORD_ONLY, one.default is one.empty]
        for one in inspect.signature(target).parameters.values()
    ]


def flags(command):
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", printed([command, "--help"])[1])))


def key_paths(value, path=""):
    """Every key as a path such as `lots[].constant`. Periods, as keys, depend on the plan."""
    if isinstance(value, list):
        return {path}.union(*(key_paths(item, f"{path}[]") for item in value))
    if not isinstance(value, dict) or path.endswith("coefficients"):
        return {path}
    return {path}.union(*(key_paths(item, f"{path}.{key}") for key, item in value.items()))


def run_script():
    """In the current folder: each line's exit code and JSON keys."""
    Path("actuals.csv").write_text("Product,Demand\nP1,20\n")
    found = {}
    for line in SCRIPT:
        code, text = printed([*shlex.split(line), "--json"])
        found[line] = {"exit": code, "keys": sorted(key_paths(json.loads(text)) - {""})}
    return found


def sheet_names(path):
    with contextlib.closing(openpyxl.load_workbook(path, read_only=True)) as book:
        return book.sheetnames


def contents(project):
    """What a user would miss in a project that had not opened whole."""
    result = project.result
    described = {
        "periods": [project.tables.periods, project.current_period],
        "cost so far": round(project.cost_so_far, 6),
        "closed": [[one.period, round(one.booking.cost, 6)] for one in project.closed],
        "status": [result.status, project.stale, result.options.method, result.notes],
        "costs": [round(cost or 0, 6) for cost in (result.guaranteed_cost, result.forecast_cost)],
        "lots": [[*lot.slot, lot.constant, lot.coefficients] for lot in result.plan.lots],
        "shortfalls": [[one.product, one.period, one.reason] for one in result.shortfalls],
        "pins": [[[*lot.slot, lot.constant] for lot in project.pins], project.forbidden],
        "orders": project.orders,
        "variants": {name: project.variant(name).check()[0] is None for name in project.variants},
        "mappings": project.mappings,
    }
    return json.loads(json.dumps(described))


def plant_values(plant):
    names = ("forecast", "low", "high", "initial_stock", "holding_cost", "capacity", "unit_cost")
    return {name: getattr(plant, name).round(9).tolist() for name in names}


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        surface = {
            "names": solver_core.__all__,
            "parameters": {name: parameters(name) for name in CALLED},
            "flags": {command: flags(command) for command in COMMANDS},
            "script": run_script(),
            "export sheets": sheet_names("plan.xlsx"),
            "export": plant_values(solver_core.read_plant(folder / "export.xlsx")),
            "projects": {
                path.name: contents(solver_core.load_project(path)[0])
                for path in sorted(folder.glob("*.lotwise"))
            },
        }
    parts = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in surface.items())
    (folder / "surface.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")
