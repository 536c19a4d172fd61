"""Writes the tables in the standard layout, with Excel's own checks and a sheet of help."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from solver_core.domain.problems import cell_name
from solver_core.files.export.book import MOST_COLUMNS, MOST_ROWS, Book, SheetColumn
from solver_core.files.export.rows import Entry, Styled
from solver_core.files.parsing.periods import INPUT_NOTE, periods_stamp
from solver_core.reporting.field_help import (
    allowed_values,
    blank_meaning,
    described_fields,
    meaning,
)
from solver_core.tables import fields
from solver_core.tables.editable import Row, Tables, field_at
from solver_core.tables.fields import Field, Sheet

HOMES = fields.HOMES | {
    one.label: fields.PRODUCTS for one in (fields.INITIAL_PRODUCT, fields.COMPONENT)
}
HELP_NOTE = (
    "Fill in Products, Machines, Costs and Demand; the rest is optional. Rename, add or delete "
    "period columns as you need, alike on every sheet that you fill in."
)
ADVANCED_NOTE = (
    "Only if you need them: lead times, batches, shelf life, open orders, components and "
    "changeovers. A simple plant leaves these sheets, and the columns with pale headings, empty."
)


def write_input(book: Book, tables: Tables) -> None:
    book.stamp(periods_stamp(tables.periods))
    for sheet in sorted(fields.SHEETS, key=lambda sheet: sheet.advanced):
        columns = [_column(field) for field in sheet.fields]
        columns += [
            SheetColumn(label, "general") for label in tables.headers(sheet)[len(columns) :]
        ]
        rows = (_entries(sheet, row) for row in tables.rows(sheet))
        frozen = sum(field.label in ("Field", "Product", "Machine") for field in sheet.fields)
        worksheet = book.form(sheet.name, columns, rows, frozen)
        _fade_unused(book, worksheet, sheet, tables)
        for area, options in _validations(sheet, tables):
            worksheet.data_validation(*area, options)


def _fade_unused(book: Book, worksheet: Any, sheet: Sheet, tables: Tables) -> None:
    """Pale, and not hidden: Excel pastes into hidden columns without a word."""
    rows = tables.rows(sheet)
    if sheet.advanced and not rows:
        worksheet.set_tab_color("white")
    for column, field in enumerate(sheet.fields):
        if field.advanced and all(row[column] is None for row in rows):
            style = book.format(f"{_column(field).style} optional")
            worksheet.write_string(0, column, field.label, style)


def write_input_note(book: Book, note: str) -> None:
    book.report(INPUT_NOTE, "", [SheetColumn("Note", "words")], [[note]], filtered=False)


def write_help(book: Book) -> None:
    columns = [
        SheetColumn("Sheet"),
        SheetColumn("Column or setting"),
        SheetColumn("Meaning", "words"),
        SheetColumn("Unit"),
        SheetColumn("A blank means"),
    ]
    book.report("Help", HELP_NOTE, columns, _help_rows(), filtered=False)


def _help_rows() -> Iterator[list[Entry]]:
    """What every plant needs comes first."""
    for advanced in (False, True):
        if advanced:
            yield []
            yield [Styled(text, "header") for text in ("More", None, ADVANCED_NOTE, None, None)]
        for sheet in fields.SHEETS:
            described = [
                [None, title, meaning(field), field.unit or None, blank_meaning(field)]
                for title, field in described_fields(sheet)
                if (sheet.advanced or field.advanced) == advanced
            ]
            if described:
                yield [Styled(text, "bold") for text in (sheet.name, None, sheet.help, None, None)]
                yield from map(list, described)


def _column(field: Field) -> SheetColumn:
    # Excel keeps the zeros of 007 only in a column that is formatted as text.
    if field.kind in ("name", "choice"):
        return SheetColumn(field.label, "text", max(map(len, field.choices), default=14))
    return SheetColumn(field.label, "general")


def _entries(sheet: Sheet, row: Row) -> list[Entry]:
    return [
        Styled(cell, "percent")
        if isinstance(cell, float) and field_at(sheet, row, column).kind == "fraction"
        else cell
        for column, cell in enumerate(row)
    ]


def _validations(sheet: Sheet, tables: Tables) -> Iterator[tuple[tuple[int, ...], dict[str, Any]]]:
    """Areas and their options: help on the headers, checks on the cells under them."""
    spans = [(column, column, field) for column, field in enumerate(sheet.fields)]
    if sheet.period_field:
        across = replace(sheet.period_field, unlimited=sheet is fields.BY_PERIOD)
        spans.append((len(sheet.fields), MOST_COLUMNS - 1, across))
    for first, last, field in spans:
        yield (0, first, 0, last), {"validate": "any", **_prompt(field)}
        if field is not fields.VALUE and (check := _check(sheet, field, first)):
            yield (1, first, MOST_ROWS - 1, last), check
    if sheet is fields.SETTINGS:
        for index, row in enumerate(tables.rows(sheet), 1):
            if (field := field_at(sheet, row, 1)) is not fields.VALUE:
                yield (
                    (index, 1, index, 1),
                    {"validate": "any"} | _check(sheet, field, 1) | _prompt(field),
                )


def _prompt(field: Field) -> dict[str, Any]:
    message = f"{field.help}\nBlank: {blank_meaning(field)}."
    return {"input_title": field.label, "input_message": message}


def _check(sheet: Sheet, field: Field, column: int) -> dict[str, Any]:
    refusal = {"error_title": field.label, "error_message": f"Use {allowed_values(field)}."}
    if field.kind == "choice":
        return {"validate": "list", "source": list(field.choices), **refusal}
    if field.unlimited:
        cell = cell_name(1, column)  # the first cell checked; Excel moves it along
        number = f"AND({cell}>={field.minimum:g},{cell}<={field.maximum:.0f})"
        formula = f'=IF(ISNUMBER({cell}),{number},TRIM({cell})="{fields.UNLIMITED}")'
        return {"validate": "custom", "value": formula, **refusal}
    if field.kind != "name":
        return {
            "validate": "integer" if field.kind == "count" else "decimal",
            "criteria": "between",
            "minimum": 1e-12 if field.positive else field.minimum,
            "maximum": field.maximum,
            **refusal,
        }
    home = HOMES.get(field.label, sheet)
    if home is sheet:
        return {}
    # A warning, since the name may be added to its own sheet afterwards.
    return {
        "validate": "list",
        "source": f"={home.name}!$A$2:$A${MOST_ROWS}",
        "error_type": "warning",
        "error_title": field.label,
        "error_message": f"This name is not in {home.name}. Correct it, or add it there.",
    }
