"""Fits labels from a file, a paste or a dialog into the periods that are there already."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from solver_core.tables.calendar.matching import holders, match_periods, stretched
from solver_core.tables.calendar.order import order_periods
from solver_core.tables.calendar.reading import as_periods


class Doubt(NamedTuple):
    """About the label at `position`. Unless it is a warning, the labels must not be used."""

    position: int
    message: str
    warning: bool = False


@dataclass(frozen=True)
class Joined:
    labels: list[str]  # those that were given, with known periods under their known labels
    horizon: list[str]  # the old periods and the new
    doubts: list[Doubt]


def join(periods: Sequence[str], labels: Sequence[str]) -> Joined:
    matches = match_periods(labels, periods)
    spelt = [match or label for match, label in zip(matches, labels, strict=True)]
    horizon = with_labels(periods, spelt)
    doubts = [Doubt(at, message, True) for at, message in stretched(labels, periods).items()]
    if new := [label for label in dict.fromkeys(spelt) if label not in periods]:
        found = _doubts(periods, new, horizon, continues(labels, periods))
        doubts += (Doubt(spelt.index(label), message, warning) for label, message, warning in found)
    return Joined(spelt, horizon, doubts)


def _doubts(
    periods: Sequence[str], new: list[str], horizon: list[str], alike: bool
) -> Iterator[tuple[str, str, bool]]:
    if not alike:
        message = f"'{new[0]}' does not continue the project's periods, such as '{periods[-1]}'. "
        yield new[0], message + "Label it like them.", False
        return
    for label, holder in zip(new, holders(new, periods), strict=True):
        if holder:
            message = f"'{label}' falls inside the period '{holder}', so its figures would count "
            yield label, message + "twice. Label the periods as the project does.", False
            return
    every = [*periods, *new]
    order = order_periods(every)
    if order.doubt and (order.doubted >= len(periods) or not order.warning):
        # Periods that were in doubt by themselves must still be able to go on.
        settled = order.doubted < len(periods) and order_periods(periods).doubt == order.doubt
        if not settled:
            yield every[max(order.doubted, len(periods))], order.doubt, order.warning
    if periods and horizon[0] in new:
        message = f"'{horizon[0]}' lies before the project's first period, '{periods[0]}'."
        yield horizon[0], message, True


def continues(labels: Sequence[str], periods: Sequence[str]) -> bool:
    """Whether the labels can share a horizon with the periods: months do not continue T1 to T9."""
    kinds = [
        one and (one.kind, one.prefix, one.year is None)
        for one in as_periods([*periods, *labels])[0]
    ]
    theirs, ours = set(kinds[: len(periods)]), set(kinds[len(periods) :])
    return ours <= theirs or len(theirs) != 1 or any(match_periods(labels, periods))


def with_labels(periods: Sequence[str], labels: Sequence[str]) -> list[str]:
    """The periods in their order, and new labels where they belong in time; or else at the end."""
    every = list(dict.fromkeys([*periods, *labels]))
    ordered = [every[index] for index in order_periods(every).indices]
    known = set(periods)
    return ordered if [one for one in ordered if one in known] == list(periods) else every
