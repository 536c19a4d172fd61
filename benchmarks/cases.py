"""The plants that `solving` knows, each with its time limit and its goals."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from benchmarks.factories import staged, with_families
from benchmarks.generator import generate, generate_lines
from solver_core import Plant
from solver_core.tables.build import build_plant


@dataclass(frozen=True)
class Row:
    """How a plant is solved, and the most that each figure may then be."""

    seconds: float
    gap: float = math.inf  # avoidable, as is `cost`
    cost: float = math.inf
    at_forecast: float = math.inf  # the whole cost, materials included
    first_plan: float = math.inf
    gigabytes: float = math.inf
    stops_early: bool = False  # by the default rule; else it uses all its time, as baselines do
    suffix: str = ""
    method: str | None = None
    change: Callable[[Plant], Plant] = lambda plant: plant


def _dear(plant: Plant, uncertainty: float) -> Plant:
    return replace(plant.with_uncertainty(uncertainty), unit_cost=plant.unit_cost + 500)


LARGE = Row(120, gap=0.03, gigabytes=2, stops_early=True)
CASES = {
    "factory-clsp": [Row(2, gap=0.01)],
    "factory-dlsp": [Row(0.5, gap=1e-7)],
    # Within 2% of the best plans known, from HiGHS after 120 s.
    "many-lines": [
        Row(15, cost=1.02 * 382_031, stops_early=True),
        Row(30, cost=376_933, suffix=", carry-over", change=partial(replace, carry_over=True)),
        Row(
            15,
            cost=1.02 * 118_563,
            stops_early=True,
            suffix=", ±0%, unit cost 510",
            change=partial(_dear, uncertainty=0),
        ),
    ],
    "plant-30": [Row(10, gap=0.02)],
    "plant-100": [Row(20, gap=0.02, stops_early=True)],
    "plant-100-tight": [Row(60, gap=0.06)],
    "plant-1000": [LARGE],
    "schedule-30": [Row(30, gap=0.1, first_plan=1)],
    "schedule-unlike": [Row(30, gap=0.01, stops_early=True)],
}
# Optima published by Belvaux and Wolsey (2000).
OPTIMA = {"G53": 74_634, "G57": 136_509, "G62": 61_746, "G69": 130_596, "G72": 287_929}
CASES |= {f"trigeiro-{name}": [Row(10, cost=1.001 * best)] for name, best in OPTIMA.items()}
# At the forecast: published or proven optima, and shares of the best plans known from HiGHS.
CASES |= {
    "dellaert-jeunet-1": [Row(2, gap=1e-7, at_forecast=336.548)],
    "dellaert-jeunet-74": [Row(2, gap=1e-7, at_forecast=1318.001)],
    "stages-8": [
        Row(2, gap=1e-7, at_forecast=4802.67),
        Row(2, gap=1e-7, at_forecast=5498.40, suffix=", fixed lots", method="static"),
    ],
    "stages-8-multiples": [Row(5, at_forecast=5504.70)],
    "stages-8-budget": [Row(5, at_forecast=4457.27)],
    "stages-40": [Row(30, at_forecast=175_475)],
    "stages-300": [Row(120, gap=0.1, first_plan=5, gigabytes=2)],
    "tablets-6": [Row(30, at_forecast=99_284)],
    "tablets-22": [Row(30, at_forecast=7_271_736)],
    "pigment-15a": [Row(10, at_forecast=1195)],
    "pigment-30a": [Row(10, at_forecast=1119)],
    "pigment-100": [Row(30, at_forecast=1.02 * 10_088)],
    "families-5": [Row(10, at_forecast=7851.41)],
    "families-20": [Row(30, at_forecast=0.92 * 120_801, first_plan=2)],
    "families-100": [Row(60, at_forecast=0.92 * 572_018, first_plan=5)],
    "tablets-6-changeovers": [Row(30, at_forecast=0.75 * 196_783)],
    "tablets-9-changeovers": [Row(30, at_forecast=0.75 * 1_594_781)],
}
FACTORIES: dict[str, tuple[Callable[..., Plant], Row]] = {
    "stages 40 × 6 × 16": (staged, Row(20, first_plan=2)),
    "stages 40 × 6 × 16, tight, batches": (partial(staged, load=1.0, batches=True), Row(20)),
    "stages 1,000 × 30 × 26": (partial(staged, 1000, 30, 26), Row(60, first_plan=10)),
    "batches 100 × 5 × 52": (partial(staged, 100, 5, 52, levels=1, batches=True), Row(20)),
    "families 30 × 3 × 12": (
        lambda seed: with_families(staged(30, 3, 12, levels=1, seed=seed), seed=seed),
        Row(20, first_plan=2),
    ),
    "families DLSP 12 × 4 × 40": (
        lambda seed: with_families(build_plant(generate("DLSP", 12, 4, 40, 0.7, seed)), seed=seed),
        Row(20, first_plan=2),
    ),
}
GENERATED: dict[str, tuple[Callable[..., Any], Row]] = {
    "18 × 26 × 16, near-identical lines": (generate_lines, Row(15, gap=0.02)),
    "8 × 2 × 8, tight, with backlog": (
        partial(generate, "CLSP", 8, 2, 8, load=0.85, backlog=True),
        Row(10, gap=0.01),
    ),
    "30 × 3 × 26": (partial(generate, "CLSP", 30, 3, 26), Row(10, gap=0.02)),
    "100 × 5 × 52": (generate, Row(20, gap=0.02, stops_early=True)),
    "100 × 5 × 52, tight": (partial(generate, load=1.05), Row(60, gap=0.06)),
    "1,000 × 20 × 52": (partial(generate, "CLSP", 1000, 20), LARGE),
    "400 × 200 × 52, any on any": (
        partial(generate, "CLSP", 400, 200, routing=1),
        Row(20, first_plan=10),
    ),
    "10,000 × 100 × 52": (
        partial(generate, "CLSP", 10_000, 100),
        Row(15, first_plan=15, gigabytes=3),
    ),
    "DLSP 30 × 12 × 52": (
        partial(generate, "DLSP", 30, 12, load=0.6, odd_rates=True),
        Row(30, gap=0.1, first_plan=1),
    ),
}
