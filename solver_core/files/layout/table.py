"""Reads one table's cells, and remembers where in the file each came from."""

import dataclasses
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from solver_core.domain.listing import name_list
from solver_core.domain.problems import MOST_SUGGESTIONS, Problem, did_you_mean
from solver_core.files.formats import limits
from solver_core.files.formats.grid import Cells, Percent, Raw, Unreadable, shown
from solver_core.files.layout.body import Body
from solver_core.files.layout.cells import is_no_limit, parse_cell, read_cell
from solver_core.files.layout.columns import Known, Layout
from solver_core.files.layout.page_breaks import without_page_breaks
from solver_core.files.layout.periods.heading_rows import with_one_heading_row
from solver_core.files.layout.stated_units import (
    all_stated,
    first_measures,
    stated_units,
    unit_faults,
)
from solver_core.files.parsing.headings import unit_of
from solver_core.files.parsing.numerals import is_dash, marks_shown, pasted_mark
from solver_core.files.parsing.units import Stated
from solver_core.tables import fields
from solver_core.tables.calendar.matching import holders, match_periods, stretched
from solver_core.tables.calendar.order import order_periods
from solver_core.tables.editable import Cell, Row, field_at
from solver_core.tables.fields import Field, Sheet

HEADING = -1
EVERY = ("all", "any", "alle", "*")


@dataclass(frozen=True)
class Table:
    """Rows as in `Tables`. `place(row, column)` is empty for a column that the file lacks."""

    sheet: Sheet
    name: str
    rows: list[Row]
    periods: tuple[str, ...]
    place: Callable[[int, int], str]
    problems: list[Problem]
    units: dict[str, str]  # what each field's heading says about its unit
    verbatim: bool = False  # the periods are those of an export
    stated: tuple[Stated, ...] = ()  # the units to compare with those of other tables
    # What a column of units says of each product, and where.
    measures: Mapping[str, tuple[str, str]] = dataclasses.field(default_factory=dict)
    listed: bool = False  # the periods come from the lines of a list, and not from headings
    doubtful: bool = False  # the sheet may be the workbook's own, and not meant for Lotwise

    def period_place(self, index: int) -> str:
        return self.place(HEADING, len(self.sheet.fields) + index)

    def with_periods(self, periods: Sequence[str], sources: Sequence[int | None]) -> "Table":
        """Period `i` takes the cells of the present period `sources[i]`."""
        width = len(self.sheet.fields)
        picks = [*range(width), *(None if one is None else width + one for one in sources)]
        rows = [tuple(None if pick is None else row[pick] for pick in picks) for row in self.rows]

        def place(row: int, column: int) -> str:
            return "" if (pick := picks[column]) is None else self.place(row, pick)

        return replace(self, rows=rows, periods=tuple(periods), place=place)

    def in_time_order(self, silently: bool = False) -> "Table":
        """Moving a column gets a warning, unless it is done `silently`."""
        if self.verbatim:
            return self
        order = order_periods(self.periods)
        problems = list(self.problems)
        if order.doubt:
            problems.append(
                Problem(order.doubt, self.period_place(order.doubted), warning=order.warning)
            )
        for index, label in enumerate(self.periods):
            if not order.doubt and label in self.periods[:index]:
                message = f"The period '{label}' stands twice. Give each period a label of its own."
                problems.append(Problem(message, self.period_place(index)))
        labels = [self.periods[index] for index in order.indices]
        moved = [index for at, index in enumerate(order.indices) if index != at]
        if moved and not (self.listed or silently) and (order.warning or not order.doubt):
            message = "The periods are planned in the order of time, not as they stand: "
            message += f"{name_list(labels)}."
            problems.append(Problem(message, self.period_place(moved[0]), warning=True))
        return replace(self.with_periods(labels, order.indices), problems=problems)

    def aligned(self, periods: Sequence[str], home: str) -> "Table":
        """The same table over `periods`, which are those of the table called `home`."""
        problems = list(self.problems)
        sources: dict[str, int] = {}
        width = len(self.sheet.fields)
        for index, message in stretched(self.periods, periods).items():
            problems.append(Problem(message, self.period_place(index), warning=True))
        inside = holders(self.periods, periods)
        for index, match in enumerate(match_periods(self.periods, periods)):
            label, place = self.periods[index], self.period_place(index)
            if match is None:
                hint = did_you_mean(label, periods) if len(problems) < MOST_SUGGESTIONS else ""
                hint = f" It falls inside '{inside[index]}'." if inside[index] else hint
                message = f"'{label}' is not clearly one of the periods of {home}.{hint} "
                empty = all(row[width + index] is None for row in self.rows)
                problems.append(
                    Problem(message + "Label it as there, or remove it.", place, warning=empty)
                )
            elif sources.setdefault(match, index) != index and periods.count(match) == 1:
                problems.append(Problem(f"The period '{match}' stands twice. Keep one.", place))
        table = self.with_periods(periods, [sources.get(period) for period in periods])
        return replace(table, problems=problems)


def read_table(
    layout: Layout, known: Known, decimal: str | None = None, periods_across: bool = True
) -> Table:
    """`decimal` is the mark that the user confirmed, if any."""
    layout = without_page_breaks(layout)
    if layout.sheet.period_field and periods_across and not layout.is_verbatim:
        layout = with_one_heading_row(layout)
    sheet, grid = layout.sheet, layout.grid
    body = Body(layout, known, periods_across)
    limits.check_periods(len(body.rows), len(body.across), grid.name)
    lines = [layout.heading_row, *body.rows]
    sources = [layout.columns.get(one.label, ()) for one in sheet.fields]
    sources += [(column,) for column in body.across]

    def place(row: int, column: int) -> str:
        return grid.place(max(lines[row + 1], 0), sources[column][0]) if sources[column] else ""

    named = sources[: len(sheet.fields)]
    raws = [
        [*(_joined(cells, columns) for columns in named), *map(cells.get, body.across)]
        for cells in body.rows.values()
    ]
    units = stated_units(layout)
    problems = [*grid.remarks, *layout.problems, *body.problems]
    table = Table(
        sheet, grid.name, [], tuple(body.across.values()), place, problems, units, body.verbatim
    )
    _Parser(table, layout, known, raws, decimal).fill()
    problems += unit_faults(layout)
    return replace(table, stated=tuple(all_stated(layout)), measures=first_measures(layout))


def _joined(cells: Cells, columns: tuple[int, ...]) -> Raw | None:
    parts = [cells[column] for column in columns if column in cells]
    if len(parts) < 2:
        return parts[0] if parts else None
    unreadable = (part for part in parts if type(part) is Unreadable)
    return next(unreadable, None) or " ".join(map(shown, parts))


class _Parser:
    """Fills a table's rows. The cells of a field settle their decimal mark together."""

    def __init__(
        self,
        table: Table,
        layout: Layout,
        known: Known,
        raws: list[list[Raw | None]],
        decimal: str | None,
    ) -> None:
        self.table, self.known, self.raws = table, known, raws
        self.sheet, self.plain_text = table.sheet, layout.grid.plain_text
        self.width = len(self.sheet.fields)
        texts: dict[int, set[str]] = defaultdict(set)
        numeric = [one.kind not in ("name", "choice") for one in self.sheet.fields] + [True]
        for row in raws:
            for column, raw in enumerate(row):
                if isinstance(raw, str) and numeric[group := min(column, self.width)]:
                    texts[group].add(raw)
        everything = set().union(*texts.values()) if layout.grid.plain_text else set()
        shared = marks_shown(everything)
        self.marks = {
            group: decimal
            or (
                next(iter(shared))
                if len(shared) == 1
                else pasted_mark(own, None if shared else layout.grid.usual_decimal)
            )
            for group, own in texts.items()
        }
        self.codes = {label: by_number(names) for label, names in known.items()}

    def fill(self) -> None:
        names_field = self.sheet.fields[0].kind == "choice"
        for index, raws in enumerate(self.raws):
            first = (parse_cell(shown(raws[0]), self.sheet.fields[0]) if names_field else None,)
            row: list[Cell] = []
            for column, raw in enumerate(raws):
                if column <= self.width:
                    field = self._field(first, column)
                    plain = field.kind == "number"
                if raw is None or (plain and type(raw) is float and math.isfinite(raw)):
                    row.append(raw)
                else:
                    row.append(self._cell(index, column, raw, field))
            self.table.rows.append(tuple(row))

    def _field(self, first: Row, column: int) -> Field:
        listed = self.sheet.name == fields.BY_PERIOD.name and column == self.width - 1
        if listed and self.sheet.period_field is None:
            return field_at(fields.BY_PERIOD, first, column)
        return field_at(self.sheet, first, column)

    def _cell(self, row: int, column: int, raw: Raw, field: Field) -> Cell:
        if field is fields.VALUE and not isinstance(raw, Unreadable):
            return raw if type(raw) is float else shown(raw)
        cell, fault = read_cell(raw, field, self.marks.get(min(column, self.width)))
        warning = False
        if isinstance(raw, str) and field.kind == "number" and is_dash(raw):
            cell, fault, warning = self._dash(row, column, field) or (cell, fault, False)
        elif field.kind == "name" and isinstance(cell, str):
            cell = self._name(cell, raw, field)
        elif isinstance(cell, str):
            unlimited = field.default == math.inf and self.sheet.name != fields.BY_PERIOD.name
            if unlimited and is_no_limit(cell):
                return None
        elif cell and (isinstance(raw, Percent) or "%" in shown(raw)):
            if field.kind != "fraction":
                fault, warning = f"{field.label} is not a share, so this is read as {cell:g}.", True
        elif cell and field.kind == "fraction" and "%" in self._unit(row, column):
            cell, fault = self._percentage(cell, field)
        if fault:
            self.table.problems.append(
                Problem(fault, self.table.place(row, column), warning=warning)
            )
        return cell

    def _dash(self, row: int, column: int, field: Field) -> tuple[Cell, str, bool] | None:
        """What the rest of its row says about a dash: the cell, a fault, and if that only warns."""
        raws = self.raws[row]
        if self.sheet is fields.COSTS and field is fields.OVERTIME_UNIT_COST:
            normal = parse_cell(
                shown(raws[fields.COSTS.column(fields.UNIT_COST)]), fields.UNIT_COST
            )
            return None if normal else (0.0, "", False)
        values = raws[self.width :]
        if self.sheet is fields.BY_PERIOD and None not in values and parse_cell("-", field) == 0:
            first = values.index(raws[column]) == column - self.width
            return 0.0, "A dash is read as 0. Clear it if the base value applies." * first, True
        return None

    def _unit(self, row: int, column: int) -> str:
        if self.sheet.fields[0].kind == "choice":
            return unit_of(shown(self.raws[row][0]))
        return self.table.units.get(self.sheet.fields[column].label, "")

    @staticmethod
    def _percentage(number: float, field: Field) -> tuple[Cell, str]:
        """A bare number under a heading such as 'Uncertainty (%)'."""
        if number > field.maximum:
            return float(f"{number:.15f}e-2"), ""
        if field.default == 1 and number <= 2:  # no machine is 0.9% productive
            return number, ""
        doubt = f"Under a heading in %, {number:g} could be {number:g}% or {100 * number:g}%. "
        return f"{number:g}", doubt + "Type it with the % sign."

    def _name(self, name: str, raw: Raw, field: Field) -> str | None:
        label = fields.PRODUCT.label if field is fields.INITIAL_PRODUCT else field.label
        if name in self.known.get(label, ()) or field in fields.LABELS:
            return name
        if field.blank and (is_dash(name) or name.casefold() in (field.blank, *EVERY)):
            return None
        # Excel drops the zeros of 00123 when it takes the code for a number.
        number = isinstance(raw, float) or self.plain_text
        if number and self.sheet not in (fields.PRODUCTS, fields.MACHINES):
            return self.codes.get(label, {}).get(name, name)
        return name


def by_number(names: Iterable[str]) -> dict[str, str]:
    codes: dict[str, list[str]] = defaultdict(list)
    for name in names:
        if name.isdigit():
            codes[name.lstrip("0")].append(name)
    return {number: found[0] for number, found in codes.items() if len(found) == 1}
