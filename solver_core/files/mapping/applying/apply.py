"""Updates a project's tables, or a period's actuals, with one mapped sheet."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from solver_core.domain.listing import name_list
from solver_core.domain.problems import Problem
from solver_core.files.aliased import aliased
from solver_core.files.formats.grid import Grid
from solver_core.files.layout.columns import names_of
from solver_core.files.layout.history_list import oldest_first, with_history_in_order
from solver_core.files.layout.table import Table
from solver_core.files.layout.table_checks import checked, respelled
from solver_core.files.mapping.applying import costs, periods
from solver_core.files.mapping.applying.reading import Read, read_mapped
from solver_core.files.mapping.applying.rows import NewCells, keys_not_in, updated, with_names
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.suppliers import lists_suppliers, with_suppliers
from solver_core.files.read import Imported, check_tables_size, unit_problems
from solver_core.files.side_tables import ACTUALS
from solver_core.horizon.history.sheet import with_imported
from solver_core.tables import edits, fields
from solver_core.tables.aliases import Aliases
from solver_core.tables.calendar.joining import continues, with_labels
from solver_core.tables.calendar.matching import match_periods
from solver_core.tables.editable import Cell, Row, Tables
from solver_core.tables.fields import HOMES, Sheet


@dataclass(frozen=True)
class Stage:
    """What sheets are imported into. No cell of a `closed` period is blanked.

    Actuals are for the `period`, and have the rows of `ACTUALS`.
    """

    tables: Tables
    closed: Collection[str] = ()
    aliases: Aliases = field(default_factory=dict)
    period: str = ""
    actuals: tuple[Row, ...] = ()

    def rows(self, sheet: Sheet) -> tuple[Row, ...]:
        return self.actuals if sheet is ACTUALS else self.tables.rows(sheet)


@dataclass(frozen=True)
class Applied:
    stage: Stage
    problems: tuple[Problem, ...]
    period: str = ""  # the one column that was read, of a grid of stock or actuals


def apply_mapping(
    tables: Tables, mapping: ImportMapping, grid: Grid, closed: Collection[str] = ()
) -> Imported:
    """The tables with this one updated. Its columns that the mapping leaves out are kept."""
    read = read_mapped(tables, mapping, grid)
    applied = apply_read(Stage(tables, closed), read)
    units = unit_problems([read.table], applied.stage.tables.periods)
    return Imported(applied.stage.tables, (*applied.problems, *units))


def apply_read(stage: Stage, read: Read) -> Applied:
    mapping, target = read.mapping, read.mapping.target
    width = 2 if mapping.form == "matrix" else mapping.content.key_width
    table = aliased(read.table, names_of(stage.tables), stage.aliases, width, mapping.adds_up)
    tables = stage.tables
    if mapping.adds_names and target not in (fields.HISTORY, fields.CHANGEOVERS, ACTUALS):
        for label, names in replace(read, table=table).names.items():
            tables = with_names(tables, label, names)
    if lists_suppliers(mapping):
        tables = with_suppliers(tables, (str(row[1]) for row in table.rows))
    # The flaws of History are left out when it is used.
    known = {label: own for label, own in names_of(tables).items() if HOMES[label] is not target}
    if target is not fields.HISTORY:
        table = checked(table, names_of(tables) if mapping.value else known, width)
    elif mapping.value:
        table = checked(table, {}, width)
    stage = replace(stage, tables=_with_units(tables, read, stage.aliases))
    if mapping.value and mapping.form != "matrix":
        applied = _one_column(stage, periods.in_order(table), mapping)
    elif target is ACTUALS:
        applied = Applied(_with_actuals(stage, _cells(table, read)), tuple(table.problems))
    else:
        tables, problems = _whole_table(stage, table, read)
        applied = Applied(replace(stage, tables=tables), tuple(problems))
    check_tables_size(applied.stage.tables)
    return replace(applied, problems=tuple(dict.fromkeys(applied.problems)))


def _with_units(tables: Tables, read: Read, aliases: Aliases) -> Tables:
    """A product without a Unit takes this sheet's, so that later sheets are compared with it."""
    column, meant = fields.PRODUCTS.column(fields.UNIT), aliases.get(fields.PRODUCT.label, {})
    blank = {row[0] for row in tables.rows(fields.PRODUCTS) if row[column] is None}
    units = {meant.get(name, name): unit for name, unit in read.product_units.items()}
    cells: NewCells = {(name,): {column: unit} for name, unit in units.items() if name in blank}
    return updated(tables, fields.PRODUCTS, cells) if cells else tables


def _one_column(stage: Stage, table: Table, mapping: ImportMapping) -> Applied:
    """A grid that fills one column of a table without periods."""
    target, value, tables = mapping.target, mapping.content.value_field, stage.tables
    assert value
    label, problems = None, list[Problem]()
    if target is fields.HISTORY:
        tables = periods.with_past(tables, table, value, stage.closed)
    elif target is fields.MACHINES:
        tables, problems = periods.with_hours(tables, table, value)
    elif target is ACTUALS:
        label, problems = periods.actuals_period(table, mapping, stage.period, tables.periods)
    elif not stage.closed:  # after that, the stock follows from the bookings
        label, problems = periods.stock_period(table, mapping, tables.periods)
    stage = replace(stage, tables=tables)
    if label:
        # A list has no line for a product that did not sell.
        unsold = target is ACTUALS and mapping.form != "grid"
        figures: dict[Cell, Cell] = dict.fromkeys(
            edits.names_in(tables, fields.PRODUCTS) * unsold, 0.0
        )
        given = {
            name: one for name, one in periods.column_of(table, label).items() if one is not None
        }
        cells: NewCells = {
            (name,): {target.column(value): one} for name, one in {**figures, **given}.items()
        }
        if target is ACTUALS:
            stage = _with_actuals(stage, cells)
        else:
            stage = replace(stage, tables=updated(tables, target, cells))
    return Applied(stage, (*periods.problems_of(table, label, target), *problems), label or "")


def _with_actuals(stage: Stage, cells: NewCells) -> Stage:
    rows = {row[:1]: row for row in stage.actuals}
    for key, new in cells.items():
        old = rows.get(key, key + (None,) * (len(ACTUALS.fields) - 1))
        rows[key] = tuple(new.get(column, cell) for column, cell in enumerate(old))
    return replace(stage, actuals=tuple(rows.values()))


def _whole_table(stage: Stage, table: Table, read: Read) -> tuple[Tables, list[Problem]]:
    mapping, sheet, tables = read.mapping, read.mapping.target, stage.tables
    if sheet is fields.HISTORY:
        kept = (row for row in tables.rows(sheet) if row[1] in stage.closed or not mapping.replaces)
        tables = with_imported(
            tables.with_rows(sheet, kept), oldest_first(table).rows, stage.closed
        )
        return with_history_in_order(tables), table.problems
    if sheet.period_field:
        return _over_periods(stage, table, mapping)
    problems = list(table.problems)
    if mapping.form == "matrix":
        column = sheet.column(mapping.content.value_field or fields.RATE)
        cells: NewCells = {row[:2]: {column: row[2]} for row in table.rows}
        tables = costs.from_matrix(tables, table, mapping)
    elif mapping.form == "rows":
        cells = _cells(table, read)
        gone = keys_not_in(tables, sheet, cells) if mapping.replaces else ()
        tables = updated(tables, sheet, cells, gone)
    else:
        cells, notes = costs.spread(tables, table, _cells(table, read))
        tables, problems = updated(tables, sheet, cells), problems + notes
    for one in read.measured:
        if any(conversion.hourly for conversion in one.conversions):
            tables, lacking = costs.from_hourly(tables, cells, one.label, table.name)
            problems += lacking
    return tables, problems


def _cells(table: Table, read: Read) -> NewCells:
    """The mapped columns, each under its position in the target."""
    width, labels = (
        read.mapping.content.key_width,
        [one.label for one in read.mapping.target.fields],
    )
    sources = {
        labels.index(one.label): at
        for at, one in enumerate(table.sheet.fields)
        if at >= width and one.label in read.layout.columns
    }
    return {row[:width]: {to: row[at] for to, at in sources.items()} for row in table.rows}


def _over_periods(
    stage: Stage, table: Table, mapping: ImportMapping
) -> tuple[Tables, list[Problem]]:
    sheet, tables, closed = mapping.target, stage.tables, stage.closed
    notes = []
    if mapping.start and sheet is fields.DEMAND:
        past, table = periods.split_at(table.in_time_order(), mapping.start)
        tables = periods.with_past(tables, past, fields.PAST_FORECAST, closed)
    replaces_demand = mapping.replaces and sheet is fields.DEMAND and not closed
    if replaces_demand and not continues(table.periods, tables.periods):
        notes.append(f"The periods {name_list(tables.periods)} are removed from every table.")
        tables = edits.delete_periods(tables, range(len(tables.periods)))
    if sheet is not fields.DEMAND and tables.rows(fields.HISTORY):
        table = _without_past(table, tables)
    table = respelled(table, tables.periods)
    tables = edits.with_periods(tables, with_labels(tables.periods, table.periods))
    if mapping.replaces and (others := _emptied(tables, table, closed)):
        notes.append(
            f"The file has nothing for {name_list(others)}, so {sheet.name} is blank there."
        )
    first = len(sheet.fields)
    own = {label: first + index for index, label in enumerate(table.periods)}
    sources = {
        first + index: own.get(label)
        for index, label in enumerate(tables.periods)
        if label in own or mapping.replaces
    }
    # A list says nothing about the periods that it has no line for.
    sparse = mapping.form == "rows" and not mapping.replaces
    booked = {first + at for at, label in enumerate(tables.periods) if label in closed}
    cells: dict[Row, dict[int, Cell]] = {}
    for row in table.rows:
        new = {to: None if source is None else row[source] for to, source in sources.items()}
        cells[row[:first]] = {
            to: cell for to, cell in new.items() if cell is not None or not (sparse or to in booked)
        }
    gone = keys_not_in(tables, sheet, cells) if mapping.replaces else ()
    warnings = [Problem(note, table.name, warning=True) for note in notes]
    return updated(tables, sheet, cells, gone), table.problems + warnings


def _without_past(table: Table, tables: Tables) -> Table:
    """Another sheet's columns must not bring back the periods that have gone to History."""
    past = list(dict.fromkeys(str(row[1]) for row in tables.rows(fields.HISTORY)))
    over, planned = (match_periods(table.periods, one) for one in (past, tables.periods))
    first = next((at for at, period in enumerate(planned) if period), 0)
    kept = [at for at in range(len(over)) if at >= first or not over[at]]
    return table.with_periods([table.periods[at] for at in kept], kept)


def _emptied(tables: Tables, table: Table, closed: Collection[str]) -> list[str]:
    """The periods that lose their values."""
    width, rows = len(table.sheet.fields), tables.rows(table.sheet)
    return [
        period
        for index, period in enumerate(tables.periods)
        if period not in (*table.periods, *closed) and any(row[width + index] for row in rows)
    ]
