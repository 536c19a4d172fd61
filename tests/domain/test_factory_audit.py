"""The audit of components, lead times, multiples, cover and changeovers, against plain play."""

from dataclasses import replace

import numpy as np
import pytest

from solver_core import InputError, Lot, Plan, audit
from solver_core.domain.plan import Term
from solver_core.domain.proof.rules import Rules
from tests.factory_oracle import assert_audit_covers, play
from tests.plants import STAGES, factory_plant, make_plant


def random_plan(plant, seed):
    """Any lots, in any order, that read any product's demand either way."""
    rng, lots = np.random.default_rng(seed), []
    for route, period in np.argwhere(rng.random(plant.max_lot.shape) < 0.3):
        product, machine, shift = plant.route_names[route]
        reads = [
            Term(name, label, rng.choice([-0.3, 0.5, 1]))
            for name in plant.products[:2]
            for label in plant.periods[: period + 1 - plant.lag]
            if rng.random() < (0.3 if name == product or seed % 2 else 0)
        ]
        own = {term.period: term.coefficient for term in reads if term.product == product}
        terms = tuple(term for term in reads if term.product != product)
        size, place = float(rng.integers(20, 50)), int(rng.integers(1, 10**6))
        lots.append(Lot(product, machine, shift, plant.periods[period], size, own, terms, place))
    return Plan(tuple(lots))


@pytest.mark.parametrize("budget", [None, 1.5])
@pytest.mark.parametrize("seed", range(16))
def test_nothing_that_can_happen_lies_outside_the_audit(seed, budget):
    using = (*STAGES, "changeovers", *["carry-over"] * (seed % 3 > 0))
    plant = factory_plant(seed, using, periods=3, settings={"Budget": budget})
    plan = random_plan(plant, seed)
    proof = audit(plant, plan)
    assert_audit_covers(plant, plan, proof, most=100)
    for demand, stock, cost in zip(
        plant.uncertainty_set.scenarios, proof.scenarios.stock, proof.scenarios.cost, strict=True
    ):
        played = play(plant, plan, demand)
        assert stock == pytest.approx(played.stock)
        assert cost.sum() == pytest.approx(played.cost)


@pytest.mark.parametrize("budget", [None, 1])
@pytest.mark.parametrize("seed", range(8))
def test_it_is_exact_without_multiples(seed, budget):
    using = ("components", "lead times", "receipts")
    plant = factory_plant(seed, using, products=3, periods=3, settings={"Budget": budget})
    plant = replace(plant, initial_stock=plant.initial_stock + 900)
    plan = random_plan(plant, seed)
    proof = audit(plant, plan)
    played = assert_audit_covers(plant, plan, proof, most=512)
    assert proof.worst_cost == pytest.approx(max(one.cost for one in played))
    assert proof.lowest_stock == pytest.approx(np.min([one.stock for one in played], axis=0))
    assert proof.highest_stock == pytest.approx(np.max([one.stock for one in played], axis=0))


def two_stages(parent=None, part=None, sold=(0, 0, 0), **more):
    """A sells 8 to 12 a period, and takes two of B."""
    demand, products = {"A": [10, 10, 10], "B": sold}, {"A": parent or {}, "B": part or {}}
    return make_plant(
        demand, products, settings={"Uncertainty": 0.2}, components=[("A", "B", 2)], **more
    )


def lot(product, period, constant, own=None, terms=()):
    return Lot(product, "M", "normal", period, constant, own or {}, terms)


FOLLOWING = tuple(lot("A", period, 0, {period: 1}) for period in ("T1", "T2", "T3"))


def supply(share=2.0):
    return tuple(
        lot("B", one.period, 0, terms=(Term("A", one.period, share),)) for one in FOLLOWING
    )


def test_a_component_that_follows_its_parent_needs_no_stock():
    proof = audit(two_stages(), Plan(FOLLOWING + supply()))
    assert proof.holds
    assert not proof.highest_stock.any()


@pytest.mark.parametrize(
    ("plant", "lots", "missing"),
    [
        (two_stages(), supply(1.9), [1.2, 2.4, 3.6]),
        (two_stages(part={"Lead time": 1}), supply(), [24, 24, 24]),
        (two_stages(part={"Backlog cost": 1}), supply()[1:], [24, 24, 24]),
        (two_stages(part={"Lost sale cost": 1}), supply()[:2], [0, 0, 24]),
        (two_stages({"Lot multiple": 4}), supply(), [8, 8, 8]),
    ],
    ids=["too little", "too late", "owed", "lost", "rounded up"],
)
def test_a_component_is_never_used_before_it_is_there(plant, lots, missing):
    proof = audit(plant, Plan(FOLLOWING + lots))
    assert not proof.holds
    assert proof.missing[1] == pytest.approx(missing)


def test_a_components_own_demand_may_wait_but_is_served_before_later_lots():
    plant = two_stages(part={"Backlog cost": 1}, sold=(0, 10, 0))
    assert audit(plant, Plan(FOLLOWING + supply())).missing[1] == pytest.approx([0, 0, 12])
    last = lot("B", "T3", 0, {"T2": 1}, (Term("A", "T3", 2),))
    assert audit(plant, Plan((*FOLLOWING, *supply()[:2], last))).holds


def test_a_term_may_not_read_the_future_or_an_unknown_product():
    early = lot("B", "T1", 0, terms=(Term("A", "T2", 1),))
    assert "not yet known" in audit(two_stages(), Plan((early,))).faults[0]
    with pytest.raises(InputError, match="the product 'Z'"):
        audit(two_stages(), Plan((lot("B", "T1", 0, terms=(Term("Z", "T1", 1),)),)))


def test_multiples_round_the_running_total():
    plant = two_stages({"Lot multiple": 8})
    made = Rules(plant, Plan(FOLLOWING)).quantities(np.array([[[9, 8, 12], [0, 0, 0]]]))
    assert made.tolist() == [[16, 8, 8]]


def test_fixed_multiples_need_no_reserve():
    plant = two_stages({"Lot multiple": 12, "Max stock": 12})
    lots = [
        lot(name, one.period, size) for one in FOLLOWING for name, size in (("A", 12), ("B", 24))
    ]
    assert audit(plant, Plan(tuple(lots))).holds


def test_a_components_max_cover_counts_what_lots_use():
    plant = two_stages(part={"Max cover": 1})
    needs = lot("A", "T1", 12), lot("B", "T1", 72)
    assert audit(plant, Plan((*needs, lot("A", "T2", 24)))).holds
    proof = audit(plant, Plan((*needs, lot("A", "T2", 12), lot("A", "T3", 12))))
    assert proof.above_max[1].tolist() == [24, 0, 0]


def test_cover_follows_the_band_and_the_last_period_repeats():
    plant = make_plant(
        {"A": [10, 20, 40]},
        {"A": {"Min cover": 0.5, "Max cover": 2, "Max stock": 70}},
        settings={"Uncertainty": 0.25},
    )
    assert plant.min_stock.tolist() == [[10, 20, 20]]
    assert plant.max_stock.tolist() == [[45, 60, 60]]
    assert plant.window(0, 1).max_stock.tolist() == [[45]]
    assert plant.with_uncertainty(0.5).max_stock.tolist() == [[30, 40, 40]]
    assert plant.with_uncertainty(0).max_stock.tolist() == [[60, 70, 70]]
    assert replace(plant, max_cover=np.array([np.inf])).max_stock.tolist() == [[70, 70, 70]]


def test_the_order_decides_the_changeovers():
    plant = make_plant(
        {"A": [0], "B": [0], "C": [0]},
        {"B": {"Family": "F"}, "C": {"Family": "F"}},
        {"M": {"Capacity": 10, "Initial product": "A"}},
        {(name, "M"): {"Setup cost": 50, "Setup time": 6} for name in "ABC"},
        {"Setup carry-over": "yes"},
        changeovers=[(None, "F", "F", 1, 5), (None, "C", "B", 2, 7), (None, "A", None, 3, 20)],
    )

    def run(order):
        lots = [replace(lot(name, "T1", 1), position=order.index(name) + 1) for name in "ABC"]
        proof = audit(plant, Plan(tuple(lots)))
        return proof.worst_cost, proof.highest_load.max(), proof.holds

    assert run("ABC") == (25, 7, True)
    assert run("ACB") == (27, 8, True)
    assert run("BAC") == (90, 15, False)
