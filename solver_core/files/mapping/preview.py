"""What the import assistant shows of one sheet: its first rows, and what it would change."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from solver_core.domain.listing import plural
from solver_core.domain.problems import Problem, errors_in
from solver_core.files.formats.grid import Grid, is_words, shown
from solver_core.files.layout.columns import names_of
from solver_core.files.mapping.applying.apply import Stage
from solver_core.files.mapping.import_mapping import ImportMapping, column_names
from solver_core.files.mapping.proposing.top import MOST_KINDS
from solver_core.files.mapping.units.converting import ASK_UNITS, Measured
from solver_core.files.side_tables import ACTUALS
from solver_core.tables import fields
from solver_core.tables.editable import Row
from solver_core.tables.fields import HOMES, Sheet

SAMPLE_ROWS = 500
_MOST_COLUMNS_OF_KINDS = 30
SAMPLE_COLUMNS = 1100


@dataclass(frozen=True)
class Sample:
    grid: Grid  # turned, if the mapping is transposed
    columns: dict[int, str]
    rows: dict[int, list[str]]  # by row of the sheet, a text for each of `columns`

    def kinds(self, heading_row: int) -> list[tuple[str, str]]:
        """Each heading and text by which rows can be chosen: those of a column with few texts."""
        found = []
        below = [cells for row, cells in self.rows.items() if row > heading_row]
        for at, heading in enumerate(list(self.columns.values())[:_MOST_COLUMNS_OF_KINDS]):
            texts = [cells[at] for cells in below if cells[at]]
            own = list(dict.fromkeys(texts))
            if 1 < len(own) <= MOST_KINDS and len(own) < len(texts) and all(map(is_words, own)):
                found += [(heading, text) for text in own]
        return found


@dataclass(frozen=True)
class Changes:
    """The target table afterwards."""

    summary: str = ""
    headers: tuple[str, ...] = ()
    rows: tuple[Row, ...] = ()
    cells: dict[int, set[int]] = field(default_factory=dict)  # changed columns, by row


@dataclass(frozen=True)
class Preview:
    """`changes` is None if the mapping cannot be applied at all."""

    mapping: ImportMapping
    problems: tuple[Problem, ...]
    changes: Changes | None = None
    periods: tuple[str, ...] = ()  # the sheet's own
    period: str = ""  # the one that is read, of a grid of stock or actuals
    measured: tuple[Measured, ...] = ()

    @cached_property
    def faults(self) -> list[Problem]:
        """The errors, but for conversions that only wait for an answer."""
        return [one for one in errors_in(self.problems) if not one.message.endswith(ASK_UNITS)]

    @property
    def asks_units(self) -> bool:
        return len(self.faults) < len(errors_in(self.problems))


def sample_of(grid: Grid, heading_row: int, transposed: bool) -> Sample:
    turned = grid.transposed() if transposed else grid
    columns = dict(islice(column_names(turned, heading_row).items(), SAMPLE_COLUMNS))
    if heading_row < 0:
        used = {at for cells in islice(turned.rows.values(), SAMPLE_ROWS) for at in cells}
        columns = dict.fromkeys(sorted(used)[:SAMPLE_COLUMNS], "")
    rows = {
        row: [shown(cells.get(column)) for column in columns]
        for row, cells in islice(turned.rows.items(), SAMPLE_ROWS)
    }
    return Sample(turned, columns, rows)


def changes_between(before: Stage, after: Stage, sheet: Sheet) -> Changes:
    width, headers = sheet.key_width, after.tables.headers(sheet)
    old = {
        row[:width]: dict(zip(before.tables.headers(sheet), row, strict=True))
        for row in before.rows(sheet)
    }
    cells: dict[int, set[int]] = {}
    added = changed = 0
    for index, row in enumerate(after.rows(sheet)):
        was = old.pop(row[:width], {})
        cells[index] = {at for at, cell in enumerate(row) if cell != was.get(headers[at])}
        added += not was
        changed += len(cells[index]) if was else 0
    everywhere = ", here and in the other tables" if sheet in HOMES.values() else ""
    counts = [
        (changed, "value", "changed"),
        (added, "row", "read" if sheet is ACTUALS else "added"),
        (len(old), "row", "removed" + everywhere),
        (len(set(after.tables.periods) - set(before.tables.periods)), "period", "added"),
    ]
    old_names, new_names = names_of(before.tables), names_of(after.tables)
    for name, home in HOMES.items():
        if home is not sheet:
            new = len(new_names[name] - old_names[name])
            counts.append((new, name.lower(), f"added to {home.name}"))
    for other in (fields.HISTORY, fields.BY_PERIOD):
        if other is not sheet:
            new = len(set(after.rows(other)) - set(before.rows(other)))
            counts.append((new, "row", f"set in {other.name}"))
    parts = [f"{count:,} {plural(noun, count)} {verb}" for count, noun, verb in counts if count]
    summary = ", ".join(parts) + "." if parts else "Nothing changes."
    return Changes(summary, headers, after.rows(sheet), cells)
