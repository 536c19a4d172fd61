"""A project as JSON values, and back. docs/developer/project-format.md describes every key.

The names here are the stored ones: they must not change, whatever becomes of the classes.
"""

from types import SimpleNamespace
from typing import Any

from solver_core.domain.options import Options
from solver_core.domain.plan import Lot, Plan, Slot
from solver_core.domain.result import Shortfall
from solver_core.files.project.stored import (
    Columns,
    Json,
    by_name,
    count,
    flag,
    listed,
    members,
    number,
    optional,
    read_records,
    read_tables,
    read_values,
    text,
    write_records,
    write_tables,
    write_values,
)
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.booking import Booking, Entry, Made, Opening
from solver_core.horizon.changes import Change
from solver_core.horizon.inputs import Inputs
from solver_core.horizon.planned import Planned
from solver_core.horizon.project import ClosedPeriod, Observation, Project, Variant
from solver_core.tables.editable import Tables


def _columns(names: str, read: Any) -> dict[str, Any]:
    return dict.fromkeys(names.split(), read)


_QUANTITIES, _RUNNING, _MAYBE = by_name(number), by_name(optional(text)), optional(number)
SLOT = _columns("product machine shift period", text)
LOT = SLOT | {"constant": number, "coefficients": _QUANTITIES}
CHANGE = SLOT | _columns("before after", _MAYBE)
CORRECTION = SLOT | {"quantity": number}
MADE = _columns("product machine shift", text) | _columns("planned quantity", _MAYBE)
SHORTFALL = _columns("product period limit reason", text) | {"quantity": number}
OBSERVATION = _columns("product period", text) | _columns("forecast actual", number)
ENTRY = (
    {"product": text, "counted": flag}
    | _columns("forecast low high demand opening_stock made closing_stock breach", number)
    | _columns("production_cost setup_cost holding_cost backlog_cost", number)
)
OPTIONS = (
    {"method": optional(text), "threads": count}
    | _columns("objective rules", text)
    | _columns("time_limit gap patience", number)
)
OPENING: Columns = {"stock": _QUANTITIES, "running": _RUNNING, "cost_so_far": number}
PLANNED = (
    {"periods": count, "notes": listed(text), "carried": flag, "impossible": flag}
    | _columns("status stopped_by", text)
    | _columns("objective seconds first_plan_seconds", number)
    | _columns("lower_bound guaranteed_cost", _MAYBE)
)
BOOKING: Columns = {"period": text, "running": _RUNNING, "cost_so_far": number}
CLOSED: Columns = {
    "guaranteed_cost": _MAYBE,
    "forecast_cost": number,
    "planned_cost": number,
    "planned_until": text,
    "setups_moved": count,
    "lots_resized": count,
}
ACTUALS = _columns("demand closing_stock next_demand", _QUANTITIES)


def write_project(project: Project) -> Json:
    pool: list[Tables] = []  # plans mostly share their tables, so each is stored once

    def tables(given: Tables) -> int:
        if given not in pool:
            pool.append(given)
        return pool.index(given)

    def plan(planned: Planned | None) -> Json | None:
        if planned is None:
            return None
        inputs = planned.inputs
        return write_values(PLANNED, planned) | {
            "options": write_values(OPTIONS, planned.options),
            "tables": tables(inputs.tables),
            "skipped": inputs.skipped,
            "opening": write_values(OPENING, inputs.opening),
            "firm": inputs.firm,
            "pins": write_records(LOT, inputs.pins),
            "forbidden": write_records(SLOT, inputs.forbidden),
            "lots": write_records(LOT, planned.plan.lots),
            "shortfalls": write_records(SHORTFALL, planned.shortfalls),
            "changes": write_records(CHANGE, planned.changes),
            "before_orders": plan(planned.before_orders),
        }

    def case(given: Project | Variant) -> Json:
        options = write_values(OPTIONS, given.options)
        return {"tables": tables(given.tables), "options": options, "plan": plan(given.planned)}

    stored = case(project) | {
        "closed": [_write_closed(one) | {"plan": plan(one.planned)} for one in project.closed],
        "orders": project.orders,
        "pins": write_records(LOT, project.pins),
        "forbidden": write_records(SLOT, project.forbidden),
        "draft": project.draft and _write_actuals(project.draft),
        "variants": {name: case(variant) for name, variant in project.variants.items()},
        "mappings": project.mappings,
        "history": write_records(OBSERVATION, project.history),
    }
    return stored | {"table_sets": list(map(write_tables, pool))}


def _write_closed(closed: ClosedPeriod) -> Json:
    booking = closed.booking
    entries = (
        SimpleNamespace(product=product, **entry._asdict())
        for product, entry in booking.entries.items()
    )
    return {
        **write_values(BOOKING, booking),
        **write_values(CLOSED, closed),
        "products": write_records(ENTRY, entries),
        "lots": write_records(MADE, booking.lots),
        "changes": write_records(CHANGE, closed.changes),
    }


def _write_actuals(actuals: Actuals) -> Json:
    made = (SimpleNamespace(quantity=one, **slot._asdict()) for slot, one in actuals.made.items())
    return write_values(ACTUALS, actuals) | {"made": write_records(CORRECTION, made)}


def read_project(stored: Json) -> Project:
    pool = dict(enumerate(listed(read_tables)(stored["table_sets"])))

    def plan(given: Json | None) -> Planned | None:
        if given is None:
            return None
        inputs = Inputs(
            tables=pool[given["tables"]],
            skipped=count(given["skipped"]),
            opening=Opening(**read_values(OPENING, given["opening"])),
            firm=_QUANTITIES(given["firm"]),
            pins=read_records(LOT, Lot, given["pins"]),
            forbidden=read_records(SLOT, Slot, given["forbidden"]),
        )
        planned = Planned(
            **read_values(PLANNED, given),
            plan=Plan(read_records(LOT, Lot, given["lots"])),
            inputs=inputs,
            options=Options(**read_values(OPTIONS, given["options"])),
            shortfalls=read_records(SHORTFALL, Shortfall, given["shortfalls"]),
            changes=read_records(CHANGE, Change, given["changes"]),
            before_orders=plan(given["before_orders"]),
        )
        if not 0 <= inputs.skipped < inputs.skipped + planned.periods <= len(inputs.tables.periods):
            raise ValueError("a plan covers periods that its tables lack")
        return planned

    def case(given: Json) -> Json:
        options = Options(**read_values(OPTIONS, given["options"]))
        return {"tables": pool[given["tables"]], "options": options, "planned": plan(given["plan"])}

    return Project(
        **case(stored),
        closed=listed(lambda one: _read_closed(one, plan(one["plan"])))(stored["closed"]),
        orders=by_name(_QUANTITIES)(stored["orders"]),
        pins=read_records(LOT, Lot, stored["pins"]),
        forbidden=read_records(SLOT, Slot, stored["forbidden"]),
        draft=optional(_read_actuals)(stored["draft"]),
        variants=by_name(lambda one: Variant(**case(one)))(stored["variants"]),
        mappings=listed(members)(stored["mappings"]),
        history=read_records(OBSERVATION, Observation, stored["history"]),
    )


def _read_closed(stored: Json, planned: Planned | None) -> ClosedPeriod:
    def entry(product: str, **values: Any) -> tuple[str, Entry]:
        return product, Entry(**values)

    booking = Booking(
        **read_values(BOOKING, stored),
        entries=dict(read_records(ENTRY, entry, stored["products"])),
        lots=read_records(MADE, Made, stored["lots"]),
    )
    changes = read_records(CHANGE, Change, stored["changes"])
    return ClosedPeriod(booking, **read_values(CLOSED, stored), changes=changes, planned=planned)


def _read_actuals(stored: Json) -> Actuals:
    def correction(quantity: float, **slot: str) -> tuple[Slot, float]:
        return Slot(**slot), quantity

    made = dict(read_records(CORRECTION, correction, stored["made"]))
    return Actuals(**read_values(ACTUALS, stored), made=made)
