"""Closing with changeovers and carry-over: the lots' order, and what machines are left set for."""

from dataclasses import replace

import pytest

from solver_core.domain.plan import Lot, Plan
from solver_core.domain.problems import InputError
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.changes import changes
from solver_core.horizon.closing import close_period, reopen_period
from solver_core.horizon.freezing import with_choices
from solver_core.horizon.operations.renaming import renamed
from solver_core.tables import fields
from tests.projects import following, forecast, paint_tables, shop_tables


def shift(period, *products):
    return [Lot(one, "M", "normal", period, 10, position=at) for at, one in enumerate(products, 1)]


WHITE, RED, BLACK = (lot.slot for lot in shift("T1", "White", "Red", "Black"))


@pytest.fixture
def project():
    lots = shift("T1", "White", "Red", "Black") + shift("T3", "Black", "White", "Red")
    return following(paint_tables(), *reversed(lots))


def close(project, **corrections):
    return close_period(project, Actuals(forecast(project), **corrections))


def set_up(project):
    plant = project.plant()
    return {plant.route_names[route][0] for route in plant.running.nonzero()[0]}


@pytest.mark.parametrize(
    ("corrections", "cost", "left"),
    [
        ({}, 10 + 10, "Black"),
        ({"positions": {BLACK: 1}}, 10 + 100 + 10, "Red"),
        ({"positions": {WHITE: 9}}, 10 + 10 + 100, "White"),
        ({"positions": {RED: 3, BLACK: 2}}, 10 + 100, "Red"),
        ({"made": {BLACK: 0}}, 10, "Red"),
        ({"made": {RED: 0}}, 10, "Black"),
        ({"made": {RED._replace(shift="overtime"): 1}}, 10 + 10 + 100, "Red"),
        ({"set_up_for": {"M": "White"}}, 10 + 10, "White"),
        ({"set_up_for": {"M": None}}, 10 + 10, None),
    ],
)
def test_changeovers_are_booked_as_they_ran(project, corrections, cost, left):
    later = close(project, **corrections)
    assert later.closed[0].booking.column("setup_cost").sum() == cost
    assert later.closed[0].booking.running == {"M": left}
    assert set_up(later) == set_up(close(later)) == {left} - {None}  # T2 is idle
    again = reopen_period(later)
    assert set_up(again) == {"White"}
    assert close_period(again, again.draft) == later


def test_without_carry_over_each_shift_starts_afresh(project):
    tables = project.tables.with_setting(fields.CARRY_OVER, "no")
    later = close(following(tables, *project.planned.plan.lots))
    assert later.closed[0].booking.column("setup_cost").tolist() == [500, 10, 10]
    assert not set_up(later)
    with pytest.raises(InputError, match="That takes Setup carry-over"):
        close(later, set_up_for={"M": "Red"})


def test_an_empty_lot_sets_its_machine_up():
    later = close(following(paint_tables(), Lot(*RED, 0, position=1)))
    assert (later.closed[0].booking.entries["Red"].setup_cost, set_up(later)) == (10, {"Red"})


@pytest.mark.parametrize(
    ("corrections", "fault"),
    [
        ({"positions": {RED: 1, BLACK: 1}}, "Red has Position 1 too"),
        ({"positions": {RED: 0}}, "Position"),
        ({"positions": {RED: 1}, "made": {RED: 0}}, "no such lot was run"),
        ({"set_up_for": {"N": "Red"}}, "not in Machines"),
        ({"set_up_for": {"M": "Rde"}}, "cannot be set up for 'Rde'.*Red"),
    ],
)
def test_a_wrong_order_or_setup_is_named(project, corrections, fault):
    with pytest.raises(InputError, match=fault):
        close(project, **corrections)


def test_a_position_is_refused_where_no_order_counts():
    lot = Lot("A", "M", "normal", "T1", 20)
    with pytest.raises(InputError, match="does not count here"):
        close(following(shop_tables(), lot), positions={lot.slot: 1})


def test_a_renamed_product_stays_on_its_machine(project):
    later = renamed(close(project, set_up_for={"M": "Red"}), "product", {"Red": "Ruby"})
    assert set_up(later) == {"Ruby"}
    assert later.plant().changeovers[0][1:3] == ("White", "Ruby")
    assert reopen_period(later).draft.set_up_for == {"M": "Ruby"}


def test_a_pin_takes_its_lot_s_place_unless_pins_state_an_order(project):
    def order(*pins):
        lots = with_choices(project.planned.plan, replace(project.plant(), pinned=pins)).lots
        return {lot.product: lot.position for lot in lots if lot.period == "T1"}

    assert order(Lot(*RED, 12)) == {"White": 1, "Red": 2, "Black": 3}
    assert order(*shift("T1", "Black", "White")) == {"Black": 1, "Red": 2, "White": 3}


def test_a_pin_may_fill_the_shift_of_a_machine_that_can_be_set_up_before(project):
    assert project.pinning(Lot("Red", "M", "normal", "T3", 100)).check()[0]
    assert not project.pinning(Lot("Red", "M", "normal", "T3", 101)).check()[0]


def test_a_lot_that_moves_past_others_is_a_change(project):
    before = project.planned.active_plan
    lots = shift("T1", "Black", "White", "Red") + shift("T3", "Black", "Red")
    found = changes(before, replace(before, plan=Plan(tuple(lots))))
    assert [(one.product, one.kind) for one in found] == [
        ("Black", "reordered"),
        ("White", "dropped"),
    ]
