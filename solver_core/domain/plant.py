"""The frozen planning problem, as arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.domain.plan import SHIFTS, Lot, Slot
from solver_core.domain.problems import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def _array(axes: str) -> Any:
    """An array over (p)roducts, (m)achines, (s)hifts, (r)outes and periods (t)."""
    return field(repr=False, metadata={"axes": axes})


@dataclass(frozen=True, eq=False)
class Plant:
    """The open periods of a planning problem. Make what-ifs with `dataclasses.replace`.

    A route is one way to make one product: a machine and a shift. Routes are in product order.
    A DLSP has normal routes only, and a capacity of 1 in each period in which a machine can run.
    """

    products: tuple[str, ...]
    machines: tuple[str, ...]
    periods: tuple[str, ...]

    forecast: Floats = _array("pt")
    low: Floats = _array("pt")
    high: Floats = _array("pt")
    stated_low: Floats = _array("pt")  # NaN where the end follows the Uncertainty setting
    stated_high: Floats = _array("pt")

    initial_stock: Floats = _array("p")
    min_stock: Floats = _array("pt")  # −inf where backlog is allowed
    max_stock: Floats = _array("pt")
    holding_cost: Floats = _array("pt")
    backlog_cost: Floats = _array("pt")  # 0 where backlog is not allowed

    capacity: Floats = _array("mst")  # usable: productivity is applied

    route_product: Ints = _array("r")
    route_machine: Ints = _array("r")
    route_shift: Ints = _array("r")
    running: Flags = _array("r")  # DLSP: the machine ran this route just before the first period
    rate: Floats = _array("r")
    setup_time: Floats = _array("r")
    min_lot: Floats = _array("r")
    max_lot: Floats = _array("rt")  # 0 forbids the lot
    unit_cost: Floats = _array("rt")
    setup_cost: Floats = _array("rt")

    model: str = "CLSP"
    uncertainty: float = 0.0
    demand_known: str = "start"
    whole_units: bool = False
    lookahead: int | None = None
    frozen_periods: int = 0
    weights: tuple[float, float, float] = (1.0, 1.0, 1.0)  # low, forecast, high
    pinned: tuple[Lot, ...] = ()  # lots that every plan must hold as they are
    cost_so_far: float = 0.0

    def __post_init__(self) -> None:
        sizes = {
            "p": len(self.products),
            "m": len(self.machines),
            "s": len(SHIFTS),
            "r": len(self.route_product),
            "t": len(self.periods),
        }
        for name, axes in _AXES.items():
            values = np.asarray(getattr(self, name))
            if values.shape != tuple(sizes[axis] for axis in axes):
                raise InputError(f"{name} has the shape {values.shape}, which does not fit.")
            if values.flags.writeable:
                values = values.astype(_TYPES.get(name, float))
                values.flags.writeable = False
                object.__setattr__(self, name, values)
        if not ((self.low >= 0) & (self.low <= self.forecast) & (self.forecast <= self.high)).all():
            raise InputError("Demand must satisfy 0 ≤ low ≤ forecast ≤ high.")
        for name in _NOT_NEGATIVE:
            if not (getattr(self, name) >= 0).all():
                raise InputError(f"{name} must not be negative.")

    @property
    def lag(self) -> int:
        """Periods between a demand and the first lot that may depend on it."""
        return int(self.demand_known == "end")

    @cached_property
    def product_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.products)}

    @cached_property
    def period_index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.periods)}

    @cached_property
    def route_names(self) -> list[tuple[str, str, str]]:
        """Each route's product, machine and shift."""
        keys = zip(self.route_product, self.route_machine, self.route_shift, strict=True)
        return [(self.products[p], self.machines[m], SHIFTS[s]) for p, m, s in keys]

    @cached_property
    def route_index(self) -> dict[tuple[str, str, str], int]:
        return {names: index for index, names in enumerate(self.route_names)}

    @cached_property
    def lot_limit(self) -> Floats:
        """The largest lot that fits each route and period; 0 where none does."""
        hours = self.capacity[self.route_machine, self.route_shift] - self.setup_time[:, None]
        limit = np.minimum(self.max_lot, hours * self.rate[:, None])
        least = self.rate if self.model == "DLSP" else self.min_lot
        return np.where(limit >= least[:, None] - 1e-9, np.maximum(limit, 0.0), 0.0)

    def routes_of(self, product: int) -> range:
        return range(*np.searchsorted(self.route_product, [product, product + 1]))

    def locate(self, slot: Slot) -> tuple[int, int]:
        """A slot's route and period."""
        try:
            return self.route_index[slot[:3]], self.period_index[slot.period]
        except KeyError:
            raise InputError(
                f"The data has no way to make {slot.product} on {slot.machine} "
                f"({slot.shift} shift) in {slot.period}."
            ) from None

    def requirements(self, demand: Floats) -> tuple[Floats, Floats]:
        """The latest output, per product and period, that keeps the min stock; and that stock."""
        drawn = np.cumsum(demand, axis=1) - self.initial_stock[:, None]
        total = np.maximum.accumulate(np.maximum(drawn + self.min_stock, 0.0), axis=1)
        return np.diff(total, prepend=0.0), total - drawn

    def with_uncertainty(self, uncertainty: float) -> "Plant":
        """Replaces the Uncertainty setting. Bands stated for a product or a cell stay."""
        low, high = band(
            self.forecast, self.stated_low, self.stated_high, uncertainty, self.whole_units
        )
        return replace(self, uncertainty=uncertainty, low=low, high=high)

    def with_known_demand(self, demand: Floats) -> "Plant":
        """Makes `demand[product, period]` firm, in as many leading periods as it has."""
        known = demand.shape[1]
        changes: dict[str, Any] = {
            name: np.hstack([demand, getattr(self, name)[:, known:]])
            for name in ("forecast", "low", "high", "stated_low", "stated_high")
        }
        return replace(self, **changes)

    def forbidding(self, slots: Iterable[Slot]) -> "Plant":
        max_lot = self.max_lot.copy()
        for slot in slots:
            max_lot[self.locate(slot)] = 0.0
        return replace(self, max_lot=max_lot)

    def window(self, start: int, stop: int | None) -> "Plant":
        """The periods `start:stop`. The caller sets the opening state if `start` is not 0."""
        periods = self.periods[start:stop]
        changes: dict[str, Any] = {
            name: getattr(self, name)[..., start:stop]
            for name, axes in _AXES.items()
            if axes.endswith("t")
        }
        pinned = tuple(lot for lot in self.pinned if lot.period in periods)
        return replace(self, periods=periods, pinned=pinned, **changes)

    def visible(self) -> "Plant":
        """The periods that the planner can see."""
        return self if self.lookahead is None else self.window(0, self.lookahead)

    def select(self, products: Sequence[int] | Ints, routes: Ints | None = None) -> "Plant":
        """Some of the products, in plant order, with all of their routes or the given ones."""
        chosen = np.sort(products)
        if routes is None:
            routes = np.flatnonzero(np.isin(self.route_product, chosen))
        picks = {"p": chosen, "r": routes}
        changes: dict[str, Any] = {
            name: getattr(self, name)[picks[axes[0]]]
            for name, axes in _AXES.items()
            if axes[0] in picks
        }
        changes["route_product"] = np.searchsorted(chosen, changes["route_product"])
        names = tuple(self.products[index] for index in chosen)
        pinned = tuple(lot for lot in self.pinned if lot.product in names)
        return replace(self, products=names, pinned=pinned, **changes)


_AXES = {one.name: one.metadata["axes"] for one in fields(Plant) if one.metadata}
_TYPES = {"route_product": int, "route_machine": int, "route_shift": int, "running": bool}
_NOT_NEGATIVE = ("holding_cost", "backlog_cost", "capacity", "unit_cost", "setup_cost", "max_lot")


def band(
    forecast: Floats, stated_low: Floats, stated_high: Floats, uncertainty: float, whole: bool
) -> tuple[Floats, Floats]:
    """The ends of the band: the stated ones, else `forecast × (1 ± uncertainty)`."""
    low = np.where(np.isnan(stated_low), forecast * (1 - uncertainty), stated_low)
    high = np.where(np.isnan(stated_high), forecast * (1 + uncertainty), stated_high)
    if whole:
        # 200 × 1.1 is 220.00000000000003, which must not round up to 221.
        low, high = np.floor(low.round(9)), np.ceil(high.round(9))
    return np.minimum(low, forecast), np.maximum(high, forecast)
