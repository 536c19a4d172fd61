"""Names the cell behind a cause. A plant knows only usable hours, closed slots and min stock."""

from dataclasses import replace
from functools import cached_property

from solver_core.domain.arrays import Flags, Floats
from solver_core.domain.facts import Fact, Kind
from solver_core.domain.plan import SHIFTS
from solver_core.domain.result import Result, Shortfall
from solver_core.horizon.inputs import Inputs
from solver_core.tables import fields
from solver_core.tables.values import Values


class Zeros:
    """The zeros that the open periods' tables state."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs

    @cached_property
    def _values(self) -> Values:
        return Values(self.inputs.open_tables)

    @cached_property
    def capacity(self) -> Floats:
        """Machines × periods: the normal hours, before productivity."""
        return self._values.by_period(fields.MACHINES, fields.CAPACITY)

    @cached_property
    def unproductive(self) -> Flags:
        """Machines × periods: where a Productivity of 0 wipes out the hours."""
        productivity = self._values.by_period(fields.MACHINES, fields.PRODUCTIVITY)
        wiped: Flags = (productivity == 0) & (self.capacity > 0)
        return wiped

    @cached_property
    def min_covers(self) -> dict[str, float]:
        """By product, where it has one."""
        covers = self._values.column(fields.PRODUCTS, fields.MIN_COVER).tolist()
        return {name: one for name, one in zip(self._values.products, covers, strict=True) if one}

    @cached_property
    def _set_by_min_cover(self) -> Flags:
        typed = self._values.by_period(fields.PRODUCTS, fields.MIN_STOCK)
        return self.inputs.stated_plant.min_stock > typed

    def named_in(self, result: Result) -> Result:
        """The result, with each cause that allows two readings narrowed to the true one."""
        shortfalls = tuple(map(self._explained, result.shortfalls))
        return replace(result, shortfalls=shortfalls, facts=tuple(map(self._named, result.facts)))

    def _explained(self, shortfall: Shortfall) -> Shortfall:
        cause, name, plant = (
            self._named(shortfall.cause),
            shortfall.product,
            self.inputs.stated_plant,
        )
        if name in self.min_covers and (
            shortfall.limit != "max stock" or "allowed" in cause.numbers
        ):
            cell = plant.product_index[name], plant.period_index[shortfall.period]
            note = Fact(Kind.SET_BY_MIN_COVER, name, numbers={"cover": self.min_covers[name]})
            if self._set_by_min_cover[cell] and note not in cause.parts:
                cause = replace(cause, parts=(*cause.parts, note))
        return replace(shortfall, cause=cause)

    def _named(self, fact: Fact) -> Fact:
        if not fact.parts and fact.kind not in (Kind.NO_HOURS, Kind.NO_LOT_ALLOWED):
            return fact
        return replace(fact, kind=self._kind(fact), parts=tuple(map(self._named, fact.parts)))

    def _kind(self, fact: Fact) -> Kind:
        plant = self.inputs.stated_plant
        so_far = slice(plant.period_index.get(fact.period, 0) + 1)
        if fact.kind == Kind.NO_HOURS:
            wiped = self.unproductive[plant.machines.index(fact.machine), so_far].any()
            return Kind.PRODUCTIVITY_ZERO if wiped else Kind.CAPACITY_ZERO
        if fact.kind == Kind.NO_LOT_ALLOWED:
            route = plant.route_index[fact.product, fact.machine, SHIFTS[0]]
            return fact.kind if plant.max_lot[route, so_far].any() else Kind.MAX_LOT_ZERO
        return fact.kind
