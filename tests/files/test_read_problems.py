"""What is wrong, unclear or left out is named at the file's own cell."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.domain.problems import InputError
from solver_core.files.read import read_plant
from solver_core.tables import fields
from tests.sheets import (
    COSTS,
    DEMAND,
    LONG,
    PLANT,
    PRODUCTS,
    errors,
    headed,
    plant_sheets,
    transposed,
    with_cell,
    with_column,
    write_book,
)

WRONG = {
    "formula": (
        {"Demand": with_cell(DEMAND, 1, 2, "=B2*2")},
        "Demand!C2: The formula has no stored",
    ),
    "error": (
        {"Costs": with_cell(COSTS, 2, 2, "#DIV/0!")},
        "Costs!C3: The cell holds the error #DIV/0!",
    ),
    "error as heading": (
        {"Demand": with_cell(DEMAND, 0, 1, "#REF!"), "By_period": None},
        "Demand!B1: The cell holds",
    ),
    "1,234": (
        {"Products": with_cell(PRODUCTS, 1, 1, "1,234")},
        "Products!B2: '1,234' could be 1.234 or 1234",
    ),
    "date for a number": (
        {"Products": with_cell(PRODUCTS, 2, 3, date(2025, 5, 1))},
        "Products!D3: Holding cost holds the date",
    ),
    "negative": ({"Demand": transposed(with_cell(DEMAND, 1, 3, -4))}, "Demand!B4: Demand is -4"),
    "negative, shuffled": (
        {"Demand": [[row[0], *row[:0:-1]] for row in with_cell(DEMAND, 2, 1, -4)]},
        "Demand!D3: Demand is -4",
    ),
    "negative in a list": (
        {"Demand": [["Product", "Period", "Demand"], *with_cell(LONG, 4, 2, "(4)")]},
        "Demand!C6: Demand is -4",
    ),
    "duplicate": ({"Demand": [*DEMAND, [1001, 1, 1, 1]]}, "Demand!A5: '1001' is a duplicate"),
    "duplicate in a list": (
        {"Demand": [["Product", "Period", "Demand"], *LONG, LONG[0]]},
        "Demand!A11: 'Käse' in 'T1' is a duplicate of Demand!A2",
    ),
    "unknown": (
        {"Demand": with_cell(DEMAND, 1, 0, "Kase")},
        "Demand!A2: 'Kase' is not in Products. Did you mean 'Käse'?",
    ),
    "unknown without a corner": (
        {"Demand": with_cell(with_cell(DEMAND, 1, 0, "Kase"), 0, 0, None)},
        "Demand!A2: 'Kase' is not",
    ),
    "total that is none": (
        {"Demand": [*DEMAND, ["Total Care", 5, 5, 5]]},
        "Demand!A5: 'Total Care' is not in",
    ),
    "nameless row": ({"Demand": [*DEMAND, [None, 5, 5, 5]]}, "Demand!A5: Product is blank"),
    "period twice": (
        {"Demand": with_column(DEMAND, "T2", 1, 1, 1), "By_period": None},
        "Demand!E1: 'T2' is the same period",
    ),
    "no period": (
        {"Demand": with_column(DEMAND, "Price", 3, 4, 5)},
        "Demand!E1: 'Price' does not look like",
    ),
    "unheaded period": (
        {"Demand": with_cell(DEMAND, 0, 2, None), "By_period": None},
        "Demand!C2: This number stands in a column without",
    ),
    "unknown period": (
        {"By_period": with_cell(PLANT["By period"], 0, 5, "T9")},
        "By period!F1: 'T9' is not clearly one of",
    ),
    "column twice": (
        {"Products": with_column(PRODUCTS, "Min stock", 1, 1, 1)},
        "Products!E1: 'Min stock' and 'Min stock' at Products!C1",
    ),
    "missing column": (
        {"Machines": [["Machine"], ["M1"], ["M2"]]},
        "Machines!A1: There is no column 'Capacity'",
    ),
    "missing sheet": ({"Costs": None}, "Costs: There is no sheet of this name"),
    "no headings": ({"Costs": COSTS[1:]}, "Costs: No row has the headings"),
    "settings without names": (
        {"Settings": [["Value"], ["CLSP"], [0.15]]},
        "Settings: No row has the headings",
    ),
    "misspelt setting": (
        {"Settings": [["Uncertanty", 0.1], ["Model", "CLSP"]]},
        "Settings!A1: 'Uncertanty' is not a known",
    ),
    "two sheets": (
        {"Demand": None, "Bedarf": DEMAND, "Forecast": DEMAND},
        "Forecast: This sheet and 'Bedarf' could both",
    ),
    "dash for a backlog cost": (
        {"Products": with_column(PRODUCTS, "Backlog cost", "-", 1, 1)},
        "Products!E2: A dash could mean 0 or",
    ),
    "0.5 under %": (
        {"Products": with_column(PRODUCTS, "Uncertainty (%)", 0.5, 10, 20)},
        "Products!E2: Under a heading in %",
    ),
    "minutes and hours": (
        {
            "Machines": headed(PLANT["Machines"], "Machine", "Capacity (h)", "Productivity"),
            "Costs": with_column(COSTS, "Setup time (min)", 30, 30, 30, 30),
        },
        "Costs!E1: Setup time counts in minutes, but Capacity in hours",
    ),
    "time per unit": (
        {"Costs": headed(COSTS, "Product", "Machine", "Rate (h/unit)", "Setup cost")},
        "Costs!C1: Rate is units per time",
    ),
}


@pytest.mark.parametrize("name", WRONG)
def test_a_fault_is_named_once_at_its_own_cell(read, name):
    changed, expected = WRONG[name]
    imported = read(**changed)
    assert [error[: len(expected)] for error in errors(imported)] == [expected]
    assert imported.plant is None


WARNED = {
    "ignored column": (
        {"Products": with_column(PRODUCTS, "Max stok", 1, 2, 3)},
        "Products!E1: The column 'Max stok' is ignored. Did you mean 'Max stock'?",
    ),
    "description": (
        {"Demand": with_column(DEMAND, "Description", "a", "b", 4)},
        "Demand!E1: The column 'Description' is ignored.",
    ),
    "name beside a code": (
        {
            "Products": with_column(
                headed(PRODUCTS, "SKU", *PRODUCTS[0][1:]), "Product name", "a", "b", "c"
            )
        },
        "Products!E1: The column",
    ),
    "section": (
        {"Demand": [DEMAND[0], ["Dairy"], *DEMAND[1:]]},
        "Demand!A2: The row 'Dairy' is ignored",
    ),
    "misspelt sheet": (
        {"Demand_hihg": DEMAND},
        "Demand hihg: The sheet is ignored. If it is meant as Demand high",
    ),
    "copy of a sheet": (
        {"Demand_(2)": with_cell(DEMAND, 1, 1, 9)},
        "Demand (2): The sheet is ignored",
    ),
    "caption with a figure": (
        {"Products": [*PRODUCTS, [], ["Working days:", 21]]},
        "Products!A6: The row 'Working days:' is ignored",
    ),
    "figure beside": (
        {"Demand": with_column(with_column(DEMAND, *[None] * 4), "Rate of $", 1.1, None, None)},
        "Demand!F1: The column",
    ),
    "cost in percent": (
        {"Products": with_cell(PRODUCTS, 1, 3, "25%")},
        "Products!D2: Holding cost is not a share",
    ),
}


@pytest.mark.parametrize("name", WARNED)
def test_what_is_left_out_is_listed(read, clean, name):
    changed, expected = WARNED[name]
    imported = read(**changed)
    assert [str(problem)[: len(expected)] for problem in imported.problems] == [expected]
    assert imported.tables == clean
    assert imported.plant is not None


def test_all_problems_come_at_once_and_point_into_the_tables(read, tmp_path):
    moved = [["Title"], [], *([None, None, *row] for row in with_cell(DEMAND, 2, 2, "#N/A"))]
    changed = {"Demand": None, "Bedarf": moved, "Costs": with_cell(COSTS, 4, 1, "M9")}
    found = [(one.place, one.sheet, one.row, one.column) for one in read(**changed).problems]
    assert found == [("Bedarf!E5", "Demand", 1, 2), ("Costs!B5", "Costs", 3, 1)]
    with pytest.raises(InputError) as raised:
        read_plant(write_book(tmp_path / "plant.xlsx", plant_sheets(**changed)))
    assert len(raised.value.problems) == 2


def test_a_sum_that_passes_for_a_machine_is_pointed_out(read):
    (problem,) = read(Machines=[*PLANT["Machines"], ["Plant", 1800.5]]).problems
    assert str(problem).startswith("Machines!A4: 'Plant' is read as a machine")


JUNK = st.sampled_from(
    [None, "", "Total", "Product", "Period", "Machine", "Demand", "Value", "Field", "Model", "Käse",
     "M1", "T1", "KW 52", "Jan 24", "03/04/2025", "1,234", "-", "#N/A", "=A1", "5%", "a: b", 0, 1,
     -1, 2024, 1e300, True, date(2025, 1, 1), "Capacity (%)", "Uncertainty (%)", "²"]
)  # fmt: skip


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(
        st.tuples(st.sampled_from(list(PLANT)), st.integers(1, 6), st.integers(1, 6), JUNK),
        min_size=1,
        max_size=25,
    )
)
def test_no_cell_makes_the_reader_fail(read, changes):
    def spoil(book):
        for name, row, column, value in changes:
            book[name].cell(row, column).value = value

    imported = read(spoil)
    assert (imported.plant is None) == bool(errors(imported))
    assert all(problem.place for problem in imported.problems)
    for sheet in fields.SHEETS:
        assert {len(row) for row in imported.tables.rows(sheet)} <= {
            len(imported.tables.headers(sheet))
        }


def test_a_dash_is_zero_where_nothing_else_can_be_meant(read):
    costs = [
        ["Product", "Machine", "Unit cost", "Overtime unit cost"],
        *([*row[:2], "-", "-"] for row in COSTS[1:]),
    ]
    assert read(Costs=costs).problems == ()
    assert errors(read(Costs=with_cell(costs, 1, 2, 5)))[0].startswith(
        "Costs!D2: A dash could mean"
    )
    (warning,) = read(
        By_period=[PLANT["By period"][0], ["Capacity", None, "M1", "-", 5, "-"]]
    ).problems
    assert (warning.place, warning.warning) == ("By period!D2", True)
