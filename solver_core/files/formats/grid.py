"""A sheet's filled cells, whatever kind of file they came from."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from solver_core.domain.problems import Problem, cell_name
from solver_core.files.formats import limits
from solver_core.files.parsing.numerals import readings


@dataclass(frozen=True)
class Unreadable:
    """A cell that shows something but has no value to trust."""

    text: str
    reason: str


class Merged(Unreadable):
    """A cell under a merged number: good as a name, but it could be a share or the whole."""


class Repeated(str):
    """Text that stands here because the cell is merged with the one above."""


class Percent(float):
    """A number that the sheet shows as a percentage."""


Raw = str | float | date | timedelta | Unreadable  # h:mm is a timedelta
Cells = dict[int, Raw]
SKIMMED = 3 * limits.PERIODS
Area = tuple[int, int, int, int]  # first row, first column, last row, last column


def as_duration(clock: time) -> timedelta:
    return datetime.combine(date.min, clock, tzinfo=None) - datetime.min


def error_cell(text: str) -> Unreadable:
    return Unreadable(text, f"The cell holds the error {text}. Mend its formula, or type a value.")


def uncalculated(formula: str) -> Unreadable:
    return Unreadable(
        f"={formula.lstrip('=') or '…'}",
        "The formula has no stored value. Open the file in Excel, recalculate it and save it.",
    )


def shown(raw: Raw | None) -> str:
    """A cell as text: 1001.0 is '1001', dates are ISO, and a day and a half is '36:00'."""
    if raw is None or isinstance(raw, str):
        return raw or ""
    if isinstance(raw, Unreadable):
        return raw.text
    if isinstance(raw, float):
        return f"{raw:.0f}" if raw.is_integer() and abs(raw) < 1e16 else f"{raw:.15g}"
    if isinstance(raw, timedelta):
        minutes, seconds = divmod(round(abs(raw.total_seconds())), 60)
        clock = f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")
        return "-" * (raw.days < 0) + clock
    if isinstance(raw, datetime):
        return raw.isoformat(" ", "minutes").removesuffix(" 00:00")
    return raw.isoformat()


def values_of(raw: Raw | None) -> dict[str, float]:
    """The cell's value under each decimal mark."""
    if isinstance(raw, float):
        return {".": raw, ",": raw}
    return readings(raw) if isinstance(raw, str) else {}


def is_words(raw: Raw) -> bool:
    return isinstance(raw, str) and not raw.startswith("#") and not values_of(raw)


@dataclass(frozen=True)
class Grid:
    """Filled cells by zero-based row and column, rows ascending. Blank space costs nothing."""

    name: str
    rows: dict[int, Cells]
    plain_text: bool = False  # CSV or pasted: one program wrote every number the same way
    usual_decimal: str | None = None  # the decimal mark to expect if no cell shows it
    stamp: str = ""  # see periods.periods_stamp
    flipped: bool = False
    remarks: tuple[Problem, ...] = ()  # warnings about the file or the sheet as a whole

    def place(self, row: int, column: int) -> str:
        return f"{self.name}!{cell_name(column, row) if self.flipped else cell_name(row, column)}"

    def transposed(self) -> "Grid":
        columns: dict[int, Cells] = defaultdict(dict)
        for row, cells in self.rows.items():
            for column, raw in cells.items():
                columns[column][row] = raw
        return replace(self, rows=dict(sorted(columns.items())), flipped=not self.flipped)

    def below(self, row: int) -> dict[int, Cells]:
        return {index: cells for index, cells in self.rows.items() if index > row}


@dataclass(frozen=True)
class Page:
    """A sheet that is parsed only when asked. `load(n)` may stop after n filled rows.

    `skim(column)` gives up to SKIMMED different texts of a column, if that is much quicker.
    """

    name: str
    load: Callable[[int | None], Grid]
    hidden: bool = False
    skim: Callable[[int], list[str]] = lambda column: []


def spread_merged(name: str, rows: dict[int, Cells], areas: Iterable[Area]) -> None:
    """Repeats merged text downward, and marks the cells that a merged number covers."""
    visited = 0
    for top, left, bottom, right in areas:
        raw = rows.get(top, {}).get(left)
        if raw is None:
            continue
        if isinstance(raw, float):
            reason = "The cell is merged with another. Unmerge them and give each its own value."
            raw = Merged(shown(raw), reason)
        elif isinstance(raw, str):
            raw = Repeated(raw)
        columns = range(left, right + 1) if isinstance(raw, Merged) else (left,)
        lines = range(top, min(bottom, next(reversed(rows))) + 1)
        visited += len(lines) * len(columns)
        limits.check_limit(visited, limits.SHEET_CELLS, "merged cells", name)
        for cells in filter(None, map(rows.get, lines)):
            for column in columns:
                cells.setdefault(column, raw)
