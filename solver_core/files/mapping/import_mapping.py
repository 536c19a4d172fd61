"""How to read one sheet that is not in the Lotwise layout. It is kept in the project as JSON."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import islice
from typing import Any

from solver_core.domain.problems import InputError, cell_name
from solver_core.files.formats.grid import Grid, shown
from solver_core.files.layout.columns import HEADING_ROWS, Layout, key_fields
from solver_core.files.mapping.contents import CONTENTS, TARGETS, Content
from solver_core.files.parsing.headings import fold
from solver_core.tables.fields import Field, Sheet

BUCKETS = ("day", "week", "month")


@dataclass(frozen=True)
class ImportMapping:
    """Columns go by their headings, so that the next file may have them elsewhere.

    `table`, `form` and `value` are one of the `CONTENTS`.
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
    value: str = ""
    only: tuple[str, ...] = ()  # a heading and a text, if only the rows with that text are read
    adds_up: bool = False  # rows of the same product are added, and no duplicates
    start: str = ""  # the first period to plan: a forecast for earlier ones goes to History
    opening: bool = False  # a stock is that at its period's start, not at its end
    period: str = ""  # the one period to read, where the planner overrules the choice
    units: Mapping[str, str] = field(default_factory=dict)  # where the planner overrules the sheet
    amount: str = ""  # what the project counts its products in, if a sheet has said so
    figures: Mapping[str, float] = field(default_factory=dict)  # such as the hours in a shift
    confirmed: tuple[str, ...] = ()  # the keys of the conversions that the planner agreed to

    @property
    def content(self) -> Content:
        return Content(self.table, self.form, self.value)

    @property
    def target(self) -> Sheet:
        return TARGETS[self.table]

    @property
    def shape(self) -> Sheet:
        return self.content.shape

    @property
    def needed(self) -> list[Field]:
        """The fields that must have a column."""
        listed = self.form == "rows" and self.content.wide

        return [*key_fields(self.shape), *(self.shape.fields[-1:] if listed else ())]

    @property
    def file_kind(self) -> str:
        """'Orders week 12.csv' and 'orders_week_13.xlsx' are files of one kind."""
        return fold(re.sub(r"\d+|\.\w+$", "", self.file))

    def to_json(self) -> dict[str, Any]:
        stored: dict[str, Any] = json.loads(json.dumps(asdict(self)))
        return stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "ImportMapping":
        try:
            columns = {label: tuple(map(str, one)) for label, one in stored["columns"].items()}
            lists = {
                key: tuple(map(str, stored.get(key, ())))
                for key in ("skipped", "confirmed", "only")
            }
            mapping = cls(**{**stored, "columns": columns, **lists})
            texts = (mapping.file, mapping.sheet, mapping.start, mapping.period, mapping.amount)
            sound = (
                mapping.content in CONTENTS.values()
                and len(mapping.only) in (0, 2)
                and mapping.bucket in BUCKETS
                and mapping.decimal in (None, ".", ",")
                and mapping.day_first in (None, True, False)
                and isinstance(mapping.heading_row, int)
                and all(isinstance(text, str) for text in (*texts, *mapping.units.values()))
                and all(0 <= figure < math.inf for figure in mapping.figures.values())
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


def with_mappings(
    saved: Iterable[dict[str, Any]], mappings: Sequence[ImportMapping]
) -> tuple[dict[str, Any], ...]:
    """New mappings take the place of those that read the same from this kind of file."""

    def is_other(stored: dict[str, Any]) -> bool:
        try:
            old = ImportMapping.from_json(stored)
        except InputError:
            return False
        return not any(
            (old.table, old.value, old.file_kind) == (new.table, new.value, new.file_kind)
            and (old.sheet == new.sheet or old.columns == new.columns)
            for new in mappings
        )

    # Next month's file has its stock in another column.
    return (*filter(is_other, saved), *(replace(one, period="").to_json() for one in mappings))
