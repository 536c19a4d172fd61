"""Components, Receipts and the advanced columns: read where they are meant, and only there."""

import math
from datetime import date

import pytest

from solver_core.files.formats.sources import open_pages
from solver_core.files.from_rows import plant_from_rows, tables_from_rows
from solver_core.files.mapping.proposing.guess import guess_mapping
from solver_core.files.read import read_tables
from solver_core.files.side_tables import read_partial
from solver_core.tables import fields
from tests.sheets import (
    DEMAND,
    PRODUCTS,
    errors,
    headed,
    plant_sheets,
    transposed,
    with_column,
    write_book,
    write_csv,
    write_folder,
)

BILL = [
    ["Product", "Component", "Quantity", "Scrap"],
    ["Käse", "00123", 2, 0.05],
    ["00123", "1001"],
]
LINES = [("Käse", "00123", 2.1), ("00123", "1001", 1)]
WEEKS = {"Demand": headed(DEMAND, "Product", "2027-W01", "2027-W02", "2027-W03"), "By_period": None}
SUPPLIER = [["Machine", "Capacity"], ["M1", 1680], ["M2", "Unlimited"]]


def said(imported):
    return " ".join(map(str, imported.problems))


@pytest.mark.parametrize("separator", [",", ";"])
def test_a_folder_of_csv_files_holds_all_the_new_data(tmp_path, separator):
    products = with_column(with_column(PRODUCTS, "Lead time", 1, None, 0), "UoM", "kg", "-", None)
    sheets = plant_sheets(
        Products=products,
        Machines=SUPPLIER,
        Settings=[["Setup carry-over", "ja"], ["Währung", "EUR"]],
        Components=[BILL[0], ["Käse", 123, 2, "5%"], [123, 1001]],
        Receipts=[["Product", "T2"], ["1001", 40]],
        By_period=[
            ["Field", "Product", "T3"],
            ["Safety stock", "Käse", 500],
            ["Max stock", 1001, 70],
        ],
    )
    imported = read_tables(write_folder(tmp_path / "plant", sheets, separator=separator))
    plant = imported.required_plant()
    assert list(plant.components) == LINES
    assert (plant.lead_time.tolist(), plant.receipts[2].tolist()) == ([1, 0, 0], [0, 40, 0])
    assert (plant.units, plant.currency, plant.carry_over) == ({"Käse": "kg"}, "EUR", True)
    assert plant.is_supplier.tolist() == [False, True]
    assert (plant.min_stock[0].tolist(), plant.max_stock[2, 2]) == ([100, 100, 500], 70)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Components", transposed([BILL[0], BILL[1], [*BILL[2], None, None]])),
        ("BOM", headed(BILL, "Parent", "Child", "Qty per", "Scrap rate")),
        ("Bill of materials", headed(BILL, "Parent item", "Item", "Qty", "Waste")),
        ("Recipes", headed(BILL, "Product", "Material", "Usage", "Scrap")),
        (
            "Stückliste",
            [["Artikel", "Komponente", "Menge", "Ausschuss %"], [*BILL[1][:3], 5], BILL[2]],
        ),
    ],
)
def test_a_bill_of_materials_is_read_under_other_names(read, name, rows):
    imported = read(**{name: rows})
    assert list(imported.plant.components) == LINES
    assert [one.place for one in imported.problems] == ["Products!D3"]
    assert "costs 1.5 to hold, and the components in it 2" in said(imported)


@pytest.mark.parametrize(
    ("heading", "cells", "reason"),
    [
        ("Lead time (days)", [14, 7, 21], "says days"),
        ("Lead time in days", [1, 2, 1], "says in days"),
        ("Lead time (weeks)", [1, 2, 1], "says weeks"),
        ("Lead time [h]", [1, 2, 1], "says h"),
        ("Lead time (working days)", [1, 2, 1], "says working days"),
        ("Lead time", ["5 days", 1, None], "Products!E2 holds '5 days'"),
        ("Lead time", [1, 2.5, 1], "Products!E3 holds '2.5'"),
        ("Lead time", [date(2027, 1, 4), 1, 1], "Products!E2 holds"),
        ("Lieferzeit", [1, 2, 1], "does not say that it counts periods"),
        ("Shelf life", [90, 30, 30], "does not say that it counts periods"),
        ("Shelf life (days)", [90, 30, 30], "says days"),
        ("Min cover (days)", [2, 1, 1], "says days"),
        ("Min cover", [14, 10, 10], "as if it counted days"),
        ("Max cover (units)", [2, 1, 1], "says units"),
        ("Max cover", ["50%", "20%", None], "in percent"),
        ("Lot multiple", ["pallet", 1, 1], "holds 'pallet'"),
        ("Lot multiple (pallets)", [1, 2, 1], "says pallets"),
        ("Unit (EUR)", [1.5, 2, 1], "says eur"),
        ("Family", ["#N/A", "a", "b"], "holds '#N/A'"),
        ("Scrap %", [2, 1, 1], "is ignored"),
    ],
)
def test_a_column_that_means_something_else_is_left_out_by_name(
    read, clean, heading, cells, reason
):
    imported = read(Products=with_column(PRODUCTS, heading, *cells))
    (warning,) = imported.problems
    assert (imported.tables, warning.warning, warning.place) == (clean, True, "Products!E1")
    assert f"'{heading}' is ignored" in warning.message
    assert reason in warning.message


@pytest.mark.parametrize(("heading", "taken"), [("Shelf life", False), ("Shelf life (days)", True)])
def test_the_assistant_proposes_a_shelf_life_only_with_its_unit(tmp_path, clean, heading, taken):
    path = write_csv(tmp_path / "Products.csv", with_column(PRODUCTS, heading, 90, 30, 30))
    assert ("Max cover" in guess_mapping(open_pages(path)[0].load(None), clean).columns) == taken


def test_a_unit_in_the_row_under_the_headings_counts(read, clean):
    rows = with_column(PRODUCTS, "Lead time", 1, 2, 3)
    imported = read(Products=[rows[0], [None, "pcs", "pcs", None, "days"], *rows[1:]])
    assert imported.tables == clean
    assert "says days" in said(imported)


def test_two_columns_for_one_label_are_both_left_out(read, clean):
    rows = with_column(with_column(PRODUCTS, "Family", *"abc"), "Family", *"xyz")
    imported = read(Products=rows)
    assert (imported.tables, errors(imported)) == (clean, [])


@pytest.mark.parametrize(
    ("heading", "field", "sheets"),
    [
        ("Shelf life (periods)", fields.MAX_COVER, {}),
        ("Shelf life (weeks)", fields.MAX_COVER, WEEKS),
        ("Lead time (weeks)", fields.LEAD_TIME, WEEKS),
        ("Lead time in periods", fields.LEAD_TIME, {}),
        ("Rounding value (pcs)", fields.LOT_MULTIPLE, {}),
    ],
)
def test_a_column_in_our_own_unit_is_read(read, heading, field, sheets):
    imported = read(Products=with_column(PRODUCTS, heading, None, None, 3), **sheets)
    assert imported.tables.rows(fields.PRODUCTS)[2][fields.PRODUCTS.column(field)] == 3
    assert "ignored" not in said(imported)
    assert errors(imported) == []


def test_a_bare_lead_time_that_looks_like_days_is_pointed_out(read):
    imported = read(Products=with_column(PRODUCTS, "Lead time", 14, None, None))
    assert imported.plant.lead_time[0] == 14
    assert "read in periods, not in days" in said(imported)


@pytest.mark.parametrize(
    ("heading", "cell", "sheets"),
    [
        ("Lead time (periods)", 2.5, {}),
        ("Lead time", 2.5, {"Machines": SUPPLIER}),
        ("Lead time", -1, {}),
    ],
)
def test_a_wrong_cell_is_an_error_where_the_column_is_plainly_ours(read, heading, cell, sheets):
    (error,) = errors(read(Products=with_column(PRODUCTS, heading, cell, 0, 0), **sheets))
    assert error.startswith("Products!E2: Lead time is")


@pytest.mark.parametrize(
    ("name", "rows", "reason"),
    [
        ("Components", [["Part", "Supplier", "Price"], ["Screw", "Acme", 2]], "needs the columns"),
        ("Components", [BILL[0], ["Käse", "Milk", 9], ["Käse", "Salt", 1]], "'Milk' is not in"),
        ("BOM", [BILL[0], ["Käse", "Milk", 9]], "BOM!B2"),
        ("BOM", [*BILL, ["1001", "Käse"]], "would go into itself"),
        ("Components", [["Product", "Component", "Scrap %"], ["Käse", "1001", 1]], "could be 1%"),
        ("Components", [["Product", "Component", "Per 100"], ["Käse", "1001", 4]], "holds numbers"),
        ("BOM", [[*BILL[0][:3], "Base quantity"], ["Käse", "1001", 4, 100]], "for one unit"),
        (
            "BOM",
            [[*BILL[0][:3], "Unit"], ["Käse", "1001", 4, "g"], ["00123", "1001", 1, "kg"]],
            "is counted in g",
        ),
        ("Receipts", [["No.", "Date", "Amount"], [1, date(2020, 1, 1), 9.5]], "To be read as"),
        ("Receipts", [["Product", "Jan", "Feb"], ["Käse", 1, 2]], "'Jan' is not clearly"),
        ("Receipts", [["Item", "Date", "Qty"], ["Käse", date(2020, 1, 1), 9]], "is not clearly"),
        (
            "Open orders",
            [["Customer", "Item", "Week", "Qty"], ["Al", "Käse", "T1", 9]],
            "customers'",
        ),
        ("Changeovers", [["Date", "Machine", "Operator"], ["Mon", "M1", "Al"]], "To be read as"),
        (
            "Changeovers",
            [["From", "To", "Time"], ["6:00", "7:00", 1], ["8:00", "9:00", 1]],
            "'6:00'",
        ),
    ],
)
def test_a_workbooks_own_sheet_is_left_out_by_name(read, clean, name, rows, reason):
    imported = read(**{name: rows})
    (warning,) = imported.problems
    assert (imported.tables, warning.warning, warning.place) == (clean, True, name)
    assert reason in warning.message


def test_a_bill_whose_materials_have_no_machine_does_not_stop_an_older_workbook(read):
    imported = read(Products=[*PRODUCTS, ["Milk"]], BOM=[BILL[0], ["Käse", "Milk", 9]])
    assert imported.plant.components == ()
    assert "so the plan has no Components. Products!A5: No machine can make" in said(imported)


def test_two_sheets_that_could_be_the_bill_are_both_left_out(read, clean):
    imported = read(**{"BOM 1": BILL, "BOM 2": BILL})
    assert (imported.tables, errors(imported)) == (clean, [])
    assert "Components is ignored" in said(imported)


@pytest.mark.parametrize(("name", "sheets"), [("Components", {}), ("BOM", {"Machines": SUPPLIER})])
def test_a_slip_in_a_sheet_that_is_plainly_ours_is_an_error_and_is_kept(read, name, sheets):
    imported = read(**{name: [*BILL, ["Käse", "1002"]]}, **sheets)
    (error,) = errors(imported)
    assert error.startswith(f"{name}!B4: '1002' is not in Products. Did you mean '1001'?")
    assert len(imported.tables.rows(fields.COMPONENTS)) == 3


def test_periods_may_be_called_like_a_column_of_changeovers(read):
    imported = read(Demand=headed(DEMAND, "Product", "A", "B", "C"), By_period=None)
    assert imported.plant.periods == ("A", "B", "C")


def test_open_orders_are_added_up_in_the_period_of_their_due_date(read):
    rows = [
        ["Item", "Order date", "Due date", "Open qty"],
        *(["Käse", date(2026, 12, 1), date(2027, 1, day), day] for day in (4, 10, 11, 25)),
        ["1001", date(2026, 12, 1), date(2027, 1, 20), 7],
    ]
    imported = read(Open_orders=rows, **WEEKS)
    assert imported.plant.receipts.tolist() == [[14, 11, 0], [0, 0, 0], [0, 0, 7]]
    assert "The orders of 2027-01-25 are left out" in said(imported)
    assert "If it holds customers' orders" in said(imported)


def test_receipts_may_be_a_list_with_several_lines_in_a_period(read):
    rows = [
        ["Product", "Period", "Quantity"],
        ["Käse", "T3", 5],
        ["Käse", "T3", 6],
        ["Käse", "T1", 1],
    ]
    imported = read(Receipts=rows)
    assert (imported.plant.receipts[0].tolist(), imported.problems) == ([1, 0, 11], ())


def test_a_file_to_merge_may_hold_only_the_new_sheets(tmp_path, clean):
    sheets = {"BOM": BILL, "Receipts": [["Item", "Week", "Qty"], ["1001", "T2", 5]]}
    imported = read_partial(write_book(tmp_path / "more.xlsx", sheets), clean)
    assert (imported.problems, imported.tables.periods) == ((), ("T2",))
    assert imported.tables.rows(fields.RECEIPTS) == (("1001", 5),)
    assert len(imported.tables.rows(fields.COMPONENTS)) == 2


def test_a_file_of_open_orders_by_itself_is_still_demand(tmp_path, clean):
    tables = read_partial(write_csv(tmp_path / "open orders.csv", DEMAND), clean).tables
    assert tables.rows(fields.DEMAND) == clean.rows(fields.DEMAND)


def test_rows_in_memory_give_the_new_data_and_keep_their_own_columns_out():
    given = {
        "machines": [{"Machine": "S", "Capacity": math.inf}],
        "demand": [["Product", "T1"], ["A", 1]],
    }
    given["costs"] = {"Product": ["A", "B"], "Machine": ["S", "S"]}
    plant = plant_from_rows(
        products={"Product": ["A", "B"], "Lot multiple": [None, 4]},
        components=[{"Product": "A", "Component": "B", "Quantity": 3}],
        receipts=[{"Product": "B", "Period": "T1", "Receipts": 2}],
        **given,
    )
    assert (plant.components, plant.receipts[1, 0]) == ((("A", "B", 3),), 2)
    assert (plant.lot_multiple.tolist(), plant.is_supplier.tolist()) == ([0, 4], [True])
    given["demand"].append(["B", 1])
    given["machines"][0]["Capacity"] = 8
    with pytest.warns(UserWarning, match="'Lead time' is ignored"):
        tables = tables_from_rows(products={"Product": ["A", "B"], "Lead time": [2.5, 1]}, **given)
    assert all(row[1:].count(None) == len(row) - 1 for row in tables.rows(fields.PRODUCTS))
