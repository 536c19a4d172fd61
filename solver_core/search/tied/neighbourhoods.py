"""Fix and optimise for tied products: frees some products and periods of the whole model."""

from collections import defaultdict

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints
from solver_core.models.solvers.timer import Timer
from solver_core.search.heuristics.improver import NODES, Improver, Shape
from solver_core.search.tied.columns import Columns
from solver_core.search.tied.solution import Solution

PRODUCT_COUNTS = (2, 4, 8, 16, 40)
MOST_MACHINES = 4  # that one step opens to a product, besides those that it uses


class Neighbourhoods(Improver):
    """A `narrow` shape takes products along the bill. The others take rivals on a machine too."""

    def __init__(self, solution: Solution) -> None:
        state, plant = solution.state, solution.state.plant
        counts = sorted({min(count, len(plant.products)) for count in PRODUCT_COUNTS})
        kinds = (True, False) if plant.components else (False,)
        super().__init__(state, [Shape(count, narrow) for narrow in kinds for count in counts])
        self.solution, self.model, self.columns = solution, solution.model, Columns(solution)
        self.linked: dict[int, list[int]] = defaultdict(list)
        for parent, child in zip(*(one.tolist() for one in plant.bill.links[:2]), strict=True):
            self.linked[parent] += [child, child]  # a lot moves only if its components do
            self.linked[child].append(parent)
        self.stale: Floats = np.ones(
            plant.low.shape
        )  # how long each product and period has not been freed

    def step(self, shape: Shape, timer: Timer, effort: float) -> float:
        values = self.solution.values
        assert values is not None
        made = self.model.setup.at(values) > 0.5
        product, period = self._centre(values)
        products, machine = self._products(product, made, shape)
        slots = self._slots(products, machine, made)
        periods = len(self.state.plant.periods)
        length = min(max(round(shape.size / max(slots.sum(), 1) * periods), 2), periods)
        first = int(np.clip(period - length // 2, 0, periods - length))
        slots &= (self.model.period >= first) & (self.model.period < first + length)
        self.stale[products, first : first + length] *= 0.3
        self.stale *= 1 / self.stale.mean()
        free = self._free(products, slots, first, first + length)
        saved = self.solution.improve(free, timer, int(effort * NODES))
        self.solution.offer()
        return saved

    def _centre(self, values: Floats) -> tuple[int, int]:
        """A product and a period: mostly one that breaks a limit, or else one that has waited."""
        columns, odds = self.columns, self.stale.ravel()
        faults = sum(aim * values > 1e-9 for aim in self.solution.aims[:-1])
        broken = np.flatnonzero(faults & (columns.product >= 0) & (columns.period >= 0))
        if len(broken) and self.rng.random() < 0.5:
            column = self.rng.choice(broken)
            return int(columns.product[column]), max(int(columns.period[column]) - 1, 0)
        cell = int(self.rng.choice(len(odds), p=odds / odds.sum()))
        return divmod(cell, len(self.state.plant.periods))

    def _products(self, product: int, made: Flags, shape: Shape) -> tuple[Ints, int]:
        """Grows a set from one product; and gives the machine on which it looked for rivals."""
        plant, rng, model = self.state.plant, self.rng, self.model
        machines = plant.route_machine[model.route]
        own = model.product == product
        choices = (
            machines[own & made] if (own & made).any() and rng.random() < 0.7 else machines[own]
        )
        machine = int(rng.choice(choices)) if len(choices) else -1
        order = rng.random(len(plant.products))
        order[model.product[machines == machine]] -= 1
        order[model.product[(machines == machine) & made]] -= 0.5
        rivals, chosen, near = np.argsort(-order).tolist(), {product}, list(self.linked[product])
        while len(chosen) < shape.products:
            along = near and (shape.narrow or rng.random() < 0.4)
            new = near.pop(rng.integers(len(near))) if along else rivals.pop()
            if new not in chosen:
                chosen.add(new)
                near += self.linked[new]
        return np.array(sorted(chosen)), machine

    def _slots(self, products: Ints, machine: int, made: Flags) -> Flags:
        model, plant = self.model, self.state.plant
        slots, machines = np.isin(model.product, products), plant.route_machine[model.route]
        count = len(np.unique(machines[slots]))
        if count > MOST_MACHINES and (
            plant.is_sequenced or slots.sum() > 8 * self.stale[products].size
        ):
            chosen = np.zeros(len(plant.machines), dtype=bool)
            weights = np.bincount(machines[slots], 1 + 5.0 * made[slots], len(chosen))
            picked = self.rng.choice(
                len(chosen), self.rng.integers(MOST_MACHINES), False, weights / weights.sum()
            )
            chosen[[machine, *picked]] = True
            slots &= chosen[machines]
        return np.asarray(slots)

    def _free(self, products: Ints, slots: Flags, first: int, stop: int) -> Flags:
        """The slots' setups and their machines' order; the sizes of the products' lots nearby, and
        of their neighbours' in the bill; and the stocks that those change."""
        columns, plant, links = self.columns, self.state.plant, self.state.plant.bill.links

        def within(before: int, after: int) -> Flags:
            period: Ints = columns.period
            return ((period >= first - before) & (period < stop + after)) | (period < 0)

        chosen = np.zeros(len(plant.products) + 1, dtype=bool)  # the last stands for no product
        chosen[products] = True
        sized = chosen.copy()
        sized[links.child[chosen[links.parent]]] = sized[links.parent[chosen[links.child]]] = True
        stocked = sized.copy()
        stocked[links.child[sized[links.parent]]] = stocked[-1] = True
        lead = int(plant.lead_time[stocked[:-1]].max())
        margin = 2 + lead + (stop - first) // 4
        free = columns.is_lot & sized[columns.product] & within(margin, margin)
        free |= columns.is_stock & stocked[columns.product] & within(margin, margin + lead)
        free[self.model.setup.column[slots[self.model.setup.cell]]] = True
        machines = plant.route_machine[self.model.route[slots]]
        return np.asarray(free | (np.isin(columns.machine, machines) & within(1, 1)))
