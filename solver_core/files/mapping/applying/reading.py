"""Reads a mapped sheet: in Lotwise's units, with periods across, and still under its own names."""

from dataclasses import dataclass, replace

from solver_core.domain.listing import name_list
from solver_core.domain.problems import InputError, Problem
from solver_core.files.aliased import any_name, name_columns
from solver_core.files.formats.grid import Cells, Grid, shown
from solver_core.files.layout.columns import Layout, names_of, with_years
from solver_core.files.layout.long_list import pivoted
from solver_core.files.layout.periods.one_period import for_period
from solver_core.files.layout.table import HEADING, Table, read_table
from solver_core.files.layout.table_checks import checked
from solver_core.files.mapping.applying.orders import summed
from solver_core.files.mapping.import_mapping import ImportMapping, column_names
from solver_core.files.mapping.units.converting import Measured, converted
from solver_core.files.mapping.units.factors import Setting
from solver_core.files.mapping.units.stating import product_units, with_cycle_hours
from solver_core.files.parsing.headings import fold
from solver_core.files.product_units import units_by_name
from solver_core.tables.aliases import NO_ALIASES, Aliases
from solver_core.tables.calendar.matching import grain
from solver_core.tables.calendar.reading import dated
from solver_core.tables.editable import Tables, setup_rule_of
from solver_core.tables.fields import Sheet


@dataclass(frozen=True)
class Read:
    """A matrix has become a list of its two names and the value."""

    mapping: ImportMapping
    layout: Layout
    table: Table
    measured: list[Measured]
    product_units: dict[str, str]  # what each product's figures now count, if a column says

    @property
    def names(self) -> dict[str, list[str]]:
        """The products and machines that the sheet names, in its own order."""
        found: dict[str, dict[str, None]] = {}
        for column, label in name_columns(self.table.sheet).items():
            cells = (row[column] for row in self.table.rows)
            found.setdefault(label, {}).update((one, None) for one in cells if isinstance(one, str))
        return {label: list(names) for label, names in found.items() if names}


def misfit(mapping: ImportMapping, place: str) -> Problem:
    headings = name_list([f"'{name}'" for names in mapping.columns.values() for name in names])
    message = f"The saved import of {mapping.table} needs one sheet with the headings {headings}, "
    return Problem(message + f"as '{mapping.sheet}' had. Use the import assistant.", place)


def read_mapped(
    tables: Tables,
    mapping: ImportMapping,
    grid: Grid,
    aliases: Aliases = NO_ALIASES,
    period: str = "",
) -> Read:
    """Raises InputError if the mapping does not fit at all. Actuals are read for a `period`."""
    if absent := [one.label for one in mapping.needed if not mapping.columns.get(one.label)]:
        raise InputError(f"Choose the column for {name_list(absent)}.")
    layout = mapping.locate(grid)
    if layout is None:
        raise InputError([misfit(mapping, grid.name)])
    known = {label: own for label, own in any_name(names_of(tables), aliases).items() if own}
    layout, wide = with_years(_only_rows(layout, mapping)), mapping.content.wide
    if period and not wide:
        layout = for_period(layout, period, tables.periods)
    across = mapping.form != "matrix"
    table = read_table(with_cycle_hours(layout), known, mapping.decimal, periods_across=across)
    if not table.rows and not table.problems:
        raise InputError([Problem("There are no rows under these headings.", grid.name)])
    length = grain(tables.periods or (table.periods if across else ()))
    setting = Setting(length, setup_rule_of(tables).whole_periods, mapping.amount, mapping.figures)
    units = product_units(layout, setting, units_by_name(tables, aliases))
    table, measured = converted(table, layout, mapping, setting, units)
    if mapping.form == "matrix":
        table = _listed(table, mapping)
    elif wide and wide.period_field:
        if mapping.form == "orders":
            lines = checked(table, {}, 0)
            table = summed(lines, wide, mapping.bucket, mapping.day_first, tables.periods)
        elif mapping.form == "rows":
            table = pivoted(table, wide, wide.period_field.label)
        if mapping.day_first is not None:
            table = replace(table, periods=dated(table.periods, mapping.day_first))
    return Read(mapping, layout, table, measured, units)


def _only_rows(layout: Layout, mapping: ImportMapping) -> Layout:
    """Those with the chosen text. A product's name may stand in the first of its rows only."""
    if not mapping.only:
        return layout
    heading, wanted = mapping.only
    names = column_names(layout.grid, layout.heading_row)
    column = next((at for at, name in names.items() if fold(name) == fold(heading)), None)
    if column is None:
        raise InputError([misfit(mapping, layout.grid.name)])
    rows = {row: cells for row, cells in layout.grid.rows.items() if row <= layout.heading_row}
    keys, above = layout.columns.get(layout.sheet.fields[0].label, ()), Cells()
    for row, cells in layout.grid.below(layout.heading_row).items():
        above = {at: cells[at] for at in keys if at in cells} or above
        if fold(shown(cells.get(column))) == fold(wanted):
            rows[row] = dict(sorted((above | cells).items()))
    return replace(layout, grid=replace(layout.grid, rows=rows), skipped=layout.skipped | {column})


def _listed(matrix: Table, mapping: ImportMapping) -> Table:
    """Each cell of a matrix as a row, so that the names across are checked like any others."""
    assert matrix.sheet.period_field
    sheet = Sheet(matrix.sheet.name, "", (*mapping.content.axes, matrix.sheet.period_field))
    count = len(matrix.periods)
    rows = [
        (row[0], name, cell)
        for row in matrix.rows
        for name, cell in zip(matrix.periods, row[1:], strict=True)
    ]

    def place(row: int, column: int) -> str:
        if row == HEADING:
            return matrix.place(HEADING, 0)
        line, across = divmod(row, count)
        return matrix.place(HEADING if column == 1 else line, 1 + across if column else 0)

    problems = list(matrix.problems)
    if not count:
        problems.append(Problem("There is no column of figures beside the names.", matrix.name))
    return replace(matrix, sheet=sheet, rows=list(rows), periods=(), place=place, problems=problems)
