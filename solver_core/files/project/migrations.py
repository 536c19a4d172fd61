"""Brings the JSON of an older project up to today's version, before it is read.

A new field with a default needs no migration. One is for a stored value whose meaning has changed.
"""

from collections.abc import Iterator

from solver_core.domain.facts import Kind
from solver_core.files.project.stored import Json, exactly


def _from_version_1(project: Json) -> None:
    for owner in (project, *project["variants"].values(), *_plans(project)):
        options = owner["options"]
        options["calm"] = True  # it was not stored, and always opened as True
    for owner in (project, *project["variants"].values()):
        if owner["options"]["gap"] == 0.005:  # the default then; today's is the avoidable gap
            owner["options"]["gap"] = None
    for plan in _plans(project):
        _sentences_as_facts(plan)


def _sentences_as_facts(plan: Json) -> None:
    kind = Kind.STORED_TEXT.value
    notes = exactly(list, plan["notes"])
    plan["notes"] = {"columns": ["kind", "text"], "rows": [[kind, note] for note in notes]}
    columns, rows = plan["shortfalls"]["columns"], plan["shortfalls"]["rows"]
    at = exactly(list, columns).index("reason")
    for row in rows:
        row[at : at + 1] = [{"kind": kind, "text": text} for text in row[at : at + 1]]


def _from_version_2(project: Json) -> None:
    """Imported history and the closed periods become the History sheet."""
    booked = [
        [one["product"], closed["period"], one["forecast"], one["demand"], one["opening_stock"]]
        for closed in project["closed"]
        for one in _records(closed["products"])
    ]
    imported = [
        [one["product"], one["period"], one["forecast"], one["actual"], None]
        for one in _records(project.pop("history", {"columns": [], "rows": []}))
    ]
    overruled = {(row[0], row[1]) for row in booked}
    if rows := [row for row in imported if (row[0], row[1]) not in overruled] + booked:
        sets = project["table_sets"]
        shared = sets[project["tables"]]  # with the plans, which do not keep History
        columns = ["Product", "Period", "Forecast", "Actual", "Opening stock"]
        sheets = shared["sheets"] | {"History": {"columns": columns, "rows": rows}}
        project["tables"] = len(sets)
        sets.append(shared | {"sheets": sheets})


def _records(stored: Json) -> list[Json]:
    return [dict(zip(stored["columns"], row, strict=False)) for row in stored["rows"]]


def _from_version_3(project: Json) -> None:
    """Version 4 only adds parts, each with a default."""


# Each makes the next version, in place.
MIGRATIONS = (_from_version_1, _from_version_2, _from_version_3)
VERSION = len(MIGRATIONS) + 1


def migrate(project: Json, version: int) -> None:
    if version < 1:
        raise ValueError(f"there is no version {version}")
    for step in MIGRATIONS[version - 1 :]:
        step(project)


def _plans(project: Json) -> Iterator[Json]:
    for owner in (project, *project["variants"].values(), *project["closed"]):
        plan = owner["plan"]
        while plan is not None:
            yield plan
            plan = plan["before_orders"]
