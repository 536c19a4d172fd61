"""An audited plan, kept product by product so that a part of it can be replaced."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, total_by
from solver_core.domain.audit import TOLERANCE, audit
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.rules import Rules
from solver_core.models.goal import Goal, breach_weight

UNMET, BREACH, SCORE, OBJECTIVE, WORST = range(5)


@dataclass(frozen=True)
class Candidate:
    """Its lots can all be made; it may still break stock limits."""

    plant: Plant
    lots: tuple[tuple[Lot, ...], ...]  # by product
    figures: Floats  # products × the five measures named above
    setups: Flags  # routes × periods
    hours: Floats  # routes × periods, at the largest lot

    @staticmethod
    def of(plant: Plant, goal: Goal, lots: Iterable[Lot]) -> "Candidate | None":
        plan = Plan(tuple(lots))
        proof = audit(plant, plan)
        if proof.faults:
            return None
        rules = Rules(plant, plan)
        hours = np.zeros(plant.max_lot.shape)
        hours[rules.route, rules.period] = rules.hours(proof.largest_lot)
        by_product: list[list[Lot]] = [[] for _ in plant.products]
        for product, lot in zip(rules.product.tolist(), plan.lots, strict=True):
            by_product[product].append(lot)
        weights = [breach_weight(period) for period in range(len(plant.periods))]
        figures = [
            proof.unmet.sum(axis=1),
            (proof.below_min + proof.above_max) @ weights,
            goal.score(plant, proof),
            goal.objective(plant, proof),
            proof.worst_costs,
        ]
        parts = tuple(map(tuple, by_product))
        return Candidate(plant, parts, np.column_stack(figures), rules.setups(), hours)

    @property
    def holds(self) -> bool:
        return not self.figures[:, BREACH].any()

    def total(self, measure: int) -> float:
        return float(self.figures[:, measure].sum())

    def plan(self) -> Plan:
        lots = (lot for part in self.lots for lot in part)
        return Plan(tuple(sorted(lots, key=lambda lot: self.plant.locate(lot.slot)[::-1])))

    def beats(self, other: "Candidate | None", margin: float = 0.0) -> bool:
        """Less unmet demand, then smaller breaches, then a cost lower by more than `margin`."""
        if other is None or self.holds != other.holds:
            return other is None or self.holds
        for measure in (UNMET, BREACH):
            mine, theirs = self.total(measure), other.total(measure)
            if abs(mine - theirs) > 1e-5 + 1e-11 * theirs:
                return mine < theirs
        return self.total(SCORE) + margin < other.total(SCORE) * (1 - 1e-11) - 1e-7

    def load(self, routes: Flags | slice = slice(None)) -> Floats:
        plant = self.plant
        where = plant.route_machine[routes], plant.route_shift[routes]
        return total_by(where, self.hours[routes], plant.capacity.shape)

    def part(self, products: Ints) -> "Candidate":
        """Some products' lots, in a plant that has only the capacity that the others leave."""
        own = np.isin(self.plant.route_product, products)
        left = np.maximum(self.plant.capacity - self.load(~own), self.load(own))
        plant = replace(self.plant.select(products), capacity=left)
        lots = tuple(self.lots[product] for product in products)
        return Candidate(plant, lots, self.figures[products], self.setups[own], self.hours[own])

    def with_part(self, products: Ints, part: "Candidate") -> "Candidate | None":
        """None if the part does not fit beside the other products."""
        own = np.isin(self.plant.route_product, products)
        lots = list(self.lots)
        for product, new in zip(products, part.lots, strict=True):
            lots[product] = new
        figures, setups, hours = self.figures.copy(), self.setups.copy(), self.hours.copy()
        figures[products], setups[own], hours[own] = part.figures, part.setups, part.hours
        merged = Candidate(self.plant, tuple(lots), figures, setups, hours)
        fits = merged.load() <= self.plant.capacity * (1 + 1e-12) + TOLERANCE
        return merged if fits.all() else None
