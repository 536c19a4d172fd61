"""The planning grid on paper, as many periods at a time as fit across a page."""

import math
import re
from collections.abc import Sequence

from planner_gui.common.formats import wording
from planner_gui.printing.paper import Paper
from solver_core.reporting.views.planning_grid import CASES, GridRow, Line, PlanningGrid, cell_text

LABEL_SHARE = 0.3  # of the page's width, at most


def add_grid(
    paper: Paper, grid: PlanningGrid, rows: Sequence[GridRow], first_only: bool = False
) -> None:
    """`first_only` leaves out the periods that do not fit beside the first."""
    periods = grid.plant.periods
    cells = [
        [cell_text(line, value, wording) for value in grid.row(block, line)] if line else []
        for block, line, _ in rows
    ]
    titles = [
        "  " * (bool(row.line) and (row.block.is_summed or not row.is_alone)) + row.title
        for row in rows
    ]
    label = min(
        paper.width_of(title for title, row in zip(titles, cells, strict=True) if row),
        LABEL_SHARE * paper.width,
    )
    total = paper.width_of(["All periods", *(row[-1] for row in cells if row)])
    widest, labels = paper.width_of(text for row in cells for text in row[:-1]), list(periods)
    if label + total + len(periods) * paper.width_of(periods) > paper.width:
        labels = [re.sub(r"(?<=\w[-/. ])(?=\w+$)", "\n", period) for period in periods]
    widest = max(widest, paper.width_of(labels))
    most = max(int((paper.width - label - total) // widest), 1)
    across = most if first_only else math.ceil(len(periods) / math.ceil(len(periods) / most))
    headings = {at for at, row in enumerate(rows) if row.line is None}
    bold = {at for at, row in enumerate(rows) if row.line is Line.MAKE and not row.is_alone}
    what = f"{rows[0].line}, " if rows[0].line else ""
    for start in range(0, len(periods), across)[: 1 if first_only else None]:
        part = slice(start, min(start + across, len(periods)))
        span = " to ".join(dict.fromkeys((periods[part][0], periods[part][-1])))
        headers = ["Product", *labels[part], "Total" if across >= len(periods) else "All periods"]
        paper.table(
            f"Planning grid: {what}{span}, at {CASES[grid.case].lower()}",
            headers,
            [[title, *row[part], *row[-1:]] for title, row in zip(titles, cells, strict=True)],
            range(1, len(headers)),
            headings,
            bold,
        )
