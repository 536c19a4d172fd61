from dataclasses import replace

import pytest

from solver_core.domain.options import Options
from solver_core.domain.plan import Lot
from solver_core.domain.result import Progress
from solver_core.planning import solve
from solver_core.reporting.overview import LotGrid
from solver_core.reporting.wording import Wording
from tests.plants import make_plant

WORDING = Wording()
PLANT = make_plant({"A": [10] * 8}, settings={"Uncertainty": 0.2})


@pytest.mark.parametrize(
    ("constant", "coefficients", "sentence"),
    [
        (180, {}, "Make 180."),
        (0, {}, "Set up only: make nothing."),
        (180, {"T5": 1, "T4": 1}, "Make 180, plus the demand of T4 and T5."),
        (1e-12, {"T1": 1, "T2": 0}, "Make the demand of T1."),
        (-1200.5, {"T1": 1}, "Make the demand of T1, less 1,200.5."),
        (
            0,
            dict.fromkeys(["T1", "T3", "T4", "T5", "T8"], 1),
            "Make the demand of T1, T3 to T5 and T8.",
        ),
        (2, {"T1": 0.25, "T2": 1}, "Make 2, plus 25% of the demand of T1, plus the demand of T2."),
        (40, {"T1": -0.5}, "Make 40, less 50% of the demand of T1."),
        (0, {"T1": 0.00004}, "Make 0.004% of the demand of T1."),
    ],
)
def test_rule(constant, coefficients, sentence):
    assert WORDING.rule(Lot("A", "M", "normal", "T8", constant, coefficients), PLANT) == sentence


def test_rule_of_large_demand_is_precise_enough_to_follow():
    plant = make_plant({"A": [300_000]}, settings={"Uncertainty": 0.1})
    lot = Lot("A", "M", "normal", "T1", -90_000, {"T1": 1 / 3})
    assert WORDING.rule(lot, plant) == "Make 33.333333% of the demand of T1, less 90,000."


@pytest.mark.parametrize(
    ("value", "text"),
    [(1234.5, "1,234.5"), (220.00000000000003, "220"), (-1e-9, "0"), (0.001234, "0.00123")],
)
def test_quantity(value, text):
    assert WORDING.quantity(value) == text


def test_numbers_follow_the_given_format():
    german = Wording(lambda value, decimals: f"{value:.{decimals}f}".replace(".", ","))
    lot = Lot("A", "M", "normal", "T2", 1.5, {"T1": 0.125})
    assert german.rule(lot, PLANT) == "Make 1,5, plus 12,5% of the demand of T1."
    assert german.progress(Progress(3.2, 101.0, 100.0)) == (
        "3 s, best cost 101,00, at most 1 to save"
    )


def test_work_list_has_the_range_of_each_lot():
    plant = make_plant({"A": [10, 10]}, {"A": {"Holding cost": 1}}, settings={"Uncertainty": 0.2})
    (item,) = WORDING.work_list(LotGrid(solve(plant, Options(patience=0))))
    assert (WORDING.amount(item), item.rule) == ("10 (8 to 12)", "Make the demand of T1.")


def test_only_a_guarantee_is_called_one():
    guaranteed = solve(PLANT, Options(patience=0))
    assert WORDING.status(guaranteed).value == "Guaranteed plan"
    forecast = solve(PLANT, Options(method="forecast", patience=0))
    assert WORDING.status(forecast).value == "Plan without a guarantee"
    assert WORDING.guaranteed_cost(forecast).value == "None"
    short = solve(make_plant({"A": [100, 100, 150]}), Options(patience=0))
    assert WORDING.status(short)[1:] == (
        "No guarantee",
        "The plan breaks a limit even at the forecast. "
        "Every limit holds up to and including T2; a stock limit can break from T3.",
    )
    assert WORDING.shortfall(short.shortfalls[0]).startswith("A in T3: up to 50 units of demand")


def test_a_stopped_search_says_how_good_its_plan_is():
    result = solve(PLANT, Options(patience=0))
    stopped = replace(result, status="feasible", stopped_by="stop", objective=103, lower_bound=100)
    assert "This method could save at most 3 more" in WORDING.status(stopped).sentence
    assert "was stopped" in WORDING.status(stopped).sentence


def test_a_cost_says_which_periods_it_covers():
    result = solve(replace(PLANT, lookahead=3, cost_so_far=50), Options(patience=0))
    assert WORDING.guaranteed_cost(result).sentence.endswith(
        "It looks no further than T3. It includes 50.00 from closed periods."
    )
