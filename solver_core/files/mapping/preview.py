"""What the import assistant shows: a sheet's first rows, and what a mapping would change."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

from solver_core.domain.listing import plural
from solver_core.domain.problems import InputError, Problem
from solver_core.files.formats.grid import Grid, Page, shown
from solver_core.files.formats.sources import open_pages
from solver_core.files.layout.columns import names_of
from solver_core.files.mapping.apply import apply_mapping, fitting
from solver_core.files.mapping.guess import guess_mapping, propose
from solver_core.files.mapping.import_mapping import ImportMapping, column_names
from solver_core.tables.editable import Tables
from solver_core.tables.fields import HOMES, Sheet

SAMPLE_ROWS = 500
SAMPLE_COLUMNS = 1100


@dataclass(frozen=True)
class Changes:
    summary: str = ""
    cells: dict[int, set[int]] = field(default_factory=dict)  # changed columns, by row


@dataclass(frozen=True)
class Preview:
    """`tables` is None if the mapping cannot be applied at all."""

    mapping: ImportMapping
    grid: Grid
    columns: dict[int, str]
    sample: dict[int, list[str]]  # by row of the sheet, a text for each of `columns`
    tables: Tables | None
    problems: tuple[Problem, ...]
    changes: Changes


class ImportSession:
    """One file, of which each page is parsed once."""

    def __init__(self, path: Path, closed: Collection[str] = ()) -> None:
        self._path, self._closed = path, closed
        self._pages: list[Page] = []
        self._grids: dict[int, Grid] = {}
        self.saved: list[tuple[int, ImportMapping]] = []  # the mappings that fit, with their pages

    @property
    def titles(self) -> list[str]:
        return [page.name + (" (hidden)" if page.hidden else "") for page in self._pages]

    def open(self, saved: Iterable[Mapping[str, Any]]) -> str:
        """Returns why no saved mapping fits, if none does."""
        self._pages = sorted(open_pages(self._path), key=lambda page: page.hidden)
        if not self._pages:
            raise InputError([Problem("The workbook has no sheet with cells.", self._path.name)])
        try:
            found = fitting(saved, self._pages, self._path.name)
        except InputError as error:
            return str(error)
        self.saved = [(self._pages.index(page), mapping) for mapping, page in found]
        return ""

    def guess(self, page: int, tables: Tables) -> Preview:
        return self.preview(page, tables, guess_mapping(self._grid(page), tables))

    def propose(
        self, page: int, tables: Tables, layout: ImportMapping, heading_row: int | None
    ) -> Preview:
        return self.preview(page, tables, propose(self._grid(page), layout, tables, heading_row))

    def preview(self, page: int, tables: Tables, mapping: ImportMapping) -> Preview:
        grid = self._grid(page)
        mapping = replace(mapping, file=self._path.name, sheet=grid.name)
        turned = grid.transposed() if mapping.transposed else grid
        if mapping.columns and (layout := mapping.locate(grid)):
            mapping = mapping.as_in(layout)
        columns = dict(islice(column_names(turned, mapping.heading_row).items(), SAMPLE_COLUMNS))
        sample = {
            row: [shown(cells.get(column)) for column in columns]
            for row, cells in islice(turned.rows.items(), SAMPLE_ROWS)
        }
        try:
            imported = apply_mapping(tables, mapping, grid, self._closed)
        except InputError as error:
            return Preview(mapping, turned, columns, sample, None, error.problems, Changes())
        changes = _changes(tables, imported.tables, mapping.target)
        return Preview(
            mapping, turned, columns, sample, imported.tables, imported.problems, changes
        )

    def _grid(self, page: int) -> Grid:
        if page not in self._grids:
            self._grids[page] = self._pages[page].load(None)
        return self._grids[page]


def _changes(before: Tables, after: Tables, sheet: Sheet) -> Changes:
    width, headers = sheet.key_width, after.headers(sheet)
    old = {
        row[:width]: dict(zip(before.headers(sheet), row, strict=True))
        for row in before.rows(sheet)
    }
    cells: dict[int, set[int]] = {}
    added = changed = 0
    for index, row in enumerate(after.rows(sheet)):
        was = old.pop(row[:width], {})
        cells[index] = {at for at, cell in enumerate(row) if cell != was.get(headers[at])}
        added += not was
        changed += len(cells[index]) if was else 0
    counts = [
        (changed, "value", "changed"),
        (added, "row", "added"),
        (
            len(old),
            "row",
            "removed" + (", here and in the other tables" if sheet in HOMES.values() else ""),
        ),
        (len(set(after.periods) - set(before.periods)), "period", "added"),
    ]
    old_names, new_names = names_of(before), names_of(after)
    for name, home in HOMES.items():
        if home is not sheet:
            counts.append(
                (len(new_names[name] - old_names[name]), name.lower(), f"added to {home.name}")
            )
    parts = [f"{count:,} {plural(noun, count)} {verb}" for count, noun, verb in counts if count]
    return Changes(", ".join(parts) + "." if parts else "Nothing changes.", cells)
