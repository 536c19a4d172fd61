import pytest

from solver_core.domain.problems import InputError
from solver_core.files.formats.sources import Pasted
from solver_core.files.side_tables import read_actuals, read_partial, read_scenarios
from solver_core.tables import fields
from solver_core.tables.edits import rename_period
from tests.plants import make_tables
from tests.sheets import errors, write_book, write_csv

PRODUCTS = ("A", "007")


def pasted(text, decimal=None):
    return Pasted(text.replace("|", "\t").replace(" / ", "\n"), decimal)


def faults(read, *args):
    with pytest.raises(InputError) as raised:
        read(*args)
    return [str(problem).removeprefix("Pasted cells") for problem in raised.value.problems]


def test_actuals_from_a_workbook_a_csv_file_and_the_clipboard(tmp_path):
    rows = [
        ["Week 5"],
        ["Bestand", "Artikel", "Ist (Stk)", "Who"],
        ["-4", "A", "1.250,5", "x"],
        [None, "007", "-"],
        [-4, "Summe", "1.250,5"],
    ]
    sources = (
        write_book(tmp_path / "a.xlsx", {"Notes": [["Hello"]], "Tabelle1": rows}),
        write_csv(tmp_path / "a.csv", rows, ";", "utf-16"),
        Pasted(write_csv(tmp_path / "b.csv", rows, "\t").read_text("utf-8")),
    )
    for source in sources:
        table = read_actuals(source, PRODUCTS)
        assert (table.demand, table.closing_stock) == ({"A": 1250.5, "007": 0}, {"A": -4})
        assert [warning.message for warning in table.warnings] == ["The column 'Who' is ignored."]


def test_every_fault_of_the_actuals_comes_at_once():
    found = faults(read_actuals, pasted("Product|Demand / A|1,234 / 07|-1 / A|"), PRODUCTS)
    assert [fault[:22] for fault in found] == [
        "!B2: '1,234' could be ",
        "!A3: '07' is not in Pr",
        "!B3: Demand is -1. Use",
        "!B4: Demand is blank. ",
        "!A4: 'A' is a duplicat",
    ]


def test_two_sheets_that_could_be_the_actuals(tmp_path):
    rows = [["Product", "Demand"], ["A", 1]]
    path = write_book(tmp_path / "a.xlsx", {"May": rows, "June": rows})
    assert "could all be meant" in faults(read_actuals, path, PRODUCTS)[0]


def test_scenarios_as_a_grid_or_a_list():
    grid = "Product|Scenario|2|1 / 007|x|4|3 / A|x|2|1"
    listed = "Scenario|Product|Period|Demand / x|A|T1|1 / x|A|T2|2 / x|007|T1|3 / x|007|T2|4"
    for text in (grid, listed):
        table = read_scenarios(pasted(text), PRODUCTS, ("T1", "T2"))
        assert (table.names, table.demand.tolist()) == (("x",), [[[1, 2], [3, 4]]])


def test_a_scenario_must_be_complete():
    found = faults(
        read_scenarios, pasted("Scenario|Product|T1|T2 / x|A|1|"), PRODUCTS, ("T1", "T2", "T3")
    )
    assert found == [
        "!D2: Demand is blank. Fill it in.",
        ": There is no demand for T3. Add it.",
        ": Scenario 'x' has no row for 007. Add one for each.",
    ]


@pytest.fixture
def current():
    tables = make_tables({"A": [1, 2], "007": [3, 4]})
    return rename_period(rename_period(tables, "T1", "KW 51"), "T2", "KW 52")


def test_a_partial_workbook_takes_the_projects_names_and_labels(current, tmp_path):
    sheets = {
        "Demand": [["Product", "KW 2", "Week 52", "KW 1"], [7, 30, None, 20], ["New", 1, 1, 1]],
        "Demand high": [["Product", "W01"], ["007", 25]],
        "Products": [["Product", "Min stock"], ["New", 5]],
    }
    imported = read_partial(write_book(tmp_path / "a.xlsx", sheets), current)
    assert imported.problems == ()
    assert imported.tables.periods == ("KW 52", "KW 1", "KW 2")
    assert imported.tables.rows(fields.DEMAND)[0] == ("007", None, 20, 30)
    assert imported.tables.rows(fields.DEMAND_HIGH) == (("007", None, 25, None),)
    assert imported.tables.rows(fields.COSTS) == ()


def test_faults_of_a_partial_table(current):
    found = errors(read_partial(pasted("Product|Jan 25 / B|1"), current))
    assert "'Jan 25' does not continue the project's periods" in found[0]
    assert "A2: 'B' is not in Products" in found[1]


def test_scenarios_may_leave_out_a_component_that_is_not_sold():
    pasted = Pasted("Scenario\tProduct\tT1\nBoom\tBike\t14\n")
    table = read_scenarios(pasted, ["Bike", "Wheel"], ["T1"], ["Wheel"])
    assert table.demand.tolist() == [[[14], [0]]]
