"""A unit that changes what the numbers mean is refused at its heading."""

from datetime import time

import pytest

from solver_core.domain.problems import InputError
from solver_core.files.formats.sources import Pasted
from solver_core.files.mapping.saved import current_figures
from solver_core.files.side_tables import read_actuals, read_partial
from solver_core.horizon.project import Project
from tests.sheets import (
    COSTS,
    DEMAND,
    LONG,
    PLANT,
    PRODUCTS,
    errors,
    headed,
    with_cell,
    with_column,
)


def relabelled(*headings):
    """The sheets with each of these headings in place of the one that it starts with."""

    def new(old):
        return next((one for one in headings if one.startswith(old)), old)

    return {name: headed(rows, *map(new, rows[0])) for name, rows in PLANT.items()}


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("Setup cost (k€)", "Costs!D1: The unit (k€) is not converted"),
        ("Setup cost (T€)", "Costs!D1: The unit (t€) is not converted"),
        ("Holding cost (€/100 pcs)", "Products!D1: The unit (€/100 pcs) is not converted"),
        ("Min stock (days)", "Products!C1: Min stock counts in units, not in (days)"),
        ("Min stock (Wochen)", "Products!C1: Min stock counts in units"),
        ("Initial stock in EUR", "Products!B1: Initial stock counts in units"),
        ("Holding cost (% p.a.)", "Products!D1: Holding cost counts in money"),
        ("Setup cost (€/h)", "Costs!D1: Setup cost counts in money per setup"),
        ("Capacity (%)", "Machines!B1: Capacity counts in hours"),
        ("Initial stock (t)|Min stock (kg)", "Products!C1: Min stock counts in kilograms"),
        ("Holding cost ($)|Setup cost (€)", "Costs!D1: Setup cost counts in euros"),
    ],
)
def test_a_unit_that_changes_the_meaning_is_refused(read, headings, expected):
    (error,) = errors(read(**relabelled(*headings.split("|"))))
    assert error.startswith(expected)


def test_units_that_agree_change_nothing(read, clean):
    imported = read(
        **relabelled(
            *("Initial stock (kg)", "Min stock [kg]", "Holding cost (€/kg)", "Setup cost in EUR"),
            *("Capacity (min)", "Rate (kg/min)"),
        )
    )
    assert (imported.tables, imported.problems) == (clean, ())


@pytest.mark.parametrize(
    "demand",
    [
        with_cell(DEMAND, 0, 0, "Product (1000 units)"),
        [["Sales in 1,000 units"], *DEMAND],
        [["Absatz (Tsd. Stück)"], *DEMAND],
    ],
)
def test_demand_in_thousands_is_refused(read, demand):
    (error,) = errors(read(Demand=demand))
    assert error.startswith("Demand!A1: The unit")


@pytest.mark.parametrize("title", ["Demand (K. Meyer)", "Plan (1000 products)", "Due in 100 days"])
def test_a_title_that_only_looks_like_a_scale_is_none(read, title):
    assert read(Demand=[[title], *DEMAND]).problems == ()


def test_a_span_of_time_must_be_the_periods_own(read):
    def problems(heading, *periods):
        sheets = relabelled(heading) | {"Demand": headed(DEMAND, "Product", *periods)}
        return [(one.place, one.warning) for one in read(**sheets | {"By period": None}).problems]

    weeks = ("KW 1", "KW 2", "KW 3")
    assert problems("Capacity (h/week)", *weeks) == []
    assert problems("Capacity (h/day)", *weeks) == [("Machines!B1", False)]
    assert problems("Holding cost (€ p.a.)", *weeks) == [("Products!D1", False)]
    assert problems("Capacity (h/day)", "T1", "T2", "T3") == [("Machines!B1", True)]


def test_actuals_must_agree_in_their_units():
    with pytest.raises(InputError, match="C1: Closing stock counts in tonnes"):
        read_actuals(Pasted("Product\tDemand (kg)\tStock (t)\nA\t500\t2"), ["A"])


WEEKS = headed(DEMAND, "Product", "2027-W01", "2027-W02", "2027-W03")


def weekly(read, *headings, **sheets):
    return read(**relabelled(*headings) | {"Demand": WEEKS, "By period": None} | sheets)


@pytest.mark.parametrize(
    ("rate", "time"),
    [
        ("Rate (pcs/day)", "days"),
        ("Rate (pcs/shift)", "shifts"),
        ("Rate [units per week]", "weeks"),
        ("Rate per day", "days"),
        ("Rate pcs/min", "minutes"),
        ("Rate (peças/turno)", "shifts"),
        ("Rate (pièces par jour)", "days"),
        ("Rate, daily", "days"),
    ],
)
def test_a_rate_must_rest_on_the_time_that_capacity_counts(read, rate, time):
    (error,) = errors(weekly(read, rate, "Capacity (h)"))
    assert error.startswith(f"Costs!C1: Rate counts in {time}, but Capacity in hours")


@pytest.mark.parametrize(
    ("headings", "expected"),
    [
        ("Rate (€/h)", "Costs!C1: Rate is the units made per hour, not money"),
        ("Rate (R$/hora)", "Costs!C1: Rate is the units made per hour, not money"),
        ("Rate (s/pc)", "Costs!C1: Rate is units per time, not seconds per unit"),
        ("Rate (pcs/8h)", "Costs!C1: Rate counts in units per hour or period, not in (pcs/8h)"),
        ("Setup cost per shift", "Costs!D1: Setup cost counts in money per setup"),
        (
            "Capacity (shifts)|Rate (pcs/h)",
            "Costs!C1: Rate counts in hours, but Capacity in shifts",
        ),
        (
            "Capacity (days/week)|Rate (pcs/h)",
            "Costs!C1: Rate counts in hours, but Capacity in days",
        ),
        (
            "Capacity (h/shift)",
            "Machines!B1: Capacity is read per period, but its heading says per",
        ),
        (
            "Capacity (day)",
            "Machines!B1: Capacity is read per period, but its heading says per day",
        ),
        ("Rate (pcs/day)", "Costs!C1: Rate counts in days, but a Capacity of 1680 cannot be days"),
        ("Initial stock (mil peças)", "Products!B1: The unit (mil peças) is not converted"),
    ],
)
def test_times_and_money_that_do_not_fit_are_refused(read, headings, expected):
    (error,) = errors(weekly(read, *headings.split("|")))
    assert error.startswith(expected)


@pytest.mark.parametrize(
    "headings",
    ["Capacity (3 shifts)", "Capacity (day shift)", "Capacity (week)", "Capacity (h, 2 shifts)"],
)
def test_a_remark_on_the_shifts_is_no_unit(read, headings):
    assert weekly(read, headings, "Rate (pcs/h)").problems == ()


def test_days_all_through_are_sound_and_unstated_ones_are_pointed_out(read):
    days = [["Machine", "Capacity (days)"], ["M1", 5], ["M2", 4.5]]
    assert weekly(read, "Rate (pcs/day)", Machines=days).problems == ()
    (warning,) = weekly(read, Machines=days).problems
    assert warning.warning and "it is read per day" in warning.message
    (warning,) = weekly(
        read, "Rate (pcs/day)", Machines=headed(days, "Machine", "Capacity")
    ).problems
    assert warning.warning and "read in days too" in warning.message


def test_a_dlsp_takes_a_rate_per_period_only(read):
    dlsp = [["Setting", "Value"], ["Model", "DLSP"]]
    assert errors(weekly(read, "Rate (pcs/week)", "Capacity (h)", Settings=dlsp)) == []
    (error,) = errors(weekly(read, "Rate (pcs/h)", Settings=dlsp))
    assert error.startswith("Costs!C1: Rate is read per period, but its heading says per hour")


def test_units_count_in_a_row_a_column_and_a_field_cell_too(read):
    under = [COSTS[0], [None, None, "pcs/day", "€"], *COSTS[1:]]
    assert "Rate counts in days" in errors(weekly(read, "Capacity (h)", Costs=under))[0]
    beside = with_column(COSTS, "Unit", "pcs/h", "pcs/h", "pcs/min", "pcs/h")
    assert errors(read(Costs=beside))[0].startswith("Costs!E4: Rate counts in minutes, but Rate in")
    changed = {"By period": with_cell(PLANT["By period"], 1, 0, "Capacity (shifts)")}
    (error,) = errors(read(**relabelled("Capacity (h)") | changed))
    assert error.startswith("By period!A2: Capacity counts in shifts")


@pytest.mark.parametrize(
    ("heading", "how"),
    [
        ("Cycle time (s)", "3600 ÷ these values"),
        ("Tempo de ciclo (min)", "60 ÷ these values"),
        ("min/pc", "60 ÷ these values"),
        ("Takt", "3600 ÷ the seconds"),
        ("Pieces per hour", "under the heading Rate"),
    ],
)
def test_a_cycle_time_does_not_leave_the_rate_at_one(read, heading, how):
    imported = read(Costs=with_cell(COSTS, 0, 2, heading))
    (error,) = errors(imported)
    assert error.startswith("Costs!C1: There is no column Rate") and how in error
    assert "Setup time" not in str(imported.problems)
    assert errors(read(Costs=with_column(COSTS, heading, 1, 2, 3, 4))) == []


def test_one_product_in_two_units_is_refused(read):
    def listed(*units):
        return with_column([["Product", "Period", "Quantity"], *LONG], "UoM", *units)

    assert errors(read(Demand=listed("PC", "pcs", "ea", *["kg"] * 6))) == []
    (error,) = errors(read(Demand=listed("PC", "Dozen", "Dozen", *["kg"] * 6)))
    assert error.startswith("Demand!D3: 'Käse' is counted in Dozen here, but in PC at Demand!D2")
    master = with_column(PRODUCTS, "UoM", "t", "kg", "kg")
    (error,) = errors(read(Products=master, Demand=listed(*["kg"] * 9)))
    assert error.startswith("Demand!D2: 'Käse' is counted in kg here, but in t at Products!E2")


def test_a_products_unit_binds_headings_actuals_and_merges(read):
    master = with_column(PRODUCTS, "Unit", "kg", "kg", "box")
    (error,) = errors(read(Products=master, Costs=with_cell(COSTS, 0, 2, "Rate (pcs/h)")))
    assert error.startswith("Costs!C1: Rate counts in pieces, but 'Käse' in kilograms")
    project = Project(read(Products=master).tables)
    with pytest.raises(InputError, match="C2: 'Käse' is counted in t here, but in kg in Products"):
        current_figures(project, Pasted("Product\tDemand\tUoM\nKäse\t5\tt"))
    assert current_figures(project, Pasted("Product\tDemand (pcs)\n1001\t5")).demand == {"1001": 5}
    for text in ("Product (t)\tT4\nKäse\t5", "Product\tPeriod\tQty\tUoM\nKäse\tT4\t5\tt"):
        (error,) = errors(read_partial(Pasted(text), project.tables))
        assert error.endswith("Give one product in one unit.")


@pytest.mark.parametrize("cell", [time(1, 30), "1:30", "01:30:00", "1h30"])
def test_hours_and_minutes_are_read_as_hours(read, cell):
    costs = with_column(COSTS, "Setup time", cell, 1, 0, None)
    assert read(Costs=costs).plant.setup_time.max() == 1.5
    in_minutes = errors(read(Costs=with_cell(costs, 0, 4, "Setup time (min)")))
    assert in_minutes[0].startswith(
        "Costs!E1: Setup time is in minutes, but has cells such as 1:30"
    )
    beside_minutes = errors(read(**relabelled("Capacity (min)") | {"Costs": costs}))
    assert beside_minutes[0].startswith("Costs!E1: Setup time counts in hours, but Capacity in")
