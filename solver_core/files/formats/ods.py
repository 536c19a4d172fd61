"""The cells of OpenDocument spreadsheets.

The XML is walked here because calamine blanks error cells and formulas without a value, reports
no merged cells, and allocates the whole rectangle up to a stray cell.
"""

import io
import re
from datetime import datetime, timedelta
from functools import partial
from xml.etree.ElementTree import Element, fromstring, iterparse

from solver_core.files.formats import limits
from solver_core.files.formats.grid import (
    Area,
    Cells,
    Grid,
    Page,
    Percent,
    Raw,
    error_cell,
    spread_merged,
    uncalculated,
)
from solver_core.files.formats.package import Package
from solver_core.files.parsing.numerals import readings, tidy

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MANIFEST = "META-INF/manifest.xml"
_ERROR = re.compile(r"#[¡¿]?[^\W\d].*|[^\W\d]+ ?: ?[57]\d\d")  # in any language: #WERT!, Err:502
_DURATION = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def is_spreadsheet(package: Package) -> bool:
    if "mimetype" in package:
        return b"spreadsheet" in package.read("mimetype")
    return "content.xml" in package and b"<office:spreadsheet" in package.read("content.xml")


def is_encrypted(package: Package) -> bool:
    return _MANIFEST in package and b"encryption-data" in package.read(_MANIFEST)


def ods_pages(package: Package) -> list[Page]:
    """All sheets share one part, which is cut up so that only the wanted ones are parsed."""
    head, *sheets = re.split(rb"(?=<table:table[\s>])", package.read_xml("content.xml"))
    opening = re.search(rb"<office:document-content[^>]*>", head)
    if opening is None:
        raise ValueError("it has no document content")

    def document(part: bytes) -> bytes:
        return opening[0] + part + b"</office:document-content>"

    styles = re.search(rb"<office:automatic-styles>.*</office:automatic-styles>", head, re.DOTALL)
    hidden = {
        style.get(_STYLE + "name")
        for style in fromstring(document(styles[0] if styles else b"")).iter(_STYLE + "style")
        if any(part.get(_TABLE + "display") == "false" for part in style)
    }
    pages = []
    for sheet in sheets:
        content, end, _ = sheet.partition(b"</table:table>")
        if end:
            table = fromstring(document(content[: content.index(b">") + 1] + end))[0]
            name = table.attrib[_TABLE + "name"]
            load = partial(_grid, name, document(content + end))
            pages.append(Page(name, load, table.get(_TABLE + "style-name", "") in hidden))
    return pages


def _grid(name: str, data: bytes, most_rows: int | None) -> Grid:
    filled = data.count(b"office:value-type")
    limits.check_limit(filled, limits.SHEET_CELLS, "cells", name)
    rows: dict[int, Cells] = {}
    merged: list[Area] = []
    row = count = 0
    for _, element in iterparse(io.BytesIO(data)):
        if element.tag == _TABLE + "table-row":
            repeats = int(element.get(_TABLE + "number-rows-repeated", 1))
            if cells := _cells(name, element, row, merged):
                count += repeats * len(cells)
                limits.check_limit(count, limits.SHEET_CELLS, "cells", name)
                rows.update((row + step, dict(cells)) for step in range(repeats))
            row += repeats
            element.clear()
            if most_rows and len(rows) >= most_rows:
                break
    spread_merged(name, rows, merged)
    return Grid(name, rows)


def _cells(name: str, element: Element, row: int, merged: list[Area]) -> Cells:
    cells: Cells = {}
    column = 0
    for cell in element:
        repeats = int(cell.get(_TABLE + "number-columns-repeated", 1))
        if cell.tag == _TABLE + "table-cell" and (raw := _value(cell)) != "":
            limits.check_limit(len(cells) + repeats, limits.SHEET_CELLS, "cells", name)
            cells.update(dict.fromkeys(range(column, column + repeats), raw))
            height = int(cell.get(_TABLE + "number-rows-spanned", 1))
            width = int(cell.get(_TABLE + "number-columns-spanned", 1))
            if height * width > 1:
                merged.append((row, column, row + height - 1, column + width - 1))
        column += repeats
    return cells


def _value(cell: Element) -> Raw:
    """The stored value counts. The text, which is what the cell shows, tells what it means."""
    kind, paragraphs = cell.get(_OFFICE + "value-type"), cell.findall(_TEXT + "p")
    text, stored = tidy("\n".join(map(_text, paragraphs))), cell.get(_OFFICE + "value")
    number = float(stored) if stored and kind in ("float", "currency", "percentage", None) else None
    formula, string = cell.get(_TABLE + "formula"), tidy(cell.get(_OFFICE + "string-value", ""))
    # Only LibreOffice marks an error as one. Others store 0, and have the error in the text.
    calc_kind = cell.get(_CALC + "value-type")
    if calc_kind == "error" or (_ERROR.fullmatch(text) and (number == 0 or (formula and not kind))):
        return error_cell(text)
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"]).replace(tzinfo=None)
    if kind == "time":
        span = _duration(cell.get(_OFFICE + "time-value", ""))
        return text if span is None else span
    if kind == "boolean":
        return "TRUE" if cell.attrib[_OFFICE + "boolean-value"] in ("true", "1") else "FALSE"
    if formula and not (paragraphs or calc_kind or number or kind == "string"):
        return uncalculated(formula.removeprefix("of:"))
    if number is None:
        return string or text
    return Percent(number) if kind == "percentage" else _number(number, text)


def _number(number: float, text: str) -> Raw:
    if re.fullmatch(r"0\d+", text) and float(text) == number:
        return text  # a code, padded with zeros
    if not text.endswith("%"):
        return number
    # 15% may be stored as 0.15, or as 15 with the sign as mere text after it.
    shares = readings(text).values()
    stored_as_share = any(abs(share - number) < abs(share - number / 100) for share in shares)
    return Percent(number if stored_as_share else number / 100)


def _duration(stored: str) -> timedelta | None:
    if not (match := _DURATION.fullmatch(stored)):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    span = timedelta(days, round(seconds, 3), minutes=minutes, hours=hours)
    return -span if match[1] else span


def _text(element: Element) -> str:
    if element.tag == _TEXT + "line-break":
        return "\n"
    if element.tag in (_TEXT + "s", _TEXT + "tab"):
        return " " * min(int(element.get(_TEXT + "c", 1)), 100)
    parts = (_text(child) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(parts)
