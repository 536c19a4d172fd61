"""Finds the same period under another spelling."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta

from solver_core.tables.calendar.period import Period, Series, day_period, without_year
from solver_core.tables.calendar.reading import as_periods
from solver_core.tables.calendar.spans import in_turn, is_steady, lengths, spans_of

_PLAIN_PREFIXES = ("", "t", "p", "period", "periode", "periodo")


def _aliases(series: Series, iso: bool = True) -> list[set[Period]]:
    """Each period, and what else it can be called: the first of each month stands for the month.

    Dates stand for weeks only if those are counted the `iso` way.
    """
    days = [one.day for one in series if one and one.kind == "day" and one.year]
    monthly = any(all((day + timedelta(shift)).day == 1 for day in days) for shift in (0, 1))
    weekly = len({day.weekday() for day in days}) == 1
    aliases = []
    for period in series:
        names = {period} if period else set()
        if period and period.kind == "day" and period.year:
            if monthly and not (period.edge and weekly):
                names.add(Period("month", period.day.month, period.year))
            middle = period.day + timedelta({"start": 3, "end": -3, "": 0}[period.edge])
            year, week, _ = middle.isocalendar()
            names |= {Period("week", week, year)} if weekly and iso else set()
            if weekly and period.edge:
                names.add(day_period(date.fromisocalendar(year, week, 1)))
        if period and period.kind == "number" and period.prefix in _PLAIN_PREFIXES:
            names.add(Period("number", period.number, period.year))
        if period and period.kind in ("week", "month") and period.year:
            names.add(Period("number", period.number, period.year, "p"))  # 202701, 001.2027
        aliases.append(names)
    return aliases


def _vaguer(names: set[Period]) -> set[Period]:
    """The same periods without their year, or as bare numbers."""
    bare = {Period("number", one.number) for one in names if one.kind != "day"}
    return bare | {without_year(one) for one in names if one.kind != "number"}


def _match(ours: Series, theirs: Series) -> list[int | None]:
    iso = not any(one and one.is_odd_week for one in (*ours, *theirs))
    exact: dict[Period | None, set[int]] = defaultdict(set)
    alias: dict[Period | None, set[int]] = defaultdict(set)
    vague: dict[Period | None, set[int]] = defaultdict(set)
    for index, (period, names) in enumerate(zip(theirs, _aliases(theirs, iso), strict=True)):
        for home, keys in (
            (exact, {period} if period else ()),
            (alias, names),
            (vague, _vaguer(names)),
        ):
            for key in keys:
                home[key].add(index)
    matches = []
    for period, names in zip(ours, _aliases(ours, iso), strict=True):
        # One side may leave out the year or the word; two that differ in it are not the same.
        found = exact[period] or alias[period].union(*(exact[name] for name in names))
        # T5 is Period 5, and in two runs of months 31 January is 1 January.
        kinds = ("number", "month") if min(len(ours), len(theirs)) > 1 else ("number",)
        shared = (name for name in names if name.kind in kinds and not name.prefix)
        found = found or set().union(*(alias[name] for name in shared))
        found = found or vague[period].union(*(exact[name] for name in _vaguer(names)))
        matches.append(next(iter(found)) if len(found) == 1 else None)
    return matches


def match_periods(labels: Sequence[str], periods: Sequence[str]) -> list[str | None]:
    """For each label, the one of `periods` that it means; None if there is none or no telling."""
    by_text = {" ".join(period.casefold().split()): period for period in periods}
    by_text |= {period: period for period in periods}
    same = [
        by_text.get(label) or by_text.get(" ".join(label.casefold().split())) for label in labels
    ]
    if None not in same:
        return same
    pairs = [(ours, theirs) for ours in as_periods(labels) for theirs in as_periods(periods)]
    ways = [_match(*pair) for pair in pairs]
    if len(ways) > 1 and grain(periods) in ("week", "month"):
        # 01/03/2025 can only be one of the months if it is the first of March.
        ways = [way for way in ways if None not in way] or ways
    agreed = [found[0] if len(set(found)) == 1 else None for found in zip(*ways, strict=True)]
    return [
        text or (None if index is None else periods[index])
        for text, index in zip(same, agreed, strict=True)
    ]


def find_period(text: str, periods: Sequence[str]) -> str | None:
    return match_periods([text], periods)[0]


def grain(periods: Sequence[str]) -> str | None:
    """'day', 'week' or 'month', if the labels say how long the periods are."""
    series = as_periods(periods)[0]
    kinds = [{name.kind for name in names} for names in _aliases(series)]
    shared = set.intersection(*kinds) if kinds else set()
    if shared == {"day"} and len(days := in_turn([one for one in series if one])) > 1:
        least = min(lengths(days) or [1])
        return (
            "day" if least < 7 else "week" if least == 7 else "month" if 28 <= least <= 31 else None
        )
    return next((kind for kind in ("month", "week", "day") if kind in shared), None)


def holders(labels: Sequence[str], periods: Sequence[str]) -> list[str | None]:
    """For each label, the one of `periods` in which it starts, if both have dates."""
    ways, theirs = as_periods(labels), as_periods(periods)[0]
    named = {one: label for label, one in zip(periods, theirs, strict=True) if one and one.is_dated}
    ordered = sorted(named, key=lambda one: one.start)
    spans = spans_of(ordered)
    starts, iso = [span.start for span in spans], not any(one.is_odd_week for one in ordered)

    def holder(period: Period | None) -> str | None:
        if period is None or not period.is_dated or period.is_odd_week or not iso:
            return None
        at = bisect_right(starts, period.start) - 1
        return named[ordered[at]] if at >= 0 and period.start < spans[at].end else None

    found = ({holder(period) for period in same} for same in zip(*ways, strict=True))
    return [one.pop() if len(one) == 1 else None for one in found]


def stretched(labels: Sequence[str], periods: Sequence[str]) -> dict[int, str]:
    """Warnings, by index, for dates that are matched to a whole week or month but may mean less.

    A run of Mondays, or of the first or last days of months, needs none. A Sunday may start a
    week as well as end it, so the first one is named.
    """
    series, known = as_periods(labels)[0], dict(zip(periods, as_periods(periods)[0], strict=True))
    run = is_steady(in_turn([one for one in series if one and one.kind == "day"]))
    found: dict[int, str] = {}
    for index, match in enumerate(match_periods(labels, periods)):
        label, ours, theirs = labels[index], series[index], known.get(match or "")
        if not (ours and theirs) or ours.edge or theirs.edge:
            continue
        day, other = (ours, theirs) if ours.kind == "day" else (theirs, ours)
        if ours.kind == "day" and theirs.kind in ("week", "month") and not run:
            found[index] = (
                f"'{label}' is one day, but is read as the whole of '{match}'. "
                "Give that period's figures, under its own label."
            )
        elif (day.kind, other.kind) == ("day", "week") and day.day.weekday() and not found:
            found[index] = (
                f"'{label}' is read as '{match}': a date means the ISO week that holds it."
            )
    return found
