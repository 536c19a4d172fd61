"""What a short lookahead can cost against hindsight, and what a longer one is worth."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from threading import Event

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.studies.competitive.one_product import (
    Analysis,
    Assumption,
    Check,
    single_out,
    verdict,
)
from solver_core.studies.competitive.patterns import theorem_pattern, worst_pattern
from solver_core.studies.competitive.rolling import Line, cost_ratio
from solver_core.studies.runner import OnProgress, Watch

MOST_LOOKAHEADS = 12


@dataclass(frozen=True)
class Pattern:
    """A demand, and its cost with a rolling horizon and with hindsight; inf if that runs short."""

    demand: tuple[float, ...]
    online: float
    hindsight: float
    ratio: float  # a lower bound on the competitive ratio; NaN if even hindsight runs short


@dataclass(frozen=True)
class LookaheadPoint:
    lookahead: int
    theorem: Pattern
    worst: Pattern


@dataclass(frozen=True)
class LookaheadAnalysis(Analysis):
    periods: tuple[str, ...]
    lookahead: int
    theorem: Pattern
    worst: Pattern
    given: Pattern | None
    curve: tuple[LookaheadPoint, ...]
    stopped: bool


def analyse_lookahead(
    plant: Plant,
    product: str | None = None,
    *,
    lookahead: int | None = None,
    pattern: Sequence[float] | None = None,
    any_total: bool = False,
    stop: Event | None = None,
    on_progress: OnProgress | None = None,
) -> LookaheadAnalysis:
    """Plays a rolling horizon against hindsight, on demand patterns that are bad for it.

    Args:
        plant: The plant, of which one product is studied as if it had its machines to itself.
        product: That product's name. It may be left out if there is only one.
        lookahead: The periods in view. By default the plant's, or else a third of the periods.
        pattern: A demand for each period, to play as well.
        any_total: Whether the worst pattern may have another total than Theorem 6.1's.
        stop: Set it, from any thread, to end the study with what is finished.
        on_progress: Called after each step, with its `done`, `total` and `text`.

    Returns:
        The `theorem`'s pattern, the `worst` one found and the `given` one, each with its ratio to
        hindsight; the `curve` over other lookaheads; and the `assumptions` and `checks`.
    """
    alone, assumptions = single_out(plant, product)
    periods = len(plant.periods)
    if lookahead is None:
        lookahead = plant.lookahead or max(1, periods // 3)
    if lookahead < 1:
        raise InputError("The lookahead must be 1 period or more.")
    lookahead = min(lookahead, periods)
    line = Line(alone)
    given = None if pattern is None else _play(line, _checked(pattern, periods), lookahead)
    levels = np.vstack([alone.low, alone.forecast, alone.high])
    others = np.linspace(1, periods, min(periods, MOST_LOOKAHEADS)).round().astype(int).tolist()
    lengths = list(dict.fromkeys([lookahead, *reversed(others)]))
    watch = Watch(stop, on_progress, len(lengths))

    points: list[LookaheadPoint] = []
    for length in lengths:
        theorem = theorem_pattern(levels, length)
        found = [np.array(point.worst.demand) for point in points]
        alike = [one for one in found if any_total or math.isclose(one.sum(), theorem.sum())]
        worst = worst_pattern(line, levels, length, np.array([theorem, *alike]), any_total, watch)
        points.append(
            LookaheadPoint(length, _play(line, theorem, length), _play(line, worst, length))
        )
        watch.advance(Fact(Kind.SEARCHING_PATTERNS))
        if watch.stop.is_set():
            break
    own = points[0]
    assumptions += _assumptions(alone, sum(own.theorem.demand))
    return LookaheadAnalysis(
        title="A rolling horizon against hindsight",
        assumptions=tuple(assumptions),
        checks=(_check(own, all(one.met for one in assumptions)),),
        periods=plant.periods,
        lookahead=lookahead,
        theorem=own.theorem,
        worst=own.worst,
        given=given,
        curve=tuple(sorted(points, key=lambda point: point.lookahead)),
        stopped=watch.stop.is_set(),
    )


def _checked(pattern: Sequence[float], periods: int) -> Floats:
    demand = np.array(pattern, dtype=float)
    if demand.shape != (periods,):
        raise InputError(f"The pattern has {demand.size} demands. Give one for each of {periods}.")
    if not (np.isfinite(demand) & (demand >= 0)).all():
        raise InputError("Every demand of the pattern must be a number, 0 or more.")
    return demand


def _play(line: Line, demand: Floats, lookahead: int) -> Pattern:
    online, hindsight = line.cost(demand[None], lookahead), line.hindsight(demand[None])
    ratio = cost_ratio(online, hindsight)
    return Pattern(tuple(demand.tolist()), online.item(), hindsight.item(), ratio.item())


def _check(point: LookaheadPoint, assumed: bool) -> Check:
    claim = "Theorem 6.1: its pattern is the worst"
    theorem, worst = point.theorem.ratio, point.worst.ratio
    if math.isnan(theorem):
        outcome, why = "not established", "Even hindsight cannot meet the theorem's pattern."
    elif verdict(worst, theorem) == "holds":
        outcome, why = "not established", "The search found none worse, which proves nothing."
    elif math.isinf(worst):
        outcome, why = "fails", "On the pattern found the planner runs short; hindsight does not."
    else:
        outcome, why = "fails", "A worse pattern was found. The true worst may be worse still."
    if not assumed:
        why += " The theorem's assumptions are not all met here."
    return Check(claim, theorem, worst, outcome, why, point.worst.demand)


def _assumptions(plant: Plant, total: float) -> Iterator[Assumption]:
    limit, shift = plant.lot_limit, plant.route_shift
    normal, overtime = limit[shift == 0].sum(axis=0), limit[shift == 1].sum(axis=0)
    normal_cost, overtime_cost = (
        plant.unit_cost[(limit > 0) & (shift == one)[:, None]] for one in (0, 1)
    )
    premium = overtime_cost.min(initial=math.inf) - normal_cost.max(initial=0.0)
    steady = (plant.unit_cost, plant.holding_cost, limit)
    beyond = "The ratios are still exact."
    yield Assumption("Setups cost nothing.", not plant.setup_cost.any(), "They are left out.")
    yield Assumption(
        "Late delivery is not allowed.",
        bool(np.isfinite(plant.min_stock).all()),
        "All demand is met on time here.",
    )
    yield Assumption(
        "Demand is known exactly as far as the planner looks.",
        plant.demand_known == "start",
        "The planner is taken to know it, so the ratios understate the risk.",
    )
    yield Assumption(
        "Costs and capacities are the same in every period.",
        all((values == values[:, :1]).all() for values in steady),
        beyond,
    )
    yield Assumption(
        "Holding a unit over the whole horizon is cheaper than overtime (Assumption 7).",
        bool(overtime.any() and plant.holding_cost.sum() <= premium + 1e-9),
        beyond,
    )
    yield Assumption(
        "Total demand equals the total normal capacity (Assumption 8).",
        bool(abs(total - normal.sum()) < 1),
        beyond,
    )
    yield Assumption(
        "Overtime has the capacity of the normal shift (Assumption 9).",
        bool(np.allclose(normal, overtime)),
        beyond,
    )
    if plant.uncertainty_set.budget is not None:
        yield Assumption("Any demand in the band can occur.", False, "The Budget is left out.")
    yield Assumption(
        "Demand can fall to nothing.",
        not plant.low.any(),
        "The pattern uses the low end of the band instead.",
    )
