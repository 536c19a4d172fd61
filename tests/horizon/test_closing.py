import math
from dataclasses import replace

import pytest

from solver_core.domain.plan import Slot
from solver_core.domain.problems import InputError
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import PLANS_KEPT, close_period, reopen_period
from solver_core.horizon.project import Project
from solver_core.reporting.bookings import booking_sentences
from solver_core.reporting.wording import Wording
from solver_core.tables import edits, fields
from tests.plants import make_tables
from tests.projects import FAST, closed, lots_in, planned, shop_tables

FIRST = Slot("A", "M", "normal", "T1")


@pytest.fixture(scope="module")
def shop():
    return planned(shop_tables())


def one_product(settings=None, **product):
    """Holding is so dear that each period makes its own demand."""
    tables = make_tables(
        {"A": [10, 20, 30]},
        {"A": {"Holding cost": 5} | product},
        costs={("A", "M"): {"Unit cost": 2, "Setup cost": 7}},
        settings={"Uncertainty": 0.2} | (settings or {}),
    )
    return planned(tables)


def test_a_period_is_booked_at_what_its_rules_made():
    project = closed(one_product(), {"A": 11})
    entry = project.closed[0].booking.entries["A"]
    assert (entry.made, entry.closing_stock, entry.cost) == pytest.approx((11, 0, 29))
    assert project.result.cost_so_far == pytest.approx(29)
    assert project.result.guaranteed_cost == pytest.approx(29 + 2 * (24 + 36) + 14)
    assert project.result.plant.periods == ("T2", "T3")


def test_demand_beyond_the_band_stays_owed_and_is_made_up():
    project = closed(one_product(), {"A": 20})
    entry = project.closed[0].booking.entries["A"]
    assert (entry.made, entry.closing_stock, entry.breach) == pytest.approx((12, -8, -8))
    assert not entry.in_band
    assert closed(project).closed[1].booking.entries["A"].made == pytest.approx(28)


def test_the_rest_of_a_broken_plan_claims_no_guarantee():
    project = close_period(one_product(), Actuals({"A": 20}))
    assert project.stale
    assert (project.result.status, project.result.guaranteed_cost) == ("best-effort", None)
    assert project.result.shortfalls[0].period == "T2"


def test_a_count_replaces_the_stock_and_its_holding_cost():
    project = closed(one_product(), closing_stock={"A": 4})
    assert project.closed[0].booking.entries["A"].holding_cost == 20
    assert project.plant().initial_stock.tolist() == [4]


@pytest.mark.parametrize(("made", "cost"), [(15, 30 + 7 + 25), (0, 0)])
def test_a_corrected_lot_is_booked_as_made(made, cost):
    booking = closed(one_product(), made={FIRST: made}).closed[0].booking
    assert (booking.cost, booking.entries["A"].closing_stock) == pytest.approx((cost, made - 10))
    assert booking.lots[0].planned == pytest.approx(10)


def test_a_lot_outside_the_plan_pays_its_setup():
    booking = closed(one_product(), made={FIRST._replace(shift="overtime"): 3}).closed[0].booking
    assert booking.entries["A"].setup_cost == 14
    assert booking.lots[1].planned is None


def test_a_schedule_carries_its_machine_state():
    tables = make_tables(
        {"A": [10, 10, 0, 10]},
        {"A": {"Holding cost": 100}},
        costs={("A", "M"): {"Rate": 10, "Setup cost": 9}},
        settings={"Model": "DLSP"},
    )
    project = planned(tables)
    while not project.finished:
        project = closed(project)
    assert [one.booking.cost for one in project.closed] == [9, 0, 0, 9]


def test_a_schedule_refuses_two_products_on_one_machine():
    costs = {(name, "M"): {"Rate": 10} for name in "AB"}
    project = planned(make_tables({"A": [10], "B": [0]}, costs=costs, settings={"Model": "DLSP"}))
    with pytest.raises(InputError, match="M: It can make only one product"):
        closed(project, made={FIRST._replace(product="B"): 10})


@pytest.mark.parametrize("known", ["start", "end"])
def test_firm_orders_give_plain_quantities(known):
    project = closed(one_product({"Demand known": known}), next_demand={"A": 23})
    (lot,) = lots_in(project, "T2").values()
    assert not lot.coefficients
    assert lot.constant + project.plant().initial_stock[0] == pytest.approx(23)


def test_firm_orders_beyond_the_band_are_planned_for():
    project = closed(one_product(), next_demand={"A": 50})
    assert project.result.guaranteed_cost == pytest.approx(27 + 107 + 79)


def test_demand_that_differs_from_the_firm_orders_does_not_change_the_work_list():
    project = closed(closed(one_product(), next_demand={"A": 18}), {"A": 22})
    entry = project.closed[1].booking.entries["A"]
    assert (entry.made, entry.closing_stock) == pytest.approx((18, -4))
    assert entry.forecast == 20


def test_corrected_firm_orders_start_from_the_rules_again():
    project = closed(one_product({"Frozen periods": 1}), next_demand={"A": 17})
    (lot,) = lots_in(project.with_orders({"A": 23}).replanned(), "T2").values()
    assert lot.constant == pytest.approx(23)
    (lot,) = lots_in(project.with_orders({}).replanned(), "T2").values()
    assert lot.coefficients


@pytest.mark.parametrize(
    ("actuals", "message"),
    [
        (Actuals({"A": 1}), "B: Demand is missing"),
        (Actuals({"A": 1, "B": 1, "b ": 1}), "not in Products. Did you mean 'B'"),
        (Actuals({"A": "many", "B": 1}), "A: Demand must be a number"),
        (Actuals({"A": None, "B": 1}), "A: Demand must be a number"),
        (Actuals({"A": math.nan, "B": 1}), "A: Demand must be a number"),
        (Actuals({"A": math.inf, "B": 1}), "A: Demand is inf"),
        (Actuals({"A": -1, "B": 1}), "A: Demand is -1"),
        (Actuals({"A": 1, "B": 1}, {"A": -2}), "A: Closing stock is -2"),
        (Actuals({"A": 1, "B": 1}, next_demand={"B": -3}), "B: Next demand is -3"),
        (Actuals({"A": 1, "B": 1}, made={FIRST: -1}), "A on M: Made is -1"),
        (Actuals({"A": 1, "B": 1}, made={FIRST._replace(machine="X"): 1}), "Costs has no row"),
    ],
)
def test_wrong_actuals_are_named(shop, actuals, message):
    with pytest.raises(InputError, match=message):
        close_period(shop, actuals)


def test_every_wrong_actual_is_named_at_once(shop):
    with pytest.raises(InputError) as refusal:
        close_period(shop, Actuals({"A": -1, "C": 1}))
    assert [problem.place for problem in refusal.value.problems] == ["B", "A", "C"]


def test_a_count_may_be_negative_where_demand_is_owed():
    assert closed(one_product(), {"A": 20}, closing_stock={"A": -9}).plant().initial_stock == -9


def test_a_period_without_a_plan_cannot_be_closed():
    with pytest.raises(InputError, match="no plan for T1"):
        closed(Project(shop_tables()))


def test_a_stale_plan_is_booked_as_it_was_issued():
    project = one_product()
    revised = project.with_tables(edits.set_cells(project.tables, fields.DEMAND, {(0, 1): 40.0}))
    assert revised.stale
    assert closed(revised).closed[0].booking.entries["A"].made == pytest.approx(12)


def test_a_product_added_or_removed_since_the_plan_does_not_stop_the_close(shop):
    fewer = shop.with_tables(edits.delete_rows(shop.tables, fields.PRODUCTS, [1]))
    with pytest.raises(InputError, match="B on M: Costs has no row"):
        closed(fewer)
    project = closed(fewer, made={FIRST._replace(product="B"): 0}).with_tables(shop.tables)
    assert set(closed(project).closed[1].booking.entries) == {"A", "B"}


def test_edits_to_closed_periods_change_nothing(shop):
    project = closed(shop)
    edited = project.with_tables(edits.set_cells(project.tables, fields.DEMAND, {(0, 1): "x"}))
    dropped = project.with_tables(edits.delete_periods(project.tables, [0]))
    for other in (edited, dropped):
        assert not other.stale
        assert other.check()[1] == []
        assert other.replanned().result.guaranteed_cost == project.result.guaranteed_cost


def test_a_problem_in_an_open_period_keeps_its_cell(shop):
    project = closed(shop)
    wrong = project.with_tables(edits.set_cells(project.tables, fields.DEMAND, {(1, 3): "x"}))
    assert [problem.place for problem in wrong.check()[1]] == ["Demand!D3"]


def test_edits_that_history_overrules_are_pointed_out(shop):
    project = closed(shop, closing_stock={"B": 3})
    tables = edits.set_cells(project.tables, fields.PRODUCTS, {(0, 1): 99.0})
    plant, problems = project.with_tables(edits.delete_rows(tables, fields.PRODUCTS, [1])).check()
    assert plant.initial_stock[0] == project.plant().initial_stock[0]
    assert "'B' closed T1 with a stock of 3" in problems[0].message
    assert "no longer read" in problems[1].message


def test_a_label_that_comes_round_again_is_refused(shop):
    tables = edits.insert_periods(edits.delete_periods(shop.tables, [0]), 3, ["T1"])
    with pytest.raises(InputError, match="add the year"):
        closed(shop).with_tables(tables).plant()


def test_reopening_restores_the_plan_and_keeps_what_was_entered(shop):
    entered = Actuals({"A": 22.0, "B": 9.0}, {"B": 4.0}, {"A": 31.0}, {FIRST: 50.0})
    booked = close_period(shop, entered).replanned()
    reopened = reopen_period(booked)
    assert reopened == replace(shop, draft=entered)
    assert not reopened.stale
    assert close_period(reopened, reopened.draft).closed == booked.closed


def test_periods_reopen_back_to_the_first_though_old_plans_are_not_kept(shop):
    project = shop
    while not project.finished:
        project = closed(project, {"A": 25})
    first = project.closed[0].booking
    assert sum(one.planned is not None for one in project.closed) == PLANS_KEPT < 4
    for _ in range(4):
        project = reopen_period(project)
    assert project.stale
    assert project.result.guaranteed_cost is None
    assert close_period(project, project.draft).closed[0].booking == first
    with pytest.raises(InputError, match="No period is closed"):
        reopen_period(project)


def test_a_finished_project_says_how_to_go_on():
    project = closed(closed(closed(one_product())))
    assert project.finished
    assert project.result is None
    with pytest.raises(InputError, match="Add periods"):
        project.replanned()


def test_a_lookahead_brings_in_one_period_at_a_time():
    project = closed(one_product({"Lookahead": 1}))
    assert project.result.plant.periods == ("T2",)
    assert "Lookahead ends with T2" in project.result.notes[0]
    assert project.closed[0].planned_until == "T1"
    assert project.result.guaranteed_cost == pytest.approx(27 + 55)


@pytest.mark.parametrize("method", ["forecast", "static", "adaptive"])
@pytest.mark.parametrize("model", ["CLSP", "DLSP"])
def test_every_method_reaches_the_end(model, method):
    costs = {("A", "M"): {"Rate": 30, "Setup cost": 5, "Unit cost": 1}}
    settings = {"Model": model, "Uncertainty": 0.1}
    tables = make_tables({"A": [10, 20, 25]}, costs=costs, settings=settings)
    project = planned(tables, replace(FAST, method=method))
    while not project.finished:
        project = closed(project)
    assert not any(one.booking.column("breach").any() for one in project.closed)
    assert project.cost_so_far == pytest.approx(sum(one.booking.cost for one in project.closed))


@pytest.mark.parametrize(("share", "far"), [(0, False), (0.09, False), (0.11, True), (-0.11, True)])
def test_a_count_far_from_the_calculated_stock_is_pointed_out(share, far):
    project = planned(shop_tables())
    usual = closed(project).closed[0].booking.entries["B"]
    count = usual.closing_stock + share * max(usual.made, usual.demand)
    booking = closed(project, closing_stock={"B": count}).closed[0].booking
    assert [entry.count_is_far_off for entry in booking.entries.values()] == [False, far]
    assert ("Check the Closing stock" in booking_sentences(booking, Wording())[-1]) == far
