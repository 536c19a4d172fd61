"""The changes worth trying where a lead time, a batch, a cover or a changeover is in the way."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from solver_core.diagnosis.trials import Effort, Trial, blamed_products, causes_in, rounded
from solver_core.domain.factory.netting import net_requirements
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plant import Plant
from solver_core.domain.result import Result

LATE = Kind.ARRIVES_LATE, Kind.ARRIVES_AFTER_PLAN
BATCHES = (
    Kind.NO_ROOM_FOR_BATCH,
    Kind.BATCH_TOO_LONG,
    Kind.BATCH_TOO_LARGE,
    Kind.BATCH_TOO_WIDE,
    Kind.IN_BATCHES,
)
RECEIPT_SHARES = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0)
CHANGEOVER_SHARES = (0.95, 0.9, 0.8, 0.7, 0.5, 0.25)


def factory_ladders(plant: Plant, result: Result) -> list[list[Trial]]:
    kinds = _rush_orders, _smaller_batches, _longer_cover, _shorter_changeovers
    return [ladder for kind in kinds if (ladder := list(kind(plant, result)))]


def _rush_orders(plant: Plant, result: Result) -> Iterator[Trial]:
    """Receipts of what is needed before any lot of it can arrive."""
    if not blamed_products(plant, result, *LATE).any():
        return
    early = np.arange(len(plant.periods)) < plant.lead_time[:, None]
    need = np.zeros(plant.receipts.shape)
    # Level by level, since what is delivered needs no components.
    for level in np.unique(plant.bill.level[early[:, 0]]):
        helped = replace(plant, receipts=plant.receipts + need)
        late = net_requirements(helped, plant.high, plant.min_net_stock, rounding=True) * early
        need += late * (plant.bill.level == level)[:, None]
    for share in RECEIPT_SHARES * bool(need.any()):
        extra = np.ceil(rounded(share * need, np.ceil))
        parts = tuple(
            Fact(
                Kind.MORE_RECEIPTS,
                plant.products[p],
                "",
                plant.periods[t],
                numbers={"value": extra[p, t]},
            )
            for p, t in np.argwhere(extra)
        )
        changed = partial(replace, plant, receipts=plant.receipts + extra)
        effort = Effort.FACTORY if share <= 3 else Effort.DRASTIC
        yield Trial(Fact(Kind.CHANGE_DATA, parts=parts), "receipts", changed, effort)


def _smaller_batches(plant: Plant, result: Result) -> Iterator[Trial]:
    products = blamed_products(plant, result, *BATCHES) & (plant.lot_multiple > 0)
    for share in (0.5, 0.25, 0.1, 0.0) * bool(products.any()):
        batch = np.where(products, share * plant.lot_multiple, plant.lot_multiple).round(9)
        if plant.whole_units and (batch % 1).any():
            continue
        kind = Kind.NEW_LOT_MULTIPLE if share else Kind.NO_LOT_MULTIPLE
        parts = tuple(
            Fact(kind, plant.products[one], numbers={"value": batch[one]})
            for one in np.flatnonzero(products)
        )
        changed = partial(replace, plant, lot_multiple=batch)
        yield Trial(Fact(Kind.CHANGE_DATA, parts=parts), "batches", changed, Effort.FACTORY)


def _longer_cover(plant: Plant, result: Result) -> Iterator[Trial]:
    products = blamed_products(plant, result, Kind.SET_BY_MAX_COVER, Kind.MAX_COVER_IN_THE_WAY)
    for more in (0.5, 1, 2, 3, 4, 6, 8, 12) * bool(products.any()):
        cover = plant.max_cover + more * products
        parts = tuple(
            Fact(Kind.NEW_MAX_COVER, plant.products[one], numbers={"value": cover[one]})
            for one in np.flatnonzero(products)
        )
        changed = partial(replace, plant, max_cover=cover)
        effort = Effort.FACTORY if more <= 4 else Effort.DRASTIC
        yield Trial(Fact(Kind.CHANGE_DATA, parts=parts), "max cover", changed, effort)


def _shorter_changeovers(plant: Plant, result: Result) -> Iterator[Trial]:
    kinds = Kind.NO_ROOM_FOR_CHANGEOVER, Kind.CHANGEOVERS_TAKE
    if not any(one.time for one in plant.changeovers):
        return
    for share in CHANGEOVER_SHARES * any(fact.kind in kinds for _, fact in causes_in(result)):
        quicker = tuple(one._replace(time=share * one.time) for one in plant.changeovers)
        remedy = Fact(Kind.SHORTEN_CHANGEOVERS, numbers={"share": 1 - share})
        effort = Effort.FACTORY if share >= 0.7 else Effort.DRASTIC
        yield Trial(remedy, "changeovers", partial(replace, plant, changeovers=quicker), effort)
