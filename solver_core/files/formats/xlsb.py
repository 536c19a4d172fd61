"""The cells of binary workbooks, from the records that [MS-XLSB] describes.

Calamine blanks error cells, skips short cell records, tells no percentage or padded code, and
allocates the whole rectangle up to a stray cell.
"""

import struct
from collections.abc import Iterator
from functools import cached_property, partial

from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from xlrd import error_text_from_code

from solver_core.files.formats import limits
from solver_core.files.formats.grid import Area, Cells, Grid, Page, Raw, error_cell, spread_merged
from solver_core.files.formats.number_formats import formatted, style_kinds
from solver_core.files.formats.package import Package
from solver_core.files.parsing.numerals import tidy

WORKBOOK = "xl/workbook.bin"
# Record types. Where there are two, the second is a formula's result.
_ROW, _BLANK, _PACKED, _SHARED_TEXT, _RICH_TEXT = 0, 1, 2, 7, 62
_ERROR, _BOOLEAN, _REAL, _TEXT = (3, 11), (4, 10), (5, 9), (6, 8)
_CELLS, _SHORT_CELLS = (*range(1, 12), _RICH_TEXT), range(12, 19)
_STRING, _FORMAT, _STYLE, _PROPERTIES, _SHEET, _MERGE = 19, 44, 47, 153, 156, 176
_CELL_STYLES = 617


class BinaryWorkbook:
    def __init__(self, package: Package) -> None:
        self._package = package
        self._links = package.relations(WORKBOOK)
        self._records = list(_records(package.read(WORKBOOK)))
        in_1904 = any(kind == _PROPERTIES and body[0] & 1 for kind, body in self._records)
        self._epoch = MAC_EPOCH if in_1904 else WINDOWS_EPOCH

    def pages(self) -> Iterator[Page]:
        for body in (body for kind, body in self._records if kind == _SHEET):
            if _integer(body, 8) == 0xFFFFFFFF:  # a module sheet, which has no part
                continue
            link = _text(body, 8)
            kind, part = self._links[link]
            if kind == "worksheet":
                name = _text(body, 12 + 2 * len(link))
                yield Page(name, partial(self._grid, name, part), hidden=_integer(body, 0) != 0)

    def _optional(self, kind: str) -> Iterator[tuple[int, bytes]]:
        part = dict(self._links.values()).get(kind, f"xl/{kind}.bin")
        return _records(self._package.read(part) if part in self._package else b"")

    @cached_property
    def _strings(self) -> list[str]:
        strings: list[str] = []
        for kind, body in self._optional("sharedStrings"):
            if kind == _STRING:
                strings.append(tidy(_text(body, 1)))
                count = len(strings)
                limits.check_limit(count, limits.SHEET_CELLS, "different texts", "The workbook")
        return strings

    @cached_property
    def _kinds(self) -> dict[int, str]:
        custom: dict[int, str] = {}
        used: list[int] = []
        for kind, body in self._optional("styles"):
            if kind == _FORMAT:
                custom[_integer(body, 0, size=2)] = _text(body, 2)
            elif kind == _CELL_STYLES:  # those before were named styles
                used.clear()
            elif kind == _STYLE:
                used.append(_integer(body, 2, size=2))
        return dict(enumerate(style_kinds(used, custom)))

    def _grid(self, name: str, part: str, most_rows: int | None) -> Grid:
        rows: dict[int, Cells] = {}
        merged: list[Area] = []
        row, column, count = 0, -1, 0
        for kind, body in _records(self._package.read(part)):
            if kind in _SHORT_CELLS:  # it leaves out its column, which is the next one
                kind, body = kind - _SHORT_CELLS[0] + _BLANK, struct.pack("<I", column + 1) + body
            if kind == _ROW:
                row, column = _integer(body, 0), -1
            elif kind == _MERGE:
                top, bottom, left, right = struct.unpack("<4I", body)
                merged.append((top, left, bottom, right))
            elif kind in _CELLS and (row in rows or len(rows) != most_rows):
                column = _integer(body, 0)
                if (raw := self._value(kind, body)) != "":
                    rows.setdefault(row, {})[column] = raw
                    count += 1
                    limits.check_limit(count, limits.SHEET_CELLS, "cells", name)
        rows = dict(sorted(rows.items()))
        spread_merged(name, rows, merged)
        return Grid(name, rows)

    def _value(self, kind: int, body: bytes) -> Raw:
        """A cell's record is its column, its style and its value."""
        if kind == _PACKED or kind in _REAL:
            number = _unpacked(body) if kind == _PACKED else struct.unpack_from("<d", body, 8)[0]
            return formatted(number, self._kinds.get(_integer(body, 4, size=3), ""), self._epoch)
        if kind == _SHARED_TEXT:
            return self._strings[_integer(body, 8)]
        if kind in _TEXT or kind == _RICH_TEXT:
            return tidy(_text(body, 9 if kind == _RICH_TEXT else 8))
        if kind in _BOOLEAN:
            return "TRUE" if body[8] else "FALSE"
        return error_cell(error_text_from_code.get(body[8], "#N/A")) if kind in _ERROR else ""


def _unpacked(body: bytes) -> float:
    """An RK number: 30 bits of an integer or of a float, perhaps in hundredths."""
    (bits,) = struct.unpack_from("<i", body, 8)
    number = bits >> 2 if bits & 2 else struct.unpack("<d", struct.pack("<ii", 0, bits & ~3))[0]
    return float(number / 100 if bits & 1 else number)


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """A record is its type and its size, each in 7-bit groups, and then its body."""
    position = 0
    while position < len(data):
        kind, position = _number(data, position)
        size, position = _number(data, position)
        if position + size > len(data):
            raise ValueError("a record is cut off")
        yield kind, data[position : position + size]
        position += size


def _number(data: bytes, position: int) -> tuple[int, int]:
    number = 0
    for group in range(4):
        number |= (data[position + group] & 0x7F) << 7 * group
        if data[position + group] < 0x80:
            break
    return number, position + group + 1


def _integer(body: bytes, position: int, size: int = 4) -> int:
    return int.from_bytes(body[position : position + size], "little")


def _text(body: bytes, position: int) -> str:
    end = position + 4 + 2 * _integer(body, position)
    return body[position + 4 : end].decode("utf-16-le", errors="replace")
