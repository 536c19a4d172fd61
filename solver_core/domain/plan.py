"""A plan: lots, each a fixed quantity or a rule of the demand seen so far."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

SHIFTS = ("normal", "overtime")


class Slot(NamedTuple):
    """Where and when one lot can be made.

    Args:
        product, machine, period: Their names.
        shift: `normal` or `overtime`.
    """

    product: str
    machine: str
    shift: str
    period: str


class Term(NamedTuple):
    """One demand that a lot reads.

    Args:
        product, period: Whose demand, and when.
        coefficient: The units that the lot adds for each unit of it.
    """

    product: str
    period: str
    coefficient: float


@dataclass(frozen=True, slots=True)
class Lot:
    """Makes `constant + Σ coefficient × the product's demand in that period`, and pays a setup.

    A product with a lot multiple rounds the running total of its lots up to that multiple.

    Args:
        product, machine, shift, period: Its `slot`. The shift is `normal` or `overtime`.
        constant: The units that do not depend on demand.
        coefficients: The share of each period's demand that is added, by period.
        terms: Demand of other products that is added too, as a component's lots need.
        position: Its place in its machine's shift, from 1, where the order matters.
    """

    product: str
    machine: str
    shift: str
    period: str
    constant: float
    coefficients: Mapping[str, float] = field(default_factory=dict)
    terms: tuple[Term, ...] = ()
    position: int | None = None

    @property
    def is_rule(self) -> bool:
        """Whether it reads demand. If not, it is a fixed lot."""
        return bool(self.coefficients or self.terms)

    def reads(self) -> Iterator[Term]:
        """Its `coefficients` and its `terms` alike."""
        yield from (Term(self.product, *one) for one in self.coefficients.items())
        yield from self.terms

    @property
    def slot(self) -> Slot:
        return Slot(self.product, self.machine, self.shift, self.period)


@dataclass(frozen=True)
class Plan:
    """What to make, where and when.

    Args:
        lots: At most one for each slot.
    """

    lots: tuple[Lot, ...] = ()
