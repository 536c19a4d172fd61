"""A plan as JSON and as text, for `plan` and `replan`."""

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from solver_core.cli.command import DONE, NO_GUARANTEE, Report, text_table
from solver_core.cli.solving import Watch
from solver_core.domain.facts import Fact
from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.domain.result import Result, Shortfall
from solver_core.horizon.operations.advice import find_remedies
from solver_core.horizon.project import Project
from solver_core.reporting.lots.lists import (
    HOURS_NOTE,
    MACHINE,
    PRODUCT,
    PURCHASE,
    RULE,
    ListColumn,
    WorkItem,
    detail_columns,
    how_to_size,
    is_timed,
    order_columns,
    unit_columns,
)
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
    grid = LotGrid(result)
    sections = [*_lot_grids(grid), _work_list(grid), *_purchase_list(grid)]
    sections += [*_raised_lots(grid), _verdict(result)]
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


def _lot_grids(grid: LotGrid) -> Iterator[str]:
    """Products × periods, cut into blocks of periods that fit a line."""
    plant = grid.result.plant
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


def _work_list(grid: LotGrid) -> str:
    plant, items = grid.result.plant, WORDING.work_list(grid)
    if not items:
        return f"There is nothing to make in {plant.periods[0]}."
    place = [MACHINE, ListColumn("Shift", "", lambda one: one.lot.shift), *order_columns(plant)]
    table = _lots(plant, items, place, detail_columns(plant))
    return f"Work list for {plant.periods[0]}\n{table}" + f"\n{HOURS_NOTE}" * is_timed(plant)


def _purchase_list(grid: LotGrid) -> Iterator[str]:
    plant = grid.result.plant
    if items := WORDING.purchase_list(grid):
        yield f"Purchase list\n{_lots(plant, items, PURCHASE, [])}"


def _raised_lots(grid: LotGrid) -> Iterator[str]:
    if raised := WORDING.raised_lots(grid, WORDING.items(grid, grid.lots_in(0))):
        lines = [_wrapped(one, "- ") for one in raised[:MOST_ROWS]]
        more = [f"... and {len(raised) - MOST_ROWS} more."] * (len(raised) > MOST_ROWS)
        yield "\n".join(["Lots that are much larger than needed", *lines, *more])


def _lots(
    plant: Plant, items: list[WorkItem], before: Sequence[ListColumn], after: list[ListColumn]
) -> str:
    """A list of lots, with these columns before the product and after the quantity."""
    columns = [
        *before,
        PRODUCT,
        ListColumn("Lot", "", WORDING.amount),
        *unit_columns(plant),
        *after,
        RULE,
    ]
    shown = items[:MOST_ROWS]
    rows = ([column.text(item, WORDING) for column in columns] for item in shown)
    table = text_table([column.title for column in columns], rows) + left_out(len(items), "lots")
    return "\n".join([table, *textwrap.wrap(how_to_size(shown, plant), LINE_WIDTH)])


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
