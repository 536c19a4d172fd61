"""What the rest of a workbook says about its optional columns and sheets."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from solver_core.files.layout.columns import Known, Layout
from solver_core.tables import fields
from solver_core.tables.calendar.joining import with_labels
from solver_core.tables.editable import Tables, product_labels, suppliers_in
from solver_core.tables.edits import families_in
from solver_core.tables.fields import PRODUCTS
from solver_core.tables.lists.changeover_rows import Families, families_of

_NEW_SETTINGS = (fields.CARRY_OVER.label, fields.CURRENCY.label)


class Context(NamedTuple):
    known: Known  # the names that each column may hold, by its label
    periods: Sequence[str]
    units: Mapping[str, str]  # each product's Unit
    families: Families
    current: bool  # written for this release, so that a fault is an error as in any column
    in_memory: bool  # a script named each sheet by its argument


def context_of(
    tables: Tables, base: Tables, known: Known, products: Layout | None, in_memory: bool
) -> Context:
    """`tables` are the file's own, and `base` those of the project that it adds to."""
    both = tables.with_rows(PRODUCTS, [*base.rows(PRODUCTS), *tables.rows(PRODUCTS)])
    names = set(known.get(fields.PRODUCT.label, ()))
    ends = names.union(families_in(both))
    by_label = {
        fields.MACHINE.label: known.get(fields.MACHINE.label, ()),
        **dict.fromkeys((fields.PRODUCT.label, fields.COMPONENT.label), names),
        **dict.fromkeys((fields.FROM.label, fields.TO.label), ends),
    }
    periods = with_labels(base.periods, tables.periods) if base.periods else tables.periods
    units, current = product_labels(both, fields.UNIT), _is_current(tables, products)
    return Context(by_label, periods, units, families_of(both), current, in_memory)


def _is_current(tables: Tables, products: Layout | None) -> bool:
    """It is our template, or no earlier release would open it."""
    advanced = [one.label for one in fields.PRODUCTS.fields if one.advanced]
    return (
        (products is not None and set(advanced) <= set(products.headings.values()))
        or bool(suppliers_in(tables))
        or any(row[0] in _NEW_SETTINGS and row[1] for row in tables.rows(fields.SETTINGS))
    )
