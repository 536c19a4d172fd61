"""A project as JSON values, and back. docs/developer/project-format.md describes every key.

Keys are the names of the fields, so a new field is stored without a line here. Stored names never
change: if you rename a field, give its old key in `_codecs`.
"""

import math
from typing import Any

from solver_core.domain.plan import Lot, Slot, Term
from solver_core.domain.result import Shortfall
from solver_core.files.project.stored import (
    Codec,
    Codecs,
    Json,
    Stored,
    columns_and_rows,
    exactly,
    listed,
    number,
    record_list,
    refuse_unknown,
)
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.booking import Booking, Entry
from solver_core.horizon.planned import Planned
from solver_core.horizon.project import ClosedPeriod, Project, Variant
from solver_core.tables import fields
from solver_core.tables.editable import Cell, Tables


def write_project(project: Project) -> Json:
    pool: list[Tables] = []
    stored: Json = _codecs(pool).of(Project).write(project)
    return stored | {"table_sets": list(map(_write_tables, pool))}


def read_project(stored: Json) -> Project:
    stored = dict(exactly(dict, stored))
    pool = list(map(_read_tables, exactly(list, stored.pop("table_sets"))))
    project: Project = _codecs(pool).of(Project).read(stored)
    return project


def _codecs(pool: list[Tables]) -> Codecs:
    """Where the format departs from the classes."""
    codecs = Codecs(
        {Tables: _pooled(pool)},
        {
            (Project, "planned"): Stored(key="plan"),
            (Variant, "planned"): Stored(key="plan"),
            (ClosedPeriod, "planned"): Stored(key="plan"),
            (ClosedPeriod, "booking"): Stored(inline=True),
            (Planned, "plan"): Stored(inline=True),
            (Planned, "inputs"): Stored(inline=True),
            (Planned, "facts"): Stored(key="notes"),
            (Shortfall, "cause"): Stored(key="reason"),
        },
    )
    codecs.fields[Lot, "terms"] = Stored(codec=_terms(codecs))
    codecs.fields[Booking, "entries"] = Stored(key="products", codec=_entries(codecs))
    codecs.fields[Actuals, "made"] = Stored(codec=_by_slot(codecs, "quantity", float))
    codecs.fields[Actuals, "positions"] = Stored(codec=_by_slot(codecs, "position", int))
    codecs.fields[Project, "closed"] = Stored(codec=listed(codecs.of(ClosedPeriod)))
    return codecs


def _pooled(pool: list[Tables]) -> Codec:
    """Plans mostly share their tables, so each set is stored once and named by its position."""

    def write(tables: Tables) -> int:
        if tables not in pool:
            pool.append(tables)
        return pool.index(tables)

    def read(stored: Any) -> Tables:
        if exactly(int, stored) not in range(len(pool)):
            raise ValueError(f"the table set {stored} is missing")
        return exactly(Tables, pool[stored])

    return Codec(write, read)


def _entries(codecs: Codecs) -> Codec:
    """Entries by product, as records that start with the product."""
    entry = codecs.of(Entry)
    item = Codec(
        lambda pair: {"product": pair[0]} | entry.write(pair[1]),
        lambda row: (exactly(str, row.pop("product")), entry.read(row)),
    )
    return _as_mapping(record_list(item, ["product", *codecs.keys(Entry)]))


def _terms(codecs: Codecs) -> Codec:
    """Bare rows: headings in every lot would double a plan's size."""
    row = codecs.of(tuple[str, str, float])
    return listed(Codec(row.write, lambda stored: Term(*row.read(stored))))


def _by_slot(codecs: Codecs, key: str, kind: type) -> Codec:
    """Numbers by slot, as records that end with the number."""
    slot, value = codecs.of(Slot), codecs.of(kind)

    def read(row: Json) -> tuple[Slot, Any]:
        given = value.read(row.pop(key))
        return slot.read(row), given

    item = Codec(lambda pair: slot.write(pair[0]) | {key: value.write(pair[1])}, read)
    return _as_mapping(record_list(item, [*codecs.keys(Slot), key]))


def _as_mapping(pairs: Codec) -> Codec:
    return Codec(lambda given: pairs.write(given.items()), lambda stored: dict(pairs.read(stored)))


def _write_tables(tables: Tables) -> Json:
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


def _read_tables(stored: Json) -> Tables:
    """A column that the file lacks is blank."""

    def cell(value: Any) -> Cell:
        return value if value is None or type(value) is str else number(value)

    refuse_unknown(exactly(dict, stored), ("periods", "sheets"))
    refuse_unknown(exactly(dict, stored["sheets"]), fields.SHEET_BY_NAME)
    periods = tuple(exactly(str, label) for label in exactly(list, stored["periods"]))
    sheets = {}
    for name, table in stored["sheets"].items():
        sheet = fields.SHEET_BY_NAME[name]
        labels = [column.label for column in sheet.fields]
        given, rows = columns_and_rows(table, labels)
        rows = [list(map(cell, row)) for row in rows]
        width = len(given) + (len(periods) if sheet.period_field else 0)
        if any(len(row) != width for row in rows):
            raise ValueError(f"a row of {name} does not have {width} cells")
        places = [given.index(label) if label in given else None for label in labels]
        sheets[name] = tuple(
            (
                *(None if at is None else cell(row[at]) for at in places),
                *map(cell, row[len(given) :]),
            )
            for row in rows
        )
    return Tables(periods, sheets)
