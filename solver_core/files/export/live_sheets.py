"""The rules as Excel formulas: typing actual demand gives the lots."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from solver_core.domain.plan import Lot
from solver_core.domain.plant import Plant
from solver_core.domain.result import Result
from solver_core.domain.uncertainty import as_read_formula, spent_formula
from solver_core.files.export.book import AMBER, FIRST_ROW, Book, Entry, Formula, SheetColumn
from solver_core.files.export.result_sheets import SLOT_COLUMNS, quantity_style, slot_entries
from solver_core.reporting.wording import WorkItem
from solver_core.tables import fields

ACTUAL, LIVE, READ, SPENT = "Actual demand", "Live lots", "Rule inputs", "Budget spent"
FIRST_PERIOD = 2  # the column, on ACTUAL and READ alike
LONGEST_FORMULA = 8192  # Excel's limit, in characters
OUTSIDE = "Outside the band: replan"
OVERSPENT = "Over the budget: replan"


def write_live_rules(book: Book, result: Result, items: Sequence[WorkItem]) -> None:
    _write_actual_demand(book, result.plant)
    _write_live_lots(book, result.plant, items)
    _write_rule_inputs(book, result.plant)
    if result.plant.uncertainty_set.budget is not None:
        _write_budget_spent(book, result.plant)


def _write_actual_demand(book: Book, plant: Plant) -> None:
    def row(product: int) -> list[Entry]:
        typed = _cells(product, 0, len(plant.periods) - 1)
        outside = f"SUMPRODUCT(({typed}<>\"\")*(ABS({typed}-'{READ}'!{typed})>0.000001))"
        inside = '""'
        if (budget := plant.uncertainty_set.budget) is not None:
            inside = f'IF(SUM(\'{SPENT}\'!{typed})>{budget:.15G}+0.000001,"{OVERSPENT}","")'
        check = f'=IFERROR(IF({outside}>0,"{OUTSIDE}",{inside}),"Type numbers only")'
        return [plant.products[product], Formula(check, ""), *[None] * len(plant.periods)]

    columns = [SheetColumn("Product"), SheetColumn("Check", "bold", len(OUTSIDE))]
    columns += [SheetColumn(label, "general", 8) for label in plant.periods]
    note = f"Type each period's demand here, and read the lots in {LIVE}. Blank: the forecast."
    rows = map(row, range(len(plant.products)))
    sheet = book.report(ACTUAL, note, columns, rows, frozen=FIRST_PERIOD, filtered=False)
    area = FIRST_ROW, FIRST_PERIOD, FIRST_ROW + len(plant.products) - 1, len(columns) - 1
    for cell in itertools.product(range(area[0], area[2] + 1), range(area[1], area[3] + 1)):
        sheet.write_blank(*cell, None, book.format("entry"))
    limits = {"criteria": "between", "minimum": 0, "maximum": fields.LARGEST_NUMBER}
    refusal = {"error_message": "Use a number, 0 or more."}
    sheet.data_validation(*area, {"validate": "decimal", **limits, **refusal})
    sheet.set_tab_color(AMBER)
    # The formulas find a product by its row, so sorting would give it another's demand.
    sheet.protect(options={"format_columns": True})


def _write_live_lots(book: Book, plant: Plant, items: Sequence[WorkItem]) -> None:
    columns = [
        SheetColumn("Period"),
        *SLOT_COLUMNS,
        SheetColumn("Lot", f"{quantity_style(plant)} bold"),
        SheetColumn("State", "words", len("Estimate") + 1),
        SheetColumn("Rule", "words"),
    ]
    rows = (
        [item.lot.period, *slot_entries(item.lot), *_lot_and_state(plant, item), item.rule]
        for item in items
    )
    note = f"A lot is final once the demand that its rule reads is typed in {ACTUAL}."
    book.report(LIVE, note, columns, rows).set_tab_color(AMBER)


def _lot_and_state(plant: Plant, item: WorkItem) -> tuple[Entry, Entry]:
    runs = list(_runs(plant, item.lot))
    if not runs:
        return item.quantity, "Final"
    terms = "".join(f"{share:+.15G}*SUM('{READ}'!{cells})" for share, cells in runs)
    typed = "+".join(f"COUNT('{ACTUAL}'!{cells})" for _, cells in runs)
    lot = f"={item.lot.constant:.15G}{terms}"
    state = f'=IF({typed}={len(item.lot.coefficients)},"Final","Estimate")'
    if max(len(lot), len(state)) > LONGEST_FORMULA:
        return None, "Too long for Excel: follow the rule"
    return Formula(lot, item.quantity), Formula(state, "Estimate")


def _runs(plant: Plant, lot: Lot) -> Iterator[tuple[float, str]]:
    """Each run of periods with one coefficient: the coefficient, and the run's cells."""
    terms = sorted((plant.period_index[label], share) for label, share in lot.coefficients.items())
    keyed = [(period - rank, share, period) for rank, (period, share) in enumerate(terms)]
    for (_, share), run in itertools.groupby(keyed, lambda term: term[:2]):
        periods = [period for *_, period in run]
        yield share, _cells(plant.product_index[lot.product], periods[0], periods[-1])


def _write_rule_inputs(book: Book, plant: Plant) -> None:
    def clipped(cell: str, low: float, forecast: float, high: float) -> Formula:
        typed = f"'{ACTUAL}'!{cell}"
        read = as_read_formula(typed, low, high, plant.whole_units)
        return Formula(f'=IF({typed}="",{forecast:.15G},{read})', forecast)

    note = "The demand that the rules read: the actual one, kept inside the band."
    _write_hidden(book, plant, READ, note, quantity_style(plant), clipped)


def _write_budget_spent(book: Book, plant: Plant) -> None:
    def spent(cell: str, *band: float) -> Formula:
        return Formula("=" + spent_formula(f"'{READ}'!{cell}", *band), 0.0)

    note = "The share of a full miss that each demand comes to."
    _write_hidden(book, plant, SPENT, note, "decimal", spent)


def _write_hidden(
    book: Book, plant: Plant, name: str, note: str, style: str, formula: Callable[..., Formula]
) -> None:
    """Laid out like ACTUAL. `formula` takes a cell's address, and its low, forecast and high."""

    def row(product: int) -> Iterator[Formula]:
        bands = np.column_stack([plant.low[product], plant.forecast[product], plant.high[product]])
        for period, band in enumerate(bands.tolist()):
            yield formula(xl_rowcol_to_cell(FIRST_ROW + product, FIRST_PERIOD + period), *band)

    columns = [SheetColumn("Product"), SheetColumn("")]
    columns += [SheetColumn(label, style) for label in plant.periods]
    rows = ([label, None, *row(product)] for product, label in enumerate(plant.products))
    sheet = book.report(name, note, columns, rows, frozen=FIRST_PERIOD, filtered=False)
    sheet.protect(options={"format_columns": True})
    sheet.hide()


def _cells(product: int, first: int, last: int) -> str:
    row = FIRST_ROW + product
    return str(xl_range_abs(row, FIRST_PERIOD + first, row, FIRST_PERIOD + last))
