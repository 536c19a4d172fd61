"""Finds changes that would bring the guarantee back. Each is proven by a plan that holds."""

import time
from collections.abc import Sequence
from dataclasses import replace
from threading import Event
from typing import NamedTuple

from solver_core.diagnosis.factory_trials import factory_ladders
from solver_core.diagnosis.trials import Effort, Trial, as_planned, ladders
from solver_core.domain.facts import Fact
from solver_core.domain.options import Options
from solver_core.domain.result import NoPlanError, Result
from solver_core.search.solve import can_guarantee, find_plan


class _Found(NamedTuple):
    remedy: Fact
    effort: Effort


def remedies(
    result: Result,
    seconds: float = 10.0,
    stop: Event | None = None,
    first: Sequence[Trial] = (),
    more: Sequence[Sequence[Trial]] = (),
) -> tuple[Fact, ...]:
    """Changes that would each do alone, the most practical first.

    Args:
        result: a best-effort plan, with its diagnosis.
        seconds: the time for all trials. What cannot be proven in it is left out.
        stop: set it to end with what has been proven so far.
        first: the caller's own trials, which go before the usual ones.
        more: the caller's own ladders of trials, each from mild to strong.
    """
    plant = as_planned(result.plant, result)
    own = [*([trial] for trial in first), *more]
    every = [*own, *factory_ladders(plant, result), *ladders(plant, result)]
    deadline, stop = time.monotonic() + seconds, stop or Event()
    found: dict[str, _Found] = {}
    for done, ladder in enumerate(every):
        until = time.monotonic() + (deadline - time.monotonic()) / (len(every) - done)
        topic = ladder[0].topic
        if topic not in found and (mildest := _mildest(ladder, result.options, until, stop)):
            found[topic] = mildest
    ranked = sorted(found.values(), key=lambda one: one.effort)
    return tuple(dict.fromkeys(one.remedy for one in ranked))


def _mildest(
    ladder: Sequence[Trial], options: Options, deadline: float, stop: Event
) -> _Found | None:
    """Bisects trials that run from mild to strong, from the strongest that is practical."""
    practical = (at for at, one in enumerate(ladder) if one.proven or one.effort < Effort.DRASTIC)
    found, failed, proven, index = None, -1, len(ladder), max(practical, default=len(ladder) - 1)
    while index > failed:
        trial, left = ladder[index], deadline - time.monotonic()
        if not trial.proven and (stop.is_set() or left < 0.01):
            break
        if remedy := _proven(trial, options, left, stop):
            found, proven = _Found(remedy, trial.effort), index
        else:
            failed = index
        index = (failed + proven) // 2
    return found


def _proven(trial: Trial, options: Options, seconds: float, stop: Event) -> Fact | None:
    """The trial's remedy, if it has a plan that holds."""
    if trial.proven and isinstance(trial.remedy, Fact):
        return trial.remedy
    # Any such plan is proof, so the widest gap will do.
    options = replace(options, time_limit=seconds / 2, gap=1.0, patience=0, rules="compact")
    if trial.method:
        options = replace(options, method=trial.method)
    plant = trial.plant()
    if not can_guarantee(plant, options, stop):
        return None
    if isinstance(trial.remedy, Fact):
        return trial.remedy
    try:
        proof = find_plan(plant, options, stop=stop)
    except NoPlanError:
        return None
    return None if proof.status == "best-effort" else trial.remedy(proof)
