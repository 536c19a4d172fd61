"""The share of the band that a plan covers, and what it leaves owed."""

from dataclasses import replace
from threading import Event

import pytest

from solver_core.cli.plan_report import plan_report
from solver_core.diagnosis.findings import diagnosed
from solver_core.diagnosis.remedies import remedies
from solver_core.domain.facts import Kind
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.proof.audit import audit
from solver_core.files.project.project_file import load_project, save_project
from solver_core.planning import solve
from solver_core.reporting.wording import Wording
from tests.plants import make_plant, make_tables, random_plant
from tests.projects import FAST, planned

STATIC = replace(FAST, method="static")
WIDE = {"Uncertainty": 0.9}


def press(hours, settings=WIDE, **sheets):
    return make_tables({"A": [100]}, None, {"M": {"Capacity": hours}}, None, settings, **sheets)


def fixed(plant, *quantities):
    """The diagnosis of these lots, whatever the search would choose."""
    lots = (Lot("A", "M", "normal", *pair) for pair in zip(plant.periods, quantities, strict=False))
    plan, result = Plan(tuple(lots)), solve(plant, STATIC)
    return diagnosed(replace(result, plan=plan, audit=audit(plant, plan), facts=()))


@pytest.mark.parametrize(
    ("tables", "share", "sentence"),
    [
        (press(148), 48 / 90, "holds up to ±48%, not the ±90% asked for."),
        (press(130, high={"A": [150]}), 0.6, "within 60% of the way from the forecast"),
        (press(100), 0, "holds at the forecast"),
        (press(99), None, "breaks a limit even at the forecast"),
        (press(190), 1, "cheapest plan"),
    ],
)
def test_the_status_says_how_much_of_the_band_is_covered(tables, share, sentence):
    result = planned(tables, STATIC).result
    assert result.covered_share == pytest.approx(share, abs=1e-6)
    assert plan_report(result).data["covered_share"] == result.covered_share
    assert sentence in Wording().status(result).sentence


@pytest.mark.parametrize("whole", ["no", "yes"])
def test_the_share_is_proven_and_a_little_more_is_not(whole):
    checked = 0
    for seed in range(6):
        plant = random_plant(seed, settings={"Whole units": whole, "Uncertainty": 0.1})
        result, wide = solve(plant, STATIC), plant.with_uncertainty(0.9)
        result = diagnosed(replace(result, plant=wide, audit=audit(wide, result.plan)))
        if result.covered_share not in (None, 1):
            checked += 1
            assert audit(wide.narrowed(result.covered_share), result.plan).holds
            assert not audit(wide.narrowed(result.covered_share + 1e-3), result.plan).holds
    assert checked >= 3


def test_a_method_that_proves_nothing_claims_no_share():
    plant = make_plant({"A": [5, 5]}, costs={("A", "M"): {"Rate": 10}}, settings={"Model": "DLSP"})
    assert solve(plant, replace(FAST, method="adaptive")).covered_share is None


def test_the_covered_band_is_a_remedy_that_needs_no_search():
    stop = Event()
    stop.set()
    (remedy,) = remedies(planned(press(148), STATIC).result, stop=stop)
    assert str(remedy) == "Narrow the band: set Uncertainty to ±48%."


def test_a_saved_project_keeps_its_share_its_causes_and_its_debts(tmp_path):
    costs = {("A", "M"): {}, ("B", "M"): {"Min lot": 500}}
    tables = make_tables({"A": [80], "B": [7]}, {"B": {"Backlog cost": 1}}, None, costs, WIDE)
    project = planned(tables, STATIC)
    save_project(tmp_path / "plant.lotwise", project)
    before, after = project.result, load_project(tmp_path / "plant.lotwise")[0].result
    assert after.covered_share == pytest.approx(20 / 72)
    assert after.shortfalls == before.shortfalls != ()
    assert after.owed_at_end == before.owed_at_end != ()


def test_what_stays_owed_is_said_with_its_cause():
    costs = {("A", "M"): {"Min lot": 150}}
    tables = make_tables({"A": [20, 30]}, {"A": {"Backlog cost": 4}}, None, costs, WIDE)
    result = planned(tables).result
    reason = (
        "The Min lot of A, 150 units, takes 150 hours on M, setup included, but a period has "
        "only 100."
    )
    owed = "Still owed of A after T2: 50 at the forecast and up to 95 at high demand."
    assert f"{owed} {reason}" in result.notes
    assert plan_report(result).data["owed_at_end"] == [
        {"product": "A", "forecast": 50, "high": 95, "reason": reason}
    ]


@pytest.mark.parametrize(
    ("demand", "lots", "cause"),
    [
        ([150, 150], (100, 100), Kind.HOURS_MISSING),
        ([50, 50], (50,), Kind.OWING_COSTS_LESS),
        ([50, 50], (50, 50), Kind.NOT_COVERED_AHEAD),
        ([50, 50], (10, 100), None),
    ],
)
def test_each_way_to_end_in_debt_has_its_own_cause(demand, lots, cause):
    plant = make_plant({"A": demand}, {"A": {"Backlog cost": 4}}, settings={"Uncertainty": 0.1})
    causes = [fact.parts[0].kind for fact in fixed(plant, *lots).owed_at_end]
    assert causes == ([cause] if cause else [])


def test_many_debts_are_counted_after_the_largest():
    demand = {f"P{units}": [units] for units in range(1, 9)}
    late = {name: {"Backlog cost": 1} for name in demand}
    result = solve(make_plant(demand, late, {"M": {"Capacity": 0}}), FAST)
    notes = Wording().notes(result)
    assert len(result.owed_at_end) == 8
    assert notes[0].startswith("Still owed of P8 after T1: 8 units.")
    assert notes[5:] == ["Demand can also stay owed for 3 more products."]
