"""Plays a plan on a whole factory, in plain loops that share no code with the audit."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from pyscipopt import Model, quicksum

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


def best_fixed_lots(plant):
    """The least worst cost of fixed lots, with every order of every shift's lots written out.

    It is for plants in which nothing may be late. It is infinite if no plan holds.
    """
    model, cost, periods = Model(), 0, range(len(plant.periods))
    model.hideOutput()
    made = {(product, period): 0 for product in range(len(plant.products)) for period in periods}
    for machine in range(len(plant.machines)):
        cost += _machine(model, plant, machine, made)
    for product, name in enumerate(plant.products):
        supply, lead = plant.initial_stock[product], plant.lead_time[product]
        for period in periods:
            supply += plant.receipts[product, period] + made.get((product, period - lead), 0)
            for parent, child, quantity in plant.components:
                supply -= quantity * (child == name) * made[plant.products.index(parent), period]
            stock = model.addVar(lb=None)
            model.addCons(stock == supply)
            highest = stock - plant.low[product, : period + 1].sum()
            lowest = stock - plant.high[product, : period + 1].sum()
            model.addCons(lowest >= plant.min_stock[product, period])
            model.addCons(highest <= min(plant.max_stock[product, period], 1e6))
            cost += plant.holding_cost[product, period] * highest
    model.setObjective(cost)
    model.optimize()
    return model.getObjVal() if model.getNSols() else math.inf


def _machine(model, plant, machine, made):
    """Adds one machine's lots to `made`, and gives their cost."""
    name, cost, dlsp = plant.machines[machine], 0, plant.model == "DLSP"
    supplier = _is_supplier(plant, name)
    routes = {key: route for key, route in plant.route_index.items() if key[1] == name}
    products = sorted({key[0] for key in routes})
    states = {next((key[0] for key, route in routes.items() if plant.running[route]), None): 1}
    for period, shift in itertools.product(range(len(plant.periods)), SHIFTS[: 2 - dlsp]):
        capacity = plant.capacity[machine, SHIFTS.index(shift), period]
        due = [
            one for one in products
            if capacity and period + plant.lead_time[plant.products.index(one)] < len(plant.periods)
        ]  # fmt: skip
        longest = 1 if dlsp and not supplier else len(due)
        orders = [one for count in range(longest + 1) for one in itertools.permutations(due, count)]
        has_lot, hours, after = dict.fromkeys(due, 0), 0, {}
        for state, reached in states.items():
            picks = [model.addVar(vtype="B") for _ in orders]
            model.addCons(quicksum(picks) == reached)
            for order, pick in zip(orders, picks, strict=True):
                last = state
                for product in order:
                    route = routes[product, name, shift]
                    own = plant.setup_time[route], plant.setup_cost[route, period]
                    if last is not None and not supplier:
                        own = (
                            (0, 0)
                            if last == product
                            else changeover(plant, name, last, product) or own
                        )
                    hours, cost, last = hours + own[0] * pick, cost + own[1] * pick, product
                    has_lot[product] += pick
                kept = last if plant.carry_over or (dlsp and order) else None
                after[kept] = after.get(kept, 0) + pick
        states = after
        for product in due:
            route, index = routes[product, name, shift], plant.products.index(product)
            step = plant.lot_multiple[index] or plant.whole_units
            size = model.addVar(vtype="I" if step else "C") * (step or 1)
            whole = plant.rate[route] if dlsp and not supplier else None
            model.addCons(
                size <= (whole or min(plant.max_lot[route, period], 900)) * has_lot[product]
            )
            model.addCons(size >= (whole or plant.min_lot[route]) * has_lot[product])
            made[index, period] += size
            hours, cost = (
                hours + size / plant.rate[route],
                cost + size * plant.unit_cost[route, period],
            )
        if due and not supplier:
            model.addCons(hours <= capacity)
    return cost
