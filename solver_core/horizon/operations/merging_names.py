"""Makes one product, or one machine, of two that turn out to be the same."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from solver_core.domain.problems import InputError
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.booking import Entry, Made
from solver_core.horizon.operations.renaming import HOMES, Kind, Renamer
from solver_core.horizon.planned import Planned
from solver_core.horizon.project import ClosedPeriod, Project
from solver_core.tables import edits, fields
from solver_core.tables.aliases import merged_rows, with_aliases
from solver_core.tables.editable import Cell, Tables

T = TypeVar("T")


def merged(project: Project, kind: Kind, old: str, new: str) -> Project:
    """The project with `old` folded into `new`, and kept as an alias of it.

    Demand, stock and bookings are added up. Where both have another value, that of `new` stays.
    A plan that was made for both is dropped, since its guarantee is for neither.
    """
    if kind == "product":
        _check_bands(project, old, new)
    one = _Merger(kind, old, new).project(project)
    aliases = with_aliases(project.aliases, kind.capitalize(), {old: new})
    pins = {pin.slot: pin for pin in one.pins} | {
        pin.slot: pin for pin in project.pins if getattr(pin, kind) == new
    }
    forbidden = tuple(slot for slot in dict.fromkeys(one.forbidden) if slot not in pins)
    return replace(one, aliases=aliases, pins=tuple(pins.values()), forbidden=forbidden)


def _check_bands(project: Project, old: str, new: str) -> None:
    """One product's firm orders, or end of the band, say nothing about the demand of both."""
    tables, blank = project.tables, (None,) * len(project.tables.periods)

    def cells(sheet: fields.Sheet, name: str) -> dict[str, Cell]:
        row = next((row[1:] for row in tables.rows(sheet) if row[0] == name), blank)
        return dict(zip(tables.periods, row, strict=True))

    for one, other in ((old, new), (new, old)):
        stated = {
            sheet.name: (cells(sheet, one), cells(sheet, other))
            for sheet in (fields.DEMAND_LOW, fields.DEMAND_HIGH)
        }
        ours, theirs = (
            {p: firm.get(name) for p, firm in project.orders.items()} for name in (one, other)
        )
        stated["firm orders"] = (dict(ours), dict(theirs))
        forecast = cells(fields.DEMAND, other)
        for what, (given, lacking) in stated.items():
            for period in project.open_periods:
                if (
                    given.get(period) is not None
                    and lacking.get(period) is None
                    and forecast[period]
                ):
                    raise InputError(
                        f"'{one}' has {what} in {period}, and '{other}' has not, so they cannot be "
                        "added up. Fill it in for both, or clear it."
                    )


class _Merger(Renamer):
    def __init__(self, kind: Kind, old: str, new: str) -> None:
        super().__init__(kind, {old: new})
        self.old, self.new = old, new

    def keys(self, kind: Kind, values: Mapping[str, T]) -> dict[str, T]:
        if kind != self.kind or self.old not in values or self.new not in values:
            return super().keys(kind, values)
        rest = {name: value for name, value in values.items() if name != self.old}
        return rest | {self.new: _added(values[self.new], values[self.old])}

    def renamed_tables(self, tables: Tables) -> Tables:
        changed = super().renamed_tables(tables)
        for sheet in fields.SHEETS:
            rows = merged_rows(sheet, tables.rows(sheet), changed.rows(sheet), sheet.key_width)
            changed = changed.with_rows(sheet, rows)
        return changed

    def planned(self, planned: Planned | None) -> Planned | None:
        names = edits.names_in(planned.inputs.tables, HOMES[self.kind]) if planned else ()
        return None if self.old in names and self.new in names else super().planned(planned)

    def closed(self, closed: ClosedPeriod) -> ClosedPeriod:
        closed = super().closed(closed)
        lots: dict[tuple[str, ...], Made] = {}
        for lot in closed.booking.lots:
            lots[lot[:3]] = _added(lots[lot[:3]], lot) if lot[:3] in lots else lot
        return replace(closed, booking=replace(closed.booking, lots=tuple(lots.values())))

    def actuals(self, actuals: Actuals) -> Actuals:
        made = dict.fromkeys(map(self.record, actuals.made), 0.0)
        for slot, quantity in actuals.made.items():
            made[self.record(slot)] += quantity
        return replace(super().actuals(actuals), made=made)


def _added(ours: Any, theirs: Any) -> Any:
    """Figures are added, also those of a record. Of two names, ours stays."""
    if isinstance(ours, Made):
        return Made._make((*map(_added, ours[:5], theirs[:5]), *ours[5:]))  # not the positions
    if isinstance(ours, Entry):
        return type(ours)(*map(_added, ours, theirs))
    if ours is None or theirs is None:
        return theirs if ours is None else ours
    if isinstance(ours, bool):
        return ours or theirs
    return ours + theirs if isinstance(ours, int | float) else ours
