"""Small projects for tests, and a way to take them through their periods."""

from solver_core.domain.options import Options
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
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


def planned(tables, options=FAST):
    return Project(tables, options).replanned()


def forecast(project):
    plant = project.inputs.stated_plant
    return dict(zip(plant.products, plant.forecast[:, 0].tolist(), strict=True))


def closed(project, demand=None, **rest):
    """Closes a period at the forecast, but for `demand`, and replans what is left."""
    project = close_period(project, Actuals(forecast(project) | (demand or {}), **rest))
    return project if project.finished else project.replanned()


def lots_in(project, *periods):
    return {lot.slot: lot for lot in project.result.plan.lots if lot.period in periods}
