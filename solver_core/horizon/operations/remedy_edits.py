"""A remedy as an edit of the data, so that it can be tried as a what-if."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.problems import InputError
from solver_core.horizon.operations.what_if import overridden
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.editable import Tables
from solver_core.tables.edits import set_cells, with_product_rows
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


# Pins belong to the project, and so does the time limit: a variant cannot differ in them.
NO_EDITS = Kind.REMOVE_PINS, Kind.SEARCH_LONGER


def can_try(remedy: Fact) -> bool:
    return remedy.kind not in NO_EDITS


def with_remedy(project: Project, remedy: Fact) -> Project:
    tables, numbers = project.tables, remedy.numbers
    if remedy.kind == Kind.USE_ADAPTIVE:
        return replace(project, options=replace(project.options, method="adaptive"))
    if remedy.kind == Kind.UNFREEZE:
        tables = tables.with_setting(fields.FROZEN_PERIODS, 0.0)
    elif remedy.kind == Kind.SPLIT_UNITS:
        tables = tables.with_setting(fields.WHOLE_UNITS, "no")
    elif remedy.kind in SETTINGS:
        setting, number = SETTINGS[remedy.kind]
        tables = tables.with_setting(setting, numbers[number])
    elif remedy.kind == Kind.ADD_OVERTIME:
        tables = _with_overtime(project, remedy)
    elif remedy.kind == Kind.NARROW_BANDS:
        tables = _with_narrower_bands(project, numbers["share"])
    elif remedy.kind == Kind.SHORTEN_CHANGEOVERS:
        tables = _with_shorter_changeovers(tables, numbers["share"])
    elif remedy.kind == Kind.CHANGE_DATA:
        for part in remedy.parts:
            tables = (
                _with_part(tables, part)
                if part.kind in COLUMNS
                else _with_periods(project, tables, part)
            )
    else:
        raise InputError("This remedy has to be entered by hand.")
    return project.with_tables(tables)


def _with_periods(project: Project, tables: Tables, part: Fact) -> Tables:
    """For a part that changes some of the open periods."""
    plant, values = project.inputs.stated_plant, Values(project.inputs.open_tables)
    if part.kind == Kind.NO_STOPS:
        return _without_stops(tables, part.machine, plant.periods)
    value = part.numbers["value"]
    if part.kind == Kind.MORE_RECEIPTS:
        cell = plant.product_index[part.product], plant.period_index[part.period]
        typed = float(np.nan_to_num(values.grid(fields.RECEIPTS)[cell]))
        return _with_cells(tables, fields.RECEIPTS, {(part.product, part.period): typed + value})
    if part.kind in (Kind.NEW_MAX_STOCKS, Kind.NEW_MIN_STOCKS):
        raises = part.kind == Kind.NEW_MAX_STOCKS
        field, name = fields.MAX_STOCK if raises else fields.MIN_STOCK, part.product
        now = values.by_period(fields.PRODUCTS, field)[plant.product_index[name]]
        new = np.maximum(now, value) if raises else np.minimum(now, value)
    else:
        field, name, machine = fields.CAPACITY, part.machine, plant.machines.index(part.machine)
        now = values.by_period(fields.MACHINES, field)[machine]
        usable = values.by_period(fields.MACHINES, fields.PRODUCTIVITY)[machine]
        new = np.maximum(now, np.divide(value, usable, out=now.copy(), where=usable > 0))
    changed = {plant.periods[at]: new.item(at) for at in np.flatnonzero(new != now)}
    return overridden(tables, field, name, changed)


def _without_stops(tables: Tables, machine: str, periods: Sequence[str]) -> Tables:
    """Clears the machine's Capacities of 0."""
    places = (
        (fields.MACHINES, (machine,), [fields.MACHINES.column(fields.CAPACITY)]),
        (
            fields.BY_PERIOD,
            (fields.CAPACITY.label, None, machine),
            [len(fields.BY_PERIOD.fields) + tables.periods.index(one) for one in periods],
        ),
    )
    for sheet, key, columns in places:
        rows = [(at, row) for at, row in enumerate(tables.rows(sheet)) if row[: len(key)] == key]
        zeros = {(at, column): None for at, row in rows for column in columns if row[column] == 0}
        tables = set_cells(tables, sheet, zeros)
    return tables


def _with_cells(tables: Tables, sheet: fields.Sheet, cells: dict[tuple[str, str], float]) -> Tables:
    """By product and period. A product that has no row gets one."""
    tables = with_product_rows(tables, sheet, list(dict.fromkeys(name for name, _ in cells)))
    rows = {row[0]: at for at, row in enumerate(tables.rows(sheet))}
    columns = {label: at for at, label in enumerate(tables.periods, 1)}
    return set_cells(
        tables, sheet, {(rows[name], columns[label]): one for (name, label), one in cells.items()}
    )


def _with_narrower_bands(project: Project, share: float) -> Tables:
    plant, tables = project.inputs.stated_plant, project.tables
    narrow, wide = plant.narrowed(share), np.argwhere(plant.high > plant.low).tolist()
    for sheet, end in ((fields.DEMAND_LOW, narrow.low), (fields.DEMAND_HIGH, narrow.high)):
        cells = {(plant.products[p], plant.periods[t]): round(end.item(p, t), 9) for p, t in wide}
        tables = _with_cells(tables, sheet, cells)
    return tables


def _with_shorter_changeovers(tables: Tables, share: float) -> Tables:
    column = fields.CHANGEOVERS.column(fields.CHANGEOVER_TIME)
    cells = {
        (at, column): round(time * (1 - share), 9)
        for at, row in enumerate(tables.rows(fields.CHANGEOVERS))
        if isinstance(time := row[column], float)
    }
    return set_cells(tables, fields.CHANGEOVERS, cells)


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
