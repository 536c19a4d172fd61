"""The array types, and the sums that every layer needs."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def total_by(index: Ints | tuple[Ints, ...], values: Floats, shape: tuple[int, ...]) -> Floats:
    """Sums `values` into an array of `shape`, at `index`."""
    index = index if isinstance(index, tuple) else (index,)
    if len(index) == len(shape) and values.ndim == 1 and values.size:
        flat = np.ravel_multi_index(index, shape)
        return np.asarray(np.bincount(flat, values, math.prod(shape)), float).reshape(shape)
    totals = np.zeros(shape)
    np.add.at(totals, index, values)
    return totals


def tail_sums(values: Floats) -> Floats:
    """Along the last axis, the sum from each position to the end."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Many ranges laid end to end: for each of their values, its range's number and the value."""
    lengths = np.maximum(stops - starts, 0)
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) + (starts + lengths - np.cumsum(lengths))[owner]


def running_totals(values: Floats) -> Floats:
    """Along the last axis, the sum of what stands before each position, and then the total."""
    totals = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.cumsum(values, axis=-1, out=totals[..., 1:])
    return totals


def delayed(values: Floats, delay: Ints) -> Floats:
    """Moves each product's values `delay` periods later. They end in products × periods.

    What passes the end is lost.
    """
    if not delay.any():
        return values
    source = np.arange(values.shape[-1]) - delay[:, None]
    return np.asarray(values[..., np.arange(len(delay))[:, None], source.clip(0)] * (source >= 0))


def ahead(values: Floats, lead: Ints, beyond: float | None = None) -> Floats:
    """Rows × periods: each row's value `lead` periods on. Past the end, `beyond` or the last."""
    if not lead.any():
        return values
    source, last = np.arange(values.shape[1]) + lead[:, None], values.shape[1] - 1
    found = np.take_along_axis(values, source.clip(max=last), axis=1)
    return found if beyond is None else np.where(source > last, beyond, found)


def round_up(values: Floats) -> Floats:
    """To whole numbers, ignoring noise: 200 × 1.1 is 220.00000000000003, and gives 220."""
    return np.ceil(values.round(9))


def in_steps(values: Floats, step: Floats | float, rounding: Callable[[Floats], Floats]) -> Floats:
    """Rounded to whole steps, where a step is above 0."""
    if not np.any(step):
        return values
    size = np.where(np.asarray(step) > 0, step, 1.0)
    return np.where(np.asarray(step) > 0, rounding(values / size) * size, values)


def round_down(values: Floats) -> Floats:
    """To whole numbers, ignoring noise as `round_up` does."""
    return np.floor(values.round(9))
