"""Reads a bill of materials, under the headings that other systems give it."""

import re
from collections.abc import Iterator
from dataclasses import replace

from solver_core.domain.problems import Problem
from solver_core.files.factory.context import Context
from solver_core.files.formats.grid import Grid, shown, values_of
from solver_core.files.layout.columns import Layout, find_layout
from solver_core.files.layout.stated_units import measure_column
from solver_core.files.layout.table import Table, read_table
from solver_core.files.parsing.unit_words import amount_named, plain
from solver_core.tables import fields
from solver_core.tables.fields import COMPONENT, COMPONENTS, PRODUCT, Field

_PARENTS = (
    *("parent", "parent item", "parent part", "parent product", "assembly", "finished good"),
    *("finished product", "baugruppe", "erzeugnis", "kopfmaterial"),
)
_ITEMS = ("item", "material", "part", "article", "artikel")
_BASE = re.compile(r"\bbase (?:qty|quantity)|basismenge|batch size|output (?:qty|quantity)")
# Beside Component an Item is the parent, and beside Parent or Product it is the component.
_HEADINGS = (
    (replace(PRODUCT, synonyms=(*PRODUCT.synonyms, *_PARENTS)), COMPONENT),
    (
        replace(PRODUCT, synonyms=(*_PARENTS, "produkt")),
        replace(COMPONENT, synonyms=(*COMPONENT.synonyms, *_ITEMS)),
    ),
)


def read_bill(grid: Grid, context: Context) -> tuple[Layout, Table] | None:
    sheets = (replace(COMPONENTS, fields=(*names, *COMPONENTS.fields[2:])) for names in _HEADINGS)
    found = next(filter(None, (find_layout(one, grid, context.known) for one in sheets)), None)
    if found is None:
        return None
    layout = replace(found, sheet=COMPONENTS)
    table = read_table(layout, context.known)
    faults = [*_other_quantities(layout), *other_units(layout, COMPONENT, context)]
    return layout, replace(table, problems=[*table.problems, *faults])


def _other_quantities(layout: Layout) -> Iterator[Problem]:
    """Ignoring one of these columns would plan with the wrong quantities."""
    rows = layout.grid.below(layout.heading_row).values()
    for column in sorted(layout.headings.keys() - layout.used):
        heading, place = shown(layout.headings[column]), layout.place(column)
        if not {value for cells in rows for value in values_of(cells.get(column)).values()} - {1}:
            continue
        if _BASE.search(plain(heading)):
            message = f"Quantity is for one unit of the product, and not for its '{heading}'. "
            yield Problem(message + "Divide by that column, and remove it.", place)
        elif fields.QUANTITY.label not in layout.columns:
            message = f"There is no column Quantity, but '{heading}' holds numbers. Give what goes "
            yield Problem(message + "into one unit under the heading Quantity.", place)


def other_units(layout: Layout, naming: Field, context: Context) -> Iterator[Problem]:
    """50 g of a component that is counted in kg must not be read as 50."""
    if (column := measure_column(layout)) is None:
        return
    counted = dict(context.units)
    for row, cells in layout.grid.below(layout.heading_row).items():
        name, unit = shown(cells.get(layout.columns[naming.label][0])), shown(cells.get(column))
        amount = amount_named(unit)
        if amount and amount_named(counted.setdefault(name, unit)) not in (None, amount):
            message = f"'{name}' is in {unit} here, but is counted in {counted[name]}. "
            yield Problem(message + "Convert the quantity.", layout.grid.place(row, column))
