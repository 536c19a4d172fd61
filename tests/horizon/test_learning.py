import numpy as np
import pytest

from benchmarks.histories import KINDS, forecasts_and_actuals
from solver_core.domain.problems import InputError
from solver_core.horizon.history.learning import learn_bands, spreads
from solver_core.horizon.history.past import Past

STEADY = [110, 90] * 6


def past(forecast, actual):
    actual = np.array(actual, dtype=float)
    forecast = np.broadcast_to(np.array(forecast, dtype=float), actual.shape)
    products, periods = (tuple(map(str, range(size))) for size in actual.shape)
    return Past(
        products,
        periods,
        forecast,
        actual,
        np.full(actual.shape, np.nan),
        np.zeros(len(actual), bool),
    )


def bands(forecast, actual, coming=100, coverage=0.9):
    coming = np.broadcast_to(np.array(coming, dtype=float), (len(actual), 3))
    return learn_bands(past(forecast, actual), coverage, coming)


def test_the_spread_is_the_mean_miss_drawn_towards_the_plants():
    share = (12 * 0.1 + 10 * 0.2) / 22
    mean_miss = (12 * 10 + 3 * 100 * share) / 15
    sigma = spreads(past(100, [STEADY]), np.full((1, 3), 100.0)).sigma
    assert sigma == pytest.approx([mean_miss * 1.2533], rel=1e-4)


def test_without_any_history_a_band_follows_the_forecast():
    assert bands(0, np.empty((3, 0)), [[100], [10], [0]]) == pytest.approx([54, 5.4, 0], rel=0.01)


def test_a_new_product_borrows_the_accuracy_of_the_others():
    new = [np.nan] * 12
    good, bad = (bands(100, [own, own, new])[2] for own in ([103, 97] * 6, [140, 60] * 6))
    assert good < bands(0, np.empty((1, 0)))[0] < bad  # than the rule of thumb


def test_one_freak_period_does_not_set_the_band():
    usual, large, huge = (bands(100, [[*STEADY, one], [*STEADY, 110]]) for one in (110, 600, 1e6))
    assert huge[0] < 1.4 * usual[0] and huge[1] < 1.1 * usual[1]
    assert huge == pytest.approx(large)


@pytest.mark.parametrize("forecast", [25, 0])
def test_demand_that_is_often_zero_gets_a_band_of_the_size_of_its_orders(forecast):
    (band,) = bands(forecast, [[0, 0, 100, 0] * 4], forecast, 0.95)
    assert 75 <= band <= 130


def test_periods_before_a_launch_and_gaps_do_not_narrow_the_band():
    launched = bands([[0] * 9 + [100] * 12], [[0] * 9 + STEADY])
    assert launched == pytest.approx(bands(100, [STEADY]))
    assert launched == pytest.approx(bands(100, [[np.nan] * 9 + STEADY]))


def test_a_product_that_is_no_longer_forecast_gets_no_band():
    assert bands(100, [STEADY], coming=0) == [0]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("periods", [3, 18])
def test_the_coverage_holds_for_periods_not_yet_seen(kind, periods):
    forecast, actual = forecasts_and_actuals(kind, 300, periods + 48, seed=5)
    seen = past(forecast, actual).before(periods)
    band = learn_bands(seen, 0.9, forecast[:, periods:])
    assert 0.8 <= (np.abs(actual - forecast)[:, periods:] <= band[:, None]).mean() <= 0.96


@pytest.mark.parametrize("coverage", [0, 1, np.nan])
def test_a_coverage_is_a_share(coverage):
    with pytest.raises(InputError, match="coverage"):
        bands(100, [STEADY], coverage=coverage)
