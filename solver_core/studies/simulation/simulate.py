"""Plays methods against the same demand scenarios, and against hindsight."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from solver_core.diagnosis.coverage import budget_facts, is_relaxed
from solver_core.domain.arrays import Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import METHODS, Options
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError, Result
from solver_core.planning import solve
from solver_core.studies.runner import SOLVES_WORTH_PROCESSES, OnProgress, Watch, count_fact, gather
from solver_core.studies.safety_stock import safety_budget
from solver_core.studies.simulation.hindsight import hindsight
from solver_core.studies.simulation.outcomes import SAFETY_STOCK, Scenario, Simulation, summarise
from solver_core.studies.simulation.players import (
    KeptPlan,
    Replanner,
    can_lack_components,
    kept_plans,
    replanners,
)
from solver_core.studies.simulation.scenarios import beyond_band, draw_scenarios, stack_scenarios

# Seconds. Enough to solve a small plant exactly, and little when there are hundreds of solves.
PATIENCE = 0.3
MOST_SLOTS_REPLANNED_PATIENTLY = 200
# Unless a gap is asked for, those solves end at this avoidable gap, or after this much work.
AVOIDABLE_GAP = 0.02
LEAST_WORK, SLOTS_PER_WORK = 2.0, 1000
HINDSIGHT_GAP = 0.02  # a wider one gets a note


@dataclass(frozen=True)
class _Trial:
    """All that a worker needs for one scenario."""

    plant: Plant
    options: Options
    name: str
    demand: Floats
    players: Mapping[str, KeptPlan | Replanner]
    hindsight: tuple[float | None, float | None] | None


def chosen_methods(plant: Plant, methods: Iterable[str] | None) -> tuple[str, ...]:
    """By default, every method that gives a plan for more than one period."""
    if methods is None:
        return tuple(method for method in METHODS if not is_relaxed(plant, method))
    chosen = tuple(
        method if method == SAFETY_STOCK else Options().with_method(method).method_for(plant)
        for method in dict.fromkeys(methods)
    )
    if not chosen:
        raise InputError(f"Choose at least one method: {', '.join(METHODS)}.")
    return chosen


def with_safety_stock(plant: Plant, methods: Iterable[str] | None) -> tuple[str, ...]:
    """The chosen methods and safety stock, unless that is what fixed lots are on this plant."""
    chosen = chosen_methods(plant, methods)
    there = SAFETY_STOCK in chosen or (plant.budget == safety_budget(plant) and "static" in chosen)
    return chosen if there else (*chosen, SAFETY_STOCK)


def simulate(
    plant: Plant,
    scenarios: Mapping[str, Floats] | None = None,
    *,
    methods: Sequence[str] | None = None,
    options: Options | None = None,
    replan: bool = False,
    plans: Mapping[str, Result] | None = None,
    earlier: Iterable[Scenario] = (),
    processes: bool = False,
    stop: Event | None = None,
    on_progress: OnProgress | None = None,
) -> Simulation:
    """Plays methods against demand scenarios, and compares each run with hindsight.

    Args:
        plant: What to plan.
        scenarios: Demand as products × periods, by name. By default 20 are drawn.
        methods: By default, every method that gives a plan for more than one period. You may add
            `safety-stock`: fixed lots with a budget of 1, or more with lead times. It is fair only
            with `replan`.
        options: For each solve. With no gap, replans and hindsight stop at an avoidable gap of 2%,
            or after about two seconds' work, and more for a large plant.
        replan: Whether to replan in every period. If not, a plan is followed until it runs out.
        plans: First plans by method, to save solving them.
        earlier: Scenarios played on the same costs and limits, to save solving their hindsight.
        processes: Faster than threads, but needs a main guard in the calling script.
        stop: Set it, from any thread, to end the study with what is finished.
        on_progress: Called after each step, with its `done`, `total` and `text`.

    Returns:
        The finished scenarios, and a summary for each method.
    """
    options = options or Options()
    methods = chosen_methods(plant, methods)
    scenarios = draw_scenarios(plant) if scenarios is None else scenarios
    names, demand = list(scenarios), stack_scenarios(plant, scenarios)
    watch = Watch(stop, on_progress, len(methods) + len(names))
    firsts, caveats = _first_plans(plant, methods, options, replan, plans or {}, watch)

    quick = _for_many_solves(options, plant)
    small = plant.max_lot.size <= MOST_SLOTS_REPLANNED_PATIENTLY
    replanning = quick if small else replace(quick, patience=0)
    players: dict[str, Sequence[KeptPlan | Replanner]] = {
        method: replanners(plant, first, demand, replanning, replan, watch.stop)
        if replan
        or first.plant.periods != plant.periods
        or can_lack_components(plant, first, demand)
        else kept_plans(plant, first, demand)
        for method, first in firsts.items()
    }
    known = {one.demand.tobytes(): (one.hindsight, one.hindsight_bound) for one in earlier}
    trials = [
        _Trial(
            plant,
            quick,
            name,
            demand[index],
            {method: one[index] for method, one in players.items()},
            known.get(demand[index].tobytes()),
        )
        for index, name in enumerate(names)
    ]
    solves = len(names) * (len(plant.periods) * len(players) if replan else 1)
    processes &= solves >= SOLVES_WORTH_PROCESSES

    done = gather(_play, trials, watch, processes, Kind.SCENARIOS_PLAYED)
    # A first plan's guarantee says nothing of replans that each have the whole budget again.
    renewed = replan and plant.uncertainty_set.budget is not None
    guarantees = {
        method: first.guaranteed_cost
        for method, first in firsts.items()
        if first.plant.periods == plant.periods and method != SAFETY_STOCK and not renewed
    }
    return Simulation(
        plant=plant,
        methods=methods,
        replanned=replan,
        scenarios=done,
        summary={
            method: summarise(method, done, guarantees.get(method), caveats.get(method, ()))
            for method in methods
        },
        facts=tuple(_notes(plant, replan, done, demand)),
        stopped=len(done) < len(names),
    )


def _for_many_solves(options: Options, plant: Plant) -> Options:
    options = replace(options, threads=1, patience=min(options.patience, PATIENCE))
    if options.asks_for_a_gap or options.work_limit:
        return options
    work = max(LEAST_WORK, np.count_nonzero(plant.lot_limit) / SLOTS_PER_WORK)
    return replace(options, avoidable_gap=AVOIDABLE_GAP, work_limit=min(work, options.time_limit))


def _play(trial: _Trial, stop: Event) -> Scenario | None:
    """None if it was stopped."""
    plant, demand = trial.plant, trial.demand
    played = {
        method: one
        for method, player in trial.players.items()
        if (one := player.play(plant, demand, stop))
    }
    if stop.is_set():
        return None
    kept = (one for one in played.values() if not one.run.violations)
    best = min(kept, key=lambda one: one.run.cost, default=None)
    start = best.lots if best else None
    cost, bound = trial.hindsight or hindsight(plant, demand, trial.options, start, stop)
    if best:
        cost = best.run.cost if cost is None else min(cost, best.run.cost)
        bound = None if bound is None else min(bound, cost)
    runs = {method: one.run for method, one in played.items()}
    return None if stop.is_set() else Scenario(trial.name, demand, cost, bound, runs)


def _first_plans(
    plant: Plant,
    methods: Sequence[str],
    options: Options,
    replan: bool,
    plans: Mapping[str, Result],
    watch: Watch,
) -> tuple[dict[str, Result], dict[str, tuple[Fact, ...]]]:
    """The plans made before any demand is seen, and why a method has no plan or no guarantee."""
    firsts = {}
    caveats: dict[str, tuple[Fact, ...]] = {}
    for step, method in enumerate(methods):
        watch.advance(Fact(Kind.PLANNING, method=method), min(step, 1))
        if is_relaxed(plant, method):
            caveats[method] = (Fact(Kind.ONE_PERIOD_ONLY),)
            if not replan:
                caveats[method] += (Fact(Kind.NEEDS_REPLANNING),)
                continue
        own, how = (
            (replace(plant, budget=safety_budget(plant)), "static")
            if method == SAFETY_STOCK
            else (plant, method)
        )
        try:
            first = plans.get(method) or solve(own, options.with_method(how), stop=watch.stop)
        except NoPlanError:
            caveats[method] = (Fact(Kind.NO_FIRST_PLAN),)
            continue
        firsts[method] = first
        if first.status == "best-effort":
            robust = method != "forecast"
            kind = Kind.FIRST_PLAN_BREAKS_BAND if robust else Kind.FIRST_PLAN_BREAKS_FORECAST
            caveats[method] = (Fact(kind),)
    watch.advance(Fact(Kind.PLANNED))
    return firsts, caveats


def _notes(plant: Plant, replan: bool, done: Sequence[Scenario], demand: Floats) -> Iterator[Fact]:
    if len(done) < len(demand):
        yield count_fact(Kind.SIMULATION_STOPPED, len(done), len(demand))
    if beyond_band(plant, demand):
        yield Fact(Kind.OUTSIDE_BAND)
    elif over := int(plant.uncertainty_set.overspent(demand).any(axis=1).sum()):
        yield count_fact(Kind.OVER_BUDGET, over, len(demand))
    if plant.whole_units and (demand.round(9) % 1).any():
        yield Fact(Kind.FRACTIONAL_DEMAND)
    if budget := budget_facts(plant):
        yield from (*budget, *[Fact(Kind.BUDGET_RENEWED)] * replan)
    if (seen := plant.visible().periods) != plant.periods:
        kind = Kind.LOOKAHEAD_REPLANNED if replan else Kind.LOOKAHEAD_FOLLOWED
        yield Fact(kind, numbers={"periods": len(seen)})
    if missing := sum(one.hindsight is None for one in done):
        yield count_fact(Kind.NO_HINDSIGHT, missing, len(done))
    costs = np.array([(one.hindsight, one.hindsight_bound) for one in done], dtype=float)
    if len(done) and (costs[:, 0] > (1 + HINDSIGHT_GAP) * np.nan_to_num(costs[:, 1]) + 1e-6).any():
        yield Fact(Kind.HINDSIGHT_UNPROVEN, numbers={"gap": HINDSIGHT_GAP})
