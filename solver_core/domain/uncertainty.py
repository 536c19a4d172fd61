"""The uncertainty set: what demand can occur, what a rule reads of it, and how bad it can get."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, round_down, round_up, total_by


def band(
    forecast: Floats, stated_low: Floats, stated_high: Floats, uncertainty: float, whole: bool
) -> tuple[Floats, Floats]:
    """The ends of the band: the stated ones, else `forecast × (1 ± uncertainty)`."""
    low = np.where(np.isnan(stated_low), forecast * (1 - uncertainty), stated_low)
    high = np.where(np.isnan(stated_high), forecast * (1 + uncertainty), stated_high)
    if whole:
        low, high = round_down(low), round_up(high)
    return np.minimum(low, forecast), np.maximum(high, forecast)


def band_in_units(forecast: Floats, error: Floats) -> tuple[Floats, Floats]:
    """The ends that a Forecast error states."""
    return np.maximum(forecast - error, 0.0), forecast + error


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


def spent_formula(read: str, low: float, forecast: float, high: float) -> str:
    """For a spreadsheet, the share of a full miss that the cell with a rule's input comes to."""
    sides = (
        f"({read}-{forecast:.15G})/({end - forecast:.15G})"
        for end in (low, high)
        if end != forecast
    )
    return f"MAX({','.join(['0', *sides])})"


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
    """Any demand from `low` to `high`, in each product and period, within the budget.

    A miss spends its share of the half-width on its side, so a full miss spends 1. Each product
    may spend `budget` over all periods (Bertsimas and Sim). None allows any combination.
    """

    low: Floats  # products × periods, as are the next two
    forecast: Floats
    high: Floats
    lag: int  # periods between a demand and the first lot that may read it
    whole_units: bool
    budget: float | None = None

    def __post_init__(self) -> None:
        # A budget that covers every uncertain period rules nothing out.
        if self.budget is not None and self.budget >= self._uncertain_periods.max(initial=0):
            object.__setattr__(self, "budget", None)

    @cached_property
    def width(self) -> Floats:
        return self.high - self.low

    @cached_property
    def _uncertain_periods(self) -> Ints:
        return np.asarray((self.width > 0).sum(axis=1))

    @property
    def scenarios(self) -> Floats:
        """Low, forecast and high demand, stacked. A budget is spent evenly over the periods."""
        return np.stack([self.pulled_in(self.low), self.forecast, self.pulled_in(self.high)])

    def spent(self, demand: Floats) -> Floats:
        """The share of a full miss that each demand comes to, once clipped to the band."""
        miss = np.clip(demand, self.low, self.high) - self.forecast
        full = np.where(miss > 0, self.high, self.low) - self.forecast
        return np.asarray(np.divide(miss, full, out=np.zeros_like(miss), where=full != 0))

    def overspent(self, demand: Floats) -> Flags:
        """Per product, whether `demand` takes more than the budget."""
        budget = math.inf if self.budget is None else self.budget
        return np.asarray(self.spent(demand).sum(axis=-1) > budget + 1e-9)

    def pulled_in(self, demand: Floats) -> Floats:
        """Demand in the band, with each product's misses scaled down until they fit the budget."""
        if self.budget is None:
            return demand
        spent = self.spent(demand).sum(axis=-1, keepdims=True)
        over = spent > self.budget
        share = np.divide(self.budget, spent, out=np.ones_like(spent), where=over)
        return np.where(over, self.forecast + share * (demand - self.forecast), demand)

    def cut_to_budget(self, demand: Floats, order: Ints) -> Floats:
        """Keeps each product's misses, period by period in `order`, until its budget is spent.

        With whole units, a period without a miss has the rounded forecast, which spends a little.
        """
        if self.budget is None:
            return demand
        calm = self.forecast.round() if self.whole_units else self.forecast
        left = self.budget - self.spent(calm).sum(axis=-1, keepdims=True)
        extra = np.take_along_axis((self.spent(demand) - self.spent(calm)).clip(0), order, -1)
        room = (left - np.cumsum(extra, axis=-1) + extra).clip(0)
        kept = np.divide(room, extra, out=np.ones_like(extra), where=extra > room)
        miss = np.take_along_axis(kept, np.argsort(order), -1) * (demand - calm)
        return np.asarray(calm + (np.trunc(miss.round(9)) if self.whole_units else miss))

    def equivalent_band(self) -> tuple[Floats, Floats]:
        """The low and high demand whose running totals are the least and the most in the set.

        Fixed lots have the same stock range on the box between the two as on the set. Rules do
        not, and neither of the two need lie in the set.
        """
        if self.budget is None:
            return self.low, self.high
        nothing = np.zeros(0, dtype=np.int64)
        most, least = self.stock_swing(Slopes(nothing, nothing, nothing, np.zeros(0)))
        low = self.forecast - np.diff(least, prepend=0.0)
        high = self.forecast + np.diff(most, prepend=0.0)
        return np.clip(low, self.low, self.forecast), np.clip(high, self.forecast, self.high)

    def read(self, demand: Floats) -> Floats:
        return as_read(demand, self.low, self.high, self.whole_units)

    def rise(self, slopes: Slopes, count: int) -> Floats:
        """For `count` quantities, the most that each can lie above its value at the forecast.

        For the most that it can lie below, negate the slopes. A quantity has one slope per demand.
        """
        gain = self._gain(slopes, slopes.value)
        if self.budget is not None:
            group = slopes.owner * len(self.low) + slopes.product
            order = np.lexsort((-gain, group))
            rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
            gain[order] *= np.clip(self.budget - rank, 0.0, 1.0)
        return total_by(slopes.owner, gain, (count,))

    def rise_of(self, product: int, slopes: Floats) -> Floats:
        """`rise` for dense slopes on one product's demand, whose periods are the last axis."""
        up, down = (end[product] - self.forecast[product] for end in (self.high, self.low))
        gain = np.maximum(slopes * up, slopes * down)
        if self.budget is not None:
            gain = np.sort(gain) * np.clip(self.budget - np.arange(len(up)), 0.0, 1.0)[::-1]
        return np.asarray(gain.sum(axis=-1))

    def stock_swing(self, made: Slopes, stock: Ints | None = None) -> tuple[Floats, Floats]:
        """The most that each stock can lie below, and above, its value at the forecast.

        The owner of each slope is the period in which its output enters stock. A stock's slope
        on a demand starts at −1, and each lot that reads the demand adds its own. `stock`
        gives the product that each slope is added to, if not always that of its demand.
        """
        if stock is None or (stock == made.product).all():
            return self._swing(made, 1.0)
        swings, others = self._swing(made.pick(stock == made.product), 1.0), stock != made.product
        # Products miss independently, so each pair of a stock and a demand swings by itself.
        keys, pair = np.unique((stock * len(self.low) + made.product)[others], return_inverse=True)
        holder, read = np.divmod(keys, len(self.low))
        ends = self.low[read], self.forecast[read], self.high[read]
        pairs = replace(self, low=ends[0], forecast=ends[1], high=ends[2])
        below, above = pairs._swing(made.pick(others)._replace(product=pair), 0.0)
        shape = self.low.shape
        return swings[0] + total_by(holder, below, shape), swings[1] + total_by(
            holder, above, shape
        )

    def _swing(self, made: Slopes, drawn: float) -> tuple[Floats, Floats]:
        """Of stocks that each depend on one product's demand, which takes `drawn` a unit."""
        if self.budget is not None:
            return self._budgeted_swing(made, self.budget, drawn)
        order = np.lexsort((made.owner, made.period, made.product))
        made = made.pick(order)
        demand = made.product * self.low.shape[1] + made.period
        rank = np.arange(len(demand)) - np.searchsorted(demand, demand)
        after = made.value - drawn
        # One running sum over all terms would carry rounding error from product to product.
        for step in range(1, rank.max(initial=0) + 1):
            later = np.flatnonzero(rank == step)
            after[later] = after[later - 1] + made.value[later]

        def swing(sign: int, unanswered: Floats) -> Floats:
            change = self._gain(made, sign * after) - self._gain(made, sign * (after - made.value))
            steps = drawn * unanswered + total_by(
                (made.product, made.owner), change, self.low.shape
            )
            return np.maximum(np.cumsum(steps, axis=1), 0.0)

        return swing(-1, self.high - self.forecast), swing(1, self.forecast - self.low)

    def _budgeted_swing(self, made: Slopes, budget: float, drawn: float) -> tuple[Floats, Floats]:
        """The budget goes to the largest gains. One period at a time, to keep the arrays small.

        A demand that no later lot reads keeps its gain. Of those, only the largest are `settled`.
        """
        periods = self.low.shape[1]
        made = made.pick(np.argsort(made.owner))
        starts = np.searchsorted(made.owner, np.arange(periods + 1))
        up, down = self.high - self.forecast, self.forecast - self.low
        oldest = np.arange(periods + 1)  # per period, the first demand whose slope can still change
        np.minimum.at(oldest, made.owner, made.period)
        oldest = np.minimum.accumulate(oldest[::-1])[::-1]
        ahead = (made.period - made.owner).max(initial=0)  # above 0 only in a faulty plan
        count = max(math.ceil(budget), 1)
        share = np.clip(budget - np.arange(count), 0.0, 1.0)[::-1]  # by gain, smallest first
        slope, swing = np.zeros(self.low.shape), np.zeros((2, *self.low.shape))
        settled = np.zeros((2, len(self.low), count))

        def largest(gains: Floats) -> Floats:
            return np.sort(np.concatenate([settled, gains], axis=-1))[..., -count:]

        for period in range(periods):
            new = slice(starts[period], starts[period + 1])
            np.add.at(slope, (made.product[new], made.period[new]), made.value[new])
            slope[:, period] -= drawn
            live = np.s_[:, oldest[period] : period + ahead + 1]
            at_high, at_low = slope[live] * up[live], -slope[live] * down[live]
            gains = np.stack([-np.minimum(at_high, at_low), np.maximum(at_high, at_low)])
            swing[..., period] = (largest(gains) * share).sum(axis=-1)
            settled = largest(gains[..., : oldest[period + 1] - oldest[period]])
        return swing[0], swing[1]

    def _corner_shape(self, product: int) -> tuple[int, int, float]:
        """The uncertain periods, the full misses at a corner, and the part of one more."""
        uncertain = int(self._uncertain_periods[product])
        if self.budget is None or self.budget >= uncertain:
            return uncertain, uncertain, 0.0
        return uncertain, int(self.budget), self.budget % 1

    def corner_count(self) -> Floats:
        """Per product, how many rows `corners` has."""
        counts = (
            math.comb(uncertain, full) * 2**full * (2 * (uncertain - full) if part else 1)
            for uncertain, full, part in map(self._corner_shape, range(len(self.low)))
        )
        return np.array([min(count, 2**1000) for count in counts], dtype=float)

    def corners(self, product: int) -> Floats:
        """Corners × periods of one product's demand. A convex cost is highest at one of them."""
        _, full, part = self._corner_shape(product)
        uncertain = np.flatnonzero(self.width[product]).tolist()
        missed = list(itertools.combinations(uncertain, full))
        if part:
            missed = [(*some, one) for some in missed for one in uncertain if one not in some]
        at = np.array(missed, dtype=int)[:, None]  # choices × 1 × misses
        misses = at.shape[-1]
        at_high = np.arange(2**misses)[:, None] >> np.arange(misses) & 1
        forecast = self.forecast[product]
        ends = np.where(at_high, self.high[product][at], self.low[product][at])
        if part:
            ends[..., -1] = part * ends[..., -1] + (1 - part) * forecast[at[..., -1]]
        corners = np.tile(forecast, (*ends.shape[:2], 1))
        np.put_along_axis(corners, at, ends, axis=-1)
        return corners.reshape(-1, len(forecast))

    def _gain(self, at: Slopes, slope: Floats) -> Floats:
        """The most that each slope can add, with its demand at the better end of the band."""
        cell = at.product, at.period
        forecast = self.forecast[cell]
        end = np.where(slope > 0, self.high[cell], self.low[cell])
        return np.asarray(slope * (end - forecast))
