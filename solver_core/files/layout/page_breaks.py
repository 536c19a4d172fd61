"""Removes what a printed report repeats on each page."""

import re
from dataclasses import replace

from solver_core.files.formats.grid import Cells, shown
from solver_core.files.layout.columns import Layout

_RULE = re.compile(r"[-=_]{3,}")


def without_page_breaks(layout: Layout) -> Layout:
    """Drops lines of dashes, the headings where they come again, and the titles above those."""
    rows, headings = layout.grid.rows, layout.headings
    titles = [_wording(cells) for row, cells in rows.items() if row < layout.heading_row]
    body = [row for row in rows if row > layout.heading_row]
    dropped = set()
    for at, row in enumerate(body):
        cells = rows[row]
        if len(cells) > 1 and all(
            isinstance(raw, str) and _RULE.fullmatch(raw) for raw in cells.values()
        ):
            dropped.add(row)
        elif len(cells) > 1 and cells == headings:
            dropped.add(row)
            above = body[max(0, at - len(titles)) : at]
            dropped.update(one for one in above if _wording(rows[one]) in titles)
    if not dropped:
        return layout
    kept = {row: cells for row, cells in rows.items() if row not in dropped}
    return replace(layout, grid=replace(layout.grid, rows=kept))


def _wording(cells: Cells) -> dict[int, str]:
    """Page numbers and times of printing differ. A row of nothing but numbers must not."""
    texts = {column: shown(raw) for column, raw in cells.items()}
    if not any(letter.isalpha() for text in texts.values() for letter in text):
        return texts
    return {column: re.sub(r"\d+", "#", text) for column, text in texts.items()}
