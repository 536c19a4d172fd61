"""The rules as Excel formulas: typing actual demand gives the lots."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from solver_core.domain.plant import Plant
from solver_core.domain.uncertainty import as_read_formula, spent_formula
from solver_core.files.export.book import AMBER, FIRST_ROW, Book, SheetColumn
from solver_core.files.export.linked_lots import LinkedLots
from solver_core.files.export.live_cells import (
    ACTUAL,
    FIRST_PERIOD,
    READ,
    demand_cells,
    demand_summands,
    fits,
    total,
)
from solver_core.files.export.lot_sheets import PERIOD, SHIFT
from solver_core.files.export.result_sheets import quantity_style
from solver_core.files.export.rows import Entry, Formula, Styled
from solver_core.reporting.lots.lists import MACHINE, PRODUCT, WorkItem, order_columns
from solver_core.reporting.overview import LotGrid, has_flows
from solver_core.tables import fields

LIVE, SPENT = "Live lots", "Budget spent"
OUTSIDE = "Outside the band: replan"
OVERSPENT = "Over the budget: replan"


def write_live_rules(book: Book, grid: LotGrid, items: Sequence[WorkItem]) -> None:
    plant = grid.result.plant
    linked = LinkedLots(grid) if has_flows(plant) or plant.lot_multiple.any() else None
    _write_actual_demand(book, plant)
    _write_live_lots(book, plant, items, linked)
    if linked:
        linked.write_stock(book)
        linked.write(book)
    _write_rule_inputs(book, plant)
    if plant.uncertainty_set.budget is not None:
        _write_budget_spent(book, plant)


def _write_actual_demand(book: Book, plant: Plant) -> None:
    def row(product: int) -> list[Entry]:
        typed = demand_cells(product, 0, len(plant.periods) - 1)
        outside = f"SUMPRODUCT(({typed}<>\"\")*(ABS({typed}-'{READ}'!{typed})>0.000001))"
        inside = '""'
        if (budget := plant.uncertainty_set.budget) is not None:
            inside = f'IF(SUM(\'{SPENT}\'!{typed})>{budget:.15G}+0.000001,"{OVERSPENT}","")'
        check = f'=IFERROR(IF({outside}>0,"{OUTSIDE}",{inside}),"Type numbers only")'
        return [
            plant.products[product],
            Formula(check, ""),
            *[Styled(None, "entry")] * len(plant.periods),
        ]

    columns = [SheetColumn("Product"), SheetColumn("Check", "bold", len(OUTSIDE))]
    columns += [SheetColumn(label, "general", 8) for label in plant.periods]
    note = f"Type each period's demand here, and read the lots in {LIVE}. Blank: the forecast."
    rows = map(row, range(len(plant.products)))
    sheet = book.live(ACTUAL, note, columns, rows)
    area = FIRST_ROW, FIRST_PERIOD, FIRST_ROW + len(plant.products) - 1, len(columns) - 1
    limits = {"criteria": "between", "minimum": 0, "maximum": fields.LARGEST_NUMBER}
    refusal = {"error_message": "Use a number, 0 or more."}
    sheet.data_validation(*area, {"validate": "decimal", **limits, **refusal})


def _write_live_lots(
    book: Book, plant: Plant, items: Sequence[WorkItem], linked: LinkedLots | None
) -> None:
    place = [PERIOD, MACHINE, SHIFT, *order_columns(plant), PRODUCT]
    columns = [
        *(SheetColumn(one.title, "whole left" if one.is_number else "text") for one in place),
        SheetColumn("Lot", f"{quantity_style(plant)} bold"),
        SheetColumn("State", "words", len("Estimate") + 1),
        SheetColumn("Rule", "words"),
    ]
    rows = (
        [*(one.value(item) for one in place), *_lot_and_state(plant, item, linked), item.rule]
        for item in items
    )
    note = f"A lot is final once the demand that its rule reads is typed in {ACTUAL}."
    book.report(LIVE, note, columns, rows).set_tab_color(AMBER)


def _lot_and_state(plant: Plant, item: WorkItem, linked: LinkedLots | None) -> tuple[Entry, Entry]:
    if not item.lot.is_rule and item.smallest == item.largest:
        return item.quantity, "Final"
    if linked:
        lot = linked.lot(item.number)
    elif not fits(lot := total(item.lot.constant, demand_summands(plant, item.lot.reads()))):
        return None, "Too long for Excel: follow the rule"
    state = f'=IF({lot.waiting}=0,"Final","Estimate")'
    return Formula(lot.units, item.quantity), Formula(state, "Estimate")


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
        for letter, band in zip(letters, bands.tolist(), strict=True):
            yield formula(f"{letter}{FIRST_ROW + product + 1}", *band)

    letters = [xl_col_to_name(FIRST_PERIOD + period) for period in range(len(plant.periods))]
    columns = [SheetColumn("Product"), SheetColumn("")]
    columns += [SheetColumn(label, style) for label in plant.periods]
    rows = ([label, None, *row(product)] for product, label in enumerate(plant.products))
    book.hidden(name, note, columns, rows)
