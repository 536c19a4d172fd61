"""CSV files and pasted text: the encoding, the separator and the cells."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from solver_core.domain.problems import InputError, Problem
from solver_core.files.formats import limits
from solver_core.files.formats.grid import SKIMMED, Cells, Grid, uncalculated
from solver_core.files.parsing.numerals import tidy

_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1255", "cp1251", "cp1253", "cp932", "gbk")
_SEPARATORS = "\t;,|"
_SAMPLE_LINES = 200
_MARKDOWN_RULE = re.compile(r"(?:`{3,}|~{3,})\w*|:?-{3,}:?(?: *\| *:?-{2,}:?)+")


def decode(data: bytes, name: str) -> tuple[str, tuple[Problem, ...]]:
    """The text, and a warning if another code page would fit it as well."""
    encoding = next((encoding for mark, encoding in _MARKED if data.startswith(mark)), None)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) // 8:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    remarks: tuple[Problem, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if not encoding and 0 not in head:
            _check_not_mixed(data, f"{name}, row {data.count(10, 0, error.start) + 1}")
        text, remarks = ("\0", ()) if encoding else _in_code_page(data, name)
    text = text.rstrip("\x1a")
    if "\0" in text or re.search("[\x01-\x08\x0e-\x1a]", text[:10_000]):
        message = "This is not a text file, or it is damaged. Save it again as CSV UTF-8."
        raise InputError([Problem(message, name)])
    return text, remarks


def _check_not_mixed(data: bytes, place: str) -> None:
    text = data[:1_000_000].decode(errors="replace")
    broken = text.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", text)) - broken > 2 * broken:
        message = "The file is UTF-8, but a letter here is not. Type it again, and save as UTF-8."
        raise InputError([Problem(message, place)])


def _in_code_page(data: bytes, name: str) -> tuple[str, tuple[Problem, ...]]:
    """Takes the code page in which the words that are not ASCII look most like words."""
    # The second byte of a Japanese or Chinese letter may look like an ASCII sign.
    runs = dict.fromkeys(re.findall(rb"(?:[\x80-\xff]+[@-~]?|[A-Za-z]+)+", data[:1_000_000]))
    foreign = [run for run in runs if not run.isascii()][:500]
    read = {page: [_words(run, page) for run in foreign] for page in _CODE_PAGES}
    oddness = {page: sum(map(_oddness, chain(*words))) for page, words in read.items()}
    best = min(oddness, key=oddness.__getitem__)
    rivals = [texts for page, texts in read.items() if oddness[page] == oddness[best]]
    differing = (same[0] for same in zip(*rivals, strict=True) if len(set(same)) > 1)
    doubtful = next(chain.from_iterable(differing), None)
    message = f"The file does not state its encoding, and is read as {best}. "
    message += f"If '{doubtful}' is misspelt, save it as CSV UTF-8."
    remarks = (Problem(message, name, warning=True),) if doubtful else ()
    return data.decode(best, errors="replace"), remarks


def _words(run: bytes, page: str) -> tuple[str, ...]:
    words = re.findall(r"[A-Za-z\x80-\U0010ffff]+", run.decode(page, errors="replace"))
    return tuple(word for word in words if not word.isascii())


def _oddness(word: str) -> int:
    word = word.strip("€±°–—’“”„®™\xa0")
    if word in ("£", "¥", "₪"):
        return 0
    scripts = {unicodedata.name(char, "?").split()[0] for char in word if char.isalpha()}
    far_east = {"CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA"}
    scripts = {"CJK" if script in far_east else script for script in scripts}
    signs = sum(not char.isalpha() and char not in "\xa0–’×²°" for char in word)
    only_accents = scripts == {"LATIN"} and len(word) > 2 and not re.search("[A-Za-z]", word)
    odd_case = not (word.isupper() or word[1:] == word[1:].lower())
    # Hebrew has five letters that stand only at the end of a word.
    misplaced = re.search("[ךםןףץ].", word) is not None or "HALFWIDTH" in scripts
    return 2 * (signs + (len(scripts) > 1) + only_accents + misplaced) + odd_case


def text_grid(
    name: str, text: str, most_rows: int | None = None, decimal: str | None = None
) -> Grid:
    text, separator = _with_separator(text)
    cells = text.count(separator) + max(text.count("\n"), text.count("\r"))
    limits.check_limit(cells, limits.SHEET_CELLS, "cells", name)
    rows = dict(islice(_filled_rows(name, text, separator), most_rows))
    # Where commas part the cells, programs write a decimal point.
    return Grid(name, rows, plain_text=True, usual_decimal="." if separator == "," else decimal)


def skim_text(text: str, column: int) -> list[str]:
    cells = (record[column] for record in _records(*_with_separator(text)) if record[column:])
    try:
        return [tidy(cell) for cell in islice(dict.fromkeys(cells), SKIMMED)]
    except csv.Error:  # reading it in full names the row
        return []


def _with_separator(text: str) -> tuple[str, str]:
    declared = re.match(r'"?sep=(.)"?[ ,;\t]*(?:\r\n|\r|\n)', text, re.IGNORECASE)
    return (text[declared.end() :], declared[1]) if declared else (text, _separator(text))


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


def is_markdown_rule(record: list[str]) -> bool:
    """The fence around text copied from a chat or a wiki, or the line under its headings."""
    return _MARKDOWN_RULE.fullmatch("|".join(record).strip("| ")) is not None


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
            if cells and not is_markdown_rule(record):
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
