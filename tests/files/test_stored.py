"""What is stored follows from the types, so that no field can be forgotten."""

import inspect
import itertools
import json
from collections.abc import Mapping
from dataclasses import InitVar, dataclass, field
from enum import Enum, StrEnum
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

import numpy as np
import pytest

from solver_core.files.project.project_format import read_project, write_project
from solver_core.files.project.stored import Codecs, Stored, UnknownPart, is_record
from solver_core.horizon.project import Project
from solver_core.tables.editable import Tables
from tests.projects import shop_tables

COUNTER = itertools.count(1000)


def samples(kind, within=()):
    """Values of a type, among which every field, at any depth, takes each of its forms."""
    origin, parts = get_origin(kind), get_args(kind)
    if kind is Tables:
        return [shop_tables(capacity=next(COUNTER))]
    if is_record(kind):
        return records(kind, within) if within.count(kind) < 2 else []
    if isinstance(kind, type) and issubclass(kind, Enum):
        return list(kind)[:2]  # two tell a value from its default; all would multiply the samples
    if origin is Literal:
        return list(parts)
    if origin in (Union, UnionType):
        return [one for part in parts for one in samples(part, within)]
    if origin is tuple and parts[-1] is Ellipsis:
        return [tuple(samples(parts[0], within))]
    if origin is tuple:
        return side_by_side(samples(part, within) for part in parts)
    if origin in (dict, Mapping):
        return [dict([pair]) for pair in side_by_side(samples(part, within) for part in parts)]
    at = next(COUNTER)
    scalars = {str: [f"text {at}"], int: [at], float: [at + 0.1], Any: [[at]], NoneType: [None]}
    return [True, False] if kind is bool else scalars[kind]


def records(kind, within):
    hints, names = get_type_hints(kind), inspect.signature(kind).parameters
    names = [name for name in names if not isinstance(hints[name], InitVar)]
    rows = side_by_side(samples(hints[name], (*within, kind)) for name in names)
    return [kind(**dict(zip(names, row, strict=True))) for row in rows]


def side_by_side(columns):
    columns = list(columns)
    count = max(map(len, columns), default=1)
    return [tuple(column[at % len(column)] for column in columns) for at in range(count)]


def record_types(kind, found):
    if is_record(kind) and kind not in found and kind is not Tables:
        found.add(kind)
        for hint in get_type_hints(kind).values():
            record_types(hint, found)
    for part in get_args(kind):
        record_types(part, found)
    return found


def through_json(stored):
    return json.loads(json.dumps(stored, allow_nan=False))


def test_every_field_of_every_stored_type_survives_saving(monkeypatch):
    for kind in record_types(Project, set()):
        if hasattr(kind, "__post_init__"):  # the samples fit their types, but make no sense
            monkeypatch.setattr(kind, "__post_init__", lambda *_: None)
    for project in samples(Project):
        loaded = read_project(through_json(write_project(project)))
        assert loaded == project
        same_types = repr(loaded) == repr(project)
        assert same_types


class Colour(StrEnum):
    RED = "red"
    BLUE = "blue"


class Size(Enum):
    SMALL = 1


class Full(NamedTuple):
    hours: float


@dataclass(frozen=True)
class Late:
    periods: tuple[str, str]


@dataclass(frozen=True, kw_only=True)
class Everything:
    name: str
    colour: Colour = Colour.RED
    size: Size | None = None
    aim: Literal["cost", "risk"] | None = "cost"
    seed: int | None = 7
    cause: Full | Late | None = None
    causes: tuple[Full | Late, ...] = ()
    by_colour: Mapping[Colour, tuple[Full, ...]] = field(default_factory=dict)
    earlier: "Everything | None" = None


CODEC = Codecs({}, {}).of(Everything)


def test_each_kind_of_annotation_is_stored():
    for value in samples(Everything):
        assert repr(CODEC.read(through_json(CODEC.write(value)))) == repr(value)


def test_numpy_numbers_are_stored_as_plain_ones():
    value = Everything(name="a", seed=np.int64(3), causes=(Full(np.float64(0.5)),))
    assert CODEC.read(through_json(CODEC.write(value))) == value


def test_a_missing_field_takes_its_default_if_it_has_one():
    assert CODEC.read({"name": "a"}) == Everything(name="a")
    assert CODEC.read({"name": "a", "seed": None}).seed is None
    with pytest.raises(KeyError, match="name"):
        CODEC.read({})


@pytest.mark.parametrize(
    "newer",
    [
        {"weight": 1},
        {"colour": "green"},
        {"aim": "speed"},
        {"cause": {"Broken": {}}},
        {"cause": {"Full": {"hours": 1, "shift": "night"}}},
        {"by_colour": {"red": {"columns": ["hours", "shift"], "rows": []}}},
    ],
)
def test_what_is_unknown_is_newer(newer):
    with pytest.raises(UnknownPart):
        CODEC.read({"name": "a"} | newer)


@pytest.mark.parametrize("wrong", [{"name": None}, {"seed": 1.5}, {"seed": True}, {"colour": 1}])
def test_a_value_of_the_wrong_type_is_refused(wrong):
    with pytest.raises(TypeError):
        CODEC.read({"name": "a"} | wrong)


def test_what_cannot_be_stored_whole_is_refused_before_anything_is_written():
    with pytest.raises(TypeError, match="no way to store"):
        Codecs({}, {}).of(set[str])
    with pytest.raises(TypeError, match="one key"):
        Codecs({}, {(Everything, "seed"): Stored(key="name")}).of(Everything)
