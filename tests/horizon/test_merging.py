from dataclasses import replace

import pytest

from solver_core.domain.plan import Lot
from solver_core.domain.problems import InputError
from solver_core.files.project.project_file import save_project
from solver_core.horizon.closing import reopen_period
from solver_core.horizon.operations.merging import Revision, merge_tables
from solver_core.horizon.operations.renaming import renamed
from solver_core.horizon.project import Project
from solver_core.tables import fields
from solver_core.tables.editable import Tables
from tests.plants import make_tables
from tests.projects import closed, planned, shop_tables


@pytest.fixture(scope="module")
def running():
    return closed(planned(shop_tables()), {"A": 22})


def demand(periods, **rows):
    return Tables(periods, {"Demand": tuple((name, *row) for name, row in rows.items())})


def test_a_merge_goes_by_label_and_leaves_history_alone(running):
    incoming = demand(("T0", "T1", "T3", "T5"), B=(1.0, 2.0, None, 7.0), A=(3.0, 4.0, 25.0, 8.0))
    merge = merge_tables(running, incoming)
    assert merge.project.tables.rows(fields.DEMAND) == (
        ("A", 20, 30, 25, 30, 8),
        ("B", 10, 10, 20, 10, 7),
    )
    assert merge.project.closed == running.closed
    assert Revision("Demand", "A", "T3", 20, 25) in merge.revisions
    assert merge.summary == "New period T5; 1 value revised."
    assert merge.notes == ("Left out, as closed or earlier: T0 and T1.",)


def test_a_new_period_between_two_known_ones_keeps_its_place(running):
    merge = merge_tables(running, demand(("T2", "T2b", "T3"), A=(None, 1.0, None)))
    assert merge.project.open_periods == ("T2", "T2b", "T3", "T4")
    assert "no forecast, which counts as 0, for B" in merge.notes[0]


def test_the_same_workbook_again_changes_nothing(running):
    merge = merge_tables(running, running.tables)
    assert merge.revisions == ()
    assert not merge.project.stale


def test_a_new_product_brings_its_stock_but_an_old_one_does_not(running):
    stocks = {"A": {"Initial stock": 70, "Holding cost": 9}, "C": {"Initial stock": 6}}
    incoming = make_tables({"A": [1] * 4, "C": [5] * 4}, stocks, settings={"Uncertainty": 0.5})
    merge = merge_tables(running, incoming)
    plant, problems = merge.project.check()
    assert problems == []
    assert plant.initial_stock.tolist() == [*running.plant().initial_stock, 6]
    assert (plant.holding_cost[0, 0], plant.uncertainty) == (9, 0.2)
    assert "Uncertainty" in merge.notes[1]


def test_a_project_rolls_on_and_its_file_grows_only_by_the_bookings(tmp_path):
    project, sizes = planned(shop_tables({"Frozen periods": 1})), []
    for week in range(5, 45):
        project = merge_tables(project, demand((f"T{week}",), A=(25.0,), B=(12.0,))).project
        project = closed(project)
        assert project.result.guaranteed_cost is not None
        save_project(tmp_path / "rolling.lotwise", project)
        sizes.append((tmp_path / "rolling.lotwise").stat().st_size)
    assert len(project.open_periods) == 4
    assert project.cost_so_far == pytest.approx(sum(one.booking.cost for one in project.closed))
    assert (sizes[-1] - sizes[9]) / 30 < 2000


def test_a_finished_project_goes_on_after_a_merge():
    project = planned(make_tables({"A": [5]}))
    project = merge_tables(closed(project, {"A": 8}), demand(("T2",), A=(5.0,))).project
    assert project.replanned().result.plan.lots[0].constant >= 8


@pytest.mark.parametrize(
    ("kind", "old"), [("product", "A"), ("machine", "M"), ("period", "T1"), ("period", "T3")]
)
def test_a_rename_follows_into_history_and_pins(running, kind, old):
    pin = Lot("A", "M", "normal", "T3", 5.0, {"T2": 1.0})
    project = running.pinning(pin).with_orders({"A": 31}).replanned()
    project = project.with_variant("same", project)
    other = renamed(project, kind, {old: "New"})
    assert f"'{old}'" not in repr(other)
    assert not other.stale
    assert other.result.guaranteed_cost == project.result.guaranteed_cost
    assert renamed(other, kind, {"New": old}) == project
    draft = reopen_period(project)
    assert renamed(draft, kind, {old: "New"}) == reopen_period(other)


def test_a_name_from_history_cannot_be_taken(running):
    project = replace(running, tables=make_tables({"A": [1] * 4}), planned=None)
    with pytest.raises(InputError, match="'B' is another product"):
        renamed(project, "product", {"A": "B"})
    assert renamed(Project(project.tables), "product", {"A": "B"}).plant().products == ("B",)
