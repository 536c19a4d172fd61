"""Plays a plan on a whole factory, in plain loops that share no code with the audit."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from solver_core.domain.plan import SHIFTS
from tests.oracles import corners


class Played(NamedTuple):
    cost: float
    stock: np.ndarray
    sizes: dict  # by slot
    load: np.ndarray
    broken: set  # the kinds of limit that it breaks


def lot_sizes(plant, plan, demand):
    def turn(lot):
        when = plant.periods.index(lot.period), SHIFTS.index(lot.shift)
        return *when, plant.machines.index(lot.machine)

    sizes, ruled, made = {}, dict.fromkeys(plant.products, 0.0), dict.fromkeys(plant.products, 0.0)
    for lot in sorted(plan.lots, key=turn):
        reads = [(lot.product, *one) for one in lot.coefficients.items()] + list(lot.terms)
        size = lot.constant + sum(
            share * demand[plant.products.index(name)][plant.periods.index(period)]
            for name, period, share in reads
        )
        if multiple := plant.lot_multiple[plant.products.index(lot.product)]:
            ruled[lot.product] += size
            size = math.ceil(ruled[lot.product] / multiple - 1e-9) * multiple - made[lot.product]
            made[lot.product] += size
        sizes[lot.slot] = size
    return sizes


def changeover(plant, machine, source, target):
    """The time and the cost of the most specific row, or None."""

    def weight(name, product):
        return {None: 0, plant.families.get(product, product): 1, product: 2}.get(name, -9)

    def specific(row):
        on = {None: -9 if _is_supplier(plant, machine) else 0, machine: 1}.get(row.machine, -9)
        return on + weight(row.source, source) + weight(row.target, target)

    best = max(plant.changeovers, key=specific, default=None)
    return (best.time, best.cost) if best and specific(best) >= 0 else None


def _is_supplier(plant, machine):
    return plant.capacity[plant.machines.index(machine)].max() == math.inf


def setups(plant, plan):
    """By slot, the time and the cost of each lot's setup."""
    found, dlsp = {}, plant.model == "DLSP"
    for machine in plant.machines:
        running = [
            name for (name, on, _), runs in zip(plant.route_names, plant.running, strict=True)
            if runs and on == machine
        ]  # fmt: skip
        state = running[0] if running else None
        for (period, label), shift in itertools.product(enumerate(plant.periods), SHIFTS):
            lots = [lot for lot in plan.lots if lot.slot[1:] == (machine, shift, label)]
            if not plant.carry_over and (not dlsp or (shift == "normal" and not lots)):
                state = None
            for lot in sorted(lots, key=lambda lot: lot.position or math.inf):
                route = plant.route_index[lot.slot[:3]]
                own = plant.setup_time[route], plant.setup_cost[route, period]
                if state is None or _is_supplier(plant, machine):
                    found[lot.slot] = own
                elif state == lot.product:
                    found[lot.slot] = 0, 0
                else:
                    found[lot.slot] = changeover(plant, machine, state, lot.product) or own
                state = lot.product
    return found


def play(plant, plan, demand, changes=None):
    sizes, changes = lot_sizes(plant, plan, demand), changes or setups(plant, plan)
    count, periods = plant.low.shape
    arriving, used = plant.receipts.copy(), np.zeros((count, periods))
    load, cost, broken = np.zeros(plant.capacity.shape), 0.0, set()
    for slot, size in sizes.items():
        (route, period), product = plant.locate(slot), plant.products.index(slot.product)
        cost += size * plant.unit_cost[route, period] + changes[slot][1]
        where = plant.route_machine[route], plant.route_shift[route], period
        load[where] += size / plant.rate[route] + changes[slot][0]
        if not plant.min_lot[route] - 1e-6 <= size <= plant.max_lot[route, period] + 1e-6:
            broken.add("lot size")
        if period + plant.lead_time[product] < periods:
            arriving[product, period + plant.lead_time[product]] += size
        for parent, child, quantity in plant.components:
            used[plant.products.index(child), period] += size * quantity * (parent == slot.product)
    stock = np.zeros((count, periods))
    for product in range(count):
        level = plant.initial_stock[product]
        for period in range(periods):
            cell = product, period
            level += arriving[cell] - used[cell]
            if used[cell] > 1e-6 and level < -2e-6:
                broken.add("component")
            level -= demand[product][period]
            if level < 0 and plant.lost_sale_cost[product] < math.inf:
                cost, level = cost - level * plant.lost_sale_cost[product], 0.0
            cost += max(level * plant.holding_cost[cell], -level * plant.backlog_cost[cell])
            stock[cell] = level
            later = period + 1 + math.ceil(min(plant.max_cover[product], periods))
            if later <= periods and level > 2e-6 + sum(
                (demand[product] + used[product])[period + 1 : later]
            ):
                broken.add("cover")
    if (load > plant.capacity + 2e-6).any():
        broken.add("capacity")
    if (stock < plant.min_stock - 2e-6).any() or (stock > plant.max_stock + 2e-6).any():
        broken.add("stock")
    return Played(cost, stock, sizes, load, broken)


def demands(plant, most=300, seed=0):
    """All joint corners if there are at most `most`, else a sample; then points inside.

    Multiples make a plan jump, so its worst case need not be at a corner.
    """
    rng, own = np.random.default_rng(seed), [corners(plant, one) for one in range(len(plant.low))]
    if math.prod(map(len, own)) <= most:
        found = list(map(np.array, itertools.product(*own)))
    else:
        found = [np.array([one[rng.integers(len(one))] for one in own]) for _ in range(most)]
        found += list(plant.uncertainty_set.scenarios)
    if plant.lot_multiple.any():
        shares = rng.random((40, len(own), 1))
        found += [s * found[rng.integers(len(found))] + (1 - s) * found[-1] for s in shares]
    return found


def play_all(plant, plan, most=300):
    changes = setups(plant, plan)
    return [play(plant, plan, demand, changes) for demand in demands(plant, most)]


def assert_audit_covers(plant, plan, proof, most=300):
    """The audit may be cautious, but nothing that can happen lies outside what it proves."""
    played = play_all(plant, plan, most)
    for one in played:
        assert (one.stock >= proof.lowest_stock - 1e-6).all()
        assert (one.stock <= proof.highest_stock + 1e-6).all()
        assert (one.load <= proof.highest_load + 1e-6).all()
        sizes = np.array([one.sizes[lot.slot] for lot in plan.lots])
        assert (proof.smallest_lot - 1e-6 <= sizes).all()
        assert (sizes <= proof.largest_lot + 1e-6).all()
        assert one.cost <= proof.worst_cost + 1e-6 * max(one.cost, 1)
        assert not (proof.holds and one.broken), one.broken
    return played
