"""A DLSP schedule by the shop floor's rule: run what runs out first."""

import numpy as np

from solver_core.domain.arrays import ahead
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.domain.support import FACTORY, SINGLE_STAGE, knowing
from solver_core.models.dlsp.schedule import schedule_lots
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem

supports = knowing("DLSP", *SINGLE_STAGE, *FACTORY, "budget", "lost_sale_cost")


def dispatch(plant: Plant, subproblem: Subproblem, foresight: int, timer: Timer) -> tuple[Lot, ...]:
    """Each period, free machines go to the products that run out within `foresight` periods.

    A product takes its cheapest free machine. It goes above its max stock only to meet demand.
    """
    ends = plant.uncertainty_set.equivalent_band()
    low, high = (np.cumsum(one - plant.receipts, axis=1) for one in ends)
    opening, slack = plant.initial_stock[:, None], plant.stock_tolerance / 2
    needed = np.maximum.accumulate(
        high + np.maximum(plant.min_stock, 0.0) - opening - slack, axis=1
    )
    room = low + plant.max_stock - opening + slack
    fits = np.minimum.accumulate(room[:, ::-1], axis=1)[:, ::-1]
    needed, fits = (ahead(total, plant.lead_time) for total in (needed, fits))
    runs, periods = subproblem.least > 0, len(plant.periods)
    made, running = np.zeros(len(plant.products)), plant.running

    def runs_out(product: int) -> float:
        return float(np.searchsorted(needed[product], made[product], side="right"))

    for period in range(periods):
        timer.check(2e-5 * len(plant.machines) + 3e-6 * len(made))
        busy = np.zeros(len(plant.machines), dtype=bool)
        busy[plant.route_machine[runs[:, period]]] = True
        np.add.at(made, plant.route_product, plant.rate * runs[:, period])
        price = plant.unit_cost[:, period] + plant.setup_cost[:, period] * ~running / plant.rate
        price[subproblem.most[:, period] == 0] = np.inf
        due = 1.0 * (needed <= made[:, None]).sum(axis=1)
        while not busy.all() and due.min() <= min(period + foresight, periods - 1):
            product = int(due.argmin())
            own = np.array(plant.routes_of(product), dtype=int)
            short = due[product] <= period
            usable = ~busy[plant.route_machine[own]] & (price[own] < np.inf)
            within = usable & (made[product] + plant.rate[own] <= fits[product, period])
            own = own[within if within.any() or not short else usable]
            if not len(own):
                due[product] = np.inf
                continue
            route = own[price[own].argmin()]
            runs[route, period] = busy[plant.route_machine[route]] = True
            made[product] += plant.rate[route]
            due[product] = runs_out(product)
        running = runs[:, period]
    return schedule_lots(plant, np.argwhere(runs))
