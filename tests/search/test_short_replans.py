"""Replans with very little time, as a replay makes them."""

from dataclasses import replace

import pytest

from solver_core.domain.options import Options
from solver_core.domain.plan import Lot
from solver_core.planning import solve
from solver_core.search.best_effort import reachable_share
from solver_core.search.solve import _new_state
from tests.plants import make_plant

SHORT = Options(method="static", work_limit=0.1, patience=0)


def frozen_at(quantity):
    """A and B sell 10 ± 4 and share 28 hours. The first period's lots are fixed."""
    demand, settings = {"A": [10] * 20, "B": [10] * 20}, {"Uncertainty": 0.4, "Budget": 1}
    products = {name: {"Holding cost": 1} for name in demand}
    plant = make_plant(demand, products, {"M": {"Capacity": 28}}, settings=settings)
    return replace(plant, pinned=tuple(Lot(name, "M", "normal", "T1", quantity) for name in demand))


@pytest.mark.parametrize(("quantity", "share"), [(8, -1), (10, 0), (13, 0.75), (14, 1)])
def test_frozen_periods_limit_the_share_that_any_plan_covers(quantity, share):
    assert reachable_share(_new_state(frozen_at(quantity), SHORT)) == pytest.approx(share)


def test_buffers_are_refilled_evenly_and_as_early_as_the_hours_allow():
    result = solve(frozen_at(8), SHORT)
    assert (result.status, result.impossible) == ("best-effort", True)
    for stock in result.audit.scenarios.stock[1]:
        assert stock == pytest.approx([-2, 2] + [4] * 18)


def test_a_draft_stays_on_the_last_plans_machine():
    machines = {f"M{number}": {"Capacity": 100} for number in range(12)}
    costs = {("A", machine): {"Setup cost": 5} for machine in machines}
    plant = make_plant({"A": [10] * 6}, {"A": {"Holding cost": 1}}, machines, costs)
    start = solve(plant, SHORT).plan
    # Lots that are too small, and no time to resize them by an LP.
    moved = tuple(replace(lot, machine="M7", constant=1.0) for lot in start.lots)
    result = solve(plant, replace(SHORT, work_limit=0.02), start=replace(start, lots=moved))
    assert result.status != "best-effort"
    assert {lot.machine for lot in result.plan.lots} == {"M7"}
