"""Seeded plants with a History. Writes one as a workbook:

python -m benchmarks.histories OUT.xlsx [--kind intermittent] [--past 24] [--seed 1]
"""

import argparse
from typing import NamedTuple

import numpy as np

from solver_core.files.export.workbooks import export_tables
from solver_core.tables import fields
from solver_core.tables.editable import Tables


class Misses(NamedTuple):
    """How demand strays from the forecast."""

    persistence: float = 0.0  # the correlation of one period's miss with the next
    shared: float = 0.0  # the correlation between products
    tail: float = 100.0  # degrees of freedom of Student's t: few give heavy tails
    freaks: float = 0.0  # the chance of a period with several times the usual demand
    intermittent: float = 0.0  # the share of products whose demand is often zero
    unlike: float = 0.3  # how much the products' accuracies differ, on a log scale


KINDS = {
    "plain": Misses(),
    "runs": Misses(persistence=0.6, shared=0.4),
    "heavy-tails": Misses(tail=3),
    "freaks": Misses(freaks=0.01),
    "intermittent": Misses(intermittent=0.5),
    "unlike": Misses(unlike=0.8),
    "mixed": Misses(persistence=0.4, shared=0.25, tail=5, intermittent=0.2, unlike=0.5),
}


def forecasts_and_actuals(kind: str, products: int, periods: int, seed: int):
    """Two arrays of products × periods. Small products are forecast less well than large ones."""
    misses, rng, shape = KINDS[kind], np.random.default_rng(seed), (products, periods)
    usual = 200 * rng.lognormal(0, 1, (products, 1))
    season = 1 + 0.25 * np.sin(np.arange(periods) * np.pi / 6 + rng.uniform(0, 6, (products, 1)))
    forecast = np.ceil(usual * season)
    share = 0.22 * (usual / 200) ** -0.15 * rng.lognormal(0, misses.unlike, (products, 1))

    noise = np.sqrt(1 - misses.shared) * rng.standard_t(misses.tail, shape)
    noise += np.sqrt(misses.shared) * rng.standard_t(misses.tail, periods)
    noise *= np.sqrt(1 - 2 / misses.tail)
    for period in range(1, periods):
        noise[:, period] *= np.sqrt(1 - misses.persistence**2)
        noise[:, period] += misses.persistence * noise[:, period - 1]
    actual = np.maximum(forecast + share * usual * noise, 0)
    actual *= np.where(rng.random(shape) < misses.freaks, rng.uniform(3, 6, shape), 1)

    chance = rng.uniform(0.15, 0.6, (products, 1))
    lumps = (rng.random(shape) < chance) * rng.gamma(4, forecast / chance / 4)
    rare = usual < np.quantile(usual, misses.intermittent)
    return forecast, np.rint(np.where(rare, lumps, actual))


def with_history(
    kind: str = "mixed",
    products: int = 12,
    machines: int = 3,
    past: int = 24,
    lookahead: int = 6,
    frozen: int = 0,
    load: float = 0.7,
    seed: int = 1,
) -> Tables:
    """A CLSP whose Demand continues its History. `load` is the mean forecast over capacity."""
    forecast, actual = forecasts_and_actuals(kind, products, past + 2 * lookahead, seed)
    rng, usual = np.random.default_rng([seed, 1]), forecast.mean(axis=1)
    names = [f"P{index + 1}" for index in range(products)]
    lines = [f"M{index + 1}" for index in range(machines)]
    hours = round(usual.sum() / 10 / machines / load + products / machines)
    costs = [
        {"Product": name, "Machine": line, "Rate": 10, "Unit cost": 4, "Setup time": 1}
        | {"Setup cost": round(usual[index] * rng.uniform(0.03, 0.2))}
        for index, name in enumerate(names)
        for line in sorted({lines[index % machines], lines[(index + 1) % machines]})
    ]
    records = {
        fields.PRODUCTS: [
            {"Product": name, "Initial stock": round((1.5 + frozen) * one), "Holding cost": 0.1}
            for name, one in zip(names, usual, strict=True)
        ],
        fields.MACHINES: [{"Machine": line, "Capacity": hours} for line in lines],
        fields.COSTS: costs,
        fields.HISTORY: [
            {"Product": name, "Period": f"H{period + 1}"}
            | {"Forecast": forecast[index, period], "Actual": actual[index, period]}
            for period in range(past)
            for index, name in enumerate(names)
        ],
    }
    sheets = {
        sheet.name: tuple(tuple(_cell(row.get(one.label)) for one in sheet.fields) for row in rows)
        for sheet, rows in records.items()
    }
    sheets["Settings"] = (
        ("Uncertainty", 0.3),
        ("Demand known", "end"),
        ("Lookahead", float(lookahead)),
        ("Frozen periods", float(frozen)),
    )
    coming = forecast[:, past:].tolist()
    sheets["Demand"] = tuple((name, *row) for name, row in zip(names, coming, strict=True))
    return Tables(tuple(f"T{period + 1}" for period in range(2 * lookahead)), sheets)


def _cell(value):
    return value if value is None or isinstance(value, str) else float(value)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, argument_default=argparse.SUPPRESS)
    parser.add_argument("out")
    parser.add_argument("--kind", choices=KINDS)
    parser.add_argument("--load", type=float)
    for flag in ("--products", "--machines", "--past", "--lookahead", "--frozen", "--seed"):
        parser.add_argument(flag, type=int)
    arguments = vars(parser.parse_args())
    export_tables(arguments.pop("out"), with_history(**arguments))
