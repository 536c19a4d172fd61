from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from solver_core.domain.facts import Kind
from solver_core.domain.problems import InputError
from solver_core.domain.result import NoPlanError
from solver_core.studies.replay import playing
from solver_core.studies.replay.outcomes import Replay, ReplayPoint
from solver_core.studies.replay.policies import Policy
from solver_core.studies.replay.replay import replay
from solver_core.studies.replay.setting import set_up
from solver_core.tables import fields
from solver_core.tables.build import build_plant
from tests.histories import replay_tables, with_series
from tests.plants import make_tables, random_tables
from tests.projects import FAST, closed, planned, shop_tables

ONE = {"methods": ["static"], "coverages": [0.9], "budgets": [1]}


def played(tables, **chosen):
    return replay(tables, **ONE | chosen, options=FAST, seconds=20)


def kinds(study):
    return {fact.kind for fact in study.facts}


def lot_for_lot(forecast, actual, opening=None, settings=None, **rest):
    """One product without setups, so that each period makes just what it needs."""
    settings = {"Demand known": "end", "Lookahead": 2} | (settings or {})
    product, costs = {"A": {"Initial stock": 3, "Holding cost": 1}}, {("A", "M"): {"Unit cost": 2}}
    tables = make_tables({"A": [1, 1]}, product, costs=costs, settings=settings, **rest)
    return with_series(tables, {"A": forecast}, {"A": actual}, {"A": opening} if opening else None)


def test_a_default_replay_repeats_itself():
    first, second = (replay(replay_tables({"Frozen periods": 1}), **ONE).points[0] for _ in "12")
    assert first.made.any()
    assert first.made.tolist() == second.made.tolist()


def test_a_replay_worked_by_hand():
    study = played(lot_for_lot([10] * 4, [14, 6, 10, 10], [0, 8, -2, 4]), methods=["forecast"])
    (point,) = study.points
    assert point.made.tolist() == [[10, 14, 6, 10]]
    assert point.stock.tolist() == [[-4, 4, 0, 0]]
    assert (point.fill_rate, point.mean_stock, point.cost, point.setups) == (0.9, 1, 84, 4)
    assert (study.periods, study.actual_mean_stock) == (("H1", "H2", "H3", "H4"), 4)


def test_demand_known_at_the_start_is_all_met():
    tables = lot_for_lot([10] * 3, [14, 6, 10], settings={"Demand known": "start"})
    study = played(tables, methods=["forecast"])
    assert study.points[0].made.tolist() == [[11, 6, 10]]
    assert Kind.REPLAY_INITIAL_STOCK in kinds(study)
    assert study.actual_mean_stock is None


def test_frozen_periods_delay_the_answer_to_a_miss():
    tables = lot_for_lot([10] * 5, [14, 10, 10, 10, 10], [0], {"Frozen periods": 2, "Lookahead": 4})
    (point,) = played(tables, methods=["forecast"]).points
    assert point.made[0] == pytest.approx([10, 10, 10, 14, 10])
    assert point.best_efforts == 2


@pytest.mark.parametrize(("lookahead", "fill_rate"), [(1, 0.75), (2, 1)])
def test_only_the_lookahead_is_built_for(lookahead, fill_rate):
    tables = lot_for_lot([0, 150, 50], [0, 150, 50], [0], {"Lookahead": lookahead})
    assert played(tables, methods=["forecast"]).points[0].fill_rate == pytest.approx(fill_rate)


def test_stock_left_at_the_end_is_not_counted_as_a_cost():
    (point,) = played(lot_for_lot([10] * 3, [10, 10, 5], [0])).points
    assert point.cost - point.net_cost == pytest.approx(2 * point.stock[0, -1])
    assert point.net_cost == pytest.approx(2 * 25 + point.on_hand.sum())


def test_the_last_plans_do_not_run_the_stock_down():
    """Lots for three periods go on to the end, as they do in a longer history."""
    costs = {("A", "M"): {"Setup cost": 45}}
    tables = make_tables({"A": [1]}, {"A": {"Holding cost": 1}}, None, costs, {"Lookahead": 6})
    short, long = (
        played(with_series(tables, {"A": [10] * n}, {"A": [10] * n}), methods=["forecast"])
        for n in (4, 9)
    )
    assert short.points[0].made[0] == pytest.approx(long.points[0].made[0, :4])
    assert short.points[0].stock[0, -1] > 0


@pytest.mark.parametrize("known", ["start", "end"])
@pytest.mark.parametrize("frozen", [0, 2])
def test_no_replan_sees_a_later_actual(monkeypatch, known, frozen):
    """Whatever comes from H4 on, every earlier replan is handed the very same problem."""
    handed, real = [], playing.replan

    def spy(plant, options, previous, stop):
        handed.append((plant, previous and previous.plan))
        return real(plant, options, previous, stop=stop)

    monkeypatch.setattr(playing, "replan", spy)
    tables = replay_tables({"Demand known": known, "Frozen periods": frozen})
    rows = tables.rows(fields.HISTORY)
    later = [
        (*row[:3], 2 * row[3] + 7 if row[1] >= "H4" else row[3], 99.0 if row[1] > "H1" else row[4])
        for row in rows
    ]
    one, other = (
        played(tables.with_rows(fields.HISTORY, history), methods=["adaptive"]).points[0]
        for history in (rows, later)
    )

    def same(first, second):
        arrays = [name for name, value in vars(first[0]).items() if isinstance(value, np.ndarray)]
        alike = (np.array_equal(*(getattr(x[0], name) for x in (first, second))) for name in arrays)
        return all(alike) and first[1] == second[1]

    # With demand known at the start, H4's own replan has H4's orders.
    blind = 4 if known == "end" else 3
    assert list(map(same, handed[:6], handed[6:])) == [True] * blind + [False] * (6 - blind)
    assert np.array_equal(one.made[:, :blind], other.made[:, :blind])


def test_wider_bands_fill_more_from_more_stock():
    low, high = played(replay_tables(), coverages=[0.99, 0.2]).points
    assert (low.label, high.label) == ("Safety stock, 20%", "Safety stock, 99%")
    assert low.fill_rate < high.fill_rate
    assert low.mean_stock < high.mean_stock


def test_a_dlsp_counts_a_run_as_one_setup():
    costs = {("A", "M"): {"Rate": 10, "Setup cost": 5}}
    tables = make_tables({"A": [1, 1]}, None, {"M": {}}, costs, {"Model": "DLSP"})
    (point,) = played(
        with_series(tables, {"A": [10] * 3}, {"A": [10] * 3}), methods=["forecast"]
    ).points
    assert (point.setups, point.cost, point.fill_rate) == (1, 5, 1)


def test_values_of_other_periods_stay_out():
    rows = [("Capacity", None, "M", [0, None]), ("Unit cost", "A", None, [4, 6])]
    tables = lot_for_lot([10] * 3, [10] * 3, by_period=rows, high={"A": [50, 50]})
    setting = set_up(tables)
    assert (setting.plant.capacity[:, 0] == 100).all()
    assert (setting.plant.unit_cost == 5).all()
    assert (setting.plant.high == 10).all()
    assert Kind.REPLAY_BY_PERIOD in kinds(setting)
    closed = replace(tables, periods=("H2", "T2"))
    assert set_up(closed).plant.capacity[0, 0].tolist() == [100, 0, 100, 100]


def test_gaps_returns_and_unknown_products_are_left_out_and_named():
    forecast = {"A": [10, 10, None, 10, 10], "Z": [1] * 5}
    actual = {"A": [10, -3, 50, 10, None], "Z": [1] * 5}
    tables = with_series(make_tables({"A": [1, 1], "B": [1, 1]}), forecast, actual)
    study = played(tables, methods=["forecast"])
    assert (study.products, study.periods) == (("A",), ("H1", "H2", "H3", "H4"))
    assert study.points[0].demand.tolist() == [[10, 0, 0, 10]]
    assert study.observations == 2
    assert kinds(study) >= {
        Kind.HISTORY_UNKNOWN_PRODUCT,
        Kind.HISTORY_NEGATIVE,
        Kind.REPLAY_GAPS,
        Kind.REPLAY_PRODUCTS_LEFT_OUT,
        Kind.REPLAY_LOOKAHEAD,
    }


@pytest.mark.parametrize(
    ("forecast", "actual", "message"),
    [
        ({}, {}, "no history to replay"),
        ({"Z": [1, 2]}, {"Z": [1, 2]}, "no history to replay.*such as 'Z'"),
        ({"A": [1, 2]}, {"A": [1, None]}, "one period only, H1"),
        ({"A": [1, 2]}, {"A": [0, 0]}, "no demand to replay"),
    ],
)
def test_a_history_that_cannot_be_replayed_says_why(forecast, actual, message):
    with pytest.raises(InputError, match=message):
        replay(with_series(make_tables({"A": [1]}), forecast, actual))


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"methods": ["guess"]}, "Unknown method"),
        ({"coverages": [1]}, "at most 99.99%"),
        ({"budgets": [-1]}, "budget is -1"),
        ({"budgets": []}, "at least one"),
    ],
)
def test_wrong_choices_are_refused(chosen, message):
    with pytest.raises(InputError, match=message):
        played(replay_tables(), **chosen)


def test_stop_keeps_the_finished_points():
    stop, steps = Event(), []

    def on_progress(progress):
        steps.append((progress.done, progress.total))
        if progress.done:
            stop.set()

    study = replay(replay_tables(), options=FAST, stop=stop, on_progress=on_progress)
    assert study.stopped and Kind.REPLAY_STOPPED in kinds(study)
    assert 0 < len(study.points) == steps[-1][0] < steps[-1][1]


def test_the_last_plan_stands_where_none_is_found(monkeypatch):
    real = playing.replan

    def failing(plant, *rest, stop):
        if plant.periods[0] == "H2":
            raise NoPlanError
        return real(plant, *rest, stop=stop)

    monkeypatch.setattr(playing, "replan", failing)
    study = played(lot_for_lot([10] * 3, [14, 10, 10], [0]), methods=["forecast"])
    assert study.points[0].made.tolist() == [[10, 10, 14]]
    assert Kind.REPLAY_UNPLANNED in kinds(study)


def frontier(periods, *points):
    """Ten products with a demand of 100. A point is its net cost, and the units late by period."""

    def point(cost, late):
        demand = np.full((10, periods), 100.0)
        stock = -np.resize(late, periods) * np.ones((10, 1))
        policy = Policy("static", cost / 10, 1.0)
        return ReplayPoint(
            policy, 0, cost, 0, 0, 0, 0, demand, demand, stock, 0 * stock, np.zeros(1, bool)
        )

    names = tuple(map(str, range(periods)))
    return Replay((), names, tuple(point(*one) for one in points), None, 10 * periods, (), False)


def test_the_cheapest_settings_that_met_the_target_are_proposed():
    proposal = frontier(16, (1, [3]), (5, [0]), (4, [1, 3])).propose(0.98)
    assert (proposal.point.label, proposal.too_short) == ("Safety stock, 40%", False)
    assert "filled 98% from" in proposal.notes[0]
    assert "expect 97.5% to 98.5%" in proposal.notes[1]


@pytest.mark.parametrize(
    ("periods", "late", "target"),
    [(11, [0], 0.9), (16, [0], 0.999), (16, [30] + [0] * 15, 0.98)],
    ids=["few periods", "too rare a shortage", "one bad period"],
)
def test_a_history_that_is_too_short_to_tell_gets_a_warning(periods, late, target):
    proposal = frontier(periods, (1, late)).propose(target)
    assert proposal.point and proposal.too_short
    assert "too short to tell" in proposal.notes[1]


def test_a_target_that_nothing_met_names_the_best():
    proposal = frontier(16, (1, [3]), (2, [2.001])).propose(0.98)
    assert proposal.point is None
    assert "met 98%. At best, “Safety stock, 20%” filled 97.9%" in proposal.notes[0]
    with pytest.raises(InputError, match="service target"):
        frontier(16).propose(98)


@pytest.mark.parametrize("seed", range(8))
def test_the_books_balance_on_plants_of_every_kind(seed):
    rng = np.random.default_rng(seed)
    settings = {"Frozen periods": seed % 3, "Whole units": ("no", "yes")[seed // 4], "Lookahead": 3}
    tables = random_tables(seed, "DLSP" if seed % 4 == 3 else "CLSP", settings=settings)
    forecast, actual = (
        dict(zip(("P1", "P2"), one, strict=True)) for one in rng.integers(0, 50, (2, 2, 4))
    )
    study = played(with_series(tables, forecast, actual), methods=None, budgets=[1.5])
    opening = build_plant(tables).initial_stock[:, None]
    for point in study.points:
        assert point.demand.tolist() == [list(row) for row in actual.values()]
        assert point.stock == pytest.approx(opening + np.cumsum(point.made - point.demand, axis=1))
        assert point.unplanned == 0


def test_closed_periods_can_be_replayed():
    project = closed(closed(planned(shop_tables()), {"A": 23}), {"B": 8})
    study = played(project.tables)
    assert study.periods == ("T1", "T2")
    assert study.points[0].demand.tolist() == [[23, 30], [10, 8]]
    assert Kind.REPLAY_INITIAL_STOCK not in kinds(study)
