"""The cells of .xlsx and .xlsm workbooks, Strict OOXML included.

The sheets' XML is walked here because neither library can tell every cell's truth: openpyxl reads
a formula without a value as a blank and finds no sheets in a Strict file, and calamine blanks
error cells and allocates the whole rectangle up to a stray cell.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cached_property, partial
from itertools import islice
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601
from openpyxl.utils.escape import unescape

from solver_core.files.formats import limits
from solver_core.files.formats.grid import (
    SKIMMED,
    Area,
    Cells,
    Grid,
    Page,
    Percent,
    Raw,
    error_cell,
    shown,
    spread_merged,
    uncalculated,
)
from solver_core.files.parsing.numerals import tidy

_BLANK_CELL = re.compile(rb'<(?:c|row) r="[^>]*/>')
_REST_OF_CELL = rb'\d+"([^>/]*)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?(?:<v>|<is><t[^>]*>)([^<]*)'
_LOCAL_DATE_FORMATS = (*range(27, 37), *range(50, 59))  # built in, for East Asian calendars


def read_xml(archive: ZipFile, part: str) -> bytes:
    data = archive.read(part)
    if b"<!DOCTYPE" in data[:4000].replace(b"\0", b"") or b"<!ENTITY" in data:
        raise ValueError("no spreadsheet program declares XML entities")
    return data


def read_relations(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and path of each part that this part links to, by id."""
    folder, name = posixpath.split(part)
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in fromstring(read_xml(archive, posixpath.join(folder, "_rels", f"{name}.rels")))
    }


class Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        package = dict(read_relations(archive, "").values())
        self._root = self._parse(package["officeDocument"])
        self._space = self._root.tag.removesuffix("workbook")
        self._links = read_relations(archive, package["officeDocument"])
        self._parts = package | dict(self._links.values())
        in_1904 = self._flag("workbookPr", "date1904")
        self._epoch = MAC_EPOCH if in_1904 else WINDOWS_EPOCH

    def pages(self) -> Iterator[Page]:
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            kind, part = self._links.get(link, ("", ""))
            if kind == "worksheet":
                name, hidden = sheet.attrib["name"], sheet.get("state", "visible") != "visible"
                yield Page(name, partial(self._grid, name, part), hidden, partial(self._skim, part))

    def _parse(self, part: str) -> Element:
        return fromstring(read_xml(self._archive, part))

    def _optional(self, kind: str) -> Element:
        part = self._parts.get(kind, "")
        return self._parse(part) if part in self._archive.namelist() else Element("missing")

    def _flag(self, tag: str, attribute: str) -> bool:
        return any(one.get(attribute) in ("1", "true") for one in self._root.iterfind("{*}" + tag))

    @cached_property
    def _strings(self) -> list[str]:
        if self._parts.get("sharedStrings") in self._archive.namelist():
            count = self._archive.read(self._parts["sharedStrings"]).count(b"si>") // 2
            limits.check_limit(count, limits.SHEET_CELLS, "different texts", "The workbook")
        return [self._text(item) for item in self._optional("sharedStrings")]

    @cached_property
    def _formats(self) -> dict[str | None, str]:
        """For the styles that change a number's meaning: 'date', '%', or zeros that pad a code."""
        styles = self._optional("styles")
        codes = dict(BUILTIN_FORMATS) | dict.fromkeys(_LOCAL_DATE_FORMATS, "yyyy-mm-dd")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[int(custom.attrib["numFmtId"])] = custom.get("formatCode", "")
        used = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(index): format_kind(codes.get(code, "")) for index, code in enumerate(used)}

    def _text(self, item: Element) -> str:
        """Plain or rich text, without the phonetic guides."""
        runs = (item, *item.findall(self._space + "r"))
        return tidy(unescape("".join(run.findtext(self._space + "t", "") for run in runs)))

    def _grid(self, name: str, part: str, most_rows: int | None) -> Grid:
        data = read_xml(self._archive, part)
        cell_count = data.count(b"</c>") or data.count(b":c>")
        limits.check_limit(cell_count, limits.SHEET_CELLS, "cells", name)
        if len(data) > 100 * cell_count:  # mostly cells that are only formatted
            data = _BLANK_CELL.sub(b"", data)
        rows: dict[int, Cells] = {}
        merged: list[Area] = []
        formulas: dict[tuple[int, int], str] = {}
        row, row_tag, merge_tag = -1, self._space + "row", self._space + "mergeCell"
        for _, element in iterparse(io.BytesIO(data)):
            if element.tag == row_tag:
                row = int(element.get("r", row + 2)) - 1
                if cells := self._cells(element, row, formulas):
                    rows.setdefault(row, {}).update(cells)
                element.clear()
                if len(rows) == most_rows:
                    break
            elif element.tag == merge_tag:
                left, top, right, bottom = (
                    (edge or 1) - 1 for edge in range_boundaries(element.attrib["ref"])
                )
                merged.append((top, left, bottom, right))
        rows = dict(sorted(rows.items()))
        self._unmask_zeros(rows, formulas)
        spread_merged(name, rows, merged)
        return Grid(name, rows, stamp=self._optional("core-properties").findtext("{*}keywords", ""))

    def _skim(self, part: str, column: int) -> list[str]:
        """Finds the cells that are written the usual way, without parsing the rest."""
        letters = get_column_letter(column + 1).encode()
        found = re.findall(b'<c r="' + letters + _REST_OF_CELL, self._archive.read(part))
        texts = []
        for attributes, stored in islice(dict.fromkeys(found), SKIMMED):
            cell = Element("c", dict(re.findall(r'(\w+)="([^"]*)"', attributes.decode())))
            texts.append(shown(self._value(cell, stored.decode())) or stored.decode())
        return texts

    def _cells(self, element: Element, row: int, formulas: dict[tuple[int, int], str]) -> Cells:
        cells: Cells = {}
        column, value_tag, formula_tag = -1, self._space + "v", self._space + "f"
        for cell in element.findall(self._space + "c"):
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) - 1 if letters else column + 1
            stored, formula = cell.findtext(value_tag), cell.findtext(formula_tag)
            raw = self._value(cell, stored)
            if formula is not None:
                formulas[row, column] = formula
                if raw == "" and (stored is None or cell.get("t") not in ("str", "s")):
                    raw = uncalculated(formula)
            if raw != "":
                cells[column] = raw
        return cells

    def _value(self, cell: Element, stored: str | None) -> Raw:
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return "".join(map(self._text, cell.findall(self._space + "is")))
        if not stored:
            return ""
        if kind == "n":
            return formatted(float(stored), self._formats.get(cell.get("s"), ""), self._epoch)
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "b":
            return "TRUE" if stored in ("1", "true") else "FALSE"
        if kind == "d":
            moment = from_ISO8601(stored)
            return stored if moment is None or isinstance(moment, timedelta) else moment
        return error_cell(stored) if kind == "e" else tidy(unescape(stored))

    def _unmask_zeros(self, rows: dict[int, Cells], formulas: dict[tuple[int, int], str]) -> None:
        """Report writers store 0 for every formula, and ask Excel to calculate on opening."""
        if self._flag("calcPr", "fullCalcOnLoad") and all(
            rows.get(row, {}).get(column) == 0 for row, column in formulas
        ):
            for (row, column), formula in formulas.items():
                rows[row][column] = uncalculated(formula)


def format_kind(code: str) -> str:
    if is_date_format(code):
        return "date"
    if "%" in re.sub(r'"[^"]*"|\\.', "", code):
        return "%"
    if "%" in code:
        return "per hundred"  # the sign is only text after the number: 15 shows as 15%
    return code if re.fullmatch("00+", code) else ""


def formatted(number: float, kind: str, epoch: datetime) -> Raw:
    """What a number stands for in a cell of that `format_kind`."""
    if not kind:
        return number
    if kind == "%":
        return Percent(number)
    if kind == "per hundred":
        return Percent(number / 100)
    if kind != "date":
        return shown(number).zfill(len(kind)) if number.is_integer() else number
    try:
        moment: Raw = from_excel(number, epoch)
    except (OverflowError, ValueError):
        return number
    return moment
