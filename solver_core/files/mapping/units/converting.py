"""Converts the figures of a mapped sheet, row by row."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from solver_core.domain.problems import Problem
from solver_core.files.formats.grid import shown, values_of
from solver_core.files.layout import stated_units as stated
from solver_core.files.layout.columns import Layout
from solver_core.files.layout.table import HEADING, Table
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.units.factors import (
    AS_IT_IS,
    Conversion,
    Setting,
    conversion_for,
    convertible,
    unit_choices,
)
from solver_core.files.mapping.units.stating import (
    column_units,
    figure_columns,
    figures_of,
    with_cycle_hours,
)
from solver_core.files.parsing.unit_words import parse_unit
from solver_core.files.parsing.units import Stated, heading_fault, is_cost
from solver_core.tables import fields
from solver_core.tables.editable import Cell
from solver_core.tables.fields import Field

ASK_UNITS = "under Units in the import assistant."  # ends each error that only wants an answer


_Given = tuple[tuple[str, float], ...]


class Measured(NamedTuple):
    """One column of figures: the unit that it is read in, and the conversions of its rows."""

    label: str
    unit: str
    choices: list[str]
    conversions: list[Conversion]


def converted(
    table: Table, layout: Layout, mapping: ImportMapping, setting: Setting, bases: Mapping[str, str]
) -> tuple[Table, list[Measured]]:
    """The table in Lotwise's units. A conversion that is not confirmed is done, and is an error."""
    figures, units = figures_of(layout), column_units(layout, mapping)
    if not figures:
        return table, []
    handled = set(stated.unit_faults(with_cycle_hours(layout)))
    problems = [
        one for one in table.problems if one not in handled or "such as 1:30" in one.message
    ]
    rows, row_units = [list(row) for row in table.rows], _row_units(table, layout, bases)
    given = _row_figures(table, layout, setting.length)
    width, measured = len(table.sheet.fields), []
    for column in figures:
        across = column is table.sheet.period_field
        cells = range(width, width + len(table.periods)) if across else [table.sheet.column(column)]
        place = table.name if across else table.place(HEADING, cells[0])
        done: dict[tuple[str, str, str, _Given], Conversion | None] = {}
        for index, row in enumerate(rows):
            unit, amount, product = _unit_of_row(
                column, units[column.label], row_units.get(index), setting
            )
            if (how := (unit, amount, product, given.get(index, ()))) not in done:
                own_setting = replace(setting, amount=amount, given=how[-1])
                done[how] = conversion_for(column, unit, own_setting, product)
            if (one := done[how]) and one.changes:
                for at in cells:
                    row[at] = one.apply(cell) if isinstance(cell := row[at], float) else cell
        for (unit, *_), one in done.items():
            if fault := _fault(column, unit, one, mapping):
                problems.append(Problem(fault, place))
        used = [one for one in done.values() if one and one.changes]
        measured.append(Measured(column.label, units[column.label], unit_choices(column), used))
    if fields.UNIT.label in layout.columns:
        for index, own in row_units.items():
            rows[index][table.sheet.column(fields.UNIT)] = bases.get(own.product)
    changed: list[tuple[Cell, ...]] = list(map(tuple, rows))
    left = tuple(_still_stated(table, figures))
    return replace(table, rows=changed, problems=problems, stated=left), measured


def _fault(column: Field, unit: str, conversion: Conversion | None, mapping: ImportMapping) -> str:
    if conversion is None:
        return heading_fault(column, unit) or f"{column.label} cannot be read from {unit}."
    if not conversion.changes:
        return ""
    if unknown := [question for question, figure in conversion.figures.items() if not figure]:
        return f"{column.label} is in {unit}. Fill in '{unknown[0]}' {ASK_UNITS}"
    if conversion.key not in mapping.confirmed:
        return (
            f"{column.label} is in {unit}, and must become {conversion.result}. "
            f"Confirm that {ASK_UNITS}"
        )
    return ""


def _still_stated(table: Table, converted: list[Field]) -> Iterator[Stated]:
    """Money is never converted, so its currency is still to be compared."""
    labels = {one.label for one in converted}
    for one in table.stated:
        if one.field.label not in labels:
            yield one
        elif money := parse_unit(one.unit).money:
            yield one._replace(unit=money)


class _RowUnit(NamedTuple):
    text: str
    product: str = ""
    base: str = ""  # the amount that this product is counted in


def _row_units(table: Table, layout: Layout, bases: Mapping[str, str]) -> dict[int, _RowUnit]:
    """By the table's row: what a column of units says, or else the product's own unit."""
    usual = {
        index: _RowUnit(base := stated.measure_named(bases[name]), name, base)
        for index, (name, *_) in enumerate(table.rows)
        if table.sheet.fields[0] is fields.PRODUCT and isinstance(name, str) and name in bases
    }
    column = stated.measure_column(layout)
    if column is None:
        return usual
    below = layout.grid.below(layout.heading_row).items()
    found = {
        row: _RowUnit(shown(cells[column]).casefold()) for row, cells in below if column in cells
    }
    found = {row: one for row, one in found.items() if _is_time(one.text)}
    for row, product, _, unit in stated.measures(layout):
        found[row] = _RowUnit(unit, product, stated.measure_named(bases[product]))
    index_of = _indices(table, layout)
    return usual | {index_of[row]: one for row, one in found.items() if row in index_of}


def _row_figures(table: Table, layout: Layout, length: str | None) -> dict[int, _Given]:
    columns = figure_columns(layout, length)
    return {
        index: tuple(
            (question, numbers.pop())
            for question, column in columns.items()
            if len(numbers := set(values_of(layout.grid.rows[row].get(column)).values())) == 1
        )
        for row, index in (_indices(table, layout) if columns else {}).items()
    }


def _indices(table: Table, layout: Layout) -> dict[int, int]:
    """The table's row for each of the sheet's that was read."""
    at, field = next(one for one in enumerate(table.sheet.fields) if one[1].label in layout.columns)
    index_of = {table.place(index, at): index for index in range(len(table.rows))}
    places = {
        row: layout.grid.place(row, layout.columns[field.label][0]) for row in layout.grid.rows
    }
    return {row: index_of[place] for row, place in places.items() if place in index_of}


def _is_time(text: str) -> bool:
    said = parse_unit(text)
    return bool(said.time or said.per_time)


def _unit_of_row(
    column: Field, unit: str, own: _RowUnit | None, setting: Setting
) -> tuple[str, str, str]:
    """The cell's unit, the amount to count in, and the product if the factor is its own."""
    if own is None or unit == AS_IT_IS:
        return unit, setting.amount, ""
    if not own.product:
        timed = column.label in (fields.RATE.label, fields.CAPACITY.label)
        return (own.text if timed else unit), setting.amount, ""
    said = parse_unit(unit)
    if column.unit in ("hours", "periods", "per setup"):
        return unit, own.base, ""
    headed = {said.amount, said.per_amount} - {None, "units"}
    given = str(headed.pop()) if headed else own.text
    # What a box or a kilogram holds differs from product to product.
    product = "" if given in (own.base, "pieces") or convertible(given, own.base) else own.product
    if given in (own.base, said.amount, said.per_amount):
        return unit, own.base, product
    each = is_cost(column) or bool(said.time and said.per_amount)
    unit = f"{unit or 'money'} per '{own.text}'" if each else f"'{own.text}' {unit}"
    return unit.replace(" per unit per ", " per ").strip(), own.base, product
