"""The cells of Excel 97-2003 workbooks, through xlrd: calamine would blank their error cells."""

import io
from functools import partial
from itertools import islice

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from solver_core.files.formats import limits
from solver_core.files.formats.grid import Grid, Page, Raw, error_cell, spread_merged
from solver_core.files.formats.xlsx import format_kind, formatted
from solver_core.files.parsing.numerals import tidy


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
    codes = (book.format_map.get(style.format_key) for style in book.xf_list)
    kinds = [format_kind((code and code.format_str) or "") for code in codes]
    epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH

    def raw(cell: xlrd.sheet.Cell) -> Raw:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(int(cell.value), "#ERROR!"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        if isinstance(cell.value, str):
            return tidy(cell.value)
        kind = "date" if cell.ctype == xlrd.XL_CELL_DATE else kinds[cell.xf_index or 0]
        return formatted(float(cell.value), kind, epoch)

    lines = (
        (row, {at: one for at, cell in enumerate(sheet.row(row)) if (one := raw(cell)) != ""})
        for row in range(sheet.nrows)
    )
    rows = dict(islice(((row, cells) for row, cells in lines if cells), most_rows))
    limits.check_limit(sum(map(len, rows.values())), limits.SHEET_CELLS, "cells", name)
    areas = ((top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells)
    spread_merged(name, rows, areas)
    return Grid(name, rows)
