"""Closing with components and lead times: what is used, received and still on its way."""

from dataclasses import replace

import pytest

from solver_core.domain.plan import Lot, Slot, Term
from solver_core.domain.problems import InputError
from solver_core.files.project.project_file import load_project, save_project
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period, reopen_period
from solver_core.horizon.operations.merging import merge_tables
from solver_core.horizon.operations.merging_names import merged
from solver_core.horizon.operations.renaming import renamed
from solver_core.horizon.operations.what_if import machine_down
from solver_core.reporting.bookings import booking_sentences
from solver_core.reporting.wording import Wording
from solver_core.tables import edits, fields
from solver_core.tables.editable import Tables
from tests.projects import bike_tables, following

BIKES = [Lot("Bike", "M", "normal", f"T{period}", 10) for period in (1, 2, 3, 4)]
WHEELS = [
    Lot("Wheel", "S", "normal", "T1", 30),
    Lot("Wheel", "S", "normal", "T2", 5, terms=(Term("Bike", "T1", 2),)),
]
FIRST_BIKES = BIKES[0].slot


@pytest.fixture
def project():
    return following(bike_tables(), *BIKES, *WHEELS)


def close(project, bikes=10, **corrections):
    return close_period(project, Actuals({"Bike": bikes}, **corrections))


def receipts(project, product="Wheel"):
    plant = project.plant()
    return plant.receipts[plant.product_index[product]].tolist()


def warnings(project):
    return " ".join(problem.message for problem in project.check()[1])


def test_use_and_receipts_are_booked_and_the_order_is_on_its_way(project):
    later = close(project, 11)
    wheel = later.closed[0].booking.entries["Wheel"]
    assert (wheel.used, wheel.received, wheel.made, wheel.demand) == (20, 20, 30, 0)
    assert wheel.closing_stock == wheel.calculated_stock == 10
    assert wheel.cost == 2 * 30 + 7 + 10
    assert receipts(later) == later.result.plant.receipts[1].tolist() == [20, 30, 0]
    assert later.result.plan.lots[-1] == Lot("Wheel", "S", "normal", "T2", 27)
    assert later.tables.rows(fields.RECEIPTS) == project.tables.rows(fields.RECEIPTS)
    assert "Enter its open orders" not in warnings(close(later))
    assert receipts(close(later)) == [30, 27]


@pytest.mark.parametrize(
    ("corrections", "due", "told"),
    [
        ({"received": {"Wheel": 12}}, [28, 30, 0], "Wheel (8 late)"),
        ({"received": {"Wheel": 12}, "still_due": {"Wheel": 0}}, [20, 30, 0], "8 written off"),
        ({"received": {"Wheel": 12}, "still_due": {"Wheel": 5}}, [25, 30, 0], "5 late, 3 written"),
        ({"received": {"Wheel": 35}}, [5, 30, 0], "15 early"),
        ({"received": {"Wheel": 45}}, [0, 30, 0], "20 early, 5 extra"),
        ({"received": {"Wheel": 22}, "still_due": {"Wheel": 0}}, [20, 30, 0], "(2 extra)"),
    ],
)
def test_a_receipt_is_corrected_and_reopening_undoes_it(project, corrections, due, told):
    later = close(project, **corrections)
    booking = later.closed[0].booking
    assert receipts(later) == due
    assert booking.entries["Wheel"].closing_stock == corrections["received"]["Wheel"] - 10
    assert told in " ".join(booking_sentences(booking, Wording()))
    again = reopen_period(later)
    assert replace(again, draft=None) == project
    assert close_period(again, again.draft) == later


def test_a_lot_in_transit_can_be_late_past_the_horizon_and_arrives_in_an_added_period(project):
    project = close(close(close(project)))
    done = close(project, received={"Wheel": 15})
    assert done.finished
    longer = done.with_tables(edits.insert_periods(done.tables, 4, ["T5", "T6"]))
    assert receipts(longer) == [10, 0]


def test_an_order_that_is_due_after_the_last_period_is_kept(project):
    late = {Slot("Wheel", "S", "normal", "T4"): 9}
    done = close(close(close(close(project))), made=late)
    assert receipts(done.with_tables(edits.insert_periods(done.tables, 4, ["a", "b"]))) == [0, 9]


def test_lots_cannot_use_what_did_not_come(project):
    with pytest.raises(InputError, match="lots of Bike use 20 of it, but only 10 were there"):
        close(project, received={"Wheel": 0})
    fewer = close(project, received={"Wheel": 0}, made={FIRST_BIKES: 5})
    assert fewer.inputs.opening.stock == {"Bike": -1, "Wheel": 0}
    counted = close(project, received={"Wheel": 0}, closing_stock={"Wheel": 3})
    assert counted.inputs.opening.stock["Wheel"] == 3


@pytest.mark.parametrize("entry", ["received", "still_due"])
@pytest.mark.parametrize(("given", "fault"), [({"Whel": 1}, "Wheel"), ({"Wheel": -1}, "-1")])
def test_a_wrong_receipt_is_named(project, entry, given, fault):
    with pytest.raises(InputError, match=fault):
        close(project, **{entry: given})


def test_use_that_is_entered_as_demand_is_pointed_out(project):
    later = close_period(project, Actuals({"Bike": 10, "Wheel": 5}))
    assert "Check the Demand of Wheel" in booking_sentences(later.closed[0].booking, Wording())[-1]


@pytest.mark.parametrize(
    ("listed", "due", "noted"),
    [
        ((20, None, None), [20, 30, 0], False),  # the workbook again
        ((20, 30, None), [20, 30, 0], True),  # the ERP's list, with the order of T1
        ((20, 29.9, None), [20, 30, 0], True),
        ((20, 42, 6), [20, 42, 6], True),  # and with others
        ((0, 20, None), [0, 50, 0], False),  # the open order has slipped
    ],
)
def test_a_merged_list_of_open_orders_counts_no_lot_twice(project, listed, due, noted):
    row = ("Wheel", *(cell if cell is None else float(cell) for cell in listed))
    incoming = Tables(("T2", "T3", "T4"), {"Receipts": (row,)})
    merge = merge_tables(close(project), incoming)
    assert receipts(merge.project) == due
    assert any("30 of Wheel in T3" in note for note in merge.notes) == noted
    assert receipts(merge_tables(merge.project, incoming).project) == due


def test_an_order_that_moves_onto_a_lot_of_its_size_is_not_taken_for_it():
    project = close(following(bike_tables(), *BIKES, Lot("Wheel", "S", "normal", "T1", 20)))
    incoming = Tables(("T2", "T3"), {"Receipts": (("Wheel", 0.0, 20.0),)})
    assert receipts(merge_tables(project, incoming).project) == [0, 40, 0]


def test_a_typed_order_beside_a_lot_in_transit_is_pointed_out_at_its_cell(project):
    later = close(project)
    typed = later.with_tables(edits.set_cells(later.tables, fields.RECEIPTS, {(0, 3): 30.0}))
    (problem,) = (one for one in typed.check()[1] if "on top of this" in one.message)
    assert (problem.place, problem.warning) == ("Receipts!D2", True)


def test_new_names_keep_what_is_on_its_way_and_what_rules_read(project):
    project = project.pinning(WHEELS[1])
    for kind, names in (("product", {"Bike": "Cycle", "Wheel": "Rim"}), ("period", {"T1": "W1"})):
        project = renamed(project, kind, names)
    assert project.pins[0].terms == (Term("Cycle", "W1", 2),)
    later = close_period(project, Actuals({"Cycle": 11}, received={"Rim": 12}))
    later = renamed(renamed(later, "product", {"Rim": "Tyre"}), "period", {"T3": "W3"})
    assert receipts(later, "Tyre") == later.result.plant.receipts[1].tolist() == [28, 30, 0]
    assert later.plant().pinned == (Lot("Tyre", "S", "normal", "T2", 27),)
    assert renamed(reopen_period(later), "product", {"Tyre": "X"}).draft.received == {"X": 12}


def test_merged_products_add_up_what_is_on_its_way(project):
    later = close(project)
    tables = edits.with_product_rows(later.tables, fields.PRODUCTS, ["Rim"])
    tables = tables.with_rows(
        fields.RECEIPTS, [*tables.rows(fields.RECEIPTS), ("Rim", None, 1.0, 2.0, None)]
    )
    assert receipts(merged(later.with_tables(tables), "product", "Wheel", "Rim"), "Rim") == [
        21,
        32,
        0,
    ]


def test_a_what_if_has_the_same_lots_on_their_way(project):
    project = project.with_variant("Strike", machine_down(project, "S", ["T2"]))
    assert receipts(close(project).variant("Strike")) == [20, 30, 0]


def test_all_of_it_is_saved(project, tmp_path):
    later = close(close(project, received={"Wheel": 12}), received={"Wheel": 20})
    for one in (project, later, reopen_period(later)):
        save_project(tmp_path / "bikes.lotwise", one)
        assert load_project(tmp_path / "bikes.lotwise")[0] == one


def test_a_lookahead_shorter_than_all_lead_times_together_is_named():
    tables = bike_tables({"Lookahead": 3}, {"Lead time": 1})
    assert "Raise it to 4" in warnings(following(tables))
    assert "Raise it" not in warnings(following(bike_tables({"Lookahead": 3})))
