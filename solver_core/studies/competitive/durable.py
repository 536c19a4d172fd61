"""Lemma 4 and Theorem 6.4: durable goods with backlog, made before demand is known."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product as combinations

import numpy as np

from solver_core.domain.arrays import Floats, tail_sums
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.studies.competitive.one_product import Analysis, Assumption, Check, verdict
from solver_core.studies.competitive.perishable import Costs, online_costs
from solver_core.studies.competitive.rolling import cost_ratio

STRATEGIES = {
    "top-up": "top stock up to one period's capacity",
    "fixed": "make the same lot in every period",
}
MOST_PATTERNS = 7000
MOST_WORK = 100_000_000  # cells that the hindsight recursion may visit
MOST_STEPS = 12


def analyse_durable(
    plant: Plant, product: str | None = None, *, strategy: str = "top-up", lot: float | None = None
) -> Analysis:
    """Checks the thesis's theorem for durable goods with backlog (its section 6.2.3).

    Demand runs from nothing to the capacity, unknown until the period is over.

    Args:
        plant: The plant, of which one product is studied as if it had its machines to itself.
        product: That product's name. It may be left out if there is only one.
        strategy: `top-up` fills stock to one period's capacity; `fixed` always makes `lot`.
        lot: The fixed strategy's lot. By default, half the capacity.

    Returns:
        The `assumptions`, each with whether it is met, and the `checks` of the theorems.
    """
    if strategy not in STRATEGIES:
        raise InputError(f"Unknown strategy '{strategy}'. Use one of: {', '.join(STRATEGIES)}.")
    costs, assumptions = online_costs(plant, product)
    step, capacity = _grid(costs.capacity)
    assumptions.append(
        Assumption(
            f"Every period's capacity is a whole number of at most {MOST_STEPS} equal steps.",
            bool(np.allclose(capacity, costs.capacity)),
            "Capacities are rounded down to such steps.",
        )
    )
    costs = replace(costs, capacity=capacity)
    fixed = costs.lots(lot) if strategy == "fixed" else None
    patterns = _patterns(capacity, step)
    # The thesis reads "some demand" as at least one unit.
    unit = min(1.0, step)
    singles = unit * np.eye(len(capacity))[capacity > 0]
    demand = np.vstack([patterns, singles])
    least = np.concatenate([hindsight(costs, patterns, step), hindsight(costs, singles, unit)])
    checks = (*_theorem(costs, fixed, demand, least), _lemma_upper_bound(costs, step))
    title = f"Durable goods with backlog: {STRATEGIES[strategy]}"
    return Analysis(title, tuple(assumptions), checks)


def hindsight(costs: Costs, demand: Floats, step: float) -> Floats:
    """The least cost of each pattern, by a recursion over the amount made so far.

    Exact if demand is in whole steps, and each capacity is too or exceeds the total demand.
    """
    made = step * np.arange(round(demand.sum(axis=1).max() / step) + 1)
    best = np.tile(np.where(made == 0, 0.0, np.inf), (len(demand), 1))
    for period, sold in enumerate(np.cumsum(demand, axis=1).T):
        before = best.copy()
        for steps in range(1, min(int(costs.capacity[period] / step + 1e-9) + 1, len(made))):
            lot_cost = costs.setup[period] + costs.unit[period] * step * steps
            np.minimum(best[:, steps:], before[:, :-steps] + lot_cost, out=best[:, steps:])
        stock = made - sold[:, None]
        best += np.maximum(costs.holding[period] * stock, -costs.shortage[period] * stock)
    least: Floats = best.min(axis=1)
    return least


def _grid(capacity: Floats) -> tuple[float, Floats]:
    for count in range(2, MOST_STEPS + 1):
        step = float(capacity.max() / count)
        rounded = np.floor(capacity / step + 1e-9) * step
        if np.allclose(rounded, capacity):
            break
    return step, rounded


def _patterns(capacity: Floats, step: float) -> Floats:
    """Demand of nothing, half or all of the capacity, as many as there is time for.

    All of them on a short horizon; all without the halves on a longer one; else a seeded sample.
    The first is the highest demand.
    """
    periods = len(capacity)
    steps = capacity / step
    most = min(MOST_PATTERNS, int(MOST_WORK / (periods * steps.sum() * steps.max())) + 1)
    levels = (1.0, 0.5, 0.0) if 3**periods <= most else (1.0, 0.0)
    if len(levels) ** periods <= most:
        shares = np.array(list(combinations(levels, repeat=periods)))
    else:
        rng = np.random.default_rng(0)
        sample = rng.random((most, periods)) < rng.random((most, 1))
        shares = np.vstack([np.triu(np.ones((periods, periods))), np.eye(periods), sample])
    patterns: Floats = np.floor(shares * steps + 1e-9) * step
    return patterns[patterns.any(axis=1)]


def _play(costs: Costs, fixed: Floats | None, demand: Floats) -> tuple[Floats, Floats, Floats]:
    """A strategy's lots and stocks, patterns × periods, and its costs."""
    lots, stock = np.zeros_like(demand), np.zeros_like(demand)
    opening = np.zeros(len(demand))
    for period, capacity in enumerate(costs.capacity):
        top_up = np.clip(capacity - opening, 0.0, capacity)
        lots[:, period] = top_up if fixed is None else fixed[period]
        opening = stock[:, period] = opening + lots[:, period] - demand[:, period]
    held = np.maximum(costs.holding * stock, -costs.shortage * stock)
    return lots, stock, (costs.unit * lots + costs.setup * (lots > 0) + held).sum(axis=1)


def _theorem(costs: Costs, fixed: Floats | None, demand: Floats, least: Floats) -> Iterator[Check]:
    """The vectors a, b and α depend on which periods are short, so each pattern has its own."""
    lots, stock, paid = _play(costs, fixed, demand)
    ratio = cost_ratio(paid, least)
    short = stock < -1e-9
    a = tail_sums(np.where(short, costs.shortage, -costs.holding))
    condition = ((costs.unit - a) * lots + costs.setup * (lots > 0)).sum(axis=1)
    m = short.sum(axis=1, keepdims=True)
    alpha = np.minimum(costs.shortage, costs.holding)
    alpha = np.minimum(alpha, costs.unit.min() / np.maximum(m, len(costs.unit) - m))
    met = condition <= 0

    def at(index: np.intp) -> tuple[float, ...]:
        return tuple(demand[index].tolist())

    worst = ratio.argmax()
    why = f"It is met on {met.sum()} of {len(met)} demand patterns; the formula is its largest."
    if not met.all():
        why += " The condition is only sufficient, so that alone decides nothing."
    if _play(costs, fixed, np.zeros_like(demand[:1]))[2].any():
        why += (
            " The strategy also pays when there is no demand, so its ratio grows without limit as"
            " demand nears 0. The enumerated ratio is for at least one unit."
        )
    yield Check(
        "Theorem 6.4: b'q + K ≤ 0, so the ratio is finite",
        float(condition.max()),
        float(ratio[worst]),
        "holds" if met.all() else "not established",
        why,
        at(worst),
    )

    claim = "Theorem 6.4: the ratio is at most max a/α"
    if met.any() and alpha.all():
        upper = (a / alpha).max(axis=1)
        tightest = np.where(met, ratio - upper, -np.inf).argmax()
        outcome = verdict(ratio[tightest], upper[tightest])
        why = "The closest case among the patterns that meet the condition."
        if outcome == "holds" and not met.all():
            outcome, why = "not established", f"{why} It holds on those, and covers no others."
        yield Check(
            claim, float(upper[tightest]), float(ratio[tightest]), outcome, why, at(tightest)
        )
    else:
        why = "α is 0." if met.any() else "No pattern meets the condition."
        yield Check(claim, None, float(ratio[worst]), "not established", why, at(worst))

    lower = float(cost_ratio(paid[:1], np.array([_full_production(costs)]))[0])
    yield Check(
        "Theorem 6.4: the ratio is at least (a'L + b'q + K) / (c'L + K'e)",
        lower,
        float(ratio[worst]),
        verdict(lower, ratio[worst]),
        "With a, b and q as they are at the highest demand, and no demand above the capacity.",
        at(worst),
    )
    floor = (alpha * demand).sum(axis=1)
    tightest = (floor - least).argmax()
    yield Check(
        "Lemma 4: hindsight costs at least α'd",
        float(floor[tightest]),
        float(least[tightest]),
        verdict(floor[tightest], least[tightest]),
        "The closest case among the patterns.",
        at(tightest),
    )


def _full_production(costs: Costs) -> float:
    return float(costs.unit @ costs.capacity + costs.setup.sum())


def _lemma_upper_bound(costs: Costs, step: float) -> Check:
    """Hindsight is dearest when all the demand of Assumption 10 falls in one period."""
    demand = costs.capacity.sum() * np.eye(len(costs.capacity))
    least = hindsight(costs, demand, step)
    outcome = verdict(least.max(), _full_production(costs))
    why = "Tried with all the demand that Assumption 10 allows in a single period."
    if outcome == "fails":
        why += " The formula leaves out holding and backlog costs."
    return Check(
        "Lemma 4: hindsight costs at most c'L + K'e",
        _full_production(costs),
        float(least.max()),
        outcome,
        why,
        tuple(demand[least.argmax()].tolist()),
    )
