"""What one label says."""

from dataclasses import dataclass, field
from datetime import date, timedelta

LEAP_YEAR = 2000  # stands in for a missing year
# How many of each kind there are before their numbers start again.
CYCLES = {"week": 52, "month": 12, "quarter": 4, "weekday": 7, "time": 24, "day": 366}


@dataclass(frozen=True)
class Period:
    """`number` counts within the year if there is one: the month, the week, the day from 0.

    Kinds: day, week, month, quarter, weekday, time (in hours), and number (after `prefix`).
    A number with a year is a fiscal period, whose dates are not known.
    """

    kind: str
    number: float
    year: int | None = None
    prefix: str = ""
    # "start" or "end", for a day that says it stands for a longer period: 'w/e 10 Jan'.
    edge: str = field(default="", compare=False)

    @property
    def day(self) -> date:
        return date(self.year or LEAP_YEAR, 1, 1) + timedelta(int(self.number))

    @property
    def is_dated(self) -> bool:
        return self.year is not None and self.kind != "number"

    @property
    def is_calendar(self) -> bool:
        """More than a count such as T1."""
        return self.kind != "number" or self.year is not None

    @property
    def start(self) -> float:
        """When a dated period begins, as an ordinal day. Weeks are ISO weeks."""
        year, number = self.year or LEAP_YEAR, int(self.number)
        if self.kind == "week":
            return date.fromisocalendar(year, 1, 1).toordinal() + 7 * (number - 1)
        if self.kind == "day":
            return date(year, 1, 1).toordinal() + self.number
        return date(year, number if self.kind == "month" else 3 * number - 2, 1).toordinal()

    @property
    def is_odd_week(self) -> bool:
        """A week that its year lacks in ISO, so that the weeks are counted in some other way."""
        if self.kind != "week" or self.year is None:
            return False
        return not 1 <= self.number <= weeks_in(self.year)


Series = list[Period | None]


def day_period(day: date, with_year: bool = True, time: float = 0.0, edge: str = "") -> Period:
    """`time` is the part of the day that has passed."""
    day = day if with_year else day.replace(year=LEAP_YEAR)
    number = day.timetuple().tm_yday - 1 + time
    return Period("day", number, day.year if with_year else None, edge=edge)


def without_year(period: Period) -> Period:
    if period.kind == "day":
        return day_period(period.day, False, period.number % 1, period.edge)
    return Period(period.kind, period.number, prefix=period.prefix)


def in_year(period: Period, year: int) -> Period:
    """Raises ValueError for 29 February in a year without one."""
    if period.kind == "day":
        return day_period(period.day.replace(year=year), True, period.number % 1, period.edge)
    return Period(period.kind, period.number, year, period.prefix)


def family(period: Period | None) -> str | None:
    """Periods of one family can be compared."""
    if period is None:
        return None
    if period.is_dated:
        return "calendar"
    return f"{'fiscal' if period.year else period.kind}{period.prefix}"


def weeks_in(year: int) -> int:
    return date(year, 12, 28).isocalendar().week  # that day always lies in the last week


def months_later(day: date, months: int) -> date:
    """The same day of that month, or its last."""
    year, month = divmod(12 * day.year + day.month + months, 12)
    last = date(year, month + 1, 1) - timedelta(1)
    return last.replace(day=min(day.day, last.day))
