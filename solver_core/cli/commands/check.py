"""`lotwise check`: every value as it was understood, and every problem.

The values are put in one form, so that the same data prints the same from any file: rows in
order of name, and defaults filled in.
"""

import argparse
from collections.abc import Iterable

import numpy as np

from solver_core.cli.command import (
    BAD_INPUT,
    DONE,
    Commands,
    Report,
    add_command,
    problem_data,
    text_table,
)
from solver_core.cli.loading import add_file_argument, caution_problems, open_file
from solver_core.domain.plant import Plant
from solver_core.reporting.headline import plant_summary
from solver_core.tables import fields
from solver_core.tables.build import check_tables
from solver_core.tables.editable import Cell, Row, Tables, field_at, filled_rows, is_blank
from solver_core.tables.fields import Field, Sheet

# As many as Excel keeps; it hides that 7% and 0.07 can differ in the last bit.
DIGITS = 15


def register(commands: Commands) -> None:
    summary = "print every value as it was understood, and every problem"
    add_file_argument(add_command(commands, "check", summary, run))


def run(args: argparse.Namespace) -> Report:
    project, problems, _ = open_file(args.file, args.imports)
    tables, errors = project.tables, problem_data(problems)
    plant, _ = check_tables(project.inputs.tables)
    sheets = {sheet: _understood(tables, sheet, plant) for sheet in fields.SHEETS}
    data = {
        "status": "error" if errors else "ok",
        "periods": tables.periods,
        "closed_periods": project.closed_periods,
        "tables": {
            sheet.name: {"columns": tables.headers(sheet), "rows": rows}
            for sheet, rows in sheets.items()
        },
        "problems": errors,
    }
    sections = [_text(tables, sheet, rows) for sheet, rows in sheets.items() if rows]
    if plant:
        sections.append(plant_summary(plant))
    if project.closed:
        sections.append(f"Closed periods: {', '.join(project.closed_periods)}")
    sections.append(f"Errors to mend: {len(errors)}" if errors else "The data has no errors.")
    problems += () if errors else caution_problems(project)
    return Report(data, "\n\n".join(sections), BAD_INPUT if errors else DONE, problems)


def _understood(tables: Tables, sheet: Sheet, plant: Plant | None) -> list[Row]:
    rows: Iterable[Row] = [row for _, row in filled_rows(tables, sheet)]
    if sheet is fields.SETTINGS:
        known = [(one.label, tables.setting(one)) for one in fields.SETTING_FIELDS]
        unknown = [row for row in rows if row[0] not in fields.SETTING.choices]
        return [tuple(map(_rounded, row)) for row in known + unknown]
    if sheet is fields.HISTORY:  # its order is its meaning
        return [tuple(map(_rounded, row)) for row in rows]
    if sheet is fields.BY_PERIOD:
        rows = (row for row in rows if not is_blank(row[len(sheet.fields) :]))
    elif sheet is fields.RECEIPTS:
        rows = (_with_defaults(sheet, row) for row in rows if any(row[1:]))
    elif plant and sheet in (fields.DEMAND, fields.DEMAND_LOW, fields.DEMAND_HIGH):
        rows = _demand_rows(tables, sheet, plant)
    else:
        rows = (_with_defaults(sheet, row) for row in rows)
    rounded = (tuple(map(_rounded, row)) for row in rows)
    return sorted(rounded, key=lambda row: [str(cell or "") for cell in row])


def _demand_rows(tables: Tables, sheet: Sheet, plant: Plant) -> list[Row]:
    """A row for every product: its forecast as typed, or the end of its band as it works out."""
    if sheet is fields.DEMAND:
        typed = {row[0]: _with_defaults(sheet, row) for row in tables.rows(sheet)}
        return [typed.get(name, (name, *[0.0] * len(plant.periods))) for name in plant.products]
    # The product of two short decimals has noise in its last digits.
    ends = np.round(plant.low if sheet is fields.DEMAND_LOW else plant.high, 9)
    return [(name, *row) for name, row in zip(plant.products, ends.tolist(), strict=True)]


def _with_defaults(sheet: Sheet, row: Row) -> Row:
    return tuple(
        _default(field_at(sheet, row, column)) if cell is None else cell
        for column, cell in enumerate(row)
    )


def _default(field: Field) -> Cell:
    """A default that is no number, such as "no limit", stays blank."""
    return None if field.blank else field.default


def _rounded(cell: Cell) -> Cell:
    return cell if cell is None or isinstance(cell, str) else float(f"{cell:.{DIGITS}g}") + 0.0


def _text(tables: Tables, sheet: Sheet, rows: list[Row]) -> str:
    def shown(row: Row, column: int) -> str:
        cell = row[column]
        if cell is None:
            in_periods = column >= len(sheet.fields)
            return "-" if in_periods else field_at(sheet, row, column).blank or "-"
        return cell if isinstance(cell, str) else f"{cell:.{DIGITS}g}"

    # A simple plant looks simple: an advanced column that says nothing is left to the JSON.
    unused = {
        column
        for column, field in enumerate(sheet.fields)
        if field.advanced and all(row[column] == _default(field) for row in rows)
    }
    headers = {at: title for at, title in enumerate(tables.headers(sheet)) if at not in unused}
    cells = ([shown(row, column) for column in headers] for row in rows)
    return f"{sheet.name}\n{text_table(list(headers.values()), cells)}"
