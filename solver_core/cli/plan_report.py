"""A plan as JSON and as text, for `plan` and `replan`."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from solver_core.cli.command import DONE, NO_GUARANTEE, Report, text_table
from solver_core.cli.solving import Watch
from solver_core.domain.facts import Fact
from solver_core.domain.plan import Lot
from solver_core.domain.result import Result, Shortfall
from solver_core.horizon.operations.advice import find_remedies
from solver_core.horizon.project import Project
from solver_core.reporting.overview import LotGrid
from solver_core.reporting.wording import METHOD_HELP, METHOD_NAMES, Wording

LINE_WIDTH = 100
MOST_ROWS = 30  # of any one list; the JSON and the workbook hold them all
REMEDY_SECONDS = 10.0
WORDING = Wording()


def remedies_in_time(project: Project, result: Result, watch: Watch) -> tuple[Fact, ...]:
    """For a best-effort plan: what can be proven in the rest of the time limit."""
    if result.status != "best-effort":
        return ()
    watch.show("Looking for changes that would give a guarantee")
    left = 0.9 * (result.options.time_limit - result.seconds)
    return find_remedies(project, watch.stop, min(left, REMEDY_SECONDS))


def plan_report(result: Result, remedies: Sequence[Fact] = ()) -> Report:
    # The verdict comes last, where a terminal leaves it in view.
    sections = [*_lot_grids(result), _work_list(result), _verdict(result)]
    if result.status == "best-effort":
        sections += [_reasons(result), _remedies(remedies)]
    exit_code = NO_GUARANTEE if result.status == "best-effort" else DONE
    return Report(_data(result, remedies), "\n\n".join(sections), exit_code)


def _data(result: Result, remedies: Sequence[Fact]) -> dict[str, Any]:
    plant = result.plant
    return {
        "status": result.status,
        "objective": result.objective,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "unavoidable_cost": result.unavoidable_cost,
        "avoidable_gap": result.avoidable_gap,
        "guaranteed_cost": result.guaranteed_cost,
        "forecast_cost": result.forecast_cost,
        "cost_so_far": result.cost_so_far,
        "seconds": result.seconds,
        "method": result.options.method,
        "stopped_by": result.stopped_by,
        "periods": plant.periods,
        "safe_periods": result.audit.safe_periods,
        "budget": plant.budget,
        "covered_share": result.covered_share,
        "owed_at_end": list(map(_unmet, result.owed_at_end)),
        "lost_sales": list(map(_unmet, result.lost_sales)),
        "opening_stock": dict(zip(plant.products, plant.initial_stock, strict=True)),
        "lots": list(map(_lot, result.plan.lots)),
        "shortfalls": [
            {
                "product": one.product,
                "period": one.period,
                "quantity": one.quantity,
                "reason": one.reason,
                "limit": one.limit,
            }
            for one in result.shortfalls
        ],
        "remedies": list(map(str, remedies)),
        "notes": result.notes,
    }


def _lot(lot: Lot) -> dict[str, Any]:
    return {
        **lot.slot._asdict(),
        "constant": lot.constant,
        "coefficients": dict(lot.coefficients),
        "terms": [term._asdict() for term in lot.terms],
        "position": lot.position,
    }


def _unmet(fact: Fact) -> dict[str, Any]:
    return {"product": fact.product, **fact.numbers, "reason": " ".join(map(str, fact.parts))}


def _lot_grids(result: Result) -> Iterator[str]:
    """Products × periods, cut into blocks of periods that fit a line."""
    plant, grid = result.plant, LotGrid(result)
    names = plant.products[:MOST_ROWS]
    cells = [
        [WORDING.quantity(made) if lots else "-" for made, lots in zip(*row, strict=True)]
        for row in zip(grid.made[:MOST_ROWS], grid.lots[:MOST_ROWS], strict=True)
    ]
    width = 2 + max(len(cell) for row in (plant.periods, *cells) for cell in row)
    step = max(1, (LINE_WIDTH - max(map(len, ("Product", *names)))) // width)
    for start in range(0, len(plant.periods), step):
        block = slice(start, start + step)
        rows = ([name, *row[block]] for name, row in zip(names, cells, strict=True))
        table = text_table(["Product", *plant.periods[block]], rows)
        title = "" if start else "Lots if demand is exactly the forecast\n"
        yield title + table + left_out(len(plant.products), "products")


def _work_list(result: Result) -> str:
    period, items = result.plant.periods[0], WORDING.work_list(result)
    if not items:
        return f"There is nothing to make in {period}."
    rows = (
        [item.lot.machine, item.lot.shift, item.lot.product, WORDING.amount(item), item.rule]
        for item in items[:MOST_ROWS]
    )
    table = text_table(["Machine", "Shift", "Product", "Lot", "Rule"], rows)
    return f"Work list for {period}\n{table}{left_out(len(items), 'lots')}"


def _verdict(result: Result) -> str:
    method = result.options.method_for(result.plant)
    statements = [
        WORDING.status(result),
        ("Method", METHOD_NAMES[method], METHOD_HELP[method]),
        WORDING.forecast_cost(result),
        WORDING.guaranteed_cost(result),
    ]
    lines = [f"{title}: {value}\n{_wrapped(sentence)}" for title, value, sentence in statements]
    return "\n".join(lines + [_wrapped(note, "Note: ") for note in WORDING.notes(result)])


def _reasons(result: Result) -> str:
    """A shortage is carried from period to period, so only its start is told."""
    runs: dict[tuple[str, str], list[Shortfall]] = {}
    for shortfall in result.shortfalls:
        runs.setdefault((shortfall.product, shortfall.limit), []).append(shortfall)
    lines = []
    for first, *later in list(runs.values())[:MOST_ROWS]:
        text = WORDING.shortfall(first)
        if later:
            most = WORDING.quantity(max(one.quantity for one in later))
            periods = f"{len(later)} later periods" if later[1:] else later[0].period
            text += f" Also in {periods}, by up to {most}."
        lines.append(_wrapped(text, "- "))
    return "\n".join(["Limits that can break", *lines]) + left_out(len(runs), "limits")


def _remedies(remedies: Sequence[Fact]) -> str:
    if not remedies:
        return "No single change that gives a guarantee was found in the time allowed."
    lines = [_wrapped(WORDING.message(remedy), "- ") for remedy in remedies]
    return "\n".join(["Any one of these gives a guarantee", *lines])


def _wrapped(text: str, lead: str = "  ") -> str:
    return textwrap.fill(text, LINE_WIDTH, initial_indent=lead, subsequent_indent="  ")


def left_out(count: int, things: str) -> str:
    more = count - MOST_ROWS
    return f"\n... and {more} more {things}: --json lists them all." if more > 0 else ""
