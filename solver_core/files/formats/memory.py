"""Rows and data frames as pages of cells, so that they are read like a workbook's sheets.

Frames are known by their methods: neither pandas nor Polars is imported.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice, zip_longest
from numbers import Integral, Real
from typing import Any

import numpy as np

from solver_core.domain.problems import InputError, Problem
from solver_core.files.formats import limits
from solver_core.files.formats.grid import Cells, Grid, Page, Raw, Unreadable, as_duration
from solver_core.files.parsing.numerals import tidy

Lines = list[Sequence[Any]]  # the headings, then the rows
IndexHeading = Callable[[list[Any]], str | None]
FORMS = "Give a data frame, a list of dicts, a dict of columns, or a list of rows under headings."
LONGEST_EXACT = 10**15  # a longer whole number is a code, and would lose digits as a float
_NO_SPAN = ("Y", "M", "generic")  # NumPy's units of time that have no fixed length


def memory_page(name: str, data: Any, index_heading: IndexHeading) -> Page:
    """`index_heading(columns)` names a frame's unnamed index, or is None to leave it out."""
    rows: dict[int, Cells] = {}
    filled = 0
    for row, line in enumerate(_lines(name, data, index_heading)):
        raws = enumerate(map(_raw, line))
        if cells := {column: raw for column, raw in raws if raw is not None}:
            rows[row], filled = cells, filled + len(cells)
            limits.check_limit(filled, limits.SHEET_CELLS, "cells", name)
    return Page(name, lambda most: Grid(name, dict(islice(rows.items(), most))))


def _lines(name: str, data: Any, index_heading: IndexHeading) -> Lines:
    if hasattr(data, "itertuples"):
        return _pandas_lines(name, data, index_heading)
    if hasattr(data, "iter_rows") and hasattr(data, "columns"):  # Polars
        return [data.columns, *data.iter_rows()]
    if isinstance(data, Mapping):
        return _column_lines(name, data)
    if _is_list(data):
        rows = [row._asdict() if hasattr(row, "_asdict") else row for row in data]
        if all(isinstance(row, Mapping) for row in rows):
            headings = list(dict.fromkeys(heading for row in rows for heading in row))
            return [headings, *([row.get(heading) for heading in headings] for row in rows)]
        if all(map(_is_list, rows)):
            return list(map(list, rows))
    raise InputError([Problem(f"This {type(data).__name__} is not a table. {FORMS}", name)])


def _is_list(value: Any) -> bool:
    """Text would pass for a row of letters, and a set has no order."""
    others = (str, bytes, Mapping, set, frozenset)
    return isinstance(value, Iterable) and not isinstance(value, others)


def _column_lines(name: str, data: Mapping[Any, Any]) -> Lines:
    for heading, column in data.items():
        # A pandas Series goes by its labels, which two columns need not share.
        if not _is_list(column) or hasattr(column, "iloc"):
            raise InputError([Problem(f"'{heading}' is not a list of values. {FORMS}", name)])
    columns = {heading: list(column) for heading, column in data.items()}
    longest = max(map(len, columns.values()), default=0)
    for heading, column in columns.items():
        if len(column) < longest:
            message = f"The column '{heading}' has {len(column)} values, and another has "
            raise InputError([Problem(message + f"{longest}. Use None for a blank.", name)])
    return [list(columns), *zip(*columns.values(), strict=True)]


def _pandas_lines(name: str, frame: Any, index_heading: IndexHeading) -> Lines:
    """The index comes first, as in the frame's own `to_excel`, unless it only counts rows."""
    if frame.columns.nlevels > 1:
        message = "The frame has several levels of columns. Keep one, with droplevel."
        raise InputError([Problem(message, name)])
    headings, keys = list(frame.columns), {}
    for level, heading in enumerate(frame.index.names):
        values = list(frame.index.get_level_values(level))
        if heading is None and frame.index.nlevels == 1 and values != list(range(len(values))):
            heading = index_heading(headings)
        if heading is not None and not (heading in headings and list(frame[heading]) == values):
            keys[level] = heading, values
    rows = frame.itertuples(index=False, name=None)
    labels = zip(*(values for _, values in keys.values()), strict=True)
    return [
        [*(heading for heading, _ in keys.values()), *headings],
        *([*label, *row] for label, row in zip_longest(labels, rows, fillvalue=())),
    ]


def _raw(value: Any) -> Raw | None:
    """What a workbook's cell would hold. Every kind of missing value is a blank."""
    if isinstance(value, str):
        return tidy(str.__str__(value)) or None
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, np.datetime64):
        return _raw(value.astype("datetime64[us]").item())
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] not in _NO_SPAN:
        return _raw(value.astype("timedelta64[us]").item())
    if isinstance(value, Real | Decimal) and not isinstance(value, np.timedelta64):
        return _number(value)
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.time())  # the local time, without its zone
    if isinstance(value, date | timedelta):
        return value
    if isinstance(value, time):
        return as_duration(value)
    if hasattr(value, "start_time"):  # a pandas Period; a week prints as 'first day/last day'
        return _raw(value.start_time) if "/" in str(value) else str(value)
    reason = f"A {type(value).__name__} cannot be read. Give a number, text or a date."
    return Unreadable(f"{value!s:.40}", reason)


def _number(value: Any) -> Raw | None:
    if isinstance(value, Integral) and abs(int(value)) >= LONGEST_EXACT:
        return str(value)
    # Through text, a single-precision 0.1 stays 0.1.
    number = float(str(value) if isinstance(value, np.float32 | np.float16) else value)
    return None if math.isnan(number) else number
