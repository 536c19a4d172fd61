"""The cells of OpenDocument spreadsheets.

The XML is walked here because calamine blanks error cells and formulas without a value, reports
no merged cells, and allocates the whole rectangle up to a stray cell.
"""

import io
import re
from datetime import datetime
from functools import partial
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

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
from solver_core.files.formats.xlsx import read_xml
from solver_core.files.parsing.numerals import tidy

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def ods_pages(archive: ZipFile) -> list[Page]:
    """All sheets share one part, which is cut up so that only the wanted ones are parsed."""
    head, *sheets = re.split(rb"(?=<table:table[ >])", read_xml(archive, "content.xml"))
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
    kind, paragraphs = cell.get(_OFFICE + "value-type"), cell.findall(_TEXT + "p")
    text = tidy("\n".join(map(_text, paragraphs)))
    if cell.get(_CALC + "value-type") == "error":
        return error_cell(text)
    if kind in ("float", "currency", "percentage") and not re.fullmatch(r"0\d+", text):
        number = float(cell.attrib[_OFFICE + "value"])
        if kind == "percentage":
            return Percent(number)
        return Percent(number / 100) if text.endswith("%") else number
    if kind == "date":
        return datetime.fromisoformat(cell.attrib[_OFFICE + "date-value"])
    if kind == "boolean":
        return cell.attrib[_OFFICE + "boolean-value"].upper()
    if kind is None and not paragraphs and (formula := cell.get(_TABLE + "formula")):
        return uncalculated(formula.removeprefix("of:"))
    return text or tidy(cell.get(_OFFICE + "string-value", ""))


def _text(element: Element) -> str:
    if element.tag in (_TEXT + "s", _TEXT + "tab"):
        return " " * min(int(element.get(_TEXT + "c", 1)), 100)
    parts = (_text(child) + (child.tail or "") for child in element)
    return (element.text or "") + "".join(parts)
