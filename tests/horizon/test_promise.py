"""While demand stays in the band, a replan always has a plan and its guarantee never rises."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from solver_core.domain.options import Options
from solver_core.files.examples import example_tables
from solver_core.horizon.active_plan import ActivePlan
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.booking import advance, book, carry
from solver_core.horizon.closing import close_period
from solver_core.horizon.project import Project
from solver_core.horizon.replanning import replan
from solver_core.tables import fields
from tests.plants import random_tables
from tests.projects import FAST, by_product, demand_in_band, planned, shop_tables

AIMS = [
    ("CLSP", "adaptive", "scenarios"),
    ("CLSP", "adaptive", "worst-case"),
    ("CLSP", "static", "scenarios"),
    ("DLSP", "static", "scenarios"),
]
SETTINGS = [{}, {"Whole units": "yes"}, {"Frozen periods": 2}, {"Demand known": "end"}]
PLANTS_PER_CASE = 3


def guaranteed_projects(model, options, settings, first_seed):
    projects = (
        planned(random_tables(seed, model, settings=settings), options)
        for seed in range(first_seed, first_seed + 40)
    )
    found = (project for project in projects if project.result.guaranteed_cost is not None)
    return [next(found) for _ in range(PLANTS_PER_CASE)]


@pytest.mark.parametrize("stopped", [False, True], ids=["searching", "stopped at once"])
@pytest.mark.parametrize("settings", SETTINGS, ids=lambda settings: ",".join(settings))
@pytest.mark.parametrize(("model", "method", "objective"), AIMS)
def test_the_guarantee_never_rises(model, method, objective, settings, stopped):
    options = replace(FAST, method=method, objective=objective, gap=0.005)
    seed = 100 * SETTINGS.index(settings) + 50 * stopped
    rng, stop = np.random.default_rng(seed), Event()
    if stopped:
        stop.set()
    for project in guaranteed_projects(model, options, settings, seed):
        plant = project.plant()
        demand = demand_in_band(plant, rng)
        for period in range(len(plant.periods)):
            promised = project.result.guaranteed_cost
            last = period + 1 == len(plant.periods)
            orders = {} if last or rng.random() < 0.5 else by_product(plant, demand, period + 1)
            actuals = Actuals(by_product(plant, demand, period), next_demand=orders)
            project = close_period(project, actuals)
            assert not project.closed[-1].booking.column("breach").any()
            if not last:
                project = project.replanned(stop)
                assert project.result.guaranteed_cost <= promised + 1e-6
        assert project.cost_so_far <= promised + 1e-6


def test_the_promise_holds_with_backlog():
    tables = shop_tables(capacity=36)
    rows = [(*row[:5], 4.0, *row[6:]) for row in tables.rows(fields.PRODUCTS)]
    project = planned(tables.with_rows(fields.PRODUCTS, rows))
    plant = project.plant()
    totals = []
    for period in range(len(plant.periods)):
        totals.append(project.result.guaranteed_cost)
        project = close_period(project, Actuals(by_product(plant, plant.high, period)))
        project = project if project.finished else project.replanned()
    assert sum(one.booking.column("backlog_cost").sum() for one in project.closed) > 0
    assert (np.diff([*totals, project.cost_so_far]) <= 1e-6).all()


def test_the_project_and_the_simulation_take_the_same_steps():
    project = planned(shop_tables({"Frozen periods": 1}))
    plant = whole = project.plant()
    demand = demand_in_band(plant, np.random.default_rng(1)) * [[1.0], [1.3]]
    active_plan = ActivePlan.of(project.result)
    for period in range(len(whole.periods) - 1):
        project = close_period(project, Actuals(by_product(whole, demand, period))).replanned()
        booking = book(plant, active_plan, demand[:, period])
        plant = advance(plant, booking)
        active_plan = ActivePlan.of(replan(plant, FAST, carry(active_plan, booking)))
        assert booking == project.closed[-1].booking
        assert active_plan.plan == project.result.plan


@pytest.mark.parametrize(("uncertainty", "orders_known"), [(0.3, False), (0.5, True)])
def test_the_factory_schedule_runs_without_a_violation(uncertainty, orders_known):
    tables = example_tables("factory-dlsp").with_setting(fields.UNCERTAINTY, uncertainty)
    project = Project(tables, Options(patience=0, gap=0.05))
    plant = project.plant()
    demand = np.random.default_rng(5).uniform(plant.low, plant.high)
    # Every stock opens at its minimum, and high demand in the first hour needs eleven machines.
    demand[:, 0] = plant.forecast[:, 0]
    for period in range(len(plant.periods)):
        actual = by_product(plant, demand, period)
        if orders_known or period == 0:
            project = project.with_orders(actual)
        project = close_period(project.replanned(), Actuals(actual))
    assert project.closed[0].guaranteed_cost is None
    assert not any(one.booking.column("breach").any() for one in project.closed)
