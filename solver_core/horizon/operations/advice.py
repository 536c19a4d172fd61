"""What would give a project its guarantee back."""

from dataclasses import replace
from threading import Event

from solver_core.diagnosis.remedies import Trial, remedies
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plant import Plant
from solver_core.horizon.operations.pins import without_pins
from solver_core.horizon.project import Project
from solver_core.horizon.replanning import freeze, rest_of


def find_remedies(
    project: Project, stop: Event | None = None, seconds: float = 10.0
) -> tuple[Fact, ...]:
    """For an up-to-date best-effort plan: changes that would each give a guarantee."""
    result = project.result
    if result is None or result.status != "best-effort" or project.stale:
        return ()
    options, trials = result.options, []
    thawed, held = project.plant().visible(), _as_held(project)
    if held.pinned != thawed.pinned or (held.max_lot != thawed.max_lot).any():
        trials.append(Trial(Fact(Kind.UNFREEZE), "frozen periods", thawed, options))
    if project.inputs.pins or project.inputs.forbidden:
        free = _as_held(without_pins(project))
        trials.append(Trial(Fact(Kind.REMOVE_PINS), "pins", free, options))
    held = held.window(0, len(result.plant.periods))
    return remedies(replace(result, plant=held), seconds, stop, trials)


def _as_held(project: Project) -> Plant:
    """The visible plant with its frozen periods fixed."""
    plant, previous = project.replanning()
    if previous is not None:
        plant, _ = freeze(plant, rest_of(previous, plant), previous.plant.periods)
    return plant.visible()
