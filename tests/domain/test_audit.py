from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.domain.plan import Lot, Plan
from solver_core.domain.problems import InputError
from solver_core.domain.proof.audit import audit
from solver_core.domain.proof.rules import Rules
from tests.oracles import brute_force
from tests.plants import make_plant, random_plant


def random_plan(plant, seed):
    rng = np.random.default_rng(seed)
    lots = []
    for route, period in np.argwhere(rng.random(plant.max_lot.shape) < 0.3):
        seen = plant.periods[: period + 1 - plant.lag]
        shares = {at: rng.uniform(-0.5, 1.2) for at in seen if rng.random() < 0.5}
        lots.append(
            Lot(*plant.route_names[route], plant.periods[period], rng.uniform(0, 25), shares)
        )
    return Plan(tuple(lots))


def audited_against_every_corner(plant, plan):
    proof = audit(plant, plan)
    worst, lowest, highest, holds = brute_force(plant, plan)
    assert proof.lowest_stock == pytest.approx(lowest)
    assert proof.highest_stock == pytest.approx(highest)
    assert proof.holds == holds
    assert proof.worst_cost >= worst - 1e-7
    if not proof.unmet.any():
        assert proof.worst_cost == pytest.approx(worst)
    return proof


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.integers(0, 10**6))
def test_the_closed_form_agrees_with_every_corner(seed):
    plant = random_plant(seed, periods=5)
    audited_against_every_corner(plant, random_plan(plant, seed))


def test_a_long_horizon_with_backlog_gets_an_upper_bound():
    plant = make_plant(
        {"A": [10] * 13},
        {"A": {"Holding cost": 1, "Backlog cost": 1.5}},
        settings={"Uncertainty": 0.5},
    )
    plan = Plan(
        tuple(
            Lot("A", "M", "normal", at, 7 if index < 6 else 16)
            for index, at in enumerate(plant.periods)
        )
    )
    worst = brute_force(plant, plan)[0]
    assert worst <= audit(plant, plan).worst_cost <= 1.5 * worst


def sound(**settings):
    plant = make_plant(
        {"A": [10, 10]},
        {"A": {"Max stock": 20, "Holding cost": 1}},
        {"M": {"Capacity": 14}},
        {("A", "M"): {"Setup time": 1, "Min lot": 5, "Max lot": 12.5, "Setup cost": 7}},
        {"Uncertainty": 0.2, **settings},
    )
    return plant, [Lot("A", "M", "normal", at, 0.0, {at: 1.0}) for at in plant.periods]


def test_a_sound_plan_holds():
    plant, lots = sound()
    proof = audit(plant, Plan(tuple(lots)))
    assert (proof.holds, proof.worst_cost, proof.safe_periods) == (True, 14, 2)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"constant": 0.6}, "can exceed its maximum"),
        ({"constant": 1.1}, "can exceed its normal capacity"),
        ({"constant": -3.1}, "can fall below its minimum"),
        ({"constant": float("nan")}, "is not a number"),
        ({"coefficients": {"T2": 1.0}}, "not yet known"),
        ({"period": "T2"}, "planned twice"),
        ({"shift": "overtime"}, "can exceed its overtime capacity"),
    ],
)
def test_a_broken_lot_is_caught(change, fault):
    plant, lots = sound()
    proof = audit(plant, Plan((replace(lots[0], **change), lots[1])))
    assert not proof.holds
    assert fault in " ".join(proof.faults)


def test_settings_and_pins_are_enforced():
    plant, lots = sound(**{"Demand known": "end"})
    assert "not yet known" in audit(plant, Plan(tuple(lots))).faults[0]
    plant, lots = sound(**{"Whole units": "yes"})
    assert "whole units" in audit(plant, Plan((replace(lots[0], constant=0.25), lots[1]))).faults[0]
    pinned = replace(plant, pinned=(Lot("A", "M", "normal", "T1", 12.0),))
    assert "pinned" in audit(pinned, Plan(tuple(lots))).faults[0]


def test_a_thousandth_of_a_unit_short_is_caught():
    plant, lots = sound()
    proof = audit(plant, Plan((lots[0], replace(lots[1], constant=-0.001))))
    assert (proof.holds, proof.safe_periods) == (False, 1)
    assert proof.unmet[0] == pytest.approx([0, 0.001])


def test_a_dlsp_machine_makes_one_whole_lot_and_loses_its_setup_when_idle():
    costs = {(name, "M"): {"Rate": 10, "Setup cost": 5} for name in "AB"}
    plant = make_plant(
        {"A": [0] * 4, "B": [0] * 4},
        None,
        {"M": {"Initial product": "A"}},
        costs,
        {"Model": "DLSP"},
    )
    lots = tuple(Lot("A", "M", "normal", at, 10.0) for at in ("T1", "T2", "T4"))
    assert audit(plant, Plan(lots)).worst_cost == 5
    assert "whole period" in audit(plant, Plan((replace(lots[0], constant=9.0),))).faults[0]
    assert "capacity" in audit(plant, Plan((*lots, replace(lots[0], product="B")))).faults[0]


def test_rules_read_demand_clipped_to_the_band():
    plant, lots = sound()
    outcome = Rules(plant, Plan(tuple(lots))).play(np.array([[[15.0, 8.0]]]))
    assert outcome.quantity.tolist() == [[12, 8]]
    assert outcome.shortage.tolist() == [[[3, 3]]]


def test_a_lot_that_the_data_lacks_is_named():
    plant, lots = sound()
    with pytest.raises(InputError, match="A on Other"):
        audit(plant, Plan((replace(lots[0], machine="Other"),)))
