"""The small program that is left of a large one when most of its variables are held fixed."""

from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, ranges
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program, Rows, joined

ROUNDS = 6  # of propagation
SLACK = 1e-9
FEASIBLE = 1e-8


class Restricted(NamedTuple):
    program: Program
    columns: Ints  # of the whole program, for each of its own
    held: Floats  # the whole program's variables, with 0 in those columns

    def objective(self, costs: Floats) -> Linear:
        """Without the part that the held variables cost."""
        own = np.flatnonzero(costs[self.columns])
        return Linear(np.array(0.0), 0 * own, own, costs[self.columns[own]])

    def whole(self, variables: Floats) -> Floats:
        values = self.held.copy()
        values[self.columns] = variables
        return values


class Matrix:
    """A finished program's rows, found by column too."""

    def __init__(self, program: Program) -> None:
        self.program, self.rows = program, joined(program.rows)
        self.bounds = program.bounds()
        order = np.argsort(self.rows.column, kind="stable")
        self._rows_by_column = np.repeat(np.arange(self.rows.size), np.diff(self.rows.start))[order]
        counts = np.bincount(self.rows.column, minlength=len(program.lower))
        self._starts = np.concatenate([[0], np.cumsum(counts)])

    def rows_of(self, columns: Ints) -> tuple[Ints, Ints, Ints]:
        """The rows that have one of these columns; and each of their entries' row and position."""
        touched = np.zeros(self.rows.size, dtype=bool)
        touched[
            self._rows_by_column[ranges(self._starts[columns], self._starts[columns + 1])[1]]
        ] = True
        rows = np.flatnonzero(touched)
        return rows, *ranges(self.rows.start[rows], self.rows.start[rows + 1])

    def holds(self, values: Floats, columns: Ints) -> bool:
        """Whether the values keep the rows of these columns."""
        return self._holds(values, self.rows_of(columns)[0])

    def holds_where_fixed(self, values: Floats, free: Flags) -> bool:
        """Whether the values keep the bounds and the rows in which nothing is `free`."""
        if self.bounds is None:
            return False
        outside = np.maximum(self.bounds[0] - values, values - self.bounds[1]) > FEASIBLE
        rows = np.setdiff1d(np.arange(self.rows.size), self.rows_of(np.flatnonzero(free))[0], True)
        return not (outside & ~free).any() and self._holds(values, rows)

    def _holds(self, values: Floats, rows: Ints) -> bool:
        row, entry = ranges(self.rows.start[rows], self.rows.start[rows + 1])
        terms = self.rows.value[entry] * values[self.rows.column[entry]]
        total = np.bincount(row, terms, len(rows))
        excess = np.maximum(self.rows.lower[rows] - total, total - self.rows.upper[rows])
        return bool((excess <= FEASIBLE).all())

    def restricted(self, values: Floats, free: Flags) -> Restricted:
        """Only the `free` variables remain, less those that the others force."""
        part, columns = Program(), np.flatnonzero(free)
        held = np.where(free, 0.0, values)
        if self.bounds is None:
            part.contradicted = True
            return Restricted(part, columns[:0], held)
        rows, row, entry = self.rows_of(columns)
        column, value = self.rows.column[entry], self.rows.value[entry]
        fixed = np.bincount(row, value * held[column], len(rows))
        own, place = free[column], np.cumsum(free) - 1
        small = _Propagation(
            (self.rows.lower[rows] - fixed, self.rows.upper[rows] - fixed),
            (row[own], place[column[own]], value[own]),
            (self.bounds[0][columns], self.bounds[1][columns]),
            self.program.whole[columns],
        )
        for _ in range(ROUNDS):
            if not small.tighten():
                break
        kept = small.lower < small.upper
        held[columns[~kept]] = small.lower[~kept]
        part.lower, part.upper, part.whole = small.lower[kept], small.upper[kept], small.whole[kept]
        part.rows, part.contradicted = [small.rows(kept)], small.contradicted
        return Restricted(part, columns[kept], held)


class _Propagation:
    """Fixes the variables that rows force, and drops the rows that can no longer bind."""

    def __init__(
        self,
        sides: tuple[Floats, Floats],
        entries: tuple[Ints, Ints, Floats],
        bounds: tuple[Floats, Floats],
        whole: Flags,
    ) -> None:
        (self.least, self.most), (self.lower, self.upper) = sides, bounds
        (self.row, self.column, self.value), self.whole = entries, whole
        self.contradicted = False

    def _total(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.row, values, len(self.least)), dtype=float)

    def _keep(self, entries: Flags) -> None:
        self.row, self.column = self.row[entries], self.column[entries]
        self.value = self.value[entries]

    def tighten(self) -> bool:
        """One round. Whether a variable was fixed."""
        before = np.count_nonzero(self.lower < self.upper)
        alone = (np.bincount(self.row, minlength=len(self.least)) == 1)[self.row]
        binds = np.zeros(len(self.least), dtype=bool)
        lower, upper = self.lower.copy(), self.upper.copy()
        for value, side in ((self.value, self.most), (-self.value, -self.least)):
            rising, ends = value > 0, (self.lower[self.column], self.upper[self.column])
            smallest = value * np.where(rising, *ends)
            room = side - self._total(smallest)
            binds |= self._total(value * np.where(rising, *ends[::-1])) > side + SLACK
            self.contradicted |= bool((room < -1e-6).any())
            # Bounds on continuous variables would only slow the solver down, unless they fix one.
            room = np.maximum(room, 0.0)[self.row]
            at = np.flatnonzero((room < np.inf) & ((room <= SLACK) | self.whole[self.column]))
            reach = np.where(room[at] <= SLACK, 0.0, room[at] / np.abs(value[at]))
            end = smallest[at] / value[at] + np.sign(value[at]) * reach
            at, end = (
                np.append(at, np.flatnonzero(alone)),
                np.append(end, (side[self.row] / value)[alone]),
            )
            np.minimum.at(upper, self.column[at[rising[at]]], end[rising[at]])
            np.maximum.at(lower, self.column[at[~rising[at]]], end[~rising[at]])
        lower = np.where(self.whole, np.ceil(lower - 1e-6), lower)
        upper = np.where(self.whole, np.floor(upper + 1e-6), upper)
        self.contradicted |= bool((lower > upper + 1e-6).any())
        self.lower = np.minimum(lower, self.upper)
        self.upper = np.where(upper <= self.lower + SLACK, self.lower, upper)
        self._keep(binds[self.row] & ~alone)
        forced = (self.lower == self.upper)[self.column]
        moved = self._total(self.value * np.where(forced, self.lower[self.column], 0.0))
        live = np.bincount(self.row, minlength=len(self.least)) > 0
        self.least = np.where(live, self.least - moved, -np.inf)
        self.most = np.where(live, self.most - moved, np.inf)
        self._keep(~forced)
        return bool(np.count_nonzero(self.lower < self.upper) < before)

    def rows(self, columns: Flags) -> Rows:
        lengths = np.bincount(self.row, minlength=len(self.least))
        live = lengths > 0
        self.contradicted |= bool((~live & ((self.least > 1e-6) | (self.most < -1e-6))).any())
        start, place = np.concatenate([[0], np.cumsum(lengths[live])]), np.cumsum(columns) - 1
        return Rows(self.least[live], self.most[live], start, place[self.column], self.value)
