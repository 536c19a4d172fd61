"""Two names for one product or machine: merging them, and reading later files."""

from dataclasses import replace

import pytest

from solver_core.domain.problems import InputError
from solver_core.files.formats.sources import Pasted
from solver_core.files.project.project_file import load_project, save_project
from solver_core.files.side_tables import import_history, read_actuals, read_partial
from solver_core.horizon.closing import reopen_period
from solver_core.horizon.operations.merging_names import merged
from solver_core.horizon.operations.renaming import renamed
from solver_core.horizon.project import Project
from solver_core.tables import fields
from tests.plants import make_tables
from tests.projects import closed, planned, shop_tables
from tests.sheets import errors

ALIASES = {"Product": {"A plain": "A", "A ribbed": "A", "Scrap": "", "Gone": "Z", "B": "A"}}
PROJECT = Project(shop_tables(), aliases=ALIASES)


def test_merging_products_adds_up_demand_stock_and_bookings(tmp_path):
    before = closed(planned(shop_tables()), {"A": 22})
    project = merged(before, "product", "B", "A")
    assert "'B'" not in repr(replace(project, aliases={}))
    assert project.tables.rows(fields.DEMAND) == (("A", 30, 40, 40, 40),)
    assert project.tables.rows(fields.HISTORY) == (("A", "T1", 30, 32, 5),)
    plant = project.plant()
    assert plant.initial_stock[0] == pytest.approx(before.plant().initial_stock.sum())
    assert (plant.holding_cost.max(), plant.unit_cost.max()) == (1, 2)
    booking = project.closed[0].booking
    assert booking.cost == pytest.approx(before.closed[0].booking.cost)
    assert sum(lot.quantity for lot in booking.lots) == pytest.approx(booking.entries["A"].made)
    assert project.planned is None and project.replanned().result.guaranteed_cost
    assert reopen_period(project).draft.demand == {"A": 32}
    save_project(tmp_path / "one.lotwise", project)
    assert load_project(tmp_path / "one.lotwise")[0].aliases == {"Product": {"B": "A"}}


def test_merging_machines_keeps_every_product_makeable_and_one_capacity():
    machines = {"M 1": {"Capacity": 5, "Overtime capacity": 2}, "M1": {"Capacity": 9}}
    costs = {("A", "M 1"): {"Rate": 2}, ("B", "M 1"): {"Rate": 3}, ("B", "M1"): {"Rate": 4}}
    tables = make_tables({"A": [1], "B": [1]}, None, machines, costs)
    tables = merged(Project(tables), "machine", "M 1", "M1").tables
    assert [row[:3] for row in tables.rows(fields.MACHINES)] == [("M1", 9, 2)]
    assert [row[:3] for row in tables.rows(fields.COSTS)] == [("A", "M1", 2), ("B", "M1", 4)]


def test_merging_and_aliases_reach_components_changeovers_and_receipts():
    tables = make_tables({"A": [1], "B": [0], "B2": [0]})
    tables = tables.with_rows(fields.COMPONENTS, [("A", "B2", 2.0, None)])
    tables = tables.with_rows(fields.RECEIPTS, [("B", 5.0), ("B2", 7.0)])
    changes = [("M", "A", "B", 1.0, None), ("M", "A", "B2", 3.0, 9.0), ("M", "B2", "A", 2.0, None)]
    project = merged(Project(tables.with_rows(fields.CHANGEOVERS, changes)), "product", "B2", "B")
    assert project.tables.rows(fields.COMPONENTS) == (("A", "B", 2, None),)
    assert project.tables.rows(fields.RECEIPTS) == (("B", 12),)
    assert project.tables.rows(fields.CHANGEOVERS) == (
        ("M", "A", "B", 1, 9),
        ("M", "B", "A", 2, None),
    )
    assert project.plant().products == ("A", "B")


def test_one_products_firm_orders_or_band_do_not_pass_for_those_of_both():
    with pytest.raises(InputError, match="'A' has firm orders in T1, and 'B' has not"):
        merged(Project(shop_tables()).with_orders({"A": 21}), "product", "B", "A")
    both = merged(Project(shop_tables()).with_orders({"A": 21, "B": 9}), "product", "B", "A")
    assert both.orders == {"T1": {"A": 30}}
    with pytest.raises(InputError, match="'B' has Demand high in T1"):
        merged(Project(make_tables({"A": [5], "B": [5]}, high={"B": [6]})), "product", "B", "A")


def test_aliases_follow_a_rename_and_a_saved_import_keeps_the_old_name():
    assert renamed(PROJECT, "product", {"A": "C"}).aliases["Product"]["A plain"] == "C"
    imported = Project(shop_tables(), mappings=({},))
    there = renamed(imported, "machine", {"M": "Press"})
    assert there.aliases == {"Machine": {"M": "Press"}}
    assert renamed(there, "machine", {"Press": "M"}).aliases == {"Machine": {"Press": "M"}}


def test_actuals_merges_and_history_are_read_under_the_projects_names():
    text = "Product\tDemand\nA plain\t5\nScrap\t1\nA ribbed\t7\nB\t2"
    assert read_actuals(Pasted(text), ["A", "B"], ALIASES).demand == {"A": 12, "B": 2}
    incoming = read_partial(Pasted("Product\tT5\nA plain\t5\nScrap\t3"), PROJECT.tables, ALIASES)
    assert (errors(incoming), incoming.tables.rows(fields.DEMAND)) == ([], (("A", 5),))
    text = "Product\tPeriod\tForecast\tActual\nA plain\tH1\t5\t6\nA ribbed\tH1\t1\t2"
    project, _ = import_history(PROJECT, Pasted(text))
    assert project.tables.rows(fields.HISTORY) == (("A", "H1", 6, 8, None),)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [("Gone\t1", "A2: 'Gone' is not in Products"), ("A plain\t1\nA plain\t1", "A3: 'A' is a dupl")],
)
def test_an_alias_hides_no_fault(rows, expected):
    with pytest.raises(InputError, match=expected):
        read_actuals(Pasted(f"Product\tDemand\n{rows}"), ["A", "B"], ALIASES)
