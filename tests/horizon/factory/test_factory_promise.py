"""On whole factories too, a plan that is followed keeps its limits and its guaranteed total."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from solver_core.domain.plan import Lot, Plan
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from tests import factory_oracle
from tests.plants import STAGES, factory_tables
from tests.projects import FAST, by_product, demand_in_band, planned

ORDERED = (*STAGES, "changeovers", "carry-over")
AIMS = [("CLSP", "adaptive"), ("CLSP", "static"), ("DLSP", "static")]
CASES = {
    "stages": (STAGES, {}),
    "frozen": (STAGES, {"Frozen periods": 2}),
    "lookahead": (STAGES, {"Lookahead": 3}),
    "whole units": (STAGES, {"Whole units": "yes"}),
    "changeovers": (("changeovers", "multiples"), {}),
    "everything": (ORDERED, {"Frozen periods": 1}),
}
QUICK = replace(FAST, gap=0.05, work_limit=0.1)


def guaranteed_project(model, method, case, seed):
    using, settings = CASES[case]
    tables = (
        factory_tables(one, using, model, settings=settings) for one in range(seed, seed + 30)
    )
    projects = (planned(one, replace(QUICK, method=method)) for one in tables)
    return next(one for one in projects if one.result.guaranteed_cost is not None)


def follow(project, rng, stop, pins):
    """Takes the project to its end, and compares its books with an independent player's."""
    plant = project.plant()
    demand = demand_in_band(plant, rng)
    if pins and project.result.plan.lots:
        lot = project.result.plan.lots[rng.integers(len(project.result.plan.lots))]
        if lot.is_rule or not plant.lot_multiple.any():
            project = project.pinning(lot).replanned(stop)
    for period in range(len(plant.periods)):
        before, last = project.result, period + 1 == len(plant.periods)
        orders = {} if last or rng.random() < 0.6 else by_product(plant, demand, period + 1)
        project = close_period(project, Actuals(by_product(plant, demand, period), {}, orders))
        promised = before.guaranteed_cost
        assert promised is None or not project.closed[-1].booking.column("breach").any()
        if project.result and promised is not None:
            assert project.result.guaranteed_cost <= promised + 1e-6
        if not last:
            in_sight = project.plant().visible().periods[-1] == before.plant.periods[-1]
            project = project.replanned(stop if in_sight else None)
            if in_sight and promised is not None:
                assert project.result.guaranteed_cost <= promised + 1e-6
    assert promised is None or project.cost_so_far <= promised + 1e-6
    made = [
        Lot(*lot[:3], closed.period, lot.quantity, position=lot.position)
        for closed in project.closed
        for lot in closed.booking.lots
    ]
    played = factory_oracle.play(plant, Plan(tuple(made)), demand)
    booked = np.column_stack([one.booking.column("closing_stock") for one in project.closed])
    assert booked == pytest.approx(played.stock, abs=1e-6)
    assert project.cost_so_far == pytest.approx(played.cost)
    assert not played.broken or plant.lookahead


@pytest.mark.parametrize("stopped", [False, True], ids=["searching", "stopped at once"])
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("model", "method"), AIMS)
def test_the_guarantee_never_rises_and_no_limit_breaks(model, method, case, stopped):
    seed, stop = 100 * list(CASES).index(case) + 50 * stopped, Event()
    if stopped:
        stop.set()
    project = guaranteed_project(model, method, case, seed)
    follow(project, np.random.default_rng(seed), stop, pins=not stopped)
