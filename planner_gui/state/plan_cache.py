"""What the pages work out from a plan. A worker does it ahead, so that drawing is quick."""

from dataclasses import dataclass
from functools import cached_property

from solver_core.domain.result import Result
from solver_core.horizon.project import Project
from solver_core.reporting.overview import LotGrid, Margin, stock_margins


@dataclass(frozen=True, eq=False)
class PlanCache:
    """The summaries of one result that are slow to compute, each computed once."""

    result: Result

    @cached_property
    def grid(self) -> LotGrid:
        return LotGrid(self.result)

    @cached_property
    def margins(self) -> list[Margin]:
        return stock_margins(self.result)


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
        plan = plan_cache(project.result)
        _ = plan.grid, plan.margins, project.stale
    return project
