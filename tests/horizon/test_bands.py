import pytest

from solver_core import InputError, Project, reopen_period, suggest_bands, sweep, with_bands
from solver_core.domain.facts import Kind
from solver_core.horizon.operations.advice import find_remedies
from solver_core.horizon.operations.what_if import wider_band
from tests.histories import history_rows, shop_with_past, with_past
from tests.plants import make_plant, make_tables
from tests.projects import FAST, closed, planned, shop_tables

FOLLOWING = {"Band coverage": 0.9}


def kinds(advice):
    return [fact.kind for fact in advice.facts]


def half_widths(project):
    plant = project.plant()
    return (plant.high - plant.forecast)[:, 0].tolist()


def test_a_forecast_error_overrules_uncertainty_and_gives_way_to_typed_ends():
    products = {"A": {"Forecast error": 8, "Uncertainty": 0.5}}
    plant = make_plant({"A": [20, 5, 0, 20]}, products, high={"A": [None, None, None, 21]})
    for one in (plant, plant.with_uncertainty(0.9)):
        assert (one.low.tolist(), one.high.tolist()) == ([[12, 0, 0, 12]], [[28, 13, 8, 21]])


def test_advice_compares_the_band_now_with_the_suggested_one():
    suggestion = suggest_bands(Project(with_past(history_rows(25, A=[31, 21] * 4))))
    first, second = suggestion.products
    assert (first.periods, first.current, first.held, first.would_hold) == (8, 5, 0.5, 1)
    assert first.bias == pytest.approx(0.04)
    assert suggestion.bands == pytest.approx({"A": 11.2, "B": 6.75}, rel=0.01)
    assert (second.held, kinds(second)) == (None, [Kind.BAND_BORROWED])
    assert suggestion.notes == ("History has nothing for 1 product, such as B.",)


def test_no_history_and_a_single_period_are_pointed_out():
    nothing = suggest_bands(Project(shop_tables()))
    assert (nothing.bands, kinds(nothing)) == ({}, [Kind.HISTORY_EMPTY])
    single = suggest_bands(Project(with_past(history_rows(A=[110], B=[90]))))
    assert "only 1 period" in single.notes[0] and min(single.bands.values()) > 0


def test_doubts_about_a_product_are_named():
    tables = make_tables({name: [100] for name in "ABC"}, high={"C": [150]})
    rows = history_rows(A=[100] * 9, B=[110, 90] * 4 + [900], C=[110] * 9)
    suggestion = suggest_bands(Project(with_past(rows, tables)))
    expected = [[Kind.BAND_NEVER_MISSED], [Kind.BAND_FREAK], [Kind.BAND_OVERRULED]]
    assert list(map(kinds, suggestion.products)) == expected
    assert suggestion.products[1].facts[0].period == "H9"
    assert list(suggestion.bands) == ["B", "C"]


def test_a_chosen_band_becomes_the_products_own():
    assert half_widths(with_bands(Project(shop_tables()), {"B": 7})) == [4, 7]
    for bands, follow in (({"Z": 1}, None), ({"A": -1}, None), ({}, 1)):
        with pytest.raises(InputError, match=r"not in Products|0 or more|at most 99\.99%"):
            with_bands(Project(shop_tables()), bands, follow=follow)


def test_bands_that_follow_are_learnt_for_each_plan():
    project = planned(shop_with_past(FOLLOWING))
    assert half_widths(project) == pytest.approx(list(suggest_bands(project).bands.values()))
    assert "learnt from 8 periods" in project.result.notes[-1]
    later = closed(project, {"A": 34})
    assert half_widths(later)[0] > half_widths(project)[0]
    assert half_widths(later)[1] < half_widths(project)[1]
    assert later.result.audit.holds and not later.stale
    assert not reopen_period(later).stale
    assert project.edited(with_past(history_rows(A=[1]), project.tables)).stale


def test_the_promise_stands_while_no_band_widens():
    project = planned(shop_with_past(FOLLOWING))
    for _ in range(3):
        before, project = project, closed(project)
        assert project.result.guaranteed_cost <= before.result.guaranteed_cost + 1e-6


def test_a_typed_band_overrules_a_learnt_one_until_following_is_set_again():
    project = with_bands(Project(shop_with_past()), {"A": 1}, follow=0.9)
    learnt = suggest_bands(project).bands
    assert half_widths(project) == pytest.approx([1, learnt["B"]])
    assert half_widths(with_bands(project, {}, follow=0.9))[0] == pytest.approx(learnt["A"])
    assert half_widths(with_bands(project, {})) == [1, 2]


@pytest.mark.parametrize("follow", [None, 0.9])
def test_a_wider_band_widens_bands_in_units(follow):
    project = with_bands(Project(shop_with_past()), {"A": 3}, follow=follow)
    wider = half_widths(wider_band(project, 0.1))
    assert wider == pytest.approx([5.5, half_widths(project)[1] + (1.25 if follow else 1)])


def test_a_sweep_replaces_bands_in_units_and_says_so():
    costs = {("A", "M"): {"Unit cost": 1}}
    plant = make_plant({"A": [10, 0]}, {"A": {"Forecast error": 5}}, costs=costs)
    swept = sweep(plant, [0.1], methods=["static"], options=FAST, scenarios=1, find_limits=False)
    assert swept.points[0].guaranteed_cost == pytest.approx(11)
    assert "Forecast error" in swept.notes[0]


def test_no_remedy_sets_an_uncertainty_that_is_overruled():
    tables = make_tables({"A": [90]}, {"A": {"Forecast error": 40}}, settings={"Uncertainty": 0.5})
    remedies = {one.kind: str(one) for one in find_remedies(planned(tables))}
    assert Kind.SET_UNCERTAINTY not in remedies
    assert "25%" in remedies[Kind.NARROW_BANDS] and "Forecast error" in remedies[Kind.NARROW_BANDS]
