"""Which rows of History count. A flaw there never stops planning: it is left out, and named."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.problems import Problem, cell_name
from solver_core.tables import fields
from solver_core.tables.editable import Cell, Tables, is_blank
from solver_core.tables.edits import names_in

_FIGURES = (fields.PAST_FORECAST, fields.PAST_ACTUAL, fields.PAST_STOCK)


class PastRow(NamedTuple):
    """A figure is None where its cell is blank or was left out."""

    product: str
    period: str
    forecast: float | None
    actual: float | None
    opening_stock: float | None


class Flaw(NamedTuple):
    """All flaws of one kind, and the cell of the first."""

    fact: Fact
    row: int
    column: int


def sift_history(tables: Tables) -> tuple[list[PastRow], list[Flaw]]:
    """The rows that count, in the sheet's order; and what was left out."""
    rows, known = tables.rows(fields.HISTORY), set(names_in(tables, fields.PRODUCTS))
    kept: dict[tuple[str, str], tuple[int, PastRow]] = {}
    places: dict[Kind, list[tuple[int, int]]] = defaultdict(list)
    for index, row in enumerate(rows):
        product, period, *cells = row
        if not isinstance(product, str) or not isinstance(period, str):
            if not is_blank(row):
                places[Kind.HISTORY_UNNAMED].append((index, int(isinstance(product, str))))
        elif product not in known:
            places[Kind.HISTORY_UNKNOWN_PRODUCT].append((index, 0))
        else:
            figures = []
            for column, (field, cell) in enumerate(zip(_FIGURES, cells, strict=True), 2):
                if kind := _flaw(field, cell):
                    places[kind].append((index, column))
                figures.append(None if kind or cell is None else float(cell))
            if earlier := kept.pop((product, period), None):
                places[Kind.HISTORY_DUPLICATE].append((earlier[0], 0))
            kept[product, period] = index, PastRow(product, period, *figures)
    flaws = []
    for kind, found in places.items():
        index, column = min(found)
        product, period = (str(name or "") for name in rows[index][:2])
        fact = Fact(kind, product=product, period=period, numbers={"count": len(found)})
        flaws.append(Flaw(fact, index, column))
    return [row for _, row in kept.values()], flaws


def _flaw(field: fields.Field, cell: Cell) -> Kind | None:
    if cell is None:
        return None
    if isinstance(cell, str) or not abs(cell) <= field.maximum:
        return Kind.HISTORY_UNREADABLE
    if cell < 0 and field is not fields.PAST_STOCK:
        return Kind.HISTORY_NEGATIVE
    return None


def history_problems(tables: Tables) -> Iterator[Problem]:
    """One warning for each kind of flaw, since an export from elsewhere may have thousands."""
    name = fields.HISTORY.name
    for fact, row, column in sift_history(tables)[1]:
        yield Problem(str(fact), f"{name}!{cell_name(row + 1, column)}", name, row, column, True)
