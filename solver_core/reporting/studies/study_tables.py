"""The studies as tables, the same in the window, the terminal and the export.

A method that breaks a limit has no figure under "above hindsight": it would look cheap.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from solver_core.reporting.wording import PLAYER_NAMES, Wording
from solver_core.studies.simulation.outcomes import Simulation
from solver_core.tables.editable import Cell, Row

if TYPE_CHECKING:
    from solver_core.studies.competitive.lookahead import LookaheadAnalysis
    from solver_core.studies.competitive.one_product import Analysis
    from solver_core.studies.simulation.sweep import Limit, Sweep


FAILURES = ("Breaks limits", "No plan", "Impossible", "No plan in time", "Fails")


class Table(NamedTuple):
    headers: tuple[str, ...]
    rows: list[Row]

    def fails(self, row: int) -> bool:
        """Whether the row's Result is a failure, without which its costs must not be read."""
        return self.rows[row][self.headers.index("Result")] in FAILURES


MONEY = ("cost", "hindsight", "bound", "production", "setups", "holding", "backlog", "lost sales")
SWEEP_RESULTS = {
    "guaranteed": "Guaranteed",
    "no guarantee": "No guarantee",
    "impossible": "Impossible",
    "not found": "No plan in time",
}


def column_format(header: str, wording: Wording) -> Callable[[Cell], str]:
    """How the cells under a header of these tables are written."""
    words = header.lower()

    def write(cell: Cell) -> str:
        if isinstance(cell, str):
            return cell
        if cell is None or math.isnan(cell):
            return "–"
        if math.isinf(cell):
            return "unbounded"
        if words == "fill rate":
            return wording.fill_rate(cell)
        if words.endswith(("above hindsight", "uncertainty")):
            return wording.percent(cell)
        if words.endswith("ratio") or (words in ("formula", "enumerated") and abs(cell) < 100):
            return wording.number(cell, 4)
        return wording.money(cell) if words.endswith(MONEY) else wording.quantity(cell)

    return write


def written(table: Table, wording: Wording) -> list[list[str]]:
    formats = [column_format(header, wording) for header in table.headers]
    return [[write(cell) for write, cell in zip(formats, row, strict=True)] for row in table.rows]


def summary_table(simulation: Simulation) -> Table:
    headers = (
        "Method",
        "Result",
        "Violations",
        "Fill rate",
        "Mean shortage",
        "Mean cost",
        "Highest cost",
        "Guaranteed cost",
        "Mean above hindsight",
        "Most above hindsight",
    )
    rows: list[Row] = [
        (
            PLAYER_NAMES[method],
            summary.status.capitalize(),
            summary.violations,
            summary.fill_rate,
            summary.mean_shortage,
            summary.mean_cost,
            summary.max_cost,
            summary.guaranteed_cost,
            *summary.fair_gaps,
        )
        for method, summary in simulation.summary.items()
    ]
    return Table(headers, rows)


def scenario_table(simulation: Simulation) -> Table:
    """One row for each scenario and method, in that order."""
    headers = (
        "Scenario",
        "Method",
        "Result",
        "Violations",
        "Fill rate",
        "Shortage",
        "Cost",
        "Above hindsight",
        "Hindsight",
        "Hindsight bound",
        "Production",
        "Setups",
        "Holding",
        "Backlog",
        *["Lost sales"] * bool(simulation.plant.loses_sales.any()),
    )
    rows: list[Row] = []
    for scenario in simulation.scenarios:
        yardstick = scenario.hindsight, scenario.hindsight_bound
        for method in simulation.methods:
            names, run = (scenario.name, PLAYER_NAMES[method]), scenario.runs.get(method)
            if run is None:
                rows.append(
                    (*names, "No plan", *[None] * 5, *yardstick, *[None] * 5)[: len(headers)]
                )
                continue
            result = "Breaks limits" if run.violations else "Holds"
            gap = None if run.violations else scenario.gap(method)
            parts = run.production_cost, run.setup_cost, run.holding_cost, run.backlog_cost
            figures = run.violations, run.fill_rate, run.shortage, run.cost, gap
            rows.append(
                (*names, result, *figures, *yardstick, *parts, run.lost_sale_cost)[: len(headers)]
            )
    return Table(headers, rows)


def sweep_table(sweep: "Sweep") -> Table:
    headers = (
        "Uncertainty",
        "Method",
        "Result",
        "Guaranteed cost",
        "Mean cost",
        "Mean hindsight",
        "Mean above hindsight",
        "Most above hindsight",
        "Fill rate",
    )
    rows: list[Row] = []
    for point in sweep.points:
        summary, result = point.summary, SWEEP_RESULTS[point.status]
        if summary and summary.status != "holds":
            result = summary.status.capitalize()
        costs = point.guaranteed_cost, summary.mean_cost if summary else None, point.mean_hindsight
        gaps = summary.fair_gaps if summary else (None, None)
        filled = summary.fill_rate if summary else None
        rows.append((point.uncertainty, PLAYER_NAMES[point.method], result, *costs, *gaps, filled))
    return Table(headers, rows)


def limit_sentence(method: str, limit: "Limit", wording: Wording) -> str:
    name = PLAYER_NAMES[method]
    if limit.impossible == 0:
        return f"{name} cannot keep every limit even without uncertainty."
    covered = f"{name}: no guaranteed plan was found."
    if limit.covered is not None:
        covered = f"{name} can cover ±{wording.percent(limit.covered)}."
    if limit.impossible is not None:
        return f"{covered} From ±{wording.percent(limit.impossible)} it is impossible."
    return covered if limit.covered == 1 else f"{covered} More time may find a plan for more."


def check_table(analysis: "Analysis") -> Table:
    rows: list[Row] = [
        (one.claim, one.formula, one.enumerated, one.verdict.capitalize(), one.explanation)
        for one in analysis.checks
    ]
    return Table(("Claim", "Formula", "Enumerated", "Result", "Why"), rows)


def lookahead_table(analysis: "LookaheadAnalysis") -> Table:
    rows: list[Row] = [
        (one.lookahead, one.theorem.ratio, one.worst.ratio) for one in analysis.curve
    ]
    return Table(("Lookahead", "Theorem's ratio", "Worst found ratio"), rows)


def lookahead_sentence(analysis: "LookaheadAnalysis", wording: Wording) -> str:
    """The worst pattern found, in a planner's words."""
    ratio, seeing = analysis.worst.ratio, f"With a lookahead of {analysis.lookahead}"
    if math.isnan(ratio):
        return "Even with hindsight, the capacity meets none of the demand patterns tried."
    if math.isinf(ratio):
        return f"{seeing}, a planner can run short where a longer view would not."
    if ratio < 1 + 5e-5:
        return f"{seeing}, no demand was found that costs more than with hindsight."
    return (
        f"{seeing}, some demand costs {wording.percent(ratio - 1)} more than with hindsight. "
        "Demand that was not tried may cost more still."
    )
