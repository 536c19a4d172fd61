"""The frozen planning problem, as arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from solver_core.domain.arrays import (
    Flags,
    Floats,
    Ints,
    in_steps,
    ranges,
    round_down,
    round_up,
    tail_sums,
)
from solver_core.domain.factory.changeovers import Changeover
from solver_core.domain.factory.components import Bill, Component
from solver_core.domain.factory.cover import covering
from solver_core.domain.factory.sequencing import Sequencing
from solver_core.domain.plan import SHIFTS, Lot, Slot
from solver_core.domain.plant_fields import array, arrays_of, check_plant, features_in, setting
from solver_core.domain.problems import InputError
from solver_core.domain.setups import SETUP_RULES, Model, SetupRule
from solver_core.domain.uncertainty import UncertaintySet, band


@dataclass(frozen=True, eq=False)
class Plant:
    """The open periods of a planning problem. Make what-ifs with `dataclasses.replace`.

    A route is one way to make one product: a machine and a shift. Routes are in product order.
    A DLSP has normal routes only, and a capacity of 1 in each period in which a machine can run.
    A supplier is a machine of infinite capacity, whose lots can have any size in either model.

    A wrong value raises `InputError`. A new `uncertainty` or `whole_units` moves the band, a
    new `backlog_cost` allows backlog, and `max_cover` lowers `max_stock`, as in a workbook.

    Attributes:
        products, machines, periods: The names, in the order of the arrays' axes.
        forecast, low, high: The demand and its band, as products × periods.
        stated_low, stated_high: The band's ends where they are given, and NaN elsewhere.
        initial_stock: Per product. Negative means demand still owed.
        min_stock, max_stock: The limits at each period's end, as products × periods.
        holding_cost, backlog_cost: Per unit and period, as products × periods.
        capacity: Usable capacity, as machines × (normal, overtime) × periods.
        route_product, route_machine, route_shift: Each route's positions on those axes.
        running: Per route, whether its machine ran it just before the first period.
        rate, setup_time, min_lot: Per route, as in the workbook's Costs.
        max_lot, unit_cost, setup_cost: The same, as routes × periods.
        model, uncertainty, demand_known, whole_units: As in the workbook's Settings.
        lookahead, frozen_periods: The same, in periods. A lookahead of None sees them all.
        weights: How much the cost at low, forecast and high demand counts when planning.
        pinned: Lots that every plan must hold as they are.
        cost_so_far: What the closed periods have cost.
        budget: How many full misses of each product a plan must survive. None is the whole band.
        lost_sale_cost: Per product and unit of demand that stock cannot meet. Where it is
            infinite, that demand stays owed.
        components: The bill of materials. A lot draws its components in its own period.
        lead_time: Per product, the periods after which a lot enters stock.
        receipts: What arrives whatever the plan does, as products × periods.
        lot_multiple: Per product. 0 allows any size.
        max_cover: Per product, the most periods for which its stock may wait to be used.
        carry_over: Whether a machine stays set up for its last product, even when idle.
        changeovers: Setups that depend on the product before.
        families, units: Each product's, by name, where it has one. A unit is a label.
        currency: A label.
    """

    products: tuple[str, ...]
    machines: tuple[str, ...]
    periods: tuple[str, ...]

    forecast: Floats = array("pt")
    low: Floats = array("pt")
    high: Floats = array("pt")
    stated_low: Floats = array("pt", blank=True)  # NaN where the end follows `uncertainty`
    stated_high: Floats = array("pt", blank=True)

    initial_stock: Floats = array("p", signed=True)
    min_stock: Floats = array("pt", signed=True, endless=-np.inf, off=0.0)  # −inf allows backlog
    max_stock: Floats = array("pt", endless=np.inf, off=np.inf)
    holding_cost: Floats = array("pt")
    backlog_cost: Floats = array("pt", off=0.0)  # 0 where backlog is not allowed

    capacity: Floats = array("mst", endless=np.inf)  # usable: productivity is applied

    route_product: Ints = array("r", kind=int)
    route_machine: Ints = array("r", kind=int)
    route_shift: Ints = array("r", kind=int)
    running: Flags = array("r", kind=bool, off=False)  # the machine ran it just before the start
    rate: Floats = array("r", positive=True)
    setup_time: Floats = array("r", off=0.0)
    min_lot: Floats = array("r", off=0.0)
    max_lot: Floats = array("rt", endless=np.inf, off=np.inf)  # 0 forbids the lot
    unit_cost: Floats = array("rt")
    setup_cost: Floats = array("rt")

    model: Model = "CLSP"
    uncertainty: float = 0.0
    demand_known: Literal["start", "end"] = setting(off="start")
    whole_units: bool = setting(off=False)
    lookahead: int | None = None
    frozen_periods: int = 0
    weights: tuple[float, float, float] = (1.0, 1.0, 1.0)  # low, forecast, high
    pinned: tuple[Lot, ...] = setting(off=())  # lots that every plan must hold as they are
    cost_so_far: float = 0.0
    budget: float | None = setting(off=None)
    lost_sale_cost: Floats = array("p", endless=np.inf, off=np.inf, optional=True)
    components: tuple[Component, ...] = setting(off=())
    lead_time: Ints = array("p", kind=int, off=0, optional=True)
    receipts: Floats = array("pt", off=0.0, optional=True)
    lot_multiple: Floats = array("p", off=0.0, optional=True)
    max_cover: Floats = array("p", endless=np.inf, off=np.inf, optional=True)
    carry_over: bool = setting(off=False)
    changeovers: tuple[Changeover, ...] = setting(off=())
    families: Mapping[str, str] = field(default_factory=dict, repr=False)
    units: Mapping[str, str] = field(default_factory=dict, repr=False)
    currency: str = ""

    # `replace` hands these on, which shows what it has changed.
    _banded_for: tuple[float, bool] | None = field(default=None, repr=False)
    _backlog_priced: Flags = array("pt", kind=bool, optional=True)
    _covered_for: Floats = array("p", endless=np.inf, optional=True)
    _max_stock_uncovered: Floats = array("pt", endless=np.inf, optional=True)

    def __post_init__(self) -> None:
        check_plant(self)
        changes: dict[str, Any] = {"_backlog_priced": self.backlog_cost > 0}
        new_cost = changes["_backlog_priced"] & np.logical_not(self._backlog_priced)
        if new_cost.any():
            changes["min_stock"] = np.where(new_cost, -np.inf, self.min_stock)
        uncertainty, whole_units = self._banded_for or (self.uncertainty, self.whole_units)
        if uncertainty != self.uncertainty:
            changes |= self._band(self.stated_low, self.stated_high, self.uncertainty)
        elif self.whole_units and not whole_units:
            changes |= self._band(self.low, self.high, 0.0)
        changes |= self._covered(changes.get("low"))
        for name, values in changes.items():
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        object.__setattr__(self, "_banded_for", (self.uncertainty, self.whole_units))

    def _band(self, low: Floats, high: Floats, uncertainty: float) -> dict[str, Any]:
        low, high = band(self.forecast, low, high, uncertainty, self.whole_units)
        return {"low": low, "high": high}

    def _covered(self, new_low: Floats | None) -> dict[str, Any]:
        """Puts a new Max cover, or a new band, into `max_stock`.

        A component's cover depends on its parents' lots too, so it is left to the audit.
        """
        if self._covered_for is None and np.isinf(self.max_cover).all():
            return {}
        cover = np.where(self.bill.is_component, np.inf, self.max_cover)
        before = np.inf + 0 * self.lead_time if self._covered_for is None else self._covered_for
        stated = self.max_stock
        if self._covered_for is not None:
            stated = np.where(np.isfinite(before)[:, None], self._max_stock_uncovered, stated)
        limit = self.max_stock
        if (stale := (cover != before) | (new_low is not None)).any():
            lasting = covering(self.low if new_low is None else new_low, cover)
            limit = np.where(stale[:, None], np.minimum(stated, lasting), limit)
        return {"max_stock": limit, "_covered_for": cover, "_max_stock_uncovered": stated}

    @cached_property
    def features(self) -> frozenset[str]:
        """The model's name, and the optional fields in use. Fast paths say which they know."""
        idle = {"budget"} if self.uncertainty_set.budget is None else set()
        buys = {"suppliers"} if self.setup_rule.whole_periods and self.is_supplier.any() else set()
        return frozenset({self.model, *buys, *features_in(self)} - idle)

    @cached_property
    def bill(self) -> Bill:
        return Bill(self.product_index, self.components)

    @cached_property
    def sequencing(self) -> Sequencing:
        return Sequencing(self)

    @property
    def is_sequenced(self) -> bool:
        """Whether setups depend on the lots before, beyond a DLSP's run going on."""
        return bool(self.carry_over or self.changeovers)

    @property
    def ties_products(self) -> bool:
        """Whether a product's lots change what another product can do, beyond taking hours."""
        return bool(self.components) or self.is_sequenced

    @cached_property
    def is_supplier(self) -> Flags:
        """Per machine."""
        return np.asarray(np.isinf(self.capacity[:, 0]).any(axis=1))

    @cached_property
    def takes_a_period(self) -> Flags:
        """Per route, whether each lot is one whole period's output."""
        return np.asarray(~self.is_supplier[self.route_machine] & self.setup_rule.whole_periods)

    @cached_property
    def gross_high(self) -> Floats:
        """Products × periods: high demand, with what the parents' high demand draws."""
        return self.bill.exploded(self.high) if self.components else self.high

    @cached_property
    def loses_sales(self) -> Flags:
        """Per product, whether demand that stock cannot meet is lost, not owed."""
        return np.isfinite(self.lost_sale_cost)

    @cached_property
    def loss_price(self) -> Floats:
        """`lost_sale_cost`, with 0 for the products that lose nothing."""
        return np.where(self.loses_sales, self.lost_sale_cost, 0.0)

    @cached_property
    def may_lose(self) -> Flags:
        """Per product, whether a plan that keeps its limits can lose sales.

        It cannot with a Min stock. Nor can a component, whose customers would take its stock first.
        """
        free = (self.min_stock <= 0).all(axis=1)
        return np.asarray(self.loses_sales & free & ~self.bill.is_component)

    @cached_property
    def min_net_stock(self) -> Floats:
        """The limit on the net stock: what the stock would be if lost demand stayed owed."""
        return np.where(self.may_lose[:, None], -np.inf, self.min_stock)

    @cached_property
    def awaited(self) -> Floats:
        """Products × periods: the receipts that are still to come after each period."""
        return tail_sums(self.receipts) - self.receipts

    @property
    def setup_rule(self) -> SetupRule:
        rule = SETUP_RULES[self.model]
        return rule.with_carry_over() if self.carry_over else rule

    @cached_property
    def uncertainty_set(self) -> UncertaintySet:
        return UncertaintySet(
            self.low, self.forecast, self.high, self.lag, self.whole_units, self.budget
        )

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
    def smallest_lot(self) -> Floats:
        """Per route, the least that a lot makes."""
        least = np.where(self.takes_a_period, self.rate, self.min_lot)
        return in_steps(least, self.lot_step[self.route_product], round_up)

    @cached_property
    def lot_step(self) -> Floats:
        """Per product, what its lots are whole multiples of; 0 if nothing."""
        return np.where(self.lot_multiple > 0, self.lot_multiple, float(self.whole_units))

    @cached_property
    def least_setup_time(self) -> Floats:
        """Per route, after whichever lot suits it best."""
        if not self.is_sequenced:
            return self.setup_time
        carried = self.sequencing.remembers[self.route_machine] & self.carry_over
        return np.where(carried, 0.0, self.sequencing.extremes(np.minimum)[0])

    @cached_property
    def lot_limit(self) -> Floats:
        """The largest lot that fits each route and period; 0 where none does."""
        hours = self.capacity[self.route_machine, self.route_shift] - self.least_setup_time[:, None]
        limit = np.minimum(self.max_lot, hours * self.rate[:, None])
        limit = in_steps(limit, self.lot_multiple[self.route_product, None], round_down)
        fits = limit >= self.smallest_lot[:, None] * (1 - 1e-12) - 1e-9
        return np.where(fits, np.maximum(limit, 0.0), 0.0)

    @cached_property
    def stock_tolerance(self) -> Floats:
        """Products × 1: the rounding error that a stock may carry without breaking a limit."""
        moved: Floats = np.abs(self.initial_stock) + (self.gross_high + self.receipts).sum(axis=1)
        return (1e-6 + 1e-11 * moved)[:, None]

    def routes_of(self, product: int) -> range:
        return range(*np.searchsorted(self.route_product, [product, product + 1]))

    def routes_of_all(self, products: Ints) -> Ints:
        ends = np.searchsorted(self.route_product, [products, products + 1])
        return ranges(ends[0], ends[1])[1]

    def locate(self, slot: Slot) -> tuple[int, int]:
        """A slot's route and period."""
        try:
            return self.route_index[slot[:3]], self.period_index[slot.period]
        except KeyError:
            raise InputError(
                f"The data has no way to make {slot.product} on {slot.machine} "
                f"({slot.shift} shift) in {slot.period}."
            ) from None

    def requirements(self, demand: Floats, least: Floats | None = None) -> tuple[Floats, Floats]:
        """The latest output, per product and period, that keeps the min stock; and that stock.

        Output counts when it enters stock. `least` stands in for the min stock.
        """
        least = self.min_stock if least is None else least
        drawn = np.cumsum(demand - self.receipts, axis=1) - self.initial_stock[:, None]
        total = np.maximum.accumulate(np.maximum(drawn + least, 0.0), axis=1)
        need = np.diff(total, prepend=0.0)
        # What is left of a demand that stock covers exactly must not call for a lot.
        need[need <= 0.1 * self.stock_tolerance] = 0.0
        return need, np.cumsum(need, axis=1) - drawn

    def with_uncertainty(self, uncertainty: float) -> "Plant":
        """A plant with another Uncertainty setting. Bands stated for a product or a cell stay.

        Args:
            uncertainty: How far demand may lie from the forecast: 0.2 means ±20%.
        """
        return replace(self, uncertainty=uncertainty, _banded_for=(np.nan, False))

    def narrowed(self, share: float | Floats) -> "Plant":
        """Keeps this share of every half-width around the forecast: 0 leaves the forecast alone."""
        low, high = (self.forecast + share * (end - self.forecast) for end in (self.low, self.high))
        ends = self._band(np.maximum(low, self.low), np.minimum(high, self.high), 0.0)
        return replace(self, stated_low=ends["low"], stated_high=ends["high"], **ends)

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
            for name, (axes, *_) in arrays_of(Plant).items()
            if axes.endswith("t") and getattr(self, name) is not None
        }
        pinned = tuple(lot for lot in self.pinned if lot.period in periods)
        return replace(self, periods=periods, pinned=pinned, **changes)

    def visible(self) -> "Plant":
        """The periods that the planner can see."""
        return self if self.lookahead is None else self.window(0, self.lookahead)

    def select(self, products: Sequence[int] | Ints, routes: Ints | None = None) -> "Plant":
        """Some of the products, in plant order, with all of their routes or the given ones.

        Components are drawn only where both products are chosen.
        """
        chosen = np.sort(products)
        if routes is None:
            routes = self.routes_of_all(chosen)
        picks = {"p": chosen, "r": routes}
        changes: dict[str, Any] = {
            name: getattr(self, name)[picks[axes[0]]]
            for name, (axes, *_) in arrays_of(Plant).items()
            if axes[0] in picks and getattr(self, name) is not None
        }
        changes["route_product"] = np.searchsorted(chosen, changes["route_product"])
        names = tuple(self.products[index] for index in chosen)
        pinned = tuple(lot for lot in self.pinned if lot.product in names)
        kept = set(names) if self.components else ()
        bill = tuple(one for one in self.components if one[0] in kept and one[1] in kept)
        return replace(self, products=names, pinned=pinned, components=bill, **changes)
