"""Seeded plants with several stages, batches and changeovers."""

from dataclasses import replace

import numpy as np

from benchmarks.generator import generate
from solver_core import Plant
from solver_core.domain.factory.changeovers import Changeover
from solver_core.domain.factory.components import Component
from solver_core.tables.build import build_plant


def staged(
    products: int = 40,
    machines: int = 6,
    periods: int = 16,
    load: float = 0.75,
    levels: int = 3,
    batches: bool = False,
    seed: int = 1,
    **kind: object,
) -> Plant:
    """Each product takes one or two components of the next level. A third have a lead time.

    Rates are set so that high demand takes `load` of the normal hours. With `batches`, a third of
    the products have a multiple of about one period's need.
    """
    rng = np.random.default_rng([seed, 1])
    plant = flat = build_plant(generate("CLSP", products, machines, periods, load, seed, **kind))
    level = np.arange(products) * levels // products
    links = {
        (parent, child)
        for parent in np.flatnonzero(level < levels - 1)
        for child in rng.choice(np.flatnonzero(level == level[parent] + 1), rng.integers(1, 3))
    }
    names, sold = plant.products, (level == 0)[:, None]
    plant = replace(
        plant,
        components=tuple(
            Component(names[a], names[b], rng.choice([1, 1, 2.1])) for a, b in sorted(links)
        ),
        lead_time=(rng.random(products) < 0.33) * (level > 0 if levels > 1 else 1),
        min_stock=np.where(sold, plant.min_stock, 0.0),
        backlog_cost=plant.backlog_cost * sold,
        **{name: getattr(plant, name) * sold for name in ("low", "forecast", "high")},
    )
    usual = plant.gross_high.mean(axis=1)
    scale = np.maximum(usual, 1.0) / flat.high.mean(axis=1)
    return replace(
        plant,
        rate=plant.rate * scale[plant.route_product],
        initial_stock=np.where(sold[:, 0], plant.initial_stock, np.rint(2 * usual)),
        max_stock=np.where(sold, plant.max_stock, np.inf),
        holding_cost=plant.bill.rolled_up(plant.holding_cost / scale[:, None]),
        lot_multiple=np.ceil(usual / 10) * 10 * (rng.random(products) < 0.33) * batches,
    )


def with_families(plant: Plant, families: int = 4, seed: int = 1) -> Plant:
    """Setups carry over. A change within a family is short, and one between families is not."""
    rng, timed = np.random.default_rng([seed, 2]), not plant.setup_rule.whole_periods
    effort = np.where(np.eye(families), 0.25, rng.uniform(0.8, 2.5, (families, families)))
    changeovers = tuple(
        Changeover(None, f"F{source}", f"F{target}", timed * round(one, 2), round(100 * one))
        for (source, target), one in np.ndenumerate(effort)
    )
    family = {name: f"F{rng.integers(families)}" for name in plant.products}
    return replace(plant, carry_over=True, changeovers=changeovers, families=family)
