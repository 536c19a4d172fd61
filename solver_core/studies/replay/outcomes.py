"""What a replay gives back, and the settings that it proposes for a service target."""

import math
from dataclasses import dataclass, field

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Method
from solver_core.domain.problems import InputError
from solver_core.domain.proof.service import fill_rate
from solver_core.studies.replay.policies import Policy

ENOUGH_PERIODS = 12
CLOSE_COST = 0.005  # the quick replans alone can move a net cost by as much


@dataclass(frozen=True, eq=False)
class ReplayPoint:
    """What one way of planning would have done.

    Attributes:
        policy: Its `method`, `coverage` and `budget`, which the point also has by those names.
        cost: Making, setups, holding, backlog and lost sales, as they were booked.
        net_cost: The same, less what the rise in stock cost to make. Compare points by this.
        setups, setups_moved: Those paid for, and those that a replan added or dropped.
        best_efforts: The replans whose plan had no guarantee, though the method can give one.
        unplanned: The replans that found no plan in time, so that the last one stood.
        demand, made, stock, lost: The actuals (0 in a gap), the output, the closing stock and the
            lost sales, as products × periods.
        is_component: Per product, whether others are made from it.
    """

    policy: Policy
    cost: float
    net_cost: float
    setups: int
    setups_moved: int
    best_efforts: int
    unplanned: int
    demand: Floats = field(repr=False)
    made: Floats = field(repr=False)
    stock: Floats = field(repr=False)
    lost: Floats = field(repr=False)
    is_component: Flags = field(repr=False)

    @property
    def label(self) -> str:
        return str(self.policy.name)

    @property
    def method(self) -> Method:
        return self.policy.method

    @property
    def coverage(self) -> float:
        return self.policy.coverage

    @property
    def budget(self) -> float | None:
        return self.policy.budget

    @property
    def fill_rate(self) -> float:
        """The share of demand that was met in its own period."""
        return fill_rate(self.demand, self.stock, self.lost)

    @property
    def on_hand(self) -> Floats:
        return np.maximum(self.stock, 0.0)

    @property
    def mean_stock(self) -> float:
        """The mean over periods of the closing stock on hand, summed over products."""
        return float(self.on_hand.sum(axis=0).mean())

    @property
    def component_stock(self) -> float:
        """The components' part of `mean_stock`."""
        return float(self.on_hand[self.is_component].sum(axis=0).mean())

    @property
    def margin(self) -> float:
        """Two standard errors of the fill rate, as a ratio estimate over independent periods."""
        demand = self.demand.sum(axis=0)
        rates = np.array(list(map(fill_rate, self.demand.T, self.stock.T, self.lost.T)))
        spread = np.std((rates - self.fill_rate) * demand, ddof=1)
        return float(2 * spread / (demand.mean() * math.sqrt(len(demand))))


@dataclass(frozen=True)
class Proposal:
    """The cheapest point that met a service target, or None; and how far to trust that."""

    target: float
    point: ReplayPoint | None
    facts: tuple[Fact, ...]

    @property
    def too_short(self) -> bool:
        """The history is too short to tell whether the target will be met again."""
        return any(fact.kind == Kind.HISTORY_TOO_SHORT for fact in self.facts)

    @property
    def notes(self) -> tuple[str, ...]:
        """The facts as sentences."""
        return tuple(map(str, self.facts))


@dataclass(frozen=True)
class Replay:
    """What each way of planning would have done on the plant's own past.

    Attributes:
        products, periods: What was played, in the order of the points' arrays.
        points: One for each finished combination of method, budget and coverage.
        actual_mean_stock: What the plant really held, from Opening stock. None if that is unknown.
        observations: How many products and periods have both a forecast and an actual.
        facts: What must be said with the results. `notes` has them as sentences.
        stopped: The study was stopped before its end.
    """

    products: tuple[str, ...]
    periods: tuple[str, ...]
    points: tuple[ReplayPoint, ...]
    actual_mean_stock: float | None
    observations: int
    facts: tuple[Fact, ...]
    stopped: bool

    @property
    def notes(self) -> tuple[str, ...]:
        """The facts as sentences."""
        return tuple(map(str, self.facts))

    def propose(self, target: float) -> Proposal:
        """The settings with the least net cost among those that met a service target.

        Args:
            target: The fill rate to reach: 0.98 means 98%.

        Returns:
            The `point`, or None if none met the target; `too_short`; and `notes` to show with it.
        """
        check_target(target)
        meeting = [point for point in self.points if point.fill_rate >= target - 1e-9]
        chosen = min(meeting, key=lambda point: (point.net_cost, point.mean_stock), default=None)
        judged = chosen or max(self.points, key=lambda point: point.fill_rate, default=None)
        if judged is None:
            return Proposal(target, None, ())
        filled = judged.fill_rate
        numbers = {"target": target, "filled": filled, "stock": round(judged.mean_stock)}
        kind = Kind.TARGET_MET if chosen else Kind.TARGET_MISSED
        facts = [Fact(kind, numbers=numbers, parts=(judged.policy.name,))]
        if self._too_short(target, judged):
            numbers = {"count": len(self.periods), "target": target}
            facts.append(Fact(Kind.HISTORY_TOO_SHORT, numbers=numbers))
        elif chosen and (margin := chosen.margin) > 5e-4:
            ends = {"least": round(filled - margin, 3), "most": min(round(filled + margin, 3), 1.0)}
            facts.append(Fact(Kind.FILL_RATE_RANGE, numbers=ends))
        near = [one for one in meeting if one.net_cost <= judged.net_cost * (1 + CLOSE_COST)]
        if len(near) > 1:
            numbers = {"count": len(near) - 1, "share": CLOSE_COST}
            facts.append(Fact(Kind.CLOSE_RIVALS, numbers=numbers))
        return Proposal(target, chosen, tuple(facts))

    def _too_short(self, target: float, point: ReplayPoint) -> bool:
        """Too few periods, too few cases to show so rare a shortage, or more noise than room."""
        allowed = 1 - target
        few = len(self.periods) < ENOUGH_PERIODS or self.observations * allowed < 1 - 1e-9
        return few or (point.fill_rate >= target and point.margin > allowed)


def check_target(target: float) -> None:
    if not 0 < target <= 1:
        raise InputError("The service target must be a fill rate above 0%, and at most 100%.")
