"""Writes workbooks: a plan with its input, the input alone, and the blank template."""

from pathlib import Path
from threading import Event

from solver_core.domain.problems import InputError
from solver_core.domain.result import Result
from solver_core.files.export import lot_sheets, result_sheets
from solver_core.files.export.book import Book
from solver_core.files.export.grid_sheet import write_planning_grid
from solver_core.files.export.input_sheets import write_help, write_input, write_input_note
from solver_core.files.export.live_sheets import write_live_rules
from solver_core.files.export.provenance import differences
from solver_core.horizon.project import Project
from solver_core.reporting.overview import LotGrid
from solver_core.reporting.wording import Wording
from solver_core.studies.simulation.outcomes import Simulation
from solver_core.tables import fields
from solver_core.tables.editable import Tables

TEMPLATE_PERIODS = 12
NO_INPUT = "A script made this plan and gave no tables, so this workbook cannot be planned again."
PART_OF_THE_INPUT = (
    "The sheets that follow are the project's tables. The plan also takes in closed periods, "
    "firm orders, or pinned and forbidden lots, which only the project file holds. Planning this "
    "workbook starts from its first period, without them."
)


def export_plan(
    path: str | Path, plan: Result | Project, tables: Tables | None = None, *, formulas: bool = True
) -> None:
    """Writes a plan as an Excel workbook, with no input but what it was planned from.

    Args:
        path: The file to write, ending in `.xlsx`.
        plan: A result of `solve`, or a project with an up-to-date plan. A project's export
            includes its tables.
        tables: For a result, the tables that its plant was built from, to include as input
            sheets. Leave them out for a plant that was changed with `dataclasses.replace`.
        formulas: Whether lots that follow demand are also written as live Excel formulas.

    Raises:
        InputError: The tables do not give the result's plant, the project has no up-to-date
            plan, or the file cannot be written. An earlier file is left as it was.
    """
    if isinstance(plan, Project):
        if plan.planned is None or plan.stale:
            raise InputError("The project has no plan for its present data. Call replanned().")
        if tables is not None:
            raise InputError("A project is exported with its own tables. Leave `tables` out.")
        tables = plan.planned_tables
        plan = plan.planned.result
    elif tables is not None and (names := differences(tables, plan.plant)):
        raise InputError(
            f"These tables are not what was planned: they differ in {', '.join(names[:5])}. "
            "Leave `tables` out; or, for a project's plan, export the project."
        )
    write_plan_workbook(path, plan, tables, formulas=formulas)


def write_plan_workbook(
    path: str | Path,
    result: Result,
    tables: Tables | None,
    *,
    formulas: bool = True,
    simulation: Simulation | None = None,
    wording: Wording | None = None,
    stop: Event | None = None,
) -> bool:
    """Writes the result and its project's `tables`, which can be read back.

    With `formulas`, a plan whose lots follow demand also gets its rules as live formulas.
    If `stop` is set meanwhile, nothing is written and the answer is False.
    """
    check_workbook_name(path)
    book, plant, wording = Book(stop), result.plant, wording or Wording()
    grid = LotGrid(result)
    items = wording.items(grid, grid.listed(grid.period >= 0))
    result_sheets.write_summary(book, result, wording)
    if result.shortfalls:
        result_sheets.write_shortfalls(book, result, wording)
    write_planning_grid(book, result)
    lot_sheets.write_work_list(book, plant, wording.work_list(grid))
    if plant.is_supplier.any():
        lot_sheets.write_purchase_list(book, plant, wording.purchase_list(grid))
    result_sheets.write_plan(book, result)
    lot_sheets.write_rules(book, plant, items)
    result_sheets.write_stock(book, result)
    result_sheets.write_machine_load(book, grid)
    result_sheets.write_scenario_costs(book, result)
    if simulation:
        result_sheets.write_simulation(book, simulation, wording)
    if formulas and any(lot.is_rule for lot in result.plan.lots):
        write_live_rules(book, grid, items)
    if tables is None:
        write_input_note(book, NO_INPUT)
    else:
        if differences(tables, plant):
            write_input_note(book, PART_OF_THE_INPUT)
        write_input(book, tables)
    return book.save(path)


def export_tables(path: str | Path, tables: Tables, stop: Event | None = None) -> bool:
    """Writes the input alone, with help and Excel's own checks on every column."""
    check_workbook_name(path)
    book = Book(stop)
    write_help(book)
    write_input(book, tables)
    return book.save(path)


def export_template(path: str | Path) -> None:
    periods = tuple(f"T{period + 1}" for period in range(TEMPLATE_PERIODS))
    asked = fields.UNCERTAINTY, fields.DEMAND_KNOWN  # a default here would pass for an answer
    settings = ((one.label, None if one in asked else one.default) for one in fields.SETTING_FIELDS)
    export_tables(path, Tables(periods).with_rows(fields.SETTINGS, settings))


def check_workbook_name(path: str | Path) -> None:
    """Excel refuses a workbook under any other ending."""
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"'{path}' will be an Excel workbook. Give a name that ends in .xlsx.")
