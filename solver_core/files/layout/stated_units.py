"""Finds the units that a sheet states: in headings, in a row under them, and in a column."""

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile

from solver_core.domain.problems import Problem
from solver_core.files.formats.grid import Cells, is_words, shown, values_of
from solver_core.files.layout.cells import hours_in, parse_cell
from solver_core.files.layout.columns import Layout
from solver_core.files.parsing.headings import Vocabulary, unit_of
from solver_core.files.parsing.unit_words import (
    AMOUNTS,
    CLOCK,
    Unit,
    amount_named,
    parse_unit,
    plain,
)
from solver_core.files.parsing.units import (
    Stated,
    UnitProblem,
    heading_fault,
    scale_fault,
    time_base,
    title_fault,
)
from solver_core.tables import fields
from solver_core.tables.fields import Field

_MEASURE = re.compile(
    r"(?:base |sales |order |stock )?(?:units?|u\.?o\.?m\.?)|unit of measure(?:ment)?|u\.?/?d?m\.?"
    r"|(?:mengen)?einheit|me|bme|un|und|unid\.?|(?:unidade?|unite|unita)(?: d[ei] m\w+)?"
)
# fmt: off
CYCLE_TIME = Vocabulary({"Cycle time": (
    "cycle", "takt", "takt time", "run time", "processing time", "unit time", "time per unit",
    "time per piece", "standard time", "machine time", "zykluszeit", "taktzeit", "stückzeit",
    "bearbeitungszeit", "ciclo", "tempo de ciclo", "tempos de ciclo", "tempo padrão",
    "tempo unitário", "tempo de processamento", "tiempo de ciclo", "tiempos de ciclo",
    "tiempo estándar", "tiempo unitario", "temps de cycle", "temps unitaire", "temps opératoire",
    "tempi ciclo", "tempo di lavorazione", "cycle times")})
# fmt: on


def stated_units(layout: Layout) -> dict[str, str]:
    """Each field's unit, by label. Cells such as 1:30 say that it is hours."""
    under = _row_of_units(layout)
    by_label = {one.label: one for one in layout.sheet.fields}
    units = {}
    for label, (column, *_) in layout.columns.items():
        unit = unit_of(shown(layout.headings.get(column))) or under.get(column, "")
        field = by_label[label]
        if field.unit == "hours" and not time_base(field, unit) and _has_durations(layout, column):
            unit = f"h:mm {unit}".strip()
        units[label] = unit
    return units


def _has_durations(layout: Layout, column: int) -> bool:
    rows = layout.grid.below(layout.heading_row).values()
    return any(hours_in(cells.get(column)) is not None for cells in rows)


def _row_of_units(layout: Layout) -> dict[int, str]:
    cells = layout.grid.rows.get(layout.heading_row + 1, {})
    figures = {
        layout.columns[one.label][0]
        for one in layout.sheet.fields
        if one.kind != "name" and one.label in layout.columns
    }
    texts = {at: shown(raw).casefold() for at, raw in cells.items() if is_words(raw)}
    if any(any(values_of(raw).values()) for at, raw in cells.items() if at in figures):
        return {}
    return {at: text for at, text in texts.items() if at in figures and parse_unit(text) != Unit()}


def measure_column(layout: Layout) -> int | None:
    """The column that gives each row's unit of measure."""
    for column, heading in layout.headings.items():
        if _MEASURE.fullmatch(plain(shown(heading)).strip()):
            rows = layout.grid.below(layout.heading_row).values()
            texts = {raw for cells in rows if isinstance(raw := cells.get(column), str)}
            # 'Unit' may also be a site or a department.
            if any(amount_named(text) or parse_unit(text) != Unit() for text in texts):
                return column
    return None


def all_stated(layout: Layout) -> list[Stated]:
    """The units to compare with those of the other sheets."""
    units, row = stated_units(layout), max(layout.heading_row, 0)
    stated = [
        Stated(one, unit, layout.grid.place(row, layout.columns[one.label][0]))
        for one in layout.sheet.fields
        if one.kind in ("number", "count") and (unit := units.get(one.label))
    ]
    across = layout.sheet.period_field
    if across and across.unit == "units" and (unit := units.get(fields.PRODUCT.label)):
        stated.append(Stated(across, unit, layout.place(layout.columns[fields.PRODUCT.label][0])))
    return [*stated, *row_units(layout)]


def row_units(layout: Layout) -> Iterator[Stated]:
    """Units that differ from row to row: 'pcs/day' under Unit, 'Capacity (shifts)' under Field."""
    rows = layout.grid.below(layout.heading_row)
    seen: dict[tuple[Field, str], str] = {}
    if fields.FIELD.label in layout.columns:
        column = layout.columns[fields.FIELD.label][0]
        for row, cells in rows.items():
            text = shown(cells.get(column))
            found = fields.BY_PERIOD_FIELDS.get(str(parse_cell(text, fields.FIELD)))
            if found and found[1].kind == "number" and (unit := unit_of(text)):
                seen.setdefault((found[1], unit), layout.grid.place(row, column))
    elif (field := timed_field(layout)) and (measure := measure_column(layout)) is not None:
        for row, cells in rows.items():
            if time_base(field, unit := shown(cells.get(measure)).casefold()):
                seen.setdefault((field, unit), layout.grid.place(row, measure))
    return (Stated(field, unit, place) for (field, unit), place in seen.items())


def timed_field(layout: Layout) -> Field | None:
    """The field that a unit of time in the column of units is for."""
    return next(
        (one for one in (fields.RATE, fields.CAPACITY) if one.label in layout.columns), None
    )


def unit_faults(layout: Layout) -> list[Problem]:
    """Every unit on the sheet that its field cannot count in, whatever other sheets say."""
    grid, units = layout.grid, stated_units(layout)
    faults = {grid.name: scale_fault(unit_of(grid.name))}
    for row, cells in takewhile(lambda line: line[0] < layout.heading_row, grid.rows.items()):
        faults |= {grid.place(row, at): title_fault(shown(title)) for at, title in cells.items()}
    for one in layout.sheet.fields:
        if unit := units.get(one.label):
            column = layout.columns[one.label][0]
            fault = (
                heading_fault(one, unit) if one.kind in ("number", "count") else scale_fault(unit)
            )
            base = time_base(one, unit)
            if (
                one.unit == "hours"
                and base not in (None, "hour")
                and _has_durations(layout, column)
            ):
                fault = f"{one.label} is in {base}s, but has cells such as 1:30, which are hours "
                fault += "and minutes. Type plain numbers, or change the heading to hours."
            faults[grid.place(max(layout.heading_row, 0), column)] = fault
    faults |= {one.place: heading_fault(one.field, one.unit) for one in row_units(layout)}
    found = [UnitProblem(fault, where) for where, fault in faults.items() if fault]
    return [*found, *_rate_in_disguise(layout), *two_units([layout])]


def is_cycle_time(heading: str) -> bool:
    said = parse_unit(unit_of(heading))
    return bool(CYCLE_TIME.find(heading) or (said.time in CLOCK and said.per_amount))


def is_speed(heading: str) -> bool:
    said = parse_unit(unit_of(heading) or heading)
    return bool(said.amount and said.per_time and not said.money)


def _rate_in_disguise(layout: Layout) -> Iterator[Problem]:
    """Without a Rate, a machine makes 1 an hour. That is not meant beside a cycle time."""
    if fields.RATE not in layout.sheet.fields or fields.RATE.label in layout.columns:
        return
    for column, raw in layout.headings.items():
        heading = shown(raw)
        if column in layout.used | layout.skipped:
            continue
        if is_cycle_time(heading):
            time = parse_unit(unit_of(heading)).time
            top = {"second": "3600", "minute": "60", "hour": "1"}.get(time or "")
            how = f"{top} ÷ these values" if top else "3600 ÷ the seconds that one unit takes"
            message = f"There is no column Rate, and '{heading}' is the time for one unit. Add "
            message += f"Rate, the units per hour: {how}. The import assistant can convert it."
            yield UnitProblem(message, layout.place(column))
        elif is_speed(heading):
            message = f"There is no column Rate, but '{heading}' looks like it. Give the units per "
            yield UnitProblem(message + "hour under the heading Rate.", layout.place(column))


def measures(layout: Layout) -> Iterator[tuple[int, str, str, str]]:
    """The row, product, unit as written and unit as understood, of each row that gives one."""
    column = measure_column(layout)
    named = layout.columns.get(fields.PRODUCT.label)
    # In a bill of materials the unit is the component's.
    if column is None or not named or fields.COMPONENT.label in layout.columns:
        return
    for row, cells in layout.grid.below(layout.heading_row).items():
        product, text = _name(cells, named), shown(cells.get(column)).strip()
        said = parse_unit(text)
        if product and text and not (said.time or said.per_time or said.money or values_of(text)):
            yield row, product, text, measure_named(text)


def first_measures(layout: Layout) -> dict[str, tuple[str, str]]:
    """Each product's first unit, as written, and its cell."""
    column, found = measure_column(layout) or 0, reversed(list(measures(layout)))
    return {product: (text, layout.grid.place(row, column)) for row, product, text, _ in found}


def measure_named(text: str) -> str:
    """One spelling for 'PC' and 'pieces', or for 'Roll' and 'rolls'."""
    return text if text in AMOUNTS else amount_named(text) or plain(text).rstrip(".s")


def _name(cells: Cells, columns: Iterable[int]) -> str:
    return " ".join(shown(cells[column]).strip() for column in columns if column in cells)


def two_units(layouts: Iterable[Layout], across: bool = False) -> Iterator[Problem]:
    """5 dozen must not be read as 5 beside the same product's pieces.

    Comparing `across` sheets, only a product's first row on each counts.
    """
    first: dict[str, tuple[str, str, str]] = {}
    for layout in layouts:
        column, seen = measure_column(layout) or 0, set()
        for row, product, text, unit in measures(layout):
            place, key = layout.grid.place(row, column), (product, "" if across else unit)
            earlier = first.setdefault(product, (unit, text, place))
            if earlier[0] != unit and key not in seen:
                message = f"'{product}' is counted in {text} here, but in {earlier[1]} at "
                yield UnitProblem(message + f"{earlier[2]}. Give one product in one unit.", place)
            seen.add(key)
