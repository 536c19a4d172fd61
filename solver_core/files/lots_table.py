"""Reads the table of a period's lots that did not run as planned."""

from dataclasses import replace
from typing import NamedTuple

from solver_core.domain.plan import SHIFTS, Slot
from solver_core.domain.plant import Plant
from solver_core.domain.problems import Problem
from solver_core.files.aliased import aliased, any_name
from solver_core.files.formats.sources import Source, open_pages
from solver_core.files.layout.table import read_table
from solver_core.files.layout.table_checks import checked
from solver_core.files.read import unit_problems
from solver_core.files.side_tables import only_layout, warnings_of
from solver_core.horizon import actuals
from solver_core.tables import fields
from solver_core.tables.aliases import Aliases
from solver_core.tables.fields import Field, Sheet

_SHIFT = Field("Shift", "", "choice", choices=SHIFTS, synonyms=("schicht",))
_MADE = replace(actuals.MADE, synonyms=("really made", "produced", "quantity", "qty", "menge"))
LOTS = Sheet("Lots", "", (fields.PRODUCT, fields.MACHINE, _SHIFT, _MADE, actuals.POSITION), keys=3)


class LotsTable(NamedTuple):
    made: dict[Slot, float]
    positions: dict[Slot, int]
    warnings: tuple[Problem, ...]


def read_lots(source: Source, plant: Plant, aliases: Aliases) -> LotsTable:
    """For the plant's first period. A blank Shift is the normal one."""
    known = {fields.PRODUCT.label: set(plant.products), fields.MACHINE.label: set(plant.machines)}
    names = any_name(known, aliases)
    table = read_table(only_layout(open_pages(source), LOTS, names), names)
    table = replace(table, rows=[(*row[:2], row[2] or SHIFTS[0], *row[3:]) for row in table.rows])
    table = checked(aliased(table, known, aliases, LOTS.keys), known, LOTS.keys)
    table.problems.extend(unit_problems([table], ()))
    table.problems.extend(
        Problem("The row gives neither Made nor Position. Fill one in.", table.place(index, 0))
        for index, row in enumerate(table.rows)
        if row[3:] == (None, None)
    )
    warnings = warnings_of([table])
    rows = {Slot._make((*row[:3], plant.periods[0])): row for row in table.rows}
    return LotsTable(
        {slot: made for slot, row in rows.items() if isinstance(made := row[3], float)},
        {slot: int(place) for slot, row in rows.items() if isinstance(place := row[4], float)},
        warnings,
    )
