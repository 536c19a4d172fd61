"""The cells of .xlsx and .xlsm workbooks, Strict OOXML included.

The sheets' XML is walked here because neither library can tell every cell's truth: openpyxl reads
a formula without a value as a blank and finds no sheets in a Strict file, and calamine blanks
error cells and allocates the whole rectangle up to a stray cell.
"""

import io
import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import cached_property, partial
from itertools import islice
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.utils.cell import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_ISO8601
from openpyxl.utils.escape import unescape

from solver_core.domain.problems import Problem
from solver_core.files.formats import limits
from solver_core.files.formats.formulas import Place, doubt_results, mark_uncalculated
from solver_core.files.formats.grid import (
    SKIMMED,
    Area,
    Cells,
    Grid,
    Page,
    Raw,
    as_duration,
    error_cell,
    shown,
    spread_merged,
    uncalculated,
)
from solver_core.files.formats.number_formats import formatted, style_kinds
from solver_core.files.formats.package import Package
from solver_core.files.parsing.numerals import tidy

_BLANK_CELL = re.compile(rb'<(?:c|row) r="[^>]*/>')
_WITHOUT_ADDRESS = re.compile(rb'<(?:c|row)(?:[>/]|\s(?!r="))')
_RECALCULATE = re.compile(rb"""sheetCalcPr[^>]*fullCalcOnLoad=["'](?:1|true)""")
_REST_OF_CELL = rb'\d+"([^>/]*)>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?(?:<v>|<is><t[^>]*>)([^<]*)'
_ZERO = re.compile(r"0(?:\.0*)?")
_YES, _NO = ("1", "true"), ("0", "false")
Formulas = dict[Place, tuple[str, str]]  # each formula, and its result as it is stored


class Workbook:
    def __init__(self, package: Package) -> None:
        self._package = package
        parts = dict(package.relations("").values())
        self._root = self._parse(parts["officeDocument"])
        self._space = self._root.tag.removesuffix("workbook")
        self._links = package.relations(parts["officeDocument"])
        usual = {kind: f"xl/{kind}.xml" for kind in ("sharedStrings", "styles")}
        self._parts = usual | parts | dict(self._links.values())
        in_1904 = self._flag("workbookPr", "date1904")
        self._epoch = MAC_EPOCH if in_1904 else WINDOWS_EPOCH

    def pages(self) -> Iterator[Page]:
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            kind, part = self._links.get(link, ("", ""))
            if kind == "worksheet":
                name = tidy(unescape(sheet.attrib["name"]))
                hidden = sheet.get("state", "visible") != "visible"
                yield Page(name, partial(self._grid, name, part), hidden, partial(self._skim, part))

    def _parse(self, part: str) -> Element:
        return fromstring(self._package.read_xml(part))

    def _optional(self, kind: str) -> Element:
        part = self._parts.get(kind, "")
        return self._parse(part) if part in self._package else Element("missing")

    def _flag(self, tag: str, attribute: str, values: tuple[str, ...] = _YES) -> bool:
        return any(one.get(attribute) in values for one in self._root.iterfind("{*}" + tag))

    @cached_property
    def _strings(self) -> list[str]:
        if self._parts["sharedStrings"] in self._package:
            count = self._package.read(self._parts["sharedStrings"]).count(b"si>") // 2
            limits.check_limit(count, limits.SHEET_CELLS, "different texts", "The workbook")
        return [self._text(item) for item in self._optional("sharedStrings")]

    @cached_property
    def _formats(self) -> dict[str | None, str]:
        """Each style's `format_kind`."""
        styles = self._optional("styles")
        custom = {
            int(one.attrib["numFmtId"]): one.get("formatCode", "")
            for one in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        used = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
        return {str(index): kind for index, kind in enumerate(style_kinds(used, custom))}

    def _text(self, item: Element) -> str:
        """Plain or rich text, without the phonetic guides."""
        runs = (item, *item.findall(self._space + "r"))
        return tidy(unescape("".join(run.findtext(self._space + "t", "") for run in runs)))

    def _grid(self, name: str, part: str, most_rows: int | None) -> Grid:
        data = self._package.read_xml(part)
        cell_count = data.count(b"</c>") or data.count(b":c>")
        limits.check_limit(cell_count, limits.SHEET_CELLS, "cells", name)
        # Cells that are only formatted are slow to parse, but one without an address counts them.
        if len(data) > 100 * cell_count and not _WITHOUT_ADDRESS.search(data):
            data = _BLANK_CELL.sub(b"", data)
        rows: dict[int, Cells] = {}
        merged: list[Area] = []
        formulas: Formulas = {}
        row, row_tag, merge_tag = -1, self._space + "row", self._space + "mergeCell"
        for _, element in iterparse(io.BytesIO(data)):
            if element.tag == row_tag:
                row = int(element.get("r") or _row_of_cells(element) or row + 2) - 1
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
        remarks: tuple[Problem, ...] = ()
        if formulas:
            wrong, doubted = self._suspect_results(formulas, _RECALCULATE.search(data) is not None)
            rows = mark_uncalculated(rows, {place: formulas[place][0] for place in wrong})
            remarks = doubt_results(name, doubted)
        spread_merged(name, rows, merged)
        stamp = self._optional("core-properties").findtext("{*}keywords", "")
        return Grid(name, rows, stamp=stamp, remarks=remarks)

    def _suspect_results(
        self, formulas: Formulas, recalculate: bool
    ) -> tuple[list[Place], list[Place]]:
        """The results that are surely placeholders, and those that may be."""
        zeros = [place for place, (_, stored) in formulas.items() if _ZERO.fullmatch(stored)]
        blanks = [place for place, (_, stored) in formulas.items() if not stored]
        no_result = len(zeros) + len(blanks) == len(formulas)
        if recalculate or self._flag("calcPr", "fullCalcOnLoad"):
            return (zeros, blanks) if no_result else ([], zeros)
        if self._flag("calcPr", "calcMode", ("manual",)) and self._flag(
            "calcPr", "calcOnSave", _NO
        ):
            return [], list(formulas)
        # Excel and LibreOffice, which do calculate, state their version.
        return [], zeros if no_result and self._root.find("{*}fileVersion") is None else []

    def _skim(self, part: str, column: int) -> list[str]:
        """Finds the cells that are written the usual way, without parsing the rest."""
        letters = get_column_letter(column + 1).encode()
        found = re.findall(b'<c r="' + letters + _REST_OF_CELL, self._package.read(part))
        texts = []
        for attributes, stored in islice(dict.fromkeys(found), SKIMMED):
            cell = Element("c", dict(re.findall(r'(\w+)="([^"]*)"', attributes.decode())))
            texts.append(shown(self._value(cell, stored.decode())) or stored.decode())
        return texts

    def _cells(self, element: Element, row: int, formulas: Formulas) -> Cells:
        cells: Cells = {}
        column, value_tag, formula_tag = -1, self._space + "v", self._space + "f"
        for cell in element.findall(self._space + "c"):
            letters = cell.get("r", "").rstrip("0123456789").strip("$")
            column = column_index_from_string(letters) - 1 if letters else column + 1
            stored, formula = cell.findtext(value_tag), cell.findtext(formula_tag)
            raw = self._value(cell, stored)
            if formula is not None:
                is_text = cell.get("t") in ("str", "s", "inlineStr")
                if raw == "" and (stored is None or not is_text):
                    raw = uncalculated(formula)
                else:
                    formulas[row, column] = formula, shown(raw) if is_text else stored or ""
            if raw != "":
                cells[column] = raw
        return cells

    def _value(self, cell: Element, stored: str | None) -> Raw:
        """Writers do not always put a value where the cell's type says that it is."""
        kind = cell.get("t") or "n"
        if kind == "inlineStr" or not stored:
            inline = "".join(map(self._text, cell.findall(self._space + "is")))
            if inline or not stored:
                return inline or (error_cell("#N/A") if kind == "e" else "")
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "b":
            return "TRUE" if stored.strip().lower() in _YES else "FALSE"
        try:
            if kind == "n":
                return formatted(float(stored), self._formats.get(cell.get("s"), ""), self._epoch)
            if kind == "d":
                return self._moment(stored, self._formats.get(cell.get("s"), ""))
        except ValueError:
            pass  # it is text after all
        return error_cell(stored) if kind == "e" else tidy(unescape(stored))

    def _moment(self, stored: str, kind: str) -> Raw:
        """A Strict file writes even 37:30 as a date, in the first days of its calendar."""
        moment = from_ISO8601(stored) or timedelta()
        if isinstance(moment, datetime) and kind in ("clock", "elapsed"):
            days = (moment - self._epoch) / timedelta(1)
            # Unless the workbook says otherwise, 1900 has Excel's 29 February.
            true_1900 = self._flag("workbookPr", "dateCompatibility", _NO)
            early = 1 <= days < 61 and self._epoch == WINDOWS_EPOCH and not true_1900
            return formatted(days - early, kind, self._epoch)
        return as_duration(moment) if isinstance(moment, time) else moment


def _row_of_cells(row: Element) -> str:
    """The row number in its cells' addresses, if they have any."""
    return next((re.sub(r"\D", "", cell.attrib["r"]) for cell in row if "r" in cell.attrib), "")
