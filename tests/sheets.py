"""Writes small workbooks and CSV folders for the tests of reading."""

import copy
import csv
import io
import zipfile

import openpyxl

PLANT = {
    "Settings": [["Setting", "Value"], ["Model", "CLSP"], ["Uncertainty", 0.15]],
    "Products": [
        ["Product", "Initial stock", "Min stock", "Holding cost"],
        ["Käse", 1200, 100, 0.25],
        ["00123", 0, 0, 1.5],
        ["1001", 30, 10, 2],
    ],
    "Machines": [["Machine", "Capacity", "Productivity"], ["M1", 1680, 0.9], ["M2", 120.5, 1]],
    "Costs": [
        ["Product", "Machine", "Rate", "Setup cost"],
        ["Käse", "M1", 12.5, 1500],
        ["00123", "M1", 4, 250],
        ["00123", "M2", 5, 0],
        ["1001", "M2", 2, 80],
    ],
    "Demand": [
        ["Product", "T1", "T2", "T3"],
        ["Käse", 1250, 2400.5, 0],
        ["00123", 10, 20, 30],
        ["1001", 5, 0, 7],
    ],
    "By period": [
        ["Field", "Product", "Machine", "T1", "T2", "T3"],
        ["Capacity", None, "M1", None, 1500, 0],
    ],
}


DEMAND, PRODUCTS, COSTS = PLANT["Demand"], PLANT["Products"], PLANT["Costs"]
LONG = [
    [row[0], period, value]
    for row in DEMAND[1:]
    for period, value in zip(DEMAND[0][1:], row[1:], strict=True)
]


def plant_sheets(**changed):
    """By_period stands for 'By period'. None leaves a sheet out."""
    sheets = copy.deepcopy(PLANT | {name.replace("_", " "): one for name, one in changed.items()})
    return {name: rows for name, rows in sheets.items() if rows is not None}


def write_book(path, sheets, touch=None):
    """`touch(workbook)` may change it before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if touch:
        touch(book)
    book.save(path)
    return path


def write_csv(path, rows, separator=",", encoding="utf-8"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def write_folder(folder, sheets, **how):
    folder.mkdir()
    for name, rows in sheets.items():
        write_csv(folder / f"{name}.csv", rows, **how)
    return folder


def rezip(source, target, change):
    """Copies an archive through `change(part name, bytes)`."""
    with zipfile.ZipFile(source) as archive:
        parts = {name: change(name, archive.read(name)) for name in archive.namelist()}
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return target


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def errors(imported):
    return [str(problem) for problem in imported.problems if not problem.warning]


def headed(rows, *headings):
    return [list(headings), *rows[1:]]


def with_column(rows, *cells):
    return [[*row, cell] for row, cell in zip(rows, cells, strict=True)]


def with_cell(rows, row, column, value):
    rows = [list(one) for one in rows]
    rows[row][column] = value
    return rows
