"""Checks of Components, Changeovers, lot multiples and suppliers that need no plant."""

from collections.abc import Iterator
from itertools import pairwise

from solver_core.domain.factory.components import find_loop
from solver_core.domain.problems import MOST_SUGGESTIONS, Problem, did_you_mean
from solver_core.tables import fields
from solver_core.tables.editable import (
    Tables,
    filled_rows,
    is_unlimited,
    problem_at,
    product_labels,
    setup_rule_of,
)
from solver_core.tables.edits import names_in

SMALLEST_MULTIPLE = 1e-6


def check_links(tables: Tables) -> Iterator[Problem]:
    yield from _loops(tables)
    yield from _changeover_names(tables)
    yield from _unused_changeovers(tables)
    yield from _free_changeovers(tables)
    yield from _multiples(tables)
    yield from _large_scrap(tables)
    yield from _part_time_suppliers(tables)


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
    hints: dict[str, str] = {}
    for index, row in filled_rows(tables, sheet):
        for column in map(sheet.column, (fields.FROM, fields.TO)):
            name = row[column]
            if not isinstance(name, str) or (name in known and name not in twofold):
                continue
            message = f"'{name}' is both a product and a Family. Rename the family."
            if name not in known:
                if name not in hints and len(hints) < MOST_SUGGESTIONS:
                    hints[name] = did_you_mean(name, sorted(known))
                message = f"'{name}' is no product and no Family.{hints.get(name, '')} "
                message += "Correct it, or add it in Products."
            yield problem_at(sheet, index, column, message)


def _unused_changeovers(tables: Tables) -> Iterator[Problem]:
    sheet, products = fields.CHANGEOVERS, set(names_in(tables, fields.PRODUCTS))
    for index, row in filled_rows(tables, sheet):
        if row[1] == row[2] and row[1] in products and any(row[3:]):
            message = f"From '{row[1]}' to itself is no changeover, so this row is not used."
            yield problem_at(sheet, index, 2, message, warning=True)
    if setup_rule_of(tables).whole_periods:
        column = sheet.column(fields.CHANGEOVER_TIME)
        for index in [index for index, row in filled_rows(tables, sheet) if row[column]][:1]:
            message = "A DLSP ignores the Time of a changeover, and uses only its Cost."
            yield problem_at(sheet, index, column, message, warning=True)


def _free_changeovers(tables: Tables) -> Iterator[Problem]:
    """A row replaces both the time and the cost of a setup, which is easily overlooked."""
    sheet, rule = fields.CHANGEOVERS, setup_rule_of(tables)
    rows = list(filled_rows(tables, sheet))
    if not rows:
        return
    shared = {row[1:3]: row for _, row in rows if row[0] is None}
    usual = {fields.CHANGEOVER_TIME: fields.SETUP_TIME, fields.CHANGEOVER_COST: fields.SETUP_COST}
    given = {
        field: any(row[fields.COSTS.column(own)] for row in tables.rows(fields.COSTS))
        for field, own in usual.items()
    }
    for field in (one for one in usual if rule.name in one.models):
        column = sheet.column(field)
        blank = [(index, row) for index, row in rows if row[column] is None]
        hiding = [index for index, row in blank if shared.get(row[1:3], row)[column]]
        if len(blank) == len(rows) and given[field]:
            where, other = rows[0][0], f"the {usual[field].label} in Costs"
        elif hiding:
            where, other = hiding[0], f"the {field.label} of the row for all machines"
        else:
            continue
        message = f"A blank {field.label} is 0 here, and replaces {other}. Fill it in, or type 0."
        yield problem_at(sheet, where, column, message, warning=True)
    decided = any(
        row[0] == fields.CARRY_OVER.label and row[1] for row in tables.rows(fields.SETTINGS)
    )
    if not (rule.whole_periods or decided or any(given.values())):
        message = (
            "Each shift's first lot needs no changeover, since Costs has no setups and machines "
            "forget their last product. Set Setup carry-over in Settings, to yes or no."
        )
        yield problem_at(sheet, rows[0][0], 1, message, warning=True)


def _large_scrap(tables: Tables) -> Iterator[Problem]:
    column = fields.COMPONENTS.column(fields.SCRAP)
    for index, row in filled_rows(tables, fields.COMPONENTS):
        if isinstance(scrap := row[column], float) and 0.5 <= scrap <= 1:
            message = f"A Scrap of {scrap:g} is {scrap:.0%} more. For {scrap:g}%, type the % sign."
            yield problem_at(fields.COMPONENTS, index, column, message, warning=True)


def _part_time_suppliers(tables: Tables) -> Iterator[Problem]:
    """One unlimited period would lift a machine's changeovers and lot sizes in all of them."""
    column = fields.MACHINES.column(fields.CAPACITY)
    limited = [
        row[0] for _, row in filled_rows(tables, fields.MACHINES) if not is_unlimited(row[column])
    ]
    for index, row in filled_rows(tables, fields.BY_PERIOD):
        machine = next((name for name in limited if row[2] in (None, name)), None)
        cells = (at for at, cell in enumerate(row) if at > 2 and is_unlimited(cell))
        if row[0] == fields.CAPACITY.label and machine and (at := next(cells, None)):
            message = f"'{machine}' is no supplier, so its Capacity needs a number. "
            message += "For a supplier, type unlimited in Machines."
            yield problem_at(fields.BY_PERIOD, index, at, message)


def _multiples(tables: Tables) -> Iterator[Problem]:
    column = fields.PRODUCTS.column(fields.LOT_MULTIPLE)
    for index, row in filled_rows(tables, fields.PRODUCTS):
        if not isinstance(multiple := row[column], int | float) or not multiple > 0:
            continue
        if setup_rule_of(tables).whole_periods:
            message = "A DLSP cannot keep a Lot multiple, since each lot is a whole period's Rate. "
            yield problem_at(fields.PRODUCTS, index, column, message + "Clear it, or use a CLSP.")
        elif multiple < SMALLEST_MULTIPLE:
            message = f"A Lot multiple of {multiple:g} is too fine to keep. For any size, clear it."
            yield problem_at(fields.PRODUCTS, index, column, message)
        elif multiple % 1 and tables.setting(fields.WHOLE_UNITS) == "yes":
            message = f"A Lot multiple of {multiple:g} cannot give whole units. Use a whole number."
            yield problem_at(fields.PRODUCTS, index, column, message)
