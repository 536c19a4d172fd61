"""Makes one row of period labels out of headings that take several, such as years over months."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby, pairwise, takewhile

from solver_core.domain.problems import Problem
from solver_core.files.formats.grid import Cells, Merged, Unreadable, shown
from solver_core.files.layout.columns import Layout
from solver_core.files.layout.periods.period_columns import names_figures
from solver_core.files.parsing.headings import mentions_total
from solver_core.tables.calendar.period import CYCLES, Period, weeks_in
from solver_core.tables.calendar.reading import interpretations, restored
from solver_core.tables.calendar.shapes import readings

_MOST_UPPER_ROWS = 3  # year, quarter, month
_YEAR = re.compile(r"20\d\d")
Labels = dict[int, str]  # by column


def with_one_heading_row(layout: Layout) -> Layout:
    """The layout of a table with periods across, its grid's heading row holding whole labels."""
    layout = _lowered(layout)
    headings, upper = dict(layout.headings), _upper_rows(layout)
    labels = _labels(layout, headings)
    whole = _whole_labels(labels, [_labels(layout, cells) for cells in upper])
    headings |= {column: label for column, label in whole.items() if label != labels[column]}
    for cells in upper:  # a pivot table names its subtotals only up there
        headings = {at: raw for at, raw in cells.items() if mentions_total(raw)} | headings
    layout = replace(layout, problems=[*layout.problems, *_other_figures(layout, labels, upper)])
    return _with_headings(layout, layout.heading_row, headings)


def _other_figures(layout: Layout, labels: Labels, upper: list[Cells]) -> Iterator[Problem]:
    """'Actual' over some months and 'Forecast' over the rest."""
    over = _labels(layout, upper[0]) if upper else {}
    captions = {
        at: text for at, text in over.items() if readings(labels.get(at, "")) and not readings(text)
    }
    if len(set(captions.values())) > 1:
        for column in (at for at, text in captions.items() if names_figures(text)):
            message = f"'{labels[column]}' stands under '{captions[column]}', but is read like the "
            message += "other periods. Remove the columns that are not to be planned."
            yield Problem(message, layout.place(column), warning=True)
            return


def _with_headings(layout: Layout, row: int, headings: Cells) -> Layout:
    if not headings or headings == layout.grid.rows.get(row):
        return layout
    grid = replace(layout.grid, rows=layout.grid.rows | {row: dict(sorted(headings.items()))})
    return replace(layout, grid=grid, heading_row=row)


def _labels(layout: Layout, cells: Cells) -> Labels:
    taken = layout.used | layout.skipped
    return {
        column: shown(raw)
        for column, raw in sorted(cells.items())
        if column not in taken and not mentions_total(raw) and type(raw) is not Unreadable
    }


def _upper_rows(layout: Layout) -> list[Cells]:
    """The nearest first."""
    rows, found = layout.grid.rows, list[Cells]()
    while len(found) < _MOST_UPPER_ROWS and (
        cells := rows.get(layout.heading_row - len(found) - 1)
    ):
        found.append(cells)
    return found


def _lowered(layout: Layout) -> Layout:
    """'Product' may stand beside the years, with the weeks in a row of their own below."""
    rows, top = layout.grid.rows, layout.heading_row
    nameless = takewhile(
        lambda row: row in rows and layout.used.isdisjoint(rows[row]),
        range(top + 1, top + 1 + _MOST_UPPER_ROWS),
    )
    for row in reversed(list(nameless)):
        if _divides(_labels(layout, rows[row]), _labels(layout, layout.headings)):
            kept = {at: raw for at, raw in layout.headings.items() if not isinstance(raw, Merged)}
            return _with_headings(layout, row, kept | rows[row])
    return layout


def _divides(below: Labels, above: Labels) -> bool:
    """Whether the lower row has the periods, which share the labels of the upper one."""
    lower = {column: label for column, label in below.items() if readings(label)}
    upper = [label for column, label in above.items() if column in lower]
    if len(lower) < 2 or min(lower) not in above or len(set(upper)) == len(lower):
        return False
    if all(label.isdigit() for label in lower.values()):  # these may be quantities
        numbers = [int(label) for label in lower.values()]
        counting = len(upper) == 1 and all(b == a + 1 for a, b in pairwise(numbers))
        return (counting or all(map(readings, upper))) and max(numbers) < 55
    return True


def _whole_labels(labels: Labels, upper: list[Labels]) -> Labels:
    """New labels for those columns that get one."""
    if upper and (own := _own_labels_above(labels, upper[0])):
        return own
    columns = [column for column, label in labels.items() if readings(label)]
    lower = restored([labels[column] for column in columns])
    years = months = other = None
    for cells in upper if columns else ():
        if not (spread := _spread(cells, columns)):
            continue
        if all(_YEAR.fullmatch(label) for label in spread):
            years = years or [int(label) for label in spread]
        elif all(_month(label) for label in spread):
            months = months or spread
        other = other or spread
    if years and other and not months and all(one.isdigit() for one in other):
        numbered = [f"{month}/{year}" for month, year in zip(other, years, strict=True)]
        months = numbered if all(map(_month, numbered)) else None
    series = interpretations(lower)[0]
    periods = [one for one in series if one and not one.year]
    whole = None
    if len(periods) == len(lower) and len({(one.kind, one.prefix) for one in periods}) == 1:
        whole = _as_dates(lower, months, years) if months else None
        whole = whole or (_with_years(lower, periods, years) if years else None)
    if (
        not whole
        and other
        and len(set(lower)) < len(lower)
        and not any(one and one.year for one in series)
    ):
        # Week 1 to 4 of each month, or the weekdays of each week.
        tops = (
            [f"{top} {year}" for top, year in zip(other, years, strict=True)]
            if years and months
            else other
        )
        whole = [f"{top} {label}" for top, label in zip(tops, lower, strict=True)]
    return dict(zip(columns, whole or lower, strict=True))


def _own_labels_above(labels: Labels, above: Labels) -> Labels:
    """Dates over their weekdays, or months over 'Qty', 'Qty', 'Qty'."""
    own = {at: label for at, label in above.items() if at in labels and readings(label)}
    lower = [labels[at] for at in own]
    if len(own) < 2 or len(set(own.values())) < len(own):
        return {}
    if any(label in lower for at, label in labels.items() if at not in own):
        return {}
    kinds = {one and one.kind for one in interpretations(lower)[0]}
    weekdays = kinds == {"weekday"} or all(len(one) == 1 and one.isalpha() for one in lower)
    dates = {one and one.kind for one in interpretations(list(own.values()))[0]} == {"day"}
    lone = max(own) - min(own) == len(own) - 1  # 'Qty' and 'Value' in turn must not pass
    if (weekdays and dates) or (kinds == {None} and len(set(lower)) == 1 and lone):
        return dict(zip(own, restored(list(own.values())), strict=True))
    return {}


def _spread(cells: Labels, columns: list[int]) -> list[str] | None:
    """What stands over each column: a label counts until the next. None if it is no calendar."""
    over = [cells[column] for column in columns if column in cells]
    if columns[0] not in cells or not all(map(readings, over)):
        return None
    spread: list[str] = []
    for column in columns:
        spread.append(cells[column] if column in cells else spread[-1])
    return spread


def _month(label: str) -> Period | None:
    """'Jan 27' over days is a month, and so is the date cell that Excel shows like that."""
    found = readings(label)
    for style in ("", "month", "month and year", "bare month"):
        if style in found:
            period = found[style].period
            if period.kind == "day" and period.year and period.day.day == 1:
                return Period("month", period.day.month, period.year)
            return period if period.kind == "month" else None
    return None


def _as_dates(lower: list[str], tops: list[str], years: list[int] | None) -> list[str] | None:
    """Numbers under months are their days, unless they count weeks."""
    if not all(label.isdigit() for label in lower):
        return None
    numbers = [int(label) for label in lower]
    steps = [after - before for before, after in pairwise(numbers)]
    if len(set(tops)) == 1:
        if set(steps) != {7}:
            return None
    elif max(numbers) <= 6 or (1 in steps and all(step > 0 or step <= -40 for step in steps)):
        return None
    labels = []
    for at, (number, top) in enumerate(zip(numbers, tops, strict=True)):
        month = _month(top)
        assert month is not None
        year = month.year or (years[at] if years else None)
        try:
            day = date(year or 2000, int(month.number), number)
        except ValueError:
            return None
        labels.append(day.isoformat() if year else f"{number} {top}")
    return labels


def _with_years(lower: list[str], periods: list[Period], years: list[int]) -> list[str] | None:
    kind, numbers = periods[0].kind, [period.number for period in periods]
    several = len(set(years)) > 1
    if kind in ("weekday", "time") or (kind in ("number", "day") and not several):
        return None  # bare numbers under a single year need not be months
    if periods[0].prefix not in ("", "p") or any(label.count("/") for label in lower):
        return None
    if kind == "week" or (kind == "number" and max(numbers) >= 52):
        years = _week_years(numbers, years) if several else years
    pairs = list(zip(pairwise(numbers), pairwise(years), strict=True))
    if any(after <= before and year == same for (before, after), (year, same) in pairs):
        if not several:
            return None  # one year over Nov, Dec, Jan is only a title
        if all((after - before) % CYCLES.get(kind, 12) == 1 for (before, after), _ in pairs):
            return [f"{label} FY{year}" for label, year in zip(lower, years, strict=True)]
    return [
        f"{label}{'' if re.fullmatch(r'[0-9.]+[.]', label) else ' '}{year}"
        for label, year in zip(lower, years, strict=True)
    ]


def _week_years(numbers: Sequence[float], years: list[int]) -> list[int]:
    """A week that straddles New Year stands under either year, but belongs to one."""
    mended: list[int] = []
    for year, group in groupby(zip(years, numbers, strict=True), key=lambda pair: pair[0]):
        weeks = [number for _, number in group]
        own = [year] * len(weeks)
        if len(weeks) > 1 and weeks[0] >= weeks_in(year - 1) and weeks[1] == 1:
            own[0] -= 1
        elif len(weeks) > 1 and weeks[-1] == 1 and weeks[-2] >= 52:
            own[-1] += 1
        mended += own
    return mended
