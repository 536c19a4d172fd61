"""How full each machine is in each period at the forecast, and which machines hold the plan back.

The load at high demand cannot tell: a cheap plan fills most machines in some period.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, total_by
from solver_core.domain.facts import Fact
from solver_core.reporting.figures import Figures
from solver_core.reporting.lots.rule_words import period_list
from solver_core.reporting.overview import LotGrid, own_machines

FULL = 0.98  # of the normal shift


class MachineLoad(NamedTuple):
    """One machine at the forecast. Shares are of its normal shift, so overtime goes past 1."""

    machine: int
    shares: Floats  # by period; NaN while it is stopped
    overall: float
    full: Flags  # by period
    overtime: Floats  # hours, by period
    shortfalls: int  # how many are put down to it


def machine_loads(grid: LotGrid) -> list[MachineLoad]:
    """The machines that bind most come first: by shortfalls, overtime, full periods and load."""
    result, plant = grid.result, grid.result.plant
    blamed = Counter(name for one in result.shortfalls for name in set(_machines_in(one.cause)))
    loads = []
    for machine in own_machines(plant):
        hours, normal = result.audit.forecast_load[machine], plant.capacity[machine, 0]
        shares = _shares(hours.sum(axis=0), plant.capacity[machine])
        overall = _shares(
            hours.sum(keepdims=True)[0], plant.capacity[machine].sum(1, keepdims=True)
        )
        full = (normal > 0) & (hours[0] >= FULL * normal)
        overtime = hours[1] * (hours[1] > 1e-6)
        count = blamed[plant.machines[machine]]
        loads.append(MachineLoad(machine, shares, overall.item(), full, overtime, count))

    def pressure(load: MachineLoad) -> tuple[float, ...]:
        tight = int((load.full | (load.overtime > 0)).sum())
        return load.shortfalls, bool(load.overtime.any()), tight, np.nan_to_num(load.overall)

    return sorted(loads, key=pressure, reverse=True)


def product_loads(grid: LotGrid, machine: int) -> list[tuple[int, Floats, float]]:
    """The products that make up a machine's `shares` and `overall`, the largest first."""
    plant, own = grid.result.plant, grid.machine == machine
    hours = grid.quantity / plant.rate[grid.route] + grid.changes.time
    by_cell = total_by((grid.product[own], grid.period[own]), hours[own], plant.forecast.shape)
    capacity, totals = plant.capacity[machine], by_cell.sum(axis=1)
    products = sorted(np.unique(grid.product[own]).tolist(), key=lambda product: -totals[product])
    whole = capacity.sum(axis=1, keepdims=True)
    return [
        (at, _shares(by_cell[at], capacity), _shares(totals[[at]], whole).item()) for at in products
    ]


def _shares(hours: Floats, capacity: Floats) -> Floats:
    """`capacity` is shifts × periods. A period with overtime alone is measured against that."""
    usual = np.where(capacity[0] > 0, capacity[0], capacity[1])
    return np.asarray(np.divide(hours, usual, out=np.full(usual.shape, np.nan), where=usual > 0))


def _machines_in(cause: Fact) -> Iterator[str]:
    yield cause.machine
    for part in cause.parts:
        yield from _machines_in(part)


def load_sentence(grid: LotGrid, load: MachineLoad, figures: Figures) -> str:
    """Whether the machine holds the plan back, and when."""
    plant = grid.result.plant
    name = plant.machines[load.machine]

    def when(flags: Flags) -> str:
        periods = np.flatnonzero(flags).tolist()
        if len(periods) > 8:
            return f"{figures.counted(len(periods), 'period')}, from {plant.periods[periods[0]]}"
        return period_list(periods, plant.periods)

    told = []
    if load.shortfalls:
        told.append(f"is named in {figures.counted(load.shortfalls, 'shortfall')}")
    if load.full.any():
        told.append(f"is full in {when(load.full)}")
    if load.overtime.any():
        hours = figures.counted(round(load.overtime.sum(), 1), "hour")
        told.append(f"works {hours} of overtime in {when(load.overtime > 0)}")
    if told:
        return f"At the forecast, {name} {'; it '.join(told)}."
    if np.isnan(load.overall):
        return f"{name} is stopped in every period."
    if not load.overall:
        return f"At the forecast, {name} makes nothing."
    busiest = int(np.nanargmax(load.shares))
    share = figures.percent(round(load.shares[busiest], 2))
    return f"At the forecast, {name} is never full: {share} at most, in {plant.periods[busiest]}."
