"""Drops every lot that a plan is better off without."""

import numpy as np

from solver_core.domain.arrays import Flags
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.proof.rules import Rules, lost_so_far
from solver_core.models.goal import Goal
from solver_core.models.solvers.timer import Timer
from solver_core.search.candidate import Candidate, Measure


def without_needless_lots(best: Candidate, goal: Goal, cap: float, timer: Timer) -> Candidate:
    """No lot is left whose removal keeps every limit and the `cap`, and costs less.

    That takes an audit for each suspect lot of a product, so the `timer` may end it sooner.
    """
    suspects = _suspects(best, goal)
    while suspects and not timer.expired():
        # Products do not affect each other here, so one audit tries a lot of each.
        products = np.array(sorted(suspects))
        part = best.part(products)
        tried = {suspects[product].pop().slot for product in products.tolist()}
        trial = Candidate.of(
            part.plant, goal, (lot for own in part.lots for lot in own if lot.slot not in tried)
        )
        if trial is None:  # a later lot may be rounded up to another multiple
            suspects = {product: lots for product, lots in suspects.items() if lots}
            continue
        change, room = trial.figures - part.figures, cap - best.total(Measure.WORST)
        as_safe = (change[:, [Measure.UNMET, Measure.BREACH]] <= 0).all(axis=1)
        better = as_safe & (change[:, Measure.SCORE] < 0)
        better &= np.cumsum(np.maximum(change[:, Measure.WORST], 0) * better) <= max(room, 0.0)
        if better.any():
            best = best.with_part(products[better], trial.part(np.flatnonzero(better))) or best
            suspects |= {product: [] for product in products[better].tolist()}
            again = _suspects(best.part(products[better]), goal)
            suspects |= {int(products[better][index]): lots for index, lots in again.items()}
        suspects = {product: lots for product, lots in suspects.items() if lots}
    return best


def _suspects(best: Candidate, goal: Goal) -> dict[int, list[Lot]]:
    """By product, the lots that low, forecast and high demand alone do not show to be needed."""
    plant, lots = best.plant, [lot for own in best.lots for lot in own]
    rules = Rules(plant, Plan(tuple(lots)))
    played, cells = (
        rules.scenarios(),
        (rules.product, rules.arrival.clip(max=len(plant.periods) - 1)),
    )
    spare = played.stock[2] - plant.min_net_stock + plant.stock_tolerance
    spare = np.minimum.accumulate(spare[:, ::-1], axis=1)[:, ::-1]
    at = np.flatnonzero(played.quantity[2] <= np.maximum(spare[cells], 0.0))

    product, later = rules.product[at], np.arange(len(plant.periods)) >= rules.arrival[at, None]
    saved = played.quantity[:, at] * plant.unit_cost[rules.route[at], rules.period[at]]
    costs = (played.production_cost + played.setup_cost).sum(axis=2)[:, product] - saved
    costs -= rules.setup_costs()[at]
    for scenario, stock in enumerate(played.net_stock):
        left = stock[product] - later * played.quantity[scenario, at, None]
        lost = lost_so_far(left) * plant.loses_sales[product, None]
        costs[scenario] += plant.loss_price[product] * lost[:, -1]
        left += lost
        holding, backlog = plant.holding_cost[product], plant.backlog_cost[product]
        costs[scenario] += np.maximum(holding * left, -backlog * left).sum(axis=1)
    at_least = costs.max(axis=0) if goal.worst_case else goal.weights(plant) @ costs
    cheaper: Flags = at_least < best.figures[product, Measure.OBJECTIVE]

    suspects: dict[int, list[Lot]] = {}
    pinned = {lot.slot for lot in plant.pinned}
    for index in at[cheaper].tolist():
        if lots[index].slot not in pinned:
            suspects.setdefault(int(rules.product[index]), []).append(lots[index])
    return suspects
