"""What a model minimises."""

from dataclasses import dataclass

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.factory.netting import net_requirements
from solver_core.domain.options import Options
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit
from solver_core.domain.proof.closing_debt import debt_charge

# Many plans share the best worst case. This much weight on the forecast picks the cheapest.
TIE_BREAK = 1e-4


@dataclass(frozen=True)
class Goal:
    adaptive: bool  # lots may depend on demand
    worst_case: bool  # else the weighted cost at all-low, forecast and all-high demand
    tie_break: float = 0.0  # the weight of the forecast beside a worst case
    counterpart: bool = False  # fixed lots pay each period's worst holding and worst backlog

    @staticmethod
    def of(plant: Plant, options: Options) -> "Goal":
        adaptive = options.method_for(plant) == "adaptive"
        worst_case = not adaptive or options.objective == "worst-case"
        tie_break = TIE_BREAK if adaptive and worst_case else 0.0
        return Goal(adaptive, worst_case, tie_break, options.counterpart and not adaptive)

    def weights(self, plant: Plant) -> Floats:
        """Of the costs at all-low, forecast and all-high demand, beside any worst case."""
        if self.worst_case:
            return np.array([0.0, self.tie_break, 0.0])
        return np.array([weight / sum(plant.weights) for weight in plant.weights])

    def high_weight(self, plant: Plant) -> float:
        """How much the cost at all-high demand can count."""
        return 1.0 if self.worst_case else float(self.weights(plant)[2])

    def objective(self, plant: Plant, audit: Audit) -> Floats:
        """Per product, as reported: the cost, and the charge on what can be owed at the end.

        High demand pays for the most that can be lost. Spent evenly, a budget would hide that.
        """
        charge = debt_charge(plant, audit.lowest_stock[:, -1], self.high_weight(plant))
        lost: Floats = np.maximum(-audit.lowest_net_stock.min(axis=1), 0.0) * plant.loss_price
        if not self.worst_case:
            lost -= audit.scenarios.lost_sale_cost[2].sum(axis=1)
            return self._weighted(plant, audit) + charge + self.high_weight(plant) * lost
        if not self.counterpart:
            return audit.worst_costs + charge
        played = audit.scenarios
        keeping = plant.holding_cost * np.maximum(audit.highest_stock, 0.0)
        keeping += plant.backlog_cost * np.maximum(-audit.lowest_stock, 0.0)
        costs: Floats = (played.production_cost[2] + played.setup_cost[2] + keeping).sum(axis=1)
        return costs + charge + lost

    def score(self, plant: Plant, audit: Audit) -> Floats:
        """Per product, as the models see it: the objective with its tie-break."""
        objective = self.objective(plant, audit)
        return objective + self._weighted(plant, audit) if self.tie_break else objective

    def _weighted(self, plant: Plant, audit: Audit) -> Floats:
        weighted: Floats = self.weights(plant) @ audit.scenarios.cost.sum(axis=2)
        return weighted

    def unavoidable(self, plant: Plant) -> float:
        """What every plan pays: each product's least quantity, made or lost at the least cost."""
        if self.worst_case:
            demands, weights = plant.uncertainty_set.equivalent_band()[1][None], np.ones(1)
        else:
            demands, weights = plant.uncertainty_set.scenarios, self.weights(plant)
        # What may be late can wait for a receipt, and so can the components that it needs.
        late = plant.bill.exploded((plant.min_stock < 0).astype(float)).any(axis=1, keepdims=True)
        late = late & (np.arange(len(plant.periods)) < len(plant.periods) - 1)
        least = np.where(late, -plant.awaited, plant.min_stock.clip(0))
        made = [net_requirements(plant, one, least, ~plant.may_lose).sum(axis=1) for one in demands]
        return float(weights @ made @ least_unit_cost(plant))

    def materials(self, plant: Plant, audit: Audit) -> Floats:
        """Per product, what a plan's own output and losses would cost at the least unit cost."""
        weights = np.array([0, self.tie_break, 1]) if self.worst_case else self.weights(plant)
        units = (audit.scenarios.made + audit.scenarios.lost).sum(axis=2)
        return np.asarray(weights @ units * least_unit_cost(plant))

    def objective_bound(self, score_bound: float) -> float:
        """No cost exceeds the worst case, so the tie-break adds at most its share."""
        return score_bound / (1 + self.tie_break)


def least_unit_cost(plant: Plant) -> Floats:
    """Per product, the cheapest unit cost, or the cost of a lost sale if that is less."""
    return np.minimum(cheapest_unit_cost(plant), plant.lost_sale_cost)


def cheapest_unit_cost(plant: Plant) -> Floats:
    """Per product, in any shift that has capacity; 0 if there is none."""
    runs = plant.capacity[plant.route_machine, plant.route_shift] > 0
    cheapest = np.full(len(plant.products), np.inf)
    np.minimum.at(
        cheapest, plant.route_product, np.where(runs, plant.unit_cost, np.inf).min(axis=1)
    )
    return np.where(cheapest < np.inf, cheapest, 0.0)


def promised_plant(plant: Plant, options: Options) -> Plant:
    """What the method plans for. The forecast method takes the forecast as certain."""
    return plant.with_known_demand(plant.forecast) if options.method == "forecast" else plant


def unavoidable_cost(plant: Plant, options: Options) -> float:
    """The part of the objective that every plan pays, closed periods included."""
    return Goal.of(plant, options).unavoidable(promised_plant(plant, options)) + plant.cost_so_far
