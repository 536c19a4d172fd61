"""How much of the band a plan covers."""

import math

import numpy as np

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit
from solver_core.domain.result import Result
from solver_core.models.coverage import covered_shares

HALVINGS = 12


def is_relaxed(plant: Plant, method: str | None) -> bool:
    """The DLSP's adaptive method plans one period at a time, and guarantees nothing."""
    return plant.setup_rule.whole_periods and method == "adaptive"


def covered_share(result: Result) -> float | None:
    """The share of every half-width, from 0 to 1, for which the audit proves every limit.

    None if the plan breaks a limit even at the forecast, or its method proves nothing.
    """
    plant, proof = result.plant, result.audit
    if is_relaxed(plant, result.options.method) or proof.scenarios.violated[1].any():
        return None
    if proof.holds:
        return 1.0

    def holds(share: float) -> bool:
        return audit(plant.narrowed(share), result.plan).holds

    # This is the answer if each stock's range shrinks with the band. Whole units make it less.
    covered, broken = 0.0, float(covered_shares(plant, proof).min())
    if holds(broken):
        return broken
    if not holds(covered):
        return None
    for _ in range(HALVINGS):
        middle = (covered + broken) / 2
        covered, broken = (middle, broken) if holds(middle) else (covered, middle)
    return covered


def budget_facts(plant: Plant) -> tuple[Fact, ...]:
    """What must be said of the budget beside any claim about the band; nothing without one."""
    budget = plant.uncertainty_set.budget
    return () if budget is None else (Fact(Kind.BUDGET, numbers={"budget": budget}),)


def follows_setting(plant: Plant) -> bool:
    """Whether every band is `forecast ± Uncertainty`, so that one percentage describes them."""
    wide = plant.high > plant.low
    if not plant.uncertainty or not np.isnan([plant.stated_low, plant.stated_high])[:, wide].all():
        return False
    usual = plant.with_uncertainty(plant.uncertainty)
    return np.allclose([plant.low, plant.high], [usual.low, usual.high], rtol=1e-12, atol=0)


def whole_points(share: float) -> int:
    """In whole percent, rounded down so as to promise no more than was proven."""
    return math.floor(100 * share + 1e-9)


def coverage(result: Result) -> Fact | None:
    """`Result.covered_share` in the planner's terms; None where that has nothing to add."""
    plant, share = result.plant, result.covered_share
    if share == 1 or is_relaxed(plant, result.options.method):
        return None
    if share is None:
        return Fact(Kind.BREAKS_AT_FORECAST)
    as_set = follows_setting(plant)
    covered = whole_points(share * plant.uncertainty if as_set else share) / 100
    if not covered:
        return Fact(Kind.COVERS_FORECAST)
    if as_set:
        return Fact(Kind.COVERS_UP_TO, numbers={"covered": covered, "asked": plant.uncertainty})
    return Fact(Kind.COVERS_SHARE, numbers={"covered": covered})
