"""What the pages work out from a plan. A worker does it ahead, so that drawing is quick."""

from dataclasses import dataclass, field
from functools import cached_property

from planner_gui.common.formats import wording
from solver_core.domain.arrays import Flags
from solver_core.domain.result import Result
from solver_core.horizon.project import Project
from solver_core.reporting.overview import LotGrid, Margin, stock_margins
from solver_core.reporting.plan_details import limit_breaks
from solver_core.reporting.views.attention import Alert, plan_alerts, with_project_alerts
from solver_core.reporting.views.bottlenecks import MachineLoad, machine_loads
from solver_core.reporting.views.planning_grid import FORECAST, PlanningGrid


@dataclass(frozen=True, eq=False)
class PlanCache:
    """The summaries of one result that are slow to compute, each computed once."""

    result: Result
    is_preview: bool = False  # the best plan so far, and not the project's
    _grids: dict[int, PlanningGrid] = field(default_factory=dict)

    @cached_property
    def grid(self) -> LotGrid:
        return LotGrid(self.result)

    @cached_property
    def margins(self) -> list[Margin]:
        return stock_margins(self.result)

    @cached_property
    def breaks(self) -> Flags:
        return limit_breaks(self.result)

    @cached_property
    def loads(self) -> list[MachineLoad]:
        return machine_loads(self.grid)

    @cached_property
    def _own_alerts(self) -> list[Alert]:
        return plan_alerts(self.result, wording)

    def alerts(self, project: Project) -> list[Alert]:
        if self.is_preview:
            return self._own_alerts
        return with_project_alerts(self._own_alerts, project, wording)

    def planning_grid(self, case: int = FORECAST) -> PlanningGrid:
        if case not in self._grids:
            self._grids[case] = PlanningGrid(self.result, case)
        return self._grids[case]

    def filled(self) -> "PlanCache":
        """Works out what the Plan page shows first. Call it on a worker."""
        _ = self.loads, self.breaks, self._own_alerts, self.planning_grid().all_rows
        _ = self.grid.timetable, self.grid.recipes, self.grid.purposes, self.planning_grid().widest
        return self


_latest: PlanCache | None = None


def plan_cache(result: Result) -> PlanCache:
    """The same object for as long as the same result is asked for."""
    global _latest
    plan = _latest
    if plan is None or plan.result is not result:
        plan = _latest = PlanCache(result)
    return plan


def prepared(project: Project) -> Project:
    """Fills the caches that the GUI thread would otherwise stall on. Call it on a worker."""
    if project.result:
        _ = plan_cache(project.result).filled().margins, project.stale
    return project
