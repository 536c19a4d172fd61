"""A mixed-integer linear program, scaled so that a solver sees the same numbers in any unit."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver_core.domain.arrays import Flags, Floats, Ints, total_by
from solver_core.models.solvers.linear import Linear

ROUNDING = 1e-9  # by which a row without variables may be off, relative to its terms
NEGLIGIBLE = 1e-11  # a coefficient this far below its row's scale is left-over rounding


class Rows(NamedTuple):
    """`lower ≤ Σ value × variable[column] ≤ upper`. Row i has the entries from `start[i]` on."""

    lower: Floats
    upper: Floats
    start: Ints  # with the number of entries at its end
    column: Ints
    value: Floats

    @property
    def size(self) -> int:
        return len(self.lower)

    def pick(self, rows: Flags) -> "Rows":
        lengths = np.diff(self.start)
        kept = np.repeat(rows, lengths)
        start = np.concatenate([[0], np.cumsum(lengths[rows])])
        return Rows(self.lower[rows], self.upper[rows], start, self.column[kept], self.value[kept])


def joined(blocks: list[Rows]) -> Rows:
    empty = np.zeros(0)
    none = Rows(empty, empty, np.zeros(1, dtype=int), np.zeros(0, dtype=int), empty)
    lower, upper, starts, column, value = zip(none, *blocks, strict=True)
    start = np.cumsum(np.concatenate([[0], *map(np.diff, starts)]))
    parts = map(np.concatenate, (lower, upper, column, value))
    return Rows(next(parts), next(parts), start, next(parts), next(parts))


def power_of_two(size: ArrayLike) -> Floats:
    """The nearest one, or 1 for 0. Scaling by it loses no digit."""
    size = np.asarray(size, dtype=float)
    return np.asarray(2.0 ** np.round(np.log2(np.where(size > 0, size, 1.0))))


class Program:
    """A column counts in the `unit` of its variable, and each row is scaled to coefficients near 1.

    Solvers take tolerances as absolute, so unscaled they give false bounds on large quantities.
    """

    def __init__(self) -> None:
        self.lower: Floats = np.zeros(0)
        self.upper: Floats = np.zeros(0)
        self.whole: Flags = np.zeros(0, dtype=bool)
        self.rows: list[Rows] = []
        # Per array of variables: its shape, their columns and their cells.
        self.blocks: list[tuple[tuple[int, ...], Ints, Ints]] = []
        self.contradicted = False  # by a row or a range that has no variable

    def variables(
        self,
        where: Flags,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        unit: ArrayLike = 1.0,
        whole: Flags | bool = False,
    ) -> Linear:
        """A variable in each cell of `where`, and 0 elsewhere. One with no range is a constant."""
        least, most, size, integer = np.broadcast_arrays(lower, upper, unit, whole, where)[:4]
        size = np.where(integer, 1.0, size)
        self.contradicted |= bool((where & (least > most + ROUNDING * size)).any())
        free = where & (least < most)
        columns = len(self.lower) + np.arange(np.count_nonzero(free))
        self.lower = np.concatenate([self.lower, least[free] / size[free]])
        self.upper = np.concatenate([self.upper, most[free] / size[free]])
        self.whole = np.concatenate([self.whole, integer[free].astype(bool)])
        self.blocks.append((free.shape, columns, cells := np.flatnonzero(free)))
        return Linear(np.where(where & ~free, least, 0.0), cells, columns, size[free])

    def at_most(self, left: Linear, right: Linear | ArrayLike, where: Flags | bool = True) -> None:
        rows = self.as_rows(left, right, where)
        # A row of one variable is only a bound on it, which costs a solver nothing.
        alone = np.diff(rows.start) == 1
        first = rows.start[:-1][alone]
        column, value = rows.column[first], rows.value[first]
        end = rows.upper[alone] / value
        np.minimum.at(self.upper, column[value > 0], end[value > 0])
        np.maximum.at(self.lower, column[value < 0], end[value < 0])
        self.rows.append(rows.pick(~alone))

    def at_least(self, left: Linear, right: Linear | ArrayLike, where: Flags | bool = True) -> None:
        self.at_most(-left, -right if isinstance(right, Linear) else -np.asarray(right), where)

    def equal(self, left: Linear, right: Linear | ArrayLike, where: Flags | bool = True) -> None:
        self.rows.append(self.as_rows(left, right, where, equal=True))

    def hold(self, aim: Linear, variables: Floats) -> None:
        """Keeps a sum of breaches from rising. Those that are 0 stay so, or a solver's tolerance
        on a large sum would let in small new ones."""
        self.at_most(aim, aim.at(variables) * (1 + 1e-11))
        self.upper[aim.column[variables[aim.column] <= 1e-11]] = 0.0

    def running_sum(
        self, change: Linear, unit: ArrayLike, start: ArrayLike = 0.0, whole: Flags | bool = False
    ) -> Linear:
        """`total[t] = total[t − 1] + change[t]`, along the last axis, from `start`.

        It takes a variable only where the change has one.
        """
        moves = change.has_variables
        level = self.variables(moves, -math.inf, unit=unit, whole=whole)
        latest = np.maximum.accumulate(moves * np.arange(change.shape[-1]), axis=-1)
        index = (*np.indices(change.shape)[:-1], latest)
        fixed = np.cumsum(change.constant, axis=-1) + np.asarray(start)[..., None]
        total: Linear = level[index] + (fixed - (fixed * moves)[index])
        self.equal(total, total.previous(start) + change, moves)
        return total

    def bounds(self) -> tuple[Floats, Floats] | None:
        """Each column's lower and upper bound; None if the program plainly has no solution."""
        lower = np.where(self.whole, np.ceil(self.lower - 1e-7), self.lower)
        upper = np.where(self.whole, np.floor(self.upper + 1e-7), self.upper)
        if self.contradicted or (lower - upper > 1e-8).any():
            return None
        return lower, np.maximum(lower, upper)

    def largest_of(self, terms: list[Linear], where: Flags | bool = True) -> Linear:
        """At least each of the terms, and 0 outside `where`. It must be minimised to be exact."""
        shape, size = terms[0].shape, np.zeros(terms[0].constant.size)
        for term in terms:
            size = np.maximum(size, self._scale(term.cell, term.column, term.value, len(size)))
        where = np.broadcast_to(where, shape)
        largest = self.variables(where, -math.inf, unit=power_of_two(size).reshape(shape))
        for term in terms:
            self.at_least(largest, term, where)
        return largest

    def positive_part(self, term: Linear, unit: ArrayLike, where: Flags | bool = True) -> Linear:
        """At least `max(term, 0)`, and 0 outside `where`. It must be minimised to be exact."""
        part = self.variables(np.broadcast_to(where, term.shape), unit=unit)
        self.at_least(part, term, where)
        return part

    def as_rows(
        self,
        left: Linear,
        right: Linear | ArrayLike,
        where: Flags | bool = True,
        equal: bool = False,
    ) -> Rows:
        """`left ≤ right`, or `=`, for each cell of `where` that has a variable and a limit."""
        difference = left - right
        limit = -difference.constant.ravel()
        wanted = np.broadcast_to(where, difference.shape).ravel() & (limit < math.inf)
        kept, width = wanted[difference.cell], len(self.lower)
        keys, entry = np.unique(
            difference.cell[kept] * width + difference.column[kept], return_inverse=True
        )
        value = total_by(entry, difference.value[kept], keys.shape)
        cell, column = np.divmod(keys, max(width, 1))
        scale = power_of_two(self._scale(cell, column, value, len(limit)))
        kept = np.abs(value) > NEGLIGIBLE * scale[cell]
        cell, column, value = cell[kept], column[kept], value[kept]
        lengths = np.bincount(cell, minlength=len(limit))
        off = np.abs(limit) if equal else -limit
        broken = off > ROUNDING * (1 + np.abs(left.constant).ravel())
        self.contradicted |= bool((wanted & (lengths == 0) & broken).any())
        upper = (limit / scale)[lengths > 0]
        lower = upper if equal else np.full(len(upper), -math.inf)
        start = np.concatenate([[0], np.cumsum(lengths[lengths > 0])])
        return Rows(lower, upper, start, column, value / scale[cell])

    def _scale(self, cell: Ints, column: Ints, value: Floats, count: int) -> Floats:
        """Per cell, its largest coefficient on a continuous variable, or else on any."""
        sizes = np.zeros((2, count))
        np.maximum.at(sizes, (self.whole[column].astype(int), cell), np.abs(value))
        return np.asarray(np.where(sizes[0] > 0, sizes[0], sizes[1] / 64))

    def costs(self, objective: Linear) -> tuple[Floats, float, float]:
        """A single expression as `unit × (costs @ variables) + offset`: those three."""
        costs = np.bincount(objective.column, objective.value, len(self.lower)).astype(float)
        sizes = np.abs(costs[costs != 0])
        unit = float(power_of_two(np.median(sizes) if sizes.size else 0.0))
        return costs / unit, unit, float(objective.constant.sum())
