"""A workbook being written: formatted tables, in which text always stays text."""

import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

import xlsxwriter

from solver_core.domain.problems import InputError
from solver_core.files.atomic import write_file

BLUE, GREY, AMBER = "#0B5C94", "#5F6B76", "#F5B335"
FIRST_ROW = 4  # of data, from 0, under a title, a note, a gap and the header
MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
LINE_HEIGHT = 15
WIDEST, PAGE_WIDTH = 70, 190  # in characters; a wider table is not squeezed onto one page

# A style is one or more of these names, with spaces between.
STYLES: dict[str, dict[str, Any]] = {
    "text": {"num_format": "@", "align": "left"},
    "words": {"text_wrap": True, "align": "left", "indent": 1},
    "indented": {"indent": 1},
    "general": {"align": "right"},
    "whole": {"num_format": "#,##0", "align": "right"},
    "decimal": {"num_format": "#,##0.00", "align": "right"},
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


class Formula(NamedTuple):
    """Its value is stored too, for previews and Protected View, which do not calculate."""

    text: str
    value: float | str


class Styled(NamedTuple):
    """A cell that adds to its column's style."""

    value: float | str | None
    style: str


Entry = float | str | Formula | Styled | None


class _Exact(float):
    """XlsxWriter keeps 16 digits, and some numbers need 17 to come back unchanged."""

    def __format__(self, spec: str) -> str:
        return float.__repr__(self).removesuffix(".0")


class Book:
    """Once `stop` is set, no more rows are written and nothing is saved."""

    def __init__(self, stop: Event | None = None) -> None:
        self._stop = stop or Event()
        self._data = io.BytesIO()
        self._workbook = xlsxwriter.Workbook(self._data, {"in_memory": True})
        self._formats: dict[str, Any] = {}

    def save(self, path: str | Path) -> bool:
        if not self._stop.is_set():
            self._workbook.close()
        if self._stop.is_set():
            return False
        write_file(path, self._data.getvalue())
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
        widths = [max(column.width, len(column.title) + 1) for column in columns]
        for index, column in enumerate(columns):
            self._write(sheet, first_row - 1, index, column.title, f"{column.style} header")
        styles = [f"{shared_style} {column.style}" for column in columns]
        last_row = first_row - 1
        for last_row, row in enumerate(rows, first_row):
            if self._stop.is_set():
                break
            if last_row >= MOST_ROWS or len(row) > MOST_COLUMNS:
                raise InputError(f"{sheet.name} is too large for Excel. Export a smaller plant.")
            for index, entry in enumerate(row):
                width = self._write(sheet, last_row, index, entry, styles[index])
                widths[index] = max(widths[index], min(width, WIDEST))
                if width > WIDEST and columns[index].style == "words":
                    # LibreOffice does not make room for wrapped text by itself.
                    sheet.set_row(last_row, LINE_HEIGHT * math.ceil(1.05 * width / WIDEST))
        widths = [width + 2 for width in widths]
        for index, (column, width) in enumerate(zip(columns, widths, strict=True)):
            sheet.set_column(index, index, width, self.format(column.style))
        sheet.freeze_panes(first_row, frozen)
        _set_up_pages(sheet, first_row - 1, frozen, sum(widths))
        return last_row

    def _write(self, sheet: Any, row: int, column: int, entry: Entry, style: str) -> int:
        """Returns about how many characters the cell shows."""
        if isinstance(entry, Styled):
            style, entry = f"{style} {entry.style}", entry.value
        if isinstance(entry, Formula):
            sheet.write_formula(row, column, entry.text, self.format(style), entry.value)
            entry = entry.value
        elif isinstance(entry, str):
            # Without the prefix, Excel would read it as a formula once the cell is edited.
            quoted = " quoted" if entry.startswith(("=", "+", "-", "@")) else ""
            sheet.write_string(row, column, entry, self.format(style + quoted))
        elif entry is not None and math.isfinite(entry):
            sheet.write_number(row, column, _Exact(entry), self.format(style))
        else:
            sheet.write_blank(row, column, None, self.format(style))
            return 0
        return len(entry if isinstance(entry, str) else f"{entry:,.2f}")


def _set_up_pages(sheet: Any, header_row: int, frozen: int, width: int) -> None:
    sheet.set_landscape()
    sheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
    sheet.set_footer("&L&F: &A&R&P / &N")
    sheet.repeat_rows(header_row)
    sheet.fit_to_pages(math.ceil(width / PAGE_WIDTH), 0)
    if frozen:
        sheet.repeat_columns(0, frozen - 1)
