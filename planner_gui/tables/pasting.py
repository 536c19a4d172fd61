"""Where the cells of a pasted block go."""

from collections.abc import Sequence

from PySide6.QtCore import QLocale

from planner_gui.common import formats
from planner_gui.tables.sheet_model import SheetModel
from solver_core.domain.problems import InputError
from solver_core.files.layout.cells import parse_cell, pasted_mark, split_pasted
from solver_core.tables import edits, fields
from solver_core.tables.calendar.following import next_labels
from solver_core.tables.calendar.matching import find_period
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
    if _has_headers(model, block):
        tables, texts = _by_headers(model, block)
    else:
        tables, texts = _by_position(model, block, rows, columns)
    model.write(f"Paste into {model.sheet.name}", _parsed(model, tables, texts), tables)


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
        tables = _with_periods(model, tables, next_labels(tables.periods, missing))
    return tables, {
        (model.source_row(row), column): block[down % height][across % width]
        for down, row in enumerate(rows)
        for across, column in enumerate(columns)
    }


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
        if name == field.label.casefold() or name in field.synonyms:
            return column
    return None


def _by_headers(model: SheetModel, block: Block) -> tuple[Tables, Texts]:
    """Columns go where their headers say, and rows to the rows of the same name."""
    tables, sheet = model.tables, model.sheet
    columns: dict[int, int] = {}
    new_periods: list[str] = []
    for at, header in enumerate(cell.strip() for cell in block[0]):
        column = _column_named(model, header)
        if column is None and header and sheet.period_field:
            periods = [*tables.periods, *new_periods]
            if (period := find_period(header, periods)) is None:
                new_periods.append(header)
            column = len(sheet.fields) + (periods.index(period) if period else len(periods))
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
    if absent := [sheet.fields[key].label for key in keys if key not in columns]:
        raise InputError(f"The copied block has headers, but none for {absent[0]}. Copy it too.")
    existing = {tuple(row[key] or "" for key in keys): at for at, row in enumerate(model.rows)}
    texts: Texts = {}
    added = len(model.rows)
    for line in (line for line in block[1:] if any(line)):
        # A name that comes twice gets a second row, which is then marked as a duplicate.
        row = existing.pop(tuple(line[columns[key]].strip() for key in keys), added)
        added += row == added
        texts |= {(row, column): line[at] for column, at in columns.items()}
    return _with_periods(model, tables, new_periods), texts


def _with_periods(model: SheetModel, tables: Tables, labels: Sequence[str]) -> Tables:
    if not labels:
        return tables
    added = formats.counted(len(labels), "period")
    model.workspace.notify(f"The paste added {added} at the end, from {labels[0]}.")
    return edits.insert_periods(tables, len(tables.periods), labels)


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
