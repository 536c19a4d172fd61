"""What the planner's pinned and forbidden lots cost."""

from dataclasses import dataclass
from threading import Event

from solver_core.domain.result import Result
from solver_core.horizon.project import Project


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
