"""The rows of Components as lines of a bill, also while some of its cells are wrong."""

from collections.abc import Iterator
from typing import NamedTuple

from solver_core.tables.editable import Tables
from solver_core.tables.fields import COMPONENTS


class Line(NamedTuple):
    product: str
    component: str
    used: float | None  # per unit of the product, scrap included; None if a cell is no number


def bill_lines(tables: Tables) -> Iterator[Line]:
    for product, component, *cells in tables.rows(COMPONENTS):
        given = zip(cells, COMPONENTS.fields[2:], strict=True)
        quantity, scrap = (field.default if cell is None else cell for cell, field in given)
        used = None
        if isinstance(quantity, int | float) and isinstance(scrap, int | float):
            used = float(f"{quantity * (1 + scrap):.15g}")
        if product is not None and component is not None:
            yield Line(str(product), str(component), used)
