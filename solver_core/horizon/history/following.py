"""Bands in the tables: writing them in, and letting them follow the history."""

import math
from collections.abc import Mapping
from itertools import compress

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.horizon.history.learning import learn_bands
from solver_core.horizon.history.past import Past, past_of
from solver_core.tables import edits, fields
from solver_core.tables.checks import cell_fault
from solver_core.tables.editable import Cell, Tables, filled_rows

_COLUMN = fields.PRODUCTS.column(fields.FORECAST_ERROR)


def followed_coverage(tables: Tables) -> float | None:
    """The Band coverage setting, if it is given and sound."""
    cell = tables.setting(fields.BAND_COVERAGE)
    return None if cell is None or cell_fault(fields.BAND_COVERAGE, cell) else float(cell)


def with_learnt_bands(tables: Tables, closed: int = 0) -> Tables:
    """Under a Band coverage, fills each blank Forecast error. `closed` periods lead the tables."""
    coverage = followed_coverage(tables)
    if coverage is None:
        return tables
    past = past_of(tables)
    learnt = rounded_bands(past, coverage, coming_forecast(tables, closed))
    return with_errors(tables, {**learnt, **typed_errors(tables)})


def learnt_facts(tables: Tables) -> tuple[Fact, ...]:
    """What a plan must say of bands that follow the history."""
    coverage = followed_coverage(tables)
    if coverage is None:
        return ()
    past, typed = past_of(tables), typed_errors(tables)
    count = sum(name not in typed for name in compress(past.products, ~past.never_sold))
    if not count:
        return ()
    periods = past.active.any(axis=0).sum()
    numbers = {"count": count, "periods": periods, "share": coverage}
    return (Fact(Kind.BANDS_LEARNT, numbers=numbers), *[Fact(Kind.HISTORY_EMPTY)] * (not periods))


def rounded_bands(past: Past, coverage: float, forecast: Floats) -> dict[str, float]:
    """To three significant digits: more would only be noise."""
    bands = learn_bands(past, coverage, forecast).tolist()
    return {name: float(f"{band:.3g}") for name, band in zip(past.products, bands, strict=True)}


def coming_forecast(tables: Tables, closed: int) -> Floats:
    """Products × open periods, also of tables that have errors: a wrong cell counts as 0."""

    def figure(cell: Cell) -> float:
        return cell if isinstance(cell, int | float) and 0 < cell < math.inf else 0.0

    rows = {row[0]: row[1 + closed :] for row in tables.rows(fields.DEMAND)}
    products = dict.fromkeys(edits.names_in(tables, fields.PRODUCTS))
    forecast = np.zeros((len(products), len(tables.periods) - closed))
    for index, product in enumerate(products):
        if product in rows:
            forecast[index] = list(map(figure, rows[product]))
    return forecast


def typed_errors(tables: Tables) -> dict[str, Cell]:
    rows = filled_rows(tables, fields.PRODUCTS)
    return {str(row[0]): row[_COLUMN] for _, row in rows if row[_COLUMN] is not None}


def with_errors(tables: Tables, errors: Mapping[str, Cell]) -> Tables:
    """Writes each product's Forecast error."""
    rows = filled_rows(tables, fields.PRODUCTS)
    cells = {(index, _COLUMN): errors[str(row[0])] for index, row in rows if row[0] in errors}
    return edits.set_cells(tables, fields.PRODUCTS, cells)
