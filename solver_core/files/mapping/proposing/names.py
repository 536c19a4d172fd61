"""Suggests which of the project's names a sheet means by one of its own."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from solver_core.files.parsing.unit_words import plain

_MOST_COMPARED = 50  # for each name, so that long lists stay quick
_LEAST_LIKENESS = 0.8
_CLEAR_LEAD = 0.02


@lru_cache(maxsize=65536)
def _tokens(name: str) -> tuple[str, ...]:
    """Words and numbers. 'Máq. 01' is 'maq' and '1', and 6,30 is 6.3."""
    found = re.findall(r"\d+(?:[.,/]\d+)*|[^\W\d_]+", plain(name))
    return tuple(_number(one) if one[0].isdigit() else one for one in found)


def _number(text: str) -> str:
    whole, _, part = text.replace(",", ".").partition(".")
    return f"{whole.lstrip('0') or 0}.{part.rstrip('0')}".rstrip(".")


def likeness(name: str, other: str) -> float:
    """From 0 to 1. Names that differ in a number are different things, however alike they look."""
    short, long = sorted(
        (_tokens(name), _tokens(other)), key=lambda one: (len(one), len("".join(one)))
    )
    if not short:
        return 0.0
    if "".join(short) == "".join(long) and _numbers(short) == _numbers(long):
        return 1.0
    if sorted(short) == sorted(long):
        return 0.97 if _numbers(short) == _numbers(long) else 0.0
    numbers = iter(_numbers(long))
    if not all(one in numbers for one in _numbers(short)):
        return 0.0
    if (share := _covered(short, long)) is not None:
        return 0.8 + 0.15 * share
    if _numbers(short) != _numbers(long) or _differ_in_a_code(short, long):
        return 0.0
    ratio = SequenceMatcher(None, " ".join(short), " ".join(long)).ratio()
    return 0.95 * ratio


def _numbers(tokens: Iterable[str]) -> list[str]:
    return [one for one in tokens if one[0].isdigit()]


def _differ_in_a_code(short: Sequence[str], long: Sequence[str]) -> bool:
    """'Shirt S' and 'Shirt M' are no slips of the pen."""
    return all(
        any(len(one) < 3 for one in set(a) - set(b)) for a, b in ((short, long), (long, short))
    )


def _covered(short: Sequence[str], long: Sequence[str]) -> float | None:
    """The share of `long` that `short` spells out or abbreviates; None if it has other words."""
    rest, share = list(long), 0.0
    for token in sorted(short, key=lambda one: one not in long):
        alike = (
            one
            for one in rest
            if token.isalpha() and (one.startswith(token) or token.startswith(one))
        )
        found = token if token in rest else next(alike, None)
        if found is None:
            return None
        rest.remove(found)
        share += 1 if found == token else 0.5
    return share / len(long)


def suggestions(
    unknown: Sequence[str], free: Collection[str], hints: Mapping[str, str] | None = None
) -> dict[str, str]:
    """For each unknown name, the free name that is clearly the most like it, if there is one.

    No name is suggested twice. `hints` has the product beside which a text stands on some sheet,
    as a description stands beside its code.
    """
    found = {name: hints[name] for name in unknown if hints and hints.get(name) in free}
    index: dict[str, list[str]] = defaultdict(list)
    for name in set(free) - set(found.values()):
        for key in _index_keys(name):
            index[key].append(name)
    pairs = [
        (score, name, other)
        for name in unknown
        if name not in found
        for other in _candidates(name, index)
        if (score := likeness(name, other)) >= _LEAST_LIKENESS
    ]
    rivals: dict[tuple[int, str], list[tuple[float, str]]] = defaultdict(list)
    for score, name, other in pairs:
        rivals[0, name].append((score, other))
        rivals[1, other].append((score, name))
    taken = set(found.values())
    for score, name, other in sorted(pairs, reverse=True):
        close = [one for s, one in rivals[0, name] if s > score - _CLEAR_LEAD and one not in taken]
        close += [
            one for s, one in rivals[1, other] if s > score - _CLEAR_LEAD and one not in found
        ]
        if name not in found and other not in taken and len(close) == 2:
            found[name] = other
            taken.add(other)
    return found


def _index_keys(name: str) -> set[str]:
    tokens = _tokens(name)
    return {
        *tokens,
        "".join(tokens),
        " ".join(_numbers(tokens)),
        *(one[:2] for one in tokens if one.isalpha()),
    } - {""}


def _candidates(name: str, index: Mapping[str, list[str]]) -> set[str]:
    """The names that share its rarest words."""
    found: set[str] = set()
    for names in sorted((index.get(key, []) for key in sorted(_index_keys(name))), key=len):
        if len(found.union(names[: _MOST_COMPARED + 1])) > _MOST_COMPARED:
            break
        found.update(names)
    return found
