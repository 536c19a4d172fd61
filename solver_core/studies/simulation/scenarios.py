"""Demand scenarios: seeded ones, and checks on supplied ones."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solver_core.domain.arrays import Floats, round_down, round_up
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.uncertainty import UncertaintySet

# A study keeps several arrays of this many numbers for each method.
MOST_CELLS = 20_000_000


def draw_scenarios(
    plant: Plant, count: int = 20, seed: int = 0, stress: float = 1.0
) -> dict[str, Floats]:
    """All-low, forecast and all-high demand, then demand drawn uniformly from the band.

    Under a budget, low and high spend it evenly over the periods. A draw keeps its misses in
    periods taken at random until the budget is spent, and has the forecast in the rest.

    Args:
        plant: The plant whose band to draw from.
        count: How many scenarios, the first three included.
        seed: More scenarios with the same seed begin with the same ones.
        stress: Stretches the band about the forecast: 2 makes it twice as wide.

    Returns:
        Each scenario's demand as products × periods, by name.
    """
    check_draw(plant, count, seed)
    if not (math.isfinite(stress) and 1 <= stress <= 100):
        raise InputError("The stress must be from 1 (the band) to 100 times the band's width.")
    low = np.maximum(plant.low - (stress - 1) * (plant.forecast - plant.low), 0.0)
    high = plant.high + (stress - 1) * (plant.high - plant.forecast)
    shares = np.random.default_rng(seed).random((max(count - 3, 0), *low.shape))
    forecast = plant.forecast
    if plant.whole_units:
        low, high, forecast = round_down(low), round_up(high), forecast.round()
        drawn = np.floor(low + shares * (high - low + 1))
    else:
        drawn = low + shares * (high - low)
    if plant.budget is not None:
        stretched = replace(plant.uncertainty_set, low=low, high=high, budget=plant.budget)
        order = np.random.default_rng([seed, 1]).random(drawn.shape).argsort()
        drawn = stretched.cut_to_budget(drawn, order)
        low, high = (_evenly(stretched, end) for end in (low, high))
    named = [("low", low), ("forecast", forecast), ("high", high)][:count]
    return dict(named) | {f"random {index + 1}": one for index, one in enumerate(drawn)}


def check_draw(plant: Plant, count: int, seed: int) -> None:
    most = max(3, min(100_000, MOST_CELLS // plant.forecast.size))
    if not 1 <= count <= most:
        raise InputError(f"Use 1 to {most} scenarios for a plant of this size, not {count}.")
    if seed < 0:
        raise InputError("The seed must be a whole number, 0 or more.")


def _evenly(demand: UncertaintySet, end: Floats) -> Floats:
    even = demand.pulled_in(end)
    if not demand.whole_units:
        return even
    # Rounded toward the forecast, a small share of each miss would leave no miss at all.
    outward = np.where(end > demand.forecast, round_up(even), round_down(even))
    return demand.cut_to_budget(outward, np.indices(end.shape)[1])


def stack_scenarios(plant: Plant, scenarios: Mapping[str, Floats]) -> Floats:
    """Scenarios × products × periods."""
    if not scenarios:
        raise InputError("There is no scenario. Give at least one.")
    for name, demand in scenarios.items():
        if np.shape(demand) != plant.forecast.shape:
            products, periods = plant.forecast.shape
            raise InputError(f"Scenario '{name}' needs {products} products × {periods} periods.")
        if not (np.isfinite(demand) & (np.asarray(demand) >= 0)).all():
            raise InputError(f"Every demand of scenario '{name}' must be a number, 0 or more.")
    return np.array(list(scenarios.values()), dtype=float)


def beyond_band(plant: Plant, demand: Floats) -> bool:
    return bool(((demand < plant.low - 1e-9) | (demand > plant.high + 1e-9)).any())
