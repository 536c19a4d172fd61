"""Where the live sheets keep demand, and the formulas that read it."""

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from xlsxwriter.utility import xl_range_abs

from solver_core.domain.plan import Term
from solver_core.domain.plant import Plant
from solver_core.files.export.book import FIRST_ROW

ACTUAL, READ = "Actual demand", "Rule inputs"
FIRST_PERIOD = 2  # the column, on ACTUAL and READ alike
LONGEST_FORMULA = 8192  # Excel's limit, in characters


class Summand(NamedTuple):
    """One part of a rule, as formulas that can follow others in a sum."""

    units: str
    waiting: str  # above 0 while some demand that it reads is not typed


def demand_cells(product: int, first: int, last: int) -> str:
    row = FIRST_ROW + product
    return str(xl_range_abs(row, FIRST_PERIOD + first, row, FIRST_PERIOD + last))


def runs(shares: Iterable[tuple[int, int, float]]) -> Iterator[tuple[int, int, int, float]]:
    """Joins (product, period, share) over periods that follow: product, first, last and share."""
    ranked = enumerate(sorted(shares))
    for _, run in itertools.groupby(ranked, lambda one: (one[1][::2], one[1][1] - one[0])):
        cells = [cell for _, cell in run]
        yield cells[0][0], cells[0][1], cells[-1][1], cells[0][2]


def demand_summands(plant: Plant, terms: Iterable[Term]) -> list[Summand]:
    products, periods = plant.product_index, plant.period_index
    found = []
    for *place, share in runs((products[one[0]], periods[one[1]], one[2]) for one in terms):
        cells, count = demand_cells(*map(int, place)), place[2] - place[1] + 1
        units = f"{share:+.15G}*SUM('{READ}'!{cells})"
        found.append(Summand(units, f"+{count}-COUNT('{ACTUAL}'!{cells})"))
    return found


def total(constant: float, summands: Iterable[Summand]) -> Summand:
    units, waiting = zip(Summand(f"={constant:.15G}", "0"), *summands, strict=True)
    return Summand("".join(units), "".join(waiting))


def fits(formulas: Summand) -> bool:
    """With room for what is put around them."""
    return max(map(len, formulas)) <= LONGEST_FORMULA - 50
