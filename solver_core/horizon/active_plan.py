"""The plan in force, and how its rules take in demand once that is known."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.result import Result
from solver_core.domain.uncertainty import as_read

Seen = Mapping[str, Mapping[str, float]]  # period → product → demand, as the rules read it


@dataclass(frozen=True)
class ActivePlan:
    """A plan with the periods and band that it was made for, and the total that it promised."""

    plan: Plan
    plant: Plant
    method: str
    guaranteed_cost: float | None

    @classmethod
    def of(cls, result: Result) -> "ActivePlan":
        method = result.options.method_for(result.plant)
        return cls(result.plan, result.plant, method, result.guaranteed_cost)


def fold(lots: Iterable[Lot], seen: Seen) -> tuple[Lot, ...]:
    """Moves the terms for demand that has been seen into the lots' constants."""

    def folded(lot: Lot) -> Lot:
        known = [term for term in lot.reads() if term.product in seen.get(term.period, ())]
        if not known:
            return lot
        added = sum(share * seen[period][product] for product, period, share in known)
        own = lot.coefficients.items()
        constant = lot.constant + added
        return replace(
            lot,
            constant=0.0 if abs(constant) <= 1e-9 * abs(added) else constant,
            coefficients={at: share for at, share in own if lot.product not in seen.get(at, ())},
            terms=tuple(term for term in lot.terms if term not in known),
        )

    return tuple(map(folded, lots))


def fold_first(lots: Iterable[Lot], plant: Plant, demand: Mapping[str, float]) -> tuple[Lot, ...]:
    """The lots once these products' demand in the plant's first period is known."""
    given = np.array([demand.get(product, np.nan) for product in plant.products], dtype=float)
    read = as_read(given, plant.low[:, 0], plant.high[:, 0], plant.whole_units)
    pairs = zip(plant.products, read.tolist(), strict=True)
    return fold(lots, {plant.periods[0]: {name: value for name, value in pairs if name in demand}})


def fits(lot: Lot, plant: Plant) -> bool:
    """Whether the plant still has the lot's slot and every demand that its rule reads."""
    periods = (lot.period, *lot.coefficients, *(term.period for term in lot.terms))
    return (
        lot.slot[:3] in plant.route_index
        and all(one in plant.period_index for one in periods)
        and all(term.product in plant.product_index for term in lot.terms)
    )
