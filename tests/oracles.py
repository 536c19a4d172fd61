"""Slow, plain reference answers that share no code with the models or the audit."""

import itertools
import math

import numpy as np
from pyscipopt import Model, quicksum

from solver_core.domain.plan import Lot, Plan


def corners(plant, product):
    """Every corner of a product's demand. Under a budget, also points inside the set."""
    cells = list(zip(plant.low[product], plant.forecast[product], plant.high[product], strict=True))
    if plant.budget is None:
        return list(itertools.product(*({low, high} for low, _, high in cells)))
    part = plant.budget % 1
    return sorted(
        {
            tuple(
                forecast + share * (high - forecast if share > 0 else forecast - low)
                for share, (low, forecast, high) in zip(shares, cells, strict=True)
            )
            for shares in itertools.product({-1, -part, 0, part, 1}, repeat=len(cells))
            if sum(map(abs, shares)) <= plant.budget + 1e-12
            and sum(0 < abs(s) < 1 for s in shares) < 2
        }
    )


def named_scenarios(plant, product):
    """Low, forecast and high demand, with a budget spread evenly over the periods that can miss."""
    forecast = plant.forecast[product]

    def toward(end):
        count = np.count_nonzero(end != forecast)
        if plant.budget is None or count <= plant.budget:
            return end
        return forecast + (end - forecast) * plant.budget / count

    return toward(plant.low[product]), forecast, toward(plant.high[product])


def walk(plant, plan, product, demand):
    """One product under one demand: its cost, its stocks, and each of its lots' size."""
    seen = dict(zip(plant.periods, demand, strict=True))
    own = [lot for lot in plan.lots if lot.product == plant.products[product]]
    cost, stock, stocks, sizes = 0.0, plant.initial_stock[product], [], {}
    running = {route for route in plant.routes_of(product) if plant.running[route]}
    for period, label in enumerate(plant.periods):
        now = set()
        for lot in (lot for lot in own if lot.period == label):
            route = plant.route_index[lot.product, lot.machine, lot.shift]
            size = lot.constant + sum(share * seen[at] for at, share in lot.coefficients.items())
            sizes[route, period] = size
            stock += size
            cost += plant.unit_cost[route, period] * size
            if plant.model == "CLSP" or route not in running:
                cost += plant.setup_cost[route, period]
            now.add(route)
        running = now
        stock -= demand[period]
        if stock < 0 and plant.lost_sale_cost[product] < math.inf:
            cost, stock = cost - plant.lost_sale_cost[product] * stock, 0.0
        stocks.append(stock)
        cost += plant.holding_cost[product, period] * max(stock, 0)
        cost += plant.backlog_cost[product, period] * max(-stock, 0)
    return cost, stocks, sizes


def brute_force(plant, plan):
    """Over all corners of the band: the worst cost, the stock range, and whether limits hold."""
    worst, lowest, highest, holds = 0.0, [], [], True
    load = np.zeros(plant.capacity.shape)
    for product in range(len(plant.products)):
        costs, stocks, sizes = zip(
            *(walk(plant, plan, product, demand) for demand in corners(plant, product)), strict=True
        )
        worst += max(costs)
        lowest.append(np.min(stocks, axis=0))
        highest.append(np.max(stocks, axis=0))
        for route, period in sizes[0]:
            made = [size[route, period] for size in sizes]
            holds &= min(made) >= plant.min_lot[route] - 1e-6
            holds &= max(made) <= plant.max_lot[route, period] + 1e-6
            hours = max(made) / plant.rate[route] + plant.setup_time[route]
            load[plant.route_machine[route], plant.route_shift[route], period] += hours
    lowest, highest = np.array(lowest), np.array(highest)
    holds &= (load <= plant.capacity + 1e-6).all()
    holds &= (lowest >= plant.min_stock - 2e-6).all() and (highest <= plant.max_stock + 2e-6).all()
    return worst, lowest, highest, bool(holds)


def best_affine(plant, adaptive=True, worst_case=True):
    """The best affine CLSP plan's objective, with every limit written out at every corner."""
    model = Model()
    model.hideOutput()
    total, hours = 0, {}
    for product in range(len(plant.products)):
        rules = {}
        for route, period in itertools.product(plant.routes_of(product), range(len(plant.periods))):
            where = plant.route_machine[route], plant.route_shift[route], period
            if plant.capacity[where]:
                seen = period + 1 - plant.lag if adaptive else 0
                kind = "I" if plant.whole_units else "C"
                terms = [model.addVar(lb=-1e4, ub=1e4, vtype=kind) for _ in range(1 + seen)]
                setup, largest = model.addVar(vtype="B"), model.addVar()
                model.addCons(largest <= min(plant.max_lot[route, period], 400) * setup)
                used = largest / plant.rate[route] + plant.setup_time[route] * setup
                hours.setdefault(where, []).append(used)
                rules[route, period] = terms, setup, largest
        worst, owed, most_lost = model.addVar(), model.addVar(), model.addVar()
        for demand in corners(plant, product):
            cost, lost = _cost(model, plant, product, rules, demand, owed)
            model.addCons(worst >= cost + lost)
            model.addCons(most_lost >= lost)
        weight = 1 if worst_case else plant.weights[2] / sum(plant.weights)
        fixed, per_unit = closing_prices(plant, product, weight)
        owes, charge = model.addVar(vtype="B"), model.addVar()
        model.addCons(owed <= 1000 * owes)
        model.addCons(charge >= fixed * owes + per_unit * owed)
        low, usual, high = (
            _cost(model, plant, product, rules, demand, owed)
            for demand in named_scenarios(plant, product)
        )
        costs = quicksum(low), quicksum(usual), high[0] + most_lost
        mean = quicksum(
            weight / sum(plant.weights) * cost
            for weight, cost in zip(plant.weights, costs, strict=True)
        )
        total += charge + (worst if worst_case else mean)
    for where, used in hours.items():
        model.addCons(quicksum(used) <= plant.capacity[where])
    model.setObjective(total)
    model.optimize()
    return model.getObjVal() if model.getNSols() else math.inf


def closing_prices(plant, product, weight):
    """What a debt at the end is charged: once, and per unit."""
    if plant.min_stock[product, -1] >= 0:
        return 0, 0
    holding, fixed, per_unit = plant.holding_cost[product], 0, 0
    for route in plant.routes_of(product):
        unit = max(price + holding[at:].sum() for at, price in enumerate(plant.unit_cost[route]))
        least = plant.rate[route] if plant.model == "DLSP" else plant.min_lot[route]
        fixed = max(fixed, plant.setup_cost[route].max() + least * unit)
        per_unit = max(per_unit, unit)
    weight = weight if (plant.low[product] < plant.high[product]).any() else 1
    net = per_unit - weight * (holding[-1] + plant.backlog_cost[product, -1] / 2)
    return fixed, net if net < 0 else per_unit


def _cost(model, plant, product, rules, demand, owed):
    """The cost of all but lost sales, and theirs. With a Min stock above 0, none is lost."""
    cost, lost_cost, stock = 0, quicksum([]), quicksum([plant.initial_stock[product]])
    for period in range(len(plant.periods)):
        for (route, when), (terms, setup, largest) in rules.items():
            if when == period:
                size = terms[0] + quicksum(k * d for k, d in zip(terms[1:], demand, strict=False))
                model.addCons(size >= plant.min_lot[route] * setup)
                model.addCons(size <= largest)
                cost += plant.unit_cost[route, period] * size
                cost += plant.setup_cost[route, period] * setup
                stock = stock + size
        stock = stock - demand[period]
        if plant.lost_sale_cost[product] < math.inf and not plant.min_stock[product].any():
            lost = model.addVar()
            stock, lost_cost = stock + lost, lost_cost + plant.lost_sale_cost[product] * lost
        level = model.addVar(
            lb=max(plant.min_stock[product, period], -1e6),
            ub=min(plant.max_stock[product, period], 1e6),
        )
        keeping = model.addVar()
        model.addCons(level == stock)
        model.addCons(keeping >= plant.holding_cost[product, period] * level)
        model.addCons(keeping >= -plant.backlog_cost[product, period] * level)
        cost += keeping
    model.addCons(owed >= -level)
    return cost, lost_cost


def best_by_trial(plant):
    """The least worst cost of a DLSP without backlog, by playing every schedule at every corner."""
    choices = [
        [None, *(Lot(*names, period, rate) for names, rate in routes if names[1] == machine)]
        for routes in [list(zip(plant.route_names, plant.rate, strict=True))]
        for machine in plant.machines
        for period in plant.periods
    ]
    plans = (Plan(tuple(filter(None, lots))) for lots in itertools.product(*choices))
    tried = (brute_force(plant, plan) for plan in plans)
    return min((worst for worst, _, _, holds in tried if holds), default=math.inf)


def best_schedule(plant):
    """The least static objective of a DLSP, by trying every schedule."""
    periods, best = len(plant.periods), math.inf
    choices = [
        [None, *np.flatnonzero(plant.route_machine == machine)]
        for machine in range(len(plant.machines))
        for _ in range(periods)
    ]
    drawn = [np.cumsum(corners(plant, one), axis=1) for one in range(len(plant.products))]
    least_drawn = np.array([one.min(axis=0) for one in drawn])
    most_drawn = np.array([one.max(axis=0) for one in drawn])
    for schedule in itertools.product(*choices):
        runs = np.zeros((len(plant.rate), periods))
        for index, route in enumerate(schedule):
            if route is not None:
                runs[route, index % periods] = 1
        made = np.zeros(plant.low.shape)
        np.add.at(made, plant.route_product, runs * plant.rate[:, None])
        supplied = plant.initial_stock[:, None] + np.cumsum(made, axis=1)
        lowest, highest = supplied - most_drawn, supplied - least_drawn
        if (lowest >= plant.min_stock - 1e-9).all() and (highest <= plant.max_stock + 1e-9).all():
            starts = np.maximum(np.diff(runs, prepend=plant.running[:, None] * 1.0), 0)
            cost = (runs * plant.rate[:, None] * plant.unit_cost + starts * plant.setup_cost).sum()
            for product, demands in enumerate(drawn):
                stock = supplied[product] - demands
                keeping = plant.holding_cost[product] * stock, -plant.backlog_cost[product] * stock
                cost += np.maximum(*keeping).sum(axis=1).max()
                if lowest[product, -1] < -1e-9:
                    fixed, per_unit = closing_prices(plant, product, 1)
                    cost += max(fixed - per_unit * lowest[product, -1], 0)
            best = min(best, cost)
    return best
