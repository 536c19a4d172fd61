"""Renames products, machines or periods everywhere in a project, its history included."""

from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass, replace
from typing import Any, Literal, TypeVar

from solver_core.domain.facts import Fact
from solver_core.domain.plan import Lot, Plan
from solver_core.domain.problems import InputError
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.history.sheet import with_periods_renamed
from solver_core.horizon.inputs import Inputs
from solver_core.horizon.planned import Planned
from solver_core.horizon.project import ClosedPeriod, Project
from solver_core.tables import edits, fields
from solver_core.tables.aliases import Aliases, with_aliases
from solver_core.tables.editable import Tables

Kind = Literal["product", "machine", "period"]
T = TypeVar("T")
HOMES: dict[Kind, fields.Sheet] = {"product": fields.PRODUCTS, "machine": fields.MACHINES}


def renamed(project: Project, kind: Kind, names: Mapping[str, str]) -> Project:
    """`names` maps old to new. A name that something else has, or had, is refused."""
    names = {old: new for old, new in names.items() if old != new}
    if not names:
        return project
    for new in set(names.values()).intersection(_names_in_use(project, kind)):
        raise InputError(
            f"'{new}' is another {kind} in this project's data, plans or history. "
            "Choose another name."
        )
    past = {str(row[1]) for row in project.tables.rows(fields.HISTORY) if kind == "period"}
    for new in past.intersection(names[old] for old in project.closed_periods if old in names):
        raise InputError(f"'{new}' is another period in History. Choose another name.")
    return replace(Renamer(kind, names).project(project), aliases=_aliases(project, kind, names))


def _aliases(project: Project, kind: Kind, names: Mapping[str, str]) -> Aliases:
    """The files of a saved import go on using the old name, so it becomes an alias."""
    if kind == "period":
        return project.aliases
    label = kind.capitalize()
    followed = {
        alias: names[name]
        for alias, name in project.aliases.get(label, {}).items()
        if name in names
    }
    return with_aliases(project.aliases, label, names if project.mappings else followed)


def _names_in_use(project: Project, kind: Kind) -> Iterator[str]:
    plans = [project.planned, *(one.planned for one in project.closed)]
    plans += [variant.planned for variant in project.variants.values()]
    plans += [planned.before_orders for planned in plans if planned]
    every = [project.tables, *(variant.tables for variant in project.variants.values())]
    for tables in every + [planned.inputs.tables for planned in plans if planned]:
        yield from tables.periods if kind == "period" else edits.names_in(tables, HOMES[kind])
    for booking in (one.booking for one in project.closed):
        machines = [lot.machine for lot in booking.lots]
        yield from {"product": booking.entries, "machine": machines, "period": [booking.period]}[
            kind
        ]


class Renamer:
    """Rebuilds each part of a project with the new names."""

    def __init__(self, kind: Kind, names: Mapping[str, str]) -> None:
        self.kind, self.names = kind, names
        self._tables: dict[int, Tables] = {}  # tables that were shared stay shared

    def name(self, kind: Kind, name: str) -> str:
        return self.names.get(name, name) if kind == self.kind else name

    def keys(self, kind: Kind, values: Mapping[str, T]) -> dict[str, T]:
        return {self.name(kind, name): value for name, value in values.items()}

    def record(self, record: Any) -> Any:
        """A named tuple or a dataclass, which may have a product, a machine and a period."""
        old = getattr(record, self.kind, "")
        if old not in self.names:
            return record
        change = {self.kind: self.names[old]}
        return (
            replace(record, **change) if is_dataclass(type(record)) else record._replace(**change)
        )

    def records(self, records: tuple[T, ...]) -> tuple[T, ...]:
        return tuple(map(self.record, records))

    def fact(self, fact: Fact) -> Fact:
        renamed: Fact = self.record(fact)
        return replace(renamed, parts=tuple(map(self.fact, fact.parts)))

    def lots(self, lots: tuple[Lot, ...]) -> tuple[Lot, ...]:
        return tuple(
            replace(
                lot,
                coefficients=self.keys("period", lot.coefficients),
                terms=self.records(lot.terms),
            )
            for lot in self.records(lots)
        )

    def running(self, running: Mapping[str, str | None]) -> dict[str, str | None]:
        products = {
            machine: name and self.name("product", name) for machine, name in running.items()
        }
        return self.keys("machine", products)

    def tables(self, tables: Tables) -> Tables:
        if id(tables) not in self._tables:
            self._tables[id(tables)] = self.renamed_tables(tables)
        return self._tables[id(tables)]

    def renamed_tables(self, tables: Tables) -> Tables:
        if self.kind != "period":
            return edits.rename(tables, HOMES[self.kind], self.names)
        for old in set(self.names).intersection(tables.periods):
            tables = edits.rename_period(tables, old, self.names[old])
        return tables

    def inputs(self, inputs: Inputs) -> Inputs:
        stock, running = inputs.opening.stock, inputs.opening.running
        return replace(
            inputs,
            tables=self.tables(inputs.tables),
            opening=replace(
                inputs.opening,
                stock=self.keys("product", stock),
                running=self.running(running),
                in_transit=self.records(inputs.opening.in_transit),
            ),
            firm=self.keys("product", inputs.firm),
            pins=self.lots(inputs.pins),
            forbidden=self.records(inputs.forbidden),
        )

    def planned(self, planned: Planned | None) -> Planned | None:
        return planned and replace(
            planned,
            plan=Plan(self.lots(planned.plan.lots)),
            inputs=self.inputs(planned.inputs),
            shortfalls=tuple(
                replace(one, cause=self.fact(one.cause)) for one in self.records(planned.shortfalls)
            ),
            facts=tuple(map(self.fact, planned.facts)),
            changes=self.records(planned.changes),
            before_orders=self.planned(planned.before_orders),
        )

    def closed(self, closed: ClosedPeriod) -> ClosedPeriod:
        booking = closed.booking
        return replace(
            closed,
            booking=replace(
                self.record(booking),
                entries=self.keys("product", booking.entries),
                lots=self.records(booking.lots),
                running=self.running(booking.running),
                deliveries=self.records(booking.deliveries),
                set_up_for=self.running(booking.set_up_for),
            ),
            pins=self.lots(closed.pins),
            planned_until=self.name("period", closed.planned_until),
            changes=self.records(closed.changes),
            planned=self.planned(closed.planned),
        )

    def actuals(self, actuals: Actuals) -> Actuals:
        return Actuals(
            demand=self.keys("product", actuals.demand),
            closing_stock=self.keys("product", actuals.closing_stock),
            next_demand=self.keys("product", actuals.next_demand),
            made={self.record(slot): quantity for slot, quantity in actuals.made.items()},
            received=self.keys("product", actuals.received),
            still_due=self.keys("product", actuals.still_due),
            positions={self.record(slot): place for slot, place in actuals.positions.items()},
            set_up_for=self.running(actuals.set_up_for),
        )

    def project(self, project: Project) -> Project:
        orders = {period: self.keys("product", firm) for period, firm in project.orders.items()}
        # An open period's label may stand in History for another, earlier period.
        closed = {period: self.name("period", period) for period in project.closed_periods}
        variants = {
            name: replace(one, tables=self.tables(one.tables), planned=self.planned(one.planned))
            for name, one in project.variants.items()
        }
        return replace(
            project,
            tables=with_periods_renamed(self.tables(project.tables), closed),
            planned=self.planned(project.planned),
            closed=tuple(map(self.closed, project.closed)),
            orders=self.keys("period", orders),
            pins=self.lots(project.pins),
            forbidden=self.records(project.forbidden),
            draft=project.draft and self.actuals(project.draft),
            variants=variants,
            counts=self.keys("product", project.counts),
        )
