"""The uncertainty set: what demand can occur, what a rule reads of it, and how bad it can get."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, total_by


def band(
    forecast: Floats, stated_low: Floats, stated_high: Floats, uncertainty: float, whole: bool
) -> tuple[Floats, Floats]:
    """The ends of the band: the stated ones, else `forecast × (1 ± uncertainty)`."""
    low = np.where(np.isnan(stated_low), forecast * (1 - uncertainty), stated_low)
    high = np.where(np.isnan(stated_high), forecast * (1 + uncertainty), stated_high)
    if whole:
        # 200 × 1.1 is 220.00000000000003, which must not round up to 221.
        low, high = np.floor(low.round(9)), np.ceil(high.round(9))
    return np.minimum(low, forecast), np.maximum(high, forecast)


def as_read(demand: Floats, low: Floats, high: Floats, whole_units: bool) -> Floats:
    """What a rule reads of real demand: rounded half up for whole units, and clipped to the band.

    The difference lands in stock, for the next replan.
    """
    return np.clip(np.floor(demand + 0.5) if whole_units else demand, low, high)


def as_read_formula(cell: str, low: float, high: float, whole_units: bool) -> str:
    """`as_read` for a spreadsheet."""
    # The sum makes text an error, where MEDIAN alone would skip it.
    demand = f"ROUND({cell}+0,0)" if whole_units else f"{cell}+0"
    return f"MEDIAN({low:.15G},{demand},{high:.15G})"


class Slopes(NamedTuple):
    """Sparse slopes of affine quantities: `owner` gains `value` per unit of one demand."""

    owner: Ints
    product: Ints  # of the demand, as is `period`
    period: Ints
    value: Floats

    def pick(self, which: Ints | Flags) -> "Slopes":
        return Slopes._make(column[which] for column in self)


@dataclass(frozen=True)
class UncertaintySet:
    """Any demand from `low` to `high`, in each product and period, in any combination."""

    low: Floats  # products × periods, as are the next two
    forecast: Floats
    high: Floats
    lag: int  # periods between a demand and the first lot that may read it
    whole_units: bool

    @cached_property
    def width(self) -> Floats:
        return self.high - self.low

    @property
    def scenarios(self) -> Floats:
        """All-low, forecast and all-high demand, stacked."""
        return np.stack([self.low, self.forecast, self.high])

    def read(self, demand: Floats) -> Floats:
        return as_read(demand, self.low, self.high, self.whole_units)

    def rise(self, slopes: Slopes, count: int) -> Floats:
        """For `count` quantities, the most that each can lie above its value at the forecast.

        For the most that it can lie below, negate the slopes.
        """
        return total_by(slopes.owner, self._gain(slopes, slopes.value), (count,))

    def stock_swing(self, made: Slopes) -> tuple[Floats, Floats]:
        """The most that each stock can lie below, and above, its value at the forecast.

        The owner of each slope is the period in which its output enters stock. A stock's slope
        on a demand starts at −1, and each lot that reads the demand adds its own.
        """
        order = np.lexsort((made.owner, made.period, made.product))
        made = made.pick(order)
        demand = made.product * self.low.shape[1] + made.period
        rank = np.arange(len(demand)) - np.searchsorted(demand, demand)
        after = made.value - 1
        # One running sum over all terms would carry rounding error from product to product.
        for step in range(1, rank.max(initial=0) + 1):
            later = np.flatnonzero(rank == step)
            after[later] = after[later - 1] + made.value[later]

        def swing(sign: int, unanswered: Floats) -> Floats:
            change = self._gain(made, sign * after) - self._gain(made, sign * (after - made.value))
            steps = unanswered + total_by((made.product, made.owner), change, self.low.shape)
            return np.maximum(np.cumsum(steps, axis=1), 0.0)

        return swing(-1, self.high - self.forecast), swing(1, self.forecast - self.low)

    def corner_count(self) -> Floats:
        """Per product, how many corners its part of the set has."""
        return np.asarray(2.0 ** np.minimum((self.width > 0).sum(axis=1), 1000))

    def corners(self, product: int) -> Floats:
        """Corners × periods of one product's demand. A convex cost is highest at one of them."""
        uncertain = np.flatnonzero(self.width[product])
        at_high = np.zeros((2 ** len(uncertain), self.low.shape[1]), dtype=bool)
        at_high[:, uncertain] = np.arange(len(at_high))[:, None] >> np.arange(len(uncertain)) & 1
        return np.asarray(np.where(at_high, self.high[product], self.low[product]))

    def _gain(self, at: Slopes, slope: Floats) -> Floats:
        """The most that each slope can add, with its demand at the better end of the band."""
        cell = at.product, at.period
        forecast = self.forecast[cell]
        end = np.where(slope > 0, self.high[cell], self.low[cell])
        return np.asarray(slope * (end - forecast))
