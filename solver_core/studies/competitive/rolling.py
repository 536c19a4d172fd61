"""A rolling-horizon planner and hindsight in model (5.1)-(5.5), for many patterns at once.

Without setups the cheapest plan fills the cheapest capacity first, so no solver is needed.
"""

import numpy as np

from solver_core.domain.arrays import Floats, tail_sums
from solver_core.domain.plant import Plant


class Line:
    """One product's capacity and costs. Demand is patterns × periods."""

    def __init__(self, plant: Plant) -> None:
        self.capacity = plant.lot_limit
        self.unit_cost = plant.unit_cost
        self.holding_cost = plant.holding_cost[0]
        self.initial_stock = float(plant.initial_stock[0] - max(plant.min_stock[0, 0], 0.0))
        self.periods = len(plant.periods)
        # With holding to the very end added, one ranking serves every demand and window.
        price = (self.unit_cost + tail_sums(self.holding_cost)).round(9)
        sources = [(int(route), int(period)) for route, period in np.argwhere(self.capacity > 0)]
        self.sources = sorted(sources, key=lambda source: (price[source], -source[1]))

    def cost(self, demand: Floats, lookahead: int) -> Floats:
        """What a planner pays who knows `lookahead` periods' demand; inf if they run short."""
        wanted = np.ascontiguousarray(demand.T)
        stock = np.full(len(demand), self.initial_stock)
        cost = np.zeros(len(demand))
        slack = 1e-9 * (1 + demand.sum(axis=1))
        for now in range(self.periods):
            if now == 0 or now + lookahead <= self.periods:
                # Once the last period is in sight nothing new is learnt, and the plan stands.
                kept = now + 1 if now + lookahead < self.periods else self.periods
                lots = self._lots(now, wanted[now : now + lookahead], stock, kept)
            for (route, period), lot in lots.items():
                if period == now:
                    stock = stock + lot
                    cost += self.unit_cost[route, period] * lot
            stock = stock - wanted[now]
            cost += np.where(stock < -slack, np.inf, self.holding_cost[now] * stock)
        return cost

    def hindsight(self, demand: Floats) -> Floats:
        return self.cost(demand, self.periods)

    def ratio(self, demand: Floats, lookahead: int) -> Floats:
        """NaN where even hindsight runs short."""
        return cost_ratio(self.cost(demand, lookahead), self.hindsight(demand))

    def _lots(
        self, now: int, wanted: Floats, stock: Floats, kept: int
    ) -> dict[tuple[int, int], Floats]:
        """The window's cheapest plan, as far as is needed to fix its lots before `kept`."""
        uncovered = np.maximum(np.cumsum(wanted, axis=0) - stock, 0.0)
        # What the lots of each period and later ones may still make between them.
        room = uncovered[-1] - np.vstack([np.zeros_like(stock), uncovered[:-1]])
        sources = [one for one in self.sources if now <= one[1] < now + len(wanted)]
        while sources and sources[-1][1] >= kept:
            sources.pop()
        lots = {}
        for source in sources:
            reach = room[: source[1] - now + 1]
            lots[source] = np.minimum(reach.min(axis=0), self.capacity[source])
            reach -= lots[source]
        return lots


def cost_ratio(online: Floats, hindsight: Floats) -> Floats:
    """Two costs of nothing are equally good."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where((hindsight < 1e-9) & (online < 1e-9), 1.0, online / hindsight)
