"""The cells of Excel 97-2003 workbooks, through xlrd: calamine would blank their error cells."""

import io
import re
import struct
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from solver_core.files.formats import limits
from solver_core.files.formats.formulas import Place, doubt_results, mark_uncalculated
from solver_core.files.formats.grid import Grid, Page, Raw, error_cell, spread_merged
from solver_core.files.formats.number_formats import formatted, style_kinds
from solver_core.files.parsing.numerals import tidy

_FORMULA, _END = 0x06, 0x0A  # record types of [MS-XLS]
_EMPTY_RESULT = re.compile(rb"\x03.{5}\xff\xff", re.DOTALL)
_EMPTY_LITERAL = re.compile(rb"\x17\x00[\x00\x01]")  # "" among a formula's tokens


class _Formula(NamedTuple):
    place: Place
    result: bytes
    tokens: bytes

    @property
    def is_blank(self) -> bool:
        return _EMPTY_RESULT.fullmatch(self.result) is not None

    @property
    def has_result(self) -> bool:
        return any(self.result) and not self.is_blank


def xls_pages(data: bytes) -> list[Page]:
    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    hidden = book._sheet_visibility  # the public flag needs the whole sheet loaded
    return [
        Page(name, partial(_grid, book, name), bool(hidden[index]))
        for index, name in enumerate(book.sheet_names())
    ]


def _grid(book: xlrd.Book, name: str, most_rows: int | None) -> Grid:
    sheet = book.sheet_by_name(name)
    custom = {key: one.format_str for key, one in book.format_map.items() if one.format_str}
    kinds = style_kinds((style.format_key for style in book.xf_list), custom)
    epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH

    def raw(cell: xlrd.sheet.Cell) -> Raw:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(int(cell.value), "#ERROR!"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        if isinstance(cell.value, str):
            return tidy(cell.value)
        return formatted(float(cell.value), kinds[cell.xf_index or 0], epoch)

    lines = (
        (row, {at: one for at, cell in enumerate(sheet.row(row)) if (one := raw(cell)) != ""})
        for row in range(sheet.nrows)
    )
    rows = dict(islice(((row, cells) for row, cells in lines if cells), most_rows))
    limits.check_limit(sum(map(len, rows.values())), limits.SHEET_CELLS, "cells", name)
    areas = ((top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells)
    wrong, doubted = _suspect_results(book, sheet.number)
    last = max(rows) if len(rows) == most_rows else sheet.nrows
    rows = mark_uncalculated(rows, {place: "" for place in wrong if place[0] <= last})
    spread_merged(name, rows, areas)
    return Grid(name, rows, remarks=doubt_results(name, doubted))


def _suspect_results(book: xlrd.Book, sheet: int) -> tuple[list[Place], list[Place]]:
    """The results that are surely placeholders, and those that may be.

    One real result anywhere shows that the workbook was calculated. Otherwise an empty text is
    true only if some formula holds one, while a 0 can always be true.
    """
    if not (own := list(_formulas(book, sheet))):
        return [], []
    may_be_blank = False
    for formula in (one for index in range(book.nsheets) for one in _formulas(book, index)):
        if formula.has_result:
            return [], []
        may_be_blank = may_be_blank or _EMPTY_LITERAL.search(formula.tokens) is not None
    wrong = {one.place for one in own if one.is_blank and not may_be_blank}
    return list(wrong), [one.place for one in own if one.place not in wrong]


def _formulas(book: xlrd.Book, sheet: int) -> Iterator[_Formula]:
    """xlrd does not tell which cells are formulas, so the sheet's records are walked here."""
    data, position, kind = book.mem, book._sh_abs_posn[sheet], None
    while kind != _END and position + 4 <= len(data):
        kind, size = struct.unpack_from("<HH", data, position)
        position += 4 + size
        if kind == _FORMULA:
            body = bytes(data[position - size : position])
            yield _Formula(struct.unpack_from("<HH", body), body[6:14], body[22:])
