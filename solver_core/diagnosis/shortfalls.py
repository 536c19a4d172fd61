"""Says where a plan can break a stock limit, and why, in the planner's terms. It never solves."""

import numpy as np

from solver_core.diagnosis.causes import Causes
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit
from solver_core.domain.result import Result, Shortfall


def shortfalls(plant: Plant, plan: Plan, audit: Audit) -> tuple[Shortfall, ...]:
    """Every stock limit that some demand in the band breaks, the earliest period first."""
    causes = Causes(plant, plan, audit)
    found = []
    broken = audit.below_min + audit.above_max + audit.missing
    for period, product in np.argwhere(broken.T).tolist():
        names, cell = (plant.products[product], plant.periods[period]), (product, period)
        if missing := float(audit.missing[cell]):
            found.append(Shortfall(*names, missing, causes.of_missing(*cell), "component"))
        # What lots have drawn without its being there is no demand, in later periods either.
        drawn = audit.missing[product, : period + 1].any() and not plant.high[product].any()
        if audit.below_min[cell] > missing + plant.stock_tolerance[product, 0] * bool(missing):
            unmet = 0.0 if drawn else float(audit.unmet[cell])
            units = unmet or float(audit.below_min[cell])
            reason = causes.of_shortage(product, period, float(audit.below_min[cell]))
            found.append(Shortfall(*names, units, reason, "demand" if unmet else "min stock"))
        if excess := float(audit.above_max[product, period]):
            found.append(Shortfall(*names, excess, causes.of_excess(product, period), "max stock"))
    return tuple(found)


def owed_at_end(result: Result) -> tuple[Fact, ...]:
    """For each product that may be late and can end in debt: the units, and why. Most first."""
    plant, audit, last = result.plant, result.audit, len(result.plant.periods) - 1
    owed = -np.stack([audit.scenarios.stock[1, :, last], audit.lowest_stock[:, last]])
    may_be_late = np.isinf(plant.min_stock[:, last])
    usual, most = np.where(may_be_late & (owed > plant.stock_tolerance[:, 0]), owed, 0.0)
    if not most.any():
        return ()
    causes, facts = Causes(plant, result.plan, audit), []
    settled_ahead = plant.lag or result.options.method != "adaptive"
    for product in np.lexsort((-most, -usual))[: np.count_nonzero(most)].tolist():
        cause = causes.of_shortage(product, last, most[product])
        if cause.kind == Kind.ROOM_UNUSED:
            unforeseen = settled_ahead and not usual[product]
            cause = Fact(Kind.NOT_COVERED_AHEAD if unforeseen else Kind.OWING_COSTS_LESS)
        names = plant.products[product], "", plant.periods[last]
        numbers = {"forecast": usual[product], "high": most[product]}
        facts.append(Fact(Kind.OWED_AT_END, *names, numbers=numbers, parts=(cause,)))
    return tuple(facts)


def lost_sales(result: Result) -> tuple[Fact, ...]:
    """For each product that can lose sales: the units, from when, and why. Most first."""
    plant, audit = result.plant, result.audit
    most, usual = audit.most_lost[:, -1], audit.scenarios.lost[1].sum(axis=1)
    usual = np.where(usual > plant.stock_tolerance[:, 0], usual, 0.0)
    if not most.any():
        return ()
    causes, facts = Causes(plant, result.plan, audit), []
    for product in np.lexsort((-most, -usual))[: np.count_nonzero(most)].tolist():
        steps = np.diff(audit.most_lost[product], prepend=0.0)
        worst = int(steps.argmax())
        cause = causes.of_shortage(product, worst, steps[worst])
        if result.options.method == "forecast" and not usual[product]:
            cause = Fact(Kind.FORECAST_ALONE)
        elif cause.kind == Kind.ROOM_UNUSED and plant.may_lose[product]:
            cause = Fact(Kind.LOSING_COSTS_LESS)
        names = plant.products[product], "", plant.periods[steps.nonzero()[0][0]]
        numbers = {"forecast": usual[product], "high": most[product]}
        facts.append(Fact(Kind.SALES_LOST, *names, numbers=numbers, parts=(cause,)))
    return tuple(facts)
