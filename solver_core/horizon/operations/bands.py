"""Suggests each product's band from how far its past forecasts missed."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.problems import InputError
from solver_core.horizon.history.sheet import Observation
from solver_core.horizon.project import Project
from solver_core.tables import edits, fields
from solver_core.tables.checks import filled_rows

# With fewer periods than this, even a modest coverage rests on one or two of them.
FEWEST_PERIODS = 8


@dataclass(frozen=True)
class BandAdvice:
    """Shares are fractions. They are None for a product without history."""

    product: str
    periods: int
    current: float  # ±, from Products or else Settings
    held: float | None = None  # the share of periods that the current band covered
    bias: float | None = None  # demand over forecast, less 1: above 0, the forecast ran low
    suggested: float | None = None  # ±, in whole percent
    would_hold: float | None = None
    too_short: bool = True
    warnings: tuple[str, ...] = ()

    @property
    def trusted(self) -> bool:
        """A band of no width mostly comes from closing periods at the prefilled forecast."""
        return not self.too_short and bool(self.suggested)


def observations(project: Project) -> tuple[Observation, ...]:
    """Imported history, and the closed periods, which win where both have a period."""
    booked = (
        Observation(product, closed.period, entry.forecast, entry.demand)
        for closed in project.closed
        for product, entry in closed.booking.entries.items()
    )
    return _latest(project.history, booked)


def observed(
    products: Sequence[str], periods: Sequence[str], forecast: Floats, actual: Floats
) -> list[Observation]:
    """The products × periods cells that have both a forecast and an actual."""
    return [
        Observation(products[p], periods[t], float(forecast[p, t]), float(actual[p, t]))
        for p, t in np.argwhere(np.isfinite(forecast + actual))
    ]


def with_history(project: Project, imported: Iterable[Observation]) -> Project:
    return replace(project, history=_latest(project.history, imported))


def _latest(*sources: Iterable[Observation]) -> tuple[Observation, ...]:
    return tuple({one[:2]: one for source in sources for one in source}.values())


def periods_needed(coverage: float) -> int:
    """The widest of n misses covers the next period with a chance of only n / (n + 1)."""
    return max(math.ceil(coverage / (1 - coverage) - 1e-9), FEWEST_PERIODS)


def suggest_bands(project: Project, coverage: float) -> tuple[BandAdvice, ...]:
    """Per product, the narrowest band that a future period falls in with this chance.

    That is the ⌈(n + 1) × coverage⌉-th smallest of n relative misses, which holds for any
    distribution of misses that stays the same over time.
    """
    if not 0 < coverage < 1:
        raise InputError("The coverage must be above 0% and below 100%.")
    past: dict[str, list[Observation]] = defaultdict(list)
    for one in observations(project):
        # Nothing forecast and nothing sold says nothing about a band's width.
        if one.forecast or one.actual:
            past[one.product].append(one)
    tables, column = project.tables, fields.PRODUCTS.column(fields.PRODUCT_UNCERTAINTY)
    typed = {
        row[0]
        for sheet in (fields.DEMAND_LOW, fields.DEMAND_HIGH)
        for row in tables.rows(sheet)
        if any(cell is not None for cell in row[1:])
    }
    booked = {closed.period: closed.booking.entries for closed in project.closed}
    advice = []
    for _, row in filled_rows(tables, fields.PRODUCTS):
        product = str(row[0])
        given = tables.setting(fields.UNCERTAINTY) if row[column] is None else row[column]
        one_band = _advise(
            product, past[product], given if isinstance(given, float) else 0, coverage
        )
        if product in typed and past[product]:
            # Such a band is not a percentage, so a closed period is judged by the one it had.
            held = [
                entry.in_band
                if (entry := booked.get(one.period, {}).get(product))
                else _miss(one) <= one_band.current + 1e-9
                for one in past[product]
            ]
            warning = "Cells in Demand low and Demand high stay in force over this band."
            warnings = (*one_band.warnings, warning)
            one_band = replace(one_band, held=sum(held) / len(held), warnings=warnings)
        advice.append(one_band)
    return tuple(advice)


def _miss(one: Observation) -> float:
    return abs(one.actual / one.forecast - 1) if one.forecast else math.inf


def _advise(
    product: str, past: Sequence[Observation], current: float, coverage: float
) -> BandAdvice:
    if not past:
        return BandAdvice(product, 0, current, warnings=("No history.",))
    misses = sorted(map(_miss, past))
    rank = math.ceil((len(misses) + 1) * coverage - 1e-9)
    needed = misses[min(rank, len(misses)) - 1]
    suggested = math.ceil(min(needed, 1.0) * 100 - 1e-9) / 100
    forecast = sum(one.forecast for one in past)
    too_short = len(past) < periods_needed(coverage)
    warnings = []
    if too_short:
        warnings.append(f"Too short: this coverage needs {periods_needed(coverage)} periods.")
    if not suggested:
        warnings.append("Demand was exactly the forecast. Were the actuals entered?")
    if needed > 1 + 1e-9:
        warnings.append("Even ±100% is too narrow: fill in Demand high for this product.")

    def share_within(width: float) -> float:
        return sum(miss <= width + 1e-9 for miss in misses) / len(misses)

    return BandAdvice(
        product=product,
        periods=len(past),
        current=current,
        held=share_within(current),
        bias=sum(one.actual for one in past) / forecast - 1 if forecast else None,
        suggested=suggested,
        would_hold=share_within(suggested),
        too_short=too_short,
        warnings=tuple(warnings),
    )


def with_bands(project: Project, bands: Mapping[str, float]) -> Project:
    """Writes each band into its product's Uncertainty."""
    column = fields.PRODUCTS.column(fields.PRODUCT_UNCERTAINTY)
    rows = filled_rows(project.tables, fields.PRODUCTS)
    cells = {(index, column): bands[str(row[0])] for index, row in rows if row[0] in bands}
    return project.with_tables(edits.set_cells(project.tables, fields.PRODUCTS, cells))
