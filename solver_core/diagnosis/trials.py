"""The changes worth trying on a plant that has no guarantee, each from mild to strong."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import partial

import numpy as np

from solver_core.diagnosis.coverage import follows_setting, is_relaxed, whole_points
from solver_core.diagnosis.limits import cover_limit
from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Method
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import audit
from solver_core.domain.result import Result

# Overtime, as a share of a machine's usual hours. Two more shifts are all that a day has.
OVERTIME_SHARES = (0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0)
USUAL_OVERTIME = 0.25
BUDGETS = (8.0, 6.0, 4.0, 3.0, 2.0, 1.5, 1.0)
SHRINKING = (1.0, 0.75, 0.5, 0.25, 0.1, 0.0)


class Effort(IntEnum):
    """What a remedy asks of the planner. The least comes first."""

    SETTING = auto()  # a cell or an option
    FACTORY = auto()  # a change that a factory makes from week to week
    LESS_COVER = auto()  # a part of the guarantee is given up
    DRASTIC = auto()  # out of proportion to the plant


@dataclass(frozen=True)
class Trial:
    """A changed problem. Its remedy may be made from a plan that holds, to ask for no more."""

    remedy: Fact | Callable[[Result], Fact]
    topic: str  # only one remedy on a topic is offered
    plant: Callable[[], Plant]  # most trials are never made, and a plant can be large
    effort: Effort = Effort.SETTING
    method: Method | None = None  # in place of the result's
    proven: bool = False  # by the result's own plan


def as_planned(plant: Plant, result: Result) -> Plant:
    """With no more demand than the result's method promises to cover."""
    return plant.with_known_demand(plant.forecast) if result.options.method == "forecast" else plant


def ladders(plant: Plant, result: Result) -> list[list[Trial]]:
    """Per kind of change, its trials from mild to strong."""
    kinds = (
        _other_method,
        _smaller_min_lots,
        _shorter_setups,
        _split_units,
        _restarted_machines,
        _more_overtime,
        partial(_wider_limits, lowering=False),
        partial(_wider_limits, lowering=True),
        _longer_periods,
        _smaller_budget,
        _narrower_band,
    )
    return [ladder for kind in kinds if (ladder := list(kind(plant, result)))]


def causes_in(result: Result) -> Iterator[tuple[str, Fact]]:
    """The shortfalls' causes, and theirs in turn, each with the product that it speaks of."""
    waiting = [(one.product, one.cause) for one in result.shortfalls]
    while waiting:
        product, fact = waiting.pop()
        yield fact.product or product, fact
        # The parts of a lot that lacks a component speak of that component.
        about = fact.product if fact.kind == Kind.COMPONENT_SHORT else product
        waiting += [(about, part) for part in fact.parts]


def blamed_products(plant: Plant, result: Result, *kinds: Kind) -> Flags:
    """The products that a shortfall's cause of one of these kinds speaks of."""
    names = {product for product, fact in causes_in(result) if fact.kind in kinds}
    return np.array([name in names for name in plant.products])


def blamed(plant: Plant, result: Result, *kinds: Kind) -> Flags:
    """The same for routes."""
    names = {(product, fact.machine) for product, fact in causes_in(result) if fact.kind in kinds}
    flags = [not names.isdisjoint({route[:2], (route[0], "")}) for route in plant.route_names]
    return np.array(flags, dtype=bool)


def per_route(kind: Kind, plant: Plant, routes: Flags, **values: Floats) -> tuple[Fact, ...]:
    """A remedy's parts: one for each product and machine among the routes."""
    return tuple(
        Fact(kind, *plant.route_names[route][:2], numbers={k: v[route] for k, v in values.items()})
        for route in np.flatnonzero(routes & (plant.route_shift == 0))
    )


def _usual_hours(plant: Plant) -> Floats:
    """Per machine, its longest shift."""
    return np.asarray(plant.capacity.max(axis=(1, 2)))


def _shortage(plant: Plant, result: Result) -> Floats:
    """Per product, the most that it is short, with what its parents' shortages would draw."""
    own = np.maximum(result.audit.below_min, result.audit.missing).max(axis=1, keepdims=True)
    return plant.bill.exploded(own)[:, 0]


def _other_method(plant: Plant, result: Result) -> Iterator[Trial]:
    if result.options.method == "static" and not plant.setup_rule.whole_periods:
        yield Trial(Fact(Kind.USE_ADAPTIVE), "method", lambda: plant, method="adaptive")


def _smaller_min_lots(plant: Plant, result: Result) -> Iterator[Trial]:
    kinds = Kind.MIN_LOT_TOO_LONG, Kind.MIN_LOT_TOO_LARGE, Kind.NO_ROOM_FOR_MIN_LOT
    routes = blamed(plant, result, *kinds, Kind.MAX_STOCK_IN_THE_WAY) & (plant.min_lot > 0)
    fitting = (_usual_hours(plant)[plant.route_machine] - plant.setup_time) * plant.rate
    for share in SHRINKING * bool(routes.any()):
        least = rounded(share * np.clip(fitting, 0.0, plant.min_lot), np.floor)
        least = np.where(routes & (share < 1 or fitting < plant.min_lot), least, plant.min_lot)
        if parts := per_route(Kind.NEW_MIN_LOT, plant, least < plant.min_lot, value=least):
            changed = partial(replace, plant, min_lot=least)
            yield Trial(Fact(Kind.CHANGE_DATA, parts=parts), "min lot", changed, Effort.FACTORY)


def _shorter_setups(plant: Plant, result: Result) -> Iterator[Trial]:
    routes = blamed(plant, result, Kind.SETUP_TOO_LONG)
    hours = np.minimum(_usual_hours(plant)[plant.route_machine], plant.setup_time)
    for share in SHRINKING[1:] * bool(routes.any()):
        time = np.where(routes, rounded(share * hours, np.floor), plant.setup_time)
        parts = per_route(Kind.NEW_SETUP_TIME, plant, routes, value=time)
        changed = partial(replace, plant, setup_time=time)
        yield Trial(Fact(Kind.CHANGE_DATA, parts=parts), "setup", changed, Effort.FACTORY)


def _split_units(plant: Plant, result: Result) -> Iterator[Trial]:
    if blamed(plant, result, Kind.UNIT_TOO_LONG).any():
        yield Trial(Fact(Kind.SPLIT_UNITS), "units", partial(replace, plant, whole_units=False))


def _restarted_machines(plant: Plant, result: Result) -> Iterator[Trial]:
    machines = np.unique(plant.route_machine[blamed(plant, result, Kind.MACHINE_STOPPED)])
    if machines.size:
        capacity = plant.capacity.copy()
        capacity[machines, 0] = np.where(plant.is_supplier[machines], np.inf, 1.0)[:, None]
        parts = tuple(Fact(Kind.NO_STOPS, machine=plant.machines[one]) for one in machines)
        changed = partial(replace, plant, capacity=capacity)
        yield Trial(Fact(Kind.CHANGE_DATA, parts=parts), "hours", changed, Effort.FACTORY)


def _longer_periods(plant: Plant, result: Result) -> Iterator[Trial]:
    """More normal hours, for a machine that has none, or too few for one setup or one unit."""
    idle = Kind.NO_HOURS, Kind.CAPACITY_ZERO
    routes = blamed(plant, result, *idle, Kind.SETUP_TOO_LONG, Kind.UNIT_TOO_LONG)
    routes &= (plant.route_shift == 0) & ~plant.is_supplier[plant.route_machine]
    if not routes.any():
        return
    short = np.maximum(_shortage(plant, result)[plant.route_product], plant.smallest_lot)
    # The hours in which a machine could make up every shortage in one period.
    needed = routes * (np.ceil(short) / plant.rate + plant.setup_time)
    ample = np.bincount(plant.route_machine, needed, len(plant.machines))
    usual, one_lot = plant.capacity[:, 0].max(axis=1), np.zeros(len(plant.machines))
    least = np.maximum(plant.smallest_lot, float(plant.whole_units))
    np.maximum.at(one_lot, plant.route_machine, routes * (least / plant.rate + plant.setup_time))
    for share in np.geomspace(0.5 / len(plant.periods), 1, 24):
        hours = rounded(np.maximum(share * ample, one_lot), np.ceil)
        capacity = plant.capacity.copy()
        capacity[:, 0] = np.maximum(capacity[:, 0], hours[:, None])
        parts = tuple(
            Fact(Kind.NEW_HOURS, machine=plant.machines[one], numbers={"value": hours[one]})
            for one in np.flatnonzero((capacity > plant.capacity).any(axis=(1, 2)))
        )
        drastic = ((usual > 0) & (hours > usual * (1 + USUAL_OVERTIME))).any()
        effort = Effort.DRASTIC if drastic else Effort.FACTORY
        changed = partial(replace, plant, capacity=capacity)
        if parts:
            yield Trial(Fact(Kind.CHANGE_DATA, parts=parts), "hours", changed, effort)


def _more_overtime(plant: Plant, result: Result) -> Iterator[Trial]:
    """The same share more on each machine that can help, wherever it is not stopped."""
    proof = result.audit
    # Stock that is built ahead for want of hours is a shortage of hours too.
    short = _shortage(plant, result)[plant.route_product] > 0
    short |= blamed(plant, result, Kind.BUILT_AHEAD)
    short &= ~plant.is_supplier[plant.route_machine]
    if plant.setup_rule.shifts == 1 or not short.any():
        return
    # A machine also helps by taking other products off one that is short of hours.
    rivals = plant.route_product[np.isin(plant.route_machine, plant.route_machine[short])]
    machines = plant.route_machine[np.isin(plant.route_product, rivals)]
    usual = np.nan_to_num(_usual_hours(plant), posinf=0.0)
    where = plant.capacity.any(axis=1) & np.isin(np.arange(len(usual)), machines)[:, None]
    if not proof.above_max.any():  # later hours would only lower the cost
        where[:, np.flatnonzero((proof.below_min + proof.missing).any(axis=0))[-1] + 1 :] = False
    for share in OVERTIME_SHARES * bool(where.any()):
        extra = where * rounded(share * usual, np.ceil)[:, None]
        capacity = plant.capacity.copy()
        capacity[:, 1] += extra
        effort = Effort.FACTORY if share <= USUAL_OVERTIME else Effort.DRASTIC
        changed = partial(replace, plant, capacity=capacity)
        yield Trial(partial(_overtime_used, plant, extra), "overtime", changed, effort)


def _overtime_used(plant: Plant, extra: Floats, proof: Result) -> Fact:
    over = proof.audit.highest_load[:, 1] > plant.capacity[:, 1] + 1e-6
    parts = tuple(
        Fact(
            Kind.EXTRA_HOURS,
            machine=plant.machines[machine],
            period=plant.periods[period],
            numbers={"hours": extra[machine, period]},
        )
        for period, machine in np.argwhere(over.T)
    )
    return Fact(Kind.ADD_OVERTIME if parts else Kind.SEARCH_LONGER, parts=parts)


def _wider_limits(plant: Plant, result: Result, lowering: bool) -> Iterator[Trial]:
    """Raises the Max stocks. Safety stock is dearer to give up, so `lowering` it comes second."""
    proof = result.audit
    breach = (proof.above_max + proof.below_min).max()
    can_drop = proof.below_min.any(axis=1, keepdims=True) & (plant.min_stock > 0) & lowering
    lasting = cover_limit(plant)  # a Max cover has a remedy of its own
    if not breach or not (can_drop if lowering else plant.max_stock < lasting).any():
        return

    def widened(extra: float) -> Plant:
        least = np.where(can_drop, np.maximum(plant.min_stock - extra, 0.0), plant.min_stock)
        return replace(
            plant, min_stock=least, max_stock=np.minimum(plant.max_stock + extra, lasting)
        )

    effort = Effort.LESS_COVER if lowering else Effort.FACTORY
    for extra in rounded(breach * 2.0 ** np.arange(-2, 5), np.ceil):
        yield Trial(partial(_limits_used, plant), "stock limit", partial(widened, extra), effort)


def _limits_used(plant: Plant, proof: Result) -> Fact:
    highest, lowest = proof.audit.highest_stock - 1e-6, proof.audit.lowest_stock + 1e-6
    above, below = highest > plant.max_stock, lowest < plant.min_stock
    changes = (
        (Kind.NEW_MAX_STOCK, Kind.NEW_MAX_STOCKS, plant.max_stock, above, np.ceil(highest), np.max),
        (Kind.NEW_MIN_STOCK, Kind.NEW_MIN_STOCKS, plant.min_stock, below, np.floor(lowest), np.min),
    )
    parts = tuple(
        Fact(
            steady if (limit[product] == limit[product, 0]).all() else varying,
            plant.products[product],
            numbers={"value": extreme(values[product, broken[product]])},
        )
        for steady, varying, limit, broken, values, extreme in changes
        for product in np.flatnonzero(broken.any(axis=1))
    )
    return Fact(Kind.CHANGE_DATA if parts else Kind.SEARCH_LONGER, parts=parts)


def _smaller_budget(plant: Plant, result: Result) -> Iterator[Trial]:
    """Down to one full miss, or to the budget that the plan itself covers."""
    now = plant.uncertainty_set.budget
    for budget in BUDGETS:
        changed = replace(plant, budget=budget)
        if changed.uncertainty_set.budget is None or (now is not None and budget >= now):
            continue
        relaxed = is_relaxed(plant, result.options.method)
        proven = not relaxed and audit(changed, result.plan).holds
        remedy = Fact(Kind.SET_BUDGET, numbers={"budget": budget})
        yield Trial(remedy, "budget", partial(replace, changed), Effort.LESS_COVER, proven=proven)
        if proven:
            return


def _narrower_band(plant: Plant, result: Result) -> Iterator[Trial]:
    """Down to the band that the plan itself covers, which needs no search."""
    if not (plant.high > plant.low).any():
        return
    narrowed: Callable[[float], Plant]
    kind, whole, narrowed = Kind.NARROW_BANDS, 1.0, plant.narrowed
    if follows_setting(plant):
        kind, whole, narrowed = Kind.SET_UNCERTAINTY, plant.uncertainty, plant.with_uncertainty
    covered = -1 if result.covered_share is None else whole_points(result.covered_share * whole)
    for points in range(math.ceil(100 * whole - 1e-9) - 1, max(covered, 0) - 1, -1):
        remedy, changed = (
            Fact(kind, numbers={"share": points / 100}),
            partial(narrowed, points / 100),
        )
        effort = Effort.LESS_COVER if points else Effort.DRASTIC
        yield Trial(remedy, "band", changed, effort, proven=points == covered)


def rounded(values: Floats, direction: np.ufunc) -> Floats:
    """To two significant digits, with `np.floor` or `np.ceil`."""
    unit = 10.0 ** (np.floor(np.log10(np.where(values > 0, values, 1.0))) - 1)
    return np.asarray((direction((values / unit).round(9)) * unit).round(12))
