"""The History sheet as arrays of products × periods."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.tables import fields
from solver_core.tables.editable import Cell, Tables
from solver_core.tables.edits import names_in
from solver_core.tables.lists.history_rows import PastRow, sift_history


@dataclass(frozen=True, eq=False)
class Past:
    """What was forecast, what was demanded and what was in stock. NaN marks a gap.

    Attributes:
        products: Every product of the plant, in its order, with or without history.
        periods: The past periods, oldest first.
        forecast, actual, opening_stock: Products × periods.
        never_sold: Per product, whether it is a component with no demand of its own, then or now.
        facts: What was left out, and why.
    """

    products: tuple[str, ...]
    periods: tuple[str, ...]
    forecast: Floats
    actual: Floats
    opening_stock: Floats
    never_sold: Flags
    facts: tuple[Fact, ...] = ()

    @property
    def misses(self) -> Floats:
        """Actual less forecast; NaN where either is missing."""
        return self.actual - self.forecast

    @property
    def known(self) -> Flags:
        return np.asarray(np.isfinite(self.misses))

    @property
    def active(self) -> Flags:
        """Nothing forecast and nothing sold, as before a launch, shows no accuracy."""
        return np.asarray(self.forecast + self.actual > 0)

    def before(self, period: int) -> "Past":
        """All that was known when the period at this index began."""
        return replace(
            self,
            periods=self.periods[:period],
            forecast=self.forecast[:, :period],
            actual=self.actual[:, :period],
            opening_stock=self.opening_stock[:, :period],
        )


def past_of(tables: Tables) -> Past:
    rows, flaws = sift_history(tables)
    products = tuple(dict.fromkeys(names_in(tables, fields.PRODUCTS)))
    facts = [flaw.fact for flaw in flaws]
    try:
        periods = _oldest_first(rows)
    except CycleError:
        periods = tuple(dict.fromkeys(row.period for row in rows))
        facts.append(Fact(Kind.HISTORY_ORDER_UNCLEAR))
    product_at = {name: index for index, name in enumerate(products)}
    period_at = {label: index for index, label in enumerate(periods)}
    figures = np.full((len(products), len(periods), 3), np.nan)
    if rows:
        cells = [product_at[row.product] for row in rows], [period_at[row.period] for row in rows]
        figures[cells] = np.array([row[2:] for row in rows], dtype=float)
    unsold = _unsold_components(tables)
    never_sold = np.array([name in unsold for name in products], dtype=bool)
    never_sold &= ~(figures[..., :2] > 0).any(axis=(1, 2))
    past = Past(products, periods, figures[..., 0], figures[..., 1], figures[..., 2], never_sold)
    return replace(past, facts=(*facts, *_gaps(past)))


def _unsold_components(tables: Tables) -> set[Cell]:
    sheets = fields.DEMAND, fields.DEMAND_HIGH
    sold = {row[0] for sheet in sheets for row in tables.rows(sheet) if any(row[1:])}
    return {row[1] for row in tables.rows(fields.COMPONENTS)} - sold


def _oldest_first(rows: Sequence[PastRow]) -> tuple[str, ...]:
    """The order that agrees with each product's rows, though the first may lack some periods."""
    first: dict[str, int] = {}
    listed: dict[str, list[str]] = defaultdict(list)
    for row in rows:
        first.setdefault(row.period, len(first))
        listed[row.product].append(row.period)
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(first, ()))
    for earlier, later in {pair for own in listed.values() for pair in pairwise(own)}:
        sorter.add(later, earlier)
    sorter.prepare()
    ready: list[tuple[int, str]] = []
    periods = []
    while sorter.is_active():
        for period in sorter.get_ready():
            heapq.heappush(ready, (first[period], period))
        periods.append(heapq.heappop(ready)[1])
        sorter.done(periods[-1])
    return tuple(periods)


def _gaps(past: Past) -> list[Fact]:
    facts, known = [], past.known | past.never_sold[:, None]
    listed = np.asarray(known.any(axis=1))
    if past.periods and not listed.all():
        count = {"count": (~listed).sum()}
        facts.append(Fact(Kind.HISTORY_ABSENT, past.products[listed.argmin()], numbers=count))
    if len(gaps := np.argwhere(~known & listed[:, None])):
        product, period = past.products[gaps[0, 0]], past.periods[gaps[0, 1]]
        facts.append(Fact(Kind.HISTORY_GAPS, product, period=period, numbers={"count": len(gaps)}))
    return facts
