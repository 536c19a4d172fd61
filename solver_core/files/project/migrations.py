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


MIGRATIONS = (_from_version_1,)  # each changes a project in place, into the next version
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
