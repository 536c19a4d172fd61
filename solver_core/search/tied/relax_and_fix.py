"""Relax and fix: makes the LP's solution whole, a few periods at a time."""

import math

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.models.solvers.scip import MipSettings
from solver_core.models.solvers.timer import Timer
from solver_core.search.parts import polished, solve_program
from solver_core.search.tied.columns import Columns
from solver_core.search.tied.solution import Solution

WHOLE_AT_ONCE = 60  # setups
LOOKAHEAD = 7  # periods whose fractions may still change
NODES = 150


def relax_and_fix(solution: Solution, columns: Columns, values: Floats, timer: Timer) -> None:
    """From the LP's `values`. It gives up where the early periods leave the later ones no plan."""
    model, costs, period = solution.model, solution.aims[-1], columns.period
    periods, whole = len(model.plant.periods), model.program.whole
    step = max(round(WHOLE_AT_ONCE * periods / max(model.subproblem.size, 1)), 1)
    # What belongs to no period is settled with the last.
    when = np.where(period < 0, periods - 1, period)
    for first in range(0, periods, step):
        stop = first + step
        for reach in (LOOKAHEAD + int(model.plant.lead_time.max()), periods):
            free = ((when >= first - 2 * ~whole) & (when < stop + reach)) | (period < 0)
            part = solution.matrix.restricted(values, free, whole & (when < stop))
            size = float(np.abs(costs * values)[(when >= first) & (when < stop)].sum())
            how = MipSettings(
                style="thorough" if reach == periods else "diving", nodes=NODES, gap=1e-3 * size
            )
            short = timer.share(min(2 / math.ceil((periods - first) / step), 1.0))
            objective = part.objective(costs)
            found = solve_program(part.program, objective, short, how).variables
            if (
                found is not None
                and (found := polished(part.program, objective, found, timer)) is not None
            ):
                values = part.whole(found)
                break
        else:
            return
    solution.take(values)
