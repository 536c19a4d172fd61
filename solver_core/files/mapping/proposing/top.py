"""The top of a sheet: its heading row, and what kind of cells stand under each heading."""

import math
from collections.abc import Iterable
from functools import cache, cached_property
from itertools import islice, pairwise

from solver_core.files.formats.grid import Cells, Grid, Raw, is_words, shown, values_of
from solver_core.files.layout.cells import hours_in
from solver_core.files.layout.columns import HEADING_ROWS
from solver_core.files.mapping.contents import DUE_DATE
from solver_core.files.mapping.import_mapping import column_names
from solver_core.files.mapping.proposing.topics import FORECAST, SALES, STOCK, topic_of
from solver_core.files.parsing.headings import (
    field_vocabulary,
    is_total,
)
from solver_core.tables import fields
from solver_core.tables.calendar.shapes import readings

SAMPLE = 200
MOST_KINDS = 12
_KINDS = (FORECAST, SALES, STOCK)
EVERY_FIELD = tuple(one for sheet in fields.PLANT_SHEETS for one in sheet.fields)


class Top:
    """Every content is tried on it, so each column is looked at once."""

    def __init__(self, grid: Grid, heading_row: int | None = None) -> None:
        self.grid, self.row = grid, _headings_row(grid) if heading_row is None else heading_row
        self.names = column_names(grid, self.row)
        below = (cells for index, cells in grid.rows.items() if index > self.row and len(cells) > 1)
        self.rows: list[Cells] = list(islice(below, SAMPLE))
        self.texts, self.is_wordy = cache(self._texts), cache(self._is_wordy)

    def _texts(self, *columns: int) -> list[str]:
        """The columns' cells, joined, of each row that has some and is no total."""
        cells = ([row[at] for at in columns if at in row] for row in self.rows)
        return [" ".join(map(shown, own)) for own in cells if own and not any(map(is_total, own))]

    @cached_property
    def kinds(self) -> dict[str, tuple[str, str]]:
        """If a column marks rows as forecast, sales or stock: its heading and each text."""
        for column in list(self.names)[:6]:
            texts = list(dict.fromkeys(self.texts(column)))
            topics = {topic_of(text): text for text in reversed(texts[:MOST_KINDS])}
            found = {one: (self.names[column], topics[one]) for one in _KINDS if one in topics}
            if len(found) > 1 and len(texts) <= MOST_KINDS:
                return found
        return {}

    @property
    def kind_headings(self) -> set[str]:
        return {heading for heading, _ in self.kinds.values()}

    def has_figures(self, column: int) -> bool:
        """Also those such as '7.2 s', which must be reported, and not passed over."""
        texts = self.texts(column)
        return bool(texts) and (not self.is_wordy(column) or all(one[0].isdigit() for one in texts))

    def _is_wordy(self, column: int) -> bool:
        cells = [row[column] for row in self.rows if column in row]
        return 2 * sum(is_words(raw) and hours_in(raw) is None for raw in cells) > len(cells)


def _headings_row(grid: Grid) -> int:
    """Among the first full rows, the one that names most; of equals, the last above the figures."""
    head = dict(islice(grid.rows.items(), HEADING_ROWS))
    widest = max(map(len, head.values()), default=0)
    best, most = 0, -math.inf
    for row in [row for row, cells in head.items() if 2 * len(cells) > widest][:20]:
        cells = list(head[row].values())
        numbers = [min(values.values()) for values in map(values_of, cells) if values]
        steps = {b - a for a, b in pairwise(numbers)}
        # 1, 2, 3 or 202701, 202702 may be periods, unless there are headings above them.
        counts_up = len(steps) <= 4 and bool(steps & {1, 7, 31})
        if numbers and not counts_up and most > -math.inf:
            break
        labels = [shown(raw) for raw in cells if not values_of(raw)]
        periods = sum(bool(readings(label)) for label in labels) + 0.5 * len(numbers) * counts_up
        score = named_in(cells) + 0.5 * periods * (periods > 1) + 0.01 * len(labels)
        if score > most or (score == most and not numbers and most < 1):
            best, most = row, score
    return best


def named_in(cells: Iterable[Raw]) -> int:
    """How many different fields these cells name."""
    found = map(field_vocabulary((*EVERY_FIELD, *fields.HISTORY.fields, DUE_DATE)).find, cells)
    return len({one[0] for one in found if one})
