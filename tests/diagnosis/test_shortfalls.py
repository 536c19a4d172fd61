from dataclasses import replace
from threading import Event

import pytest

from solver_core.diagnosis.remedies import remedies
from solver_core.domain.facts import Kind
from solver_core.domain.plan import Lot
from solver_core.planning import solve
from tests.plants import make_plant
from tests.projects import FAST

STATIC = replace(FAST, method="static")


def overloaded(**machine):
    """M can make 2 × (10 − 1) = 18 in a period, and T2 needs 50 in all."""
    return make_plant(
        {"A": [10, 40, 0]},
        machines={"M": {"Capacity": 10} | machine},
        costs={("A", "M"): {"Rate": 2, "Setup time": 1}},
    )


def cramped(uncertainty=0.5, most=25, known="start"):
    settings = {"Uncertainty": uncertainty, "Demand known": known}
    return make_plant({"A": [20, 20]}, {"A": {"Max stock": most}}, settings=settings)


def test_missing_capacity_is_given_in_hours():
    result = solve(overloaded(), FAST)
    (shortfall,) = result.shortfalls
    assert (shortfall.product, shortfall.period, shortfall.limit) == ("A", "T2", "demand")
    assert shortfall.quantity == pytest.approx(14)
    assert shortfall.reason == "M is full up to T2: 7 hours are missing."
    assert result.audit.safe_periods == 1


def test_a_schedule_counts_whole_periods():
    plant = make_plant({"A": [25]}, costs={("A", "M"): {"Rate": 10}}, settings={"Model": "DLSP"})
    assert "2 periods' runs are missing" in solve(plant, FAST).shortfalls[0].reason


@pytest.mark.parametrize(
    ("plant", "options", "limit", "reason"),
    [
        (cramped(), STATIC, "demand", "fixed lots the stock can vary by 40"),
        (cramped(most=15, known="end"), FAST, "demand", "only at the end and can vary by 20"),
        (
            make_plant({"A": [5]}, {"A": {"Initial stock": 30, "Max stock": 10}}),
            FAST,
            "max stock",
            "opening stock of 30",
        ),
        (
            make_plant({"A": [5]}, {"A": {"Max stock": 10}}, costs={("A", "M"): {"Min lot": 40}}),
            FAST,
            "max stock",
            "Min lot is 40",
        ),
        (
            make_plant({"A": [0, 150]}, {"A": {"Max stock": 10}}),
            FAST,
            "max stock",
            "built ahead",
        ),
        (make_plant({"A": [9]}, costs={("A", "M"): {"Max lot": 4}}), FAST, "demand", "Max lot"),
        (make_plant({"A": [90]}, {"A": {"Min stock": 20}}), FAST, "min stock", "10 hours"),
        (
            replace(make_plant({"A": [9]}), pinned=(Lot("A", "M", "normal", "T1", 4.0),)),
            FAST,
            "demand",
            "pinned lot of A cannot grow",
        ),
    ],
)
def test_the_reason_names_the_cause(plant, options, limit, reason):
    shortfall = solve(plant, options).shortfalls[0]
    assert shortfall.limit == limit
    assert reason in shortfall.reason


def test_the_overtime_asked_for_is_enough_and_not_wasteful():
    (remedy,) = remedies(solve(overloaded(), FAST))
    hours = float(str(remedy).split()[1])
    assert remedy.kind == Kind.ADD_OVERTIME
    assert 4.5 <= hours <= 9
    assert solve(overloaded(**{"Overtime capacity": hours}), FAST).guaranteed_cost is not None


def test_each_remedy_for_close_stock_limits_is_offered():
    found = {remedy.kind: str(remedy) for remedy in remedies(solve(cramped(), STATIC))}
    assert set(found) == {
        Kind.USE_ADAPTIVE,
        Kind.CHANGE_DATA,
        Kind.SET_UNCERTAINTY,
        Kind.SET_BUDGET,
    }
    assert found[Kind.SET_UNCERTAINTY] == "Narrow the band: set Uncertainty to ±31%."
    assert solve(cramped(0.32), STATIC).guaranteed_cost is None
    most = float(found[Kind.CHANGE_DATA].removeprefix("Raise the Max stock of A to ").rstrip("."))
    assert solve(cramped(most=most), STATIC).guaranteed_cost is not None


def test_overtime_is_asked_for_only_up_to_the_last_shortage():
    plant = make_plant(
        {"A": [110, 50, 50], "B": [0, 80, 80]},
        {"B": {"Backlog cost": 5}},
    )
    assert str(remedies(solve(plant, FAST))[0]).endswith("of overtime on M in T1.")


def test_safety_stock_is_given_up_only_if_more_room_would_not_do():
    def limit_remedy(capacity):
        stock = {"Initial stock": 20, "Min stock": 20, "Max stock": 50, "Holding cost": 1}
        machines, settings = {"M": {"Capacity": capacity}}, {"Uncertainty": 0.2}
        plant = make_plant({"A": [50] * 3}, {"A": stock}, machines, settings=settings)
        found = remedies(solve(plant, STATIC))
        return [str(remedy) for remedy in found if remedy.kind == Kind.CHANGE_DATA]

    assert limit_remedy(100) == ["Raise the Max stock of A to 80."]
    (text,) = limit_remedy(55)
    assert "lower the Min stock of A" in text


def test_a_band_stated_cell_by_cell_is_narrowed_in_proportion():
    plant = make_plant({"A": [80]}, high={"A": [130]})
    assert "Narrow every band to 40% of" in str(remedies(solve(plant, FAST))[0])


def test_a_stopped_search_offers_nothing_unproven():
    stop = Event()
    stop.set()
    assert remedies(solve(overloaded(), FAST), stop=stop) == ()


def test_overtime_out_of_proportion_comes_last_or_not_at_all():
    def kinds(high):
        plant = make_plant({"A": [90]}, high={"A": [high]})
        return [remedy.kind for remedy in remedies(solve(plant, FAST))]

    assert kinds(120) == [Kind.ADD_OVERTIME, Kind.NARROW_BANDS]
    assert kinds(180) == [Kind.NARROW_BANDS, Kind.ADD_OVERTIME]
    assert kinds(500) == [Kind.NARROW_BANDS]


def test_overtime_is_spread_by_size_over_the_machines_that_run():
    machines = {"Big": {"Capacity": 100}, "Small": {"Capacity": 20}, "Down": {"Capacity": 0}}
    plant = make_plant({"A": [144]}, machines=machines)
    overtime = remedies(solve(plant, FAST))[0]
    hours = {part.machine: part.numbers["hours"] for part in overtime.parts}
    assert hours == {"Big": 20, "Small": 4}
    assert str(overtime) == (
        "Allow 20 more usable hours of overtime on Big, "
        "and 4 more usable hours of overtime on Small in T1."
    )


def test_a_machine_that_can_take_over_another_product_shares_the_overtime():
    machines = {"M": {"Capacity": 100}, "N": {"Capacity": 100}}
    costs = {("A", "M"): {}, ("B", "M"): {"Rate": 2}, ("B", "N"): {"Rate": 2}}
    plant = make_plant({"A": [100], "B": [240]}, machines=machines, costs=costs)
    (overtime,) = remedies(solve(plant, FAST))
    assert {part.machine: part.numbers["hours"] for part in overtime.parts} == {"M": 10, "N": 10}
