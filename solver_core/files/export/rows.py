"""A table's rows as sheet XML, to be set into a workbook that XlsxWriter has made around them.

XlsxWriter takes four times as long for a cell, and a large plant's export has a million.
"""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

LINE_HEIGHT = 15
WIDEST = 70  # in characters
LONGEST_TEXT = 32_767  # Excel's limit
# A text that starts with one needs the style "quoted", or editing it makes it a formula.
SIGNS = ("=", "+", "-", "@")
# XML cannot hold these, so Excel writes _x0001_. A text that looks like that is escaped in turn.
_UNFIT = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


class Formula(NamedTuple):
    """Its value is stored too, for previews and Protected View, which do not calculate."""

    text: str
    value: float | str


class Styled(NamedTuple):
    """A cell that adds to its column's style."""

    value: float | str | None
    style: str


Entry = float | str | Formula | Styled | None


class StyledRow(list[Entry]):
    """A row that adds to the style of every column."""

    def __init__(self, entries: Iterable[Entry], style: str) -> None:
        super().__init__(entries)
        self.style = style


class Rows:
    """The rows from `first` on, counted from 0, in columns of these styles.

    A style's number is known only once the workbook is closed. So the sheet must get a sample row
    at `first`, with a cell for each of the `styles`, which `set_into` reads and replaces.
    """

    def __init__(self, first: int, styles: Sequence[str]) -> None:
        self.first, self.last = first, first - 1
        self.styles: dict[str, str] = {}  # what stands for each until then
        self._columns = [
            (at, f'<c r="{xl_col_to_name(at)}', style, self._stand_in(style))
            for at, style in enumerate(styles)
        ]
        self._restyled: dict[str, list[tuple[int, str, str, str]]] = {}
        self._letters, self._largest = [0] * len(styles), [0.0] * len(styles)
        self._wrapping = [at for at, style in enumerate(styles) if "words" in style.split()]
        self._texts: list[dict[str, str]] = [{} for _ in styles]  # as XML, by column
        self._xml: list[str] = []

    def _stand_in(self, style: str) -> str:
        return self.styles.setdefault(style, f"\0{len(self.styles)}\0")

    def _columns_in(self, added: str) -> list[tuple[int, str, str, str]]:
        if added not in self._restyled:
            self._restyled[added] = [
                (at, start, f"{style} {added}", self._stand_in(f"{style} {added}"))
                for at, start, style, _ in self._columns
            ]
        return self._restyled[added]

    def add(self, entries: Sequence[Entry]) -> None:
        self.last += 1
        columns = (
            self._columns_in(entries.style) if isinstance(entries, StyledRow) else self._columns
        )
        row, cells, largest = f'{self.last + 1}" s="', [], self._largest
        texts = self._texts
        for (at, start, style, stand_in), entry in zip(columns, entries, strict=False):
            if type(entry) is float and -1e308 < entry < 1e308:
                cells.append(f'{start}{row}{stand_in}"><v>{entry!r}</v></c>')
                if entry > largest[at] or -entry > largest[at]:
                    largest[at] = abs(entry)
            elif type(entry) is str and entry in texts[at]:
                cells.append(f"{start}{row}{stand_in}{texts[at][entry]}")
            elif entry is None:
                cells.append(f'{start}{row}{stand_in}"/>')
            else:
                cells.append(f"{start}{row}{self._rest_of_cell(at, entry, style, stand_in)}")
        height = self._height(entries) if self._wrapping else ""
        self._xml.append(f'<row r="{self.last + 1}"{height}>{"".join(cells)}</row>')

    def _rest_of_cell(self, column: int, entry: Entry, style: str, stand_in: str) -> str:
        formula = ""
        if isinstance(entry, Styled):
            style, entry = f"{style} {entry.style}", entry.value
            stand_in = self._stand_in(style)
        elif isinstance(entry, Formula):
            formula, entry = f"<f>{_escaped(entry.text.removeprefix('='))}</f>", entry.value
        if isinstance(entry, str):
            if len(entry) > self._letters[column]:
                self._letters[column] = len(entry)
            if formula:
                return f'{stand_in}" t="str">{formula}<v>{_escaped(entry)}</v></c>'
            if entry.startswith(SIGNS):
                return self._stand_in(f"{style} quoted") + _text_xml(entry)
            return stand_in + self._texts[column].setdefault(entry, _text_xml(entry))
        if entry is None or not math.isfinite(entry):
            return f'{stand_in}">{formula}</c>'
        self._largest[column] = max(self._largest[column], abs(entry))
        return f'{stand_in}">{formula}<v>{float(entry)!r}</v></c>'

    def _height(self, entries: Sequence[Entry]) -> str:
        """LibreOffice does not make room for wrapped text by itself."""
        letters = 0
        for entry in (entries[at] for at in self._wrapping if at < len(entries)):
            text = entry.value if isinstance(entry, Styled | Formula) else entry
            letters = max(letters, len(text)) if isinstance(text, str) else letters
        lines = math.ceil(1.05 * letters / WIDEST)
        return f' ht="{min(LINE_HEIGHT * lines, 409)}" customHeight="1"' * (letters > WIDEST)

    def widths(self) -> list[int]:
        """About how many characters each column shows."""
        numbers = (len(f"{value:,.2f}") if value else 0 for value in self._largest)
        return [min(max(pair), WIDEST) for pair in zip(self._letters, numbers, strict=True)]

    def set_into(self, sheet: str) -> str:
        """The sheet's XML, with these rows in place of its sample row."""
        sample = re.search(rf'<row r="{self.first + 1}".*?</row>', sheet, re.DOTALL)
        assert sample
        numbers = re.findall(r'<c [^>]*?\bs="(\d+)"', sample[0])
        known = {str(index): number for index, number in enumerate(numbers)}
        parts = "".join(self._xml).split("\0")
        parts[1::2] = map(known.__getitem__, parts[1::2])
        corner = f"{xl_col_to_name(len(self._columns) - 1)}{self.last + 1}"
        before = re.sub(r'(?<=<dimension ref=")[^"]*', f"A1:{corner}", sheet[: sample.start()])
        return "".join([before, *parts, sheet[sample.end() :]])


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _text_xml(text: str) -> str:
    fit = _UNFIT.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:LONGEST_TEXT])
    return f'" t="inlineStr"><is><t xml:space="preserve">{_escaped(fit)}</t></is></c>'
