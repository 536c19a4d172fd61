"""Finds the unit that a mapped sheet gives each of its figures, in a heading or a title."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import time, timedelta

from solver_core.files.formats.grid import Grid, shown, values_of
from solver_core.files.layout import stated_units as stated
from solver_core.files.layout.cells import hours_in
from solver_core.files.layout.columns import Layout
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.units.factors import (
    Setting,
    convertible,
    days_question,
    hours_question,
    size_of,
)
from solver_core.files.parsing.headings import unit_of
from solver_core.files.parsing.unit_words import ADVERB, Unit, parse_unit
from solver_core.files.parsing.units import is_cost, title_scale
from solver_core.tables import fields
from solver_core.tables.fields import Field


def titles(layout: Layout) -> Iterator[str]:
    """What stands above the table, nearest first, and then the sheet's name."""
    grid = layout.grid
    for row, cells in reversed(grid.rows.items()):
        if row < layout.heading_row:
            yield from (raw for raw in cells.values() if isinstance(raw, str))
    if grid.flipped:  # the titles are in a column now
        first = min(layout.used, default=0)
        above = (raw for cells in grid.rows.values() for at, raw in cells.items() if at < first)
        yield from (raw for raw in above if isinstance(raw, str))
    yield grid.name


def column_units(layout: Layout, mapping: ImportMapping) -> dict[str, str]:
    """The unit of each column of figures, by label: the planner's word, or else the sheet's."""
    units, headed = {}, stated.stated_units(layout)
    for column in figures_of(layout):
        if column is layout.sheet.period_field:
            corner = [shown(layout.headings.get(at)) for at in sorted(layout.used)]
            texts = [*mapping.only[1:], *corner, *titles(layout)]
            unit = _title_unit(column, texts)
        else:
            texts = [shown(layout.headings.get(layout.columns[column.label][0]))]
            unit = headed.get(column.label) or _bare_unit(column, texts[0])
            unit = unit or _title_unit(column, list(titles(layout)), len(figures_of(layout)) == 1)
        if column is fields.CAPACITY and _are_daily_shifts(unit, layout):
            unit = "shifts per day"
        if column.label == fields.RATE.label and any(map(names_cycle_time, texts)):
            unit = _cycle_unit(unit, layout)
        unit = re.sub(r"^(?:in|em|en) ", "", unit.strip("()[] "))
        units[column.label] = mapping.units.get(column.label, unit)
    return units


def names_cycle_time(text: str) -> bool:
    return stated.is_cycle_time(text) or bool(re.search("cycle|ciclo|takt|zyklus", text.casefold()))


def figures_of(layout: Layout) -> list[Field]:
    sheet = layout.sheet
    # Each row has a field of its own, or counts its own component.
    if sheet.fields[0].kind == "choice" or sheet is fields.COMPONENTS:
        return []
    mapped = [one for one in sheet.fields if one.label in layout.columns]
    every = [*mapped, *filter(None, [sheet.period_field])]
    return [one for one in every if one.kind in ("number", "count") and (one.unit or is_cost(one))]


def _are_daily_shifts(unit: str, layout: Layout) -> bool:
    """A machine that works '2 shifts' does so every day."""
    said, columns = parse_unit(unit), layout.columns.get(fields.CAPACITY.label)
    if not columns or said.time != "shift" or said.per_time:
        return False
    rows = layout.grid.below(layout.heading_row).values()
    return all(one <= 3 for cells in rows for one in values_of(cells.get(columns[0])).values())


def figure_columns(layout: Layout, length: str | None) -> dict[str, int]:
    """Columns that answer a conversion's question for each row, such as 'Hours per shift'."""
    found = {}
    for column in sorted(layout.skipped):
        said = parse_unit(shown(layout.headings.get(column)))
        if said.time == "hour" and said.per_time in ("shift", "day"):
            found[hours_question(said.per_time)] = column
        elif said.time == "day" and said.per_time in (None, length):
            found[days_question(length)] = column
    return found if fields.CAPACITY.label in layout.columns else {}


def _bare_unit(column: Field, heading: str) -> str:
    """'Shifts' and 'Minutes' are headings and units at once."""
    timed = column.unit == "hours" or column.label == fields.RATE.label
    return heading.casefold() if timed and parse_unit(heading).time else ""


def _title_unit(column: Field, texts: list[str], alone: bool = True) -> str:
    """A title over several columns gives them its scale, but no more."""
    for text in texts:
        unit, scale = unit_of(text), title_scale(text)
        if scale and parse_unit(unit).scale == 1:
            unit = f"{text[text.casefold().rfind(scale) :] if scale in text.casefold() else scale}"
        if column.label != fields.RATE.label and column.unit != "hours":
            unit = re.sub(rf"\b(?:{ADVERB})\b", "", unit).strip()  # 'Annual forecast'
        said = parse_unit(unit)
        if not alone:
            if scale and column.unit != "hours" and bool(said.money) == is_cost(column):
                return unit
        elif replace(said, mentions_time=False, per_amount=None) != Unit():
            return unit
    return ""


def _cycle_unit(unit: str, layout: Layout) -> str:
    said = parse_unit(unit)
    if with_cycle_hours(layout) is not layout:
        return "hours per unit"
    if said.per_amount or said.per_time or said.per_scale != 1:
        return unit
    return f"{said.time or 'second'}s per unit"


def with_cycle_hours(layout: Layout) -> Layout:
    """Cycle times that are formatted as durations, such as 00:00:45, as numbers of hours."""
    if layout.sheet.period_field and layout.sheet.period_field.label == fields.RATE.label:
        columns = set(layout.headings) - layout.used
    else:
        columns = set(layout.columns.get(fields.RATE.label, ()))
    found = {
        (row, at): hours
        for row, cells in (layout.grid.below(layout.heading_row).items() if columns else ())
        for at in columns.intersection(cells)
        if isinstance(cells[at], time | timedelta) or shown(cells[at]).count(":") == 2
        if (hours := hours_in(cells[at])) is not None
    }
    if not found:
        return layout
    rows = {
        row: {at: found.get((row, at), raw) for at, raw in cells.items()}
        for row, cells in layout.grid.rows.items()
    }
    grid: Grid = replace(layout.grid, rows=rows)
    return replace(layout, grid=grid)


def counted_in(layout: Layout, mapping: ImportMapping) -> set[str]:
    """The amounts that the sheet says it counts its products in."""
    units = column_units(layout, mapping)
    amounts = {
        parse_unit(units[one.label]).amount for one in figures_of(layout) if not is_cost(one)
    }
    listed = {unit for *_, unit in stated.measures(layout)}
    return listed or {one for one in amounts if one and one != "units"}


def product_units(layout: Layout, setting: Setting, known: Mapping[str, str]) -> dict[str, str]:
    """The unit to count each product in that is `known`, or that a column of units names.

    That is the one `known` for it; else the project's, if that is of its kind; else its most usual.
    """
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for _, product, text, _ in stated.measures(layout):
        counts[product][text] += 1
    units = dict(known)
    for product, texts in counts.items():
        usual = texts.most_common(1)[0][0]
        amount = stated.measure_named(usual)
        # Of pieces and dozens, the figures are kept in pieces.
        kin = (text for text in texts if convertible(stated.measure_named(text), amount))
        usual = min(kin, key=lambda text: size_of(stated.measure_named(text)), default=usual)
        foreign = (
            convertible(amount, setting.amount) and stated.measure_named(usual) != setting.amount
        )
        units[product] = known.get(product) or (setting.amount if foreign else usual)
    return units
