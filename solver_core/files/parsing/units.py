"""Which units a field can count in. Any other is an error, unless the assistant converts it."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solver_core.domain.problems import Problem
from solver_core.files.parsing.unit_words import (
    AMOUNTS,
    ANY_AMOUNT,
    CLOCK,
    CURRENCIES,
    SCALE,
    SPANS,
    is_one_span,
    parse_unit,
    plain,
)
from solver_core.tables import fields
from solver_core.tables.fields import Field

REMEDY = "Convert the numbers if need be, and change the heading."
_CAPACITIES = (fields.CAPACITY, fields.OVERTIME_CAPACITY)
# The most of each that a period can hold.
_MOST_DAYS = {"day": 1, "week": 7, "month": 31}
_MOST_IN_A_DAY = {"shift": 4, "day": 1, "week": 1 / 5, "month": 1 / 20, "year": 1 / 200}


class UnitProblem(Problem):
    """A figure that would be misread as it stands. The window offers the assistant for it."""


class Stated(NamedTuple):
    """The unit that a sheet gives a field, and the cell that gives it."""

    field: Field
    unit: str
    place: str


def is_cost(field: Field) -> bool:
    return field.label.casefold().endswith("cost")


def is_amount(unit: str) -> bool:
    """Whether a heading says that it counts the product itself: '(units)', '[kg]'."""
    return parse_unit(unit).amount is not None


def time_base(field: Field, unit: str) -> str | None:
    """The unit of time that a capacity, a setup time or a rate rests on."""
    parsed = parse_unit(unit)
    if field is fields.RATE:
        return parsed.per_time or parsed.time
    return parsed.time if field.unit == "hours" and not _is_bare_span(field, unit) else None


def span_of(field: Field, unit: str) -> str | None:
    """The stretch of time that one figure is for: a day in 'Capacity (h/day)'."""
    parsed = parse_unit(unit)
    if _is_bare_span(field, unit):
        return parsed.time
    return parsed.per_time if field is not fields.RATE and parsed.per_time in SPANS else None


def _is_bare_span(field: Field, unit: str) -> bool:
    """'Capacity (week)' is for a week, where 'Capacity (days)' counts days."""
    return field in _CAPACITIES and is_one_span(unit)


def scale_fault(unit: str) -> str:
    if not re.search(SCALE, plain(unit)):
        return ""
    return f"The unit {unit} is not converted. {REMEDY}"


def title_scale(title: str) -> str:
    """The scale in 'Sales in 1,000 units'; but none in '(1000 products)'."""
    counted = "|".join((ANY_AMOUNT, "of|de|di|st", *AMOUNTS.values(), *CURRENCIES.values()))
    ending = rf"(?=\.? ?(?:$|[),;]|(?:{counted})(?!\w)))"
    scale = re.search(rf"(?:\b(?:in|em|en) |\(){SCALE}{ending}", plain(title))
    return scale[0].lstrip("(") if scale else ""


def title_fault(title: str) -> str:
    scale = title_scale(title)
    return scale_fault(f"'{scale}'") if scale else ""


def heading_fault(field: Field, unit: str) -> str:
    """Why the field cannot count in this unit: a safety stock in days, a holding cost in %."""
    said = parse_unit(unit)
    wrong: object
    if field.unit == "units":
        wrong = said.share or said.money or said.mentions_time
    elif field is fields.RATE:
        if said.time and said.per_amount:
            return f"Rate is units per time, not {said.time}s per unit. Use 1 ÷ these values."
        if said.money:
            return (
                f"Rate is the units made per hour, not money: the heading says {unit}. "
                "Rename the column, and give what the machine makes under Rate."
            )
        wrong = said.share or (said.per_time and said.per_scale != 1)
    elif is_cost(field):
        # A period may well be an hour.
        per_period = field.unit.endswith("period")
        wrong = said.share or said.time in CLOCK or (said.per_time and not per_period)
    elif field.unit == "hours":
        wrong = said.share or said.money or (said.per_amount and field is not fields.CAPACITY)
    else:
        wrong = field.unit == "periods" and said.time in CLOCK
    if not wrong:
        return scale_fault(unit)
    expected = f"money {field.unit}".strip() if is_cost(field) else field.unit
    return f"{field.label} counts in {expected}, not in {unit}. {REMEDY}"


def mixed_units(
    stated: Sequence[Stated], length: str | None, capacity: float = 0.0, whole_periods: bool = False
) -> Iterator[Problem]:
    """Setup times in minutes beside a capacity in hours would give a wrong plan.

    Args:
        stated: Every unit that the file gives.
        length: How long a period is, if the labels say so.
        capacity: The largest capacity of a machine.
        whole_periods: A rate is what a whole period makes, as in a DLSP.
    """
    stated = [one for one in stated if not heading_fault(one.field, one.unit)]
    first: dict[str, tuple[Field, str]] = {}
    for field, unit, place in stated:
        said, base = parse_unit(unit), time_base(field, unit)
        amount = said.per_amount if is_cost(field) else said.amount
        amount = None if field is fields.QUANTITY else amount  # that counts the component
        for kind, name in (
            ("time", base and not whole_periods and f"{base}s"),
            ("money", is_cost(field) and said.money),
            ("amount", field.unit != "hours" and amount != "units" and amount),
        ):
            if name and (earlier := first.setdefault(kind, (field, name)))[1] != name:
                message = f"{field.label} counts in {name}, but {earlier[0].label} in {earlier[1]}."
                yield UnitProblem(message + " Convert one of them, and change its heading.", place)
        yield from _other_length(Stated(field, unit, place), length, whole_periods)
    if not whole_periods:
        yield from _assumed_times(stated, length, capacity)


def _other_length(stated: Stated, length: str | None, whole_periods: bool) -> Iterator[Problem]:
    field, unit, place = stated
    span = (
        time_base(field, unit) if field is fields.RATE and whole_periods else span_of(field, unit)
    )
    if field.unit == "periods" and (span := parse_unit(unit).time) and span != length:
        message = f"{field.label} is read in periods, but its heading says {span}s. "
        yield UnitProblem(message + REMEDY, place, warning=length is None)
    elif span and span != length:
        message = f"{field.label} is read per period, but its heading says per {span}. "
        # Labels with a date may be those of shifts or hours.
        unsure = length is None or (length == "day" and span in (*CLOCK, "shift"))
        yield UnitProblem(message + REMEDY, place, warning=unsure)


def _assumed_times(
    stated: Sequence[Stated], length: str | None, capacity: float
) -> Iterator[Problem]:
    """A column without a unit of time takes that of the others, which may not be meant."""
    timed = [(one, base) for one in stated if (base := time_base(one.field, one.unit))]
    if not timed or len({base for _, base in timed}) > 1 or timed[0][1] == "hour":
        return
    (field, _, place), base = timed[0]
    with_unit = {one.field for one, _ in timed}
    if fields.CAPACITY not in with_unit:
        message = f"Capacity states no unit of time, so it is read in {base}s too."
        most = _MOST_DAYS.get(length or "", 0) * _MOST_IN_A_DAY.get(base, 0)
        if impossible := 0 < most < capacity and capacity > 1:
            message = f"{field.label} counts in {base}s, but a Capacity of {capacity:g} cannot be "
            message += f"{base}s in a {length}. Convert one of them, and change its heading."
        yield UnitProblem(message, place, warning=not impossible)
    elif fields.RATE not in with_unit and base in SPANS:
        message = f"Rate states no unit of time, so it is read per {base}, as Capacity counts "
        yield UnitProblem(
            message + f"{base}s. If it is per hour, give hours here.", place, warning=True
        )
