from solver_core.domain.facts import Fact, Kind
from solver_core.horizon.operations.renaming import renamed
from solver_core.reporting.messages import COMPOSED
from solver_core.reporting.templates import TEMPLATES
from solver_core.reporting.wording import Wording
from tests.plants import make_tables
from tests.projects import planned


def test_every_kind_of_fact_has_one_sentence():
    assert sorted([*TEMPLATES, *COMPOSED]) == sorted(Kind)


def test_people_get_their_own_numbers_and_scripts_ungrouped_ones():
    fact = Fact(Kind.OPENING_TOO_HIGH, numbers={"stock": 2520.5})
    swiss = Wording(lambda value, decimals: f"{value:,.{decimals}f}".replace(",", "'"))
    assert "of 2'520.5 is" in swiss.message(fact)
    assert "of 2520.5 is" in str(fact)


def test_a_name_is_never_read_as_a_template():
    assert str(Fact(Kind.NO_MACHINE, "{machine} 5%")) == "No machine can make {machine} 5%."


def test_notes_and_reasons_follow_a_renaming():
    tables = make_tables({"A": [150], "B": [9]}, {"B": {"Backlog cost": 1}})
    result = renamed(planned(tables), "machine", {"M": "Lathe"}).result
    assert result.shortfalls[0].reason.startswith("Lathe is full")
    assert "Lathe is full" in result.notes[0]
