"""Fix and optimise: frees the setups of a few products and periods, and solves them again."""

import numpy as np

from solver_core.domain.arrays import Flags, Ints
from solver_core.models.coverage import Elastic
from solver_core.models.solvers.timer import Timer
from solver_core.models.subproblem import Subproblem
from solver_core.search.candidate import Candidate, Measure
from solver_core.search.heuristics.improver import NODES, Improver, Shape
from solver_core.search.parts import cheaper_best_effort, least_breaches, optimise
from solver_core.search.state import SearchState

PRODUCT_COUNTS = (1, 2, 4, 8, 20)
MOST_MACHINES = 5  # that one step opens to a product, besides those that it uses
PROMISING = 0.3  # see `SearchState.note_promising`


class FixAndOptimise(Improver):
    """A `narrow` shape frees only the slots that look promising, and so reaches further."""

    def __init__(self, state: SearchState) -> None:
        counts = sorted({min(count, len(state.plant.products)) for count in PRODUCT_COUNTS})
        super().__init__(state, [Shape(count, one) for one in (True, False) for count in counts])

    def step(self, shape: Shape, timer: Timer, effort: float) -> float:
        """A smaller breach counts as the same share of the part's operating cost."""
        state, best = self.state, self.state.incumbent
        assert best
        products, machine = self._products(best, shape)
        part = best.part(products)
        free = self._free_slots(part, products, machine, shape)
        fixed = part.fixed ^ (free.any(axis=0).all() and self.rng.random(len(products)) < 0.3)
        subproblem = Subproblem.of(part.plant, fixed).keeping(part.setups, free)
        found = self._solve(best, part, subproblem, timer, int(effort * NODES))
        if found and not state.offer_part(products, found):
            if state.incumbent is None or state.incumbent is best:
                return 0.0
            # The other thread has moved on: try the new setups in its plan.
            best, part = state.incumbent, state.incumbent.part(products)
            setups = np.where(free, found.setups, part.setups)
            found = self._solve(
                best, part, Subproblem.of(part.plant, fixed).keeping(setups), timer, 20
            )
            found = found if state.offer_part(products, found) else None
        if found is None:
            return 0.0
        saved = max(part.total(Measure.SCORE) - found.total(Measure.SCORE), 0.0)
        if not part.holds:
            mended = abs(1 - found.total(Measure.BREACH) / part.total(Measure.BREACH))
            saved += mended * (part.total(Measure.OPERATING) or 1.0)
        return saved

    def _solve(
        self, best: Candidate, part: Candidate, subproblem: Subproblem, timer: Timer, nodes: int
    ) -> Candidate | None:
        goal = self.state.goal
        if part.holds:
            return optimise(part.plant, goal, subproblem, timer, nodes, part)
        elastic = Elastic(kept=best.covered)
        if self.rng.random() < 0.4:
            return cheaper_best_effort(part, goal, subproblem, timer, nodes, elastic)
        return least_breaches(part.plant, goal, subproblem, timer, nodes // 20, elastic)

    def _products(self, best: Candidate, shape: Shape) -> tuple[Ints, int]:
        """A product, and its rivals on one machine; and that machine."""
        plant, rng = self.state.plant, self.rng
        broken = np.flatnonzero(best.figures[:, Measure.BREACH])
        if len(broken) and rng.random() < 0.8:
            product = rng.choice(broken)
        else:
            odds = np.sqrt(best.figures[:, Measure.OPERATING]) + 1e-300
            product = rng.choice(len(odds), p=odds / odds.sum())
        order, machine = rng.random(len(plant.products)), -1
        order[product] = -2
        if own := plant.routes_of(product):
            machine = int(plant.route_machine[rng.choice(own)])
            routes = np.flatnonzero(plant.route_machine == machine)
            order[plant.route_product[routes[best.setups[routes].any(axis=1)]]] -= 1
        return np.sort(np.argsort(order)[: shape.products]), machine

    def _free_slots(self, part: Candidate, products: Ints, machine: int, shape: Shape) -> Flags:
        """Routes × periods of the part: as many periods as the shape's size allows."""
        state, rng, plant = self.state, self.rng, part.plant
        routes = state.plant.routes_of_all(products)
        slots: Flags = state.subproblem.most[routes] > state.subproblem.least[routes]
        if shape.narrow and part.holds and state.promising.any():
            near = part.setups | np.roll(part.setups, 1, axis=1) | np.roll(part.setups, -1, axis=1)
            slots &= near | (state.promising[routes] > PROMISING)
        elif slots.any(axis=1).sum() > 2 * MOST_MACHINES * len(products):
            chosen = rng.random(len(plant.machines)) < MOST_MACHINES / len(plant.machines)
            chosen[machine] = True
            slots &= chosen[plant.route_machine, None] | part.setups.any(axis=1, keepdims=True)
        periods = slots.shape[1]
        length = min(max(round(shape.size / max(slots.sum(), 1) * periods), 2), periods)
        first = np.clip(rng.integers(periods) - length // 2, 0, periods - length)
        return slots & (np.arange(periods) >= first) & (np.arange(periods) < first + length)
