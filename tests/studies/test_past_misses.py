import numpy as np
import pytest

from solver_core import InputError, Project, draw_past_scenarios, simulate
from tests.histories import history_rows, with_past
from tests.plants import make_plant, make_tables
from tests.projects import FAST

RUNS = [110] * 10 + [90] * 10


def misses(project, count=100):
    return np.array(list(draw_past_scenarios(project, count).values())) - project.plant().forecast


def project_with(**actuals):
    return Project(with_past(history_rows(**actuals), make_tables({"A": [50] * 8, "B": [50] * 8})))


def test_misses_keep_their_size_and_their_runs_over_time_and_across_products():
    drawn = misses(project_with(A=RUNS, B=[300 - 2 * one for one in RUNS]))
    assert set(drawn[:, 0].flat) == {-10, 10} and abs(drawn[:, 0].mean()) < 2
    assert (drawn[:, 1] == -2 * drawn[:, 0]).all()
    assert (drawn[:, 0, 1:] == drawn[:, 0, :-1]).mean() > 0.8


def test_more_scenarios_begin_with_the_same_ones():
    project = project_with(A=range(90, 110))
    assert (misses(project, 9)[:4] == misses(project, 4)).all()


def test_a_product_without_history_borrows_misses():
    drawn = misses(project_with(A=RUNS))
    assert (np.sign(drawn[:, 1]) == np.sign(drawn[:, 0])).all()


def test_firm_orders_stay_and_demand_is_never_negative():
    drawn = misses(project_with(A=[0, 0], B=[0, 0]).with_orders({"A": 40}))
    assert (drawn[:, 0, 0] == 0).all() and (drawn[:, 1] == -50).all()


def test_a_single_period_is_refused():
    with pytest.raises(InputError, match=r"at least 2 periods .* which has 1"):
        draw_past_scenarios(project_with(A=[110]))


def test_the_fill_rate_counts_late_delivery_even_where_it_is_allowed():
    plant = make_plant({"A": [10, 10]}, {"A": {"Holding cost": 1, "Backlog cost": 9}})
    scenarios = {"short": np.array([[15.0, 5]]), "fine": np.array([[5.0, 5]])}
    simulation = simulate(plant, scenarios, methods=["forecast"], options=FAST)
    assert [one.runs["forecast"].fill_rate for one in simulation.scenarios] == [0.75, 1]
    assert simulation.summary["forecast"].fill_rate == pytest.approx(25 / 30)
