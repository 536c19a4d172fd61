"""A plan: lots, each a fixed quantity or a rule of the demand seen so far."""

from collections.abc import Mapping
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


@dataclass(frozen=True, slots=True)
class Lot:
    """Makes `constant + Σ coefficient × the product's demand in that period`, and pays a setup.

    Args:
        product, machine, shift, period: Its `slot`. The shift is `normal` or `overtime`.
        constant: The units that do not depend on demand.
        coefficients: The share of each period's demand that is added, by period. Empty if fixed.
    """

    product: str
    machine: str
    shift: str
    period: str
    constant: float
    coefficients: Mapping[str, float] = field(default_factory=dict)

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
