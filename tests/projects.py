"""Small projects for tests, and a way to take them through their periods."""

from dataclasses import replace

import numpy as np

from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.horizon.planned import Planned
from solver_core.horizon.project import Project
from tests.plants import make_tables

FAST = Options(patience=0, gap=0, work_limit=20)


def shop_tables(settings=None, capacity=100):
    """Two products on one machine, for four periods at ±20%."""
    return make_tables(
        {"A": [20, 30, 20, 30], "B": [10, 10, 20, 10]},
        {"A": {"Initial stock": 5, "Holding cost": 1}, "B": {"Holding cost": 2}},
        {"M": {"Capacity": capacity}},
        {
            ("A", "M"): {"Unit cost": 2, "Setup cost": 50},
            ("B", "M"): {"Unit cost": 3, "Setup cost": 40},
        },
        {"Uncertainty": 0.2} | (settings or {}),
    )


def bike_tables(settings=None, bike=None, **sheets):
    """A bike takes two wheels, which come from a supplier in two periods. 40 are on order."""
    return make_tables(
        {"Bike": [10, 10, 10, 10], "Wheel": [0, 0, 0, 0]},
        {
            "Bike": {"Initial stock": 4, "Holding cost": 3} | (bike or {}),
            "Wheel": {"Initial stock": 10, "Holding cost": 1, "Lead time": 2},
        },
        {"M": {"Capacity": 100}, "S": {"Capacity": "unlimited"}},
        {("Bike", "M"): {"Unit cost": 5}, ("Wheel", "S"): {"Unit cost": 2, "Setup cost": 7}},
        {"Uncertainty": 0.2} | (settings or {}),
        **{"components": [("Bike", "Wheel", 2)], "receipts": {"Wheel": [20, 20, None, None]}}
        | sheets,
    )


def paint_tables(settings=None):
    """Three colours on a line that stays set up. Changing costs 10 to a darker one, else 100."""
    names = ("White", "Red", "Black")
    return make_tables(
        {name: [10, 0, 10] for name in names},
        {name: {"Holding cost": 20} for name in names},
        {"M": {"Capacity": 100, "Initial product": "White"}},
        {(name, "M"): {"Setup cost": 500} for name in names},
        {"Setup carry-over": "yes"} | (settings or {}),
        changeovers=[
            (None, one, other, 1, 10 if names.index(one) < names.index(other) else 100)
            for one in names
            for other in names
            if one != other
        ],
    )


def following(tables, *lots):
    """A project with these lots as its plan, without a search."""
    project = Project(tables, FAST)
    plan = Planned(Plan(lots), project.inputs, len(tables.periods), FAST, "feasible", 0.0)
    return replace(project, planned=plan)


def planned(tables, options=FAST):
    return Project(tables, options).replanned()


def forecast(project):
    plant = project.inputs.stated_plant
    return dict(zip(plant.products, plant.forecast[:, 0].tolist(), strict=True))


def closed(project, demand=None, **rest):
    """Closes a period at the forecast, but for `demand`, and replans what is left."""
    project = close_period(project, Actuals(forecast(project) | (demand or {}), **rest))
    return project if project.finished else project.replanned()


def demand_in_band(plant, rng):
    """Two thirds of it lie on the band's ends, where a promise is hardest to keep."""
    share = np.clip(rng.uniform(-1, 2, plant.low.shape), 0, 1)
    demand = plant.low + share * (plant.high - plant.low)
    return demand.round() if plant.whole_units else demand


def by_product(plant, demand, period):
    return dict(zip(plant.products, demand[:, period].tolist(), strict=True))


def lots_in(project, *periods):
    return {lot.slot: lot for lot in project.result.plan.lots if lot.period in periods}
