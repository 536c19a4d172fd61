"""The shortest-path formulation of lot sizing (Eppen and Martin), as rows for the compact model.

A unit of flow passes through the periods. An arc is a lot that covers a run of them, and takes
that much of the lot's setup. This says all that the (l,S) inequalities say, for each route by
itself, so it gives a tighter LP than `cuts` does, but a larger one.
"""

from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Floats, Ints, ranges, running_totals
from solver_core.models.lot_model import LotModel
from solver_core.models.solvers.linear import Linear


class Covered(NamedTuple):
    near: Linear  # per slot: what its arcs cover, within reach
    far: Linear  # products × periods: what lots from beyond their reach cover there


def add_network(
    model: LotModel, amount: Floats, start: Ints, reach: int, optional: bool
) -> Covered:
    """Covers `amount`, as products × periods, by lots that begin in the periods `start`.

    An arc of `reach` periods may go on along a lane that belongs to no lot. That keeps the network
    small, and only loosens it. If covering is `optional`, the flow may skip any period.
    """
    program, periods = model.program, amount.shape[1]
    lot, last = ranges(start, np.minimum(start + reach, periods))
    product, totals = model.product[lot], running_totals(amount)
    arc = program.variables((amount[product, last] > 0) | (last == start[lot] + reach - 1))
    program.at_most(arc.total_by(lot, start.shape), model.setup)
    skip = program.variables((amount == 0) | optional)
    lane = program.variables(np.broadcast_to(np.arange(periods) >= reach, amount.shape))

    longest = np.flatnonzero(last == start[lot] + reach - 1)
    ending = arc[longest].total_by((product[longest], last[longest]), amount.shape)
    program.at_most(lane, (lane + ending).previous())
    leaving = arc.total_by((product, start[lot]), amount.shape) + skip + lane
    arriving = arc.total_by((product, last), amount.shape) + skip + lane
    program.equal(leaving, arriving.previous(1.0))
    covers = totals[product, last + 1] - totals[product, start[lot]]
    return Covered((arc * covers).total_by(lot, start.shape), lane * amount)


def tie_lots_to_need(model: LotModel, lots: Linear, need: Floats, reach: int) -> None:
    """A lot makes what its arcs cover. What lots make beyond that must cover the far need."""
    program = model.program
    near, far = add_network(model, need, model.arrival, reach, optional=False)
    beyond = program.variables(model.route >= 0, unit=model.unit[model.product, 0])
    program.equal(lots, near + beyond)
    program.at_least(program.running_sum(_later(model.by_cell(beyond), reach) - far, model.unit), 0)


def tie_extras_to_excess(model: LotModel, extras: Linear, seen: Floats, reach: int) -> None:
    """The same backwards in time: an extra makes up at most the excess that its arcs cover."""
    program = model.program
    near, far = add_network(
        model, seen[:, ::-1], seen.shape[1] - 1 - model.arrival, reach, optional=True
    )
    beyond = program.variables(model.route >= 0, unit=model.unit[model.product, 0])
    program.at_most(extras, near + beyond)
    program.at_least(
        program.running_sum(_later(far[:, ::-1], reach) - model.by_cell(beyond), model.unit), 0
    )


def _later(values: Linear, delay: int) -> Linear:
    periods = np.arange(values.shape[1])
    return values[:, np.maximum(periods - delay, 0)] * (periods >= delay)
