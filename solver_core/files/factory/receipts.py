"""Reads open orders: as a table of periods, or as lines with a period or a due date."""

from dataclasses import replace

from solver_core.domain.listing import name_list
from solver_core.domain.problems import Problem
from solver_core.files.factory.bill import other_units
from solver_core.files.factory.context import Context
from solver_core.files.formats.grid import Grid, shown
from solver_core.files.layout.columns import Layout, as_list, by_headings, find_layout, with_years
from solver_core.files.layout.long_list import pivoted
from solver_core.files.layout.table import HEADING, Table, read_table
from solver_core.files.layout.table_discovery import read_as
from solver_core.files.parsing.headings import fold
from solver_core.tables.calendar.matching import holders, match_periods
from solver_core.tables.calendar.reading import interpretations
from solver_core.tables.editable import Row
from solver_core.tables.fields import PERIOD, PRODUCT, RECEIPTS

_LIST = as_list(RECEIPTS)
_DUE = (
    *("due date", "due", "delivery date", "arrival", "arrival date", "eta", "expected date"),
    *("liefertermin", "lieferdatum", "data de entrega", "fecha de entrega", "date de livraison"),
    "data di consegna",
)
_LINES = replace(_LIST, fields=(_LIST.fields[0], replace(PERIOD, synonyms=_DUE), _LIST.fields[2]))
_CUSTOMER = ("customer", "customername", "client", "cliente", "kunde", "salesorder")


def read_receipts(grid: Grid, context: Context) -> tuple[Layout, Table] | None:
    lines = by_headings(_LINES, grid)
    if lines and RECEIPTS.name in lines.columns:
        layout: Layout | None = with_years(replace(lines, sheet=_LIST))
    else:
        layout = find_layout(RECEIPTS, grid, context.known)
    if layout is None:
        return None
    if layout.sheet is RECEIPTS:
        table = read_as(RECEIPTS, layout, context.known)[RECEIPTS.name]
    else:
        table = pivoted(_summed(read_table(layout, context.known), context), RECEIPTS, "Receipts")
    sold = [
        Problem("These are customers' orders, and Receipts are what arrives.", layout.place(column))
        for column, heading in layout.headings.items()
        if fold(shown(heading)) in _CUSTOMER
    ]
    faults = [*sold, *table.problems, *other_units(layout, PRODUCT, context)]
    return layout, replace(table, problems=faults)


def _summed(table: Table, context: Context) -> Table:
    """One line for each product and period. A date counts in the period that holds it."""
    labels = list(dict.fromkeys(row[1] for row in table.rows if isinstance(row[1], str)))
    same, holding = (find(labels, context.periods) for find in (match_periods, holders))
    found = zip(labels, same, holding, strict=True)
    periods = {label: period for label, *ways in found if (period := ways[0] or ways[1])}
    kinds = dict(zip(labels, interpretations(labels)[0], strict=True))
    days = [label for label, one in kinds.items() if one and one.kind == "day"]
    # A month among weeks is no due date, and is reported like any period that Demand lacks.
    periods = {one: own for one, own in periods.items() if one in days or own in same}
    outside = [label for label in days if periods and label not in periods]
    remarks = []
    if moved := [label for label in days if periods.get(label, label) != label]:
        remarks.append(
            f"Each order counts in the period that holds its date: {moved[0]} in "
            f"'{periods[moved[0]]}'. It can be used in all of that period."
        )
    if outside:
        remarks.append(
            f"The orders of {name_list(outside, 3)} are left out: they are not clearly in one of "
            "the periods of Demand. Give an overdue order the date on which it will come."
        )
    rows: dict[int, Row] = {}
    first: dict[Row, int] = {}
    for line, (product, label, quantity) in enumerate(table.rows):
        if label in outside:
            continue
        key = product, periods.get(str(label), label)
        twin = first.setdefault(key, line)
        so_far = rows[twin][2] or 0.0 if twin in rows else None
        if isinstance(so_far, float) and isinstance(quantity, float) and min(so_far, quantity) >= 0:
            rows[twin] = (*key, so_far + quantity)
        elif twin == line or quantity is not None:
            rows[line] = (*key, quantity)
    lines = list(rows)

    def place(row: int, column: int) -> str:
        return table.place(row if row == HEADING else lines[row], column)

    warnings = [Problem(remark, table.place(HEADING, 1), warning=True) for remark in remarks]
    problems = [*table.problems, *warnings]
    return replace(table, rows=list(rows.values()), place=place, problems=problems)
