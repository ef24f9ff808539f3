"""Declares a spec's keys on the fields that they fill.

    detour: Annotated[float, fraction("Km travelled for each km in a straight line.", minimum=1)] = 1.0

From that one line come the key's JSON Schema and default, the field's value in a `Scenario`, its stored form,
and its row in `docs/spec.md`. A field without a default makes a required key. The kinds are in `kinds.py`.
"""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache
from typing import Any, get_type_hints

Schema = dict[str, Any]
Vehicles = Mapping[str, Any]  # by name, for the keys that refer to one


def _as_it_is(value: Any) -> Any:
    return value


@dataclass(frozen=True, eq=False, kw_only=True)
class Key:
    about: str
    rules: Schema = field(default_factory=dict)  # in the keywords of JSON Schema
    choices: Collection[Any] | None = None  # looked at on each use, so that a registry may grow
    examples: Collection[str] | None = None  # likewise, where other values are allowed too
    name: str | None = None  # in a spec, where that is not the field's name
    default: Any = None
    absent: str | None = None  # what leaving the key out means, where no default says it
    required: bool | None = None
    read: Callable[[Any], Any] = _as_it_is  # from a validated value to the field's
    write: Callable[[Any], Any] = _as_it_is  # and back, to strict JSON
    stored_if: Callable[[Any], Any] | None = None  # of the record; by default, unless empty or infinite

    def schema(self) -> Schema:
        rules = {
            "enum": None if self.choices is None else list(self.choices),
            "examples": None if self.examples is None else list(self.examples),
            "default": self.default,
            "x-absent": self.absent,
        }
        return {"description": self.about, **self.rules} | _given(rules)

    def build(self, value: Any, vehicles: Vehicles) -> Any:
        return self.read(value)

    def store(self, value: Any) -> Any:
        return self.write(value)

    def fields_from(self, value: Any, own_field: str, vehicles: Vehicles) -> dict[str, Any]:
        return {own_field: self.build(value, vehicles)}

    def value_in(self, record: Any, own_field: str) -> Any:
        """Gives the stored value, or None for what a spec says by leaving the key out."""
        value = getattr(record, own_field)
        says_nothing = isinstance(value, float | tuple | Mapping) and value in (math.inf, (), {})
        wanted = self.stored_if(record) if self.stored_if else self.required or not says_nothing
        return self.store(value) if wanted and value is not None else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Block(Key):
    """A mapping with fixed keys. It becomes a record, which `make` builds from the fields that were given."""

    keys: Mapping[str, Key]  # by field
    make: Callable[..., Any] = dict
    short_for: str | None = None  # the key that plain text in place of the mapping stands for

    def schema(self) -> Schema:
        keys = {key.name or name: key for name, key in self.keys.items()}
        short_form: Schema = {}
        if self.short_for:
            short_form = {"type": ["string", "object"], "x-short-for": self.short_for}
            if choices := keys[self.short_for].choices:
                short_form |= {"if": {"type": "string"}, "then": {"enum": list(choices)}}
        return {
            "type": ["object"],
            "properties": {name: key.schema() for name, key in keys.items()},
            "required": [name for name, key in keys.items() if key.required],
            "additionalProperties": False,
            **short_form,
            **super().schema(),
        }

    def build(self, value: Any, vehicles: Vehicles, **others: Any) -> Any:
        """`others` are for the fields that no given key fills."""
        value = {self.short_for: value} if isinstance(value, str) else value
        for name, key in self.keys.items():
            if (key.name or name) in value:
                others |= key.fields_from(value[key.name or name], name, vehicles)
        return self.make(**others)

    def store(self, value: Any) -> dict[str, Any]:
        return _given({key.name or name: key.value_in(value, name) for name, key in self.keys.items()})


@dataclass(frozen=True, eq=False, kw_only=True)
class Named(Key):
    """A mapping from names of the user's own to entries of one kind."""

    entry: Key
    knows_name: bool = False  # each entry is a record with a field for its name

    def schema(self) -> Schema:
        return {"type": ["object"], "additionalProperties": self.entry.schema(), **super().schema()}

    def build(self, value: Any, vehicles: Vehicles) -> dict[str, Any]:
        return {
            name: self.entry.build(entry, vehicles, **({"name": name} if self.knows_name else {}))
            for name, entry in value.items()
        }

    def store(self, value: Any) -> dict[str, Any]:
        return {name: self.entry.store(entry) for name, entry in value.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class NumberOrBlock(Key):
    """A number for the key's own field, or a mapping whose keys fill other fields of the same record."""

    block: Block

    def schema(self) -> Schema:
        return self.block.schema() | super().schema() | {"type": [*self.rules["type"], "object"]}

    def fields_from(self, value: Any, own_field: str, vehicles: Vehicles) -> dict[str, Any]:
        if isinstance(value, dict):
            return self.block.build(value, vehicles)
        return super().fields_from(value, own_field, vehicles)

    def value_in(self, record: Any, own_field: str) -> Any:
        return self.block.store(record) or super().value_in(record, own_field)


class VehicleName(Key):
    def build(self, value: Any, vehicles: Vehicles) -> Any:
        return vehicles[value]

    def store(self, value: Any) -> str:
        return value.name


@cache
def keys_of(record: type) -> Mapping[str, Key]:
    """Gives the keys that a dataclass declares, by field, each with its field's default."""
    hints, keys = get_type_hints(record, include_extras=True), {}
    for item in fields(record):
        for key in getattr(hints[item.name], "__metadata__", ()):
            needed = item.default is MISSING and item.default_factory is MISSING
            required = needed if key.required is None else key.required
            is_plain = isinstance(item.default, str | int | float) and not (required or key.absent)
            keys[item.name] = replace(key, required=required, default=item.default if is_plain else None)
    return keys


def _given(entries: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in entries.items() if value is not None}
