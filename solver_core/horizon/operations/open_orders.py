"""Keeps a file of open orders from adding the lots in transit a second time."""

import numpy as np

from solver_core.domain.listing import name_list
from solver_core.horizon.project import Project
from solver_core.tables import edits, fields
from solver_core.tables.editable import Cell, Tables

ROUNDING = 0.01  # the share by which a list may differ from the lot, as it shows fewer decimals


def without_transit(project: Project, tables: Tables) -> tuple[Tables, list[str]]:
    """The project's tables after a merge or an import, with a note if anything was taken off.

    An ERP lists the orders that closed periods have placed among all others. A Receipts cell is
    taken to hold them if it has risen by that much, and not because another order has moved.
    """
    closed = set(project.closed_periods)
    if not closed:
        return tables, []
    first = max((at + 1 for at, one in enumerate(tables.periods) if one in closed), default=0)
    periods = tables.periods[first:]
    coming: dict[Cell, dict[int, float]] = {}
    for product, wait, quantity in project.inputs.opening.in_transit:
        if wait < len(periods):
            own = coming.setdefault(product, {})
            own[wait] = own.get(wait, 0.0) + quantity
    before = {row[0]: row for row in project.tables.rows(fields.RECEIPTS)}
    cells: dict[tuple[int, int], Cell] = {}
    told = []
    for index, row in enumerate(tables.rows(fields.RECEIPTS)):
        old = dict(zip(project.tables.periods, before.get(row[0], ())[1:], strict=False))
        new = np.array([_units(cell) for cell in row[1 + first :]])
        rise = new - [_units(old.get(period)) for period in periods]
        for wait, quantity in sorted(coming.get(row[0], {}).items()):
            if quantity > 0 and min(rise[wait], rise.sum()) >= quantity * (1 - ROUNDING):
                taken = quantity if rise[wait] > quantity * (1 + ROUNDING) else rise[wait]
                cells[index, 1 + first + wait] = round(float(new[wait] - taken), 9) or None
                rise[wait] -= taken
                told.append(f"{quantity:,.10g} of {row[0]} in {periods[wait]}")
    note = (
        f"Taken off Receipts, as closed periods have them on their way already: {name_list(told)}."
    )
    return edits.set_cells(tables, fields.RECEIPTS, cells), [note] * bool(told)


def _units(cell: Cell) -> float:
    return cell if isinstance(cell, int | float) else 0.0
