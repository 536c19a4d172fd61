"""Bounds and proofs from the data alone."""

import numpy as np

from solver_core.domain.arrays import Floats, ahead, delayed, tail_sums, total_by
from solver_core.domain.factory.netting import as_started, net_requirements
from solver_core.domain.plant import Plant
from solver_core.domain.support import FACTORY, SINGLE_STAGE, knowing
from solver_core.models.goal import Goal, cheapest_unit_cost

supports = knowing("CLSP", "DLSP", *SINGLE_STAGE, *FACTORY, "budget", "lost_sale_cost")
_supports_echelons = knowing(
    "CLSP", "DLSP", *SINGLE_STAGE, *FACTORY, "budget", "components", "carry_over"
)

MOST_OPERATIONS = 1.5e8  # routes, or products, × periods²


def supports_tied(plant: Plant) -> bool:
    """Whether `hindsight_bound` holds for a tied plant. No lot may be late, or arrive too late."""
    return (
        _supports_echelons(plant)
        and bool((plant.min_stock >= 0).all())
        and not (plant.pinned and plant.lead_time.any())
    )


def hindsight_bound(plant: Plant, goal: Goal) -> float:
    """A bound for all rules: at no demand does a plan beat the best plan for that demand alone."""
    if plant.low.size * len(plant.periods) > MOST_OPERATIONS:
        return goal.unavoidable(plant)
    demands = plant.uncertainty_set.scenarios
    costs = [_uncapacitated(plant, one) + _with_backlog(plant, one) for one in demands]
    if goal.worst_case or max(costs) == np.inf:
        return max(costs)
    return float(goal.weights(plant) @ costs)


def _uncapacitated(plant: Plant, demand: Floats) -> float:
    """Wagner and Whitin's optimum, summed over the products that allow no backlog.

    With components, it is that of each echelon: a lot ends the holding of what it draws.
    """
    need = net_requirements(plant, demand, plant.min_stock)
    # The stock that there would be without any lot.
    floor = plant.initial_stock[:, None] + np.cumsum(plant.receipts - demand, axis=1)
    total = np.pad(np.cumsum(need, axis=1), ((0, 0), (1, 0)))
    holding, product = _echelon_holding(plant), plant.route_product
    carry = tail_sums(holding)
    price = plant.unit_cost - plant.bill.links.contained(carry)[product]
    # Each lot stands in the period in which it arrives.
    limit, setup, unit = (
        delayed(values, plant.lead_time[product])
        for values in (plant.lot_limit.clip(max=1), plant.setup_cost, price)
    )
    unit = unit + carry[product]
    setup = np.where(limit > 0, setup * (not plant.setup_rule.carries_over), np.inf)
    if unit.size * len(plant.periods) > MOST_OPERATIONS:
        # One route per product, with the best of all its routes' prices.
        starts = np.flatnonzero(np.diff(product, prepend=-1))
        unit, setup = np.minimum.reduceat(unit, starts), np.minimum.reduceat(setup, starts)
        product = product[starts]
    noise = plant.stock_tolerance[:, 0]
    least = np.zeros(total.shape)  # of covering the first periods
    # A lost sale is a lot without a setup.
    lost = np.where(plant.may_lose[:, None], need * (plant.loss_price[:, None] + carry), np.inf)
    for end in range(1, total.shape[1]):
        lots = total[product, end, None] - total[product, :end]
        costs = least[product, :end] + setup[:, :end] + unit[:, :end] * lots
        least[:, end] = least[:, end - 1] + np.where(need[:, end - 1] > noise, lost[:, end - 1], 0)
        np.minimum.at(least[:, end], product, costs.min(axis=1))
    cost = least[:, -1] + (floor * holding).sum(axis=1)
    return float(cost[(plant.min_stock >= 0).all(axis=1)].sum())


def _echelon_holding(plant: Plant) -> Floats:
    """The holding costs, with the components' lowered until no lot gains from being made."""
    holding = plant.holding_cost
    for factor in (1.0, 0.7, 0.4, 0.1, 0.0) if plant.components else ():
        holding = plant.holding_cost * factor ** plant.bill.level[:, None]
        carry = tail_sums(holding)
        kept = ahead(carry, plant.lead_time, np.inf) - plant.bill.links.contained(carry)
        if (plant.unit_cost + kept[plant.route_product] >= 0).all():
            break
    return holding


def _with_backlog(plant: Plant, demand: Floats) -> float:
    """For the other products: each unit at its cheapest, made early, late or never."""
    unit = np.full(demand.shape, np.inf)
    np.minimum.at(unit, plant.route_product, plant.unit_cost)
    unit = np.where(plant.lead_time[:, None] > 0, unit.min(axis=1, keepdims=True), unit)
    carry, owing = tail_sums(plant.holding_cost), tail_sums(plant.backlog_cost)
    early = np.minimum.accumulate(unit + carry, axis=1) - carry
    # What is never made costs at least its unit cost in the last period: see `closing_debt`.
    never = np.maximum(cheapest_unit_cost(plant) - plant.backlog_cost[:, -1], 0.0)[:, None]
    late = np.minimum.accumulate(np.minimum(unit - owing, never)[:, ::-1], axis=1)[:, ::-1] + owing
    need, _ = plant.requirements(demand, -plant.awaited)
    return float((need * np.minimum(early, late))[(plant.min_stock < 0).any(axis=1)].sum())


def lacks_capacity(plant: Plant) -> bool:
    """Whether one machine, or all together, lack the hours for high demand by some period.

    It holds for every kind of plant. So does a need that no lead time lets a lot reach.
    """
    high = plant.uncertainty_set.equivalent_band()[1]
    need = net_requirements(plant, high, plant.min_net_stock)
    too_early = np.arange(len(plant.periods)) < plant.lead_time[:, None]
    if ((need * too_early).sum(axis=1) > 10 * plant.stock_tolerance[:, 0]).any():
        return True
    need = np.cumsum(as_started(plant, need), axis=1)
    fastest = np.zeros(len(plant.products))
    np.maximum.at(fastest, plant.route_product, plant.rate)
    made = fastest > 0
    needed = need[made] / fastest[made, None]
    hours = np.cumsum(plant.capacity.sum(axis=1), axis=1) * (1 + 1e-9) + 1e-6
    can = (
        total_by((plant.route_product, plant.route_machine), plant.rate, (len(made), len(hours)))
        > 0
    )
    only = (can & (can.sum(axis=1) == 1)[:, None])[made]
    return bool((needed.sum(axis=0) > hours.sum(axis=0)).any() or (only.T @ needed > hours).any())
