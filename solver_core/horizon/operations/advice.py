"""What would give a project its guarantee back."""

from collections.abc import Iterator
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np

from solver_core.diagnosis.remedies import remedies
from solver_core.diagnosis.trials import Effort, Trial, as_planned, blamed, per_route
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.domain.result import Result
from solver_core.horizon.active_plan import fits
from solver_core.horizon.freezing import freeze
from solver_core.horizon.operations.column_trials import column_ladders
from solver_core.horizon.operations.pins import without_pins
from solver_core.horizon.project import Project
from solver_core.horizon.replanning import rest_of
from solver_core.horizon.zeros import Zeros


def find_remedies(
    project: Project, stop: Event | None = None, seconds: float = 10.0
) -> tuple[Fact, ...]:
    """For an up-to-date best-effort plan: changes that would each give a guarantee."""
    result = project.result
    if result is None or result.status != "best-effort" or project.stale:
        return ()
    held = _as_held(project)
    trials = [
        *_cleared_productivity(project, result),
        *_cleared_max_lots(project, result),
        *_released(project, held),
    ]
    held = held.window(0, len(result.plant.periods))
    more = column_ladders(project, result, lambda edited: as_planned(_as_held(edited), result))
    found = remedies(replace(result, plant=held), seconds, stop, trials, more)
    # Lowering a Min stock does nothing for a product that its Min cover holds up.
    covered, lowering = Zeros(project.inputs).min_covers, (Kind.NEW_MIN_STOCK, Kind.NEW_MIN_STOCKS)
    return tuple(
        remedy
        for remedy in found
        if not any(part.kind in lowering and part.product in covered for part in remedy.parts)
    )


def _released(project: Project, held: Plant) -> Iterator[Trial]:
    thawed = project.plant().visible()
    if held.pinned != thawed.pinned or (held.max_lot != thawed.max_lot).any():
        yield Trial(Fact(Kind.UNFREEZE), "frozen periods", lambda: thawed)
    if project.inputs.pins or project.inputs.forbidden:
        yield Trial(Fact(Kind.REMOVE_PINS), "pins", lambda: _as_held(without_pins(project)))


def _cleared_productivity(project: Project, result: Result) -> Iterator[Trial]:
    plant, zeros = project.plant(), Zeros(project.inputs)
    machines = np.unique(plant.route_machine[blamed(plant, result, Kind.PRODUCTIVITY_ZERO)])
    if machines.size:
        capacity = plant.capacity.copy()
        capacity[machines, 0] += np.where(zeros.unproductive, zeros.capacity, 0.0)[machines]
        parts = tuple(Fact(Kind.FULL_PRODUCTIVITY, machine=plant.machines[one]) for one in machines)
        remedy = Fact(Kind.CHANGE_DATA, parts=parts)
        yield Trial(remedy, "hours", lambda: _as_held(project, capacity=capacity))


def _cleared_max_lots(project: Project, result: Result) -> Iterator[Trial]:
    """A Max lot of 0 is most likely a slip. One above 0 is the factory's own rule."""
    stated = project.inputs.stated_plant
    kinds = Kind.MAX_LOT_ZERO, Kind.MAX_LOT_TOO_SMALL, Kind.AT_MAX_LOT, Kind.FORBIDDEN
    routes = blamed(stated, result, *kinds) & np.isfinite(stated.max_lot).any(axis=1)
    routes &= stated.route_shift == 0
    if routes.any():
        free = replace(stated, max_lot=np.where(routes[:, None], np.inf, stated.max_lot))
        free = free.forbidding(one for one in project.inputs.forbidden if fits(Lot(*one, 0), free))
        remedy = Fact(Kind.CHANGE_DATA, parts=per_route(Kind.NO_MAX_LOT, stated, routes))
        effort = Effort.FACTORY if stated.max_lot[routes].all() else Effort.SETTING
        yield Trial(remedy, "max lot", lambda: _as_held(project, max_lot=free.max_lot), effort)


def _as_held(project: Project, **changes: Any) -> Plant:
    """The visible plant, with these arrays replaced and its frozen periods fixed."""
    plant, previous = project.replanning()
    plant = replace(plant, **changes)
    if previous is not None:
        plant, _ = freeze(plant, rest_of(previous, plant), previous.plant)
    return plant.visible()
