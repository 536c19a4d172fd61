"""Untidy workbooks give the clean one's tables."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.files.examples import EXAMPLES, example_tables
from solver_core.tables import fields
from solver_core.tables.build import build_plant
from tests.sheets import (
    COSTS,
    DEMAND,
    LONG,
    PLANT,
    PRODUCTS,
    errors,
    headed,
    transposed,
    with_cell,
    with_column,
)


def test_the_clean_workbook(clean):
    assert clean.periods == ("T1", "T2", "T3")
    assert clean.rows(fields.PRODUCTS)[1][:7] == ("00123", 0, 0, None, 1.5, None, None)
    assert clean.rows(fields.DEMAND)[0] == ("Käse", 1250, 2400.5, 0)
    assert clean.rows(fields.BY_PERIOD) == (("Capacity", None, "M1", None, 1500, 0),)
    assert clean.setting(fields.UNCERTAINTY) == 0.15


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_is_a_plant(name):
    assert build_plant(example_tables(name)).forecast.sum() > 0


SAME = {
    "title that is a heading": {"Demand": [["Product"], ["Printed", "today"], [], *DEMAND]},
    "total row": {"Demand": [*DEMAND, ["Total", 1265, 2420.5, 37]]},
    "total row of formulas": {"Demand": [*DEMAND, ["Summe:", "=SUM(B2:B4)", "=SUM(C2:C4)"]]},
    "total row on top": {"Demand": [DEMAND[0], ["Grand Total", 1265, 2420.5, 37], *DEMAND[1:]]},
    "total row without a name": {"Demand": [*DEMAND, [None, 1265, 2420.5, 37]]},
    "subtotal": {"Demand": [*DEMAND[:3], ["Cheese total", 1260, 2420.5, 30], DEMAND[3]]},
    "totals everywhere": {
        "Products": [*PRODUCTS, ["Total", 1230, 110]],
        "Costs": [*COSTS, ["Total", None, None, 1830]],
        "Machines": [*PLANT["Machines"], ["TOTAL", 1800.5]],
        "Demand": [*DEMAND, ["Total", 1265, 2420.5, 37]],
    },
    "sum dragged under the machines": {
        "Products": [*PRODUCTS, ["Total", 1230]],
        "Costs": [*COSTS, ["Total", 0, 23.5, 1830]],
    },
    "signature below": {"Products": [*PRODUCTS, [], ["Prepared by planning"]]},
    "transposed overrides": {"By_period": transposed(PLANT["By period"])},
    "total column": {"Demand": with_column(DEMAND, "Total (units)", 3650.5, 60, "=SUM(B4:D4)")},
    "year's sum": {"Demand": with_column(DEMAND, "FY 25", 3650.5, 60, 12)},
    "notes beside": {
        "Demand": with_column(with_column(DEMAND, *[None] * 4), "Ask Anna", None, None, None)
    },
    "print date beside": {"Demand": [[*DEMAND[0], None, "Printed", date(2025, 1, 6)], *DEMAND[1:]]},
    "notes right beside": {"Products": with_column(PRODUCTS, None, "ask sales", None, "new")},
    "notes below": {
        "Products": [*PRODUCTS, ["Source: ERP"]],
        "Costs": [*COSTS, [], ["* estimated"]],
    },
    "note below settings": {"Settings": [*PLANT["Settings"], [], ["Agreed with sales"]]},
    "row of units": {"Costs": [COSTS[0], ["-", "-", "pcs/h", "EUR"], *COSTS[1:]]},
    "headings again": {"Costs": [*COSTS[:3], COSTS[0], *COSTS[3:]]},
    "synonyms": {
        "Products": headed(
            PRODUCTS, " SKU ", "OPENING\xa0STOCK", "Safety stock [pcs]", "holding_cost (€)"
        )
    },
    "german": {
        "Machines": None,
        "MASCHINEN_": headed(PLANT["Machines"], "Linie", "Kapazitaet in h", "Nutzungsgrad"),
        "Settings": [["Einstellung", "Wert"], ["modell", "clsp"], ["Unsicherheit", "15 %"]],
    },
    "numbered sheet": {"Demand": None, "3_Forecast_2025": DEMAND},
    "unrelated sheets": {"Notes": [["Product", "T1"], ["x", 1]], "Summary": [[1, 2]]},
    "numbers as text": {"Demand": [DEMAND[0], ["Käse", "1.250", "2.400,5", "–"], *DEMAND[2:]]},
    "money": {"Costs": with_cell(with_cell(COSTS, 1, 3, "€ 1,500.00"), 3, 3, "€ -")},
    "percent heading": {
        "Machines": [
            ["Machine", "Capacity", "Productivity (%)"],
            ["M1", 1680, 90],
            ["M2", 120.5, 100],
        ]
    },
    "codes as numbers": {"Demand": with_cell(with_cell(DEMAND, 3, 0, 1001), 2, 0, 123)},
    "decomposed accent": {"Demand": with_cell(DEMAND, 1, 0, "Ka\u0308se\u200b ")},
    "transposed": {"Demand": transposed(DEMAND)},
    "transposed under Period": {"Demand": with_cell(transposed(DEMAND), 0, 0, "Period")},
    "transposed with totals": {
        "Demand": [
            ["Plan 2025"],
            *transposed(
                [*with_column(DEMAND, "Total", 3650.5, 60, 12), ["Total", 1265, 2420.5, 37, 3722.5]]
            ),
        ]
    },
    "transposed without a corner": {"Demand": with_cell(transposed(DEMAND), 0, 0, None)},
    "no corner": {"Demand": [["Sales plan"], *with_cell(DEMAND, 0, 0, None)]},
    "pivot corner": {
        "Demand": [["Sum of Qty", "Column Labels"], *with_cell(DEMAND, 0, 0, "Row Labels")]
    },
    "transposed products": {"Products": transposed(PRODUCTS)},
    "long list": {"Demand": [["Item", "Period", "Forecast"], *LONG]},
    "long list with a total": {
        "Demand": [["Product", "Period", "Demand"], *LONG, ["Total", None, 3722.5]]
    },
    "other spelling": {
        "By_period": [["Field", "Machine", 3, "period 2"], ["capacity", "M1", 0, 1500]]
    },
    "long overrides": {
        "By_period": [
            ["Field", "Product", "Machine", "Period", "Value"],
            ["Capacity", "all", "M1", "T2", 1500],
            ["Capacity", "-", "M1", "T3", 0],
        ]
    },
    "settings side by side": {"Settings": [["Model", "Uncertainty"], ["CLSP", 0.15]]},
    "settings without headings": {"Settings": [["Plan for 2025"], [], *PLANT["Settings"][1:]]},
    "filter above": {"Demand": [["Product", "(All)"], [], *DEMAND]},
    "dates under the periods": {
        "Demand": [DEMAND[0], [None, *(date(2025, 1, day) for day in (6, 13, 20))], *DEMAND[1:]]
    },
    "captions below": {
        name: [*rows, [], ["Updated:", date(2025, 3, 4)], ["Author:", "planning"]]
        for name, rows in PLANT.items()
    },
    "notes under their heading": {"Machines": [*PLANT["Machines"], [], ["Notes"], ["* draft"]]},
    "one footnote on every sheet": {
        "Products": [*PRODUCTS, [], ["Source: ERP"]],
        "Demand": [*transposed(DEMAND), [], ["Source: ERP"]],
    },
    "figures in a transposed table's title": {
        "Demand": [["As of", date(2025, 3, 4)], ["Version", 3], [], *transposed(DEMAND)]
    },
    "no limit": {"Products": with_column(PRODUCTS, "Max stock", "no limit", "∞", None)},
}


@pytest.mark.parametrize("name", SAME)
def test_an_untidy_workbook_gives_the_clean_tables_without_a_word(read, clean, name):
    imported = read(**SAME[name])
    assert imported.problems == ()
    assert imported.tables == clean


@pytest.mark.parametrize("product", ["Total", "Product", "-", "Note: new"])
def test_a_product_may_have_any_name(read, product):
    named = {
        name: [[product if cell == "Käse" else cell for cell in row] for row in rows]
        for name, rows in PLANT.items()
    }
    assert read(**named).plant.forecast[0].tolist() == [1250, 2400.5, 0]


def test_machines_may_be_one_row_of_names(read):
    imported = read(
        Machines=[["Machine", "M1", "M2"]], Settings=[["Model", "DLSP"]], By_period=None
    )
    assert imported.plant.machines == ("M1", "M2")


@pytest.mark.parametrize("last", [12, 52])
def test_years_beside_bare_months_or_weeks_give_their_order(read, last):
    listed = [
        ["Product", "Year", "Period", "Demand"],
        *(["Käse", *line] for line in ((2025, 1, 20), (2025, 2, 30), (2024, last, 10))),
    ]
    grid = [[None, 2025, 2025, 2024], ["Product", 1, 2, last], ["Käse", 20, 30, 10]]
    for demand in (listed, grid):
        assert read(Demand=demand, By_period=None).plant.forecast[0].tolist() == [10, 20, 30]


def test_a_second_table_beside_lends_no_column(read):
    beside = [[None, "Supplier", "Max stock"], [None, "North", 5000], [None, "South", 70], []]
    rows = [left + right for left, right in zip(PRODUCTS, beside, strict=True)]
    (error,) = errors(read(Products=rows))
    assert error.startswith("Products!G1: 'Max stock' may belong to a second table")


def test_a_percent_sign_that_is_only_text_in_the_format_counts(read):
    def half_a_percent(book):
        book["Settings"]["B3"] = 0.5
        book["Settings"]["B3"].number_format = '0.0"%"'

    assert read(half_a_percent).tables.setting(fields.UNCERTAINTY) == 0.005


def test_a_bracket_may_name_another_column(read):
    imported = read(Machines=with_column(PLANT["Machines"], "Capacity (overtime)", 8, 4))
    assert imported.tables.rows(fields.MACHINES)[0][:3] == ("M1", 1680, 8)


def test_a_long_list_may_hold_the_band(read):
    rows = [["Product", "Period", "Demand", "High"], *([*row, row[2] + 1] for row in LONG)]
    assert read(Demand=rows).plant.high[1].tolist() == [11, 21, 31]


def test_products_and_periods_may_both_be_numbers(read):
    sheets = {
        "Products": [["Product"], [1], [2]],
        "Costs": [["Product", "Machine"], [1, "M1"], [2, "M1"]],
        "By_period": None,
    }
    grid = [["Product", 1, 2, 3], [1, 10, 11, 12], [2, 20, 21, 22]]
    for demand in (grid, with_cell(transposed(grid), 0, 0, "Period")):
        assert read(**sheets, Demand=demand).plant.forecast.tolist() == [[10, 11, 12], [20, 21, 22]]


def test_merged_titles_names_and_years(read):
    def merge(book):
        book["Costs"].merge_cells("A3:A4")
        for area in ("A1:D1", "A2:A3", "B2:C2"):
            book["Demand"].merge_cells(area)

    demand = [["Demand"], ["Product", 2024, None, 2025], [None, "Nov", "Dec", "Jan"], *DEMAND[1:]]
    imported = read(merge, Demand=demand, By_period=None)
    assert imported.problems == ()
    assert imported.tables.periods == ("Nov 2024", "Dec 2024", "Jan 2025")
    assert imported.tables.rows(fields.COSTS)[2][:3] == ("00123", "M2", 5)


def test_a_number_merged_over_two_periods_is_not_guessed(read):
    (error,) = errors(read(lambda book: book["Demand"].merge_cells("B3:C3")))
    assert error.startswith("Demand!C3: The cell is merged")


def test_hidden_sheets_and_a_stray_cell_change_nothing(read, clean):
    def hide(book):
        book["Forecast"].sheet_state = book["Settings"].sheet_state = "hidden"
        for sheet in book:
            sheet["XFD1048576"] = 1

    imported = read(hide, Forecast=with_cell(DEMAND, 1, 1, 9))
    assert (imported.tables, imported.problems) == (clean, ())


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.randoms(use_true_random=False))
def test_tables_may_stand_anywhere_and_in_any_order(read, clean, rng):
    moved = {}
    for name, (headings, *rows) in PLANT.items():
        columns = rng.sample([*range(len(headings)), None, None], len(headings) + 2)
        rng.shuffle(rows := [*rows, [None] * 6])
        cases = [
            rng.choice([str.upper, str.lower, " {} ".format])(one) if one[0] != "T" else one
            for one in headings
        ]
        lines = [[None if at is None else row[at] for at in columns] for row in (cases, *rows)]
        moved[name] = [*rng.choice([[], [["Plan"], []], [["As of", "May"]]]), *lines]
    imported = read(**moved)
    expected = ("The periods are planned in the order of time", "The empty column 'T1' stands")
    assert all(problem.message.startswith(expected) for problem in imported.problems)
    assert {name: set(rows) for name, rows in imported.tables.sheets.items()} == {
        name: set(rows) for name, rows in clean.sheets.items()
    }
