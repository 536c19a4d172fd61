"""Puts each shift's lots in a good running order, without the solver."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant

SWEEPS = 3
Efforts = list[list[float]]  # from × to, by place on the machine. The last is "no product"


def in_running_order(plant: Plant, lots: Iterable[Lot], hurry: float) -> list[Lot]:
    """The lots with positions. `hurry` is how much a changeover's time counts beside its cost."""
    sequencing, listed = plant.sequencing, list(lots)
    if plant.setup_rule.whole_periods or not (plant.is_sequenced and listed):
        return listed
    route, period = np.array([plant.locate(lot.slot) for lot in listed]).T
    position = np.array([lot.position or np.inf for lot in listed])
    order = sequencing.order(route, period, position).tolist()
    for machine, own in groupby(order, lambda lot: plant.route_machine[route[lot]]):
        if not sequencing.remembers[machine]:
            continue
        turns = [
            {int(sequencing.place[route[lot]]): lot for lot in turn}
            for _, turn in groupby(own, lambda lot: listed[lot].slot[2:])
        ]
        settled = [any(listed[lot].position for lot in turn.values()) for turn in turns]
        initial = sequencing.initial[machine]
        start = int(sequencing.place[initial]) if initial >= 0 else -1
        runs = _Runs(_efforts(plant, machine, hurry), start, plant.carry_over)
        for turn, run in zip(turns, runs.ordered(list(map(list, turns)), settled), strict=True):
            for place, product in enumerate(run, 1):
                listed[turn[product]] = replace(listed[turn[product]], position=place)
    return listed


def _efforts(plant: Plant, machine: int, hurry: float) -> Efforts:
    routes = np.flatnonzero((plant.route_machine == machine) & (plant.route_shift == 0))
    source, route = np.meshgrid(np.append(routes, -1), routes, indexing="ij")
    time, cost = plant.sequencing.change(source, route, 0 * route)
    effort = (cost / (cost.max() or 1) + hurry * time / (time.max() or 1)) * (source != route)
    rows: Efforts = np.pad(effort, ((0, 0), (0, 1))).tolist()
    return rows


class _Runs:
    """One machine's shifts: nearest neighbour first, and then single lots move while that pays."""

    def __init__(self, effort: Efforts, start: int, carry_over: bool) -> None:
        self.effort, self.start, self.carry_over = effort, start, carry_over

    def ordered(self, runs: list[list[int]], settled: list[bool]) -> list[list[int]]:
        for sweep in range(SWEEPS):
            for turn in (turn for turn, fixed in enumerate(settled) if not fixed):
                before = (runs[turn - 1][-1] if turn else self.start) if self.carry_over else -1
                later = runs[turn + 1] if self.carry_over and turn + 1 < len(runs) else [-1]
                # At first the next shift has no order yet, so any of its lots may follow.
                following = later[:1] if sweep or settled[min(turn + 1, len(runs) - 1)] else later
                run = runs[turn] if sweep else self._nearest(before, runs[turn])
                runs[turn] = self._improved(before, run, following)
        return runs

    def _nearest(self, last: int, products: list[int]) -> list[int]:
        left, run = set(products), []
        while left:
            last = min(sorted(left), key=self.effort[last].__getitem__)
            left.remove(last)
            run.append(last)
        return run

    def _improved(self, before: int, run: list[int], following: list[int]) -> list[int]:
        effort = self.effort
        onward = {one: min(effort[one][later] for later in following) for one in (before, *run)}
        for product in 2 * run:
            rest = [before, *(one for one in run if one != product)]
            added = [
                effort[one][product] + effort[product][other] - effort[one][other]
                for one, other in pairwise(rest)
            ]
            added.append(effort[rest[-1]][product] + onward[product] - onward[rest[-1]])
            if min(added) < added[run.index(product)] - 1e-12:
                rest.insert(1 + added.index(min(added)), product)
                run = rest[1:]
        return run
