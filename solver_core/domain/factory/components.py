"""The bill of materials: what each lot draws from stock, to any depth."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Flags, Floats, Ints


class Component(NamedTuple):
    """One line of the bill of materials.

    Args:
        product, component: Their names. Both are products of the plant.
        quantity: What a unit of the product uses of the component, scrap included.
    """

    product: str
    component: str
    quantity: float


def find_loop(pairs: Iterable[tuple[str, str]]) -> list[str]:
    """A path of products, each using the next, that ends where it began. Empty if there is none."""
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for product, component in pairs:
        sorter.add(component, product)
    try:
        sorter.prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


class Links(NamedTuple):
    """Lines of the bill, as arrays."""

    parent: Ints
    child: Ints
    quantity: Floats

    def pick(self, which: Flags | Ints) -> "Links":
        return Links._make(column[which] for column in self)

    def used(self, made: Floats) -> Floats:
        """What this output draws of each component. Both end in the axes products × periods."""
        used = np.zeros(made.shape)
        drawn = made[..., self.parent, :] * self.quantity[:, None]
        np.add.at(used.swapaxes(0, -2), self.child, drawn.swapaxes(0, -2))
        return used

    def contained(self, values: Floats) -> Floats:
        """Per unit of each product, the sum of `values` over its direct components."""
        total = np.zeros(values.shape)
        np.add.at(total, self.parent, (values[self.child].T * self.quantity).T)
        return total


class Bill:
    """A plant's components by position. A product's `level` is below that of all its parents."""

    def __init__(self, index: Mapping[str, int], components: tuple[Component, ...]) -> None:
        parent = np.array([index[one.product] for one in components], dtype=np.int64)
        child = np.array([index[one.component] for one in components], dtype=np.int64)
        self.links = Links(parent, child, np.array([one.quantity for one in components], float))
        self.is_component: Flags = np.bincount(child, minlength=len(index)) > 0
        self.level: Ints = np.zeros(len(index), dtype=int)
        while (self.level[child] <= self.level[parent]).any():
            np.maximum.at(self.level, child, self.level[parent] + 1)

    def __bool__(self) -> bool:
        return bool(len(self.links.parent))

    def downwards(self) -> Iterator[Links]:
        """The links into level 1, then level 2, and so on. Each one's parents have come before."""
        for level in range(1, self.level.max(initial=0) + 1):
            yield self.links.pick(self.level[self.links.child] == level)

    def exploded(self, demand: Floats, lead_time: Ints | None = None) -> Floats:
        """Products × periods: own demand, plus what making every parent's just in time draws.

        A lead time moves that draw earlier, and past the end the last period repeats.
        """
        for links in self.downwards():
            made = demand
            if lead_time is not None:
                due = np.arange(demand.shape[1]) + lead_time[:, None]
                made = np.take_along_axis(demand, due.clip(max=demand.shape[1] - 1), axis=1)
            demand = demand + links.used(made)
        return demand

    def rolled_up(self, own: Floats) -> Floats:
        """Per product, its `own` value plus that of all that goes into one unit of it."""
        for links in reversed(list(self.downwards())):
            own = own + links.contained(own)
        return own

    def longest(self, own: Ints) -> Ints:
        """Per product, the largest sum of `own` on a path from it down through its components."""
        total = own.copy()
        for links in reversed(list(self.downwards())):
            np.maximum.at(total, links.parent, own[links.parent] + total[links.child])
        return total

    @cached_property
    def groups(self) -> Ints:
        """Per product, a number that it shares with all that the bill connects it to."""
        group, (parent, child, _) = np.arange(len(self.level)), self.links
        while (group[parent] != group[child]).any():
            np.minimum.at(group, parent, group[child])
            np.minimum.at(group, child, group[parent])
            group = group[group]
        return group
