"""What a figure in some unit must be multiplied by, and what must be asked to know that."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from solver_core.files.parsing.unit_words import SPANS, Unit, parse_unit
from solver_core.files.parsing.units import is_cost, span_of, time_base
from solver_core.tables import fields
from solver_core.tables.fields import Field

AS_IT_IS = "as it stands"
_HOURS = {"second": 1 / 3600, "minute": 1 / 60, "hour": 1.0}
_WORKING_HOURS = {"shift": 8.0, "day": 8.0, "week": 40.0, "month": 168.0, "year": 2016.0}
_IN_A_YEAR = {"day": 365.0, "week": 52.0, "month": 12.0, "year": 1.0}
_WORKING_DAYS = {"day": 1.0, "week": 5.0, "month": 21.0}
_SIZES = (
    {"pieces": 1.0, "dozens": 12.0},
    {"grams": 1e-3, "kilograms": 1.0, "tonnes": 1e3, "pounds (lb)": 0.45359237},
    {"litres": 1.0, "hectolitres": 100.0},
    {"metres": 1.0, "kilometres": 1e3},
)
_STOCKS = ("stock", "lot", "multiple")


@dataclass(frozen=True)
class Conversion:
    """A figure x becomes `factor` × x, or `factor` ÷ x if it is `inverse`.

    An `hourly` cost is then money per hour, which the row's Rate or Setup time turns into its cost.
    """

    label: str
    unit: str
    result: str = ""  # the unit afterwards
    factor: float = 1.0
    inverse: bool = False
    hourly: bool = False
    rounds_up: bool = False
    figures: Mapping[str, float] = field(default_factory=dict)  # those it rests on; 0 is unknown
    product: str = ""  # if it is for one product only

    @property
    def key(self) -> str:
        return f"{self.label}: {self.unit} to {self.result}"

    @property
    def changes(self) -> bool:
        return self.inverse or self.hourly or bool(self.figures) or abs(self.factor - 1) > 1e-12

    def is_open(self, confirmed: Collection[str]) -> bool:
        return self.key not in confirmed or not all(self.figures.values())

    def apply(self, number: float) -> float:
        value = self.factor / number if self.inverse and number else self.factor * number
        value = float(f"{value:.12g}")
        return float(math.ceil(value)) if self.rounds_up and math.isfinite(value) else value


@dataclass(frozen=True)
class Setting:
    """What conversions depend on. `length` is the periods', if their labels say it."""

    length: str | None
    whole_periods: bool
    amount: str
    figures: Mapping[str, float]
    given: tuple[tuple[str, float], ...] = ()  # figures that the sheet has, and so are not asked


def hours_question(span: str) -> str:
    return f"Working hours in a {span}"


def days_question(length: str | None) -> str:
    return f"Working days in a {length or 'period'}"


def convertible(amount: str, other: str) -> bool:
    return any(amount in sizes and other in sizes for sizes in _SIZES)


def size_of(amount: str) -> float:
    return next((sizes[amount] for sizes in _SIZES if amount in sizes), 1.0)


def _parsed(unit: str) -> Unit:
    """An amount in quotation marks comes from a column of units, and may be any word."""
    if not (own := re.search(r"(per )?'([^']+)'(?!\d)", unit)):
        return parse_unit(unit)
    said = parse_unit(unit.replace(own[0], ""))
    return replace(said, per_amount=own[2]) if own[1] else replace(said, amount=own[2])


def conversion_for(
    column: Field, unit: str, setting: Setting, product: str = ""
) -> Conversion | None:
    """None if no factor can give what the field counts in, as for a stock in money."""
    said, work = _parsed(unit), _Working(setting, product)
    found = Conversion(column.label, unit, column.unit, product=product)
    if unit == AS_IT_IS:
        return found
    if said.share or (said.money and not is_cost(column)):
        return None
    scale, amount = said.scale / said.per_scale, setting.amount or "units"
    if column.label == fields.RATE.label:
        found = _rate(found, said, work)
    elif column.unit == "hours":
        hours = work.hours(time_base(column, unit)) * work.in_period(span_of(column, unit))
        found = replace(found, factor=scale * hours)
    elif column.unit == "units":
        if said.time:
            return None
        flows = setting.length and not any(word in column.label.casefold() for word in _STOCKS)
        span = work.in_period(said.per_time) if flows and said.per_time in SPANS else 1.0
        found = replace(found, result=amount, factor=scale * work.amount(said.amount) * span)
    elif column.unit == "periods":
        periods = 1 / (work.in_calendar(said.time) or 1.0)
        found = replace(found, factor=periods, rounds_up=column.kind == "count")
    elif is_cost(column):
        factor = scale / (work.amount(said.per_amount) or 1.0)
        if column.unit.endswith("period"):
            factor *= work.in_calendar(said.per_time)
        elif said.per_time and column in fields.COSTS.fields:
            whole = setting.whole_periods and column.unit == "per unit"
            factor *= (work.period_hours() if whole else 1.0) / (work.hours(said.per_time) or 1.0)
            found = replace(found, hourly=True)
        elif said.per_time:
            return None
        found = replace(found, result=f"money {column.unit}".strip(), factor=factor)
    return replace(found, figures=work.asked)


def _rate(found: Conversion, said: Unit, work: "_Working") -> Conversion:
    setting, inverse = work.setting, bool(said.time and said.per_amount)
    time = said.time if inverse else said.per_time or said.time
    factor = work.amount(said.per_amount if inverse else said.amount)
    factor *= said.per_scale / said.scale if inverse else said.scale / said.per_scale
    if not setting.whole_periods:
        factor /= work.hours(time) or 1.0
    elif time and time != setting.length:
        factor *= work.period_hours() / (work.hours(time) or 1.0)
    result = f"{setting.amount or 'units'} per {'period' if setting.whole_periods else 'hour'}"
    return replace(found, result=result, factor=factor, inverse=inverse)


class _Working:
    """Ratios between units. Those that only the planner knows are gathered in `asked`."""

    def __init__(self, setting: Setting, product: str) -> None:
        self.setting, self._product = setting, product
        self.asked: dict[str, float] = {}

    def _ask(self, question: str, usual: float = 0.0) -> float:
        if question in (given := dict(self.setting.given)):
            return given[question]
        self.asked[question] = self.setting.figures.get(question, usual)
        return self.asked[question]

    def hours(self, time: str | None) -> float:
        if time in _WORKING_HOURS:
            return self._ask(hours_question(time), _WORKING_HOURS[time])
        return _HOURS[time or "hour"]

    def period_hours(self) -> float:
        length = self.setting.length
        return self.hours(length) if length else self._ask("Working hours in a period")

    def in_period(self, span: str | None) -> float:
        """How many of these are worked in a period."""
        length = self.setting.length
        if span in ("shift", "day") and span != length:
            shifts = f"Shifts in a {length or 'period'}"
            question = shifts if span == "shift" else days_question(length)
            return self._ask(question, _WORKING_DAYS.get(length or "", 0))
        if span and length == "day" and span != length:
            return 1 / (self._ask(days_question(span), _WORKING_DAYS.get(span, 0)) or 1.0)
        return self.in_calendar(span)

    def in_calendar(self, span: str | None) -> float:
        """How many of these pass in a period."""
        length = self.setting.length
        if span is None or span == length:
            return 1.0
        if span not in _IN_A_YEAR:
            return self._ask(f"{span.capitalize()}s in a period")
        if (span, length) == ("day", "week"):
            return 7.0
        periods = _IN_A_YEAR[length] if length else self._ask("Periods in a year")
        return _IN_A_YEAR[span] / (periods or 1.0)

    def amount(self, amount: str | None) -> float:
        """How many of the project's units one of these is."""
        base = self.setting.amount
        if not base or amount in (None, "units", base):
            return 1.0
        for sizes in _SIZES:
            if amount in sizes and base in sizes:
                return sizes[amount] / sizes[base]
        whose = f"'{self._product}'" if self._product else "every product"
        return self._ask(f"{base.capitalize()} in 1 {str(amount).removesuffix('s')} of {whose}")


def unit_choices(column: Field) -> list[str]:
    """What the planner can say that a column counts in."""
    if column.label == fields.RATE.label:
        speeds = [
            f"units per {time}" for time in ("hour", "minute", "shift", "day", "week", "month")
        ]
        return [*speeds, *(f"{time}s per unit" for time in _HOURS)]
    if column.unit == "hours":
        spans = ["hours per day", "hours per shift", "hours per week", "hours per month"]
        spans += ["shifts per day", "shifts per week", "days"]
        return ["hours", "minutes", "seconds", "shifts", *(spans if column.by_period else ())]
    if is_cost(column) and column.unit.endswith("period"):
        return [f"money per {span}" for span in _IN_A_YEAR]
    if is_cost(column):
        return ["money per hour", "money per 100 units", "money per 1000 units"]
    return ["days", "weeks", "months"] if column.unit == "periods" else ["thousands"]
