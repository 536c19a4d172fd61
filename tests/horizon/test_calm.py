"""Frozen periods, pins, and what changed."""

from dataclasses import replace

import pytest

from solver_core.domain.facts import Kind
from solver_core.domain.plan import Lot, Plan, Slot
from solver_core.domain.problems import InputError
from solver_core.horizon.active_plan import ActivePlan
from solver_core.horizon.booking import advance, book, carry
from solver_core.horizon.changes import Change
from solver_core.horizon.operations.advice import find_remedies
from solver_core.horizon.operations.pins import price_choice, without_pins
from solver_core.horizon.replanning import replan
from solver_core.tables import edits, fields
from tests.plants import make_plant, make_tables
from tests.projects import FAST, closed, lots_in, planned, shop_tables


def steady(settings=None):
    """One lot in each period, of 10."""
    costs = {("A", "M"): {"Setup cost": 3}}
    tables = make_tables({"A": [10] * 4}, {"A": {"Holding cost": 1}}, None, costs, settings)
    return planned(tables)


def slot(period):
    return Slot("A", "M", "normal", period)


def test_frozen_periods_keep_their_lots_through_a_shock():
    before = steady({"Frozen periods": 2})
    project = closed(before, {"A": 15})
    assert lots_in(project, "T2", "T3") == lots_in(before, "T2", "T3")
    assert lots_in(project, "T4")[slot("T4")].constant == pytest.approx(15)
    assert project.result.status == "best-effort"
    assert [(one.period, one.quantity) for one in project.result.shortfalls] == [
        ("T2", pytest.approx(5)),
        ("T3", pytest.approx(5)),
    ]
    assert "frozen up to T2" in project.result.shortfalls[0].reason
    assert find_remedies(project)[0].kind == Kind.UNFREEZE


def test_nothing_is_frozen_before_the_first_period_is_under_way():
    project = steady({"Frozen periods": 2})
    more = project.with_tables(edits.set_cells(project.tables, fields.DEMAND, {(0, 1): 30.0}))
    assert more.replanned().result.guaranteed_cost is not None


def test_frozen_lots_that_no_longer_fit_are_planned_afresh():
    project = closed(steady({"Frozen periods": 2}), closing_stock={"A": 10})
    breakdown = ("Capacity", None, "M", None, 0.0, None, None)
    project = project.with_tables(project.tables.with_rows(fields.BY_PERIOD, [breakdown]))
    project = project.replanned()
    assert list(lots_in(project, "T2", "T3")) == [slot("T3")]
    assert "M in T2 no longer fit" in project.result.notes[0]


def test_the_planner_may_overrule_a_frozen_period():
    project = closed(steady({"Frozen periods": 2}))
    project = project.pinning(Lot(*slot("T2"), 20.0)).forbidding(slot("T3")).replanned()
    assert list(lots_in(project, "T2", "T3").values()) == [Lot(*slot("T2"), 20.0)]


def test_a_pin_is_kept_until_its_period_closes():
    pin = Lot(*slot("T3"), 14.0)
    project = steady().pinning(pin)
    assert project.stale
    project = closed(closed(project.replanned()))
    assert lots_in(project, "T3") == {pin.slot: pin}
    assert closed(project).inputs.pins == ()


def test_a_pinned_rule_takes_in_closed_demand_as_the_plan_does():
    pin = Lot(*slot("T3"), 1.0, {"T1": 0.5, "T2": 0.5})
    project = steady({"Uncertainty": 0.2}).pinning(pin).replanned()
    project = closed(project, {"A": 50}, next_demand={"A": 0})
    assert lots_in(project, "T3")[pin.slot] == Lot(*pin.slot, 1 + 6 + 4)
    assert lots_in(closed(project, {"A": 11}), "T3")[pin.slot] == Lot(*pin.slot, 11.0)


def test_the_cost_of_a_choice_is_measured_against_the_free_plan():
    chosen = steady().forbidding(slot("T2"))
    project, cost = price_choice(chosen, without_pins(chosen))
    assert not project.stale
    assert (cost.at_forecast, cost.guaranteed) == pytest.approx((10 - 3, 10 - 3))


def test_a_pin_that_cannot_be_made_is_refused_by_name():
    with pytest.raises(InputError, match="M can exceed its normal capacity in T2"):
        steady().pinning(Lot(*slot("T2"), 101.0)).replanned()


def test_a_pin_without_a_place_is_a_warning():
    project = steady().pinning(Lot(*slot("T4"), 5.0))
    plant, (problem,) = project.with_tables(edits.delete_periods(project.tables, [3])).check()
    assert plant.pinned == ()
    assert problem.warning


def test_a_forbidden_lot_is_named_as_the_cause_and_the_remedy():
    project = steady().forbidding(slot("T1")).replanned()
    assert "forbidden" in project.result.shortfalls[0].reason
    assert Kind.REMOVE_PINS in [remedy.kind for remedy in find_remedies(project)]


def test_a_replan_lists_what_changed():
    project = closed(steady(), closing_stock={"A": 14})
    dropped, smaller = project.planned.changes
    assert dropped == Change(*slot("T2"), pytest.approx(10), None)
    assert (smaller.period, smaller.kind, smaller.after) == ("T3", "smaller", pytest.approx(6))
    record = closed(project.replanned()).closed[1]
    assert (record.setups_moved, record.lots_resized, record.changes[0]) == (1, 1, dropped)


def test_a_period_as_forecast_moves_no_setup():
    assert not any(one.moves_setup for one in closed(planned(shop_tables())).planned.changes)


def test_another_method_does_not_inherit_the_old_rules():
    project = closed(planned(shop_tables())).with_options(replace(FAST, method="static"))
    assert project.stale
    assert not any(lot.coefficients for lot in project.replanned().result.plan.lots)


def test_a_longer_time_limit_does_not_make_a_plan_stale():
    assert not steady().with_options(replace(FAST, time_limit=99, method="adaptive")).stale


def test_a_variant_plans_other_tables_under_the_same_history():
    project = closed(planned(shop_tables()))
    wider = project.with_tables(project.tables.with_setting(fields.UNCERTAINTY, 0.4))
    project = project.with_variant("wide", wider)
    assert project.variant("wide").stale
    project = project.with_variant("wide", project.variant("wide").replanned())
    what_if = project.variant("wide")
    assert not (what_if.stale or project.stale)
    assert what_if.result.cost_so_far == project.cost_so_far
    assert what_if.result.guaranteed_cost > project.result.guaranteed_cost
    assert closed(project).variant("wide").stale
    assert not project.without_variant("wide").variants


@pytest.mark.parametrize("frozen", [0, 2])
def test_a_rule_that_comes_to_nothing_leaves_the_plan_unless_frozen(frozen):
    plant = make_plant({"A": [3, 0]}, settings={"Uncertainty": 0.1, "Frozen periods": frozen})
    first = Lot(*slot("T1"), 3.3)
    excess_only = Lot(*slot("T2"), -0.9000000001, {"T1": 1 / 3})
    active_plan = ActivePlan(Plan((first, excess_only)), plant, "adaptive", 0.0)
    booking = book(plant, active_plan, plant.low[:, 0])
    result = replan(advance(plant, booking), FAST, carry(active_plan, booking))
    assert result.plan.lots == ((Lot(*slot("T2"), 0.0),) if frozen else ())


def two_rules(demand=None, capacity=100, min_lot=None):
    """Frozen lots that follow the demand of A and of B, replanned on other data."""

    def plant(demand, capacity, min_lot):
        costs = {("A", "M"): {"Min lot": min_lot}, ("B", "M"): {}}
        settings = {"Uncertainty": 0.1, "Frozen periods": 1}
        stock = {name: {"Initial stock": 30, "Holding cost": 1} for name in "AB"}
        return make_plant(demand, stock, {"M": {"Capacity": capacity}}, costs, settings)

    usual = {"A": [50], "B": [50]}
    lots = tuple(Lot(name, "M", "normal", "T1", -20.0, {"T1": 1.0}) for name in "AB")
    previous = ActivePlan(Plan(lots), plant(usual, 100, None), "adaptive", None)
    result = replan(plant(usual | (demand or {}), capacity, min_lot), FAST, previous)
    return result, [lot.product for lot in lots if lot in result.plan.lots]


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"demand": {"A": [10]}}, "With the lower forecast of A"),
        ({"demand": {"A": [85]}}, "With the higher forecast of A"),
        ({"min_lot": 40}, "A lot limit"),
        ({"min_lot": 40, "demand": {"A": [49]}}, "A lot limit"),
    ],
)
def test_a_change_to_one_product_leaves_the_others_frozen(change, why):
    result, kept = two_rules(**change)
    assert kept == ["B"]
    (note,) = result.notes
    assert note.startswith(f"The frozen lot of A on M in T1 was planned afresh. {why}")
    assert result.guaranteed_cost is not None


def test_a_forecast_that_a_frozen_rule_can_follow_frees_nothing():
    result, kept = two_rules({"A": [40]})
    assert (kept, result.notes) == (["A", "B"], ())


def test_lost_capacity_is_not_blamed_on_a_forecast():
    result, kept = two_rules({"A": [51]}, capacity=60)
    assert kept == []
    assert [fact.kind for fact in result.facts] == [Kind.THAWED]


def test_a_new_rate_frees_only_the_runs_that_it_changes():
    def schedule(rate):
        costs = {("A", "M"): {"Rate": rate}, ("B", "N"): {"Rate": 10}}
        settings = {"Model": "DLSP", "Frozen periods": 1}
        return make_plant({"A": [5], "B": [0]}, None, {"M": {}, "N": {}}, costs, settings)

    lots = Lot("A", "M", "normal", "T1", 10.0), Lot("B", "N", "normal", "T1", 10.0)
    result = replan(schedule(12), FAST, ActivePlan(Plan(lots), schedule(10), "static", None))
    assert {lot.product: lot.constant for lot in result.plan.lots} == {"A": 12, "B": 10}
    assert [(fact.product, fact.parts[0].kind) for fact in result.facts] == [
        ("A", Kind.LOT_DATA_CHANGED)
    ]
