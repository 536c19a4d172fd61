"""DLSP schedules of single products, by dynamic programming over their total output.

The state is the output so far and what ran last: nothing, one named machine, or several. After
"several", any machine counts as set up. That can only lower the cost, so the value is a bound,
and the schedule is still one that can be run.
"""

import math

import numpy as np

from solver_core.domain.arrays import Floats, Ints
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.domain.rules import stock_tolerance
from solver_core.models.dlsp import common_step, schedule_lots
from solver_core.models.subproblem import Subproblem

MOST_LEVELS = 20_000
MOST_MACHINES = 62  # a set of machines is the bits of one integer
PIN_BONUS = 1e9


class Runs:
    """The DLSP's counterpart of `Paths`. A product's schedule is its (route, period) pairs."""

    def __init__(self, plant: Plant, subproblem: Subproblem) -> None:
        self.plant, self.subproblem = plant, subproblem
        self.run_cost = plant.unit_cost * plant.rate[:, None]
        self.cost_per_hour = float((self.run_cost + plant.setup_cost).mean())
        self.run_cost = np.where(
            subproblem.most > 0, self.run_cost - PIN_BONUS * subproblem.least, np.inf
        )
        self.steps = [_step(plant, product) for product in range(len(plant.products))]

    @property
    def usable(self) -> bool:
        return all(self.steps)

    def best_of_all(self, prices: Floats) -> tuple[float, Floats]:
        total, load = PIN_BONUS * float(self.subproblem.least.sum()), np.zeros(prices.shape)
        for product in range(len(self.plant.products)):
            value, runs = self._solve(product, prices[:, 0])
            total += value
            self.add_load(load, runs)
        return total, load

    def best_of(self, product: int, prices: Floats, left: Floats, penalty: float) -> Ints | None:
        taken = left[:, 0] < 0.5
        value, runs = self._solve(product, prices[:, 0] + penalty * taken)
        return runs if value < PIN_BONUS * 1e6 else None

    def add_load(self, load: Floats, runs: Ints, sign: int = 1) -> None:
        load[self.plant.route_machine[runs[0]], 0, runs[1]] += sign

    def lots(self, product: int, runs: Ints) -> tuple[Lot, ...]:
        """All but the pinned ones."""
        return schedule_lots(self.plant, runs[:, self.subproblem.least[tuple(runs)] == 0].T)

    def _solve(self, product: int, rent: Floats) -> tuple[float, Ints]:
        plant = self.plant
        routes = np.array(plant.routes_of(product), dtype=int)
        sizes = np.rint(plant.rate[routes] / self.steps[product]).astype(int)
        run = self.run_cost[routes] + rent[plant.route_machine[routes]]
        setup = plant.setup_cost[routes]
        several = _Several(sizes, run, setup)
        keeping = self._stock_costs(product)
        count, (periods, levels) = len(routes), keeping.shape
        idle, many = count, count + 1

        # after[t, state, level]: the cost of period t's stock and of everything later.
        after = np.full((periods, count + 2, levels + sizes.sum()), np.inf)
        rest = np.zeros((count + 2, levels))
        for period in reversed(range(periods)):
            after[period, :, :levels] = ahead = rest + keeping[period]
            level = np.flatnonzero(np.isfinite(keeping[period - 1])) if period else np.array([0])
            alone = after[period, np.arange(count)[:, None], level + sizes[:, None]]
            alone += run[:, period, None]
            together = after[period, many][level + several.outputs[:, None]]
            by_class = (together + several.costs[:, :, period, None]).min(axis=1, initial=np.inf)
            by_class = np.minimum(by_class, ahead[idle, level])
            fresh = (alone + setup[:, period, None]).min(axis=0, initial=np.inf)
            rest = np.full((count + 2, levels), np.inf)
            rest[:count, level] = np.minimum(alone, np.minimum(fresh, by_class[1]))
            rest[idle, level] = np.minimum(fresh, by_class[0])
            rest[many, level] = np.minimum(alone.min(axis=0, initial=np.inf), by_class[2])

        running = np.flatnonzero(plant.running[routes])
        state = int(running[0]) if len(running) == 1 else many if len(running) else idle
        value, made, runs = float(rest[state, 0]), 0, []
        for period in range(periods if value < math.inf else 0):
            paid = setup[:, period] * (np.arange(count) != state) * (state != many)
            alone = after[period, np.arange(count), made + sizes] + run[:, period] + paid
            kind = 0 if state == idle else 2 if state == many else 1
            together = after[period, many, made + several.outputs] + several.costs[kind, :, period]
            choice = int(np.concatenate([alone, [after[period, idle, made]], together]).argmin())
            state = min(choice, many)
            chosen = [state] if state < idle else []
            if state == many:
                chosen = several.machines(kind, choice - many, period)
            made += int(sizes[chosen].sum())
            runs += [(routes[machine], period) for machine in chosen]
        return value, np.array(runs, dtype=int).reshape(-1, 2).T

    def _stock_costs(self, product: int) -> Floats:
        """Periods × levels of total output; infinite outside the stock limits."""
        plant, step = self.plant, self.steps[product]
        stock = plant.initial_stock[product] + step * np.arange(_levels(plant, product, step))
        lowest = stock - np.cumsum(plant.high[product])[:, None]
        highest = stock - np.cumsum(plant.low[product])[:, None]
        holding, backlog = plant.holding_cost[product], plant.backlog_cost[product]
        cost = holding[:, None] * np.maximum(highest, 0) + backlog[:, None] * np.maximum(-lowest, 0)
        slack = stock_tolerance(plant)[product]
        fits = lowest >= plant.min_stock[product, :, None] - slack
        fits &= highest <= plant.max_stock[product, :, None] + slack
        return np.where(fits, cost, np.inf)


class _Several:
    """The cheapest way to make each output on two or more machines, in each period.

    `costs[kind]` pays every setup (after idling), all but the dearest (after one machine), or
    none (after several).
    """

    def __init__(self, sizes: Ints, run: Floats, setup: Floats) -> None:
        shape = 3, 2, sizes.sum() + 1, run.shape[1]  # machines used: 0, 1, more; setups paid or not
        cost, sets = np.full(shape, np.inf), np.zeros(shape, dtype=np.int64)
        cost[0, :, 0] = 0.0
        for machine, size in enumerate(sizes):
            added = np.stack([run[machine] + setup[machine], run[machine]])[:, None]
            for used, before in ((2, 2), (2, 1), (1, 0)):
                tried = cost[before, :, :-size] + added
                better = tried < cost[used, :, size:]
                np.copyto(
                    sets[used, :, size:], sets[before, :, :-size] | 1 << machine, where=better
                )
                np.copyto(cost[used, :, size:], tried, where=better)
        self.outputs: Ints = np.flatnonzero(np.isfinite(cost[2, 1]).any(axis=1))
        paid, free = cost[2][:, self.outputs]
        self.costs = np.stack([paid, np.maximum(free, paid - setup.max(axis=0, initial=0)), free])
        self._sets = sets[2][:, self.outputs]

    def machines(self, kind: int, output: int, period: int) -> list[int]:
        bits = int(self._sets[kind // 2, output, period])
        return [machine for machine in range(bits.bit_length()) if bits >> machine & 1]


def _levels(plant: Plant, product: int, step: float) -> int:
    """Enough for a best schedule: past the total need, a run pays only to reach a pinned one."""
    per_period = plant.rate[plant.routes_of(product)].sum()
    need = plant.high[product].sum() + max(plant.min_stock[product].max(), 0)
    most = max(need - plant.initial_stock[product], 0) + per_period
    if any(lot.product == plant.products[product] for lot in plant.pinned):
        most = per_period * len(plant.periods)
    fits = plant.max_stock[product, -1] + plant.low[product].sum() - plant.initial_stock[product]
    return int(max(min(most, fits), 0) / step + 1e-6) + 1


def _step(plant: Plant, product: int) -> float:
    """The unit of output; 0 if the program would be too large."""
    rates = plant.rate[plant.routes_of(product)]
    step = common_step(rates) if len(rates) else 1.0
    small = step and len(rates) <= MOST_MACHINES and _levels(plant, product, step) <= MOST_LEVELS
    return step if small else 0.0
