"""A list of bought parts is a sheet of Costs whose machines are headed as suppliers."""

from collections.abc import Iterable

from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.parsing.headings import words
from solver_core.tables import fields
from solver_core.tables.editable import Tables
from solver_core.tables.edits import set_cells

# fmt: off
_SUPPLIER = frozenset((
    "supplier", "vendor", "lieferant", "fournisseur", "fornecedor", "proveedor", "fornitore"))
_PRICE = frozenset(("price", "preis", "einkaufspreis", "prix", "preço", "precio", "prezzo"))
# fmt: on


def names_supplier(heading: str) -> bool:
    """Not "Supplier lead time" or "Supplier part no."."""
    own = set(words(heading)) - {"name"}
    return bool(own) and own <= _SUPPLIER


def names_price(heading: str) -> bool:
    return not _PRICE.isdisjoint(words(heading))


def lists_suppliers(mapping: ImportMapping) -> bool:
    headings = mapping.columns.get(fields.MACHINE.label, ())
    return mapping.target is fields.COSTS and any(map(names_supplier, headings))


def with_suppliers(tables: Tables, names: Iterable[str]) -> Tables:
    """Those of these machines that have no Capacity get an unlimited one."""
    column, listed = fields.MACHINES.column(fields.CAPACITY), set(names)
    rows = enumerate(tables.rows(fields.MACHINES))
    blank = [at for at, row in rows if row[0] in listed and row[column] is None]
    return set_cells(tables, fields.MACHINES, {(at, column): fields.UNLIMITED for at in blank})
