"""The ways of planning that a replay compares."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.options import Method, Options
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.studies.safety_stock import safety_budget
from solver_core.tables import fields

HIGHEST_COVERAGE = fields.BAND_COVERAGE.maximum
# Steps of about 0.2 standard deviations, so that some point lies near any target.
FINE = (0.5, 0.7, 0.8, 0.86, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999, HIGHEST_COVERAGE)
MEDIUM = (0.5, 0.8, 0.9, 0.95, 0.99)
COARSE = (0.5, 0.8, 0.95, 0.99)


@dataclass(frozen=True)
class Policy:
    """A method, with bands learnt for a coverage, and a budget. None is the whole band."""

    method: Method
    coverage: float
    budget: float | None
    for_lead_time: bool = False  # its budget is that of `safety_budget`, and above 1

    @property
    def is_safety_stock(self) -> bool:
        """Fixed lots that survive one full miss keep a constant buffer, as in the textbooks."""
        return self.method == "static" and (self.budget == 1 or self.for_lead_time)

    @property
    def line(self) -> Fact:
        """Its name without the coverage: what the points on one line of the chart share."""
        if self.is_safety_stock:
            return Fact(Kind.LEAD_TIME_STOCK if self.for_lead_time else Kind.SAFETY_STOCK)
        if self.method == "forecast":
            return Fact(Kind.UNPROTECTED, method=self.method)
        if self.budget is None:
            return Fact(Kind.FOR_WHOLE_BAND, method=self.method)
        return Fact(Kind.FOR_BUDGET, method=self.method, numbers={"budget": self.budget})

    @property
    def name(self) -> Fact:
        if self.method == "forecast":
            return self.line
        return Fact(Kind.AT_COVERAGE, numbers={"coverage": self.coverage}, parts=(self.line,))


FORECAST_ONLY = Policy("forecast", 0.0, 0.0)


def usual_policies(plant: Plant) -> list[Policy]:
    """Safety stock, and its most promising rivals. No actual has a say in the choice."""
    lines: list[tuple[Method, float | None, Sequence[float]]] = [("static", 1.0, FINE)]
    if not plant.setup_rule.whole_periods:
        lines += [("adaptive", 2.0, MEDIUM), ("adaptive", None, MEDIUM)]
    lines.append(("static", None, COARSE))
    policies = [Policy(method, one, budget) for method, budget, among in lines for one in among]
    if (budget := safety_budget(plant)) > 1:
        policies[len(FINE) : len(FINE)] = (Policy("static", one, budget, True) for one in FINE)
    return [*policies, FORECAST_ONLY]


def chosen_policies(
    plant: Plant,
    methods: Sequence[str] | None,
    coverages: Sequence[float] | None,
    budgets: Sequence[float | None] | None,
) -> list[Policy]:
    """Every combination of what is given; the usual policies if nothing is."""
    if methods is None and coverages is None and budgets is None:
        return usual_policies(plant)
    if methods is None:
        methods = ("static", plant.setup_rule.usual_method)
    named = [Options().with_method(method).method_for(plant) for method in methods]
    coverages = COARSE if coverages is None else coverages
    budgets = (1.0, None) if budgets is None else budgets
    if not all(0 < coverage <= HIGHEST_COVERAGE for coverage in coverages):
        raise InputError("Each coverage must be above 0%, and at most 99.99%.")
    for budget in budgets:
        replace(plant, budget=budget)  # the plant refuses a wrong one
    policies = dict.fromkeys(
        FORECAST_ONLY if method == "forecast" else Policy(method, coverage, budget)
        for method, budget, coverage in itertools.product(named, budgets, sorted(coverages))
    )
    if not policies:
        raise InputError("Give at least one method, one coverage and one budget.")
    return list(policies)
