"""The sheets that list single lots: work list, purchase list and rules."""

from collections.abc import Sequence

from solver_core.domain.plant import Plant
from solver_core.files.export.book import Book, SheetColumn
from solver_core.files.export.result_sheets import quantity_style
from solver_core.reporting.lots import lists
from solver_core.reporting.lots.lists import ListColumn, WorkItem

PERIOD = ListColumn("Period", "", lambda one: one.lot.period)
SHIFT = ListColumn("Shift", "", lambda one: one.lot.shift)
SIZES = (
    ListColumn("At forecast", "", lambda one: one.quantity, True),
    ListColumn("Least", "", lambda one: one.smallest, True),
    ListColumn("Most", "", lambda one: one.largest, True),
)


def write_work_list(book: Book, plant: Plant, items: Sequence[WorkItem]) -> None:
    period = plant.periods[0]
    note = f"What to make in {period}." if items else f"There is nothing to make in {period}."
    note += f" {lists.HOURS_NOTE}" * (lists.is_timed(plant) and bool(items))
    _write(book, plant, "Work list", note, _lot_columns(plant), items)


def write_purchase_list(book: Book, plant: Plant, items: Sequence[WorkItem]) -> None:
    columns = [*lists.PURCHASE, lists.PRODUCT, *SIZES, *lists.unit_columns(plant), lists.RULE]
    note = "What to order from suppliers, and when." if items else "Nothing is ordered."
    _write(book, plant, "Purchase list", note, columns, items)


def write_rules(book: Book, plant: Plant, items: Sequence[WorkItem]) -> None:
    note = "Every lot and its rule. For demand outside the band, use the band's nearer end."
    _write(book, plant, "Rules", note, [PERIOD, *_lot_columns(plant)], items)


def _lot_columns(plant: Plant) -> list[ListColumn]:
    place = lists.MACHINE, SHIFT, *lists.order_columns(plant), lists.PRODUCT
    return [*place, *SIZES, *lists.unit_columns(plant), *lists.detail_columns(plant), lists.RULE]


def _write(
    book: Book,
    plant: Plant,
    name: str,
    note: str,
    columns: Sequence[ListColumn],
    items: Sequence[WorkItem],
) -> None:
    styles = dict.fromkeys(SIZES, quantity_style(plant))
    styles[SIZES[0]] += " bold"
    styles |= dict.fromkeys(lists.TIMES, "decimal") | {
        lists.ORDER: "whole left",
        lists.RULE: "words",
    }
    styles |= dict.fromkeys((lists.DUE, lists.CHANGEOVER), "text indented")
    titles = [SheetColumn(column.title, styles.get(column, "text")) for column in columns]
    rows = ([column.value(item) for column in columns] for item in items)
    book.report(name, f"{note} {lists.how_to_size(items, plant)}".strip(), titles, rows)
