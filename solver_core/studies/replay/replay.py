"""Plays every policy through the plant's history, side by side on the cores."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from threading import Event

import numpy as np

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.domain.plant import Plant
from solver_core.horizon.history.past import Past
from solver_core.studies.replay.outcomes import Replay, ReplayPoint
from solver_core.studies.replay.playing import Trial, play
from solver_core.studies.replay.policies import chosen_policies
from solver_core.studies.replay.setting import set_up
from solver_core.studies.runner import SOLVES_WORTH_PROCESSES, OnProgress, Watch, count_fact, gather
from solver_core.tables.editable import Tables

# A replay makes hundreds of plans, and each is improved on by the next.
LEAST_WORK = 0.2
SLOTS_PER_WORK = 6000  # with less, a tight plant's buffers may not be refilled in time


def replay(
    tables: Tables,
    *,
    methods: Sequence[str] | None = None,
    coverages: Sequence[float] | None = None,
    budgets: Sequence[float | None] | None = None,
    options: Options | None = None,
    seconds: float | None = None,
    processes: bool = False,
    stop: Event | None = None,
    on_progress: OnProgress | None = None,
) -> Replay:
    """Plays the periods of History in order, once for each way of planning.

    Each replan sees the forecasts, and learns its bands from the actuals before it. With no
    methods, coverages or budgets, the ways trace safety stock and its most promising rivals.
    With any, they are every combination.

    Args:
        tables: The data with its History, from `read_tables` or a project's `tables`.
        methods: Any of `adaptive`, `static` and `forecast`.
        coverages: The chances with which a period's demand is to fall inside its band.
        budgets: Full misses of each product. None is the whole band.
        options: The objective, rules and gap of each replan.
        seconds: The time for each replan. By default its work is limited instead, to about a
            fifth of a second and more for a large plant, so that every run gives the same points.
        processes: Faster than threads, but needs a main guard in the calling script.
        stop: Set it, from any thread, to end the study with what is finished.
        on_progress: Called after each step, with its `done`, `total` and `text`.

    Returns:
        A point for each finished way of planning. `propose` picks one for a service target.

    Raises:
        InputError: The data has an error, or History has fewer than two periods.
    """
    setting = set_up(tables)
    plant, past = setting.plant, setting.past
    options = _hurried(options or Options(), plant, seconds)
    trials = [
        Trial(setting, policy, options)
        for policy in chosen_policies(plant, methods, coverages, budgets)
    ]
    watch = Watch(stop, on_progress, len(trials))
    processes &= len(trials) * len(past.periods) >= SOLVES_WORTH_PROCESSES

    points = gather(play, trials, watch, processes, Kind.POLICIES_PLAYED)
    return Replay(
        products=past.products,
        periods=past.periods,
        points=points,
        actual_mean_stock=_really_held(past),
        observations=int(past.known[~past.never_sold].sum()),
        facts=(*setting.facts, *_notes(points, len(trials))),
        stopped=len(points) < len(trials),
    )


def _hurried(options: Options, plant: Plant, seconds: float | None) -> Options:
    """By default a limit on work, not time: a slow or busy computer then makes the same plans."""
    options = replace(options, threads=1, patience=0)
    if seconds is not None:
        return replace(options, time_limit=seconds)
    slots = np.count_nonzero(plant.visible().lot_limit)
    work = min(max(LEAST_WORK, slots / SLOTS_PER_WORK), options.time_limit)
    return replace(options, work_limit=options.work_limit or work)


def _really_held(past: Past) -> float | None:
    """A period closed with the next one's Opening stock. Every product must have some."""
    closing = past.opening_stock[:, 1:]
    if np.isnan(closing).all(axis=1).any():
        return None
    return float(np.nanmean(np.maximum(closing, 0.0), axis=1).sum())


def _notes(points: Sequence[ReplayPoint], total: int) -> Iterator[Fact]:
    if len(points) < total:
        yield count_fact(Kind.REPLAY_STOPPED, len(points), total)
    if unplanned := sum(point.unplanned for point in points):
        yield Fact(Kind.REPLAY_UNPLANNED, numbers={"count": unplanned})
