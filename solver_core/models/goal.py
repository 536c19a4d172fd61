"""What a model minimises."""

from dataclasses import dataclass

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.audit import Audit
from solver_core.domain.plant import Plant

# Many plans share the best worst case. This much weight on the forecast picks the cheapest.
TIE_BREAK = 1e-4


@dataclass(frozen=True)
class Goal:
    adaptive: bool  # lots may depend on demand
    worst_case: bool  # else the weighted cost at all-low, forecast and all-high demand
    elastic: bool = False  # stock limits may break, and the breaches come before the cost
    tie_break: float = 0.0  # the weight of the forecast beside a worst case

    def weights(self, plant: Plant) -> Floats:
        """Of the costs at all-low, forecast and all-high demand, beside any worst case."""
        if self.worst_case:
            return np.array([0.0, self.tie_break, 0.0])
        return np.array([weight / sum(plant.weights) for weight in plant.weights])

    def objective(self, plant: Plant, audit: Audit) -> Floats:
        """Per product, as reported.

        Fixed lots pay each period's worst holding and worst backlog, as in the robust
        counterpart. Only with backlog is that more than the worst case.
        """
        played = audit.scenarios
        if not self.worst_case:
            return self._weighted(plant, audit)
        if self.adaptive:
            return audit.worst_costs
        keeping = plant.holding_cost * np.maximum(audit.highest_stock, 0.0)
        keeping += plant.backlog_cost * np.maximum(-audit.lowest_stock, 0.0)
        costs: Floats = (played.production_cost[2] + played.setup_cost[2] + keeping).sum(axis=1)
        return costs

    def score(self, plant: Plant, audit: Audit) -> Floats:
        """Per product, as the models see it: the objective with its tie-break."""
        weighted = self._weighted(plant, audit)
        return weighted + self.objective(plant, audit) if self.worst_case else weighted

    def _weighted(self, plant: Plant, audit: Audit) -> Floats:
        weighted: Floats = self.weights(plant) @ audit.scenarios.cost.sum(axis=2)
        return weighted

    def objective_bound(self, score_bound: float) -> float:
        """No cost exceeds the worst case, so the tie-break adds at most its share."""
        return score_bound / (1 + self.tie_break)


def breach_weight(period: int) -> float:
    """An early breach weighs more, since a replan can still mend a later one."""
    return 1 / (period + 1)
