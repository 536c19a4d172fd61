"""Opens a workbook, a CSV file, a folder of them or pasted text, as pages of cells."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TypeVar
from zipfile import ZipFile

from solver_core.domain.problems import InputError, Problem
from solver_core.files.formats import limits
from solver_core.files.formats.csv_text import decode, skim_text, text_grid
from solver_core.files.formats.grid import Grid, Page
from solver_core.files.formats.package import Package

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SUFFIXES = WORKBOOK_SUFFIXES + TEXT_SUFFIXES

A = TypeVar("A")
R = TypeVar("R")
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"<": "a web page or XML",
    b"{": "JSON or a Lotwise project",
}
_ENCRYPTED = "The workbook is encrypted with a password. Save a copy without the password."


@dataclass(frozen=True)
class Pasted:
    """Text from the clipboard, and the decimal mark of the user's locale."""

    text: str
    decimal: str | None = None


Source = str | PathLike[str] | Pasted


def open_pages(source: Source) -> list[Page]:
    """Raises InputError, as each page's `load` does, if the file cannot be read."""
    if isinstance(source, Pasted):
        name = "Pasted cells"
        return [Page(name, partial(text_grid, name, source.text, decimal=source.decimal))]
    path = Path(source)
    with _refusing(path):
        if path.is_dir():
            return _folder_pages(path)
        pages = _file_pages(path)
    return [
        replace(
            page, load=partial(_guarded, path, page.load), skim=partial(_guarded, path, page.skim)
        )
        for page in pages
    ]


def _refusal(path: Path, message: str) -> InputError:
    return InputError([Problem(message, path.name or str(path))])


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError([Problem("There is no such file or folder.", str(path))]) from None
    except PermissionError:
        message = "The file may not be read. Close it in other programs, or check its permissions."
        raise _refusal(path, message) from None
    except Exception as error:  # each format's parser fails in its own ways
        message = f"The file is damaged ({str(error)[:80] or type(error).__name__}). "
        raise _refusal(path, message + "Open it in Excel and save it again.") from error


def _guarded(path: Path, read: Callable[[A], R], argument: A) -> R:
    with _refusing(path):
        return read(argument)


def _folder_pages(folder: Path) -> list[Page]:
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in TEXT_SUFFIXES and not path.name.startswith((".", "~$"))
    ]
    if not files:
        message = "The folder has no CSV files. Name them after the sheets, as in Products.csv."
        raise _refusal(folder, message)

    def load(path: Path, most_rows: int | None) -> Grid:
        return open_pages(path)[0].load(most_rows)

    def skim(path: Path, column: int) -> list[str]:
        return open_pages(path)[0].skim(column)

    return [Page(path.stem, partial(load, path), skim=partial(skim, path)) for path in files]


def _file_pages(path: Path) -> list[Page]:
    """The content decides the format: a workbook under another workbook's suffix is read."""
    with path.open("rb") as file:
        size = path.stat().st_size
        limits.check_limit(size, limits.FILE_BYTES, "bytes", path.name)
        data = file.read(size)
    if not data:
        raise _refusal(path, "The file is empty. Save or copy it again.")
    if path.name.startswith("~$"):
        raise _refusal(path, f"This is Excel's lock file. Open {path.name[2:]} instead.")
    if data.startswith((_ZIP, _COMPOUND)):
        if path.suffix.lower() in TEXT_SUFFIXES:
            raise _refusal(path, "This is a workbook, not CSV. Rename it to end in .xlsx.")
        return _zipped_pages(path, data) if data.startswith(_ZIP) else _compound_pages(path, data)
    head = data[:100].removeprefix(b"\xef\xbb\xbf").lstrip()
    for start, kind in _FOREIGN.items():
        if head.startswith(start):
            raise _refusal(path, f"This is {kind}, not a table. Save it as .xlsx or as CSV.")
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        message = "This is not a workbook, despite its name. If it is text, rename it to .csv."
        raise _refusal(path, message)
    text, remarks = decode(data, path.name)

    def load(most_rows: int | None) -> Grid:
        return replace(text_grid(path.stem, text, most_rows), remarks=remarks)

    return [Page(path.stem, load, skim=partial(skim_text, text))]


def _zipped_pages(path: Path, data: bytes) -> list[Page]:
    # The window starts without the spreadsheet libraries.
    from solver_core.files.formats import ods, xlsb, xlsx

    archive = ZipFile(io.BytesIO(data))
    unpacked = sum(part.file_size for part in archive.infolist())
    limits.check_limit(unpacked, limits.UNPACKED_BYTES, "bytes when unpacked", path.name)
    package = Package(archive)
    if any(part.flag_bits & 1 for part in archive.infolist()) or "encrypted-package" in package:
        raise _refusal(path, _ENCRYPTED)
    if xlsb.WORKBOOK in package:
        return list(xlsb.BinaryWorkbook(package).pages())
    if ods.is_spreadsheet(package):
        if ods.is_encrypted(package):
            raise _refusal(path, _ENCRYPTED)
        return ods.ods_pages(package)
    others = ("word/document.xml", "ppt/presentation.xml")
    if "_rels/.rels" not in package or any(part in package for part in others):
        message = "This is a ZIP archive or another kind of document, not a workbook. "
        raise _refusal(path, message + "Choose a workbook, or a folder of CSV files.")
    return list(xlsx.Workbook(package).pages())


def _compound_pages(path: Path, data: bytes) -> list[Page]:
    from solver_core.files.formats.xls import xls_pages

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise _refusal(path, _ENCRYPTED)
    try:
        return xls_pages(data)
    except Exception as error:
        if "encrypted" in str(error):
            raise _refusal(path, _ENCRYPTED) from None
        raise
