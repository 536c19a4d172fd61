"""What the planner's pinned and forbidden lots cost."""

from dataclasses import dataclass
from threading import Event

from solver_core.domain.result import Result
from solver_core.horizon.project import Project
from solver_core.reporting.wording import Wording


@dataclass(frozen=True)
class Price:
    """The plans found with a choice and without it."""

    chosen: Result
    other: Result

    @property
    def at_forecast(self) -> float:
        return self.chosen.forecast_cost - self.other.forecast_cost

    @property
    def guaranteed(self) -> float | None:
        chosen, other = self.chosen.guaranteed_cost, self.other.guaranteed_cost
        return None if chosen is None or other is None else chosen - other

    def sentence(self, wording: Wording) -> str:
        def effect(extra: float) -> str:
            if abs(extra) < 0.005:
                return "stays the same"
            return f"{'rises' if extra > 0 else 'falls'} by {wording.money(abs(extra))}"

        text = f"The cost at forecast {effect(self.at_forecast)}"
        if self.guaranteed is not None:
            return f"{text}, and the guaranteed cost {effect(self.guaranteed)}."
        if self.chosen.status != "best-effort":
            regained = self.other.status == "best-effort"
            return f"{text}." + " Every stock limit now holds." * regained
        lost = "The guarantee is lost. " * (self.other.status != "best-effort")
        return f"{lost}{wording.shortfall(self.chosen.shortfalls[0])} {text}."


def without_pins(project: Project) -> Project:
    inputs = project.inputs
    return project.releasing(*(lot.slot for lot in inputs.pins), *inputs.forbidden)


def price_choice(
    chosen: Project, other: Project, stop: Event | None = None
) -> tuple[Project, Price]:
    """`chosen` with a plan, and its price against `other`. A plan that is up to date is used."""

    def up_to_date(project: Project) -> tuple[Project, Result]:
        if project.result is not None and not project.stale:
            return project, project.result
        result = project.solve(stop)
        return project.accept(result), result

    chosen, result = up_to_date(chosen)
    return chosen, Price(result, up_to_date(other)[1])
