"""Fills Costs from a matrix, from figures per product or per machine, and from money per hour."""

from collections import defaultdict

from solver_core.domain.listing import name_list
from solver_core.domain.problems import Problem
from solver_core.files.layout.table import Table
from solver_core.files.mapping.applying.rows import NewCells, keys_not_in, updated
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.tables import edits, fields
from solver_core.tables.editable import Cell, Row, Tables
from solver_core.tables.fields import COSTS


def from_matrix(tables: Tables, table: Table, mapping: ImportMapping) -> Tables:
    """Among rates, a blank or 0 means that the machine cannot make the product."""
    target, value = mapping.target, mapping.content.value_field
    assert value
    column, ahead = target.column(value), (None,) * (target.key_width - 2)
    given = {ahead + row[:2]: row[2] for row in table.rows}
    if value is fields.RATE:
        cells = {key: {column: rate} for key, rate in given.items() if rate}
        gone = keys_not_in(tables, target, cells) if mapping.replaces else given.keys() - cells
        return updated(tables, target, cells, gone)
    # A cost of 0 where there is no rate must not let the machine make the product.
    routes = {row[:2] for row in tables.rows(COSTS)} if target is COSTS else set()
    made = {product for product, _ in routes}
    cells = {
        key: {column: cell}
        for key, cell in given.items()
        if cell is not None and (key in routes or key[0] not in made)
        if target is COSTS or key[-1] != key[-2]
    }
    return updated(tables, target, cells)


def spread(tables: Tables, table: Table, given: NewCells) -> tuple[NewCells, list[Problem]]:
    """Cells per product, or per machine, as those of each of its rows in Costs."""
    at = COSTS.column(table.sheet.fields[0])
    routes: dict[Cell, list[Row]] = defaultdict(list)
    for row in tables.rows(COSTS):
        routes[row[at]].append(row[:2])
    others = edits.names_in(tables, fields.PRODUCTS if at else fields.MACHINES)
    lacking, notes = [str(key[0]) for key in given if key[0] not in routes], []
    if lacking and others and (not routes or (not at and len(others) == 1)):
        for name in lacking:
            routes[name] = [(other, name) if at else (name, other) for other in others]
        if len(edits.names_in(tables, fields.MACHINES)) > 1:
            notes.append(
                "No sheet says which machine makes what, so every machine makes everything."
            )
    elif lacking:
        notes.append(
            f"Costs has no row for {name_list(lacking)} yet, so these figures are not used."
        )
    cells = {route: new for key, new in given.items() for route in routes.get(key[0], ())}
    return cells, [Problem(note, table.name, warning=True) for note in notes]


def from_hourly(
    tables: Tables, cells: NewCells, label: str, place: str
) -> tuple[Tables, list[Problem]]:
    """These cells of a cost are money per hour: an hour's units share it, and a setup takes it."""
    cost = next(one for one in COSTS.fields if one.label == label)
    basis = fields.RATE if cost.unit == "per unit" else fields.SETUP_TIME
    column, new, lacking = COSTS.column(cost), {}, []
    for row in tables.rows(COSTS):
        money, figure = cells.get(row[:2], {}).get(column), row[COSTS.column(basis)]
        if isinstance(money, float) and isinstance(figure, float):
            value = money * figure if basis is not fields.RATE else money / (figure or 1.0)
            new[row[:2]] = {column: float(f"{value:.12g}")}
        elif money:
            lacking.append(f"'{row[0]}' on '{row[1]}'")
    message = f"Money per hour becomes a {label} only with a {basis.label}, which is missing for "
    problems = [Problem(f"{message}{name_list(lacking)}.", place)] if lacking else []
    return updated(tables, COSTS, new), problems
