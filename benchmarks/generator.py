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
    routing: float | None = None,
    backlog: bool = False,
    odd_rates: bool = False,
) -> Tables:
    """Unlike machines and lumpy seasonal demand. `load` is high demand over normal capacity.

    `routing` is the chance that a further machine can make a product. With `backlog` there is
    no overtime, and demand may be late. With `odd_rates`, a DLSP's rates are not whole tens.
    """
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
        others = rng.random(machines) < (routing or (0.7 if model == "DLSP" else 1 / machines))
        for machine in np.union1d(np.flatnonzero(others), [index % machines]):
            unit = round(price * rng.uniform(0.92, 1.08), 2)
            rate = rng.uniform(0.8, 1.2) * (high / machines / load if model == "DLSP" else 10)
            cells = {
                "Rate": round(rate, odd_rates - 1 if model == "DLSP" else 1),
                "Unit cost": unit,
                "Setup cost": round(setup),
                "Overtime unit cost": round(1.25 * unit, 2),
                "Setup time": round(rng.uniform(0.3, 1.5), 1),
            }
            costs.append(_row(fields.COSTS, [name, lines[machine]], cells))

    def stock(usual: float) -> dict[str, float]:
        late = {"Backlog cost": round(rng.uniform(0.5, 3), 2)} if backlog else {}
        return late | {
            "Initial stock": round((0.5 if backlog else 4) * usual),
            "Min stock": np.inf if backlog else round(usual / 2),
            "Max stock": np.inf if model == "DLSP" else round(12 * usual),
            "Holding cost": round(rng.uniform(0.05, 0.35), 3),
        }

    shifts = {"Capacity": round(hours), "Overtime capacity": 0 if backlog else round(0.4 * hours)}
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


def generate_lines(
    products: int = 18, machines: int = 26, periods: int = 16, unit_cost: float = 10, seed: int = 1
) -> Tables:
    """Dear materials on near-identical lines. The largest product fills several lines a month."""
    rng = np.random.default_rng(seed)
    names = [f"P{index + 1}" for index in range(products)]
    lines = [f"L{index + 1}" for index in range(machines)]
    shares = 1 / np.arange(1, products + 1) ** 1.2
    usual = shares / shares.sum() * 0.62 * machines * 720 * 16
    demand = np.rint(usual[:, None] * rng.uniform(0.75, 1.25, (products, periods)))
    quick, narrow = rng.random(machines) < 0.25, np.arange(machines) >= 0.77 * machines
    costs = []
    for index, name in enumerate(names):
        rate = rng.uniform(14, 18)
        for machine in np.flatnonzero(narrow == (index >= products / 2)):
            cells = {"Rate": round(rate * (1 + 0.1 * quick[machine]), 1), "Unit cost": unit_cost}
            costs.append(
                _row(
                    fields.COSTS,
                    [name, lines[machine]],
                    cells | {"Setup cost": 300, "Setup time": 3},
                )
            )
    stocks = [{"Initial stock": round(1.1 * one), "Holding cost": 0.2} for one in usual]
    sheets = {
        "Settings": (("Uncertainty", 0.1), ("Demand known", "end")),
        "Products": tuple(
            map(_row, [fields.PRODUCTS] * products, [[one] for one in names], stocks)
        ),
        "Machines": tuple(_row(fields.MACHINES, [line], {"Capacity": 720}) for line in lines),
        "Costs": tuple(costs),
        "Demand": tuple((name, *row) for name, row in zip(names, demand.tolist(), strict=True)),
    }
    return Tables(tuple(f"M{period + 1}" for period in range(periods)), sheets)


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
