"""What a wider band costs each method, and the widest that each can cover."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from threading import Event
from typing import Literal

import numpy as np

from solver_core.diagnosis.coverage import budget_facts, is_relaxed
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError, Result
from solver_core.planning import solve
from solver_core.search.solve import can_guarantee
from solver_core.studies.runner import OnProgress, Watch
from solver_core.studies.simulation.outcomes import (
    SAFETY_STOCK,
    Scenario,
    Simulation,
    Summary,
    mean,
)
from solver_core.studies.simulation.scenarios import draw_scenarios
from solver_core.studies.simulation.simulate import chosen_methods, simulate

LEVELS = (0.05, 0.1, 0.2, 0.3, 0.5)
RESOLUTION = 0.005  # of the largest uncertainty covered
# "no guarantee" is for a method that gives none by its nature.
Coverage = Literal["guaranteed", "no guarantee", "impossible", "not found"]


@dataclass(frozen=True)
class Point:
    """One method at one level. Only a "guaranteed" or "no guarantee" point has a summary."""

    uncertainty: float
    method: str
    status: Coverage
    guaranteed_cost: float | None
    forecast_cost: float | None
    mean_hindsight: float | None
    summary: Summary | None  # its gaps are the price of robustness


@dataclass(frozen=True)
class Limit:
    """Between the two values, nothing is known."""

    covered: float | None  # the largest uncertainty with a guaranteed plan
    impossible: float | None  # the smallest at which there is proven to be none


@dataclass(frozen=True)
class Sweep:
    """How methods do as the uncertainty grows.

    Attributes:
        methods: Those that were compared.
        points: The results, for each finished level and method.
        limits: How wide a band each method can cover, for those that give guarantees.
        facts: What must be said with the results. `notes` has them as sentences.
        stopped: The study was stopped before its end.
    """

    methods: tuple[str, ...]
    points: tuple[Point, ...]
    limits: dict[str, Limit]
    facts: tuple[Fact, ...]
    stopped: bool

    @property
    def notes(self) -> tuple[str, ...]:
        """The facts as sentences."""
        return tuple(map(str, self.facts))


def sweep(
    plant: Plant,
    levels: Sequence[float] = LEVELS,
    *,
    methods: Sequence[str] | None = None,
    options: Options | None = None,
    scenarios: int = 10,
    seed: int = 0,
    replan: bool = False,
    find_limits: bool = True,
    processes: bool = False,
    stop: Event | None = None,
    on_progress: OnProgress | None = None,
) -> Sweep:
    """Plans and simulates at each level of uncertainty.

    Args:
        plant: What to plan.
        levels: The uncertainties to try, each from 0 to 1.
        methods: By default, those that give a guarantee.
        options: For each solve.
        scenarios, seed: How many scenarios to draw at each level, and from which seed.
        replan, processes: As for `simulate`.
        find_limits: Whether to search for the widest band that each method can cover.
        stop: Set it, from any thread, to end the study with what is finished.
        on_progress: Called after each step, with its `done`, `total` and `text`.

    Returns:
        The finished levels, and the limits.
    """
    if not levels or not all(0 <= level <= 1 for level in levels):
        raise InputError("Give at least one level of uncertainty, each from 0 to 1.")
    options, levels = options or Options(), sorted(set(levels))
    if methods is None:
        methods = [method for method in chosen_methods(plant, None) if method != "forecast"]
    methods = chosen_methods(plant, methods)
    if SAFETY_STOCK in methods:
        raise InputError(f"A sweep has no '{SAFETY_STOCK}'. Use static, with a budget of 1.")
    guaranteeing = [one for one in methods if one != "forecast" and not is_relaxed(plant, one)]
    searched = guaranteeing if find_limits else []
    plant, notes = _following_the_setting(plant)
    watch = Watch(stop, on_progress, len(levels) + len(searched))

    def announce(activity: Fact) -> None:
        watch.advance(Fact(Kind.AT_LEVEL, numbers={"level": level}, parts=(activity,)), 0)

    points: list[Point] = []
    earlier: tuple[Scenario, ...] = ()
    statuses: dict[str, Coverage] = dict.fromkeys(methods, "no guarantee")
    for level in levels:
        banded = plant.with_uncertainty(level)
        demand = draw_scenarios(banded, scenarios, seed)
        plans: dict[str, Result] = {}
        # What is impossible for a band is so for every wider one.
        for method in (one for one in guaranteeing if statuses[one] != "impossible"):
            announce(Fact(Kind.PLANNING, method=method))
            statuses[method], plan = _plan(banded, options.with_method(method), watch.stop)
            plans |= {method: plan} if plan else {}
        simulation = None
        if played := [one for one in methods if one in plans or one not in guaranteeing]:
            simulation = simulate(
                banded,
                demand,
                methods=played,
                options=options,
                replan=replan,
                plans=plans,
                earlier=earlier,
                processes=processes,
                stop=watch.stop,
                on_progress=lambda progress: announce(progress.activity),
            )
        if watch.stop.is_set():
            break
        if simulation:
            # A Max cover follows the band, so each level then has limits of its own.
            earlier = () if np.isfinite(plant.max_cover).any() else simulation.scenarios
            notes += simulation.facts
            notes += (
                Fact(Kind.OF_METHOD, method=method, parts=summary.caveats)
                for method, summary in simulation.summary.items()
                if summary.caveats
            )
        points += [_point(level, one, statuses[one], plans.get(one), simulation) for one in methods]
        watch.advance(Fact(Kind.LEVEL_DONE, numbers={"level": level}))

    limits = {}
    for method in searched:
        watch.advance(Fact(Kind.FINDING_WIDEST_BAND, method=method), 0)
        known = {point.uncertainty: point.status for point in points if point.method == method}
        limits[method] = _limit(plant, options.with_method(method), known, watch.stop)
        watch.advance(Fact(Kind.FOUND_WIDEST_BAND, method=method))
    if watch.stop.is_set():
        notes.append(Fact(Kind.SWEEP_STOPPED))
    return Sweep(methods, tuple(points), limits, tuple(dict.fromkeys(notes)), watch.stop.is_set())


def _point(
    level: float, method: str, status: Coverage, plan: Result | None, simulation: Simulation | None
) -> Point:
    scenarios = simulation.scenarios if simulation else ()
    if plan and simulation and plan.plant.periods != simulation.plant.periods:
        plan = None  # its costs are for fewer periods than the simulated ones beside them
    return Point(
        uncertainty=level,
        method=method,
        status=status,
        guaranteed_cost=plan.guaranteed_cost if plan else None,
        forecast_cost=plan.forecast_cost if plan else None,
        mean_hindsight=mean([one.hindsight for one in scenarios if one.hindsight is not None]),
        summary=simulation.summary.get(method) if simulation else None,
    )


def _following_the_setting(plant: Plant) -> tuple[Plant, list[Fact]]:
    """A plant whose band moves with the level, and what that means for its stated bands."""
    notes = list(budget_facts(plant.with_uncertainty(1.0)))
    if (seen := plant.visible().periods) != plant.periods:
        notes.append(Fact(Kind.SWEEP_LOOKAHEAD, numbers={"periods": len(seen)}))
    varies = (plant.stated_low != plant.stated_high) & (plant.forecast > 0)
    stated = varies & ~np.isnan(plant.stated_low + plant.stated_high)
    if stated.any() and (stated == varies).all():
        notes.append(Fact(Kind.BANDS_REPLACED))
        stated = plant.stated_low < plant.stated_high  # in units, even a forecast of 0 has one
        plant = replace(
            plant,
            stated_low=np.where(stated, np.nan, plant.stated_low),
            stated_high=np.where(stated, np.nan, plant.stated_high),
        )
    elif stated.any():
        notes.append(Fact(Kind.BANDS_KEPT))
    return plant, notes


def _plan(plant: Plant, options: Options, stop: Event) -> tuple[Coverage, Result | None]:
    """Whether a guaranteed plan exists, and that plan."""
    try:
        result = solve(plant, options, stop=stop)
    except NoPlanError:
        return "not found", None
    if result.guaranteed_cost is not None:
        return "guaranteed", result
    return "impossible" if result.impossible else "not found", None


def _limit(plant: Plant, options: Options, known: dict[float, Coverage], stop: Event) -> Limit:
    """Bisects: a plan for a band also holds for every narrower one."""
    statuses: dict[bool | None, Coverage] = {
        True: "guaranteed",
        False: "impossible",
        None: "not found",
    }
    while not stop.is_set():
        covered = max((one for one in known if known[one] == "guaranteed"), default=-1.0)
        failed = min((one for one in known if one > covered), default=math.inf)
        grid = (round(step * RESOLUTION, 6) for step in range(round(1 / RESOLUTION) + 1))
        between = [level for level in grid if covered < level < failed]
        if not between:
            break
        level = between[-1 if failed == math.inf else len(between) // 2]
        known[level] = statuses[can_guarantee(plant.with_uncertainty(level), options, stop)]
    return Limit(
        max((level for level in known if known[level] == "guaranteed"), default=None),
        min((level for level in known if known[level] == "impossible"), default=None),
    )
