"""The building blocks of the project format: checked values, and records stored by column name.

Anything that does not fit raises a KeyError, TypeError or ValueError.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from solver_core.tables import fields
from solver_core.tables.editable import Cell, Tables

Json = dict[str, Any]
Columns = Mapping[str, Callable[[Any], Any]]  # each column's name, and the check that reads it
T = TypeVar("T")


class UnknownPart(Exception):
    """A sheet or column that a later release added. Dropping it would change the plan."""


def of_type(kind: type[T]) -> Callable[[Any], T]:
    def read(value: Any) -> T:
        if type(value) is not kind:
            raise TypeError(f"{value!r:.40} is not of the type {kind.__name__}")
        return value

    return read


text, flag, count = of_type(str), of_type(bool), of_type(int)
items: Callable[[Any], list[Any]] = of_type(list)
members: Callable[[Any], Json] = of_type(dict)


def number(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise TypeError(f"{value!r:.40} is not a number")
    return float(value)


def optional(read: Callable[[Any], T]) -> Callable[[Any], T | None]:
    return lambda value: None if value is None else read(value)


def by_name(read: Callable[[Any], T]) -> Callable[[Any], dict[str, T]]:
    return lambda value: {name: read(one) for name, one in members(value).items()}


def listed(read: Callable[[Any], T]) -> Callable[[Any], tuple[T, ...]]:
    return lambda value: tuple(map(read, items(value)))


def write_values(columns: Columns, source: object) -> Json:
    return {name: getattr(source, name) for name in columns}


def read_values(columns: Columns, stored: Json) -> Json:
    return {name: read(stored[name]) for name, read in columns.items()}


def write_records(columns: Columns, records: Iterable[object]) -> Json:
    rows = [[getattr(record, name) for name in columns] for record in records]
    return {"columns": list(columns), "rows": rows}


def read_records(columns: Columns, make: Callable[..., T], stored: Json) -> tuple[T, ...]:
    names = _known(listed(text)(stored["columns"]), columns)
    rows = (dict(zip(names, items(row), strict=True)) for row in items(stored["rows"]))
    return tuple(make(**read_values(columns, row)) for row in rows)


def write_tables(tables: Tables) -> Json:
    def cell(value: Cell) -> Cell:
        # JSON has no infinity. As text it is still a wrong cell that the user can see.
        return str(value) if isinstance(value, float) and not math.isfinite(value) else value

    sheets = {
        sheet.name: {
            "columns": [column.label for column in sheet.fields],
            "rows": [list(map(cell, row)) for row in tables.rows(sheet)],
        }
        for sheet in fields.SHEETS
    }
    return {"periods": tables.periods, "sheets": sheets}


def read_tables(stored: Json) -> Tables:
    """A column that the file lacks is blank."""

    def cell(value: Any) -> Cell:
        return value if value is None or type(value) is str else number(value)

    periods, sheets = listed(text)(stored["periods"]), {}
    for name in _known(members(stored["sheets"]), fields.SHEET_BY_NAME):
        sheet, table = fields.SHEET_BY_NAME[name], stored["sheets"][name]
        labels = [column.label for column in sheet.fields]
        given = _known(listed(text)(table["columns"]), labels)
        width = len(given) + (len(periods) if sheet.period_field else 0)
        rows = listed(listed(cell))(table["rows"])
        if any(len(row) != width for row in rows):
            raise ValueError(f"a row of {name} does not have {width} cells")
        places = [given.index(label) if label in given else None for label in labels]
        sheets[name] = tuple(
            (*(None if at is None else row[at] for at in places), *row[len(given) :])
            for row in rows
        )
    return Tables(periods, sheets)


def _known(names: Iterable[str], known: Iterable[str]) -> list[str]:
    names = list(names)
    for name in names:
        if name not in known:
            raise UnknownPart(name)
    return names
