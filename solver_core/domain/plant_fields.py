"""How a `Plant` declares its fields, and the checks and features that follow from that."""

import math
from collections.abc import Iterator
from dataclasses import MISSING, field, fields
from functools import cache
from itertools import chain
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from solver_core.domain.factory.components import find_loop
from solver_core.domain.plan import SHIFTS
from solver_core.domain.problems import InputError
from solver_core.domain.setups import SETUP_RULES


class Array(NamedTuple):
    """One array field. Its values are finite and not negative, unless it says otherwise."""

    axes: str  # (p)roducts, (m)achines, (s)hifts, (r)outes and periods (t)
    kind: type = float
    signed: bool = False
    positive: bool = False
    endless: float | None = None  # the infinity that it may hold
    blank: bool = False  # it may hold NaN

    def wrong(self, values: np.ndarray) -> np.ndarray:
        allowed = np.isfinite(values) | (values == self.endless if self.endless else False)
        if not self.signed:
            allowed &= values > 0 if self.positive else values >= 0
        return np.asarray(~(allowed | np.isnan(values)) if self.blank else ~allowed)


def array(axes: str, off: Any = MISSING, optional: bool = False, **rules: Any) -> Any:
    """An array field. With `off`, any other value in it is a feature of the plant.

    An `optional` one that is left out is filled with `off`, or stays None if it has no `off`.
    """
    metadata = {"array": Array(axes, **rules), "off": off}
    if optional:
        return field(default=None, repr=False, metadata=metadata)
    return field(repr=False, metadata=metadata)


def setting(off: Any) -> Any:
    """A single value. Any other than `off`, its default, is a feature of the plant."""
    return field(default=off, metadata={"off": off})


@cache
def arrays_of(kind: type) -> dict[str, Array]:
    return {one.name: one.metadata["array"] for one in fields(kind) if "array" in one.metadata}


def features_in(plant: Any) -> Iterator[str]:
    for one in fields(plant):
        off = one.metadata.get("off", MISSING)
        if off is not MISSING and np.any(getattr(plant, one.name) != off):
            yield one.name


def check_plant(plant: Any) -> None:
    """Makes every array read-only and of its kind, or raises `InputError` at the first fault."""
    for fault in chain(_setting_faults(plant), _link_faults(plant)):
        raise InputError(fault)
    for name, declared in arrays_of(plant.__class__).items():
        values, own = getattr(plant, name), plant.__dataclass_fields__[name]
        if values is None and own.default is None:
            if own.metadata["off"] is MISSING:
                continue
            values = np.full(_shape(plant, declared), own.metadata["off"])
        object.__setattr__(plant, name, _checked(plant, name, declared, np.asarray(values)))
    for fault in _joint_faults(plant):
        raise InputError(fault)


def _labels(plant: Any, axis: str) -> Any:
    if axis == "r":
        return range(len(plant.route_product))
    return {"p": plant.products, "m": plant.machines, "s": SHIFTS, "t": plant.periods}[axis]


def _place(plant: Any, name: str, wrong: np.ndarray) -> str:
    """For example: min_stock[Bolt, T2]."""
    cell = zip(arrays_of(plant.__class__)[name].axes, np.argwhere(wrong)[0], strict=True)
    return f"{name}[{', '.join(str(_labels(plant, axis)[at]) for axis, at in cell)}]"


def _shape(plant: Any, declared: Array) -> tuple[int, ...]:
    return tuple(len(_labels(plant, axis)) for axis in declared.axes)


def _checked(plant: Any, name: str, declared: Array, values: np.ndarray) -> np.ndarray:
    shape = _shape(plant, declared)
    if values.shape != shape:
        raise InputError(f"{name} has the shape {values.shape}, which does not fit {shape}.")
    if values.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold numbers.")
    wrong = declared.wrong(values)
    if declared.kind is not float:
        wrong |= values % 1 != 0
    if wrong.any():
        least = "" if declared.signed else " above 0" if declared.positive else ", 0 or more"
        raise InputError(
            f"{_place(plant, name, wrong)} is {values[wrong][0]}. Use a number{least}."
        )
    if values.flags.writeable or values.dtype != declared.kind:
        values = values.astype(declared.kind)
        values.flags.writeable = False
    return values


def _setting_faults(plant: Any) -> Iterator[str]:
    choices = {
        "model": tuple(SETUP_RULES),
        "demand_known": ("start", "end"),
        "whole_units": (False, True),
        "carry_over": (False, True),
    }
    for name, allowed in choices.items():
        if (value := getattr(plant, name)) not in allowed:
            yield f"{name} is {value!r}. Use {' or '.join(map(repr, allowed))}."
    for name in ("products", "machines", "periods"):
        if len(set(getattr(plant, name))) < len(getattr(plant, name)):
            yield f"{name} has the same name twice."
    if not _within(plant.uncertainty, Real, 0, 1):
        yield f"uncertainty is {plant.uncertainty!r}. Use a number from 0 to 1."
    if not (plant.budget is None or _within(plant.budget, Real, 0)):
        yield f"budget is {plant.budget!r}. Use None, or a number, 0 or more."
    if not (plant.lookahead is None or _within(plant.lookahead, Integral, 1)):
        yield f"lookahead is {plant.lookahead!r}. Use None, or a whole number from 1."
    if not _within(plant.frozen_periods, Integral, 0):
        yield f"frozen_periods is {plant.frozen_periods!r}. Use a whole number from 0."
    if not _within(plant.cost_so_far, Real, -math.inf):
        yield f"cost_so_far is {plant.cost_so_far!r}. Use a number."
    weights = plant.weights
    if not (len(weights) == 3 and all(_within(one, Real, 0) for one in weights) and any(weights)):
        yield f"weights is {weights!r}. Use three numbers, 0 or more, and not all 0."


def _link_faults(plant: Any) -> Iterator[str]:
    """Of the components and the changeovers. A changeover may name what the plant lacks."""
    known = set(plant.products) if plant.components else ()
    for product, component, quantity in plant.components:
        if product not in known or component not in known:
            yield f"components links {product!r} to {component!r}. Both must be products."
        if not (_within(quantity, Real, 0) and quantity > 0):
            yield f"components gives {product} {quantity!r} of {component}. Use a number above 0."
    if plant.components and (loop := find_loop(one[:2] for one in plant.components)):
        yield f"components has a loop: {' → '.join(loop)}."
    if plant.changeovers:
        values = np.array([one[3:] for one in plant.changeovers], dtype=float)
        if not (np.isfinite(values) & (values >= 0)).all():
            yield "changeovers needs times and costs of 0 or more."
        if SETUP_RULES[plant.model].whole_periods and values[:, 0].any():
            yield "changeovers must take no time in a DLSP."


def _within(value: Any, kind: type, least: float, most: float = math.inf) -> bool:
    number: Any = value
    return isinstance(value, kind) and math.isfinite(number) and least <= number <= most


def _joint_faults(plant: Any) -> Iterator[str]:
    rule = SETUP_RULES[plant.model]
    outside = (plant.low > plant.forecast) | (plant.forecast > plant.high)
    unordered = np.diff(plant.route_product, prepend=0) < 0
    # A cover that the band has pushed under the min stock is a limit that no plan can keep.
    crossed = (plant.min_stock > plant.max_stock) & np.isinf(plant.max_cover)[:, None]
    checks = [
        ("forecast", outside, "must satisfy 0 ≤ low ≤ forecast ≤ high"),
        ("min_stock", crossed, "is above max_stock"),
        ("route_product", plant.route_product >= len(plant.products), "is no product"),
        ("route_product", unordered, "is out of order: list routes by product"),
        ("route_machine", plant.route_machine >= len(plant.machines), "is no machine"),
        ("route_shift", plant.route_shift >= rule.shifts, f"is no shift of a {rule.name}"),
    ]
    if (loses := plant.loses_sales).any():
        late = ((plant.backlog_cost > 0) | (plant.min_stock < 0)).any(axis=1)
        fault = "cannot go with a backlog_cost or a min_stock under 0"
        checks += [("lost_sale_cost", loses & late, fault)]
    if plant.whole_units:
        checks += [("lot_multiple", plant.lot_multiple % 1 != 0, "cannot give whole units")]
    if rule.whole_periods:
        above = (plant.capacity > 1) & np.isfinite(plant.capacity)
        checks += [
            ("capacity", above, "is above 1, which in a DLSP is the whole period"),
            ("lot_multiple", plant.lot_multiple > 0, "must be 0 in a DLSP"),
            ("setup_time", plant.setup_time > 0, "must be 0 in a DLSP"),
        ]
    for name, wrong, fault in checks:
        if wrong.any():
            yield f"{_place(plant, name, wrong)} {fault}."
