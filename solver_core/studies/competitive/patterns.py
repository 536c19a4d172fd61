"""Demand patterns that are bad for a rolling horizon: Theorem 6.1's, and worse ones."""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from solver_core.domain.arrays import Floats
from solver_core.studies.competitive.rolling import Line
from solver_core.studies.runner import Watch

MOST_ENUMERATED_PERIODS = 9
MOST_STARTS = 1500
MOVES_PER_ROUND = 300
MOST_ROUNDS = 40
ROUNDS_WITHOUT_GAIN = 4


def theorem_pattern(levels: Floats, lookahead: int) -> Floats:
    """Low, then middle, then high demand. `levels` is those three × periods.

    The outer blocks have (N − n) / 2 periods each, rounded up if N − n is odd.
    """
    periods = levels.shape[1]
    outer = (periods - min(lookahead, periods) + 1) // 2
    level = np.repeat([0, 1, 2], [outer, periods - 2 * outer, outer])
    return _at_levels(levels, level)


def worst_pattern(
    line: Line, levels: Floats, lookahead: int, known: Floats, any_total: bool, watch: Watch
) -> Floats:
    """The highest ratio found inside the band, never below that of the `known` patterns.

    Unless `any_total`, the patterns that it tries keep the total of the theorem's.
    """
    rng = np.random.default_rng(0)
    starts = _starts(levels, rng)
    if not any_total:
        starts = _with_total(starts, levels, theorem_pattern(levels, lookahead).sum())
    candidates = np.vstack([known, starts])
    best, highest, idle = known[0], -np.inf, 0
    for _ in range(MOST_ROUNDS):
        ratios = np.nan_to_num(line.ratio(candidates, lookahead), nan=-np.inf, posinf=np.inf)
        idle += 1
        if ratios.max() > highest + 1e-12:
            best, highest, idle = candidates[ratios.argmax()], ratios.max(), 0
        if idle == ROUNDS_WITHOUT_GAIN or watch.stop.is_set():
            break
        candidates = _neighbours(best, levels, any_total, rng)
    return np.array(best)


def _at_levels(levels: Floats, chosen: ArrayLike) -> Floats:
    demand: Floats = levels[np.asarray(chosen), np.arange(levels.shape[1])]
    return demand


def _starts(levels: Floats, rng: np.random.Generator) -> Floats:
    """Every pattern of the three levels if they are few; else blocks: low, middle, high, middle."""
    periods = levels.shape[1]
    if periods <= MOST_ENUMERATED_PERIODS:
        return _at_levels(levels, list(product(range(3), repeat=periods)))
    halves = range(1, periods // 2 + 1)
    blocks = [
        (low, periods - low - high - tail, high, tail)
        for low in range(1, periods)
        for high in sorted({low, *halves[:: max(1, periods // 8)]})
        for tail in range(min(periods - low - high + 1, 4))
    ]
    chosen = rng.permutation(blocks)[:MOST_STARTS]
    return _at_levels(levels, [np.repeat([0, 1, 2, 1], sizes) for sizes in chosen])


def _with_total(patterns: Floats, levels: Floats, total: float) -> Floats:
    """Moves each pattern towards one end of the band until it has the total."""
    missing = total - patterns.sum(axis=1, keepdims=True)
    room = np.where(missing > 0, levels[2], levels[0]) - patterns
    whole = room.sum(axis=1, keepdims=True)
    moved: Floats = patterns + room * missing / np.where(whole == 0, 1.0, whole)
    return moved


def _neighbours(
    pattern: Floats, levels: Floats, any_total: bool, rng: np.random.Generator
) -> Floats:
    """Sets one period to a level, and takes the difference from another if the total is fixed."""
    moves = np.arange(MOVES_PER_ROUND)
    first, second = rng.integers(len(pattern), size=(2, MOVES_PER_ROUND))
    change = levels[rng.integers(3, size=MOVES_PER_ROUND), first] - pattern[first]
    taken = np.clip(change, (pattern - levels[2])[second], (pattern - levels[0])[second])
    alone = any_total & (rng.random(MOVES_PER_ROUND) < 0.5)
    patterns = np.tile(pattern, (MOVES_PER_ROUND, 1))
    patterns[moves, first] += np.where(alone, change, taken)
    patterns[moves, second] -= np.where(alone, 0.0, taken)
    return patterns
