"""Tells the band in units from a workbook's own `Forecast error`, such as a percentage."""

from dataclasses import replace

from solver_core.domain.problems import Problem
from solver_core.files.formats.grid import Percent, Raw, is_words, shown, values_of
from solver_core.files.layout.columns import Layout
from solver_core.files.parsing.headings import unit_of
from solver_core.files.parsing.periods import STAMP
from solver_core.files.parsing.units import is_amount
from solver_core.tables import fields

_LABEL = fields.FORECAST_ERROR.label


def screened(layout: Layout) -> Layout:
    """The layout of Products, without that column if it is no band in units, and with a warning."""
    if _LABEL not in layout.columns:
        return layout
    (column,) = layout.columns[_LABEL]
    unit = unit_of(shown(layout.headings[column]))
    below = layout.grid.below(layout.heading_row).values()
    cells = [row[column] for row in below if column in row]
    numbers = [min(values.values()) for values in map(values_of, cells) if values]
    vouched = layout.grid.stamp.startswith(STAMP) or is_amount(unit)
    if reason := _other_meaning(cells, numbers, unit, vouched):
        message = (
            f"The column is ignored, since {reason}. To set the band with it, give ± units under "
            f"the heading '{_LABEL} (units)'. A share belongs under Uncertainty."
        )
        columns = {label: own for label, own in layout.columns.items() if label != _LABEL}
        layout = replace(layout, columns=columns, skipped=layout.skipped | {column})
    elif numbers and not vouched and max(numbers) <= 100:
        message = (
            f"{_LABEL} is read as the band in ± units, not in percent, and overrules Uncertainty. "
            "To confirm that, add '(units)' to the heading. Otherwise rename the column."
        )
    else:
        return layout
    warning = Problem(message, layout.place(column), warning=True)
    return replace(layout, problems=[*layout.problems, warning])


def _other_meaning(cells: list[Raw], numbers: list[float], unit: str, vouched: bool) -> str:
    """One wrong cell among sound ones is a slip, which the usual checks report."""
    if "%" in unit or any(isinstance(raw, Percent) or "%" in shown(raw) for raw in cells):
        return "it is in percent"
    if vouched:
        return ""
    if unit:
        return f"its heading says {unit}"
    if cells and all(map(is_words, cells)):
        return "it holds words"
    if len(cells) - sum(number >= 0 for number in numbers) > 1:
        return "several of its cells are negative or no numbers"
    if any(numbers) and max(map(abs, numbers)) < 1:
        return "its numbers are all below 1, like shares"
    return ""
