"""Sets up the past to be played again: today's machines and costs, with the forecasts of then."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from solver_core.domain.arrays import Floats
from solver_core.domain.factory.cover import covering
from solver_core.domain.factory.netting import net_requirements
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plant import Plant
from solver_core.domain.problems import InputError
from solver_core.horizon.history.past import Past, past_of
from solver_core.tables import fields
from solver_core.tables.build import build_plant
from solver_core.tables.editable import Cell, Row, Tables
from solver_core.tables.holding import with_year_of
from solver_core.tables.values import Values

FEWEST_PERIODS = 2
NO_HISTORY = (
    "There is no history to replay. Fill in the History sheet with each product's past Forecast "
    "and Actual, or close some periods."
)


@dataclass(frozen=True)
class Setting:
    """What every policy is played on.

    Attributes:
        plant: The past periods, then enough more for the last replan's lookahead. It holds
            forecasts only, and no band.
        past: Its products' history.
        facts: What was left out, or assumed.
    """

    plant: Plant
    past: Past
    facts: tuple[Fact, ...]

    @property
    def demand(self) -> Floats:
        """What is booked: the actuals, and in a gap the forecast."""
        forecast = self.plant.forecast[:, : len(self.past.periods)]
        return np.where(self.past.known, self.past.actual, forecast)


def set_up(tables: Tables) -> Setting:
    today, everything = build_plant(tables), past_of(tables)
    sold = everything.known.sum(axis=1, keepdims=True, dtype=float)
    products = np.flatnonzero(today.bill.exploded(sold))  # with their components
    past = _usable(everything, products.tolist())
    slowest = int(today.bill.longest(today.lead_time)[products].max())
    lookahead = today.lookahead or max(
        min(len(today.periods), len(past.periods)), today.frozen_periods + slowest + 1
    )
    periods = (*past.periods, *_later_labels(past, lookahead - 1))
    plant = build_plant(_moved_to(tables, periods)).select(products)

    # A plan that saw the end coming would run its stock down, so the forecast goes on level.
    forecast = np.nan_to_num(past.forecast)
    level = forecast[:, -lookahead:].mean(axis=1, keepdims=True)
    forecast = np.hstack([forecast, level.repeat(lookahead - 1, axis=1)])
    min_cover = Values(tables).column(fields.PRODUCTS, fields.MIN_COVER)[products]
    plant = _with_forecast(plant, forecast, min_cover)
    opening = past.opening_stock[:, 0]
    stock = np.where(np.isnan(opening), plant.initial_stock, opening)
    plant = replace(plant, initial_stock=stock, lookahead=lookahead)

    facts = [*everything.facts, *_assumptions(tables, everything, past)]
    if count := int(plant.bill.is_component.sum()):
        facts.append(Fact(Kind.REPLAY_COMPONENTS, numbers={"count": count}))
    under_way = _under_way(plant)
    if count := int((under_way.receipts > plant.receipts).any(axis=1).sum()):
        facts.append(Fact(Kind.REPLAY_PIPELINE, period=past.periods[0], numbers={"count": count}))
    if today.lookahead is None:
        facts.append(Fact(Kind.REPLAY_LOOKAHEAD, numbers={"count": lookahead}))
    return Setting(under_way, past, tuple(facts))


def _with_forecast(plant: Plant, forecast: Floats, min_cover: Floats) -> Plant:
    """Gives a plant without demand this one, and the stock limits that are stated in cover."""
    free = replace(plant, max_cover=np.full(len(forecast), np.inf)).with_known_demand(forecast)
    covered = covering(plant.bill.exploded(forecast, plant.lead_time), min_cover)
    least = np.maximum(plant.min_stock, np.minimum(covered, free.max_stock))
    least = np.where(np.isfinite(plant.min_stock), least, plant.min_stock)
    return replace(free, min_stock=least, max_cover=plant.max_cover)


def _under_way(plant: Plant) -> Plant:
    """A running plant had lots in transit. Without them, every policy would start out short."""
    early = np.arange(len(plant.periods)) < plant.lead_time[:, None]
    for level in np.unique(plant.bill.level[plant.lead_time > 0]):
        need = net_requirements(plant, plant.forecast, np.maximum(plant.min_stock, 0.0), True, True)
        coming = np.where(early & (plant.bill.level == level)[:, None], need, 0.0)
        plant = replace(plant, receipts=plant.receipts + coming)
    return plant


def _usable(past: Past, products: list[int]) -> Past:
    """These products, from the first period with a forecast and an actual to the last."""
    filled = np.flatnonzero(past.known.any(axis=0))
    reason = "".join(f" {fact}" for fact in past.facts)
    if not len(filled):
        raise InputError(NO_HISTORY + reason)
    if len(filled) < FEWEST_PERIODS:
        raise InputError(
            f"History has a forecast and an actual for one period only, {past.periods[filled[0]]}. "
            f"A replay needs at least {FEWEST_PERIODS}, and a dozen to tell much.{reason}"
        )
    if not past.actual[past.known].any():
        raise InputError("Every Actual in History is 0, so there is no demand to replay.")
    span = slice(filled[0], filled[-1] + 1)
    return replace(
        past,
        products=tuple(past.products[product] for product in products),
        periods=past.periods[span],
        forecast=past.forecast[products, span],
        actual=past.actual[products, span],
        opening_stock=past.opening_stock[products, span],
        never_sold=past.never_sold[products],
    )


def _later_labels(past: Past, count: int) -> list[str]:
    mark = "+" * max(map(len, past.periods))  # longer than any label, so none is repeated
    return [f"{mark}{step + 1}" for step in range(count)]


def _moved_to(tables: Tables, periods: tuple[str, ...]) -> Tables:
    """The tables over other periods, with no demand and no open orders.

    A value of By period stays only in its own period.
    """
    sheets = dict(tables.sheets)
    for sheet in (one for one in fields.SHEETS if one.period_field):
        sheets[sheet.name] = tuple(
            _by_period(row, tables.periods, periods)
            if sheet is fields.BY_PERIOD
            else (*row[: len(sheet.fields)], *[None] * len(periods))
            for row in tables.rows(sheet)
        )
    return with_year_of(Tables(periods, sheets), tables)


def _by_period(row: Row, before: tuple[str, ...], periods: tuple[str, ...]) -> Row:
    """A row that is filled throughout has replaced the base value, so its median stands in."""
    names = len(fields.BY_PERIOD.fields)
    own: dict[str, Cell] = dict(zip(before, row[names:], strict=True))
    values = [cell for cell in own.values() if isinstance(cell, int | float)]
    usual = float(median(values)) if len(values) == len(before) > 1 else None
    return (*row[:names], *(own.get(period, usual) for period in periods))


def _assumptions(tables: Tables, everything: Past, past: Past) -> Iterator[Fact]:
    if (~past.never_sold).sum() < (~everything.never_sold).sum():
        yield Fact(Kind.REPLAY_PRODUCTS_LEFT_OUT)
    if not past.known[~past.never_sold].all():
        yield Fact(Kind.REPLAY_GAPS)
    if missing := int(np.isnan(past.opening_stock[:, 0]).sum()):
        yield Fact(Kind.REPLAY_INITIAL_STOCK, period=past.periods[0], numbers={"count": missing})
    names = len(fields.BY_PERIOD.fields)
    filled = any(cell is not None for row in tables.rows(fields.BY_PERIOD) for cell in row[names:])
    if filled and not set(past.periods) <= set(tables.periods):
        yield Fact(Kind.REPLAY_BY_PERIOD)
