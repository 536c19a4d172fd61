"""Where the cells of a pasted block go."""

from collections.abc import Sequence

from PySide6.QtCore import QLocale

from planner_gui.common import formats
from planner_gui.tables.habits import hidden_columns
from planner_gui.tables.sheet_model import SheetModel
from solver_core.domain.problems import InputError
from solver_core.files.formats.grid import values_of
from solver_core.files.layout.cells import parse_cell, pasted_mark, split_pasted
from solver_core.files.layout.periods.period_columns import no_period, sort_headings
from solver_core.files.parsing.headings import mentions_total
from solver_core.tables import edits, fields
from solver_core.tables.calendar.following import next_labels
from solver_core.tables.calendar.joining import join
from solver_core.tables.calendar.reading import as_periods, restored
from solver_core.tables.editable import Cell, Tables, field_at

Block = Sequence[Sequence[str]]
Texts = dict[tuple[int, int], str]


def paste(model: SheetModel, text: str, rows: Sequence[int], columns: Sequence[int]) -> None:
    """Pastes at the selected rows and columns, as they are on show. No cell is dropped unsaid."""
    block = split_pasted(text)
    if not block:
        return
    width = max(map(len, block))
    block = [[*line, *[""] * (width - len(line))] for line in block]
    if _has_periods_over_products(model, block):
        block[0][0] = fields.PRODUCT.label
    before, hidden = model.rows, [at for at in range(len(model.headers)) if not model.is_used(at)]
    if _has_headers(model, block):
        tables, texts = _by_headers(model, block)
    else:
        if not hidden_columns.settle(model, columns[0], width):
            return
        if any(map(model.is_used, hidden)):  # the selection was made without them
            columns = columns[:1]
        tables, texts = _by_position(model, block, rows, columns)
        hidden = []
    model.write(f"Paste into {model.sheet.name}", _parsed(model, tables, texts), tables)
    hidden_columns.report(model, hidden, before)


def _by_position(
    model: SheetModel, block: Block, rows: Sequence[int], columns: Sequence[int]
) -> tuple[Tables, Texts]:
    """A selection that is a multiple of the block is tiled with it."""
    tables, height, width = model.tables, len(block), len(block[0])
    if len(rows) % height or len(columns) % width:
        rows = range(rows[0], rows[0] + height)
        columns = [at for at in range(columns[0], len(model.headers)) if model.is_used(at)][:width]
    if missing := max(0, width - len(columns)):
        if not model.sheet.period_field:
            raise InputError(
                f"The copied block has {width} columns, but only {len(columns)} fit from here. "
                "Start further left, or copy it together with its headers."
            )
        columns = [*columns, *range(len(model.headers), len(model.headers) + missing)]
        tables = _with_periods(model, [*tables.periods, *next_labels(tables.periods, missing)])
    return tables, {
        (model.source_row(row), column): block[down % height][across % width]
        for down, row in enumerate(rows)
        for across, column in enumerate(columns)
    }


def _has_periods_over_products(model: SheetModel, block: Block) -> bool:
    """A pivot table's corner is blank, or says 'Row Labels'."""
    if not model.sheet.period_field or model.sheet.fields != (fields.PRODUCT,) or len(block) < 2:
        return False
    products = edits.names_in(model.tables, fields.PRODUCTS)
    corner, *headers = (cell.strip() for cell in block[0])
    series = as_periods([one for one in headers if not mentions_total(one)])[0]
    dated = bool(series) and all(one and one.is_calendar for one in series)
    numbers = any(map(values_of, headers))
    return dated and not numbers and corner not in products and block[1][0].strip() in products


def _has_headers(model: SheetModel, block: Block) -> bool:
    first = block[0][0].strip()
    return (
        model.sheet is not fields.SETTINGS
        and len(block) > 1
        and _column_named(model, first) is not None
        and all(row[0] != first for row in model.rows)
    )


def _column_named(model: SheetModel, header: str) -> int | None:
    name = header.strip().casefold()
    for column, field in enumerate(model.sheet.fields):
        # A 'Shelf life' mostly counts days.
        if name == field.label.casefold() or (name in field.synonyms and field.unit != "periods"):
            return column
    return None


def _by_headers(model: SheetModel, block: Block) -> tuple[Tables, Texts]:
    """Columns go where their headers say, and rows to the rows of the same name."""
    sheet = model.sheet
    headers = [cell.strip() for cell in block[0]]
    tables, periods = _period_columns(model, headers)
    columns: dict[int, int] = {}
    for at, header in enumerate(headers):
        column = periods.get(at, _column_named(model, header))
        if column is None and sheet.period_field and mentions_total(header):
            continue
        if column is None and not any(line[at].strip() for line in block):
            continue
        if column is None or column in columns:
            known = ", ".join(field.label for field in sheet.fields)
            raise InputError(
                f"The copied column '{header}' is unknown or repeated, so nothing was pasted. "
                f"{sheet.name} has: {known}. For other layouts, use File > Import."
            )
        columns[column] = at
    keys = range(sheet.key_width)
    needed = [key for key in keys if sheet.fields[key].required]
    if absent := [sheet.fields[key].label for key in needed if key not in columns]:
        raise InputError(f"The copied block has headers, but none for {absent[0]}. Copy it too.")
    existing = {tuple(row[key] or "" for key in keys): at for at, row in enumerate(model.rows)}
    texts: Texts = {}
    added = len(model.rows)
    for line in (line for line in block[1:] if any(line)):
        # A name that comes twice gets a second row, which is then marked as a duplicate.
        names = (line[columns[key]].strip() if key in columns else "" for key in keys)
        row = existing.pop(tuple(names), added)
        added += row == added
        texts |= {(row, column): line[at] for column, at in columns.items()}
    return tables, texts


def _period_columns(model: SheetModel, headers: Sequence[str]) -> tuple[Tables, dict[int, int]]:
    """The tables with any new periods, and the sheet's column for each header that is a period.

    The headers are read together: only the whole row settles whether 2/1/2027 is in February.
    """
    tables = model.tables
    given = {
        at: header
        for at, header in enumerate(headers)
        if header and _column_named(model, header) is None
        if header in tables.periods or not mentions_total(header)
    }
    if not (given and model.sheet.period_field):
        return tables, {}
    labels = restored(list(given.values()))
    joined = join(tables.periods, labels)
    kinds = sort_headings(labels)
    faults = [
        no_period(labels[at], labels[kinds.periods[0]] if kinds.periods else None)
        for at in kinds.strangers
        if joined.labels[at] not in tables.periods
    ]
    faults += (doubt.message for doubt in joined.doubts if not doubt.warning)
    closed = model.document.project.closed_periods
    over = max((at for at, one in enumerate(joined.horizon) if one in closed), default=0)
    if past := [one for one in joined.horizon[:over] if one not in tables.periods]:
        faults.append(f"'{past[0]}' lies before a closed period. Copy the cells without it.")
    if faults:
        raise InputError(f"Nothing was pasted. {faults[0]}")
    tables = _with_periods(model, joined.horizon, [doubt.message for doubt in joined.doubts])
    first = len(model.sheet.fields)
    places = (first + tables.periods.index(label) for label in joined.labels)
    return tables, dict(zip(given, places, strict=True))


def _with_periods(model: SheetModel, horizon: Sequence[str], remarks: Sequence[str] = ()) -> Tables:
    if new := [label for label in horizon if label not in model.tables.periods]:
        added = formats.counted(len(new), "period")
        remarks = [f"The paste added {added}, from {new[0]}.", *remarks]
    if remarks:
        model.workspace.notify(" ".join(remarks))
    return edits.with_periods(model.tables, horizon)


def _parsed(model: SheetModel, tables: Tables, texts: Texts) -> dict[tuple[int, int], Cell]:
    """First cells come first: in Settings and By period, they say what the row's others are."""
    sheet = model.sheet
    texts = {at: text for at, text in texts.items() if at[1] < len(tables.headers(sheet))}
    firsts = {
        row: parse_cell(text, sheet.fields[0]) for (row, at), text in texts.items() if at == 0
    }
    kinds = {
        (row, column): field_at(sheet, (firsts.get(row, model.row(row)[0]),), column)
        for row, column in texts
    }
    numbers = [texts[at] for at, field in kinds.items() if field.kind not in ("name", "choice")]
    decimal = pasted_mark(numbers, QLocale().decimalPoint())
    return {at: parse_cell(text, kinds[at], decimal) for at, text in texts.items()}
