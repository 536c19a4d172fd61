"""A workbook being written: formatted tables, in which text always stays text."""

import io
import math
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

import xlsxwriter

from solver_core.domain.problems import InputError
from solver_core.files.atomic import write_file
from solver_core.files.export.rows import SIGNS, Entry, Rows

BLUE, GREY, AMBER = "#0B5C94", "#5F6B76", "#F5B335"
FIRST_ROW = 4  # of data, from 0, under a title, a note, a gap and the header
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
PAGE_WIDTH = 190  # in characters; a wider table is not squeezed onto one page

# A style is one or more of these names, with spaces between.
STYLES: dict[str, dict[str, Any]] = {
    "text": {"num_format": "@", "align": "left"},
    "words": {"text_wrap": True, "align": "left", "indent": 1},
    "indented": {"indent": 1},
    "general": {"align": "right"},
    "whole": {"num_format": "#,##0", "align": "right"},
    "decimal": {"num_format": "#,##0.00", "align": "right"},
    "tenths": {"num_format": "#,##0.0"},
    "percent": {"num_format": "0.0#%", "align": "right"},
    "ruled": {"bottom": 1, "bottom_color": "#DDE2E7"},
    "header": {"bold": True, "font_color": "white", "bg_color": BLUE},
    "optional": {"bg_color": "#DDE2E7", "font_color": GREY},
    "title": {"bold": True, "font_size": 15, "font_color": BLUE},
    "note": {"font_color": GREY},
    "bold": {"bold": True},
    "left": {"align": "left"},
    "quoted": {"quote_prefix": True},
    "broken": {"font_color": "#9C2A00", "bg_color": "#FDE3D6"},
    "entry": {"bg_color": "#FFF8DC", "locked": False, "border": 1, "border_color": "#DDE2E7"},
}


class SheetColumn(NamedTuple):
    title: str
    style: str = "text"
    width: int = 0  # the least; a column grows to fit its cells


class Book:
    """Once `stop` is set, no more rows are written and nothing is saved."""

    def __init__(self, stop: Event | None = None) -> None:
        self._stop = stop or Event()
        self._data = io.BytesIO()
        self._workbook = xlsxwriter.Workbook(self._data, {"in_memory": True})
        self._formats: dict[str, Any] = {}
        self._rows: dict[str, Rows] = {}  # by the sheet's file in the workbook

    def save(self, path: str | Path) -> bool:
        self._workbook.close()
        whole = io.BytesIO()
        with (
            zipfile.ZipFile(self._data) as frame,
            zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        ):
            for name in frame.namelist():
                if self._stop.is_set():
                    return False
                part, rows = frame.read(name), self._rows.get(name)
                book.writestr(name, rows.set_into(part.decode()) if rows else part)
        write_file(path, whole.getvalue())
        return True

    def stamp(self, text: str) -> None:
        self._workbook.set_properties({"author": "Lotwise", "keywords": text})

    def format(self, style: str) -> Any:
        if style not in self._formats:
            properties = {"valign": "top"}
            for name in style.split():
                properties |= STYLES[name]
            self._formats[style] = self._workbook.add_format(properties)
        return self._formats[style]

    def report(
        self,
        name: str,
        note: str,
        columns: Sequence[SheetColumn],
        rows: Iterable[Sequence[Entry]],
        frozen: int = 0,
        filtered: bool = True,
    ) -> Any:
        """A sheet to read: a title, a note, and a table whose data starts at FIRST_ROW.

        A filtered table can be sorted. So no formula may read it, and its own formulas may hold
        only absolute references to other sheets.
        """
        sheet = self._workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_row(0, 24)
        sheet.set_row(FIRST_ROW - 1, 32)  # the filter buttons sit under the titles
        sheet.write_string(0, 0, name, self.format("title"))
        sheet.write_string(1, 0, note, self.format("note"))
        last_row = self._table(sheet, FIRST_ROW, columns, rows, frozen, "ruled")
        if filtered and last_row >= FIRST_ROW:
            # A filter sorts only its own range, so it spans every column.
            sheet.autofilter(FIRST_ROW - 1, 0, last_row, len(columns) - 1)
        return sheet

    def live(
        self, name: str, note: str, columns: Sequence[SheetColumn], rows: Iterable[Sequence[Entry]]
    ) -> Any:
        """A report whose rows must stay in place, since formulas find things by their row."""
        sheet = self.report(name, note, columns, rows, frozen=2, filtered=False)
        sheet.set_tab_color(AMBER)
        sheet.protect(options={"format_columns": True})
        return sheet

    def hidden(
        self, name: str, note: str, columns: Sequence[SheetColumn], rows: Iterable[Sequence[Entry]]
    ) -> None:
        """The workings behind a `live` sheet."""
        self.live(name, note, columns, rows).hide()

    def form(
        self,
        name: str,
        columns: Sequence[SheetColumn],
        rows: Iterable[Sequence[Entry]],
        frozen: int,
    ) -> Any:
        """A sheet to fill in: a bare table, whose empty rows have their columns' formats."""
        sheet = self._workbook.add_worksheet(name)
        sheet.set_tab_color(GREY)
        self._table(sheet, 1, columns, rows, frozen, "")
        return sheet

    def _table(
        self,
        sheet: Any,
        first_row: int,
        columns: Sequence[SheetColumn],
        rows: Iterable[Sequence[Entry]],
        frozen: int,
        shared_style: str,
    ) -> int:
        for index, column in enumerate(columns):
            style = f"{column.style} header" + " quoted" * column.title.startswith(SIGNS)
            sheet.write_string(first_row - 1, index, column.title, self.format(style))
        written = Rows(first_row, [f"{shared_style} {column.style}" for column in columns])
        for row in rows:
            if self._stop.is_set():
                break
            if written.last + 1 >= MOST_ROWS or len(row) > MOST_COLUMNS:
                raise InputError(f"{sheet.name} is too large for Excel. Export a smaller plant.")
            written.add(row)
        if written.last >= first_row:
            self._rows[f"xl/worksheets/sheet{len(self._workbook.worksheets())}.xml"] = written
            for index, style in enumerate(written.styles):
                sheet.write_blank(first_row, index, None, self.format(style))
        widths = [
            2 + max(column.width, len(column.title) + 1, width)
            for column, width in zip(columns, written.widths(), strict=True)
        ]
        for index, (column, width) in enumerate(zip(columns, widths, strict=True)):
            sheet.set_column(index, index, width, self.format(column.style))
        sheet.freeze_panes(first_row, frozen)
        _set_up_pages(sheet, first_row - 1, frozen, sum(widths))
        return written.last


def _set_up_pages(sheet: Any, header_row: int, frozen: int, width: int) -> None:
    sheet.set_landscape()
    sheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
    sheet.set_footer("&L&F: &A&R&P / &N")
    sheet.repeat_rows(header_row)
    sheet.fit_to_pages(math.ceil(width / PAGE_WIDTH), 0)
    if frozen:
        sheet.repeat_columns(0, frozen - 1)
