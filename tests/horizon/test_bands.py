import numpy as np
import pytest

from solver_core.horizon.operations.bands import (
    observations,
    suggest_bands,
    with_bands,
    with_history,
)
from solver_core.horizon.project import Observation, Project
from tests.plants import make_tables
from tests.projects import closed, planned, shop_tables


def with_past(actuals, forecast=100.0):
    past = (Observation("A", f"W{week}", forecast, one) for week, one in enumerate(actuals))
    return with_history(Project(shop_tables()), past)


def test_the_band_is_the_miss_that_a_new_period_stays_under():
    first, second = suggest_bands(with_past([105, 90, 115, 120, 75, 130, 135, 140, 145]), 0.8)
    assert (first.periods, first.suggested, first.too_short) == (9, 0.4, False)
    assert (first.held, first.would_hold) == pytest.approx((4 / 9, 8 / 9))
    assert first.bias == pytest.approx(1055 / 900 - 1)
    assert (second.suggested, second.warnings) == (None, ("No history.",))


def test_the_coverage_holds_for_periods_not_yet_seen():
    rng, covered = np.random.default_rng(0), []
    for _ in range(400):
        *past, future = (100 * rng.lognormal(0.05, 0.15, 15)).tolist()
        covered.append(abs(future / 100 - 1) <= suggest_bands(with_past(past), 0.8)[0].suggested)
    assert 0.78 <= np.mean(covered) <= 0.88


def test_a_short_history_is_flagged():
    advice = suggest_bands(with_past([110] * 18), 0.95)[0]
    assert advice.too_short
    assert "needs 19 periods" in advice.warnings[0]


def test_forecasts_that_never_miss_are_not_trusted():
    advice = suggest_bands(with_past([100] * 20), 0.8)[0]
    assert (advice.suggested, advice.too_short, advice.trusted) == (0, False, False)


def test_sales_without_a_forecast_fit_no_percentage():
    advice = suggest_bands(with_past([5] * 10 + [0] * 3, forecast=0.0), 0.8)[0]
    assert (advice.periods, advice.suggested, advice.would_hold, advice.bias) == (10, 1, 0, None)
    assert "Even ±100%" in advice.warnings[0]


def test_closed_periods_add_their_forecast_and_not_their_firm_orders():
    project = closed(closed(planned(shop_tables()), next_demand={"A": 33}), {"A": 33})
    project = with_history(project, [Observation("A", "T2", 1.0, 1.0)])
    assert [one[2:] for one in observations(project) if one.product == "A"] == [(20, 20), (30, 33)]


def test_a_typed_band_is_judged_as_it_was_booked():
    project = closed(planned(make_tables({"A": [10, 10]}, high={"A": [15, 15]})), {"A": 14})
    (advice,) = suggest_bands(project, 0.8)
    assert advice.held == 1
    assert "stay in force" in advice.warnings[-1]


def test_a_chosen_band_becomes_the_products_own():
    plant = with_bands(Project(shop_tables()), {"B": 0.5}).plant()
    assert plant.high[:, 0].tolist() == [24, 15]
