"""The cells of binary workbooks, through calamine.

Calamine blanks error cells, and allocates the whole rectangle up to a stray cell. So it is given a
copy of the sheet with errors as text and without the empty rows and columns.
"""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from solver_core.files.formats import limits
from solver_core.files.formats.grid import Area, Cells, Grid, Page, Raw, spread_merged
from solver_core.files.formats.xlsx import read_relations
from solver_core.files.parsing.numerals import tidy

# Record types of [MS-XLSB].
_ROW, _BLANK, _TEXT, _DIMENSION, _SHEET, _MERGE = 0, 1, 6, 148, 156, 176
_VALUES, _ERRORS, _SHORT, _END_OF_CELLS = range(2, 12), (3, 11), range(12, 19), 146
_ERROR_TEXTS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_WORKBOOK = "xl/workbook.bin"


@dataclass
class _Compacted:
    """A sheet's records, and the true index of each row and column that is left."""

    data: bytearray = field(default_factory=bytearray)
    rows: list[int] = field(default_factory=list)
    columns: dict[int, int] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)


def xlsb_pages(archive: ZipFile) -> list[Page]:
    links = read_relations(archive, _WORKBOOK)
    sheets = (body for kind, body in _records(archive.read(_WORKBOOK)) if kind == _SHEET)
    parts = [links[_wide_text(body, 8)][1] for body in sheets]
    return [
        Page(
            one.name,
            partial(_grid, archive, one.name, part),
            one.visible != SheetVisibleEnum.Visible,
        )
        for one, part in zip(_open(archive, {}).sheets_metadata, parts, strict=True)
        if one.typ == SheetTypeEnum.WorkSheet
    ]


def _open(archive: ZipFile, sheets: dict[str, bytes]) -> CalamineWorkbook:
    copy = io.BytesIO()
    with ZipFile(copy, "w") as target:
        for name in archive.namelist():
            if name in sheets or "worksheets/" not in name:
                target.writestr(name, sheets.get(name) or archive.read(name))
    copy.seek(0)
    return CalamineWorkbook.from_filelike(copy)


def _grid(archive: ZipFile, name: str, part: str, most_rows: int | None) -> Grid:
    sheet = _compacted(name, archive.read(part), most_rows)
    book = _open(archive, {part: bytes(sheet.data)})
    lines = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    rows: dict[int, Cells] = {}
    for row, line in zip(sheet.rows, lines, strict=False):
        cells = sorted(zip(sheet.columns, map(_raw, line), strict=False), key=lambda pair: pair[0])
        if filled := {column: raw for column, raw in cells if raw != ""}:
            rows[row] = filled
    spread_merged(name, rows, sheet.merged)
    return Grid(name, rows)


def _raw(value: Raw | int | timedelta) -> Raw:
    if isinstance(value, bool | timedelta):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    return tidy(value) if isinstance(value, str) else value


def _compacted(name: str, data: bytes, most_rows: int | None) -> _Compacted:
    sheet = _Compacted()
    row_header = b""
    for kind, body in _long_records(data):
        if kind == _ROW:
            row_header = body
        elif kind in _VALUES:
            if row_header and len(sheet.rows) != most_rows:
                sheet.data += _record(_ROW, struct.pack("<I", len(sheet.rows)) + row_header[4:])
                sheet.rows.append(int.from_bytes(row_header[:4], "little"))
                row_header = b""
            if row_header:
                continue
            column = sheet.columns.setdefault(
                int.from_bytes(body[:4], "little"), len(sheet.columns)
            )
            limits.check_limit(
                len(sheet.rows) * len(sheet.columns), limits.SHEET_CELLS, "cells", name
            )
            if kind in _ERRORS:
                text = _ERROR_TEXTS.get(body[8], "#N/A")
                kind, body = (
                    _TEXT,
                    body[:8] + struct.pack("<I", len(text)) + text.encode("utf-16-le"),
                )
            sheet.data += _record(kind, struct.pack("<I", column) + body[4:])
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack("<4I", body)
            sheet.merged.append((top, left, bottom, right))
        elif kind != _BLANK:
            sheet.data += _record(kind, bytes(16) if kind == _DIMENSION else body)
    return sheet


def _long_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """A short cell record leaves out its column, the next one. Calamine would skip it."""
    column, in_cells = -1, True
    for kind, body in _records(data):
        in_cells = in_cells and kind != _END_OF_CELLS
        if kind in _SHORT:
            kind, body = kind - _SHORT[0] + _BLANK, struct.pack("<I", column + 1) + body
        if kind < _SHORT[0]:
            column = -1 if kind == _ROW else int.from_bytes(body[:4], "little")
        if in_cells or kind in (_END_OF_CELLS, _MERGE):
            yield kind, body


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """A record is its type and its size, each in 7-bit groups, and then its body."""
    position = 0
    while position < len(data):
        kind, position = _number(data, position)
        size, position = _number(data, position)
        yield kind, data[position : position + size]
        position += size


def _number(data: bytes, position: int) -> tuple[int, int]:
    number = 0
    for group in range(4):
        number |= (data[position + group] & 0x7F) << 7 * group
        if data[position + group] < 0x80:
            break
    return number, position + group + 1


def _record(kind: int, body: bytes) -> bytes:
    head = bytearray()
    for number in (kind, len(body)):
        while number >= 0x80:
            head.append(number & 0x7F | 0x80)
            number >>= 7
        head.append(number)
    return bytes(head) + body


def _wide_text(body: bytes, position: int) -> str:
    (length,) = struct.unpack_from("<I", body, position)
    return body[position + 4 : position + 4 + 2 * length].decode("utf-16-le")
