"""What a simulation gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from solver_core.domain.plant import Flags, Floats, Plant


@dataclass(frozen=True)
class Run:
    """One method on one scenario. `cost` includes closed periods; its parts do not."""

    cost: float
    production_cost: float
    setup_cost: float
    holding_cost: float
    backlog_cost: float
    violations: int  # products and periods outside their stock limits
    shortage: float  # units of demand not met on time, where that is not allowed
    stock: Floats = field(repr=False)  # products × periods, as are the next two
    made: Floats = field(repr=False)
    violated: Flags = field(repr=False)


@dataclass(frozen=True)
class Scenario:
    name: str
    demand: Floats = field(repr=False)
    hindsight: float | None  # None if no plan was found that keeps every limit
    hindsight_bound: float | None  # no plan that keeps every limit costs less
    runs: Mapping[str, Run]  # without the methods that had no plan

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

    status: str  # "holds", "breaks limits" or "no plan"
    verdict: str  # the status in words, to be shown beside the costs
    caveat: str  # why the method has no plan, or no guarantee; `verdict` ends with it
    guaranteed_cost: float | None  # over the band and the whole horizon
    mean_cost: float | None
    max_cost: float | None
    mean_gap: float | None
    max_gap: float | None
    violations: int  # in all scenarios together
    failed_scenarios: int  # with a violation, or without a plan
    mean_shortage: float | None

    @property
    def fair_gaps(self) -> tuple[float | None, float | None]:
        """The mean and largest gap, unless failing somewhere could have made them small."""
        return (self.mean_gap, self.max_gap) if self.status == "holds" else (None, None)


@dataclass(frozen=True)
class Simulation:
    plant: Plant = field(repr=False)
    methods: tuple[str, ...]
    replanned: bool
    scenarios: tuple[Scenario, ...] = field(repr=False)  # the finished ones
    summary: Mapping[str, Summary]
    notes: tuple[str, ...]  # sentences that must be shown with the results
    stopped: bool


def mean(values: list[float]) -> float | None:
    return sum(values) / len(values) if values else None


def summarise(
    method: str, scenarios: tuple[Scenario, ...], guaranteed_cost: float | None, caveat: str
) -> Summary:
    runs = [scenario.runs[method] for scenario in scenarios if method in scenario.runs]
    gaps = [gap for scenario in scenarios if (gap := scenario.gap(method)) is not None]
    costs = [run.cost for run in runs]
    broken, missing = sum(run.violations > 0 for run in runs), len(scenarios) - len(runs)
    status = "no plan" if missing or not runs else "breaks limits" if broken else "holds"
    sentences = []
    if broken:
        sentences.append(
            f"Breaks stock limits in {broken} of {len(scenarios)} scenarios, "
            "so its cost is not a fair comparison."
        )
    if missing:
        sentences.append(f"Has no plan in {missing} of {len(scenarios)} scenarios.")
    if status == "holds":
        sentences.append("Keeps every limit in every scenario.")
    return Summary(
        status=status,
        verdict=" ".join([*sentences, caveat]).strip(),
        caveat=caveat,
        guaranteed_cost=guaranteed_cost,
        mean_cost=mean(costs),
        max_cost=max(costs, default=None),
        mean_gap=mean(gaps),
        max_gap=max(gaps, default=None),
        violations=sum(run.violations for run in runs),
        failed_scenarios=broken + missing,
        mean_shortage=mean([run.shortage for run in runs]),
    )
