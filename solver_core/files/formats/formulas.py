"""Formulas whose stored result may be only a placeholder.

Programs that write workbooks without calculating them store 0 or an empty text for each formula.
"""

from collections.abc import Collection, Mapping

from solver_core.domain.listing import name_list
from solver_core.domain.problems import Problem, cell_name
from solver_core.files.formats.grid import Cells, uncalculated

Place = tuple[int, int]  # row, column


def mark_uncalculated(rows: dict[int, Cells], formulas: Mapping[Place, str]) -> dict[int, Cells]:
    """The rows, with an error in place of each of these formulas' results."""
    for (row, column), formula in formulas.items():
        rows.setdefault(row, {})[column] = uncalculated(formula)
    return {row: dict(sorted(cells.items())) for row, cells in sorted(rows.items())}


def doubt_results(sheet: str, places: Collection[Place]) -> tuple[Problem, ...]:
    """A warning that names these cells, if there are any."""
    if not places:
        return ()
    cells = name_list([cell_name(*place) for place in sorted(places)])
    message = (
        f"The formulas' results in {cells} may never have been calculated, or be out of date. "
        "Open the file in Excel, recalculate it and save it."
    )
    return (Problem(message, sheet, warning=True),)
