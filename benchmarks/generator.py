"""Seeded plants of any size. Writes one as a workbook:

python -m benchmarks.generator OUT.xlsx [--model DLSP] [--products 100] [--load 0.9] [--seed 1]
"""

import argparse

import numpy as np

from solver_core.files.export.workbooks import export_tables
from solver_core.tables import fields
from solver_core.tables.editable import Row, Tables
from solver_core.tables.fields import Sheet


def generate(
    model: str = "CLSP",
    products: int = 100,
    machines: int = 5,
    periods: int = 52,
    load: float = 0.8,
    seed: int = 1,
) -> Tables:
    """Unlike machines and lumpy seasonal demand. `load` is high demand over normal capacity."""
    rng = np.random.default_rng(seed)
    names = [f"P{index + 1}" for index in range(products)]
    lines = [f"M{index + 1}" for index in range(machines)]
    usual = rng.uniform(15, 110, products)
    season = 1 + 0.3 * np.sin(np.arange(periods) / 8 + rng.uniform(0, 6, (products, 1)))
    noise = rng.uniform(0.7, 1.3, season.shape) * (rng.random(season.shape) > 0.15)
    demand = np.rint(usual[:, None] * season * noise)
    high = 1.2 * demand.sum() / periods
    hours = high / 10 / machines / load

    costs = []
    for index, name in enumerate(names):
        price, setup = rng.uniform(3, 12), rng.uniform(30, 180)
        others = rng.random(machines) < (0.7 if model == "DLSP" else 1 / machines)
        for machine in np.union1d(np.flatnonzero(others), [index % machines]):
            unit = round(price * rng.uniform(0.92, 1.08), 2)
            rate = rng.uniform(0.8, 1.2) * (high / machines / load if model == "DLSP" else 10)
            cells = {
                "Rate": round(rate, -1 if model == "DLSP" else 1),
                "Unit cost": unit,
                "Setup cost": round(setup),
                "Overtime unit cost": round(1.25 * unit, 2),
                "Setup time": round(rng.uniform(0.3, 1.5), 1),
            }
            costs.append(_row(fields.COSTS, [name, lines[machine]], cells))

    def stock(usual: float) -> dict[str, float]:
        return {
            "Initial stock": round(4 * usual),
            "Min stock": round(usual / 2),
            "Max stock": np.inf if model == "DLSP" else round(12 * usual),
            "Holding cost": round(rng.uniform(0.05, 0.35), 3),
        }

    shifts = {"Capacity": round(hours), "Overtime capacity": round(0.4 * hours)}
    sheets = {
        "Settings": (("Model", model), ("Uncertainty", 0.2)),
        "Products": tuple(
            _row(fields.PRODUCTS, [name], stock(one))
            for name, one in zip(names, usual, strict=True)
        ),
        "Machines": tuple(_row(fields.MACHINES, [line], shifts) for line in lines),
        "Costs": tuple(costs),
        "Demand": tuple((name, *row) for name, row in zip(names, demand.tolist(), strict=True)),
    }
    return Tables(tuple(f"T{period + 1}" for period in range(periods)), sheets)


def _row(sheet: Sheet, names: list[str], cells: dict[str, float]) -> Row:
    values = (cells.get(field.label, np.inf) for field in sheet.fields[len(names) :])
    return (*names, *(float(value) if np.isfinite(value) else None for value in values))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, argument_default=argparse.SUPPRESS)
    parser.add_argument("out")
    parser.add_argument("--model", choices=fields.BOTH)
    parser.add_argument("--load", type=float)
    for flag in ("--products", "--machines", "--periods", "--seed"):
        parser.add_argument(flag, type=int)
    arguments = vars(parser.parse_args())
    export_tables(arguments.pop("out"), generate(**arguments))
