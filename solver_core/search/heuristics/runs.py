"""DLSP schedules of single products, by dynamic programming over their total output.

The state is the output so far, in steps, and what ran last: one named machine, nothing, or
several. After "several", any machine counts as set up. That can only lower the cost, so the value
is a bound, and the schedule is still one that can be run.

Where the rates have no common step, each is rounded: up for a bound, and down for a schedule.
Only the stock limits see that rounding, since a run pays exactly for its units and their holding.

A product that may lose sales can buy its way up to the lowest level, at the cost of the loss. That
gives a schedule but no bound, so `supports` does not name lost sales. Nor lead times, with which
each period stands for the one in which its runs arrive.
"""

import math
from collections.abc import Mapping

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, ahead, tail_sums
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.domain.proof.closing_debt import debt_prices
from solver_core.domain.support import SINGLE_STAGE, knowing
from solver_core.models.dlsp.schedule import common_step, schedule_lots
from solver_core.models.goal import Goal
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.models.worst_case.budget import unreachable_holding
from solver_core.search.heuristics.planner import Choice

supports = knowing("DLSP", *SINGLE_STAGE, "budget", "receipts", "max_cover")

MOST_STATES = 4_000_000  # periods × machines × levels of output, for one product
MOST_LEVELS = 8000
RUNS_AHEAD = 4  # a schedule holds at most this many runs' stock beyond what it must


class Runs:
    """The DLSP's counterpart of `Paths`. `best_of_all` gives a bound, and `best_of` a schedule."""

    def __init__(self, plant: Plant, goal: Goal, subproblem: Subproblem, timer: Timer) -> None:
        self.plant, self.subproblem, self.timer = plant, subproblem, timer
        demand = plant.uncertainty_set
        opening = plant.initial_stock[:, None] + np.cumsum(plant.receipts, axis=1)
        low, high = (np.cumsum(one, axis=1) - opening for one in demand.equivalent_band())
        slack = plant.stock_tolerance / 2
        # Products × periods: the output so far must lie between these.
        self.least, self.most = high + plant.min_stock - slack, low + plant.max_stock + slack
        needed = np.maximum(high + np.maximum(plant.min_stock, 0.0), 0.0)
        self.needed: Floats = np.maximum.accumulate(needed, axis=1)
        self.debt_prices = debt_prices(plant)
        self.slack, self.drawn_at_high = slack, high

        # Stock costs `holding × (output − drawn)`, plus a price on output that is below a level.
        holding, backlog = plant.holding_cost, plant.backlog_cost
        self.kinks = [(low, holding), (high, backlog)]
        self.constant = -(holding * low).sum(axis=1)
        if not goal.counterpart:
            # With backlog, the mean of two demands' costs bounds the worst case from below.
            owes = np.asarray((backlog > 0).any(axis=1))
            ends = [np.cumsum(one, axis=1) - opening for one in demand.scenarios[::2]]
            price = (holding + backlog) / 2 * owes[:, None]
            self.kinks = [(low, holding * ~owes[:, None]), (ends[0], price), (ends[1], price)]
            on_time = self.constant - unreachable_holding(plant, demand)
            self.constant = np.where(
                owes, -(holding * (ends[0] + ends[1]) / 2).sum(axis=1), on_time
            )
        per_unit = plant.unit_cost + tail_sums(holding)[plant.route_product]
        self.loss = plant.loss_price[:, None] + tail_sums(holding)
        self.run_cost = np.where(subproblem.most > 0, per_unit * plant.rate[:, None], np.inf)
        self.may_owe = plant.min_stock < 0
        if plant.lead_time.any():
            self._count_at_the_start(plant.lead_time)
        self.seconds_each = 0.0  # `_Program` charges its own

    def _count_at_the_start(self, lead: Ints) -> None:
        plant, product = self.plant, self.plant.route_product
        self.least, self.most, self.needed, self.drawn_at_high, self.loss = (
            ahead(one, lead)
            for one in (self.least, self.most, self.needed, self.drawn_at_high, self.loss)
        )
        self.kinks = [(ahead(level, lead), ahead(price, lead, 0.0)) for level, price in self.kinks]
        self.may_owe = ahead(plant.min_stock, lead) < 0
        held = tail_sums(plant.holding_cost)
        self.run_cost -= (held - ahead(held, lead, 0.0))[product] * plant.rate[:, None]

    def best_of_all(self, prices: Floats) -> tuple[float, Floats]:
        total, load = float(self.constant.sum()), np.zeros(prices.shape)
        for product in range(len(self.plant.products)):
            value, runs = _Program(self, product, prices[:, 0], for_bound=True).solve()
            total += value
            load[self.plant.route_machine[runs.route], 0, runs.period] += 1
        return total, load

    def best_of(self, product: int, prices: Floats, free: Floats, penalty: float) -> Choice | None:
        rent = np.where(free[:, 0] < 0.5, prices[:, 0] + penalty, prices[:, 0])
        value, runs = _Program(self, product, rent, for_bound=False).solve()
        return runs if value < math.inf else None

    def lots(self, choices: Mapping[int, Choice]) -> tuple[Lot, ...]:
        runs = np.hstack([np.zeros((2, 0), int), *(choice[:2] for choice in choices.values())])
        return schedule_lots(self.plant, runs[:, self.subproblem.least[tuple(runs)] == 0].T)


class _Program:
    """One product's dynamic program. States are its machines, then `idle`, then `several`."""

    def __init__(self, runs: Runs, product: int, rent: Floats, for_bound: bool) -> None:
        plant = runs.plant
        self.runs, self.product = runs, product
        self.routes: Ints = np.array(plant.routes_of(product), dtype=int)
        self.idle, self.several = len(self.routes), len(self.routes) + 1
        self.setup, self.pinned = (
            plant.setup_cost[self.routes],
            runs.subproblem.least[self.routes] > 0,
        )
        self.run = runs.run_cost[self.routes] + rent[plant.route_machine[self.routes]]
        self._lay_out_levels(for_bound)
        # A pinned run earns more than any schedule costs, so that every best one has it.
        self.bonus = 0.0
        if self.pinned.any():
            dearest = np.abs(np.nan_to_num(self.run + self.setup, posinf=0.0)).sum()
            dearest += sum(self._stock_cost(t).max(initial=0) for t in range(len(self.first)))
            self.bonus = 2 * dearest + 1
            self.run = np.where(self.pinned, runs.run_cost[self.routes] - self.bonus, self.run)

    def _lay_out_levels(self, for_bound: bool) -> None:
        """The step, each run's size in steps, and each period's range of levels."""
        runs, product = self.runs, self.product
        rates, needed = runs.plant.rate[self.routes], runs.needed[product]
        # Past the total need, a run pays only to reach a pinned one.
        periods, last_pin = len(needed), np.flatnonzero(self.pinned.any(axis=0)).max(initial=-1)
        top = max(needed.max() + rates.max(initial=0), rates.sum() * (last_pin + 1))
        top += runs.subproblem.least[self.routes].sum(axis=1) @ rates
        levels = min(MOST_STATES // (periods * (len(rates) + 2)), MOST_LEVELS)
        self.step = common_step(rates)
        if not self.step or top > self.step * levels:
            self.step = (top or 1.0) / max(levels, 8)
        exact = rates / self.step
        self.sizes = (np.ceil(exact - 1e-9) if for_bound else np.floor(exact + 1e-9)).astype(int)
        # The true output is the level times a ratio in this range.
        ratios = exact / np.maximum(self.sizes, 1e-9)
        ratio = ratios.min(initial=1.0) if for_bound else ratios.max(initial=1.0)
        most = np.minimum(runs.most[product], top)
        if not for_bound and last_pin < 0:
            # A faster machine than this could run only from the start to keep up with later need.
            pace = np.arange(periods) * rates.max(initial=0)
            early = np.maximum.accumulate((needed - pace / 2)[::-1])[::-1] + pace / 2
            most = np.minimum(most, early + RUNS_AHEAD * rates.max(initial=0))
        self.first = np.ceil(np.maximum(runs.least[product], 0.0) / self.step).astype(int)
        self.stop = np.floor(most / (self.step * ratio) + 1e-9).astype(int) + 1
        self.first = np.maximum.accumulate(self.first)
        self.stop = np.maximum(np.minimum.accumulate(self.stop[::-1])[::-1], self.first)

    def _stock_cost(self, period: int) -> Floats:
        """For each of the period's levels: what debt costs. Holding is paid with the runs."""
        runs, cell = self.runs, (self.product, period)
        output = self.step * np.arange(self.first[period], self.stop[period])
        cost = np.zeros(len(output))
        if not runs.may_owe[cell]:
            return cost
        for drawn, price in runs.kinks:
            cost += price[cell] * np.maximum(drawn[cell] - output, 0.0)
        if period == len(self.first) - 1:
            fixed, per_unit = (prices[self.product] for prices in runs.debt_prices)
            owed = runs.drawn_at_high[cell] - output
            charge = np.maximum(fixed + per_unit * owed, 0.0) * (
                owed > 2 * runs.slack[self.product]
            )
            cost += charge
        return cost

    def solve(self) -> tuple[float, Choice]:
        """Backwards for the cost of all that is to come, then forwards for the runs."""
        periods, count = len(self.first), len(self.routes)
        # By period, as states × levels: the least cost after it, and with its own stock's too.
        rest = [np.zeros((count + 2, self.stop[-1] - self.first[-1]))]
        after: list[Floats] = []
        for period in reversed(range(periods)):
            owes = self.runs.may_owe[self.product, period]
            after.insert(0, rest[0] + self._stock_cost(period) if owes else rest[0])
            levels = (self.first[period - 1], self.stop[period - 1]) if period else (0, 1)
            rest.insert(0, self._before(period, after[0], *levels))
            self.runs.timer.check(1e-4 + 1e-5 * count + 1.5e-8 * rest[0].size)
        running = self.runs.plant.running[self.routes]
        value, level, runs = float(rest[0][self._state(running), 0]), 0, []
        for period in range(periods if value < math.inf else 0):
            least = rest[period][self._state(running), level - (period and self.first[period - 1])]
            running = self._best_machines(period, after[period], level, running, least)
            level = max(level + int(self.sizes[running].sum()), self.first[period])
            runs += [(route, period) for route in self.routes[running]]
        route, period_of = np.array(runs, dtype=int).reshape(-1, 2).T
        choice = Choice(route, period_of, self.runs.plant.rate[route])
        return value + self.bonus * int(self.pinned.sum()), choice

    def _state(self, running: Flags) -> int:
        count = int(running.sum())
        return self.idle if count == 0 else int(running.argmax()) if count == 1 else self.several

    def _from(self, period: int, values: Floats, first: int, stop: int) -> Floats:
        """A period's values on the levels `first..stop`; infinite outside its own."""
        own = self.first[period]
        widened = np.full((len(values), stop - first), np.inf)
        start, end = max(own, first), min(self.stop[period], stop)
        if end > start:
            widened[:, start - first : end - first] = values[:, start - own : end - own]
        if self.runs.plant.may_lose[self.product] and values.size and own > first:
            lost = self.step * (own - np.arange(first, min(own, stop)))
            widened[:, : len(lost)] = values[:, :1] + self.runs.loss[self.product, period] * lost
        return widened

    def _on_several(self, ahead: Floats, costs: Floats) -> tuple[Floats, list[Floats]]:
        """By level, the best with two or more machines; and for each machine, with one or more
        of those after it.

        `costs` is machines × ways to charge them × 1, and each result is those ways × levels.
        """
        width = len(ahead)
        one_or_more = np.full((costs.shape[1], width), np.inf)
        two_or_more, later = one_or_more.copy(), []
        for size, cost in zip(self.sizes[::-1].tolist(), costs[::-1], strict=True):
            later.append(one_or_more)
            reach, one_or_more = max(width - size, 0), one_or_more.copy()
            joined = later[-1][:, size:] + cost
            np.minimum(two_or_more[:, :reach], joined, out=two_or_more[:, :reach])
            np.minimum(joined, ahead[size:] + cost, out=joined)
            np.minimum(one_or_more[:, :reach], joined, out=one_or_more[:, :reach])
        return two_or_more, later[::-1]

    def _before(self, period: int, after: Floats, first: int, stop: int) -> Floats:
        """States × the levels `first..stop` before the period: the least cost from there on."""
        count, width = len(self.routes), stop - first
        reach = max(self.stop[period], stop + self.sizes.max(initial=0))
        ahead = self._from(period, after, first, reach)
        idling = ahead[self.idle, :width]
        if not count:
            return np.array([idling, idling])
        run, setup = self.run[:, period], self.setup[:, period]
        rest = np.empty((count + 2, width))
        alone = rest[:count]
        for machine, size in enumerate(self.sizes.tolist()):
            np.add(ahead[machine, size : size + width], run[machine], out=alone[machine])
        charges = np.column_stack([run + setup, run])[:, :, None]
        paid, free = self._on_several(ahead[self.several], charges)[0][:, :width]
        rest[self.idle] = np.minimum((alone + setup[:, None]).min(axis=0), np.minimum(paid, idling))
        rest[self.several] = np.minimum(alone.min(axis=0), np.minimum(free, idling))
        # Of several machines, at most the one that ran before needs no setup.
        one_free = np.maximum(free, paid - setup.max())
        np.minimum(alone, np.minimum(rest[self.idle], one_free), out=alone)
        return rest

    def _best_machines(
        self, period: int, after: Floats, level: int, set_up: Flags, least: float
    ) -> Flags:
        """Which machines run, from this level and with these set up. `least` bounds the cost."""
        count = len(self.routes)
        chosen, costs = (
            np.zeros(count, dtype=bool),
            self.run[:, period] + self.setup[:, period] * ~set_up,
        )
        at = level - self.first[period] + np.append(self.sizes, 0)
        lost = np.maximum(-at, 0) * self.runs.plant.may_lose[self.product]
        at, loss = at + lost, self.runs.loss[self.product, period] * (self.step * lost)
        inside = np.flatnonzero((at >= 0) & (at < after.shape[1]))
        options = np.full(count + 1, np.inf)  # each machine alone, then none
        options[inside] = after[inside, at[inside]] + (np.append(costs, 0.0) + loss)[inside]
        best = options.min()
        if options[self.idle] > best:
            chosen[options.argmin()] = True
        if count < 2 or best <= least + 1e-12 * abs(least):
            return chosen
        stop = max(min(self.stop[period], level + self.sizes.sum() + 1), level + 1)
        ahead = self._from(period, after, level, stop)[self.several]
        several, later = self._on_several(ahead, costs[:, None, None])
        if not several[0, 0] < best:
            return chosen
        chosen[:], steps, left = False, 0, several[0, 0]
        for machine, size in enumerate(self.sizes.tolist()):
            if steps + size >= len(ahead):
                continue
            if chosen.any() and ahead[steps + size] + costs[machine] == left:
                chosen[machine] = True
                break
            if (onward := later[machine][0, steps + size]) + costs[machine] == left:
                chosen[machine], steps, left = True, steps + size, onward
        return chosen
