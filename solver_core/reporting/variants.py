"""The current data and each variant, as columns of figures to set side by side."""

from dataclasses import dataclass
from itertools import islice

from solver_core.domain.result import Result, possible_saving
from solver_core.horizon.changes import Change, changes
from solver_core.horizon.operations.what_if import differences
from solver_core.horizon.project import Project
from solver_core.reporting.headline import caution
from solver_core.reporting.overview import LotGrid, cost_rows
from solver_core.reporting.wording import METHOD_NAMES, Wording
from solver_core.tables.editable import Cell

MOST_DIFFERENCES = 2000
CURRENT = "Current data"
STATUS = "Status"
MISSING = "–"


@dataclass(frozen=True)
class VariantSummary:
    """One column of the comparison: a variant's figures by title, and what differs in it."""

    name: str
    result: Result | None  # None unless it is up to date
    figures: dict[str, str]
    remark: str
    data_changes: list[tuple[str, str, str, Cell, Cell]]
    lot_changes: tuple[Change, ...]


def compare(project: Project, wording: Wording) -> list[VariantSummary]:
    """The current data, then each variant. It audits their stored plans, which takes a while."""
    every = [(CURRENT, project), *((name, project.variant(name)) for name in project.variants)]
    return [_column(name, what_if, project, wording) for name, what_if in every]


def _column(name: str, what_if: Project, current: Project, wording: Wording) -> VariantSummary:
    result, base = _fresh(what_if), _fresh(current)
    data = list(islice(differences(current.tables, what_if.tables), MOST_DIFFERENCES))
    if result is None:
        plant, problems = what_if.check()
        faults = [str(problem) for problem in problems if not problem.warning]
        status = "Not planned" if plant else "Cannot be planned"
        remark = "Press Plan all." if plant else next(iter(faults), "Every period is closed.")
        return VariantSummary(name, None, {STATUS: status}, remark, data, ())
    remark = caution(result, stale=False, wording=wording).text or wording.status(result).sentence
    if result.shortfalls:
        remark += f" {wording.shortfall(result.shortfalls[0])}"
    lots: tuple[Change, ...] = ()
    if base and what_if.planned and current.planned:
        lots = changes(current.planned.active_plan, what_if.planned.active_plan)
        if base.plant.periods != result.plant.periods:
            remark += " It covers other periods than the current plan, so the costs do not compare."
            base = None
    figures = _figures(result, None if what_if is current else base, wording)
    return VariantSummary(name, result, figures, remark, data, lots)


def _fresh(project: Project) -> Result | None:
    return None if project.stale else project.result


def _figures(result: Result, base: Result | None, wording: Wording) -> dict[str, str]:
    plant, audit, grid = result.plant, result.audit, LotGrid(result)
    budget = plant.uncertainty_set.budget
    # A plan that breaks a limit must never pass for a saving.
    fair = base and base.audit.holds and audit.holds
    most, usual = (base.guaranteed_cost, base.forecast_cost) if base and fair else (None, None)
    gap = max(possible_saving(result), possible_saving(base)) if base else 0.0
    figures = {
        STATUS: wording.status(result).value,
        "Guaranteed cost": wording.guaranteed_cost(result).value,
        "   against current": _against(result.guaranteed_cost, most, gap, wording),
        "Cost at forecast": wording.forecast_cost(result).value,
        "   against current ": _against(result.forecast_cost, usual, gap, wording),
        **{f"   {kind}": wording.priced(cost) for kind, _, cost, _ in cost_rows(result)[:-1]},
        "Safe periods": " of ".join(
            map(wording.quantity, (audit.safe_periods, len(plant.periods)))
        ),
        "Demand unmet, at most": wording.quantity(audit.unmet.max(axis=1).sum()),
        "Number of setups": wording.quantity(grid.setups.sum()),
    }
    if plant.setup_rule.shifts > 1:
        figures["Overtime hours"] = wording.quantity(round(audit.forecast_load[:, 1].sum(), 1))
    figures["Demand planned for"] = (
        "The whole band" if budget is None else wording.counted(budget, "full miss")
    )
    figures["Method"] = METHOD_NAMES[result.options.method_for(plant)]
    figures["Room for a cheaper plan"] = (
        MISSING if result.lower_bound is None else wording.saving(possible_saving(result))
    )
    return figures


def _percent(share: float, decimals: int, wording: Wording) -> str:
    """With trailing zeros, so that the columns line up."""
    return f"{wording.number(round(100 * share, decimals) + 0.0, decimals)}%"


def _against(cost: float | None, base: float | None, gap: float, wording: Wording) -> str:
    if cost is None or base is None:
        return MISSING
    extra = round(cost - base, 2)
    if not extra:
        return "the same"
    if abs(extra) <= gap:
        return "too small to tell"
    sign = "+" if extra > 0 else "−"
    share = f" ({sign}{_percent(abs(extra) / base, 1, wording)})" if base else ""
    return f"{sign}{wording.priced(abs(extra))}{share}"
