"""Rounds an LP's solution by diving: fixes one variable the cheaper way, and solves again."""

import math

import numpy as np

from solver_core.domain.arrays import Floats, Ints
from solver_core.models.solvers.highs import Lp
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program, joined
from solver_core.models.solvers.timer import Timer

MOST_STEPS = 150  # with more fractional variables than this, a step rounds several up at once
WHOLE = 1e-6


def dive(program: Program, objective: Linear, timer: Timer, cutoff: float) -> Floats | None:
    """A solution below the cutoff, or None. It suits counts of batches, where search is slow."""
    if (bounds := program.bounds()) is None:
        return None
    costs, unit, offset = program.costs(objective)
    lp, whole = Lp(*bounds, costs, joined(program.rows)), np.flatnonzero(program.whole)
    value = lp.solve(timer)

    def fixing(columns: Ints, values: Floats) -> float:
        lp.set_bounds(columns, values, values)
        found = lp.solve(timer)
        return found if math.isfinite(found) else math.inf

    while math.isfinite(value) and value * unit + offset <= cutoff:
        now = lp.variables
        distance = np.abs(now[whole] - now[whole].round())
        if not (count := int(np.count_nonzero(distance > WHOLE))):
            return now
        # A mark that is above 0 at all lets something happen, so it goes first, and up.
        marks = (bounds[1][whole] == 1) & (distance > WHOLE)
        fractional = whole[marks] if marks.any() else whole[distance > WHOLE]
        columns = fractional if marks.any() else fractional[:: count // max(count // MOST_STEPS, 1)]
        if len(columns) > 1 and (value := fixing(columns, np.ceil(now[columns]))) < math.inf:
            continue
        lp.set_bounds(columns, bounds[0][columns], bounds[1][columns])
        one, ends = columns[:1], (np.floor(now[columns[:1]]), np.ceil(now[columns[:1]]))
        down, value = (fixing(one, end) for end in ends)
        if down < value:
            value = fixing(one, ends[0])
    return None
