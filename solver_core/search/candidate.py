"""An audited plan, kept product by product so that a part of it can be replaced.

That is only for plants that do not tie their products.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, total_by
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit_rules, fits_capacity
from solver_core.domain.proof.rules import Rules
from solver_core.models.coverage import (
    covered_shares,
    layered_breach,
    missing_weights,
    unmet_at_forecast,
)
from solver_core.models.goal import Goal


class Measure(IntEnum):
    """The figures that a candidate keeps for each product."""

    UNMET = 0  # at the forecast; see `models.coverage` for this and the next two
    COVERED = 1
    BREACH = 2
    SCORE = 3  # what the models minimise
    OBJECTIVE = 4  # the same without its tie-break
    WORST = 5
    OPERATING = 6  # the score less materials: setups, stock, overtime and dearer machines
    MISSING = 7  # components that its lots can lack


@dataclass(frozen=True)
class Candidate:
    """Its lots can all be made; it may still break stock limits."""

    plant: Plant
    lots: tuple[tuple[Lot, ...], ...]  # by product
    figures: Floats  # products × measures
    setups: Flags  # routes × periods
    hours: Floats  # routes × periods, at the largest lot
    load: Floats  # machines × shifts × periods: the sum of those hours

    @staticmethod
    def of(plant: Plant, goal: Goal, lots: Iterable[Lot]) -> "Candidate | None":
        """None if a lot cannot be made as planned."""
        plan = Plan(tuple(lots))
        rules = Rules(plant, plan)
        proof = audit_rules(rules, plan)
        if proof.faults:
            return None
        hours = np.zeros(plant.max_lot.shape)
        hours[rules.route, rules.period] = rules.hours(proof.largest_lot)
        by_product: list[list[Lot]] = [[] for _ in plant.products]
        for product, lot in zip(rules.product.tolist(), plan.lots, strict=True):
            by_product[product].append(lot)
        score = goal.score(plant, proof)
        figures = [
            unmet_at_forecast(plant, proof),
            covered_shares(plant, proof),
            layered_breach(plant, proof),
            score,
            goal.objective(plant, proof),
            proof.worst_costs,
            np.maximum(score - goal.materials(plant, proof), 0.0),
            proof.missing.sum(axis=1) * missing_weights(plant)
            if proof.missing.any()
            else 0 * score,
        ]
        parts, table = tuple(map(tuple, by_product)), np.column_stack(figures)
        return Candidate(plant, parts, table, rules.setups(), hours, proof.highest_load)

    @cached_property
    def holds(self) -> bool:
        return not self.figures[:, Measure.BREACH].any()

    @cached_property
    def covered(self) -> float | None:
        """The share of the band, in whole percent, for which every limit holds; None if none."""
        share = float(self.figures[:, Measure.COVERED].min())
        return None if share < 0 else math.floor(100 * share + 1e-6) / 100

    @cached_property
    def fixed(self) -> Flags:
        """Per product, whether none of its lots reads demand."""
        return np.array([not any(lot.is_rule for lot in own) for own in self.lots])

    def total(self, measure: Measure) -> float:
        return float(self.figures[:, measure].sum())

    def plan(self) -> Plan:
        lots = (lot for part in self.lots for lot in part)
        return Plan(tuple(sorted(lots, key=lambda lot: self.plant.locate(lot.slot)[::-1])))

    def beats(self, other: "Candidate | None", margin: float = 0.0) -> bool:
        """In this order: fewer components missing, less demand unmet at the forecast, more of the
        band covered, smaller breaches beyond that, and a cost lower by more than `margin`."""
        if other is None or self.holds != other.holds:
            return other is None or self.holds
        for mine, theirs in zip(self._faults(), other._faults(), strict=True):
            if not math.isclose(mine, theirs, rel_tol=1e-7):
                return mine < theirs
        score = other.total(Measure.SCORE)
        rounding = 1e-13 * score + 1e-9 * other.total(Measure.OPERATING)
        return self.total(Measure.SCORE) + margin < score - rounding

    def _faults(self) -> tuple[float, ...]:
        uncovered = 2.0 if self.covered is None else 1 - self.covered
        return (
            self.total(Measure.MISSING),
            self.total(Measure.UNMET),
            uncovered,
            self.total(Measure.BREACH),
        )

    def part(self, products: Ints) -> "Candidate":
        """Some products' lots, in a plant that has only the capacity that the others leave."""
        routes = self.plant.routes_of_all(products)
        own = self._load_of(routes, self.hours[routes])
        left = np.maximum(self.plant.capacity - (self.load - own), own)
        plant = replace(
            self.plant.select(products, routes), capacity=np.minimum(left, self.plant.capacity)
        )
        lots = tuple(self.lots[product] for product in products)
        setups, hours = self.setups[routes], self.hours[routes]
        return Candidate(plant, lots, self.figures[products], setups, hours, own)

    def with_part(self, products: Ints, part: "Candidate") -> "Candidate | None":
        """None if the part does not fit beside the other products."""
        routes = self.plant.routes_of_all(products)
        load = self.load - self._load_of(routes, self.hours[routes]) + part.load
        # Half the audit's tolerance, since a load that is kept up by differences drifts a little.
        if not (fits_capacity(self.plant, load, 0.5) | (load <= self.load)).all():
            return None
        lots = list(self.lots)
        for product, new in zip(products, part.lots, strict=True):
            lots[product] = new
        figures, setups, hours = self.figures.copy(), self.setups.copy(), self.hours.copy()
        figures[products], setups[routes], hours[routes] = part.figures, part.setups, part.hours
        return Candidate(self.plant, tuple(lots), figures, setups, hours, load)

    def _load_of(self, routes: Ints, hours: Floats) -> Floats:
        plant = self.plant
        shifts = plant.route_machine[routes], plant.route_shift[routes]
        return total_by(shifts, hours, plant.capacity.shape)
