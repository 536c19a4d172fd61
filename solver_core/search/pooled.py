"""Identical CLSP machines as one: a small model whose bound holds, and whose plans need a split."""

import numpy as np

from solver_core.domain.plan import Plan
from solver_core.domain.plant import Flags
from solver_core.domain.rules import Rules
from solver_core.models.compact import CompactModel
from solver_core.models.mip import Solution
from solver_core.models.pools import Pools
from solver_core.models.timer import Timer
from solver_core.search.parts import optimise
from solver_core.search.record import Record
import os,time

def solve_relaxation(record: Record, pools: Pools, timer: Timer) -> None:
    """Ignores whole units too."""
    with CompactModel(record.plant, record.goal, pools.room(), timer, relaxed=True) as model:
        if os.environ.get('PH','1')=='1': model.hurry()
        run = model.run(nodes=int(os.environ.get('PN',100)), on_bound=record.prove_score)
    record.prove_score(run.bound)
    if os.environ.get('DBG'): print('pooled',time.monotonic()-record.started,run.bound,run.best and run.best.value)
    if run.best:
        setups, free = _split(pools, run.best)
        room = record.room.keeping(setups, free)
        c=optimise(record.plant, record.goal, room, timer, nodes=int(os.environ.get('SN',100)))
        record.offer(c)
        if os.environ.get('DBG'): print('split',time.monotonic()-record.started,room.size,c and c.total(2))


def _split(pools: Pools, pooled: Solution) -> tuple[Flags, Flags]:
    """Gives each lot, largest first, to the machine with most room.

    Where a machine overflows, that shift's lots are left free to move or to straddle.
    """
    plant, room = pools.plant, pools.unpooled
    rules = Rules(plant, Plan(pooled.lots))
    hours = np.zeros(room.limit.shape)
    hours[rules.route, rules.period] = rules.hours(rules.quantities(plant.high[None])[0])
    setups, free = np.zeros((2, *hours.shape), dtype=bool)
    for machines, routes in zip(pools.machines, pools.routes, strict=True):
        left = room.capacity[machines].copy()
        counts, sizes = pooled.setups[routes[0]], hours[routes[0]]
        shifts = plant.route_shift[routes[0]]
        lots = np.argwhere((counts > 0) & (sizes > 0))
        for route, period in lots[np.argsort(-sizes[tuple(lots.T)], kind="stable")]:
            spare = left[:, shifts[route], period]
            open_spare = np.where(room.most[routes[:, route], period], spare, -np.inf)
            chosen = np.argsort(-open_spare)[: counts[route, period]]
            spare[chosen] -= sizes[route, period] / len(chosen)
            setups[routes[chosen, route], period] = True
        free[routes] = (counts > 0) & (left < -1e-6).any(axis=0)[shifts]
    return setups, free
