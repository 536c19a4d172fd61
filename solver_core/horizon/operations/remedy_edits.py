"""A remedy as an edit of the data, so that it can be tried as a what-if."""

from dataclasses import replace

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.problems import InputError
from solver_core.horizon.operations.what_if import overridden
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.editable import Tables
from solver_core.tables.edits import set_cells
from solver_core.tables.values import Values

# The setting, and the number that it becomes.
SETTINGS = {
    Kind.SET_UNCERTAINTY: (fields.UNCERTAINTY, "share"),
    Kind.SET_BUDGET: (fields.BUDGET, "budget"),
}
# The column that a part sets to its value, or clears if it has none.
COLUMNS = {
    Kind.NEW_MAX_STOCK: (fields.PRODUCTS, fields.MAX_STOCK),
    Kind.NEW_MIN_STOCK: (fields.PRODUCTS, fields.MIN_STOCK),
    Kind.NEW_MAX_COVER: (fields.PRODUCTS, fields.MAX_COVER),
    Kind.NEW_MIN_COVER: (fields.PRODUCTS, fields.MIN_COVER),
    Kind.NEW_LEAD_TIME: (fields.PRODUCTS, fields.LEAD_TIME),
    Kind.NEW_LOT_MULTIPLE: (fields.PRODUCTS, fields.LOT_MULTIPLE),
    Kind.NO_LOT_MULTIPLE: (fields.PRODUCTS, fields.LOT_MULTIPLE),
    Kind.NEW_MIN_LOT: (fields.COSTS, fields.MIN_LOT),
    Kind.NEW_SETUP_TIME: (fields.COSTS, fields.SETUP_TIME),
    Kind.NO_MAX_LOT: (fields.COSTS, fields.MAX_LOT),
    Kind.FULL_PRODUCTIVITY: (fields.MACHINES, fields.PRODUCTIVITY),
}


def can_try(remedy: Fact) -> bool:
    """Whether `with_remedy` knows which cells it means."""
    if remedy.kind == Kind.CHANGE_DATA:
        return all(part.kind in COLUMNS for part in remedy.parts)
    return remedy.kind in (*SETTINGS, Kind.ADD_OVERTIME, Kind.USE_ADAPTIVE, Kind.UNFREEZE)


def with_remedy(project: Project, remedy: Fact) -> Project:
    tables = project.tables
    if not can_try(remedy):
        raise InputError("This remedy has to be entered by hand.")
    if remedy.kind == Kind.USE_ADAPTIVE:
        return replace(project, options=replace(project.options, method="adaptive"))
    if remedy.kind == Kind.UNFREEZE:
        tables = tables.with_setting(fields.FROZEN_PERIODS, 0.0)
    elif remedy.kind == Kind.ADD_OVERTIME:
        tables = _with_overtime(project, remedy)
    elif remedy.kind in SETTINGS:
        setting, number = SETTINGS[remedy.kind]
        tables = tables.with_setting(setting, float(remedy.numbers[number]))
    else:
        for part in remedy.parts:
            tables = _with_part(tables, part)
    return project.with_tables(tables)


def _with_part(tables: Tables, part: Fact) -> Tables:
    sheet, field = COLUMNS[part.kind]
    key = tuple(name for name in (part.product, part.machine) if name)
    rows = [at for at, row in enumerate(tables.rows(sheet)) if row[: len(key)] == key]
    if not rows:
        raise InputError(f"{sheet.name} has no row for {' on '.join(key)}. Add one first.")
    value = float(part.numbers["value"]) if "value" in part.numbers else None
    return set_cells(tables, sheet, {(row, sheet.column(field)): value for row in rows})


def _with_overtime(project: Project, remedy: Fact) -> Tables:
    """The remedy counts usable hours, and the table counts hours before productivity."""
    plant, tables, values = project.plant(), project.tables, Values(project.inputs.open_tables)
    before = values.by_period(fields.MACHINES, fields.OVERTIME_CAPACITY)
    usable = values.by_period(fields.MACHINES, fields.OVERTIME_PRODUCTIVITY)
    for part in remedy.parts:
        cell = plant.machines.index(part.machine), plant.period_index[part.period]
        if not usable[cell] > 0:
            raise InputError(f"Give {part.machine} an Overtime productivity above 0 first.")
        hours = before[cell] + part.numbers["hours"] / usable[cell]
        by_period = {part.period: float(hours)}
        tables = overridden(tables, fields.OVERTIME_CAPACITY, part.machine, by_period)
    return tables
