"""Quantities, money and percentages as text."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from solver_core.domain.listing import plural

NO_CENTS_FROM = 10_000


def _english_number(value: float, decimals: int) -> str:
    return f"{value:,.{decimals}f}"


@dataclass(frozen=True)
class Figures:
    """`number` writes a value with so many decimals; the window passes the user's locale."""

    number: Callable[[float, int], str] = _english_number

    def quantity(self, value: float) -> str:
        """Up to two decimals, none of them a trailing zero. A small value keeps three digits."""
        size = abs(value)
        return self.trimmed(value, 2 - math.floor(math.log10(size)) if 1e-6 <= size < 1 else 2)

    def short(self, value: float) -> str:
        """For a table that is read at a glance: whole units from 100 on, and tenths from 1 on."""
        return (
            self.quantity(value) if abs(value) < 1 else self.trimmed(value, int(abs(value) < 100))
        )

    def rough(self, value: float, unit: str = "", whole_from: float = 100) -> str:
        """For reading: a large quantity in whole units, which it says if that rounds it."""
        exact = self.quantity(value)
        short = self.trimmed(value, 0) if abs(value) >= whole_from else exact
        return f"{'about ' * (short != exact)}{short} {unit}".rstrip()

    def trimmed(self, value: float, most: int) -> str:
        """With at most so many decimals."""
        rounded = round(float(value), most) + 0.0  # the sum turns −0 into 0
        digits = f"{rounded:.{most}f}".partition(".")[2]
        return self.number(rounded, len(digits.rstrip("0")))

    def money(self, value: float) -> str:
        return self.number(round(float(value), 2) + 0.0, 2)

    def priced(self, value: float, currency: str = "", at_most: bool = False) -> str:
        """Money in a sentence or a headline. A large sum has no cents, and a ceiling rounds up."""
        text = self.money(value)
        if abs(value) >= NO_CENTS_FROM:
            text = self.number(math.ceil(round(value, 2)) if at_most else round(value), 0)
        return f"{text} {currency}".rstrip()

    def counted(self, count: float, noun: str) -> str:
        return f"{self.quantity(count)} {plural(noun, count)}"

    def fill_rate(self, share: float) -> str:
        """Rounded down, so that 100% means that nothing was late."""
        return self.percent(math.floor(1000 * share + 1e-6) / 1000)

    def percent(self, fraction: float) -> str:
        return f"{self.quantity(round(100 * fraction, 2))}%"


# For text that may be read in any locale: in some, 2,520 is two and a half.
UNGROUPED = Figures(lambda value, decimals: f"{value:.{decimals}f}")
