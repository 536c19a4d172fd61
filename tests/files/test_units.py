"""A unit that changes what the numbers mean is refused at its heading."""

import pytest

from solver_core.domain.problems import InputError
from solver_core.files.formats.sources import Pasted
from solver_core.files.side_tables import read_actuals
from tests.sheets import DEMAND, PLANT, errors, headed, with_cell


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
