"""Applies import mappings to a project's tables."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from solver_core.domain.listing import name_list
from solver_core.domain.problems import InputError, Problem
from solver_core.files.formats.grid import Grid, Page
from solver_core.files.formats.sources import open_pages
from solver_core.files.layout.columns import HEADING_ROWS, Layout, names_of, with_years
from solver_core.files.layout.history_list import oldest_first, with_history_in_order
from solver_core.files.layout.long_list import pivoted
from solver_core.files.layout.table import HEADING, Table, read_table
from solver_core.files.layout.table_checks import checked, respelled
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.orders import summed
from solver_core.files.parsing.periods import dated
from solver_core.files.read import Imported, check_tables_size, unit_problems
from solver_core.horizon.history.sheet import with_imported
from solver_core.tables import edits, fields
from solver_core.tables.calendar.joining import continues, with_labels
from solver_core.tables.editable import Cell, Row, Tables, filled_rows
from solver_core.tables.fields import HOMES, Sheet


@dataclass(frozen=True)
class _Update:
    """New cells by row key and column, and the rows to remove."""

    cells: dict[Row, dict[int, Cell]]
    removed: frozenset[Row] = frozenset()


def apply_saved(
    tables: Tables,
    saved: Iterable[Mapping[str, Any]],
    path: str | PathLike[str],
    closed: Collection[str] = (),
) -> Imported:
    """Applies each saved mapping that fits the file. The problems are the file's own."""
    problems: list[Problem] = []
    for mapping, page in fitting(saved, open_pages(path), Path(path).name):
        imported = apply_mapping(tables, mapping, page.load(None), closed)
        tables = imported.tables
        problems += imported.problems
    return Imported(tables, tuple(problems))


def fitting(
    saved: Iterable[Mapping[str, Any]], pages: Sequence[Page], file: str
) -> list[tuple[ImportMapping, Page]]:
    """The mappings made for a file of this name, digits aside; or else for these headings."""
    mappings = [ImportMapping.from_json(stored) for stored in saved]
    if not mappings:
        raise InputError("The project has no saved import. Set one up with the import assistant.")
    same_kind = [one for one in mappings if one.file_kind == replace(one, file=file).file_kind]
    found = []
    for mapping in same_kind or mappings:
        named = [page for page in pages if page.name == mapping.sheet]
        rows = None if mapping.transposed else 2 * HEADING_ROWS
        candidates = named or [page for page in pages if not page.hidden]
        fits = [page for page in candidates if mapping.locate(page.load(rows))]
        if len(fits) == 1:
            found.append((mapping, fits[0]))
        elif same_kind:
            raise InputError([_misfit(mapping, file)])
    if not found:
        raise InputError(_misfit(mapping, file) for mapping in mappings)
    if len({mapping.file_kind for mapping, _ in found}) > 1:
        files = name_list(sorted({mapping.file for mapping, _ in found}))
        message = (
            f"The imports of {files} would all fit. Name the file like the one that it follows."
        )
        raise InputError([Problem(message, file)])
    # Only the sheets of one kind of file can be left by now, and all of them must be there.
    for mapping in mappings:
        if mapping.file_kind == found[0][0].file_kind and mapping not in [one for one, _ in found]:
            raise InputError([_misfit(mapping, file)])
    return found


def _misfit(mapping: ImportMapping, place: str) -> Problem:
    headings = name_list([f"'{name}'" for names in mapping.columns.values() for name in names])
    message = f"The saved import of {mapping.table} needs one sheet with the headings {headings}, "
    return Problem(message + f"as '{mapping.sheet}' had. Use the import assistant.", place)


def apply_mapping(
    tables: Tables, mapping: ImportMapping, grid: Grid, closed: Collection[str] = ()
) -> Imported:
    """The tables with this one updated.

    Its columns that the mapping leaves out are kept, and no cell of a `closed` period is blanked.
    """
    if absent := [one.label for one in mapping.needed if not mapping.columns.get(one.label)]:
        raise InputError(f"Choose the column for {name_list(absent)}.")
    layout = mapping.locate(grid)
    if layout is None:
        raise InputError([_misfit(mapping, grid.name)])
    sheet, table = mapping.target, _read(tables, mapping, layout)
    if not table.rows and not table.problems:
        raise InputError([Problem("There are no rows under these headings.", grid.name)])
    notes: list[str] = []
    if sheet.period_field:
        if (
            mapping.replaces
            and sheet is fields.DEMAND
            and not closed
            and not continues(table.periods, tables.periods)
        ):
            notes.append(f"The periods {name_list(tables.periods)} are removed from every table.")
            tables = edits.delete_periods(tables, range(len(tables.periods)))
        table = respelled(table, tables.periods)
        for position, label in enumerate(with_labels(tables.periods, table.periods)):
            if label not in tables.periods:
                tables = edits.insert_periods(tables, position, [label])
        if mapping.replaces and (others := _emptied(tables, table, closed)):
            notes.append(
                f"The file has nothing for {name_list(others)}, so {sheet.name} is blank there."
            )
    update = (
        _rates(table)
        if mapping.form == "matrix"
        else _cells(tables, table, layout, mapping, closed)
    )
    if sheet is fields.HISTORY:
        kept = (row for row in tables.rows(sheet) if row[1] in closed or not mapping.replaces)
        tables = with_imported(tables.with_rows(sheet, kept), table.rows, closed)
        tables = with_history_in_order(tables)
    else:
        tables = _updated(tables, sheet, update, mapping.replaces)
    if mapping.adds_names and sheet is not fields.HISTORY:
        tables = _with_names(tables, sheet, update)
    check_tables_size(tables)
    warnings = (Problem(note, grid.name, warning=True) for note in notes)
    units = unit_problems([table], tables.periods)
    return Imported(tables, (*dict.fromkeys(table.problems), *units, *warnings))


def _emptied(tables: Tables, table: Table, closed: Collection[str]) -> list[str]:
    """The periods that lose their values."""
    width, rows = len(table.sheet.fields), tables.rows(table.sheet)
    return [
        period
        for index, period in enumerate(tables.periods)
        if period not in (*table.periods, *closed) and any(row[width + index] for row in rows)
    ]


def _read(tables: Tables, mapping: ImportMapping, layout: Layout) -> Table:
    names, sheet = names_of(tables), mapping.target
    known = {label: own for label, own in names.items() if own}
    binding = (
        {}
        if mapping.adds_names
        else {label: own for label, own in names.items() if HOMES[label] is not sheet}
    )
    table = read_table(
        with_years(layout), known, mapping.decimal, periods_across=mapping.form != "matrix"
    )
    if mapping.form == "orders":
        lines = checked(table, binding, 0)
        return summed(lines, sheet, mapping.bucket, mapping.day_first, tables.periods)
    if mapping.form == "matrix":
        # The headings are machines' names, so they are checked as a column of them.
        machines = Table(
            replace(fields.MACHINES, fields=(fields.MACHINE,)),
            table.name,
            [(one,) for one in table.periods],
            (),
            lambda row, _: table.place(HEADING, 1 + row),
            [],
            {},
        )
        problems = [*table.problems, *checked(machines, binding, 1).problems]
        return checked(replace(table, problems=problems), binding, 1)
    if sheet is fields.HISTORY:  # its flaws are left out when it is used
        return oldest_first(table)
    if table.sheet is not sheet and sheet.period_field:
        table = pivoted(table, sheet, sheet.period_field.label)
    if sheet.period_field and mapping.day_first is not None:
        table = replace(table, periods=dated(table.periods, mapping.day_first))
    return checked(table, binding, sheet.key_width)


def _cells(
    tables: Tables, table: Table, layout: Layout, mapping: ImportMapping, closed: Collection[str]
) -> _Update:
    sheet, width = table.sheet, table.sheet.key_width
    first = len(sheet.fields)
    sources: dict[int, int | None] = {
        column: column
        for column in range(width, first)
        if sheet.fields[column].label in layout.columns
    }
    if sheet.period_field:
        own = {label: first + index for index, label in enumerate(table.periods)}
        for index, label in enumerate(tables.periods):
            if label in own or mapping.replaces:
                sources[first + index] = own.get(label)
    # A list says nothing about the periods that it has no line for.
    sparse = mapping.form == "rows" and sheet.period_field and not mapping.replaces
    past = {first + at for at, label in enumerate(tables.periods) if label in closed}
    cells = {}
    for row in table.rows:
        new = {to: None if source is None else row[source] for to, source in sources.items()}
        cells[row[:width]] = {
            to: cell for to, cell in new.items() if cell is not None or not (sparse or to in past)
        }
    return _Update(cells)


def _rates(table: Table) -> _Update:
    """A blank or 0 means that the machine cannot make the product."""
    rates = {
        (row[0], machine): rate
        for row in table.rows
        for machine, rate in zip(table.periods, row[1:], strict=True)
    }
    column = fields.COSTS.column(fields.RATE)
    cells: dict[Row, dict[int, Cell]] = {key: {column: rate} for key, rate in rates.items() if rate}
    return _Update(cells, frozenset(rates.keys() - cells.keys()))


def _updated(tables: Tables, sheet: Sheet, update: _Update, replaces: bool) -> Tables:
    width = sheet.key_width
    gone = [
        index
        for index, row in enumerate(tables.rows(sheet))
        if row[:width] in update.removed or (replaces and row[:width] not in update.cells)
    ]
    tables = edits.delete_rows(tables, sheet, gone)
    present = {row[:width]: index for index, row in filled_rows(tables, sheet)}
    rest = edits.blank_row(tables, sheet)[width:]
    rows = [*tables.rows(sheet), *(key + rest for key in update.cells if key not in present)]
    return tables.with_rows(
        sheet,
        (
            tuple(changes.get(column, cell) for column, cell in enumerate(row))
            if (changes := update.cells.get(row[:width]))
            else row
            for row in rows
        ),
    )


def _with_names(tables: Tables, sheet: Sheet, update: _Update) -> Tables:
    for column, one in enumerate(sheet.fields[: sheet.key_width]):
        if home := HOMES.get(one.label):
            names: dict[Row, dict[int, Cell]] = {
                (key[column],): {} for key in update.cells if key[column]
            }
            tables = _updated(tables, home, _Update(names), replaces=False)
    return tables
