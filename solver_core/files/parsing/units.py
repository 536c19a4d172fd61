"""Units in headings. None is ever converted, so one that changes the meaning is an error."""

import re
from collections.abc import Iterator, Mapping, Sequence

from solver_core.domain.problems import Problem
from solver_core.files.parsing.periods import grain
from solver_core.tables import fields
from solver_core.tables.fields import Field

Stated = Sequence[tuple[Field, str, str]]  # a field, the unit in its heading, and that cell

_SCALE = (
    r"\b(?:10{2,3}|1[ ,.']000|000s?|thousands?|tausend|tsd|[tkm](?:eur|usd|chf)"
    r"|mio|million(?:s|en)?|k|[tm](?=€)|ct|cents?)\b"
)
_TIMES = {
    "seconds": r"s|secs?|seconds?|sek|sekunden?",
    "minutes": r"mins?|minutes?|minuten?",
    "hours": r"h|hrs?|hours?|std|stunden?",
}
_SPANS = {
    "day": r"d|days?|tag(?:en?)?",
    "week": r"wks?|weeks?|wochen?",
    "month": r"months?|monat(?:en?)?",
    "year": r"yr|years?|annum|jahr(?:en?)?|p\.? ?a",
}
_CURRENCIES = {"euros": r"€|eur|euros?", "dollars": r"\$|usd", "pounds": r"£|gbp", "francs": "chf"}
_AMOUNTS = {
    "pieces": r"pcs?|pieces?|stk|stück",
    "kilograms": "kg",
    "tonnes": r"t|tons?|tonnes?|tonnen?",
    "litres": r"l|litres?|liters?",
    "hectolitres": "hl",
    "pallets": r"pallets?|paletten?",
    "cases": r"cases?|cartons?|kartons?",
}
_PER = re.compile(r"/|\b(?:per|pro|je)\b|(?=\bp\.? ?a\b)")
_REMEDY = "Convert the numbers if need be, and change the heading."


def _named(text: str, units: Mapping[str, str]) -> str | None:
    found = (name for name, one in units.items() if re.search(rf"(?<!\w)(?:{one})(?!\w)", text))
    return next(found, None)


def _parts(unit: str) -> tuple[str, str]:
    """What is counted, and per what."""
    counted, *per = _PER.split(unit)
    return counted, " ".join(per)


def _is_cost(field: Field) -> bool:
    return field.label.endswith(" cost")


def is_amount(unit: str) -> bool:
    """Whether a heading says that it counts the product itself: '(units)', '[kg]'."""
    return _named(unit, _AMOUNTS | {"units": "units?"}) is not None


def scale_fault(unit: str) -> str:
    if not re.search(_SCALE, unit):
        return ""
    return f"The unit {unit} is not converted. {_REMEDY}"


def title_fault(title: str) -> str:
    """'Sales in 1,000 units'; but not '(1000 products)'."""
    counted = "|".join(("units?|of|st", *_AMOUNTS.values(), *_CURRENCIES.values()))
    ending = rf"(?=\.? ?(?:$|[),;]|(?:{counted})(?!\w)))"
    scale = re.search(rf"(?:\bin |\(){_SCALE}{ending}", title.casefold())
    return scale_fault(f"'{scale[0].lstrip('(')}'") if scale else ""


def heading_fault(field: Field, unit: str) -> str:
    """Why the field cannot count in this unit: a safety stock in days, a holding cost in %."""
    counted, per = _parts(unit)
    share = "%" in counted
    wrong: object
    if field.unit == "units":
        wrong = share or _named(counted, _SPANS | _CURRENCIES | {"hours": _TIMES["hours"]})
    elif field is fields.RATE and (time := _named(counted, _TIMES)) and per:
        return f"Rate is units per time, not {time} per unit. Use 1 ÷ these values."
    elif _is_cost(field):
        # A period may well be an hour.
        wrong = share or (_named(per, _TIMES) and not field.unit.endswith("period"))
    else:
        wrong = share and field.unit == "hours"
    if not wrong:
        return scale_fault(unit)
    expected = f"money {field.unit}" if _is_cost(field) else field.unit
    return f"{field.label} counts in {expected}, not in {unit}. {_REMEDY}"


def mixed_units(stated: Stated, periods: Sequence[str]) -> Iterator[Problem]:
    """Setup times in minutes beside a capacity in hours would give a wrong plan."""
    first: dict[str, tuple[Field, str]] = {}
    for field, unit, place in stated:
        per = _parts(unit)[1]
        timed = field.unit == "hours" or field is fields.RATE
        for kind, name in (
            ("time", timed and _named(unit, _TIMES)),
            ("money", _is_cost(field) and _named(unit, _CURRENCIES)),
            ("amount", field.unit != "hours" and _named(unit, _AMOUNTS)),
        ):
            if name and (earlier := first.setdefault(kind, (field, name)))[1] != name:
                message = f"{field.label} counts in {name}, but {earlier[0].label} in {earlier[1]}."
                yield Problem(message + " Convert one of them, and change its heading.", place)
        short = first.get("time") in ((field, "minutes"), (field, "seconds"))
        if short and field is not fields.CAPACITY:
            message = f"Capacity states no unit of time, so it is read in {first['time'][1]} too."
            yield Problem(message, place, warning=True)
        span = _named(per, _SPANS)
        if span and field is not fields.RATE and span != (length := grain(periods)):
            message = f"{field.label} is read per period, but its heading says per {span}. "
            yield Problem(message + _REMEDY, place, warning=length is None)
