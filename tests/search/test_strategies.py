"""Each strategy alone: its bound never passes the optimum, and its plans hold."""

import math
import time
from dataclasses import replace

import numpy as np
import pytest

from solver_core.domain.options import Options
from solver_core.models.goal import Goal
from solver_core.models.pools import Pools
from solver_core.models.room import Room
from solver_core.models.timer import Timer
from solver_core.search.by_product import bound_by_product
from solver_core.search.candidate import OBJECTIVE
from solver_core.search.construct import complete, negotiate
from solver_core.search.floors import hindsight_floor, lacks_capacity
from solver_core.search.improve import Improver
from solver_core.search.paths import Paths
from solver_core.search.prices import raise_prices
from solver_core.search.record import Record
from solver_core.search.runs import Runs
from solver_core.search.solve import solve
from tests.oracles import brute_force
from tests.plants import make_plant, random_plant

EXACT = Options(gap=0, patience=0)
SCENARIOS, STATIC = Goal(adaptive=True, worst_case=False), Goal(adaptive=False, worst_case=True)


@pytest.fixture
def timer():
    return Timer(time.monotonic() + 60)


def priced(planner, capacity):
    return list(raise_prices(planner.best_of_all, capacity, 0 * capacity, 0.01, 1e-4))[-1]


def optimum(plant, **options):
    result = solve(plant, replace(EXACT, **options))
    return math.inf if result.status == "best-effort" else result.objective


@pytest.mark.parametrize("seed", range(10))
def test_bounds_by_product_hold_at_any_prices(seed, timer):
    plant = random_plant(seed, products=3)
    best = optimum(plant)
    assert hindsight_floor(plant, SCENARIOS) <= best + 1e-6
    assert best == math.inf or not lacks_capacity(plant)
    for scale in (0, 1):
        record = Record(plant, SCENARIOS, EXACT)
        bound_by_product(
            record,
            Pools(plant, record.room),
            scale * np.random.default_rng(seed).random(plant.capacity.shape),
            timer,
        )
        assert record.bound <= best + 1e-6
        assert scale or record.bound > 0.3 * best or best == math.inf


@pytest.mark.parametrize("seed", range(20))
def test_the_dlsp_program_bounds_the_optimum(seed, timer):
    plant = random_plant(seed, model="DLSP", machines=3, periods=6)
    best, room = optimum(plant), Room.of(plant)
    _, bound = priced(Runs(plant, room), room.capacity)
    assert bound <= best + 1e-6
    assert bound >= 0.8 * best or best == math.inf


@pytest.mark.parametrize("seed", range(8))
def test_pooled_machines_bound_the_optimum(seed, timer):
    plant = random_plant(seed, products=3)
    twin = np.arange(len(plant.rate)) - 2 * plant.route_machine
    names = "rate", "setup_time", "min_lot", "unit_cost", "setup_cost"
    plant = replace(plant, **{name: getattr(plant, name)[twin] for name in names})
    record = Record(plant, SCENARIOS, EXACT)
    pools = Pools(plant, record.room)
    assert pools.machines == [[0, 1]]
    bound_by_product(record, pools, np.zeros(plant.capacity.shape), timer)
    best = optimum(plant)
    assert 0.6 * best <= record.bound <= best + 1e-6


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("goal", [SCENARIOS, STATIC])
def test_construction_and_improvement_reach_a_good_plan(seed, goal, timer):
    plant = random_plant(seed, products=3, periods=6)
    best = optimum(plant, method="adaptive" if goal.adaptive else "static")
    record = Record(plant, goal, EXACT)
    paths = Paths(plant, goal, record.room)
    negotiate(record, paths, priced(paths, plant.capacity)[0], timer, rounds=5)
    complete(record, timer)
    Improver(record).run(timer, patience=6)
    assert brute_force(plant, record.best.plan())[3] == record.holds == (best < math.inf)
    assert not record.holds or best - 1e-6 <= record.best.total(OBJECTIVE) <= 1.03 * best


def test_counted_machines_are_named_without_extra_changeovers():
    machines = {"M": {"Initial product": "B"}, "N": {}, "O": {"Initial product": "A"}}
    costs = {(product, machine): {"Rate": 1} for product in "AB" for machine in machines}
    plant = make_plant({"A": [0] * 3, "B": [0] * 3}, None, machines, costs, {"Model": "DLSP"})
    counts = np.zeros((6, 3), dtype=int)
    counts[0], counts[3] = [2, 1, 0], [1, 2, 3]
    named = Pools(plant, Room.of(plant)).assign(counts)
    assert named.reshape(2, 3, 3).sum(axis=1).tolist() == [[2, 1, 0], [1, 2, 3]]
    assert (np.diff(named, prepend=plant.running[:, None] * 1) > 0).sum() == 3
