"""Checks of Components, Changeovers and lot multiples that need no plant."""

from collections.abc import Iterator
from itertools import pairwise

from solver_core.domain.factory.components import find_loop
from solver_core.domain.problems import Problem, did_you_mean
from solver_core.tables import fields
from solver_core.tables.editable import (
    Tables,
    filled_rows,
    problem_at,
    product_labels,
    setup_rule_of,
)


def check_links(tables: Tables) -> Iterator[Problem]:
    yield from _loops(tables)
    yield from _changeover_names(tables)
    yield from _multiples(tables)


def _loops(tables: Tables) -> Iterator[Problem]:
    rows = {
        (str(row[0]), str(row[1])): index
        for index, row in filled_rows(tables, fields.COMPONENTS)
        if None not in row[:2]
    }
    while loop := find_loop(rows):
        last = max(pairwise(loop), key=rows.__getitem__)
        start = loop.index(last[1])
        path = " → ".join([*loop[start:-1], *loop[: start + 1]])
        message = f"'{last[1]}' would go into itself: {path}. Delete or correct one of these rows."
        yield problem_at(fields.COMPONENTS, rows.pop(last), 1, message)


def _changeover_names(tables: Tables) -> Iterator[Problem]:
    sheet, families = fields.CHANGEOVERS, product_labels(tables, fields.FAMILY)
    products = {row[0] for row in tables.rows(fields.PRODUCTS) if isinstance(row[0], str)}
    known = products | set(families.values())
    twofold = {family for product, family in families.items() if family in products - {product}}
    reported = set()
    for index, row in filled_rows(tables, sheet):
        for column in map(sheet.column, (fields.FROM, fields.TO)):
            name = row[column]
            if not isinstance(name, str) or (name in known and name not in twofold):
                continue
            message = f"'{name}' is both a product and a Family. Rename the family."
            if name not in known:
                hint = "" if name in reported else did_you_mean(name, sorted(known))
                message = f"'{name}' is no product and no Family.{hint} Correct it, or add it."
            reported.add(name)
            yield problem_at(sheet, index, column, message)
        if row[1] == row[2] and row[1] in products and any(row[3:]):
            message = f"From '{row[1]}' to itself is no changeover, so this row is not used."
            yield problem_at(sheet, index, 2, message, warning=True)
    if setup_rule_of(tables).whole_periods:
        column = sheet.column(fields.CHANGEOVER_TIME)
        for index in [index for index, row in filled_rows(tables, sheet) if row[column]][:1]:
            message = "A DLSP ignores the Time of a changeover, and uses only its Cost."
            yield problem_at(sheet, index, column, message, warning=True)


def _multiples(tables: Tables) -> Iterator[Problem]:
    column = fields.PRODUCTS.column(fields.LOT_MULTIPLE)
    for index, row in filled_rows(tables, fields.PRODUCTS):
        if not isinstance(multiple := row[column], int | float) or not multiple > 0:
            continue
        if setup_rule_of(tables).whole_periods:
            message = "A DLSP cannot keep a Lot multiple, since each lot is a whole period's Rate. "
            yield problem_at(fields.PRODUCTS, index, column, message + "Clear it, or use a CLSP.")
        elif multiple % 1 and tables.setting(fields.WHOLE_UNITS) == "yes":
            message = f"A Lot multiple of {multiple:g} cannot give whole units. Use a whole number."
            yield problem_at(fields.PRODUCTS, index, column, message)
