"""Recognises a list of orders, which only the import assistant can add up into periods."""

from datetime import date
from itertools import islice

from solver_core.domain.problems import Problem
from solver_core.files.formats.grid import shown
from solver_core.files.layout.columns import Layout
from solver_core.files.layout.periods.period_columns import names_figures, sort_headings
from solver_core.tables.calendar.reading import interpretations

ORDER_LINES = (
    "These are order lines with due dates, not a table of periods. Add them up into days, weeks "
    "or months with the import assistant: in the window, File > Import from another layout."
)
_SAMPLE = 50


def order_lines(layout: Layout) -> Problem | None:
    """For what was taken for a grid: dates run down a column, where periods should run across."""
    headings = {at: shown(raw) for at, raw in layout.headings.items() if at not in layout.used}
    rows = list(islice(layout.grid.below(layout.heading_row).values(), _SAMPLE))
    labels = list(headings.values())
    if len(labels) < 2 or len(sort_headings(labels).periods) > 1 or _count_periods(labels):
        return None
    # A demand of 46,000 is a date too, so the headings must speak for it.
    vouched = any(map(names_figures, labels))
    for column in headings:
        cells = [row[column] for row in rows if column in row]
        texts = [
            shown(raw).partition(".")[0] if isinstance(raw, float) else shown(raw) for raw in cells
        ]
        if 2 * _count_periods(texts) > len(cells) and (vouched or isinstance(cells[0], date)):
            return Problem(ORDER_LINES, layout.place(column))
    return None


def _count_periods(texts: list[str]) -> int:
    return sum(bool(one and one.is_calendar) for one in interpretations(texts)[0])
