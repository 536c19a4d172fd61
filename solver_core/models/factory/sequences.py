"""The order of the lots on each machine, as a flow from product to product.

A *turn* is one shift of one period. A machine begins it set up for some product, its `state`, and
`enters` each other product that it makes. With changeovers, each entry comes along an arc from the
product before, and ranks keep the arcs from closing a loop (Miller, Tucker and Zemlin).
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver_core.domain.arrays import Flags, Floats, Ints, ranges
from solver_core.domain.plan import Plan
from solver_core.domain.plant import Plant
from solver_core.domain.proof.rules import Rules
from solver_core.models.solvers.linear import Linear
from solver_core.models.solvers.program import Program

MOST_CLUSTER_LEVELS = 3


class Arcs(NamedTuple):
    """The changes that are open. A source of −1 is a machine with no known product."""

    source: Ints  # a pair
    slot: Ints


class Sequences:
    """Arrays are pairs × turns, where a pair is a product on a machine, in machine order.

    `time` and `cost` are those of each slot's setup.
    """

    def __init__(self, program: Program, plant: Plant, setup: Linear, slots: tuple[Ints, Ints]):
        self.program, self.plant, self.slots, self.setup = program, plant, slots, setup
        rule, sequencing, (route, period) = plant.setup_rule, plant.sequencing, slots
        self.first_pair = np.cumsum([0, *map(len, sequencing.products)])
        self.pair_of: Ints = self.first_pair[plant.route_machine] + sequencing.place  # per route
        self.route: Ints = np.unique(self.pair_of, return_index=True)[1]  # one of each pair's
        self.machine: Ints = plant.route_machine[self.route]
        self.shifts = 1 + int(plant.route_shift[route].any())
        self.cells = self.pair_of[route], period * self.shifts + plant.route_shift[route]
        self.shape = len(self.route), len(plant.periods) * self.shifts
        self.lot = setup.total_by(self.cells, self.shape)
        self.is_open = np.zeros(self.shape, dtype=bool)
        self.is_open[self.cells] = True
        self.by_arcs: Flags = sequencing.has_changeovers[self.machine]
        self.carried: Flags = sequencing.remembers[self.machine] & rule.carries_over

        self.columns: list[Ints] = []  # rows of its variables, their machines and their periods
        self._add_states()
        self._add_arcs()
        plain = self.is_open & (self.carried & ~self.by_arcs)[:, None]
        entered = (
            self._new(plain, self.machine) + self.lot * (~self.carried & ~self.by_arcs)[:, None]
        )
        # A variable of its own keeps the cuts on it short.
        changed = self._new(self.is_open & self.by_arcs[:, None], self.machine)
        program.equal(changed, self.arc.total_by(self._targets, self.shape))
        self.enters = entered + changed
        program.at_most(self.enters, self.lot, self.is_open)
        program.at_most(self.lot, self.enters + self.state, self.is_open)
        self._pass_on_states()
        self._keep_pinned_order()

        source = np.where(self.arcs.source < 0, -1, self.route[self.arcs.source])
        time, cost = sequencing.change(source, route[self.arcs.slot], period[self.arcs.slot])
        self.time, self.cost = (
            entered[self.cells] * own + (self.arc * by_arc).total_by(self.arcs.slot, route.shape)
            for own, by_arc in ((plant.setup_time[route], time), (plant.setup_cost[slots], cost))
        )

    def _new(
        self,
        where: Flags,
        machine: Ints,
        turn: Ints | None = None,
        most: ArrayLike = 1,
        whole: bool = False,
    ) -> Linear:
        """Variables from 0 to `most`, for rows of these machines × turns, or in these turns."""
        found = self.program.variables(where, upper=most, whole=whole)
        row, when = (
            np.divmod(found.cell, self.shape[1]) if turn is None else (found.cell, turn[found.cell])
        )
        self.columns.append(np.stack([found.column, machine[row], when // self.shifts]))
        return found

    def _by_machine(self, values: Linear) -> Linear:
        pair, turn = np.indices(self.shape).reshape(2, -1)
        shape = len(self.plant.machines), self.shape[1]
        return values.total_by((self.machine[pair], turn), shape)

    def _add_states(self) -> None:
        """`state` is that at the start of each turn, and `left` that at its end."""
        plant, rule = self.plant, self.plant.setup_rule
        self.initial = np.isin(np.arange(self.shape[0]), self.pair_of[plant.running]) & self.carried
        if rule.keeps_when_idle:
            cells = np.broadcast_to(self.carried[:, None], self.shape)
            # In a DLSP, whole lots make the states whole.
            self.left = self._new(cells, self.machine, whole=not rule.whole_periods)
            self.program.at_most(self._by_machine(self.left), 1)
            self.program.at_most(self.lot, self.left, cells & rule.whole_periods)
        else:
            self.left = self.lot * self.carried[:, None]
        self.state = self.left.previous(self.initial)

    def _add_arcs(self) -> None:
        plant, program, (pair, turn) = self.plant, self.program, self.cells
        slot = np.flatnonzero(self.by_arcs[pair])
        machine = self.machine[pair[slot]]
        owner, source = ranges(self.first_pair[machine], self.first_pair[machine + 1])
        slot = slot[owner]
        # A pair's arc from itself stands for the one from no known product.
        source = np.where(source == pair[slot], -1, source)
        known = np.isin(self.machine, self.machine[self.initial]) & plant.carry_over
        usable = np.where(
            source < 0, ~known[pair[slot]], self.carried[source] | self.is_open[source, turn[slot]]
        )
        self.arcs = Arcs(source[usable], slot[usable])
        self._targets = pair[self.arcs.slot], turn[self.arcs.slot]
        whole = not plant.setup_rule.whole_periods
        self.arc = self._new(
            self.arcs.slot >= 0, self.machine[self._targets[0]], self._targets[1], whole=whole
        )
        inner = np.flatnonzero(self.arcs.source >= 0)
        sources = self.arcs.source[inner], self._targets[1][inner]
        self.leaves = self.arc[inner].total_by(sources, self.shape)
        fresh = (self.arc * (self.arcs.source < 0)).total_by(self._targets, self.shape)
        program.at_most(self._by_machine(fresh + self.state * self.by_arcs[:, None]), 1)
        if whole and len(inner):
            self._forbid_loops(inner, sources)

    def _forbid_loops(self, inner: Ints, sources: tuple[Ints, Ints]) -> None:
        """Each arc leads to a higher rank, unless it leaves the state. So only that may recur."""
        count = self._by_machine(Linear.of(self.is_open)).constant[self.machine]
        rank = self._new(self.is_open & self.by_arcs[:, None], self.machine, most=count - 1)
        targets = self._targets[0][inner], sources[1]
        excused = (1 - self.arc[inner] + self.state[sources]) * count[sources]
        self.program.at_least(rank[targets] + excused, rank[sources] + 1, self.is_open[sources])

    def tighten(self) -> None:
        """A group of products with quick changes among them must still be entered from outside.

        Ranks say so too, but only of whole arcs.
        """
        program, (target, turn), source = self.program, self._targets, self.arcs.source
        for group in () if self.plant.setup_rule.whole_periods else self._clusters():
            member = group >= 0
            shape = group.max() + 1, self.shape[1]
            crossing = np.flatnonzero(
                member[target] & ((source < 0) | (group[source] != group[target]))
            )
            pair, when = np.nonzero(np.broadcast_to(member[:, None], self.shape))
            inflow = self.arc[crossing].total_by((group[target[crossing]], turn[crossing]), shape)
            inflow += self.state[pair, when].total_by((group[pair], when), shape)
            machines = self.machine[member][np.unique(group[member], return_index=True)[1]]
            reached = self._new(inflow.has_variables, machines)
            program.at_most(reached, inflow)
            rows = self.is_open[pair, when] & inflow.has_variables[group[pair], when]
            program.at_most(self.lot[pair, when], reached[group[pair], when], rows)

    def _clusters(self) -> Iterator[Ints]:
        """For a few widths of the clusters, each pair's cluster, or −1."""
        groups = np.full((MOST_CLUSTER_LEVELS, self.shape[0]), -1)
        for machine in np.flatnonzero(self.plant.sequencing.has_changeovers):
            pairs = np.arange(*self.first_pair[machine : machine + 2])
            source, route = np.meshgrid(self.route[pairs], self.route[pairs], indexing="ij")
            time, cost = self.plant.sequencing.change(source, route, 0 * route)
            effort = time / (time.max() or 1) + cost / (cost.max() or 1)
            for level, group in enumerate(_single_linkage(effort + effort.T)):
                groups[level, pairs] = np.where(group < 0, -1, pairs[group])
        for group in groups[(groups >= 0).any(axis=1)]:
            yield np.where(group < 0, -1, np.searchsorted(np.unique(group[group >= 0]), group))

    def _pass_on_states(self) -> None:
        program, rule, arcs = self.program, self.plant.setup_rule, self.by_arcs[:, None]
        if rule.whole_periods:
            program.at_most(self.leaves + self.lot - self.enters, self.state, arcs)
        if not rule.keeps_when_idle:
            program.at_most(self.leaves, self.lot, arcs & (not rule.whole_periods))
            return
        program.equal(self.state + self.enters, self.leaves + self.left, arcs)
        # Without arcs: a state lasts through a turn only if the machine enters nothing.
        plain = np.broadcast_to((self.carried & ~self.by_arcs)[:, None], self.shape)
        kept = self._new(plain, self.machine)
        program.at_most(kept, self.state, plain)
        program.at_most(self.left, self.enters + kept, plain)
        lasts = self._by_machine(kept)
        stays = self._new(lasts.has_variables, np.arange(len(self.plant.machines)))
        program.at_most(lasts, stays)
        program.at_most(self.enters + stays[self.machine], 1, plain & self.is_open)

    def _keep_pinned_order(self) -> None:
        """Pins with positions run one after the other."""
        plant, program = self.plant, self.program
        self.pinned_order: dict[tuple[int, int], int] = {}
        shifts = defaultdict(list)
        for pin in sorted(
            (pin for pin in plant.pinned if pin.position), key=lambda p: p.position or 0
        ):
            route, period = plant.locate(pin.slot)
            cell = int(self.pair_of[route]), period * self.shifts + int(plant.route_shift[route])
            self.pinned_order[cell] = pin.position or 0
            shifts[pin.slot[1:]].append(cell)
        steps = [(*a, b[0], a == own[0]) for own in shifts.values() for a, b in pairwise(own)]
        if not steps:
            return
        source, turn, target, heads = np.array(steps).T
        program.at_least(self.enters[target, turn], 1)
        program.at_most(self.left[source, turn], 0)
        program.at_most((self.enters + self.state)[source, turn], 1, heads > 0)
        keys = self._keys(self.arcs.source, *self._targets)
        program.at_least(self.arc, 1, np.isin(keys, self._keys(source, target, turn)))

    def _keys(self, source: Ints, target: Ints, turn: Ints) -> Ints:
        return np.asarray(((source + 1) * self.shape[0] + target) * self.shape[1] + turn)

    def start_ups(self) -> tuple[Linear, Linear]:
        """Products × periods: the machines that are ready for it at all, and those that get so."""
        product, (pair, turn) = self.plant.route_product[self.route], np.indices(self.shape)
        cells = product[pair].ravel(), (turn // self.shifts).ravel()
        ready = self.enters + self.state * (turn % self.shifts == 0)
        if self.plant.setup_rule.whole_periods:
            ready = self.left + self.lot * ~self.carried[:, None]
        shape = self.plant.low.shape
        return ready.total_by(cells, shape), self.enters.total_by(cells, shape)

    def positions(self, variables: Floats) -> tuple[Floats, Flags]:
        """Per slot, in a solution: a number that rises along its shift, and whether it sets up."""
        enters, state, left = (
            one.at(variables) > 0.5 for one in (self.enters, self.state, self.left)
        )
        rank = np.where(enters, np.where(left, np.inf, 0.5), 0.0)
        for cell, position in self.pinned_order.items():
            rank[cell] += position * (rank[cell] > 0)
        following = defaultdict(list)
        for arc in np.flatnonzero(self.arc.at(variables) > 0.5).tolist():
            target, turn = int(self._targets[0][arc]), int(self._targets[1][arc])
            following[self.machine[target], turn, int(self.arcs.source[arc])].append(target)
        for machine, turn in {key[:2] for key in following}:
            held = np.flatnonzero(state[:, turn] & (self.machine == machine))
            start, paths = int(held[0]) if len(held) else -1, []
            for pair in following[machine, turn, start]:
                paths.append([pair])
                while paths[-1][-1] != start and following[machine, turn, paths[-1][-1]]:
                    paths[-1].append(following[machine, turn, paths[-1][-1]].pop())
            # A path that comes back to the state runs before the one that does not.
            order = [pair for path in sorted(paths, key=lambda p: p[-1] != start) for pair in path]
            rank[order, turn] = np.arange(1, len(order) + 1)
        return rank[self.cells], enters[self.cells]

    def hint(self, plan: Plan) -> tuple[Linear, Floats]:
        """The arcs of a plan."""
        plant, rules = self.plant, Rules(self.plant, plan)
        before, machine = rules.changes.before, plant.route_machine[rules.route]
        names = self.machine * len(plant.products) + plant.route_product[self.route]
        source = np.searchsorted(names, machine * len(plant.products) + before)
        turn = rules.period * self.shifts + plant.route_shift[rules.route]
        taken = self._keys(np.where(before < 0, -1, source), self.pair_of[rules.route], turn)
        return self.arc, np.isin(self._keys(self.arcs.source, *self._targets), taken).astype(float)


def _single_linkage(distance: Floats) -> list[Ints]:
    """Clusters of points that short distances connect, at the few widths before the largest jumps.

    Each gives every point the number of one of its cluster, or −1 if it stands alone.
    """
    count = len(distance)
    group, found = np.arange(count), []
    for flat in np.argsort(distance, axis=None, kind="stable").tolist():
        one, other = group[list(divmod(flat, count))]
        if one != other:
            found.append((distance.flat[flat], group))  # the clusters just before this merge
            group = np.where(group == other, one, group)
    jumps = sorted(
        (
            (wide - narrow, step + 1)
            for step, ((narrow, _), (wide, _)) in enumerate(pairwise(found))
        ),
        reverse=True,
    )
    chosen = [found[step][1] for jump, step in jumps[:MOST_CLUSTER_LEVELS] if jump > 1e-9]
    return [np.where(np.bincount(one, minlength=count)[one] > 1, one, -1) for one in chosen]
