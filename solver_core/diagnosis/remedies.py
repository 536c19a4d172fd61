"""Finds changes that would bring the guarantee back. Each is proven by a plan that holds."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from threading import Event

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.domain.plant import Plant
from solver_core.domain.result import NoPlanError, Result
from solver_core.domain.uncertainty import band
from solver_core.search.solve import can_guarantee, find_plan


@dataclass(frozen=True)
class Trial:
    """A changed problem. Its remedy may be made from a plan that holds, to ask for no more."""

    remedy: Fact | Callable[[Result], Fact]
    kind: str  # only one remedy of a kind is offered
    plant: Plant
    options: Options


def remedies(
    result: Result, seconds: float = 10.0, stop: Event | None = None, first: Sequence[Trial] = ()
) -> tuple[Fact, ...]:
    """What would do on its own, of what could be proven in the time. `first` is tried first."""
    plant, options = result.plant, result.options
    if options.method == "forecast":
        plant = plant.with_known_demand(plant.forecast)
    usual = (
        _other_method(plant, options),
        _more_overtime(plant, options, result),
        _wider_limits(plant, options, result, lowering=False),
        _wider_limits(plant, options, result, lowering=True),
        _narrower_band(plant, options),
    )
    ladders = [[trial] for trial in first] + list(filter(None, map(list, usual)))
    deadline = time.monotonic() + seconds
    found: dict[str, Fact | None] = {}
    for done, ladder in enumerate(ladders):
        share = (deadline - time.monotonic()) / (len(ladders) - done)
        kind = ladder[0].kind
        found[kind] = found.get(kind) or _mildest(ladder, time.monotonic() + share, stop or Event())
    return tuple(filter(None, found.values()))


def _mildest(ladder: Sequence[Trial], deadline: float, stop: Event) -> Fact | None:
    """Bisects trials that run from mild to strong. The strongest goes first."""
    remedy, failed, proven, index = None, -1, len(ladder), len(ladder) - 1
    while index > failed and not stop.is_set() and time.monotonic() < deadline - 0.01:
        trial = ladder[index]
        if found := _proven(trial, deadline - time.monotonic(), stop):
            remedy, proven = found, index
        else:
            failed = index
        index = (failed + proven) // 2
    return remedy


def _proven(trial: Trial, seconds: float, stop: Event) -> Fact | None:
    """The trial's remedy, if it has a plan that holds."""
    # Any such plan is proof, so the widest gap will do.
    options = replace(trial.options, time_limit=seconds / 2, gap=1.0, patience=0, rules="compact")
    if not can_guarantee(trial.plant, options, stop):
        return None
    if isinstance(trial.remedy, Fact):
        return trial.remedy
    try:
        proof = find_plan(trial.plant, options, stop=stop)
    except NoPlanError:
        return None
    return None if proof.status == "best-effort" else trial.remedy(proof)


def _other_method(plant: Plant, options: Options) -> Iterator[Trial]:
    if plant.model == "CLSP" and options.method == "static":
        yield Trial(Fact(Kind.USE_ADAPTIVE), "method", plant, replace(options, method="adaptive"))


def _more_overtime(plant: Plant, options: Options, result: Result) -> Iterator[Trial]:
    short = result.audit.below_min.max(axis=1)[plant.route_product]
    if plant.model != "CLSP" or not short.any():
        return
    # Per machine, the hours in which it could make up every shortage by itself.
    hours = np.zeros(len(plant.machines))
    needed = (short > 0) * (np.maximum(short, plant.min_lot) / plant.rate + plant.setup_time)
    np.add.at(hours, plant.route_machine, needed * (plant.route_shift == 1))
    # Later hours would only lower the cost, unless stock is too high because it is built ahead.
    last_short = np.flatnonzero(result.audit.below_min.any(axis=0))[-1]
    until = None if result.audit.above_max.any() else last_short + 1
    for extra in dict.fromkeys(_round_up(hours.max() / 2**step) for step in range(6, -2, -1)):
        capacity = plant.capacity.copy()
        capacity[hours > 0, 1, :until] += extra

        def hours_used(proof: Result, extra: float = extra) -> Fact:
            over = proof.audit.highest_load[:, 1] > plant.capacity[:, 1] + 1e-6
            parts = tuple(
                Fact(
                    Kind.EXTRA_HOURS,
                    "",
                    plant.machines[m],
                    plant.periods[t],
                    numbers={"hours": extra},
                )
                for t, m in np.argwhere(over.T)
            )
            return Fact(Kind.ADD_OVERTIME if parts else Kind.SEARCH_LONGER, parts=parts)

        yield Trial(hours_used, "overtime", replace(plant, capacity=capacity), options)


def _wider_limits(
    plant: Plant, options: Options, result: Result, lowering: bool
) -> Iterator[Trial]:
    """Raises the Max stocks. Safety stock is dearer to give up, so `lowering` it comes second."""
    audit = result.audit
    breach = (audit.above_max + audit.below_min).max()
    can_drop = audit.below_min.any(axis=1, keepdims=True) & (plant.min_stock > 0) & lowering
    if not (can_drop if lowering else np.isfinite(plant.max_stock)).any():
        return
    for extra in dict.fromkeys(_round_up(breach * 2**step) for step in range(-2, 5)):
        least = np.where(can_drop, np.maximum(plant.min_stock - extra, 0.0), plant.min_stock)
        wider = replace(plant, min_stock=least, max_stock=plant.max_stock + extra)
        yield Trial(partial(_limits_used, plant), "stock limit", wider, options)


def _limits_used(plant: Plant, proof: Result) -> Fact:
    highest, lowest = proof.audit.highest_stock.max(axis=1), proof.audit.lowest_stock.min(axis=1)

    def limits(kind: Kind, broken: np.ndarray, values: Floats) -> Iterator[Fact]:
        for product in np.flatnonzero(broken):
            yield Fact(kind, plant.products[product], numbers={"value": values[product]})

    parts = (
        *limits(
            Kind.NEW_MAX_STOCK,
            highest > plant.max_stock.min(axis=1) + 1e-6,
            np.ceil(highest - 1e-6),
        ),
        *limits(
            Kind.NEW_MIN_STOCK, lowest < plant.min_stock.max(axis=1) - 1e-6, np.floor(lowest + 1e-6)
        ),
    )
    return Fact(Kind.WIDEN_STOCK_LIMITS if parts else Kind.SEARCH_LONGER, parts=parts)


def _narrower_band(plant: Plant, options: Options) -> Iterator[Trial]:
    wide = plant.high > plant.low
    if not wide.any():
        return
    if plant.uncertainty and np.isnan(plant.stated_low + plant.stated_high)[wide].all():
        for points in range(int(np.ceil(plant.uncertainty * 100 - 1e-9)) - 1, -1, -1):
            remedy = Fact(Kind.SET_UNCERTAINTY, numbers={"share": points / 100})
            yield Trial(remedy, "band", plant.with_uncertainty(points / 100), options)
        return
    for tenths in range(9, -1, -1):
        ends = (
            plant.forecast + (end - plant.forecast) * tenths / 10 for end in (plant.low, plant.high)
        )
        low, high = band(plant.forecast, next(ends), next(ends), 0.0, plant.whole_units)
        remedy = Fact(Kind.NARROW_BANDS, numbers={"share": tenths / 10})
        yield Trial(remedy, "band", replace(plant, low=low, high=high), options)


def _round_up(value: float) -> float:
    """To two significant digits."""
    unit = 10.0 ** (np.floor(np.log10(value)) - 1)
    return float(np.ceil(value / unit - 1e-9) * unit)
