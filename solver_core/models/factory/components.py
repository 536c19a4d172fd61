"""Components in a model: what lots draw, and that it is there in time."""

import numpy as np

from solver_core.domain.arrays import Floats, Ints, ranges, running_totals
from solver_core.domain.factory.components import Links
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import component_cover
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program


def drawn(links: Links, made: Linear) -> Linear:
    """`Links.used`, for output per product, or per product and period."""
    width = made.constant[0].size
    used = made[links.parent] * links.quantity.reshape(-1, *[1] * (len(made.shape) - 1))
    return used.total_by((links.child[:, None] * width + np.arange(width)).ravel(), made.shape)


def shifted(values: Linear, delay: Ints) -> Linear:
    """`arrays.delayed`, for products × periods of expressions."""
    if not delay.any():
        return values
    source = np.arange(values.shape[1]) - delay[:, None]
    return values[np.arange(len(delay))[:, None], source.clip(0)] * (source >= 0)


def latest(values: Linear, count: Ints) -> Linear:
    """Products × periods: the sum over each product's last `count` periods."""
    total = Linear.of(np.zeros(values.shape))
    for delay in range(min(count.max(initial=0), values.shape[1])):
        total += shifted(values * (count > delay)[:, None], 0 * count + delay)
    return total


def stock_ceiling(program: Program, plant: Plant, least_used: Linear, unit: Floats) -> Linear:
    """`rules.stock_ceiling`, for the least that a model's lots use."""
    limited = (plant.bill.is_component & np.isfinite(plant.max_cover))[:, None]
    if not limited.any():
        return Linear.of(plant.max_stock)
    cells = np.broadcast_to(limited, plant.low.shape)
    ceiling = program.variables(cells, -np.inf, plant.max_stock, unit)
    program.at_most(ceiling, component_cover(plant, least_used), cells)
    return ceiling + np.where(limited, 0.0, plant.max_stock)


def keep_available(
    program: Program,
    plant: Plant,
    left: Linear,
    setup: Linear,
    slots: tuple[Ints, Ints],
    pinned_use: Floats,
) -> None:
    """What is `left` of a component after the period's lots is at least 0 wherever one draws it.

    Elsewhere its own customers may have run it into debt, by no more than they have asked for.
    """
    links, (route, period) = plant.bill.links, slots
    debt = running_totals(plant.high)[:, :-1] + np.maximum(-plant.initial_stock, 0.0)[:, None]
    debt *= pinned_use <= 0
    program.at_least(left, -debt, plant.bill.is_component[:, None])
    product = plant.route_product[route]
    link, slot = ranges(*(np.searchsorted(product, links.parent + step) for step in (0, 1)))
    cells = links.child[link], period[slot]
    # A pool of DLSP machines counts its runs, so a mark stands for "any".
    runs = program.variables(debt[cells] > 0, upper=1, whole=True)
    program.at_most(setup[slot], runs * len(plant.machines), debt[cells] > 0)
    program.at_least(left[cells], (runs - 1) * debt[cells], debt[cells] > 0)
