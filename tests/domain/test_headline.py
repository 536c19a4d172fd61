from dataclasses import replace

import pytest

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.planning import solve
from solver_core.reporting.headline import NO_GUARANTEE, caution, headline
from solver_core.reporting.wording import Wording
from tests.plants import make_plant

PLANT = make_plant({"A": [10, 10]}, settings={"Uncertainty": 0.2})
COMMAS = Wording(lambda value, decimals: f"{value:.{decimals}f}".replace(".", ","))
DENIAL = Fact(Kind.GUARANTEES_NOTHING)


@pytest.mark.parametrize("facts", [(), (DENIAL,), (Fact(Kind.STORED_TEXT, text=str(DENIAL)),)])
def test_a_plan_without_a_guarantee_says_so_once(facts):
    result = replace(solve(PLANT, Options(method="forecast")), facts=facts)
    text, severity = caution(result, False, Wording())
    assert text.count(NO_GUARANTEE) == 1 and severity == "warning"


def test_an_out_of_date_plan_promises_nothing():
    result = solve(PLANT, Options(method="static"))
    assert caution(result, False, Wording()) == ("", "info")
    assert "out of date" in caution(result, True, Wording()).text
    guaranteed, _, status = headline(result, True, Wording())
    assert guaranteed.value == status.value == "Out of date"


def test_notes_are_written_in_the_readers_locale():
    note = Fact(Kind.OPENING_TOO_HIGH, numbers={"stock": 12.5})
    result = replace(solve(PLANT, Options(method="static")), facts=(note,))
    assert "12,5" in caution(result, False, COMMAS).text
