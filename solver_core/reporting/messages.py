"""Puts a fact into words: fills in its template, or composes a sentence to fit it."""

from collections.abc import Callable, Sequence
from string import Formatter
from typing import Any

from solver_core.domain.facts import Fact, Kind
from solver_core.domain.listing import name_list, plural
from solver_core.reporting.figures import UNGROUPED, Figures
from solver_core.reporting.templates import PLAYER_NAMES, TEMPLATES

PERIODS_LISTED = 4
PARTS_TOLD = 3  # a product can have an obstacle on each of a hundred machines


def message(fact: Fact, figures: Figures = UNGROUPED) -> str:
    """The fact in words, with its numbers as `figures` writes them."""
    if fact.kind in COMPOSED:
        return COMPOSED[fact.kind](fact, figures)
    fields = vars(fact) | dict(fact.numbers)
    fields["method"] = PLAYER_NAMES.get(fact.method)
    return _with_parts(_Filler(figures).format(TEMPLATES[fact.kind], **fields), fact, figures)


def _with_parts(sentence: str, fact: Fact, figures: Figures) -> str:
    parts = dict.fromkeys(message(part, figures) for part in fact.parts[:PARTS_TOLD])
    return " ".join([sentence, *parts])


class _Filler(Formatter):
    def __init__(self, figures: Figures) -> None:
        self.figures = figures

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return value
        if format_spec == "%":
            return self.figures.percent(value)
        noun = f" {plural(format_spec, value)}" if format_spec else ""
        return self.figures.quantity(value) + noun


def _component_short(fact: Fact, figures: Figures) -> str:
    """The path down the bill, and then what holds up its last component."""
    path, last = [fact.product], fact
    while last.parts[0].kind == Kind.COMPONENT_SHORT:
        last = last.parts[0]
        path.append(last.product)
    root, others = last.parts[0], (*last.parts[1:], *(fact.parts[1:] if fact is not last else ()))
    words = message(root, figures)
    if root.kind in (Kind.HOURS_MISSING, Kind.RUNS_MISSING):
        words = _machines_full(root, figures, f", which makes {root.product},")
    chain = ", and so of ".join(path)
    lacking = f"Making more in {fact.period} would take more of the component {chain}."
    return " ".join([lacking, words, *(message(one, figures) for one in others)])


def _machines_full(fact: Fact, figures: Figures, making: str = "") -> str:
    missing, machines = fact.numbers["missing"], fact.numbers["machines"]
    one, many = "hour is", "hours are"
    if fact.kind == Kind.RUNS_MISSING:
        one, many = "period's run is", "periods' runs are"
    amount = f"{figures.quantity(missing)} {one if missing == 1 else many}"
    full = f"full up to {fact.period}: {amount} missing"
    if machines == 1:
        return _with_parts(f"{fact.machine}{making} is {full}.", fact, figures)
    idle = any(part.product and part.machine for part in fact.parts)
    which = f"that can take a lot of {fact.product}" if idle else f"for {fact.product}"
    sentence = f"All {machines:.0f} machines {which} are {full} on {fact.machine}."
    return _with_parts(sentence, fact, figures)


def _unmet(fact: Fact, figures: Figures) -> str:
    usual, most = (figures.quantity(fact.numbers[name]) for name in ("forecast", "high"))
    amount = f"{usual} at the forecast and up to {most} at high demand"
    if usual == most:
        amount = f"{most} {plural('unit', fact.numbers['high'])}"
    elif not fact.numbers["forecast"]:
        amount = f"nothing at the forecast, but up to {most} at high demand"
    what = f"Still owed of {fact.product} after {fact.period}"
    if fact.kind == Kind.SALES_LOST:
        what = f"Lost sales of {fact.product}, from {fact.period} on"
    return _with_parts(f"{what}: {amount}.", fact, figures)


def _overtime(fact: Fact, figures: Figures) -> str:
    periods = list(dict.fromkeys(part.period for part in fact.parts))
    when = f"in each period from {periods[0]} to {periods[-1]}"
    when = f"in {_each_of(periods)}" if len(periods) <= PERIODS_LISTED else when
    machines: dict[float, list[str]] = {}
    for machine, hours in {part.machine: part.numbers["hours"] for part in fact.parts}.items():
        machines.setdefault(hours, []).append(machine)
    amounts = [
        f"{figures.quantity(hours)} more usable {plural('hour', hours)} of overtime on "
        + _each_of(sorted(names, key=lambda name: (len(name), name)))
        for hours, names in machines.items()
    ]
    return f"Allow {', and '.join(amounts)} {when}."


def _each_of(names: Sequence[str]) -> str:
    return "each of " * (len(names) > 1) + name_list(names, None)


def _changes(fact: Fact, figures: Figures) -> str:
    """A remedy's parts, with those of a kind under one verb."""
    steps = []
    for kind, verb in CHANGE_VERBS.items():
        if parts := [message(part, figures) for part in fact.parts if part.kind == kind]:
            steps.append(f"{verb} {name_list(parts, None)}")
    text = ", and ".join(steps)
    return f"{text[0].upper()}{text[1:]}."


def _at_coverage(fact: Fact, figures: Figures) -> str:
    return f"{message(fact.parts[0], figures)}, {figures.percent(fact.numbers['coverage'])}"


def _target(fact: Fact, figures: Figures) -> str:
    target, filled = (
        figures.percent(fact.numbers["target"]),
        figures.fill_rate(fact.numbers["filled"]),
    )
    name, stock = message(fact.parts[0], figures), figures.quantity(fact.numbers["stock"])
    outcome = f"“{name}” filled {filled} from a mean stock of {stock}"
    if fact.kind == Kind.TARGET_MET:
        return f"{outcome}: the cheapest settings that met {target}."
    return (
        f"Nothing that was replayed met {target}. At best, {outcome}. It may take wider bands, "
        "more capacity or fewer Frozen periods."
    )


CHANGE_VERBS = {
    Kind.NEW_MAX_STOCK: "raise the Max stock of",
    Kind.NEW_MIN_STOCK: "lower the Min stock of",
    Kind.NEW_MAX_STOCKS: "in each period in which it is lower, raise the Max stock of",
    Kind.NEW_MIN_STOCKS: "in each period in which it is higher, lower the Min stock of",
    Kind.NEW_MAX_COVER: "raise the Max cover of",
    Kind.NEW_MIN_COVER: "lower the Min cover of",
    Kind.NEW_LEAD_TIME: "shorten the Lead time of",
    Kind.NEW_LOT_MULTIPLE: "lower the Lot multiple of",
    Kind.NO_LOT_MULTIPLE: "clear the Lot multiple of",
    Kind.MORE_RECEIPTS: "get a rush delivery, and add it to Receipts:",
    Kind.NEW_MIN_LOT: "lower the Min lot of",
    Kind.NEW_SETUP_TIME: "shorten the Setup time of",
    Kind.NEW_HOURS: "raise the Capacity of",
    Kind.NO_MAX_LOT: "clear the Max lot of",
    Kind.NO_STOPS: "in By period, clear each Capacity of 0 that stops",
    Kind.FULL_PRODUCTIVITY: "clear the Productivity of 0 on",
}
# The kinds whose sentence changes its shape with the fact.
COMPOSED: dict[Kind, Callable[[Fact, Figures], str]] = {
    Kind.HOURS_MISSING: _machines_full,
    Kind.RUNS_MISSING: _machines_full,
    Kind.COMPONENT_SHORT: _component_short,
    Kind.ADD_OVERTIME: _overtime,
    Kind.CHANGE_DATA: _changes,
    Kind.OWED_AT_END: _unmet,
    Kind.SALES_LOST: _unmet,
    Kind.AT_COVERAGE: _at_coverage,
    Kind.TARGET_MET: _target,
    Kind.TARGET_MISSED: _target,
}
