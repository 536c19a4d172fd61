"""The rows of Changeovers as from-to matrices: one of times, and one of costs."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import TypeVar

from solver_core.domain.factory.changeovers import specificity
from solver_core.tables import fields
from solver_core.tables.editable import Cell, Row, Tables, filled_rows, product_labels
from solver_core.tables.edits import names_in
from solver_core.tables.fields import CHANGEOVERS, Field

Key = Row  # machine, from and to; None is any
T = TypeVar("T")
AMOUNTS = (fields.CHANGEOVER_TIME, fields.CHANGEOVER_COST)
Families = Mapping[Cell, Cell]  # every product, with its family or None


def families_of(tables: Tables) -> dict[Cell, Cell]:
    labels = product_labels(tables, fields.FAMILY)
    return {name: labels.get(name) for name in names_in(tables, fields.PRODUCTS)}


def in_force(given: Mapping[Key, T], key: Key, families: Families) -> T | None:
    """What is given for this key, or else for the most specific one that covers it."""
    if key in given:
        return given[key]
    machine, *ends = key
    wider = product((machine, None), *((name, families.get(name), None) for name in ends))
    covering = [one for one in wider if one in given]
    best = max(covering, key=lambda one: specificity(one, families), default=None)
    return None if best is None else given[best]


def joined_rows(
    times: Mapping[Key, T], costs: Mapping[Key, T], families: Families
) -> Iterator[tuple[Key, T | None, T | None]]:
    """A row replaces both time and cost, so each half takes the other from whatever covers it.

    With times by machine and family, and costs by product, that needs rows by machine and product.
    """
    keys = dict.fromkeys([*times, *costs])
    for shared, own in ((times, costs), (costs, times)):
        for machine in dict.fromkeys(key[0] for key in own if key[0] is not None):
            for key in ((machine, *key[1:]) for key in shared if key[0] is None):
                if in_force(own, key, families) is not in_force(own, (None, *key[1:]), families):
                    keys[key] = None
    return ((key, in_force(times, key, families), in_force(costs, key, families)) for key in keys)


def row_numbers(tables: Tables) -> dict[Key, int]:
    """The first row of each key."""
    rows = reversed(list(filled_rows(tables, CHANGEOVERS)))
    return {row[: CHANGEOVERS.keys]: index for index, row in rows}


def with_amounts(tables: Tables, field: Field, cells: Mapping[Key, Cell]) -> Tables:
    """Sets times, or costs. A row that is left with neither goes.

    A new row starts from the one that it overrules, so that a time does not wipe out a cost. For
    the same reason, a cell for all machines reaches their rows where it is blank or was the same.
    """
    old, column = tables.rows(CHANGEOVERS), CHANGEOVERS.column(field)
    numbers, families, width = row_numbers(tables), families_of(tables), CHANGEOVERS.keys

    def covering(key: Key) -> Row:
        number = in_force(numbers, key, families)
        return (*key, None, None) if number is None else (*key, *old[number][width:])

    def changed(row: Row, cell: Cell) -> Row:
        return (*row[:column], cell, *row[column + 1 :])

    rows = []
    for row in old:
        key, shared = row[:width], (None, *row[1:width])
        if key in cells:
            row = changed(row, cells[key])
        elif shared in cells and row[column] in (None, covering(shared)[column]):
            row = changed(row, cells[shared])
        else:
            rows.append(row)
            continue
        rows += [row] * (row[width:] != (None, None))
    new = (key for key, cell in cells.items() if key not in numbers and cell is not None)
    return tables.with_rows(CHANGEOVERS, [*rows, *(changed(covering(k), cells[k]) for k in new)])
