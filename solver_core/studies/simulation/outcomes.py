"""What a simulation gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plant import Plant
from solver_core.domain.proof.service import fill_rate

SAFETY_STOCK = "safety-stock"  # played beside the methods: see `studies.safety_stock`


@dataclass(frozen=True)
class Playthrough:
    """One method on one scenario. `cost` includes closed periods; its parts do not."""

    cost: float
    production_cost: float
    setup_cost: float
    holding_cost: float
    backlog_cost: float
    lost_sale_cost: float
    violations: int  # products and periods outside their stock limits
    shortage: float  # units of demand not met on time, where that is not allowed
    fill_rate: float  # the share of demand met in its own period
    stock: Floats = field(repr=False)  # products × periods, as are the next three
    made: Floats = field(repr=False)
    lost: Floats = field(repr=False)
    violated: Flags = field(repr=False)


@dataclass(frozen=True)
class Scenario:
    name: str
    demand: Floats = field(repr=False)
    hindsight: float | None  # None if no plan was found that keeps every limit
    hindsight_bound: float | None  # no plan that keeps every limit costs less
    runs: Mapping[str, Playthrough]  # without the methods that had no plan

    def gap(self, method: str) -> float | None:
        """The cost above hindsight, as a fraction. Breaking limits can make it negative."""
        run = self.runs.get(method)
        if run is None or self.hindsight is None:
            return None
        if self.hindsight > 1e-9:
            return run.cost / self.hindsight - 1
        return 0.0 if run.cost <= 1e-9 else None


@dataclass(frozen=True)
class Summary:
    """One method over all scenarios. Costs compare fairly only where `status` is "holds"."""

    status: Literal["holds", "breaks limits", "no plan"]
    findings: tuple[Fact, ...]  # what lies behind the status
    caveats: tuple[Fact, ...]  # why the method has no plan, or no guarantee
    guaranteed_cost: float | None  # over the band and the whole horizon
    mean_cost: float | None
    max_cost: float | None
    mean_gap: float | None
    max_gap: float | None
    violations: int  # in all scenarios together
    failed_scenarios: int  # with a violation, or without a plan
    mean_shortage: float | None
    fill_rate: float | None  # of the demand in all scenarios together

    @property
    def verdict(self) -> str:
        """The findings and caveats in words, to be shown beside the costs."""
        return " ".join(map(str, self.findings + self.caveats))

    @property
    def caveat(self) -> str:
        """The caveats in words."""
        return " ".join(map(str, self.caveats))

    @property
    def fair_gaps(self) -> tuple[float | None, float | None]:
        """The mean and largest gap, unless failing somewhere could have made them small."""
        return (self.mean_gap, self.max_gap) if self.status == "holds" else (None, None)


@dataclass(frozen=True)
class Simulation:
    """How methods did on demand scenarios, against hindsight.

    Attributes:
        plant, methods: What was played.
        replanned: Whether replanning in every period was asked for.
        scenarios: The finished scenarios, each with its hindsight and every method's run.
        summary: The figures over all scenarios, by method.
        facts: What must be said with the results. `notes` has them as sentences.
        stopped: The study was stopped before its end.
    """

    plant: Plant = field(repr=False)
    methods: tuple[str, ...]
    replanned: bool
    scenarios: tuple[Scenario, ...] = field(repr=False)
    summary: Mapping[str, Summary]
    facts: tuple[Fact, ...]
    stopped: bool

    @property
    def notes(self) -> tuple[str, ...]:
        """The facts as sentences."""
        return tuple(map(str, self.facts))


def mean(values: list[float]) -> float | None:
    return sum(values) / len(values) if values else None


def summarise(
    method: str,
    scenarios: tuple[Scenario, ...],
    guaranteed_cost: float | None,
    caveats: tuple[Fact, ...],
) -> Summary:
    runs = [scenario.runs[method] for scenario in scenarios if method in scenario.runs]
    gaps = [gap for scenario in scenarios if (gap := scenario.gap(method)) is not None]
    demand = [scenario.demand for scenario in scenarios if method in scenario.runs]
    stock, lost = np.array([run.stock for run in runs]), np.array([run.lost for run in runs])
    costs = [run.cost for run in runs]
    broken, missing = sum(run.violations > 0 for run in runs), len(scenarios) - len(runs)
    failures = {Kind.BREAKS_IN_SCENARIOS: broken, Kind.NO_PLAN_IN_SCENARIOS: missing}
    findings = tuple(
        Fact(kind, numbers={"count": count, "total": len(scenarios)})
        for kind, count in failures.items()
        if count
    )
    return Summary(
        status="no plan" if missing or not runs else "breaks limits" if broken else "holds",
        findings=findings or (Fact(Kind.HOLDS_IN_SCENARIOS),) * bool(runs),
        caveats=caveats,
        guaranteed_cost=guaranteed_cost,
        mean_cost=mean(costs),
        max_cost=max(costs, default=None),
        mean_gap=mean(gaps),
        max_gap=max(gaps, default=None),
        violations=sum(run.violations for run in runs),
        failed_scenarios=broken + missing,
        mean_shortage=mean([run.shortage for run in runs]),
        fill_rate=fill_rate(np.array(demand), stock, lost) if runs else None,
    )
