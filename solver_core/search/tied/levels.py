"""A first plan for tied products: each level of the bill is planned as a single-stage plant.

The parents' lots are their components' demand, and each setup takes an estimate of its changeover.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, delayed, total_by
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit, audit
from solver_core.domain.proof.rules import Rules
from solver_core.models.factory.multiples import can_follow
from solver_core.models.goal import Goal
from solver_core.models.shares import Sizes, first_in_first_out
from solver_core.models.solvers.timer import Expired, Timer
from solver_core.search.best_effort import FIXED_LOTS
from solver_core.search.state import SearchState

Planning = Callable[[SearchState, Timer], object]
USUAL_COST = 0.3  # of a changeover, as a share of the way from the cheapest to the dearest


class Caution(NamedTuple):
    """How much room a draft leaves for what its single stages do not see."""

    lean_periods: int  # leading periods in which parents make no more than they must
    setup_share: float  # of the way from the quickest changeover to the slowest


def cautions(plant: Plant) -> Iterator[Caution]:
    """From the boldest to the safest. Components are scarcest before the first new lots arrive."""
    periods = len(plant.periods)
    leans = (2, 4, 8, periods) if plant.components else (0,)
    shares = (0.3, 0.6, 1.0, 1.0) if plant.changeovers else (1.0,)
    steps = range(max(len(leans), len(shares)))
    found = (
        Caution(min(leans[step % len(leans)], periods), shares[step % len(shares)])
        for step in steps
    )
    return iter(dict.fromkeys(found))


def unsequenced(plant: Plant, setup_share: float) -> Plant:
    """Each lot has a setup of its own, which takes this share of the way to its slowest."""
    if not plant.is_sequenced:
        return plant
    (quick, cheap), (slow, dear) = map(plant.sequencing.extremes, (np.minimum, np.maximum))
    changed = plant.sequencing.has_changeovers[plant.route_machine, None]
    return replace(
        plant,
        changeovers=(),
        carry_over=False,
        running=plant.running & plant.setup_rule.whole_periods,
        setup_time=quick + setup_share * (slow - quick),
        setup_cost=np.where(
            changed, (cheap + USUAL_COST * (dear - cheap))[:, None], plant.setup_cost
        ),
    )


class Levels:
    def __init__(self, state: SearchState) -> None:
        self.state, self.plant = state, state.plant
        self.pins = audit(self.plant, Plan(self.plant.pinned))
        plain = can_follow(self.plant).all() and "budget" not in self.plant.features
        self.goal: Goal = state.goal if plain or not self.plant.components else FIXED_LOTS

    def draft(self, caution: Caution, planning: Planning, timer: Timer) -> Plan:
        """It may break limits, and its changeovers may not fit."""
        plant, pins = self.plant, Rules(self.plant, Plan(self.plant.pinned))
        plain, capacity = (
            self._untied(caution, pins),
            (plant.capacity - self.pins.highest_load).clip(0),
        )
        used, sizes = self._used(pins, self.pins), []
        options = replace(self.state.options, patience=0)
        for products, bought in self._stages():
            stage = self._stage(plain, products, bought, used, capacity)
            inner = SearchState(stage, self.goal, options, timer.clock)
            with suppress(Expired):
                planning(inner, timer)
            if inner.incumbent is None:
                raise Expired
            made = inner.incumbent.plan()
            if len(products) == len(plant.products) and not plant.pinned:
                return made
            rules, proof = Rules(plant, made), audit(replace(stage, budget=None), made)
            used = used + self._used(rules, proof)
            capacity = np.maximum(capacity - inner.incumbent.load, 0.0)
            extra = (proof.largest_lot - proof.smallest_lot).clip(0)
            sizes.append((rules.route, rules.period, proof.smallest_lot, extra))
        lots = first_in_first_out(plant, Sizes._make(map(np.concatenate, zip(*sizes, strict=True))))
        return Plan((*plant.pinned, *lots))

    def _used(self, rules: Rules, proof: Audit) -> Floats:
        """What lots draw at low, forecast and high demand; and the reserve for their overhang."""
        overhang = rules.rounding.most_overhang(len(rules.route))
        sizes = [proof.smallest_lot, proof.scenarios.quantity[1], proof.largest_lot, overhang]
        return self.plant.bill.links.used(rules.by_product(np.stack(sizes).clip(0)))

    def _stages(self) -> Iterator[tuple[Ints, bool]]:
        """The products of each level. A DLSP plans those that it can buy apart, as a CLSP."""
        plant = self.plant
        bought = np.zeros(len(plant.products), dtype=bool)
        bought[plant.route_product[~plant.takes_a_period]] = plant.setup_rule.whole_periods
        for level in range(plant.bill.level.max() + 1):
            for buys in (False, True):
                if len(products := np.flatnonzero((plant.bill.level == level) & (bought == buys))):
                    yield products, buys

    def _untied(self, caution: Caution, pins: Rules) -> Plant:
        """The plant without ties. Its pinned lots have become receipts, and closed slots."""
        plant = self.plant
        made = pins.by_product(self.pins.scenarios.quantity[2:])[0]
        strict = plant.bill.is_component[:, None] & (plant.min_stock < 0)
        return replace(
            unsequenced(plant, caution.setup_share),
            components=(),
            pinned=(),
            receipts=plant.receipts + delayed(made, plant.lead_time),
            max_lot=np.where(pins.setups(), 0.0, plant.max_lot),
            holding_cost=self._holding(caution.lean_periods),
            # A component may not be late for its parents, and its cover is left to the model.
            min_stock=np.where(strict, 0.0, plant.min_stock),
            backlog_cost=plant.backlog_cost * ~strict,
            lost_sale_cost=np.where(plant.bill.is_component, np.inf, plant.lost_sale_cost),
            max_cover=np.where(plant.bill.is_component, np.inf, plant.max_cover),
        )

    def _holding(self, lean_periods: int) -> Floats:
        """In the lean periods, a parent's stock costs more than any setup that it could save."""
        plant = self.plant
        is_parent: Flags = np.isin(np.arange(len(plant.products)), plant.bill.links.parent)
        setup = total_by(plant.route_product, plant.setup_cost.max(axis=1), is_parent.shape)
        dear = 10 * setup / np.maximum(plant.gross_high.mean(axis=1), 1e-9)
        lean = is_parent[:, None] & (np.arange(len(plant.periods)) < lean_periods)
        return np.asarray(plant.holding_cost + dear[:, None] * lean)

    def _stage(
        self, plain: Plant, products: Ints, bought: bool, used: Floats, capacity: Floats
    ) -> Plant:
        routes = plain.routes_of_all(products)
        if plain.setup_rule.whole_periods and not bought:
            capacity = np.where(np.isinf(capacity), 0.0, capacity.round())
        stage = plain.select(products, routes[~plain.takes_a_period[routes]] if bought else routes)
        low, forecast, high, reserve = used[:, products]
        least = np.minimum(stage.min_stock + np.cumsum(reserve, axis=1), stage.max_stock)
        ends: dict[str, Any] = {
            "low": stage.low + low,
            "high": stage.high + high,
            "min_stock": least,
        }
        ends["high"] = np.maximum(ends["low"], ends["high"])
        ends["forecast"] = np.clip(stage.forecast + forecast, ends["low"], ends["high"])
        model = "CLSP" if bought else stage.model
        return replace(
            stage, capacity=capacity, model=model, running=stage.running & (not bought), **ends
        )
