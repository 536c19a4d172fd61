"""What the tables say about components, lead times, multiples, cover and changeovers."""

import numpy as np
import pytest

from solver_core.tables.build import check_tables
from tests.plants import make_tables

DEMAND = {"A": [10, 10, 10], "B": [10, 10, 10], "C": [0, 0, 0]}
FAMILIES = {"A": {"Family": "Red"}, "B": {"Family": "Blue"}}
CARRY, DLSP = {"Setup carry-over": "yes"}, {"Model": "DLSP"}
RATES = {(name, "M"): {"Rate": 50} for name in DEMAND}
SUPPLIED = {"M": {"Capacity": 100}, "S": {"Capacity": "unlimited"}}


def a(**cells):
    return {"products": {"A": {label.replace("_", " "): cell for label, cell in cells.items()}}}


def changes(*rows, **more):
    return {"products": FAMILIES, "settings": CARRY, "changeovers": rows} | more


def dlsp(**more):
    return {"settings": DLSP, "costs": RATES} | more


# fmt: off
ERRORS = [
    ({"components": [("A", "B"), ("B", "C"), ("C", "A")]},
     "Components!B4: 'A' would go into itself: A → B → C → A."),
    ({"components": [("A", "A")]}, "Components!B2: 'A' would go into itself: A → A."),
    ({"components": [("A", "c")]}, "Components!B2: 'c' is not in Products. Did you mean 'C'?"),
    ({"components": [("A", None)]}, "Components!B2: Component is blank."),
    ({"components": [("A", "C"), ("A", "C", 2)]}, "Components!A3: 'A' from 'C' is a duplicate."),
    ({"components": [("A", "C", 0)]}, "Components!C2: Quantity is 0."),
    ({"components": [("A", "C", 1, 2)]}, "Components!D2: Scrap is 2, which is 200%."),
    ({"components": [("A", "C")], "costs": {("A", "M"): {}, ("B", "M"): {}}},
     "Products!A4: No machine can make 'C'. Add a row for it in Costs. If it is bought"),
    ({"receipts": {"A": [-1, 0, 0]}}, "Receipts!B2: Receipts is -1."),
    ({"receipts": {"D": [1, 0, 0]}}, "Receipts!A2: 'D' is not in Products."),
    (a(Lead_time=1.5), "Products!J2: Lead time is 1.5. Use a whole number."),
    (dlsp(**a(Lot_multiple=5)), "Products!K2: A DLSP cannot keep a Lot multiple"),
    (a(Lot_multiple=2.5) | {"settings": {"Whole units": "yes"}},
     "Products!K2: A Lot multiple of 2.5 cannot give whole units."),
    (a(Lot_multiple=1e-300), "Products!K2: A Lot multiple of 1e-300 is too fine to keep."),
    (a(Min_cover=3, Max_cover=2), "Products!M2: Max cover 2 is below Min cover 3."),
    (a(Min_cover=2, Max_stock=15),
     "Products!L2: In T1, Min cover asks for 20 of 'A', and Max stock allows 15. Change one."),
    (a(Max_stock=15) | {"by_period": [("Min stock", "A", None, [None, None, 16])]},
     "Products!C2: In T3, Min stock asks for 16 of 'A', and Max stock allows 15. Change one, "
     "here or in By period."),
    ({"machines": {"M": {"Capacity": "lots"}}}, "Machines!B2: Capacity must be a number, not "
     "'lots'. Type a number, or unlimited for a supplier."),
    ({"by_period": [("Capacity", None, None, [None, "unlimited", None])]},
     "By period!E2: 'M' is no supplier"),
    (changes((None, "Redd", "B", 1, 1)),
     "Changeovers!B2: 'Redd' is no product and no Family. Did you mean 'Red'?"),
    (changes(("N", "A", "B", 1, 1)), "Changeovers!A2: 'N' is not in Machines."),
    (changes((None, "C", "B", 1, 1), products={"A": {"Family": "C"}}),
     "Changeovers!B2: 'C' is both a product and a Family."),
    (changes((None, "A", "B", 1, 5), (None, "A", "B", 2, 5)),
     "Changeovers!B3: Another row gives this changeover a Time of 1 and a Cost of 5."),
    (changes((None, "A", None, 0, 5), (None, "Red", "Blue", 0, 6)),
     "Changeovers!B3: The row from 'A' to any product is just as specific, and gives the "
     "changeover from 'A' to 'B' on 'M' a Cost of 5."),
    ({"settings": CARRY, "machines": {"M": {"Capacity": 99, "Initial product": "D"}}},
     "Machines!F2: 'D' is not in Products."),
    ({"settings": CARRY, "machines": {"M": {"Capacity": 99, "Initial product": "C"}},
      "costs": {("A", "M"): {}, ("B", "M"): {}}, "receipts": {"C": [1, 0, 0]}},
     "Machines!F2: 'M' cannot make 'C'."),
]
WARNINGS = [
    ({"components": [("A", "C", 2)],
      "products": {"A": {"Holding cost": 1}, "C": {"Holding cost": 1, "Initial stock": 5}}},
     "Products!E2: 'A' costs 1 to hold, and the components in it 2."),
    (a(Lead_time=2, Initial_stock=12), "Products!J2: With a Lead time of 2, no new lot of 'A' "
     "arrives before T3. Up to 8 more can be needed by then, from T2 on."),
    ({"products": {"C": {"Lead time": 1}}, "components": [("A", "C", 3)]},
     "Products!J4: With a Lead time of 1, no new lot of 'C' arrives before T2. Up to 30 more"),
    (a(Lead_time=3, Initial_stock=30), "Products!J2: With a Lead time of 3, no new lot of 'A' "
     "arrives within the periods planned"),
    (a(Lot_multiple=150), "Products!K2: The Lot multiple of 150 fits no shift"),
    (a(Min_stock=15, Max_cover=1), "Products!M2: In T1, Max cover allows 10 of 'A', but at least"),
    (a(Max_cover=0), "Products!M2: Max cover is 0, so 'A' may never be kept in stock."),
    (a(Min_cover=1, Backlog_cost=2), "Products!L2: Min cover is not applied to 'A'"),
    ({"products": {"C": {"Lost sale cost": 9}}, "components": [("A", "C")]},
     "Products!I4: 'C' is a component, so it loses sales only beyond the band."),
    ({"components": [("A", "C", 1, 1)]}, "Components!D2: A Scrap of 1 is 100% more."),
    (changes((None, "Red", "B", 120, 1)), "Changeovers!D2: The changeover from 'A' to 'B' on 'M' "
     "takes 120, and the longest shift has 100"),
    (changes((None, "A", "A", 1, 1)), "Changeovers!C2: From 'A' to itself is no changeover"),
    (changes((None, "A", "B", 1, 1), **dlsp()), "Changeovers!D2: A DLSP ignores the Time"),
    (changes((None, "A", "B", 1, None), costs={key: {"Setup cost": 9} for key in RATES}),
     "Changeovers!E2: A blank Cost is 0 here, and replaces the Setup cost in Costs."),
    (changes((None, "A", "B", 1, 7), ("M", "A", "B", 2, None)),
     "Changeovers!E3: A blank Cost is 0 here, and replaces the Cost of the row for all machines."),
    (changes((None, "A", "B", 1, 1), settings={}), "Changeovers!B2: Each shift's first lot needs"),
    (changes((None, "A", "B", 1, 1), settings={"Setup carry-over": "no"},
             machines={"M": {"Capacity": 99, "Initial product": "A"}}),
     "Machines!F2: An Initial product counts only with the setting Setup carry-over."),
    (dlsp(machines=SUPPLIED, costs=RATES | {("C", "S"): {"Min lot": 5}}),
     "Costs!I5: A DLSP ignores Min lot"),
]
SOUND = [
    a(Lead_time=2, Initial_stock=12) | {"receipts": {"A": [None, 8, None]}},
    {"components": [("A", "B"), ("A", "C"), ("B", "C")]},
    changes((None, "A", "B", 1, 5), (None, "A", "B", 1, 5)),
    changes((None, "A", None, 0, 5), (None, "Red", "Blue", 0, 6), (None, "A", "B", 0, 7)),
    changes((None, "Red", "Red", 1, 1), ("M", None, None, 2, 2), products={"A": {"Family": "Red"}}),
    dlsp(machines=SUPPLIED, costs=RATES | {("C", "S"): {}}),
]
# fmt: on


@pytest.mark.parametrize(("given", "start"), ERRORS)
def test_an_error_is_named_at_its_cell(given, start):
    plant, problems = check_tables(make_tables(DEMAND, **given))
    (error,) = (str(problem) for problem in problems if not problem.warning)
    assert (plant, error[: len(start)]) == (None, start)


@pytest.mark.parametrize(("given", "start"), WARNINGS)
def test_a_warning_is_named_at_its_cell_and_stops_nothing(given, start):
    plant, problems = check_tables(make_tables(DEMAND, **given))
    assert plant is not None
    assert [str(problem)[: len(start)] for problem in problems] == [start]


@pytest.mark.parametrize("given", SOUND)
def test_sound_data_gives_no_problem(given):
    assert check_tables(make_tables(DEMAND, **given))[1] == []


def test_every_loop_is_named():
    rows = [("A", "B"), ("B", "A"), ("C", "C")]
    problems = check_tables(make_tables(DEMAND, components=rows))[1]
    assert sorted(problem.row for problem in problems if not problem.warning) == [1, 2]


def test_a_dlsp_can_stop_a_supplier_but_not_limit_it():
    closed = [("Capacity", None, "S", [0, 5, None])]
    given = dlsp(machines=SUPPLIED, costs=RATES | {("C", "S"): {}}, by_period=closed)
    plant, (warning,) = check_tables(make_tables(DEMAND, **given))
    assert plant.capacity[1, 0].tolist() == [0, np.inf, np.inf]
    assert "reads only a Capacity of 0" in warning.message
