"""Makes sure that a table of actuals or orders is for the period that it is read for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solver_core.domain.listing import name_list
from solver_core.domain.problems import InputError, Problem
from solver_core.files.formats.grid import shown
from solver_core.files.layout.columns import Layout, layout_at, with_years
from solver_core.tables.calendar.joining import continues
from solver_core.tables.calendar.matching import holders, match_periods
from solver_core.tables.calendar.reading import as_periods
from solver_core.tables.fields import PERIOD


def for_period(layout: Layout, period: str, periods: Sequence[str]) -> Layout:
    """Only the rows of `period`, which is one of `periods`, if a column says which those are.

    Raises InputError if they are all for other periods.
    """
    layout = replace(layout, problems=[*layout.problems, *_other_titles(layout, period, periods)])
    sheet = replace(layout.sheet, fields=(PERIOD,))
    columns = with_years(layout_at(sheet, layout.grid, layout.heading_row)).columns.get(
        PERIOD.label
    )
    if not columns or layout.used & set(columns):
        return layout
    labels = {
        row: " ".join(shown(cells.get(column)) for column in columns).strip()
        for row, cells in layout.grid.below(layout.heading_row).items()
        if columns[0] in cells and cells != layout.headings
    }
    written = list(dict.fromkeys(labels.values()))
    meant = dict(zip(written, _meant(written, periods), strict=True))
    if not any(meant.values()) and not _comparable(written, periods):
        return layout  # the column is reported as ignored
    others = [label for label in written if meant[label] != period]
    place = layout.place(columns[0])
    if others == written:
        message = f"The table is for {name_list(others)}, not for {period}. Use that period's "
        raise InputError([Problem(message + "figures, or correct this column.", place)])
    problems = list(layout.problems)
    if others:
        message = f"Only the rows of {period} are read. Left out: {name_list(others)}."
        problems.append(Problem(message, place, warning=True))
    rows = {row: cells for row, cells in layout.grid.rows.items() if labels.get(row) not in others}
    grid = replace(layout.grid, rows=rows)
    return replace(layout, grid=grid, problems=problems, skipped=layout.skipped | set(columns))


def _meant(labels: Sequence[str], periods: Sequence[str]) -> list[str | None]:
    """A date means the period that holds it."""
    days = [bool(one and one.kind == "day") for one in as_periods(labels)[0]]
    found = zip(match_periods(labels, periods), holders(labels, periods), days, strict=True)
    return [match or (holder if day else None) for match, holder, day in found]


def _comparable(labels: Sequence[str], periods: Sequence[str]) -> bool:
    """Whether labels that match none of the periods must be other periods."""
    ways = as_periods(labels)
    series = [*ways[0], *as_periods(periods)[0]]
    if not labels or len(ways) > 1 or None in series:
        return False
    kinds = {one.kind for one in series if one}
    alike = continues(labels, periods) or (len(kinds) == 1 and kinds != {"number"})
    return alike or all(one and one.is_dated for one in series)


def _other_titles(layout: Layout, period: str, periods: Sequence[str]) -> Iterator[Problem]:
    """A title or a sheet's name may be left over from the last time, so it only warns."""
    grid = layout.grid
    titles = {grid.name: grid.name} | {
        grid.place(row, column): shown(raw)
        for row, cells in grid.rows.items()
        if row < layout.heading_row
        for column, raw in cells.items()
        if isinstance(raw, str)
    }
    for place, title in titles.items():
        words = title.replace("_", " ").split()
        endings = (" ".join(words[-count:]) for count in (4, 3, 2, 1))
        found = (match_periods([one], periods)[0] for one in endings if not one.isdigit())
        if (named := next(filter(None, found), period)) != period:
            message = f"This says {named}, but the figures are read for {period}."
            yield Problem(message, place, warning=True)
