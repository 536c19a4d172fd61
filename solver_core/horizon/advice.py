"""Advice that takes extra solves: what would restore the guarantee, and what the pins cost."""

from dataclasses import dataclass, replace
from threading import Event

from solver_core.domain.plant import Plant
from solver_core.domain.result import Result
from solver_core.horizon.project import Project
from solver_core.horizon.replanning import freeze, rest_of
from solver_core.search.remedies import Remedy, Trial, remedies


def find_remedies(
    project: Project, stop: Event | None = None, seconds: float = 10.0
) -> tuple[Remedy, ...]:
    """For an up-to-date best-effort plan: changes that would each give a guarantee."""
    result = project.result
    if result is None or result.status != "best-effort" or project.stale:
        return ()
    options, trials = result.options, []
    thawed, held = project.plant().visible(), _as_held(project)
    if held.pinned != thawed.pinned or (held.max_lot != thawed.max_lot).any():
        text = "Let this replan change the frozen periods: set Frozen periods to 0."
        trials.append(Trial.saying(text, "frozen periods", thawed, options))
    if project.inputs.pins or project.inputs.forbidden:
        free = _as_held(_without_pins(project))
        trials.append(Trial.saying("Remove the pinned and forbidden lots.", "pins", free, options))
    held = held.window(0, len(result.plant.periods))
    return remedies(replace(result, plant=held), seconds, stop, trials)


def _as_held(project: Project) -> Plant:
    """The visible plant with its frozen periods fixed."""
    plant, previous = project.replanning()
    if previous is not None:
        plant, _ = freeze(plant, rest_of(previous, plant), previous.plant.periods)
    return plant.visible()


def _without_pins(project: Project) -> Project:
    inputs = project.inputs
    return project.releasing(*(lot.slot for lot in inputs.pins), *inputs.forbidden)


@dataclass(frozen=True)
class PinCost:
    """The best plan found with the planner's pinned and forbidden lots, and without."""

    held: Result
    free: Result

    @property
    def at_forecast(self) -> float:
        return self.held.forecast_cost - self.free.forecast_cost

    @property
    def guaranteed(self) -> float | None:
        held, free = self.held.guaranteed_cost, self.free.guaranteed_cost
        return None if held is None or free is None else held - free


def price_pins(project: Project, stop: Event | None = None) -> tuple[Project, PinCost]:
    """The project, planned if it was not; and what its pins cost."""
    if project.planned is None or project.stale:
        project = project.replanned(stop)
    assert project.result is not None
    return project, PinCost(project.result, _without_pins(project).solve(stop))
