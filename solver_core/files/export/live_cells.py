"""Where the live sheets keep demand, and the formulas that read it."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from solver_core.domain.plan import Term
from solver_core.domain.plant import Plant
from solver_core.files.export.book import FIRST_ROW

ACTUAL, READ = "Actual demand", "Rule inputs"
FIRST_PERIOD = 2  # the column, on ACTUAL and READ alike
LONGEST_FORMULA = 8192  # Excel's limit, in characters
_letters = cache(xl_col_to_name)


class Summand(NamedTuple):
    """One part of a rule, as formulas that can follow others in a sum."""

    units: str
    waiting: str  # above 0 while some demand that it reads is not typed


def demand_cells(product: int, first: int, last: int) -> str:
    row = FIRST_ROW + product
    ends = (
        f"${_letters(FIRST_PERIOD + period)}${row + 1}" for period in dict.fromkeys((first, last))
    )
    return ":".join(ends)


def runs(shares: Iterable[tuple[int, int, float]]) -> list[tuple[int, int, int, float]]:
    """Joins (product, period, share) over periods that follow: product, first, last and share."""
    joined: list[tuple[int, int, int, float]] = []
    for product, period, share in sorted(shares):
        if joined and (last := joined[-1]) == (product, last[1], period - 1, share):
            joined[-1] = product, last[1], period, share
        else:
            joined.append((product, period, period, share))
    return joined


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
