"""Setups that depend on what the machine made before."""

from collections import defaultdict
from collections.abc import Container, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver_core.domain.arrays import Ints


class Changeover(NamedTuple):
    """Replaces a lot's own setup when its machine changes over to it.

    Args:
        machine: Its name. None is every machine but the suppliers.
        source, target: A product or a family. None is any product.
        time: The capacity that it takes. A DLSP has none.
        cost: What it costs.
    """

    machine: str | None
    source: str | None
    target: str | None
    time: float = 0.0
    cost: float = 0.0


class Matrix(NamedTuple):
    """From × to, over one machine's products: positions in the list of changeovers, or −1."""

    rule: Ints  # the most specific one that covers the pair
    rival: Ints  # one just as specific that says something else


def specificity(names: tuple[object, ...], products: Container[object]) -> int:
    """Of a row's machine, source and target: a product counts 2, and a family or a machine 1."""
    machine, *ends = names
    return (machine is not None) + sum((name is not None) + (name in products) for name in ends)


def matrices(
    changeovers: tuple[Changeover, ...],
    products: Mapping[str, tuple[str, ...]],
    families: Mapping[str, str],
    suppliers: frozenset[str],
) -> dict[str, Matrix]:
    """For each machine that a changeover applies to. `products` lists what each machine makes."""
    listed = tuple(products.items())
    return _matrices(changeovers, listed, tuple(families.items()), suppliers)


@lru_cache(maxsize=8)  # a replan or a what-if makes many plants with the same changeovers
def _matrices(
    changeovers: tuple[Changeover, ...],
    products: tuple[tuple[str, tuple[str, ...]], ...],
    families: tuple[tuple[str, str], ...],
    suppliers: frozenset[str],
) -> dict[str, Matrix]:
    by_machine = defaultdict(list)
    for index, one in enumerate(changeovers):
        by_machine[one.machine].append(index)
    found = {}
    for machine, own in products:
        applying = by_machine[machine] + by_machine[None] * (machine not in suppliers)
        if applying:
            found[machine] = _matrix(changeovers, applying, own, dict(families))
    return found


def _matrix(
    changeovers: tuple[Changeover, ...],
    applying: list[int],
    products: tuple[str, ...],
    families: Mapping[str, str],
) -> Matrix:
    members: dict[str | None, list[int]] = defaultdict(list)
    for place, product in enumerate(products):
        members[None].append(place)
        if product in families:
            members[families[product]].append(place)
    members |= {product: [place] for place, product in enumerate(products)}
    own = set(products)

    def specific(index: int) -> int:
        return specificity(changeovers[index][:3], own)

    rule, rival, rank = np.full((3, len(products), len(products)), -1)
    values = np.array([one[3:] for one in changeovers])
    for index in sorted(applying, key=specific, reverse=True):
        sources, targets = (members[name] for name in changeovers[index][1:3])
        pairs = np.array(sources, int)[:, None], np.array(targets, int)
        earlier = rule[pairs]
        differs = (rank[pairs] == specific(index)) & (values[earlier] != values[index]).any(axis=-1)
        rival[pairs] = np.where(differs, index, rival[pairs])
        rank[pairs] = np.maximum(rank[pairs], specific(index))
        rule[pairs] = np.where(earlier < 0, index, earlier)
    for matrix in (rule, rival):
        np.fill_diagonal(matrix, -1)  # going on with a product is no change
    return Matrix(rule, rival)
