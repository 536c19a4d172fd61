"""Suggests each product's band in units, from how far its past forecasts missed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.problems import InputError, did_you_mean
from solver_core.horizon.history.following import (
    coming_forecast,
    rounded_bands,
    typed_errors,
    with_errors,
)
from solver_core.horizon.history.learning import USUAL_COVERAGE, spreads
from solver_core.horizon.history.past import Past, past_of
from solver_core.horizon.project import Project
from solver_core.tables import edits, fields
from solver_core.tables.checks import cell_fault
from solver_core.tables.editable import Cell, is_blank

SHORT_HISTORY = 6  # with fewer periods, over a third of a band is borrowed


@dataclass(frozen=True)
class BandAdvice:
    """One product. Bands are ± units. Shares are fractions, and None without history."""

    product: str
    periods: int  # with a forecast or a sale
    bias: float | None  # demand over forecast, less 1: above 0, the forecast ran low
    current: float  # by Forecast error, else by Uncertainty at the mean forecast
    held: float | None  # the share of those periods that the current band covered
    suggested: float
    would_hold: float | None
    trusted: bool  # not where the history has nothing to say
    facts: tuple[Fact, ...]


@dataclass(frozen=True)
class BandSuggestion:
    coverage: float
    periods: tuple[str, ...]
    products: tuple[BandAdvice, ...]
    facts: tuple[Fact, ...]  # what was left out of the history, or is lacking

    @property
    def bands(self) -> dict[str, float]:
        """The trusted suggestions, by product."""
        return {one.product: one.suggested for one in self.products if one.trusted}

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(map(str, self.facts))


def suggest_bands(project: Project, coverage: float = USUAL_COVERAGE) -> BandSuggestion:
    """Learns each product's band, in units, from the project's History sheet.

    Args:
        project: Its closed periods are part of that sheet.
        coverage: The share of periods in which demand should fall inside the band.

    Returns:
        An object with the `bands` for `with_bands`, a record for each of the `products`, and
        `notes` on what was left out.
    """
    _require(fields.BAND_COVERAGE, coverage)
    past = past_of(project.tables)
    forecast = coming_forecast(project.tables, project.inputs.skipped)
    suggested = rounded_bands(past, coverage, forecast)
    freaks, typed = spreads(past, forecast).freak, _with_typed_ends(project)
    active, misses = past.active, np.abs(past.misses)
    advice = []
    for index, (product, error, share) in enumerate(_current_bands(project)):
        if past.never_sold[index]:
            continue  # its use follows the lots, and has no band
        own = active[index]
        then, missed = past.forecast[index, own], misses[index, own]
        level = _mean(forecast[index]) or 0.0
        exact = bool(own.any() and not missed.any())
        remarks = {
            Kind.BAND_BORROWED: active.any() and not own.any(),
            Kind.BAND_NEVER_MISSED: exact,
            Kind.BAND_FREAK: freaks[index],
            Kind.BAND_NO_FORECAST: not level and not suggested[product],
            Kind.BAND_OVERRULED: product in typed,
        }
        worst = past.periods[int(np.nanargmax(misses[index]))] if freaks[index] else ""
        advice.append(
            BandAdvice(
                product=product,
                periods=int(own.sum()),
                bias=float(past.misses[index, own].sum() / then.sum()) if then.any() else None,
                current=share * level if error is None else error,
                held=_mean(missed <= (share * then if error is None else error) + 1e-9),
                suggested=suggested[product],
                would_hold=_mean(missed <= suggested[product] + 1e-9),
                trusted=bool(active.any()) and not exact,
                facts=tuple(Fact(kind, product, period=worst) for kind in remarks if remarks[kind]),
            )
        )
    return BandSuggestion(coverage, past.periods, tuple(advice), (*_length(past), *past.facts))


def _mean(values: Floats | Flags) -> float | None:
    return float(values.mean()) if values.size else None


def _length(past: Past) -> Iterator[Fact]:
    periods = past.active.any(axis=0).sum()
    if periods < SHORT_HISTORY:
        kind = Kind.HISTORY_SHORT if periods else Kind.HISTORY_EMPTY
        yield Fact(kind, numbers={"count": periods})


def _current_bands(project: Project) -> Iterator[tuple[str, float | None, float]]:
    """Each product, with its Forecast error and its Uncertainty. A wrong cell counts as blank."""

    def figure(*cells: Cell) -> float | None:
        return next((float(cell) for cell in cells if isinstance(cell, int | float)), None)

    tables, column = project.inputs.tables, fields.PRODUCTS.column(fields.PRODUCT_UNCERTAINTY)
    errors, usual = typed_errors(tables), tables.setting(fields.UNCERTAINTY)
    shares = {row[0]: row[column] for row in tables.rows(fields.PRODUCTS)}
    for product in dict.fromkeys(edits.names_in(tables, fields.PRODUCTS)):
        yield product, figure(errors.get(product)), figure(shares[product], usual) or 0.0


def _with_typed_ends(project: Project) -> set[Cell]:
    tables = project.inputs.open_tables
    rows = (*tables.rows(fields.DEMAND_LOW), *tables.rows(fields.DEMAND_HIGH))
    return {row[0] for row in rows if not is_blank(row[1:])}


def with_bands(
    project: Project, bands: Mapping[str, float], *, follow: float | None = None
) -> Project:
    """Sets products' bands in units, as their Forecast error.

    Args:
        project: The project to change.
        bands: ± units, for any of the products.
        follow: A coverage. With it, every other product's band is learnt from History for each
            plan. Without it, no band follows the history, and the others keep their cells.

    Returns:
        The changed project. Its plan is out of date if a band has changed.
    """
    tables = project.tables
    products = edits.names_in(tables, fields.PRODUCTS)
    for product in bands.keys() - set(products):
        raise InputError(f"'{product}' is not in Products.{did_you_mean(str(product), products)}")
    errors: dict[str, Cell] = {
        product: _require(fields.FORECAST_ERROR, band) for product, band in bands.items()
    }
    if follow is not None:
        errors = dict.fromkeys(products) | errors
        tables = tables.with_setting(fields.BAND_COVERAGE, _require(fields.BAND_COVERAGE, follow))
    elif tables.setting(fields.BAND_COVERAGE) is not None:
        tables = tables.with_setting(fields.BAND_COVERAGE, None)
    return project.with_tables(with_errors(tables, errors))


def _require(field: fields.Field, value: float) -> float:
    if fault := cell_fault(field, float(value)):
        raise InputError(fault)
    return float(value)
