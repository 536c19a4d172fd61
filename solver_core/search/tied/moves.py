"""The moves of `cascade`: which products change together, and what they take components to cost."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, delayed, tail_sums, total_by
from solver_core.domain.factory.components import Bill, Links
from solver_core.domain.plant import Plant
from solver_core.models.goal import cheapest_unit_cost

WINDOWS = 3, 14  # the shortest and the longest, in periods
MOST_PARENTS = 4


class Moves(NamedTuple):
    seeds: Ints  # per move, the product that it starts from
    of: Ints  # per product, its move, or −1
    leads: Flags  # per product: it is planned at blurred prices, and the others follow
    window: Flags  # products × periods: where setups may change
    arrivals: Flags  # products × periods: the lots that parents are to count on
    firm: Flags  # per product: parents count on just those

    @staticmethod
    def everything(plant: Plant) -> "Moves":
        one, every = np.zeros(len(plant.products), dtype=int), np.ones(plant.low.shape, dtype=bool)
        return Moves(one[:1], one, one > 0, every, ~every, one > 0)


@lru_cache(maxsize=2)
def _relatives(bill: Bill) -> tuple[list[frozenset[int]], dict[int, list[int]]]:
    """Each product with all that goes into it; and each one's parents."""
    below, parents = [frozenset([one]) for one in range(len(bill.level))], defaultdict(list)
    for links in reversed(list(bill.downwards())):
        for parent, child in zip(links.parent.tolist(), links.child.tolist(), strict=True):
            below[parent] |= below[child]
            parents[child].append(parent)
    return below, parents


def pick_moves(plant: Plant, lots: Flags, rng: np.random.Generator) -> Moves:
    """Moves that share no product. One from a component may shift a lot and take parents along."""
    below, parents = _relatives(plant.bill)
    count, periods = len(plant.products), len(plant.periods)
    of, leads, firm = np.full(count, -1), np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
    taken: set[int] = set()
    seeds: list[int] = []
    for seed, luck in zip(rng.permutation(count).tolist(), rng.random(count).tolist(), strict=True):
        if seed in taken or (seed in parents and luck > 0.5):
            continue
        roots = [seed]
        if seed in parents and luck < 0.35:
            roots = parents[seed][
                int(luck * 1000) % max(len(parents[seed]) - MOST_PARENTS + 1, 1) :
            ][:MOST_PARENTS]
            roots = roots + [
                one for root in roots for one in parents.get(root, ())[:MOST_PARENTS]
            ] * (luck < 0.2)
        members = frozenset().union(*(below[root] for root in roots))
        if taken.isdisjoint(members):
            taken |= members
            of[list(members)], leads[roots], firm[seed] = len(seeds), True, seed not in roots
            seeds.append(seed)
    length, centre = rng.integers(*WINDOWS, len(seeds)), rng.integers(periods, size=len(seeds))
    window = (np.abs(np.arange(periods) - centre[:, None]) <= length[:, None] / 2)[of]
    # A firm component's lots in the window all shift by a period, or one is added or dropped.
    kind, shifted = (
        rng.integers(-1, 2, count)[:, None],
        np.stack([np.roll(lots, 1, 1), np.roll(lots, -1, 1)]),
    )
    changed = np.where(
        kind == 0, lots ^ (np.arange(periods) == centre[of, None]), np.where(kind > 0, *shifted)
    )
    lots = np.where(window & firm[:, None], changed, lots)
    arrivals = delayed(lots.astype(float), plant.lead_time) > 0
    return Moves(np.array(seeds, dtype=int), of, leads, window | ~leads[:, None], arrivals, firm)


class Supply(NamedTuple):
    """Products × the period of use: a component's price from a lot it has, or from a new one."""

    per_unit: Floats
    new_per_unit: Floats
    new_fixed: Floats

    def cost_of(self, links: Links, products: Ints, quantity: Floats) -> Floats:
        """What the components of these products' arcs cost, each from its cheaper source."""
        place = np.full(len(self.per_unit), -1)
        place[products] = np.arange(len(products))
        parent, child, each = links.pick(place[links.parent] >= 0)
        used = quantity[place[parent]] * each[:, None, None]
        old, new, fixed = (prices[child, :, None] for prices in self)
        return total_by(place[parent], np.minimum(old * used, new * used + fixed), quantity.shape)


def supply_prices(plant: Plant, moves: Moves, setup: Floats, rng: np.random.Generator) -> Supply:
    """From the bottom of the bill up.

    A component with few parents is often taken to follow them, so that it has no lots to count on.
    Its setup is then theirs to pay, in part or in whole.
    """
    bill, (count, periods) = plant.bill, plant.low.shape
    parents = np.bincount(bill.links.child, minlength=count).clip(1)
    follows = ((rng.random(count) < 0.7 / parents) & ~moves.firm)[:, None]
    share = np.where(follows[:, 0], rng.uniform(0.3, 1.1, count), np.where(moves.firm, 5.0, 1.0))
    held, period, rows = (
        tail_sums(plant.holding_cost),
        np.arange(periods),
        np.arange(count)[:, None],
    )
    start = (period - plant.lead_time[:, None]).clip(0)
    # Before its first lot a component comes from stock, which that lot then makes good.
    serving = np.maximum.accumulate(moves.arrivals * period, axis=1)
    serving = np.maximum(serving, moves.arrivals.argmax(axis=1)[:, None])
    usual, own = (
        3 * plant.gross_high.mean(axis=1, keepdims=True),
        cheapest_unit_cost(plant)[:, None],
    )
    supply = Supply(*np.zeros((3, count, periods)))
    for _ in range(bill.level.max()):
        cheaper = supply.new_fixed < (supply.per_unit - supply.new_per_unit) * usual
        new = (
            own
            + bill.links.contained(np.where(cheaper, supply.new_per_unit, supply.per_unit))[
                rows, start
            ]
        )
        below = total_by(
            bill.links.parent, (supply.new_fixed * cheaper)[bill.links.child], start.shape
        )
        old = (new + held)[rows, serving] - held
        early = period <= moves.arrivals.argmax(axis=1)[:, None] - 1
        supply = Supply(
            np.where(follows & ~early, 1e30, old),
            new,
            (setup * share)[:, None] + below[rows, start],
        )
    return supply
