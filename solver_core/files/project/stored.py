"""Turns typed values into JSON values and back. Their annotations alone say how.

A record is a dataclass or a named tuple, and every field of it is stored. A stored value that
does not fit its type raises a KeyError, TypeError or ValueError.
"""

import dataclasses
import inspect
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, TypeVar, Union, get_args, get_origin, get_type_hints

Json = dict[str, Any]
T = TypeVar("T")


class UnknownPart(Exception):
    """A key, column or choice that a later release added. Dropping it could change the plan."""


class Codec(NamedTuple):
    """How values of one type become JSON, and come back."""

    write: Callable[[Any], Any]
    read: Callable[[Any], Any]


class Stored(NamedTuple):
    """How one field is stored, where its name and type do not say it all."""

    key: str | None = None  # in place of the field's name
    inline: bool = False  # a record, whose keys stand among those of its owner
    codec: Codec | None = None


def exactly(kind: type[T], value: Any) -> T:
    if type(value) is not kind:
        raise TypeError(f"{value!r:.40} is not of the type {kind.__name__}")
    return value


def number(value: Any) -> float:
    if type(value) not in (int, float) or not math.isfinite(value):
        raise TypeError(f"{value!r:.40} is not a number")
    return float(value)


def refuse_unknown(names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise UnknownPart(name)


def is_record(kind: Any) -> bool:
    return isinstance(kind, type) and (dataclasses.is_dataclass(kind) or hasattr(kind, "_fields"))


_SCALARS: dict[Any, Codec] = {
    str: Codec(lambda text: text, lambda stored: exactly(str, stored)),
    bool: Codec(bool, lambda stored: exactly(bool, stored)),
    int: Codec(int, lambda stored: exactly(int, stored)),
    # JSON has no infinity.
    float: Codec(
        lambda value: "inf" if value == math.inf else float(value),
        lambda stored: math.inf if stored == "inf" else number(stored),
    ),
    Any: Codec(lambda value: value, lambda stored: stored),  # JSON already
}


class _Field(NamedTuple):
    name: str
    kind: Any
    required: bool


@cache
def _fields(record: type) -> tuple[_Field, ...]:
    kinds = get_type_hints(record)
    return tuple(
        _Field(name, kinds[name], parameter.default is parameter.empty)
        for name, parameter in inspect.signature(record).parameters.items()
        if not isinstance(kinds[name], dataclasses.InitVar)
    )


class Codecs:
    """Derives a codec for any type, but for the given `types` and `fields`."""

    def __init__(self, types: Mapping[Any, Codec], fields: Mapping[tuple[type, str], Stored]):
        self._known, self.fields = {**_SCALARS, **types}, dict(fields)

    def of(self, kind: Any) -> Codec:
        if kind not in self._known:
            # A record may hold one of its own kind, so its codec is asked for while it is derived.
            self._known[kind] = Codec(
                lambda value: self._known[kind].write(value),
                lambda stored: self._known[kind].read(stored),
            )
            self._known[kind] = self._derive(kind)
        return self._known[kind]

    def _derive(self, kind: Any) -> Codec:
        origin, parts = get_origin(kind), get_args(kind)
        if is_record(kind):
            return self._record(kind)
        if isinstance(kind, type) and issubclass(kind, Enum):
            return _choice({member.value: member for member in kind})
        if origin is Literal:
            return _choice({getattr(one, "value", one): one for one in parts})
        if origin in (Union, UnionType):
            return self._union(parts)
        if origin is tuple and parts[-1] is Ellipsis:
            item = self.of(parts[0])
            return record_list(item, self.keys(parts[0])) if is_record(parts[0]) else listed(item)
        if origin is tuple:
            return _fixed_tuple([self.of(part) for part in parts])
        if origin in (dict, Mapping) and _is_text(parts[0]):
            return _by_name(self.of(parts[0]), self.of(parts[1]))
        raise TypeError(f"There is no way to store a {kind}. Add one to {__name__}.")

    def keys(self, record: type) -> list[str]:
        """The keys under which a record's fields are stored."""
        return [key for field in _fields(record) for key in self._keys_of(record, field)]

    def _keys_of(self, record: type, field: _Field) -> list[str]:
        how = self.fields.get((record, field.name), Stored())
        return self.keys(field.kind) if how.inline else [how.key or field.name]

    def _record(self, record: type) -> Codec:
        known = set(self.keys(record))
        if len(known) < len(self.keys(record)):
            raise TypeError(f"Two fields of {record.__name__} would be stored under one key.")
        plain, inline = [], []
        for field in _fields(record):
            how = self.fields.get((record, field.name), Stored())
            codec, keys = how.codec or self.of(field.kind), self._keys_of(record, field)
            if how.inline:
                inline.append((field, keys, codec))
            else:
                plain.append((field, keys[0], codec))

        def write(value: Any) -> Json:
            stored = {key: codec.write(getattr(value, field.name)) for field, key, codec in plain}
            for field, _, codec in inline:
                stored |= codec.write(getattr(value, field.name))
            return stored

        def read(stored: Any) -> Any:
            refuse_unknown(exactly(dict, stored), known)
            values = {
                field.name: codec.read(stored[key])
                for field, key, codec in plain
                if key in stored or field.required
            }
            for field, keys, codec in inline:
                values[field.name] = codec.read({key: stored[key] for key in keys if key in stored})
            return record(**values)

        return Codec(write, read)

    def _union(self, parts: tuple[Any, ...]) -> Codec:
        """An optional value is itself or null. Any other choice of types is `{type: value}`."""
        if NoneType in parts:
            some = self._union(tuple(part for part in parts if part is not NoneType))
            return Codec(
                lambda value: None if value is None else some.write(value),
                lambda stored: None if stored is None else some.read(stored),
            )
        if len(parts) == 1:
            return self.of(parts[0])
        if not all(isinstance(part, type) for part in parts):
            raise TypeError(f"Only a union of classes can be stored, not one of {parts}.")
        codecs = {part.__name__: self.of(part) for part in parts}

        def write(value: Any) -> Json:
            name = next(kind.__name__ for kind in type(value).__mro__ if kind in parts)
            return {name: codecs[name].write(value)}

        def read(stored: Any) -> Any:
            refuse_unknown(exactly(dict, stored), codecs)
            ((name, value),) = stored.items()
            return codecs[name].read(value)

        return Codec(write, read)


def listed(item: Codec) -> Codec:
    return Codec(
        lambda values: list(map(item.write, values)),
        lambda stored: tuple(map(item.read, exactly(list, stored))),
    )


def record_list(item: Codec, columns: list[str]) -> Codec:
    """Many records, with their keys written once, as columns."""

    def write(values: Iterable[Any]) -> Json:
        rows = [[row[column] for column in columns] for row in map(item.write, values)]
        return {"columns": columns, "rows": rows}

    def read(stored: Any) -> tuple[Any, ...]:
        given, rows = columns_and_rows(stored, columns)
        return tuple(item.read(dict(zip(given, row, strict=True))) for row in rows)

    return Codec(write, read)


def columns_and_rows(stored: Any, known: Collection[str]) -> tuple[list[str], list[list[Any]]]:
    refuse_unknown(exactly(dict, stored), ("columns", "rows"))
    columns = [exactly(str, column) for column in exactly(list, stored["columns"])]
    refuse_unknown(columns, known)
    if len(set(columns)) < len(columns):
        raise ValueError("a column stands twice")
    return columns, [exactly(list, row) for row in exactly(list, stored["rows"])]


def _is_text(kind: Any) -> bool:
    if get_origin(kind) is Literal:
        return all(isinstance(one, str) for one in get_args(kind))
    return isinstance(kind, type) and issubclass(kind, str)


def _choice(members: Mapping[Any, Any]) -> Codec:
    """One of a few values, each under its stored form."""
    forms = {member: stored for stored, member in members.items()}

    def read(stored: Any) -> Any:
        if type(stored) not in map(type, members):
            raise TypeError(f"{stored!r:.40} is not one of {list(members)}")
        refuse_unknown([stored], members)
        return members[stored]

    return Codec(forms.__getitem__, read)


def _fixed_tuple(items: list[Codec]) -> Codec:
    return Codec(
        lambda values: [item.write(one) for item, one in zip(items, values, strict=True)],
        lambda stored: tuple(
            item.read(one) for item, one in zip(items, exactly(list, stored), strict=True)
        ),
    )


def _by_name(key: Codec, item: Codec) -> Codec:
    return Codec(
        lambda values: {key.write(name): item.write(one) for name, one in values.items()},
        lambda stored: {
            key.read(name): item.read(one) for name, one in exactly(dict, stored).items()
        },
    )
