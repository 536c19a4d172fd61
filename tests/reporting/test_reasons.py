import re
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest

from solver_core.domain.options import Options
from solver_core.domain.plan import Lot
from solver_core.domain.proof.rules import Rules
from solver_core.planning import solve
from solver_core.reporting.overview import LotGrid
from solver_core.reporting.wording import Wording
from tests.plants import STAGES, factory_plant, make_plant, random_plant

WORDING = Wording()
MAKERS = (
    random_plant,
    factory_plant,
    partial(random_plant, model="DLSP"),
    partial(factory_plant, using=(*STAGES, "changeovers", "carry-over")),
)
PLANTS = [(make, seed) for make in MAKERS for seed in range(5)]


@cache
def planned(make, seed):
    return LotGrid(solve(make(seed), Options(patience=0, gap=0.05, time_limit=5)))


def one_product(demand, capacity=1e5, **costs):
    plant = make_plant(
        {"A": demand},
        products={"A": {"Holding cost": 1}},
        machines={"M": {"Capacity": capacity}},
        costs={("A", "M"): {"Rate": 1} | costs},
        settings={"Uncertainty": 0},
    )
    return LotGrid(solve(plant, Options(patience=0)))


def test_a_min_lot_is_named_with_what_it_leaves_over():
    grid = one_product([100, 100], **{"Min lot": 30000})
    assert WORDING.raised_lots(grid, WORDING.work_list(grid)) == [
        "A on M in T1: The Min lot of 30,000 adds 29,800 to what is needed by then. "
        "Left over after T2: 29,800."
    ]


def test_an_early_lot_names_the_full_machine_or_the_saved_setup():
    assert WORDING.why(one_product([10, 50], capacity=40), 0) == [
        "At the forecast, oldest stock first: 10 for the demand of T1; 10 built ahead for T2.",
        "It is made early: at high demand, M lacks normal hours in T2.",
    ]
    assert WORDING.why(one_product([10, 50], **{"Setup cost": 500}), 0) == [
        "At the forecast, oldest stock first: 60 for the demand of T1 and T2.",
        "Making it now saves a setup in T2.",
    ]


@pytest.mark.parametrize(("make", "seed"), PLANTS)
def test_the_parts_add_up_and_their_claims_hold(make, seed):
    grid = planned(make, seed)
    plant, played = grid.result.plant, grid.result.audit.scenarios
    covered = np.zeros(plant.low.shape)
    for at, (product, period) in enumerate(zip(grid.product, grid.period, strict=True)):
        purpose = grid.purposes.of(at)
        assert min(purpose.parts) >= 0
        assert sum(purpose.parts) == pytest.approx(grid.quantity[at], abs=1e-4)
        assert purpose.left_over <= max(played.stock[1, product, -1], 0) + 1e-4
        for when, units in purpose.covers.items():
            covered[product, when] += units
        if purpose.forced_by == "min lot":
            assert grid.quantity[at] == pytest.approx(plant.smallest_lot[grid.route[at]])
        if purpose.forced_by == "multiple":
            assert purpose.forced < plant.lot_multiple[product]
        assert all(when > period for when in purpose.no_room + purpose.saves_setup)
        assert not any(grid.lots[product, when] > 1 for when in purpose.saves_setup)
        assert all(plant.bill.is_component[product] for _ in purpose.feeds)
    covered[:, 0] -= (-plant.initial_stock).clip(0)
    assert (covered <= plant.forecast + played.used[1] + 1e-4).all()


def test_following_a_stock_level_gives_the_plans_lots():
    followed = 0
    for grid in (planned(*one) for one in PLANTS):
        plant, rng = grid.result.plant, np.random.default_rng(0)
        demand = rng.uniform(plant.low, plant.high)
        demand = demand.round() if plant.whole_units else demand
        played = Rules(plant, grid.result.plan).play(demand[None])
        for item in WORDING.instructed(grid, range(len(grid.period))):
            found = re.search(
                r"(Bring stock up to|Make enough .*? of) (-?[\d.]*\d)", item.instruction
            )
            if not found:
                continue
            product, period = grid.product[item.number], grid.period[item.number]
            stock = np.append(plant.initial_stock[product], played.stock[0, product])[period]
            stock += (played.made - played.arrived)[0, product, :period].sum()
            if "enough" in found[1]:
                stock += plant.receipts[product, period] - demand[product, period]
            lot = float(found[2]) - stock
            if multiple := plant.lot_multiple[product]:
                lot = np.ceil(lot / multiple - 1e-9) * multiple
            assert lot == pytest.approx(played.made[0, product, period], abs=0.006)
            followed += 1
    assert followed >= 10


def test_machines_share_one_rule_with_the_cheapest_first():
    plant = make_plant(
        {"A": [100]},
        machines={"M": {"Capacity": 90}, "N": {"Capacity": 90}},
        costs={("A", "M"): {"Rate": 1, "Unit cost": 2}, ("A", "N"): {"Rate": 1, "Unit cost": 1}},
        settings={"Uncertainty": 0.2, "Demand known": "start"},
    )
    lots = (
        Lot("A", "M", "normal", "T1", 5, {"T1": 0.3}),
        Lot("A", "N", "normal", "T1", 0, {"T1": 0.7}),
    )
    grid = LotGrid(solve(replace(plant, pinned=lots), Options(patience=0)))
    assert {item.instruction for item in WORDING.work_list(grid)} == {
        "All lots together: Make enough to end T1 with a stock of 5. "
        "Give each its least, then fill in turn: N 56 to 84; M 29 to 41."
    }
