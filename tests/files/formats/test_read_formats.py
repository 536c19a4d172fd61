"""Every file format gives the same tables; what cannot be read is refused with its cause.

fixtures/plant.* hold `tests.sheets.PLANT` and a hidden sheet 'Odd'. LibreOffice wrote the .xls and
the .ods, which also have a merged name, a padded code, a formula and a stray cell.
"""

import random
import re
import struct
import zipfile
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import pytest
import xlsxwriter
from openpyxl.utils.datetime import MAC_EPOCH

from solver_core.domain.problems import InputError
from solver_core.files.formats import limits
from solver_core.files.formats.grid import shown
from solver_core.files.formats.sources import open_pages
from solver_core.files.layout.table_discovery import load_page
from solver_core.files.read import read_tables
from solver_core.tables import fields
from tests.sheets import PLANT, errors, plant_sheets, rezip, write_book, write_csv, write_folder

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "plant.xlsx", PLANT)


def last_page(path):
    grid = open_pages(path)[-1].load(None)
    return {
        grid.place(row, at): shown(raw)
        for row, cells in grid.rows.items()
        for at, raw in cells.items()
    }


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_tables(path)
    return str(raised.value)


@pytest.mark.parametrize("suffix", ["xls", "ods", "xlsb"])
def test_other_workbooks(clean, suffix):
    imported = read_tables(FIXTURES / f"plant.{suffix}")
    assert (imported.tables, imported.problems) == (clean, ())
    assert open_pages(FIXTURES / f"plant.{suffix}")[-1].hidden


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_their_error_cells_are_not_blanks(suffix):
    cells = list(last_page(FIXTURES / f"plant.{suffix}").values())
    assert cells[:4] == ["#DIV/0!", "#N/A", "2024-01-31", "two  spaces"]


def test_a_binary_workbook_with_an_error_a_short_record_and_a_far_cell(tmp_path):
    def record(kind, body):
        return bytes([kind, len(body)]) + body

    number = record(5, struct.pack("<IId", 0, 0, 7.25))
    extra = record(14, bytes(4) + b"\x07") + record(16, struct.pack("<Id", 0, 2.5))
    far = record(0, struct.pack("<I", 1_048_575) + bytes(13))
    far += record(5, struct.pack("<IId", 16_383, 0, 9))

    def change(name, data):
        start, end = data.find(number), data.find(b"\x92\x01\x00")
        return data if start < 0 else data[:start] + number + extra + far + data[end:]

    cells = last_page(rezip(FIXTURES / "plant.xlsb", tmp_path / "far.xlsb", change))
    assert cells == {"Odd!A1": "7.25", "Odd!B1": "#DIV/0!", "Odd!C1": "2.5", "Odd!XFD1048576": "9"}


def strict(data):
    data = data.replace(
        b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
    )
    return data.replace(
        b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument"
    )


def prefixed(data):
    if b"<worksheet" not in data:
        return data
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", data).replace(b"xmlns=", b"xmlns:x=")


@pytest.mark.parametrize(
    "change",
    [
        strict,
        prefixed,
        lambda data: re.sub(rb'<dimension ref="[^"]*"', b'<dimension ref="A1"', data),
        lambda data: (
            re.sub(rb'<(c|row) r="[A-D]?[12]"', rb"<\1", data) if b"A1:D4" in data else data
        ),
        lambda data: data.replace(
            b"<t>M1</t>", b"<r><t>M</t></r><r><t>1</t></r><rPh><t>x</t></rPh>"
        ),
        lambda data: data.replace(b"<v>1680</v>", b"<f>24*70</f><v>1680</v>"),
    ],
    ids=["strict", "prefixed", "wrong dimension", "no references", "rich text", "formula"],
)
def test_other_writers_xml(book, clean, tmp_path, change):
    other = rezip(book, tmp_path / "other.xlsm", lambda _, data: change(data))
    same = rezip(book, tmp_path / "same.xlsm", lambda _, data: data)
    assert other.stat().st_size != same.stat().st_size
    assert read_tables(other).tables == clean


def test_the_zero_that_a_report_writer_stores_is_no_value(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "plant.xlsx") as written:
        for name, rows in plant_sheets(
            Machines=[["Machine", "Capacity"], ["M1", "=8*5"], ["M2", 1]]
        ).items():
            sheet = written.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    (error,) = errors(read_tables(tmp_path / "plant.xlsx"))
    assert error.startswith("Machines!B2: The formula has no stored value")


def test_dates_padded_codes_and_empty_formulas(tmp_path):
    def touch(book):
        book.epoch = MAC_EPOCH
        book["A"]["C1"].number_format = "00000"

    rows = [[date(2024, 1, 31), datetime(2024, 1, 31, 8, 30), 123, True, '=""']]
    path = write_book(tmp_path / "a.xlsx", {"A": rows}, touch)
    path = rezip(
        path, tmp_path / "b.xlsx", lambda _, data: data.replace(b'r="E1"', b'r="E1" t="str"')
    )
    assert list(last_page(path).values()) == ["2024-01-31", "2024-01-31 08:30", "00123", "TRUE"]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_csv_folders(clean, tmp_path, separator, encoding):
    def local(cell):
        return str(cell).replace(".", ",") if isinstance(cell, float) and separator != "," else cell

    sheets = {
        name: [["Plan, May"], *([local(cell) for cell in row] for row in rows)]
        for name, rows in PLANT.items()
    }
    imported = read_tables(
        write_folder(tmp_path / "plant", sheets, separator=separator, encoding=encoding)
    )
    assert (imported.tables, imported.problems) == (clean, ())


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Crème brûlée"), ("cp1250", "Śruba Łódź"), ("cp1251", "Молоко Сыр"),
     ("cp1255", "לחם לבן"), ("cp1253", "Γάλα φρέσκο"), ("cp932", "りんごジュース"),
     ("gbk", "苹果汁")],
)  # fmt: skip
def test_a_code_page_is_recognised(tmp_path, encoding, name):
    grid = open_pages(write_csv(tmp_path / "a.csv", [[name, 1]], encoding=encoding))[0].load(None)
    assert grid.rows[0][0] == name


def test_a_word_that_fits_two_code_pages_is_shown_for_checking(tmp_path):
    grid = open_pages(write_csv(tmp_path / "a.csv", [["Mouka č", 1]], encoding="cp1250"))[0].load(
        None
    )
    assert "read as cp1252. If 'è' is misspelt" in grid.remarks[0].message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Product,Holding cost\nKäse,1.125\n", 1.125),
        ("Product;Holding cost;Min stock\nKäse;1,125;0,5\n", 1.125),
        ("sep=|\nProduct|Holding cost\nKäse|2,5\n", 2.5),
        ("Product;Holding cost\nKäse;1.125\n", "Products!B2: '1.125' could be"),
        ('Product,Holding cost\nKäse,"1,125"\n', "Products!B2: '1,125' could be"),
        ("Product,Holding cost\nKäse,1,5\n", "Products!C2: This number stands in a column without"),
    ],
)
def test_decimal_marks_in_csv(tmp_path, text, expected):
    folder = write_folder(tmp_path / "plant", PLANT)
    (folder / "Products.csv").write_text(text + '="00123"\n1001\n', encoding="utf-8")
    imported = read_tables(folder)
    if isinstance(expected, str):
        assert [error[: len(expected)] for error in errors(imported)] == [expected]
    else:
        assert imported.plant.holding_cost[0, 0] == expected


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.xlsx", b"", "empty"),
        ("a.xlsx", b"Product,T1\n", "not a workbook"),
        ("a.xls", b"<html><table>", "web page"),
        ("a.xlsx", b"%PDF-1.7", "a PDF"),
        ("a.xlsx", b"PK\x03\x04 cut off", "damaged"),
        ("a.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("a.csv", b"PK\x03\x04", "a workbook, not CSV"),
        ("a.csv", bytes(range(256)), "not a text file"),
        ("a.csv", "äöü,é\n".encode() + b"\xe4", "row 2: The file is UTF-8, but"),
        ("Demand.csv", b'Product,T1\n"P1,5\nP2,6\n', "row 2: A quotation mark"),
        ("~$a.xlsx", b"\x05Anna", "lock file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_the_cause(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    assert cause in refusal(tmp_path / name)


def test_missing_files_empty_folders_and_other_archives(book, tmp_path):
    assert "no such file" in refusal(tmp_path / "gone.xlsx")
    assert "no CSV files" in refusal(tmp_path)
    with zipfile.ZipFile(tmp_path / "other.xlsx", "w") as archive:
        archive.writestr("Demand.csv", "")
    assert "not a workbook" in refusal(tmp_path / "other.xlsx")
    entity = rezip(
        book, tmp_path / "e.xlsx", lambda _, data: b'<!DOCTYPE a [<!ENTITY b "c">]>' + data
    )
    assert "entities" in refusal(entity)


@pytest.mark.parametrize(
    ("limit", "most", "what"),
    [
        ("FILE_BYTES", 1000, "bytes,"),
        ("UNPACKED_BYTES", 1000, "bytes when unpacked"),
        ("SHEET_CELLS", 19, "cells"),
        ("PRODUCTS", 2, "products,"),
        ("MACHINES", 1, "machines"),
        ("PERIODS", 2, "periods"),
        ("PRODUCT_PERIODS", 8, "products × periods"),
        ("ROUTE_PERIODS", 11, "rows × periods"),
    ],
)
def test_each_limit_is_named(book, monkeypatch, limit, most, what):
    monkeypatch.setattr(limits, limit, most)
    assert re.search(f"more than {most:,} ({what}|different texts)", refusal(book))


@pytest.mark.parametrize("write", [write_book, write_folder])
@pytest.mark.parametrize("form", ["transposed", "list"])
def test_too_many_periods_are_refused_before_the_sheet_is_parsed(
    tmp_path, monkeypatch, write, form
):
    periods = [f"T{number + 1}" for number in range(30)]
    if form == "list":
        demand = [["Product", "Period", "Demand"], *(["Käse", one, 5] for one in periods)]
    else:
        demand = [["Period", "Käse", "00123"], *([one, 5, 6] for one in periods)]
    path = write(tmp_path / "long.xlsx", plant_sheets(Demand=[*demand, ["Total", "Total", 150]]))
    monkeypatch.setattr(limits, "PERIODS", 30)
    assert read_tables(path).plant.periods == tuple(periods)
    monkeypatch.setattr(limits, "PERIODS", 29)
    page = next(page for page in open_pages(path) if page.name == "Demand")
    top_only = replace(page, load=lambda rows: page.load(rows) if rows else pytest.fail("parsed"))
    with pytest.raises(InputError, match="more than 29 periods"):
        load_page(top_only, fields.DEMAND, {"Käse", "00123"})


def test_a_markdown_table_in_its_fence_is_read(tmp_path):
    (path := tmp_path / "table.txt").write_text("```\n|Product|T1|\n|---|--:|\n|A|5|\n```\n")
    assert list(last_page(path).values()) == ["Product", "T1", "A", "5"]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods", "xlsb"])
def test_a_damaged_workbook_is_read_or_refused(book, tmp_path, suffix):
    source = book if suffix == "xlsx" else FIXTURES / f"plant.{suffix}"
    rng, target, refused = random.Random(1), tmp_path / f"damaged.{suffix}", 0

    def spoil(name, data):
        data = bytearray(data)
        if data and rng.random() < (0.15 if name else 1):
            data[rng.randrange(len(data))] = rng.randrange(256)
        return bytes(data[: rng.randrange(len(data))] if not name and rng.random() < 0.3 else data)

    for _ in range(25):
        if suffix == "xls":
            target.write_bytes(spoil("", source.read_bytes()))
        else:
            rezip(source, target, spoil)
        try:
            read_tables(target)
        except InputError:
            refused += 1
    assert refused
