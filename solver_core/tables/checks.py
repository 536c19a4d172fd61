"""Finds every wrong cell and broken reference in the tables."""

import math
import re
from collections import Counter
from collections.abc import Iterator

from solver_core.domain.problems import MOST_SUGGESTIONS, Problem, did_you_mean
from solver_core.tables import fields
from solver_core.tables.calendar.checks import uneven_periods
from solver_core.tables.editable import (
    Cell,
    Row,
    Tables,
    field_at,
    filled_rows,
    is_blank,
    is_unlimited,
    problem_at,
    setup_rule_of,
    suppliers_in,
)
from solver_core.tables.fields import Field, Sheet
from solver_core.tables.link_checks import check_links

_UNCLEAR_MARK = re.compile(r"(\D*)((?!0)\d{1,3})[.,](\d{3})(\D*)")  # as in 1,234


def cell_fault(field: Field, cell: Cell) -> str | None:
    """Why a filled cell cannot be this field's value."""
    if field.kind == "name":
        return None if isinstance(cell, str) else f"{field.label} must be text. Type a name."
    if field.kind == "choice":
        if cell in field.choices:
            return None
        return f"'{cell}' is not a known {field.label}. Use one of: {', '.join(field.choices)}."
    if field.unlimited and is_unlimited(cell):
        return None
    if isinstance(cell, str) and cell.startswith("="):
        return f"'{cell}' cannot be worked out. Type a number, or a sum such as =280*(1+10%)."
    if unclear := isinstance(cell, str) and _UNCLEAR_MARK.fullmatch(cell):
        small, exact, large = map(unclear.expand, (r"\1\2.\3\4", r"\1\2.\g<3>0\4", r"\1\2\3\4"))
        return f"'{cell}' could be {small} or {large}. Type {exact} or {large}."
    if not isinstance(cell, int | float) or math.isnan(cell):
        other = f"{fields.UNLIMITED} for a supplier" if field.unlimited else "clear the cell"
        return f"{field.label} must be a number, not '{cell}'. Type a number, or {other}."
    if cell < field.minimum:
        return f"{field.label} is {cell:g}. Use {field.minimum:g} or more."
    if field.positive and cell == 0:
        return f"{field.label} is 0. Use a number above 0, or delete the row."
    if field.maximum < cell <= 1:
        return f"{field.label} is {100 * cell:g}%. Use at most {100 * field.maximum:g}%."
    if cell > field.maximum and field.kind == "fraction":
        return f"{field.label} is {cell:g}, which is {cell:.0%}. For {cell:g}%, type the % sign."
    if cell > field.maximum:
        return f"{field.label} is {cell:g}. Use at most {field.maximum:g}, or a larger unit."
    if field.kind == "count" and cell != int(cell):
        return f"{field.label} is {cell:g}. Use a whole number."
    return None


def check_cells(tables: Tables) -> list[Problem]:
    """Problems that show in the tables themselves, before any value is combined with another."""
    model = setup_rule_of(tables).name
    problems = [*_missing_parts(tables), *_unknown_names(tables)]
    for sheet in fields.PLANT_SHEETS:
        problems += _wrong_cells(tables, sheet, model)
        problems += _duplicates(tables, sheet)
    problems += [*_crossed_limits(tables, model), *_products_without_demand(tables)]
    problems += uneven_periods(tables)
    problems += [*_late_and_lost(tables), *check_links(tables)]
    return [*problems, *_zeros_that_stop_work(tables, model), *_unapplied_min_stocks(tables)]


def _missing_parts(tables: Tables) -> Iterator[Problem]:
    for sheet in fields.PLANT_SHEETS:
        if sheet.required and not any(filled_rows(tables, sheet)):
            yield Problem(f"The table is empty. Fill it in. {sheet.help}", sheet.name, sheet.name)
    demand = fields.DEMAND.name
    if not tables.periods:
        yield Problem("There are no periods. Add one column per period.", demand, demand)
    for label, count in Counter(tables.periods).items():
        if count > 1 or not label:
            yield Problem(f"Period '{label}' needs a label of its own.", demand, demand)


def _wrong_cells(tables: Tables, sheet: Sheet, model: str) -> Iterator[Problem]:
    suppliers = suppliers_in(tables)
    for index, row in filled_rows(tables, sheet):
        for column, cell in enumerate(row):
            if column <= len(sheet.fields):
                field = field_at(sheet, row, column)
            if cell is None:
                needed = model in field.required and column < len(sheet.fields)
                if needed and not (field is fields.RATE and row[1] in suppliers):
                    hint = f", or type {fields.UNLIMITED} for a supplier" * field.unlimited
                    yield problem_at(
                        sheet, index, column, f"{field.label} is blank. Fill it in{hint}."
                    )
            elif (model in field.models or sheet is fields.BY_PERIOD) and (
                fault := field is not fields.VALUE and cell_fault(field, cell)
            ):
                yield problem_at(sheet, index, column, fault)


def _duplicates(tables: Tables, sheet: Sheet) -> Iterator[Problem]:
    # The rows of these two may repeat, as long as they agree.
    width = 0 if sheet in (fields.BY_PERIOD, fields.CHANGEOVERS) else sheet.key_width
    seen: set[Row] = set()
    for index, row in filled_rows(tables, sheet):
        key = row[:width]
        if key and key in seen and None not in key:
            names = (" from " if sheet is fields.COMPONENTS else " on ").join(
                f"'{name}'" for name in key
            )
            yield problem_at(sheet, index, 0, f"{names} is a duplicate. Keep one row for it.")
        seen.add(key)


def _unknown_names(tables: Tables) -> Iterator[Problem]:
    homes = fields.HOMES | {fields.COMPONENT.label: fields.PRODUCTS}
    if setup_rule_of(tables).carries_over:
        homes[fields.INITIAL_PRODUCT.label] = fields.PRODUCTS
    found = 0
    for sheet in fields.PLANT_SHEETS:
        for column, field in enumerate(sheet.fields):
            home = homes.get(field.label)
            known = {row[0] for row in tables.rows(home) if isinstance(row[0], str)} if home else ()
            if home is None or not known:
                continue
            for index, row in filled_rows(tables, sheet):
                name = row[column]
                if isinstance(name, str) and name not in known:
                    found += 1
                    hint = did_you_mean(name, sorted(known)) if found <= MOST_SUGGESTIONS else ""
                    message = f"'{name}' is not in {home.name}.{hint} Correct it, or add it there."
                    yield problem_at(sheet, index, column, message)


def _crossed_limits(tables: Tables, model: str) -> Iterator[Problem]:
    pairs = [(fields.PRODUCTS, fields.MIN_STOCK, fields.MAX_STOCK)]
    pairs.append((fields.PRODUCTS, fields.MIN_COVER, fields.MAX_COVER))
    if model in fields.MIN_LOT.models:
        pairs.append((fields.COSTS, fields.MIN_LOT, fields.MAX_LOT))
    for sheet, lower, upper in pairs:
        first, second = sheet.column(lower), sheet.column(upper)
        for index, row in filled_rows(tables, sheet):
            least, most = row[first], row[second]
            if isinstance(least, int | float) and isinstance(most, int | float) and least > most:
                message = f"{upper.label} {most:g} is below {lower.label} {least:g}. Change one."
                yield problem_at(sheet, index, second, message)
    if all(tables.setting(weight) == 0 for weight in fields.WEIGHTS):
        names = [row[0] for row in tables.rows(fields.SETTINGS)]
        index = names.index(fields.FORECAST_WEIGHT.label)
        yield problem_at(fields.SETTINGS, index, 1, "All three weights are 0. Raise one.")


def _products_without_demand(tables: Tables) -> Iterator[Problem]:
    listed = {row[0] for row in tables.rows(fields.DEMAND)}
    known = listed | {row[1] for row in tables.rows(fields.COMPONENTS)}
    for index, row in filled_rows(tables, fields.PRODUCTS):
        if listed and row[0] is not None and row[0] not in known:
            message = f"'{row[0]}' has no row in Demand, so its demand is 0. Add one if it sells."
            yield problem_at(fields.PRODUCTS, index, 0, message, warning=True)


def _zeros_that_stop_work(tables: Tables, model: str) -> Iterator[Problem]:
    """Other systems export 0 for "not set". In By period, a 0 is taken as meant."""
    zeros = (
        (fields.COSTS, fields.MAX_LOT, "so '{0}' is never made in the normal shift of '{1}'"),
        (fields.PRODUCTS, fields.MAX_COVER, "so '{0}' may never be kept in stock"),
        (fields.MACHINES, fields.PRODUCTIVITY, "so '{0}' makes nothing in its normal shift"),
    )
    for sheet, field, effect in zeros:
        column = sheet.column(field)
        for index, row in filled_rows(tables, sheet):
            if row[column] == 0 and model in field.models:
                blank = field.blank or "100%"
                message = f"{field.label} is 0, {effect.format(*row)}. For {blank}, clear the cell."
                yield problem_at(sheet, index, column, message, warning=True)


def _by_period(tables: Tables, field: Field) -> set[Cell]:
    """The products with this field in By period. None stands for every product."""
    return {
        row[1]
        for row in tables.rows(fields.BY_PERIOD)
        if row[0] == field.label and not is_blank(row[len(fields.BY_PERIOD.fields) :])
    }


def _late_and_lost(tables: Tables) -> Iterator[Problem]:
    lost, late = map(fields.PRODUCTS.column, (fields.LOST_SALE_COST, fields.BACKLOG_COST))
    late_by_period = _by_period(tables, fields.BACKLOG_COST)
    for index, row in filled_rows(tables, fields.PRODUCTS):
        if row[lost] is not None and (row[late] is not None or late_by_period & {row[0], None}):
            where = " in By period" * (row[late] is None)
            message = (
                f"'{row[0]}' has a Lost sale cost, and a Backlog cost{where}. "
                "Unmet demand is either lost or late: clear one."
            )
            yield problem_at(fields.PRODUCTS, index, lost, message)


def _unapplied_min_stocks(tables: Tables) -> Iterator[Problem]:
    cost, late_by_period = (
        fields.PRODUCTS.column(fields.BACKLOG_COST),
        _by_period(tables, fields.BACKLOG_COST),
    )
    kept_by_period = _by_period(tables, fields.MIN_STOCK)
    for index, row in filled_rows(tables, fields.PRODUCTS):
        always = row[cost] is not None
        for field in (fields.MIN_STOCK, fields.MIN_COVER):
            stock = row[column := fields.PRODUCTS.column(field)]
            asked = isinstance(stock, int | float) and stock > 0
            asked |= always and field is fields.MIN_STOCK and bool(kept_by_period & {row[0], None})
            if asked and (always or late_by_period & {row[0], None}):
                when = "because it has" if always else "in the periods in which it has"
                message = f"{field.label} is not applied to '{row[0]}', {when} a Backlog cost."
                yield problem_at(fields.PRODUCTS, index, column, f"{message} Clear one.", True)
