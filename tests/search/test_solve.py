import threading
from dataclasses import replace

import pytest

from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Plan, Slot
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError
from solver_core.files.examples import example_tables
from solver_core.planning import solve
from solver_core.search.solve import can_guarantee
from solver_core.tables.build import build_plant
from tests.oracles import brute_force
from tests.plants import make_plant, random_plant

EXACT = Options(gap=0, patience=0, work_limit=20)
QUICK = Options(gap=0.005, patience=0, time_limit=120, work_limit=5)


def example(name):
    return build_plant(example_tables(name))


def stopped():
    event = threading.Event()
    event.set()
    return event


@pytest.mark.parametrize("rules", ["compact", "full"])
def test_ben_tal_gives_the_published_values(rules):
    result = solve(example("ben-tal"), Options(objective="worst-case", rules=rules))
    assert result.guaranteed_cost == pytest.approx(44_272.83, abs=0.01)
    assert result.forecast_cost == pytest.approx(35_076.74, abs=0.01)


def test_ben_tal_with_demand_known_at_the_start_and_with_fixed_lots():
    plant = example("ben-tal")
    result = solve(replace(plant, demand_known="start"), Options(objective="worst-case"))
    assert result.guaranteed_cost == pytest.approx(44_198.65, abs=0.01)
    assert can_guarantee(plant, Options(method="static")) is False
    assert can_guarantee(plant, Options()) is True


@pytest.mark.parametrize(("whole", "most"), [(False, 156_000), (True, 157_000)])
def test_the_factory_is_guaranteed(whole, most):
    plant = replace(example("factory-clsp"), whole_units=whole).with_uncertainty(0.1)
    result = solve(plant, replace(QUICK, objective="worst-case"))
    assert result.status == "optimal"
    assert result.lower_bound <= result.guaranteed_cost <= most
    assert whole or result.lower_bound <= 155_125  # a plan this good is known


def test_fixed_lots_cannot_cover_the_factory_at_21_percent():
    plant = example("factory-clsp").with_uncertainty(0.21)
    result = solve(plant, replace(QUICK, method="static", gap=0.05))
    assert (result.status, result.impossible, result.guaranteed_cost) == ("best-effort", True, None)
    assert result.audit.safe_periods == 28
    assert not result.audit.unmet.any()
    assert {shortfall.period for shortfall in result.shortfalls} == {"T29", "T30"}


@pytest.mark.parametrize(
    ("uncertainty", "cost"), [(0, 129_471.6), (0.05, 158_102.1), (0.1, 169_886.1), (0.2, 197_588.1)]
)
def test_the_dlsp_factory_gives_its_optima(uncertainty, cost):
    result = solve(example("factory-dlsp").with_uncertainty(uncertainty))
    assert (result.status, result.guaranteed_cost) == ("optimal", pytest.approx(cost))


@pytest.mark.parametrize("rules", ["compact", "full"])
def test_the_adaptive_dlsp_schedules_one_period_and_guarantees_nothing(rules):
    plant = example("factory-dlsp").window(0, 8)
    result = solve(plant, Options(method="adaptive", objective="worst-case", rules=rules))
    assert {(lot.period, lot.constant) for lot in result.plan.lots} == {("T1", 240)}
    assert result.guaranteed_cost is None
    assert "guarantees nothing" in result.notes[0]
    assert result.forecast_cost <= result.objective < solve(plant).objective


def test_the_forecast_method_guarantees_nothing():
    result = solve(
        make_plant({"A": [10]}, settings={"Uncertainty": 0.1}), Options(method="forecast")
    )
    assert (result.status, result.guaranteed_cost, result.audit.holds) == ("optimal", None, False)


def test_only_the_lookahead_is_planned():
    assert solve(example("rolling")).plant.periods == ("T1", "T2", "T3", "T4")


def test_full_rules_are_refused_for_a_large_plant():
    with pytest.raises(InputError, match="--rules compact"):
        solve(random_plant(0, products=30, periods=52), Options(rules="full"))


def test_stop_keeps_the_best_plan_so_far():
    stop, seen = threading.Event(), []

    def watch(progress):
        if progress.objective is not None:
            seen.append(progress.objective)
            stop.set()

    result = solve(
        example("factory-clsp"),
        replace(QUICK, gap=0, work_limit=None),
        stop=stop,
        on_progress=watch,
    )
    assert (result.status, result.stopped_by, result.audit.holds) == ("feasible", "stop", True)
    assert result.lower_bound < 144_077  # a plan this good is known
    assert result.objective <= seen[0] + 1e-6


def test_stop_before_any_plan_is_an_error_unless_the_start_holds():
    plant = random_plant(3)
    with pytest.raises(NoPlanError):
        solve(plant, stop=stopped())
    plan = solve(plant, EXACT).plan
    assert solve(plant, start=plan, stop=stopped()).plan == plan


def test_a_cheaper_plan_with_a_higher_guarantee_is_turned_down():
    costs = {("A", "M"): {"Unit cost": 1, "Setup cost": 26}}
    settings = {"Uncertainty": 0.5, "Low weight": 0, "Forecast weight": 0, "High weight": 1}
    plant = make_plant({"A": [10, 10]}, {"A": {"Holding cost": 1.5}}, None, costs, settings)
    safest = solve(plant, replace(EXACT, objective="worst-case"))
    assert solve(plant, EXACT, start=safest.plan).guaranteed_cost > safest.guaranteed_cost + 1
    capped = solve(plant, EXACT, start=safest.plan, guarantee_cap=safest.guaranteed_cost)
    assert capped.guaranteed_cost <= safest.guaranteed_cost


@pytest.mark.parametrize(("other_cost", "machine"), [(9.9999, "M"), (9, "N")])
def test_setups_move_only_for_a_real_saving(other_cost, machine):
    costs = {
        ("A", "M"): {"Unit cost": 10, "Setup cost": 50},
        ("A", "N"): {"Unit cost": other_cost, "Setup cost": 50},
    }
    plant = make_plant({"A": [10]}, None, {"M": {"Capacity": 99}, "N": {"Capacity": 99}}, costs)
    result = solve(plant, start=Plan((Lot("A", "M", "normal", "T1", 12.0),)))
    assert [(lot.machine, lot.constant) for lot in result.plan.lots] == [(machine, 10)]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("model", "rules"), [("CLSP", "compact"), ("CLSP", "full"), ("DLSP", "compact")]
)
def test_pinning_part_of_the_best_plan_costs_nothing_and_forbidding_it_does(seed, model, rules):
    plant, options = random_plant(seed, model=model), replace(EXACT, rules=rules)
    free = solve(plant, options)
    pins = tuple(lot for lot in free.plan.lots if lot.period <= "T2")
    kept = solve(replace(plant, pinned=pins), options)
    assert set(map(repr, pins)) <= set(map(repr, kept.plan.lots))
    assert kept.audit.holds == free.audit.holds
    if free.audit.holds:
        assert kept.objective == pytest.approx(free.objective, rel=1e-6)
        slot = Slot(*free.plan.lots[0].slot)
        without = solve(plant.forbidding([slot]), options)
        assert slot not in [lot.slot for lot in without.plan.lots]
        assert without.status == "best-effort" or without.objective >= free.objective - 1e-6


def test_a_pin_that_cannot_be_made_is_refused():
    plant = replace(make_plant({"A": [1]}), pinned=(Lot("A", "M", "normal", "T1", 500.0),))
    with pytest.raises(InputError, match="capacity in T1"):
        solve(plant)


def test_best_effort_meets_demand_before_stock_limits_before_cost():
    products = {"A": {"Max stock": 5}, "B": {"Min stock": 8, "Initial stock": 8}}
    machines = {"M": {"Capacity": 20}, "Dear": {"Capacity": 2}}
    costs = {(name, "M"): {} for name in "AB"} | {("B", "Dear"): {"Unit cost": 1e4}}
    plant = make_plant({"A": [0, 40], "B": [0, 10]}, products, machines, costs)
    result = solve(plant)
    _, lowest, _, holds = brute_force(plant, result.plan)
    assert (result.status, holds, result.impossible) == ("best-effort", False, True)
    assert lowest[:, 1].tolist() == [0, 2]  # the dear machine is used to the full
    assert not result.audit.unmet.any()


def test_an_overloaded_large_plant_is_proven_impossible_and_still_planned():
    plant = random_plant(1, products=40, periods=26)
    plant = replace(plant, capacity=plant.capacity / 8)
    result = solve(plant, replace(QUICK, work_limit=2))
    assert (result.status, result.impossible) == ("best-effort", True)
    assert result.plan.lots
    assert not result.audit.faults


def test_overtime_is_not_used_while_the_normal_shift_has_room_at_the_same_cost():
    demand = {name: [5, 7, 6] for name in "ABC"}
    costs = {(name, "M"): {"Setup cost": 1} for name in demand}
    products = {name: {"Holding cost": 1} for name in demand}
    plant = make_plant(demand, products, {"M": {"Capacity": 99, "Overtime capacity": 99}}, costs)
    assert [lot.shift for lot in solve(plant).plan.lots] == ["normal"] * 9


def test_one_product_that_cannot_fit_its_lot_is_proven_impossible_in_a_large_plant():
    demand = {f"P{index}": [10] * 40 for index in range(40)}
    costs = {(name, "M"): {"Setup cost": 9} for name in demand} | {("P7", "M"): {"Min lot": 50}}
    plant = make_plant(demand, {"P7": {"Max stock": 30}}, {"M": {"Capacity": 5000}}, costs)
    result = solve(plant, QUICK)
    assert (result.status, result.impossible) == ("best-effort", True)
    assert {shortfall.product for shortfall in result.shortfalls} == {"P7"}
    assert not result.audit.unmet.any()


def test_a_replan_leaves_runs_on_their_identical_machines():
    costs = {(name, line): {"Rate": 10, "Unit cost": 5} for name in "AB" for line in "MNO"}
    demand, lines = {"A": [10, 0], "B": [10, 0]}, {line: {} for line in "MNO"}
    plant = make_plant(demand, None, lines, costs, {"Model": "DLSP"})
    needed = Lot("B", "M", "normal", "T1", 10.0), Lot("A", "O", "normal", "T1", 10.0)
    result = solve(plant, start=Plan((*needed, Lot("A", "N", "normal", "T2", 10.0))))
    assert {lot.slot for lot in result.plan.lots} == {lot.slot for lot in needed}
