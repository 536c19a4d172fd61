"""Starting from the last plan, and keeping its setups unless moving them really saves."""

import numpy as np

from solver_core.domain.plan import Plan
from solver_core.domain.plant import Flags
from solver_core.models.timer import Timer
from solver_core.search.candidate import OBJECTIVE, WORST, Candidate
from solver_core.search.parts import optimise
from solver_core.search.record import Record

# A saving is real if it reaches either share: of the open periods' cost, or of the setups moved.
SHARE_OF_COST = 0.001
SHARE_OF_SETUPS = 0.1


def resume(record: Record, start: Plan | None, guarantee_cap: float | None) -> Flags | None:
    """Offers the start if it still holds, and gives its setups either way."""
    if start is None:
        return None
    plant = record.plant
    lots = [
        lot
        for lot in start.lots
        if lot.slot[:3] in plant.route_index
        and all(period in plant.period_index for period in (lot.period, *lot.coefficients))
    ]
    fixed_enough = record.goal.adaptive or not any(lot.coefficients for lot in lots)
    candidate = Candidate.of(plant, record.goal, lots) if fixed_enough else None
    if candidate and candidate.holds:
        if guarantee_cap is not None:
            record.cap = max(guarantee_cap - plant.cost_so_far, candidate.total(WORST))
        record.calm = candidate
        record.offer(candidate)
    setups = np.zeros(plant.max_lot.shape, dtype=bool)
    for lot in lots:
        setups[plant.locate(lot.slot)] = True
    return setups


def resize_lots(record: Record, timer: Timer, setups: Flags) -> None:
    """The best plan on the last plan's setups."""
    plant, room = record.plant, record.room.keeping(setups)
    resized = optimise(plant, record.goal, room, timer.within(timer.left / 4), nodes=20)
    if resized and resized.holds:
        record.offer(resized)
        if resized.total(WORST) <= record.cap and resized.beats(record.calm):
            record.calm = resized


def calmest(record: Record) -> Candidate | None:
    best, calm, gap = record.best_within_cap, record.calm, record.options.gap
    if best is None or calm is None:
        return best
    cost = calm.total(OBJECTIVE)
    moved = record.plant.setup_cost[best.setups != calm.setups].sum()
    real_saving = min(SHARE_OF_COST * cost, SHARE_OF_SETUPS * moved)
    loses_proof = best.total(OBJECTIVE) <= record.bound * (1 + gap) + 1e-6 < cost
    saves = (
        cost - best.total(OBJECTIVE) >= real_saving + 1e-6 or not (best.setups != calm.setups).any()
    )
    return best if saves or loses_proof else calm
