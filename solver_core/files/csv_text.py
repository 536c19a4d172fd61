"""CSV files and pasted text: the encoding, the separator and the cells."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from solver_core.domain.problems import InputError, Problem
from solver_core.files import limits
from solver_core.files.grid import Cells, Grid, uncalculated
from solver_core.files.numerals import tidy

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;,|"
_SAMPLE_LINES = 200


def decode(data: bytes, name: str) -> tuple[str, str | None]:
    """The text, and the code page if one had to be assumed."""
    encoding = next((encoding for mark, encoding in _MARKED if data.startswith(mark)), None)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    assumed = None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        assumed = _code_page(data)
        text = "\0" if encoding else data.decode(assumed, errors="replace")
    text = text.rstrip("\x1a")
    if "\0" in text or re.search("[\x01-\x08\x0e-\x1a]", text[:10_000]):
        message = "This is not a text file, or it is damaged. Save it again as CSV UTF-8."
        raise InputError([Problem(message, name)])
    return text, assumed


def _code_page(data: bytes) -> str:
    """The Windows code page in which the words that are not ASCII look most like words."""
    sample = set(re.findall(rb"[A-Za-z\x80-\xff]+", data[:200_000]))
    foreign = [word for word in sample if not word.isascii()]

    def oddness(code_page: str) -> int:
        return sum(_oddness(word.decode(code_page, errors="replace")) for word in foreign)

    return min(("cp1252", "cp1250", "cp1255", "cp1251", "cp1253", "cp932"), key=oddness)


def _oddness(word: str) -> int:
    word = word.strip("€£±°–—’“”„®™\xa0")
    letters = [char for char in word if char.isalpha()]
    scripts = {unicodedata.name(char, "?").split()[0] for char in letters}
    if scripts <= {"CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA"}:
        scripts = set()
    signs = sum(not char.isalpha() and char not in "\xa0–’×²°" for char in word)
    only_accents = scripts == {"LATIN"} and len(word) > 2 and not re.search("[A-Za-z]", word)
    odd_case = not (word.isupper() or word[1:] == word[1:].lower())
    return 2 * signs + 2 * (len(scripts) > 1) + 2 * only_accents + odd_case


def text_grid(
    name: str, text: str, most_rows: int | None = None, decimal: str | None = None
) -> Grid:
    declared = re.match(r'"?sep=(.)"?[ ,;\t]*(?:\r\n|\r|\n)', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(text)
    cells = text.count(separator) + max(text.count("\n"), text.count("\r"))
    limits.check_limit(cells, limits.SHEET_CELLS, "cells", name)
    rows = dict(islice(_filled_rows(name, text, separator), most_rows))
    # Where commas part the cells, programs write a decimal point.
    return Grid(name, rows, plain_text=True, usual_decimal="." if separator == "," else decimal)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _separator(text: str) -> str:
    """The one that gives the most rows of one width. A heading must share that width."""

    def agreement(separator: str) -> int:
        try:
            rows = list(islice(_records(text[:100_000], separator), _SAMPLE_LINES))
        except csv.Error:
            return 0
        # A comma that cuts 'P1;1,5' in two leaves the true separator inside a cell.
        better = _SEPARATORS[: _SEPARATORS.index(separator)]
        split = [row for row in rows if len(row) > 1]
        widths = Counter(len(row) for row in split)
        spoiled = sum(any(mark in cell for cell in row for mark in better) for row in split)
        return len(split) + max(widths.values(), default=0) - spoiled

    best = max(_SEPARATORS, key=agreement)
    return best if agreement(best) else "\t"


def _filled_rows(name: str, text: str, separator: str) -> Iterator[tuple[int, Cells]]:
    index = -1
    try:
        for index, record in enumerate(_records(text, separator)):
            cells: Cells = {}
            for column, cell in enumerate(map(tidy, record)):
                if "\n" in cell or "\r" in cell:
                    _check_quotes(f"{name}, row {index + 1}", cell, separator, text)
                if cell.startswith('="') and cell.endswith('"'):  # how exports keep leading zeros
                    cell = cell[2:-1]
                if re.match(r"=[A-Z]+\(", cell):
                    cells[column] = uncalculated(cell)
                elif cell:
                    cells[column] = cell
            if cells:
                yield index, cells
    except csv.Error:
        raise _open_quote(f"{name}, row {index + 2}") from None


def _check_quotes(place: str, cell: str, separator: str, text: str) -> None:
    """A quotation mark left open swallows the rows after it."""
    if separator in cell and cell in text[-len(cell) - 100 :] and text.count('"') % 2:
        raise _open_quote(place)


def _open_quote(place: str) -> InputError:
    message = "A quotation mark opens here and is never closed. Close it, or remove it."
    return InputError([Problem(message, place)])
