"""Theorems 6.2 and 6.3: perishable goods with lost sales, ordered before demand is known."""

import math
from dataclasses import dataclass

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.studies.competitive.one_product import (
    Analysis,
    Assumption,
    Check,
    single_out,
    verdict,
)


@dataclass(frozen=True)
class Costs:
    """The data of models (6.3) and (6.10), per period."""

    unit: Floats  # c
    holding: Floats  # h
    shortage: Floats  # s
    setup: Floats  # K
    capacity: Floats  # L

    def lots(self, lot: float | None) -> Floats:
        """The same lot in every period, as far as it fits. By default, half the capacity."""
        if lot is None:
            return self.capacity / 2
        if not 0 <= lot <= self.capacity.max():
            raise InputError(f"The lot must be from 0 to the capacity, {self.capacity.max():g}.")
        return np.minimum(lot, self.capacity)


def online_costs(plant: Plant, product: str | None) -> tuple[Costs, list[Assumption]]:
    """The product on the route with most capacity, and what Theorems 6.2 to 6.4 all assume."""
    alone, assumptions = single_out(plant, product)
    if not alone.backlog_cost.any():
        raise InputError(
            f"This analysis prices a shortage, but '{alone.products[0]}' has no Backlog cost. "
            "Give it one."
        )
    route = alone.lot_limit.sum(axis=1).argmax()
    costs = Costs(
        alone.unit_cost[route],
        alone.holding_cost[0],
        alone.backlog_cost[0],
        alone.setup_cost[route],
        alone.lot_limit[route],
    )
    return costs, [
        *assumptions,
        Assumption(
            "There is one machine and no overtime.",
            bool(alone.lot_limit.any(axis=1).sum() == 1),
            "Only the machine and shift with most capacity are used.",
        ),
        Assumption("There is no initial stock.", not alone.initial_stock.any(), "It is left out."),
        Assumption(
            "Unit, setup, holding and shortage costs are all above 0 (Assumption 1).",
            all(one.all() for one in (costs.unit, costs.setup, costs.holding, costs.shortage)),
            "The formulas do not apply; the enumerated values do.",
        ),
    ]


def analyse_perishable(
    plant: Plant, product: str | None = None, *, lot: float | None = None
) -> Analysis:
    """Checks the theorems for making `lot` wherever a unit costs less than a lost sale.

    Demand is any amount, unknown until the period is over; the band plays no part.

    Args:
        plant: The plant, of which one product is studied as if it had its machines to itself.
        product: That product's name. It may be left out if there is only one.
        lot: The lot to make. By default, half the capacity.

    Returns:
        The `assumptions`, each with whether it is met, and the `checks` of the theorems.
    """
    costs, assumptions = online_costs(plant, product)
    worthwhile = costs.unit < costs.shortage
    lots = np.where(worthwhile, costs.lots(lot), 0.0)
    pays = _pays(costs)
    assumptions.append(
        Assumption(
            "In some period it can pay to produce (Assumptions 2 and 3).",
            bool(pays.any()),
            "Making nothing is best, with a ratio of 1, and the theorems do not apply.",
        )
    )
    title = "Perishable goods with lost sales"
    if not pays.any():
        return Analysis(title, tuple(assumptions), ())

    def period(index: int) -> Costs:
        return Costs(**{name: values[index : index + 1] for name, values in vars(costs).items()})

    formulas = _formula(costs, lots)
    alone = {t: worst_ratio(period(t), lots[t : t + 1]) for t in np.flatnonzero(pays).tolist()}
    shown = max(alone, key=lambda t: alone[t][0] / formulas[t])
    ratio, demand = worst_ratio(costs, lots)
    shares = np.linspace(0, 1, 11)
    tried = [worst_ratio(costs, worthwhile * costs.capacity * share) for share in shares]
    best, worst = min(tried), max(tried)
    largest = np.maximum(_formula(costs, 0 * lots), _formula(costs, costs.capacity))
    with np.errstate(divide="ignore"):
        least = float((costs.shortage[worthwhile] / costs.unit[worthwhile]).max())
    idle = "Periods without demand add cost to the strategy but none to hindsight."

    def at_most(claim: str, formula: float, found: tuple[float, tuple[float, ...]]) -> Check:
        outcome = verdict(found[0], formula) if math.isfinite(formula) else "not established"
        why = {
            "holds": "The enumerated value is exact, over all demand that meets Assumption 3.",
            "fails": f"{idle} The enumerated value is the exact ratio.",
            "not established": "The formula divides by 0. The enumerated value is exact.",
        }
        return Check(claim, formula, found[0], outcome, why[outcome], found[1])

    single, exact = float(formulas[shown]), alone[shown][0]
    equal = math.isclose(single, exact)
    checks = (
        at_most("Theorem 6.3: one period's ratio is at most", single, alone[shown]),
        Check(
            "Theorem 6.3: one period's ratio equals",
            single,
            exact,
            "holds" if equal else "fails",
            "The two agree." if equal else "The formula is a bound that no demand reaches.",
            alone[shown][1],
        ),
        at_most(
            "Theorem 6.2: the horizon's ratio is at most",
            float(formulas[worthwhile].max()),
            (ratio, demand),
        ),
        at_most(
            "Theorem 6.2: whatever the lot, it is at most", float(largest[worthwhile].max()), worst
        ),
        Check(
            "Theorem 6.2: every strategy's ratio is at least",
            least,
            best[0],
            "fails" if verdict(least, best[0]) == "fails" else "not established",
            "The enumerated value is the least of 11 lot sizes. With limited capacity, "
            "hindsight pays its setup on few units, so s/c is out of its reach.",
            best[1],
        ),
    )
    return Analysis(title, tuple(assumptions), checks)


def _pays(costs: Costs) -> np.ndarray:
    saving = (costs.shortage - costs.unit) * costs.capacity
    return (saving >= costs.setup) & (saving > 0)


def _formula(costs: Costs, q: Floats) -> Floats:
    """max{(K − (s − c)q) / (K − (s − c)L), q(c + h)/K + 1, s/c}"""
    c, h, s, k = costs.unit, costs.holding, costs.shortage, costs.setup
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = [(k - (s - c) * q) / (k - (s - c) * costs.capacity), q * (c + h) / k + 1, s / c]
    highest: Floats = np.fmax.reduce(terms)
    return highest


def worst_ratio(costs: Costs, lots: Floats) -> tuple[float, tuple[float, ...]]:
    """The exact ratio over all demand for which hindsight produces somewhere, and that demand.

    Both costs are linear between a period's corners: nothing, break-even, the lot and the
    capacity. Dinkelbach's iteration finds the best combination of corners without listing them.
    """
    c, h, s, k, pays = costs.unit, costs.holding, costs.shortage, costs.setup, _pays(costs)
    break_even = np.divide(k, s - c, out=np.zeros_like(k), where=pays)
    corners = np.stack([0 * lots, break_even, lots, costs.capacity])
    online = c * lots + k * (lots > 0) + np.maximum(h * (lots - corners), s * (corners - lots))
    hindsight = np.minimum(s * corners, k + c * corners)
    produces = pays & (corners >= break_even)
    periods = np.arange(len(lots))
    ratio, demand = 1.0, costs.capacity
    while True:
        gain = online - ratio * hindsight
        choice = gain.argmax(axis=0)
        loss = np.where(produces, gain.max(axis=0) - gain, np.inf)
        corner, period = np.unravel_index(loss.argmin(), loss.shape)
        choice[period] = corner
        paid, least = online[choice, periods].sum(), hindsight[choice, periods].sum()
        if paid <= ratio * least * (1 + 1e-12):
            return ratio, tuple(demand.tolist())
        demand = corners[choice, periods]
        if least == 0:
            return math.inf, tuple(demand.tolist())
        ratio = float(paid / least)
