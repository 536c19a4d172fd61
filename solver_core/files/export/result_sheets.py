"""A result as sheets: summary, shortfalls, plan, stock, machine load and scenario costs."""

from collections.abc import Iterator

import numpy as np

from solver_core.diagnosis.coverage import budget_facts
from solver_core.domain.arrays import Flags, Floats, total_by
from solver_core.domain.plan import SHIFTS
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Rules
from solver_core.domain.result import Result
from solver_core.files.export.book import Book, SheetColumn
from solver_core.files.export.rows import Entry, Styled
from solver_core.reporting.lots.lists import is_timed
from solver_core.reporting.overview import LotGrid, cost_rows, has_flows, stock_flows
from solver_core.reporting.studies.study_tables import scenario_table, summary_table
from solver_core.reporting.wording import (
    METHOD_HELP,
    METHOD_NAMES,
    OBJECTIVE_NAMES,
    Wording,
)
from solver_core.studies.simulation.outcomes import Simulation

SCENARIOS = ("Lowest demand", "Forecast", "Highest demand")
Rows = Iterator[list[Entry]]


def quantity_style(plant: Plant) -> str:
    return "whole" if plant.whole_units else "decimal"


def write_summary(book: Book, result: Result, wording: Wording) -> None:
    plant = result.plant
    columns = [
        SheetColumn("Figure", "bold"),
        SheetColumn("Value", "text", 24),
        SheetColumn("Meaning", "words"),
    ]
    note = f"The production plan for {plant.periods[0]} to {plant.periods[-1]}."
    book.report("Summary", note, columns, _summary_rows(result, wording), filtered=False)


def _summary_rows(result: Result, wording: Wording) -> Rows:
    plant, method = result.plant, result.options.method_for(result.plant)
    status = wording.status(result)
    tone = "bold broken" if result.guaranteed_cost is None else "bold"
    yield [status.title, Styled(status.value, tone), status.sentence]
    for statement, cost in (
        (wording.guaranteed_cost(result), result.guaranteed_cost),
        (wording.forecast_cost(result), result.forecast_cost),
    ):
        value = Styled(statement.value if cost is None else cost, "decimal left bold")
        yield [statement.title, value, statement.sentence]
    for note in wording.notes(result):
        yield ["Note", None, note]
    if plant.currency:
        yield ["Currency", plant.currency, None]
    yield ["Method", METHOD_NAMES[method], METHOD_HELP[method]]
    if method == "adaptive":
        yield ["Aim", OBJECTIVE_NAMES[result.options.objective], None]
    band = "The band around the forecast, where a product or a period has none of its own."
    yield ["Uncertainty", f"±{wording.percent(plant.uncertainty)}", band]
    for fact in budget_facts(plant):
        yield ["Budget", Styled(fact.numbers["budget"], "general left"), wording.message(fact)]
    counts = {"Products": plant.products, "Machines": plant.machines, "Lots": result.plan.lots}
    for title, things in counts.items():
        yield [title, Styled(len(things), "whole left"), None]


def write_shortfalls(book: Book, result: Result, wording: Wording) -> None:
    columns = [SheetColumn("Product"), SheetColumn("Period"), SheetColumn("Limit broken")]
    columns += [
        SheetColumn("By at most", quantity_style(result.plant)),
        SheetColumn("Why", "words"),
    ]
    rows: list[list[Entry]] = [
        [one.product, one.period, one.limit, one.quantity, wording.message(one.cause)]
        for one in result.shortfalls
    ]
    book.report("Shortfalls", wording.cover(result), columns, rows)


def write_plan(book: Book, result: Result) -> None:
    plant, rules = result.plant, Rules(result.plant, result.plan)
    made = total_by(
        (rules.route, rules.period), result.audit.scenarios.quantity[1], plant.max_lot.shape
    )
    lots = np.where(rules.setups(), made, np.nan)
    columns = [SheetColumn("Product"), SheetColumn("Machine"), SheetColumn("Shift")]
    columns += [SheetColumn("Total", f"{quantity_style(plant)} bold"), *period_columns(plant)]
    rows = (
        [*plant.route_names[route], made[route].sum(), *lots[route].tolist()]
        for route in np.unique(rules.route)
    )
    book.report("Plan", "The lots if demand is exactly the forecast.", columns, rows, frozen=3)


def write_stock(book: Book, result: Result) -> None:
    plant, audit, style = result.plant, result.audit, quantity_style(result.plant)

    def rows() -> Rows:
        for product, name in enumerate(plant.products):
            opening = plant.initial_stock[product]
            highest = _marked(audit.highest_stock[product], audit.above_max[product] > 0)
            forecast = _marked(audit.scenarios.stock[1, product], violated[product])
            lowest = _marked(
                audit.lowest_stock[product], (audit.below_min[product] + audit.missing[product]) > 0
            )
            least, most = plant.min_stock[product], audit.ceiling[product]
            yield [name, "Highest", _steady(most), opening, *highest]
            yield [name, "At forecast", None, opening, *forecast]
            yield [name, "Lowest", _steady(least), opening, *lowest]
            more = {"Upper limit": most, "Lower limit": least}
            more = {title: limit for title, limit in more.items() if _steady(limit) is None}
            if audit.missing[product].any():
                more["Lots can lack"] = audit.missing[product]
            if has_flows(plant):
                flows = stock_flows(result, product).items()
                more |= {f"{title}, at forecast": values for title, values in flows}
            for title, values in more.items():
                yield [name, title, None, None, *values.tolist()]
            if plant.loses_sales[product]:
                usual = audit.scenarios.lost[1, product].cumsum().round(9)
                yield [name, "Lost so far, at forecast", None, None, *usual.tolist()]
                yield [name, "Lost so far, at most", None, None, *audit.most_lost[product].tolist()]

    violated = audit.scenarios.violated[1]
    columns = [
        SheetColumn("Product"),
        SheetColumn("Stock"),
        SheetColumn("Limit", style),
        SheetColumn("Opening", style),
    ]
    note = (
        f"Stock at each period's end, for any demand {Wording().covered(plant)}. "
        "A shaded cell breaks its limit."
    )
    book.report("Stock", note, columns + period_columns(plant), rows(), frozen=2)


def _steady(limit: Floats) -> float | None:
    """A limit that is the same in every period. Another gets a row of its own."""
    return float(limit[0]) if (limit == limit[0]).all() else None


def _marked(values: Floats, broken: Flags) -> list[Entry]:
    # Rounding error would show as −0.00.
    pairs = zip((values.round(9) + 0.0).tolist(), broken.tolist(), strict=True)
    return [Styled(value, "bold broken") if flag else value for value, flag in pairs]


def write_machine_load(book: Book, grid: LotGrid) -> None:
    plant, audit = grid.result.plant, grid.result.audit
    lines = {
        "Usable capacity": plant.capacity,
        "Highest load": audit.highest_load,
        "Load at forecast": audit.forecast_load,
    }
    if is_timed(plant):
        lines["Of which changeovers"] = grid.setup_hours()

    def rows() -> Rows:
        for machine, shift in np.argwhere(plant.capacity.any(axis=2) & ~plant.is_supplier[:, None]):
            for title, values in lines.items():
                share = values[machine, shift].sum() / plant.capacity[machine, shift].sum()
                cells = values[machine, shift].tolist()
                yield [plant.machines[machine], SHIFTS[shift], title, share, *cells]

    columns = [
        SheetColumn("Machine"),
        SheetColumn("Shift"),
        SheetColumn("Line"),
        SheetColumn("Overall", "percent"),
    ]
    columns += [SheetColumn(label, "decimal") for label in plant.periods]
    unit = "1 is a whole period" if plant.setup_rule.whole_periods else "setup times are included"
    note = (
        f"The capacity that the lots take; {unit}. "
        f"The highest load is for any demand {Wording().covered(plant)}."
    )
    book.report("Machine load", note, columns, rows(), frozen=3)


def write_scenario_costs(book: Book, result: Result) -> None:
    *kinds, total = cost_rows(result)
    violated = result.audit.scenarios.violated
    columns = [SheetColumn("Demand"), *(SheetColumn(kind[0], "decimal") for kind in kinds)]
    columns += [
        SheetColumn("Total cost", "decimal bold"),
        SheetColumn("Stock limits broken", "whole"),
    ]
    rows = (
        [name, *(kind[at] for kind in (*kinds, total)), violated[at - 1].sum()]
        for at, name in enumerate(SCENARIOS, 1)
    )
    note = "The plan's cost with all demand at the band's low end, the forecast and the high end."
    if result.plant.uncertainty_set.budget is not None:
        note = (
            "The plan's cost with the budget spent evenly below the forecast, at it, and above it."
        )
    book.report("Scenario costs", note, columns, rows, filtered=False)


def write_simulation(book: Book, simulation: Simulation, wording: Wording) -> None:
    notes = map(wording.message, simulation.facts)
    note = " ".join(["The methods, played against the same demand scenarios.", *notes])
    for name, table in (("Methods compared", summary_table), ("Scenarios played", scenario_table)):
        headers, rows = table(simulation)
        book.report(name, note, [_simulation_column(title) for title in headers], rows)


def _simulation_column(title: str) -> SheetColumn:
    if title in ("Scenario", "Method", "Result"):
        return SheetColumn(title)
    if title.lower().endswith(("above hindsight", "fill rate")):
        return SheetColumn(title, "percent")
    return SheetColumn(title, "whole" if title == "Violations" else "decimal")


def period_columns(plant: Plant) -> list[SheetColumn]:
    return [SheetColumn(label, quantity_style(plant)) for label in plant.periods]
