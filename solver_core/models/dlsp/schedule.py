"""The DLSP with fixed lots: how many machines of each pool run each product in each period."""

import math

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints, total_by
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Rules
from solver_core.domain.support import FACTORY, SINGLE_STAGE, TIES, knowing
from solver_core.models.clsp.cuts import Cuts, Parts
from solver_core.models.coverage import Elastic
from solver_core.models.dlsp.pools import Pools
from solver_core.models.factory.useful_output import useful_output
from solver_core.models.goal import Goal
from solver_core.models.lot_model import LotModel, Stocks
from solver_core.models.shares import make_lot
from solver_core.models.solvers.linear import Linear
from solver_core.models.subproblem import Subproblem

supports_cuts = knowing(
    "DLSP", *SINGLE_STAGE, *FACTORY, *TIES, "budget", "lost_sale_cost", "suppliers"
)

MOST_STEPS_IN_A_RUN = 1000  # finer steps round nothing away


def schedule_lots(plant: Plant, runs: Ints) -> tuple[Lot, ...]:
    """A lot for each row of route and period."""
    pairs: list[tuple[int, int]] = runs.tolist()
    return tuple(
        Lot(*plant.route_names[route], plant.periods[period], float(plant.rate[route]))
        for route, period in pairs
    )


class DlspModel(LotModel):
    """Its `setup` counts the machines of a pool that run the product."""

    def __init__(
        self, plant: Plant, goal: Goal, subproblem: Subproblem, elastic: Elastic | None = None
    ) -> None:
        self.pools = Pools(plant, subproblem)
        super().__init__(plant, goal, self.pools.subproblem(), elastic)
        self.add_setups()
        self.made = self.setup * (plant.rate * plant.takes_a_period)[self.route] + self._bought()
        self.limit_capacity(self.made)
        output = self._total_output(self.made) + plant.initial_stock[:, None]
        used = self.used(self.made)
        supply = (
            output + np.cumsum(plant.receipts, axis=1) - self.program.running_sum(used, self.unit)
        )
        low, high = self.demand.equivalent_band()
        demands = high, plant.forecast, low
        stocks = Stocks(*(supply - np.cumsum(demand, axis=1) for demand in demands))
        if plant.components:
            self.limit_components(stocks.lowest + high, used)
        self.limit_stock(stocks)
        owed = self.owed(stocks.lowest)
        self.starts = (
            self.sequences.enters[self.sequences.cells] if self.sequences else self._starts()
        )
        setups = (
            self.sequences.cost if self.sequences else self.starts * plant.setup_cost[self.slots]
        )
        total = output[:, -1] - plant.initial_stock
        if plant.lead_time.any():  # a pinned lot may arrive after the end
            total += self.by_product(self.made * (self.arrival >= len(plant.periods)))
        charge, owes = self.debt_charge(stocks.lowest, owed)
        self.cost = (
            self.by_product(setups)
            + self.unit_cost(self.made, total)
            + self.fixed_stock_cost(stocks, owed, np.ones(len(plant.products), dtype=bool))
            + charge
        )
        none, pinned = 0 * self.made, np.zeros((3, *high.shape))
        self.parts = Parts(
            self.made, none, high, stocks.lowest, self.used(none), owed, pinned, owes
        )

    def tighten(self) -> None:
        """Products that stand alone have a better bound, in `runs`."""
        if self.plant.ties_products and supports_cuts(self.plant):
            self.mark_any_setup(np.zeros(self.plant.low.shape, dtype=bool))
            runs = self.by_start(self.setup), self.by_start(self.starts)
            start_ups = self.sequences.start_ups() if self.sequences else runs
            cuts = Cuts(self, self.parts._replace(start_ups=start_ups))
            if self.undecided.any():
                cuts.add_for_stock_and_debt(self.undecided)

    def hint(self, setups: Flags | Ints) -> tuple[Linear, Floats]:
        return super().hint(self.pools.gather(setups))

    def lots(self, variables: Floats) -> tuple[Lot, ...]:
        plant, runs = self.plant, self.pools.assign(self.setups(variables))
        lots = schedule_lots(plant, np.argwhere(runs * plant.takes_a_period[:, None]))
        size, pins = self.made.at(variables), {pin.slot: pin for pin in plant.pinned}
        bought = ~plant.takes_a_period[self.route] & (runs[self.slots] > 0)
        orders = (
            make_lot(plant, self.route[slot], self.period[slot], max(size[slot], 0.0), {})
            for slot in np.flatnonzero(bought).tolist()
        )
        return (
            *lots,
            *(pins.get(one.slot, one) for one in orders if one.constant or one.slot in pins),
        )

    def _bought(self) -> Linear:
        """What suppliers deliver: any quantity, for a setup."""
        plant, ordered = self.plant, ~self.plant.takes_a_period[self.route]
        if not ordered.any():
            return Linear.of(np.zeros(ordered.shape))
        pins = Rules(plant, Plan(plant.pinned))
        pinned = total_by((pins.route, pins.period), pins.constant, plant.max_lot.shape)[self.slots]
        useful = useful_output(plant, self.owes_ever, False, pins.scenarios())
        useful = useful[self.product, np.minimum(self.arrival, useful.shape[1] - 1)]
        most = np.minimum(self.subproblem.limit[self.slots], useful)
        most = np.where(pins.setups()[self.slots], pinned, most)
        unit = self.unit[self.product, 0]
        bought = self.program.variables(ordered, pinned, most, unit, plant.whole_units)
        self.program.at_most(bought, most * self.setup, ordered)
        return bought

    def _starts(self) -> Linear:
        """starts[t] ≥ runs[t] − runs[t − 1]: a machine that idles loses its setup."""
        runs = self.setup.total_by(self.slots, self.subproblem.most.shape)
        goes_on = self.plant.sequencing.remembers[self.plant.route_machine, None]
        rise = (runs - runs.previous(self.subproblem.running) * goes_on)[self.slots]
        open_ = rise.has_variables
        return self.program.positive_part(rise, 1.0, open_) + np.maximum(rise.constant, 0) * ~open_

    def _total_output(self, made: Linear) -> Linear:
        """The output up to each period, in whole steps of the rates' common divisor.

        Whole steps let the solver round each stock limit to what the machines can reach.
        """
        plant = self.plant
        products = range(len(plant.products))
        step = np.array([[common_step(plant.rate[plant.routes_of(one)])] for one in products])
        step[plant.route_product[~plant.takes_a_period]] = 0.0
        size = np.where(step > 0, step, self.unit)
        steps = self.by_cell(made) * (1 / size)
        return self.program.running_sum(steps, 1.0, whole=step > 0) * size


def common_step(rates: Floats) -> float:
    """The largest quantity that divides all rates, or 0 if it is too small to help."""
    if not len(rates):
        return 0.0
    # Nine digits of the largest rate, so that grams and tonnes give the same steps.
    digit = 10.0 ** (math.floor(math.log10(rates.max())) - 8)
    counts = np.rint(rates / digit).astype(int)
    steps = counts // np.gcd.reduce(counts)
    step = float(rates.max() / steps.max())
    exact = np.allclose(steps * step, rates, rtol=1e-13, atol=0)
    return step if exact and steps.max() <= MOST_STEPS_IN_A_RUN else 0.0
