"""What a solve gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Options
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.audit import Audit

Status = Literal["optimal", "feasible", "best-effort"]
StoppedBy = Literal["finished", "time limit", "work limit", "stop"]
# "demand": stock runs out. "component": lots draw more of the product than is there.
StockLimit = Literal["demand", "min stock", "max stock", "component"]


class NoPlanError(RuntimeError):
    """The search was stopped, or ran out of time, before it had any plan."""


def relative_gap(objective: float | None, lower_bound: float | None) -> float | None:
    if objective is None or lower_bound is None:
        return None
    if objective - lower_bound <= 1e-9:
        return 0.0
    return objective / lower_bound - 1 if lower_bound > 0 else None


def avoidable_gap(
    objective: float | None, lower_bound: float | None, unavoidable: float
) -> float | None:
    """At most this share of the cost that a plan can change could still be saved."""
    if objective is None or lower_bound is None:
        return None
    saving = objective - max(lower_bound, unavoidable)
    return saving / (objective - unavoidable) if saving > 1e-10 * objective else 0.0


@dataclass(frozen=True)
class Progress:
    """How far a search has come. `gap` is the share by which the plan is above the bound.

    Attributes:
        seconds: Since the solve began.
        objective: That of the best audited plan so far, or None.
        lower_bound: The best proven bound so far, or None.
        unavoidable_cost: As in `Result`, and so is `avoidable_gap`.
    """

    seconds: float
    objective: float | None
    lower_bound: float | None
    unavoidable_cost: float = 0.0

    @property
    def avoidable_gap(self) -> float | None:
        return avoidable_gap(self.objective, self.lower_bound, self.unavoidable_cost)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)


@dataclass(frozen=True)
class Shortfall:
    """A stock limit that some demand in the band breaks.

    Attributes:
        product, period: Where it can break.
        quantity: By how many units at most.
        cause: Why. `reason` has it as a sentence.
        limit: `demand` (not met), `min stock`, `max stock`, or `component` (lots lack it).
    """

    product: str
    period: str
    quantity: float
    cause: Fact
    limit: StockLimit

    @property
    def reason(self) -> str:
        """The cause as a sentence."""
        return str(self.cause)


@dataclass(frozen=True)
class Result:
    """An audited plan. Costs include `plant.cost_so_far`; the audit's are for open periods.

    Attributes:
        status: `optimal` if the gap asked for is proven, `feasible` if the search ended before
            that, or `best-effort` if the plan can break a limit.
        plan: The lots.
        plant: The periods that the plan covers.
        audit: The proof, for the band and the budget, whatever the method.
        options: Those of the solve, with the method filled in.
        objective, lower_bound: What was minimised, and a proven bound on it or None.
        guaranteed_cost: The most that it can cost within those. None without a guarantee.
        forecast_cost: Its cost if demand is the forecast.
        seconds, first_plan_seconds: How long the solve took, and how long its first plan.
        stopped_by: `finished`, `time limit`, `work limit` or `stop`.
        shortfalls: The stock limits that a best-effort plan can break.
        impossible: It is proven that this method has no plan within the limits.
        facts: What must be said with the plan. `notes` has them as sentences.
        covered_share: The share of every half-width for which every limit is proven, or None.
        unavoidable_cost: The part of the objective that every plan pays: closed periods, and
            each product's least quantity at its cheapest unit cost. `avoidable_gap` is the share
            of the rest that could at most still be saved.
    """

    status: Status
    plan: Plan = field(repr=False)
    plant: Plant = field(repr=False)  # the periods that the plan covers
    audit: Audit = field(repr=False)
    options: Options  # with the method filled in
    objective: float
    lower_bound: float | None
    guaranteed_cost: float | None
    forecast_cost: float
    seconds: float
    first_plan_seconds: float
    stopped_by: StoppedBy
    shortfalls: tuple[Shortfall, ...] = ()
    impossible: bool = False  # it is proven that this method has no plan within the limits
    facts: tuple[Fact, ...] = ()  # what must be said with the plan
    covered_share: float | None = None  # of every half-width; see `diagnosis.coverage`
    unavoidable_cost: float = 0.0

    @property
    def owed_at_end(self) -> tuple[Fact, ...]:
        """A fact for each product with a backlog cost that can end the last period in debt."""
        return tuple(fact for fact in self.facts if fact.kind == Kind.OWED_AT_END)

    @property
    def lost_sales(self) -> tuple[Fact, ...]:
        """A fact for each product that can lose sales in the band, the largest loss first."""
        return tuple(fact for fact in self.facts if fact.kind == Kind.SALES_LOST)

    @property
    def notes(self) -> tuple[str, ...]:
        """The facts as sentences."""
        return tuple(map(str, self.facts))

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)

    @property
    def avoidable_gap(self) -> float | None:
        return avoidable_gap(self.objective, self.lower_bound, self.unavoidable_cost)

    @property
    def cost_so_far(self) -> float:
        return self.plant.cost_so_far


# Is told of each better plan, as a function that audits it: that takes a while, on any thread.
OnPlan = Callable[[Callable[[], Result]], object]


def possible_saving(result: Result) -> float:
    """The most that a longer search could save, where that is known."""
    return 0.0 if result.lower_bound is None else result.objective - result.lower_bound
