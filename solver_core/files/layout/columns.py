"""Finds a table on a sheet: its heading row, and what each column holds."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, islice, takewhile

from solver_core.domain.problems import Problem
from solver_core.files.formats.grid import Cells, Grid, Repeated, is_words, shown, values_of
from solver_core.files.parsing.headings import field_vocabulary, fold, is_note, is_remark_heading
from solver_core.files.parsing.periods import periods_stamp
from solver_core.tables import fields
from solver_core.tables.calendar.reading import interpretations
from solver_core.tables.editable import Tables
from solver_core.tables.edits import names_in
from solver_core.tables.fields import HOMES, PERIOD, Field, Sheet

HEADING_ROWS = 100  # how many filled rows may stand above the headings
_YEAR_HEADINGS = [
    "year",
    "years",
    "fiscalyear",
    "fy",
    "jahr",
    "jahre",
    "geschaeftsjahr",
    "ano",
    "año",
    "année",
    "anno",
    "jaar",
]
Known = Mapping[str, Collection[str]]  # the names in use, under "Product" and "Machine"


@dataclass(frozen=True)
class Layout:
    """`columns` is by field label. A name may be joined from several columns."""

    sheet: Sheet
    grid: Grid
    heading_row: int
    columns: dict[str, tuple[int, ...]]
    problems: list[Problem] = field(default_factory=list)
    skipped: frozenset[int] = frozenset()  # columns that the planner has left out

    @property
    def headings(self) -> Cells:
        return self.grid.rows.get(self.heading_row, {})

    @property
    def used(self) -> set[int]:
        return {column for columns in self.columns.values() for column in columns}

    @property
    def is_verbatim(self) -> bool:
        """Whether the other headings are still the periods that an export wrote."""
        taken = self.used | self.skipped
        labels = [shown(raw) for at, raw in sorted(self.headings.items()) if at not in taken]
        return self.grid.stamp == periods_stamp(labels)

    def place(self, column: int) -> str:
        return self.grid.place(self.heading_row, column)


def key_fields(sheet: Sheet) -> list[Field]:
    """The columns without which a table cannot be recognised."""
    return [one for one in sheet.fields if one.required == fields.BOTH]


def names_of(tables: Tables) -> dict[str, set[str]]:
    return {label: set(names_in(tables, sheet)) for label, sheet in HOMES.items()}


def as_list(sheet: Sheet, *more: Field) -> Sheet:
    """The long form of a table with periods: one row per value."""
    assert sheet.period_field is not None
    value = replace(sheet.period_field, required=())
    if sheet in (fields.DEMAND_LOW, fields.DEMAND_HIGH):
        value = replace(value, synonyms=(*value.synonyms, "demand", "quantity", "qty", "menge"))
    value = replace(value, synonyms=(*value.synonyms, "value", "wert"))
    return replace(sheet, fields=(*sheet.fields, PERIOD, value, *more), period_field=None)


def find_layout(sheet: Sheet, grid: Grid, known: Known) -> Layout | None:
    """For a table with periods the layout's sheet is `as_list(sheet)` if it has that form."""
    if sheet is fields.SETTINGS:
        return _settings_layout(grid)
    if sheet.period_field is None:
        upright = by_headings(sheet, grid)
        if upright and len(upright.columns) > len(key_fields(sheet)):
            return upright
        flipped = by_headings(sheet, grid.transposed())
        if upright and flipped and _has_names(flipped) and not _has_names(upright):
            return flipped
        return (
            _wider(upright, flipped) if upright or (flipped and len(flipped.columns) > 1) else None
        )
    bands = (fields.DEMAND_LOW.period_field, fields.DEMAND_HIGH.period_field)
    long_form = as_list(sheet, *(one for one in bands if one and sheet is fields.DEMAND))
    listed = by_headings(long_form, grid)
    if listed and sheet.period_field.label in listed.columns:
        return with_years(listed)
    products = known.get(fields.PRODUCT.label, ())
    upright = by_headings(sheet, grid)
    if sheet.fields != (fields.PRODUCT,):
        return _wider(upright, by_headings(sheet, grid.transposed()))
    if upright and _names_below(upright, products):
        return upright
    return _by_products(sheet, grid, products) or upright


def with_years(layout: Layout) -> Layout:
    """In a list, a column of several years belongs to the months or weeks beside it."""
    if len(layout.columns.get(PERIOD.label, ())) != 1:
        return layout
    (period,) = layout.columns[PERIOD.label]
    for column, heading in layout.headings.items():
        if fold(shown(heading)) in _YEAR_HEADINGS and column != period:
            rows = layout.grid.below(layout.heading_row).values()
            years = {shown(cells[column]) for cells in rows if column in cells and period in cells}
            labels = list({shown(cells.get(period)) for cells in rows})
            dated = any(one and one.year for one in interpretations(labels)[0])
            if len(years) > 1 and not dated:
                return replace(layout, columns=layout.columns | {PERIOD.label: (period, column)})
    return layout


def _has_names(layout: Layout) -> bool:
    column = min(layout.used)
    names = (shown(cells.get(column)) for cells in layout.grid.below(layout.heading_row).values())
    return any(name and not is_note(name) for name in names)


def _wider(upright: Layout | None, flipped: Layout | None) -> Layout | None:
    if not upright or not flipped:
        return upright or flipped
    return flipped if len(flipped.columns) > len(upright.columns) else upright


def _head(grid: Grid) -> Iterator[tuple[int, Cells]]:
    return islice(grid.rows.items(), HEADING_ROWS)


def by_headings(sheet: Sheet, grid: Grid) -> Layout | None:
    """The row that names the most fields, the key fields among them."""
    keys = {one.label for one in key_fields(sheet)}
    best, best_score = None, (0, False)
    for row, cells in _head(grid):
        layout = layout_at(sheet, grid, row)
        score = (len(layout.columns), len(cells) > 1)  # a lone 'Product' may be the title
        if keys <= set(layout.columns) and (
            score > best_score or (best and score == best_score and _gives_way(best, row))
        ):
            best, best_score = layout, score
    if best:
        best.problems.extend(_second_table(best))
    return best


def _gives_way(layout: Layout, row: int) -> bool:
    """Whether the headings are in this later row, which names as many fields."""
    rows = layout.grid.rows
    if row == layout.heading_row + 1:
        # Headings merged over two rows repeat in the lower one, which has the periods.
        merged = all(isinstance(rows[row].get(column), Repeated) for column in layout.used)
        return merged and layout.sheet.period_field is not None
    # A report's filter, such as 'Product | all', has no figures under it.
    between = (cells for at, cells in _head(layout.grid) if layout.heading_row < at < row)
    figures = any(values_of(raw) for cells in between for raw in cells.values())
    return row - 1 not in rows and len(rows[row]) > len(layout.headings) and not figures


def _second_table(layout: Layout) -> Iterator[Problem]:
    """After a blank column and a column of other names, a known heading may not be ours."""
    headings, used = layout.headings, layout.used
    keys = {layout.columns[one.label][0] for one in key_fields(layout.sheet)}
    for start in (
        at for at in headings if at > max(keys, default=max(headings)) and at - 1 not in headings
    ):
        block = takewhile(headings.__contains__, count(start))
        ours = [column for column in block if column in used]
        if ours and start not in used and not is_remark_heading(shown(headings[start])):
            rows = layout.grid.below(layout.heading_row).values()
            names = [cells[start] for cells in rows if start in cells]
            if names and all(map(is_words, names)):
                message = f"'{shown(headings[ours[0]])}' may belong to a second table, of "
                message += f"'{shown(headings[start])}'. Move that table to another sheet, or "
                yield Problem(message + "delete the blank before it.", layout.place(ours[0]))


def layout_at(sheet: Sheet, grid: Grid, row: int) -> Layout:
    """The fields that this row's cells name. Of two for one field, the closer spelling wins."""
    vocabulary = field_vocabulary(sheet.fields)
    candidates: dict[str, list[tuple[int, int]]] = defaultdict(list)
    cells = grid.rows.get(row, {})
    for column, raw in cells.items():
        if isinstance(raw, str) and not raw.isdigit() and (found := vocabulary.find(raw)):
            candidates[found[0]].append((found[1], column))
    layout = Layout(sheet, grid, row, {})
    for label, ranked in candidates.items():
        (rank, column), *others = sorted(ranked)
        layout.columns[label] = (column,)
        for other in (other for other_rank, other in others if other_rank == rank):
            message = f"'{cells[other]}' and '{cells[column]}' at {layout.place(column)} both "
            message += f"mean {label}. Rename or remove one of them."
            layout.problems.append(Problem(message, layout.place(other)))
    return layout


def _names_below(layout: Layout, products: Collection[str]) -> bool:
    (column,) = layout.columns[fields.PRODUCT.label]
    rows = layout.grid.below(layout.heading_row).values()
    # A footnote that is also under Products is no sign of them.
    named = (cells for cells in rows if shown(cells.get(column)) in products)
    return any(values_of(raw) for cells in named for at, raw in cells.items() if at != column)


def _by_products(sheet: Sheet, grid: Grid, products: Collection[str]) -> Layout | None:
    """A grid that is transposed, or whose corner does not say 'Product'."""
    flipped = grid.transposed()
    if corner := by_headings(replace(sheet, fields=(PERIOD,)), flipped):
        layout = Layout(sheet, flipped, corner.heading_row, {"Product": corner.columns["Period"]})
        if _names_below(layout, products):
            return layout
    found = []
    for turned, lines in ((grid, flipped), (flipped, grid)):
        for column, cells in _head(lines):
            names = {row: shown(raw) for row, raw in cells.items() if shown(raw) in products}
            # A row of quantities may hold a number that is also some product's code.
            if 2 * len(set(names.values())) >= len(cells) - 3 and names:
                first = min(names)
                above = [
                    row for row, line in turned.rows.items() if row < first and set(line) - {column}
                ]
                if above:
                    layout = Layout(sheet, turned, above[-1], {"Product": (column,)})
                    found.append((len(set(names.values())), layout))
    found.sort(key=lambda pair: -pair[0])
    if not found or (len(found) > 1 and found[0][0] == found[1][0]):
        return None
    layout = found[0][1]
    # The row above the first known product may be a misspelt product and not the headings.
    (column,) = layout.columns["Product"]
    higher = layout.grid.rows.get(layout.heading_row - 1, {})
    while column in layout.headings and len(higher) >= len(layout.headings) - 1 > 1:
        layout = replace(layout, heading_row=layout.heading_row - 1)
        higher = layout.grid.rows.get(layout.heading_row - 1, {})
    return layout


def _settings_layout(grid: Grid) -> Layout | None:
    """Settings may also stand side by side, or have no headings."""
    vocabulary = field_vocabulary(fields.SETTING_FIELDS)
    for turned in (grid, grid.transposed()):
        layout = by_headings(fields.SETTINGS, turned)
        if layout and len(layout.columns) == 2:
            return layout
    options = []
    for turned in (grid, grid.transposed()):
        spots = [
            (row, column)
            for row, cells in _head(turned)
            for column, raw in cells.items()
            if vocabulary.find(raw)
            and column + 1 in cells
            and not vocabulary.find(cells[column + 1])
        ]
        for column, found in Counter(column for _, column in spots).most_common(1):
            top = min(row for row, other in spots if other == column)
            # A misspelt setting above the first known one must not pass for a title.
            while {column, column + 1} <= set(turned.rows.get(top - 1, {})) and fold(
                shown(turned.rows[top - 1][column + 1])
            ) not in ("value", "wert"):
                top -= 1
            columns: dict[str, tuple[int, ...]] = {"Setting": (column,), "Value": (column + 1,)}
            options.append((found, Layout(fields.SETTINGS, turned, top - 1, columns)))
    return max(options, key=lambda option: option[0])[1] if options else None
