"""The current data and each variant, as columns of figures to set side by side."""

from dataclasses import dataclass
from itertools import islice

from planner_gui.common.formats import MISSING, number, percent, wording
from planner_gui.common.headline import caution
from planner_gui.dialogs.variant import CURRENT
from solver_core.domain.result import Result
from solver_core.horizon.changes import Change, changes
from solver_core.horizon.operations.what_if import differences
from solver_core.horizon.project import Project
from solver_core.reporting.overview import LotGrid, cost_rows
from solver_core.reporting.wording import METHOD_NAMES
from solver_core.tables.editable import Cell

MOST_DIFFERENCES = 2000
STATUS = "Status"


@dataclass(frozen=True)
class VariantSummary:
    name: str
    result: Result | None  # None unless it is up to date
    figures: dict[str, str]
    remark: str
    data_changes: list[tuple[str, str, str, Cell, Cell]]
    lot_changes: tuple[Change, ...]


def compare(project: Project) -> list[VariantSummary]:
    """This audits stored plans, so it belongs on a worker thread."""
    every = [(CURRENT, project), *((name, project.variant(name)) for name in project.variants)]
    return [_column(name, what_if, project) for name, what_if in every]


def _column(name: str, what_if: Project, current: Project) -> VariantSummary:
    result, base = _fresh(what_if), _fresh(current)
    data = list(islice(differences(current.tables, what_if.tables), MOST_DIFFERENCES))
    if result is None:
        plant, problems = what_if.check()
        faults = [str(problem) for problem in problems if not problem.warning]
        status = "Not planned" if plant else "Cannot be planned"
        remark = "Press Plan all." if plant else next(iter(faults), "Every period is closed.")
        return VariantSummary(name, None, {STATUS: status}, remark, data, ())
    remark = caution(result, stale=False)[0] or wording.status(result).sentence
    if result.shortfalls:
        remark += f" {wording.shortfall(result.shortfalls[0])}"
    lots: tuple[Change, ...] = ()
    if base and what_if.planned and current.planned:
        lots = changes(current.planned.active_plan, what_if.planned.active_plan)
        if base.plant.periods != result.plant.periods:
            remark += " It covers other periods than the current plan, so the costs do not compare."
            base = None
    figures = _figures(result, None if what_if is current else base)
    return VariantSummary(name, result, figures, remark, data, lots)


def _fresh(project: Project) -> Result | None:
    return None if project.stale else project.result


def _figures(result: Result, base: Result | None) -> dict[str, str]:
    plant, audit, grid = result.plant, result.audit, LotGrid(result)
    # A plan that breaks a limit must never pass for a saving.
    fair = base and base.audit.holds and audit.holds
    most, usual = (base.guaranteed_cost, base.forecast_cost) if base and fair else (None, None)
    figures = {
        STATUS: wording.status(result).value,
        "Guaranteed cost": wording.guaranteed_cost(result).value,
        "   against current": _against(result.guaranteed_cost, most),
        "Cost at forecast": wording.money(result.forecast_cost),
        "   against current ": _against(result.forecast_cost, usual),
        **{f"   {kind}": wording.money(cost) for kind, _, cost, _ in cost_rows(result)[:-1]},
        "Safe periods": f"{number(audit.safe_periods)} of {number(len(plant.periods))}",
        "Demand unmet, at most": wording.quantity(audit.unmet.max(axis=1).sum()),
        "Number of setups": number(grid.setups.sum()),
    }
    if plant.model == "CLSP":
        figures["Overtime hours"] = number(round(audit.forecast_load[:, 1].sum(), 1))
    figures["Method"] = METHOD_NAMES[result.options.method_for(plant)]
    figures["Room for a cheaper plan"] = percent(result.gap, 2)
    return figures


def _against(cost: float | None, base: float | None) -> str:
    if cost is None or base is None:
        return MISSING
    extra = round(cost - base, 2)
    if not extra:
        return "the same"
    sign = "+" if extra > 0 else "−"
    share = f" ({sign}{percent(abs(extra) / base)})" if base else ""
    return f"{sign}{wording.money(abs(extra))}{share}"
