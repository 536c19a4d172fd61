"""Data in memory gives the plant, and the errors, that the same workbook would."""

import subprocess
import sys
from collections import namedtuple
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from solver_core import InputError, plant_from_rows, read_plant, tables_from_rows
from solver_core.files.examples import EXAMPLES, example_tables
from solver_core.files.from_rows import SHEET_BY_ARGUMENT

SHEETS = {
    "products": [{"product": "A", "initial_stock": 5}, {"product": "B", "holding_cost": 2}],
    "machines": {"Machine": ["M"], "Capacity": [100]},
    "costs": [["Product", "Machine", "Setup cost"], ["A", "M", 50], ["B", "M", 40]],
    "demand": {"Product": ["A", "B"], "T1": [1, 4], "T2": [2, 5], "T3": [3, 6]},
}
FORECAST = [[1, 2, 3], [4, 5, 6]]
WIDE = pd.DataFrame(SHEETS["demand"])
LONG = WIDE.melt("Product", var_name="Period", value_name="Demand")
BARE = pd.DataFrame(FORECAST, index=["A", "B"], columns=["T1", "T2", "T3"])
DAYS = pd.date_range("2027-01-04", periods=3, freq="7D")
Line = namedtuple("Line", "product period demand")


def plant(**changes):
    return plant_from_rows(**SHEETS | changes)


def problems(**changes):
    with pytest.raises(InputError) as error:
        plant(**changes)
    return [str(problem) for problem in error.value.problems]


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("form", [list, lambda rows: pd.DataFrame(rows[1:], columns=rows[0])])
def test_an_example_comes_back_from_its_rows(name, form):
    tables = example_tables(name)
    sheets = {
        argument: form([tables.headers(sheet), *tables.rows(sheet)])
        for argument, sheet in SHEET_BY_ARGUMENT.items()
    }
    assert tables_from_rows(**sheets) == tables


@pytest.mark.parametrize(
    "demand",
    [
        WIDE,
        WIDE.to_dict("records"),
        WIDE.set_index("Product"),
        WIDE.set_index("Product", drop=False),
        WIDE.iloc[::-1],
        BARE,
        BARE.T,
        BARE.T.rename_axis("Period"),
        BARE.T.rename_axis("Period").reset_index().set_axis([7, 8, 9]),
        LONG,
        LONG.iloc[::-1],
        LONG.set_index(["Product", "Period"]),
        LONG.set_index("Product").rename_axis(None),
        LONG.pivot(index="Product", columns="Period", values="Demand"),
        [Line(*row) for row in LONG.to_numpy()],
        np.array([WIDE.columns, *WIDE.to_numpy()]),
    ],
)
def test_every_shape_of_demand_gives_the_same_forecast(demand):
    built = plant(demand=demand)
    assert (built.periods, built.forecast.tolist()) == (("T1", "T2", "T3"), FORECAST)


@pytest.mark.parametrize(
    "labels",
    [
        DAYS,
        DAYS.tz_localize("Asia/Tokyo"),
        DAYS.to_period("W"),
        DAYS.to_numpy().astype("datetime64[ns]"),
        [date(2027, 1, day) for day in (4, 11, 18)],
    ],
)
def test_dates_label_periods_and_put_them_in_order(labels):
    frame = BARE.set_axis(labels, axis=1).iloc[:, ::-1]
    rows = [["Product", *labels], ["A", *FORECAST[0]], ["B", *FORECAST[1]]]
    for demand in (frame, frame.T, rows):
        built = plant(demand=demand)
        assert built.periods == ("2027-01-04", "2027-01-11", "2027-01-18")
        assert built.forecast.tolist() == FORECAST


@pytest.mark.parametrize("blank", [None, np.nan, pd.NA, pd.NaT, np.datetime64("NaT", "s"), " "])
def test_every_kind_of_missing_value_is_a_blank(blank):
    built = plant(products={"Product": ["A", "B"], "Max stock": [blank, 7]})
    assert built.max_stock[:, 0].tolist() == [np.inf, 7]


def test_numbers_of_any_type_keep_their_value():
    costs = {"Holding cost": [np.float32(0.1), Decimal("0.3")], "Max stock": [np.int8(9), np.inf]}
    built = plant(products={"Product": np.array(["A", "B"]), **costs})
    assert built.holding_cost[:, 0].tolist() == [0.1, 0.3]
    assert built.max_stock[:, 0].tolist() == [9, np.inf]


def test_numbers_name_products_with_all_of_their_digits():
    codes = [1001, 123456789012345679]
    built = plant(
        products=pd.DataFrame({"Holding cost": [1, 2]}, index=codes),
        costs={"Product": [1001.0, codes[1]], "Machine": ["M", "M"]},
        demand=BARE.set_axis(codes),
    )
    assert (built.products, built.forecast.tolist()) == (tuple(map(str, codes)), FORECAST)


@pytest.mark.parametrize(
    "settings",
    [
        {"uncertainty": 0.5, "whole_units": np.True_},
        {"Setting": ["Uncertainty", "Whole units"], "Value": ["50%", "yes"]},
        [{"Uncertainty": 0.5, "Whole units": True}],
    ],
)
def test_settings_are_a_dict_or_a_table(settings):
    assert plant(settings=settings).high[0].tolist() == [2, 3, 5]


def test_problems_are_those_of_the_same_workbook(tmp_path):
    frames = {
        "products": pd.DataFrame({"Product": ["A", "B"], "Min stock": ["lots", 1]}),
        "machines": pd.DataFrame({"Machine": ["M"], "Capacity": [np.nan]}),
        "costs": pd.DataFrame({"Product": ["A", "C"], "Machine": "M", "Rate": [True, 1]}),
        "demand": WIDE.assign(T2=[-2, 5]),
    }
    with pd.ExcelWriter(tmp_path / "plant.xlsx") as book:
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name.title(), index=False)
    with pytest.raises(InputError) as error:
        read_plant(tmp_path / "plant.xlsx")
    assert problems(**frames) == list(map(str, error.value.problems))
    places = {problem.place for problem in error.value.problems}
    assert places == {"Products!B2", "Machines!B2", "Costs!C2", "Costs!A3", "Demand!C2"}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"demand": "demand.csv"}, "Demand: This str is not a table"),
        ({"demand": None}, "Demand: This NoneType is not a table"),
        ({"demand": []}, "Demand: No row has the headings"),
        ({"demand": {"A": [1, 2, 3], "B": [4, 5, 6]}}, "Demand: No row has the headings"),
        ({"demand": BARE.reset_index(drop=True)}, "Demand: No row has the headings"),
        ({"demand": {"Product": ["A", "B"], "T1": [1]}}, "'T1' has 1 values"),
        ({"demand": {"Product": "A", "T1": [1]}}, "'Product' is not a list"),
        ({"demand": [["Product", "T1"], ["A", 1, 2]]}, "Demand!C2: This number stands"),
        ({"demand": LONG.pivot(index="Product", columns="Period")}, "several levels"),
        ({"demand": pd.concat([LONG, LONG[:1]])}, "Demand!A8: 'A' in 'T1' is a duplicate"),
        ({"demand": LONG.assign(Period=[pd.NaT, *DAYS[[0, 1, 1, 2, 2]]])}, "B2: Period is blank"),
        ({"demand": WIDE.assign(T1=[np.inf, 1])}, "Demand!B2"),
        ({"machines": [{"Machine": "M", "Capacity": np.timedelta64(8, "M")}]}, "B2: A timedelta"),
        ({"settings": {"Uncertanty": 0.2}}, "Settings!A2: 'Uncertanty' is not a known"),
        ({"demand_lo": WIDE}, "Did you mean 'demand_low'"),
    ],
)
def test_what_cannot_be_read_is_refused_at_its_place(changes, said):
    assert said in "\n".join(problems(**changes))


def test_a_misspelt_column_is_not_dropped_in_silence():
    with pytest.warns(UserWarning, match=r"Products!B1.*Did you mean 'Holding cost'") as caught:
        plant(products={"Product": ["A", "B"], "Holdng cost": [1, 2]})
    assert caught[0].filename == __file__


def test_an_error_comes_with_the_warning_that_explains_it():
    with pytest.raises(InputError, match="Did you mean 'Capacity'"):
        plant(machines={"Machine": ["M"], "Capcity": [100]})


def test_tables_with_an_error_are_refused():
    with pytest.raises(InputError, match="Demand!C2"):
        tables_from_rows(**SHEETS | {"demand": WIDE.assign(T2=[-2, 5])})


def test_pandas_is_not_needed():
    script = (
        "import sys; sys.modules['pandas'] = None\n"
        "from solver_core import export_plan, plant_from_rows\n"
        f"print(plant_from_rows(**{SHEETS}).forecast.sum())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "21.0"
