"""Demand scenarios made of the plant's own past misses."""

from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.problems import InputError
from solver_core.horizon.history.learning import spreads
from solver_core.horizon.history.past import Past, past_of
from solver_core.horizon.project import Project
from solver_core.studies.simulation.outcomes import Simulation
from solver_core.studies.simulation.scenarios import check_draw


def draw_past_scenarios(project: Project, count: int = 20, seed: int = 0) -> dict[str, Floats]:
    """The forecast plus stretches of past misses, in units, from the History sheet.

    All products take the same past periods, one after another, so misses that came in runs or
    together still do. Firm orders stay firm.

    Args:
        project: A project with two periods of history or more.
        count: How many scenarios.
        seed: More scenarios with the same seed begin with the same ones.

    Returns:
        Each scenario's demand as products × periods, by name, for `simulate`.
    """
    plant, past = project.plant(), past_of(project.tables)
    check_draw(plant, count, seed)
    usable = np.flatnonzero(past.known.any(axis=0))
    if len(usable) < 2:
        raise InputError(
            "Scenarios from past misses need at least 2 periods with a forecast and an actual in "
            f"History, which has {len(usable)}. Add more, or draw from the band."
        )
    sigma = spreads(past, plant.forecast).sigma
    firm = plant.stated_low == plant.stated_high
    firm[:, 1:] &= plant.forecast[:, 1:] > 0  # any share of 0 is 0, which is no order
    scenarios = {}
    for index in range(count):
        rng = np.random.default_rng([seed, index])
        periods = usable[_stretches(len(usable), len(plant.periods), rng)]
        misses = np.column_stack([_misses_in(past, period, sigma, rng) for period in periods])
        demand = np.where(firm, plant.forecast, np.maximum(plant.forecast + misses, 0.0))
        scenarios[f"past {index + 1}"] = demand.round() if plant.whole_units else demand
    return scenarios


def with_history_facts(simulation: Simulation, project: Project) -> Simulation:
    """A simulation of such scenarios, which then says what they are made of."""
    past = past_of(project.tables)
    source = Fact(Kind.DRAWN_FROM_HISTORY, numbers={"periods": past.known.any(axis=0).sum()})
    return replace(simulation, facts=(source, *past.facts, *simulation.facts))


def _stretches(past: int, coming: int, rng: np.random.Generator) -> list[int]:
    """A stationary bootstrap: stretches are half the history long on average, and wrap around."""
    periods = [int(rng.integers(past))]
    while len(periods) < coming:
        jumps = rng.random() < 2 / past
        periods.append(int(rng.integers(past)) if jumps else (periods[-1] + 1) % past)
    return periods


def _misses_in(past: Past, period: int, sigma: Floats, rng: np.random.Generator) -> Floats:
    """A gap takes another product's miss in that period, scaled: a miss of 0 would flatter."""
    misses = past.actual[:, period] - past.forecast[:, period]
    gaps = np.isnan(misses)
    lenders = np.flatnonzero(~gaps & (sigma > 0))
    misses[gaps] = 0.0
    if lenders.size:
        lender = rng.choice(lenders, gaps.sum())
        misses[gaps] = misses[lender] / sigma[lender] * sigma[gaps]
    return np.asarray(misses)
