"""Among equal plans, prefers rules that bring stock up to a level: a planner can follow those."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import TOLERANCE
from solver_core.models.goal import Goal
from solver_core.models.solvers.timer import Timer
from solver_core.search.candidate import Candidate, Measure

MOST_FAILURES = 40  # in a row: each takes an audit, and a large plant has thousands
COSTS = [Measure.OBJECTIVE, Measure.WORST]


def with_stock_levels(best: Candidate, goal: Goal, timer: Timer) -> Candidate:
    """Restates each product whose new rules keep every limit, and cost no more by any measure."""
    plant = best.plant
    if plant.ties_products or not best.holds:
        return best
    pinned = [plant.product_index[lot.product] for lot in plant.pinned]
    failures = 0
    for product in np.setdiff1d(np.flatnonzero(~best.fixed), pinned).tolist():
        if timer.expired() or failures >= MOST_FAILURES:
            break
        if (lots := _restated(plant, product, best.lots[product])) is None:
            continue
        chosen = np.array([product])
        trial = Candidate.of(best.part(chosen).plant, goal, lots)
        now = best.figures[product, COSTS]
        if trial and trial.holds and (trial.figures[0, COSTS] <= now * (1 + 1e-12)).all():
            best, failures = best.with_part(chosen, trial) or best, 0
        else:
            failures += 1
    return best


def _restated(plant: Plant, product: int, lots: tuple[Lot, ...]) -> list[Lot] | None:
    """The same lots at the forecast, where each period's make up for all demand seen since.

    The machines share that as they share the swing now. None if nothing would change, or if a lot
    would fall below 0.
    """
    forecast, width = plant.forecast[product], plant.high[product] - plant.low[product]
    fall = forecast - plant.low[product]
    restated, matched, changed = [], 0, False
    index = plant.period_index

    def period_of(lot: Lot) -> int:
        return index[lot.period]

    for period, group in groupby(sorted(lots, key=period_of), period_of):
        own = list(group)
        old = np.zeros((len(own), len(forecast)))
        for row, lot in zip(old, own, strict=True):
            row[[index[label] for label in lot.coefficients]] = list(lot.coefficients.values())
        swings = np.abs(old) @ width
        if not swings.any():
            restated += own
            continue
        seen, wanted = period + 1 - plant.lag, np.zeros(len(forecast))
        wanted[matched:seen], matched = width[matched:seen] > 0, seen
        if np.abs(old.sum(axis=0) - wanted) @ width <= TOLERANCE:
            restated += own
            continue
        changed = True
        for lot, row, share in zip(own, old, swings / swings.sum(), strict=True):
            new = share * wanted
            if lot.constant + row @ forecast - new @ fall < -TOLERANCE:
                return None
            shares = {plant.periods[at]: new.item(at) for at in np.flatnonzero(new).tolist()}
            constant = lot.constant + float((row - new) @ forecast)
            restated.append(replace(lot, constant=constant, coefficients=shares))
    return restated if changed else None
