"""Arrays of linear expressions, so that a model states each equation once for all its cells."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver_core.domain.arrays import Flags, Floats, Ints, ranges, total_by

_NONE: Ints = np.zeros(0, dtype=int)


@dataclass(frozen=True, eq=False)
class Linear:
    """An array shaped like `constant`. Each entry adds `value × variable[column]` to one `cell`.

    It adds, scales and indexes like a NumPy array. Two of them add only if their shapes are equal.
    """

    constant: Floats
    cell: Ints  # a position in the flattened array
    column: Ints
    value: Floats

    __array_ufunc__ = None  # so that `array * linear` comes to `__rmul__`

    @staticmethod
    def of(constant: ArrayLike) -> "Linear":
        return Linear(np.asarray(constant, dtype=float), _NONE, _NONE, np.zeros(0))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    @property
    def has_variables(self) -> Flags:
        return np.bincount(self.cell, minlength=self.constant.size).reshape(self.shape) > 0

    def at(self, variables: Floats) -> Floats:
        """Its values in a solution."""
        added = np.bincount(self.cell, self.value * variables[self.column], self.constant.size)
        return self.constant + added.reshape(self.shape)

    def __add__(self, other: "Linear | ArrayLike") -> "Linear":
        if not isinstance(other, Linear):
            constant = self.constant + np.asarray(other)
            assert constant.shape == self.shape
            return Linear(constant, self.cell, self.column, self.value)
        assert other.shape == self.shape
        return Linear(
            self.constant + other.constant,
            np.concatenate([self.cell, other.cell]),
            np.concatenate([self.column, other.column]),
            np.concatenate([self.value, other.value]),
        )

    def __mul__(self, factor: ArrayLike) -> "Linear":
        factors = np.asarray(factor, dtype=float)
        each = np.broadcast_to(factors, self.shape).ravel()[self.cell] if factors.ndim else factors
        value = self.value * each
        kept = np.flatnonzero(value)
        return Linear(self.constant * factors, self.cell[kept], self.column[kept], value[kept])

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Linear":
        return Linear(-self.constant, self.cell, self.column, -self.value)

    def __sub__(self, other: "Linear | ArrayLike") -> "Linear":
        return self + (-other if isinstance(other, Linear) else -np.asarray(other, dtype=float))

    def __rsub__(self, other: ArrayLike) -> "Linear":
        return -self + other

    def __getitem__(self, index: Any) -> "Linear":
        picked = np.asarray(np.arange(self.constant.size).reshape(self.shape)[index])
        order, starts = self._by_cell
        cell, entry = ranges(starts[picked.ravel()], starts[picked.ravel() + 1])
        constant = np.asarray(self.constant.ravel()[picked])
        return Linear(constant, cell, self.column[order[entry]], self.value[order[entry]])

    @cached_property
    def _by_cell(self) -> tuple[Ints, Ints]:
        """The entries in the order of their cells, and where each cell's begin."""
        counts = np.bincount(self.cell, minlength=self.constant.size)
        return np.argsort(self.cell, kind="stable"), np.concatenate([[0], np.cumsum(counts)])

    def total_by(self, index: Ints | tuple[Ints, ...], shape: tuple[int, ...]) -> "Linear":
        """Sums its cells, flattened, into an array of `shape`, at `index`."""
        target = np.ravel_multi_index(index, shape) if isinstance(index, tuple) else index
        constant = total_by(target, self.constant.ravel(), (math.prod(shape),))
        return Linear(constant.reshape(shape), target[self.cell], self.column, self.value)

    def sum(self) -> "Linear":
        """Over the last axis."""
        total = np.asarray(self.constant.sum(axis=-1))
        return Linear(total, self.cell // max(self.shape[-1], 1), self.column, self.value)

    def previous(self, first: ArrayLike = 0.0) -> "Linear":
        """Each cell's predecessor along the last axis; `first` stands before them all."""
        constant = np.roll(self.constant, 1, axis=-1)
        constant[..., 0] = first
        kept = (self.cell + 1) % self.shape[-1] > 0
        return Linear(constant, self.cell[kept] + 1, self.column[kept], self.value[kept])
