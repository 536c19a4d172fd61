"""Tells Lead time, Lot multiple, cover, Family and Unit from a workbook's own such columns."""

import re
from collections.abc import Iterator
from dataclasses import replace

from solver_core.domain.problems import Problem, errors_in
from solver_core.files.factory.context import Context
from solver_core.files.formats.grid import Percent, shown
from solver_core.files.layout.columns import Layout, layout_at
from solver_core.files.layout.table import HEADING, Table
from solver_core.files.parsing.headings import fold
from solver_core.files.parsing.unit_words import Unit, parse_unit, plain
from solver_core.tables import fields
from solver_core.tables.calendar.matching import grain
from solver_core.tables.checks import cell_fault
from solver_core.tables.fields import Field

_SHEET = fields.PRODUCTS
_PERIODS = re.compile(r"\b(?:period(?:s|en?|es|os?|i)?|buckets?)\b")
LIKE_DAYS = 7  # from here on, a bare figure may well count days


def screened_columns(layout: Layout, table: Table, context: Context) -> Layout:
    """The layout of Products without the columns that may mean something else, and with warnings.

    `table` is what `layout` gave. If there is nothing to say, the same layout comes back.
    """
    warnings, left_out = [], []
    for field in (one for one in _SHEET.fields if one.advanced and one.label in layout.columns):
        column = _Column(field, layout, table, context)
        if reason := column.other_meaning():
            left_out.append(field)
            message = f"The column '{column.heading}' is ignored, since {reason}. {_remedy(field)}"
            warnings.append(Problem(message, column.place, warning=True))
        elif column.may_count_days():
            message = f"{field.label} is read in periods, not in days. To confirm that, add "
            message += "'(periods)' to the heading. Otherwise rename the column."
            warnings.append(Problem(message, column.place, warning=True))
    if not warnings:
        return layout
    gone = {layout.columns[one.label][0] for one in left_out}
    # Without the column, its clash with another heading or a second table is gone too.
    stale = {one for field in left_out for one in _heading_errors(field, layout)}
    return replace(
        layout,
        columns={label: own for label, own in layout.columns.items() if own[0] not in gone},
        skipped=layout.skipped | gone,
        problems=[*(one for one in layout.problems if one not in stale), *warnings],
    )


def is_vague(field: Field, heading: str) -> bool:
    """'Shelf life' and 'Lieferzeit' mostly count days, so they need a unit."""
    timed = field.advanced and field.unit == "periods" and not _PERIODS.search(plain(heading))
    return timed and fold(heading) in map(fold, field.synonyms)


def _remedy(field: Field) -> str:
    if field.unit == "periods":
        whole = "whole " * (field.kind == "count")
        return f"To plan with it, give {whole}periods under the heading '{field.label} (periods)'."
    if field.unit == "units":
        return f"To plan with it, give units under the heading '{field.label} (units)'."
    return f"To use it, give plain text under the one heading '{field.label}'."


def _heading_errors(field: Field, layout: Layout) -> Iterator[Problem]:
    place = layout.place(layout.columns[field.label][0])
    alone = layout_at(replace(_SHEET, fields=(field,)), layout.grid, layout.heading_row)
    yield from alone.problems
    yield from (one for one in errors_in(layout.problems) if one.place == place)


class _Column:
    def __init__(self, field: Field, layout: Layout, table: Table, context: Context) -> None:
        self.field, self.layout, self.table, self.context = field, layout, table, context
        self.at, self.source = _SHEET.column(field), layout.columns[field.label][0]
        self.heading = shown(layout.headings[self.source])
        self.place, self.unit = table.place(HEADING, self.at), table.units.get(field.label, "")
        self.numbers = [cell for row in table.rows if isinstance(cell := row[self.at], float)]
        self.in_periods = bool(_PERIODS.search(plain(f"{self.heading} {self.unit}")))
        said = self.in_periods or parse_unit(self.unit).amount == "units"
        self.vouched = said or (context.current and fold(self.heading) == fold(field.label))

    def other_meaning(self) -> str:
        if reason := self._other_unit():
            return reason
        if self.vouched:
            return ""
        if any(_heading_errors(self.field, self.layout)):
            return "it is not clear which column is meant"
        too_long = max(self.numbers, default=0) > len(self.context.periods)
        if self.field is fields.MIN_COVER and too_long and self.may_count_days():
            return "it is longer than all the periods together, as if it counted days"
        return next(self._wrong_cells(), "")

    def may_count_days(self) -> bool:
        bare = self.field.unit == "periods" and not (self.vouched or self.unit)
        return bare and max(self.numbers, default=0) >= LIKE_DAYS

    def _other_unit(self) -> str:
        said, stated = parse_unit(self.unit), f"its heading says {self.unit.strip('()[] ')}"
        if self.field.kind == "name":
            return stated if said != Unit() else ""
        if self.field.unit == "units":
            rest = (one.unit for one in self.table.stated if one.field is not self.field)
            others = {parse_unit(unit).amount for unit in rest}
            fitting = {None, "units", *(others - {None, "units"} or {"pieces"})}
            return "" if said.amount in fitting and said == Unit(amount=said.amount) else stated
        if self.in_periods and said == Unit():
            return ""
        if not self.unit:
            vague = is_vague(self.field, self.heading)
            return "its heading does not say that it counts periods" * vague
        # Days may be working days or not, so even daily periods do not settle them.
        length = grain(self.context.periods)
        fits = said.time == length and length in ("week", "month")
        return "" if fits and said == Unit(time=length, mentions_time=True) else stated

    def _wrong_cells(self) -> Iterator[str]:
        """A negative number is no other meaning but a slip, which the usual checks report."""
        faulty = {one.place for one in errors_in(self.table.problems)}
        for index, row in enumerate(self.table.rows):
            if (cell := row[self.at]) is None or (isinstance(cell, float) and cell < 0):
                continue
            place = self.table.place(index, self.at)
            if row[0] is None:
                yield f"{place} belongs to no product"
            elif place in faulty or cell_fault(self.field, cell):
                yield f"{place} holds '{shown(cell)}'"
        rows = self.layout.grid.below(self.layout.heading_row).values()
        raws = [cells[self.source] for cells in rows if self.source in cells]
        if self.numbers and any(isinstance(raw, Percent) or "%" in shown(raw) for raw in raws):
            yield "it is in percent"
