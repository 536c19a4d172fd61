"""What the CLSP's `Paths` and the DLSP's `Runs` have in common: each plans a product by itself."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.plan import Lot


class Choice(NamedTuple):
    """One product's lots."""

    route: Ints
    period: Ints
    size: Floats  # at high demand


class Planner(Protocol):
    seconds_each: float  # what planning one product is charged to a work clock

    def best_of_all(self, prices: Floats) -> tuple[float, Floats]:
        """The cost and the load when each product takes its best lots at these prices."""

    def best_of(self, product: int, prices: Floats, free: Floats, penalty: float) -> Choice | None:
        """The product's best lots, paying `penalty` for each hour beyond those `free`."""

    def lots(self, choices: Mapping[int, Choice]) -> Iterable[Lot]:
        """The products' choices as lots, without the pinned ones."""
