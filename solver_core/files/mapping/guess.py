"""Proposes a mapping for the planner to confirm."""

from dataclasses import replace
from itertools import islice

from solver_core.files.formats.grid import Grid, shown
from solver_core.files.layout.columns import HEADING_ROWS, Known, layout_at, names_of
from solver_core.files.mapping.import_mapping import ImportMapping, column_names
from solver_core.files.parsing.headings import sheet_vocabulary
from solver_core.files.parsing.periods import grain, interpretations
from solver_core.tables import fields
from solver_core.tables.editable import Tables

# What a sheet can hold, in the planner's words, as a table and a form.
CONTENTS = {
    "Demand: order lines with due dates": (fields.DEMAND.name, "orders"),
    "Demand: one column per period": (fields.DEMAND.name, "grid"),
    "Demand: one row per product and period": (fields.DEMAND.name, "rows"),
    "Products: stock and its costs": (fields.PRODUCTS.name, "rows"),
    "Machines: capacities": (fields.MACHINES.name, "rows"),
    "Costs: one row per product and machine": (fields.COSTS.name, "rows"),
    "Costs: rates, one column per machine": (fields.COSTS.name, "matrix"),
    "Demand low: one column per period": (fields.DEMAND_LOW.name, "grid"),
    "Demand low: one row per product and period": (fields.DEMAND_LOW.name, "rows"),
    "Demand low: order lines with due dates": (fields.DEMAND_LOW.name, "orders"),
    "Demand high: one column per period": (fields.DEMAND_HIGH.name, "grid"),
    "Demand high: one row per product and period": (fields.DEMAND_HIGH.name, "rows"),
    "By period: values that change": (fields.BY_PERIOD.name, "grid"),
    "History: past forecasts and actuals": (fields.HISTORY.name, "rows"),
    "Settings": (fields.SETTINGS.name, "rows"),
}


def guess_mapping(grid: Grid, tables: Tables) -> ImportMapping:
    """The content that explains most of the sheet's headings."""
    known = names_of(tables)
    named = sheet_vocabulary(fields.SHEETS).find(grid.name)

    def fit(mapping: ImportMapping) -> float:
        others = mapping.skipped or [
            name
            for name in column_names(grid, mapping.heading_row).values()
            if (name,) not in mapping.columns.values()
        ]
        score = len(mapping.columns) + 0.5 * bool(named and named[0] == mapping.table)
        if mapping.form == "grid":
            score += sum(one is not None for one in interpretations(others)[0]) - 0.1
        if mapping.form == "matrix":
            score += (
                sum(3 * (name in known["Machine"]) or _is_machine(name) for name in others) - 0.2
            )
        return score - 100 * sum(one.label not in mapping.columns for one in mapping.needed)

    proposals = (propose(grid, ImportMapping(*content), tables) for content in CONTENTS.values())
    return max(proposals, key=fit)


def _is_machine(heading: str) -> bool:
    return heading.casefold().startswith(("machine", *fields.MACHINE.synonyms))


def propose(
    grid: Grid, mapping: ImportMapping, tables: Tables, heading_row: int | None = None
) -> ImportMapping:
    """Fills in the columns and the usual options for the mapping's table and form."""
    grid = grid.transposed() if mapping.transposed else grid
    shape, known = mapping.shape, names_of(tables)
    if heading_row is None:
        head = dict(islice(grid.rows.items(), HEADING_ROWS))
        widest = max(map(len, head.values()), default=0)
        full = [row for row, cells in head.items() if 2 * len(cells) > widest]
        heading_row = max(full, key=lambda row: len(layout_at(shape, grid, row).columns), default=0)
    names = column_names(grid, heading_row)
    found = {label: own[0] for label, own in layout_at(shape, grid, heading_row).columns.items()}
    for one in mapping.needed:
        free = [column for column in names if column not in found.values()]
        if one.label in known and one.label not in found:
            column = _column_of_names(grid, heading_row, free, known, one.label)
            if column is not None:
                found[one.label] = column
    skipped = () if shape.period_field else [names[c] for c in names if c not in found.values()]
    return replace(
        mapping,
        sheet=grid.name,
        heading_row=heading_row,
        columns={label: (names[column],) for label, column in found.items()},
        skipped=tuple(skipped),
        bucket=grain(tables.periods) or mapping.bucket,
        replaces=mapping.form == "orders",
        adds_names=not (known["Product"] and known["Machine"]),
    )


def _column_of_names(grid: Grid, row: int, free: list[int], known: Known, label: str) -> int | None:
    """The column with the most known names; for products, the first if it has none."""
    rows = list(islice((cells for index, cells in grid.rows.items() if index > row), 200))
    hits = {c: sum(shown(cells.get(c)) in known[label] for cells in rows) for c in free}
    best = max(free, key=hits.__getitem__, default=None)
    return best if best is not None and (hits[best] or label == "Product") else None
