"""Recognises a list of orders, which only the import assistant can add up into periods."""

from itertools import islice

from solver_core.domain.problems import Problem
from solver_core.files.formats.grid import shown, values_of
from solver_core.files.layout.columns import Layout
from solver_core.files.layout.period_columns import sort_headings
from solver_core.tables.calendar.reading import interpretations
from solver_core.tables.calendar.shapes import readings

ORDER_LINES = (
    "These are order lines with due dates, not a table of periods. Add them up into days, weeks "
    "or months with the import assistant: in the window, File > Import from another layout."
)
_SAMPLE = 50


def order_lines(layout: Layout) -> Problem | None:
    """For what was taken for a grid: dates run down a column, where periods should run across."""
    headings = {at: shown(raw) for at, raw in layout.headings.items() if at not in layout.used}
    rows = list(islice(layout.grid.below(layout.heading_row).values(), _SAMPLE))
    if len(sort_headings(list(headings.values())).periods) > 1:
        return None
    for column, heading in headings.items():
        cells = [row[column] for row in rows if column in row]
        if readings(heading) or not cells:
            continue
        texts = [shown(raw).partition(".")[0] if values_of(raw) else shown(raw) for raw in cells]
        dates = sum(bool(one and one.is_dated) for one in interpretations(texts)[0])
        # A demand of 46,000 is a date too, unless the heading speaks for it.
        vouched = not all(map(values_of, cells)) or sort_headings([heading]).strangers
        if 2 * dates > len(cells) and vouched and len(headings) > 1:
            return Problem(ORDER_LINES, layout.place(column))
    return None
