"""Edits of the History sheet: closed periods join it and leave it, and imports add to it."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from solver_core.horizon.booking import Booking
from solver_core.tables import fields
from solver_core.tables.editable import Row, Tables


class Observation(NamedTuple):
    """A past forecast, and the demand that came."""

    product: str
    period: str
    forecast: float
    actual: float


def observations(rows: Iterable[Row], closed: Collection[str]) -> Iterable[Observation]:
    """The complete rows that no closed period has added."""
    for product, period, forecast, actual, _ in rows:
        named = isinstance(product, str) and isinstance(period, str) and period not in closed
        if named and isinstance(forecast, int | float) and isinstance(actual, int | float):
            yield Observation(str(product), str(period), forecast, actual)


def with_observations(
    tables: Tables, given: Iterable[Observation], closed: Collection[str]
) -> Tables:
    """These in place of every row but those of closed periods."""
    rows = tables.rows(fields.HISTORY)
    stock = {row[:2]: row[4] for row in rows}
    earlier = [
        (product, period, float(forecast), float(actual), stock.get((product, period)))
        for product, period, forecast, actual in given
        if period not in closed
    ]
    return tables.with_rows(fields.HISTORY, [*earlier, *(row for row in rows if row[1] in closed)])


def with_imported(tables: Tables, rows: Iterable[Row], closed: Collection[str]) -> Tables:
    """Rows replace those of their product and period. Closed periods stay as booked, and last."""
    new = [row for row in rows if row[1] not in closed]
    old = {row[:2]: row for row in tables.rows(fields.HISTORY)}
    # A list without opening stocks says nothing against those that are there.
    new = [(*row[:4], old.get(row[:2], row)[4]) if row[4] is None else row for row in new]
    revised = {row[:2]: row for row in new if row[:2] in old}
    kept = [revised.get(row[:2], row) for row in tables.rows(fields.HISTORY)]
    added = [row for row in new if row[:2] not in old]
    return tables.with_rows(fields.HISTORY, sorted(kept + added, key=lambda row: row[1] in closed))


def without_history(tables: Tables) -> Tables:
    return tables.with_rows(fields.HISTORY, ()) if tables.rows(fields.HISTORY) else tables


def with_booking(tables: Tables, booking: Booking) -> Tables:
    """A row that was there for the same period stays, for a reopening, but the new one counts."""
    booked = [
        (product, booking.period, entry.forecast, entry.demand, entry.opening_stock)
        for product, entry in booking.entries.items()
    ]
    return tables.with_rows(fields.HISTORY, [*tables.rows(fields.HISTORY), *booked])


def without_booking(tables: Tables, booking: Booking) -> Tables:
    rows = tables.rows(fields.HISTORY)
    last = {row[0]: index for index, row in enumerate(rows) if row[1] == booking.period}
    booked = {last.get(product) for product in booking.entries}
    return tables.with_rows(fields.HISTORY, (r for at, r in enumerate(rows) if at not in booked))


def with_periods_renamed(tables: Tables, names: Mapping[str, str]) -> Tables:
    return tables.with_rows(
        fields.HISTORY,
        (
            (row[0], names[str(row[1])], *row[2:]) if row[1] in names else row
            for row in tables.rows(fields.HISTORY)
        ),
    )
