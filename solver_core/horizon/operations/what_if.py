"""What-ifs: the usual changes to the data, planning a variant, and adopting it."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import compress
from threading import Event

import numpy as np

from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError, Progress, Result, possible_saving
from solver_core.horizon.history.following import typed_errors, with_errors
from solver_core.horizon.history.sheet import without_history
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.editable import Cell, Tables
from solver_core.tables.edits import set_cells
from solver_core.tables.fields import Field
from solver_core.tables.values import Values


def machine_down(project: Project, machine: str, periods: Collection[str]) -> Project:
    """The machine makes nothing in these periods, in either shift."""
    plant, tables = project.plant(), project.tables
    if machine not in plant.machines or not set(periods) <= set(plant.periods):
        raise InputError("Choose one of the machines, and periods that are still open.")
    for field in (fields.CAPACITY, fields.OVERTIME_CAPACITY)[: plant.setup_rule.shifts]:
        tables = overridden(tables, field, machine, dict.fromkeys(periods, 0.0))
    return project.with_tables(tables)


def more_overtime(project: Project, hours: float, machine: str | None = None) -> Project:
    """Adds overtime to one machine or all. A stopped machine, or a supplier, gets none."""
    plant, tables = project.plant(), project.tables
    if plant.setup_rule.shifts == 1:
        raise InputError("A DLSP has no overtime.")
    suppliers = set(compress(plant.machines, plant.is_supplier))
    if machine in suppliers:
        raise InputError(f"'{machine}' has unlimited Capacity, so overtime adds nothing to it.")
    values = Values(project.inputs.open_tables)
    normal = values.by_period(fields.MACHINES, fields.CAPACITY)
    before = values.by_period(fields.MACHINES, fields.OVERTIME_CAPACITY)
    after = np.where(normal + before > 0, before + hours, 0.0)
    usual = values.column(fields.MACHINES, fields.OVERTIME_CAPACITY) + hours
    column = fields.MACHINES.column(fields.OVERTIME_CAPACITY)
    has_overrides = any(
        row[0] == fields.OVERTIME_CAPACITY.label for row in tables.rows(fields.BY_PERIOD)
    )
    for index, name in enumerate(plant.machines):
        if machine in (None, name) and name not in suppliers:
            cell = values.row_of(fields.MACHINES, name), column
            tables = set_cells(tables, fields.MACHINES, {cell: float(usual[index])})
            if has_overrides or (after[index] != usual[index]).any():
                by_period = dict(zip(plant.periods, after[index].tolist(), strict=True))
                tables = overridden(tables, fields.OVERTIME_CAPACITY, name, by_period)
    return project.with_tables(tables)


def wider_band(project: Project, extra: float) -> Project:
    """Moves both ends of every band out by `extra` × the forecast. Firm orders stay firm.

    A Forecast error, typed or learnt, grows by that share of the product's mean forecast.
    """
    plant, tables = project.plant(), project.tables

    def widened(share: Cell) -> float:
        return min(1.0, round(float(share or 0.0) + extra, 12))

    tables = tables.with_setting(fields.UNCERTAINTY, widened(plant.uncertainty))
    column = fields.PRODUCTS.column(fields.PRODUCT_UNCERTAINTY)
    own = {
        (index, column): widened(row[column])
        for index, row in enumerate(tables.rows(fields.PRODUCTS))
        if row[column] is not None
    }
    tables = set_cells(tables, fields.PRODUCTS, own)
    level = dict(
        zip(plant.products, project.inputs.stated_plant.forecast.mean(axis=1), strict=True)
    )
    errors = typed_errors(project.inputs.tables).items()
    tables = with_errors(
        tables,
        {
            name: round(float(error or 0.0) + extra * float(level[name]), 9)
            for name, error in errors
        },
    )
    values = Values(project.inputs.open_tables)
    low, high = values.grid(fields.DEMAND_LOW), values.grid(fields.DEMAND_HIGH)
    step = np.where(low == high, 0.0, extra * np.nan_to_num(values.grid(fields.DEMAND)))
    first = 1 + project.inputs.skipped
    ends = {fields.DEMAND_LOW: np.maximum(low - step, 0.0), fields.DEMAND_HIGH: high + step}
    for sheet, end in ends.items():
        cells = {
            (index, first + period): round(value, 9)
            for index, row in values.rows[sheet.name]
            for period, value in enumerate(end[plant.product_index[str(row[0])]].tolist())
            if not np.isnan(value)
        }
        tables = set_cells(tables, sheet, cells)
    return project.with_tables(tables)


def changed_demand(project: Project, change: float) -> Project:
    """Open periods' demand and its stated bands, times 1 + `change`. Firm orders stay."""
    if change < -1:
        raise InputError("Demand cannot fall by more than 100%.")
    plant, tables, values = project.plant(), project.tables, Values(project.inputs.open_tables)
    firm = values.grid(fields.DEMAND_LOW) == values.grid(fields.DEMAND_HIGH)
    first = 1 + project.inputs.skipped
    for sheet in (fields.DEMAND, fields.DEMAND_LOW, fields.DEMAND_HIGH):
        scaled = np.where(firm, np.nan, values.grid(sheet) * (1 + change))
        cells = {
            (index, first + period): round(value, 9)
            for index, row in values.rows[sheet.name]
            for period, value in enumerate(scaled[plant.product_index[str(row[0])]].tolist())
            if not np.isnan(value)
        }
        tables = set_cells(tables, sheet, cells)
    return project.with_tables(tables)


def overridden(tables: Tables, field: Field, name: str, values: dict[str, float]) -> Tables:
    """Writes into each By period row for this field of a product or machine, so that all agree."""
    names = (name, None) if field in fields.PRODUCTS.fields else (None, name)
    key, rows = (field.label, *names), tables.rows(fields.BY_PERIOD)
    cells: dict[tuple[int, int], Cell] = {}
    for row in [at for at, one in enumerate(rows) if one[:3] == key] or [len(rows)]:
        cells |= {(row, column): cell for column, cell in enumerate(key)}
        cells |= {(row, 3 + tables.periods.index(label)): value for label, value in values.items()}
    return set_cells(tables, fields.BY_PERIOD, cells)


def plan_variant(
    project: Project,
    name: str,
    stop: Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Project:
    """The project with this variant planned. Frozen periods are those of the plan in force."""
    what_if = replace(project.variant(name), planned=project.planned)
    found = what_if.solve(stop, on_progress)
    return project.with_variant(name, what_if.accept(_steadied(found, what_if, project)))


def _steadied(found: Result, what_if: Project, current: Project) -> Result:
    """The current plan, if it still holds and `found` saves no more than a longer search might."""
    base = None if current.stale else current.result
    if base is None or base.lower_bound is None or found.guaranteed_cost is None:
        return found
    at_once = Event()
    at_once.set()
    try:
        kept = what_if.solve(at_once)
    except NoPlanError:
        return found
    saved = kept.objective - found.objective
    if kept.guaranteed_cost is None or not 0 < saved <= possible_saving(base):
        return found
    return replace(
        kept, lower_bound=found.lower_bound, stopped_by=found.stopped_by, seconds=found.seconds
    )


def adopt(project: Project, name: str) -> Project:
    """Makes a variant the current data. What was current stays at hand as a variant."""
    adopted = project.variant(name)
    if adopted.stale:
        adopted = replace(adopted, planned=project.planned)
    now = without_history(project.tables), project.options
    if not any((one.tables, one.options) == now for one in project.variants.values()):
        kept = project.with_variant(unused_name(project, f"Before {name}"), project)
        adopted = replace(adopted, variants=kept.variants)
    return adopted


def unused_name(project: Project, wanted: str) -> str:
    name, number = wanted, 1
    while name in project.variants:
        number += 1
        name = f"{wanted} ({number})"
    return name


def differences(before: Tables, after: Tables) -> Iterator[tuple[str, str, str, Cell, Cell]]:
    """The table, row and column of each cell that differs, and its two values."""
    for sheet in fields.PLANT_SHEETS:
        if (before.rows(sheet), before.headers(sheet)) == (after.rows(sheet), after.headers(sheet)):
            continue
        old, new = _cells(before, sheet), _cells(after, sheet)
        for place in old | new:
            if old.get(place) != new.get(place):
                yield sheet.name, *place, old.get(place), new.get(place)


def _cells(tables: Tables, sheet: fields.Sheet) -> dict[tuple[str, str], Cell]:
    """Filled cells by their row's names and their header, so that order does not count."""
    names = sheet.key_width
    headers = tables.headers(sheet)
    cells: dict[tuple[str, str], Cell] = {}
    for row in tables.rows(sheet):
        # In Changeovers, a blank From must not read like a blank To.
        keys = [name or "any" for name in row[:names]] if sheet is fields.CHANGEOVERS else row
        title = ", ".join(str(name) for name in keys[:names] if name is not None)
        # A product, a route or a component means something even with no values.
        first = names if sheet.period_field or sheet is fields.SETTINGS else 0
        pairs = zip(headers[first:], row[first:], strict=True)
        cells |= {(title, header): cell for header, cell in pairs if cell is not None}
    return cells
