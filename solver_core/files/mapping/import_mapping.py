"""How to read one sheet that is not in the Lotwise layout. It is kept in the project as JSON."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import islice
from typing import Any

from solver_core.domain.problems import InputError, cell_name
from solver_core.files.formats.grid import Grid, shown
from solver_core.files.layout.columns import HEADING_ROWS, Layout, as_list, key_fields
from solver_core.files.parsing.headings import fold
from solver_core.tables import fields
from solver_core.tables.fields import BOTH, Field, Sheet

# fmt: off
DUE_DATE = Field(
    "Due date", "The day by which the order line must be delivered.", "name", required=BOTH,
    synonyms=("date", "due", "delivery date", "ship date", "requested date", "required date",
              "datum", "liefertermin", "lieferdatum", "termin", "fällig", "fälligkeit"))
QUANTITY = Field(
    "Quantity", "The units that the order line asks for.", unit="units", required=BOTH,
    synonyms=("qty", "order quantity", "order qty", "open quantity", "open qty", "demand",
              "menge", "auftragsmenge", "bestellmenge", "offene menge", "anzahl"))
# fmt: on
BUCKETS = ("day", "week", "month")
_FORMS = {
    "rows": fields.SHEETS,
    "grid": tuple(sheet for sheet in fields.SHEETS if sheet.period_field),
    "orders": (fields.DEMAND, fields.DEMAND_LOW),
    "matrix": (fields.COSTS,),
}


@dataclass(frozen=True)
class ImportMapping:
    """Columns go by their headings, so that the next file may have them elsewhere.

    The forms are `rows` (one per record), `grid` (periods across), `orders` (lines to add up by
    due date) and `matrix` (rates, with machines across).
    """

    table: str
    form: str
    file: str = ""
    sheet: str = ""
    heading_row: int = 0  # where the headings were last time, from 0
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by field label
    skipped: tuple[str, ...] = ()
    transposed: bool = False
    bucket: str = "week"
    decimal: str | None = None
    day_first: bool | None = None
    replaces: bool = False  # what the file does not list is removed
    adds_names: bool = False  # unknown products and machines are new ones

    @property
    def target(self) -> Sheet:
        return fields.SHEET_BY_NAME[self.table]

    @property
    def shape(self) -> Sheet:
        """The table as the file has it."""
        if self.form == "orders":
            return Sheet("Orders", "", (fields.PRODUCT, DUE_DATE, QUANTITY))
        if self.form == "matrix":
            return Sheet("Rates", "", (fields.PRODUCT,), replace(fields.RATE, positive=False))
        listed = self.form == "rows" and self.target.period_field
        return as_list(self.target) if listed else self.target

    @property
    def needed(self) -> list[Field]:
        """The fields that must have a column."""
        listed = self.form == "rows" and self.target.period_field
        return [*key_fields(self.shape), *(self.shape.fields[-1:] if listed else ())]

    @property
    def file_kind(self) -> str:
        """'Orders week 12.csv' and 'orders_week_13.xlsx' are files of one kind."""
        return fold(re.sub(r"\d+|\.\w+$", "", self.file))

    def to_json(self) -> dict[str, Any]:
        columns = {label: list(headings) for label, headings in self.columns.items()}
        return asdict(self) | {"columns": columns, "skipped": list(self.skipped)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "ImportMapping":
        try:
            columns = {label: tuple(map(str, one)) for label, one in stored["columns"].items()}
            skipped = tuple(map(str, stored.get("skipped", ())))
            mapping = cls(**{**stored, "columns": columns, "skipped": skipped})
            sound = (
                mapping.target in _FORMS[mapping.form]
                and mapping.bucket in BUCKETS
                and mapping.decimal in (None, ".", ",")
                and mapping.day_first in (None, True, False)
                and isinstance(mapping.heading_row, int)
                and isinstance(mapping.file + mapping.sheet, str)
                and set(columns) <= {one.label for one in mapping.shape.fields}
            )
        except (AttributeError, KeyError, TypeError):
            sound = False
        if not sound:
            raise InputError(
                "A saved import is damaged, or is from a later Lotwise. Set it up again."
            )
        return mapping

    def locate(self, grid: Grid) -> Layout | None:
        """The mapping's columns on this sheet, if one row has all their headings."""
        grid = grid.transposed() if self.transposed else grid
        for row in (self.heading_row, *islice(grid.rows, HEADING_ROWS)):
            names = column_names(grid, row)
            at = {fold(name): column for column, name in names.items()}
            at |= {name: column for column, name in names.items()}
            if all(fold(name) in at for names in self.columns.values() for name in names):
                columns = {
                    label: tuple(at.get(name, at[fold(name)]) for name in own)
                    for label, own in self.columns.items()
                }
                skipped = frozenset(at[fold(name)] for name in self.skipped if fold(name) in at)
                return Layout(self.shape, grid, row, columns, skipped=skipped)
        return None

    def as_in(self, layout: Layout) -> "ImportMapping":
        """With the heading row and the spellings that `locate` found."""
        names = column_names(layout.grid, layout.heading_row)
        columns = {
            label: tuple(map(names.__getitem__, own)) for label, own in layout.columns.items()
        }
        skipped = tuple(names[column] for column in sorted(layout.skipped))
        return replace(self, heading_row=layout.heading_row, columns=columns, skipped=skipped)


def column_names(grid: Grid, row: int) -> dict[int, str]:
    """Each column's heading; or its letter, where that is missing or not its own."""
    headings = {column: shown(raw) for column, raw in grid.rows.get(row, {}).items()}
    counts = Counter(map(fold, headings.values()))
    below = islice((cells for index, cells in grid.rows.items() if index > row), 20)
    names = {}
    for column in sorted(set(headings).union(*below)):
        heading, letter = headings.get(column, ""), cell_name(0, column)[:-1]
        own = fold(heading) and counts[fold(heading)] == 1
        names[column] = heading if own else f"{heading} (column {letter})".strip()
    return names


def with_mapping(
    saved: tuple[dict[str, Any], ...], mapping: ImportMapping
) -> tuple[dict[str, Any], ...]:
    """A table keeps one mapping for each kind of file: the latest."""

    def is_other(stored: dict[str, Any]) -> bool:
        try:
            old = ImportMapping.from_json(stored)
        except InputError:
            return False
        same_sheet = old.sheet == mapping.sheet or old.columns == mapping.columns
        return not (
            old.table == mapping.table and old.file_kind == mapping.file_kind and same_sheet
        )

    return (*filter(is_other, saved), mapping.to_json())
